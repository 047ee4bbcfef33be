"""A routine as the VM's operations: blocks like the IR's, on variables with no registers yet."""

from __future__ import annotations

from collections.abc import Iterator

from lfpl.ir.nodes import Atom, FaultSite, Routine, Var
from lfpl.record import field, record


@record
class Op:
    """An opcode whose operands are `dests`, `args` and then `constants`, or a call of `callee`."""

    dests: list[Var]
    args: list[Atom]
    name: str
    constants: tuple[int, ...] = ()
    site: FaultSite | None = None
    callee: Routine | None = None


@record
class _Ending:
    args: list[Atom]
    targets: list[OpBlock]


@record
class Goto(_Ending):
    """To the one target, whose parameters take `args`."""


@record
class Test(_Ending):
    """A conditional jump to the first target, with `args` and then `constants`."""

    name: str
    constants: tuple[int, ...] = ()


@record
class JumpTable(_Ending):
    """As the IR's `Switch`."""

    low: int
    on_tag: bool


@record
class TailCall(_Ending):
    """Calls `routine` in place of this one."""

    routine: Routine


@record
class Yielding(_Ending):
    """Returns `args`."""


@record
class Stop(_Ending):
    """As the IR's `Fail`."""

    code: str
    site: FaultSite


Ending = Goto | Test | JumpTable | TailCall | Yielding | Stop


@record
class OpBlock:
    params: list[Var]
    ops: list[Op] = field(default_factory=list)
    ending: Ending = field(default_factory=lambda: Yielding([], []))

    @property
    def targets(self) -> list[OpBlock]:
        return self.ending.targets

    def steps(self) -> Iterator[Op | Ending]:
        yield from self.ops
        yield self.ending


@record
class Selected:
    """A routine's blocks in reverse postorder, and the variables that stand for its slots."""

    order: list[OpBlock]
    slots: list[Var]
