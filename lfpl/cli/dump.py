"""Print a stage of the compiler, for every function or for one and all that it calls.

`cells` is the source with every cell written out, and then each variant that runs.
In those and in the later stages, a type variable is taken as N. `fn@3:20` is the code of the `fn`
at that line and column, `closure@3:20` holds what it captures, and `f[fn@3:20]` is `f` given it.
A function with statements, arrays or other numbers than N stays as written, and its core follows in
a comment, where `f@for1` is a loop in `f`.
"""

from argparse import Namespace
from typing import TYPE_CHECKING

from lfpl.checked import Checked
from lfpl.cli import console, inputs
from lfpl.cli.parser import Parser
from lfpl.core.traverse import callees
from lfpl.core.tree import Function
from lfpl.instances.instance import instance_of
from lfpl.walk import recursive_groups

if TYPE_CHECKING:
    from lfpl.ir.nodes import Unit


def _cells(checked: Checked, functions: list[Function]) -> str:
    from lfpl.core.show import show_program
    from lfpl.tools.variants import show_others, show_variants, spellings

    groups = recursive_groups(functions, callees)
    shown = {function.name: function for group in groups for function in group}
    if checked.unsettled:
        # The cells are chosen for each call, so only the variants can show them.
        shown = {name: each for name, each in checked.retyped().functions.items() if name in shown}
    parts = [
        show_program(checked.file, shown, spellings(checked), checked.assembly.coverage.covers)
    ]
    if others := show_others(checked, shown.values()):
        parts.append(others)
    if checked.rules != "paper":
        parts.append(show_variants(checked, _runnable(functions)))
    return "\n".join(parts)


def _runnable(functions: list[Function]) -> list[Function]:
    """One that takes a function runs only as its copies, which its callers reach."""
    return [function for function in functions if function.is_first_order]


def _unit(checked: Checked, functions: list[Function], for_c: bool = False) -> "Unit":
    """The code of a run of each function."""
    from lfpl.ir.compile import ALL, FOR_THE_VM, compile_all

    passes = ALL if for_c else FOR_THE_VM
    functions = _runnable(functions) or functions
    if checked.rules == "paper":
        return compile_all(functions, checked.analysis, passes)
    roots = [checked.ownership.for_a_run(instance_of(function)) for function in functions]
    planned = checked.ownership.plan(roots, compiled=True, trim=True)
    return compile_all(planned.entries, planned, passes)


def _ir(checked: Checked, functions: list[Function]) -> str:
    from lfpl.ir.show import show_unit

    return show_unit(_unit(checked, functions))


def _bytecode(checked: Checked, functions: list[Function]) -> str:
    from lfpl.vm.disassemble import disassemble

    return disassemble(_unit(checked, functions))


def _c(checked: Checked, functions: list[Function]) -> str:
    from lfpl.native.emit import show_c

    return show_c(_unit(checked, functions, for_c=True))


STAGES = {"cells": _cells, "ir": _ir, "bytecode": _bytecode, "c": _c}


def configure(parser: Parser) -> None:
    parser.add_argument("stage", metavar="STAGE", choices=STAGES, help=" or ".join(STAGES))
    parser.add_argument("file", metavar="FILE", help="the program")
    inputs.add_function(parser, "the function to start from (default: all)")
    inputs.add_rules(parser)


def execute(options: Namespace) -> int:
    checked = inputs.accepted_file(options.file, options.rules)
    if options.function is None:
        functions = list(checked.functions.values())
    else:
        functions = [checked.function(options.function)]
    if functions:
        console.output(STAGES[options.stage](checked, functions).rstrip("\n"))
    else:
        inputs.tell_nothing_defined(checked)
    return console.SUCCESS
