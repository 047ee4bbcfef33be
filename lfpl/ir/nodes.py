"""Routines of basic blocks, over variables of one word that are assigned once.

    def len(l, n) = match l with          len(l, n):
      | nil => n                            if l == 0 goto b1 else b2
      | cons(_, _, t) => len(t, n + 1)    b1: return n
                                          b2: t = l[1];  x = n + 1;  r = call len(t, x);  return r

Only a `Jump` passes arguments to a block. The target of a `Branch` or a `Switch` has no parameter
and no other predecessor.

A variable that holds a cell's address names one *version* of that cell. `Build` ends the version
and names the next, and the aspect rules prove that an ended version is never read. An
array's elements have no versions: views share them, and any write or call may change them.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator

from lfpl.core import tree
from lfpl.core.primitives import (
    EQUAL,
    Calculation,
    Comparison,
)
from lfpl.core.types import Type
from lfpl.diagnostics.source import Span
from lfpl.instances.instance import Instance
from lfpl.ir.layout import TAGS, Alternative, Elements, Field, Lane, Layouts
from lfpl.ir.words import Interval
from lfpl.record import field, record, replace


@record
class Var:
    """`name` is the source's, where there is one. It need not be unique.

    Its type may put `bounds` on its word.
    """

    name: str = ""
    bounds: Interval | None = None

    def copy(self) -> Var:
        return Var(self.name, self.bounds)


Atom = Var | int


@record
class Slot:
    """A word in the routine's frame, where a result waits while its holes are filled."""


@record
class FaultSite:
    """Where a run can fail, inside which inlined calls: a callee and a place, innermost first."""

    span: Span
    inlined: tuple[tuple[str, Span], ...] = ()


@record
class BaseInstr:
    """Passes that don't care what an instruction does need only these two fields."""

    dests: list[Var]
    args: list[Atom]


@record
class Arithmetic(BaseInstr):
    """A calculation on `args`. It may fail, unless the tests that lead to it make it `safe`."""

    primitive: Calculation
    site: FaultSite
    safe: bool = False


@record
class Compare(BaseInstr):
    """1 if the two `args` pass the test, else 0."""

    test: Comparison


@record
class Load(BaseInstr):
    """Word `offset` of the cell of a value that is known to be `alternative`."""

    alternative: Alternative
    offset: int


@record
class CellOf(BaseInstr):
    """The `<>` of a value that is known to be `alternative`: its address without the tag."""

    alternative: Alternative


@record
class Mark(BaseInstr):
    """`args[0]`, marked as lent if `args[1]` is."""


@record
class Unmark(BaseInstr):
    """`args[0]` without the mark of a lent link."""


@record
class Build(BaseInstr):
    """Makes an `alternative` in the cell `args[0] - cell_tag`, storing `args[1:]` at `offsets`."""

    alternative: Alternative
    offsets: list[int]
    origin: tree.Construct
    cell_tag: int = 0


@record
class New(BaseInstr):
    """A cell from the free list of its size class, or else from the arena."""

    site: FaultSite
    origin: tree.Operation
    size_class: int = 0


@record
class Dispose(BaseInstr):
    """Puts a cell on the free list of its size class."""

    origin: tree.Operation
    size_class: int = 0


@record
class Invoke(BaseInstr):
    """`unreached` are the later constructors and disposals whose cells it can't reach."""

    routine: Routine
    site: FaultSite
    unreached: frozenset[tree.Expr] = frozenset()


@record
class Hole(BaseInstr):
    """The address of word `offset` of an `alternative` that was built without it."""

    alternative: Alternative
    offset: int


@record
class SlotHole(BaseInstr):
    """The address of a slot."""

    slot: Slot


@record
class Fill(BaseInstr):
    """Stores `args[1]` in the hole `args[0]`."""


@record
class SetSlot(BaseInstr):
    """Stores `args[0]` in a slot."""

    slot: Slot


@record
class GetSlot(BaseInstr):
    """What a slot holds."""

    slot: Slot


@record
class Stash(BaseInstr):
    """Stores `args[1:]` in scratch memory, from word `args[0]` on. It lasts until a `New`."""

    site: FaultSite


@record
class Stashed(BaseInstr):
    """Word `args[0] + offset` of scratch memory."""

    offset: int


@record
class Check(BaseInstr):
    """Fails with `code`, showing `args`, unless they are in range.

    For INDEX they are `i, n`, with 0 <= i < n. For VIEW they are `i, j, n`, with 0 <= i <= j <= n.
    The `n` is never negative. One that is `proved` is there only for `ranges` to learn from.
    """

    code: str
    site: FaultSite
    proved: bool = False


@record
class ReadLane(BaseInstr):
    """A lane of element `args[1]` from the address `args[0]`, extended to a word."""

    lane: Lane


@record
class WriteLane(BaseInstr):
    """Stores the low bytes of `args[2]` in a lane of element `args[1]` from `args[0]`."""

    lane: Lane


