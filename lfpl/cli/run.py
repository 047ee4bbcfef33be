"""Check a program, call one of its functions and print the result.

An ARG is a value such as 7, -5, '[1, 2]' or 'node(1, leaf(2), leaf(3))'.
@PATH reads one from a file, and - reads one from standard input.
"""

from argparse import Namespace

from lfpl.cli import console, inputs
from lfpl.cli.parser import Parser
from lfpl.diagnostics.errors import ArgumentError
from lfpl.program import ENGINES, EXPRESSION, REFERENCE_ENGINES, Checked, budget
from lfpl.types.model import substitute
from lfpl.values.arguments import read_arguments
from lfpl.values.run import Run
from lfpl.values.show import show

FIGURES = ("cells_allocated", "peak_cells", "heap_bytes", "stack_bytes", "seconds")


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the program")
    add("args", metavar="ARG", nargs="*", default=[], help="the function's arguments")
    inputs.add_function(parser, "the function to call (default: main)")
    add("-e", "--expression", metavar="EXPR", help="evaluate this in the file's scope instead")
    add(
        "--engine",
        choices=ENGINES,
        default="vm",
        help="vm is the fast one and the default; safe never overwrites; heap notices corruption",
    )
    inputs.add_rules(parser)
    add("--unchecked", action="store_true", help="run in spite of aspect errors (safe, heap)")
    add("--heap", metavar="CELLS", help="the most cells beyond the arguments' (default: 4 GiB)")
    add("--stack", metavar="SIZE", help="the call stack's limit, as 64K or 8M (default: 1G)")
    add("--stats", action="store_true", help="print time and memory on standard error")
    add("--json", action="store_true", help="print the result, time and memory as JSON")


def execute(options: Namespace) -> int:
    _check_usage(options)
    allowed = budget(options.heap, options.stack)
    checked = _runnable(inputs.checked_file(options.file, options.rules), options)
    if options.expression is None:
        function = inputs.entry(checked, options.function)
    else:
        expression = inputs.word_text(options.expression, EXPRESSION)
        checked = _runnable(checked.with_expression(expression), options)
        function = checked.function(EXPRESSION)

    values, type_args = read_arguments(
        checked.module, function, inputs.argument_texts(options.args)
    )
    run = checked.runner(function, type_args, options.engine)(values, allowed)
    types = dict(zip(function.variables, type_args, strict=True))
    result = show(run.value, substitute(function.result, types), function.span)

    console.output(_as_json(result, run) if options.json else result)
    if options.stats:
        console.tell(as_table(run))
    return console.SUCCESS


def _check_usage(options: Namespace) -> None:
    if options.expression is not None and (options.function is not None or options.args):
        raise ArgumentError("`-e` takes the place of `-f` and of arguments: quote it as one word")
    if options.unchecked and options.engine not in REFERENCE_ENGINES:
        raise ArgumentError(
            "`--unchecked` needs `--engine safe` or `--engine heap`: "
            "compiled code relies on the check"
        )


def _runnable(checked: Checked, options: Namespace) -> Checked:
    if options.unchecked and all(each.family == "aspect" for each in checked.diagnostics):
        return checked
    return inputs.accepted(checked)


def _as_json(result: str, run: Run) -> str:
    import json

    return json.dumps({"result": result} | {name: getattr(run, name) for name in FIGURES})


def as_table(run: Run) -> str:
    from tabulate import tabulate

    figures = [getattr(run, name) for name in FIGURES]
    row = [f"{figure:.6f}" if isinstance(figure, float) else figure for figure in figures]
    headers = [name.replace("_", " ") for name in FIGURES]
    return tabulate([row], headers, disable_numparse=True, stralign="right")
