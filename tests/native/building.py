"""Builds executables for tests, compiling their runtime only once for each set of flags."""

import atexit
import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path
from unittest import mock

import pytest

from lfpl.checked import check
from lfpl.core.builtins import N
from lfpl.ir.compile import compile_code
from lfpl.native.executable import RUNTIME_SOURCES, build_executable
from lfpl.parse.decode import from_text
from tests.cli.command import Outcome

SYSTEM_TOOLS = ("gcc", "g++", "clang", "clang++", "nm")
STRICT = "-Wall -Wextra -Wpedantic -Werror"
SANITIZED = f"-O1 -fsanitize=address,undefined -fno-sanitize-recover=all {STRICT}"


@cache
def _root():
    root = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, root)
    return root


def scratch():
    return Path(tempfile.mkdtemp(dir=_root()))


def run(*command, stdin=b"", **settings):
    words = [word if isinstance(word, bytes) else str(word) for word in command]
    done = subprocess.run(words, input=stdin, capture_output=True, timeout=300, **settings)
    return Outcome(done.returncode, done.stdout.decode(), done.stderr.decode(errors="replace"))


@cache
def _can_sanitize(compiler):
    folder = scratch()
    (folder / "empty.c").write_text("int main(void) { return 0; }\n")
    return run(compiler, "-fsanitize=address,undefined", "empty.c", cwd=folder).code == 0


def need(tool, flags=()):
    """Skip the test unless this system has the tool, and any sanitizers that the flags ask for."""
    if tool in SYSTEM_TOOLS and not shutil.which(tool):
        pytest.skip(f"needs `{tool}` on the PATH")
    if any(str(flag).startswith("-fsanitize") for flag in flags) and not _can_sanitize(tool):
        pytest.skip(f"needs the sanitizers' libraries for `{tool}`")


def succeed(*command, **settings):
    need(command[0], command[1:])
    done = run(*command, **settings)
    assert (done.code, done.err) == (0, ""), done.err
    return done.out


@cache
def _runtime(compiler, flags):
    folder = scratch()
    succeed(compiler, "-std=c11", *flags.split(), "-c", *RUNTIME_SOURCES, cwd=folder)
    return sorted(folder.iterdir())


def executable_of(checked, function, type_args, compiler="gcc", flags=SANITIZED):
    unit = compile_code(checked.code(function, type_args, compiled=True))
    signature = checked.analysis.signatures[function.name]
    with mock.patch.dict(os.environ, CC=compiler, CFLAGS=flags):
        return build_executable(unit, function, signature, scratch(), _runtime(compiler, flags))


@cache
def executable(source, name="main", compiler="gcc", flags=SANITIZED):
    checked = check(from_text(source, "a.lfpl"))
    assert not checked.diagnostics
    function = checked.function(name)
    type_args = (N,) * len(function.variables)
    return executable_of(checked, function, type_args, compiler, flags)
