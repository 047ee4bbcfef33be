"""The fixed point: takes a module and a rule set, and gives a judgement of any function.

A judgement holds for all the instances of a function in which the same variables are heap-free:

    def twin(l) = match l with nil => nil | cons(_, h, t) => cons(new(), h, twin(t))

    heap-free {}     aspects (2,)      the elements may hold cells, which the result shares
    heap-free {A}    aspects (3,)      for `twin` at `N`, at `N ** N`, and so on

Judgements that call each other are solved together, after all that they call, and only when they
are asked for. Each starts at aspect 3, and its body is analysed until nothing gets lower.
"""

from __future__ import annotations

from heapq import heapify, heappop, heappush
from itertools import chain

from lfpl import limits
from lfpl.aspects.body import READ, Aspects, Body, Census, Findings
from lfpl.aspects.sharing import Sharing
from lfpl.core.tree import Call, Function, Module
from lfpl.core.types import Variable, is_heap_free
from lfpl.walk import recursive_groups

Variables = frozenset[Variable]
Param = tuple[Function, int]

# Finding which declared aspects follow from others costs a solution of the group for each.
MOST_PARAMS_RETRIED = 64


class Judgement:
    """`aspects` are what callers see, and `findings` what the body allows once it is solved.

    An `inferred` one ignores the aspects that its recursive group declares: it tells what the code
    itself needs. `broken` says that it fails, or leans on a judgement in its group that does.
    """

    findings: Findings

    def __init__(self, function: Function, heap_free: Variables, inferred: bool) -> None:
        self.function = function
        self.heap_free = heap_free
        self.inferred = inferred
        self.callees: dict[Call, Judgement] = {}
        self.aspects: Aspects = ()
        self.fixed: tuple[int | None, ...] = ()
        self.solved = self.broken = False


def declared_heapfree(function: Function) -> Variables:
    return frozenset(function.declared.heapfree if function.declared else ())


def _declared(function: Function, position: int) -> int | None:
    return function.declared.aspects[position] if function.declared else None


