from collections import Counter

import pytest

from tests.differential.bounds.programs import generate
from tests.differential.bounds.properties import examine
from tests.differential.dice import Dice


def test_no_run_passes_a_bound():
    tally = sum((examine(*generate(Dice(seed))) for seed in range(20)), Counter())
    # A bound that is too low can only be caught by a run that reaches it.
    assert tally["bounds, cells reached"] > 3 and tally["bounds, stack bytes"] > 15, tally
    assert tally["bounds, heap bytes"] > 15 and tally["bounds, of degree 2"], tally


@pytest.mark.parametrize("seed", [100, 102])
def test_nor_does_native_code(seed):
    assert examine(*generate(Dice(seed)), "native")["bounds, heap bytes"]
