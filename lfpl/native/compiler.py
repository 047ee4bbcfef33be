"""The C compiler that `CC` and `CFLAGS` describe."""

import os
import shlex
import shutil
import subprocess
from collections.abc import Collection, Sequence
from pathlib import Path

from lfpl.diagnostics.errors import Error
from lfpl.native.needs import Need

USUAL_NAMES = ("cc", "gcc", "clang")
# Nothing reads `errno` or the processor's flags, which would keep loops from being vectorised.
_NO_FLOAT_STATE = ("-fno-math-errno", "-fno-trapping-math")
# Packing a cell's words into a vector costs more than storing them one by one.
FLAGS = ("-std=c11", "-O2", "-ftree-vectorize", "-fno-tree-slp-vectorize", *_NO_FLOAT_STATE)
# These come last. Linking with fast-math would make the whole process flush small floats to zero.
EXACT_FLOATS = (
    *("-fno-fast-math", "-fno-unsafe-math-optimizations", "-ffp-contract=off"),
    *_NO_FLOAT_STATE,
)
# gcc tests at run time that arrays are apart, for no more pairs than this. clang ignores it.
FOR_ARRAYS = ("--param=vect-max-version-for-alias-checks=48", "-Wno-unused-command-line-argument")
FOR_FLOATS = ("-ftree-slp-vectorize",)
LINES_SHOWN = 20
INSTALL = (
    "install gcc or clang (`apt install build-essential`, `dnf install gcc` or "
    "`xcode-select --install`), or set `CC` to a C11 compiler"
)


class BuildError(Error):
    """There is no C compiler, or it failed."""

    def __init__(self, message: str, quoted: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.quoted = quoted


class Compiler:
    """For code that has these `needs`."""

    def __init__(self, needs: Collection[Need] = ()) -> None:
        name, *options = _words("CC") or [next(filter(shutil.which, USUAL_NAMES), "")]
        path = shutil.which(name)
        if path is None:
            missing = f"`CC` is `{name}`, which is not found" if name else "none is found"
            raise BuildError(f"native code needs a C compiler, but {missing}: {INSTALL}")
        self.command = [os.path.abspath(path), *options]
        self.flags = [*FLAGS, *FOR_ARRAYS * (Need.ARRAYS in needs)]
        self.flags += FOR_FLOATS * (Need.FLOATS in needs)
        # The user's flags come later, so they win.
        self.flags += ["-O3" if flag == "-Ofast" else flag for flag in _words("CFLAGS")]
        self.flags += EXACT_FLOATS * (Need.FLOATS in needs or "-ffast-math" in self.flags)
        self.libraries = ["-lm"] * (Need.LIBM in needs)

    def identity(self) -> str:
        """Changes when the flags or the compiler do, and costs no process to find out."""
        programs = [os.path.realpath(p) for word in self.command if (p := shutil.which(word))]
        versions = [(path, os.path.getsize(path), os.path.getmtime(path)) for path in programs]
        return ascii((self.command, self.flags, versions, os.uname().machine))

    def build(self, code: str, folder: Path, arguments: Sequence[str | Path]) -> Path:
        """Compiles `code` with `arguments` in an empty folder, and gives the file that it made."""
        source, product = folder / "program.c", folder / "program"
        source.write_text(code, "ascii")
        command = [*self.command, *self.flags, source, *arguments, *self.libraries, "-o", product]
        try:
            done = subprocess.run(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
            )
        except OSError as error:
            raise BuildError(f"can't run {self.command[0]}: {error.strerror}: {INSTALL}") from None
        if done.returncode or not product.is_file():
            said = done.stdout.decode(errors="replace").splitlines()
            if len(said) > LINES_SHOWN + 1:
                said[LINES_SHOWN:] = [f"... and {len(said) - LINES_SHOWN} more lines"]
            used = shlex.join([*self.command, *self.flags])
            raise BuildError(f"the C compiler failed (`{used}`): check `CC` and `CFLAGS`", said)
        return product


def _words(variable: str) -> list[str]:
    try:
        return shlex.split(os.environ.get(variable, ""))
    except ValueError as error:
        raise BuildError(f"can't split `{variable}` into words: {str(error).lower()}") from None