class Solver:
    """All the judgements of one module. It is not safe to share between threads."""

    def __init__(self, module: Module, rules: str) -> None:
        self.module = module
        self.rules = rules
        self.group_of = {function: group for group in module.groups for function in group}
        self.censuses: dict[Function, Census] = {}
        self.judgements: dict[Function, dict[tuple[Variables, bool], Judgement]] = {}
        self.specialised = 0
        self.clauses: dict[Function, Variables] = {}
        self.consequences: dict[Function, set[Param]] = {}

    def settle(self, groups: list[list[Function]]) -> None:
        """Find every clause, callees first, so that none waits on a long chain of others."""
        if len(self.clauses) < len(self.group_of):
            for group in groups:
                for function in group:
                    self.clause(function)

    def solved(self, function: Function, heap_free: Variables) -> Judgement:
        return self._solved(self._judgement(function, heap_free))

    def _solved(self, root: Judgement) -> Judgement:
        if not root.solved:
            for group in recursive_groups([root], self._unsolved_needs):
                for judgement in group:
                    judgement.fixed = self._fixed_aspects(judgement)
                self._solve(group)
        return root

    def general(self, function: Function) -> Judgement:
        """The judgement that the function's signature describes."""
        return self.solved(function, self.clause(function))

    def clause(self, function: Function) -> Variables:
        """The variables of the function's `where heapfree`, declared or inferred."""
        if function not in self.clauses:
            self.clauses[function] = self._find_clause(function)
        return self.clauses[function]

    def unmet(self, judgement: Judgement, call: Call) -> list[Variable]:
        """The variables that the callee needs to be heap-free, and that at this call are not."""
        clause = self.clause(call.function)
        return [
            variable
            for variable, type in zip(call.function.variables, call.type_args, strict=True)
            if variable in clause and not is_heap_free(type, judgement.heap_free)
        ]

    def overstated(self, judgement: Judgement) -> list[int]:
        """The positions of the parameters that are declared higher than the body allows."""
        pairs = zip(judgement.aspects, judgement.findings.aspects, strict=True)
        return [position for position, (seen, found) in enumerate(pairs) if seen > found]

    def accepts(self, judgement: Judgement) -> bool:
        if judgement.findings.faults or self.overstated(judgement):
            return False
        return not any(self.unmet(judgement, call) for call in judgement.callees)

    def body(self, judgement: Judgement) -> Body:
        function, callees = judgement.function, judgement.callees
        return Body(
            function, judgement.heap_free, self.census(function), lambda call: callees[call].aspects
        )

    def census(self, function: Function) -> Census:
        if function not in self.censuses:
            self.censuses[function] = Census(function)
        return self.censuses[function]

    def forget(self, group: list[Function]) -> None:
        """Drop what is known of a group whose bodies have changed, and that nothing calls yet."""
        for function in group:
            self.judgements.pop(function, None)
            self.censuses.pop(function, None)
            self.consequences.pop(function, None)

    def _find_clause(self, function: Function) -> Variables:
        if function.declared or self.rules == "paper" or not function.variables:
            return declared_heapfree(function)
        clause = frozenset(function.variables)
        if not self.solved(function, frozenset()).broken or self.solved(function, clause).broken:
            return frozenset()
        for variable in function.variables:
            if not self.solved(function, clause - {variable}).broken:
                clause -= {variable}
        return clause

    def _judgement(self, function: Function, free: Variables, inferred: bool = False) -> Judgement:
        declared = declared_heapfree(function)
        key = declared if self.rules == "paper" else free | declared, inferred
        known = self.judgements.setdefault(function, {})
        if key not in known:
            self.specialised += bool(known)
            known[key] = Judgement(function, *key)
        return known[key]

    def _callee(self, caller: Judgement, call: Call) -> Judgement:
        callee = call.function
        pairs = zip(callee.variables, call.type_args, strict=True)
        free = frozenset([name for name, type in pairs if is_heap_free(type, caller.heap_free)])
        inferred = caller.inferred and self._same_group(caller.function, callee)
        # There can be two to the power of the variables. The general form is always sound.
        crowded = self.specialised > limits.SPECIALISATIONS + 8 * len(self.group_of)
        if crowded and (free, inferred) not in self.judgements.get(callee, ()):
            free &= self.clauses.get(callee, frozenset())
        return self._judgement(callee, free, inferred)

    def _same_group(self, caller: Function, callee: Function) -> bool:
        return self.group_of[caller] is self.group_of[callee]

    def _inferred(self, judgement: Judgement) -> Judgement | None:
        """The general form without declarations, if these may give way in this judgement."""
        function = judgement.function
        if function.declared is None or judgement.inferred:
            return None
        general = declared_heapfree(function)
        if judgement.heap_free == general or set(function.declared.aspects) <= {None, READ}:
            return None
        return self._judgement(function, general, inferred=True)

    def _unsolved_needs(self, judgement: Judgement) -> list[Judgement]:
        for call in self.census(judgement.function).calls:
            judgement.callees[call] = self._callee(judgement, call)
        needs = dict.fromkeys([*judgement.callees.values(), self._inferred(judgement)])
        return [need for need in needs if need is not None and not need.solved]

    def _fixed_aspects(self, judgement: Judgement) -> tuple[int | None, ...]:
        """The aspects that callers see whatever the body allows."""
        function = judgement.function
        declared: list[int | None] = [None] * len(function.params)
        if function.declared and not judgement.inferred:
            declared = list(function.declared.aspects)
        inferred = self._inferred(judgement)
        for position, param in enumerate(function.params):
            if is_heap_free(param.type, judgement.heap_free):
                declared[position] = READ
            elif inferred and declared[position] and self._is_needed(inferred, position):
                declared[position] = None
        return tuple(declared)

    def _is_needed(self, inferred: Judgement, position: int) -> bool:
        """Whether a declared aspect says no more than the general form needs."""
        function = inferred.function
        if inferred.aspects[position] == _declared(function, position):
            return True
        if function not in self.consequences:
            group = self.group_of[function]
            self.consequences.update(dict.fromkeys(group, self._find_consequences(group)))
        return (function, position) in self.consequences[function]

    def _find_consequences(self, group: list[Function]) -> set[Param]:
        """The declared aspects that are low only because the group declares others low."""
        general = {f: self._solved(self._judgement(f, declared_heapfree(f), True)) for f in group}
        params = [(f, position) for f in group for position in range(len(f.params))]
        lowered = [
            (f, at) for f, at in params if (_declared(f, at) or READ) < general[f].aspects[at]
        ]
        found: set[Param] = set()
        if len(lowered) > 1 and len(params) <= MOST_PARAMS_RETRIED:
            for param in lowered:
                function, position = param
                trial = self._solved_with(general[function], set(lowered) - found - {param})
                if trial.aspects[position] == _declared(function, position):
                    found.add(param)
        return found

    def _solved_with(self, inferred: Judgement, params: set[Param]) -> Judgement:
        """A copy of `inferred` in which just the declared aspects of `params` hold."""

        def in_group(judgement: Judgement) -> list[Judgement]:
            callees = judgement.callees.values()
            return [c for c in callees if self._same_group(c.function, inferred.function)]

        originals = chain.from_iterable(recursive_groups([inferred], in_group))
        copies = {each: Judgement(each.function, each.heap_free, True) for each in originals}
        for original, copy in copies.items():
            copy.callees = {call: copies.get(c, c) for call, c in original.callees.items()}
            copy.fixed = tuple(
                fixed or (_declared(copy.function, at) if (copy.function, at) in params else None)
                for at, fixed in enumerate(original.fixed)
            )
        self._solve(list(copies.values()))
        return copies[inferred]

    def _solve(self, group: list[Judgement]) -> None:
        callers: dict[Judgement, list[int]] = {judgement: [] for judgement in group}
        for index, judgement in enumerate(group):
            judgement.aspects = tuple([aspect or READ for aspect in judgement.fixed])
            for callee in dict.fromkeys(judgement.callees.values()):
                if callee in callers:
                    callers[callee].append(index)
        # Small bodies go first, so that a large one which calls them all is seldom repeated.
        sizes = [self.census(judgement.function).size for judgement in group]
        queue = [(size, -index) for index, size in enumerate(sizes)]
        heapify(queue)
        waiting = set(range(len(group)))
        while queue:
            index = -heappop(queue)[1]
            waiting.remove(index)
            if self.lower(group[index]):
                for caller in callers[group[index]]:
                    if caller not in waiting:
                        waiting.add(caller)
                        heappush(queue, (sizes[caller], -caller))
        for judgement in group:
            judgement.solved = True
        self._mark_broken(group, callers)

    def lower(self, judgement: Judgement) -> bool:
        """Analyse the body once more, and say whether its callers see a change."""
        if self.rules == "paper":
            from lfpl.aspects.paper import Paper

            judgement.findings = Paper(self.body(judgement)).run()
        else:
            judgement.findings = Sharing(self.body(judgement)).run()
        before = judgement.aspects
        columns = zip(judgement.fixed, before, judgement.findings.aspects, strict=True)
        judgement.aspects = tuple([fixed or min(old, found) for fixed, old, found in columns])
        return judgement.aspects != before

    def _mark_broken(self, group: list[Judgement], callers: dict[Judgement, list[int]]) -> None:
        """Only a function whose clause is to be inferred is ever asked whether it is broken."""
        pending = [
            judgement
            for judgement in group
            if judgement.function.variables
            and judgement.function.declared is None
            and self._fails(judgement)
        ]
        while pending:
            judgement = pending.pop()
            if not judgement.broken and judgement.function.declared is None:
                judgement.broken = True
                pending += [group[index] for index in callers[judgement]]

    def _fails(self, judgement: Judgement) -> bool:
        if judgement.findings.faults:
            return True
        for call, callee in judgement.callees.items():
            if call.function.declared is None and self._same_group(
                judgement.function, call.function
            ):
                if callee.broken:
                    return True
            elif self.unmet(judgement, call):
                return True
        return False
