"""Takes a program with aspect errors, and gives each error arguments that show it to be real.

A counterexample is a call that passes through the error's place, and whose result under the safe
semantics is not what the model heap gives. Calls are tried from small to large, on the function
at fault and then on its callers too. The first that diverges is shrunk.

The search is seeded, and counts steps of evaluation in place of time, so its answer is the same
on every machine.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from itertools import count, islice
from random import Random

from lfpl.boundary.arguments import parameter_types, type_arguments
from lfpl.core.traverse import callees, children, subexpressions
from lfpl.core.tree import Expr, Function, If, Match
from lfpl.core.types import Type
from lfpl.diagnostics.diagnostic import Counterexample, Diagnostic
from lfpl.diagnostics.errors import RunError
from lfpl.program import REFERENCE_ENGINES, Checked
from lfpl.reference.boundary import Store
from lfpl.reference.evaluator import DEFAULT_HEAP_CELLS, Evaluator
from lfpl.reference.heap import Heap
from lfpl.reference.safe import Values
from lfpl.reference.state import Frame, StepLimit, Watcher
from lfpl.tools.test.inputs import (
    ArgumentBuilder,
    Shapes,
    choose_types,
    constants,
    renumbered,
    smaller,
)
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


def add_counterexamples(checked: Checked) -> None:
    """Search for each aspect error. They take turns, so a hopeless one starves no other."""
    hunt = _Hunt(checked)
    searches = deque(_Search(hunt, error).run() for error in hunt.errors)
    while searches and hunt.spent < TOTAL_STEPS:
        search = searches.popleft()
        turn_end = hunt.spent + TURN_STEPS
        if any(hunt.spent >= turn_end for _ in search):
            searches.append(search)


class _Path(Watcher):
    """The functions that a run enters, and the expressions that it evaluates."""

    def __init__(self) -> None:
        self.entered: set[Function] = set()
        self.passed: set[Expr] = set()

    def step(self, expr: Expr, frame: Frame) -> None:
        self.entered.add(frame.instance.function)
        self.passed.add(expr)


class _Hunt:
    """What the searches in one file share."""

    def __init__(self, checked: Checked) -> None:
        functions = checked.module.functions.values()
        self.checked = checked
        self.errors = {
            error: checked.module.functions[error.function]
            for error in checked.diagnostics
            if error.family == "aspect" and error.function in checked.module.functions
        }
        self.runs_unchecked = all(error.family == "aspect" for error in checked.diagnostics)
        self.spent = 0
        self.places: dict[Diagnostic, list[Expr]] = {}
        self.shapes = Shapes()
        self.constants = constants(functions)
        self.callers: dict[Function, dict[Function, None]] = {each: {} for each in functions}
        for function in functions:
            for callee in callees(function):
                self.callers[callee][function] = None

    def reaching(self, function: Function) -> Iterator[Function]:
        """The function, and then all that call it, the nearest first."""
        found, seen = [function], {function}
        for callee in found:
            yield callee
            found += [caller for caller in self.callers[callee] if caller not in seen]
            seen.update(self.callers[callee])

    def blames(self, path: _Path, error: Diagnostic) -> bool:
        """Whether a run that went wrong along `path` is down to `error`.

        Only the first use of a destroyed value is reported, so a run may go wrong at a later one.
        It then passes no error's place, and counts for those of the functions that it enters.
        """
        if self.errors[error] not in path.entered:
            return False
        entered = (each for each, function in self.errors.items() if function in path.entered)
        return self._passes(path, error) or not any(
            self.spent > TOTAL_STEPS or self._passes(path, other) for other in entered
        )

    def _passes(self, path: _Path, error: Diagnostic) -> bool:
        """Whether a run enters the innermost branch that holds the error, or else its function."""
        if error not in self.places:
            span, branch = error.span, self.errors[error].body
            for expr in subexpressions(branch):
                self.spent += 1
                for each in children(expr)[1:] if isinstance(expr, If | Match) else ():
                    if each.span.start <= span.start and span.end <= each.span.end:
                        branch = each
            self.places[error] = list(subexpressions(branch))
        return not path.passed.isdisjoint(self.places[error])

    def evaluate(self, trial: Trial, store: Store, steps: int, watcher: Watcher | None) -> Outcome:
        evaluator = Evaluator(store, Budget(), steps, watcher)
        try:
            return outcome_of(lambda: evaluator.run(trial.function, trial.type_args, trial.values))
        finally:
            self.spent += RUN_COST + PART_COST * _parts(trial.values)
            self.spent += steps - int(evaluator.steps_left)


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
        heap_free = self.hunt.checked.analysis.signatures[self.function.name].heapfree
        choose = self.random.randrange
        if self.tries < PLAIN_TRIES:
            heap_free = self.function.variables
        types = parameter_types(self.function, choose_types(self.function, heap_free, choose))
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
        self.function = hunt.errors[error]

    def run(self) -> Iterator[None]:
        self.error.searched = True
        for subject in self._subjects():
            arguments = subject.next_arguments()
            if arguments and self._diverges(subject, arguments[0]):
                yield from self._shrink(subject, *arguments)
                return
            yield

    def _subjects(self) -> Iterator[_Subject]:
        """Whose turn it is. The function at fault has every other one."""
        functions = islice(self.hunt.reaching(self.function), MOST_CALLERS + 1)
        own, *callers = (_Subject(self.hunt, function) for function in functions)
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
            if self._diverges(subject, candidate):
                values, candidates = candidate, smaller(self.hunt.shapes, candidate, types)
            yield
        # [1, 2] is easier to follow than [0, 0]. An integer by itself may be needed to steer.
        if not self._diverges(subject, renumbered(values, count(1))):
            labels = count(1)
            steered = [v if isinstance(v, int) else renumbered(v, labels) for v in values]
            self._diverges(subject, steered)

    def _diverges(self, subject: _Subject, values: list[object]) -> bool:
        """Whether these arguments are a counterexample. If so, the error now has it."""
        hunt, function = self.hunt, subject.function
        # The types are those that `lfpl run` will take from the arguments.
        trial = Trial(function, type_arguments(hunt.checked.module, function, values), values)
        heap, path = Heap(None), _Path()
        try:
            in_place = hunt.evaluate(trial, heap, subject.steps, None)
            subject.has_finished = True
            if not heap.stale_reads and not isinstance(in_place, RunError):
                return False
            safe = hunt.evaluate(trial, Values(DEFAULT_HEAP_CELLS), 4 * subject.steps, path)
        except StepLimit:
            subject.ran_too_long(values)
            return False
        if isinstance(safe, RunError) or agree(safe, in_place):
            return False
        if _parts([safe, in_place]) > MOST_RESULT_PARTS or not hunt.blames(path, self.error):
            return False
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


def _parts(values: Sequence[object]) -> int:
    """How many parts the values have when printed, counting only a little past the most."""
    parts = list(values)
    for part in parts:
        if len(parts) > MOST_RESULT_PARTS:
            break
        if isinstance(part, Data | list | tuple):
            parts += part.fields if isinstance(part, Data) else part
    return len(parts)
