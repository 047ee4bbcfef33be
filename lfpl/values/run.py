"""What every engine is given beside the arguments, and what it gives back."""

from typing import TYPE_CHECKING, Any

from lfpl.record import as_dict, record

if TYPE_CHECKING:
    from lfpl.values.system import FileSystem

DEFAULT_HEAP_BYTES = 4 << 30
DEFAULT_STACK_BYTES = 1 << 30


@record
class Budget:
    """`heap` counts the cells in use beyond the arguments'. None allows DEFAULT_HEAP_BYTES.

    Unless it has `real_files`, they are in its `model` or a new one, and nothing real is touched.
    """

    heap: int | None = None
    stack: int = DEFAULT_STACK_BYTES
    real_files: bool = False
    model: "FileSystem | None" = None

    def files(self) -> "FileSystem":
        from lfpl.values.system import ModelSystem, RealSystem

        return RealSystem() if self.real_files else self.model or ModelSystem()


@record
class Run:
    """A call's result and its cost. The peak and the heap's bytes include the arguments' cells."""

    value: Any
    cells_allocated: int
    peak_cells: int
    heap_bytes: int
    stack_bytes: int
    seconds: float

    def __repr__(self) -> str:
        return f"Run({', '.join(f'{name}={each!r}' for name, each in as_dict(self).items())})"
