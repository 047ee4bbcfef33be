"""Each kind of bound is found, reads well, and is at most twice what a run takes."""

from pathlib import Path

import pytest

import lfpl
from lfpl.bounds import NoBound
from lfpl.checked import check
from lfpl.core.builtins import N
from lfpl.modules.files import read
from tests.differential.bounds.properties import Limits
from tests.differential.properties import checked_text

pytestmark = pytest.mark.xdist_group("sizes")


def row(n):
    return list(range(n))


# For each function, its bound, and its arguments of a size.
GROWING = {
    "scratch": ("1*max(k, 0)", lambda n: [50, n]),
    "scratch_array": ("1*max(k, 0)", lambda n: [50, n]),
    "seesaw": ("1", lambda n: [n, [7]]),
    "buffers": ("2*len(a)", lambda n: [50, row(n)]),
    "pairs": ("len(l) * len(l) / 2", lambda n: [row(n)]),
    "triples": (
        "len(l) * (len(l) - 1) * (len(l) - 2) / 6 + len(l) * (len(l) - 1) / 2",
        lambda n: [row(n)],
    ),
    "outer": ("len(a) * len(b)", lambda n: [row(n), row(n)]),
    "product": ("len(rows) * len(columns)", lambda n: [[row(2)] * n, [row(2)] * n]),
    "common": ("len(a) * len(b) + len(a) + 1", lambda n: [row(n), row(n)]),
    "table": ("len(a) * len(b) + 2 * len(a) + len(b) + 2", lambda n: [row(n), row(n)]),
    "suffixes": ("len(l) * (len(l) - 1) / 2 + 2 * len(l)", lambda n: [row(n)]),
    "range": ("1*max(b - a, 0)", lambda n: [-3, n]),
    "flat": ("max(n * m, 0)", lambda n: [n, n]),
    "triangle": ("max(n, 0) * (max(n, 0) - 1) / 2", lambda n: [n]),
    "cube": ("max(n, 0) * max(n, 0) * max(n, 0)", lambda n: [min(n, 40)]),
    "evens": ("1*max(n, 0)", lambda n: [n]),
    "items": ("1*max(s.hi - s.lo, 0)", lambda n: [lfpl.Data("span", 5, n + 5)]),
    "fill": ("1*max(n, 0)", lambda n: [1000, n, []]),
    "eight": ("8", lambda n: [n]),
    "queue": ("5", lambda n: [n * 10]),
    "down": ("1*max(n, 0)", lambda n: [n]),
    "rows": ("max(n, 0) * max(m, 0) + max(n, 0)", lambda n: [n, n]),
}


@pytest.fixture(scope="module")
def growing():
    return check(read(Path(__file__).with_name("growing.lfpl")))


@pytest.mark.parametrize("name", GROWING)
def test_it_is_at_most_twice_the_peak(growing, name):
    function, (text, arguments) = growing.function(name), GROWING[name]
    type_args = (N,) * len(function.variables)
    assert str(growing.bounds.bound(function, type_args)) == text
    held = Limits(growing, function, type_args, most_cells=1_000_000)
    for size in 10, 100:
        found = held.hold(arguments(size))
        assert found.keys() == {"cells", "heap bytes", "stack bytes"}
        taken, most = found["cells"]
        assert most <= 2 * taken


def footprint(source, *values):
    checked = checked_text(source)
    function = checked.function("f")
    return Limits(checked, function, (N,) * len(function.variables)).hold(list(values))


def test_a_loop_has_a_constant_stack_and_a_list_its_exact_bytes():
    found = footprint("def f(l) = match l with [] => [] | h :: t => h + 1 :: h :: f(t)", row(1000))
    assert found["heap bytes"] == (32_000, 32_000)
    assert found["stack bytes"] == (16, 16)


def test_a_recursion_takes_a_frame_for_each_call():
    source = "def f(l) = match l with [] => 0 | h :: t => h * f(t) % 7"
    taken, most = footprint(source, row(1000))["stack bytes"]
    # The compiler may put two calls in one frame.
    assert 16_000 < taken <= most <= 2 * taken


def test_a_freed_cell_pays_only_for_its_own_size_class():
    source = """type Wide = none | wide(<>, N, N, N, Wide)
    def count(w) = match w with none => 0 | wide(d, _, _, _, r) => dispose(d) + 1 + count(r)
    def build(n) = if n <= 0 then none else wide(new(), 1, 2, 3, build(n - 1))
    def upto(n) = if n <= 0 then [] else cons(new(), n, upto(n - 1))
    def f(n) = upto(count(build(n)))"""
    found = footprint(source, 100)
    assert found["cells"] == (100, 100)
    assert found["heap bytes"] == (4800, 4800)


def test_the_bytes_of_a_steady_loop_do_not_grow_with_its_rounds(growing):
    held = Limits(
        growing, growing.function("buffers"), (N,) * len(growing.function("buffers").variables)
    )
    few, many = (held.hold([rounds, row(100)])["heap bytes"] for rounds in (100, 10_000))
    assert few == many


@pytest.mark.parametrize(
    ("source", "place"),
    [
        ("def f(n) = if n == 0 then [] else n :: f(n - 1)", "n :: f"),
        ("def f(n) = if n <= 0 then leaf(0) else node(0, f(n - 1), f(n - 1))", "leaf"),
        ("import std.array\ndef g(n) = array.make(n * n, 0)\ndef f(a) = g(a[0])", "g(a[0])"),
    ],
)
def test_a_refusal_points_at_what_is_not_paid_for(source, place):
    checked = checked_text(source)
    found = checked.bounds.bound(checked.function("f"))
    assert isinstance(found, NoBound) and found.message == "no bound of degree 3 or less"
    assert any(source[note.span.start :].startswith(place) for note in found.notes)


def test_a_higher_degree_is_found_when_it_is_asked_for():
    checked = checked_text(
        "def row(n, l) = if n <= 0 then l else row(n - 1, 0 :: l)\n"
        "def plane(i, n, l) = if i <= 0 then l else plane(i - 1, n, row(n, l))\n"
        "def cube(i, n, l) = if i <= 0 then l else cube(i - 1, n, plane(n, n, l))\n"
        "def f(i, n, l) = if i <= 0 then l else f(i - 1, n, cube(n, n, l))"
    )
    function = checked.function("f")
    assert isinstance(checked.bounds.bound(function), NoBound)
    assert checked.bounds_up_to(4).bound(function, (), [2, 3, []]).cells([2, 3, []]) == 54
