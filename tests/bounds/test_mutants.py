"""Each unsound change to the analysis by sizes gives a bound that some run passes."""

import pytest

from lfpl.bounds.sizes.facts import Premises
from lfpl.bounds.sizes.gauges import Gauges
from lfpl.bounds.sizes.paths import Charter
from lfpl.bounds.sizes.steps import Reckoner
from lfpl.core.builtins import N
from lfpl.footprint import heap, stack
from tests.differential.bounds.properties import Limits
from tests.differential.properties import checked_text

SCRATCH = "import std.list\ndef f(n) = list.sum(list.range(0, n)) + list.sum(list.range(0, n))"
LONGER = "import std.list\ndef f(n) = list.range(0, 2 * list.length(list.range(0, n)))"
ARRAYS = "import std.array\ndef f(n) = array.init(n, fn(i) => array.make(1, i))"
ONE_ARRAY = "import std.array\ndef f(n) = array.make(n + 2, 0)"
DEEP = "def f(n) = if n <= 0 then 1 else n * f(n - 1) % 7"
DOWN = "def f(n) = if n <= -3 then [] else n :: f(n - 1)"
cells, least = Gauges.cells, Premises.least

MUTANTS = {
    "a callee has no peak": (Charter, "climb", lambda *_: None, SCRATCH),
    "a level is never noted": (Reckoner, "note_level", lambda *_: None, ONE_ARRAY),
    "a free gives back double": (Gauges, "cells", lambda *args: cells(*args) * 2, LONGER),
    "nothing is negative": (Premises, "least", lambda *args: max(least(*args), 0), DOWN),
    "a block has no header": (heap, "BLOCK_OVERHEAD", 0, ARRAYS),
    "a frame is free": (stack.Frames, "frame", lambda *_: 0, DEEP),
}


def hold(source):
    checked = checked_text(source)
    function = checked.function("f")
    held = Limits(checked, function, (N,) * len(function.variables))
    return [held.hold([n]) for n in (-2, 0, 20)]


@pytest.mark.parametrize("name", MUTANTS)
def test_it_is_caught(name, monkeypatch):
    owner, attribute, weakened, source = MUTANTS[name]
    assert hold(source)[-1].keys() == {"cells", "heap bytes", "stack bytes"}
    monkeypatch.setattr(owner, attribute, weakened)
    with pytest.raises(AssertionError):
        hold(source)
