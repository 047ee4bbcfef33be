import pytest

from tests.differential import fuzz
from tests.differential.contracts import properties
from tests.differential.contracts.mutants import tally_of
from tests.differential.contracts.weakened import WEAKENED
from tests.differential.mutation import weakened

PROGRAMS = 100


@pytest.mark.long
def test_no_proved_claim_fails():
    tally, report = fuzz.run_batch(range(PROGRAMS), fuzz.CONTRACTS)
    assert not report, report
    assert PROGRAMS / 4 <= tally["contracts, accepted"] <= PROGRAMS * 3 / 4
    assert tally["contracts, ensures proved"] >= 10 and tally["contracts, total proved"] >= 4
    assert tally["contracts, checks proved"] >= 10 and tally["contracts, also compiled"]


@pytest.mark.long
def test_a_mutated_example_is_refused_or_never_fails():
    tally = tally_of(slice(0, None, 16))
    assert tally["refused"] >= 10 and tally["proved"] >= 2


@pytest.mark.parametrize("name", WEAKENED)
def test_a_weakened_rule_is_caught(name):
    mutant, program = WEAKENED[name]
    properties.examine(program, {})
    with weakened(*mutant), pytest.raises(AssertionError, match=r"^(unmet|broken|fault|endless): "):
        properties.examine(program, {})
