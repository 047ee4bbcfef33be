"""Recursion through last calls becomes a loop, so that it takes no stack.

    append(l, m):                       append(l, m):
      if l == 0: return m                 if l == 0: return m
      r = call append(l[1], m)            slot = l;  goto filling(l[1], &l[1])
      x = build cons l [1]=r            filling(l, hole):
      return x                            if l == 0: *hole = m;  return slot
                                          *hole = l;  goto filling(l[1], &l[1])

A routine takes in the bodies of all that are on a cycle with it, each in up to two forms: one that
returns its result, and one that fills holes with it. So mutual recursion is a jump too, and no loop
depends on a C compiler's tail calls. The VM still has its own, for calls that are on no cycle.
"""

from itertools import chain

from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.effects import effect_of
from lfpl.ir.modulo_cons import Effects, LastCall, last_call, test_first
from lfpl.ir.nodes import Atom, Block, Routine, Var
from lfpl.record import record
from lfpl.walk import recursive_groups

# Past this many instructions in all, the members of a cycle share one routine instead of copies.
COPIED_SIZE = 2_000


@record
class _Participant:
    """A routine's body, and its last calls by the number of their block."""

    order: list[Block]
    last_calls: dict[int, LastCall]


def make_loops(unit: ir.Unit, tail_calls: bool, modulo_cons: bool) -> None:
    effects_of: dict[Routine, Effects] = {}
    members: dict[Routine, _Participant] = {}
    for routines in recursive_groups(unit.routines, graph.callees):
        group = set(routines)
        effects: Effects = set()
        for instr in chain.from_iterable(map(graph.instructions, routines)):
            effects.add(effect_of(instr))
            if isinstance(instr, ir.Invoke) and instr.routine not in group:
                effects |= effects_of[instr.routine]
        effects_of.update(dict.fromkeys(routines, effects))
        for routine in routines:
            if modulo_cons:
                test_first(routine, group, effects)
            member = members[routine] = _Participant(graph.blocks(routine), {})
            for index, block in enumerate(member.order):
                last = last_call(block, group, effects)
                if last and (tail_calls if last.is_tail_call else modulo_cons):
                    member.last_calls[index] = last

    def next_routines(routine: Routine) -> list[Routine]:
        return [last.call.routine for last in members[routine].last_calls.values()]

    for cycle in recursive_groups(members, next_routines):
        if len(cycle) > 1 or cycle[0] in next_routines(cycle[0]):
            bodies = {routine: members[routine] for routine in cycle}
            if len(cycle) == 1 or len(cycle) * sum(map(graph.size, cycle)) <= COPIED_SIZE:
                for routine in cycle:
                    routine.entry = _Loop(bodies, routine.results).entered_at(routine)
            else:
                unit.routines.append(_share(bodies))


def _fresh(variables: list[Var]) -> list[Var]:
    return [var.copy() for var in variables]


def _share(members: dict[Routine, _Participant]) -> Routine:
    """One routine that starts at any member. Each member becomes a call of it."""
    first = next(iter(members))
    results = max(routine.results for routine in members)
    width = max(len(member.order[0].params) for member in members.values())
    which, *params = variables = [Var() for _ in range(1 + width)]
    shared = Routine(first.instance, Block(variables), results, len(members))
    loop = _Loop(members, results)
    starts = []
    for number, routine in enumerate(members):
        own = _fresh(routine.entry.params)
        starts.append(Block())
        starts[-1].jump(loop.start(routine, filling=False), list(params[: len(own)]))
        args: list[Atom] = [number, *own, *[0] * (width - len(own))]
        dests = [Var() for _ in range(results)]
        call = ir.Invoke(dests, args, shared, ir.FaultSite(routine.function.span))
        routine.entry = Block(own, [call], ir.Return(list(dests[: routine.results]), []))
    shared.entry.exit = ir.Switch([which], starts, 0, False)
    loop.finish()
    return shared


