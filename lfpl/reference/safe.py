"""The safe semantics, η ⊢ e ⇝ a: takes a function and Python values, and gives a Run.

There are only values, and nothing is overwritten. Every cell is the one constant ◇, and CONS
ignores it. The calls of `new` and `dispose` are still counted, as in every engine.
A store gives a new array, and each view keeps the version that it was made from.
"""

from collections.abc import Sequence
from sys import getrefcount, maxsize

from lfpl.core.tree import Function
from lfpl.core.types import Constructor, Type
from lfpl.diagnostics import faults
from lfpl.record import record, replace
from lfpl.reference.evaluator import DEFAULT_HEAP_CELLS, Evaluator
from lfpl.reference.state import HOLE, Array, ArrayBlock, Stuck, Term, Value
from lfpl.reference.store import Store
from lfpl.reference.trie import Trie, repeated, trie_of
from lfpl.values.data import DIAMOND
from lfpl.values.run import Budget, Run


@record
class SafeRun(Run):
    """`pure_cells` is what a pure language would allocate: a cell for each constructor in one.

    An array counts when it is made, and not again at each store.
    """

    pure_cells: int


def run(
    function: Function,
    type_args: Sequence[Type],
    values: Sequence[object],
    budget: Budget,
    steps: int | None = None,
) -> SafeRun:
    """Call the function. Past `steps` steps, if given, raise StepLimit."""
    store = Values(max(budget.heap or 0, DEFAULT_HEAP_CELLS))
    done = Evaluator(store, budget, steps).run(function, type_args, values)
    costs = done.cells_allocated, done.peak_cells, done.heap_bytes, done.stack_bytes, done.seconds
    return SafeRun(done.value, *costs, store.built)


@record
class _Counted(Term):
    """A term that would take a cell. The references to `tally` count those that are alive."""

    tally: object


class Values(Store):
    """No heap at all.

    A program with aspect errors can build without end and never call `new`, so the terms that are
    alive have a limit too. It leaves room for the old versions that variables still hold.
    """

    def __init__(self, heap_limit: int) -> None:
        self.built = 0
        self.tally = object()
        self.heap_limit = heap_limit
        self.most_alive = maxsize

    def start(self, argument_cells: int) -> None:
        self.built = 0
        self.most_alive = 4 * argument_cells + 2 * self.heap_limit

    def new(self) -> Value:
        return DIAMOND

    def dispose(self, cell: Value) -> None:
        pass

    def construct(
        self, cell: Value, type: Type, constructor: Constructor, fields: Sequence[Value]
    ) -> Value:
        self.built += 1
        if getrefcount(self.tally) > self.most_alive:
            detail = f"the safe semantics holds more than {self.most_alive:,} values"
            raise Stuck(faults.OUT_OF_MEMORY, detail)
        return _Counted(constructor, fields, self.tally)

    def destruct(self, value: Value) -> tuple[Value, Constructor | None, Sequence[Value]]:
        if value is DIAMOND:
            return DIAMOND, None, ()
        return DIAMOND, value.constructor, value.fields

    def array(self, element: Type, items: Sequence[Value], block: ArrayBlock | None) -> Array:
        return self._made(element, trie_of(items), len(items), block)

    def blank(self, element: Type, length: int, block: ArrayBlock | None) -> Array:
        return self._made(element, repeated(HOLE, length), length, block)

    def retype(self, array: Array, element: Type) -> Array:
        room = array.block.cells if array.block else array.start + array.length
        return replace(
            self.blank(element, room, array.block), start=array.start, length=array.length
        )

    def peek(self, array: Array, index: int) -> Value:
        return array.row.get(array.start + index)

    def write(self, array: Array, index: int, value: Value) -> Array:
        row = array.row.set(array.start + index, value)
        return Array(array.element, row, array.start, array.length, array.block)

    def paste(self, array: Array, index: int, source: Array) -> Array:
        row, start = array.row, array.start + index
        if source.row.origin is row.origin and source.start == start:
            return replace(array, row=row.merged(source.row, start, start + source.length))
        for offset in range(source.length):
            row = row.set(start + offset, self.peek(source, offset))
        return replace(array, row=row)

    def discard(self, block: ArrayBlock) -> None:
        pass

    def check_depth(self, depth: int) -> None:
        """Values have no cycles."""

    def _made(self, element: Type, row: Trie, length: int, block: ArrayBlock | None) -> Array:
        self.built += length * bool(block)
        return Array(element, row, 0, length, block)
