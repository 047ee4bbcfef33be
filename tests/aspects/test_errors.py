"""What an aspect error says, and that its hint works."""

import pytest

from lfpl.parse.decode import from_text
from tests.aspects.checking import accepted, checked, codes, error, told


def test_it_shows_the_destruction_each_link_and_the_callees_reason():
    found = error("def f(l) = let t = rest(l) in let m = l in let o = just(t) in bump(m) ** o")
    assert found.message == "`o` is used after `bump` may have destroyed it"
    assert (found.span.text, found.function) == ("o", "f")
    assert told(found.notes) == [
        ("bump(m)", "`bump` may destroy `m`"),
        ("just(t)", "`o` holds `t`"),
        ("rest(l)", "`t` may share cells with `l`, which `rest` takes with aspect 2"),
        ("m", "`m` is another name for `l`"),
        (
            "cons(d, h + 1, bump(t))",
            "`l` of `bump` has aspect 1: `cons` overwrites `d`, which may belong to `l`",
        ),
    ]


def test_a_temporary_is_named_by_where_it_came_from():
    found = error("def f(l) = rest(l) ** bump(l)")
    assert found.message.startswith("the result of `rest(l)` is used after `bump`")


def test_the_destruction_shown_is_on_the_path_of_the_use():
    found = error("def f(n, l) = if n then total(bump(l)) else total(join(l, nil)) + total(l)")
    assert found.notes[0].span.text == "join(l, nil)"


def test_one_destruction_gives_one_error_and_another_gives_its_own():
    assert len(codes("def f(l) = bump(l) ** l ** rest(l) ** total(l)")) == 1
    assert len(codes("def f(l) = let m = join(l, l) in bump(m) ** total(l)")) == 1
    assert len(codes("def f(a, b) = bump(a) ** total(a) ** bump(b) ** total(b)")) == 2


def test_reading_first_is_put_where_the_name_stays_in_scope():
    body = "let s = if n then total(bump(l)) else 0 in s + total(l)"
    assert error(f"def f(n, l) = {body}").hint.startswith(
        "read first: put `let n1 = total(l) in` before `let s = if n"
    )
    accepted(f"def f(n, l) = let n1 = total(l) in {body.replace('s + total(l)', 's + n1')}")


def test_the_copy_that_is_offered_works():
    hint = error("f : L(A) -> L(A)\ndef f(l) = join(l, l)").hint
    assert hint.startswith("pass `clone(l)` to `join`, with `def clone(l) =")
    assert hint.endswith("then needs `allocates` and `where heapfree(A)`")
    mended = "f : L(A) -> L(A) allocates where heapfree(A)\ndef f(l) = join(clone(l), l)"
    accepted(f"{hint.split('`')[5]}\n{mended}")


@pytest.mark.parametrize(
    "program",
    [
        "def f(n) = if n then let t = f(n - 1) in node(n, {}, t) else leaf(0)",
        "def f(n) = let t = [leaf(n)] in [{}, t]",
        "type E = z | s(<>, N, E, E)\ndef f(n) = if n then let t = f(n - 1) in s(n, {}, t) else z",
        "type Colour = c | it\ndef f() = let t = leaf(c) in node(c, {}, t)",
        "def clone (x) = x\ntype Way = copy2\ndef f() = let t = [1] in [{}, t]",
    ],
)
def test_a_copy_is_written_out_for_any_simple_datatype(program):
    call, *quoted = error(program.format("t")).hint.split("`")[1::2]
    definitions = [each for each in quoted if each.startswith("def ")]
    accepted("\n".join([*definitions, program.format(call)]))


def test_each_definition_of_a_copy_has_its_own_line():
    start = "(l) = match l with nil => nil | cons(_, h, t) => cons(new(),"
    assert error("def f() = let t = [[1]] in [t, t]").hint.splitlines()[1:] == [
        f"`def clone{start} copy2(h), clone(t))`",
        f"`def copy2{start} h, copy2(t))`",
    ]


