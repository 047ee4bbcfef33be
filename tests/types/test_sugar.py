"""Records, patterns, comparisons and functions as values: what they give, and their errors."""

import pytest

import lfpl
from lfpl import Data
from lfpl.checked import ENGINES, check
from lfpl.diagnostics.source import Source

HEADING = """
type Point = point(x: N, y: N)
type Chain = end | link(<>, item: N, next: Chain)
type Box(A) = box(<>, it: A, tag: N)
def bump(l) = match l with [] => [] | cons(d, h, t) => cons(d, h + 1, bump(t))
def each(l, way) = match l with [] => [] | h :: t => way(h) :: each(t, way)
def succ(n) = n + 1
"""


def load(source):
    return lfpl.compile(source + HEADING)


def errors(source, rules="sharing"):
    return check(Source("a.lfpl", source + HEADING), rules).diagnostics


@pytest.mark.parametrize(
    ("source", "result"),
    [
        ("def f() = point(y: 1, x: 2)", Data("point", 2, 1)),
        ("def f() = point(\nx: 2,\ny: 1).x def g() = 0", 2),
        ("def f() = box(..box(1, 2), it: [3])", Data("box", [3], 2)),
        ("def f() = match end with end => 0 | link(d, next: n, ..) => 1", 0),
        ("def f() = link(new(), next: end, item: 4)", Data("link", 4, Data("end"))),
        ("type alias Two(A) = A & A\ndef f() = let p: Two(N) = (1, 2) in p", (1, 2)),
        ("type R = r(<>, Rs)\ntype alias Rs = L(R)\ndef f() = r([])", Data("r", [])),
        ("def f() = 1 + 1 :: 3 :: [] == [2, 3]", 1),
        ("def f() = match [1, 2] with _ :: _ as t => t | l => l", [2]),
        ("def f() = match [1, 2] with (_ :: t) as l => l ** t | l => l ** l", ([1, 2], [2])),
        ("def f() = match (0, 5) with (n, _) | (_, n) when n > 0 => n | _ => 0", 5),
        ("def f() = match (2, 0) with (true, true) => 1 | (false, _) | (_, false) => 7", 7),
        ("def f() = let ((0, n) | (_, n)) = (1, 2) in n", 2),
        ("def f() = match 1 with 0 => match 2 with n when n > 0 => 1 | _ => 2 | _ => 3", 3),
        ("def f() = match 1 with 0 => (fn(n) => match n with 0 => 1 | _ => 2)(0) | _ => 3", 3),
        ("def f() = each([1], succ) ** each([], fn(_) => end)", ([2], [])),
        ("def f() = let n = 1 and g = fn(a) => fn(b) => a + b + n and n = 9 in g(2)(3)", 6),
        ("def f() = each([(1, 2)], fn((a, b)) => point(b, a).x)", [2]),
        ("def f() = let (g, h) = (succ, fn(n) => n * 2) in h(g(1))", 4),
        ("type P = p(run: fn(N) -> N)\ndef f() = p(succ).run(1) + p(fn(n) => n).run(1)", 3),
        ("add : N -> (fn(N) -> N)\ndef add(n) = fn(m) => n + m\ndef f() = add(1)(2)", 3),
        ("def f() = let copy = fn(n) => n + 1 and succ = 5 in succ(copy(succ))", 7),
        ("def f() = let g = succ in g(1) && g(4)", 1),
        ("def g(succ) = succ\ndef f() = g([1]) ** g(succ(1))", ([1], 2)),
        (
            "alt : L(A), (fn(A) -> B), (fn(A) -> B) -> L(B)\n"
            "def alt(l, g, h) = match l with [] => [] | a :: t => g(a) :: alt(t, h, g)\n"
            "def f() = alt([1, 1, 1], succ, fn(n) => 0)",
            [2, 0, 2],
        ),
    ],
)
def test_what_it_gives(source, result):
    program = load(source)
    for engine in "safe", "heap", "vm":
        assert program.call("f", engine=engine) == result


