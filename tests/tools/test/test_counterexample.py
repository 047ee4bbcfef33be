import json
import os
import shlex
import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest

from lfpl.checked import check
from lfpl.diagnostics.source import Source
from lfpl.reference.evaluator import Evaluator
from lfpl.tools.test import counterexample
from lfpl.tools.test.counterexample import add_counterexamples
from tests.cli.command import SORT, lfpl, process

LIBRARY = """
def total(l) = match l with nil => 0 | cons(_, h, t) => h + total(t)
def size(l) = match l with nil => 0 | cons(_, _, t) => 1 + size(t)
def bump(l) = match l with nil => nil | cons(d, h, t) => cons(d, h + 1, bump(t))
def append(l, m) = match l with nil => m | cons(d, h, t) => cons(d, h, append(t, m))
def flip(l) = match l with cons(d, a, cons(e, b, t)) => cons(d, b, cons(e, a, t)) | _ => l
"""


def errors(source):
    checked = check(Source("a.lfpl", source + LIBRARY))
    assert {error.family for error in checked.diagnostics} == {"aspect"}
    add_counterexamples(checked)
    return checked.diagnostics


def summary(error):
    found = error.counterexample
    return found and f"{found.function}({', '.join(found.args)}): {found.safe} / {found.in_place}"


CASES = {
    "smallest": ("def f(l) = (bump(l), l)", "f([1]): ([2], [1]) / ([2], [2])"),
    "a cycle": ("def f(l) = append(l, l)", "f([1]): [1, 1] / a cyclic list"),
    "distinct integers": (
        "def f(l) = (flip(l), l)",
        "f([1, 2]): ([2, 1], [1, 2]) / ([2, 1], [2, 1])",
    ),
    "a constant": (
        "def f(n, l) = if n == 86400 then total(bump(l)) + total(l) else 0",
        "f(86400, [1]): 3 / 4",
    ),
    "a long list": (
        "def f(l) = if size(l) > 9 then total(bump(l)) - total(l) else 0",
        "f([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]): 10 / 0",
    ),
    "a datatype": (
        "type E = num(N) | neg(<>, E) | add(<>, E, E)\n"
        "def turn(e) =\n"
        "  match e with add(d, num(a), neg(c, b)) => add(d, neg(c, b), num(a)) | _ => e\n"
        "def f(e) = match (turn(e), e) with (_, add(_, num(_), _)) => 1 | _ => 0",
        "f(add(num(1), neg(num(2)))): 1 / 0",
    ),
    "generic": (
        "f : A, A -> L(A) ** L(N) allocates\n"
        "def f(x, y) = let l = [x] and m = [y] in let r = append(l, m) in l ** nil",
        "f(1, 2): [1] ** [] / [1, 2] ** []",
    ),
    "only in a caller": (
        "twin : L(N) -> L(N) ** L(N)\ndef twin(l) = l ** l\n"
        "def near(l) = twin(l)\n"
        "def far(l) = let a ** b = near(l) in bump(a) ** b",
        "far([1]): [2] ** [1] / [2] ** [2]",
    ),
    "only after a long run": (
        "def wait(n) = if n == 0 then 0 else wait(n - 1)\n"
        "def main() = let l = [wait(3000)] in (bump(l), l)",
        "main(): ([1], [0]) / ([1], [1])",
    ),
    "a later use": (
        "def f(l) = let r = bump(l) in if 0 then total(l) else 1 + total(l)",
        "f([1]): 2 / 3",
    ),
    "a fault in place": (
        "def f(l) = let r = bump(l) in 0 / (total(r) - total(l))",
        "f([1]): 0 / division by zero",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_smallest_arguments_are_found(case):
    source, wanted = CASES[case]
    assert summary(errors(source)[0]) == wanted


def test_a_generic_function_is_tried_at_a_type_with_cells():
    lists = mock.Mock(wraps=counterexample.Trial)
    with mock.patch.object(counterexample, "Trial", lists):
        errors("f : A -> A ** A\ndef f(x) = x ** x")
    assert {str(call.args[1][0]) for call in lists.call_args_list} == {"N", "L(N)"}


@pytest.mark.parametrize(
    "source",
    [
        "def f(l) = size(bump(l)) + size(l)",
        "def f(l) = let r = bump(l) in f(l)",
        "type S = s(<>, S)\ndef f(x, l) = match x with s(_, _) => (bump(l), l)",
    ],
    ids=["harmless", "endless", "no values"],
)
def test_nothing_found(source):
    (error,) = errors(source)
    assert (error.searched, error.counterexample) == (True, None)


def test_each_error_gets_arguments_that_reach_it():
    found = errors(
        "def harmless(l) = size(bump(l)) + size(l)\n"
        "def f(n, l) =\n"
        "  if n == 5 then total(bump(l)) + total(l)\n"
        "  else if n == 7 then total(append(l, l)) else 0\n"
    )
    arguments = [error.counterexample and error.counterexample.args for error in found]
    assert arguments == [None, ["5", "[1]"], ["7", "[1]"]]


EAT = """
eat : L(N)^1 -> N
def eat(l) = match l with [] => 0 | cons(h, t) => h + eat(t)
def both(a, b) = if 1 then (a, b) else (a, a)
twin : A -> A ** A where heapfree(A)
def twin(x) = x ** x
def spoil(p) = let a ** b = p in total(bump(a)) + total(b)
"""
# For each kind of error: `bad(l)`, which it spoils, and what that needs.
SPOILERS = {
    "use-after-destroy": "def bad(l) = eat(l) + total(l)",
    "use-after-destroy of a cell": "def bad(l) = match l with nil => 0 | cons(d, h, t) =>\n"
    "total(cons(d, h + 1, nil)) + total(l)",
    "use-after-destroy by dispose": "def bad(l) = match l with nil => 0 | cons(d, h, t) =>\n"
    "dispose(d) + total(l)",
    "use-after-destroy with one behind it": "def bad(l) = eat(l) + eat(l) + total(l)",
    "overlapping-arguments": "def bad(l) = total(append(l, l))",
    "tangled-argument": "def bad(l) = spoil(l ** l)",
    "tangled-result": "two : L(N) -> L(N) ** L(N)\ndef two(l) = l ** l\ndef bad(l) = spoil(two(l))",
    "declared-too-high": "up : L(N)^3 -> N\ndef up(l) = eat(l)\ndef bad(l) = up(l) + total(l)",
    "not-heap-free": "def bad(l) = spoil(twin(l))",
}


@pytest.mark.parametrize("kind", SPOILERS)
@pytest.mark.parametrize("call", ["bad(fst(ok([1], [2])))", "total(snd(ok([1], [2]))) + bad([3])"])
@pytest.mark.long
def test_a_harmless_error_is_not_blamed_for_another(kind, call):
    harmless, real = errors(
        "def ok(a, b) = let (p, q) = both(a, b) in (bump(p), bump(q))\n"
        f"{SPOILERS[kind]}\ndef main() = {call}{EAT}"
    )
    assert (harmless.function, harmless.searched, summary(harmless)) == ("ok", True, None)
    assert real.code == f"aspect/{kind.split()[0]}"
    assert real.counterexample


@pytest.mark.parametrize("kind", [kind for kind in SPOILERS if "behind" not in kind])
def test_errors_that_strike_only_together_each_get_the_call(kind):
    """`bad` is spoilt alone, but `f` can't avoid it."""
    own, other = errors(f"def f(l) = bad([5]) + total(bump(l)) + total(l)\n{SPOILERS[kind]}{EAT}")
    assert (own.counterexample.function, own.counterexample.args) == ("f", ["[1]"])
    assert other.counterexample.function == "bad"


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("def f(l, m) = size(bump(l)) + size(l) + eat(m) + total(m)", [False, True]),
        # The caller's error does its harm through the harmless one's place.
        (
            "def f(l) = size(bump(l)) + size(l)\ndef g(l) = f(l) + total(l)",
            [False, True],
        ),
        ("def f(l) = eat(l) + total(l)\ndef g(l) = let n = f(l) in n + 0 * size(l)", [True, False]),
    ],
    ids=["in one function", "in the callee", "in the caller"],
)
def test_only_the_error_that_does_the_harm_gets_one(source, found):
    assert [bool(error.counterexample) for error in errors(source + EAT)] == found


