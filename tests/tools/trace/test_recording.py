import json
import os
import re
import shlex
from itertools import pairwise
from pathlib import Path

import pytest

from tests.cli.command import ROOT, SORT, lfpl

LIBRARY = """
def onto(l, r) = match l with nil => r | cons(d, h, t) => onto(t, cons(d, h, r))
def append(l, m) = match l with nil => m | cons(d, h, t) => cons(d, h, append(t, m))
def drop(l) = match l with nil => 0 | cons(d, _, t) => dispose(d) + drop(t)
def spin(n) = spin(n + 1)
"""
EXAMPLES = sorted((ROOT / "examples").glob("*.lfpl"))


def recording_of(*words):
    code, _, err = lfpl("trace", *words, "-o", "t.html")
    assert code == 0, err
    return json.loads(
        re.search(r'id="recording">(.*?)</script>', Path("t.html").read_text("utf-8"))[1]
    )


@pytest.fixture
def path(write):
    return write(LIBRARY)


def test_the_steps_tell_the_story(path):
    recording = recording_of(path, "-f", "onto", "[7]", "[8]")
    lit = [
        [recording["source"][start:end] for start, end in step["spans"]]
        for step in recording["steps"]
    ]
    assert list(zip([step["text"] for step in recording["steps"]], lit, strict=True)) == [
        ("Start with `onto([7], [8])`.", ["onto"]),
        ("`[7]` matches `cons(d, h, t)`.", ["l", "cons(d, h, t)"]),
        ("Overwrite cell #0, which held `cons(7, nil)`, with `cons(7, #1)`.", ["cons(d, h, r)"]),
        ("Tail call `onto(nil, [7, 8])`, in this frame's place.", ["onto(t, cons(d, h, r))"]),
        ("`nil` matches `nil`.", ["l", "nil"]),
        ("`onto` returns `[7, 8]`.", ["r"]),
    ]


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_an_accepted_program_does_no_harm_and_no_cells_overlap(path, example):
    recording = recording_of(example, "--unchecked")
    assert (recording["harm"], recording["differs"]) == (None, False)
    places = sorted((row, column) for column, row in recording["places"].values())
    assert len(places) == len({each["address"] for each in recording["contents"]}) > 0
    assert all(a[0] < b[0] or b[1] - a[1] >= 1 for a, b in pairwise(places))


def test_a_list_is_a_row_and_a_tree_hangs(path):
    assert recording_of(path, "-f", "drop", "[1, 2]")["places"] == {"0": [0, 0], "1": [1, 0]}
    tree = recording_of(path, "-e", "node(new(), 0, leaf(new(), 1), leaf(new(), 2))")
    assert tree["places"] == {"0": [0.5, 0], "1": [0, 1], "2": [1, 1]}


@pytest.mark.parametrize(
    ("body", "harmful", "expected", "outcome"),
    [
        ("onto(l, nil) ** l", "Overwrite cell #0", "[2, 1] ** [1, 2]", "[2, 1] ** [1]"),
        ("append(l, l)", "Overwrite cell #1", "[1, 2, 1, 2]", "a cyclic list"),
        ("drop(l) + drop(l)", "Free cell #0", "0", "a value with a freed cell"),
    ],
)
def test_a_rejected_program_goes_wrong(write, body, harmful, expected, outcome):
    path = write(f"def f(l) = {body}{LIBRARY}")
    assert lfpl("trace", path, "-f", "f", "[1, 2]", "-o", "t.html").code == 1
    assert not Path("t.html").exists()
    recording = recording_of(path, "-f", "f", "[1, 2]", "--unchecked")
    assert recording["steps"][recording["harm"]["step"]]["text"].startswith(harmful)
    assert (recording["expected"], recording["outcome"], recording["differs"]) == (
        expected,
        outcome,
        True,
    )


@pytest.mark.parametrize("words", [["check"], ["run", "-e", "let l = [4] in append(l, l)"]])
def test_a_counterexample_offers_the_command(write, words):
    path = write(LIBRARY + "def f(l) = append(l, l)" * (words == ["check"]), "it's.lfpl")
    [command] = re.findall(r"(?m)^    lfpl trace (.*) -o trace.html$", lfpl(*words, path).err)
    assert recording_of(*shlex.split(command))["outcome"] == "a cyclic list"


def test_a_fault_is_the_last_step(path):
    assert (
        recording_of(path, "-e", "1 / 0")["steps"][-1]["text"] == "The run stops: division by zero."
    )


def test_an_endless_run_is_cut(path):
    recording = recording_of(path, "-f", "spin", "0", "--steps", "50")
    assert (len(recording["steps"]), recording["outcome"]) == (1 + 50, None)
    assert "cut at its limit of 50 steps, and the run has more than" in recording["notices"][0]


def test_a_large_run_keeps_its_result(path):
    recording = recording_of(path, "-f", "drop", str(list(range(4000))))
    assert (recording["outcome"], len(recording["places"])) == ("0", 500)
    assert recording["notices"][1] == "Only the first 500 of the run's 4,000 cells are drawn."


@pytest.mark.parametrize(
    ("output", "why"),
    [("a.lfpl", "it is this command's input"), (".", "it is a directory"), ("x/t", "no directory")],
)
def test_a_bad_output(path, output, why):
    code, _, err = lfpl("trace", path, "-e", "1", "-o", output)
    assert code == 2
    assert why in err
    assert Path(path).read_text() == LIBRARY


def test_a_failed_write_keeps_the_old_page(write, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    page = write("old", "t.html")
    monkeypatch.setattr(os, "fsync", full)
    code, _, err = lfpl("trace", SORT, "-o", page)
    assert (code, err) == (2, "error: can't write t.html: no space left on device\n")
    assert (os.listdir(), Path(page).read_text()) == ([page], "old")
