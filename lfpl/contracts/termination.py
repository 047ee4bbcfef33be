"""Whether a recursion ends: some integers get smaller in turn, and none goes far below 0.

It finds all the measures that no turn makes larger. A turn that makes one of those smaller can be
taken only so often, so it is set aside. Then other measures may serve for the turns that are left.
"""

from collections.abc import Iterable, Sequence

from lfpl.contracts.calls import Unfolder
from lfpl.contracts.guesses import tested_forms
from lfpl.contracts.paths import Goal, Phrasing, Stake
from lfpl.contracts.relations import Recursion, Turn
from lfpl.contracts.solver import Answer, Valuation, Z3Solver
from lfpl.contracts.terms import (
    FALSE,
    ZERO,
    Polynomial,
    at_least,
    at_most,
    every,
    negation,
    some,
)
from lfpl.contracts.values import LENGTH, SIZE, TAG, Route
from lfpl.core.contracts import spelled
from lfpl.core.tree import UNNAMED

# A measure at the start of a round, and after each of its turns.
Ranking = tuple[Polynomial, Sequence[Polynomial]]
LOWEST = -2
_WHOLE: list[Route] = [(), (SIZE,), (LENGTH,)]


def is_counted(recursion: Recursion) -> bool:
    """A `for` always ends."""
    return bool(recursion.function.host) and recursion.function.span.text == "for"


def measure_goals(unfolder: Unfolder) -> list[Goal]:
    """What the root's own `decreases` claims."""
    contract = unfolder.root.contract
    if not (contract and contract.decreases):
        return []
    whole, name, goals = unfolder.recursions[0], spelled(contract.decreases), []
    for turn in whole.turns:
        assert whole.measure is not None and turn.measure is not None
        shown = [(name, whole.measure), ("the callee's", turn.measure)]
        hint = "choose another measure, or add a `requires` that it rests on"
        for what, claim in (
            ("is not negative at this call", at_least(whole.measure, 0)),
            ("gets smaller at this call", at_most(turn.measure, whole.measure - 1)),
        ):
            phrasing = Phrasing("contract/decreases", f"`{name}` {what}", "", shown, hint)
            span, calls = turn.call.span, turn.calls
            goals.append(Goal(Stake.DUTY, turn.trail, claim, span, calls, None, phrasing))
    return goals


class Ranker:
    def __init__(self, unfolder: Unfolder, recursion: Recursion) -> None:
        self.unfolder, self.recursion, self.turns = unfolder, recursion, recursion.turns
        self.own = {each.atom for each in recursion.formals if not each.side}
        self.tested = list(tested_forms(unfolder, self.own, recursion.born, self.fixed()))

    def fixed(self) -> set[int]:
        scope = self.recursion.invariant.scope if self.recursion.invariant else ()
        terms = (term for value in scope for _, term in self.unfolder.values.gauged(value))
        return {atom for term in terms for atom in term.atoms()}

    def seeds(self) -> set[int]:
        """The atoms that its end is likely to rest on."""
        sizes = [
            each.atom
            for each in self.recursion.formals
            if SIZE in each.route or LENGTH in each.route
        ]
        return {*sizes, *(atom for form in self.tested for atom in form.atoms())}

    def rankings(self, relevant: set[int], kept: Iterable[Polynomial]) -> list[Ranking]:
        recursion, absolute = self.recursion, self.unfolder.atoms.absolute
        formals = [
            f for f in recursion.formals if f.atom in relevant and not f.side and TAG not in f.route
        ]
        sizes = [each.term for each in formals if each.route[-1:] in ((LENGTH,), (SIZE,))]
        plain = [each.term for each in formals]
        forms = [*plain, sum(sizes, ZERO), *self.tested, *(-each for each in self.tested), *kept]
        found: list[Ranking] = [
            (form, [form.at(turn.actuals) for turn in self.turns])
            for form in dict.fromkeys(forms)
            if not self.own.isdisjoint(form.atoms())
        ]
        found += [
            (absolute(form), [absolute(form.at(turn.actuals)) for turn in self.turns])
            for form in plain
            if form not in sizes
        ]
        measures = [turn.measure for turn in self.turns if turn.measure is not None]
        if recursion.measure is not None and len(measures) == len(self.turns):
            found.append((recursion.measure, measures))
        return found

    def endless(
        self, solver: Z3Solver, relevant: set[int], kept: Iterable[Polynomial]
    ) -> tuple[Turn, Valuation | Answer] | None:
        """A turn that might be taken for ever. An invariant keeps each of `kept` from 0 up."""
        unused = self.rankings(relevant, kept) if all(t.actuals for t in self.turns) else []
        left = [turn.trail.is_taken for turn in self.turns]
        solver.introduce(
            term
            for turn in self.turns
            for term in turn.actuals.values()
            if relevant.issuperset(term.atoms())
        )
        solver.introduce([term for now, after in unused for term in (now, *after)], left)
        while True:
            falling = list(unused)
            while falling:
                rises = (
                    every(taken, some(*(at_least(after[at], now + 1) for now, after in falling)))
                    for at, taken in enumerate(left)
                )
                example = solver.ask(some(*rises))
                if isinstance(example, Answer):
                    falling *= example is Answer.NEVER
                    break
                for at in (at for at, taken in enumerate(left) if taken.holds(example)):
                    falling = [r for r in falling if (r[1][at] - r[0]).value(example) <= 0]
            for at, taken in enumerate(left):
                falls = (every(at_least(n, LOWEST), at_most(a[at], n - 1)) for n, a in falling)
                left[at] = every(taken, negation(some(*falls)))
            answer = solver.ask(some(*left))
            if answer is Answer.NEVER:
                return None
            if not falling:
                holding = [isinstance(answer, Valuation) and each.holds(answer) for each in left]
                return self.turns[holding.index(True) if any(holding) else 0], answer
            unused = [each for each in unused if each not in falling]


def endless_goal(ranker: Ranker, turn: Turn) -> Goal:
    """It shows first what is tested, and a tree before a list, which may only gather results."""
    recursion, function = ranker.recursion, ranker.recursion.function
    tested = {atom for form in ranker.tested for atom in form.atoms()}
    formals = [f for f in recursion.formals if f.route in _WHOLE and f.atom in turn.actuals]
    formals.sort(key=lambda each: (each.atom not in tested, _WHOLE.index(each.route)))
    shown = []
    for each in formals:
        name = function.params[each.position].name
        text = f"{each.route[0]}({name})" if each.route else name
        if name != UNNAMED:
            shown += [(text, each.term), (f"next {text}", turn.actuals[each.atom])]
    if function.host:
        what, span, calls = "this loop ends", function.span, recursion.calls
        hint = "let its test bound something that each round makes smaller, as in `while i < n`"
    else:
        what, span, calls = "this recursion ends", turn.call.span, turn.calls
        hint = (
            "recur on a part of an argument, or on an integer that a test such as `n <= 0` bounds"
        )
        hint += "; or say what gets smaller by `decreases`, and require that it isn't negative"
    phrasing = Phrasing("contract/may-not-end", what, "", shown[:4], hint)
    return Goal(Stake.END, turn.trail, FALSE, span, calls, None, phrasing)
