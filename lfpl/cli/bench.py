"""Table a function's time and memory against the size n of its arguments.

Arguments are generated from the types, with about n cells each. An integer is n if nothing else
can grow, and otherwise n/2. To fix some or all of them, give ARGs, with _ for those to generate.

columns: time is the median of the runs, and spread their deviation. allocated counts calls of
`new`, and `if pure` the cells that a pure language would allocate. peak is the most cells in use,
extra is the peak less the arguments' cells, and bound is what `lfpl bound` proves of extra.
"""

from argparse import Namespace
from collections.abc import Callable
from importlib.util import find_spec
from itertools import compress

from lfpl.boundary.arguments import parameter_types
from lfpl.boundary.conditions import check_requires
from lfpl.checked import ENGINES, Checked
from lfpl.cli import console, inputs, outputs
from lfpl.cli.parser import Parser
from lfpl.core.tree import Function
from lfpl.core.types import Type
from lfpl.diagnostics.errors import ArgumentError, Error
from lfpl.diagnostics.wording import install_hint
from lfpl.program import budget
from lfpl.record import replace
from lfpl.tools.bench import report
from lfpl.tools.bench.arguments import SHAPES, Generator
from lfpl.tools.bench.series import Plan, Series
from lfpl.tools.test.fitting import RequiresFitter

GENERATED = "_"
SIZES = (10, 30, 100, 300, 1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000)
# A function of integers alone is often exponential, so these start slowly.
INTEGER_SIZES = (2, 4, 8, 12, 16, 24, 32, 100, 1_000, 10_000, 100_000, 1_000_000)
LARGEST_SIZE = 10**18
LONGEST_BUDGET = 10**6
PICTURES = ("svg", "png", "pdf")


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="the program")
    add("args", metavar="ARG", nargs="*", default=[], help="an argument, or _ to generate it")
    inputs.add_function(parser, "the function to measure (default: main)")
    add("--sizes", metavar="N,N,...", help="the sizes (default: up to a million, as time allows)")
    add("--shape", choices=SHAPES, default="random", help="the integers' order (default: random)")
    add("--seed", metavar="N", type=int, default=0, help="chooses other inputs (default: 0)")
    add("--engine", choices=ENGINES, action="append", help="may be repeated (default: vm)")
    add("--repeat", metavar="N", type=int, default=5, help="the most runs of a size (default: 5)")
    add("--budget", metavar="SECONDS", type=float, default=10, help="per engine (default: 10)")
    add("--heap", metavar="CELLS", help="the heap's limit, as for `lfpl run`")
    add("--stack", metavar="SIZE", help="the call stack's limit, as for `lfpl run`")
    inputs.add_rules(parser)
    add(
        "--format",
        choices=report.FORMATS,
        metavar="FORMAT",
        help="csv, or one of tabulate's: simple (the default), github, latex, html, ...",
    )
    add("--json", action="store_true", help="print the rows and the growth as JSON")
    add("--plot", metavar="OUT.svg", help="also draw time and cells (.svg, .png or .pdf)")


def execute(options: Namespace) -> int:
    _check_usage(options)
    limits = budget(options.heap, options.stack)
    chosen = None if options.sizes is None else _sizes(options.sizes)
    checked = inputs.accepted_file(options.file, options.rules)
    if options.plot is not None:
        outputs.check_path(options.plot, *inputs.files_of(checked))
    function = inputs.entry(checked, options.function, options.args)
    type_args, generator, arguments = _arguments(checked, function, options)
    sizes = chosen or (SIZES if generator.has_structure else INTEGER_SIZES)
    if not generator.can_grow and (chosen or options.plot is not None):
        flag = "--sizes" if chosen else "--plot"
        raise ArgumentError(
            f"`{flag}` needs an argument that can grow: {_no_growth(function, options)}"
        )

    engines = list(dict.fromkeys(options.engine or ["vm"]))
    plan = Plan(
        engines,
        sizes if generator.can_grow else [None],
        chosen is None,
        options.repeat,
        options.budget,
        limits,
    )
    series = Series(checked, function, type_args, plan)
    try:
        series.measure(arguments, console.progress)
    finally:
        console.progress()
    if not generator.can_grow and not options.args:
        series.remarks.append(f"there is one row, as {_no_growth(function, options)}")
    _print(series, options)
    if options.plot is not None and any(row.runs and row.size for row in series.rows):
        from lfpl.tools.bench.plot import plot

        outputs.write(options.plot, plot(series, _suffix(options.plot)))
    elif options.plot is not None:
        console.tell("note: there is nothing to plot, as no size above 0 was measured")
    return console.SUCCESS if any(row.runs for row in series.rows) else console.FAILED


