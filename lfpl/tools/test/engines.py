"""Runs a trial on several engines, and never waits long for one."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial

from lfpl.checked import Checked
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import RunError
from lfpl.diagnostics.wording import plural
from lfpl.reference import safe
from lfpl.reference.heap import HeapRun
from lfpl.reference.state import StepLimit
from lfpl.tools.test.trial import Outcome, Trial, outcome_of
from lfpl.values.run import Budget, Run

# The allowance of a run that stands alone, and so is worth more than one of a hundred.
SINGLE_RUN_STEPS = 300_000
SECONDS = 3.0


class TooLong(Exception):
    """A run was given up."""


class Engines:
    """The engines `names`, to be held to the safe semantics on one program."""

    def __init__(self, checked: Checked, names: Sequence[str]) -> None:
        self.names = [name for name in dict.fromkeys(names) if name != "safe"]
        self._checked = checked
        self._runner = cache(checked.runner)

    def outcomes(self, trial: Trial, steps: int) -> dict[str, Outcome]:
        """What each engine gives. `safe` goes first, as only it can count steps."""
        call = trial.function, trial.type_args, trial.values, Budget(), steps
        try:
            found = {"safe": outcome_of(partial(safe.run, *call))}
        except StepLimit:
            raise TooLong from None
        return found | {name: self.outcome(name, trial, Budget()) for name in self.names}

    def outcome(self, name: str, trial: Trial, budget: Budget) -> Outcome:
        runner = self._runner(trial.function, trial.type_args, name)
        return outcome_of(lambda: self._without_leaks(runner(trial.values, budget), trial))

    def _without_leaks(self, run: Run, trial: Trial) -> Run:
        lost = run.cells_leaked if isinstance(run, HeapRun) else 0
        if lost and self._checked.rules != "paper" and not self._checked.warnings:
            message = f"{plural(lost, 'cell')} lost, though `lfpl check` gives no warning"
            raise RunError(Diagnostic("heap/leak", message, trial.function.span))
        return run


def can_limit_time() -> bool:
    return threading.current_thread() == threading.main_thread()


@contextmanager
def time_limit(seconds: float | None = None) -> Iterator[None]:
    """Raises TooLong after `seconds` or else SECONDS, or at once where there is no alarm to set."""
    if not can_limit_time():
        raise TooLong

    def give_up(*_: object) -> None:
        raise TooLong

    previous = signal.signal(signal.SIGALRM, give_up)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds or SECONDS)
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
