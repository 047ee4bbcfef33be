"""The aspect check: takes a typed module, and gives its signatures, its errors and its facts."""

from __future__ import annotations

from _thread import allocate_lock
from collections.abc import Collection

from lfpl.aspects.body import READ, Aspects
from lfpl.aspects.signature import Signature
from lfpl.aspects.solver import Judgement, Solver, Variables
from lfpl.core.builtins import UNIT
from lfpl.core.tree import Application, Call, Function, Module
from lfpl.core.types import Type, is_heap_free
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.instances.instance import Instance

RULES = ("sharing", "paper")


class Analysis:
    """What is known of a module's aspects. Threads may share it."""

    # The types with lent links: the module has none as it stands.
    marked: Collection[Type] = ()

    def __init__(self, module: Module, allocating: Collection[Function], rules: str) -> None:
        self._module = module
        self._allocating = allocating
        self._lock = allocate_lock()
        self._solver = Solver(module, rules)
        self._sharing = self._solver if rules == "sharing" else Solver(module, "sharing")
        self._solver.settle(module.groups)
        self.signatures = {name: self._signature(f) for name, f in module.functions.items()}
        self.diagnostics = self._errors()

    def aspects(self, function: Function, heap_free: Variables) -> Aspects:
        """The aspects that a call sees when it makes these type variables heap-free."""
        with self._lock:
            judgement = _judgement(self._solver, function, heap_free)
        pairs = zip(function.params, judgement.aspects, strict=True)
        return tuple([READ if is_heap_free(p.type, heap_free) else aspect for p, aspect in pairs])

    def unreached(self, instance: Instance) -> set[tuple[Call, Application]]:
        """Each constructor or disposal with the last call before it, if that can't reach its cell.

        The cell is `new()`, or is at hand before the call. What else is evaluated between the two
        may still read the cell: that is for the caller to rule out.
        """
        with self._lock:
            self._sharing.settle(self._module.groups)
            findings = _judgement(self._sharing, instance.function, instance.heap_free).findings
        return set() if findings.faults else set(findings.unreached)

    def why(self, name: str) -> list[Note]:
        """For each parameter of the function, its aspect and the place that decides it."""
        from lfpl.aspects.why import explain_aspects

        with self._lock:
            return explain_aspects(self._solver, self._solver.general(self._module.functions[name]))

    def _errors(self) -> list[Diagnostic]:
        judgements = map(self._solver.general, self._module.functions.values())
        rejected = [judgement for judgement in judgements if not self._solver.accepts(judgement)]
        if not rejected:
            return []
        from lfpl.aspects.errors import report

        return report(self._solver, rejected)

    def _signature(self, function: Function) -> Signature:
        judgement = self._solver.general(function)
        return Signature(
            function.name,
            tuple([param.name for param in function.params]),
            tuple([param.type for param in function.params]),
            UNIT if function.gives_nothing else function.given_back[0],
            judgement.aspects,
            function in self._allocating,
            tuple([variable for variable in function.variables if variable in judgement.heap_free]),
            function.declared is not None and function.declared.tangled,
            function.ordered,
            function.mutable,
            clauses=tuple(function.contract.clauses()) if function.contract else (),
            most_cells=function.contract.most_cells if function.contract else "",
        )


def _judgement(solver: Solver, function: Function, heap_free: Variables) -> Judgement:
    own = frozenset(function.variables).intersection(heap_free)
    return solver.solved(function, own | solver.clause(function))


def analyse(module: Module, allocating: Collection[Function], rules: str = "sharing") -> Analysis:
    if rules not in RULES:
        raise ValueError(f"rules must be 'sharing' or 'paper', not {rules!r}")
    return Analysis(module, allocating, rules)
