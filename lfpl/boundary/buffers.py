"""Takes a buffer of numbers in any layout, and gives them side by side, as this machine has them.

Nothing is copied or read if they are so already.
"""

from __future__ import annotations

import sys
from array import array
from collections.abc import Iterator, Sequence
from math import prod
from typing import Any

from lfpl.core.builtins import LIST, SCALAR_TYPES
from lfpl.core.scalars import INFINITY, Scalar
from lfpl.core.types import Applied, Type
from lfpl.record import record
from lfpl.values.run import DEFAULT_HEAP_BYTES

# By NumPy's letter for the kind, and the size. Truth values and half floats need converting.
_CODES = {
    **{("i", 1 << power): code for power, code in enumerate("bhiq")},
    **{("u", 1 << power): code for power, code in enumerate("BHIQ")},
    **{("f", 2 << power): code for power, code in enumerate("efd")},
    ("b", 1): "?",
}
_KINDS = {**dict.fromkeys("bhilqn", "i"), **dict.fromkeys("BHILQNc", "u"), "?": "b"}
_KINDS |= dict.fromkeys("efd", "f")
_SCALARS = dict(
    zip(
        "bhiqBHIQfd",
        ["I8", "I16", "I32", "N", "U8", "U16", "U32", "U64", "F32", "F64"],
        strict=True,
    )
)
_SCALARS |= {"e": "F32", "?": "N"}
_FOREIGN = ("<",) if sys.byteorder == "big" else (">", "!")


@record
class Format:
    """How a buffer stores a number. `code` is as in `struct`, with one letter for each type."""

    code: str
    is_swapped: bool

    @property
    def scalar(self) -> Scalar:
        found = SCALAR_TYPES[_SCALARS[self.code]].scalar
        assert found
        return found


def format_for(order: str, kind: str, size: int) -> Format | None:
    code = _CODES.get((kind, size))
    return Format(code, order in _FOREIGN and size > 1) if code else None


def format_of(view: memoryview) -> Format | None:
    """None unless the buffer holds plain numbers."""
    order, code = view.format[:-1], view.format[-1:]
    if order not in ("", "@", "=", "<", ">", "!"):
        return None
    return format_for(order, _KINDS.get(code, ""), view.itemsize)


def code_of(scalar: Scalar) -> str:
    """The `array.array` type code for an array of these."""
    kind = "f" if scalar.is_float else "i" if scalar.signed else "u"
    return _CODES[kind, max(8, 1 << (scalar.bits - 1).bit_length()) // 8]


class Rows(Sequence[Any]):
    """A buffer of several dimensions, whose numbers are `flat`. A row is made when it is needed."""

    def __init__(self, flat: memoryview, shape: tuple[int, ...], by_columns: bool) -> None:
        self.flat, self.shape, self.by_columns = flat, shape, by_columns
        self.step = prod(shape[1:])

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, at: Any) -> Any:
        count, step = self.shape[0], self.step
        if not 0 <= at < count:
            raise IndexError(at)
        row = self.flat[at::count] if self.by_columns else self.flat[at * step : (at + 1) * step]
        return row if len(self.shape) == 2 else Rows(row, self.shape[1:], self.by_columns)

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(self.shape[0]))

    @property
    def count_of_rows(self) -> int:
        """At every depth."""
        return sum(prod(self.shape[:depth]) for depth in range(1, len(self.shape)))

    def converted(self, row: Type) -> Rows | None:
        """All the numbers at once, if a `row` has as many dimensions as these. See `converted`."""
        for _ in self.shape[1:]:
            if not (isinstance(row, Applied) and (row.is_array or row.datatype is LIST)):
                return None
            row = row.args[0]
        if not row.scalar:
            return None
        return Rows(converted(self.flat, row.scalar), self.shape, self.by_columns)


def shaped(flat: memoryview, shape: tuple[int, ...], by_columns: bool = False) -> Any:
    if len(shape) > 1:
        return Rows(flat, shape, by_columns)
    return flat if shape else flat[0]


def flattened(view: memoryview, format: Format) -> memoryview:
    """All the numbers, row after row."""
    if view.c_contiguous and view.nbytes:
        return native(view.cast("B"), format)
    # Strides of zero let a few bytes stand for any number.
    if view.nbytes > DEFAULT_HEAP_BYTES:
        raise OverflowError("the buffer is too large to copy")
    return native(memoryview(view.tobytes()), format)


def native(data: memoryview, format: Format) -> memoryview:
    """The numbers in these bytes."""
    if format.code == "?":
        return memoryview(data.tobytes().translate(b"\0" + b"\1" * 255))
    if format.code == "e":
        from struct import iter_unpack

        halves = iter_unpack(f"{_FOREIGN[0] if format.is_swapped else '='}e", data)
        return memoryview(array("f", (half for (half,) in halves)))
    if not data or format.is_swapped:
        numbers = array(format.code)
        numbers.frombytes(data)
        numbers.byteswap()
        return memoryview(numbers)
    return data.cast(format.code)  # type: ignore[call-overload,no-any-return]


def converted(numbers: memoryview, scalar: Scalar) -> memoryview:
    """Native numbers at the scalar's type. TypeError or OverflowError if one doesn't fit that."""
    code, given = code_of(scalar), numbers
    if given.format != code:
        if len(given) * array(code).itemsize > DEFAULT_HEAP_BYTES:
            raise MemoryError
        # Through F64, a long integer would be rounded twice.
        is_long = code == "f" and given.format in "qQ"
        numbers = memoryview(array(code, map(scalar.of, given) if is_long else given))
        if code == "f" and given.format == "d" and _infinities(numbers) != _infinities(given):
            raise OverflowError("a number is too large for F32")
    if scalar.bits < 8 * numbers.itemsize and max(numbers, default=0) > scalar.largest:
        raise OverflowError("a number has too many bits")
    return numbers


def _infinities(numbers: memoryview) -> int:
    from operator import countOf

    return countOf(map(abs, numbers), INFINITY)
