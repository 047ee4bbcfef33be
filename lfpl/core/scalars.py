"""The table of scalars: the types whose value is one number.

A pass that cares whether a type is a scalar asks `type.scalar`, and finds the rest in its row. It
names `N` only where the language does: for a truth value, and for a type that is left open.
"""

from collections.abc import Sequence

from lfpl.record import record


@record
class Scalar:
    """One row. `c_type` is its name in a C header.

    A value takes one word whatever its width, and is read and printed in decimal.
    """

    name: str
    bits: int
    signed: bool
    c_type: str

    @property
    def smallest(self) -> int:
        return -(1 << self.bits - 1) if self.signed else 0

    @property
    def largest(self) -> int:
        return (1 << self.bits - self.signed) - 1

    def holds(self, value: int) -> bool:
        return self.smallest <= value <= self.largest

    def nearest(self, value: int) -> int:
        return max(self.smallest, min(value, self.largest))

    def holds_all(self, values: Sequence[int]) -> bool:
        return not values or (self.smallest <= min(values) and max(values) <= self.largest)


I64 = Scalar("N", 64, True, "int64_t")

SCALARS = (I64,)
