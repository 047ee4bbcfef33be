"""Deals one function's cells out again, if that saves stores and changes nothing else.

After matching `cons(x, xs)` and then `cons(y, ys)`, the nearest cell for `cons(x, cons(y, ys))` is
that of `y`. With the two cells swapped, the inner constructor has nothing to store.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import islice

from lfpl.aspects.body import DESTROYED
from lfpl.aspects.sharing import Sharing
from lfpl.aspects.solver import Judgement, Solver
from lfpl.aspects.survey import Extent
from lfpl.core.traverse import children, fork
from lfpl.core.tree import Construct, Expr, If, Match, Pattern, Use
from lfpl.memory.choose import Chooser
from lfpl.memory.liveness import Liveness
from lfpl.memory.supply import MISSES, LeftOutCell, Supply

# For each constructor and cell, how many of the constructor's fields the cell holds already.
Savings = dict[Construct, Counter[LeftOutCell]]


def save_stores(solver: Solver, judgement: Judgement, supply: Supply) -> None:
    first, savings, blocks = dict(supply.taken), _savings(supply), _blocks(supply)
    wishes = _wishes(blocks, savings)
    if all(first[construct] is cell for construct, cell in wishes.items()):
        return
    supply.take_back(*first)
    _Wishful(supply, Liveness(solver.body(judgement), supply), judgement, wishes, blocks).run()
    if len(supply.taken) == len(first) and _saved(supply.taken, savings) > _saved(first, savings):
        findings = Sharing(solver.body(judgement)).run()
        if not findings.faults and findings.aspects == judgement.findings.aspects:
            return
    for construct, cell in first.items():
        supply.give(construct, cell)


def _savings(supply: Supply) -> Savings:
    homes: dict[tuple[Pattern, int], LeftOutCell] = {
        (field, position): cell
        for cell in supply.cells
        for position, field in enumerate(cell.pattern.fields)
    }
    return {
        construct: Counter(
            homes[field.local, position]
            for position, field in enumerate(construct.fields)
            if isinstance(field, Use) and (field.local, position) in homes
        )
        for construct in supply.taken
    }


def _saved(taken: dict[Construct, LeftOutCell], savings: Savings) -> int:
    return sum(savings[construct][cell] for construct, cell in taken.items())


def _wishes(blocks: list[list[Construct]], savings: Savings) -> dict[Construct, LeftOutCell]:
    """The best cell for each constructor, where those of one branch don't wish for the same."""
    wishes: dict[Construct, LeftOutCell] = {}
    for block in blocks:
        options = [(saved, c, cell) for c in block for cell, saved in savings[c].items()]
        claimed = set()
        for _, construct, cell in sorted(options, key=lambda option: -option[0]):
            if construct not in wishes and cell not in claimed:
                wishes[construct] = cell
                claimed.add(cell)
    return wishes


def _blocks(supply: Supply) -> list[list[Construct]]:
    """The constructors that have a cell, grouped by the innermost branch that holds them."""
    blocks: list[list[Construct]] = [[]]
    pending: list[tuple[Expr, list[Construct]]] = [(supply.function.body, blocks[0])]
    while pending:
        expr, block = pending.pop()
        if isinstance(expr, Construct) and expr in supply.taken:
            block.append(expr)
        if isinstance(expr, If) or (isinstance(expr, Match) and len(expr.arms) > 1):
            first, branches = fork(expr)
            for _, branch in branches:
                blocks.append([])
                pending.append((branch, blocks[-1]))
            pending.append((first, block))
        else:
            pending += [(child, block) for child in reversed(children(expr))]
    return blocks


class _Wishful(Chooser):
    """Serves the same constructors as before: first their wish, then what no neighbour wishes."""

    def __init__(
        self,
        supply: Supply,
        liveness: Liveness,
        judgement: Judgement,
        wishes: dict[Construct, LeftOutCell],
        blocks: list[list[Construct]],
    ) -> None:
        super().__init__(supply, liveness)
        self.aspects = judgement.findings.aspects
        self.wishes = wishes
        self.claimed: dict[Construct, frozenset[LeftOutCell]] = {}
        for block in blocks:
            wished = frozenset([wishes[construct] for construct in block if construct in wishes])
            self.claimed |= dict.fromkeys(block, wished)

    def candidates(self, construct: Construct, free: int) -> Iterable[LeftOutCell]:
        if construct not in self.claimed:
            return
        wish, claimed = self.wishes.get(construct), self.claimed[construct]
        if wish is not None and free >> wish.number & 1:
            yield wish
        yield from sorted(islice(self.supply.in_order(free), MISSES), key=claimed.__contains__)

    def offer(self, construct: Construct, cell: LeftOutCell, extent: Extent) -> str:
        if any(self.aspects[position] != DESTROYED for position in extent.params):
            return "would lower an aspect"
        self.supply.give(construct, cell)
        return ""
