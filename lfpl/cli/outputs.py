"""The files that commands write. Whatever happens, one has all of its old bytes or all the new."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from lfpl.cli import console
from lfpl.diagnostics.errors import ArgumentError


def check_path(path: str, *sources: str) -> None:
    """Refuse, before any work is done, a path that can't be written or would lose an input."""
    with _writing(path):
        if not path:
            raise OSError("the name is empty")
        if os.path.isdir(path):
            raise OSError("it is a directory")
        if not os.path.isdir(folder := os.path.dirname(path) or "."):
            raise OSError(f"there is no directory {folder}")
        if os.path.isfile(path):
            if any(os.path.isfile(each) and os.path.samefile(path, each) for each in sources):
                raise OSError("it is this command's input")
            # Renaming asks only for the folder's permission.
            if not os.access(path, os.W_OK):
                raise OSError("it is read-only")


def write(path: str, data: bytes) -> None:
    with _writing(path):
        if os.path.exists(path) and not os.path.isfile(path):
            # A pipe or a device is written to, and must not be replaced.
            with open(path, "wb") as stream:
                stream.write(data)
        else:
            _replace(os.path.realpath(path), data)


def _replace(path: str, data: bytes) -> None:
    # Not `tempfile`, whose files are private whatever the umask says.
    temporary = os.path.join(os.path.dirname(path), f".lfpl-{os.urandom(8).hex()}")
    try:
        with open(temporary, "xb") as stream:
            with suppress(FileNotFoundError):
                _make_like(temporary, os.stat(path))
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, path)
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def _make_like(path: str, old: os.stat_result) -> None:
    """Keep the permissions, and as much of the ownership as this user may."""
    if sys.platform != "win32":
        for user, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(path, user, group)
    os.chmod(path, stat.S_IMODE(old.st_mode))


@contextmanager
def _writing(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ArgumentError(f"can't write {path or 'a file'}: {console.reason(error)}") from None
