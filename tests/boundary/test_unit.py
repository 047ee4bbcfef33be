"""`()` on its way in and out, and the constructors that polymorphic arguments can name."""

import pytest

import lfpl
from lfpl import Data
from tests.cli.command import lfpl as command
from tests.native.building import executable, run

ENGINES = ["safe", "heap", "vm", pytest.param("native", marks=pytest.mark.long)]
SOURCE = """
type Box = box((), N) | deep(<>, ())
def id(x) = x
def check(n) = assert(n)
main : (), L(()), Box, () ** (() & N) -> () ** L(()) ** Box ** () ** (() & N)
def main(u, l, b, p) = u ** l ** b ** p
"""
GOOD = ["( )", "[(), (())]", "box((), 1)", "() ** ((), 2)"]
PRINTED = "() ** [(), ()] ** box((), 1) ** () ** ((), 2)\n"
BAD = [
    (0, "0"),
    (0, "(]"),
    (0, "(,)"),
    (0, "(() ())"),
    (1, "()"),
    (1, "[(), 1]"),
    (2, "box((), ())"),
]


@pytest.fixture
def file(tmp_path):
    (tmp_path / "a.lfpl").write_text(SOURCE)
    return tmp_path / "a.lfpl"


@pytest.mark.parametrize("engine", ENGINES)
def test_it_is_none_in_python(engine):
    program = lfpl.compile(SOURCE)
    given = None, [None, None], Data("deep", None), (None, (None, 2))
    assert program.call("main", *given, engine=engine) == (None, (given[1], given[2:]))
    assert program.call("check", 1, engine=engine) is None
    assert program.call("id", [(None, 1)], engine=engine) == [(None, 1)]
    for wrong in 0, (), Data("()"):
        with pytest.raises(lfpl.ArgumentError, match=r"expected `\(\)`"):
            program.call("main", wrong, *given[1:], engine=engine)


def test_it_is_read_and_printed(file):
    assert command("run", file, *GOOD).out == PRINTED
    assert command("run", file, "-f", "id", "[() ** 1]").out == "[() ** 1]\n"
    assert "<argument 2>:1:6" in command("run", file, "()", "[(), 1]", *GOOD[2:]).err


@pytest.mark.long
def test_an_executable_reads_and_prints_it_alike(file):
    made = executable(SOURCE)
    assert run(made, *GOOD).out == PRINTED
    assert run(executable(SOURCE, "check"), 1) == (0, "", "")
    for position, text in BAD:
        words = [*GOOD[:position], text, *GOOD[position + 1 :]]
        theirs, ours = command("run", file, *words), run(made, *words)
        assert ours.code == theirs.code == 2
        assert ours.err.split("\n")[0] == theirs.err.split("\n")[0]


@pytest.mark.long
def test_the_tools_take_it(file, tmp_path):
    assert "3 passed, 0 failed" in command("test", file, "--examples", 10).out
    assert command("bench", file, "--sizes", 4, "--repeat", 1).code == 0
    page = tmp_path / "page.html"
    assert command("trace", file, "-f", "check", 1, "-o", page).code == 0
    assert '"outcome":"()"' in page.read_text()
    file.write_text(
        "f : L(()), () -> L(N) allocates\n"
        "def f(l, u) = match l with [] => [] | _ :: t => 1 :: 2 :: f(t, u)"
    )
    assert '"cells": 2' in command("bound", file, "-f", "f", "[(), ()]", "()", "--json").out


def test_a_polymorphic_argument_may_name_an_imported_constructor(tmp_path):
    (tmp_path / "a.lfpl").write_text("type A = one(N) | both")
    (tmp_path / "b.lfpl").write_text("type B = two | both\ntype F = holds((fn(N) -> N))")
    program = lfpl.compile("import a\nimport b\ndef id(x) = x", path=tmp_path)
    assert program.call("id", [Data("one", 1), Data("both")]) == [Data("one", 1), Data("both")]
    with pytest.raises(lfpl.ArgumentError, match=r"both `a\.A` and `b\.B`"):
        program.call("id", Data("both"))
    with pytest.raises(lfpl.ArgumentError, match="only at compile time"):
        program.call("id", Data("holds", 1))
