"""The fixed point for the rules of parts.py: takes a module, and gives a study of any instance."""

from collections.abc import Callable
from copy import copy

from lfpl import limits
from lfpl.aspects.body import DESTROYED, READ, SHARED
from lfpl.aspects.conduct import Conduct
from lfpl.aspects.parts import PartSharing
from lfpl.core.primitives import DISPOSE
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Call, Function, Module, Operation
from lfpl.flow.anatomy import Anatomies, is_plain, too_many_types
from lfpl.flow.emptiness import empty_parts
from lfpl.flow.failures import has_effect
from lfpl.flow.flatten import flatten
from lfpl.flow.needs import Needs, by_input
from lfpl.flow.reorder import reading_first
from lfpl.flow.steps import Calling, Flow, Input, takes_cells
from lfpl.instances.instance import Instance
from lfpl.walk import recursive_groups


class Study:
    """A flow, with what it needs at each step. Its `conduct` is what callers see."""

    needs: Needs
    # What the body does, whatever its signature says.
    found: Conduct

    def __init__(self, flow: Flow, anatomies: Anatomies) -> None:
        self.flow = flow
        self.is_solved = False
        result = flow.instance.result
        count, constructors = anatomies[result].count, len(result.datatype.constructors)
        self.conduct = Conduct([0] * count, [0] * count, [0] * max(1, constructors))


