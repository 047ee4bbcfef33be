"""The operations on numbers of any type, and what each means.

    BY_NAME["+"]                is overloaded: A, A -> A
    BY_NAME["+"].at(U8, U8)     is a calculation: U8, U8 -> U8, with the code ADD

Generic code keeps the overloaded row, and `Instance.primitive` gives the one at its types.
"""

import operator
from collections.abc import Callable
from functools import cache

from lfpl.core.builtins import N
from lfpl.core.primitives import (
    OPERATORS,
    Calculation,
    Comparison,
    Ordering,
    Overloaded,
    Primitive,
    Undefined,
    quotient,
    remainder,
)
from lfpl.core.scalars import INFINITY, Kind, Scalar
from lfpl.core.types import Type, Variable
from lfpl.diagnostics import faults
from lfpl.record import replace

NAN = INFINITY - INFINITY
_Meaning = Callable[..., float]
_NUMBER, _INTEGER, _FLOAT = (Variable("A", kind) for kind in Kind)


def _overloaded(
    name: str,
    code: str,
    params: tuple[Type, ...],
    meaning: Callable[[Scalar, Scalar], _Meaning],
    result: Type | None = None,
) -> Overloaded:
    """`meaning` takes the scalars of the first operand and of the result."""
    aspects = (3,) * len(params)

    @cache
    def at(operand: Type, given: Type) -> Calculation:
        released = OPERATORS.get(name)
        if operand is N and isinstance(released, Calculation) and released.code == code:
            return released
        assert operand.scalar and given.scalar
        types = tuple(operand if each is params[0] else each for each in params)
        return Calculation(name, types, aspects, given, meaning(operand.scalar, given.scalar), code)

    return Overloaded(name, params, aspects, result or params[0], at)


def _checked(name: str, code: str, whole: _Meaning, real: _Meaning | None = None) -> Overloaded:
    return _overloaded(
        name, code, (_NUMBER, _NUMBER), lambda at, _: real if real and at.is_float else whole
    )


def _wrapping(name: str, code: str, exact: Callable[..., int], count: int = 2) -> Overloaded:
    return _overloaded(
        name, code, (_INTEGER,) * count, lambda at, _: lambda *args: at.wrapped(exact(*args))
    )


def _shift(name: str, code: str, exact: Callable[[int, int], int]) -> Overloaded:
    def meaning(at: Scalar, _: Scalar) -> _Meaning:
        def shifted(value: int, count: int) -> int:
            if not 0 <= count < at.bits:
                raise Undefined(faults.SHIFT)
            return at.wrapped(exact(value, count))

        return shifted

    return _overloaded(name, code, (_INTEGER, N), meaning)


def _conversion(_: Scalar, to: Scalar) -> _Meaning:
    def converted(value: float) -> float:
        if not (to.is_float or abs(value) < INFINITY):
            raise Undefined(faults.CONVERSION)
        if not to.holds(value := value if to.is_float else int(value)):
            raise Undefined(faults.CONVERSION)
        return value

    return converted


def _divide(left: float, right: float) -> float:
    from math import copysign

    return left / right if right else left * copysign(INFINITY, right)


def _as_c(name: str) -> _Meaning:
    """Where C gives NaN or an infinity, Python's `math` raises an error."""

    def meaning(*args: float) -> float:
        import math

        function: _Meaning = getattr(math, name)
        try:
            value = function(*args)
        except (ValueError, OverflowError) as error:
            if name in ("floor", "ceil"):
                return args[0]
            if isinstance(error, ValueError) and (args[0] or name == "fmod"):
                return NAN
            is_odd_power = name == "pow" and args[1] % 2 == 1
            sign = args[0] if is_odd_power else -1 if name == "log" else 1
            return math.copysign(INFINITY, sign)
        return math.copysign(value, args[0]) if name in ("floor", "ceil") else value

    return meaning


def _library(name: str, count: int = 1) -> Overloaded:
    """At F32 it is the F64 function's result, rounded."""
    return _overloaded(f"_{name}", name.upper(), (_FLOAT,) * count, lambda *_: _as_c(name))


ROWS = (
    _checked("+", "ADD", operator.add),
    _checked("-", "SUB", operator.sub),
    _checked("*", "MUL", operator.mul),
    _checked("/", "DIV", quotient, _divide),
    _checked("%", "MOD", remainder, _as_c("fmod")),
    _wrapping("+%", "WRAP_ADD", operator.add),
    _wrapping("-%", "WRAP_SUB", operator.sub),
    _wrapping("*%", "WRAP_MUL", operator.mul),
    _wrapping("|||", "OR", operator.or_),
    _wrapping("^^^", "XOR", operator.xor),
    _wrapping("&&&", "AND", operator.and_),
    _shift("<<<", "SHL", operator.lshift),
    _shift(">>>", "SHR", operator.rshift),
)
BY_NAME = {row.name: row for row in ROWS}

NEGATE = _overloaded("-", "NEG", (_NUMBER,), lambda *_: operator.neg)
INVERT = _wrapping("~~~", "NOT", operator.invert, 1)
CONVERT = _overloaded("as", "CONVERT", (_NUMBER,), _conversion, Variable("B", Kind.NUMBER))
TRUNCATE = _overloaded(
    "as%", "TRUNCATE", (_INTEGER,), lambda _, to: to.wrapped, Variable("B", Kind.INTEGER)
)

# Only `std` can name these. Each is the function of that name in C's math.h.
LIBRARY = (
    *map(_library, ("sqrt", "floor", "ceil", "exp", "log", "sin", "cos", "tan", "atan")),
    _library("pow", 2),
    _library("atan2", 2),
)


@cache
def comparison_at(test: Comparison, type: Type) -> Comparison:
    """N's own row serves each integer type whose values all are N's."""
    assert type.scalar
    is_like_n = not type.scalar.is_float and N.scalar and N.scalar.holds(type.scalar.largest)
    return test if is_like_n else replace(test, params=(type, type))


def settled(primitive: Primitive, operand: Type, result: Type) -> Primitive:
    """The row for these types of the first operand and of the result, as far as they are known."""
    if operand.scalar and isinstance(primitive, Ordering):
        return comparison_at(primitive.test, operand)
    if operand.scalar and result.scalar and isinstance(primitive, Overloaded):
        return primitive.at(operand, result)
    return primitive
