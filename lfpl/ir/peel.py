"""Takes a loop's first round out of it, so that later rounds need not repeat what never changes.

    loop(j): if j >= n: return              if 0 >= n: return
      check i in m;  row = ...              check i in m;  row = ...;  ...
      ...;  goto loop(j + 1)                loop(j): if j >= n: return
                                              ...;  goto loop(j + 1)

Nothing is moved, so faults keep their order. It is reuse.py that then drops the repeats.
"""

from lfpl.ir import nodes as ir
from lfpl.ir.lanes import lanes_written
from lfpl.ir.nests import InnerLoop, close, inner_loops
from lfpl.ir.nodes import Routine


def peel_loops(routine: Routine) -> bool:
    """Whether it has changed anything."""
    loops = list(filter(_repeats_work, inner_loops(routine)))
    if loops:
        close(routine, loops)
    for loop in loops:
        copies = loop.copy()
        for latch in loop.latches:
            copies[latch].exit.targets = [loop.head]
        loop.entries[0].exit.targets = [copies[loop.head]]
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
