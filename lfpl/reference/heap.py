"""The in-place semantics, S, σ ⊢ e ⇝ v, σ′: takes a function and Python values, and gives a Run.

This is the paper's Figure 9: CONS overwrites its cell, and a match reads whatever the cell holds
by then. A program with aspect errors so gets the wrong result that it would get on a machine, up
to the point where a machine would crash or hang. There this heap stops with `run/corrupt-heap`.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

from lfpl.core.builtins import LIST, TREE
from lfpl.core.tree import Function
from lfpl.core.types import Constructor, Type
from lfpl.record import as_dict, record
from lfpl.reference.evaluator import Evaluator
from lfpl.reference.state import HOLE, Array, ArrayBlock, Term, Value, Watcher, claim, corrupt
from lfpl.reference.store import Store
from lfpl.values.run import Budget, Run
from lfpl.walk import Walk, walk


@record
class HeapRun(Run):
    """`cells_leaked` are in use, and not in the result, a borrowed argument or a reference."""

    cells_leaked: int


def run(
    function: Function,
    type_args: Sequence[Type],
    values: Sequence[object],
    budget: Budget,
    steps: int | None = None,
    observer: Observer | None = None,
    borrowed: Collection[int] = (),
) -> HeapRun:
    """Call the function. Past `steps` steps, if given, raise StepLimit.

    `borrowed` are the positions of the arguments that it is not meant to free.
    """
    evaluator = Evaluator(heap := Heap(observer), budget, steps, observer)
    done = evaluator.run(function, type_args, values)
    lent = [evaluator.args[position] for position in borrowed]
    kept = _reached([evaluator.result, *lent, *evaluator.effects.contents])
    in_use = heap.addresses - len(heap.free) + heap.in_blocks
    return HeapRun(**as_dict(done), cells_leaked=in_use - kept)


@record
class Cell:
    """A location l, with its record σ(l). As a stack value it has the type `<>`.

    `new` may give out a freed address again, but as another Cell, so a use after `dispose` shows.
    """

    address: int
    type: Type | None = None
    constructor: Constructor | None = None
    fields: Sequence[Value] = ()
    writes: int = 0
    freed: bool = False


@record
class Pointer:
    """A location as the value of a datatype. It remembers the write that made it."""

    cell: Cell
    type: Type
    constructor: Constructor
    writes: int

    @property
    def is_stale(self) -> bool:
        """Whether its cell has since been overwritten. No accepted program follows such a one."""
        return self.writes != self.cell.writes


@record
class Row:
    """Elements side by side, in a `block`, or with none in a constant.

    A row that `retype` made lies `over` an older one, whose elements its own destroy.
    """

    element: Type
    items: list[Value]
    block: ArrayBlock | None
    over: Row | None = None
    writes: int = 0


class Observer(Watcher):
    """Is told of each change to the heap too. Those before the first call build the arguments."""

    def allocate(self, cell: Cell) -> None:
        """The cell is new."""

    def write(self, cell: Cell) -> None:
        """The cell has been overwritten."""

    def dispose(self, cell: Cell) -> None:
        """The cell has been freed."""

    def lay(self, row: Row) -> None:
        """The row is new."""

    def store(self, row: Row, start: int, end: int) -> None:
        """These of its elements have been overwritten."""

    def discard(self, block: ArrayBlock) -> None:
        """The block has been freed."""


class Heap(Store):
    """σ. Stack values are numbers, cells, pointers, arrays, and terms that hold stack values."""

    def __init__(self, observer: Observer | None) -> None:
        self.observer = observer
        self.addresses = 0
        self.free: list[int] = []
        self.rows = self.in_blocks = self.overwrites = self.stale_reads = 0
        self.suspects: dict[Cell, None] = {}

    def address(self) -> int:
        if not self.free:
            self.free.append(self.addresses)
            self.addresses += 1
        return self.free.pop()

    def new(self) -> Cell:
        cell = Cell(self.address())
        if self.observer:
            self.observer.allocate(cell)
        return cell

    def dispose(self, cell: Cell) -> None:
        if cell.freed:
            raise corrupt("a cell that is freed twice")
        cell.freed, cell.fields = True, ()
        self.free.append(cell.address)
        if self.observer:
            self.observer.dispose(cell)

    def construct(
        self, cell: Cell, type: Type, constructor: Constructor, fields: Sequence[Value]
    ) -> Pointer:
        """CONS: the result is the cell's own location, in σ[l ↦ fields]."""
        if cell.freed:
            raise corrupt("a write to a freed cell")
        cell.type, cell.constructor, cell.fields = type, constructor, fields
        cell.writes += 1
        if self.observer:
            self.observer.write(cell)
        return Pointer(cell, type, constructor, cell.writes)

    def destruct(self, value: Value) -> tuple[Value, Constructor | None, Sequence[Value]]:
        """LIST-ELIM-CONS: the location l and the fields of σ(l). A term needs no heap."""
        if isinstance(value, Term):
            return None, value.constructor, value.fields
        cell = value.cell if isinstance(value, Pointer) else value
        if cell.freed:
            raise corrupt("a value with a freed cell")
        if cell is value:
            return cell, None, ()
        if value.is_stale:
            self.check_stale(value)
        return cell, cell.constructor, cell.fields

    def array(self, element: Type, items: Sequence[Value], block: ArrayBlock | None) -> Array:
        self.in_blocks += block.cells if block else 0
        return Array(element, self._laid(Row(element, list(items), block)), 0, len(items), block)

    def retype(self, array: Array, element: Type) -> Array:
        row = Row(element, [HOLE] * len(array.row.items), array.row.block, array.row)
        array.row.over = None
        return Array(element, self._laid(row), array.start, array.length, array.block)

    def peek(self, array: Array, index: int) -> Value:
        row = array.row
        if row.block and row.block.freed:
            raise corrupt("a read of a freed array")
        return row.items[array.start + index]

    def write(self, array: Array, index: int, value: Value) -> Array:
        self._overwrite(array.row, array.start + index, [value])
        return _current(array)

    def paste(self, array: Array, index: int, source: Array) -> Array:
        if source.row is not array.row or source.start != array.start + index:
            items = [self.peek(source, each) for each in range(source.length)]
            self._overwrite(array.row, array.start + index, items)
        return _current(array)

    def discard(self, block: ArrayBlock) -> None:
        if block.freed:
            raise corrupt("an array that is freed twice")
        block.freed = True
        self.in_blocks -= block.cells
        if self.observer:
            self.observer.discard(block)

    def check_depth(self, depth: int) -> None:
        if depth > self.rows:
            raise corrupt("a cyclic array")

    def _laid(self, row: Row) -> Row:
        self.rows += 1
        if self.observer:
            self.observer.lay(row)
        return row

    def _overwrite(self, row: Row, start: int, items: list[Value]) -> None:
        if row.block is None or row.block.freed:
            raise corrupt("a write to a freed array" if row.block else "a write to a constant")
        end = start + len(items)
        row.items[start:end] = items
        row.writes += 1
        self.overwrites += 1
        if row.over:
            row.over.items[start:end] = [HOLE] * len(items)
        if self.observer:
            self.observer.store(row, start, end)

    def check_stale(self, pointer: Pointer) -> None:
        cell = pointer.cell
        assert cell.constructor is not None
        if cell.constructor is not pointer.constructor or cell.type is not pointer.type:
            other = " of another type" * (cell.constructor is pointer.constructor)
            was, now = pointer.constructor.name, cell.constructor.name
            raise corrupt(f"a `{was}` overwritten by a `{now}`{other}")
        # A write stores only pointers that are older than itself, so every cycle has a stale one.
        # Looking each time that their reads have doubled finds it without taking quadratic time.
        self.suspects[cell] = None
        self.stale_reads += 1
        if self.stale_reads.bit_count() == 1:
            walk(_refuse_cycles(self.suspects, {}))
            self.suspects.clear()


