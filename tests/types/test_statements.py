"""What blocks, loops, jumps and `mut` mean, and how they can be misused."""

import pytest

import lfpl
from lfpl.core.validate import validate
from tests.types.typed import accepted, only_error

BUMP = "def bump(mut n) = { n := n + 1; n }\n"
MEANINGS = {
    "operands from left to right": ("{ let x = 1; x ** { x := 2; x } ** x }", (1, (2, 2))),
    "a mut place after the other arguments": (
        "{ let n = 1; add(mut n, bump(mut n)); n }",
        4,
    ),
    "a result over its own place": ("{ let n = 1; n := 10 * bump(mut n); n }", 20),
    "labelled fields as they are written": (
        "{ let n = 1; let p = point(y: n, x: bump(mut n)); p.x ** p.y }",
        (2, 1),
    ),
    "a range that is evaluated once": (
        "{ let n = 3; let c = 0; for i in 0..n { n := 0; i := 9; c := c + 1 } c }",
        3,
    ),
    "a range that ends at its type's largest value": (
        "{ let c = 0; for _ in 250..255 as U8 { c := c + 1 } c }",
        5,
    ),
    "a variable that hides another": ("{ let x = 1; { let x = 2; x := 3 }; x }", 1),
    "a jump from an operand": (
        "{ let s = 0; for i in 0..9 { s := s + (if i == 3 then break else i) } s }",
        3,
    ),
    "a jump from a condition": ("{ let i = 0; while { i := i + 1; i < 5 || break } { } i }", 5),
    "a jump from a returned value": (
        "{ for i in 0..3 { return if i < 2 then continue else i } 9 }",
        2,
    ),
    "a jump from a range, which belongs to the outer loop": (
        """{ let s = 0;
            for i in 0..4 { for j in 0..(if i == 3 then break else i) { s := s + 1 } } s }""",
        3,
    ),
    "paths that meet after one has jumped": (
        """{ let s = 0; for i in 0..6 {
            if i % 2 then { if i == 3 then continue; s := s + 10 } else s := s + 1;
            s := s * 2 } s }""",
        224,
    ),
    "a return from two loops, of what they assigned": (
        """{ let s = 0;
            for i in 0..9 { for j in 0..9 { s := s + 1; if s > 20 then return s + i * j } } 0 }""",
        25,
    ),
    "an endless loop with any type": (
        "{ let i = 0; while true { if bump(mut i) > 2 then return [i] } }",
        [3],
    ),
    "a return from a fn": ("{ let f = fn(x) => { if x then return 5; 6 }; f(1) + f(0) }", 11),
    "a loop in a fn, and a fn in a loop": (
        """{ let s = 0; for i in 1..4 {
            let f = fn(n) => { for _ in 0..i { n := n + 1 } n }; s := f(s) } s }""",
        6,
    ),
    "a view of a view": (
        "{ let a = [|0, 0, 0, 0|]; a[1..][1..][1] := 7; add(mut a[1..][0], 2); a[1] ** a[3] }",
        (2, 7),
    ),
    "two fields of what may be one element": (
        "{ let a = [|point(1, 2)|]; let i = 0; both(mut a[i].x, mut a[0].y); a[0].x ** a[0].y }",
        (2, 1),
    ),
    "a field of several constructors": (
        "{ let s = circle(1); s.size := 4; add(mut s.size, 1); s.size }",
        5,
    ),
    "an or-pattern in a for": (
        "{ let s = 0; for (circle(n) | square(n)) in [square(2)] { s := n } s }",
        2,
    ),
    "text in a nested pattern": (
        'match ("ab", 1) with ("a", _) => 1 | ("ab", n) => 2 + n | _ => 0',
        3,
    ),
}
DECLARATIONS = f"""{BUMP}
type Point = point(x: N, y: N)
type Shape = circle(size: N) | square(size: N)
def add(mut n, k) = n := n + k
def both(mut a, mut b) = {{ let t = a; a := b; b := t }}
"""


@pytest.mark.parametrize("name", MEANINGS)
def test_what_it_means(name):
    body, expected = MEANINGS[name]
    text = f"{DECLARATIONS}def main() = {body}"
    for function in accepted(text).functions.values():
        if "fn(" not in body:
            validate(function)
    program = lfpl.compile(text)
    assert [program.call("main", engine=each) for each in ("safe", "vm")] == [expected] * 2


@pytest.mark.parametrize(
    "text",
    [
        "def f(n) = { for i in 0..3 { if n > 0 && i == 1 then return f(n - 1) } 0 }",
        "def f(mut n) = if n > 0 then { n := n - 1; f(mut n) }",
        "def f(n) = g(mut n)\ndef g(mut n) = { if n == 0 then return 0; n := n - 1; g(mut n) }",
    ],
)
@pytest.mark.parametrize("engine", ["heap", "vm"])
def test_a_tail_call_stays_a_jump(text, engine):
    assert lfpl.compile(text).call("f", 5000, engine=engine, stack=16384) == 0


