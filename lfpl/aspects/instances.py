"""The fixed point: takes a module and a rule set, and gives the aspects of any instance.

An instance is a function with some of its type variables heap-free. Instances that call each other
are solved together, after all that they call, and only when they are asked for.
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

    An `unaided` one ignores the aspects that its recursive group declares: it tells what the code
    itself needs. `broken` says that it fails, or leans on an instance in its group that does.
    """

    findings: Findings

    def __init__(self, function: Function, heap_free: Variables, unaided: bool) -> None:
        self.function = function
        self.heap_free = heap_free
        self.unaided = unaided
        self.callees: dict[Call, Judgement] = {}
        self.aspects: Aspects = ()
        self.fixed: tuple[int | None, ...] = ()
        self.solved = self.broken = False


def declared_heapfree(function: Function) -> Variables:
    return frozenset(function.declared.heapfree if function.declared else ())


def _declared(function: Function, position: int) -> int | None:
    return function.declared.aspects[position] if function.declared else None


class Solver:
    """All the instances of one module. It is not safe to share between threads."""

    def __init__(self, module: Module, rules: str) -> None:
        self.module = module
        self.rules = rules
        self.group_of = {function: group for group in module.groups for function in group}
        self.outlines: dict[Function, Census] = {}
        self.instances: dict[Function, dict[tuple[Variables, bool], Judgement]] = {}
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
        return self._solved(self._instance(function, heap_free))

    def _solved(self, root: Judgement) -> Judgement:
        if not root.solved:
            for group in recursive_groups([root], self._unsolved_needs):
                for instance in group:
                    instance.fixed = self._fixed_aspects(instance)
                self._solve(group)
        return root

    def general(self, function: Function) -> Judgement:
        """The instance that the function's signature describes."""
        return self.solved(function, self.clause(function))

    def clause(self, function: Function) -> Variables:
        """The variables of the function's `where heapfree`, declared or inferred."""
        if function not in self.clauses:
            self.clauses[function] = self._find_clause(function)
        return self.clauses[function]

    def unmet(self, instance: Judgement, call: Call) -> list[Variable]:
        """The variables that the callee needs to be heap-free, and that at this call are not."""
        clause = self.clause(call.function)
        return [
            variable
            for variable, type in zip(call.function.variables, call.type_args, strict=True)
            if variable in clause and not is_heap_free(type, instance.heap_free)
        ]

    def overstated(self, instance: Judgement) -> list[int]:
        """The positions of the parameters that are declared higher than the body allows."""
        pairs = zip(instance.aspects, instance.findings.aspects, strict=True)
        return [position for position, (seen, found) in enumerate(pairs) if seen > found]

    def accepts(self, instance: Judgement) -> bool:
        if instance.findings.faults or self.overstated(instance):
            return False
        return not any(self.unmet(instance, call) for call in instance.callees)

    def body(self, instance: Judgement) -> Body:
        function, callees = instance.function, instance.callees
        return Body(
            function, instance.heap_free, self.outline(function), lambda call: callees[call].aspects
        )

    def outline(self, function: Function) -> Census:
        if function not in self.outlines:
            self.outlines[function] = Census(function)
        return self.outlines[function]

    def forget(self, group: list[Function]) -> None:
        """Drop what is known of a group whose bodies have changed, and that nothing calls yet."""
        for function in group:
            self.instances.pop(function, None)
            self.outlines.pop(function, None)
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

    def _instance(self, function: Function, free: Variables, unaided: bool = False) -> Judgement:
        declared = declared_heapfree(function)
        key = declared if self.rules == "paper" else free | declared, unaided
        known = self.instances.setdefault(function, {})
        if key not in known:
            self.specialised += bool(known)
            known[key] = Judgement(function, *key)
        return known[key]

    def _callee(self, caller: Judgement, call: Call) -> Judgement:
        callee = call.function
        pairs = zip(callee.variables, call.type_args, strict=True)
        free = frozenset([name for name, type in pairs if is_heap_free(type, caller.heap_free)])
        unaided = caller.unaided and self._same_group(caller.function, callee)
        # Instances can number two to the power of the variables. The general form is always sound.
        crowded = self.specialised > limits.SPECIALISATIONS + 8 * len(self.group_of)
        if crowded and (free, unaided) not in self.instances.get(callee, ()):
            free &= self.clauses.get(callee, frozenset())
        return self._instance(callee, free, unaided)

    def _same_group(self, caller: Function, callee: Function) -> bool:
        return self.group_of[caller] is self.group_of[callee]

    def _unaided(self, instance: Judgement) -> Judgement | None:
        """The general form without declarations, if these may give way in this instance."""
        function = instance.function
        if function.declared is None or instance.unaided:
            return None
        general = declared_heapfree(function)
        if instance.heap_free == general or set(function.declared.aspects) <= {None, READ}:
            return None
        return self._instance(function, general, unaided=True)

    def _unsolved_needs(self, instance: Judgement) -> list[Judgement]:
        for call in self.outline(instance.function).calls:
            instance.callees[call] = self._callee(instance, call)
        needs = dict.fromkeys([*instance.callees.values(), self._unaided(instance)])
        return [need for need in needs if need is not None and not need.solved]

    def _fixed_aspects(self, instance: Judgement) -> tuple[int | None, ...]:
        """The aspects that callers see whatever the body allows."""
        function = instance.function
        declared: list[int | None] = [None] * len(function.params)
        if function.declared and not instance.unaided:
            declared = list(function.declared.aspects)
        unaided = self._unaided(instance)
        for position, param in enumerate(function.params):
            if is_heap_free(param.type, instance.heap_free):
                declared[position] = READ
            elif unaided and declared[position] and self._is_needed(unaided, position):
                declared[position] = None
        return tuple(declared)

    def _is_needed(self, unaided: Judgement, position: int) -> bool:
        """Whether a declared aspect says no more than the general form needs."""
        function = unaided.function
        if unaided.aspects[position] == _declared(function, position):
            return True
        if function not in self.consequences:
            group = self.group_of[function]
            self.consequences.update(dict.fromkeys(group, self._find_consequences(group)))
        return (function, position) in self.consequences[function]

    def _find_consequences(self, group: list[Function]) -> set[Param]:
        """The declared aspects that are low only because the group declares others low."""
        general = {f: self._solved(self._instance(f, declared_heapfree(f), True)) for f in group}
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

    def _solved_with(self, unaided: Judgement, params: set[Param]) -> Judgement:
        """A copy of `unaided` in which just the declared aspects of `params` hold."""

        def fellows(instance: Judgement) -> list[Judgement]:
            callees = instance.callees.values()
            return [c for c in callees if self._same_group(c.function, unaided.function)]

        originals = chain.from_iterable(recursive_groups([unaided], fellows))
        copies = {each: Judgement(each.function, each.heap_free, True) for each in originals}
        for original, copy in copies.items():
            copy.callees = {call: copies.get(c, c) for call, c in original.callees.items()}
            copy.fixed = tuple(
                fixed or (_declared(copy.function, at) if (copy.function, at) in params else None)
                for at, fixed in enumerate(original.fixed)
            )
        self._solve(list(copies.values()))
        return copies[unaided]

    def _solve(self, group: list[Judgement]) -> None:
        callers: dict[Judgement, list[int]] = {instance: [] for instance in group}
        for index, instance in enumerate(group):
            instance.aspects = tuple([aspect or READ for aspect in instance.fixed])
            for callee in dict.fromkeys(instance.callees.values()):
                if callee in callers:
                    callers[callee].append(index)
        # Small bodies go first, so that a large one which calls them all is seldom repeated.
        sizes = [self.outline(instance.function).size for instance in group]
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
        for instance in group:
            instance.solved = True
        self._mark_broken(group, callers)

    def lower(self, instance: Judgement) -> bool:
        """Analyse the body once more, and say whether its callers see a change."""
        if self.rules == "paper":
            from lfpl.aspects.paper import Paper

            instance.findings = Paper(self.body(instance)).run()
        else:
            instance.findings = Sharing(self.body(instance)).run()
        before = instance.aspects
        columns = zip(instance.fixed, before, instance.findings.aspects, strict=True)
        instance.aspects = tuple([fixed or min(old, found) for fixed, old, found in columns])
        return instance.aspects != before

    def _mark_broken(self, group: list[Judgement], callers: dict[Judgement, list[int]]) -> None:
        """Only a function whose clause is to be inferred is ever asked whether it is broken."""
        pending = [
            instance
            for instance in group
            if instance.function.variables
            and instance.function.declared is None
            and self._fails(instance)
        ]
        while pending:
            instance = pending.pop()
            if not instance.broken and instance.function.declared is None:
                instance.broken = True
                pending += [group[index] for index in callers[instance]]

    def _fails(self, instance: Judgement) -> bool:
        if instance.findings.faults:
            return True
        for call, callee in instance.callees.items():
            if call.function.declared is None and self._same_group(
                instance.function, call.function
            ):
                if callee.broken:
                    return True
            elif self.unmet(instance, call):
                return True
        return False
