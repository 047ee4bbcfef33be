"""A program of several files."""

import pytest

from lfpl import CompileError, Program, RunError
from lfpl.checked import ENGINES, check_files
from lfpl.diagnostics.source import Source
from lfpl.ir.compile import compile_all
from lfpl.native.emit import show_c
from lfpl.parse.parser import parse_file


def checked(*texts):
    sources = [Source(f"{name}.lfpl", text) for name, text in zip("abc", texts, strict=False)]
    return check_files(list(map(parse_file, sources)), "sharing")


def test_a_match_ends_by_the_constructors_of_another_file():
    user = "def f(n, c) = match n with 0 => match c with red => 1 | black => 2 | _ => 3"
    program = Program(checked(user, "type Colour = red | black\ndef main() = f(1, red)"))
    assert program.call("main") == 3


def test_errors_come_file_by_file_and_notes_name_their_own():
    first = "\n\ndef f(l) = g(l) ** l"
    second = "def e() = x\ndef g(l) = match l with [] => [] | cons(d, _, t) => cons(d, 0, t)"
    with pytest.raises(CompileError) as caught:
        Program(checked(first, second))
    aspect, name = caught.value.diagnostics
    assert (str(aspect.span), str(name.span)) == ("a.lfpl:3:20", "b.lfpl:1:11")
    assert [note.span.source.name for note in aspect.notes] == ["a.lfpl", "b.lfpl"]


def test_a_syntax_error_costs_only_its_own_file():
    found = checked("type T = (", "def g() = 1 + []")
    assert [(e.family, e.file) for e in found.diagnostics] == [
        ("syntax", "a.lfpl"),
        ("type", "b.lfpl"),
    ]


LOOP = "def f(n) = if n < 0 then 0 else f(g(n))", "\ndef g(n) = 1 / n"


@pytest.mark.parametrize("engine", ENGINES)
def test_a_fault_names_the_file_that_it_is_in(engine):
    with pytest.raises(RunError) as caught:
        Program(checked(*LOOP)).call("f", 0, engine=engine)
    fault = caught.value.diagnostic
    assert (str(fault.span), str(fault.notes[0].span)) == ("b.lfpl:2:12", "a.lfpl:1:35")


def test_inlined_c_points_into_its_own_file():
    program = checked(*LOOP)
    assert '#line 2 "b.lfpl"' in show_c(compile_all([program.function("f")], program.analysis))
