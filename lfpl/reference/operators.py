"""The operators on `N`: each takes two integers, and gives one or is stuck."""

import operator
from collections.abc import Callable

from lfpl.core.builtins import LARGEST, SMALLEST
from lfpl.diagnostics import faults
from lfpl.reference.state import Stuck


def _quotient(left: int, right: int) -> int:
    """Rounds toward zero, which Python's `//` does not."""
    if right == 0:
        raise Stuck(faults.DIVISION_BY_ZERO)
    size = abs(left) // abs(right)
    return size if (left < 0) == (right < 0) else -size


_EXACT: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _quotient,
    "%": lambda left, right: left - right * _quotient(left, right),
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


def operate(name: str, left: int, right: int) -> int:
    result = int(_EXACT[name](left, right))
    if not SMALLEST <= result <= LARGEST:
        raise Stuck(faults.OVERFLOW)
    return result