def test_a_copy_for_an_expression_is_not_named_like_a_function_of_the_file():
    expression = from_text("let t = [1] in [t, t]", "<expression>")
    [found] = accepted("").with_expression(expression).diagnostics
    assert found.hint.startswith("pass `clone(t)`")


def test_a_generic_copy_that_works_in_place_is_told_how_to_copy():
    program = """def same(l) = match l with nil => nil | cons(h, t) => cons(h, same(t))
def f(l) = same(l) ** l"""
    assert "Or have `same` build in new cells: declare `l` of `same`" in error(program).hint
    accepted(f"same : L(A)^2 -> L(A) allocates\n{program}")


def test_an_error_that_an_inferred_clause_would_mend_waits_for_the_others():
    program = "def f(l) = match l with nil => nil | cons(d, h, t) => cons({}, h, cons(d, h, f(t)))"
    assert codes(program.format("d")) == ["use-after-destroy"]
    accepted(program.format("new()"))


def test_hints_for_signatures():
    assert "`where heapfree(B)`" in error("f : A, B -> A ** B ** B\ndef f(a, b) = a ** b ** b").hint
    assert "`(l, l)`" in error("f : L(N) -> L(N) ** L(N)\ndef f(l) = l ** l").hint
    assert "`L(N)^1`" in error("f : L(N)^2 -> L(N)\ndef f(l) = bump(l)").hint
    assert "`L(N)^3`" in error("g : L(N)^1 -> N\ndef g(l) = 0\ndef f(l) = g(l) + g(l)").hint


QUICKSORT = """
def split(p, l, lo, hi) = match l with
  | nil => (lo, hi)
  | cons(d, h, t) =>
    if h < p then split(p, t, cons(d, h, lo), hi) else split(p, t, lo, cons(d, h, hi))
def sort(l) = match l with
  | nil => nil
  | cons(d, p, t) => let (lo, hi) = split(p, t, nil, nil) in join(sort(lo), cons(d, p, sort(hi)))
"""


def test_a_quicksort_with_a_sharing_pair_is_told_to_use_a_separate_one():
    found = error(QUICKSORT)
    assert "write `lo ** hi` for `(lo, hi)`, and likewise in `split`" in found.hint
    assert (found.notes[-1].span.line, found.notes[-1].message) == (
        3,
        "this is a `&` pair: write `lo ** hi`",
    )
    assert any("opposite sides of a `&` pair" in note.message for note in found.notes)
    accepted(QUICKSORT.replace("(lo, hi)", "lo ** hi"))


def test_an_inferred_clause_is_explained():
    found = error("def two(x) = x ** x\ndef f() = two([1])")
    assert found.message == "`two` needs a type that holds no cells for `A`, and gets `L(N)`"
    assert found.notes[-1].span.text == "x ** x"


def test_an_aspect_that_only_a_declaration_lowers_is_traced_to_it():
    text = "g : L(N)^1 -> N\ndef g(l) = g(rest(l))\ndef f(l) = g(l) + total(l)"
    assert told(error(text).notes)[-1] == ("L(N)^1", "`g` declares aspect 1")


WHY = """f : N, L(N), L(N), L(N), L(N)^1 -> L(N)
def f(n, a, b, c, e) = if total(c) then join(rest(a), b) else nil"""


def test_why_gives_the_place_that_decides_each_aspect():
    for rules in ("sharing", "paper"):
        notes = checked(WHY, rules).analysis.why("f")
        assert [note.message for note in notes] == [
            "`n` has aspect 3: a value of type `N` holds no cells",
            "`a` has aspect 1: `join` may destroy the result of `rest(a)`,"
            " which may share cells with `a`",
            "`b` has aspect 2: the result may share cells with `b`",
            "`c` has aspect 3: it is only read, and the result shares no cell with it",
            "`e` has aspect 1: it is declared so, though the body allows aspect 3",
        ]
        assert notes[1].span.text == "join(rest(a), b)"
        assert notes[2].span.text in ("b", "join(rest(a), b)")
