"""Print a stage of the compiler, for every function or for one and all that it calls.

`cells` is the source with every cell written out. After it, a type variable is taken as N.
"""

from argparse import Namespace

from lfpl.cli import console, inputs
from lfpl.cli.parser import Parser
from lfpl.core.traverse import callees
from lfpl.core.tree import Function
from lfpl.program import Checked
from lfpl.walk import recursive_groups


def _cells(checked: Checked, functions: list[Function]) -> str:
    from lfpl.core.show import show_program

    groups = recursive_groups(functions, callees)
    return show_program(checked.file, {f.name: f for g in groups for f in g})


def _ir(checked: Checked, functions: list[Function]) -> str:
    from lfpl.ir.compile import compile_all
    from lfpl.ir.show import show_unit

    return show_unit(compile_all(functions, checked.analysis))


def _bytecode(checked: Checked, functions: list[Function]) -> str:
    from lfpl.ir.compile import compile_all
    from lfpl.vm.disassemble import disassemble

    return disassemble(compile_all(functions, checked.analysis))


def _c(checked: Checked, functions: list[Function]) -> str:
    from lfpl.ir.compile import compile_all
    from lfpl.native.emit import show_c

    return show_c(compile_all(functions, checked.analysis))


STAGES = {"cells": _cells, "ir": _ir, "bytecode": _bytecode, "c": _c}


def configure(parser: Parser) -> None:
    parser.add_argument("stage", metavar="STAGE", choices=STAGES, help=" or ".join(STAGES))
    parser.add_argument("file", metavar="FILE", help="the program")
    inputs.add_function(parser, "the function to start from (default: all)")
    inputs.add_rules(parser)


def execute(options: Namespace) -> int:
    checked = inputs.accepted_file(options.file, options.rules)
    if options.function is None:
        functions = list(checked.module.functions.values())
    else:
        functions = [checked.function(options.function)]
    if functions:
        console.output(STAGES[options.stage](checked, functions).rstrip("\n"))
    else:
        inputs.tell_nothing_defined(checked)
    return console.SUCCESS
