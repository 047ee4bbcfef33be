"""Don't fill a hole with the word that it already holds.

    goto loop(l[1], &l[1])                  goto loop(l[1])
    loop(t, hole):                          loop(t):
      x = build cons t [0]=y                  x = build cons t [0]=y
      *hole = x                               goto loop(t[1])
      goto loop(t[1], &x[1])

So a map only walks its list, and an insertion writes just the one link that changes.
"""

from functools import cache

from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.nodes import Atom, Block
from lfpl.ir.reuse import equalities


def skip_refills(routine: ir.Routine) -> None:
    order = graph.blocks(routine)
    if not any(isinstance(instr, ir.Fill) for block in order for instr in block.instrs):
        return
    origins = Origins(order)
    learned = equalities(order)
    constants: dict[Atom, int] = {}
    for block in graph.Dominators(order).scoped(constants):
        if block in learned:
            constants.setdefault(*learned[block])
        block.instrs = [
            instr
            for instr in block.instrs
            if not (isinstance(instr, ir.Fill) and origins.is_needless(instr, constants))
        ]


class Origins:
    """Where each variable of a routine comes from."""

    def __init__(self, order: list[Block]) -> None:
        self.sources = graph.predecessors(order)
        self.holds = cache(self.always_holds)
        self.made_by: dict[Atom, ir.Instr] = {
            var: instr for block in order for instr in block.instrs for var in instr.dests
        }
        self.param_of: dict[Atom, tuple[Block, int]] = {
            var: (block, place) for block in order for place, var in enumerate(block.params)
        }

    def is_needless(self, fill: ir.Fill, constants: dict[Atom, int]) -> bool:
        hole, word = fill.args
        if hole not in self.param_of:
            return False
        if isinstance(word, int):
            params = self.param_of[hole][0].params
            return any(constants.get(var) == word and self.holds(hole, var) for var in params)
        build = self.made_by.get(word)
        if isinstance(build, ir.Build) and build.cell_tag == build.alternative.tag:
            word = build.args[0]
        return self.holds(hole, word)

    def always_holds(self, hole: Atom, word: Atom) -> bool:
        """Whether every way here made the hole at the place from which the word was loaded."""
        pending, assumed = [(hole, word)], set()
        while pending:
            pair = hole, word = pending.pop()
            if pair in assumed or self.is_loaded_from(hole, word):
                continue
            if hole not in self.param_of or word not in self.param_of:
                return False
            (block, first), (other, second) = self.param_of[hole], self.param_of[word]
            if block is not other:
                return False
            assumed.add(pair)
            pending += [(s.exit.args[first], s.exit.args[second]) for s in self.sources[block]]
        return True

    def is_loaded_from(self, hole: Atom, word: Atom) -> bool:
        address, load = self.made_by.get(hole), self.made_by.get(word)
        if not (isinstance(address, ir.Hole) and isinstance(load, ir.Load)):
            return False
        [cell] = address.args
        build = self.made_by.get(cell)
        # The build that left the hole did not write it.
        if cell is not load.args[0] and isinstance(build, ir.Build):
            cell = build.args[0] if address.offset not in build.offsets else cell
        return cell is load.args[0] and address.offset == load.offset
