import pytest

from lfpl.reference import heap
from lfpl.values.data import DIAMOND, Data
from tests.reference.calling import call, failure


def test_an_overwritten_value_gives_the_wrong_result():
    assert call(heap, "def f(l) = total(onto(l, nil), 0) ** l", [1, 2, 3]).value == (6, [1])


def test_a_pattern_copies_its_fields_out():
    source = "def f(l) = match l with nil => nil ** 0 | cons(d, h, t) => cons(d, 0, t) ** h"
    assert call(heap, source, [5, 6]).value == ([0, 6], 5)


FIRST = "def f(l) = match l with nil => 0 | cons(d, h, t) =>"


@pytest.mark.parametrize(
    ("source", "argument", "detail"),
    [
        ("def f(l) = append(l, l)", [1, 2], "a cyclic list"),
        ("def f(l) = total(append(l, l), 0)", [0] * 1000, "a cyclic list"),
        (
            "def f(t) = match t with leaf(d, x) => node(d, x, t, t) | _ => t",
            Data("leaf", 1),
            "a `leaf` overwritten by a `node`",
        ),
        (
            "def f(t) = match t with node(d, x, l, _) => node(d, x, l, t) | _ => t",
            Data("node", 1, Data("leaf", 2), Data("leaf", 3)),
            "a cyclic tree",
        ),
        (f"{FIRST} let _ = leaf(d, 0) in total(l, 0)", [1], "a `cons` overwritten by a `leaf`"),
        (
            f"{FIRST} let _ = cons(d, t, nil) in total(l, 0)",
            [1],
            "a `cons` overwritten by a `cons` of another type",
        ),
        (f"{FIRST} dispose(d) + total(l, 0)", [1], "a value with a freed cell"),
        (f"{FIRST} dispose(d) + total([2], 0) + total(l, 0)", [1], "a value with a freed cell"),
        ("def f(d) = dispose(d) ** d", DIAMOND, "a value with a freed cell"),
        ("def f(d) = dispose(d) ** leaf(d, 0)", DIAMOND, "a write to a freed cell"),
        ("def f(d) = dispose(d) + dispose(d)", DIAMOND, "a cell that is freed twice"),
    ],
)
def test_corruption_is_noticed(source, argument, detail):
    error = failure(heap, source, argument)
    assert (error.code, error.message) == ("run/corrupt-heap", f"the heap is corrupt: {detail}")


def test_a_cycle_is_found_among_other_stale_reads():
    source = """
        def f(l, m) = let _ = append(m, nil) in let _ = total(m, 0) in spin(append(l, l), m)
        def spin(l, m) = match l with nil => 0 | cons(_, _, t) => let _ = total(m, 0) in spin(t, m)
    """
    assert failure(heap, source, [1], [2], steps=10_000).message.endswith("a cyclic list")


def test_the_observer_is_told_everything_in_order():
    events = []

    class Log(heap.Observer):
        def enter(self, frame, args):
            events.append(f"enter {frame.instance.function.name} {args[0].address}")

        def leave(self, frame, result):
            events.append(f"leave {frame.instance.function.name} {result.cell.address}")

        def step(self, expr, frame):
            events.append(expr.span.text[:7])

        def allocate(self, cell):
            events.append(f"allocate {cell.address}")

        def write(self, cell):
            events.append(f"write {cell.address} {cell.constructor.name} {cell.fields[0]}")

        def dispose(self, cell):
            events.append(f"dispose {cell.address}")

    source = "def f(d) = g(d)\ndef g(d) = leaf(new(), dispose(d))"
    call(heap, source, DIAMOND, observer=Log())
    assert events == [
        *("allocate 0", "enter f 0", "g(d)", "enter g 0", "new()", "allocate 1"),
        *("dispose", "dispose 0", "leaf(ne", "write 1 leaf 0", "leave g 1", "leave f 1"),
    ]
