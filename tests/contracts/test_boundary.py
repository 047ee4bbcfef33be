"""A call from outside is checked against the `requires`, exactly, by every kind of caller."""

import subprocess
from itertools import product

import numpy
import pytest

import lfpl
from lfpl import Data
from lfpl.checked import ENGINES
from tests.cli import command
from tests.native.building import SANITIZED, need, succeed
from tests.native.test_library import build

FAR = [-(2**63), -(2**32), -7, -1, 0, 1, 5, 2**24, 2**62 + 3, 2**63 - 1]
CONDITIONS = [
    "a + b > 0",
    "a * b == c",
    "a * b * c < -a || not (b - c)",
    "(a * b) / 7 >= c",
    "(a - b) % -1000 == -7 || a / -1 > c",
    "(a < b) + (c > 9223372036854775807) == 1",
]


def is_refused(program, name, *args, engine):
    try:
        program.call(name, *args, engine=engine)
    except lfpl.ArgumentError as error:
        assert error.diagnostic.code == "argument/requires"
        return True
    return False


def test_compiled_code_works_a_condition_out_as_python_does():
    source = "".join(
        f"f{at} : N, N, U64 -> N requires {text}\ndef f{at}(a, b, c) = 0\n"
        for at, text in enumerate(CONDITIONS)
    )
    program = lfpl.compile(source)
    for name in program.signatures:
        calls = list(product(FAR, FAR, [0, 5, 2**48, 2**63, 2**64 - 1]))
        exact = [is_refused(program, name, *args, engine="safe") for args in calls]
        assert exact == [is_refused(program, name, *args, engine="vm") for args in calls]
        assert len(set(exact)) == 2


SOURCE = """type Rose = rose(<>, Array(Rose))
type Box = box(items: L(N), most: U8) | crate(most: U8, items: L(N))
head : L(A) -> A requires len(l) > 0 total
def head(l) = match l with h :: _ => h
at : Bytes, N -> U8 requires 0 <= i && i < len(a) total
def at(a, i) = a[i]
fits : Box & Rose -> N requires len(fst(p).items) <= fst(p).most && size(snd(p)) == 3
def fits(p) = 1
clear : mut Array(F64), N -> () requires len(a) == n * n total
def clear(mut a, n) = { for i in 0..n { a[i * n + i] := 0.0 } }
"""
TWIG = Data("rose", [Data("rose", [])])


@pytest.mark.parametrize("engine", ENGINES)
def test_a_python_call(engine):
    program = lfpl.compile(SOURCE)
    assert program.call("head", [[1]], engine=engine) == [1]
    assert program.call("at", "é", 1, engine=engine) == 0xA9
    assert program.call("fits", (Data("crate", 1, [7]), TWIG), engine=engine) == 1
    assert is_refused(program, "fits", (Data("box", [7], 0), TWIG), engine=engine)
    assert is_refused(program, "fits", (Data("box", [], 0), Data("rose", [])), engine=engine)
    with pytest.raises(lfpl.ArgumentError, match=r"requires `len\(l\) > 0`, but has len\(l\) = 0"):
        program.call("head", [], engine=engine)
    ones = numpy.ones(4)
    assert is_refused(program, "clear", lfpl.mut(ones), 2 - 2**63, engine=engine)
    assert list(ones) == [1, 1, 1, 1]
    program.call("clear", lfpl.mut(ones), 2, engine=engine)
    assert list(ones) == [0, 1, 1, 0]


@pytest.mark.parametrize("verb", ["run", "bound", "trace -o a.html"])
def test_a_command(write, verb):
    name, *options = verb.split()
    code, out, err = command.lfpl(name, write(SOURCE), "-f", "head", "[]", *options)
    assert (code, out) == (2, "") and err.startswith("error[argument/requires]")


def test_an_expression_must_prove_it(write):
    code, _, err = command.lfpl("run", write(SOURCE), "-e", "head([]) + 1")
    assert code == 1 and "contract/requires" in err


def test_an_executable(write):
    need("gcc")
    assert command.lfpl("build", write(SOURCE), "-f", "at", "-o", "at")[0] == 0
    assert succeed("./at", '"ab"', "1") == "98\n"
    done = subprocess.run(["./at", '"ab"', "2"], capture_output=True, text=True)
    assert (
        done.returncode == 2 and "argument/requires" in done.stderr and "i < len(a)" in done.stderr
    )


CALLER = r"""
#include <assert.h>
#include "a.h"

int main(void) {
    static int64_t memory[1000];
    a_context *context = a_init(memory, sizeof memory, 1024);
    double cells[] = {1, 1, 1, 1};
    int64_t first;
    assert(a_head(context, a_L_N_nil(), &first) == A_WRONG_ARGUMENT && a_fault_line(context) == 3);
    assert(a_clear(context, cells, 4, INT64_MIN + 2) == A_WRONG_ARGUMENT && cells[0] == 1);
    assert(a_clear(context, cells, 4, 2) == A_OK && cells[3] == 0);
    return 0;
}
"""


def test_a_library(write):
    build(write(SOURCE), "-o", "a")
    with open("a.h") as header:
        assert "Requires len(a) == n * n" in header.read()
    succeed("gcc", "-std=c11", *SANITIZED.split(), write(CALLER, "main.c"), "a.c")
    assert succeed("./a.out") == ""
