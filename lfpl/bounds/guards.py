"""What a condition says about integer variables."""

from collections.abc import Iterator

from lfpl.types.builtins import LARGEST, SMALLEST
from lfpl.types.tree import Expr, If, Local, Number, Primitive, Use

# The least and the greatest value.
Range = tuple[int, int]
ANY: Range = SMALLEST, LARGEST

NEGATED = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}
MIRRORED = {"==": "==", "!=": "!=", "<": ">", ">": "<", "<=": ">=", ">=": "<="}

# Each `&&` in a chain is an `if` that looks at all those before it.
MOST_CLAUSES = 50


def comparisons(condition: Expr, holds: bool) -> Iterator[tuple[Local, str, Expr]]:
    """Comparisons of a variable that must be true, given whether `condition` holds."""
    pending = [(condition, holds)]
    for _ in range(MOST_CLAUSES):
        if not pending:
            return
        condition, holds = pending.pop()
        match condition:
            case Use():
                yield (
                    condition.local,
                    "!=" if holds else "==",
                    Number(condition.span, condition.type, 0),
                )
            case If(no=Number(value=0)) if holds:
                pending += (condition.yes, True), (condition.condition, True)
            case If(yes=Number(value=1)) if not holds:
                pending += (condition.no, False), (condition.condition, False)
            case Primitive(args=[left, right]) if condition.builtin.name in NEGATED:
                operator = condition.builtin.name if holds else NEGATED[condition.builtin.name]
                if isinstance(right, Use):
                    yield right.local, MIRRORED[operator], left
                if isinstance(left, Use):
                    yield left.local, operator, right
                elif isinstance(right, Number) and right.value == 0 and operator in ("==", "!="):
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
