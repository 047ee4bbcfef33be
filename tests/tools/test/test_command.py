import os
from unittest import mock

import pytest

from lfpl.checked import ENGINES
from lfpl.record import replace
from lfpl.tools.test import engines
from tests.cli.command import SORT, lfpl, on_terminal, process

FUNCTIONS = """
def pair(n) = [n] ** n
def spin(n) = spin(n)
def climb(n) = 1 + climb(n)
def count(n) = if n == 0 then 7 else count(n - 1)
"""


def example(write, comments):
    return lfpl("test", write(comments + FUNCTIONS), "--examples", 0)


def test_a_good_file():
    assert lfpl("test", SORT, "--examples", 20) == (
        0,
        f"{SORT}\n"
        "  passed   line 10: sort([2, 3, 1, 2])\n"
        "  passed   insert: 20 inputs\n"
        "  passed   sort: 20 inputs\n"
        "  passed   main: 1 input\n"
        "4 passed, 0 failed, 0 skipped\n",
        "",
    )


@pytest.mark.parametrize(
    "comments",
    [
        "-- >>> pair(1)\n-- [1] ** 1",
        "  --   >>>pair(1)\n  --[ 1, ]⊗1  ",
        "-- >>> 1 / 0\n-- error[run/division-by-zero]",
        "-- >>> count(5000000)\n-- 7",
        "(* -- >>> 1\n-- 2 *)\n-- >>> 1\n-- 1\n-- and so on",
    ],
)
def test_an_example_passes(write, comments):
    code, out, _ = example(write, comments)
    assert (code, out.splitlines()[-1]) == (0, "1 passed, 0 failed, 0 skipped")


@pytest.mark.parametrize(
    ("comments", "details"),
    [
        ("-- >>> pair(1)\n-- [1] ** 2", ["expected [1] ** 2", "got [1] ** 1 on safe, heap, vm"]),
        ("-- >>> pair(1)\n-- ([1], 1)", ["expected ([1], 1)", "got [1] ** 1 on safe, heap, vm"]),
        ("-- >>> count(5000000)\n-- 8", ["expected 8", "got 7 on vm"]),
        ("-- >>> 1 / 0\n-- 0", ["expected 0", "got error[run/division-by-zero] on safe, heap, vm"]),
        (
            "-- >>> 1\n\n-- 1",
            ["the comment on the next line should hold the result", "got 1 on safe, heap, vm"],
        ),
    ],
)
def test_an_example_fails(write, comments, details):
    code, out, _ = example(write, comments)
    _, heading, *lines, total = out.splitlines()
    assert (code, total) == (1, "0 passed, 1 failed, 0 skipped")
    assert heading.startswith("  failed   line 1: ")
    assert [line.strip() for line in lines] == details


def test_an_error_in_an_example_has_its_place_and_stops_no_other(write):
    code, out, err = example(write, "\n-- >>> piar(1)\n-- 1\n-- >>> 2\n-- 2")
    assert (code, out.splitlines()[-1]) == (1, "1 passed, 1 failed, 0 skipped")
    assert "--> a.lfpl:2:8" in err


@pytest.mark.parametrize("call", ["spin(0)", "climb(0)"])
@pytest.mark.long
def test_an_endless_example_is_skipped(write, call):
    with mock.patch.object(engines, "SECONDS", 0.3):
        code, out, _ = example(write, f"-- >>> {call}\n-- 0")
    assert (code, out.splitlines()[1]) == (0, f"  skipped  line 1: {call}: the run is too long")


def test_functions_that_cannot_be_run_are_skipped(write):
    path = write("def spin(n) = spin(n)\ntype S = s(<>, S)\ndef f(x) = match x with s(_, _) => 0")
    assert lfpl("test", path, "--examples", 5).out.splitlines()[1:] == [
        "  skipped  spin: every run is too long",
        "  skipped  f: its parameters have no small values",
        "0 passed, 0 failed, 2 skipped",
    ]


def test_a_difference_is_found_and_shrunk(write):
    def faulty(*entry):
        def run(values, budget):
            done = ENGINES["safe"](*entry)(values, budget)
            return replace(done, value=done.value[:2])

        return run

    with mock.patch.dict(ENGINES, vm=faulty):
        code, out, _ = lfpl("test", write("same : L(N) -> L(N)\ndef same(l) = l"))
    assert code == 1
    assert [line.strip() for line in out.splitlines()[1:-1]] == [
        "failed   same([0, 0, 0]): the engines differ",
        "got [0, 0, 0] on safe, heap",
        "got [0, 0] on vm",
        "this is a fault in lfpl, not in the program; to see it again:",
        "lfpl run a.lfpl -f same '[0, 0, 0]' --engine safe",
        "lfpl run a.lfpl -f same '[0, 0, 0]' --engine vm",
    ]


def test_the_seed_decides_the_inputs(write):
    def inputs(seed):
        with mock.patch.object(engines.safe, "run", wraps=engines.safe.run) as run:
            assert lfpl("test", "a.lfpl", "--seed", seed, "--examples", 30).code == 0
        return [call.args[2] for call in run.call_args_list]

    write("def same(x) = x")
    assert inputs(1) == inputs(1) != inputs(2)
    assert {type(value) for (value,) in inputs(1)} == {int, list}


def test_without_hypothesis():
    with mock.patch("lfpl.cli.test.find_spec", return_value=None):
        code, out, err = lfpl("test", SORT)
        assert lfpl("test", SORT, "--examples", 0) == (0, out, "")
    assert (code, out.splitlines()[-1]) == (2, "1 passed, 0 failed, 0 skipped")
    assert "`pip install hypothesis`" in err


def test_nothing_is_written_and_progress_is_only_for_a_terminal(write):
    path = write("def f(n) = n")
    assert process("test", path).err == ""
    assert "\r\x1b[K  running  f: input 2" in on_terminal("test", path)
    assert os.listdir() == [path]
