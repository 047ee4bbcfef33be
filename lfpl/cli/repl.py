"""Try definitions and expressions one at a time, starting from those of FILE.

Type :help there for its commands. If standard input is not a terminal, it is read with no prompts.
"""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from importlib.util import find_spec
from os.path import exists, expanduser, realpath

from lfpl.cli import console, inputs
from lfpl.cli.parser import Parser
from lfpl.cli.run import as_table
from lfpl.diagnostics.errors import ArgumentError, CompileError, Error
from lfpl.diagnostics.source import Source
from lfpl.diagnostics.wording import install_hint, nearest
from lfpl.modules.files import read
from lfpl.parse.decode import decode_text, from_text
from lfpl.parse.lexer import plain_name
from lfpl.record import record
from lfpl.tools.repl import entries
from lfpl.tools.repl.session import Session
from lfpl.values.run import Run

HELP = """\
Type an expression to see its value, or a `def` or a `type` to add it or replace it.
An `import` starts from the current folder.
A blank line ends an input of several lines. Ctrl-C stops a run, and loses nothing.
"""


def configure(parser: Parser) -> None:
    parser.add_argument("file", metavar="FILE", nargs="?", help="a program to load")
    inputs.add_rules(parser)


def execute(options: Namespace) -> int:
    interactive = inputs.standard_input().isatty()
    missing = [name for name in ("prompt_toolkit", "pygments") if find_spec(name) is None]
    if interactive and missing:
        raise Error(f"on a terminal, the REPL needs {install_hint(*missing)}")
    repl = Repl(options.rules)
    if options.file is not None:
        try:
            repl.load_files(options.file, quietly=not interactive)
        except CompileError as error:
            console.report(error)
    if interactive:
        from lfpl.cli.repl_terminal import typed

        repl.serve(typed(repl.session.names, {name: c.meaning for name, c in COMMANDS.items()}))
    else:
        repl.serve(entries.split(_lines(), repl.session.names))
    return console.SUCCESS


def _lines() -> Iterator[str]:
    with inputs.reading("standard input"):
        for line in inputs.standard_input():
            yield from decode_text(line).removesuffix("\n").split("\n")


class Repl:
    def __init__(self, rules: str) -> None:
        self.session = Session(rules)
        # The paths as they were written, by the files that they lead to.
        self._files: dict[str, str] = {}
        self._count = 0
        self._last_run: Run | None = None
        self._done = False

    def serve(self, texts: Iterable[str]) -> None:
        for text in texts:
            try:
                self._carry_out(text)
            except Error as error:
                console.report(error)
            except KeyboardInterrupt:
                console.tell("interrupted")
            except MemoryError:
                console.report(Error("the system has no more memory for this input"))
            if self._done:
                return

    def load_files(self, *paths: str, quietly: bool = False) -> None:
        sources = []
        for path in paths:
            with inputs.reading(path):
                if "\0" in path:
                    raise OSError("its name holds a zero byte")
                sources.append(read(self._files.get(realpath(path), path)))
            # Even if it is rejected, so that `:reload` tries it again.
            self._files.setdefault(realpath(path), path)
        lines = self.session.define(sources, replacing=[source.name for source in sources])
        if lines and not quietly:
            console.output("\n".join(lines))

    def _carry_out(self, text: str) -> None:
        if entries.is_command(text):
            word, *rest = text.strip().split(maxsplit=1)
            name = _command(word)
            command = COMMANDS[name]
            if (rest and not command.operand) or (not rest and command.operand[:1].isupper()):
                raise ArgumentError(f"write `{f'{name} {command.operand}'.strip()}`")
            command.action(self, *rest)
        elif entries.declares(text):
            if lines := self.session.define([self._source(text)]):
                console.output("\n".join(lines))
        else:
            self._evaluate(text)

    def _source(self, text: str) -> Source:
        self._count += 1
        source = from_text(text, f"<input {self._count}>")
        # A path with no folder, so that its imports start from the current one.
        source.path = source.name
        return source

    def _evaluate(self, text: str) -> None:
        value, self._last_run = self.session.evaluate(self._source(text))
        console.output(value)

    def type(self, text: str) -> None:
        line = self.session.line(plain_name(text))
        console.output(line or f"{text} : {self.session.type_of(self._source(text))}")

    def why(self, name: str) -> None:
        function = self.session.checked.function(plain_name(name))
        self.type(function.name)
        if notes := self.session.why(function.name):
            console.output(console.renderer(sys.stdout).notes(notes))

    def stats(self, expression: str = "") -> None:
        if expression:
            self._evaluate(expression)
        if self._last_run is None:
            raise ArgumentError("nothing has run yet: type an expression, or `:stats EXPR`")
        console.output(as_table(self._last_run))

    def load(self, path: str) -> None:
        is_quoted = len(path) > 1 and path[0] == path[-1] in "'\""
        self.load_files(expanduser(path[1:-1] if is_quoted else path))

    def reload(self) -> None:
        if not self._files and not self.session.checked.assembly.imports:
            raise ArgumentError("no file has been loaded: write `:load FILE`")
        # One that has been deleted must not stand in the way of the others.
        paths = self._files.values()
        self.load_files(*([path for path in paths if exists(path)] or paths))

    def forget(self, names: str) -> None:
        self.session.forget(plain_name(names).split())

    def help(self) -> None:
        rows = [f"  {f'{name} {c.operand}':18}{c.meaning}" for name, c in COMMANDS.items()]
        console.output("\n".join([HELP, *rows]))

    def quit(self) -> None:
        self._done = True


@record
class Command:
    """An `operand` in brackets may be left out."""

    action: Callable[..., None]
    operand: str
    meaning: str


COMMANDS = {
    ":type": Command(Repl.type, "EXPR", "the type of an expression, or a name's signature"),
    ":why": Command(Repl.why, "NAME", "the place that gives each parameter its aspect"),
    ":stats": Command(Repl.stats, "[EXPR]", "the time and memory of the last run, or of this one"),
    ":load": Command(Repl.load, "FILE", "add a file's definitions"),
    ":reload": Command(Repl.reload, "", "read the loaded and imported files again"),
    ":forget": Command(Repl.forget, "NAME...", "remove functions, types and imports"),
    ":help": Command(Repl.help, "", "list the commands"),
    ":quit": Command(Repl.quit, "", "leave, as Ctrl-D does"),
}


def _command(word: str) -> str:
    """The command that `word` starts."""
    matching = [name for name in COMMANDS if name.startswith(word)]
    if len(matching) == 1:
        return matching[0]
    meant = nearest(word, COMMANDS)
    instead = f"did you mean `{meant}`?" if meant else "`:help` lists them"
    raise ArgumentError(f"there is no command `{word}`: {instead}")
