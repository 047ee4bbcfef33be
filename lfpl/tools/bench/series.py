"""Takes a function and its arguments at each size, and gives a row for each size and engine."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from functools import partial
from statistics import median
from time import perf_counter

from lfpl.boundary.arguments import parameter_types
from lfpl.bounds.runs import RunBounds
from lfpl.checked import Checked
from lfpl.core.tree import Function
from lfpl.core.types import Type
from lfpl.diagnostics.errors import Error, RunError
from lfpl.record import record
from lfpl.tools.bench.arguments import count_cells
from lfpl.tools.bench.growth import Growth, fit
from lfpl.tools.bench.pure import counting_runner
from lfpl.tools.test.engines import TooLong, can_limit_time, time_limit
from lfpl.values.run import Budget

# A size is repeated only within this share of the time that is left.
REPEATS_SHARE = 0.2
# A shorter time is too much noise to foretell the next size's from.
TELLING_SECONDS = 0.05
# A shorter time is mostly the fixed cost of a call.
FITTED_SECONDS = 5e-6


@record
class Measurement:
    """One size on one engine: figures, or else an `error`. Given arguments have no size.

    `seconds` is the median of the runs, and `spread` their median distance from it, as a share of
    it. `extra_cells` is the peak less the arguments' cells, which is what `bound` bounds.
    `pure_cells` is what a pure language would have allocated.
    """

    size: int | None
    engine: str
    runs: int | None = None
    seconds: float | None = None
    spread: float | None = None
    seconds_min: float | None = None
    seconds_max: float | None = None
    cells_allocated: int | None = None
    pure_cells: int | None = None
    peak_cells: int | None = None
    extra_cells: int | None = None
    bound: int | None = None
    heap_bytes: int | None = None
    stack_bytes: int | None = None
    error: str | None = None


@record
class Plan:
    """`seconds` is each engine's time budget. With `may_stop`, sizes are only a suggestion."""

    engines: Sequence[str]
    sizes: Sequence[int | None]
    may_stop: bool
    repeats: int
    seconds: float
    limits: Budget


