"""Tidying that the other optimisations rely on: constants, copies, straight jumps and dead code.

x = 2 + 3                       return 5
y = l[0]
if x < 9 goto a else b
a: goto c(x)   c(z): return z
"""

from typing import assert_never

from lfpl.core.primitives import EQUAL, UNEQUAL
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.effects import Effect, effect_of
from lfpl.ir.folding import Foldable, is_idle, known_value, outcome
from lfpl.ir.layout import TAGS
from lfpl.ir.nodes import Atom, Block

# Each round can open the way for another, but a few get all that matters.
ROUNDS = 4


def simplify(routine: ir.Routine) -> None:
    for _ in range(ROUNDS):
        order = graph.blocks(routine)
        if not _propagate(order):
            break
    order = graph.blocks(routine)
    _remove_dead(order)
    _merge_straight_jumps(order)


def chosen_target(exit: ir.Exit, args: list[Atom]) -> Block | None:
    """Where a branch or a switch goes with these arguments, if that is plain."""
    match exit:
        case ir.Branch():
            passed = outcome(exit.test, *args)
            return None if passed is None else exit.targets[not passed]
        case ir.Switch():
            if not isinstance(word := args[0], int):
                return None
            index = (word % TAGS if exit.on_tag else word) - exit.low
            return exit.targets[index if 0 <= index < len(exit.targets) else -1]
        case ir.Jump() | ir.Return() | ir.Fail():
            return None
        case _:
            assert_never(exit)


def _propagate(order: list[Block]) -> bool:
    """One pass forward. True if another might find more."""
    sources = graph.predecessors(order)
    renaming = graph.Renaming()
    defined: dict[Atom, ir.CellOf | ir.Compare] = {}
    passed: set[Block] = set()
    again = False
    for block in order:
        if block.params and sources[block]:
            dropped = _drop_fixed_params(block, sources[block], renaming)
            again |= dropped and not passed.issuperset(sources[block])
        passed.add(block)
        kept = []
        for instr in block.instrs:
            renaming.apply(instr)
            if isinstance(instr, ir.Build):
                if isinstance(cell := defined.get(instr.args[0]), ir.CellOf):
                    instr.args[0], instr.cell_tag = cell.args[0], cell.alternative.tag
            elif isinstance(instr, Foldable):
                if (value := known_value(instr)) is not None:
                    renaming[instr.dests[0]] = value
                    continue
                if isinstance(instr, ir.CellOf | ir.Compare):
                    defined[instr.dests[0]] = instr
            elif isinstance(instr, ir.Check | ir.FreeBlock) and is_idle(instr):
                continue
            kept.append(instr)
        block.instrs = kept
        renaming.apply(block.exit)
        exit = block.exit
        if isinstance(exit, ir.Branch) and exit.test in (EQUAL, UNEQUAL) and exit.args[1] == 0:
            comparison = defined.get(exit.args[0])
            if isinstance(comparison, ir.Compare):
                targets = exit.targets[:: 1 if exit.test is UNEQUAL else -1]
                block.exit = ir.Branch(list(comparison.args), targets, comparison.test)
        if target := chosen_target(block.exit, block.exit.args):
            block.jump(target)
            again = True
    return again


def _drop_fixed_params(block: Block, sources: list[Block], renaming: graph.Renaming) -> bool:
    """Replace each parameter that only ever has one value."""
    needed = []
    for index, param in enumerate(block.params):
        values = {renaming.atom(source.exit.args[index]) for source in sources} - {param}
        needed.append(len(values) != 1)
        if len(values) == 1:
            renaming[param] = values.pop()
    _keep_params(block, sources, needed)
    return not all(needed)


def _keep_params(block: Block, sources: list[Block], needed: list[bool]) -> None:
    if not all(needed):
        block.params = [param for param, keep in zip(block.params, needed, strict=True) if keep]
        for exit in (source.exit for source in sources):
            exit.args = [arg for arg, keep in zip(exit.args, needed, strict=True) if keep]


def is_removable(instr: ir.Instr) -> bool:
    """Whether the instruction matters only for its result."""
    return effect_of(instr) in (Effect.NONE, Effect.READS)


def _remove_dead(order: list[Block]) -> None:
    needs: dict[Atom, list[Atom]] = {}
    pending: list[Atom] = []
    for block in order:
        for instr in block.instrs:
            if is_removable(instr):
                needs[instr.dests[0]] = instr.args
            else:
                pending += instr.args
        if isinstance(block.exit, ir.Jump):
            for param, arg in zip(block.exit.targets[0].params, block.exit.args, strict=True):
                needs.setdefault(param, []).append(arg)
        else:
            pending += block.exit.args
    while pending:
        pending += needs.pop(pending.pop(), ())
    if needs:
        sources = graph.predecessors(order)
        for block in order:
            block.instrs = [i for i in block.instrs if not (i.dests and i.dests[0] in needs)]
            _keep_params(block, sources[block], [param not in needs for param in block.params])


def _merge_straight_jumps(order: list[Block]) -> None:
    sources = graph.predecessors(order)
    merged = set()
    for block in order:
        while block not in merged and isinstance(block.exit, ir.Jump):
            [target] = block.exit.targets
            if len(sources[target]) > 1 or target.params:
                break
            block.instrs += target.instrs
            block.exit = target.exit
            merged.add(target)
