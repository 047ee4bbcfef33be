"""One call of a function, and how its outcome and the command that repeats it are written."""

import shlex
from collections.abc import Callable

from lfpl.boundary.arguments import parameter_types, result_type
from lfpl.boundary.show import show
from lfpl.checked import Checked
from lfpl.core.tree import Function
from lfpl.core.types import Type
from lfpl.diagnostics import faults
from lfpl.diagnostics.errors import RunError
from lfpl.record import record
from lfpl.types.check import EXPRESSION
from lfpl.values.data import equal
from lfpl.values.run import Run

# A result as a Python value, or the fault that stopped the run.
Outcome = object


@record
class Trial:
    """A function with its arguments."""

    function: Function
    type_args: tuple[Type, ...]
    values: list[object]

    @property
    def result_type(self) -> Type:
        return result_type(self.function, self.type_args)

    def arguments(self) -> list[str]:
        types = parameter_types(self.function, self.type_args)
        return [show(value, type) for value, type in zip(self.values, types, strict=True)]

    def describe(self, outcome: Outcome) -> str:
        if isinstance(outcome, RunError):
            if outcome.diagnostic.code == faults.ABORT:
                return outcome.diagnostic.message
            # For a corrupt heap, what was found in it says more than that it is corrupt.
            cause, _, detail = outcome.diagnostic.message.partition(": ")
            return detail or cause
        return show(outcome, self.result_type, self.function.span)

    def command(self, checked: Checked, *options: str, verb: str = "run") -> str:
        """The command that makes this call, quoted for a POSIX shell."""
        path = checked.file.source.name
        if self.function.name == EXPRESSION:
            call = ["-e", self.function.span.text]
        else:
            call = ["-f", self.function.name, *self.arguments()]
        rules = ["--rules", checked.rules] if checked.rules != "sharing" else []
        file = f"./{path}" if path.startswith("-") else path
        return shlex.join(["lfpl", verb, file, *call, *rules, *options])


def outcome_of(run: Callable[[], Run]) -> Outcome:
    try:
        return run().value
    except RunError as fault:
        return fault


def agree(first: Outcome, second: Outcome) -> bool:
    """Whether they are the same result, or the same kind of fault."""
    if isinstance(first, RunError) and isinstance(second, RunError):
        return first.diagnostic.code == second.diagnostic.code
    return equal(first, second, as_printed=True)
