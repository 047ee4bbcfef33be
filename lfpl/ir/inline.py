"""Put a copy of a small routine in place of a call that may run many times.

This comes after loops are made, so it can't cost one its constant stack. A small routine that
recurs is also put into itself once, which halves its calls.
"""

from collections import Counter
from collections.abc import Callable

from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.nodes import Block, Routine
from lfpl.walk import recursive_groups

# In instructions: a callee that is always worth copying, all the copies of a larger one, a routine
# that is put into itself, and what one caller may gain.
SMALL = 60
ALL_COPIES = 600
UNROLLED = 24
GROWTH = 600
# The unit may gain this many times its size, which keeps compiling linear.
UNIT_GROWTH = 4


def inline_calls(unit: ir.Unit, tidy: Callable[[Routine], None]) -> None:
    """Callees go first, and are tidied before their own callers look at their size."""
    callees = {routine: graph.callees(routine) for routine in unit.routines}
    calls = Counter(callee for found in callees.values() for callee in found)
    groups = recursive_groups(unit.routines, callees.__getitem__)
    recursive = {r for group in groups for r in group if len(group) > 1 or r in callees[r]}
    order = [routine for group in groups for routine in group]
    repeated = _repeated_blocks(order[::-1], recursive)
    sizes = {routine: graph.size(routine) for routine in order}
    allowance = ALL_COPIES + UNIT_GROWTH * sum(sizes.values())

    def body_to_copy(callee: Routine) -> list[Block] | None:
        worth_it = sizes[callee] <= SMALL or sizes[callee] * calls[callee] <= ALL_COPIES
        return graph.blocks(callee) if worth_it and callee not in recursive else None

    for routine in order:
        if growth := _inline_in(repeated[routine], body_to_copy, min(GROWTH, allowance)):
            allowance -= growth
            tidy(routine)
            sizes[routine] = graph.size(routine)
        if routine in callees[routine] and sizes[routine] <= UNROLLED:
            blocks = graph.blocks(routine)
            _inline_in(blocks, {routine: graph.Copier().body(blocks)}.get, GROWTH)
            tidy(routine)


def _repeated_blocks(
    callers_first: list[Routine], recursive: set[Routine]
) -> dict[Routine, list[Block]]:
    """The blocks that may run many times: in a loop or a recursion, or called from one."""
    repeated = set(recursive)
    found = {}
    for routine in callers_first:
        blocks = graph.blocks(routine)
        if routine not in repeated:
            looping = graph.in_loops(blocks)
            blocks = [block for block in blocks if block in looping]
        found[routine] = blocks
        repeated.update(i.routine for b in blocks for i in b.instrs if isinstance(i, ir.Invoke))
    return found


def _inline_in(
    blocks: list[Block], body_to_copy: Callable[[Routine], list[Block] | None], allowance: int
) -> int:
    """Gives the number of instructions that it added."""
    growth = 0
    for block in blocks:
        instrs, exit = block.instrs, block.exit
        block.instrs = []
        for instr in instrs:
            may_grow = growth < allowance
            if isinstance(instr, ir.Invoke) and may_grow and (body := body_to_copy(instr.routine)):
                growth += sum(len(part.instrs) + 1 for part in body)
                block = _splice(block, instr, graph.Copier().body(body))
            else:
                block.instrs.append(instr)
        block.exit = exit
    return growth


def _splice(block: Block, call: ir.Invoke, body: list[Block]) -> Block:
    """Run `body` at the end of `block`, and give the block that takes its result."""
    rest = Block(call.dests)
    context = ((call.routine.function.name, call.site.span), *call.site.inlined)
    for copy in body:
        for instr in copy.instrs:
            if isinstance(instr, ir.Arithmetic | ir.New | ir.Invoke):
                instr.site = ir.FaultSite(instr.site.span, instr.site.inlined + context)
        if isinstance(copy.exit, ir.Return):
            copy.jump(rest, copy.exit.args)
    block.jump(body[0], call.args)
    return rest
