"""A routine's small innermost loops, made ready to be copied."""

from __future__ import annotations

from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.nodes import Block, Routine, Var
from lfpl.record import record

# In instructions.
LARGEST = 160


@record
class InnerLoop:
    """`blocks` start with the head, and each follows those that dominate it.

    `each_round` are those that every whole round goes through. The `latches` jump back to the
    head, and the `entries` jump to it from outside.
    """

    blocks: list[Block]
    each_round: list[Block]
    latches: list[Block]
    entries: list[Block]

    @property
    def head(self) -> Block:
        return self.blocks[0]

    @property
    def defined(self) -> list[Var]:
        params = [var for block in self.blocks for var in block.params]
        return params + [var for b in self.blocks for instr in b.instrs for var in instr.dests]

    def copy(self) -> dict[Block, Block]:
        """Nothing leads to the copy yet. The loop must be closed."""
        return dict(
            zip(self.blocks, graph.Copier(shares_slots=True).body(self.blocks), strict=True)
        )


def inner_loops(routine: Routine) -> list[InnerLoop]:
    order = graph.blocks(routine)
    dominators, sources = graph.Dominators(order), graph.predecessors(order)
    number = {block: at for at, block in enumerate(order)}
    found = []
    for head in order:
        latches = [each for each in sources[head] if dominators.dominates(head, each)]
        if latches and (body := _body(head, latches, sources, number)):
            blocks = sorted(body, key=number.__getitem__)
            always = [b for b in blocks if all(dominators.dominates(b, each) for each in latches)]
            entries = [each for each in sources[head] if each not in body]
            found.append(InnerLoop(blocks, always, latches, entries))
    return found


def _body(
    head: Block, latches: list[Block], sources: dict[Block, list[Block]], number: dict[Block, int]
) -> set[Block] | None:
    """None if it is too large, or has another loop in it."""
    body, pending, size = {head}, list(latches), len(head.instrs)
    while pending:
        if (block := pending.pop()) not in body:
            body.add(block)
            size += len(block.instrs) + 1
            if size > LARGEST or any(number[each] >= number[block] for each in sources[block]):
                return None
            pending += sources[block]
    return body if size <= LARGEST else None


def close(routine: Routine, loops: list[InnerLoop]) -> None:
    """Give each loop one entry, which only jumps to it.

    Make it leave only by jumps, which pass on all that is used of its variables.
    """
    for loop in loops:
        entry = Block([param.copy() for param in loop.head.params])
        entry.jump(loop.head, list(entry.params))
        for other in loop.entries:
            other.exit.targets = [entry]
        loop.entries = [entry]
    for loop in loops:
        _leave_by_jumps(loop)
    order = graph.blocks(routine)
    closer = _Closer(order, [var for loop in loops for var in loop.defined])
    for loop in loops:
        closer.close(loop)


def _leave_by_jumps(loop: InnerLoop) -> None:
    inside = set(loop.blocks)
    for block in list(loop.blocks):
        for target in graph.successors(block):
            if target not in inside:
                loop.blocks.append(target)
                if not isinstance(target.exit, ir.Fail) or target.instrs:
                    rest = Block([], target.instrs, target.exit)
                    target.instrs = []
                    target.jump(rest)


class _Closer:
    def __init__(self, order: list[Block], variables: list[Var]) -> None:
        self.dominators = graph.Dominators(order)
        self.sources = graph.predecessors(order)
        self.uses = graph.uses(order, variables)
        self.children: dict[Block | None, list[Block]] = {}
        for block in order:
            self.children.setdefault(self.dominators.parent(block), []).append(block)

    def close(self, loop: InnerLoop) -> None:
        inside = set(loop.blocks)
        # Whatever else the loop dominates is under just one of these.
        tops = [c for b in loop.blocks for c in self.children.get(b, ()) if c not in inside]
        for var in loop.defined:
            params: dict[Block, Var] = {}
            pending = [use for use in self.uses[var] if use[0] not in inside]
            for block, step in pending:
                top = next(top for top in tops if self.dominators.dominates(top, block))
                if top not in params:
                    top.params.append(params.setdefault(top, var.copy()))
                    self.uses[params[top]] = []
                    for source in self.sources[top]:
                        source.exit.args = [*source.exit.args, var]
                        pending += [(source, source.exit)] * (source not in inside)
                graph.rename([(block, step)], var, params[top])
                self.uses[params[top]].append((block, step))
