"""Check a program, call one of its functions and print the result.

An ARG is a value such as 7, -1.5, '[1, 2]', '"text"' or 'node(1, leaf(2), leaf(3))'.
@PATH reads one from a file, and - from standard input: as text, as a .npy file, or raw for Bytes.
"""

from argparse import Namespace

from lfpl.boundary.arguments import result_type
from lfpl.boundary.show import show
from lfpl.checked import AUTO, ENGINES, REFERENCE_ENGINES
from lfpl.cli import console, inputs
from lfpl.cli.parser import Parser
from lfpl.diagnostics import faults
from lfpl.diagnostics.errors import ArgumentError, RunError
from lfpl.program import budget
from lfpl.tools.acceptance import warnings
from lfpl.values.run import Run

FIGURES = ("cells_allocated", "peak_cells", "heap_bytes", "stack_bytes", "seconds")


def configure(parser: Parser) -> None:
    add = parser.add_argument
    inputs.add_call(parser)
    add(
        "--engine",
        choices=ENGINES,
        default="vm",
        help="vm is the fast one and the default; native compiles through C; "
        "safe never overwrites; heap notices corruption",
    )
    inputs.add_rules(parser)
    add("--unchecked", action="store_true", help="run in spite of aspect errors (safe, heap)")
    add(
        "--heap",
        metavar="CELLS",
        help="the most cells beyond the arguments', or `auto` for the bound (default: 4 GiB)",
    )
    add("--stack", metavar="SIZE", help="the call stack's limit, as 64K or 8M (default: 1G)")
    add("--no-io", action="store_true", help="keep its files and its output in memory, unseen")
    add("--stats", action="store_true", help="print time and memory on standard error")
    add("--json", action="store_true", help="print the result, time and memory as JSON")


def execute(options: Namespace) -> int:
    _check_usage(options)
    allowed = budget(
        None if options.heap == AUTO else options.heap, options.stack, not options.no_io
    )
    checked, function, type_args, values = inputs.call(options)
    if options.heap == AUTO:
        allowed.heap = checked.heap_bound(function, type_args, values)
    try:
        run = checked.runner(function, type_args, options.engine)(values, allowed)
    except RunError as error:
        if error.diagnostic.code in (faults.HEAP_LIMIT, faults.OUT_OF_MEMORY):
            error.diagnostics = [error.diagnostic, *warnings(checked, function)]
        raise
    result = show(run.value, result_type(function, type_args), function.span)

    if options.json or result != "()":
        console.output(_as_json(result, run) if options.json else result)
    if options.stats:
        console.tell(as_table(run))
    return console.SUCCESS


def _check_usage(options: Namespace) -> None:
    if options.unchecked and options.engine not in REFERENCE_ENGINES:
        raise ArgumentError(
            "`--unchecked` needs `--engine safe` or `--engine heap`: "
            "compiled code relies on the check"
        )


def _as_json(result: str, run: Run) -> str:
    import json

    figures = [*FIGURES, *["cells_leaked"] * hasattr(run, "cells_leaked")]
    return json.dumps({"result": result} | {name: getattr(run, name) for name in figures})


def as_table(run: Run) -> str:
    from tabulate import tabulate

    figures = [getattr(run, name) for name in FIGURES]
    row = [f"{figure:.6f}" if isinstance(figure, float) else figure for figure in figures]
    headers = [name.replace("_", " ") for name in FIGURES]
    return tabulate([row], headers, disable_numparse=True, stralign="right")
