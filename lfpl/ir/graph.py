"""What passes ask about a routine's blocks, and how they copy and rename them."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any, Protocol, Self, TypeVar

from lfpl.ir.nodes import (
    Atom,
    BaseInstr,
    Block,
    Exit,
    GetSlot,
    Instr,
    Invoke,
    Routine,
    SetSlot,
    Slot,
    SlotHole,
    Var,
)
from lfpl.record import replace
from lfpl.walk import recursive_groups

Step = TypeVar("Step", bound=Instr | Exit)


class _Linked(Hashable, Protocol):
    """A block of the IR, or of a back end."""

    @property
    def targets(self) -> list[Self]: ...


Linked = TypeVar("Linked", bound=_Linked)
Uses = list[tuple[Block, Instr | Exit]]


def blocks(routine: Routine) -> list[Block]:
    """The reachable blocks in reverse postorder: each comes after those that dominate it."""
    order = []
    seen = {routine.entry}
    path = [(routine.entry, reversed(routine.entry.exit.targets))]
    while path:
        for target in path[-1][1]:
            if target not in seen:
                seen.add(target)
                path.append((target, reversed(target.exit.targets)))
                break
        else:
            order.append(path.pop()[0])
    order.reverse()
    return order


def successors(block: Linked) -> Iterable[Linked]:
    targets = block.targets
    return targets if len(targets) <= 2 else dict.fromkeys(targets)


def predecessors(order: list[Linked]) -> dict[Linked, list[Linked]]:
    found: dict[Linked, list[Linked]] = {block: [] for block in order}
    for block in order:
        for target in successors(block):
            found[target].append(block)
    return found


def in_loops(order: list[Linked]) -> set[Linked]:
    return {
        block
        for group in recursive_groups(order, successors)
        if len(group) > 1 or group[0] in group[0].targets
        for block in group
    }


def instructions(routine: Routine) -> Iterator[Instr]:
    for block in blocks(routine):
        yield from block.instrs


def callees(routine: Routine) -> list[Routine]:
    return [instr.routine for instr in instructions(routine) if isinstance(instr, Invoke)]


def size(routine: Routine) -> int:
    return sum(len(block.instrs) + 1 for block in blocks(routine))


def uses(order: list[Block], wanted: Iterable[Var]) -> dict[Atom, Uses]:
    found: dict[Atom, Uses] = {var: [] for var in wanted}
    for block in order:
        for step in block.steps():
            for arg in step.args:
                if arg in found:
                    found[arg].append((block, step))
    return found


def rename(places: Uses, old: Var, new: Var) -> None:
    for _, step in places:
        step.args = [new if arg is old else arg for arg in step.args]


class Dominators:
    """The dominator tree, by Cooper, Harvey and Kennedy's iteration."""

    def __init__(self, order: list[Block]) -> None:
        number = {block: index for index, block in enumerate(order)}
        sources = [[number[p] for p in ps] for ps in predecessors(order).values()]
        parent = [0] + [-1] * (len(order) - 1)
        changed = True
        while changed:
            changed = False
            for index in range(1, len(order)):
                common, *others = [source for source in sources[index] if parent[source] >= 0]
                # So that the join after a long chain of branches climbs the chain just once.
                climbed = set()
                for other in others:
                    while other != common and other not in climbed:
                        climbed.add(max(other, common))
                        if other > common:
                            other = parent[other]
                        else:
                            common = parent[common]
                changed |= parent[index] != common
                parent[index] = common

        weight = [1] * len(order)
        for index in range(len(order) - 1, 0, -1):
            weight[parent[index]] += weight[index]
        first, next_child = [0] * len(order), [1] * len(order)
        for index in range(1, len(order)):
            first[index] = next_child[parent[index]]
            next_child[parent[index]] += weight[index]
            next_child[index] = first[index] + 1
        # In preorder, the blocks that one dominates have consecutive numbers.
        self._parents = {block: order[parent[number[block]]] for block in order[1:]}
        self._subtree = {b: range(first[i], first[i] + weight[i]) for b, i in number.items()}

    def parent(self, block: Block) -> Block | None:
        return self._parents.get(block)

    def subtree(self, block: Block) -> range:
        """The places in `preorder` of the blocks that it dominates."""
        return self._subtree[block]

    def preorder(self) -> list[Block]:
        return sorted(self._subtree, key=lambda block: self._subtree[block].start)

    def dominates(self, above: Block, below: Block) -> bool:
        return self._subtree[below].start in self._subtree[above]

    def share_out(self, places: Uses, targets: Iterable[Block]) -> dict[Block, Uses] | None:
        """The places under each of `targets`, or None if some place is under none of them."""
        shares = {t: [use for use in places if self.dominates(t, use[0])] for t in targets}
        return shares if sum(map(len, shares.values())) == len(places) else None

    def scoped(self, facts: dict[Any, Any]) -> Iterator[Block]:
        """Each block, with `facts` holding just the keys that its dominators added."""
        open_blocks: list[tuple[Block, int]] = []
        for block in self.preorder():
            while open_blocks and not self.dominates(open_blocks[-1][0], block):
                known = open_blocks.pop()[1]
                while len(facts) > known:
                    facts.popitem()
            open_blocks.append((block, len(facts)))
            yield block


class Renaming(dict[Atom, Atom]):
    """Replacements for variables, which may be replaced in their turn."""

    def atom(self, atom: Atom) -> Atom:
        while atom in self:
            atom = self[atom]
        return atom

    def apply(self, step: Instr | Exit) -> None:
        if self:
            step.args = [self.atom(arg) if arg in self else arg for arg in step.args]


class Copier:
    """Copies code, giving each variable that it defines a fresh one."""

    def __init__(self, shares_slots: bool = False) -> None:
        self.shares_slots = shares_slots
        self.atoms: dict[Atom, Atom] = {}
        self._slots: dict[Slot, Slot] = {}

    def fresh(self, variables: list[Var]) -> list[Var]:
        copies = [var.copy() for var in variables]
        self.atoms.update(zip(variables, copies, strict=True))
        return copies

    def step(self, step: Step) -> Step:
        copy = replace(step, args=[self.atoms.get(arg, arg) for arg in step.args])
        if isinstance(copy, BaseInstr):
            copy.dests = self.fresh(copy.dests)
        if isinstance(copy, SlotHole | SetSlot | GetSlot) and not self.shares_slots:
            copy.slot = self._slots.setdefault(copy.slot, Slot())
        return copy

    def body(self, order: list[Block]) -> list[Block]:
        copies = {block: Block() for block in order}
        for block, copy in copies.items():
            copy.params = self.fresh(block.params)
            copy.instrs = [self.step(instr) for instr in block.instrs]
            copy.exit = self.step(block.exit)
            copy.exit.targets = [copies.get(target, target) for target in block.exit.targets]
        return list(copies.values())
