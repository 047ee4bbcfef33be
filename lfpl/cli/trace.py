"""Write a web page that shows a call step by step: the source, the call stack and the heap.

The page is one file, and needs no network. ARGs are as for `lfpl run`. With --unchecked it shows
a rejected program going wrong: the step that destroys a value which is still needed, and both
results.
"""

from argparse import Namespace

from lfpl.boundary.conditions import check_requires
from lfpl.cli import console, inputs, outputs
from lfpl.cli.parser import Parser
from lfpl.diagnostics.errors import ArgumentError
from lfpl.diagnostics.excerpt import printable, shortened
from lfpl.tools.test.trial import Trial
from lfpl.tools.trace.page import notices, page
from lfpl.tools.trace.recorder import record_run
from lfpl.types.check import EXPRESSION

DEFAULT_STEPS = 5_000
MOST_STEPS = 100_000


def configure(parser: Parser) -> None:
    add = parser.add_argument
    inputs.add_call(parser)
    add("-o", "--output", metavar="OUT.html", required=True, help="the page to write")
    inputs.add_rules(parser)
    add("--unchecked", action="store_true", help="run in spite of aspect errors")
    add(
        "--steps",
        metavar="N",
        type=int,
        default=DEFAULT_STEPS,
        help=f"cut the trace after this many steps (default: {DEFAULT_STEPS})",
    )


def execute(options: Namespace) -> int:
    if not 1 <= options.steps <= MOST_STEPS:
        raise ArgumentError(f"`--steps` must be from 1 to {MOST_STEPS:,}, not {options.steps}")
    data = [word[1:] for word in options.args if word.startswith("@")]
    outputs.check_path(options.output, options.file, *data)
    checked, function, type_args, values = inputs.call(options)
    outputs.check_path(options.output, *inputs.files_of(checked))
    if not options.unchecked:
        checked.check_type_args(function, type_args)
    check_requires(function, values)
    trial = Trial(function, type_args, values)
    recording = record_run(
        trial,
        checked.code(function, type_args, compiled=False),
        options.steps,
        compare=options.unchecked,
    )
    if function.name == EXPRESSION:
        call = function.span.text
    else:
        call = f"{function.name}({', '.join(trial.arguments())})"
    outputs.write(options.output, page(recording, checked.file.source, shortened(call)).encode())

    steps = len(recording.steps) - 1
    console.tell(f"wrote {printable(options.output)}: {steps:,} step{'s' * (steps != 1)}")
    for notice in notices(recording):
        console.tell(f"note: {notice}")
    if recording.differs:
        both = f"it should give {recording.expected}, and in place gives {recording.outcome}"
        console.tell(f"note: {printable(both)}")
    elif recording.failed:
        console.tell(f"note: the run fails: {printable(recording.outcome or '')}")
    return console.SUCCESS
