import pytest

from lfpl.checked import ENGINES
from tests.differential import fuzz
from tests.differential.mutation import weakened
from tests.differential.resources import properties
from tests.differential.resources.weakened import REORDERED, WEAKENED
from tests.native.building import need

PROGRAMS = 60


@pytest.mark.long
def test_no_accepted_program_drops_or_repeats_a_resource():
    need("gcc")
    tally, report = fuzz.run_batch(range(PROGRAMS), fuzz.RESOURCES)
    assert not report, report
    assert tally["resources, careful"] >= PROGRAMS / 2
    assert tally["resources, careful and rejected"] <= PROGRAMS / 50
    assert tally["resources, slipped and rejected"] >= PROGRAMS / 10
    assert tally["resources, watched"] >= 4 * PROGRAMS and tally["resources, also on native"]


@pytest.mark.parametrize("name", WEAKENED)
@pytest.mark.long
def test_a_weakened_rule_is_caught(name):
    mutant, program = WEAKENED[name]
    engines = {"vm": ENGINES["vm"]}
    assert properties.examine(program, engines)["resources, slipped and rejected"]
    with weakened(*mutant), pytest.raises(AssertionError, match=r"^(dropped|reused): "):
        properties.examine(program, engines)


@pytest.mark.parametrize("name", REORDERED)
@pytest.mark.long
def test_a_moved_effect_is_caught(name):
    mutant, program = REORDERED[name]
    assert not properties.examine(program, {})["resources, slipped and rejected"]
    with weakened(*mutant), pytest.raises(AssertionError, match=r"^heap: "):
        properties.examine(program, {})
