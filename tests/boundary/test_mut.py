"""`lfpl.mut` updates a caller's buffer, and nothing else."""

from array import array
from functools import cache

import numpy as np
import pytest

import lfpl
from lfpl import mut
from tests.boundary.test_buffers import ON_EACH_ENGINE, misaligned


@cache
def program():
    return lfpl.compile("""
    import std.array
    double : mut Array(A) -> () where number(A)
    def double(mut a) = { for i in 0..len(a) { a[i] := a[i] + a[i] } }
    add : mut Array(F64), Array(F64) -> N
    def add(mut a, b) = { for i in 0..len(a) { a[i] := a[i] + b[i] } len(a) }
    exchange : mut Array(F64), mut N, mut Array(F64) -> ()
    def exchange(mut a, mut n, mut b) = { let old = a; a := b; b := old; n := n + 1 }
    renew : mut Array(F64), N -> Array(F64) allocates
    def renew(mut a, n) = { let old = a; a := array.make(n, 7.0); old }
    replace : mut Array(F64) -> () allocates
    def replace(mut a) = { let n = len(a); a := array.make(n, 7.0) }
    flip : mut Array(Array(F64)) -> ()
    def flip(mut m) = { array.swap(mut m, 0, 1); m[0][0] := 9.0 }
    rows : mut Array(F64), L(Array(F64)) -> ()
    def rows(mut a, l) = ()
    list : mut L(N) -> ()
    def list(mut l) = ()
    """)


@ON_EACH_ENGINE
def test_any_layout_is_updated(engine):
    matrix = np.array([[1.0, 5.0], [2.0, 6.0]])
    buffers = [np.array([1.0, 2.0]), array("d", [1, 2]), np.array([1, 2], ">f8"), matrix[:, 0]]
    buffers += [misaligned([1.0, 2.0]), np.array([2.0, 1.0])[::-1], bytearray(b"\1\2")]
    for buffer in buffers:
        assert program().call("double", mut(buffer), engine=engine) is buffer
        assert list(buffer) == [2, 4]
    assert matrix.tolist() == [[2, 5], [4, 6]]
    assert len(program().call("double", mut(np.zeros(0)), engine=engine)) == 0


def test_a_buffer_that_fits_is_not_copied():
    assert program().run("double", mut(np.ones(1000))).heap_bytes == 0


@ON_EACH_ENGINE
def test_without_it_the_last_value_is_a_copy(engine):
    a = np.ones(2)
    assert program().call("add", a, a, engine=engine) == (2, array("d", [2, 2]))
    assert a.tolist() == [1, 1]


@ON_EACH_ENGINE
def test_columns_of_one_matrix_are_apart(engine):
    m = np.array([[1.0, 5.0], [2.0, 6.0]])
    assert program().call("add", mut(m[:, 0]), m[:, 1], engine=engine)[0] == 2
    assert m.tolist() == [[6, 5], [8, 6]]


@ON_EACH_ENGINE
def test_another_array_is_copied_back(engine):
    a, b = np.array([1.0, 2.0]), np.array([3.0, 4.0])
    _, (n, _) = program().call("exchange", mut(a), 5, mut(b), engine=engine)
    assert (a.tolist(), n, b.tolist()) == ([3, 4], 6, [1, 2])
    old, _ = program().call("renew", mut(a), 2, engine=engine)
    assert (list(old), a.tolist()) == ([3, 4], [7, 7])
    with pytest.raises(lfpl.ArgumentError, match="a length of 2, but the function leaves 3"):
        program().call("renew", mut(b), 3, engine=engine)
    assert b.tolist() == [1, 2]


@ON_EACH_ENGINE
def test_the_bound_allows_for_a_buffer_that_is_not_freed(engine):
    a = np.zeros(5)
    program().call("replace", mut(a), engine=engine, heap="auto")
    assert a.tolist() == [7] * 5


@ON_EACH_ENGINE
@pytest.mark.parametrize("order", "CF")
def test_two_dimensions(engine, order):
    m = np.array([[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]], order=order)
    program().call("flip", mut(m), engine=engine)
    assert m.tolist() == [[9, 5, 6], [1, 2, 3]]


X = np.arange(6.0)


@pytest.mark.parametrize(
    ("name", "args", "words"),
    [
        ("add", [mut(X), X], "argument 1 (`a`) of `add`: it overlaps argument 2 (`b`)"),
        ("add", [mut(X[:3]), X[2:5]], "it overlaps"),
        ("add", [mut(X[::2]), X[::-1][1:4]], "it overlaps"),
        ("add", [mut(X[:1]), X.view("u1")[7:8]], "it overlaps"),
        ("exchange", [mut(X), 0, mut(X)], "it overlaps"),
        ("rows", [mut(X), [[1.0], X[5:]]], "it overlaps argument 2 (`l`)"),
        ("add", [X, mut(np.ones(6))], "argument 2 (`b`) of `add`: it is no `mut` parameter"),
        ("double", [mut(b"ab")], "read-only"),
        ("double", [mut([1.0])], "takes a buffer of numbers, not a Python `list`"),
        ("double", [mut(np.ones(2, bool))], "no plain array"),
        ("double", [mut(np.lib.stride_tricks.as_strided(X, [2], [0]))], "overlap each other"),
        ("replace", [mut(np.ones(2, "f4"))], "found a buffer that holds `Array(F32)`"),
        ("replace", [mut(np.ones((2, 2)))], "found a buffer that holds `Array(Array(F64))`"),
        ("list", [mut(np.ones(2, int))], "no buffer can hold `L(N)`"),
        ("add", [mut(X)], "takes 2 arguments"),
    ],
)
def test_a_wrong_argument(name, args, words):
    with pytest.raises(lfpl.ArgumentError) as raised:
        program().call(name, *args)
    assert words in str(raised.value)
    assert X.tolist() == [0, 1, 2, 3, 4, 5]
