"""Put a copy of a small routine in place of a call that may run many times.

This comes after loops are made, so it can't cost one its constant stack. A small routine that
recurs is also put into itself once, which halves its calls. Of one that walks a tree, the base
cases are copied.
"""

from collections import Counter
from collections.abc import Callable

from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.base_cases import base_cases
from lfpl.ir.nodes import Block, Routine
from lfpl.record import replace
from lfpl.walk import recursive_groups

# In instructions: a callee that is always worth copying, all the copies of a larger one, a routine
# that is put into itself, what one caller may gain, and a callee that is no more than its call.
SMALL = 60
ALL_COPIES = 600
UNROLLED = 24
GROWTH = 600
TINY = 12
# The unit may gain this many times its size, which keeps compiling linear.
UNIT_GROWTH = 4


def inline_calls(unit: ir.Unit, tidy: Callable[[Routine], None], for_ranges: bool) -> None:
    """Callees go first, and are tidied before their own callers look at their size.

    With `for_ranges`, one as small as `min` is copied anywhere, since it may bound an index.
    """
    callees = {routine: graph.callees(routine) for routine in unit.routines}
    calls = Counter(callee for found in callees.values() for callee in found)
    groups = recursive_groups(unit.routines, callees.__getitem__)
    recursive = {r for group in groups for r in group if len(group) > 1 or r in callees[r]}
    order = [routine for group in groups for routine in group]
    repeated = _repeated_blocks(order[::-1], recursive)
    sizes = {routine: graph.size(routine) for routine in order}
    allowance = ALL_COPIES + UNIT_GROWTH * sum(sizes.values())

    def body_to_copy(call: ir.Invoke) -> list[Block] | None:
        callee = call.routine
        worth_it = sizes[callee] <= SMALL or sizes[callee] * calls[callee] <= ALL_COPIES
        return (
            _copy_for(call, graph.blocks(callee)) if worth_it and callee not in recursive else None
        )

    def tiny_body(call: ir.Invoke) -> list[Block] | None:
        return body_to_copy(call) if sizes[call.routine] <= TINY else None

    for routine in order:
        growth = _inline_in(repeated[routine], body_to_copy, min(GROWTH, allowance))
        if for_ranges:
            growth += _inline_in(graph.blocks(routine), tiny_body, min(GROWTH, allowance))
        if growth:
            allowance -= growth
            tidy(routine)
            sizes[routine] = graph.size(routine)
        if routine in callees[routine] and sizes[routine] <= UNROLLED:
            _unroll(routine)
            tidy(routine)
    _inline_base_cases([each for each in order if each in recursive], tidy)


def _inline_base_cases(routines: list[Routine], tidy: Callable[[Routine], None]) -> None:
    # These are copied first, since a routine is in pieces while calls in it are replaced.
    bodies = {routine: base_cases(routine) for routine in routines}

    def body_to_copy(call: ir.Invoke) -> list[Block] | None:
        if not (original := bodies.get(call.routine)):
            return None
        body = graph.Copier().body(original)
        [inner] = body[-1].instrs
        body[-1].instrs = [replace(call, dests=inner.dests, args=inner.args)]
        return body

    for routine in routines:
        if _inline_in(graph.blocks(routine), body_to_copy, GROWTH):
            tidy(routine)


def _unroll(routine: Routine) -> None:
    blocks = graph.blocks(routine)
    body = graph.Copier().body(blocks)
    _inline_in(
        blocks, lambda call: _copy_for(call, body) if call.routine is routine else None, GROWTH
    )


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
    blocks: list[Block], body_to_copy: Callable[[ir.Invoke], list[Block] | None], allowance: int
) -> int:
    """Gives the number of instructions that it added."""
    growth = 0
    for block in blocks:
        instrs, exit = block.instrs, block.exit
        block.instrs = []
        for instr in instrs:
            may_grow = growth < allowance
            if isinstance(instr, ir.Invoke) and may_grow and (body := body_to_copy(instr)):
                growth += sum(len(part.instrs) + 1 for part in body)
                block = _splice(block, instr, body)
            else:
                block.instrs.append(instr)
        block.exit = exit
    return growth


def _copy_for(call: ir.Invoke, original: list[Block]) -> list[Block]:
    """A fault in the copy still names the call."""
    body = graph.Copier().body(original)
    function = call.routine.function
    own = [(function.name, call.site.span)] * bool(call.routine.members and not function.host)
    context = (*own, *call.site.inlined)
    for copy in body:
        for step in copy.steps():
            if isinstance(step, ir.Sited):
                step.site = replace(step.site, inlined=step.site.inlined + context)
    return body


def _splice(block: Block, call: ir.Invoke, body: list[Block]) -> Block:
    """Run `body` at the end of `block`, and give the block that takes its result."""
    rest = Block(call.dests)
    for copy in body:
        if isinstance(copy.exit, ir.Return):
            copy.jump(rest, copy.exit.args)
    block.jump(body[0], call.args)
    return rest
