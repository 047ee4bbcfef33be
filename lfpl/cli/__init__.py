"""The `lfpl` command.

A command is a line in COMMANDS and a module of that name, which is imported only when it is used.
The module's docstring is its help. It has `configure(parser)`, which declares its arguments, and
`execute(options)`, which gives the exit code or raises one of lfpl's errors.
"""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from lfpl.cli import console, streams
from lfpl.cli.console import FAILED, INTERRUPTED, MISUSED, REJECTED, SUCCESS
from lfpl.cli.parser import Parser
from lfpl.diagnostics.errors import ArgumentError, CompileError, Error, RunError
from lfpl.diagnostics.wording import nearest
from lfpl.version import __version__

COMMANDS = {
    "run": "check a program, run it and print the result",
    "check": "print each function's signature with its aspects",
    "test": "run a file's examples, then compare the engines on generated inputs",
    "bench": "table time and memory against the size of the arguments",
    "bound": "print how many cells beyond its arguments each function can need",
    "trace": "write a web page that shows the heap, step by step",
    "build": "compile through C to an executable or a library",
    "dump": "print a stage of the compiler",
    "explain": "explain an error code",
    "fmt": "rewrite programs in the one style",
    "repl": "try definitions and expressions one at a time",
    "lsp": "serve an editor with the Language Server Protocol",
}
# These compile or run again and again, so their garbage mounts up.
LONG_LIVED = {"test", "bench", "repl", "lsp"}

OVERVIEW = """\
usage: lfpl COMMAND [OPTION | ARGUMENT]...

Runs pure functional programs in place, having proved that no result can tell.

commands:
{commands}

options:
  -h, --help  print this, or with a command its own help
  --version   print the version

example:
  lfpl run examples/sort.lfpl -f sort '[3, 1, 2]'"""


def main() -> int:
    """The whole process."""
    # Trees and values are large and hold few cycles: look for those seldom, and not at exit.
    long_lived = not LONG_LIVED.isdisjoint(sys.argv[1:2])
    gc.set_threshold(500_000 if long_lived else 10_000_000, 20, 20)
    # The solver and the plots load NumPy, but have no work for its threads.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    streams.install()
    code = dispatch(sys.argv[1:])
    if code == INTERRUPTED:
        _die_of_interrupt()
    gc.freeze()
    return code


def _die_of_interrupt() -> None:
    """A shell takes an exit, even with 130, to mean that Ctrl-C was dealt with, and goes on."""
    import signal

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.raise_signal(signal.SIGINT)


def dispatch(words: Sequence[str]) -> int:
    """Carry out a command line, report what went wrong, and give the exit code."""
    try:
        code = _execute(*words)
        if code == SUCCESS:
            # The REPL and the language server outlive a write that fails.
            console.check_output(streams.output_failure())
        return code
    except Error as error:
        console.report(error)
        return exit_code(error)
    except KeyboardInterrupt:
        console.tell("interrupted")
        return INTERRUPTED
    except MemoryError:
        pass  # Reported below, when the traceback has let go of what filled the memory.
    console.report(Error("the system has no more memory for this command"))
    return FAILED


def exit_code(error: Error) -> int:
    if isinstance(error, CompileError):
        return REJECTED
    return FAILED if isinstance(error, RunError | MemoryError) else MISUSED


def _execute(*words: str) -> int:
    match words:
        case []:
            console.tell(_overview())
            return MISUSED
        case ["--version" | "-V", *_]:
            console.output(f"lfpl {__version__}")
            return SUCCESS
        case ["help" | "--help" | "-h", name, *_] if name in COMMANDS:
            return _execute(name, "--help")
        case ["help" | "--help" | "-h", *_]:
            console.output(_overview())
            return SUCCESS
    name, *rest = words
    if name not in COMMANDS:
        raise ArgumentError(_unknown(name, rest))
    command = import_module(f"lfpl.cli.{name}")
    parser = Parser(f"lfpl {name}", command.__doc__ or COMMANDS[name])
    command.configure(parser)
    options = parser.read(rest)
    if options is None:
        console.output(parser.format_help().rstrip())
        return SUCCESS
    code: int = command.execute(options)
    return code


def _overview() -> str:
    lines = [f"  {name:10}  {summary}" for name, summary in COMMANDS.items()]
    return OVERVIEW.format(commands="\n".join(lines))


def _unknown(name: str, rest: Sequence[str]) -> str:
    if name.startswith("-") and (named := [word for word in rest if word in COMMANDS]):
        return f"the command comes first: write `lfpl {named[0]} {name} ...`"
    if name.endswith(".lfpl"):
        return f"a command comes before the file: try `lfpl run {name}`"
    if meant := nearest(name, COMMANDS):
        return f"there is no command `{name}`: did you mean `{meant}`?"
    return f"there is no command `{name}`: `lfpl --help` lists them"
