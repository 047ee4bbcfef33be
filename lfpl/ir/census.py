"""Which of the indices and views in the source are still checked when it runs."""

from collections.abc import Iterable, Sequence

from lfpl.core import arrays
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Function, Operation
from lfpl.diagnostics.source import Source, Span
from lfpl.instances.instance import instance_of
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.compile import FOR_THE_VM, optimise
from lfpl.ir.lower import lower
from lfpl.ir.sizes import assign_size_classes
from lfpl.memory.code import Facts

# Where a check is written. Each copy of it has the same place.
CheckPlace = tuple[Source, int, int]


def written_checks(functions: Iterable[Function]) -> set[CheckPlace]:
    exprs = (expr for function in functions for expr in subexpressions(function.body))
    steps = (e for e in exprs if isinstance(e, Operation) and e.primitive in arrays.CHECKED)
    return {_place(each.span) for each in steps if not each.proved}


def removed_checks(entries: Sequence[Function], facts: Facts) -> set[CheckPlace]:
    """Those in planned code of which no copy is left."""
    unit = lower(list(map(instance_of, entries)), facts)
    before = _checks(unit)
    assign_size_classes(unit, reusable=True)
    return before - _checks(optimise(unit, FOR_THE_VM - {"peel"}))


def _checks(unit: ir.Unit) -> set[CheckPlace]:
    instrs = (instr for routine in unit.routines for instr in graph.instructions(routine))
    return {_place(instr.site.span) for instr in instrs if isinstance(instr, ir.Check)}


def _place(span: Span) -> CheckPlace:
    return span.source, span.start, span.end
