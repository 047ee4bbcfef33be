"""Rewrite programs in the one style, at 100 columns. Every comment is kept.

A FILE that is - is read from standard input and printed on standard output. Its imports start
from the current folder. A file whose imports can't be read is left alone.
"""

import os
from argparse import Namespace

from lfpl import limits
from lfpl.cli import console, exit_code, inputs, outputs
from lfpl.cli.parser import Parser
from lfpl.diagnostics.errors import ArgumentError, Error
from lfpl.diagnostics.excerpt import printable
from lfpl.parse.decode import decode
from lfpl.tools.formatting import reformat

_MARK = "\ufeff"


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("files", metavar="FILE", nargs="+", help="the programs")
    add("--check", action="store_true", help="write nothing: list what would change, and exit 1")


def execute(options: Namespace) -> int:
    if options.files.count("-") > 1:
        raise ArgumentError("only one file can be `-`, which reads all of standard input")
    return max(_format(path, options.check) for path in options.files)


def _format(path: str, only_check: bool) -> int:
    """A bad file doesn't stop the next."""
    name = "<stdin>" if path == "-" else path
    try:
        old = _read(path)
        source = decode(old, name)
        source.path = name
        new = _encoded_like(old, reformat(source))
        if only_check:
            if new != old:
                console.output(printable(name))
                return console.REJECTED
        elif path == "-":
            console.output(new)
        elif new != old:
            _write(path, new)
    except Error as error:
        console.report(error)
        return exit_code(error)
    return console.SUCCESS


def _read(path: str) -> bytes:
    if path == "-":
        with inputs.reading("standard input"):
            return inputs.standard_input().read(limits.SOURCE_BYTES + 1)
    with inputs.reading(path), open(path, "rb") as stream:
        return stream.read(limits.SOURCE_BYTES + 1)


def _encoded_like(old: bytes, text: str) -> bytes:
    """A byte-order mark and CRLF are the choice of an editor or of Git, so they stay."""
    encodings = "utf-8", "utf-16-le", "utf-16-be"
    marked = next((each for each in encodings if old.startswith(_MARK.encode(each))), None)
    encoding = marked or "utf-8"
    if old.decode(encoding, "replace").partition("\n")[0].endswith("\r"):
        text = text.replace("\n", "\r\n")
    return (_MARK + text if marked else text).encode(encoding)


def _write(path: str, data: bytes) -> None:
    if not os.path.isfile(path):
        raise ArgumentError(
            f"can't write {path}: it is not a regular file; `lfpl fmt -` prints the result"
        )
    outputs.check_path(path)
    outputs.rewrite(path, data)