def test_a_call_that_shows_one_error_is_preferred():
    found = errors("def f(l, m) = (total(bump(l)) + total(l), eat(m) + total(m))" + EAT)
    assert list(map(summary, found)) == [
        "f([1], []): (3, 0) / (4, 0)",
        "f([], [1]): (0, 2) / a value with a freed cell",
    ]


def test_the_effort_is_bounded_however_many_errors_there_are():
    steps = []

    class Counting(Evaluator):
        def run(self, *call):
            before = self.meter.steps_left
            try:
                return super().run(*call)
            finally:
                steps.append(before - self.meter.steps_left)

    source = "".join(f"def f{n}(l) = let r = bump(l) in f{n}(l)\n" for n in range(300))
    with mock.patch.object(counterexample, "Evaluator", Counting):
        found = errors(source)
    assert counterexample.TOTAL_STEPS / 2 < sum(steps) < counterexample.TOTAL_STEPS * 1.5
    assert (found[0].searched, found[-1].searched) == (True, False)


@pytest.mark.parametrize(
    ("source", "words", "results"),
    [
        ("def f'(n, l) = if n < 0 then (bump(l), l) else (l, l)", [], ["([2], [1])", "([2], [2])"]),
        ("", ["-e", "let l' = [4] in (bump(l'), l')"], ["([5], [4])", "([5], [5])"]),
    ],
)
def test_the_commands_work_in_a_shell(write, source, words, results):
    path = write(source + LIBRARY, "it's $HOME; a.lfpl")
    lines = lfpl("run", path, *words).err.splitlines()
    commands = [line for line in lines if line.startswith("    lfpl run ")]
    env = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = [subprocess.check_output(each, shell=True, text=True, env=env) for each in commands]
    assert [each.strip() for each in printed] == results
    assert shlex.split(commands[0])[2] == path


@pytest.mark.parametrize("command", [["run"], ["check"], ["test"], ["dump", "ir"]])
def test_every_command_shows_it(write, command):
    code, _, err = lfpl(*command, write("def f(l) = append(l, l)" + LIBRARY))
    assert code == 1
    assert "\ncounterexample: f([1])\n" in err


def test_json_is_the_same_in_every_process(write):
    path = write(CASES["a datatype"][0] + LIBRARY)
    (out,) = {process("check", "--json", path, env={"PYTHONHASHSEED": n}).out for n in "123"}
    assert json.loads(out)["diagnostics"][0]["counterexample"] == {
        "function": "f",
        "args": ["add(num(1), neg(num(2)))"],
        "safe": "1",
        "in_place": "0",
    }


def test_an_accepted_program_is_not_searched():
    with mock.patch.object(counterexample, "add_counterexamples") as search:
        assert lfpl("check", SORT).code == 0
    search.assert_not_called()