class _Loop:
    def __init__(self, members: dict[Routine, _Participant], results: int) -> None:
        self.members = members
        self.slots = [ir.Slot() for _ in range(results)]
        self.starts: dict[tuple[Routine, bool], Block] = {}
        self.pending: list[tuple[Routine, bool]] = []

    def entered_at(self, routine: Routine) -> Block:
        entry = Block(_fresh(self.members[routine].order[0].params))
        entry.jump(self.start(routine, filling=False), list(entry.params))
        self.finish()
        return entry

    def start(self, routine: Routine, filling: bool) -> Block:
        """The head of one form of a member. It takes the arguments, and then any holes."""
        if (routine, filling) not in self.starts:
            holes = [Var("hole") for _ in range(routine.results if filling else 0)]
            self.starts[routine, filling] = Block(
                _fresh(self.members[routine].order[0].params) + holes
            )
            self.pending.append((routine, filling))
        return self.starts[routine, filling]

    def finish(self) -> None:
        while self.pending:
            self.copy_body(*self.pending.pop())

    def copy_body(self, routine: Routine, filling: bool) -> None:
        member, start = self.members[routine], self.starts[routine, filling]
        copier = graph.Copier()
        body = copier.body(member.order)
        count = len(body[0].params)
        start.jump(body[0], list(start.params[:count]))
        holes = start.params[count:] if filling else None
        for index, block in enumerate(body):
            last = member.last_calls.get(index)
            if last and last.call.routine in self.members:
                del block.instrs[member.order[index].instrs.index(last.call) :]
                self.go_round(block, last, copier, holes)
            elif isinstance(block.exit, ir.Return):
                self.leave(block, holes)

    def leave(self, block: Block, holes: list[Var] | None) -> None:
        if holes is None:
            block.exit.args += [0] * (len(self.slots) - len(block.exit.args))
            return
        for hole, word in zip(holes, block.exit.args, strict=True):
            block.instrs.append(ir.Fill([], [hole, word]))
        loads = [ir.GetSlot([Var()], [], slot) for slot in self.slots]
        block.instrs += loads
        block.exit.args = [load.dests[0] for load in loads]

    def go_round(
        self, block: Block, last: LastCall, outer: graph.Copier, holes: list[Var] | None
    ) -> None:
        """Do now what followed the call, leaving holes for its result, and jump to the callee."""
        args = [outer.atoms.get(arg, arg) for arg in last.call.args]
        if last.is_tail_call:
            block.jump(self.start(last.call.routine, holes is not None), [*args, *(holes or [])])
            return
        awaited: dict[Atom, Atom] = {outer.atoms[word]: Var("hole") for word in last.call.dests}
        addresses: list[ir.Instr] = []

        def address_of(word: Atom) -> list[Var]:
            hole = awaited[word]
            assert isinstance(hole, Var)
            return [hole]

        for instr in map(outer.step, last.after):
            if isinstance(instr, ir.Build):
                stores = dict(zip(instr.offsets, instr.args[1:], strict=True))
                for offset, word in list(stores.items()):
                    if word in awaited:
                        del stores[offset]
                        cell: list[Atom] = [instr.dests[0]]
                        addresses.append(ir.Hole(address_of(word), cell, instr.alternative, offset))
                instr.offsets, instr.args[1:] = list(stores), stores.values()
            block.instrs.append(instr)

        returned = [outer.atoms.get(word, word) for word in last.returned]
        if holes is None:
            returned += [0] * (len(self.slots) - len(returned))
            for slot, word in zip(self.slots, returned, strict=True):
                if word in awaited:
                    addresses.append(ir.SlotHole(address_of(word), [], slot))
                else:
                    block.instrs.append(ir.SetSlot([], [word], slot))
        else:
            for hole, word in zip(holes, returned, strict=True):
                if word in awaited:
                    awaited[word] = hole
                else:
                    block.instrs.append(ir.Fill([], [hole, word]))
        block.instrs += addresses
        block.jump(self.start(last.call.routine, filling=True), [*args, *awaited.values()])
