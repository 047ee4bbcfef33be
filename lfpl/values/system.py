"""Where a run's files are: the operating system's, or a model of them in memory.

Each request gives the system's number for a failure, negated. Buffers are above this layer: in
reference/files.py, and for compiled code in native/runtime/files.h.
"""

import errno
import os
import stat
import sys
from abc import ABC, abstractmethod
from codecs import getincrementaldecoder
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import TextIO, TypeVar

T = TypeVar("T")

# As in core/files.py and native/runtime/files.h.
OPEN, READ, WRITE, CLOSE, DESCRIBE, IS_TERMINAL = range(6)
READING, WRITING, APPENDING = range(3)
STANDARD = INPUT, OUTPUT, ERROR = range(3)

_FLAGS = os.O_RDONLY, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, os.O_WRONLY | os.O_CREAT | os.O_APPEND
MODEL_BYTES, MODEL_FILES, MODEL_OUTPUT_BYTES = 256 << 20, 1024, 1 << 20


class FileSystem(ABC):
    """A file is known by its descriptor. Each method but `serve` may raise OSError."""

    def serve(self, request: int, number: int, data: bytes, room: int) -> int | bytes:
        """`data` is a name or what is to be written, and `room` the most bytes to give."""
        try:
            if request == OPEN:
                return -errno.EINVAL if 0 in data else self.open(data, number)
            if request == READ:
                return self.read(number, room)
            if request == DESCRIBE:
                return os.fsencode(os.strerror(number))[:room]
            if request == IS_TERMINAL:
                return int(self.is_terminal())
            self.write(number, data) if request == WRITE else self.close(number)
        except OSError as error:
            return -(error.errno or errno.EIO)
        return 0

    @abstractmethod
    def open(self, name: bytes, mode: int) -> int:
        """It is never one of the standard three."""

    @abstractmethod
    def read(self, descriptor: int, room: int) -> bytes:
        """It waits for at least one byte, or the end."""

    @abstractmethod
    def write(self, descriptor: int, data: bytes) -> None:
        """All of it."""

    @abstractmethod
    def close(self, descriptor: int) -> None:
        """It is not asked of the standard three."""

    def is_terminal(self) -> bool:
        """Whether standard output is one."""
        return False


def _failure(number: int) -> OSError:
    return OSError(number, os.strerror(number))


class RealSystem(FileSystem):
    """The standard three are those of `sys`, wherever they have been redirected."""

    def __init__(self) -> None:
        self._decoders = [getincrementaldecoder("utf-8")("replace") for _ in STANDARD]
        self._unread = b""

    def open(self, name: bytes, mode: int) -> int:
        descriptor = os.open(name, _FLAGS[mode], 0o666)
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            os.close(descriptor)
            raise _failure(errno.EISDIR)
        if descriptor not in STANDARD:
            return descriptor
        import fcntl

        try:
            return fcntl.fcntl(descriptor, fcntl.F_DUPFD_CLOEXEC, len(STANDARD))
        finally:
            os.close(descriptor)

    def read(self, descriptor: int, room: int) -> bytes:
        if descriptor == INPUT and (stream := _stream(INPUT)) is not sys.__stdin__:
            found = self._unread or getattr(stream, "buffer", stream).read(room)
            data = found.encode() if isinstance(found, str) else found
            self._unread = data[room:]
            return data[:room]
        return _when_ready(descriptor, False, partial(os.read, descriptor, room))

    def write(self, descriptor: int, data: bytes) -> None:
        if descriptor in STANDARD:
            (stream := _stream(descriptor)).flush()
            if not _is_the_descriptor(stream, descriptor):
                self._write_to_stream(stream, descriptor, data)
                return
        rest = memoryview(data)
        while rest:
            rest = rest[_when_ready(descriptor, True, partial(os.write, descriptor, rest)) :]

    def _write_to_stream(self, stream: TextIO, descriptor: int, data: bytes) -> None:
        if hasattr(stream, "buffer"):
            stream.buffer.write(data)
        else:
            stream.write(self._decoders[descriptor].decode(data))
        stream.flush()

    def close(self, descriptor: int) -> None:
        os.close(descriptor)

    def is_terminal(self) -> bool:
        return _stream(OUTPUT).isatty()


def _stream(descriptor: int) -> TextIO:
    stream = (sys.stdin, sys.stdout, sys.stderr)[descriptor]
    if stream is None or stream.closed:
        raise _failure(errno.EBADF)
    return stream


def _is_the_descriptor(stream: TextIO, descriptor: int) -> bool:
    try:
        return stream.fileno() == descriptor
    except (OSError, ValueError, AttributeError):
        return False


def _when_ready(descriptor: int, is_output: bool, attempt: Callable[[], T]) -> T:
    """A descriptor's mode is shared with other processes, so it isn't ours to change."""
    while True:
        try:
            return attempt()
        except BlockingIOError:
            import select

            waiting = select.poll()
            waiting.register(descriptor, select.POLLOUT if is_output else select.POLLIN)
            waiting.poll()


class ModelSystem(FileSystem):
    """It starts with no file and no input. `files` has the start of each output, by descriptor."""

    def __init__(self) -> None:
        self.files: dict[bytes | int, bytearray] = {each: bytearray() for each in STANDARD}
        self._used = 0
        # Each open file's bytes, and how far it has come. With None it appends.
        self._open: dict[int, tuple[bytearray, int | None]] = {INPUT: (self.files[INPUT], 0)}

    def open(self, name: bytes, mode: int) -> int:
        if not name or (mode == READING and name not in self.files):
            raise _failure(errno.ENOENT)
        if len(self._open) > MODEL_FILES:
            raise _failure(errno.EMFILE)
        if name not in self.files:
            self._take(len(name) + MODEL_FILES)
        content = self.files.setdefault(name, bytearray())
        if mode == WRITING:
            self._used -= len(content)
            content.clear()
        descriptor = next(each for each in count(len(STANDARD)) if each not in self._open)
        self._open[descriptor] = content, None if mode == APPENDING else 0
        return descriptor

    def read(self, descriptor: int, room: int) -> bytes:
        content, at = self._open[descriptor]
        assert at is not None
        data = bytes(content[at : at + room])
        self._open[descriptor] = content, at + len(data)
        return data

    def write(self, descriptor: int, data: bytes) -> None:
        if descriptor in STANDARD:
            kept = self.files[descriptor]
            kept += data[: MODEL_OUTPUT_BYTES - len(kept)]
            return
        content, at = self._open[descriptor]
        start = len(content) if at is None else at
        self._take(max(0, start + len(data) - len(content)))
        content += bytes(max(0, start - len(content)))
        content[start : start + len(data)] = data
        self._open[descriptor] = content, None if at is None else start + len(data)

    def close(self, descriptor: int) -> None:
        del self._open[descriptor]

    def _take(self, size: int) -> None:
        if self._used + size > MODEL_BYTES:
            raise _failure(errno.ENOSPC)
        self._used += size
