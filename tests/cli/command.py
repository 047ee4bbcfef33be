"""Runs the `lfpl` command for tests: in this process for speed, or else in its own."""

import io
import os
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from lfpl.cli import dispatch

ROOT = Path(__file__).parents[2]
SORT = ROOT / "examples" / "sort.lfpl"
PROCESS = [sys.executable, "-m", "lfpl"]


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


def lfpl(*words, stdin=b""):
    out, err = io.StringIO(), io.StringIO()
    given = io.TextIOWrapper(io.BytesIO(stdin))
    with redirect_stdout(out), redirect_stderr(err), mock.patch.object(sys, "stdin", given):
        code = dispatch([str(word) for word in words])
    return Outcome(code, out.getvalue(), err.getvalue())


def process(*words, env=None, **settings):
    done = subprocess.run(
        [*PROCESS, *map(str, words)],
        encoding="utf-8",
        errors="replace",
        timeout=120,
        env=os.environ | (env or {}),
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | settings,
    )
    return Outcome(done.returncode, done.stdout, done.stderr)


def on_terminal(*words, env=None):
    """What a terminal receives on both streams."""
    import pty

    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "NO_COLOR": ""} | (env or {})
    command = [*PROCESS, *map(str, words)]
    received = b""
    with subprocess.Popen(command, stdout=theirs, stderr=theirs, env=environment):
        os.close(theirs)
        try:
            while chunk := os.read(ours, 4096):
                received += chunk
        except OSError:
            pass  # How Linux says that the other end has closed.
    os.close(ours)
    return received.decode()
