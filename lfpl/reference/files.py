"""The open files of one run, with their buffers. native/runtime/files.h must behave the same."""

import errno

from lfpl.record import field, record
from lfpl.values import system
from lfpl.values.system import ERROR, INPUT, OUTPUT, READING, STANDARD, FileSystem

BUFFER_BYTES, MOST_AT_ONCE = 1 << 16, 1 << 20


@record
class _BufferedFile:
    """`failure` is that of the first write that failed, which each later one and the close give."""

    is_input: bool
    buffer: bytearray = field(default_factory=bytearray)
    failure: int = 0


class Files:
    def __init__(self, below: FileSystem) -> None:
        self.below = below
        self.open = {each: _BufferedFile(each == INPUT) for each in STANDARD}
        self.is_terminal: bool | None = None

    def request(self, request: int, number: int, data: bytes, room: int) -> int | bytes:
        """As `FileSystem.serve`."""
        if request == system.READ:
            return self._read(number, room)
        if request == system.WRITE:
            return self._write(number, data)
        if request == system.CLOSE:
            return self._close(number)
        found = self.below.serve(request, number, data, room)
        if request == system.OPEN and isinstance(found, int) and found >= 0:
            self.open[found] = _BufferedFile(number == READING)
        return found

    def finish(self) -> int:
        """Closes all that is open, and gives the first failure."""
        return next(filter(None, [self._close(each) for each in sorted(self.open)]), 0)

    def _ask(self, request: int, descriptor: int, data: bytes = b"") -> int:
        answer = self.below.serve(request, descriptor, data, 0)
        assert isinstance(answer, int)
        return answer

    def _read(self, descriptor: int, room: int) -> int | bytes:
        file = self.open[descriptor]
        if not file.is_input:
            return -errno.EBADF
        if room and not file.buffer:
            if descriptor == INPUT:
                self._flush(OUTPUT)
            wanted = min(max(room, BUFFER_BYTES), MOST_AT_ONCE)
            if isinstance(found := self.below.serve(system.READ, descriptor, b"", wanted), int):
                return found
            file.buffer += found
        data = bytes(file.buffer[:room])
        del file.buffer[:room]
        return data

    def _write(self, descriptor: int, data: bytes) -> int:
        file = self.open[descriptor]
        if file.is_input:
            return -errno.EBADF
        if descriptor == ERROR:
            self._flush(OUTPUT)
        if len(file.buffer) + len(data) > BUFFER_BYTES:
            self._flush(descriptor)
        file.buffer += data
        if descriptor == OUTPUT and self.is_terminal is None:
            self.is_terminal = self._ask(system.IS_TERMINAL, OUTPUT) > 0
        ends_a_line = descriptor == OUTPUT and self.is_terminal and b"\n" in data
        if len(data) > BUFFER_BYTES or descriptor == ERROR or ends_a_line:
            self._flush(descriptor)
        return file.failure

    def _flush(self, descriptor: int) -> None:
        file = self.open[descriptor]
        data, file.buffer = bytes(file.buffer), bytearray()
        if data and not file.failure:
            file.failure = self._ask(system.WRITE, descriptor, data)

    def _close(self, descriptor: int) -> int:
        file = self.open[descriptor]
        if not file.is_input:
            self._flush(descriptor)
        failure, file.failure = file.failure, 0
        if descriptor in STANDARD:
            return failure
        del self.open[descriptor]
        closing = self._ask(system.CLOSE, descriptor)
        return failure or closing
