"""`&&` and `||` of comparisons lose their jumps, and keep their values."""

import math

import pytest

from lfpl.ir import nodes as ir
from lfpl.ir.compile import ALL, FOR_THE_VM
from lfpl.ir.graph import blocks
from lfpl.values.run import Budget
from lfpl.vm.machine import Machine
from tests.ir.planned import unit_of

SOURCE = "def f(a) = {{ let s = 0; for x in (a : Array(F64)) {{ s := 2 * s + ({}) }} s }}"
VALUES = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, math.nan]


def branches(unit):
    return sum(
        isinstance(block.exit, ir.Branch) for each in unit.routines for block in blocks(each)
    )


@pytest.mark.parametrize(
    ("test", "meaning", "saved"),
    [
        ("x > 1.0 && x < 4.0", lambda x: 1 < x < 4, 1),
        ("x == 0.0 || x >= 2.0 && x <= 3.0", lambda x: x == 0 or 2 <= x <= 3, 2),
        ("if x < 2.0 then 0 else x != 4.0", lambda x: not x < 2 and x != 4, 1),
        ("if x < 4.0 then x > 2.0 else 1", lambda x: not x < 4 or x > 2, 1),
        ("if x < 4.0 then x > 2.0 else 2", lambda x: x > 2 if x < 4 else 2, 0),
    ],
)
def test_a_flag_is_worked_out_with_no_jump(test, meaning, saved):
    joined, plain = (unit_of(SOURCE.format(test), optimisations=each) for each in (ALL, FOR_THE_VM))
    assert branches(joined) == branches(plain) - saved
    expected = sum(meaning(x) << at for at, x in enumerate(reversed(VALUES)))
    assert Machine(joined).run([VALUES], Budget()).value == expected
