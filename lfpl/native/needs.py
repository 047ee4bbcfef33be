"""Which parts of runtime/ a unit needs. It is compiled with no others."""

from collections.abc import Collection, Iterator
from enum import Enum, auto
from itertools import chain

from lfpl.core.arrays import BEHEAD, SPLIT, VIEW
from lfpl.core.scalars import I64, Scalar
from lfpl.core.traverse import callees, subexpressions
from lfpl.core.tree import Operation
from lfpl.diagnostics import faults
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.words import compared
from lfpl.native.arithmetic import has_macro, needs_libm
from lfpl.native.text import runtime_file
from lfpl.walk import recursive_groups

_ON_ARRAYS = (
    ir.Check | ir.ReadLane | ir.WriteLane | ir.MoveBytes | ir.NewBlock | ir.FreeBlock | ir.Room
)


class Need(Enum):
    INTEGERS = auto()  # of other types than N, or shifts
    FLOATS = auto()
    LIBM = auto()
    ARRAYS = auto()
    FILES = auto()
    RETYPES = auto()  # a block, for elements of another type


def needs_of(unit: ir.Unit, hosted: bool) -> set[Need]:
    blocks = (block for routine in unit.routines for block in graph.blocks(routine))
    steps = [step for block in blocks for step in block.steps()]
    needs = {need for step in steps for need in _of_step(step)}
    for entry in unit.entries:
        types = [part.type for part in (*entry.params, entry.result)]
        for layout in unit.layouts.reachable(types, entry.routine.function.span):
            needs.update([Need.ARRAYS] if layout.elements else _of_scalar(layout.type.scalar))
    # A view need leave no instruction, and a library must copy a message that may be one.
    aborts = any(isinstance(step, ir.Fail) and step.args for step in steps)
    if aborts and not hosted and _makes_views(unit):
        needs.add(Need.ARRAYS)
    return needs


def _of_scalar(scalar: Scalar | None) -> list[Need]:
    if scalar is None or scalar is I64:
        return []
    return [Need.FLOATS if scalar.is_float else Need.INTEGERS]


def _of_step(step: ir.Instr | ir.Exit) -> Iterator[Need]:
    if isinstance(step, ir.Arithmetic) and not has_macro(primitive := step.primitive):
        yield from [Need.INTEGERS] * (primitive.code != "NEG") + [Need.LIBM] * needs_libm(primitive)
        yield from _of_scalar(primitive.scalar) + _of_scalar(primitive.result.scalar)
    if isinstance(step, ir.Compare | ir.Branch):
        yield from _of_scalar(compared(step.test))
    if isinstance(step, ir.ReadLane | ir.WriteLane):
        yield from _of_scalar(step.lane.scalar)
    if isinstance(step, ir.Request):
        yield from (Need.FILES, Need.ARRAYS)
    if isinstance(step, ir.MoveBytes) and step.args[2] == 0:
        yield Need.RETYPES
    if (
        isinstance(step, _ON_ARRAYS)
        or (isinstance(step, ir.BlobAddress) and step.blob.links)
        or (isinstance(step, ir.Fail) and step.code in faults.DETAILS)
    ):
        yield Need.ARRAYS


def _makes_views(unit: ir.Unit) -> bool:
    entries = [entry.routine.function for entry in unit.entries]
    return any(
        isinstance(expr, Operation) and expr.primitive in (VIEW, SPLIT, BEHEAD)
        for function in chain(*recursive_groups(entries, callees))
        for expr in subexpressions(function.body)
    )


def prelude(needs: Collection[Need], hosted: bool) -> str:
    has_blocks = hosted or Need.ARRAYS in needs
    switches = {
        "HOSTED": hosted,
        "WITHOUT_ARRAYS": not has_blocks,
        "WITHOUT_FILES": not hosted and Need.FILES not in needs,
        "RETYPES": Need.RETYPES in needs,
    }
    state = runtime_file("state.h")
    if has_blocks:
        state = state.replace('#include "blocks.h"', runtime_file("blocks.h"))
    return "\n".join(
        [
            *(f"#define {name}" for name, is_set in switches.items() if is_set),
            runtime_file("warnings.h"),
            *[runtime_file("floats.h")] * (Need.FLOATS in needs),
            state,
            runtime_file("operations.h"),
            *[runtime_file("integers.h")] * (Need.INTEGERS in needs),
            *[runtime_file("arrays.h")] * (Need.ARRAYS in needs),
        ]
    )
