"""What an editor gets from `lfpl lsp`."""

import sys

import pytest
from lsprotocol.types import Position, Range

from tests.cli.command import lfpl, process
from tests.tools.lsp.editor import Editor

APPEND = "def append(l, m) = match l with nil => m | cons(d, h, t) => cons(d, h, append(t, m))\n"
SHAPES = """\
-- A figure.
type Shape = dot | box(<>, N, Shape)

-- Adds up the sides.
area : Shape^3 -> N
def area(s) =
  match s with
  | dot => 0
  | box(_, n, s) => let n = n + 1 in n + area(s)

def twice(area) = area(area) + area(box(new(), 1, dot))
"""


@pytest.fixture(scope="module")
def editor():
    with Editor() as editor:
        yield editor


def test_an_error_has_its_places_and_its_hint_and_goes_when_mended(editor):
    editor.write(APPEND + "def f(l) = append(l, nil) ** l")
    [error] = editor.diagnostics()
    assert (error.code, error.range.start) == ("aspect/use-after-destroy", editor.at("** @l"))
    assert "\nhint: " in error.message
    assert "append(l, nil)" in [editor.within(n.location.range) for n in error.related_information]
    editor.write(APPEND)
    assert editor.diagnostics() == []


def test_saving_looks_for_a_counterexample(editor):
    editor.write(APPEND + "def double(l) = append(l, l)")
    assert "counterexample" not in editor.diagnostics()[0].message
    editor.save()
    assert "counterexample: double([1]) should give [1, 1]" in editor.diagnostics()[0].message


def test_hints_give_signatures_and_mark_what_is_destroyed(editor):
    editor.write(APPEND + "f : <>^1, L(N) -> N\ndef f(d, l) = dispose(d)\ng : N -> N def g(n) = n")
    assert editor.hinted().splitlines() == [
        "def append(l, m){: L(A)^1, L(A)^2 -> L(A)} = "
        "match l with nil => m | cons(d, h, t) => cons(d, h, append({†}t, m))",
        "f : <>^1, L(N) -> N",
        "def f(d, l){: <>^1, L(N)^3 -> N} = dispose({†}d)",
        "g : N -> N def g(n) = n",
    ]
    assert editor.hinted(Range(Position(3, 0), Position(4, 0))) == editor.text


def test_a_mark_follows_the_instance(editor):
    editor.write(
        "def first(l) = match l with cons(_, h, _) => [h] | nil => nil\n"
        "def wrap(l) = match first(l) with cons(d, h, t) => cons(d, h, t) | nil => nil\n"
        "def flat(l) = wrap(l) ** (match l with [1] => 0 | _ => 1)\n"
        "def deep(l) = wrap(l) ** wrap([[1]])\n"
    )
    flat, deep = editor.hinted().splitlines()[2:]
    assert flat.endswith("= wrap(l) ** (match l with [1] => 0 | _ => 1)")
    assert deep.endswith("= wrap({†}l) ** wrap({†}{new}[{new}[1]])")


def test_cells_that_are_left_out_stay_out_of_sight(editor):
    body = "match l with nil => nil | cons(h, t) => if h then cons(h, keep({}t)) else keep({}t)"
    editor.write("def keep(l) = " + body.format("", ""))
    assert editor.hinted() == "def keep(l){: L(N)^1 -> L(N)} = " + body.replace("{}", "{†}")
    assert "cons : <>^1, A^2, L(A)^2 -> L(A)" in editor.hover(editor.at("| @cons"))
    assert "_" not in editor.completions(editor.at("else @keep"))


@pytest.mark.parametrize(
    ("place", "shown"),
    [
        ("+ @area(s)", "-- Adds up the sides.\narea : Shape^3 -> N\n```\n- `s` has aspect 3"),
        ("def twice@", "twice : Shape^3 -> N allocates\n"),
        ("match @s", "s : Shape\n```\n- `s` has aspect 3"),
        ("in @n", "n : N\n"),
        ("| @box(_", "box : <>^1, N, Shape^2 -> Shape\n"),
        (": Sh@ape", "-- A figure.\ntype Shape = dot | box(<>, N, Shape)\n"),
        ("@new", "new : -> <> allocates\n"),
    ],
)
def test_hover(editor, place, shown):
    editor.write(SHAPES)
    assert editor.hover(editor.at(place)).startswith(f"```lfpl\n{shown}")


@pytest.mark.parametrize("rest", ["", " + nil", "\ndef half(x, "])
@pytest.mark.parametrize(
    ("use", "definition"),
    [
        ("= @area(area)", "def @area"),
        ("area(@area)", "twice(@area"),
        ("@area :", "def @area"),
        ("1, @dot", "= @dot"),
        ("| @dot =>", "= @dot"),
        (": @Shape", "type @Shape"),
        ("match @s", "def area(@s"),
        ("+ area(@s)", "n, @s)"),
        ("= @n + 1", "_, @n"),
        ("in n@", "let @n"),
        ("@new", None),
        ("-- Adds up the @sides", None),
    ],
)
def test_go_to_definition_even_beside_an_error(editor, use, definition, rest):
    editor.write(SHAPES + rest)
    assert editor.definition(editor.at(use)) == (definition and editor.at(definition))