class Studies:
    """It is not safe to share between threads."""

    def __init__(self, module: Module) -> None:
        self.anatomies = Anatomies()
        self._groups: dict[Function, frozenset[Function]] = {}
        self._has_proofs = module.has_contracts
        self._disposing: set[Function] = set()
        for group in module.groups:
            self._groups.update(dict.fromkeys(group, frozenset(group)))
            if any(map(self._disposes, group)):
                self._disposing.update(group)
        self._studies: dict[tuple[Instance, bool], Study] = {}
        self._reordered: dict[Study, Study] = {}
        self._most = 2 * (limits.SPECIALISATIONS + len(self._groups))

    def _disposes(self, function: Function) -> bool:
        return any(
            each.function in self._disposing
            if isinstance(each, Call)
            else isinstance(each, Operation) and each.primitive is DISPOSE
            for each in subexpressions(function.body)
        )

    def of(self, instance: Instance, filled: bool) -> Study:
        root = self._study(instance, filled)
        if not root.is_solved:
            for group in recursive_groups([root], self._unsolved_callees):
                self._solve(group)
        return root

    def _study(self, instance: Instance, filled: bool) -> Study:
        if (instance, filled) not in self._studies:
            function = instance.function
            self.anatomies.span = function.span
            if len(self._studies) > self._most:
                raise too_many_types(function.span)
            flow = flatten(instance, filled, self._groups[function], function in self._disposing)
            self._studies[instance, filled] = Study(flow, self.anatomies)
        return self._studies[instance, filled]

    def reading_first(self, study: Study) -> Study:
        """The same study, with its steps in the order of flow/reorder.py."""
        if study not in self._reordered:
            of = self._conducts(study)

            def manner(call: Calling) -> tuple[bool, set[Input]]:
                conduct = of(call.callee)
                shares = by_input(conduct.shares, call.args, self.anatomies)
                # A filled flow's peak must not change.
                stays = call.last or conduct.demands or (conduct.allocates and study.flow.filled)
                stays = stays or has_effect(call) or (self._has_proofs and _rests_on_proofs(call))
                return not stays, {
                    arg for arg, parts in zip(call.args, shares, strict=True) if parts
                }

            self._reordered[study] = other = copy(study)
            other.flow = reading_first(study.flow, manner)
            other.needs = Needs(other.flow, self.anatomies, lambda callee: of(callee).needs)
        return self._reordered[study]

    def callees(self, study: Study) -> list[Study]:
        flow = study.flow
        return list(dict.fromkeys(self._study(call.callee, flow.filled) for call in flow.calls))

    def _unsolved_callees(self, study: Study) -> list[Study]:
        return [callee for callee in self.callees(study) if not callee.is_solved]

    def _solve(self, group: list[Study]) -> None:
        callers: dict[Study, list[Study]] = {study: [] for study in group}
        allocates = False
        for study in group:
            allocates |= takes_cells(study.flow.body)
            for callee in self.callees(study):
                allocates |= callee.conduct.allocates
                callers.get(callee, []).append(study)
        for improve in self._find_needs, self._find_empties, self._find_sharing:
            _settle(callers, improve)
        for study in group:
            study.conduct.allocates, study.is_solved = allocates, True

    def _conducts(self, study: Study) -> Callable[[Instance], Conduct]:
        return lambda callee: self._studies[callee, study.flow.filled].conduct

    def _find_needs(self, study: Study) -> bool:
        of, before = self._conducts(study), study.conduct.needs
        study.needs = Needs(study.flow, self.anatomies, lambda callee: of(callee).needs)
        study.conduct.needs = study.needs.params | self._declared(study.flow, DESTROYED, SHARED)
        return study.conduct.needs != before

    def _find_empties(self, study: Study) -> bool:
        of, before = self._conducts(study), study.conduct.empties
        found = empty_parts(study.flow, self.anatomies, lambda callee: of(callee).empties)
        study.conduct.empties = found
        return found != before

    def _find_sharing(self, study: Study) -> bool:
        rules = PartSharing(study.flow, self.anatomies, study.needs, self._conducts(study))
        found, known, result = rules.run(), study.conduct, study.flow.instance.result
        for constructor in result.datatype.constructors:
            if is_plain(result, constructor):
                found.destroys[constructor.index] &= ~known.empties
        study.found, found = found, self._as_declared(study.flow, found)
        known.culprits = study.found.culprits | known.culprits
        before = known.sources, known.overlaps, known.destroys
        known.sources, known.overlaps, known.destroys = after = tuple(
            [one | other for one, other in zip(old, new, strict=True)]
            for old, new in zip(
                before, (found.sources, found.overlaps, found.destroys), strict=True
            )
        )
        return after != before

    def _declared(self, flow: Flow, *aspects: int) -> int:
        """The parts of the parameters that are declared with one of these aspects."""
        pairs = zip(self.parts_of_params(flow), declared_aspects(flow), strict=True)
        return sum(parts for parts, aspect in pairs if aspect in aspects)

    def parts_of_params(self, flow: Flow) -> list[int]:
        found, first = [], 0
        for param in flow.params:
            anatomy = self.anatomies[param.type]
            found.append(anatomy.whole << first)
            first += anatomy.count
        return found

    def _as_declared(self, flow: Flow, found: Conduct) -> Conduct:
        """Callers trust a signature. An aspect that is lower than need be holds of every part."""
        destroys = [each & ~self._declared(flow, SHARED, READ) for each in found.destroys]
        sources = [each & ~self._declared(flow, READ) for each in found.sources]
        for parts, aspect in zip(self.parts_of_params(flow), declared_aspects(flow), strict=True):
            if aspect == DESTROYED and not found.demands & parts:
                destroys = [each | parts for each in destroys]
            elif aspect == SHARED and not found.shares & parts and not flow.instance.type_args:
                sources = [each | parts for each in sources]
        declared, result = flow.instance.function.declared, self.anatomies[flow.instance.result]
        is_apart = declared and not declared.tangled and not result.has_open_pair
        return Conduct(sources, [0] * result.count if is_apart else found.overlaps, destroys)


def declared_aspects(flow: Flow) -> tuple[int | None, ...]:
    declared = flow.instance.function.declared
    return declared.aspects if declared else (None,) * len(flow.params)


def _settle(callers: dict[Study, list[Study]], improve: Callable[[Study], bool]) -> None:
    """Improve each study, and again whenever one that it calls has changed."""
    pending = list(reversed(callers))
    waiting = set(pending)
    for study in pending:
        waiting.remove(study)
        if improve(study):
            pending += [caller for caller in callers[study] if caller not in waiting]
            waiting.update(callers[study])


def _rests_on_proofs(call: Calling) -> bool:
    """Whether some check in the callee may be gone, on the strength of the steps before it."""
    callee = call.callee.function
    return call.site.proved or bool(callee.contract or callee.origin)
