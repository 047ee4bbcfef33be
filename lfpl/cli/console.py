"""What the commands say, and their exit codes. Only results go to standard output."""

import errno
import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING, TextIO

from lfpl.diagnostics.errors import CompileError, Error
from lfpl.diagnostics.wording import plural

if TYPE_CHECKING:
    from collections.abc import Sequence

    from lfpl.diagnostics.diagnostic import Diagnostic
    from lfpl.diagnostics.render import Renderer

SUCCESS, REJECTED, MISUSED, FAILED, INTERRUPTED = 0, 1, 2, 3, 130


def output(result: str | bytes) -> None:
    """Print a line, or bytes as they are."""
    try:
        _write(sys.stdout, result + "\n" if isinstance(result, str) else result)
    except OSError as error:
        check_output(error)


def check_output(failure: OSError | None) -> None:
    """A reader that has gone, as `head` does, is no error. Any other loss of output is."""
    if failure and failure.errno != errno.EPIPE:
        raise Error(f"can't write to standard output: {reason(failure)}") from None


def tell(text: str, end: str = "\n") -> None:
    """Print anything but a result. If that fails, there is nowhere left to say so."""
    with suppress(OSError):
        _write(sys.stderr, text + end)


def progress(text: str = "") -> None:
    """Show what is going on in one line that the next overwrites, on a terminal only."""
    if _is_terminal(sys.stderr):
        tell(f"\r\x1b[K{text[:79]}", end="")


def report(error: Error) -> None:
    render = renderer(sys.stderr)
    if not error.diagnostics:
        from lfpl.diagnostics.excerpt import printable

        # Line by line, since a line end inside the message is the user's text, and is escaped.
        message = Exception.__str__(error)
        tell("\n".join([render.failure(message), *map(printable, error.quoted)]))
        return
    tell(render.diagnostics(error.diagnostics))
    if isinstance(error, CompileError):
        count, code = len(error.diagnostics), error.diagnostics[0].code
        tell(f"\n{plural(count, 'error')}. `lfpl explain {code}` says more.")


def warn(warnings: "Sequence[Diagnostic]") -> None:
    if warnings:
        tell(renderer(sys.stderr).diagnostics(warnings))


def renderer(stream: TextIO | None) -> "Renderer":
    from lfpl.diagnostics.render import Renderer

    return Renderer(_is_terminal(stream) and not os.environ.get("NO_COLOR"), _encoding(stream))


def reason(error: OSError) -> str:
    """The system's words for a failure, to end a sentence with."""
    words = error.strerror or str(error)
    return words[:1].lower() + words[1:]


def _is_terminal(stream: TextIO | None) -> bool:
    return stream is not None and stream.isatty() and os.environ.get("TERM") != "dumb"


def _encoding(stream: TextIO | None) -> str:
    return (stream and stream.encoding) or "utf-8"


def _write(stream: TextIO | None, text: str | bytes) -> None:
    if stream is None:
        raise OSError(errno.EBADF, os.strerror(errno.EBADF))
    if isinstance(text, str) and not text.isascii():
        text = text.encode(_encoding(stream), "backslashreplace").decode(_encoding(stream))
    if isinstance(text, str):
        stream.write(text)
    else:
        stream.buffer.write(text)
    stream.flush()