def test_fields_are_evaluated_as_they_are_written():
    with pytest.raises(lfpl.RunError) as caught:
        load("def f(n) = point(y: 1 / n, x: 2 / n)").call("f", 0)
    assert caught.value.diagnostic.span.text == "1 / n"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "body",
    [
        "each(l, fn(n) => n + 1)",
        "match l with h :: t when h > 0 => h + 1 :: f(t) | _ :: t => f(t) | [] => []",
        "match l with (h :: t) as all => (if all == [] then t else h + 1 :: f(t)) | [] => []",
        "match l with [] => [] | (1 as h) :: t | h :: t => h + 1 :: f(t)",
    ],
)
def test_it_works_in_place_and_in_a_loop(body, engine):
    size = 3 if engine in ("safe", "heap") else 100_000
    run = load(f"f : L(N)^1 -> L(N)\ndef f(l) = {body}").run(
        "f", [1] * size, engine=engine, heap=0, stack="64K"
    )
    assert run.value == [2] * size


def test_an_update_reuses_its_cell():
    program = load("f : Box(N) -> Box(N)\ndef f(b) = box(..b, tag: b.tag + b.it)")
    assert program.call("f", Data("box", 1, 2), heap=0) == Data("box", 1, 3)


@pytest.mark.parametrize(
    ("source", "signature"),
    [
        ("def f(a, b) = a == b", "N, N -> N"),
        ("def f(a, b, c) = if a < b then c else c", "N, N, A^2 -> A"),
        ("def f(a, b) = a == b\ndef g(x) = f(x, x)", "N, N -> N"),
        ("def f(a, b) = a == b\ndef g() = f(end, end)", "A^3, A^3 -> N where ordered(A)"),
        ("def f(a) = g(a, a)\ndef g(a, b) = a < b\ndef h() = f([1])", "A^3 -> N where ordered(A)"),
        ("def f(l) = l == []", "L(N)^3 -> N"),
        ("def f(l, g) = each(l, g)", "L(A)^1, (fn(A) -> B) -> L(B)"),
        ("def f(g, h) = fn(n) => h(g(n))", "(fn(A) -> B), (fn(B) -> C) -> (fn(A) -> C)"),
        ("def f(l) = each(l, fn(n) => [n + 1])", "L(N)^1 -> L(L(N)) allocates"),
        ("def f(l) = let g = fn() => bump(l) in g()", "L(N)^1 -> L(N)"),
        ("def f(p) = p.x", "Point -> N"),
        ("def f(n) = let () = assert(n) in ()", "N -> ()"),
    ],
)
def test_its_signature_which_can_be_pasted(source, signature):
    line = str(load(source).signatures["f"])
    assert line == f"f : {signature}"
    assert str(load(f"{line}\n{source}").signatures["f"]) == line


