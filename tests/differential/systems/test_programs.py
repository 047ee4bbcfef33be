from collections import Counter

import pytest

from tests.differential import fuzz
from tests.differential.dice import Dice
from tests.differential.mutation import catches_in_programs
from tests.differential.properties import ENGINES
from tests.differential.systems import properties, reduce
from tests.differential.systems.programs import generate
from tests.differential.systems.tree import nodes
from tests.differential.systems.weakened import WEAKENED_ARRAYS
from tests.native.building import need

PROGRAMS = 120


@pytest.mark.long
def test_systems_programs_mean_what_they_say():
    need("gcc")
    tally, report = fuzz.run_batch(range(PROGRAMS), fuzz.SYSTEMS)
    assert not report, report
    assert tally["systems, careful and rejected"] <= tally["systems, careful"] / 20
    assert 0 < tally["systems, careless and rejected"] < tally["systems, careless"]
    assert tally["systems, results"] >= 2 * PROGRAMS
    assert tally["systems, faults"] >= PROGRAMS / 20
    assert tally["systems, also on native"] and tally["systems, bounds reached"]


@pytest.mark.long
def test_every_construct_is_common():
    found = Counter()
    for seed in range(PROGRAMS):
        used = [node for each in generate(Dice(seed)).definitions for node in nodes(each.body)]
        found.update({node.form for node in used})
    for form in ["view", "field", "mut", "fn", "range", "each", "while", "break", "return"]:
        assert found[form] >= PROGRAMS / 20, form


def test_a_failing_program_is_cut_down():
    def judge(program):
        assert not program.calls or "while" not in program.source, "a loop"

    program = next(each for seed in range(99) if "while" in (each := generate(Dice(seed))).source)
    report = reduce.smallest(judge, program)
    assert "while" in report and len(report) < len(repr(program)) / 2


@pytest.mark.parametrize("name", WEAKENED_ARRAYS)
@pytest.mark.long
def test_a_weakened_rule_for_arrays_is_caught(name):
    mutant, program = WEAKENED_ARRAYS[name]
    properties.examine(program, {"vm": ENGINES["vm"]})
    assert catches_in_programs(mutant, [program], properties)
