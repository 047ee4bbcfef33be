"""Takes a program with aspect errors, and gives each error arguments that show it to be real.

A counterexample is a call whose result under the safe semantics is not what the model heap gives,
and that the error is to blame for: with all other errors mended it still goes wrong, and mending
this one too makes a difference. Calls are tried from small to large, on the function at fault and
then on its callers too. The first that diverges is shrunk.

The search is seeded, and counts steps of evaluation in place of time, so its answer is the same
on every machine.
"""

from array import array
from collections import deque
from collections.abc import Iterator, Sequence
from enum import IntEnum
from itertools import count, islice
from random import Random

from lfpl.boundary.arguments import parameter_types, type_arguments
from lfpl.boundary.conditions import meets
from lfpl.checked import REFERENCE_ENGINES, Checked
from lfpl.core.traverse import callees, subexpressions
from lfpl.core.tree import Function
from lfpl.core.types import Type
from lfpl.diagnostics.diagnostic import Counterexample, Diagnostic
from lfpl.diagnostics.errors import RunError
from lfpl.diagnostics.source import Span
from lfpl.instances.callers import around, written_in
from lfpl.reference.evaluator import DEFAULT_HEAP_CELLS, Evaluator
from lfpl.reference.heap import Heap
from lfpl.reference.safe import Values
from lfpl.reference.state import StepLimit
from lfpl.tools.test.inputs import (
    ArgumentBuilder,
    Shapes,
    choose_types,
    constants,
    renumbered,
    smaller,
)
from lfpl.tools.test.mending import Mend, MendedRun, mend_behind, mend_for
from lfpl.tools.test.trial import Outcome, Trial, agree, outcome_of
from lfpl.values.data import Data
from lfpl.values.run import Budget

# The effort for a whole file, in steps, and how much of it one error has at a turn.
TOTAL_STEPS = 450_000
TURN_STEPS = 5_000
# In the time of a step: setting a run up, each part of its arguments, and writing a find down.
RUN_COST, PART_COST, REPORT_COST = 25, 4, 100
# One run's allowance. It doubles for a function that has never yet finished within it.
RUN_STEPS, MOST_RUN_STEPS = 1_000, 128_000

# The function at fault is tried alone this many times before its callers join in.
HEAD_START = 60
MOST_CALLERS = 24
# A generic function is tried this many times at `N`, which is the easiest to read.
PLAIN_TRIES = 24
# A function that has no new arguments to offer this many times running has been exhausted.
MOST_REPEATS = 100
SIZES = (1, 1, 2, 1, 2, 3, 2, 3, 4, 2, 3, 5, 3, 4, 6, 8, 2, 4, 12, 3, 5, 20, 2, 3, 4, 40)
TRIES_AT_A_SIZE = 4
MOST_RESULT_PARTS = 10_000
# After a call that other errors spoil too, this many tries go to finding one that they don't.
TRIES_FOR_A_CLEAN_CALL = 100


def add_counterexamples(checked: Checked) -> None:
    """Search for each aspect error. They take turns, so a hopeless one starves no other."""
    hunt = _Hunt(checked)
    searches = deque(_Search(hunt, error).run() for error in hunt.errors)
    while searches and hunt.spent < TOTAL_STEPS:
        search = searches.popleft()
        turn_end = hunt.spent + TURN_STEPS
        if any(hunt.spent >= turn_end for _ in search):
            searches.append(search)


class _Blame(IntEnum):
    """An error's part in what a call gives in place."""

    NONE = 0
    # The harm is done by a later use of its variable, which has no error of its own.
    HIDDEN = 1
    # It would spoil the call by itself, but other errors add to the damage.
    SOME = 2
    ALL = 3