def test_symbols(editor):
    editor.write(SHAPES + "def half(x, ")
    symbols = editor.symbols()
    assert [each.name for each in symbols] == ["Shape", "area", "twice", "half"]
    assert [editor.within(each.range) for each in symbols[0].children] == [
        "dot",
        "box(<>, N, Shape)",
    ]
    assert symbols[1].detail == "area : Shape^3 -> N"


def test_completion_offers_what_is_in_scope(editor):
    editor.write(SHAPES + "def half(whole) = let part = 2 in f(wh")
    inside = editor.completions(editor.at("in @n"))
    assert (inside["n"], inside["area"]) == ("n : N", "area : Shape^3 -> N")
    assert {"box", "cons", "dispose", "match", "half"} < inside.keys()
    assert "n" not in editor.completions(editor.at("dot => @0"))
    unfinished = editor.completions(editor.at("in f(wh@"))
    assert {"whole", "part"} < unfinished.keys()
    assert not {"wh", "n"} & unfinished.keys()
    assert {"Shape", "L", "N", "cons"} - editor.completions(editor.at("-> @N")).keys() == {"cons"}
    assert editor.completions(editor.at("-- Adds@")) == {}


@pytest.mark.parametrize(
    ("text", "written"),
    [
        ("-- c\r\n  def f(x) = x", ["-- c\r\n  f : A^2 -> A\r\n  def f(x) = x"]),
        ("def g() = 1 def f(x) = x", ["def g() = 1 f : A^2 -> A def f(x) = x"]),
        ("f : B (* c *) -> B\ndef f(x) = x", ["(* c *)\nf : B^2 -> B\ndef f(x) = x"]),
        ("f : A^1 -> A\ndef f(x) = x", []),
        ("def f(x) = dispose(x) + dispose(x)", []),
    ],
)
def test_writing_the_signature(editor, text, written):
    editor.write(text)
    assert editor.actions(editor.at("f(@x")) == written


@pytest.mark.parametrize(
    ("text", "formatted"),
    [
        ("\ufeffdef f()=1\r\ndef g()=2 -- 😀", "\ufeffdef f() = 1\r\n\r\ndef g() = 2 -- 😀\r\n"),
        ("def f( =", "def f( ="),
        ("def f()=1\0", "def f()=1\0"),
    ],
)
def test_formatting(editor, text, formatted):
    editor.write(text)
    assert editor.formatted() == formatted


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8"])
def test_columns_are_the_protocols(encoding):
    with Editor(encoding=encoding) as editor:
        for ending in ("\n", "\r\n", "\r"):
            editor.write(
                f"\ufeffdef 𝑓(é) = (* 😀 *) é{ending}{ending}"
                "(* \u2028 \x85 \f \ud800 😀 *) def g(𝑥) = 𝑓(𝑥) + 𝑦"
            )
            assert [editor.within(error.range) for error in editor.diagnostics()] == ["𝑦"]
            assert editor.definition(editor.at("= @𝑓")) == editor.at("def @𝑓")
            assert editor.definition(editor.at("*) @é")) == editor.at("(@é")
            assert editor.definition(editor.at("𝑓(@𝑥")) == editor.at("g(@𝑥")
            assert editor.definition(Position(0, 500)) == editor.at("(@é")


def test_every_request_is_answered_while_typing(editor):
    for length in range(0, len(SHAPES), 2):
        for text in SHAPES[:length], SHAPES[:length] + SHAPES[length + 3 :]:
            editor.write(text)
            here = editor.at(text[:length] + "@")
            editor.hover(here), editor.completions(here), editor.hinted(), editor.actions(here)
            assert len(editor.symbols()) >= text.count("\ndef area(")


def test_deep_source(editor):
    editor.write("def f(a) = " + "let b = a in " * 3000 + "b + a")
    assert editor.definition(editor.at("+ @a")) == editor.at("(@a")


def test_the_papers_rules_and_a_file_that_is_closed():
    with Editor("--rules", "paper", "--stdio") as editor:
        editor.write(
            "def f(l) = match l with nil => l | cons(d, h, t) => if h then l else cons(d, h, t)"
        )
        assert [error.code.split("/")[0] for error in editor.diagnostics()] == ["aspect"]
        editor.close()
        assert editor.diagnostics() == []
        assert editor.hover(Position(0, 5)) is None


def test_it_ends_with_its_input():
    assert process("lsp", input="") == (1, "", "")


def test_without_pygls_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygls", None)
    code, _, err = lfpl("lsp")
    assert code == 2
    assert "`pip install pygls`" in err
