"""The table of scalars: the types whose value is one number.

A pass that cares whether a type is a scalar asks `type.scalar`, and finds the rest in its row. It
names `N` only where the language does: for a truth value, and for a type that is left open.
"""

from _struct import Struct
from collections.abc import Sequence
from enum import Enum

from lfpl.record import record

INFINITY = float("inf")
_SINGLE = Struct("f")
_SINGLE_DIGITS = 24


class Kind(Enum):
    """The scalars that a type variable may stand for. The value is its word after `where`."""

    NUMBER = "number"
    INTEGER = "integer"
    FLOAT = "float"

    def admits(self, scalar: "Scalar | None") -> bool:
        return scalar is not None and self in (Kind.NUMBER, scalar.kind)

    def implies(self, other: "Kind") -> bool:
        return other in (self, Kind.NUMBER)


class Decimal(float):
    """The F64 that is nearest to some digits. To round it again could miss the nearest F32."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text

    def single(self) -> float:
        lower, upper = (to_single(self * (1 + nudge)) for nudge in (-(2**-52), 2**-52))
        if lower == upper:
            return lower
        from decimal import Decimal as Exact

        exact, near = Exact(self.text), Exact(float(self))
        is_halfway = (lower + upper) / 2 == self or abs(self) == 2.0**128 - 2.0**103
        if exact == near or not is_halfway:
            return to_single(self)
        return upper if exact.copy_abs() > near.copy_abs() else lower


def to_single(value: float) -> float:
    """The nearest F32."""
    try:
        return _SINGLE.unpack(_SINGLE.pack(value))[0]  # type: ignore[no-any-return]
    except OverflowError:
        return INFINITY if value > 0 else -INFINITY


@record
class Scalar:
    """One row. `c_type` is its name in a C header. In Python a value is an `int` or a `float`.

    `smallest`, `largest`, `nearest` and `wrapped` are for integers.
    """

    name: str
    bits: int
    signed: bool
    c_type: str
    is_float: bool = False

    @property
    def kind(self) -> Kind:
        return Kind.FLOAT if self.is_float else Kind.INTEGER

    @property
    def smallest(self) -> int:
        return -(1 << self.bits - 1) if self.signed else 0

    @property
    def largest(self) -> int:
        return (1 << self.bits - self.signed) - 1

    def holds(self, value: float) -> bool:
        """Of a float type: whether a finite value stays finite."""
        if self.is_float:
            return abs(self.of(value)) != INFINITY or abs(value) == INFINITY
        return self.smallest <= value <= self.largest

    def of(self, value: float) -> float:
        """A literal or an exact result at this type: a float is rounded, once."""
        if not self.is_float:
            return value
        if isinstance(value, int):
            if value.bit_length() <= _SINGLE_DIGITS:
                return float(value)
            if value.bit_length() > 1024:
                return INFINITY if value > 0 else -INFINITY
            value = Decimal(str(value))
        if self.bits == 64:
            return float(value)
        return value.single() if isinstance(value, Decimal) else to_single(value)

    def nearest(self, value: int) -> int:
        return max(self.smallest, min(value, self.largest))

    def wrapped(self, value: int) -> int:
        """The value with the same low bits."""
        return (value - self.smallest) % (1 << self.bits) + self.smallest

    def holds_all(self, values: Sequence[int]) -> bool:
        return not values or (self.smallest <= min(values) and max(values) <= self.largest)


def _unsigned(name: str, bits: int) -> Scalar:
    return Scalar(name, bits, False, f"uint{max(8, 1 << (bits - 1).bit_length())}_t")


I64 = Scalar("N", 64, True, "int64_t")

SCALARS = (
    I64,
    *(Scalar(f"I{bits}", bits, True, f"int{bits}_t") for bits in (8, 16, 32)),
    *(_unsigned(f"U{bits}", bits) for bits in (8, 16, 32, 64)),
    Scalar("F32", 32, True, "float", is_float=True),
    Scalar("F64", 64, True, "double", is_float=True),
    *(_unsigned(f"Bits({bits})", bits) for bits in range(1, 65)),
)
