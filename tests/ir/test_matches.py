"""The code for a match grows with its source."""

import random
from itertools import product

import pytest

from lfpl import Data
from lfpl.ir import decide, graph
from tests.compiling import ir_of, result, unit_of


def common_flag(count):
    """Its decision tree doubles with each arm."""

    def only(at):
        return f"({', '.join('1' if each == at else '_' for each in range(count))})"

    arms = [f"({only(at)}, {only(at)}) => {at}" for at in range(count)]
    return f"def f(a, b) = match (a, b) with {' | '.join(arms)} | _ => -1"


def nested(numbers):
    return numbers[0] if len(numbers) == 1 else (numbers[0], nested(numbers[1:]))


@pytest.mark.parametrize("count", [12, 17, 30])
@pytest.mark.long
def test_arms_that_test_different_parts(count):
    source = common_flag(count)
    assert graph.size(unit_of(source, optimisations=()).routines[0]) < 2 * len(source)
    dice = random.Random(count)
    for _ in range(3):
        a, b = ([int(dice.random() < 0.3) for _ in range(count)] for _ in "ab")
        first = next((at for at in range(count) if a[at] and b[at]), -1)
        assert result(source, nested(a), nested(b)) == first


@pytest.mark.parametrize("steps", [0, 15, 40])
def test_every_way_of_splitting_takes_the_first_arm_that_matches(monkeypatch, steps):
    monkeypatch.setattr(decide, "STEPS", steps)
    monkeypatch.setattr(decide, "STEPS_FOR_A_PART", 0)
    source = """
    def f(l, m) = match (l, m) with
      | ([0], _) => 1 | (_, cons(_, 0, _)) => 2 | ([], []) => 3 | (cons(_, x, _), []) => 10 + x
      | ([], cons(_, y, _)) => 20 + y | (cons(_, x, _), cons(_, y, _)) => 100 * x + y
    """

    def expected(left, right):
        if left == [0] or right[:1] == [0]:
            return 1 if left == [0] else 2
        if not right:
            return 10 + left[0] if left else 3
        return 100 * left[0] + right[0] if left else 20 + right[0]

    for pair in product([[], [0], [0, 1], [4]], repeat=2):
        assert result(source, *pair) == expected(*pair)


def test_a_case_that_earlier_tests_rule_out_takes_no_test():
    source = """type C = a | b | c
def f(x, n) = match x with a => 1 | _ when n > 0 => 2 | b => 3 | c => 4"""
    assert ir_of(source).count("if x") == 2
    assert [result(source, Data(name), 0) for name in "abc"] == [1, 3, 4]