@pytest.mark.parametrize(
    ("text", "code", "place", "words"),
    [
        ("def f() = { total := 1 }", "name/unknown-variable", "total", "`let total"),
        ("def f(n) = { f(n).x := 1 }", "type/place", "f(n)", "give the value a name"),
        ("def f(n) = fn() => n := 1", "type/place", "n", "`for` loop"),
        ("def f(n) = match n with _ when { n := 1; n } => 1 | _ => 0", "type/place", "n", ""),
        ("def f() = { break }", "type/place", "break", "`return`"),
        ("def f() = { while true { let _ = fn() => { continue } } }", "type/place", "continue", ""),
        (BUMP + "def f(n) = bump(n)", "type/mut", "n", "write `mut n`"),
        (BUMP + "def f() = bump(1)", "type/mut", "1", "give the value a name"),
        (BUMP + "def f() = bump", "type/mut", "bump", "fn(x)"),
        ("def f(n) = f(mut n)", "type/mut", "mut n", "remove `mut`"),
        ("f : mut N -> ()\ndef f(n) = ()", "type/mut", "n", "in both"),
        ("def f(n) = { n + 1; n }", "type/mismatch", "n + 1", "let _ ="),
        ("def f(n) = { n == 1; n }", "type/mismatch", "n == 1", "`:=`"),
        ("def f(n) = { n := [n + 1] }", "type/mismatch", "[n + 1]", "keeps its one type"),
        ("def f(n) = 1 + if n then ()", "type/mismatch", "if n then ()", "add an `else`"),
        ("def f() = { for i in 5 { } }", "type/mismatch", "5", "`0..5`"),
        ("def f() = [1][0]", "type/mismatch", "[1]", "from_list"),
        ("def f() = [|fn(x) => x + 1|]", "type/unknown-function", "[|fn(x) => x + 1|]", ""),
    ],
)
def test_what_is_refused(text, code, place, words):
    error = only_error(text)
    assert (error.code, error.span.text) == (code, place)
    assert words in error.hint


@pytest.mark.parametrize(
    ("places", "overlap"),
    [
        ("mut a, mut a", True),
        ("mut a[..2], mut a", True),
        ("mut a[..2], mut a[1..]", True),
        ("mut a[..2], mut a[2..]", False),
        ("mut a[..i], mut a[i..]", False),
        ("mut g[i], mut g[i][1..]", True),
        ("mut g[i][..1], mut g[0][..1]", False),
    ],
)
def test_places_that_plainly_overlap_are_an_error(places, overlap):
    text = f"def two(mut x, mut y) = x[0] := y[0]\ndef f(a, g, i) = two({places})"
    if overlap:
        assert only_error(text).code == "aspect/overlapping-places"
    else:
        assert "f" in accepted(text).functions


def long_body(statement, count):
    return "def f(n) = { let s = 0; " + "".join(map(statement.format, range(count))) + " s }"


@pytest.mark.long
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (long_body("s := s + 1;", 5000), 5000),
        (long_body("if n == -{} then return 0; if n then s := s + 1;", 1000), 1000),
        (long_body("for i in 0..n {{ if i > 5 then return {}; s := s + 1 }}", 300), 300),
        (long_body("for _ in 0..n {{ ", 60)[:-3] + "s := 7" + " }" * 60 + " s }", 7),
    ],
    ids=["assignments", "branches", "loops", "nested"],
)
def test_a_long_body_needs_no_stack(text, expected):
    assert lfpl.compile(text).call("f", 1) == expected


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ("let t = a[i]; a[i] := a[j]; a[j] := t", [[2], [3], [1]]),
        ("let t = a[i]; let i = 1; a[i] := a[j]; a[j] := t", [[1], [2], [1]]),
        ("let t = a[i]; a[i] := a[j]; a[1] := t", [[2], [1], [2]]),
        ("let t = a[1]; a[i] := a[j]; a[j] := t", [[2], [3], [3]]),
        ("let t = a[i]; a[i] := a[at(a)]; a[at(a)] := t", [[2], [1], [2]]),
        ("let t = a[i]; a[i] := a[j]; let u = (a[j] := t); u", [[2], [3], [1]]),
    ],
)
def test_what_only_looks_like_an_exchange(statements, expected):
    text = f"""def at(a) = match a[0] with [1] => 2 | _ => 1
    f : Array(L(N)), N, N -> Array(L(N)) tangled
    def f(a, i, j) = {{ {statements}; a }}"""
    program = lfpl.compile(text)
    for engine in ("safe", "vm"):
        assert list(program.call("f", [[1], [3], [2]], 0, 2, engine=engine)) == expected
