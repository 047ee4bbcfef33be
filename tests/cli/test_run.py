import json

import pytest

from lfpl.checked import ENGINES
from tests.cli.command import SORT, lfpl

NUMBERS = """
def id(x) = x
def sub(a, b) = a - b
def upto(n) = if n == 0 then nil else cons(new(), n, upto(n - 1))
def depth(n) = if n == 0 then 0 else 1 + depth(n - 1)
"""

BOTH = """
def both(l) = let r = bump(l) in (r, l)
def bump(l) = match l with nil => nil | cons(d, h, t) => cons(d, h + 1, bump(t))
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_main_is_the_default(engine):
    assert lfpl("run", SORT, "--engine", engine) == (0, "[1, 2, 3]\n", "")


def test_an_argument_from_standard_input():
    assert lfpl("run", SORT, "-f", "sort", "-", stdin=b"3\n-1\n2\n").out == "[-1, 2, 3]\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_argument_from_a_file(write, encoding):
    data = write("3\r\n−1\r\n2\r\n".encode(encoding), "data.txt")
    assert lfpl("run", SORT, "-f", "sort", f"@{data}").out == "[-1, 2, 3]\n"


@pytest.mark.parametrize(
    ("words", "result"),
    [
        (["a.lfpl", "-f", "sub", "-5", "3"], "-8"),
        (["-f", "sub", "a.lfpl", "-5", "--heap", "0", "-3"], "-2"),
        (["a.lfpl", "1", "--stack=1M", "2", "-fsub"], "-1"),
        (["--function", "sub", "--", "a.lfpl", "-5", "-3"], "-2"),
        (["a.lfpl", "-f", "id", "-5 ** 3"], "-5 ** 3"),
        (["a.lfpl", "-f", "id", "-5**3"], "-5 ** 3"),
        (["a.lfpl", "-e", "-1"], "-1"),
        (["a.lfpl", "-e", "-sub(1, 3)"], "2"),
        (["-e", "upto(2) ⊗ id(1 == 1)", "a.lfpl"], "[2, 1] ** 1"),
    ],
)
def test_options_and_values_in_any_order(write, words, result):
    write(NUMBERS)
    assert lfpl("run", *words) == (0, f"{result}\n", "")


def test_data_that_is_empty_or_binary_is_said_to_be(write):
    words = "run", SORT, "-f", "sort", "@data"
    write(b"", "data")
    assert lfpl(*words) == (0, "[]\n", "note: data is empty\n")
    write(b"PK\3\4\0\0", "data")
    code, _, err = lfpl(*words)
    assert (code, err.split(": ")[1]) == (2, "data is a binary file")


def test_json_has_the_figures():
    figures = json.loads(lfpl("run", SORT, "-f", "sort", "[3, 1, 2]", "--json").out)
    assert figures.pop("seconds") >= 0
    assert figures.pop("stack_bytes") > 0
    assert figures == {
        "result": "[1, 2, 3]",
        "cells_allocated": 0,
        "peak_cells": 3,
        "heap_bytes": 48,
    }


def test_stats_go_to_standard_error():
    _, out, err = lfpl("run", SORT, "-f", "sort", "[3, 1, 2]", "--stats")
    headers, _, row = err.splitlines()
    assert out == "[1, 2, 3]\n"
    assert headers.split()[:4] == ["cells", "allocated", "peak", "cells"]
    assert row.split()[:3] == ["0", "3", "48"]


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (["-f", "upto", "3", "--heap", "2"], "run/heap-limit"),
        (["-f", "depth", "100000", "--stack", "64k"], "run/stack-limit"),
        (["-f", "sub", "-9223372036854775808", "1"], "run/overflow"),
        (["-e", "1 / 0"], "run/division-by-zero"),
    ],
)
def test_a_failed_run(write, words, code):
    outcome = lfpl("run", write(NUMBERS), *words)
    assert (outcome.code, outcome.out) == (3, "")
    assert outcome.err.startswith(f"error[{code}]")


@pytest.mark.parametrize("limit", ["3", "9" * 5000])
def test_a_limit_that_is_enough(write, limit):
    assert lfpl("run", write(NUMBERS), "-f", "upto", "3", "--heap", limit).out == "[3, 2, 1]\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "has no function `main`: write `def main() = ...`, or choose another, as in `-f "),
        (["-f", "uptoo"], "a.lfpl has no function `uptoo`: did you mean `upto`?"),
        (["-f", "zzz"], "it defines `id`, `sub`, `upto`, `depth`"),
        (["-f", "sub", "1"], "2 arguments"),
        (["-f", "sub", "1", "[2]"], "<argument 2>:1:1"),
        (["-f", "id", "[1, "], "<argument 1>:1:"),
        (["-f", "sub", "-", "-"], "only one argument can be `-`"),
        (["-f", "id", "@missing"], "can't read missing: no such file or directory"),
        (["-f", "id", "@."], "can't read .: it is a directory"),
        (["sub", "1", "2"], "to call `sub`, write `-f sub`"),
        (["-f", "id", "[1,", "2]"], "the shell has split a value at its spaces"),
        (["-f"], "`-f` needs a value"),
        (["-e", "1", "-f", "id"], "`-e` takes the place of `-f`"),
        (["--engine", "fast"], "invalid choice: 'fast'"),
        (["--engin", "vm"], "there is no option `--engin`: did you mean `--engine`?"),
        (["-engine", "vm"], "there is no option `-engine`: did you mean `--engine`?"),
        (["--heap", "-1"], "the heap limit must be a number of cells"),
        (["--stack", "lots"], "the stack limit must be a size such as"),
        (["--unchecked"], "`--unchecked` needs `--engine safe` or `--engine heap`"),
    ],
)
def test_bad_usage(write, words, message):
    code, out, err = lfpl("run", write(NUMBERS), *words)
    assert (code, out) == (2, "")
    assert message in err


def test_an_expression_is_checked_like_a_function():
    code, _, err = lfpl("run", SORT, "-e", "let l = [2, 1] in sort(l) ** l")
    assert code == 1
    assert err.startswith("error[aspect/")
    assert "<expression>:1:" in err


def test_unchecked_shows_the_damage(write):
    words = "run", write(BOTH), "-f", "both", "[1]"
    assert lfpl(*words, "--engine", "heap").code == 1
    assert lfpl(*words, "--unchecked", "--engine", "safe") == (0, "([2], [1])\n", "")
    assert lfpl(*words, "--unchecked", "--engine", "heap") == (0, "([2], [2])\n", "")


def test_unchecked_excuses_only_aspect_errors(write):
    path = write(BOTH + "def main() = 1 + nil")
    code, _, err = lfpl("run", path, "--unchecked", "--engine", "safe")
    assert code == 1
    assert "error[type/" in err
