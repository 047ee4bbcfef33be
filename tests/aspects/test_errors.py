"""What an aspect error says."""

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


def test_an_error_that_an_inferred_clause_would_mend_waits_for_the_others():
    program = "def f(l) = match l with nil => nil | cons(d, h, t) => cons({}, h, cons(d, h, f(t)))"
    assert codes(program.format("d")) == ["use-after-destroy"]
    accepted(program.format("new()"))


def test_hints_for_signatures():
    assert "`where heapfree(B)`" in error("f : A, B -> A ** B ** B\ndef f(a, b) = a ** b ** b").hint
    assert "`L(N)^1`" in error("f : L(N)^2 -> L(N)\ndef f(l) = bump(l)").hint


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
