"""Puts the constants that a loop needs in registers before it starts, each just once.

So any operand of any opcode can be a constant, at no cost in a loop.
"""

from lfpl.ir import graph
from lfpl.ir.nodes import Atom
from lfpl.vm.operations import OpBlock, Selected
from lfpl.walk import recursive_groups

CONSTANTS = "CONST", "DATA"


def hoist_constants(selected: Selected) -> None:
    order, slots = selected.order, set(selected.slots)
    if len(order) == 1:
        return
    sources = graph.predecessors(order)
    renamed: dict[Atom, Atom] = {}
    for group in recursive_groups(order, graph.successors):
        if len(group) == 1 and group[0] not in group[0].targets:
            continue
        home, made = _before(group, sources) or order[0], dict[object, Atom]()
        for block in group:
            ops, block.ops = block.ops, []
            for op in ops:
                if op.name not in CONSTANTS or op.dests[0] in slots:
                    block.ops.append(op)
                elif (key := (op.name, op.constants)) in made:
                    renamed[op.dests[0]] = made[key]
                else:
                    made[key] = op.dests[0]
                    home.ops.append(op)
    if renamed:
        for block in order:
            for step in block.steps():
                step.args = [renamed.get(arg, arg) for arg in step.args]


def _before(loop: list[OpBlock], sources: dict[OpBlock, list[OpBlock]]) -> OpBlock | None:
    """The block from which the loop is entered, if there is just one."""
    outside = {source for block in loop for source in sources[block]}.difference(loop)
    return outside.pop() if len(outside) == 1 else None
