"""The properties can fail: they notice each rule that is weakened."""

import pytest

from lfpl.aspects.sharing import Sharing
from lfpl.ir import sink
from lfpl.memory.handover import Handover
from tests.differential.dice import Dice
from tests.differential.generator import STYLES, SUGARED, generate
from tests.differential.mutation import (
    catches_in_programs,
    catches_optimisation,
    catches_rule,
    specimen,
)
from tests.differential.weakened_optimisations import WEAKENED_OPTIMISATIONS
from tests.differential.weakened_ownership import WEAKENED_OWNERSHIP
from tests.differential.weakened_rules import WEAKENED_RULES
from tests.differential.weakened_sugar import WEAKENED_SUGAR
from tests.memory.corpus import CLEAN, LEAKY, UNSAFE, program

SEEDS = range(20_000)


@pytest.fixture(scope="module", autouse=True)
def forget_specimens():
    yield
    specimen.cache_clear()


@pytest.mark.parametrize("name", WEAKENED_RULES)
@pytest.mark.long
def test_a_weakened_rule_is_caught(name):
    assert catches_rule(WEAKENED_RULES[name], SEEDS)


@pytest.mark.parametrize("name", WEAKENED_OPTIMISATIONS)
@pytest.mark.long
def test_a_weakened_optimisation_is_caught(name):
    assert catches_optimisation(WEAKENED_OPTIMISATIONS[name], SEEDS)


def ownership_programs(count):
    """Those that are written for these rules, and then generated ones."""
    for table in CLEAN, LEAKY, UNSAFE:
        yield from (program(*each) for each in table.values())
    yield from (generate(Dice(seed), STYLES[seed % 3]) for seed in range(count))


@pytest.mark.parametrize("name", WEAKENED_OWNERSHIP)
@pytest.mark.long
def test_a_weakened_rule_of_ownership_is_caught(name):
    assert catches_in_programs(WEAKENED_OWNERSHIP[name], ownership_programs(300))


@pytest.mark.parametrize("name", WEAKENED_SUGAR)
@pytest.mark.long
def test_a_wrong_translation_is_caught(name):
    programs = (generate(Dice(seed), SUGARED) for seed in range(1000))
    assert catches_in_programs(WEAKENED_SUGAR[name], programs)


@pytest.mark.long
def test_a_sound_change_is_not_caught():
    assert not catches_in_programs((Handover, "reads", lambda *_: False), ownership_programs(30))
    assert not catches_rule((Sharing, "parts_all_overlap", lambda *_: True), range(400))
    assert not catches_optimisation((sink, "may_overwrite", lambda *_: True), range(400))
