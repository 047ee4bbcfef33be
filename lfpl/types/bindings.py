"""Writes the `let`s and tuples that statements are translated to."""

from collections.abc import Sequence
from functools import reduce

from lfpl.core.builtins import NOTHING, TENSOR, TENSOR_PAIR, UNIT
from lfpl.core.primitives import Primitive
from lfpl.core.tree import Arm, Construct, Destructure, Expr, Local, Match, Operation, Pattern, Use
from lfpl.core.types import Type
from lfpl.diagnostics.source import Span
from lfpl.record import record

Let = tuple[Pattern, Expr]


@record
class Sequel:
    """`let pattern = ... in rest`. One that `is_small` may be written once for each path."""

    pattern: Pattern
    rest: Expr
    is_small: bool = False

    def after(self, value: Expr) -> Expr:
        return let(self.pattern, value, self.rest)


def use(local: Local, span: Span | None = None) -> Use:
    return Use(span or local.span, local.type, local)


def operate(span: Span, type: Type, primitive: Primitive, *args: Expr) -> Operation:
    return Operation(span, type, primitive, list(args))


def nothing(span: Span) -> Expr:
    return Construct(span, UNIT, NOTHING, None, [])


def paired(left: Pattern, right: Pattern) -> Destructure:
    return Destructure(left.span, TENSOR(left.type, right.type), TENSOR_PAIR, None, [left, right])


def tuple_pattern(parts: Sequence[Pattern]) -> Pattern:
    """It nests to the right, as `a ** b ** c` does."""
    return reduce(lambda right, left: paired(left, right), reversed(parts))


def tuple_of(variables: Sequence[Local], span: Span) -> Expr:
    def pair(right: Expr, left: Expr) -> Expr:
        return Construct(span, TENSOR(left.type, right.type), TENSOR_PAIR, None, [left, right])

    parts: list[Expr] = [use(each) for each in reversed(variables)]
    return reduce(pair, parts) if parts else nothing(span)


def lets(bindings: Sequence[Let], rest: Expr) -> Expr:
    for pattern, value in reversed(bindings):
        rest = let(pattern, value, rest)
    return rest


def let(pattern: Pattern, value: Expr, rest: Expr) -> Expr:
    """A call whose result is only given back stays a tail call."""
    if _spells(pattern, rest):
        return value
    if isinstance(value, Construct) and value.type is UNIT and not isinstance(pattern, Local):
        return rest
    return Match(value.span, rest.type, value, [Arm(pattern, rest)])


def _spells(pattern: Pattern, expr: Expr) -> bool:
    """Whether `expr` only puts together again what `pattern` takes apart."""
    while isinstance(pattern, Destructure) and pattern.constructor is TENSOR_PAIR:
        if not isinstance(expr, Construct) or expr.type is not pattern.type:
            return False
        if not isinstance(left := expr.fields[0], Use) or left.local is not pattern.fields[0]:
            return False
        pattern, expr = pattern.fields[1], expr.fields[1]
    if pattern.type is UNIT and isinstance(expr, Construct):
        return expr.type is UNIT
    return isinstance(expr, Use) and expr.local is pattern
