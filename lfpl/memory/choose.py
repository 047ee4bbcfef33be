"""Gives each constructor of one function, in source order, the first cell that it can take."""

from collections.abc import Iterable
from itertools import islice

from lfpl.aspects.naming import describe
from lfpl.aspects.survey import Extent
from lfpl.core.traverse import children, fork
from lfpl.core.tree import Construct, Expr, If, Match
from lfpl.memory.liveness import Liveness
from lfpl.memory.supply import MISSES, LeftOutCell, Supply
from lfpl.walk import Walk, walk


class Chooser:
    """Keeps to the sharing rules inside the body. A subclass says what else a choice must meet.

    A choice that changes what the body's own calls do makes the liveness `stale`, and ends the run.
    """

    def __init__(self, supply: Supply, liveness: Liveness) -> None:
        self.supply = supply
        self.liveness = liveness
        self.refusals: dict[Construct, str] = {}
        self.stale = False
        self._spent = 0  # cells taken so far on some path to here
        self._gone = 0  # regions that those have destroyed

    def run(self) -> None:
        walk(self._visit(self.supply.function.body, 0, 0))

    def candidates(self, construct: Construct, free: int) -> Iterable[LeftOutCell]:
        return self.supply.in_order(free)

    def offer(self, construct: Construct, cell: LeftOutCell, extent: Extent) -> str:
        """Give the cell to the constructor, or else say why not."""
        raise NotImplementedError

    def _visit(self, expr: Expr, scope: int, awaited: int) -> Walk[None]:
        """`awaited` are the regions of the cells that the constructors around `expr` will write."""
        if self.stale:
            return
        if isinstance(expr, (If, Match)):
            yield from self._branches(expr, scope, awaited)
            return
        extent = None
        if isinstance(expr, Construct) and scope and expr.allocates:
            extent = self._choose(expr, scope, awaited)
        for child in children(expr):
            yield self._visit(child, scope, awaited if extent is None else awaited | extent.own)
        if extent is not None:
            self._gone |= extent.reach

    def _branches(self, expr: If | Match, scope: int, awaited: int) -> Walk[None]:
        first, branches = fork(expr)
        yield self._visit(first, scope, awaited)
        start, spent, gone = (self._spent, self._gone), 0, 0
        for pattern, branch in branches:
            self._spent, self._gone = start
            inner = scope
            for cell in self.supply.bound[pattern] if pattern else ():
                if cell in self.liveness.extents:
                    inner |= 1 << cell.number
                    # It may overlap a cell that another branch took, and still be whole.
                    self._gone &= ~self.liveness.extents[cell].own
            yield self._visit(branch, inner, awaited)
            spent, gone = spent | self._spent, gone | self._gone
        self._spent, self._gone = spent, gone

    def _choose(self, construct: Construct, scope: int, awaited: int) -> Extent | None:
        needed = self.liveness.at[construct] | awaited
        gone = self.liveness.destroyed[construct] | self._gone
        reasons = []
        for cell in islice(self.candidates(construct, scope & ~self._spent), MISSES):
            extent = self.liveness.extents[cell]
            if extent.own & gone:
                reason = "may be destroyed or reused before then"
            elif extent.reach & needed:
                reason = "is still needed, by this constructor's fields or by what comes later"
            elif not (reason := self.offer(construct, cell, extent)):
                self._spent |= 1 << cell.number
                return extent
            reasons.append((cell, reason))
        told = [f"{describe(cell.local)} {reason}" for cell, reason in reasons[:2]]
        self.refusals[construct] = ", and ".join(told) or "other constructors take every cell"
        return None
