"""The parts of Python values, and the types that they must have.

`number`, `elements` and `items` say what may stand for a number, a list and an array, on every
engine: the C code takes `int`, `float`, `list` and `tuple` by itself, and asks them about the rest.
"""

import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from operator import index
from typing import Any

from lfpl.core.builtins import BYTES, U8
from lfpl.core.scalars import INFINITY, Decimal, Scalar
from lfpl.core.types import Applied, Type
from lfpl.values.arrays import ArrayList, Mut
from lfpl.values.data import Data
from lfpl.values.run import DEFAULT_HEAP_BYTES

# A part takes a word at least, so more would not fit in the default heap.
MOST_PARTS = DEFAULT_HEAP_BYTES // 8


class FloatName(Data):
    """`inf` or `nan` in a text, where the program has a constructor of that name too."""

    __slots__ = ()


class FieldTypes(dict[Applied, dict[str, tuple[Type, ...]]]):
    """For a type, its constructors' names and their fields' types, worked out when first needed."""

    def __missing__(self, type: Applied) -> dict[str, tuple[Type, ...]]:
        found = self[type] = {each.name: type.fields(each) for each in type.datatype.constructors}
        return found


def is_masked(value: object) -> bool:
    """Whether NumPy hides any of the value, which its buffer and `__index__` would still show."""
    masked = sys.modules.get("numpy.ma")
    return masked is not None and isinstance(value, masked.MaskedArray) and masked.is_masked(value)


def integer(value: Any) -> int:
    """The integer that the value stands for, or a TypeError."""
    if is_masked(value):
        raise TypeError("the value is masked")
    try:
        return index(value)
    except TypeError:
        # NumPy's truth values have no `__index__`, though an array of them gives Python's.
        with suppress(ValueError, BufferError), memoryview(value) as view:
            if view.ndim == 0 and view.format == "?":
                return int(bool(value))
        raise


def real(value: Any) -> float | None:
    """The value, if it is a float of some kind."""
    if isinstance(value, float):
        return value
    if isinstance(value, FloatName):
        return float(value.name)
    if not hasattr(value, "__float__") or isinstance(value, int) or is_masked(value):
        return None
    from numbers import Integral, Real

    if isinstance(value, Real):
        return None if isinstance(value, Integral) else float(value)
    stored = stored_as(value)
    return float(value) if stored and stored[0].is_float and not stored[1] else None


def number(value: Any, scalar: Scalar) -> Any:
    """What the value stands for at this type, or a TypeError or an OverflowError."""
    given = real(value) if scalar.is_float else None
    if given is None:
        given = integer(value)
    if not scalar.holds(given) or (isinstance(given, Decimal) and abs(given) == INFINITY):
        raise OverflowError("the number is out of range")
    return scalar.of(given)


def stored_as(value: Any) -> tuple[Scalar, int] | None:
    """Of a buffer of numbers: their type, and how many dimensions it has."""
    if isinstance(value, list | tuple | int):
        return None
    from lfpl.boundary.buffers import Rows, format_of

    value = value.buffer if isinstance(value, Mut) else value
    with suppress(TypeError, ValueError, BufferError):
        view = value.flat if isinstance(value, Rows) else memoryview(value)
        if format := format_of(view):
            return format.scalar, len(value.shape) if isinstance(value, Rows) else view.ndim
    return None


def elements(value: Any) -> Sequence[Any] | None:
    """The elements of a sequence or a buffer. None if the value can't stand for a list.

    A buffer of numbers gives a `memoryview`, or rows of those.
    """
    if isinstance(value, list | tuple | range):
        return value
    if isinstance(value, str | Mapping) or getattr(value, "ndim", 1) == 0:
        return None
    from lfpl.boundary.buffers import Rows, flattened, format_of, shaped

    if isinstance(value, Rows):
        return value
    with suppress(TypeError, ValueError, BufferError):
        if not is_masked(value) and (format := format_of(view := memoryview(value))):
            return shaped(flattened(view, format), view.shape) if view.shape else None
    if hasattr(value, "__getitem__"):
        with suppress(TypeError, LookupError, ValueError, NotImplementedError):
            return list(value)
    return None


def array_elements(value: Any, type: Type) -> Sequence[Any] | None:
    """As `elements`, for an array of this type. They are not checked."""
    if isinstance(value, str) and type is BYTES:
        with suppress(UnicodeError):
            # A name from the system may hold bytes that are no UTF-8, and this gives them back.
            return memoryview(value.encode("utf-8", "surrogateescape"))
    return elements(value.buffer if isinstance(value, Mut) else value)


def items(value: Any, type: Applied) -> Sequence[Any]:
    """The elements for an array, or a TypeError or an OverflowError.

    Numbers are checked, and come as a `memoryview` at their own type, which may be the caller's.
    """
    found, scalar = array_elements(value, type), type.args[0].scalar
    if found is None:
        raise TypeError("the value is no array")
    from array import array

    from lfpl.boundary.buffers import Rows, code_of, converted

    if isinstance(found, Rows):
        found = found.converted(type.args[0]) or found
    if not scalar:
        return found
    if not isinstance(found, memoryview):
        if len(found) > MOST_PARTS:
            raise OverflowError("the sequence is too long")
        are_ready = isinstance(found, range) and not scalar.is_float
        numbers = found if are_ready else (number(each, scalar) for each in found)
        found = memoryview(array(code_of(scalar), numbers))
    return converted(found, scalar)


def array_of(values: Iterable[Any], element: Type) -> Any:
    """How an array of these comes back to Python."""
    if element is U8:
        return bytes(values)
    if not element.scalar:
        return ArrayList(values)
    from array import array

    from lfpl.boundary.buffers import code_of

    return array(code_of(element.scalar), values)
