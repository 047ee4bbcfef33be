import random
from fractions import Fraction

import pytest

from lfpl.bounds import solver
from lfpl.bounds.linear import ONE
from lfpl.bounds.projection import project
from lfpl.bounds.solver import Inexact, evaluate, minimise


def test_the_answer_is_rational():
    rows = [{1: 3, 2: 1, ONE: -1}, {1: 1, 2: 1_000_003, ONE: -1}]
    solution = minimise(rows, [{1: 1, 2: 1}])
    assert (solution[1], solution[2]) == (Fraction(1_000_002, 3_000_008), Fraction(2, 3_000_008))


def test_later_objectives_only_break_ties():
    rows = [{1: 1, 2: 1, 3: 1, ONE: -2}]
    assert minimise(rows, [{1: 1}, {2: 1, 1: 1}]) == {ONE: 1, 3: 2}


def test_a_wrong_vertex_is_refused(monkeypatch):
    rows = [{1: 1, ONE: -1}, {1: 1, ONE: -2}]
    monkeypatch.setattr(solver, "_find_vertex", lambda *_: (rows[:1], {1}))
    with pytest.raises(Inexact):
        minimise(rows, [{1: 1}])


@pytest.mark.parametrize("seed", range(150))
def test_projection_keeps_every_optimum(seed):
    choose = random.Random(seed)
    rows = [
        {unknown: choose.choice([-2, -1, 1, 1, 3]) for unknown in choose.sample(range(10), 3)}
        for _ in range(choose.randrange(3, 20))
    ]
    projected = project(rows, [1, 2, 3])
    for _ in range(3):
        pinned = [{choose.randint(1, 3): 1, ONE: -choose.randint(1, 5)}]
        objective = {unknown: choose.randint(1, 5) for unknown in (1, 2, 3)}
        solutions = [minimise(each + pinned, [objective]) for each in (rows, projected)]
        before, after = [solution and evaluate(objective, solution) for solution in solutions]
        assert before == after
