"""What a condition says about integer variables, and what a match leaves for its last arm."""

from collections.abc import Callable, Iterator

from lfpl.core.builtins import LARGEST, MIRRORED, SMALLEST
from lfpl.core.tree import Destructure, Expr, If, Local, Match, Number, Operation, Use, Wildcard
from lfpl.core.types import Applied

# The least and the greatest value.
Range = tuple[int, int]
ANY: Range = SMALLEST, LARGEST

NEGATED = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}

# Each `&&` in a chain is an `if` that looks at all those before it.
MOST_CLAUSES = 50


def comparisons(
    condition: Expr, holds: bool, origin: Callable[[Local], object]
) -> Iterator[tuple[Local, str, Expr]]:
    """Comparisons of a variable that must be true, given whether `condition` holds."""
    pending = [(condition, holds)]
    for _ in range(MOST_CLAUSES):
        if not pending:
            return
        condition, holds = pending.pop()
        match condition:
            case Use():
                zero = Number(condition.span, condition.type, 0)
                yield condition.local, "!=" if holds else "==", zero
                if isinstance(named := origin(condition.local), (Operation, If)):
                    pending.append((named, holds))
            case If(no=Number(value=0)) if holds:
                pending += (condition.yes, True), (condition.condition, True)
            case If(yes=Number(value=1)) if not holds:
                pending += (condition.no, False), (condition.condition, False)
            case Operation(args=[left, right]) if condition.primitive.name in NEGATED:
                operator = condition.primitive.name if holds else NEGATED[condition.primitive.name]
                if isinstance(right, Use):
                    yield right.local, MIRRORED[operator], left
                if isinstance(left, Use):
                    yield left.local, operator, right
                if isinstance(right, Number) and right.value == 0 and operator in ("==", "!="):
                    pending.append((left, operator == "!="))


def narrow(known: Range, operator: str, other: Range) -> Range:
    """What is left of `known` for a number that stands in `operator` to one in `other`."""
    low, high = known
    if operator in ("==", ">=", ">"):
        low = max(low, other[0] + (operator == ">"))
    if operator in ("==", "<=", "<"):
        high = min(high, other[1] - (operator == "<"))
    if operator == "!=" and other[0] == other[1]:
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
