"""Builds programs, and runs one in a process of its own to see what it costs."""

import json
import os
import shlex
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from bench.suite import BUILD, HARNESS

Command = Sequence[str | Path]

CC = shlex.split(os.environ.get("CC") or "cc")
CXX = shlex.split(os.environ.get("CXX") or "c++")
LFPL = [sys.executable, "-m", "lfpl"]


class Failure(Exception):
    """A build or a run that gave no result. The message says why."""


@dataclass(frozen=True)
class Finished:
    """`seconds` and `peak_bytes` are the whole process's, with its start-up."""

    output: str
    peak_bytes: int
    seconds: float

    def json(self) -> dict:
        try:
            return json.loads(self.output)
        except ValueError:
            raise Failure(f"expected JSON, but the output was {self.output[:200]!r}") from None


def execute(command: Command, env: Mapping[str, str] | None = None, cwd: Path | None = None) -> str:
    """The command's output. `env` adds to this process's environment."""
    try:
        done = subprocess.run(
            command,
            env={**os.environ, **(env or {})},
            cwd=cwd,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
    except OSError as error:
        raise Failure(f"cannot run {command[0]}: {error.strerror}") from None
    if done.returncode != 0:
        raise Failure(f"exit code {done.returncode}: {done.stderr.strip()[-2000:]}")
    return done.stdout


def compile_c(source: Path, executable: Path, flags: Sequence[str] = ("-O3",)) -> Path:
    """C or C++, by the source's suffix."""
    executable.parent.mkdir(parents=True, exist_ok=True)
    compiler = [*CXX, "-std=c++17"] if source.suffix == ".cpp" else [*CC, "-std=c11"]
    execute([*compiler, *flags, "-I", HARNESS, source, "-o", executable, "-lm"])
    return executable


@cache
def launcher() -> Path:
    return compile_c(HARNESS / "launch.c", BUILD / "launch")


def launch(command: Command, env: Mapping[str, str] | None = None) -> Finished:
    output, _, costs = execute([launcher(), *command], env).rstrip().rpartition("\n")
    peak_bytes, seconds = costs.split()
    return Finished(output, int(peak_bytes), float(seconds))


def least(commands: Sequence[Command], repeat: int) -> list[Finished]:
    """Each command's least time and least memory, over runs made in turn."""
    rounds = [[launch(command) for command in commands] for _ in range(repeat)]
    return [
        Finished(
            runs[0].output, min(run.peak_bytes for run in runs), min(run.seconds for run in runs)
        )
        for runs in zip(*rounds, strict=True)
    ]
