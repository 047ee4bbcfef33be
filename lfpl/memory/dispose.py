"""Frees each left-out cell of one function, on each path where nothing takes it.

A cell goes at the first place where nothing that overlaps it is still to be used. That is at the
start of a branch, or just after a call or a constructor.
"""

from collections.abc import Collection
from typing import assert_never

from lfpl.core.builtins import CELL, N
from lfpl.core.primitives import DISPOSE, NEW
from lfpl.core.traverse import children, fork
from lfpl.core.tree import (
    UNNAMED,
    Application,
    Arm,
    Call,
    Construct,
    Destructure,
    Expr,
    Function,
    If,
    Local,
    Match,
    Number,
    Operation,
    Pattern,
    Use,
    Wildcard,
)
from lfpl.memory.liveness import Liveness
from lfpl.memory.supply import MISSES, LeftOutCell, Supply
from lfpl.walk import Walk, walk

# Matches nested n deep could want n * n disposals. A function gets this many, and one more for
# each of its calls, constructors and matches.
DISPOSALS = 2_000


class Disposer:
    """`owned` are the positions of the parameters that callers already expect to lose."""

    def __init__(
        self, supply: Supply, liveness: Liveness, owned: set[int], group: Collection[Function]
    ) -> None:
        self.supply = supply
        self.liveness = liveness
        self.owned = owned
        self.group = group
        self.freed: set[LeftOutCell] = set()
        self._allowance = DISPOSALS + len(liveness.at)
        self._waiting = 0  # cells in scope that may yet be freed
        self._gone = 0  # regions that may be destroyed
        self._after_recursion = False  # only building has followed a recursive call
        self._starts_quietly: set[Expr] = set()
        self._ends_quietly: set[Expr] = set()

    def run(self) -> None:
        function = self.supply.function
        walk(self._find_quiet_ends(function.body, quiet=True))
        function.body = walk(self._visit(function.body))

    def _find_quiet_ends(self, expr: Expr, quiet: bool) -> Walk[bool]:
        """Note what only building follows, to the function's end. Give the same for its start."""
        if quiet:
            self._ends_quietly.add(expr)
        operands = children(expr)
        if isinstance(expr, (If, Match)):
            first, branches = fork(expr)
            operands, starts = [first], []
            for _, branch in branches:
                starts.append((yield self._find_quiet_ends(branch, quiet)))
                if starts[-1]:
                    self._starts_quietly.add(branch)
            quiet = all(starts)
        quiet = quiet and _only_builds(expr)
        for operand in reversed(operands):
            quiet = yield self._find_quiet_ends(operand, quiet)
        return quiet

    def _visit(self, expr: Expr, is_tested: bool = False) -> Walk[Expr]:
        """`expr` with its disposals. What could go after a test goes into the branches instead."""
        if isinstance(expr, (Use, Number)):
            return expr
        if isinstance(expr, (If, Match)):
            yield from self._branches(expr)
            return expr
        yield from self._operation(expr)
        # A pair that is a scrutinee is never built, and has no facts of its own.
        if is_tested or expr not in self.liveness.destroyed:
            return expr
        cells = self._free(self.liveness.after[expr], expr in self._ends_quietly)
        if not cells:
            return expr
        result = Local(expr.span, expr.type, UNNAMED)
        return _let(result, expr, _disposing(cells, Use(expr.span, expr.type, result)))

    def _operation(self, site: Application) -> Walk[None]:
        args = []
        for arg in site.args:
            args.append((yield self._visit(arg)))
        if isinstance(site, Construct):
            site.cell, site.fields = (None, args) if site.cell is None else (args[0], args[1:])
        else:
            site.args = args
        self._gone |= self.liveness.destroyed.get(site, 0)
        if not _only_builds(site):
            self._after_recursion = isinstance(site, Call) and site.function in self.group

    def _branches(self, expr: If | Match) -> Walk[None]:
        first, branches = fork(expr)
        first = yield self._visit(first, is_tested=True)
        start = self._waiting, self._gone, self._after_recursion and _only_builds(expr)
        waiting, gone, after_recursion, bodies = self._waiting, 0, False, []
        for pattern, branch in branches:
            self._waiting, self._gone, self._after_recursion = start
            if pattern is not None:
                self._bind(pattern)
            cells = self._free(self.liveness.before[branch], branch in self._starts_quietly)
            bodies.append(_disposing(cells, (yield self._visit(branch))))
            waiting, gone = waiting & self._waiting, gone | self._gone
            after_recursion |= self._after_recursion
        self._waiting, self._gone, self._after_recursion = waiting, gone, after_recursion
        if isinstance(expr, If):
            expr.condition, (expr.yes, expr.no) = first, bodies
        else:
            expr.scrutinee = first
            for arm, body in zip(expr.arms, bodies, strict=True):
                arm.body = body

    def _bind(self, pattern: Pattern) -> None:
        for cell in self.supply.bound[pattern]:
            extent = self.liveness.extents[cell]
            self._gone &= ~extent.own
            if extent.params <= self.owned:
                self._waiting |= 1 << cell.number

    def _free(self, live: int, is_quiet: bool) -> list[LeftOutCell]:
        """The cells to dispose of here. None, if a recursive call would then need the stack."""
        if is_quiet and self._after_recursion:
            return []
        cells: list[LeftOutCell] = []
        misses = 0
        for cell in self.supply.in_order(self._waiting):
            if misses == MISSES or not self._allowance:
                break
            extent = self.liveness.extents[cell]
            if extent.own & self._gone:
                self._waiting ^= 1 << cell.number
                misses += 1
            elif extent.reach & live:
                misses += 1
            else:
                self._waiting ^= 1 << cell.number
                self._gone |= extent.reach
                self._allowance -= 1
                cells.append(cell)
        self.freed.update(cells)
        return cells


def _only_builds(expr: Expr) -> bool:
    """Whether `expr`'s own step may follow a call, and leave that call its constant stack."""
    match expr:
        case Operation():
            return expr.primitive is NEW
        case Match():
            return len(expr.arms) == 1 and not isinstance(expr.arms[0].pattern, Destructure)
        case Call() | If():
            return False
        case Number() | Use() | Construct():
            return True
        case _:
            assert_never(expr)


def _let(pattern: Pattern, value: Expr, body: Expr) -> Match:
    return Match(body.span, body.type, value, [Arm(pattern, body)])


def _disposing(cells: list[LeftOutCell], body: Expr) -> Expr:
    for cell in reversed(cells):
        span = cell.pattern.span
        call = Operation(span, N, DISPOSE, [Use(span, CELL, cell.local)], left_out=True)
        body = _let(Wildcard(span, N), call, body)
    return body
