"""Generated programs keep every property when some of their branches abort."""

import re
from collections import Counter
from functools import partial
from random import Random

import pytest

from lfpl.ir.compile import ALL
from tests.differential.dice import Dice
from tests.differential.generator import ALIASED, LEFT_OUT_CELLS, NAMED, TEXTBOOK, generate
from tests.differential.properties import examine, vm

OPENINGS = [
    "let _ = assert({}) in",
    'let _ = if {} then 0 else abort("joined") in',
    'let _ = abort("first") + 1 in',
    'if {} == 0 then abort("branch") else',
    "if {} == 0 then oops() else",
]


def with_failures(source, seed):
    random = Random(seed)

    def fail(opening):
        if random.random() > 0.2:
            return opening[0]
        return f"{opening[0]}{random.choice(OPENINGS).format(int(random.random() < 0.8))} "

    return re.sub(r"\b(then|else|in) ", fail, source) + '\ndef oops() = abort("called")'


def tally_of(seeds):
    tally = Counter()
    for seed in seeds:
        program = generate(Dice(seed), [NAMED, LEFT_OUT_CELLS, TEXTBOOK, ALIASED][seed % 4])
        program.source = program.fresh_source = with_failures(program.source, seed)
        tally += examine(program, {"vm": partial(vm, ALL)})
    return tally


@pytest.mark.long
def test_plans_stay_sound():
    tally = tally_of([*range(70), 304, 616, 705, 906])
    assert tally["results"] >= 50
    assert tally["faults"] >= 20
