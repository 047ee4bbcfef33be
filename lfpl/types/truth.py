"""Drops the `!= 0` that `&&` and `||` put around their right side, where it is already 1 or 0.

That makes the call in `h == x || member(x, t)` a tail call.
"""

from collections.abc import Iterable, Sequence
from typing import assert_never

from lfpl.core.primitives import Comparison, Ordering
from lfpl.core.traverse import tails
from lfpl.core.tree import Call, Construct, Expr, Function, If, Number, Operation, Use

# The `if` that stands for `&&` or `||`, and its branch `right != 0`.
Connective = tuple[If, Operation]


def drop_needless_tests(functions: Iterable[Function], connectives: Sequence[Connective]) -> None:
    if not connectives:
        return
    callers: dict[Function, list[Function]] = {}
    pending = []
    for function in functions:
        callees = _truth_rests_on(function.body)
        if callees is None:
            pending.append(function)
        for callee in callees or ():
            callers.setdefault(callee, []).append(function)
    numeric = set()
    while pending:
        function = pending.pop()
        numeric.add(function)
        pending += callers.pop(function, ())
    # Outermost first, so that no look goes further than the next test.
    for choice, test in reversed(connectives):
        right = test.args[0]
        callees = _truth_rests_on(right)
        if callees is not None and numeric.isdisjoint(callees):
            if choice.yes is test:
                choice.yes = right
            else:
                choice.no = right


def _truth_rests_on(expr: Expr) -> list[Function] | None:
    """`expr` is 1 or 0 if these functions' results are. None if it may be another number."""
    callees = []
    for end in tails(expr):
        match end:
            case Call() if not end.function.is_placeholder:
                callees.append(end.function)
            case Number(value=0 | 1) | Operation(primitive=Comparison() | Ordering()):
                pass
            case Number() | Use() | Call() | Operation() | Construct():
                return None
            case _:
                assert_never(end)
    return callees
