"""Source to the IR of its planned code, and to results that are held to the `safe` engine's."""

import re
from functools import cache

from lfpl.checked import check
from lfpl.core.builtins import by_default
from lfpl.diagnostics.source import Source
from lfpl.ir import graph
from lfpl.ir.compile import ALL, compile_code
from lfpl.ir.nests import inner_loops
from lfpl.vm.machine import Machine
from tests.ir.indexing import outcome


@cache
def _entry(source):
    imports = "".join(f"import std.{name}\n" for name in ("array", "math") if f"{name}." in source)
    allocating = re.sub(r"(?m)^( *\w+ : .*)$", r"\1 allocates", source)
    checked = check(Source("test.lfpl", imports + allocating))
    assert [error.message for error in checked.diagnostics] == [], checked.diagnostics[0].message
    function = checked.function("f")
    return checked, function, tuple(map(by_default, function.variables))


def unit_of(source, optimisations=ALL):
    checked, function, types = _entry(source)
    return compile_code(checked.code(function, types, compiled=True), optimisations, validate=True)


def instructions(source, kind, optimisations=ALL):
    routines = unit_of(source, optimisations).routines
    return [i for routine in routines for i in graph.instructions(routine) if isinstance(i, kind)]


def loops(source, optimisations=ALL):
    """The instructions of each innermost loop of `f`."""
    found = inner_loops(unit_of(source, optimisations).entries[0].routine)
    return [[instr for block in loop.blocks for instr in block.instrs] for loop in found]


def agreed(source, *calls):
    """Each call's result as text, or its fault's message, which no pass changes."""
    checked, function, types = _entry(source)
    runs = [Machine(unit_of(source, each)).run for each in (ALL, ())]
    found = []
    for args in map(list, calls):
        expected = outcome(checked.runner(function, types, "safe"), args)
        assert [outcome(run, args) for run in runs] == [expected, expected], args
        found.append(expected[0] if isinstance(expected[0], str) else expected[0][0])
    return found
