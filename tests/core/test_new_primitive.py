"""The worked example of CONTRIBUTING.md, applied to a copy of the package."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from lfpl.checked import ENGINES

ROOT = Path(__file__).parents[2]
PROGRAM = """
def f(n) = abs(n) + abs(-2)
def upto(n) = if n <= 0 then [] else cons(abs(n), upto(n - 1))
"""
pytestmark = pytest.mark.xdist_group("new primitive")


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    home = tmp_path_factory.mktemp("extended")
    shutil.copytree(ROOT / "lfpl", home / "lfpl", ignore=shutil.ignore_patterns("_core.*so"))
    changes = re.findall(r"```diff (\S+)\n (.*\n)((?:\+.*\n)+)```", guide())
    assert len(changes) == guide().count("```diff")
    for name, context, added in changes:
        text = (home / name).read_text("utf-8")
        assert text.count(context) == 1
        added = re.sub(r"(?m)^\+", "", added)
        (home / name).write_text(text.replace(context, context + added), "utf-8")
    vm = home / "lfpl" / "vm"
    # The counting build has no superinstructions, which take most of the time to compile.
    flags = ["-std=c11", "-DLFPL_COUNT", "-shared", "-fPIC", f"-I{sysconfig.get_path('include')}"]
    subprocess.run(["cc", *flags, *vm.glob("*.c"), "-o", vm / "_core.so"], check=True)
    (home / "a.lfpl").write_text(PROGRAM)
    (home / "own.lfpl").write_text("def abs(l) = [l]\ndef main() = abs(-1)")

    def lfpl(*words):
        environment = os.environ | {"PYTHONPATH": str(home)}
        command = [sys.executable, "-m", "lfpl", *words]
        return subprocess.run(command, cwd=home, env=environment, capture_output=True, text=True)

    return lfpl


def guide():
    return (ROOT / "CONTRIBUTING.md").read_text("utf-8")


def test_it_takes_one_line_of_python():
    [added] = re.findall(r"```diff \S+\.py\n .*\n((?:\+.*\n)+)```", guide())
    assert added.count("\n") == 1


@pytest.mark.parametrize("engine", ENGINES)
def test_it_runs_and_overflows_on_every_engine(extended, engine):
    call = "run", "a.lfpl", "--engine", engine, "-f", "f"
    assert extended(*call, "-5").stdout == "7\n"
    failed = extended(*call, str(-(2**63)))
    assert (failed.returncode, "run/overflow" in failed.stderr) == (3, True)
    assert "a.lfpl:2:12" in failed.stderr


def test_the_other_passes_know_it(extended):
    assert "abs(n)" in extended("dump", "cells", "a.lfpl").stdout
    assert "%0 = abs(n)\n    %1 = %0 + 2" in extended("dump", "ir", "a.lfpl", "-f", "f").stdout
    assert json.loads(extended("bound", "--json", "a.lfpl", "-f", "upto", "3").stdout)["cells"] == 3


def test_a_program_with_that_name_of_its_own_keeps_working(extended):
    assert extended("run", "own.lfpl").stdout == "[-1]\n"
