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

# In instructions.
SMALL = 60
CALLED_ONCE = 200
UNROLLED = 24
GROWTH = 600


def inline_calls(unit: ir.Unit, tidy: Callable[[Routine], None]) -> None:
    """Callees go first, and are tidied before their own callers look at their size."""
    callees = {routine: graph.callees(routine) for routine in unit.routines}
    calls = Counter(callee for found in callees.values() for callee in found)
    groups = recursive_groups(unit.routines, callees.__getitem__)
    recursive = {r for group in groups for r in group if len(group) > 1 or r in callees[r]}

    repeated = set(recursive)
    repeated_blocks: dict[Routine, list[Block]] = {}
    for routine in (routine for group in reversed(groups) for routine in group):
        order = graph.blocks(routine) if callees[routine] else []
        if routine not in repeated:
            looping = graph.in_loops(order)
            order = [block for block in order if block in looping]
        repeated_blocks[routine] = order
        repeated.update(i.routine for b in order for i in b.instrs if isinstance(i, ir.Call))

    sizes: dict[Routine, int] = {}

    def worth_copying(callee: Routine) -> bool:
        limit = CALLED_ONCE if calls[callee] == 1 else SMALL
        return callee not in recursive and sizes[callee] <= limit

    for routine in (routine for group in groups for routine in group):
        if _inline_in(repeated_blocks[routine], worth_copying, sizes):
            tidy(routine)
        sizes[routine] = graph.size(routine)
        if routine in callees[routine] and sizes[routine] <= UNROLLED:
            order = graph.blocks(routine)
            original = {routine: graph.Copier().body(order)}
            _inline_in(order, original.__contains__, sizes, original)
            tidy(routine)


def _inline_in(
    order: list[Block],
    wanted: Callable[[Routine], bool],
    sizes: dict[Routine, int],
    bodies: dict[Routine, list[Block]] | None = None,
) -> bool:
    growth = 0
    for block in order:
        instrs, exit = block.instrs, block.exit
        block.instrs = []
        for instr in instrs:
            if isinstance(instr, ir.Call) and growth < GROWTH and wanted(instr.routine):
                growth += sizes[instr.routine]
                body = bodies[instr.routine] if bodies else graph.blocks(instr.routine)
                block = _splice(block, instr, graph.Copier().body(body))
            else:
                block.instrs.append(instr)
        block.exit = exit
    return growth > 0


def _splice(block: Block, call: ir.Call, body: list[Block]) -> Block:
    """Run `body` at the end of `block`, and give the block that takes its result."""
    rest = Block(call.dests)
    context = ((call.routine.function.name, call.site.span), *call.site.inlined)
    for copy in body:
        for instr in copy.instrs:
            if isinstance(instr, ir.Arithmetic | ir.New | ir.Call):
                instr.site = ir.Site(instr.site.span, instr.site.inlined + context)
        if isinstance(copy.exit, ir.Return):
            copy.jump(rest, copy.exit.args)
    block.jump(body[0], call.args)
    return rest
