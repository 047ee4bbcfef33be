"""Input on a non-blocking pipe is read to its end, however its writer pauses."""

import os
import select
import subprocess
import time

import pytest

from tests.cli.command import PROCESS, SORT
from tests.native.building import executable


def fed_in_pieces(command, pieces):
    """The exit code and the output. Each piece is written once the one before has been taken."""
    theirs, ours = os.pipe()
    os.set_blocking(theirs, False)
    with subprocess.Popen(command, stdin=theirs, stdout=subprocess.PIPE, text=True) as process:
        for piece in pieces:
            os.write(ours, piece.encode())
            while select.select([theirs], [], [], 0)[0] and process.poll() is None:
                time.sleep(0.005)
            time.sleep(0.05)
        os.close(ours)
        out = process.stdout.read()
    assert not os.get_blocking(theirs)
    os.close(theirs)
    return process.returncode, out


@pytest.mark.parametrize(
    ("words", "pieces", "out"),
    [
        (["run", SORT, "-f", "sort", "-"], ["3 1", "0 2\n"], "[2, 3, 10]\n"),
        (["fmt", "-"], ["def f() = 1", "0+2\n"], "def f() = 10 + 2\n"),
        (["repl"], ["1", "0 + 2\n", "4\n"], "12\n4\n"),
    ],
    ids=["run", "fmt", "repl"],
)
def test_commands(words, pieces, out):
    assert fed_in_pieces([*PROCESS, *words], pieces) == (0, out)


def test_an_executable():
    program = executable(SORT.read_text(encoding="utf-8"), "sort")
    assert fed_in_pieces([program, "-"], ["", "3 1", "0 2\n"]) == (0, "[2, 3, 10]\n")