class Series:
    """The measurements of one function. `remarks` say what could not be measured, and why."""

    def __init__(
        self, checked: Checked, function: Function, type_args: tuple[Type, ...], plan: Plan
    ) -> None:
        self.function, self.type_args, self.plan = function, type_args, plan
        self.runners = {name: checked.runner(function, type_args, name) for name in plan.engines}
        self.counter = counting_runner(checked, function.name, type_args)
        self.rows: list[Measurement] = []
        self.remarks: list[str] = []
        self.left = dict.fromkeys(plan.engines, plan.seconds)
        # The bound and the pure count have a budget of their own.
        self.left_to_count = plan.seconds
        # For each engine, the seconds from the start of each size to the end of its first run.
        self.costs: dict[str, list[tuple[int, float]]] = {name: [] for name in plan.engines}
        self.bounds: RunBounds | None = checked.bounds
        self.bound: str | None = None
        try:
            self.bound = str(self.bounds.bound(function, type_args))
        except Error as error:
            self.bounds = None
            self.remarks.append(str(error))

    def measure(
        self, arguments: Callable[[int], list[object]], progress: Callable[[str], None]
    ) -> None:
        engines = list(self.plan.engines)
        for size in self.plan.sizes:
            rows = [
                Measurement(size, engine, error=self._excuse(engine, size)) for engine in engines
            ]
            self.rows += rows
            if wanted := [row for row in rows if row.error is None]:
                self._measure_size(wanted, partial(arguments, size or 0), progress)
            if self.plan.may_stop:
                engines = [row.engine for row in rows if row.runs or self.left[row.engine] > 0]

    def growth(self, engine: str) -> dict[str, Growth | None]:
        # Other work on the machine only ever adds time, so the fastest run is the truest.
        times = self.points(engine, "seconds_min")
        return {
            "time": fit([point for point in times if point[1] >= FITTED_SECONDS]) or fit(times),
            "extra heap": fit(self.points(engine, "extra_cells")),
            "stack": fit(self.points(engine, "stack_bytes")),
        }

    def points(self, engine: str, figure: str) -> list[tuple[int, float]]:
        pairs = [(row.size, getattr(row, figure)) for row in self.rows if row.engine == engine]
        return [(size, value) for size, value in pairs if size is not None and value is not None]

    def _excuse(self, engine: str, size: int | None) -> str | None:
        """Why this size isn't worth starting."""
        if self.left[engine] <= 0:
            return "not run: the time budget is spent"
        costs = self.costs[engine]
        if self.plan.may_stop and size and (growth := fit(costs[-2:])):
            last_size, cost = costs[-1]
            foretold = cost * (size / last_size) ** max(growth.exponent, 1)
            if cost > TELLING_SECONDS and foretold > self.left[engine]:
                self.left[engine] = 0
                return "not run: too slow for the time budget"
        return None

    def _measure_size(
        self,
        rows: list[Measurement],
        arguments: Callable[[], list[object]],
        progress: Callable[[str], None],
    ) -> None:
        at = "" if rows[0].size is None else f" at n = {rows[0].size:,}"
        progress(f"making the arguments{at}")
        started = perf_counter()
        try:
            with _limit(max(self.left[row.engine] for row in rows)):
                values = arguments()
                cells = count_cells(values, parameter_types(self.function, self.type_args))
        except (TooLong, MemoryError, Error) as error:
            lack = "memory" if isinstance(error, MemoryError) else "time"
            for row in rows:
                row.error = str(error) or f"out of {lack} making the arguments"
                self.left[row.engine] -= perf_counter() - started
            return
        making = perf_counter() - started
        for row in rows:
            times: list[float] = []
            progress(f"{row.engine}{at}")
            for seconds in self._runs(row, values, making):
                times.append(seconds)
                progress(f"{row.engine}{at}: {len(times)} of {self.plan.repeats} runs")
            if times and row.peak_cells is not None:
                row.runs, row.seconds = len(times), median(times)
                row.seconds_min, row.seconds_max = min(times), max(times)
                if row.runs > 1 and row.seconds:
                    row.spread = median(abs(each / row.seconds - 1) for each in times)
                row.extra_cells = row.peak_cells - cells
        if measured := [row for row in rows if row.runs]:
            progress(f"counting cells{at}")
            self._count(measured, values)

    def _runs(self, row: Measurement, values: list[object], making: float) -> Iterator[float]:
        """The time of each run. The row is given the other figures, or the error."""
        started = perf_counter() - making
        deadline = started + self.left[row.engine]
        try:
            for number in range(self.plan.repeats):
                before = perf_counter()
                with _limit(deadline - before):
                    run = self.runners[row.engine](values, self.plan.limits)
                now = perf_counter()
                if number == 0:
                    row.cells_allocated, row.peak_cells = run.cells_allocated, run.peak_cells
                    row.heap_bytes, row.stack_bytes = run.heap_bytes, run.stack_bytes
                    self.costs[row.engine].append((row.size or 0, now - started))
                    enough = now + REPEATS_SHARE * (deadline - now)
                yield run.seconds
                if now + (now - before) > enough:
                    break
        except RunError as error:
            row.error = f"{error.diagnostic.message} (line {error.diagnostic.line})"
        except TooLong:
            if row.peak_cells is None:
                row.error = f"stopped at the time budget of {self.plan.seconds:g} s"
            deadline = started
        self.left[row.engine] = deadline - perf_counter()

    def _count(self, rows: list[Measurement], values: list[object]) -> None:
        """Fill in the figures that are the same on every engine."""
        bound = built = None
        started = perf_counter()
        with suppress(TooLong, RunError), _limit(self.left_to_count):
            if self.bounds:
                bound = self.bounds.bound(self.function, self.type_args, values).cells(values)
            built = self.counter(values, Budget()).cells_allocated
        self.left_to_count -= perf_counter() - started
        for row in rows:
            row.bound = bound
            if built is not None and row.cells_allocated is not None:
                row.pure_cells = built - row.cells_allocated


def _limit(seconds: float) -> AbstractContextManager[None]:
    """Where no alarm can be set, a run that has started is left to end."""
    if seconds <= 0:
        raise TooLong
    return time_limit(seconds) if can_limit_time() else nullcontext()
