"""What a condition says about integer variables, and what a match leaves for its last arm."""

from collections.abc import Callable, Iterator
from typing import assert_never

from lfpl.core.builtins import N
from lfpl.core.primitives import (
    AT_LEAST,
    AT_MOST,
    EQUAL,
    GREATER,
    LESS,
    UNEQUAL,
    Comparison,
)
from lfpl.core.scalars import SCALARS
from lfpl.core.tree import (
    Call,
    Construct,
    Destructure,
    Expr,
    If,
    Local,
    Match,
    Number,
    Operation,
    Use,
    Wildcard,
)
from lfpl.core.types import Applied
from lfpl.instances.instance import Instance

# The least and the greatest value.
Range = tuple[int, int]
ANY: Range = min(row.smallest for row in SCALARS), max(row.largest for row in SCALARS)

# Each `&&` in a chain is an `if` that looks at all those before it.
MOST_CLAUSES = 50


def comparisons(
    instance: Instance, condition: Expr, holds: bool, origin: Callable[[Local], object]
) -> Iterator[tuple[Local, Comparison, Expr]]:
    """Comparisons of a variable that must be true, given whether `condition` holds."""
    pending = [(condition, holds)]
    for _ in range(MOST_CLAUSES):
        if not pending:
            return
        condition, holds = pending.pop()
        match condition:
            case Use():
                zero = Number(condition.span, condition.type, 0)
                yield condition.local, UNEQUAL if holds else EQUAL, zero
                if isinstance(named := origin(condition.local), (Operation, If)):
                    pending.append((named, holds))
            case If(no=Number(value=0)) if holds:
                pending += (condition.yes, True), (condition.condition, True)
            case If(yes=Number(value=1)) if not holds:
                pending += (condition.no, False), (condition.condition, False)
            case Operation(args=[left, right]) if test := _test_of_integers(instance, condition):
                operator = test if holds else test.negated
                if isinstance(right, Use):
                    yield right.local, operator.mirrored, left
                if isinstance(left, Use):
                    yield left.local, operator, right
                if isinstance(right, Number) and right.value == 0 and operator in (EQUAL, UNEQUAL):
                    pending.append((left, operator is UNEQUAL))
            case Number() | Call() | Operation() | Construct() | If() | Match():
                pass
            case _:
                assert_never(condition)


def _test_of_integers(instance: Instance, operation: Operation) -> Comparison | None:
    test = instance.primitive(operation)
    return test if isinstance(test, Comparison) and test.params[0] is N else None


def narrow(known: Range, operator: Comparison, other: Range) -> Range:
    """What is left of `known` for a number that stands in `operator` to one in `other`."""
    low, high = known
    if operator in (EQUAL, AT_LEAST, GREATER):
        low = max(low, other[0] + (operator is GREATER))
    if operator in (EQUAL, AT_MOST, LESS):
        high = min(high, other[1] - (operator is LESS))
    if operator is UNEQUAL and other[0] == other[1]:
        low, high = low + (low == other[0]), high - (high == other[0])
    return low, high


def leftover(match: Match) -> Destructure | None:
    """The pattern that a last `_` or name stands for, if only one constructor can reach it."""
    *above, last = [arm.pattern for arm in match.arms]
    if not above or isinstance(last, Destructure) or not isinstance(last.type, Applied):
        return None
    covered = {
        pattern.constructor
        for pattern in above
        if isinstance(pattern, Destructure)
        and all(isinstance(part, (Local, Wildcard)) for part in pattern.fields)
    }
    left = [each for each in last.type.datatype.constructors if each not in covered]
    if len(left) != 1:
        return None
    fields = [Wildcard(last.span, type) for type in last.type.fields(left[0])]
    return Destructure(last.span, last.type, left[0], None, list(fields))
