"""The Python objects that stand for an array, where `bytes` and `array.array` won't do."""

from typing import Any


class ArrayList(list[Any]):
    """An array of anything but numbers. It is a `list` that remembers its type when passed back."""

    __slots__ = ()


class Mut:
    """A caller's buffer that a call may overwrite."""

    __slots__ = ("buffer",)

    def __init__(self, buffer: Any) -> None:
        self.buffer = buffer

    def __repr__(self) -> str:
        return f"lfpl.mut({self.buffer!r})"


def mut(buffer: Any) -> Mut:
    """Have a `mut` parameter update a buffer, such as a NumPy array, in place."""
    return Mut(buffer)
