"""A recursive routine's first tests, and the short ways out of them, to put in place of a call.

Half of the calls in a walk over a tree find a leaf, and so need no frame. Where few calls end at
once, as on one path down a tree, the test would only be made twice.

    size(t):                                    if t == 0 goto a else b
      if t == 0 goto leaf else fork             a: return 0
      leaf: return 0                            b: r = call size(t);  return r
      fork: ...
"""

from itertools import chain

from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.nodes import Block, Routine, Var
from lfpl.ir.simplify import is_removable
from lfpl.walk import recursive_groups

# In instructions, for all the tests and ways out together.
MOST = 12


def base_cases(routine: Routine) -> list[Block] | None:
    """A body that does what the routine does, and calls it only where no short way leads out.

    That call is in the last block.
    """
    if not (kept := _short_ways(routine)) or not _walks_a_tree(routine):
        return None
    copier = graph.Copier()
    copies = {
        block: Block(copier.fresh(block.params), [copier.step(each) for each in block.instrs])
        for block in kept
    }
    results, site = [Var() for _ in range(routine.results)], ir.FaultSite(routine.function.span)
    call = ir.Invoke(results, [*copies[routine.entry].params], routine, site)
    whole, body = Block([], [call], ir.Return([*results], [])), list(copies.values())
    for block, copy in copies.items():
        copy.exit = copier.step(block.exit)
        copy.exit.targets = [copies.get(each) or _way_to(whole, body) for each in block.targets]
    return [*body, whole]


def _walks_a_tree(routine: Routine) -> bool:
    """Whether it reads cells, and can call itself twice on one path."""

    def calls(block: Block) -> int:
        return sum(isinstance(i, ir.Invoke) and i.routine is routine for i in block.instrs)

    if not any(isinstance(instr, ir.Load) for instr in graph.instructions(routine)):
        return False
    calling = [block for block in graph.blocks(routine) if calls(block)]
    later = recursive_groups(
        [each for block in calling for each in block.targets], graph.successors
    )
    return any(calls(block) > 1 for block in calling) or any(map(calls, chain(*later)))


def _way_to(target: Block, body: list[Block]) -> Block:
    body.append(way := Block())
    way.jump(target)
    return way


def _short_ways(routine: Routine) -> list[Block]:
    """The blocks on the paths from the entry that only read, test and return."""
    found, size = [routine.entry], 0
    for block in found:
        size += len(block.instrs) + 1
        if size > MOST or not _only_reads(block):
            return []
        found += [each for each in graph.successors(block) if _returns_soon(each, MOST)]
    return found if len(found) > 1 else []


def _only_reads(block: Block) -> bool:
    return not isinstance(block.exit, ir.Jump | ir.Fail) and all(map(is_removable, block.instrs))


def _returns_soon(block: Block, steps: int) -> bool:
    if not _only_reads(block) or len(block.instrs) >= steps:
        return False
    left = steps - len(block.instrs) - 1
    return not block.targets or any(_returns_soon(each, left) for each in block.targets)