def _current(array: Array) -> Array:
    return Array(array.element, array.row, array.start, array.length, array.block, array.row.writes)


def _refuse_cycles(cells: Iterable[Cell], finished: dict[Cell, bool]) -> Walk[None]:
    for cell in cells:
        if cell not in finished:
            finished[cell] = False
            yield _refuse_cycles(_targets(cell), finished)
            finished[cell] = True
        elif not finished[cell]:
            assert cell.constructor is not None
            datatype = cell.constructor.datatype
            kind = {LIST: "list", TREE: "tree"}.get(datatype, f"`{datatype.name}`")
            raise corrupt(f"a cyclic {kind}")


def _targets(cell: Cell) -> Iterator[Cell]:
    """The cells that the pointers in this one lead to."""
    pending = list(cell.fields)
    while pending:
        value = claim(pending.pop())
        if isinstance(value, Term):
            pending += value.fields
        elif isinstance(value, Pointer):
            yield value.cell


def _reached(values: list[Value]) -> int:
    """How many cells in use these lead to. An array leads to the whole of its block."""
    cells: set[Cell] = set()
    blocks: set[ArrayBlock] = set()
    # A bare cell leads nowhere, whatever it last held.
    followed: set[Value] = set()
    while values:
        value = claim(values.pop())
        if isinstance(value, Cell | Pointer):
            cells.add(value if isinstance(value, Cell) else value.cell)
        if isinstance(value, Term | Pointer | Array) and value not in followed:
            followed.add(value)
            if isinstance(value, Array):
                blocks.update([value.row.block] if value.row.block else ())
                values += value.row.items[value.start : value.start + value.length]
            else:
                values += value.fields if isinstance(value, Term) else value.cell.fields
    return sum(not cell.freed for cell in cells) + sum(b.cells for b in blocks if not b.freed)
