"""What several commands take: a program, a function of it, and that function's arguments."""

import os
import sys
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import BufferedReader
from typing import BinaryIO

from lfpl.aspects.analysis import RULES
from lfpl.boundary.arguments import InputFile, read_arguments
from lfpl.checked import Checked, check
from lfpl.cli import console
from lfpl.cli.parser import Parser
from lfpl.cli.waiting import WaitingReader
from lfpl.core.builtins import ARRAY, LIST
from lfpl.core.tree import Function
from lfpl.core.types import Applied, Type
from lfpl.diagnostics.errors import ArgumentError
from lfpl.diagnostics.source import Source
from lfpl.modules.files import read
from lfpl.parse.decode import decode_text
from lfpl.tools.acceptance import accepted
from lfpl.types.check import EXPRESSION


def add_rules(parser: Parser) -> None:
    parser.add_argument(
        "--rules", choices=RULES, default="sharing", help="how to check aspects (default: sharing)"
    )


def add_function(parser: Parser, meaning: str) -> None:
    parser.add_argument("-f", "--function", metavar="NAME", help=meaning)


def add_call(parser: Parser) -> None:
    """The words that `call` reads, but for `--rules` and `--unchecked`."""
    add = parser.add_argument
    add("file", metavar="FILE", help="the program")
    add("args", metavar="ARG", nargs="*", default=[], help="the function's arguments")
    add_function(parser, "the function to call (default: main)")
    add("-e", "--expression", metavar="EXPR", help="evaluate this in the file's scope instead")


def call(options: Namespace) -> tuple[Checked, Function, tuple[Type, ...], list[object]]:
    """The program and the function to call, with its type arguments and its arguments."""
    if options.expression is not None and (options.function is not None or options.args):
        raise ArgumentError("`-e` takes the place of `-f` and of arguments: quote it as one word")
    checked = _runnable(checked_file(options.file, options.rules), options.unchecked)
    if options.expression is None:
        function = entry(checked, options.function, options.args)
    else:
        expression = word_text(options.expression, EXPRESSION)
        checked = _runnable(checked.with_expression(expression), options.unchecked)
        function = checked.entry(EXPRESSION)
    values, type_args = arguments(checked, function, argument_texts(options.args))
    return checked, function, type_args, values


def arguments(
    checked: Checked, function: Function, texts: Sequence[Source | InputFile]
) -> tuple[list[object], tuple[Type, ...]]:
    """The values and the type arguments. Any doubt about the texts goes to standard error."""
    return read_arguments(checked.module, function, texts, console.tell)


def _runnable(checked: Checked, unchecked: bool) -> Checked:
    if unchecked and checked.has_a_meaning:
        return checked.as_written()
    return accepted(checked)


def checked_file(path: str, rules: str) -> Checked:
    """The program at `path`, with whatever errors it has."""
    with reading(path):
        source = read(path)
    return check(source, rules)


def accepted_file(path: str, rules: str) -> Checked:
    return accepted(checked_file(path, rules))


def files_of(checked: Checked) -> list[str]:
    """The paths of the program and of all that it imports."""
    sources = (file.source for module in checked.assembly.modules for file in module.files)
    return [source.path for source in sources if source.path]


def tell_nothing_defined(checked: Checked) -> None:
    """Explain why a command on an accepted file has nothing to print."""
    source = checked.file.source
    why = "defines no functions" if source.text.strip() else "is empty"
    console.tell(f"{source.name} {why}")


def entry(checked: Checked, name: str | None, args: Sequence[str] = ()) -> Function:
    """The function that `-f` names, or else `main`. Notices the usual slips in its `args`."""
    functions = checked.functions
    main = functions.get("main")
    if name is None and args and args[0] in functions and not (main and main.params):
        raise ArgumentError(f"to call `{args[0]}`, write `-f {args[0]}`")
    if "(" in (word := name or "".join(args[:1])) and word.partition("(")[0].strip() in functions:
        raise ArgumentError(f"to evaluate an expression, write `-e {_quoted(word)}`")
    if name is None and functions and main is None:
        raise ArgumentError(
            f"{checked.file.source.name} has no function `main`: write `def main() = ...`, "
            f"or choose another, as in `-f {next(reversed(functions))}`"
        )
    function = checked.entry("main" if name is None else name)
    if len(args) > len(function.params) and any(word.endswith(",") for word in args):
        raise ArgumentError("the shell has split a value at its spaces: quote it, as in '[1, 2]'")
    types = [param.type for param in function.params]
    takes_list = (
        len(types) == 1 and isinstance(types[0], Applied) and types[0].datatype in (LIST, ARRAY)
    )
    if takes_list and len(args) > 1 and all(word.lstrip("-").isdecimal() for word in args):
        raise ArgumentError(
            f"`{function.name}` takes 1 argument, but is given {len(args)}: "
            "write a list as one word, as in '[1, 2]'"
        )
    return function


def _quoted(word: str) -> str:
    import shlex

    return shlex.quote(word)


def argument_texts(words: Sequence[str]) -> list[Source | InputFile]:
    """The text of each argument: the word itself, the file `@PATH`, or standard input for `-`."""
    if words.count("-") > 1:
        raise ArgumentError("only one argument can be `-`, which reads all of standard input")
    return [_argument_text(word, number) for number, word in enumerate(words, 1)]


def word_text(word: str, name: str) -> Source:
    """A word of the command line, decoded as a file is: the locale may not have been able to."""
    return Source(name, decode_text(word.encode("utf-8", "surrogateescape")))


def standard_input() -> BinaryIO:
    """A stream that ends only where the input does. It reads ahead, so read from just one."""
    if sys.stdin is None:
        raise ArgumentError("can't read standard input: it is closed")
    stream = sys.stdin.buffer
    if isinstance(stream, BufferedReader):
        return BufferedReader(WaitingReader(stream.fileno()))
    return stream


def _argument_text(word: str, number: int) -> Source | InputFile:
    if word == "-":
        with reading("standard input"):
            return InputFile("<stdin>", standard_input().read())
    if word.startswith("@"):
        path = word[1:]
        with reading(path), open(path, "rb") as stream:
            return InputFile(path, stream.read())
    # No value but a float or a text has either character in it.
    if ("." in word or os.sep in word) and word.strip("-+.e0123456789") and os.path.isfile(word):
        raise ArgumentError(f"to read an argument from a file, write `@{word}`")
    return word_text(word, f"<argument {number}>")


@contextmanager
def reading(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_folder = isinstance(error, IsADirectoryError)
        why = "it is a directory, not a file" if is_folder else console.reason(error)
        if path and not os.path.exists(path) and os.path.isfile(f"{path}.lfpl"):
            why += f" (did you mean {path}.lfpl?)"
        raise ArgumentError(f"can't read {path or 'a file with no name'}: {why}") from None
