"""Fills in the cells of each recursive group, callees first.

A choice matters outside its own body only when it lowers a parameter to aspect 1. All such choices
are first made on trust and checked together. Only if that fails is each checked by itself.
"""

from __future__ import annotations

from lfpl.aspects.body import DESTROYED, Aspects, Findings
from lfpl.aspects.solver import Judgement, Solver
from lfpl.aspects.survey import Extent
from lfpl.core.tree import Construct, Function, Module
from lfpl.core.types import is_heap_free
from lfpl.memory.choose import Chooser
from lfpl.memory.dispose import Disposer
from lfpl.memory.liveness import Liveness
from lfpl.memory.stores import save_stores
from lfpl.memory.supply import LeftOutCell, Supply

# Checking choices one by one may cost this many passes over the group, and this many nodes more.
# After that, a choice that needs a check is refused.
PASSES, NODES = 16, 100_000


def fill_groups(module: Module, wanting: set[Function]) -> dict[Construct, str]:
    """Fill in these functions, and give the reason for each constructor that was refused a cell."""
    solver = Solver(module, "sharing")
    refusals: dict[Construct, str] = {}
    left = len(wanting)
    for functions in module.groups:
        if not left:
            break
        for function in functions:
            solver.clause(function)
        supplies = [Supply(function, solver) for function in functions if function in wanting]
        if supplies:
            refusals |= GroupFiller(solver, functions, supplies).fill()
            left -= len(supplies)
    return refusals


class GroupFiller:
    """One recursive group, with the judgements that its general forms call within it."""

    def __init__(self, solver: Solver, functions: list[Function], supplies: list[Supply]) -> None:
        self.solver = solver
        self.functions = functions
        self.supplies = supplies
        self.judgements: dict[Function, list[Judgement]] = {
            f: [solver.general(f)] for f in functions
        }
        pending = [solver.general(function) for function in functions]
        self.callers: dict[Judgement, list[Judgement]] = {judgement: [] for judgement in pending}
        for judgement in pending:
            for callee in dict.fromkeys(judgement.callees.values()):
                if callee.function in self.judgements:
                    if callee not in self.callers:
                        pending.append(callee)
                        self.judgements[callee.function].append(callee)
                    self.callers.setdefault(callee, []).append(judgement)
        self.allowance = NODES + PASSES * sum(solver.census(f).size for f in functions)

    def fill(self) -> dict[Construct, str]:
        refusals = self._choose(on_trust=True)
        if not self.still_passes([supply.function for supply in self.supplies]):
            for supply in self.supplies:
                supply.take_back(*supply.taken)
            refusals = self._choose(on_trust=False)
        self.solver.forget(self.functions)
        for supply in self.supplies:
            judgement = self.solver.general(supply.function)
            if self.solver.accepts(judgement) and len(self.callers) == len(self.functions):
                save_stores(self.solver, judgement, supply)
        self._dispose()
        self.solver.forget(self.functions)
        return refusals

    def _choose(self, on_trust: bool) -> dict[Construct, str]:
        refusals: dict[Construct, str] = {}
        for supply in self.supplies:
            refused: list[frozenset[int]] = []
            while True:
                chooser = _GroupChooser(self, supply, on_trust, refused)
                chooser.run()
                if not chooser.stale:
                    break
            refusals |= chooser.refusals
        return refusals

    def still_passes(self, changed: list[Function]) -> bool:
        """Lower the aspects to suit the changed bodies. If that adds a fault, put them back."""
        before: dict[Judgement, tuple[Aspects, Findings]] = {}
        pending = [judgement for function in changed for judgement in self.judgements[function]]
        queued = set(pending)
        for judgement in pending:
            queued.remove(judgement)
            before.setdefault(judgement, (judgement.aspects, judgement.findings))
            faults = self._faults(judgement)
            self.allowance -= self.solver.census(judgement.function).size
            if self.solver.lower(judgement):
                callers = [caller for caller in self.callers[judgement] if caller not in queued]
                pending += callers
                queued.update(callers)
            if self._faults(judgement) > faults:
                for lowered, state in before.items():
                    lowered.aspects, lowered.findings = state
                return False
        return True

    def _faults(self, judgement: Judgement) -> int:
        return judgement.findings.faults + len(self.solver.overstated(judgement))

    def _dispose(self) -> None:
        # Every body is read before any is changed, as the solver's facts are about these trees.
        disposers = [self._disposer(supply) for supply in self.supplies]
        for supply, disposer in zip(self.supplies, disposers, strict=True):
            if disposer is not None:
                disposer.run()
            supply.close(disposer.freed if disposer else set())

    def _disposer(self, supply: Supply) -> Disposer | None:
        function = supply.function
        general = self.solver.general(function)
        if not self.solver.accepts(general):
            return None
        # Callers see the highest aspects where every variable is heap-free.
        best = self.solver.solved(function, frozenset(function.variables))
        owned = {
            position
            for position, param in enumerate(function.params)
            if general.aspects[position] == DESTROYED
            and (best.aspects[position] == DESTROYED or is_heap_free(param.type, best.heap_free))
        }
        return Disposer(supply, Liveness(self.solver.body(general), supply), owned, self.judgements)


class _GroupChooser(Chooser):
    """`refused` are sets of parameters that the group has shown it can't have lowered."""

    def __init__(
        self, group: GroupFiller, supply: Supply, on_trust: bool, refused: list[frozenset[int]]
    ) -> None:
        self.general, *self.others = group.judgements[supply.function]
        super().__init__(supply, Liveness(group.solver.body(self.general), supply))
        self.group = group
        self.on_trust = on_trust
        self.refused = refused

    def offer(self, construct: Construct, cell: LeftOutCell, extent: Extent) -> str:
        general, params = self.general, self.supply.function.params
        lowered = frozenset(
            position
            for position in extent.params
            for judgement in (general, *self.others)
            if judgement.aspects[position] != DESTROYED
        )
        for position in sorted(lowered):
            if general.fixed[position] not in (None, DESTROYED):
                aspect = general.fixed[position]
                return f"may belong to `{params[position].name}`, declared with aspect {aspect}"
        self.supply.give(construct, cell)
        if self.on_trust or not lowered:
            return ""
        name = params[min(lowered)].name
        if self.group.allowance < 0:
            self.supply.take_back(construct)
            return (
                f"may belong to `{name}`, and the recursive group is too large to try destroying it"
            )
        if not any(known <= lowered for known in self.refused):
            if self.group.still_passes([self.supply.function]):
                self.stale = True
                return ""
            if not self.others:
                self.refused.append(lowered)
        self.supply.take_back(construct)
        return f"may belong to `{name}`, which a recursive call must not destroy"
