"""Every byte of the output is written, or the command fails. Executables are held to the same."""

import json
import os
import resource
import select
import signal
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.cli.command import PROCESS
from tests.native.building import executable

SOURCE = "def main(n) = if n <= 0 then [] else cons(n, main(n - 1))\n"
COUNT = 50_000
RESULT = f"{list(range(COUNT, 0, -1))}\n".encode()
TOO_LARGE = b"error: can't write to standard output: file too large\n"


def framed(*messages):
    bodies = [json.dumps({"jsonrpc": "2.0", **message}).encode() for message in messages]
    return b"".join(b"Content-Length: %d\r\n\r\n%s" % (len(body), body) for body in bodies)


SESSION = framed(
    {"id": 1, "method": "initialize", "params": {"capabilities": {}}},
    {"id": 2, "method": "shutdown"},
    {"method": "exit"},
)


@pytest.fixture(params=["buffered", "unbuffered", "executable"])
def command(request, write, monkeypatch):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1" * (request.param == "unbuffered"))
    if request.param == "executable":
        return [executable(SOURCE), str(COUNT)]
    return [*PROCESS, "run", write(SOURCE), str(COUNT)]


def into_a_small_file(command, given=b""):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))

    # Python would cut its own cached bytecode short.
    env = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    with open("out", "wb") as out:
        done = subprocess.run(
            command, input=given, stdout=out, stderr=subprocess.PIPE, preexec_fn=limit, env=env
        )
    assert Path("out").stat().st_size == 10
    return done.returncode, done.stderr


@contextmanager
def held_up(command, blocking):
    """The process once it has filled a pipe, and the pipe's other end."""
    reader, writer = os.pipe()
    os.set_blocking(writer, blocking)
    with subprocess.Popen(command, stdout=writer) as running, open(reader, "rb") as pipe:
        while select.select([], [writer], [], 0)[1]:
            with pytest.raises(subprocess.TimeoutExpired):
                running.wait(0.01)
        os.close(writer)
        yield running, pipe


def test_a_file_that_fills_up(command):
    assert into_a_small_file(command) == (2, TOO_LARGE)


@pytest.mark.parametrize(
    ("words", "given"),
    [
        (["--help"], b""),
        (["check", "--json", "a.lfpl"], b""),
        (["fmt", "-"], SOURCE.encode()),
        (["repl", "a.lfpl"], b"main(9)\n"),
        (["lsp"], SESSION),
    ],
    ids=["help", "check", "fmt", "repl", "lsp"],
)
def test_no_command_takes_a_part_for_the_whole(write, monkeypatch, words, given):
    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    write(SOURCE)
    code, err = into_a_small_file([*PROCESS, *words], given)
    assert code == 2
    assert err.endswith(TOO_LARGE)


@pytest.mark.parametrize("blocking", [True, False])
def test_a_full_pipe_with_a_stop_and_a_continue(command, blocking):
    with held_up(command, blocking) as (running, pipe):
        running.send_signal(signal.SIGSTOP)
        os.waitid(os.P_PID, running.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
        running.send_signal(signal.SIGCONT)
        assert pipe.read() == RESULT
    assert running.returncode == 0


def test_a_closed_standard_output(command):
    done = subprocess.run(command, stderr=subprocess.PIPE, preexec_fn=lambda: os.close(1))
    assert done.returncode == 2
    assert done.stderr == b"error: can't write to standard output: bad file descriptor\n"
