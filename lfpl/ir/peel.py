"""Takes a loop's first round out of it, so that later rounds need not repeat what it has done.

    loop(j): if j >= n: return              if 0 >= n: return
      check i in m;  row = ...              check i in m;  row = ...;  ...
      ...;  goto loop(j + 1)                loop(j): if j >= n: return
                                              ...;  goto loop(j + 1)

Nothing is moved, so faults keep their order. It is reuse.py that then drops the repeats. And where
each round reads the element that the last one wrote, as in `a[j] := a[j - 1] + x`, it is handed on.
"""

from collections.abc import Iterator
from itertools import count

from lfpl.core.primitives import ADD, SUBTRACT
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.lanes import lanes_written
from lfpl.ir.linear import Affine
from lfpl.ir.nests import InnerLoop, close, inner_loops
from lfpl.ir.nodes import Atom, Block, Routine

_SIGNS = {ADD: 1, SUBTRACT: -1}


def peel_loops(routine: Routine) -> bool:
    """Whether it has changed anything."""
    loops = [each for each in inner_loops(routine) if _repeats_work(each) or any(_handed_on(each))]
    if loops:
        close(routine, loops)
    for loop in loops:
        copies = loop.copy()
        loop.entries[0].exit.targets = [copies[loop.head]]
        for latch in loop.latches:
            copies[latch].exit.targets = [loop.head]
        for read, write in list(_handed_on(loop)):
            _hand_on(read, write, loop, copies)
    return bool(loops)


def _repeats_work(loop: InnerLoop) -> bool:
    changing = set(loop.defined)
    written = lanes_written(instr for block in loop.blocks for instr in block.instrs)

    def is_repeated(instr: ir.Instr) -> bool:
        if isinstance(instr, ir.ReadLane):
            return written.isdisjoint([None, instr.lane])
        return isinstance(instr, ir.Arithmetic | ir.Check | ir.Load)

    instrs = (instr for block in loop.each_round for instr in block.instrs)
    return any(changing.isdisjoint(instr.args) and is_repeated(instr) for instr in instrs)


def _handed_on(loop: InnerLoop) -> Iterator[tuple[ir.ReadLane, ir.WriteLane]]:
    """Each read of what the last round left, by the loop's one write to that lane."""
    instrs = [instr for block in loop.blocks for instr in block.instrs]
    if None in lanes_written(instrs):
        return
    lanes = [instr.lane for instr in instrs if isinstance(instr, ir.WriteLane)]
    changing, reads = set(loop.defined), []
    for instr in (instr for block in loop.each_round for instr in block.instrs):
        if isinstance(instr, ir.ReadLane) and instr.args[0] not in changing:
            reads.append(instr)
        elif isinstance(instr, ir.WriteLane) and lanes.count(instr.lane) == 1:
            for read in reads:
                is_alike = read.lane is instr.lane and read.args[0] == instr.args[0]
                if is_alike and _follows(read.args[1], instr.args[1], loop):
                    yield read, instr


def _follows(later: Atom, earlier: Atom, loop: InnerLoop) -> bool:
    """Whether `later` is in each round what `earlier` was in the one before."""
    now = _Sums(loop, {})
    for latch in loop.latches:
        given = dict(zip(loop.head.params, map(now.of, latch.exit.args), strict=True))
        gap = _Sums(loop, given, now).of(later) - now.of(earlier)
        if gap.terms or gap.constant:
            return False
    return True


class _Sums:
    """The words of one round. Those from outside the loop are the same as in the round `before`."""

    def __init__(
        self, loop: InnerLoop, given: dict[ir.Var, Affine], before: "_Sums | None" = None
    ) -> None:
        self.values, self.before, self.changing = given, before, set(loop.defined)
        self.numbers: Iterator[int] = before.numbers if before else count()
        for instr in (instr for block in loop.blocks for instr in block.instrs):
            if isinstance(instr, ir.Arithmetic) and instr.primitive in _SIGNS:
                left, right = map(self.of, instr.args)
                self.values[instr.dests[0]] = left.plus(right, _SIGNS[instr.primitive])

    def of(self, atom: Atom) -> Affine:
        if isinstance(atom, int):
            return Affine(atom)
        if self.before and atom not in self.changing:
            return self.before.of(atom)
        return self.values.setdefault(atom, Affine(0, {next(self.numbers): 1}))


def _hand_on(
    read: ir.ReadLane, write: ir.WriteLane, loop: InnerLoop, copies: dict[Block, Block]
) -> None:
    [home] = [block for block in loop.each_round if write in block.instrs]
    first = copies[home].instrs[home.instrs.index(write)]
    loop.head.params.append(last := read.dests[0].copy())
    for latch in loop.latches:
        latch.exit.args.append(write.args[2])
        copies[latch].exit.args.append(first.args[2])
    graph.rename([(b, step) for b in loop.blocks for step in b.steps()], read.dests[0], last)