@pytest.mark.parametrize(
    ("source", "code", "place"),
    [
        ("def f() = point(x: 1)", "type/field-count", "point(x: 1)"),
        ("def f() = point(x: 1, z: 2)", "type/field", "z"),
        ("def f(p) = point(..p, x: 1, x: 2)", "type/field", "x"),
        ("def f() = point(..end, x: 1)", "type/mismatch", "end"),
        ("def f(c) = c.item", "type/field", "item"),
        ("def f(c) = link(..c, item: 1)", "type/field", "c"),
        ("def f() = [1].x", "type/field", "x"),
        ("type Q = q(x: N)\ndef f(p) = p.x", "type/ambiguous-field", "x"),
        ("type Q = q(a: N, L(N))", "type/field", "L(N)"),
        ("type Q = q(a: N, a: N)", "name/defined-twice", "a"),
        ("type alias Q = L(Q)", "type/holds-itself", "Q"),
        ("type alias Q = L(A)", "name/unknown-type", "A"),
        ("def f(n) = (n + 1 : Point)", "type/mismatch", "n + 1"),
        ("def f(n) = match n with m when m => 1", "match/missing-arm", "match n"),
        ("def f(n) = match n with _ => 1 | m when m => 2", "match/unreachable-arm", "m when m"),
        ("def f(n) = match n with true => 1 | 2 => 2 | _ => 3", "match/unreachable-arm", "2"),
        (
            "def f(n) = match n with 0 | 1 => 1 | 1 | 0 => 2 | _ => 3",
            "match/unreachable-arm",
            "1 | 0",
        ),
        ("def f(p) = match p with (0, a) | (b, 0) => 1 | _ => 2", "name/uneven-alternatives", "a"),
        ("def f(n) = match n with 0 | 1 | 2 => oops | _ => 2", "name/unknown-variable", "oops"),
        ("def f(l) = let [a] as b = l in a", "match/refutable-let", "[a] as b"),
        ("def f(n) = let true = n in 1", "match/refutable-let", "true"),
        ("def f(l) = each(l, fn([a]) => a)", "match/refutable-let", "[a]"),
        ("def f() = fn((a, b), a) => a", "name/bound-twice", "a"),
        ("f : A -> N\ndef f(a) = a == a", "type/unordered", "a == a"),
        ("def g(a) = a == a\ndef f() = g(succ)", "type/unordered", "g(succ)"),
        ("def f() = succ == succ", "type/unordered", "succ"),
        ("def f(c) = (if c then succ else fn(n) => n)(1)", "type/unknown-function", "fn(n) => n"),
        ("def f() = [succ]", "type/unknown-function", "[succ]"),
        ("def f() = each([1], fn(n) => succ)", "type/unknown-function", "each([1], fn(n) => succ)"),
        ("type Q = q(<>, fn() -> N)", "type/unknown-function", "fn() -> N"),
        ("def f(k) = f(fn(n) => k(n))", "type/unknown-function", "fn(n) => k(n)"),
        ("def f(succ) = succ(1)\ndef g() = f(fn(n) => n)", "name/two-functions", "succ"),
        ("def f() = let succ = fn(n) => n in succ(1)", "name/two-functions", "succ"),
        ("def f(succ) = succ(1, 2)", "name/two-functions", "succ"),
        ("def f() = let g = succ in g(1, 2)", "type/mismatch", "g"),
        ("def f(l) = each([1, 2], fn(_) => bump(l))", "aspect/use-after-destroy", "way"),
        (
            "def f(l) = match 1 with _ when bump(l) == [] => 1 | _ => 2",
            "aspect/use-after-destroy",
            "bump(l) == []",
        ),
    ],
)
def test_its_error(source, code, place):
    assert [(each.code, each.span.text) for each in errors(source)] == [(code, place)]


def test_an_error_inside_a_function_shows_the_call_that_passed_the_closure():
    [error] = errors("def f(l) = each([1, 2], fn(_) => bump(l))")
    assert error.function == "f"
    assert "each([1, 2], fn(_) => bump(l))" in [note.span.text for note in error.notes]


@pytest.mark.parametrize("name", ["each", "f"])
def test_a_function_with_functions_is_not_for_outside(name):
    with pytest.raises(lfpl.ArgumentError, match="compile time"):
        load("def f() = succ").call(name)


@pytest.mark.parametrize("body", ["let g = succ in g(1)", "[1] < [2]", "assert(1)"])
def test_the_papers_rules_say_what_they_lack(body):
    found = [each for each in errors(f"def f() = {body}", "paper") if each.function == "f"]
    assert [each.code for each in found] == ["aspect/paper-rules"]


@pytest.mark.parametrize(
    "source",
    [
        f"def f(l) = match l with [{', '.join(['0 | 1'] * 11)}] => 1 | _ => 0",
        "def f(n) = " + "match n with 0 | 1 | 2 | 3 => (" * 20 + "1" + ") | _ => 0 " * 20,
        "type alias Q0 = N\n" + "".join(f"type alias Q{n + 1} = Q{n} & Q{n}\n" for n in range(40)),
    ],
    ids=["a product", "nested arms", "aliases"],
)
@pytest.mark.long
def test_what_would_grow_without_bound_meets_a_limit(source):
    assert {each.family for each in errors(source)} == {"limit"}
