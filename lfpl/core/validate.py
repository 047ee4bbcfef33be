"""Checks what tree.py promises of a function. Tests run this after each pass that builds core."""

from collections.abc import Sequence
from typing import assert_never

from lfpl.core.builtins import CELL, N
from lfpl.core.primitives import Comparison
from lfpl.core.tree import (
    Application,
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
from lfpl.core.types import Applied, Type, Variable, bind_variables, substitute
from lfpl.walk import Walk, walk


class InvalidCore(AssertionError):
    """A pass has a bug."""


def validate(function: Function) -> None:
    """Every node stands in one place and is well typed, and every variable is in scope."""
    validator = _Validator()
    for param in function.params:
        walk(validator.pattern(param, param.type))
    walk(validator.expr(function.body, function.result))


def _require(holds: object, node: Expr | Pattern, problem: str) -> None:
    if not holds:
        raise InvalidCore(f"{node.span}: {type(node).__name__} {problem}")


class _Validator:
    def __init__(self) -> None:
        self.seen: set[Expr | Pattern] = set()
        self.scope: dict[Local, None] = {}

    def enter(self, node: Expr | Pattern, expected: Type) -> None:
        _require(node not in self.seen, node, "stands in two places")
        _require(node.type is expected, node, f"has type {node.type}, not {expected}")
        self.seen.add(node)

    def expr(self, expr: Expr, expected: Type) -> Walk[None]:
        self.enter(expr, expected)
        match expr:
            case Number():
                _check_number(expr)
            case Use():
                _require(expr.local in self.scope, expr, "is out of scope")
                _require(expr.local.type is expr.type, expr, "has not its variable's type")
            case Call(function=callee):
                _require(len(expr.type_args) == len(callee.variables), expr, "lacks types")
                given = dict(zip(callee.variables, expr.type_args, strict=True))
                yield from self.apply(expr, [p.type for p in callee.params], callee.result, given)
            case Operation(primitive=Comparison()) if expr.args[0].type.scalar:
                yield from self.apply(expr, [expr.args[0].type] * 2, N, {})
            case Operation(primitive=primitive):
                given = {}
                bind_variables(primitive.result, expr.type, given)
                for param, arg in zip(primitive.params, expr.args, strict=False):
                    bind_variables(param, arg.type, given)
                yield from self.apply(expr, primitive.params, primitive.result, given)
            case Construct():
                yield from self.apply(expr, _part_types(expr), expr.type, {})
            case If():
                yield self.expr(expr.condition, N)
                yield self.expr(expr.yes, expected)
                yield self.expr(expr.no, expected)
            case Match():
                _require(expr.arms, expr, "has no arm")
                yield self.expr(expr.scrutinee, expr.scrutinee.type)
                for arm in expr.arms:
                    outer = len(self.scope)
                    yield self.pattern(arm.pattern, expr.scrutinee.type)
                    yield self.expr(arm.body, expected)
                    while len(self.scope) > outer:
                        self.scope.popitem()
            case _:
                assert_never(expr)

    def apply(
        self,
        expr: Application,
        params: Sequence[Type],
        result: Type,
        given: dict[Variable, Type],
    ) -> Walk[None]:
        _require(len(expr.args) == len(params), expr, "has the wrong number of arguments")
        _require(substitute(result, given) is expr.type, expr, "has not its callee's result type")
        for arg, param in zip(expr.args, params, strict=True):
            yield self.expr(arg, substitute(param, given))

    def pattern(self, pattern: Pattern, expected: Type) -> Walk[None]:
        self.enter(pattern, expected)
        match pattern:
            case Local():
                self.scope[pattern] = None
            case Wildcard():
                pass
            case Number():
                _check_number(pattern)
            case Destructure():
                types = _part_types(pattern)
                _require(len(pattern.parts) == len(types), pattern, "has the wrong fields")
                for part, type in zip(pattern.parts, types, strict=True):
                    yield self.pattern(part, type)
            case _:
                assert_never(pattern)


def _check_number(number: Number) -> None:
    scalar = number.type.scalar
    _require(scalar and scalar.holds(number.value), number, "doesn't fit its type")


def _part_types(node: Construct | Destructure) -> list[Type]:
    constructor, type = node.constructor, node.type
    fits = isinstance(type, Applied) and type.datatype is constructor.datatype
    _require(fits, node, "has not its constructor's type")
    assert isinstance(type, Applied)
    return [*[CELL] * constructor.in_cell, *type.fields(constructor)]
