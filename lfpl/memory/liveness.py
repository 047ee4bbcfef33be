"""Where in a body each left-out cell may be overwritten or freed.

Giving a cell to a constructor changes no overlap: it only uses the cell and destroys it. So one
pass of the sharing rules, and one backward pass to find what is used later, answer for every
cell at every place. All sets here are the bits of regions.
"""

from collections.abc import Sequence
from typing import assert_never

from lfpl.aspects.body import Body
from lfpl.aspects.regions import RegionTable
from lfpl.aspects.survey import survey
from lfpl.core.traverse import fork
from lfpl.core.tree import (
    Call,
    Construct,
    Expr,
    If,
    Match,
    Number,
    Operation,
    Pattern,
    Use,
)
from lfpl.memory.supply import Supply
from lfpl.walk import Walk, walk


class Liveness:
    """What is still to be used: `at` a call or constructor, `after` it, and `before` a branch.

    `destroyed` is what may be destroyed once a call or constructor is done. A cell has no extent
    if its scrutinee is used in error.
    """

    def __init__(self, body: Body, supply: Supply) -> None:
        ends = {expr: [c.local for c in cells] for expr, cells in supply.last_in_scope.items()}
        self._survey = survey(body, [cell.local for cell in supply.cells], ends)
        extents = self._survey.extents
        self.extents = {cell: extents[cell.local] for cell in supply.cells if cell.local in extents}
        self.destroyed = self._survey.destroyed
        self.at = RegionTable()
        self.after = RegionTable()
        self.before = RegionTable()
        walk(self._live_before(body.function.body, self._uses([body.function.body])))

    def _live_before(self, expr: Expr, live: int) -> Walk[int]:
        """What is to be used from the start of `expr`, given what is to be used after it."""
        operands: Sequence[Expr]
        match expr:
            case Use() | Number():
                return live
            case If() | Match():
                first, branches = fork(expr)
                operands, after, live = [first], self._older_than(expr, live), 0
                for pattern, branch in branches:
                    needed = after | self._uses([branch])
                    self.before[branch] = yield self._live_before(branch, needed)
                    live |= self._older_than(pattern, self.before[branch])
            case Call() | Operation() | Construct():
                operands = expr.args
                self.after[expr] = live
            case _:
                assert_never(expr)
        live = self.at[expr] = live | self._uses(operands)
        for operand in reversed(operands):
            live = yield self._live_before(operand, live)
        return live

    def _uses(self, exprs: Sequence[Expr]) -> int:
        regions = 0
        for expr in exprs:
            regions |= self._survey.used[expr]
        return regions

    def _older_than(self, maker: Expr | Pattern | None, regions: int) -> int:
        """Those of `regions` that are there before a pattern or a join makes its own."""
        count = None if maker is None else self._survey.older.get(maker)
        if count is None or regions.bit_length() <= count:
            return regions
        return regions & (1 << count) - 1
