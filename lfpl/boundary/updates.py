"""`lfpl.mut`: checks the buffers that a call may overwrite, and gives them their last values.

An engine gets a `Mut` of plain numbers. If it has left its result in that very memory, it gives the
`Mut` back in the result's place. Whatever else it gives there is copied to the caller's buffer.
"""

from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

from lfpl.boundary._buffers import overlap, overwrite
from lfpl.boundary.arguments import argument_name, parameter_types
from lfpl.boundary.buffers import Format, code_of, flattened, format_of, shaped
from lfpl.boundary.fields import is_masked
from lfpl.core.tree import Function
from lfpl.core.types import Applied, Type
from lfpl.diagnostics.errors import ArgumentError
from lfpl.record import record
from lfpl.values.arrays import Mut
from lfpl.values.data import Data
from lfpl.values.run import DEFAULT_HEAP_BYTES

_WITHOUT = "pass it without `lfpl.mut`, and take its last value from the result"


@record
class _Target:
    """A caller's buffer. The `view` keeps it from being resized."""

    buffer: Any
    view: memoryview
    format: Format


class Updates:
    """The arguments of one call, some of which are `Mut`."""

    def __init__(self, function: Function, values: Sequence[object]) -> None:
        self.function, self.values = function, list(values)
        self.targets: dict[int, _Target] = {}
        for position, value in enumerate(values[: len(function.params)]):
            if isinstance(value, Mut):
                self.targets[position] = self.target(position, value.buffer)
        self.check_apart()
        for position, target in self.targets.items():
            flat = flattened(target.view, target.format)
            is_callers = target.view.c_contiguous and not target.format.is_swapped
            numbers = flat if is_callers else flat.toreadonly()
            self.values[position] = Mut(shaped(numbers, target.view.shape or ()))

    @property
    def cells(self) -> int:
        """How many of the arguments' cells may be the caller's, and so can't be freed."""
        return sum(len(target.view) for target in self.targets.values())

    def target(self, position: int, buffer: Any) -> _Target:
        if position not in self.function.mutable:
            raise self.error(position, "it is no `mut` parameter, so pass it without `lfpl.mut`")
        try:
            view = memoryview(buffer)
        except (TypeError, ValueError, BufferError):
            kind = type(buffer).__name__
            cause = f"`lfpl.mut` takes a buffer of numbers, not a Python `{kind}`: {_WITHOUT}"
            raise self.error(position, cause) from None
        format = format_of(view)
        if not format or not view.ndim or format.code in "?e" or is_masked(buffer):
            cause = f"this buffer is no plain array of integers, F32 or F64: {_WITHOUT}"
        elif view.readonly:
            cause = "this buffer is read-only"
        elif _may_overlap_itself(view):
            cause = "the elements of this buffer overlap each other"
        elif view.nbytes > DEFAULT_HEAP_BYTES and not view.c_contiguous:
            cause = "this buffer has gaps, and is too large to copy"
        else:
            return _Target(buffer, view, format)
        raise self.error(position, cause)

    def check_apart(self) -> None:
        for other, value in enumerate(self.values[: len(self.function.params)]):
            for view in _buffers_in(value):
                for position, target in self.targets.items():
                    if position != other and overlap(target.view, view):
                        name = self.function.params[other].name
                        cause = f"it overlaps argument {other + 1} (`{name}`): pass a copy of one"
                        raise self.error(position, cause)

    def check_types(self, type_args: Sequence[Type]) -> None:
        """A buffer must be able to hold whatever the function leaves in it."""
        types = parameter_types(self.function, type_args)
        for position, target in self.targets.items():
            element, depth = types[position], 0
            while isinstance(element, Applied) and element.is_array:
                element, depth = element.args[0], depth + 1
            if not element.scalar or not depth:
                raise self.error(position, f"no buffer can hold `{types[position]}`: {_WITHOUT}")
            if (code_of(element.scalar), depth) != (target.format.code, target.view.ndim):
                found = "Array(" * target.view.ndim + target.format.scalar.name
                cause = f"expected `{types[position]}`, found a buffer that holds "
                raise self.error(position, f"{cause}`{found}{')' * target.view.ndim}`")

    def finish(self, result: Any) -> Any:
        """Update the buffers, and give the result with each in the place of its last value."""
        mutable = self.function.mutable
        parts = []
        for _ in range(len(mutable) - self.function.gives_nothing):
            first, result = result
            parts.append(first)
        parts.append(result)
        # No buffer is written until all are known to fit.
        writes = []
        for at, position in enumerate(mutable, len(parts) - len(mutable)):
            if target := self.targets.get(position):
                if not isinstance(parts[at], Mut):
                    writes.append((target.view, self.packed(position, parts[at])))
                parts[at] = target.buffer
        for view, data in writes:
            overwrite(view, data)
        result = parts.pop()
        while parts:
            result = (parts.pop(), result)
        return result

    def packed(self, position: int, value: Any) -> Any:
        """The bytes that the buffer at `position` must get."""
        target, rows = self.targets[position], [value]
        for depth, length in enumerate(target.view.shape or ()):
            rows = list(chain.from_iterable(rows)) if depth else rows
            if wrong := [len(row) for row in rows if len(row) != length]:
                what = "a row of the buffer" if depth else "the buffer"
                cause = f"{what} has a length of {length}, but the function leaves {wrong[0]} there"
                raise self.error(position, f"{cause}: {_WITHOUT}")
        data = rows[0] if len(rows) == 1 else b"".join(rows)
        if target.format.is_swapped:
            data = array(target.format.code, data)
            data.byteswap()
        return data

    def error(self, position: int, cause: str) -> ArgumentError:
        return ArgumentError(f"{argument_name(self.function, position)}: {cause}")


def _may_overlap_itself(view: memoryview) -> bool:
    span = view.itemsize
    for stride, length in sorted(zip(map(abs, view.strides or ()), view.shape or (), strict=True)):
        if length > 1 and stride < span:
            return bool(view.nbytes)
        span += stride * (length - 1)
    return False


def _buffers_in(value: object) -> Iterator[memoryview]:
    pending, seen = [value], dict[int, object]()
    while pending:
        part: Any = pending.pop()
        if id(part) in seen:
            continue
        seen[id(part)] = part
        if isinstance(part, Mut):
            pending.append(part.buffer)
        elif isinstance(part, Data):
            pending += part.fields
        elif isinstance(part, list | tuple):
            if not set(map(type, part)) <= {int, float}:
                pending += part
        else:
            with suppress(TypeError, ValueError, BufferError):
                yield memoryview(part)
