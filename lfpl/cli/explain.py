"""Explain an error code, with a program that fails and the same program mended."""

from argparse import Namespace

from lfpl.cli import console
from lfpl.cli.parser import Parser
from lfpl.diagnostics.errors import ArgumentError
from lfpl.diagnostics.index import Explanation, entries
from lfpl.diagnostics.wording import nearest


def configure(parser: Parser) -> None:
    parser.add_argument(
        "code",
        metavar="CODE",
        nargs="?",
        default="",
        help="a code such as run/overflow; a family such as `run`, or nothing, lists the codes",
    )


def execute(options: Namespace) -> int:
    index = entries()
    # People paste the code with what stands around it in a message.
    wanted = options.code.lower().removeprefix("error[").strip("[]:` ")
    found = [entry for code, entry in index.items() if wanted in ("", code, *code.split("/"))]
    if not found:
        raise ArgumentError(f"there is no error code `{options.code}`: {_instead(wanted, index)}")
    if len(found) == 1:
        console.output(found[0].as_text())
    else:
        width = max(len(entry.code) for entry in found)
        console.output("\n".join(f"{entry.code:{width}}  {entry.title}" for entry in found))
    return console.SUCCESS


def _instead(wanted: str, index: dict[str, Explanation]) -> str:
    spellings = {spelling: code for code in index for spelling in (code, code.partition("/")[2])}
    if meant := nearest(wanted, spellings):
        return f"did you mean `{spellings[meant]}`?"
    return "`lfpl explain` lists them"
