"""Check what nodes.py promises. Tests run this after every pass."""

from typing import assert_never

from lfpl.diagnostics import faults
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.layout import WORD_VALUES
from lfpl.ir.nodes import Atom, Block


class InvalidIR(AssertionError):
    """A pass has a bug."""


def validate(unit: ir.Unit, routines: list[ir.Routine], after: str) -> None:
    known = set(unit.routines)
    for routine in routines:
        if problem := _problem(routine, known, len(unit.cell_sizes)):
            raise InvalidIR(f"{routine.name}, after {after}: {problem}")


def _problem(routine: ir.Routine, routines: set[ir.Routine], size_classes: int) -> str | None:
    order = graph.blocks(routine)
    sources = graph.predecessors(order)
    if sources[routine.entry]:
        return "a jump to the entry"
    assigned = [v for b in order for vs in (b.params, *(i.dests for i in b.instrs)) for v in vs]
    if len(set(assigned)) < len(assigned):
        return "a variable is assigned twice"
    in_scope: dict[Atom, None] = {}
    for block in graph.Dominators(order).scoped(in_scope):
        in_scope.update(dict.fromkeys(block.params))
        for step in block.steps():
            for arg in step.args:
                if not (arg in WORD_VALUES if isinstance(arg, int) else arg in in_scope):
                    return f"{type(step).__name__} uses a value that is not defined there"
            if isinstance(step, ir.BaseInstr):
                if not _instr_fits(step, routines, size_classes):
                    return f"a malformed {type(step).__name__}"
                in_scope.update(dict.fromkeys(step.dests))
            elif not _exit_fits(step, routine, sources):
                return f"a malformed {type(step).__name__}"
    return None


def _instr_fits(instr: ir.Instr, routines: set[ir.Routine], size_classes: int) -> bool:
    shape = len(instr.dests), len(instr.args)
    match instr:
        case ir.Invoke(routine=callee):
            return callee in routines and shape == (callee.results, len(callee.entry.params))
        case ir.Build(offsets=offsets):
            inside = all(0 <= offset < instr.alternative.words for offset in offsets)
            return inside and shape == (1, 1 + len(set(offsets)))
        case ir.Load() | ir.Hole():
            return shape == (1, 1) and 0 <= instr.offset < instr.alternative.words
        case ir.New():
            return shape == (1, 0) and 0 <= instr.size_class < size_classes
        case ir.Dispose():
            return shape == (0, 1) and 0 <= instr.size_class < size_classes
        case ir.Arithmetic():
            return shape == (1, len(instr.primitive.params))
        case ir.Compare() | ir.Mark() | ir.ReadLane():
            return shape == (1, 2)
        case ir.CellOf() | ir.Unmark() | ir.Stashed() | ir.NewBlock():
            return shape == (1, 1)
        case ir.SlotHole() | ir.GetSlot() | ir.BlobAddress():
            return shape == (1, 0)
        case ir.Stash():
            return not instr.dests and len(instr.args) > 1
        case ir.Fill():
            return shape == (0, 2)
        case ir.SetSlot() | ir.FreeBlock():
            return shape == (0, 1)
        case ir.Check():
            return instr.code in (faults.INDEX, faults.VIEW) and shape == (0, _shown(instr.code))
        case ir.WriteLane() | ir.MoveBytes():
            return shape == (0, 3)
        case ir.Room() | ir.Request():
            return shape == (1, 3)
        case _:
            assert_never(instr)


def _shown(code: str) -> int:
    """How many words a fault takes."""
    return 2 if code == faults.ABORT else faults.DETAILS.get(code, "").count("{}")


def _exit_fits(exit: ir.Exit, routine: ir.Routine, sources: dict[Block, list[Block]]) -> bool:
    private = all(len(sources[target]) == 1 and not target.params for target in exit.targets)
    match exit:
        case ir.Return():
            return not exit.targets and len(exit.args) == routine.results
        case ir.Fail():
            return not exit.targets and len(exit.args) == _shown(exit.code)
        case ir.Jump():
            return len(exit.targets) == 1 and len(exit.args) == len(exit.targets[0].params)
        case ir.Branch():
            return private and len(exit.args) == len(set(exit.targets)) == 2
        case ir.Switch():
            return private and len(exit.args) == 1 and len(exit.targets) >= 2
        case _:
            assert_never(exit)
