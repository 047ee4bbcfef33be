"""Loops count up, and potential pays only for what counts down: so a loop has a *gap* too.

    for i in 0..n { .. }        loop(i, n) = if i < n then { ..; loop(i + 1, n) }

Here the gap is `n - i`. It is one more integer parameter, which the guard shows to be at least 1,
and which the next round gets less 1. Where a limit is `len(a)`, the array stands for its length.
"""

from collections.abc import Iterator, Sequence

from lfpl.core.arrays import LENGTH, PASTE, PUT, STORE
from lfpl.core.builtins import N
from lfpl.core.primitives import ADD, AT_LEAST, AT_MOST, GREATER, LESS, SUBTRACT
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import UNNAMED, Expr, Local, Match, Number, Operation, Use
from lfpl.instances.instance import Instance

MOST_GAPS = 8
# A variable plus a constant. With no variable it is just the constant.
Sum = tuple[Local | None, int]
# The positions of the counter and of its limit, and a constant that is added to the limit.
Gap = tuple[int, int | None, int]


class Gaps:
    """Those of one instance, each with the variable that stands for it."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.variables: dict[Gap, Local] = {}
        self._positions = {param: at for at, param in enumerate(instance.function.params)}
        self._sums: dict[Local, Sum] = {}
        for expr in subexpressions(instance.function.body) if instance.function.host else ():
            if isinstance(expr, Match) and isinstance(name := expr.arms[0].pattern, Local):
                self._sums[name] = self._sum(expr.scrutinee) or (name, 0)
            elif isinstance(expr, Operation) and instance.primitive(expr) in (LESS, AT_MOST):
                self.add(self._between(*expr.args))
            elif isinstance(expr, Operation) and instance.primitive(expr) in (GREATER, AT_LEAST):
                self.add(self._between(*reversed(expr.args)))

    def add(self, gap: Gap | None) -> bool:
        if gap is None or gap in self.variables or len(self.variables) == MOST_GAPS:
            return False
        self.variables[gap] = Local(self.instance.function.span, N, UNNAMED)
        return True

    def difference(self, low: Expr, high: Expr | int) -> tuple[Local, int] | None:
        """`high - low`, as one of these gaps plus a constant."""
        start, end = self._sum(low), (None, high) if isinstance(high, int) else self._sum(high)
        if start and end and start[0] in self._positions:
            limit = None if end[0] is None else self._positions.get(end[0], -1)
            for gap, variable in self.variables.items():
                if gap[:2] == (self._positions[start[0]], limit):
                    return variable, end[1] - start[1] - gap[2]
        return None

    def passed(self, args: Sequence[Expr]) -> Iterator[Gap]:
        """Its gaps, as those of a function that is called with `args`."""
        roots = [each and each[0] for each in map(self._sum, args)]
        at = {self._positions[root]: at for at, root in enumerate(roots) if root in self._positions}
        for counter, limit, extra in list(self.variables):
            if counter in at and (limit is None or limit in at):
                yield at[counter], None if limit is None else at[limit], extra

    def _between(self, low: Expr, high: Expr) -> Gap | None:
        start, end = self._sum(low), self._sum(high)
        if not (start and end and start[0] in self._positions):
            return None
        if end[0] is None:
            return self._positions[start[0]], None, end[1] - start[1]
        if end[0] not in self._positions:
            return None
        return self._positions[start[0]], self._positions[end[0]], 0

    def _sum(self, expr: Expr) -> Sum | None:
        offset = 0
        while isinstance(expr, Operation):
            row = self.instance.primitive(expr)
            if row in (ADD, SUBTRACT) and isinstance(step := expr.args[1], Number):
                offset += int(step.value if row is ADD else -step.value)
            elif row not in (LENGTH, STORE, PUT, PASTE):
                return None
            expr = expr.args[0]
        if not ((type := self.instance.close(expr.type)) is N or type.is_array):
            return None
        if isinstance(expr, Use):
            root, more = self._sums.get(expr.local, (expr.local, 0))
            return root, offset + more
        return (None, offset + int(expr.value)) if isinstance(expr, Number) else None


def gaps_of(group: Sequence[Instance]) -> dict[Instance, Gaps]:
    """A round may pass through other parts of its loop, which then carry its gap along."""
    found = {instance: Gaps(instance) for instance in group}
    pending = [each for each in found.values() if each.variables]
    while pending:
        caller = pending.pop()
        for call, callee in caller.instance.callees.items():
            if callee in found and callee.function.host:
                added = [found[callee].add(gap) for gap in caller.passed(call.args)]
                pending += [found[callee]] * any(added)
    return found
