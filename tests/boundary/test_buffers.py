"""Arrays from Python and back: one value or one error on every engine, and few copies."""

import ctypes
import mmap
import pickle
import subprocess
import sys
from array import array
from collections import deque
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import lfpl
from lfpl import DIAMOND, Data
from lfpl.checked import ENGINES

TYPES = """
type Pixel = pixel(Bits(5), Bits(6), Bits(5))
type Mixed = empty | small(I8, F32) | wide(U64) | boxed(<>, I16, Bytes, Mixed)
type Nest = nest(Array(Nest))
"""
GRID = [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]
ROWS = [array("d", row) for row in GRID]
MIXED = [
    Data("empty"),
    Data("small", -3, 0.5),
    Data("wide", 2**64 - 1),
    Data("boxed", -300, b"ab", Data("boxed", 1, b"", Data("small", 127, -0.0))),
]


@cache
def identity(type):
    return lfpl.compile(f"{TYPES}f : {type} -> {type}\ndef f(x) = x")


def misaligned(values):
    return np.frombuffer(bytearray(b"\0" + np.array(values).tobytes()), offset=1)


def ring():
    nests = []
    nests.append(Data("nest", nests))
    return nests


SAME = {
    "Array(F64)": [
        (np.array([1.5, -0.0, np.inf]), array("d", [1.5, -0.0, np.inf])),
        (np.arange(6.0)[::-2], array("d", [5, 3, 1])),
        (np.array([1.5, 2], ">f8"), array("d", [1.5, 2])),
        (np.array([0.5, -65504], ">f2"), array("d", [0.5, -65504])),
        (np.array([1, 2], "u1"), array("d", [1, 2])),
        (np.array([0.25], np.longdouble), array("d", [0.25])),
        (misaligned([1.5, 2.5]), array("d", [1.5, 2.5])),
        (np.broadcast_to(0.5, 2), array("d", [0.5, 0.5])),
        ([1, Fraction(1, 4), np.float32(0.5), True, 10**30], array("d", [1, 0.25, 0.5, 1, 1e30])),
        ((ctypes.c_double * 1)(2.5), array("d", [2.5])),
        (range(2), array("d", [0, 1])),
        (np.zeros(0, int), array("d")),
    ],
    "Array(F32)": [
        (np.array([0.1, np.inf]), array("f", [0.1, np.inf])),
        ([0.1, 3.4028235e38], array("f", [0.1, 3.4028235e38])),
        # Rounded to F64 first, this would fall on a tie, and then go down.
        ([2**60 + 2**36 + 1], array("f", [2**60 + 2**37])),
        (np.array([2**60 + 2**36 + 1]), array("f", [2**60 + 2**37])),
    ],
    "Array(I16)": [
        (np.array([-32768, 32767]), array("h", [-32768, 32767])),
        (np.frombuffer(b"\0\2", bool), array("h", [0, 1])),
        (deque([1, -2]), array("h", [1, -2])),
        (range(-1, 2), array("h", [-1, 0, 1])),
    ],
    "Array(Bits(12))": [(np.array([0, 4095], "u2"), array("H", [0, 4095]))],
    "Bytes": [
        ("hé", "hé".encode()),
        (b"\0\xff", b"\0\xff"),
        (bytearray(b"ab"), b"ab"),
        (memoryview(b"abcd")[::2], b"ac"),
        ([1, 255], b"\1\xff"),
        (np.array([1, 2]), b"\1\2"),
        ("", b""),
    ],
    "Array(Array(F64))": [
        (np.array(GRID), ROWS),
        (np.asfortranarray(GRID), ROWS),
        (np.array(GRID, ">i4"), ROWS),
        (memoryview(np.array(GRID)), ROWS),
        ([np.array(GRID[0]), GRID[1]], ROWS),
        (np.zeros((2, 0)), [array("d"), array("d")]),
        (np.zeros((0, 2)), []),
    ],
    "Array(Pixel)": [([Data("pixel", 31, 0, 31), Data("pixel", 1, 63, 2)],) * 2],
    "Array(Mixed)": [(MIXED, MIXED)],
    "L(I8 ** Bytes ** F32)": [([(-1, ("a", 2))], [(-1, (b"a", 2.0))])],
    "Array(() ** <>)": [([(None, DIAMOND)] * 2,) * 2],
    "Array(())": [([None] * 3,) * 2],
}
WRONG = {
    "Array(I16)": [
        (np.array([1.0]), "at `x[0]`: expected `I16`, found a Python `float`"),
        (np.array([1, 32768]), "at `x[1]`: this integer is out of range"),
        ([0, 0, -32769], "at `x[2]`: this integer is out of range"),
        (np.ones((2, 2), "i2"), "at `x[0]`: expected `I16`, found an array of `I16`"),
        (np.ma.array([1, 2], "i2", mask=[0, 1]), "at `x[1]`: expected `I16`, found a masked"),
        (np.array(1, "i2"), "expected `Array(I16)`"),
        (np.broadcast_to(np.int16(1), 10**12), "too many parts"),
        (range(10**30), "parts"),
        ("text", "expected `Array(I16)`, found a Python `str`"),
    ],
    "Array(F32)": [
        (np.array([0, 1e39]), "at `x[1]`: this number is out of range"),
        ([1e39], "at `x[0]`: this number is out of range"),
        ([10**400], "at `x[0]`: this number is out of range"),
        (np.array([1j]), "at `x[0]`: expected `F32`"),
        (["1"], "at `x[0]`: expected `F32`"),
    ],
    "Array(Bits(12))": [(np.array([1, 4096], "u2"), "at `x[1]`: this integer is out of range")],
    "Bytes": [("\ud800", "a `str` that UTF-8 can encode"), (7, "found an integer")],
    "Array(Array(F64))": [
        (np.ones(2), "at `x[0]`: expected `Array(F64)`"),
        (np.ones((1, 1, 1)), "at `x[0][0]`: expected `F64`"),
        ([lfpl.mut(np.ones(1))], "takes only a whole argument"),
    ],
    "Array(Array(U8))": [(np.arange(300).reshape(-1, 2), "at `x[128][0]`: this integer is out")],
    "Array(Pixel)": [([Data("pixel", 32, 0, 0)], "`Bits(5)` holds the integers from 0 to 31")],
    "Array(Nest)": [(ring(), "contains itself")],
}
ON_EACH_ENGINE = pytest.mark.parametrize(
    "engine", [pytest.param(e, marks=[pytest.mark.long] * (e == "native")) for e in ENGINES]
)


