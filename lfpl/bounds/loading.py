"""Imports the solver without letting it end the process.

highspy imports NumPy, whose OpenBLAS reserves tens of megabytes for each core as it loads. Where
that is refused, it exits or sends SIGINT. So under a low limit it gets one thread, and a child
process goes first.
"""

import mmap
import os
import resource
import signal
import sys
from contextlib import suppress
from typing import Any

from lfpl.diagnostics.errors import Error
from lfpl.diagnostics.wording import install_hint

BLAS_THREADS = "OPENBLAS_NUM_THREADS"
# Enough for OpenBLAS on its most threads.
AMPLE_BYTES = 8 << 30
# The child does with this much less, so that where it succeeds its parent will.
SPARE_BYTES = 2 << 20
# Some versions of OpenBLAS ask again for ever.
TRIAL_SECONDS = 60
TOO_LITTLE = (
    "the system has too little memory for the solver of heap bounds: "
    "raise `ulimit -v` or `ulimit -d`"
)


class SolverOutOfMemory(Error, MemoryError):
    """The system refused memory that the solver needs."""

    def __init__(self, message: str = TOO_LITTLE) -> None:
        super().__init__(message)


def load_highspy() -> Any:
    if "highspy" in sys.modules or not _memory_is_limited():
        return _import()
    before = os.environ.get(BLAS_THREADS)
    os.environ[BLAS_THREADS] = "1"
    try:
        if not _child_survives_import():
            raise SolverOutOfMemory
        return _import()
    finally:
        del os.environ[BLAS_THREADS]
        if before is not None:
            os.environ[BLAS_THREADS] = before


def _import() -> Any:
    try:
        import highspy
    except ImportError:
        raise Error(f"heap bounds need the solver {install_hint('highspy')}") from None
    return highspy


def _memory_is_limited() -> bool:
    kinds = resource.RLIMIT_AS, resource.RLIMIT_DATA
    return any(0 <= resource.getrlimit(kind)[0] < AMPLE_BYTES for kind in kinds)


def _child_survives_import() -> bool:
    # A pipe, since the exit status is lost where SIGCHLD is ignored.
    reader, writer = os.pipe()
    with open(reader, "rb") as answer:
        try:
            if (child := os.fork()) == 0:
                _try_import(writer)
        except OSError:
            return True  # With no process to spare, the import itself is the only trial.
        finally:
            os.close(writer)
        try:
            return bool(answer.read(1))
        finally:
            with suppress(ChildProcessError):
                os.waitpid(child, 0)


def _try_import(writer: int) -> None:
    try:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(TRIAL_SECONDS)
        # The pipe has descriptor 2 if the process started without one.
        if writer != 2:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
        with mmap.mmap(-1, SPARE_BYTES, mmap.MAP_PRIVATE), suppress(ModuleNotFoundError):
            __import__("highspy")
        os.write(writer, b"!")
    finally:
        os._exit(0)
