"""Numbers as words. A constant in the IR is a word, read as signed, whatever it stands for.

-1 at I8 is -1      255 at U8 is 255      2^64 - 1 at U64 is -1      1.0 at F32 is 0x3f800000
"""

from _struct import Struct

from lfpl.core.primitives import COMPARISONS, EQUAL, UNEQUAL, Comparison
from lfpl.core.scalars import I64, Scalar

# The least and the greatest.
Interval = tuple[int, int]

_FORMATS = {32: (Struct("<f"), Struct("<I")), 64: (Struct("<d"), Struct("<q"))}


def bounds_of(scalar: Scalar) -> Interval | None:
    """Those of an integer type's words, if it has not all words."""
    return None if scalar.is_float or scalar.bits == 64 else (scalar.smallest, scalar.largest)


def word_of(value: float, scalar: Scalar) -> int:
    if not scalar.is_float:
        return I64.wrapped(int(value))
    real, bits = _FORMATS[scalar.bits]
    return int(bits.unpack(real.pack(value))[0])


def value_of(word: int, scalar: Scalar) -> float:
    """Only the low bits count, so that any word has a value on a path that no run takes."""
    if not scalar.is_float:
        return scalar.wrapped(word)
    real, bits = _FORMATS[scalar.bits]
    return float(real.unpack(bits.pack(word if scalar.bits == 64 else word % (1 << 32)))[0])


def compared(test: Comparison) -> Scalar:
    """N, U64, Bits(64), F32 or F64."""
    scalar = test.params[0].scalar
    assert scalar
    return scalar


def word_test(test: Comparison) -> Comparison:
    """Integers of any type are equal just when their words are."""
    is_of_words = test.name in (EQUAL.name, UNEQUAL.name) and not compared(test).is_float
    return COMPARISONS[test.name] if is_of_words else test


def passes(test: Comparison, left: int, right: int) -> bool:
    scalar = compared(test)
    return test.holds(value_of(left, scalar), value_of(right, scalar))
