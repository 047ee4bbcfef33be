"""The parts of Python values, and the types that they must have.

`integer` and `elements` say what may stand for a number and for a list, on every engine: the C code
takes `int`, `list` and `tuple` by itself, and asks them about the rest.
"""

import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from operator import index
from typing import Any

from lfpl.core.types import Applied, Type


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


def elements(value: Any) -> Sequence[Any] | None:
    """The elements of a sequence or a buffer. None if the value can't stand for a list."""
    if isinstance(value, list | tuple | range):
        return value
    if isinstance(value, str | Mapping) or getattr(value, "ndim", 1) == 0:
        return None
    with suppress(TypeError, ValueError, BufferError):
        if not is_masked(value) and (items := _in_buffer(memoryview(value))) is not None:
            return items
    if hasattr(value, "__getitem__"):
        with suppress(TypeError, LookupError, ValueError, NotImplementedError):
            return list(value)
    return None


def _in_buffer(view: memoryview) -> Sequence[Any] | None:
    if view.ndim != 1:
        return None
    # A memoryview can't index a format that names its byte order, as those of ctypes all do.
    order, code = view.format[:1], view.format[1:]
    if order in "<>=!" and len(code) == 1 and code in "?bBhHiIlLqQ":
        import struct

        if struct.calcsize(view.format) == view.itemsize:
            return struct.unpack(f"{order}{len(view)}{code}", view.tobytes())
    with suppress(NotImplementedError):
        view[:1].tolist()
        return view
    return None
