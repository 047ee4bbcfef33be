"""The left-out cells of one function, and the constructors that have taken them."""

from collections.abc import Iterator

from lfpl.aspects.solver import Solver
from lfpl.core.builtins import CELL
from lfpl.core.primitives import NEW
from lfpl.core.traverse import fork, subexpressions, without_cells
from lfpl.core.tree import (
    UNNAMED,
    Construct,
    Destructure,
    Expr,
    Function,
    If,
    Local,
    Match,
    Operation,
    Pattern,
    Use,
    Wildcard,
)
from lfpl.record import record

# A search gives up after this many cells that won't do, so that it stays near linear.
MISSES = 64


@record
class LeftOutCell:
    """The cell that `pattern` leaves out. `local` is the variable that now names it."""

    number: int
    pattern: Destructure
    local: Local


class Supply:
    """Names each left-out cell of a function, until `close`.

    A set of cells is the bits of their numbers. Of the cells that are in scope at one place, the
    highest is the first to try: the leftmost of the nearest match.
    """

    def __init__(self, function: Function, solver: Solver) -> None:
        self._solver = solver
        self.function = function
        self.cells: list[LeftOutCell] = []
        self.bound: dict[Pattern, list[LeftOutCell]] = {}
        # For the expression that is last in an arm, the cells whose scope ends with it.
        self.last_in_scope: dict[Expr, list[LeftOutCell]] = {}
        self.taken: dict[Construct, LeftOutCell] = {}
        for expr in subexpressions(function.body):
            if isinstance(expr, Match):
                for arm in expr.arms:
                    self._name_cells(arm.pattern)
                    self.last_in_scope[arm.body] = list(self.bound[arm.pattern])
            if isinstance(expr, (If, Match)):
                last = fork(expr)[1][-1][1]
                outer = self.last_in_scope.pop(expr, [])
                outer += self.last_in_scope.get(last, ())
                self.last_in_scope[last] = outer

    def _name_cells(self, whole: Pattern) -> None:
        first = len(self.cells)
        for pattern in reversed(list(without_cells(whole))):
            pattern.cell = Local(pattern.span, CELL, UNNAMED)
            self.cells.append(LeftOutCell(len(self.cells), pattern, pattern.cell))
        self.bound[whole] = self.cells[first:]

    def in_order(self, cells: int) -> Iterator[LeftOutCell]:
        while cells:
            cell = self.cells[cells.bit_length() - 1]
            cells ^= 1 << cell.number
            yield cell

    def give(self, construct: Construct, cell: LeftOutCell) -> None:
        self.taken[construct] = cell
        construct.cell = Use(construct.span, CELL, cell.local)
        self._solver.censuses.pop(self.function, None)

    def take_back(self, *constructs: Construct) -> None:
        for construct in constructs:
            del self.taken[construct]
            construct.cell = Operation(construct.span, CELL, NEW, [], left_out=True)
        self._solver.censuses.pop(self.function, None)

    def close(self, freed: set[LeftOutCell]) -> None:
        """Leave out again the cells that nothing uses."""
        for cell in set(self.cells) - freed - set(self.taken.values()):
            cell.pattern.cell = Wildcard(cell.pattern.span, CELL, left_out=True)
