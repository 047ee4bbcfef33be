"""Which elements of arrays still hold what they did.

Any two arrays of one type may overlap, so a write ends all that is known of its lane, and no more.
A move or a call ends all that is known of any lane.
"""

from collections.abc import Iterable

from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.layout import Lane
from lfpl.ir.nodes import Block
from lfpl.walk import recursive_groups

# Some lanes. None stands for all of them.
Written = set[Lane | None]


def lanes_written(instrs: Iterable[ir.Instr]) -> Written:
    writers = (instr for instr in instrs if isinstance(instr, _WRITERS))
    return {instr.lane if isinstance(instr, ir.WriteLane) else None for instr in writers}


_WRITERS = ir.WriteLane, ir.MoveBytes, ir.Invoke, ir.Request


class Epochs:
    """Names the time since each lane was last written. Give it the blocks in dominators' order."""

    def __init__(self, order: list[Block], dominators: graph.Dominators) -> None:
        self.dominators = dominators
        self.on_the_way = _written_on_the_way(order, dominators)
        self.at_end: dict[Block | None, dict[Lane | None, object]] = {}
        self.block, self.now = order[0], dict[Lane | None, object]()
        self.is_shared = False

    def enter(self, block: Block) -> None:
        self.at_end[self.block] = self.now
        self.block, self.now = block, self.at_end.get(self.dominators.parent(block), {})
        self.is_shared = True
        self.end(self.on_the_way.get(block, set()))

    def of(self, lane: Lane) -> object:
        return self.now.get(lane) or self.now.get(None)

    def end(self, lanes: Written) -> None:
        if None in lanes:
            self.now, self.is_shared = {None: object()}, False
        elif lanes:
            if self.is_shared:
                self.now, self.is_shared = dict(self.now), False
            self.now.update(dict.fromkeys(lanes, object()))


def _written_on_the_way(order: list[Block], dominators: graph.Dominators) -> dict[Block, Written]:
    """For each join, the lanes that may be written after its nearest dominator has ended."""
    own = {block: lanes_written(block.instrs) for block in order}
    between: dict[Block, set[Block]] = {}
    for join, sources in graph.predecessors(order).items():
        if len(sources) > 1:
            between[join], top = set(), dominators.parent(join)
            for source in sources:
                block: Block | None = source
                while block and block is not top and block not in between[join]:
                    between[join].add(block)
                    block = dominators.parent(block)
    found: dict[Block, Written] = {}
    for joins in recursive_groups(between, lambda join: between[join] & between.keys()):
        blocks = {block for join in joins for block in between[join]}
        lanes = set().union(*(own[block] | found.get(block, set()) for block in blocks))
        found.update(dict.fromkeys(joins, {None} if None in lanes else lanes))
    return found