@record
class MoveBytes(BaseInstr):
    """To the address `args[0]` from `args[1]`, `args[2]` bytes, which may overlap or be none."""

    elements: Elements


@record
class NewBlock(BaseInstr):
    """A block for `args[0]` elements, which is the address of the first. For none it is 0."""

    stride: int
    site: FaultSite


@record
class FreeBlock(BaseInstr):
    """Frees the block `args[0]`, unless that is 0 or is marked as lent."""


@record
class Room(BaseInstr):
    """How many elements fit from the address in the array `args` to the end of its block.

    With no block, or a lent one, it is the length.
    """

    stride: int


@record
class Request(BaseInstr):
    """The answer to a `request` of core/files.py. `args` are its number, an address and a length.

    It may overwrite the bytes at that address.
    """

    request: int
    site: FaultSite


@record
class Blob:
    """Constant bytes, aligned as a word is.

    The word at each offset in `links` is an offset in the blob, and is to be made its address.
    """

    content: bytes
    links: list[int]


@record
class BlobAddress(BaseInstr):
    """Where a blob starts."""

    blob: Blob


Instr = (
    Arithmetic | Compare | Load | CellOf | Mark | Unmark | Build | New | Dispose | Invoke
    | Hole | SlotHole | Fill | SetSlot | GetSlot | Stash | Stashed
    | Check | ReadLane | WriteLane | MoveBytes | NewBlock | FreeBlock | Room | BlobAddress | Request
)  # fmt: skip


def _word_test(name: str, holds: Callable[[int, int], bool]) -> Comparison:
    """Only a branch makes one, always against a constant, so it is never turned round."""
    return replace(EQUAL, name=name, holds=holds, mirror="", opposite="")


# Tests of a value's first word: it is below a count, unsigned; its low three bits are a tag.
IS_SMALL = _word_test("small", lambda word, count: 0 <= word < count)
HAS_TAG = _word_test("tag", lambda word, tag: word % TAGS == tag)


@record
class BaseExit:
    """The end of a block."""

    args: list[Atom]
    targets: list[Block]


@record
class Jump(BaseExit):
    """To the one target, whose parameters take `args` all at once."""


@record
class Branch(BaseExit):
    """To the first target if the two `args` pass the test, else to the second."""

    test: Comparison


@record
class Switch(BaseExit):
    """To `targets[args[0] - low]`, or to the last target. `on_tag` takes the low three bits."""

    low: int
    on_tag: bool


@record
class Return(BaseExit):
    """The routine's result is `args`."""


@record
class Fail(BaseExit):
    """Ends the run with the fault `code`.

    `args` are the numbers that it shows. For ABORT they are its bytes' address and length.
    """

    code: str
    site: FaultSite


Exit = Jump | Branch | Switch | Return | Fail
# The steps that have a site.
Sited = Arithmetic | New | Invoke | Stash | Check | NewBlock | Request | Fail


@record
class Block:
    """Straight-line code."""

    params: list[Var] = field(default_factory=list)
    instrs: list[Instr] = field(default_factory=list)
    exit: Exit = field(default_factory=lambda: Return([], []))

    @property
    def targets(self) -> list[Block]:
        return self.exit.targets

    def jump(self, target: Block, args: list[Atom] | None = None) -> None:
        self.exit = Jump(args or [], [target])

    def steps(self) -> Iterator[Instr | Exit]:
        yield from self.instrs
        yield self.exit


@record
class Routine:
    """The code of an instance. Its parameters are those of `entry`, to which nothing jumps."""

    instance: Instance
    entry: Block
    results: int
    # How many functions' bodies it holds: none if it compares values, and several where one routine
    # serves a large loop of tail calls.
    members: int = 1
    # By their positions: the bounds that types put on its results, and those that its arguments
    # are known to have had once it returns. Both are out of date after `trim_signatures`.
    result_bounds: dict[int, Interval] = field(default_factory=dict)
    assures: dict[int, Interval] = field(default_factory=dict)

    @property
    def function(self) -> tree.Function:
        return self.instance.function

    @property
    def type_args(self) -> tuple[Type, ...]:
        return self.instance.type_args

    @property
    def name(self) -> str:
        return str(self.instance) + (f"+{self.members - 1}" if self.members > 1 else "")


@record
class Entry:
    """A routine that is called from outside. `word_classes` are as in an `Alternative`.

    Its result may reach one cell twice if it is `tangled`, or has a `&` in it.
    `unwritten` is as in a `Code`, and `mutable` as in a `Function`.
    """

    routine: Routine
    params: list[Field]
    result: Field
    word_classes: dict[int, int] = field(default_factory=dict)
    tangled: bool = False
    unwritten: Collection[int] = ()
    mutable: tuple[int, ...] = ()


@record
class Unit:
    """All that some entries can reach. `cell_sizes` are the words in a cell of each size class."""

    entries: list[Entry]
    routines: list[Routine]
    layouts: Layouts
    cell_sizes: list[int] = field(default_factory=list)
