"""Source with arrays and floats, with no plan and whatever its aspects."""

import pytest

from lfpl.reference import heap, safe
from tests.reference.calling import call, failure

ENGINES = pytest.mark.parametrize("engine", [safe, heap])


def test_only_the_heap_shows_a_store_through_an_alias():
    source = "def f(a) = { let v = a[1..]; a[1] := 9; v[0] + a[1] }"
    assert [call(each, source, [1, 2]).value for each in (safe, heap)] == [11, 18]


@ENGINES
def test_a_literal_is_new_each_time(engine):
    source = 'def g() = { let s = "ab"; s[0] := s[0] + 1; s }\ndef f() = g() ** g()'
    run = call(engine, source)
    assert (run.value, run.cells_allocated) == ((b"bb", b"bb"), 4)


@ENGINES
def test_a_value_with_a_nan_is_not_equal_to_itself(engine):
    source = "def f(x) = let a = [[|x / 0.0|]] in [a == a, a != a, a <= a, a > a]"
    assert call(engine, source, 0.0).value == [0, 1, 0, 0]
    assert call(engine, source, 1.0).value == [1, 0, 1, 0]


@ENGINES
def test_a_loop_is_not_among_the_calls_of_a_fault(engine):
    source = (
        "def g(a) = { let s = 0; for i in 0..3 { for j in 0..2 { s := s + a[i + j] } } s }\n"
        "def f(a) = g(a) + 1"
    )
    fault = failure(engine, source, [1, 2])
    assert fault.message.endswith("the index is 2, and the length is 2")
    assert [note.message for note in fault.notes] == ["in this call of `g`"]


@ENGINES
def test_an_abort_shows_its_bytes_safely(engine):
    source = "def f(text) = abort(text) + 1"
    fault = failure(engine, source, "é\n\x1b\x9b".encode() + b"\xff")
    assert fault.message == r"the program aborts: é\n\x1b\xc2\x9b\xff"
    assert failure(engine, source, b"a" * 5000).message.endswith(" " + "a" * 4096 + "...")
