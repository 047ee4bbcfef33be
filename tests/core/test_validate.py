import pytest

from lfpl.core.builtins import CELL
from lfpl.core.tree import Number, Use
from lfpl.core.validate import InvalidCore, validate
from tests.aspects.checking import accepted

SOURCE = "def f(l, n) = match l with [] => [n] | cons(h, t) => if h then t else f(t, n + 1)"


def function():
    return accepted(SOURCE).function("f")


def test_what_the_passes_build_is_valid():
    for each in accepted(SOURCE).module.functions.values():
        validate(each)


def escape(f):
    tail = f.body.arms[1].pattern.fields[1]
    f.body.arms.append(f.body.arms.pop(0))
    f.body.arms[1].body = Use(tail.span, tail.type, tail)


def single(f):
    return f.body.arms[0].body


DAMAGE = {
    "out of scope": escape,
    "stands in two places": lambda f: setattr(f.body.arms[1], "body", single(f)),
    "has type <>, not N": lambda f: setattr(single(f).fields[0], "type", CELL),
    "wrong number of arguments": lambda f: single(f).fields.pop(),
    "has the wrong fields": lambda f: setattr(f.body.arms[1].pattern, "cell", None),
    "has no arm": lambda f: f.body.arms.clear(),
    "doesn't fit its type": lambda f: single(f).fields.__setitem__(
        0, Number(f.span, f.params[1].type, 2**63)
    ),
}


@pytest.mark.parametrize("problem", DAMAGE)
def test_damage_is_found(problem):
    damaged = function()
    DAMAGE[problem](damaged)
    with pytest.raises(InvalidCore, match=problem):
        validate(damaged)
