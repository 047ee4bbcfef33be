"""Remember what each cell holds, so as to skip stores that change nothing and work that repeats.

    h = l[0];  t = l[1]                     t = l[1]
    r = call f(t)                           r = call f(t)
    x = build cons l [0]=h [1]=r            x = build cons l [1]=r

What is known of one version of a cell stays true, since a write ends the version (see nodes.py).
Words are matched by offset, which is all that two layouts have in common. How long an element
is remembered is up to lanes.py.
"""

from collections.abc import Hashable
from typing import assert_never

from lfpl.core.primitives import EQUAL, UNEQUAL
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.lanes import Epochs, lanes_written
from lfpl.ir.nodes import Atom, Block

# What a word of a cell or an element holds, what some arithmetic gave, which checks were passed,
# and which constant a variable equals.
Known = dict[Hashable, Atom]


def reuse_words(routine: ir.Routine) -> None:
    order = graph.blocks(routine)
    learned = equalities(order)
    known: Known = {}
    renaming = graph.Renaming()
    dominators = graph.Dominators(order)
    has_lanes = any(isinstance(instr, ir.ReadLane) for block in order for instr in block.instrs)
    epochs = Epochs(order, dominators) if has_lanes else None
    for block in dominators.scoped(known):
        if epochs:
            epochs.enter(block)
        if block in learned:
            tested, constant = learned[block]
            if isinstance(tested := renaming.atom(tested), ir.Var):
                known.setdefault(tested, constant)
        kept = []
        for instr in block.instrs:
            renaming.apply(instr)
            same = None
            if isinstance(instr, ir.Load):
                same = known.setdefault((instr.args[0], instr.offset), instr.dests[0])
            elif isinstance(instr, ir.Build):
                same = _skip_stores(instr, known)
            elif isinstance(instr, ir.Arithmetic):
                same = known.setdefault((instr.primitive, *instr.args), instr.dests[0])
            elif isinstance(instr, ir.BlobAddress):
                same = known.setdefault((instr.blob,), instr.dests[0])
            elif isinstance(instr, ir.Check):
                if (instr.code, *instr.args) in known:
                    continue
                known[instr.code, *instr.args] = 0
            elif epochs and isinstance(instr, ir.ReadLane):
                same = known.setdefault(_element(instr, epochs), instr.dests[0])
            elif epochs and isinstance(instr, ir.WriteLane):
                if known.get(_element(instr, epochs)) == instr.args[2]:
                    continue
                epochs.end({instr.lane})
                known[_element(instr, epochs)] = instr.args[2]
            elif epochs:
                epochs.end(lanes_written([instr]))
            if same is None or same is instr.dests[0]:
                kept.append(instr)
            else:
                renaming[instr.dests[0]] = same
        block.instrs = kept
        renaming.apply(block.exit)


def _element(access: ir.ReadLane | ir.WriteLane, epochs: Epochs) -> Hashable:
    return access.lane, epochs.of(access.lane), *access.args[:2]


def already_holds(cell: Atom, offset: int, value: Atom, known: Known) -> bool:
    held = known.get((cell, offset))
    return held is not None and known.get(held, held) == known.get(value, value)


def _skip_stores(build: ir.Build, known: Known) -> Atom | None:
    """Drop the needless stores. If nothing is left to do, give the value that was there."""
    cell, *values = build.args
    stores = dict(zip(build.offsets, values, strict=True))
    for offset in range(build.alternative.words):
        value = stores.get(offset, known.get((cell, offset)))
        if value is not None:
            known[build.dests[0], offset] = value
            if offset in stores and already_holds(cell, offset, value, known):
                del stores[offset]
    build.offsets, build.args = list(stores), [cell, *stores.values()]
    return cell if not stores and build.cell_tag == build.alternative.tag else None


def equalities(order: list[Block]) -> dict[Block, tuple[Atom, int]]:
    """The blocks that are reached only when some variable equals a constant."""
    found = {}
    for block in order:
        match exit := block.exit:
            case ir.Branch(args=[tested, int(constant)]) if exit.test in (EQUAL, UNEQUAL):
                found[exit.targets[exit.test is UNEQUAL]] = tested, constant
            case ir.Switch(args=[tested], targets=[*table, otherwise], on_tag=False, low=low):
                for constant, target in enumerate(table, low):
                    if target is not otherwise:
                        found[target] = tested, constant
            case ir.Branch() | ir.Switch() | ir.Jump() | ir.Return() | ir.Fail():
                pass
            case _:
                assert_never(exit)
    return found
