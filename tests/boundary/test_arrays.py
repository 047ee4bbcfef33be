"""An array, a buffer or any other sequence gives one value, or one error, on every engine."""

import ctypes
from array import array
from collections import UserDict, deque

import numpy as np
import pytest

import lfpl
from lfpl.checked import ENGINES

PROGRAM = lfpl.compile("""
type Rose = rose(<>, L(Rose))
one : N -> N
def one(x) = x
row : L(N) -> L(N)
def row(x) = x
rows : L(L(N)) -> L(L(N))
def rows(x) = x
roses : L(Rose) -> N
def roses(x) = 0
def any(x) = x
""")
GRID = [[1, 2], [3, 4]]


def ring():
    branches = deque()
    branches.append(lfpl.Data("rose", branches))
    return branches


@pytest.mark.parametrize(
    ("name", "value", "result"),
    [
        ("one", np.True_, 1),
        ("one", np.array(7), 7),
        ("one", np.ma.array(7), 7),
        ("row", np.array([True, False]), [1, 0]),
        ("row", [np.True_, np.int8(-2), np.uint64(3)], [1, -2, 3]),
        ("row", np.arange(6)[::-2], [5, 3, 1]),
        ("row", np.array(GRID)[:, 1], [2, 4]),
        ("row", np.broadcast_to(5, 2), [5, 5]),
        ("row", np.array([1, -2], ">i8"), [1, -2]),
        ("row", np.array([1, 2], "u2"), [1, 2]),
        ("row", np.array([1, 2], object), [1, 2]),
        ("row", np.array([(1, 2), (3, 4)], "i1,i8")["f1"], [2, 4]),
        ("row", np.ma.array([1, 2], mask=[0, 0]), [1, 2]),
        ("row", memoryview((ctypes.c_int64 * 2)(1, -2)), [1, -2]),
        ("row", memoryview((ctypes.c_uint16.__ctype_be__ * 2)(1, 2)), [1, 2]),
        ("row", array("q"), []),
        ("rows", np.array(GRID), GRID),
        ("rows", np.asfortranarray(GRID), GRID),
        ("rows", np.zeros((2, 0), int), [[], []]),
        ("rows", deque([range(1, 3), b"\3\4"]), GRID),
        ("rows", ((ctypes.c_int * 2) * 2)((1, 2), (3, 4)), GRID),
        ("rows", range(0), []),
        ("any", np.array(GRID), GRID),
        ("any", [np.False_], [0]),
    ],
)
def test_the_same_value(name, value, result):
    for engine in ENGINES:
        assert repr(PROGRAM.call(name, value, engine=engine)) == repr(result)


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("one", np.ma.array(7, mask=True), "found a masked element"),
        ("one", np.float64(1), "found a Python `float64`"),
        ("row", np.ma.array([1, 20], mask=[0, 1]), "at `x[1]`: expected `N`, found a masked"),
        ("row", [1, np.ma.array(7, mask=True)], "at `x[1]`: expected `N`, found a masked"),
        ("row", np.array(GRID), "at `x[0]`: expected `N`"),
        ("row", np.array([1.0]), "at `x[0]`: expected `N`"),
        ("row", np.array([2**63], "u8"), "out of range"),
        ("row", np.array(7), "expected `L(N)`"),
        ("row", np.datetime64("2020-01-01"), "expected `L(N)`"),
        ("row", np.broadcast_to(1, 10**12), "parts"),
        ("row", range(10**12), "parts"),
        ("row", UserDict({0: 1}), "expected `L(N)`"),
        ("rows", np.ma.array(GRID, mask=[[0, 0], [1, 0]]), "at `x[1][0]`: expected `N`, found a"),
        ("rows", np.array([1, 2]), "at `x[0]`: expected `L(N)`"),
        ("roses", ring(), "contains itself"),
        ("any", np.ma.array([1, 20], mask=[1, 0]), "found a masked element"),
    ],
    ids=lambda part: part if isinstance(part, str) else "",
)
def test_the_same_error(name, value, words):
    messages = set()
    for engine in ENGINES:
        with pytest.raises(lfpl.ArgumentError) as raised:
            PROGRAM.call(name, value, engine=engine)
        messages.add(str(raised.value))
    (message,) = messages
    assert words in message