def _check_usage(options: Namespace) -> None:
    if options.repeat < 1:
        raise ArgumentError(f"`--repeat` must be 1 or more, not {options.repeat}")
    if not 0 < options.budget <= LONGEST_BUDGET:
        wanted = f"more than 0 and at most {LONGEST_BUDGET:,} seconds"
        raise ArgumentError(f"`--budget` must be {wanted}, not {options.budget:g}")
    if options.json and options.format:
        raise ArgumentError("`--json` takes the place of `--format`: give just one of them")
    if options.plot is not None:
        if _suffix(options.plot) not in PICTURES:
            raise ArgumentError(f"`--plot` writes .svg, .png or .pdf, not `{options.plot}`")
        if find_spec("matplotlib") is None:
            raise Error(f"`--plot` needs {install_hint('matplotlib')}")
        outputs.check_path(options.plot, options.file)


def _suffix(path: str) -> str:
    return path.rpartition(".")[2].lower()


def _sizes(text: str) -> list[int]:
    try:
        sizes = sorted({int(word) for word in text.replace(",", " ").split()})
    except ValueError:
        sizes = []
    if not sizes or sizes[0] < 0 or sizes[-1] > LARGEST_SIZE:
        wanted = "whole numbers from 0 to 10^18 between commas, as in `--sizes 100,1000`"
        raise ArgumentError(f"`--sizes` takes {wanted}, not `{text}`")
    return sizes


def _arguments(
    checked: Checked, function: Function, options: Namespace
) -> tuple[tuple[Type, ...], Generator, Callable[[int], list[object]]]:
    """The type arguments, the generator of what isn't given, and all the arguments at a size."""
    words = options.args or [GENERATED] * len(function.params)
    texts = inputs.argument_texts(words)
    given = [word != GENERATED for word in words]
    taking = function
    if len(words) == len(function.params):
        taking = replace(function, params=list(compress(function.params, given)))
        texts = list(compress(texts, given))
    values, type_args = inputs.arguments(checked, taking, texts)
    types = compress(parameter_types(function, type_args), [not each for each in given])
    generator = Generator(list(types), options.shape, options.seed)

    fitter = RequiresFitter(function, parameter_types(function, type_args))

    def arguments(size: int) -> list[object]:
        fixed, generated = iter(values), iter(generator.arguments(size))
        made = [next(fixed if each else generated) for each in given]
        if not any(given):
            made = fitter.fitted(made, make) or made
        check_requires(function, made)
        return made

    def make(type: Type, size: int) -> object:
        return Generator([type], options.shape, options.seed).arguments(size)[0]

    return type_args, generator, arguments


def _no_growth(function: Function, options: Namespace) -> str:
    if options.args and GENERATED not in options.args:
        return f"all are given, so write `{GENERATED}` for one to generate"
    return f"`{function.name}` has no list, tree or integer to generate; `-f` chooses a function"


def _print(series: Series, options: Namespace) -> None:
    if options.json:
        console.output(report.as_json(series))
    else:
        format = options.format or "simple"
        console.output(
            report.as_csv(series) if format == "csv" else report.as_table(series, format)
        )
        if lines := report.summary(series):
            # A line that is no record would spoil a file of them.
            say = console.tell if format in ("csv", "tsv") else console.output
            say("\n".join(["", *lines]))
    for remark in series.remarks:
        console.tell(f"note: {remark}")
