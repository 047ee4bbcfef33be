"""Give each variable a register, so that frames are small and loops make no moves.

In SSA form, one pass in reverse postorder does it: a variable takes a register that no live one
holds. It asks first for the register of the parameter that it is passed to. An argument that only a
call needs is made straight in the callee's frame.
"""

from collections import Counter

from lfpl.ir import graph
from lfpl.ir.nodes import Atom, Var
from lfpl.vm._core import FRAME_HEADER
from lfpl.vm.operations import Goto, Op, OpBlock, Selected, TailCall

# A variable that is live in more blocks keeps one register throughout, which bounds the work.
LONG_LIVED = 100
LONGEST_WISH = 4


class Registers:
    """`of` maps variables. The routine's own come first, and a callee's frame at `outgoing`."""

    def __init__(self, selected: Selected) -> None:
        order = selected.order
        self._sources = graph.predecessors(order)
        self._pinned: dict[Atom, None] = dict.fromkeys(selected.slots)
        self._live_in: dict[OpBlock, set[Atom]] = {block: set() for block in order}
        self._find_live(order)
        self._passed_to: dict[Atom, Atom] = {}
        self._wishes: dict[Atom, int] = {}
        self._find_wishes(order)
        arguments = self._find_arguments(order)

        params = order[0].params
        self.of: dict[Atom, int] = {param: place for place, param in enumerate(params)}
        others = [var for var in self._pinned if var not in self.of]
        self.of.update((var, place) for place, var in enumerate(others, len(params)))
        self._reserved = sum(1 << self.of[var] for var in self._pinned)
        self._exempt = {*self._pinned, *arguments}
        self._loop_params = 0
        self._taken = 0
        for block in order:
            self._allocate(block)

        leaving = [len(block.ending.args) for block in order if not block.ending.targets]
        own = max(max(self.of.values(), default=-1) + 1, max(leaving, default=0))
        # Between calls, the header of a callee's frame is free.
        self.scratch = own
        self.outgoing = own + FRAME_HEADER
        self.of.update((var, self.outgoing + place) for var, place in arguments.items())

    def _find_live(self, order: list[OpBlock]) -> None:
        home: dict[Atom, OpBlock] = {}
        used_in: dict[Atom, list[OpBlock]] = {}
        for block in order:
            home.update(dict.fromkeys(block.params, block))
            for step in block.steps():
                for arg in step.args:
                    if home.get(arg, block) is not block and arg not in self._pinned:
                        used_in.setdefault(arg, []).append(block)
                if isinstance(step, Op):
                    home.update(dict.fromkeys(step.dests, block))
        for var, pending in used_in.items():
            live: set[OpBlock] = set()
            while pending and len(live) <= LONG_LIVED:
                block = pending.pop()
                if block is not home[var] and block not in live:
                    live.add(block)
                    pending += self._sources[block]
            if len(live) > LONG_LIVED:
                self._pinned[var] = None
            else:
                for block in live:
                    self._live_in[block].add(var)

    def _find_wishes(self, order: list[OpBlock]) -> None:
        # Later blocks first, and a loop's jumps before its exits: the first wish stands.
        for block in reversed(order):
            ending = block.ending
            if isinstance(ending, Goto):
                for arg, param in zip(ending.args, ending.targets[0].params, strict=True):
                    if arg is not param:
                        self._passed_to.setdefault(arg, param)
            elif isinstance(ending, TailCall) or (len(ending.args) > 1 and not ending.targets):
                for place, arg in enumerate(ending.args):
                    self._wishes.setdefault(arg, place)

    def _find_arguments(self, order: list[OpBlock]) -> dict[Atom, int]:
        """The variables that are made since the last call, for one place in the next."""
        uses = Counter(arg for block in order for step in block.steps() for arg in step.args)
        found = {}
        for block in order:
            made: set[Atom] = set()
            for op in block.ops:
                if op.callee:
                    for place, arg in enumerate(op.args):
                        if arg in made and uses[arg] == 1 and arg not in self._pinned:
                            found[arg] = place
                    made = set()
                made.update(op.dests)
        return found

    def _allocate(self, block: OpBlock) -> None:
        live = {arg for target in graph.successors(block) for arg in self._live_in[target]}
        live.update(block.ending.args)
        # What each instruction sets free, before and after its results take their registers.
        releases = []
        for op in reversed(block.ops):
            unused = [var for var in op.dests if var not in live]
            live.difference_update(op.dests)
            releases.append(([arg for arg in op.args if arg not in live], unused))
            live.update(op.args)

        self._taken = self._reserved
        for var in self._live_in[block]:
            self._taken |= 1 << self.of[var]
        self._receive(block)
        self._release([param for param in block.params if param not in live])
        for op, (last_used, unused) in zip(block.ops, reversed(releases), strict=True):
            self._release(last_used)
            self._assign(op.dests, [[] for _ in op.dests])
            self._release(unused)

    def _receive(self, block: OpBlock) -> None:
        sources = self._sources[block]
        if not sources:
            self._taken |= (1 << len(block.params)) - 1
        elif block.params:
            endings = [source.ending for source in sources]
            offered = [
                [self.of[ending.args[place]] for ending in endings if ending.args[place] in self.of]
                for place in range(len(block.params))
            ]
            heads_loop = any(
                isinstance(arg, Var) and arg not in self.of
                for ending in endings
                for arg in ending.args
            )
            self._assign(block.params, offered)
            if heads_loop:
                for param in block.params:
                    self._loop_params |= 1 << self.of[param]

    def _release(self, atoms: list[Atom] | list[Var]) -> None:
        for atom in atoms:
            if atom in self.of and atom not in self._exempt:
                self._taken &= ~(1 << self.of[atom])

    def _assign(self, variables: list[Var], offered: list[list[int]]) -> None:
        """Those that can have what they ask for go first, so that no other takes it."""
        unplaced = []
        for var, offers in zip(variables, offered, strict=True):
            if var not in self._exempt:
                for register in offers + self._wanted_by(var):
                    if not self._taken >> register & 1:
                        self._take(var, register)
                        break
                else:
                    unplaced.append(var)
        for var in unplaced:
            # A loop's next values will want its parameters' registers, so others keep off.
            busy = self._taken | self._loop_params
            self._take(var, (~busy & (busy + 1)).bit_length() - 1)

    def _wanted_by(self, var: Atom) -> list[int]:
        wanted: list[int] = []
        for _ in range(LONGEST_WISH):
            if var not in self._passed_to:
                return [*wanted, self._wishes[var]] if var in self._wishes else wanted
            var = self._passed_to[var]
            if var in self.of:
                return [*wanted, self.of[var]]
            if var in self._wishes:
                wanted.append(self._wishes[var])
        return wanted

    def _take(self, var: Var, register: int) -> None:
        self.of[var] = register
        self._taken |= 1 << register
        if var in self._passed_to:
            self._wishes.setdefault(self._passed_to[var], register)
