"""What is proved, what is refused, and what the errors say."""

import pytest

import lfpl
from lfpl.checked import ENGINES, check
from lfpl.parse.decode import from_text
from lfpl.tools.checks import count_checks

PRELUDE = """import std.array
import std.list
import std.option (Option)
head : L(A) -> A requires len(l) > 0 total
def head(l) = match l with h :: _ => h
type Rose = rose(<>, value: N, kids: L(Rose))
"""


def checked(source):
    return check(from_text(PRELUDE + source, "test.lfpl"))


# Each defines `f`. Then come a call of it, and its result.
PROVED = {
    "euclid": (
        "f : N, N -> N total\ndef f(a, b) = if b == 0 then a else f(b, a % b)",
        "f(12, 18)",
        6,
    ),
    "digits": (
        "f : N -> N total\ndef f(n) = { let k = 0; while n != 0 { n := n / 10; k := k + 1 } k }",
        "f(-120)",
        3,
    ),
    "ackermann": (
        """f : N, N -> N requires m >= 0 && n >= 0 ensures result > 0 total
        def f(m, n) = if m == 0 then n + 1 else if n == 0 then f(m - 1, 1) else f(m - 1, f(m, n -
        1))""",
        "f(2, 2)",
        7,
    ),
    "arguments that change places": (
        """f : L(N), L(N) -> L(N) ensures len(result) == len(a) + len(b) total
        def f(a, b) = match a with [] => b | h :: t => h :: f(b, t)""",
        "f([1, 2], [3])",
        [1, 3, 2],
    ),
    "two that call each other": (
        """f : N -> N requires n >= 0 total
        def f(n) = if n == 0 then 1 else odd(n - 1)
        odd : N -> N requires n >= 0 total
        def odd(n) = if n == 0 then 0 else f(n - 1)""",
        "f(4)",
        1,
    ),
    "two with one measure": (
        """f : N -> N decreases 2 * n + 1 total
        def f(n) = if n <= 0 then 0 else g(n)
        g : N -> N requires n > 0 decreases 2 * n total
        def g(n) = 1 + f(n - 1)""",
        "f(4)",
        4,
    ),
    "a rose tree, through a fn": (
        "f : Rose -> N total\ndef f(r) = list.fold(r.kids, r.value, fn(s, kid) => s + f(kid))",
        "f(rose(1, [rose(2, []), rose(3, [])]))",
        6,
    ),
    "a rose tree's size": (
        """f : Rose -> N ensures result == size(r) total
        def f(r) = { let n = 1; for kid in r.kids { n := n + 1 + f(kid) } n }""",
        "f(rose(1, [rose(2, [])]))",
        3,
    ),
    "a fn that relies on what it captures": (
        """f : L(N), L(N) -> L(N) requires len(m) > 0 ensures len(result) == len(l) total
        def f(l, m) = list.map(l, fn(x) => x + head(m))""",
        "f([1], [5])",
        [6],
    ),
    "a function of the user's that takes a fn": (
        """each : mut Array(N), (fn(N) -> N) -> () ensures len(a) == len(old(a)) total
        def each(mut a, g) = { for i in 0..len(a) { a[i] := g(a[i]) } }
        f : Array(N), N -> N requires k > 0 && len(a) > 0 total
        def f(a, k) = { each(mut a, fn(x) => x / k); a[0] }""",
        "f([|8|], 2)",
        4,
    ),
    "a helper with no contract": (
        """def halves(l) = match l with [] => [] ** []
          | h :: t => let a ** b = halves(t) in (h :: b) ** a
        f : L(N) -> L(N) ensures len(result) == len(l) total
        def f(l) = let a ** b = halves(l) in list.append(a, b)""",
        "f([1, 2, 3])",
        [1, 3, 2],
    ),
    "an index in an option": (
        """f : Array(N) -> N total
        def f(a) = match array.position(a, fn(x) => x > 0) with some(i) => a[i] | none => 0""",
        "f([|0, 7|])",
        7,
    ),
    "a table of indices": (
        "f : Array(N), U8 -> N allocates requires len(a) >= 3 total\n"
        "def f(a, k) = a[[|2, 0, 1, 1|][(k &&& 3) as N]]",
        "f([|4, 5, 6|], 4)",
        6,
    ),
    "a row's own length": (
        """f : Array(Array(N)) -> N total
        def f(m) = { for i in 0..len(m) { for j in 0..len(m[i]) { m[i][j] := j } } len(m) }""",
        "f([|[|1|]|])",
        1,
    ),
    "a let that can't fail": (
        "f : L(N) -> N requires len(l) == 2 total\ndef f(l) = let [a, b] = l in a - b",
        "f([5, 2])",
        3,
    ),
    "guards that cover every value": (
        "f : N -> N total\ndef f(n) = match n with k when k < 0 => -k | k when k >= 0 => k",
        "f(-2)",
        2,
    ),
    "a pure call, twice": (
        """step : N -> N ensures result > 0 total
        def step(k) = if k > 0 then k else 1
        f : N -> N requires n >= 0 ensures result >= 0 total
        def f(n) = if n >= step(3) then n - step(3) else n""",
        "f(5)",
        2,
    ),
    "a bound that a callee gives": (
        """days : N -> N ensures 28 <= result && result <= 31 total
        def days(k) = if k > 0 then 31 else 28
        f : N -> N ensures result < 31 total
        def f(n) = { let d = days(0); while n >= d { n := n - d; d := days(n) } n }""",
        "f(60)",
        1,
    ),
    "names like the clauses": (
        """f : N, N -> N requires total > requires ensures result > 0 total
        def f(total, requires) = total - requires
        total : N -> N
        def total(n) = n
        def len(x) = 0""",
        "f(3, 1)",
        2,
    ),
}