class _Hunt:
    """What the searches in one file share."""

    def __init__(self, checked: Checked) -> None:
        functions = checked.module.functions.values()
        self.checked = checked
        self.entries = set(checked.entries.values())
        # Each error's function, and the copies of it and for it, in any of which the harm may lie.
        self.errors: dict[Diagnostic, list[Function]] = {}
        copies: dict[object, list[Function]] = {}
        for each in functions:
            for key in (each.span.order, written_in(each)) if each.origin else ():
                copies.setdefault(key, []).append(each)
        for error in checked.diagnostics:
            own = checked.module.functions.get(error.function or "")
            if own and error.family == "aspect":
                made = copies.get(own.span.order, []) + copies.get(own, [])
                places = [error.span, *(note.span for note in error.notes)]
                homes = [each for each in made if _holds_any(each, places) or each.span is own.span]
                self.errors[error] = list(dict.fromkeys([own, *homes]))
        self.runs_unchecked = checked.has_a_meaning
        self.spent = 0
        self.errors_in: dict[Function, list[Diagnostic]] = {each: [] for each in functions}
        for error, homes in self.errors.items():
            for function in homes:
                self.errors_in[function].append(error)
        self.mends: dict[tuple[Diagnostic, Function], Mend] = {}
        self.shapes = Shapes()
        self.constants = constants(functions)
        self.callers: dict[Function, dict[Function, None]] = {each: {} for each in functions}
        for function in functions:
            for callee in callees(function):
                self.callers[callee][function] = None

    def reaching(self, functions: list[Function]) -> Iterator[Function]:
        """Of the functions and all that call them, those that a user can call, nearest first."""
        found, seen = list(functions), set(functions)
        for callee in found:
            if callee in self.entries:
                yield callee
            found += [caller for caller in self.callers[callee] if caller not in seen]
            seen.update(self.callers[callee])

    def blame(
        self, error: Diagnostic, trial: Trial, safe: Outcome, in_place: Outcome, steps: int
    ) -> _Blame:
        """For a call that goes wrong. Raises StepLimit."""
        if len(self.errors) == 1:
            return _Blame.ALL
        run = MendedRun(lambda function: self._mends(function, but=error), steps)
        alone = self.evaluate(trial, run)
        if agree(alone, safe):
            return _Blame.SOME if self._misuses_callee(error, trial, safe, steps) else _Blame.NONE
        met = {each for function in run.entered for each in self.errors_in[function]}
        # The others may not be fully mended, since errors can hide behind them.
        if met != {error} and _alike(alone, self.evaluate(trial, MendedRun(self._mends, steps))):
            return _Blame.HIDDEN if self._hides(error, trial, alone, steps) else _Blame.NONE
        return _Blame.ALL if _alike(alone, in_place) else _Blame.SOME

    def _misuses_callee(self, error: Diagnostic, trial: Trial, safe: Outcome, steps: int) -> bool:
        """Whether the harm is its own, though mending a callee would also stop what destroys."""
        own = self.errors[error]

        def is_right(but: Diagnostic | None) -> bool:
            run = MendedRun(lambda each: self._mends(each, but) if each in own else [], steps)
            return agree(self.evaluate(trial, run), safe)

        return trial.function in own and is_right(None) and not is_right(error)

    def _hides(self, error: Diagnostic, trial: Trial, outcome: Outcome, steps: int) -> bool:
        """Whether `outcome` is down to a use that this error keeps from being reported."""
        behind: dict[Function, list[Mend]] = {}
        places = []
        for own in self.errors[error]:
            self.spent += sum(1 for _ in subexpressions(own.body))
            mend, leading = mend_behind(error, own)
            behind[own] = [mend]
            places += leading
        run = MendedRun(lambda function: self._mends(function) + behind.get(function, []), steps)
        mended = self.evaluate(trial, run)
        return not _alike(outcome, mended) and not run.steps.passed.isdisjoint(places)

    def _mends(self, function: Function, but: Diagnostic | None = None) -> list[Mend]:
        for error in self.errors_in[function]:
            if (error, function) not in self.mends:
                self.spent += sum(1 for _ in subexpressions(function.body))
                self.mends[error, function] = mend_for(self.checked, error, function)
        return [self.mends[each, function] for each in self.errors_in[function] if each is not but]

    def evaluate(self, trial: Trial, evaluator: Evaluator) -> Outcome:
        steps = int(evaluator.meter.steps_left)
        try:
            return outcome_of(lambda: evaluator.run(trial.function, trial.type_args, trial.values))
        finally:
            self.spent += RUN_COST + PART_COST * _parts(trial.values)
            self.spent += steps - int(evaluator.meter.steps_left)


