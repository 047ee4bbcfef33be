"""Run the examples in a file's comments, then compare the engines on generated arguments.

An example is an expression, with its result in the comment on the next line:

  -- >>> sort([2, 1])
  -- [1, 2]
"""

import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec

from lfpl.checked import ENGINES, Checked
from lfpl.cli import console, exit_code, inputs
from lfpl.cli.parser import Parser
from lfpl.diagnostics.errors import ArgumentError, Error
from lfpl.diagnostics.excerpt import printable
from lfpl.diagnostics.wording import install_hint
from lfpl.tools.test.examples import find_examples, run_example
from lfpl.tools.test.verdict import Verdict

DEFAULT_ENGINES = ["heap", "vm"]
NO_HYPOTHESIS = (
    f"generating arguments needs {install_hint('Hypothesis')} "
    "(`--examples 0` runs just the comments' examples)"
)


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", nargs="+", help="the programs")
    add("--examples", metavar="N", type=int, default=100, help="inputs per function (default: 100)")
    add("--seed", metavar="N", type=int, default=0, help="chooses other inputs (default: 0)")
    add(
        "--engine",
        choices=ENGINES,
        action="append",
        help="an engine to hold to `safe`; may be repeated (default: heap and vm)",
    )
    inputs.add_rules(parser)


def execute(options: Namespace) -> int:
    if options.examples < 0:
        raise ArgumentError(f"`--examples` must be 0 or more, not {options.examples}")
    lacks_hypothesis = options.examples > 0 and find_spec("hypothesis") is None
    if lacks_hypothesis:
        options.examples = 0

    tally: Counter[str] = Counter()
    code = max(_test_file(path, options, tally) for path in options.files)
    if tally:
        counts = [f"{tally[status]} {status}" for status in ("passed", "failed", "skipped")]
        console.output(", ".join(counts))
    if tally["failed"]:
        code = max(code, console.REJECTED)
    if lacks_hypothesis:
        console.report(Error(NO_HYPOTHESIS))
        return code or console.MISUSED
    return code


def _test_file(path: str, options: Namespace, tally: Counter[str]) -> int:
    try:
        checked = inputs.accepted_file(path, options.rules)
        for number, verdict in enumerate(_verdicts(checked, options)):
            console.progress()
            if number == 0:
                console.output(printable(path))
            _print(verdict)
            tally[verdict.status] += 1
    except Error as error:
        console.progress()
        console.report(error)
        return exit_code(error)
    if not checked.functions:
        inputs.tell_nothing_defined(checked)
    return console.SUCCESS


def _verdicts(checked: Checked, options: Namespace) -> Iterator[Verdict]:
    engines = options.engine or DEFAULT_ENGINES
    for example in find_examples(checked.file):
        console.progress(printable(f"  running  {example}"))
        yield run_example(checked, example, engines)
    if options.examples:
        from lfpl.tools.test.generated import EngineComparison

        comparison = EngineComparison(checked, engines, options.examples, options.seed)
        for name, function in checked.entries.items():
            yield comparison.judge(function, partial(_show_progress, name))


def _show_progress(name: str, number: int) -> None:
    console.progress(f"  running  {name}: input {number}")


def _print(verdict: Verdict) -> None:
    status = console.renderer(sys.stdout).status(verdict.status)
    details = [f"{'':11}{printable(line)}" for line in verdict.details]
    console.output("\n".join([f"  {status}  {printable(verdict.subject)}", *details]))
    if verdict.error:
        console.report(verdict.error)