@pytest.mark.parametrize("name", PROVED)
def test_it_is_proved_and_right(name):
    source, call, expected = PROVED[name]
    found = checked(f"{source}\ndef main() = {call}")
    assert [each.message for each in found.diagnostics] == []
    assert not +count_checks(found)
    for engine in "safe", "heap", "vm":
        assert lfpl.Program(found).call("main", engine=engine) == expected


REFUSED = [
    ("def f(l) = list.map(l, fn(m) => head(m))", "requires", "head(m)", "len(m) = 0"),
    ("def f(l) = list.map(l, head)", "requires", "head", "= 0"),
    ("f : N -> N total\ndef f(n) = 10 / n", "may-fail", "10 / n", "n = 0"),
    ("f : N -> N total\ndef f(n) = { assert(n > 0); n }", "may-fail", "assert(n > 0)", "n ="),
    ("f : N -> N allocates total\ndef f(n) = len(array.make(n, 0))", "requires", None, "n = -"),
    (
        "def at(a) = a[1] + 0\nf : Array(N) -> N total\ndef f(a) = at(a)",
        "may-fail",
        "at(a)",
        "`at`",
    ),
    (
        "f : L(N) -> L(N) total\ndef f(l) = list.map(l, fn(x) => 1 / x)",
        "may-fail",
        "1 / x",
        "x = 0",
    ),
    ("f : N -> N ensures result > 0 total\ndef f(n) = f(n)", "may-not-end", "f(n)", ""),
    ("f : N -> N total\ndef f(n) = { while n > 0 { n := n / 1 } n }", "may-not-end", "while", "n"),
    (
        "f : N -> N total\ndef f(n) = g(n)\ng : N -> N total\ndef g(n) = f(n)",
        "may-not-end",
        None,
        "",
    ),
    ("f : N -> N decreases n\ndef f(n) = if n > 9 then 0 else f(n + 1)", "decreases", None, ""),
    ("f : U8 -> N requires n > 255\ndef f(n) = 0", "impossible", "n > 255", ""),
    (
        "f : N -> N ensures result >= 0\ndef f(n) = { if n > 5 then return 1; n }",
        "ensures",
        "n",
        "result = -",
    ),
    ("f : N -> N ensures result > n\ndef f(n) = n +% 1", "ensures", "n +% 1", str(2**63 - 1)),
    (
        "f : mut N -> () ensures n == old(n)\ndef f(mut n) = { n := n + 1 }",
        "ensures",
        None,
        "old(n)",
    ),
    (
        "f : L(N) -> N requires len(l) > 0\ndef f(l) = match l with [x] => x",
        "missing-arm",
        "match l",
        "",
    ),
    ("f : F64 -> N requires x > 0\ndef f(x) = 0", "condition", "x", ""),
    ("f : N, N -> N requires a / b > 0\ndef f(a, b) = 0", "condition", "b", ""),
    ("f : N -> N requires result > 0\ndef f(n) = 0", "condition", "result", ""),
    ("f : Array(N) -> N requires a[0] > 0\ndef f(a) = 0", "condition", "a[0]", ""),
    (
        "f : N -> N requires " + "-" + "(-" * 200 + "n" + ")" * 200 + " > 0\ndef f(n) = 0",
        "condition",
        None,
        "",
    ),
]


@pytest.mark.parametrize(
    ("source", "code", "place", "label"), REFUSED, ids=lambda text: str(text)[:60]
)
def test_it_is_refused(source, code, place, label):
    error = checked(source).diagnostics[0]
    assert (error.code, error.span.text) == (f"contract/{code}", place or error.span.text)
    assert label in error.label and error.hint


def test_a_match_with_no_requires_lacks_an_arm_as_any_other():
    [error] = checked("f : L(N) -> N total\ndef f(l) = match l with h :: _ => h").diagnostics
    assert (error.code, error.message) == ("match/missing-arm", "this match has no arm for `[]`")


def test_a_size_is_of_the_type_as_it_is_declared():
    """Here the list's own cells are all that `size` counts in `same`, but not in `f`."""
    source = """type Bag(A) = none_left | bag(<>, A, Bag(A))
    type Nest = nest(<>, inner: Bag(Nest))
    one : A -> Bag(A) allocates ensures size(result) == 1
    def one(x) = bag(x, none_left)
    f : Nest -> Bag(Nest) allocates ensures size(result) == 1
    def f(n) = one(n)"""
    assert [each.function for each in checked(source).diagnostics] == ["f"]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_helper_keeps_its_checks_for_other_callers(engine):
    source = """def at(a, i) = { let s = 0; for _ in 0..2 { s := s + a[i] } s }
    f : Array(N), N -> N requires len(a) > 0
    def f(a, i) = { array.swap(mut a, 0, 0); let first = at(a, 0); array.swap(mut a, 0, i % 2);
    first + at(a, i) }"""
    program = lfpl.Program(checked(source))
    assert program.call("f", [1, 2], 1, engine=engine) == 4
    for call in ("f", [1], 1), ("f", [1], 2), ("at", [1], 1):
        with pytest.raises(lfpl.RunError, match="index is out of range"):
            program.call(*call, engine=engine)


def test_a_plan_moves_no_proved_read_before_the_check_that_proves_it():
    source = """def set(l, a, i) = match l with [] => [] | _ :: t => a[i] :: t
    turn : N, L(N), Array(N), N, N -> N allocates requires n >= 0
    def turn(n, l, a, i, s) = if n == 0 then s else turn(n - 1, set(1 :: l, a, i), a, i, s +
    list.sum(l) + a[i])"""
    with pytest.raises(lfpl.RunError, match="index is out of range"):
        lfpl.Program(checked(source)).call("turn", 2, [1], [1], 1 << 40, 0)
