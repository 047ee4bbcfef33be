"""Files behave as a Unix user expects, on real ones."""

import os
import random
import select
import signal
import subprocess
import time
from pathlib import Path

import pytest

from lfpl.checked import ENGINES
from tests.cli.command import PROCESS
from tests.native.building import executable, need, scratch, succeed

SOURCE = """
import std.array
import std.io
import std.result (Result)

def tell(step, outcome) = {
  let out = io.stderr();
  match outcome with
  | ok(_) => ()
  | error(failure) => {
    for text in [step, ": ", io.describe(failure), "\\n"] { let _ = io.write(out, text) }
  };
  let _ = io.close(out)
}

def pour(source, target, size) = {
  let buffer = array.make(size, 0);
  while true {
    let got = io.read(source, mut buffer);
    tell("read", got);
    let n = match got with ok(n) => n | error(_) => 0;
    if n == 0 then break;
    let done = io.write(target, buffer[..n]);
    tell("write", done);
    if done != ok(()) then break
  }
  if size == 13 then abort("unlucky");
  tell("close", io.close(target));
  tell("close", io.close(source))
}

def open(name, mode) =
  if name != "-" then io.open(name, mode)
  else ok(if mode == io.reading then io.stdin() else io.stdout())

def main(from, to, size) = {
  while size == 0 { io.print(from) }
  match open(from, io.reading) with
  | error(failure) => tell("open", error(failure))
  | ok(source) =>
    match open(to, if size == 5 then io.appending else io.writing) with
    | ok(target) => pour(source, target, size)
    | error(failure) => { tell("open", error(failure)); tell("close", io.close(source)) }
}
"""
# Cuts short or interrupts the calls on all but the standard three, and fails a close on request.
UNRELIABLE = r"""
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static int is_named(int descriptor, const char *ending) {
    char link[64], name[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return readlink(link, name, sizeof name - 1) > 0 && strstr(name, ending);
}
static long unreliably(long call, int descriptor, const void *bytes, size_t count) {
    static int calls[2];
    if (!is_named(descriptor, ".data"))
        return syscall(call, descriptor, bytes, count);
    if (calls[call == SYS_read]++ % 3 == 0)
        return errno = EINTR, -1;
    return syscall(call, descriptor, bytes, count > 999 ? 999 : count);
}
ssize_t read(int d, void *bytes, size_t n) { return unreliably(SYS_read, d, bytes, n); }
ssize_t write(int d, const void *bytes, size_t n) { return unreliably(SYS_write, d, bytes, n); }
int close(int descriptor) {
    int fails = is_named(descriptor, "unclosable");
    int answer = (int)syscall(SYS_close, descriptor);
    return fails ? (errno = EIO, -1) : answer;
}
"""
DATA = random.Random(0).randbytes(200_000)


@pytest.fixture(scope="module")
def unreliable():
    folder = scratch()
    (folder / "unreliable.c").write_text(UNRELIABLE)
    succeed("gcc", "-shared", "-fPIC", "unreliable.c", "-o", "unreliable.so", cwd=folder)
    checks = "verify_asan_link_order=0"
    return os.environ | {"LD_PRELOAD": str(folder / "unreliable.so"), "ASAN_OPTIONS": checks}


def marked(name):
    marks = [pytest.mark.xdist_group(f"files on {name}")]
    return pytest.param(name, marks=marks + [pytest.mark.long] * (name in ("native", "heap")))


@pytest.fixture(params=[marked(each) for each in ("executable", *ENGINES) if each != "safe"])
def start(request, write):
    """Starts the program on its arguments."""
    if request.param in ("executable", "native"):
        need("gcc")
    if request.param == "executable":
        command = [executable(SOURCE)]
    else:
        command = [*PROCESS, "run", write(SOURCE), "--engine", request.param]
    write(DATA if request.param != "heap" else DATA[:70_000], "in.data")
    piped = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)

    def start(source, target, size=4096, **settings):
        arguments = f'"{source}"', f'"{target}"', str(size)
        return subprocess.Popen([*command, *arguments], **piped | settings)

    return start


def finish(process, given=None):
    out, err = process.communicate(given, timeout=120)
    return process.returncode, out, err.decode()


def test_short_and_interrupted_calls_lose_nothing(start, unreliable):
    assert finish(start("in.data", "out.data", 70_000, env=unreliable)) == (0, b"", "")
    assert Path("out.data").read_bytes() == Path("in.data").read_bytes()


def test_a_failure_at_close_is_given(start, unreliable):
    done = finish(start("-", "unclosable", env=unreliable), b"text")
    assert done == (0, b"", "close: Input/output error\n")


def test_descriptors_that_do_not_block_are_waited_for(start):
    (its_input, ours_to_write), (ours_to_read, its_output) = os.pipe(), os.pipe()
    for each in its_input, its_output:
        os.set_blocking(each, False)
    process = start("-", "-", stdin=its_input, stdout=its_output)
    os.close(its_input)
    # Once this has come back, it is waiting for input.
    os.write(ours_to_write, b"first")
    assert os.read(ours_to_read, 5) == b"first"
    filled = 0
    while select.select([], [its_output], [], 0)[1]:
        filled += os.write(its_output, bytes(4096))
    os.write(ours_to_write, b"last")
    for each in its_output, ours_to_write:
        os.close(each)
    time.sleep(0.2)
    with open(ours_to_read, "rb") as output:
        assert output.read() == bytes(filled) + b"last"
    assert finish(process) == (0, None, "")


def test_a_closed_pipe_is_a_failure_of_write_and_a_fault_of_print(start):
    reader, writer = os.pipe()
    os.close(reader)
    told = "write: Broken pipe\nclose: Broken pipe\n"
    assert finish(start("in.data", "-", stdout=writer)) == (0, None, told)
    code, _, err = finish(start("y" * 100, "-", 0, stdout=writer))
    os.close(writer)
    assert code == 3 and err.startswith("error[run/output]") and "Broken pipe" in err


def test_a_full_disk_is_known_at_the_close(start):
    assert finish(start("-", "/dev/full"), b"text") == (0, b"", "close: No space left on device\n")


@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [(".", "-", "Is a directory"), ("-", "out\\0put", "Invalid argument")],
)
def test_what_can_not_be_opened(start, source, target, cause):
    assert finish(start(source, target)) == (0, b"", f"open: {cause}\n")
    assert not Path("out").exists()


def test_appending_keeps_what_is_there(start, write):
    assert finish(start("-", write("one ", "log"), 5), b"two three") == (0, b"", "")
    assert Path("log").read_text() == "one two three"


def test_what_was_written_before_a_fault_is_flushed(start):
    code, _, err = finish(start("-", "out", 13), b"kept")
    assert (code, Path("out").read_text()) == (3, "kept") and "unlucky" in err


def test_ctrl_c_stops_a_run_that_waits_for_input(start):
    with start("-", "-") as process:
        os.write(process.stdin.fileno(), b"prompt")
        assert process.stdout.read(6) == b"prompt"
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == -signal.SIGINT