@ON_EACH_ENGINE
@pytest.mark.parametrize("type", SAME)
def test_the_same_value(type, engine):
    for value, result in SAME[type]:
        found = identity(type).call("f", value, engine=engine)
        assert repr(found) == repr(result)
        assert repr(identity(type).call("f", found, engine=engine)) == repr(result)


@ON_EACH_ENGINE
@pytest.mark.parametrize("type", WRONG)
def test_the_same_error(type, engine):
    for value, words in WRONG[type]:
        with pytest.raises(lfpl.ArgumentError) as raised:
            identity(type).call("f", value, engine=engine)
        assert words in str(raised.value)


@cache
def kernels():
    return lfpl.compile("""
    import std.array
    total : Array(A) -> A where number(A)
    def total(a) = { let sum = 0; for i in 0..len(a) { sum := sum + a[i] } sum }
    at : Array(A), N, A -> A where number(A)
    def at(a, i, x) = a[i] * x
    both : Array(A), Array(A) -> A where number(A)
    def both(a, b) = a[0] + b[0]
    add : A, A -> A where number(A)
    def add(x, y) = x + y
    def same(x) = x
    def last_two(a) = array.make(2, a[len(a) - 1] + 0.0)
    def view(a) = a[len(a) - 1..]
    bump : Array(A) -> Array(A) where number(A)
    def bump(a) = { a[0] := a[0] + 1; a }
    """)


@pytest.mark.parametrize(
    ("name", "args", "result"),
    [
        ("total", [[1, 2]], 3),
        ("total", [[1.5]], 1.5),
        ("total", [[*[1] * 100, 0.5]], 100.5),
        ("total", [[]], 0),
        ("total", [np.array([0.1, 0.2], "f4")], float(np.float32(0.1) + np.float32(0.2))),
        ("total", ["ab"], 195),
        ("at", [np.array([0.1], "f4"), 0, 3.0], float(np.float32(0.1) * 3)),
        ("at", [np.array([3], "i1"), 0, 0.5], 1.5),
        ("both", [np.array([0.5], "f4"), np.array([0.1])], 0.6),
        ("both", [np.array([127], "i1"), np.array([255], "u1")], 382),
        ("add", [1, 0.5], 1.5),
        ("add", [np.float32(0.1), 1], float(np.float32(0.1) + 1)),
        ("same", ["a"], b"a"),
    ],
)
def test_a_generic_function_takes_its_types_from_the_arguments(name, args, result):
    for engine in ("vm", "safe"):
        assert repr(kernels().call(name, *args, engine=engine)) == repr(result)


def test_a_variable_for_numbers_takes_nothing_else():
    with pytest.raises(lfpl.ArgumentError, match="expected a number, found a list"):
        kernels().call("add", [1], [2])


def test_a_result_is_an_array_again_when_it_is_passed_back():
    nested = identity("Nest").call("f", Data("nest", [Data("nest", [])]))
    for value in (nested.fields[0], pickle.loads(pickle.dumps(nested)).fields[0]):
        assert type(identity("A").call("f", value)) is type(value) is not list
    assert hash(Data("row", array("b", [1]))) == hash(Data("row", array("q", [1])))


@ON_EACH_ENGINE
def test_a_callers_buffer_is_not_changed(engine):
    for given in (np.array([1, 2]), bytearray(b"\1\2"), bytes([1, 2])):
        assert list(kernels().call("bump", given, engine=engine)) == [2, 2]
        assert list(given) == [1, 2]


@pytest.mark.parametrize("engine", ["vm", pytest.param("native", marks=pytest.mark.long)])
def test_a_buffer_that_is_only_read_is_not_copied(engine):
    with mmap.mmap(-1, 800_000_000) as memory:
        numbers = np.frombuffer(memory)
        numbers[-1] = 1.5
        run = kernels().run("at", numbers, 99_999_999, 2.0, engine=engine)
        made = kernels().run("last_two", numbers, engine=engine)
        viewed = kernels().run("view", numbers, engine=engine)
        del numbers
    assert (run.value, run.peak_cells, run.heap_bytes) == (3.0, 100_000_000, 0)
    assert (list(made.value), made.heap_bytes) == ([1.5, 1.5], 32)
    assert (list(viewed.value), viewed.heap_bytes) == ([1.5], 0)


@pytest.mark.long
def test_numpy_is_never_imported():
    script = """if True:
        import array, sys, lfpl
        program = lfpl.compile("def f(mut a) = a[0] := a[0] + 1.0")
        program.call("f", lfpl.mut(array.array("d", [1])))
        assert "numpy" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", script], check=True)
