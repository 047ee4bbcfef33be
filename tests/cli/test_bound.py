import json
import sys

import pytest

import lfpl as api
from tests.cli.command import lfpl

SOURCE = """\
def bump(l) = match l with nil => nil | cons(d, h, t) => cons(d, h + 1, bump(t))
def stutter(l) = match l with nil => nil | cons(d, h, t) => cons(d, 0, cons(new(), h, stutter(t)))
def down(n) = if n <= 0 then nil else cons(new(), n, down(n - 1))
def square(n) = down(n * n)
def main() = square(2)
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
        ["square(n)", "no linear bound"],
        ["main()", "no linear bound"],
        ["three()", "3"],
    ]


def test_the_unpaid_allocation_is_shown_once(path):
    err = lfpl("bound", path).err
    assert "no linear bound: `square`, `main`\n" in err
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
    assert json.loads(lfpl("bound", "--json", path, "-f", *words).out) == {
        "bound": bound,
        "cells": cells,
    }


def test_a_file_as_json(path):
    found = {
        each.pop("name"): each
        for each in json.loads(lfpl("bound", path, "--json").out)["functions"]
    }
    assert found["three"] == {"bound": "3", "cells": 3}
    assert (found["square"]["bound"], found["square"]["cells"]) == (None, None)
    assert [note["line"] for note in found["square"]["notes"]] == [3, 4]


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
    monkeypatch.setattr("lfpl.bounds.Bound.cells", lambda *_: 1)
    assert "run/heap-limit" in lfpl("run", path, "-f", "stutter", "[1, 2]", "--heap", "auto").err
    with pytest.raises(api.RunError, match="run/heap-limit"):
        api.compile(SOURCE).call("down", 2, heap="auto")


def test_heap_auto_needs_a_bound(path):
    code, out, err = lfpl("run", path, "--heap", "auto")
    assert (code, out) == (2, "")
    assert "can't be `auto` for `main`: no linear bound\n --> a.lfpl:3:44" in err


def test_heap_auto_in_python():
    program = api.compile(SOURCE)
    assert program.call("stutter", range(2), heap="auto") == [0, 0, 0, 1]
    with pytest.raises(api.ArgumentError, match="no linear bound"):
        program.call("square", 2, heap="auto")
    with pytest.raises(api.ArgumentError, match="argument 1"):
        program.call("stutter", 7, heap="auto")


def test_without_the_solver(path, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    code, _, err = lfpl("bound", path)
    assert code == 2
    assert "pip install highspy" in err
    assert lfpl("run", path, "-f", "bump", "[1]", "--heap", "auto").out == "[2]\n"
