"""What is printed, and how tightly each thing holds together, which settles its parentheses."""

from enum import IntEnum

from lfpl.parse import syntax
from lfpl.parse.grammar.operators import COMPARISONS
from lfpl.parse.syntax import Expr, Pattern, TypeExpr
from lfpl.record import record


@record
class FieldType:
    label: syntax.Name
    type: TypeExpr


@record
class Dots:
    """`..base` in a record, or `..` in its pattern."""

    base: Expr | None


Node = Expr | Pattern | TypeExpr | syntax.FieldValue | syntax.FieldPattern | FieldType | Dots


class Level(IntEnum):
    """What reaches as far right as it can is loosest, so as an operand it always gets parentheses.

    An operation on bits counts as looser than it is, since languages disagree on where it stands.
    """

    LOOSEST = 0
    PAIR = 1
    OR = 2
    AND = 3
    NOT = BITS = 4
    COMPARISON = 5
    CONS = 6
    SUM = AS = 7
    PRODUCT = 8
    CONVERSION = 9
    NEGATIVE = 10
    ATOM = 11


_OPERATORS = {
    "||": Level.OR,
    "&&": Level.AND,
    **dict.fromkeys(("|||", "^^^", "&&&", "<<<", ">>>"), Level.BITS),
    **dict.fromkeys(COMPARISONS, Level.COMPARISON),
    **dict.fromkeys(("+", "-", "+%", "-%"), Level.SUM),
    **dict.fromkeys(("*", "/", "%", "*%"), Level.PRODUCT),
}


def level_of(node: Node) -> Level:
    match node:
        case syntax.OrPattern() | syntax.Assignment() | syntax.Leave():
            return Level.LOOSEST
        case syntax.Conversion():
            return Level.CONVERSION
        case syntax.ConsExpr() | syntax.ConsPattern():
            return Level.CONS
        case syntax.AsPattern():
            return Level.AS
        case syntax.TypePair() | syntax.Pair(operator="**") | syntax.PairPattern(operator="**"):
            return Level.PAIR
        case syntax.Binary(operator=operator):
            return _OPERATORS[operator]
        case syntax.Unary(operator=operator) if not operator.endswith("ref"):
            return Level.NOT if operator == "not" else Level.NEGATIVE
    return Level.LOOSEST if has_body(node) else Level.ATOM


def has_body(node: Node) -> bool:
    kinds = syntax.Let, syntax.IfExpr, syntax.MatchExpr, syntax.Lambda, syntax.While, syntax.For
    return isinstance(node, kinds)


def would_take_else(expr: Expr) -> bool:
    """Whether it ends in an `if` that has none."""
    while True:
        match expr:
            case syntax.IfExpr(no=None):
                return True
            case syntax.MatchExpr(arms=arms):
                expr = arms[-1].body
            case (
                syntax.IfExpr(no=last)
                | syntax.Let(body=last)
                | syntax.Lambda(body=last)
                | syntax.Assignment(value=last)
                | syntax.Leave(value=last)
            ) if last is not None:
                expr = last
            case _:
                return False
