"""Takes a routine, and works out with no jump each `&&` and `||` whose right side only compares.

    if a == 32 goto b1 else b2          t = a == 32
  b1: goto b3(1)                        f = a <= 13
  b2: f = a <= 13; goto b3(f)           goto b3(t ||| f)

A jump that depends on the data is often mispredicted, and C compilers don't remove these ones.
"""

from lfpl.core.primitives import EQUAL
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.nodes import Atom, Block, Var
from lfpl.ir.writer import at_n

MOST_INSTRUCTIONS = 8


def join_flags(routine: ir.Routine) -> None:
    order, site = graph.blocks(routine), ir.FaultSite(routine.function.span)
    sources = graph.predecessors(order)
    flags: set[Atom] = {
        each.dests[0] for each in graph.instructions(routine) if isinstance(each, ir.Compare)
    }
    for block in reversed(order):
        if not isinstance(branch := block.exit, ir.Branch):
            continue
        yes, no = branch.targets
        if not all(len(sources[arm]) == 1 and _only_compares(arm, flags) for arm in (yes, no)):
            continue
        if yes.targets != no.targets or len(yes.exit.args) != 1:
            continue
        [if_so], [if_not] = yes.exit.args, no.exit.args
        constant, flag = (if_not, if_so) if if_so in flags else (if_so, if_not)
        if constant not in (0, 1) or flag not in flags:
            continue
        test, joined = Var(), Var()
        block.instrs += [ir.Compare([test], branch.args, branch.test), *yes.instrs, *no.instrs]
        if (flag is if_so) == bool(constant):
            block.instrs.append(ir.Compare([opposite := Var()], [test, 0], EQUAL))
            test = opposite
        row = at_n("|||" if constant else "&&&")
        block.instrs.append(ir.Arithmetic([joined], [test, flag], row, site))
        block.jump(yes.targets[0], [joined])
        flags.update(each.dests[0] for each in block.instrs if isinstance(each, ir.Compare))
        flags.add(joined)


def _only_compares(arm: Block, flags: set[Atom]) -> bool:
    return (
        isinstance(arm.exit, ir.Jump)
        and len(arm.instrs) <= MOST_INSTRUCTIONS
        and all(each.dests and each.dests[0] in flags for each in arm.instrs)
    )
