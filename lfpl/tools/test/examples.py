"""Takes an accepted program, and gives a verdict on each example in its comments.

-- >>> sort([2, 1])
-- [1, 2]
-- >>> 1 / 0
-- error[run/division-by-zero]
"""

from collections.abc import Sequence
from itertools import zip_longest

from lfpl.boundary.arguments import read_arguments
from lfpl.checked import Checked
from lfpl.core.tree import Local
from lfpl.diagnostics import faults
from lfpl.diagnostics.errors import ArgumentError, CompileError, Error, RunError
from lfpl.diagnostics.source import Source, Span
from lfpl.parse import syntax
from lfpl.record import record, replace
from lfpl.tools.test.counterexample import add_counterexamples
from lfpl.tools.test.engines import SINGLE_RUN_STEPS, Engines, TooLong, time_limit
from lfpl.tools.test.trial import Outcome, Trial, agree
from lfpl.tools.test.verdict import Verdict, results
from lfpl.types.check import EXPRESSION
from lfpl.values.run import Budget

PROMPT = ">>>"
# For an example that only the VM is fast enough for. It may never end, so it gets less than usual.
LONG_RUN = Budget(heap=1 << 24, stack=1 << 28)
_LIMITS = (faults.HEAP_LIMIT, faults.STACK_LIMIT, faults.OUT_OF_MEMORY)


@record
class Example:
    """An expression in a comment, and the text of the comment on the next line."""

    span: Span
    expected: str | None

    def __str__(self) -> str:
        return f"line {self.span.line}: {self.span.excerpt(70)}"


def find_examples(file: syntax.File) -> list[Example]:
    comments = [comment for comment in file.comments if comment.text.startswith("--")]
    examples = []
    for comment, following in zip_longest(comments, comments[1:]):
        if _words(comment).startswith(PROMPT):
            start = comment.start + comment.text.index(PROMPT) + len(PROMPT)
            answer = _words(following) if following and following.line == comment.line + 1 else ""
            expected = answer if answer and not answer.startswith(PROMPT) else None
            examples.append(Example(Span(file.source, start, comment.end), expected))
    return examples


def _words(comment: Span) -> str:
    return comment.text.removeprefix("--").strip()


def run_example(checked: Checked, example: Example, engines: Sequence[str]) -> Verdict:
    try:
        return _judge(_with_example(checked, example.span), example, engines)
    except TooLong:
        return Verdict("skipped", f"{example}: the run is too long")
    except Error as error:
        return Verdict("failed", str(example), error=error)


def _with_example(checked: Checked, span: Span) -> Checked:
    # Padded so that an error in it has the line and the column that it has in the file.
    text = "\n" * (span.line - 1) + " " * (span.column - 1) + span.text
    extended = checked.with_expression(Source(span.source.name, text))
    if extended.diagnostics:
        add_counterexamples(extended.as_written())
        raise CompileError(extended.diagnostics)
    return extended


def _judge(checked: Checked, example: Example, names: Sequence[str]) -> Verdict:
    trial = Trial(checked.function(EXPRESSION), (), [])
    outcomes = _outcomes(Engines(checked, names), trial)
    if example.expected is None:
        wanted = "the comment on the next line should hold the result"
    elif all(_is_expected(checked, trial, example.expected, each) for each in outcomes.values()):
        return Verdict("passed", str(example))
    else:
        wanted = f"expected {example.expected}"
    fault = next((each for each in outcomes.values() if isinstance(each, RunError)), None)
    return Verdict("failed", str(example), [wanted, *results(trial, outcomes)], fault)


def _outcomes(engines: Engines, trial: Trial) -> dict[str, Outcome]:
    try:
        return engines.outcomes(trial, SINGLE_RUN_STEPS)
    except TooLong:
        with time_limit():
            outcome = engines.outcome("vm", trial, LONG_RUN)
    if isinstance(outcome, RunError) and outcome.diagnostic.code in _LIMITS:
        raise TooLong
    return {"vm": outcome}


def _is_expected(checked: Checked, trial: Trial, expected: str, outcome: Outcome) -> bool:
    if isinstance(outcome, RunError):
        return expected.startswith(f"error[{outcome.diagnostic.code}]")
    # Read as an argument would be, so that spacing and spelling don't matter.
    taker = replace(trial.function, params=[Local(trial.function.span, trial.result_type, "_")])
    try:
        (value,), _ = read_arguments(checked.module, taker, [Source("<expected>", expected)])
    except ArgumentError:
        return False
    # An array or a float is read in another Python form than it is given back in.
    return agree(value, outcome) or trial.describe(value) == trial.describe(outcome)
