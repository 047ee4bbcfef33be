"""What both engines do alike."""

from array import array

import pytest

from lfpl.diagnostics.errors import ArgumentError
from lfpl.reference import evaluator, heap, safe
from lfpl.reference.evaluator import FRAME_BYTES
from lfpl.reference.state import StepLimit
from lfpl.values.data import DIAMOND, Data
from lfpl.values.run import DEFAULT_STACK_BYTES, Budget
from tests.boundary.shapes import comb, tower
from tests.reference.calling import call, failure

pytestmark = pytest.mark.parametrize("engine", [safe, heap], ids=["safe", "heap"])

LEAST = "-9223372036854775808"


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("[7 / 2, -7 / 2, 7 / -2, -7 / -2]", [3, -3, -3, 3]),
        ("[7 % 2, -7 % 2, 7 % -2, -7 % -2]", [1, -1, 1, -1]),
        (f"{LEAST} % -1", 0),
        ("[1 < 2, 2 <= 1, 1 == 1, 1 != 1, 2 > 1, 1 >= 2]", [1, 0, 1, 0, 1, 0]),
        ("[0 && 1 / 0, 5 || 1 / 0, 2 && 3, not 4]", [0, 1, 1, 0]),
        ("fst((1, 2)) ** snd((3, new()))", (1, DIAMOND)),
        ("match [1, 2] with [0, _] => 0 | [1, x] => x | _ => 9", 2),
        ("let x = 1 in (let x = 2 in x) + x", 3),
        ("onto(append([[1]], [[], [2]]), [])", [[2], [], [1]]),
        ("leaf(new(), 1)", Data("leaf", 1)),
    ],
)
def test_values(engine, expression, value):
    assert repr(call(engine, f"def f() = {expression}").value) == repr(value)


@pytest.mark.parametrize(
    ("expression", "code"),
    [
        ("9223372036854775807 + 1", "run/overflow"),
        (f"{LEAST} - 1", "run/overflow"),
        (f"{LEAST} / -1", "run/overflow"),
        ("4294967296 * 2147483648", "run/overflow"),
        ("1 / 0", "run/division-by-zero"),
        ("1 % 0", "run/division-by-zero"),
    ],
)
def test_a_fault_has_its_place_and_the_innermost_calls(engine, expression, code):
    source = f"def f() = 1 + g()\ndef g() = 2 * h()\ndef h() = ({expression}) + 2 / 0"
    error = failure(engine, source)
    assert (error.code, error.span.text.strip("()")) == (code, expression)
    assert [note.span.text for note in error.notes] == ["h()", "g()"]


def test_arguments_get_separate_cells_and_are_not_changed(engine):
    row = [1, 2]
    run = call(engine, "def f(l, m) = append(onto(l, nil), m)", row, row)
    assert (run.value, row) == ([2, 1, 1, 2], [1, 2])
    assert (run.cells_allocated, run.peak_cells, run.heap_bytes) == (0, 4, 64)


def test_buffers_are_taken_and_wrong_values_refused(engine):
    assert call(engine, "def f(l) = total(l, 0)", array("b", [1, -3])).value == -2
    with pytest.raises(ArgumentError):
        call(engine, "def f(l) = total(l, 0)", [1, None])


def test_the_heap_limit_counts_cells_in_use(engine):
    run = call(engine, "def f(n) = upto(n)", 3, budget=Budget(heap=3))
    assert (run.cells_allocated, run.peak_cells) == (3, 3)
    assert failure(engine, "def f(n) = upto(n)", 4, budget=Budget(heap=3)).code == "run/heap-limit"


def test_disposing_of_an_argument_makes_room(engine):
    run = call(engine, "def f(d) = let _ = dispose(d) in [1]", DIAMOND, budget=Budget(heap=0))
    assert (run.value, run.cells_allocated, run.peak_cells) == ([1], 1, 1)


def test_endless_allocation_meets_the_default_limit(engine, monkeypatch):
    monkeypatch.setattr(evaluator, "DEFAULT_HEAP_CELLS", 1000)
    assert failure(engine, "def f(l) = f(cons(new(), 0, l)) + 0", []).code == "run/heap-limit"


def test_deep_recursion(engine):
    run = call(engine, "def f(n) = if n == 0 then 0 else 1 + f(n - 1)", 50_000)
    assert (run.value, run.stack_bytes) == (50_000, 50_001 * FRAME_BYTES)
    assert DEFAULT_STACK_BYTES // FRAME_BYTES > 1_000_000


def test_endless_recursion_meets_the_stack_limit(engine):
    error = failure(engine, "def f(n) = 1 + f(n)", 0, budget=Budget(stack=1 << 20))
    assert (error.code, error.span.text) == ("run/stack-limit", "f(n)")


def test_a_large_frame_counts_for_more(engine):
    source = "def f(n) = if n == 0 then 0 else f(n - 1)" + " + 1" * 100
    assert call(engine, source, 10).stack_bytes > 100 * FRAME_BYTES


def test_tail_calls_take_no_stack(engine):
    source = "def f(n) = if n == 0 then 1 else g(n - 1)\ndef g(n) = let m = n in f(m)"
    assert call(engine, source, 10_000).stack_bytes == FRAME_BYTES


def test_a_step_limit(engine):
    with pytest.raises(StepLimit):
        call(engine, "def f(n) = if n then f(n) else 0", 1, steps=1000)
    assert call(engine, "def f(n) = if n then f(n) else 0", 0, steps=1000).value == 0


def test_running_out_of_memory(engine, monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(evaluator, "_calculate", exhausted)
    assert failure(engine, "def f() = 1 + 1").code == "run/out-of-memory"


def test_deep_values_go_in_and_out(engine):
    assert call(engine, "def f(t) = t", comb(20_000)).value == comb(20_000)


def test_a_result_keeps_its_sharing(engine):
    source = """
        type Tower = ground | storey(<>, Tower & Tower)
        def f(n) = if n == 0 then ground else let t = f(n - 1) in storey(new(), (t, t))
    """
    assert call(engine, source, 60).value == tower(60)
