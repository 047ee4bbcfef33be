"""Exactly what a user sees.

A snapshot is a program, a line `$ lfpl ...` that calls it a.lfpl, and then all that is printed.
To add one, write the first two parts and run `make snapshots`.
"""

import os
import shlex
from pathlib import Path

import pytest

from tests.cli.command import lfpl

SNAPSHOTS = sorted((Path(__file__).parent / "snapshots").glob("*.txt"))


@pytest.mark.parametrize("path", SNAPSHOTS, ids=lambda path: path.stem)
def test_snapshot(write, path):
    source, _, rest = path.read_text(encoding="utf-8").partition("\n$ lfpl ")
    command, _, wanted = rest.partition("\n")
    write(source)
    code, out, err = lfpl(*shlex.split(command))
    printed = f"{out}{err}[exit code {code}]\n"
    if os.environ.get("UPDATE_SNAPSHOTS"):
        path.write_text(f"{source}\n$ lfpl {command}\n{printed}", encoding="utf-8")
    else:
        assert printed == wanted, "if the change is for the better, run `make snapshots`"
