"""The fixed point of the plans: takes an instance and modes, and gives a solved variant.

A variant is planned when a call first asks for it. One that is under way answers with what is
known so far, and whatever asked is planned again if that grows.
"""

from collections.abc import Callable, Collection, Iterator

from lfpl.aspects.analysis import Analysis
from lfpl.aspects.study import Studies, Study
from lfpl.core.tree import Call, Expr
from lfpl.flow.anatomy import members
from lfpl.flow.steps import Calling, Flow
from lfpl.instances.instance import Instance
from lfpl.memory.modes import OWNED, Modes
from lfpl.memory.plan import Planner
from lfpl.memory.variant import Advice, Scheme, Variant, Way
from lfpl.walk import Walk, walk

# Past this many variants of one flow, its callers lend it everything.
MOST_VARIANTS = 48
MOST_RETRIES = 8


class Variants:
    """`is_settled` tells the instances whose filled cells the rules of sharing.py have accepted."""

    def __init__(
        self, studies: Studies, analysis: Analysis, is_settled: Callable[[Instance], bool]
    ) -> None:
        self.studies = studies
        # The steps that have been planned, again or not.
        self.effort = 0
        self._analysis = analysis
        self._is_settled = is_settled
        self._known: dict[Study, dict[Modes, Variant]] = {}
        self._unreached: dict[Flow, Collection[tuple[Call, Expr]]] = {}
        self._under_way: dict[Variant, None] = {}
        self._stale: set[Variant] = set()
        self._askers: dict[Variant, dict[Variant, None]] = {}

    def solved(self, study: Study, modes: Modes) -> Variant:
        return walk(self.variant(study, modes))

    def is_crowded(self, study: Study) -> bool:
        return len(self._known.get(study, ())) > MOST_VARIANTS

    def leaky_rival(self, variant: Variant) -> Variant | None:
        """A variant that leaks, and that a run may get in place of this one.

        Which calls find a flow crowded depends on its types, and on what was planned before.
        """
        rivals = self._known[variant.study].values() if self.is_crowded(variant.study) else ()
        return next((each for each in rivals if each.leaks), None)

    def unreached(self, flow: Flow) -> Collection[tuple[Call, Expr]]:
        if flow not in self._unreached:
            self._unreached[flow] = self._analysis.unreached(flow.instance) if flow.filled else ()
        return self._unreached[flow]

    def variant(self, study: Study, modes: Modes) -> Walk[Variant]:
        study = self._filled_if_it_serves(study, modes)
        known = self._known.setdefault(study, {})
        if modes not in known:
            known[modes] = Variant(study, modes)
            self._askers[known[modes]] = {}
            yield self._solve(known[modes])
        if self._under_way:
            self._askers[known[modes]][next(reversed(self._under_way))] = None
        return known[modes]

    def _filled_if_it_serves(self, study: Study, modes: Modes) -> Study:
        """A function whose signature says that it works in place does so wherever it can."""
        instance = study.flow.instance
        if study.flow.filled or not self._is_settled(instance):
            return study
        if self._analysis.signatures[instance.function.name].allocates:
            return study
        filled = self.studies.of(instance, filled=True)
        demands = filled.conduct.demands
        is_alone = not any(mode.points & demands or mode.twin is not None for mode in modes)
        return filled if is_alone and all(modes[p] == OWNED for p in members(demands)) else study

    def _solve(self, variant: Variant) -> Walk[None]:
        self._stale.add(variant)
        if variant in self._under_way:
            return
        self._under_way[variant] = None
        while variant in self._stale:
            self._stale.remove(variant)
            variant.scheme = scheme = yield self._best_plan(variant)
            before = variant.result, variant.leaks
            variant.result = [
                old.joined(new) for old, new in zip(before[0], scheme.result, strict=True)
            ]
            variant.leaks |= bool(scheme.losses or scheme.leaky)
            if (variant.result, variant.leaks) != before:
                for asker in list(self._askers[variant]):
                    yield self._solve(asker)
        del self._under_way[variant]

    def _plan(self, variant: Variant, order: Study, advice: frozenset[Advice]) -> Walk[Scheme]:
        self.effort += len(order.needs.wanted)
        return Planner(order, variant.modes, self, advice).run()

    def _best_plan(self, variant: Variant) -> Walk[Scheme]:
        """The usual choices, and then whatever other ways lose cells in fewer places."""
        best: Scheme = yield self._plan(variant, variant.order, variant.advice)
        tried = {variant.advice}
        while len(tried) <= MOST_RETRIES and not variant.leaks:
            trials = (variant.advice | more for more in _ideas(best))
            if (advice := next((each for each in trials if each not in tried), None)) is None:
                break
            tried.add(advice)
            scheme = yield self._plan(variant, variant.order, advice)
            if _is_better(scheme, best):
                best, variant.advice = scheme, advice
        # Compiled code that takes no cell has no plan, and every engine must report the same fault.
        may_reorder = variant.study.conduct.allocates or not variant.flow.filled
        if may_reorder and _harm(best) and variant.order is variant.study and not variant.leaks:
            order = self.studies.reading_first(variant.study)
            scheme = yield self._plan(variant, order, variant.advice)
            if _is_better(scheme, best):
                best, variant.order = scheme, order
        return best


def _is_better(scheme: Scheme, best: Scheme) -> bool:
    return scheme.leaky.keys() <= best.leaky.keys() and _harm(scheme) < _harm(best)


def _harm(scheme: Scheme) -> int:
    return len({loss.site for loss in scheme.losses}) + len(scheme.leaky)


def _ideas(scheme: Scheme) -> Iterator[frozenset[Advice]]:
    lendings = dict.fromkeys(each for loss in scheme.losses for each in reversed(loss.lendings))
    loans = [(Way.LOAN, step, 0) for step, _ in lendings if isinstance(step, Calling)]
    others = [(Way.INSIST, step, position) for step, position in lendings]
    withheld = [(Way.WITHHOLD, step, 0) for step, could in scheme.leaky.items() if could]
    for ideas in withheld, loans, others:
        yield frozenset(ideas)
    yield from (frozenset([idea]) for idea in (*others, *loans, *withheld))
