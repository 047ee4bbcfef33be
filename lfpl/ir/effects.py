"""What each instruction can do besides giving its results. Every optimisation asks here."""

from enum import Enum, auto
from typing import assert_never

from lfpl.ir import nodes as ir


class Effect(Enum):
    NONE = auto()
    READS = auto()  # a cell, a slot or scratch, or takes the address of one
    FAILS = auto()  # but touches no cell
    WRITES = auto()  # a cell, a hole or a slot
    ALLOCATES = auto()
    FREES = auto()
    CALLS = auto()  # and so may do any of these, or never end


def effect_of(instr: ir.Instr) -> Effect:
    match instr:
        case ir.Arithmetic():
            return Effect.FAILS if can_fail(instr) else Effect.NONE
        case ir.Compare() | ir.CellOf() | ir.Mark() | ir.Unmark():
            return Effect.NONE
        case ir.Load() | ir.GetSlot() | ir.Hole() | ir.SlotHole() | ir.Stashed():
            return Effect.READS
        case ir.Stash():
            return Effect.FAILS
        case ir.Build() | ir.Fill() | ir.SetSlot():
            return Effect.WRITES
        case ir.New():
            return Effect.ALLOCATES
        case ir.Dispose():
            return Effect.FREES
        case ir.Invoke():
            return Effect.CALLS
        case _:
            assert_never(instr)


def can_fail(instr: ir.Arithmetic) -> bool:
    last = instr.args[-1]
    return not instr.primitive.by_constant or isinstance(last, ir.Var) or last in (0, -1)
