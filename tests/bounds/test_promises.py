"""`allocates <=` is accepted just if every variant keeps it."""

import pytest

import lfpl
from tests.differential.properties import checked_text

PAIRS = """
def attach(x, l, rest) = match l with [] => rest | h :: t => (x + 0, h + 0) :: attach(x, t, rest)
f : L(N)^3 -> L(N & N) allocates <= {}
def f(l) = match l with [] => [] | h :: t => attach(h, t, f(t))"""
RANGE = "f : N, N -> L(N) allocates <= {}\ndef f(a, b) = if a >= b then [] else a :: f(a + 1, b)"
MIRROR = """f : T(N)^3 -> T(N) allocates <= {}
def f(t) = match t with leaf(x) => leaf(x) | node(x, l, r) => node(x, f(r), f(l))"""
FIELD = """import std.array
type Grid = grid(width: N, rows: L(N))
f : Grid^3 -> Array(N) allocates <= {}
def f(g) = array.make(g.width + 1, 0)"""
COPY = "f : A^3 -> A allocates <= {}\ndef f(x) = copy(x)"
MAP = """f : L(N)^3, (fn(N) -> A) -> L(A) allocates <= len(l)
def f(l, g) = match l with [] => [] | h :: t => g(h) :: f(t, g)
def main() = let l = [1, 2] in f(l, fn(x) => {}) ** l"""
# It allocates nothing where it owns its argument, but a caller may keep that.
LENT = """f : L(N) -> L(N) allocates <= {}
def f(l) = match l with [] => [] | h :: t => h + 1 :: f(t)
def main() = let l = [1, 2] in f(l) ** f(l)"""


@pytest.mark.parametrize(
    ("source", "kept", "broken"),
    [
        (PAIRS, "len(l) * (len(l) - 1) / 2", "len(l) * (len(l) - 1) / 3"),
        (PAIRS, "len(l) * len(l)", "100 * len(l)"),
        (PAIRS, "1 + len(l) * len(l) / 2", "len(l) * (len(l) - 1) / 2 - 1"),
        (RANGE, "b requires a >= 0", "b"),
        (RANGE, "b - a requires 0 <= a && a <= b", "b - a requires a <= b"),
        (MIRROR, "size(t)", "size(t) / 2"),
        (FIELD, "g.width + 1", "g.width + len(g.rows)"),
        (COPY, "0 where heapfree(A)", "1"),
        (MAP, "x + 1", "[x]"),
        (LENT, "len(l)", "0"),
    ],
)
def test_a_promise_is_proved_or_refused(source, kept, broken):
    assert not checked_text(source.format(kept)).diagnostics
    assert [each.code for each in checked_text(source.format(broken)).diagnostics] == ["heap/bound"]


def test_the_error_gives_the_bound_that_holds():
    with pytest.raises(lfpl.CompileError, match=r"proved is len\(l\) \* \(len\(l\) - 1\) / 2"):
        lfpl.compile(PAIRS.format("len(l)"))


def test_the_signature_shows_it():
    signature = checked_text(RANGE.format("b requires a >= 0")).signatures["f"]
    assert str(signature) == "f : N, N -> L(N) allocates <= b requires a >= 0"
