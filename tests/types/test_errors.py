import pytest

from tests.types.typed import check, errors, notes, only_error


@pytest.mark.parametrize(
    ("text", "code", "place", "hint"),
    [
        ("def f(total) = totl", "name/unknown-variable", "totl", "`total`"),
        ("def f() = True", "name/unknown-variable", "True", "`true`"),
        ("def f() = (let x = 1 in x) + x", "name/unknown-variable", "x", "bound earlier"),
        ("def size(l) = sise(l)", "name/unknown-function", "sise", "`size`"),
        ("def f() = f + 1", "type/mismatch", "f", "`f(...)`"),
        ("def f(x, x) = x", "name/bound-twice", "x", "own name"),
        ("def new() = 1", "name/defined-twice", "new", "built-in"),
        ("def cons(a) = 1", "name/like-a-constructor", "cons", "rename"),
        ("f : List(N) -> N\ndef f(l) = 0", "name/unknown-type", "List(N)", "`L`"),
        ("f : N -> N3\ndef f(l) = 0", "name/unknown-type", "N3", "aspect"),
        ("f : T -> N\ndef f(l) = 0", "type/type-arguments", "T", "another letter"),
        ("f : A -> N where heapfree(B)\ndef f(l) = 0", "name/type-variable", "B", "lists"),
        ("f : N -> N\nf : N -> N\ndef f(x) = x", "name/defined-twice", "f", "keep one"),
        ("f : -> N ** N\ndef f() = (1, 2)", "type/mismatch", "(1, 2)", "write `a ** b`"),
        ("def f(p) = fst(1 ** 2)", "type/mismatch", "1 ** 2", "let a ** b"),
        ("def f() = cons(1, 2, nil)", "type/mismatch", "1", "`cons(<>, A, L(A))`"),
        ("def f() = cons(new(), 2)", "type/mismatch", "2", "`cons(<>, A, L(A))`"),
        ("def f() = (2 ** 3) + 1", "type/mismatch", "2 ** 3", "not a power"),
        ("type O = some(N)\ndef f(d) = some(d, 1)", "type/field-count", "some(d, 1)", "no cell"),
        ("def f(a, b) = f((a, b))", "type/argument-count", "f((a, b))", "a pair is one"),
        ("f : A, B -> A\ndef f(a, b) = b", "type/too-general", "b", "any type"),
        ("f : A -> N\ndef f(a) = f([a])", "type/ever-larger", "f([a])", "same type"),
        ("f : A -> N\ndef f(a) = g(a ** 1)\ndef g(b) = f(b)", "type/ever-larger", "g(a ** 1)", ""),
        ("def f(n) = match n with 0 => 1", "match/missing-arm", "match n", "| 1 =>"),
        ("def f(l) = match l with nill => 0 | [x] => 1", "match/unreachable-arm", "[x]", "`nil`"),
    ],
)
def test_names_the_slip(text, code, place, hint):
    error = only_error(text)
    assert (error.code, error.span.text) == (code, place)
    assert hint in error.hint


def test_a_mismatch_shows_where_each_type_came_from():
    error = only_error("def f(c) = let x = [1] in if c then 0 else x")
    assert error.label == "expected `N`, found `L(N)`"
    assert notes(error) == [
        ("the found type is `L(N)` because of this", "[1]"),
        ("the expected type is `N` because of this", "0"),
    ]


def test_a_pattern_variable_points_to_its_field():
    error = only_error("def f(l) = match l with nil => 0 | cons(d, h) => d + h")
    assert notes(error) == [("`h` is bound here, as `L(N)`", "h")]


def test_a_wrong_argument_points_to_the_parameter():
    error = only_error("g : N, L(N) -> N\ndef g(n, l) = n\ndef f() = g(1, 2)")
    assert error.message == "`2` has type `N`, but argument 2 of `g` must be `L(N)`"
    assert notes(error) == [("`g` takes `l` as `L(N)`", "L(N)")]


def test_independent_errors_are_all_reported():
    found = errors("def f(x) = y + y + ([1] + 1)\ndef g(l) = match l with nil => h(1)")
    assert [(each.function, each.code) for each in found] == [
        ("f", "name/unknown-variable"),
        ("f", "type/mismatch"),
        ("g", "match/missing-arm"),
        ("g", "name/unknown-function"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "f : L(N) -> N\ndef f(l) = l + l * l",
        "f : A -> A\ndef f(x) = x + 1",
        "def g(x) = x + []\ndef f() = g([1]) ** g(1)",
        "g : Nope -> Nope\ndef g(x) = x\ndef f() = g([1]) + g(1)",
        "type X = x(X) | y\ng : X -> N\ndef g(a) = match a with y => 0 | x(b) => g(b)",
        "def g(a) = a\ndef g(a, b) = a\ndef f() = g(1, 2)",
        "def f(l) = match l with conz(h, t) => h | nil => 0",
        "def f(l, m) = match l with [x] => match m with kons(h, t) => h | nil => 0 | _ => 1",
        "def f(l, m) = match l with [x] => match m with leaf(a) => a | nil => 0 | _ => 1",
    ],
)
def test_one_cause_is_one_error(text):
    assert len(errors(text)) == 1


def test_a_misspelling_is_found_when_an_outer_match_got_the_arm():
    error = only_error(
        "def f(l, m) = match l with\n"
        "| cons(h, t) => match m with nill => 0 | cons(a, b) => 1\n"
        "| nil => 2"
    )
    assert error.hint == "did you mean `nil` instead of `nill`?"


def test_the_module_keeps_only_what_is_sound_throughout():
    module, _ = check(
        "bad : -> N\ndef bad() = []\ndef calls() = bad()\ndef far() = calls()\n"
        "def good() = fine()\ndef fine() = 1"
    )
    assert list(module.functions) == ["good", "fine"]
    assert [[each.name for each in group] for group in module.groups] == [["fine"], ["good"]]
