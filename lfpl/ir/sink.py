"""Put off each load until it is needed: into the branches that use it, and as late as is safe.

    h = l[0];  t = l[1]                 h = l[0]
    if h == x: return 1                 if h == x: return 1
    goto loop(t)                        t = l[1];  goto loop(t)

Now `l` is dead where `t` is made, so they share a register and the loop makes no move.
"""

from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.effects import Effect, effect_of
from lfpl.ir.nodes import Atom, Block

# These bound the work for each instruction.
MOST_WAITING = 12
MOST_USES = 32
MOST_TARGETS = 16

Delayed = ir.Load | ir.CellOf


def may_overwrite(instr: ir.Instr, load: ir.Load, holes_made: bool) -> bool:
    """Whether `instr` can change the word that `load` reads."""
    if isinstance(instr, ir.Build):
        return load.offset in instr.offsets
    if isinstance(instr, ir.Fill):
        # Nothing reads a cell while it has a hole, so only a hole made since the load can matter.
        return holes_made
    return effect_of(instr) in (Effect.CALLS, Effect.FREES)


def sink_loads(routine: ir.Routine) -> None:
    order = graph.blocks(routine)
    delayed = [i.dests[0] for block in order for i in block.instrs if isinstance(i, Delayed)]
    if delayed:
        sinker = _Sinker(graph.Dominators(order), graph.uses(order, delayed))
        for block in order:
            sinker.sink(block)


class _Sinker:
    def __init__(self, dominators: graph.Dominators, uses: dict[Atom, graph.Uses]) -> None:
        self.dominators = dominators
        self.uses = uses
        self.past_a_hole: set[Atom] = set()

    def sink(self, block: Block) -> None:
        waiting: dict[Atom, Delayed] = {}
        instrs, block.instrs = block.instrs, []

        def release(atoms: list[Atom]) -> None:
            block.instrs += [waiting.pop(atom) for atom in atoms if atom in waiting]

        for instr in instrs:
            if waiting:
                release([var for var, load in waiting.items() if self.stops(instr, load)])
            if isinstance(instr, ir.Hole):
                self.past_a_hole.update(waiting)
            if isinstance(instr, Delayed):
                waiting[instr.dests[0]] = instr
                release(list(waiting)[:-MOST_WAITING])
            else:
                block.instrs.append(instr)
        for instr in reversed(list(waiting.values())):
            if self.push_down(instr, block):
                del waiting[instr.dests[0]]
        release(list(waiting))

    def stops(self, instr: ir.Instr, delayed: Delayed) -> bool:
        [var] = delayed.dests
        if var in instr.args:
            return True
        return isinstance(delayed, ir.Load) and may_overwrite(
            instr, delayed, var in self.past_a_hole
        )

    def push_down(self, instr: Delayed, block: Block) -> bool:
        """Copy `instr` to the start of each branch that needs it, if nothing else does."""
        [var] = instr.dests
        if not 1 < len(block.exit.targets) <= MOST_TARGETS or len(self.uses[var]) > MOST_USES:
            return False
        shares = self.dominators.share_out(self.uses[var], graph.successors(block))
        for target, places in (shares or {}).items():
            if places:
                copy = graph.Copier().step(instr)
                graph.rename(places, var, copy.dests[0])
                self.uses[copy.dests[0]] = places
                if var in self.past_a_hole:
                    self.past_a_hole.update(copy.dests)
                target.instrs.insert(0, copy)
        return shares is not None
