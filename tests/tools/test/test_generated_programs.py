"""The search, held to programs and arguments from a generator that it shares nothing with."""

from functools import partial
from itertools import count, islice

import pytest

from lfpl.boundary.arguments import read_arguments, type_arguments
from lfpl.checked import check
from lfpl.diagnostics.errors import RunError
from lfpl.diagnostics.source import Source
from lfpl.reference import heap, safe
from lfpl.reference.state import StepLimit
from lfpl.tools.test.counterexample import add_counterexamples
from lfpl.tools.test.trial import Trial, agree, outcome_of
from lfpl.values.run import Budget
from tests.differential.dice import Dice
from tests.differential.generator import generate

PROGRAMS = 60


def both_outcomes(function, type_args, values):
    call = function, type_args, values, Budget(), 200_000
    return [outcome_of(partial(engine.run, *call)) for engine in (safe, heap)]


def diverges(checked, name, values):
    function = checked.function(name)
    type_args = type_arguments(checked.module, function, values)
    try:
        pure, in_place = both_outcomes(function, type_args, values)
    except StepLimit:
        return False
    return not isinstance(pure, RunError) and not agree(pure, in_place)


def diverging_programs():
    for seed in count():
        program = generate(Dice(seed))
        checked = check(Source(f"{seed}.lfpl", program.source))
        if checked.diagnostics and any(
            diverges(checked, program.entry, values) for values in program.arguments
        ):
            yield checked


def replay(checked, found):
    function = checked.function(found.function)
    texts = [Source("argument", text) for text in found.args]
    values, type_args = read_arguments(checked.module, function, texts)
    trial = Trial(function, type_args, values)
    return [trial.describe(outcome) for outcome in both_outcomes(function, type_args, values)]


@pytest.mark.long
def test_nine_in_ten_programs_that_diverge_get_a_counterexample():
    missed = []
    for checked in islice(diverging_programs(), PROGRAMS):
        add_counterexamples(checked)
        witnesses = [error.counterexample for error in checked.diagnostics if error.counterexample]
        for found in witnesses:
            assert replay(checked, found) == [found.safe, found.in_place]
            assert found.safe != found.in_place
        if not witnesses:
            missed.append(checked.file.source.name)
    assert len(missed) <= PROGRAMS // 10, missed
