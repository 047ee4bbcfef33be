"""Takes an accepted program, and gives a verdict on whether the engines agree on each function.

Hypothesis makes the choices from which arguments are built, and shrinks any that show a difference.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from random import Random
from tempfile import TemporaryDirectory

from hypothesis import HealthCheck, Phase, Verbosity, find, settings
from hypothesis import strategies as st
from hypothesis.configuration import set_hypothesis_home_dir
from hypothesis.errors import NoSuchExample

from lfpl.boundary.arguments import parameter_types, type_arguments
from lfpl.boundary.conditions import Gauger
from lfpl.checked import Checked
from lfpl.core.contracts import spelled
from lfpl.core.scalars import SCALARS
from lfpl.core.tree import Function
from lfpl.diagnostics import faults
from lfpl.diagnostics.errors import RunError
from lfpl.diagnostics.wording import plural
from lfpl.tools.test.engines import SINGLE_RUN_STEPS, Engines, TooLong
from lfpl.tools.test.fitting import RequiresFitter
from lfpl.tools.test.inputs import ArgumentBuilder, Shapes, choose_types, constants
from lfpl.tools.test.trial import Outcome, Trial, agree
from lfpl.tools.test.verdict import Verdict, results

STEPS = 10_000
LARGEST_SIZE = 16
_WIDTHS = [row for row in SCALARS if row.bits in (8, 16, 32, 64) and not row.is_float]


class EngineComparison:
    """Tries up to `count` sets of arguments on each function. One `seed` gives the same ones."""

    def __init__(self, checked: Checked, engines: Sequence[str], count: int, seed: int) -> None:
        self.checked = checked
        self.engines = Engines(checked, engines)
        self.seed = seed
        self.shapes = Shapes()
        self.fitter = cache(RequiresFitter)
        # Large integers find overflows, but as counts they only make runs too long.
        small = st.integers(-3, 12)
        mentioned = st.sampled_from(constants(checked.module.functions.values()))
        large = st.one_of([st.integers(row.smallest, row.largest) for row in _WIDTHS])
        self.integer_styles = [small, small | mentioned, small | large]
        self.settings = settings(
            max_examples=count,
            database=None,
            deadline=None,
            derandomize=False,
            phases=[Phase.generate, Phase.shrink],
            suppress_health_check=list(HealthCheck),
            verbosity=Verbosity.quiet,
        )

    def judge(self, function: Function, progress: Callable[[int], None]) -> Verdict:
        steps = STEPS if function.params else SINGLE_RUN_STEPS
        finished = too_long = 0

        def differs(trial: Trial | None) -> bool:
            nonlocal finished, too_long
            if trial is None:
                return False
            progress(finished + too_long + 1)
            try:
                safe, *others = self.engines.outcomes(trial, steps).values()
            except TooLong:
                too_long += 1
                return False
            finished += 1
            return not all(agree(safe, other) for other in others) or bool(_breach(trial, safe))

        try:
            with _scratch_folder():
                trials = st.composite(self._trial)(function)
                smallest = find(trials, differs, settings=self.settings, random=Random(self.seed))
        except NoSuchExample:
            return _tally(function, finished, too_long)
        assert smallest is not None
        return self._difference(smallest, steps)

    def _trial(self, draw: st.DrawFn, function: Function) -> Trial | None:
        def choose(options: int) -> int:
            return draw(st.integers(0, options - 1))

        if not function.params:
            return Trial(function, type_arguments(self.checked.module, function, []), [])
        heap_free = self.checked.analysis.signatures[function.name].heapfree
        types = parameter_types(function, choose_types(function, heap_free, choose))
        integers = self.integer_styles[choose(len(self.integer_styles))]
        builder = ArgumentBuilder(self.shapes, choose, lambda: draw(integers))
        values = builder.arguments(types, choose(LARGEST_SIZE + 1))
        if values is not None and function.contract:
            values = self.fitter(function, tuple(types)).fitted(values, builder.value)
        if values is None:
            return None
        return Trial(function, type_arguments(self.checked.module, function, values), values)

    def _difference(self, trial: Trial, steps: int) -> Verdict:
        outcomes = self.engines.outcomes(trial, steps)
        odd = [name for name, each in outcomes.items() if not agree(outcomes["safe"], each)]
        what = "the engines differ" if odd else _breach(trial, outcomes["safe"])
        return Verdict(
            "failed",
            f"{trial.function.name}({', '.join(trial.arguments())}): {what}",
            [
                *results(trial, outcomes),
                "this is a fault in lfpl, not in the program; to see it again:",
                *(trial.command(self.checked, "--engine", name) for name in ["safe", *odd]),
            ],
        )


def _breach(trial: Trial, outcome: Outcome) -> str:
    """What the run shows of a proof that was wrong."""
    if not (contract := trial.function.contract):
        return ""
    if isinstance(outcome, RunError):
        is_allowed = not contract.total or outcome.diagnostic.code in faults.LEFT_BY_TOTAL
        return "" if is_allowed else "it is `total`, but fails"
    broken = Gauger(trial.function, trial.values, outcome).broken(contract.ensures)
    return f"it breaks `ensures {spelled(broken)}`" if broken else ""


def _tally(function: Function, finished: int, too_long: int) -> Verdict:
    name = function.name
    if finished:
        skipped = f", {too_long} skipped as too long" if too_long else ""
        return Verdict("passed", f"{name}: {plural(finished, 'input')}{skipped}")
    why = "every run is too long" if too_long else "its parameters have no small values"
    why += " that meet its `requires`" * bool(function.contract and not too_long)
    return Verdict("skipped", f"{name}: {why}")


@contextmanager
def _scratch_folder() -> Iterator[None]:
    """Even with no database, Hypothesis keeps caches, by default in the working directory."""
    with TemporaryDirectory() as folder:
        set_hypothesis_home_dir(folder)
        try:
            yield
        finally:
            set_hypothesis_home_dir(None)
