"""What each instruction can do besides giving its results. Every optimisation asks here."""

from enum import Enum, auto
from typing import assert_never

from lfpl.core.primitives import Calculation
from lfpl.ir import graph
from lfpl.ir import nodes as ir

# The codes of the calculations on integers that have a result for any operands.
TOTAL = frozenset(["WRAP_ADD", "WRAP_SUB", "WRAP_MUL", "OR", "XOR", "AND", "NOT", "TRUNCATE"])


class Effect(Enum):
    NONE = auto()
    READS = auto()  # a cell, an element, a slot or scratch, or takes the address of one
    FAILS = auto()  # but touches no cell
    WRITES = auto()  # a cell, an element, a hole or a slot
    ALLOCATES = auto()
    FREES = auto()
    CALLS = auto()  # and so may do any of these, or never end


def effect_of(instr: ir.Instr) -> Effect:
    match instr:
        case ir.Arithmetic():
            return Effect.FAILS if can_fail(instr) else Effect.NONE
        case ir.Compare() | ir.CellOf() | ir.Mark() | ir.Unmark() | ir.BlobAddress():
            return Effect.NONE
        case ir.Load() | ir.GetSlot() | ir.Hole() | ir.SlotHole() | ir.Stashed():
            return Effect.READS
        case ir.ReadLane() | ir.Room():
            return Effect.READS
        case ir.Stash() | ir.Check():
            return Effect.FAILS
        case ir.Build() | ir.Fill() | ir.SetSlot() | ir.WriteLane() | ir.MoveBytes():
            return Effect.WRITES
        case ir.New() | ir.NewBlock():
            return Effect.ALLOCATES
        case ir.Dispose() | ir.FreeBlock():
            return Effect.FREES
        case ir.Invoke() | ir.Request():
            return Effect.CALLS
        case _:
            assert_never(instr)


def uses_files(unit: ir.Unit) -> bool:
    instrs = (instr for routine in unit.routines for instr in graph.instructions(routine))
    return any(isinstance(instr, ir.Request) for instr in instrs)


def can_fail(instr: ir.Arithmetic) -> bool:
    primitive, last = instr.primitive, instr.args[-1]
    if instr.safe or is_total(primitive):
        return False
    if isinstance(last, ir.Var):
        return True
    if primitive.code in ("SHL", "SHR"):
        return not 0 <= last < primitive.scalar.bits
    return primitive.code not in ("DIV", "MOD") or last in (0, -1)


def is_total(primitive: Calculation) -> bool:
    """Whether it has a result for any operands."""
    given, result = primitive.scalar, primitive.result.scalar
    assert result
    if primitive.code != "CONVERT":
        return result.is_float or primitive.code in TOTAL
    if given.is_float:
        return result.is_float and result.bits >= given.bits
    return result.is_float or result.holds_all([given.smallest, given.largest])
