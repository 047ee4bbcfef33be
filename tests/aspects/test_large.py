"""Long functions and large groups need no Python stack, and few passes."""

import pytest

from lfpl.aspects.sharing import Sharing
from tests.aspects.checking import aspects, error

N = 3000


def lets(step):
    return "def f(x0) = " + "".join(f"let x{i + 1} = {step}(x{i}) in " for i in range(N))


@pytest.mark.parametrize("rules", ["sharing", "paper"])
def test_long_functions(rules):
    assert aspects(f"{lets('rest')} x{N}", rules) == (2,)
    assert aspects(f"{lets('bump')} x{N}", rules) == (1,)
    assert aspects(f"def f(l) = [{'[1], ' * N} l]", rules) == (2,)
    branches = "if n then bump(a) else if n then a else " * N
    assert aspects(f"def f(n, a, b) = {branches} b", rules) == (3, 1, 2)


def test_a_long_chain_is_shown_by_its_ends():
    notes = error(f"{lets('rest')} bump(x0) ** x{N}").notes
    assert len(notes) == 15
    assert notes[7].message == f"the chain goes on from here, by {N - 12} links"


@pytest.mark.parametrize("step", [1, -1])
def test_a_large_group_takes_a_few_passes_over_each_body(monkeypatch, step):
    passes = []
    run = Sharing.run
    monkeypatch.setattr(Sharing, "run", lambda self: passes.append(1) or run(self))
    text = "".join(f"def g{i}(l) = g{(i + step) % 500}(l)\n" for i in range(1, 500))
    text += f"def g0(l) = if total(l) then g{step % 500}(l) else bump(l)\n"
    assert aspects(text, name="g250") == (1,)
    assert len(passes) < 3 * 500
