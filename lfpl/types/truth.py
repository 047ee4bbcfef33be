"""Drops the `!= 0` that `&&` and `||` put around their right side, where it is already 1 or 0.

That makes the call in `h == x || member(x, t)` a tail call.
"""

from collections.abc import Iterable, Sequence

from lfpl.core.builtins import COMPARISONS
from lfpl.core.tree import Call, Expr, Function, If, Match, Number, Operation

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
    pending = [expr]
    while pending:
        match expr := pending.pop():
            case If():
                pending += expr.yes, expr.no
            case Match():
                pending += [arm.body for arm in expr.arms]
            case Call():
                callees.append(expr.function)
            case Number(value=0 | 1):
                pass
            case _:
                if not (isinstance(expr, Operation) and expr.primitive.name in COMPARISONS):
                    return None
    return callees
