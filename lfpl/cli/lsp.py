"""Serve an editor with the Language Server Protocol, on standard input and output."""

import signal
from argparse import Namespace
from importlib.util import find_spec

from lfpl.cli import console, inputs
from lfpl.cli.parser import Parser
from lfpl.diagnostics.errors import Error
from lfpl.diagnostics.wording import install_hint


def configure(parser: Parser) -> None:
    inputs.add_rules(parser)
    parser.add_argument("--stdio", action="store_true", help="ignored: some editors pass it")


def execute(options: Namespace) -> int:
    if find_spec("pygls") is None:
        raise Error(f"the language server needs {install_hint('pygls')}")
    import logging

    from lfpl.tools.lsp.server import Server

    # On KeyboardInterrupt, pygls would wait for its thread to read one more line.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Each failure goes to the editor. pygls would log a traceback too, even for bad JSON.
    logging.getLogger("pygls").addHandler(logging.NullHandler())
    server = Server(options.rules)
    server.start_io(inputs.standard_input())
    # The protocol asks for these codes.
    return console.SUCCESS if server.was_shut_down else console.REJECTED
