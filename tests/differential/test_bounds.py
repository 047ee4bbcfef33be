"""No run of a generated program has more cells in use than its bound."""

from collections import Counter

import pytest

from lfpl.boundary.arguments import parameter_types
from lfpl.tools.bench.arguments import count_cells
from tests.differential.dice import Dice
from tests.differential.generator import STYLES, generate
from tests.differential.properties import checked_text, planned_trials

PROGRAMS = 50


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.long
def test_no_run_exceeds_its_bound(style):
    tally = Counter()
    for seed in range(PROGRAMS):
        program = generate(Dice(seed), style)
        checked = checked_text(program.source)
        if checked.diagnostics:
            continue
        bounds = checked.bounds
        for trial in planned_trials(program, checked):
            if trial.expected[0] != "result":
                continue
            function, values = trial.function, trial.values
            extra = trial.expected[-1] - count_cells(
                values, parameter_types(function, trial.type_args)
            )
            for found in (
                bounds.bound(function, trial.type_args, values),
                bounds.bound(function, trial.type_args),
            ):
                if (cells := found.cells(values)) is not None:
                    assert extra <= cells, f"seed {seed}: {extra} > {found} on {values}\n{program}"
                    tally.update(needing=extra > 0, reaching=extra == cells > 0)
    # A bound that is too low can only be caught by a run that reaches it.
    assert tally["reaching"] > tally["needing"] / 4 > PROGRAMS / 20, tally
