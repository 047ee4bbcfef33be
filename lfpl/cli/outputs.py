"""The files that commands write. Whatever happens, one has all of its old bytes or all the new.

A link stays a link, and what it leads to is written. A pipe, a device or a file that is open
already, as `/dev/stdout` may be, can't be replaced, so it is written where it is.
"""

import os
import stat
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress

from lfpl.cli import console
from lfpl.cli.streams import WholeWriter
from lfpl.diagnostics.errors import ArgumentError

# The kernel gives up after as many.
MOST_LINKS = 40


def check_path(path: str, *sources: str) -> None:
    """Refuse, before any work is done, a path that can't be written or would lose an input."""
    with writing(path):
        if not path:
            raise OSError("the name is empty")
        if os.path.isdir(path):
            raise OSError("it is a directory")
        if not os.path.isdir(folder := folder_of(path)):
            raise OSError(f"there is no directory {folder}")
        if os.path.isfile(path):
            if any(os.path.isfile(each) and os.path.samefile(path, each) for each in sources):
                raise OSError("it is this command's input")
            # Renaming asks only for the folder's permission.
            if _descriptor_link(path) is None and not os.access(path, os.W_OK):
                raise OSError("it is read-only")


def folder_of(path: str) -> str:
    """Where a new file of this name would be made."""
    dangles = os.path.islink(path) and not os.path.exists(path)
    return os.path.dirname(os.path.realpath(path) if dangles else path) or "."


def write(path: str, data: bytes) -> None:
    write_together({path: data})


def write_together(files: Mapping[str, bytes], executable: bool = False) -> None:
    """No file is replaced until the successors of all are whole."""
    with ExitStack() as replacements:
        for path, data in files.items():
            with writing(path):
                if link := _descriptor_link(path):
                    _write_to_open_file(link, data, executable)
                elif os.path.exists(path) and not os.path.isfile(path):
                    with open(path, "wb") as stream:
                        stream.write(data)
                else:
                    replacements.enter_context(_successor(path, data, executable))


def rewrite(path: str, data: bytes) -> None:
    """Replace a regular file's contents, even if the path leads to it through a descriptor."""
    with _successor(path, data, executable=False):
        pass


def _descriptor_link(path: str) -> str | None:
    """The name such as `/proc/7/fd/1` that the path is or leads to, if there is one."""
    for _ in range(MOST_LINKS):
        folder, name = os.path.split(path)
        folder = os.path.realpath(folder)
        path = os.path.join(folder, name)
        if folder.startswith(("/proc/", "/dev/")) and folder.endswith("/fd"):
            return path if name.isdecimal() and os.path.exists(path) else None
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def _write_to_open_file(link: str, data: bytes, executable: bool) -> None:
    """Carry on after what the file's holder has written. To open it afresh would lose the place."""
    folder, number = os.path.split(link)
    is_ours = folder in map(os.path.realpath, ("/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"))
    with WholeWriter(int(number)) if is_ours else open(link, "ab") as stream:
        stream.write(data)
        mode = os.fstat(stream.fileno()).st_mode
        if executable and stat.S_ISREG(mode):
            # Whoever may read it may run it.
            with suppress(OSError):
                os.fchmod(stream.fileno(), stat.S_IMODE(mode) | (mode & 0o444) >> 2)


@contextmanager
def _successor(path: str, data: bytes, executable: bool) -> Iterator[None]:
    """Write a file beside the old one, which it replaces on leaving."""
    with writing(path):
        target = os.path.realpath(path)
        old = None
        with suppress(FileNotFoundError):
            old = os.stat(target)
        # Not `tempfile`, whose files are private whatever the umask says.
        temporary = os.path.join(os.path.dirname(target), f".lfpl-{os.urandom(8).hex()}")
        mode = 0o777 if executable else 0o666
        try:
            with open(os.open(temporary, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as new:
                if old and not executable:
                    _make_like(temporary, old)
                new.write(data)
                new.flush()
                os.fsync(new.fileno())
            yield
            os.replace(temporary, target)
        finally:
            with suppress(OSError):
                os.unlink(temporary)


def _make_like(path: str, old: os.stat_result) -> None:
    """Keep the permissions, and as much of the ownership as this user may."""
    for user, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with suppress(OSError):
            os.chown(path, user, group)
    os.chmod(path, stat.S_IMODE(old.st_mode))


@contextmanager
def writing(path: str) -> Iterator[None]:
    """Report the system's errors as a failure to write this file."""
    try:
        yield
    except OSError as error:
        raise ArgumentError(f"can't write {path or 'a file'}: {console.reason(error)}") from None
