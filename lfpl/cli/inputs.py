"""What several commands take: a program, a function of it, and that function's arguments."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import BinaryIO

from lfpl.aspects.analysis import RULES
from lfpl.cli import console
from lfpl.cli.parser import Parser
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import ArgumentError, CompileError
from lfpl.diagnostics.source import Source
from lfpl.parse.decode import decode_text
from lfpl.program import Checked, check, read
from lfpl.types.tree import Function


def add_rules(parser: Parser) -> None:
    parser.add_argument(
        "--rules", choices=RULES, default="sharing", help="how to check aspects (default: sharing)"
    )


def add_function(parser: Parser, meaning: str) -> None:
    parser.add_argument("-f", "--function", metavar="NAME", help=meaning)


def checked_file(path: str, rules: str) -> Checked:
    """The program at `path`, with whatever errors it has."""
    with reading(path):
        source = read(path)
    return check(source, rules)


def accepted_file(path: str, rules: str) -> Checked:
    return accepted(checked_file(path, rules))


def accepted(checked: Checked) -> Checked:
    if checked.diagnostics:
        raise CompileError(errors(checked))
    return checked


def errors(checked: Checked) -> list[Diagnostic]:
    """The diagnostics as a user gets them: an aspect error comes with its counterexample."""
    if any(diagnostic.family == "aspect" for diagnostic in checked.diagnostics):
        from lfpl.testing.counterexample import add_counterexamples

        add_counterexamples(checked)
    return checked.diagnostics


def tell_nothing_defined(checked: Checked) -> None:
    """Explain why a command on an accepted file has nothing to print."""
    source = checked.file.source
    why = "defines no functions" if source.text.strip() else "is empty"
    console.tell(f"{source.name} {why}")


def entry(checked: Checked, name: str | None) -> Function:
    """The function that `-f` names, or else `main`."""
    functions = checked.module.functions
    if name is None and functions and "main" not in functions:
        raise ArgumentError(
            f"{checked.file.source.name} has no function `main`: write `def main() = ...`, "
            f"or choose another, as in `-f {next(reversed(functions))}`"
        )
    return checked.function("main" if name is None else name)


def argument_texts(words: Sequence[str]) -> list[Source]:
    """The text of each argument: the word itself, the file `@PATH`, or standard input for `-`."""
    if words.count("-") > 1:
        raise ArgumentError("only one argument can be `-`, which reads all of standard input")
    return [_argument_text(word, number) for number, word in enumerate(words, 1)]


def word_text(word: str, name: str) -> Source:
    """A word of the command line, decoded as a file is: the locale may not have been able to."""
    return Source(name, decode_text(word.encode("utf-8", "surrogateescape")))


def standard_input() -> BinaryIO:
    if sys.stdin is None:
        raise ArgumentError("can't read standard input: it is closed")
    return sys.stdin.buffer


def _argument_text(word: str, number: int) -> Source:
    if word == "-":
        with reading("standard input"):
            return Source("<stdin>", decode_text(standard_input().read()))
    if word.startswith("@"):
        path = word[1:]
        with reading(path), open(path, "rb") as stream:
            return Source(path, decode_text(stream.read()))
    return word_text(word, f"<argument {number}>")


@contextmanager
def reading(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        # Windows reports a directory as a matter of permission.
        why = "it is a directory, not a file" if os.path.isdir(path) else console.reason(error)
        raise ArgumentError(f"can't read {path or 'a file with no name'}: {why}") from None
