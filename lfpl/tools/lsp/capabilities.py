"""Takes the parameters of `initialize`, and gives what the editor has said that it understands.

The kinds of symbol and of completion that lfpl uses are among those that every editor has.
"""

from collections.abc import Container

from lfpl.record import record
from lfpl.tools.lsp.positions import CODECS


@record
class Capabilities:
    """What an editor doesn't mention, it is taken not to have."""

    encoding: str
    markdown: bool
    nested_symbols: bool
    related_information: bool
    action_literals: bool
    applies_edits: bool

    @property
    def needs_commands(self) -> bool:
        """Whether a code action has to be a command, which then sends the edit."""
        return self.applies_edits and not self.action_literals


def read_capabilities(params: object) -> Capabilities:
    def stated(path: str) -> object:
        found = params
        for key in ("capabilities", *path.split(".")):
            found = found.get(key) if isinstance(found, dict) else None
        return found

    def preferred(path: str, known: Container[str], default: str) -> str:
        offers = stated(path)
        names = map(str, offers) if isinstance(offers, list) else ()
        return next((name for name in names if name in known), default)

    markup = preferred("textDocument.hover.contentFormat", ("markdown", "plaintext"), "plaintext")
    return Capabilities(
        encoding=preferred("general.positionEncodings", CODECS, "utf-16"),
        markdown=markup == "markdown",
        nested_symbols=bool(
            stated("textDocument.documentSymbol.hierarchicalDocumentSymbolSupport")
        ),
        related_information=bool(stated("textDocument.publishDiagnostics.relatedInformation")),
        action_literals=stated("textDocument.codeAction.codeActionLiteralSupport") is not None,
        applies_edits=bool(stated("workspace.applyEdit")),
    )
