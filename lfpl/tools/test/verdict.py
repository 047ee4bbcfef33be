"""What one test comes to."""

from collections.abc import Mapping
from typing import Literal

from lfpl.diagnostics.errors import Error, RunError
from lfpl.diagnostics.excerpt import shortened
from lfpl.record import field, record
from lfpl.tools.test.trial import Outcome, Trial


@record
class Verdict:
    """`details` are lines that say what went wrong, and `error` is one that has a place."""

    status: Literal["passed", "failed", "skipped"]
    subject: str
    details: list[str] = field(default_factory=list)
    error: Error | None = None


def results(trial: Trial, outcomes: Mapping[str, Outcome]) -> list[str]:
    """A line for each different outcome, naming the engines that give it."""
    givers: dict[str, list[str]] = {}
    for engine, outcome in outcomes.items():
        if isinstance(outcome, RunError):
            text = f"error[{outcome.diagnostic.code}]"
        else:
            text = trial.describe(outcome)
        givers.setdefault(text, []).append(engine)
    return [f"got {shortened(text)} on {', '.join(engines)}" for text, engines in givers.items()]
