"""A hint that names a change has been tried: the change mends the program, and brings no leak."""

import pytest

from lfpl.checked import check
from lfpl.parse.decode import from_text
from lfpl.tools.acceptance import diagnose, warnings
from lfpl.tools.remedies import edited

LIBRARY = """
def total(l) = match l with nil => 0 | cons(_, h, t) => h + total(t)
def bump(l) = match l with nil => nil | cons(d, h, t) => cons(d, h + 1, bump(t))
def join(a, b) = match a with nil => b | cons(d, h, t) => cons(d, h, join(t, b))
def rest(l) = match l with nil => nil | cons(_, _, t) => t
"""


def complaint(text, rules="sharing"):
    checked = check(from_text(text + LIBRARY, "a.lfpl"), rules)
    [only] = diagnose(checked) + warnings(checked)
    return checked, only


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("def f(l) = bump(l) ** l", "write `copy(l)`"),
        (
            "f : L(N) -> L(N)\ndef f(l) = join(l, l)",
            "write `copy(l)`, and add `allocates` to the signature of `f`",
        ),
        (
            "def f(n, l) = let s = if n then total(bump(l)) else 0 in s + total(l)",
            "read first: put `let n1 = total(l) in` before `let s = if n",
        ),
        ("g : L(N)^1 -> N\ndef g(l) = 0\ndef f(l) = g(l) + g(l)", "`g` never destroys `l`"),
        ("f : L(N) -> L(N) ** L(N) allocates\ndef f(l) = l ** l", "add `tangled` after"),
        ("def f(d) = cons(d, 1, cons(d, 2, nil))", "write `new()` for `d`"),
        (
            "def f(n, l, s) = let r = rest(l) in\n"
            "if n then f(n - 1, cons(n, r), s + total(l)) else s",
            "write `copy(rest(l))`",
        ),
    ],
)
def test_the_change_that_is_offered_mends(text, hint):
    checked, found = complaint(text)
    assert found.hint.startswith(hint)
    mended = check(edited(checked.file.source, found.remedy))
    assert mended.diagnostics + mended.warnings == []


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        # The caller's promise leaves no room for a copy.
        ("def f(l) = join(l, l)\ng : L(N) -> L(N)\ndef g(l) = f(l)", "sharing"),
        ("def f(l) = bump(l) ** l\ndef copy(l) = bump(l)", "sharing"),
        ("def f(l) = bump(l) ** l", "paper"),
    ],
)
def test_a_change_that_would_not_mend_is_not_offered(text, rules):
    _, found = complaint(text, rules)
    assert found.remedy is None
    assert found.hint.endswith("a value with cells of its own in place of `l`")


def test_the_hint_copies_what_is_looked_up_and_not_the_whole_map():
    source = """import std.map
    def add(m, k, x) = map.insert(m, k, x :: map.get_or(m, k, []))
    def f(n, m) = if n == 0 then map.size(m) else f(n - 1, add(m, n % 2, n))"""
    [warning] = warnings(check(from_text(source, "a.lfpl")))
    assert warning.hint == "write `copy(map.get_or(m, k, []))`"
