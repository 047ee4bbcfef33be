"""Takes the bytes of a file and gives text whose lines end in a line feed alone."""

import codecs

from lfpl import limits
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Source, Span


def decode(data: bytes, name: str) -> Source:
    """The program in `data`, unless it is too large or is not text."""
    _check_size(len(data), name)
    return from_text(decode_text(data), name)


def from_text(text: str, name: str) -> Source:
    """The program in `text`, which may still have its byte-order mark and its line ends."""
    _check_size(len(text), name)
    if "\0" in text:
        raise _refusal(
            "syntax/binary-file",
            name,
            "this is a binary file, not LFPL source: it holds a zero byte",
            "check the file's name; if it is the right one, save it as plain text in UTF-8",
        )
    return Source(name, _plain(text))


def decode_text(data: bytes) -> str:
    """UTF-16 if a mark says so, else UTF-8 with Windows-1252 for the bytes that don't fit."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return _plain(data.decode("utf-16", "replace"))
    try:
        return _plain(data.decode())
    except UnicodeDecodeError:
        # Windows reads its five undefined bytes as the control characters of the same number.
        strays = {
            0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte)
            for byte in range(0x80, 0x100)
        }
        return _plain(data.decode("utf-8", "surrogateescape").translate(strays))


def _plain(text: str) -> str:
    for ending in ("\r\n", "\r", "\x85", "\u2028", "\u2029"):
        text = text.replace(ending, "\n")
    return text.removeprefix("\ufeff")


def _check_size(size: int, name: str) -> None:
    if size > limits.SOURCE_BYTES:
        raise _refusal(
            "limit/file-size",
            name,
            f"this file is larger than the {limits.SOURCE_BYTES >> 20} MiB that a program may take",
            "keep large data in a file of its own, and pass it as an argument with `@PATH`",
        )


def _refusal(code: str, name: str, message: str, hint: str) -> CompileError:
    return CompileError([Diagnostic(code, message, Span(Source(name, ""), 0, 0), hint=hint)])
