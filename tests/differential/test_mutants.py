"""The properties can fail: they notice each rule that is weakened."""

import pytest

from lfpl.aspects.sharing import Sharing
from lfpl.ir import sink
from tests.differential.mutation import catches_optimisation, catches_rule, specimen
from tests.differential.weakened_optimisations import WEAKENED_OPTIMISATIONS
from tests.differential.weakened_rules import WEAKENED_RULES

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


@pytest.mark.long
def test_a_sound_change_is_not_caught():
    assert not catches_rule((Sharing, "parts_all_overlap", lambda *_: True), range(400))
    assert not catches_optimisation((sink, "may_overwrite", lambda *_: True), range(400))
