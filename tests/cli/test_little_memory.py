"""Under a limit of the system's, a run that fits succeeds, and one that doesn't exits with 3."""

import resource
import subprocess
import sys

import pytest

from tests.cli.command import PROCESS
from tests.native.building import STRICT, executable, run, succeed

SOURCE = """
def upto(n) = if n <= 0 then [] else cons(n, upto(n - 1))
def length(l, n) = match l with [] => n | cons(_, t) => length(t, n + 1)
def sum(l) = match l with [] => 0 | cons(h, t) => h + sum(t)
def forever(n) = 1 + forever(n) / 2
def main(which, n) =
  if which == 0 then length(upto(n), 0) else if which == 1 then sum(upto(n)) else forever(n)
"""
PLAIN = f"-O1 {STRICT}"
MIB = 1 << 20
# What musl does where pointers have 32 bits, but at a size that a quick test can exceed.
REFUSAL = """
#include <errno.h>
#include <pthread.h>
int __real_pthread_attr_setstack(pthread_attr_t *attributes, void *start, size_t size);
int __wrap_pthread_attr_setstack(pthread_attr_t *attributes, void *start, size_t size) {
    return size > 4 << 20 ? EINVAL : __real_pthread_attr_setstack(attributes, start, size);
}
"""


def limited(kind, mebibytes, *command):
    return run(*command, preexec_fn=lambda: resource.setrlimit(kind, (mebibytes * MIB,) * 2))


@pytest.fixture(params=["vm", "native", "executable"])
def command(request, write):
    if request.param == "executable":
        return [executable(SOURCE, flags=PLAIN)]
    return [*PROCESS, "run", write(SOURCE), "--engine", request.param]


def test_an_unused_stack_takes_none_of_the_limit_on_data(command):
    assert limited(resource.RLIMIT_DATA, 1075, *command, 0, 5_000_000) == (0, "5000000\n", "")


def test_the_limit_on_data_still_stops_a_stack(command):
    found = limited(resource.RLIMIT_DATA, 128, *command, 2, 0)
    assert (found.code, found.err.partition("]")[0]) == (3, "error[run/out-of-memory")


def test_a_result_has_the_room_that_the_native_heap_left_unused(write):
    words = "run", write(SOURCE), "-f", "upto", 1_000_000, "--engine", "native"
    found = limited(resource.RLIMIT_DATA, 200, *PROCESS, *words)
    assert (found.code, found.out[-6:]) == (0, "2, 1]\n")


def test_a_thread_library_that_refuses_a_large_stack(write, monkeypatch):
    monkeypatch.setenv("CFLAGS", f"-O0 {write(REFUSAL, 'r.c')} -Wl,--wrap=pthread_attr_setstack")
    succeed(*PROCESS, "build", write(SOURCE), "-o", "out")
    assert succeed("./out", 1, 1_000_000) == "500000500000\n"
    assert run("./out", 2, 0, "--stack", "8M").err.startswith("error[run/stack-limit]")


@pytest.mark.parametrize("mebibytes", [60, 80, 100, 120, 160])
def test_the_solver_fits_or_says_that_it_does_not(write, monkeypatch, mebibytes):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "8")
    words = "run", write(SOURCE), "-f", "upto", 2, "--heap", "auto"
    found = limited(resource.RLIMIT_AS, mebibytes, *PROCESS, *words)
    if found.code:
        assert found.code == 3
        assert found.err.startswith("error")
        assert "memory" in found.err.splitlines()[0]
    else:
        assert found == (0, "[2, 1]\n", "")


def test_the_solver_starts_no_thread(write):
    script = "import os, lfpl.cli; lfpl.cli.main(); print(len(os.listdir('/proc/self/task')))"
    words = "run", write(SOURCE), "-f", "upto", 2, "--heap", "auto"
    assert limited(resource.RLIMIT_AS, 1000, sys.executable, "-c", script, *words).out == (
        "[2, 1]\n1\n"
    )


CALL = "lfpl.load('a.lfpl').call('upto', 2, heap='auto')"


def test_a_python_caller_outlives_a_solver_that_does_not_fit(write):
    write(SOURCE)
    script = f"import lfpl\ntry: {CALL}\nexcept lfpl.Error as error: print(error)"
    found = limited(resource.RLIMIT_AS, 80, sys.executable, "-c", script)
    assert (found.code, found.err) == (0, "")
    assert "too little memory for the solver" in found.out


def test_a_python_caller_may_have_given_the_solver_threads(write):
    write(SOURCE)
    script = (
        "import highspy, lfpl; h = highspy.Highs(); h.setOptionValue('output_flag', False); "
        f"h.setOptionValue('threads', 2); h.addVar(0, 1); h.run(); print({CALL})"
    )
    assert subprocess.check_output([sys.executable, "-c", script]) == b"[2, 1]\n"
