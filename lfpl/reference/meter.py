"""What a run spends: steps, and cells. Every cell and block is taken and given back here."""

from lfpl.core.types import Type
from lfpl.diagnostics import faults
from lfpl.reference.state import Array, ArrayBlock, StepLimit, Stuck, Value, claim
from lfpl.reference.store import Store

# Holes are made so many at a time, for the price of a step.
_HOLES_IN_A_STEP = 32


class Meter:
    """`in_use` and `peak` count cells beyond the arguments'."""

    def __init__(self, store: Store, heap_limit: int, steps: int | None) -> None:
        self.store = store
        self.heap_limit = heap_limit
        self.steps_left = float("inf") if steps is None else steps
        self.allocated = self.in_use = self.peak = 0

    def spend(self, steps: int) -> None:
        self.steps_left -= steps
        if self.steps_left < 0:
            raise StepLimit("the run takes too many steps")

    def new(self) -> Value:
        self.take(1)
        return self.store.new()

    def dispose(self, cell: Value) -> None:
        self.store.dispose(claim(cell))
        self.in_use -= 1

    def block(self, cells: int) -> ArrayBlock | None:
        self.take(cells)
        self.spend(cells // _HOLES_IN_A_STEP)
        return ArrayBlock(cells) if cells else None

    def blank(self, element: Type, length: int) -> Array:
        return self.store.blank(element, length, self.block(length))

    def discard(self, array: Array) -> None:
        if array.block:
            self.store.discard(array.block)
            self.in_use -= array.block.cells

    def take(self, cells: int) -> None:
        if self.in_use + cells > self.heap_limit:
            raise Stuck(faults.HEAP_LIMIT)
        self.allocated += cells
        self.in_use += cells
        self.peak = max(self.peak, self.in_use)
