import ctypes
from array import array
from collections import deque

import pytest

from lfpl.boundary.arguments import check_arguments, type_arguments
from lfpl.diagnostics.errors import ArgumentError
from lfpl.values.data import DIAMOND, Data
from tests.boundary.shapes import comb, tower
from tests.boundary.typed import taking


class Integer:
    def __index__(self):
        return 1


class Vector:
    """Like an array of numpy, which has `__index__` too."""

    def __len__(self):
        return 2

    def __getitem__(self, position):
        return [Integer(), Integer()][position]

    def __index__(self):
        raise TypeError


def check(types, *values):
    module, function = taking(*types)
    type_args = type_arguments(module, function, values)
    check_arguments(function, type_args, values)
    return [str(type) for type in type_args]


def cyclic():
    value = []
    value.append(value)
    return value


def doubled(levels):
    value = 1
    for _ in range(levels):
        value = (value, value)
    return value


@pytest.mark.parametrize(
    "value",
    [
        [True, Integer()],
        (1, 2, 3),
        range(5),
        b"abc",
        bytearray(3),
        array("h", [-1]),
        memoryview(array("Q", [1, 2, 3]))[::2],
        (ctypes.c_int64 * 3)(),
        deque([1]),
        Vector(),
    ],
)
@pytest.mark.parametrize(("type", "type_args"), [("L(N)", []), ("L(A)", ["N"]), ("A", ["L(N)"])])
def test_any_sequence_or_buffer_is_a_list(value, type, type_args):
    assert check([type], value) == type_args


@pytest.mark.parametrize(
    ("types", "values", "type_args"),
    [
        (["A"], [(1, DIAMOND)], ["N ** <>"]),
        (["L(A)"], [(1, 2)], ["N"]),
        (["A & B"], [(True, [])], ["N", "L(N)"]),
        (["L(A)", "L(A)"], [[[]], [[], [Data("none")]]], ["L(Option(N))"]),
        (["A"], [tower(20)], ["Tower"]),
        (["A"], [comb(30_000)], ["T(N)"]),
    ],
)
def test_values_settle_type_variables(types, values, type_args):
    assert check(types, *values) == type_args


def test_settling_looks_no_further_than_it_must():
    module, function = taking("L(A)", "L(N)")
    assert list(map(str, type_arguments(module, function, [[1, "x"], None]))) == ["N"]
    assert list(map(str, type_arguments(module, function, [range(10**30), []]))) == ["N"]


@pytest.mark.parametrize(
    ("type", "value", "words"),
    [
        ("N", 1.0, "argument 1 (`a`) of `f`: expected `N`, found a Python `float`"),
        ("N", 2**63, "out of range"),
        ("N", -(10**9000), "out of range"),
        ("<>", None, "expected `<>`, found `None`"),
        ("L(N)", "", "found a Python `str`"),
        ("L(N)", {0: 1}, "found a Python `dict`"),
        ("L(N)", iter([1]), "found a Python `list_iterator`"),
        ("L(N)", [1, 2, "3"], "at `a[2]`: expected `N`"),
        ("L(N)", array("Q", [1, 2**63]), "at `a[1]`: this integer is out of range"),
        ("L(N)", array("d", [1]), "at `a[0]`: expected `N`"),
        ("L(N)", memoryview(bytes(4)).cast("B", (2, 2)), "found an array of `U8`"),
        ("L(N)", range(10**30), "more than"),
        ("N & N & N", (1, 2, 3), "found a tuple of 3"),
        ("N ** N", [1, 2], "found a list"),
        ("L(T(N))", [Data("leaf", [])], "at `a[0].fields[0]`: expected `N`"),
        ("T(N)", Data("none"), "`none` is not a constructor of `T(N)`"),
        ("T(N)", Data([]), "expected `T(N)`"),
        ("T(N)", Data("leaf", DIAMOND, 1), "leave out the cell"),
        ("T(N)", comb(1000, last=None), " ...989 more... "),
        ("L(A)", [1, [2]], "at `a[1]`: expected `N`, found a list"),
        ("A", 1j, "is no LFPL value"),
        ("A", cyclic(), "contains itself"),
        ("L(L(N))", cyclic(), "contains itself"),
        ("A", doubled(60), "type is too large"),
        ("Tower", tower(60), "more than"),
    ],
    ids=lambda part: part if isinstance(part, str) else "",
)
def test_errors_have_a_cause_and_a_place(type, value, words):
    with pytest.raises(ArgumentError) as raised:
        check([type], value)
    assert words in str(raised.value)
