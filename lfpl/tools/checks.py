"""Takes a checked program, and gives the indices and views that are still checked when it runs."""

from bisect import bisect_left
from collections import Counter
from contextlib import suppress

from lfpl.checked import Checked
from lfpl.core.primitives import Access
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Operation
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Span
from lfpl.instances.instance import instance_of
from lfpl.parse import syntax


def checks_left(checked: Checked) -> list[Span]:
    """In the order of their places."""
    everything = checked.module.functions.values()
    exprs = (expr for function in everything for expr in subexpressions(function.body))
    if not any(isinstance(e, Operation) and isinstance(e.primitive, Access) for e in exprs):
        return []
    from lfpl.ir.census import removed_checks, written_checks

    left = written_checks(everything)
    if checked.entries and not checked.diagnostics and checked.rules != "paper":
        ownership = checked.ownership
        with suppress(CompileError):
            roots = [ownership.for_a_run(instance_of(each)) for each in checked.entries.values()]
            planned = ownership.plan(roots, compiled=True, trim=True)
            left -= removed_checks(planned.entries, planned)
    return sorted((Span(*each) for each in left), key=lambda span: (span.order, span.end))


def count_checks(checked: Checked) -> Counter[str]:
    """By the function in whose definition they stand."""
    starts, counts = [each.order for each in checks_left(checked)], Counter[str]()
    for each in checked.assembly.declarations:
        if isinstance(each, syntax.Definition):
            end = each.span.source.serial, each.span.end
            counts[each.name.text] = bisect_left(starts, end) - bisect_left(starts, each.span.order)
    return counts
