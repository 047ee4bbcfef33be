"""Takes the parameters of `initialize`, and gives what the editor has said that it understands.

The kinds of symbol and of completion that lfpl uses are among those that every editor has.
"""

from collections.abc import Container

from lfpl.record import record
from lfpl.tools.lsp.positions import CODECS
from lfpl.tools.lsp.workspace import local_path


@record
class Capabilities:
    """What an editor doesn't mention, it is taken not to have."""

    encoding: str
    markdown: bool
    nested_symbols: bool
    related_information: bool
    action_literals: bool
    applies_edits: bool
    prepares_renames: bool
    watches_files: bool
    refreshes_hints: bool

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
        prepares_renames=bool(stated("textDocument.rename.prepareSupport")),
        watches_files=bool(stated("workspace.didChangeWatchedFiles.dynamicRegistration")),
        refreshes_hints=bool(stated("workspace.inlayHint.refreshSupport")),
    )


def read_roots(params: dict[str, object]) -> list[str]:
    """The editor's folders, from the newest field that it has filled in."""
    folders = params.get("workspaceFolders")
    uris = [params.get("rootUri")]
    if isinstance(folders, list) and folders:
        uris = [each.get("uri") for each in folders if isinstance(each, dict)]
    return [path for uri in uris if isinstance(uri, str) and (path := local_path(uri))]
