"""Puts each source loop back inside the routine that runs it.

    f(n):       r = call loop(0, n);  ...           f(n):       goto loop(0, n)
    loop(i, n): if i >= n: return i                 loop(i, n): if i >= n: goto rest(i)
                r = call loop(i + 1, n);  return r              goto loop(i + 1, n)
                                                    rest(r):    ...

A hosted routine is copied once for each place to which it returns. A last call returns to the same
place as its caller, so it is a jump, however the loops and joins call each other.
"""

from lfpl.core.tree import Expr
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.modulo_cons import last_call
from lfpl.ir.nodes import Block, Routine
from lfpl.record import field, record
from lfpl.walk import recursive_groups

# Variants can double a loop at each level of a nest. So in instructions, the unit gains at most so
# many, and so many times its size, before a loop that has been copied already is left as a call.
GROWTH, UNIT_GROWTH = 2_000, 4


@record
class _Landing:
    """Where some copies return: to `rest`, or else from the routine. `starts` are their heads.

    What the call that was replaced could not reach, their own last calls can't.
    """

    rest: Block | None
    unreached: frozenset[Expr] = frozenset()
    starts: dict[Routine, Block] = field(default_factory=dict)


def absorb_hosted(unit: ir.Unit) -> None:
    absorber = _Absorber(unit)
    entries = {entry.routine for entry in unit.entries}
    pending = [each for each in unit.routines if each in entries or each not in absorber.bodies]
    kept = set(pending)
    for routine in pending:
        absorber.absorb_into(routine)
        for callee in graph.callees(routine):
            if callee not in kept:
                kept.add(callee)
                pending.append(callee)
    unit.routines = pending


class _Absorber:
    def __init__(self, unit: ir.Unit) -> None:
        hosted = [routine for routine in unit.routines if routine.function.host]
        self.bodies = {routine: graph.blocks(routine) for routine in hosted}
        callees = {routine: graph.callees(routine) for routine in hosted}
        groups = recursive_groups(hosted, lambda each: filter(callees.__contains__, callees[each]))
        self.cycle_of = {
            routine: number for number, group in enumerate(groups) for routine in group
        }
        self.allowance = GROWTH + UNIT_GROWTH * sum(map(graph.size, unit.routines))
        self.copied: set[Routine] = set()
        # Blocks whose calls are yet to be looked at, with the routine that they come from.
        self.pending: list[tuple[list[Block], Routine, _Landing]] = []

    def absorb_into(self, routine: Routine) -> None:
        sequel = _Landing(None)
        if routine in self.bodies:
            routine.entry = Block([var.copy() for var in routine.entry.params])
            routine.entry.jump(self.start(routine, sequel), list(routine.entry.params))
        else:
            self.pending.append((graph.blocks(routine), routine, sequel))
        while self.pending:
            self.rewrite(*self.pending.pop())

    def start(self, routine: Routine, sequel: _Landing) -> Block:
        if routine not in sequel.starts:
            body = graph.Copier().body(self.bodies[routine])
            self.allowance -= sum(len(block.instrs) + 1 for block in body)
            self.copied.add(routine)
            sequel.starts[routine] = body[0]
            self.pending.append((body, routine, sequel))
        return sequel.starts[routine]

    def rewrite(self, body: list[Block], owner: Routine, sequel: _Landing) -> None:
        lasts = [last_call(block, self.bodies, set()) for block in body]
        for block, last in zip(body, lasts, strict=True):
            instrs, block.instrs, exit = block.instrs, [], block.exit
            for instr in instrs:
                if not isinstance(instr, ir.Invoke):
                    block.instrs.append(instr)
                elif last and last.is_tail_call and instr is last.call:
                    exit = ir.Jump(instr.args, [self.start(instr.routine, sequel)])
                elif self.is_wanted(instr.routine, owner):
                    rest = Block(instr.dests)
                    inner = _Landing(rest, instr.unreached | sequel.unreached)
                    block.jump(self.start(instr.routine, inner), instr.args)
                    block = rest
                else:
                    instr.unreached |= sequel.unreached
                    block.instrs.append(instr)
            block.exit = exit
            if isinstance(exit, ir.Return) and sequel.rest:
                block.jump(sequel.rest, exit.args)

    def is_wanted(self, callee: Routine, owner: Routine) -> bool:
        """For a call that is not the last step."""
        if callee not in self.bodies or self.cycle_of[callee] == self.cycle_of.get(owner, -1):
            return False
        return self.allowance > 0 or callee not in self.copied
