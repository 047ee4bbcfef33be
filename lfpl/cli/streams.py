"""Standard output and error that take every byte of a write, or raise.

Python's own drop the rest of a short write when they are unbuffered, and give up on a full pipe
that doesn't block.
"""

import io
import sys
from typing import TYPE_CHECKING, TextIO

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class WholeWriter(io.FileIO):
    """Writes to a descriptor that stays its owner's. `failure` is why a write last failed."""

    failure: OSError | None = None

    def __init__(self, descriptor: int) -> None:
        super().__init__(descriptor, "w", closefd=False)

    def write(self, data: "ReadableBuffer", /) -> int:
        rest = whole = memoryview(data).cast("B")
        try:
            while rest:
                if (count := super().write(rest)) is None:
                    self._wait_for_room()
                rest = rest[count or 0 :]
        except OSError as error:
            self.failure = error
            raise
        return len(whole)

    def _wait_for_room(self) -> None:
        import select

        # The mode is shared with other processes, so it isn't ours to change.
        waiting = select.poll()
        waiting.register(self, select.POLLOUT)
        waiting.poll()


def install() -> None:
    """Replace the process's streams, so that libraries which print are served too."""
    sys.stdout, sys.stderr = _whole(sys.stdout), _whole(sys.stderr)


def output_failure() -> OSError | None:
    """Why some output was lost, even if the writer carried on."""
    writer = getattr(sys.stdout, "buffer", None)
    return writer.failure if isinstance(writer, WholeWriter) else None


def _whole(stream: TextIO | None) -> TextIO | None:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.flush()
    writer = WholeWriter(stream.fileno())
    return io.TextIOWrapper(writer, stream.encoding, stream.errors, write_through=True)
