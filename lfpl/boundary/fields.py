"""The parts of Python values, and the types that they must have."""

from collections.abc import Mapping, Sequence
from typing import Any

from lfpl.core.types import Applied, Type


class FieldTypes(dict[Applied, dict[str, tuple[Type, ...]]]):
    """For a type, its constructors' names and their fields' types, worked out when first needed."""

    def __missing__(self, type: Applied) -> dict[str, tuple[Type, ...]]:
        found = self[type] = {each.name: type.fields(each) for each in type.datatype.constructors}
        return found


def elements(value: Any) -> Sequence[Any] | None:
    """The elements of a sequence or a buffer. None if the value can't stand for a list."""
    if isinstance(value, list | tuple | range):
        return value
    if isinstance(value, str | Mapping):
        return None
    try:
        view = memoryview(value)
        if view.ndim == 1:
            view[:1].tolist()  # Fails for a format that a memoryview can't index.
            return view
    except (TypeError, ValueError, NotImplementedError):
        pass
    if not (hasattr(value, "__len__") and hasattr(value, "__getitem__")):
        return None
    try:
        return list(value)
    except (TypeError, LookupError, ValueError, NotImplementedError):
        return None
