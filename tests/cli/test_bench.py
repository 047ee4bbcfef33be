import csv
import json
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from lfpl.checked import ENGINES
from tests.cli.command import SORT, lfpl, on_terminal

SOURCE = """\
type Box = box(<>, N)
copy : L(A)^2 -> L(A) allocates
def copy(l) = match l with nil => nil | cons(_, h, t) => cons(new(), h, copy(t))
def take(n, l) = match l with nil => nil | cons(_, h, t) => if n <= 0 then nil else keep(n, h, t)
def power(n) = if n <= 0 then 1 else 2 * power(n - 1)
def spin(n) = if n < 10 then n else spin(n)
def keep(n, h, t) = cons(new(), h, take(n - 1, t))
def main() = copy([1, 2])
take : N, L(A)^2 -> L(A) allocates
"""


@pytest.fixture
def path(write):
    return write(SOURCE)


def measured(*words):
    return json.loads(lfpl("bench", "--json", *words).out)


def column(found, key):
    return [row[key] for row in found["rows"]]


def test_the_table():
    code, out, err = lfpl("bench", SORT, "-f", "sort", "--sizes", "10,1000", "--shape", "reversed")
    header, _, _, large, _, growth, bound = out.splitlines()
    assert (code, err) == (0, "")
    assert " ".join(header.split()) == "n time spread allocated if pure peak extra bound heap stack"
    assert large.split()[4:11] == ["0", "500,500", "1,000", "0", "0", "15.6", "KiB"]
    assert growth.startswith("growth on vm: time n^")
    assert "extra heap 0, stack n^1.0" in growth
    assert bound == "bound on extra cells: 0"


def test_every_engine_counts_the_same_cells(path):
    found = measured(path, "-f", "copy", "--sizes", "30 10", *(f"--engine={e}" for e in ENGINES))
    assert column(found, "engine") == [*ENGINES] * 2
    for key in "size", "cells_allocated", "pure_cells", "extra_cells", "bound":
        assert column(found, key) == [10] * len(ENGINES) + [30] * len(ENGINES)
    assert all(row["seconds_min"] <= row["seconds"] <= row["seconds_max"] for row in found["rows"])
    assert found["bound"] == "1*len(l)"
    assert found["growth"]["vm"]["extra_heap"] == {"text": "n^1.0", "exponent": 1.0}


def test_given_arguments(path):
    [row] = measured(path, "-f", "copy", "[box(1), box(2)]", "--repeat", "2")["rows"]
    assert [row[key] for key in ("size", "runs", "peak_cells", "pure_cells")] == [None, 2, 6, 2]
    assert column(measured(path, "-f", "take", "7", "_", "--sizes", "5,50"), "extra_cells") == [
        5,
        7,
    ]
    assert "`-f` chooses a function" in lfpl("bench", path).err


def test_a_size_that_fails_is_a_row(path):
    code, out, _ = lfpl("bench", path, "-f", "power", "--sizes", "10,100")
    assert code == 0
    assert out.splitlines()[3].endswith("integer overflow (line 5)")
    found = measured(path, "-f", "copy", "--sizes", "1,9,99999999999", "--heap", "5")
    assert column(found, "error") == [
        None,
        "the heap limit is reached (line 3)",
        "an argument is generated with at most 30,000,000 cells",
    ]
    assert lfpl("bench", path, "-f", "power", "100").code == 3


@pytest.mark.parametrize("engine", ENGINES)
def test_the_budget_stops_an_endless_run(path, engine):
    found = measured(path, "-f", "spin", "--sizes", "20,30", "--budget", "0.3", "--engine", engine)
    assert column(found, "error") == [
        "stopped at the time budget of 0.3 s",
        "not run: the time budget is spent",
    ]


def test_the_default_sizes_end_with_the_budget(path):
    assert column(measured(path, "-f", "spin", "--budget", "1"), "size") == [2, 4, 8, 12]


def test_formats(path):
    words = "bench", path, "-f", "copy", "--sizes", "10,2000", "--format"
    rows = list(csv.DictReader(lfpl(*words, "csv").out.splitlines()))
    assert [(row["size"], row["heap_bytes"]) for row in rows] == [("10", "320"), ("2000", "64000")]
    assert lfpl(*words, "github").out.startswith("|     n |")


def test_the_plot(path):
    assert lfpl("bench", path, "-f", "copy", "--sizes", "0,10,100", "--plot", "a.svg").code == 0
    words = {text.strip() for text in ElementTree.parse("a.svg").getroot().itertext()}
    assert {"copy", "time", "bound on extra cells", "a pure language would allocate"} <= words


def test_without_the_extras(path, monkeypatch):
    for name in "matplotlib", "highspy", "hypothesis":
        monkeypatch.setitem(sys.modules, name, None)
    code, out, err = lfpl("bench", path, "-f", "copy", "--sizes", "4", "--json")
    assert (code, column(json.loads(out), "pure_cells")) == (0, [4])
    assert "pip install highspy" in err
    code, _, err = lfpl("bench", path, "-f", "copy", "--plot", "a.svg")
    assert (code, Path("a.svg").exists()) == (2, False)
    assert "pip install matplotlib" in err


def test_progress_on_a_terminal():
    assert "vm at n = 20: 1 of 5 runs" in on_terminal("bench", SORT, "-f", "sort", "--sizes", "20")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--sizes", "ten"], "`--sizes` takes whole numbers"),
        (["--sizes", "-1"], "`--sizes` takes whole numbers"),
        (["--sizes", "5", "[1]"], "all are given"),
        (["--budget", "nan"], "`--budget` must be"),
        (["--repeat", "0"], "`--repeat` must be"),
        (["--format", "excel"], "invalid choice"),
        (["--json", "--format", "csv"], "just one"),
        (["--plot", "a.txt"], "writes .svg"),
        (["--plot", "missing/a.svg"], "there is no directory missing"),
        (["_", "_"], "takes 1 argument"),
    ],
)
def test_bad_usage(path, words, message):
    code, out, err = lfpl("bench", path, "-f", "copy", *words)
    assert (code, out) == (2, "")
    assert message in err
