import re
from textwrap import dedent

import pytest

from lfpl.diagnostics.diagnostic import Counterexample, Diagnostic, Note
from lfpl.diagnostics.errors import ArgumentError, CompileError, RunError
from lfpl.diagnostics.render import COLUMNS, Renderer
from lfpl.diagnostics.source import Source, Span


def at(source, text):
    start = source.text.index(text)
    return Span(source, start, start + len(text))


def rendered(text, marked, renderer=None, **fields):
    diagnostic = Diagnostic("x/y", "cause", at(Source("a.lfpl", text), marked), **fields)
    return (renderer or Renderer()).diagnostics([diagnostic]).split("\n")


def story():
    source = Source(
        "a.lfpl", "def f(l) =\n  let r = rev(l) in\n  sum(l)\n" + "\n" * 7 + "def rev(m)"
    )
    notes = [
        Note("this call", at(source, "rev(l)")),
        Note("makes this", at(source, "r =")),
        Note("in the callee", at(source, "rev(m)")),
        Note("called from here", at(Source("<expression>", "f([1])"), "f([1])")),
    ]
    found = Counterexample("f", ["[1, 2]"], "3", "1", ["one", "two"])
    return Diagnostic("x/y", "cause", at(source, "sum(l)"), "used", notes, "mend", "f", found)


def test_notes_keep_their_order_and_share_lines():
    assert Renderer().diagnostics([story()]) == dedent("""\
        error[x/y]: cause
          --> a.lfpl:3:3
           |
         3 |   sum(l)
           |   ^^^^^^ used
           |
         2 |   let r = rev(l) in
           |           ------ (1) this call
           |       --- (2) makes this
           |
        11 | def rev(m)
           |     ------ (3) in the callee
           |
          --> <expression>:1:1
           |
         1 | f([1])
           | ------ (4) called from here
           |
        hint: mend
        counterexample: f([1, 2])
          should give     3
          in place gives  1
          see for yourself:
            one
            two""")


def test_colour_adds_nothing_but_colour():
    coloured = Renderer(colour=True).diagnostics([story()])
    assert "\x1b[1;31m^^^^^^ used\x1b[0m" in coloured
    assert re.sub("\x1b\\[[0-9;]*m", "", coloured) == Renderer().diagnostics([story()])


@pytest.mark.parametrize(
    ("before", "shown", "columns"),
    [
        ("\t\t", "        ", 8),
        ("合計 ", "合計 ", 5),
        ("e\u0301e\u0301 ", "e\u0301e\u0301 ", 3),
        ("\u1112\u1161\u11ab ", "\u1112\u1161\u11ab ", 3),
        ("\x1b[2J", "\\x1b[2J", 7),
        ("\u202e", "\\u202e", 6),
        ("\udc80", "\\udc80", 6),
    ],
)
def test_underline_stands_under_its_text(before, shown, columns):
    assert rendered(f"{before}here", "here")[3:5] == [
        f"1 | {shown}here",
        f"  | {' ' * columns}^^^^",
    ]


def test_underline_is_as_wide_as_wide_text():
    assert rendered("a 合計 b", "合計")[4] == "  |   ^^^^"


def test_underline_allows_for_what_the_console_escapes():
    assert rendered("◇ x", "x", Renderer(encoding="ascii"))[3:5] == [
        "1 | \\u25c7 x",
        "  |        ^",
    ]


def test_controls_are_defused_in_every_part():
    span = Span(Source("a\x1b.lfpl", "x\x07"), 0, 1)
    found = Counterexample("f\x1b", ["\x1b"], "\x1b", "\x1b", ["\x1b"])
    diagnostic = Diagnostic("x/y", "\x1b", span, "\x1b", [Note("\x1b", span)], "\x1b", None, found)
    text = Renderer().diagnostics([diagnostic])
    assert text.count("\\x1b") == 10
    assert text.replace("\n", "").isprintable()


def test_a_span_of_a_few_lines_is_shown_whole():
    assert rendered("a (b\n   c) d", "(b\n   c)", label="this")[3:-1] == [
        "1 | a (b",
        "  |   ^^",
        "2 |    c) d",
        "  |    ^^ this",
    ]


def test_a_tall_span_shows_its_ends():
    assert rendered("(\n1\n2\n3\n)\nx", "(\n1\n2\n3\n)\n", label="this")[3:-1] == [
        "1 | (",
        "  | ^",
        "...",
        "5 | )",
        "  | ^ this",
    ]


@pytest.mark.parametrize("padding", [0, 50, 85, 100, 100_000])
def test_a_long_line_is_cut_around_the_span(padding):
    line, underline = rendered("a" * padding + "HERE" + "b" * 100_000, "HERE")[3:5]
    assert len(line) <= COLUMNS
    assert line.endswith("b...")
    assert (underline.index("^"), underline.count("^")) == (line.index("HERE"), 4)


def test_the_end_of_the_text_gets_one_caret():
    end = Diagnostic("x/y", "cause", Span(Source("a", "ab"), 2, 2))
    assert Renderer().diagnostics([end]).split("\n")[3:5] == ["1 | ab", "  |   ^"]


def test_an_error_about_a_whole_file_shows_no_lines():
    whole = Diagnostic("x/y", "cause", Span(Source("a.png", ""), 0, 0))
    assert Renderer().diagnostics([whole]) == "error[x/y]: cause\n --> a.png"


def test_long_labels_and_hints_wrap_but_code_does_not():
    words = "some words and `a ** b` " * 12
    lines = rendered(" " * 80 + "x", "x", label=words, hint=words + "\n  def  f")
    assert max(map(len, lines)) <= COLUMNS
    assert sum(line.count("`a ** b`") for line in lines) == 24
    assert lines[-1] == "        def  f"


def test_a_label_goes_to_the_side_that_has_room():
    assert rendered(" " * 90 + "x", "x", label="used too late")[4] == f"  | {'used too late ^':>91}"
    assert rendered("x" * 90, "x" * 90, label="used too late")[4:6] == [
        f"  | {'^' * 90}",
        "  | used too late",
    ]


def test_a_recursion_is_counted_and_not_repeated():
    source = Source("a", "f(n)")
    notes = [Note("in this call", at(source, "f(n)")) for _ in range(8)]
    assert Renderer().notes(notes).split("\n")[2:] == [
        "1 | f(n)",
        "  | ---- in this call (8 times or more)",
        "  |",
    ]


def test_a_search_that_finds_nothing_says_so():
    assert "the rules may be cautious here" in rendered("x", "x", searched=True)[-2]
    assert "cautious" not in "".join(rendered("x", "x"))


def test_an_exception_reads_as_its_diagnostic():
    text = Renderer().diagnostics([story()])
    assert str(RunError(story())) == str(ArgumentError("cause", story())) == text
    assert str(CompileError([story(), story()])) == f"{text}\n\n{text}"
    assert str(ArgumentError("cause")) == "cause"
