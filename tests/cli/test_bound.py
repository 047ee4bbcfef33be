import json
import sys

import pytest

import lfpl as api
from tests.cli.command import lfpl

SOURCE = """\
def bump(l) = match l with nil => nil | cons(d, h, t) => cons(d, h + 1, bump(t))
def stutter(l) = match l with nil => nil | cons(d, h, t) => cons(d, 0, cons(new(), h, stutter(t)))
def down(n) = if n <= 0 then nil else cons(new(), n, down(n - 1))
def power(n) = if n <= 0 then [] else down(n) :: power(n - 1 + n % 2)
def main() = power(0)
def three() = [1, 2, 3]
"""


@pytest.fixture
def path(write):
    return write(SOURCE)


def test_the_table_has_every_function(path):
    code, out, _ = lfpl("bound", path)
    assert code == 0
    assert [line.split(None, 1) for line in out.splitlines()[2:]] == [
        ["bump(l)", "0"],
        ["stutter(l)", "1*len(l)"],
        ["down(n)", "1*max(n, 0)"],
        ["power(n)", "no bound of degree 3 or less"],
        ["main()", "no bound of degree 3 or less"],
        ["three()", "3"],
    ]


def test_the_unpaid_allocation_is_shown_once(path):
    err = lfpl("bound", path).err
    assert "no bound of degree 3 or less: `power`, `main`\n" in err
    assert err.count("--> a.lfpl:3:44") == err.count("hint:") == 1


@pytest.mark.parametrize(
    ("words", "bound", "cells"),
    [
        (["stutter", "[5, 6, 7]"], "1*len(l)", 3),
        (["stutter"], "1*len(l)", None),
        (["down", "-4"], "1*max(n, 0)", 0),
        (["bump"], "0", 0),
        (["three"], "3", 3),
    ],
)
def test_one_function_as_json(path, words, bound, cells):
    found = json.loads(lfpl("bound", "--json", path, "-f", *words).out)
    assert (found["bound"], found["cells"], found["degree"]) == (bound, cells, int("*" in bound))


def test_bytes_cover_those_of_the_run(path):
    call = "--json", path, "-f", "stutter", "[5, 6, 7]"
    found, run = (json.loads(lfpl(command, *call).out) for command in ("bound", "run"))
    assert found["heap_bytes"] == run["heap_bytes"] == 96
    assert found["stack_bytes"] == int(found["stack"]) == run["stack_bytes"]
    assert lfpl("bound", "--bytes", *call[1:]).out.split()[-3:] == ["3", "96", found["stack"]]


def test_the_degree(write):
    path = write(SOURCE + "def square(n) = down(n * n)")
    assert lfpl("bound", path, "-f", "square", "3").out.split()[-1] == "9"
    assert "no linear bound" in lfpl("bound", path, "-f", "square", "--degree", "1").out
    assert lfpl("bound", path, "--degree", "0").code == 2


def test_a_file_as_json(path):
    found = {
        each.pop("name"): each
        for each in json.loads(lfpl("bound", path, "--json").out)["functions"]
    }
    assert found["three"] == {
        "bound": "3",
        "cells": 3,
        "degree": 0,
        "heap_bytes": 48,
        "stack": "16",
        "stack_bytes": 16,
    }
    assert {found["power"][key] for key in ("bound", "cells", "degree", "heap_bytes")} == {None}
    assert [note["line"] for note in found["power"]["notes"]] == [3, 4]


def test_the_table_at_arguments(path):
    assert lfpl("bound", path, "-f", "down", "12").out.split()[-1] == "12"


def test_bad_input(path, write):
    assert lfpl("bound", path, "-f", "down", "[1]").code == 2
    assert lfpl("bound", path, "-f", "dawn").code == 2
    assert lfpl("bound", write("def f() = g()", "b.lfpl")).code == 1
    assert lfpl("bound", write("", "c.lfpl")) == (0, "", "c.lfpl is empty\n")


def test_heap_auto_is_exactly_the_bound(path, monkeypatch):
    assert lfpl("run", path, "-f", "stutter", "[1, 2]", "--heap", "auto").out == "[0, 1, 0, 2]\n"
    assert lfpl("run", path, "-e", "stutter(down(1))", "--heap", "auto").out == "[0, 1]\n"
    monkeypatch.setattr("lfpl.bounds.result.LinearBound.cells", lambda *_: 1)
    assert "run/heap-limit" in lfpl("run", path, "-f", "stutter", "[1, 2]", "--heap", "auto").err
    with pytest.raises(api.RunError, match="run/heap-limit"):
        api.compile(SOURCE).call("down", 2, heap="auto")


def test_heap_auto_needs_a_bound(path):
    code, out, err = lfpl("run", path, "--heap", "auto")
    assert (code, out) == (2, "")
    assert "can't be `auto` for `main`: no bound of degree 3 or less\n --> a.lfpl:3:44" in err


def test_heap_auto_in_python():
    program = api.compile(SOURCE)
    assert program.call("stutter", range(2), heap="auto") == [0, 0, 0, 1]
    with pytest.raises(api.ArgumentError, match="no bound of degree 3"):
        program.call("power", 2, heap="auto")
    with pytest.raises(api.ArgumentError, match="argument 1"):
        program.call("stutter", 7, heap="auto")


def test_without_the_solver(path, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    code, _, err = lfpl("bound", path)
    assert code == 2
    assert "pip install highspy" in err
    assert lfpl("run", path, "-f", "bump", "[1]", "--heap", "auto").out == "[2]\n"
