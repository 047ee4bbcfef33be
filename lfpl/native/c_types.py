"""The C types of variables. A word may be held at any that has room for it, and keeps its bits."""

from lfpl.core.builtins import SCALAR_TYPES
from lfpl.core.scalars import I64, INFINITY, Scalar
from lfpl.ir.words import value_of, word_of
from lfpl.native.text import number

WORD = "Word"
FLOATS = ("float", "double")


def c_type(scalar: Scalar) -> str:
    return WORD if scalar is I64 else scalar.c_type


# The scalar that has all the values of each type.
WIDEST = {
    c_type(scalar): scalar
    for name, type in SCALAR_TYPES.items()
    if (scalar := type.scalar) and not name.startswith("Bits")
}


def is_partial(scalar: Scalar) -> bool:
    """Whether its C type has more bits than it has."""
    return scalar.bits < WIDEST[c_type(scalar)].bits


def has_room(type: str, word: int) -> bool:
    scalar = WIDEST[type]
    if scalar.bits == I64.bits:
        return True
    return 0 <= word < 1 << scalar.bits if scalar.is_float else scalar.holds(word)


def converted(value: str, given: str, wanted: str) -> str:
    """The same word at another type, or its low bits. A cast must be able to take `value`."""
    if given == wanted:
        return value
    if given in FLOATS:
        return converted(f"{given.upper()}_BITS({value})", WORD, wanted)
    if wanted in FLOATS:
        return f"AS_{wanted.upper()}({converted(value, given, WORD)})"
    return f"({wanted}){value}"


def literal(word: int, type: str) -> str:
    scalar = WIDEST[type]
    value = value_of(word, scalar)
    if not scalar.is_float:
        return number(int(value)) if scalar.signed else f"{value}u"
    if abs(value) < INFINITY and word_of(value, scalar) == word:
        return repr(value) + "f" * (type == "float")
    return converted(number(word), WORD, type)
