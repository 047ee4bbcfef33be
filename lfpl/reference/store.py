"""All that the two semantics disagree on: what cells and arrays are, and what writing does."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

from lfpl.core.types import Constructor, Type
from lfpl.reference.state import HOLE, Array, ArrayBlock, Value, corrupt


class Store(ABC):
    """No method sees a lent link, and every index is in range."""

    def start(self, argument_cells: int) -> None:  # noqa: B027
        """The arguments are built, and the call begins."""

    @abstractmethod
    def new(self) -> Value:
        """A cell that nothing else has."""

    @abstractmethod
    def dispose(self, cell: Value) -> None:
        """Give a cell back."""

    @abstractmethod
    def construct(
        self, cell: Value, type: Type, constructor: Constructor, fields: Sequence[Value]
    ) -> Value:
        """The value of a constructor that lives in a cell."""

    @abstractmethod
    def destruct(self, value: Value) -> tuple[Value, Constructor | None, Sequence[Value]]:
        """The cell, the constructor and the fields of a value. A bare cell has no constructor."""

    @abstractmethod
    def array(self, element: Type, items: Sequence[Value], block: ArrayBlock | None) -> Array:
        """A new array. With no block it is a constant."""

    def blank(self, element: Type, length: int, block: ArrayBlock | None) -> Array:
        """A new array of holes."""
        return self.array(element, [HOLE] * length, block)

    @abstractmethod
    def retype(self, array: Array, element: Type) -> Array:
        """As many holes, with the same block and at the same address."""

    @abstractmethod
    def peek(self, array: Array, index: int) -> Value:
        """An element, or HOLE."""

    @abstractmethod
    def write(self, array: Array, index: int, value: Value) -> Array:
        """The array, with another element."""

    @abstractmethod
    def paste(self, array: Array, index: int, source: Array) -> Array:
        """The array, with the source's elements from `index` on."""

    @abstractmethod
    def discard(self, block: ArrayBlock) -> None:
        """Give a block back."""

    @abstractmethod
    def check_depth(self, depth: int) -> None:
        """Fails if a walk that is inside so many arrays must be going round a cycle."""

    def read(self, array: Array, index: int) -> Value:
        if (value := self.peek(array, index)) is HOLE:
            raise corrupt("a read of an element that is not there")
        return value

    def elements(self, array: Array, depth: int = 0) -> list[Value]:
        """All of them, for a walk that is inside `depth` other arrays."""
        self.check_depth(depth)
        return [self.read(array, index) for index in range(array.length)]