class _Subject:
    """A function that is being tried, and the arguments to try it on."""

    def __init__(self, hunt: _Hunt, function: Function) -> None:
        self.hunt = hunt
        self.function = function
        self.random = Random(0)
        self.tries = self.repeats = 0
        self.tried: set[str] = set()
        self.steps = RUN_STEPS
        self.has_finished = False

    def next_arguments(self) -> tuple[list[object], Sequence[Type]] | None:
        """Arguments that are new, with their types, if this try comes up with any."""
        size = SIZES[self.tries // TRIES_AT_A_SIZE % len(SIZES)]
        plain = [each for each in self.function.variables if each.kind or self.tries < PLAIN_TRIES]
        plain += self.hunt.checked.analysis.signatures[self.function.name].heapfree
        choose = self.random.randrange
        types = parameter_types(self.function, choose_types(self.function, plain, choose))
        builder = ArgumentBuilder(self.hunt.shapes, choose, self._integers(size).__next__)
        values = builder.arguments(types, size)
        self.tries += 1
        self.hunt.spent += PART_COST * (1 + builder.parts)
        if values is None or (key := repr(values)) in self.tried:
            self.repeats += 1
            return None
        self.repeats = 0
        self.tried.add(key)
        return values, types

    def _integers(self, size: int) -> Iterator[int]:
        """Distinct ones show a value that has moved. Small ones and constants steer the run."""
        random, style = self.random, self.tries % TRIES_AT_A_SIZE
        for position in count(1):
            if style == 0:
                yield position
            elif style == 1 or random.random() < 0.3:
                yield random.randint(-1, size + 2)
            elif style == 2:
                yield random.choice(self.hunt.constants)
            else:
                yield random.randint(-20, 50)

    def ran_too_long(self, values: list[object]) -> None:
        if not self.has_finished and self.steps < MOST_RUN_STEPS:
            self.steps *= 2
            self.tried.discard(repr(values))


class _Search:
    """The search for one error. Its generators pause after each try."""

    def __init__(self, hunt: _Hunt, error: Diagnostic) -> None:
        self.hunt = hunt
        self.error = error
        self.functions = list(islice(hunt.reaching(hunt.errors[error]), MOST_CALLERS + 1))
        self.blame = _Blame.NONE

    def run(self) -> Iterator[None]:
        if not self.functions:
            return
        self.error.searched = True
        subjects = self._subjects()
        yield from self._improve(subjects)
        if _Blame.NONE < self.blame < _Blame.ALL:
            yield from self._improve(islice(subjects, TRIES_FOR_A_CLEAN_CALL))

    def _improve(self, subjects: Iterator[_Subject]) -> Iterator[None]:
        """Find and shrink a call for which the error is more to blame than for any so far."""
        for subject in subjects:
            arguments = subject.next_arguments()
            if arguments and self._diverges(subject, arguments[0], self.blame + 1):
                yield from self._shrink(subject, *arguments)
                return
            yield

    def _subjects(self) -> Iterator[_Subject]:
        """Whose turn it is. The function at fault has every other one."""
        own, *callers = (_Subject(self.hunt, function) for function in self.functions)
        yield from (own for _ in range(HEAD_START) if own.steps == RUN_STEPS)
        while callers or own.repeats < MOST_REPEATS:
            for caller in callers or [own]:
                yield from (each for each in (caller, own) if each.repeats < MOST_REPEATS)
            callers = [caller for caller in callers if caller.repeats < MOST_REPEATS]

    def _shrink(
        self, subject: _Subject, values: list[object], types: Sequence[Type]
    ) -> Iterator[None]:
        candidates = smaller(self.hunt.shapes, values, types)
        while (candidate := next(candidates, None)) is not None:
            if self._diverges(subject, candidate, self.blame):
                values, candidates = candidate, smaller(self.hunt.shapes, candidate, types)
            yield
        # [1, 2] is easier to follow than [0, 0]. An integer by itself may be needed to steer.
        for steering in (False, True):
            labels = count(1)
            pairs = zip(values, types, strict=True)
            tidy = [v if steering and t.scalar else renumbered(v, t, labels) for v, t in pairs]
            if self._diverges(subject, tidy, self.blame):
                return

    def _diverges(self, subject: _Subject, values: list[object], least_blame: int) -> bool:
        """Whether these arguments are a counterexample. If so, the error now has it."""
        hunt, function = self.hunt, subject.function
        if not meets(function, values):
            return False
        # The types are those that `lfpl run` will take from the arguments.
        trial = Trial(function, type_arguments(hunt.checked.module, function, values), values)
        heap, values_only = Heap(None), Values(DEFAULT_HEAP_CELLS)
        try:
            in_place = hunt.evaluate(trial, Evaluator(heap, Budget(), subject.steps))
            subject.has_finished = True
            if not (heap.stale_reads or heap.overwrites or isinstance(in_place, RunError)):
                return False
            safe = hunt.evaluate(trial, Evaluator(values_only, Budget(), 4 * subject.steps))
            if isinstance(safe, RunError) or agree(safe, in_place):
                return False
            if _parts([safe, in_place]) > MOST_RESULT_PARTS:
                return False
            blame = hunt.blame(self.error, trial, safe, in_place, 8 * subject.steps)
        except StepLimit:
            subject.ran_too_long(values)
            return False
        if blame < least_blame:
            return False
        self.blame = blame
        hunt.spent += REPORT_COST
        commands = [
            trial.command(hunt.checked, "--unchecked", "--engine", engine)
            for engine in REFERENCE_ENGINES
        ]
        commands.append(
            trial.command(hunt.checked, "--unchecked", "-o", "trace.html", verb="trace")
        )
        if not hunt.runs_unchecked:
            commands.insert(0, "# once the file has only aspect errors")
        results = trial.describe(safe), trial.describe(in_place)
        self.error.counterexample = Counterexample(
            function.name, trial.arguments(), *results, commands
        )
        return True


def _holds_any(function: Function, places: list[Span]) -> bool:
    return any(around([function], place) for place in places)


def _alike(first: Outcome, second: Outcome) -> bool:
    """Stricter than `agree`: a heap can be corrupt in more than one way."""
    if isinstance(first, RunError) and isinstance(second, RunError):
        return first.diagnostic.message == second.diagnostic.message
    return agree(first, second)


def _parts(values: Sequence[object]) -> int:
    """How many parts the values have when printed, counting only a little past the most."""
    parts = list(values)
    for part in parts:
        if len(parts) > MOST_RESULT_PARTS:
            break
        if isinstance(part, Data | list | tuple | bytes | array):
            parts += part.fields if isinstance(part, Data) else part
    return len(parts)
