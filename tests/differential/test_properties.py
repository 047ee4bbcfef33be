from collections import Counter

import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings

from tests.differential import fuzz
from tests.differential.dice import Dice, shrink
from tests.differential.generator import (
    ALIASED,
    LEFT_OUT_CELLS,
    NAMED,
    SUGARED,
    TEXTBOOK,
    generate,
    programs,
)
from tests.differential.properties import ENGINES, examine, failure, smallest


def tally_of(count, style):
    tally = Counter()

    # A seed can't be shrunk, so `smallest` shrinks the choices that it led to.
    @seed(0)
    @settings(
        max_examples=count,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=[HealthCheck.too_slow],
    )
    @given(programs(style))
    def holds(program):
        try:
            tally.update(examine(program))
        except Exception:
            pytest.fail(smallest(program))

    holds()
    return tally


@pytest.mark.long
def test_programs_with_their_cells_written():
    tally = tally_of(400, NAMED)
    assert tally["destroying"] >= tally["programs"] / 3
    assert tally["rejected"] >= tally["programs"] / 10
    assert tally["promising no allocation"] >= tally["programs"] / 10
    assert tally["results"] >= 2 * tally["accepted"]
    assert tally["faults"] >= tally["accepted"] / 20


@pytest.mark.long
def test_programs_with_their_cells_left_out():
    tally = tally_of(150, LEFT_OUT_CELLS)
    assert tally["destroying"] >= tally["programs"] / 5


@pytest.mark.long
def test_textbook_programs():
    tally = tally_of(400, TEXTBOOK)
    assert tally["accepted"] == tally["programs"]
    assert tally["accepted only part by part"] >= tally["programs"] / 10
    assert 0 < tally["warned, of style textbook"] <= tally["programs"] / 20


@pytest.mark.long
def test_programs_with_records_patterns_and_closures_mean_what_they_say():
    tally = tally_of(200, SUGARED)
    assert tally["accepted only part by part"] >= tally["programs"] / 10
    assert tally["results"] >= 2 * tally["programs"]
    assert tally["faults"] >= tally["programs"] / 20


@pytest.mark.long
def test_programs_that_use_a_few_values_in_every_way():
    tally = tally_of(200, ALIASED)
    assert tally["accepted only part by part"] >= tally["programs"] / 4
    # One in ten is a search, and most of those pass on values that truly share.
    assert tally["warned, of style aliased"] <= tally["programs"] / 5


@pytest.mark.long
def test_damaged_input_is_refused_without_a_crash():
    tally = sum(map(fuzz.damage_tally, range(150)), Counter())
    assert 0 < tally["damaged sources accepted"] < tally["damaged sources"] / 2
    assert 0 < tally["damaged arguments read"] < tally["damaged arguments"] / 2
    assert 0 < tally["damaged images loaded"] < tally["damaged images"]


def test_the_long_run_prints_its_figures(capfd):
    assert fuzz.main(["--programs", "10", "--seed", "5000"]) == 0
    assert ["programs", "10"] in [line.split() for line in capfd.readouterr().out.splitlines()]


def test_recorded_rolls_give_the_same_program():
    program = generate(Dice(7))
    assert repr(generate(Dice(rolls=program.rolls))) == repr(program)


def test_shrinking_keeps_only_what_fails():
    rolls = [number / 100 for number in range(1, 100)]
    assert shrink(rolls, lambda some: 0.5 in some and 0.9 in some) == [0.5, 0.9]


def test_a_difference_is_reported_on_a_smaller_program():
    def miscounting(code):
        def run(values, budget):
            done = ENGINES["vm"](code)(values, budget)
            done.cells_allocated = 0
            return done

        return run

    engines = {"wrong": miscounting}
    program = next(
        each
        for each in (generate(Dice(number)) for number in range(100))
        if len(each.source) > 500 and failure(each, engines)
    )
    report = smallest(program, engines, attempts=100)
    assert "wrong differs" in report
    assert len(report) < len(repr(program))
