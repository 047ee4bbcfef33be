"""Routines of basic blocks, over variables of one word that are assigned once.

Only a `Jump` passes arguments to a block. The target of a `Branch` or a `Switch` has no parameter
and no other predecessor.

A variable that holds a cell's address names one *version* of that cell. `Build` ends the version
and names the next, and the aspect rules prove that an ended version is never read.
"""

from __future__ import annotations

from collections.abc import Iterator

from lfpl.core import tree
from lfpl.core.types import Applied
from lfpl.diagnostics.source import Span
from lfpl.ir.layout import Alternative, Field, Layouts
from lfpl.record import field, record


@record
class Var:
    """`name` is the source's, where there is one. It need not be unique."""

    name: str = ""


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
class Instr:
    """Passes that don't care what an instruction does need only these two fields."""

    dests: list[Var]
    args: list[Atom]


@record
class Arithmetic(Instr):
    """`+ - * / %`. It fails on overflow and on division by zero."""

    operator: str
    site: FaultSite


@record
class Compare(Instr):
    """`== != < > <= >=`, giving 1 or 0."""

    operator: str


@record
class Load(Instr):
    """Word `offset` of the cell of a value that is known to be `alternative`."""

    alternative: Alternative
    offset: int


@record
class CellOf(Instr):
    """The `<>` of a value that is known to be `alternative`: its address without the tag."""

    alternative: Alternative


@record
class Build(Instr):
    """Makes an `alternative` in the cell `args[0] - cell_tag`, storing `args[1:]` at `offsets`."""

    alternative: Alternative
    offsets: list[int]
    origin: tree.Construct
    cell_tag: int = 0


@record
class New(Instr):
    """A cell from the free list of its size class, or else from the arena."""

    site: FaultSite
    size_class: int = 0


@record
class Dispose(Instr):
    """Puts a cell on the free list of its size class."""

    origin: tree.Operation
    size_class: int = 0


@record
class Invoke(Instr):
    """`unreached` are the later constructors and disposals whose cells it can't reach."""

    routine: Routine
    site: FaultSite
    unreached: frozenset[tree.Expr] = frozenset()


@record
class Hole(Instr):
    """The address of word `offset` of an `alternative` that was built without it."""

    alternative: Alternative
    offset: int


@record
class SlotHole(Instr):
    """The address of a slot."""

    slot: Slot


@record
class Fill(Instr):
    """Stores `args[1]` in the hole `args[0]`."""


@record
class SetSlot(Instr):
    """Stores `args[0]` in a slot."""

    slot: Slot


@record
class GetSlot(Instr):
    """What a slot holds."""

    slot: Slot


@record
class Exit:
    """The end of a block."""

    args: list[Atom]
    targets: list[Block]


@record
class Jump(Exit):
    """To the one target, whose parameters take `args` all at once."""


@record
class Branch(Exit):
    """To the first target if `args[0] operator args[1]`, else to the second.

    Beside the comparisons there are two tests of a value's first word against a constant: `small`
    (below it, unsigned) and `tag` (the low three bits equal it).
    """

    operator: str


@record
class Switch(Exit):
    """To `targets[args[0] - low]`, or to the last target. `on_tag` takes the low three bits."""

    low: int
    on_tag: bool


@record
class Return(Exit):
    """The routine's result is `args`."""


@record
class Block:
    """Straight-line code."""

    params: list[Var] = field(default_factory=list)
    instrs: list[Instr] = field(default_factory=list)
    exit: Exit = field(default_factory=lambda: Return([], []))

    def jump(self, target: Block, args: list[Atom] | None = None) -> None:
        self.exit = Jump(args or [], [target])

    def steps(self) -> Iterator[Instr | Exit]:
        yield from self.instrs
        yield self.exit


@record
class Routine:
    """A function at closed types. Its parameters are those of `entry`, to which nothing jumps."""

    function: tree.Function
    type_args: tuple[Applied, ...]
    entry: Block
    results: int
    # Other routines whose bodies it holds, where one routine serves a large loop of tail calls.
    members: int = 1

    @property
    def name(self) -> str:
        types = f"[{', '.join(map(str, self.type_args))}]" if self.type_args else ""
        return self.function.name + types + (f"+{self.members - 1}" if self.members > 1 else "")


@record
class Entry:
    """A routine that is called from outside. `word_classes` are as in a `Alternative`."""

    routine: Routine
    params: list[Field]
    result: Field
    word_classes: dict[int, int] = field(default_factory=dict)


@record
class Unit:
    """All that some entries can reach. `cell_sizes` are the words in a cell of each size class."""

    entries: list[Entry]
    routines: list[Routine]
    layouts: Layouts
    cell_sizes: list[int] = field(default_factory=list)
