"""An editor for tests: pygls's client, talking to `lfpl lsp` over standard input and output."""

import asyncio
import re
from collections import defaultdict
from pathlib import Path
from urllib.parse import unquote

from lsprotocol import types as lsp
from pygls.lsp.client import LanguageClient

from tests.cli.command import PROCESS

URI = "file:///nowhere/a%20b.lfpl"
REQUEST_FAILED = -32803
EVERYTHING = lsp.Range(lsp.Position(0, 0), lsp.Position(1_000_000, 0))
MODERN = lsp.TextDocumentClientCapabilities(
    hover=lsp.HoverClientCapabilities(content_format=[lsp.MarkupKind.Markdown]),
    document_symbol=lsp.DocumentSymbolClientCapabilities(hierarchical_document_symbol_support=True),
    publish_diagnostics=lsp.PublishDiagnosticsClientCapabilities(related_information=True),
    code_action=lsp.CodeActionClientCapabilities(
        code_action_literal_support=lsp.ClientCodeActionLiteralOptions(
            lsp.ClientCodeActionKindOptions([lsp.CodeActionKind.Refactor])
        )
    ),
)


def _path(uri):
    return Path(unquote(uri.removeprefix("file://")))


def _read(uri):
    return _path(uri).read_bytes().decode("utf-8-sig")


class Editor:
    """Shows one of its open files at a time, and counts columns without the server's help."""

    def __init__(self, *options, encoding="utf-16", root=None):
        self.codec, self.unit = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2)}[encoding]
        self.loop = asyncio.new_event_loop()
        self.published = defaultdict(asyncio.Queue)
        self.complaints = []
        self.texts, self.versions, self.code = {}, {}, None
        self.client = LanguageClient("test", "1")
        self.client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(
            lambda params: self.published[params.uri].put_nowait(params)
        )
        self.client.feature(lsp.WINDOW_SHOW_MESSAGE)(lambda params: self.complaints.append(params))
        self.client.server_exit = self._exited
        self._wait(self.client.start_io(*PROCESS, "lsp", *options))
        general = lsp.GeneralClientCapabilities(position_encodings=[encoding])
        capabilities = lsp.ClientCapabilities(general=general, text_document=MODERN)
        self._call(
            "initialize_async", lsp.InitializeParams(capabilities, root_uri=root and root.as_uri())
        )
        self._call("initialized", lsp.InitializedParams())
        self.open(URI, "")

    @property
    def file(self):
        return lsp.TextDocumentIdentifier(self.uri)

    @property
    def text(self):
        return self.texts[self.uri] if self.uri in self.texts else _read(self.uri)

    @property
    def version(self):
        return self.versions.get(self.uri)

    def show(self, file):
        """Turn to a path or a URI, without telling the server."""
        self.uri = file if isinstance(file, str) else file.as_uri()
        return self

    def open(self, file, text=None):
        text = self.show(file).text if text is None else text
        self.show(file)
        self.texts[self.uri], self.versions[self.uri] = text, 0
        item = lsp.TextDocumentItem(self.uri, "lfpl", 0, text)
        self._call("text_document_did_open", lsp.DidOpenTextDocumentParams(item))
        return self

    def report_change(self, path):
        event = lsp.FileEvent(path.as_uri(), lsp.FileChangeType.Changed)
        self._call("workspace_did_change_watched_files", lsp.DidChangeWatchedFilesParams([event]))

    def change_folders(self, added=(), removed=()):
        lists = ([lsp.WorkspaceFolder(p.as_uri(), "") for p in some] for some in (added, removed))
        event = lsp.WorkspaceFoldersChangeEvent(*lists)
        params = lsp.DidChangeWorkspaceFoldersParams(event)
        self._call("workspace_did_change_workspace_folders", params)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._call("shutdown_async", None)
        self._call("exit", None)
        self._wait(self.client.stop())
        self.loop.close()
        assert (self.code, self.stderr, self.complaints) == (0, b"", [])

    async def _exited(self, process):
        self.code, self.stderr = process.returncode, await process.stderr.read()

    def _wait(self, awaitable):
        return self.loop.run_until_complete(asyncio.wait_for(awaitable, 120))

    def _call(self, method, params):
        async def call():
            answer = getattr(self.client, method)(params)
            return await answer if method.endswith("_async") else None

        return self._wait(call())

    def write(self, text):
        self.texts[self.uri], self.versions[self.uri] = text, self.version + 1
        file = lsp.VersionedTextDocumentIdentifier(uri=self.uri, version=self.version)
        change = lsp.TextDocumentContentChangeWholeDocument(text)
        self._call("text_document_did_change", lsp.DidChangeTextDocumentParams(file, [change]))

    def save(self):
        self._call("text_document_did_save", lsp.DidSaveTextDocumentParams(self.file))

    def close(self):
        del self.texts[self.uri], self.versions[self.uri]
        self._call("text_document_did_close", lsp.DidCloseTextDocumentParams(self.file))

    def diagnostics(self):
        while (published := self._wait(self.published[self.uri].get())).version != self.version:
            pass
        return list(published.diagnostics)

    def at(self, context):
        """The position of the `@` in `context`, which is a piece of the text."""
        lines = re.split(r"\r\n?|\n", self.text[: self.index(context)])
        units = len(lines[-1].encode(self.codec, "surrogatepass")) // self.unit
        return lsp.Position(len(lines) - 1, units)

    def index(self, context):
        return self.text.index(context.replace("@", "")) + context.index("@")

    def offset(self, position):
        start = [0, *(end.end() for end in re.finditer(r"\r\n?|\n", self.text))][position.line]
        rest = self.text[start:].encode(self.codec, "surrogatepass")
        return start + len(
            rest[: position.character * self.unit].decode(self.codec, "surrogatepass")
        )

    def within(self, range):
        return self.text[self.offset(range.start) : self.offset(range.end)]

    def edited(self, edits):
        text = self.text
        for edit in reversed(edits):
            start, end = self.offset(edit.range.start), self.offset(edit.range.end)
            text = text[:start] + edit.new_text + text[end:]
        return text

    def hover(self, position):
        found = self._call("text_document_hover_async", lsp.HoverParams(self.file, position))
        return found and found.contents.value

    def definition(self, position):
        params = lsp.DefinitionParams(self.file, position)
        found = self._call("text_document_definition_async", params)
        return found and found.range.start

    def marked(self, location):
        """A file's name, and the line of a place with that place in braces."""
        here, at = self.uri, location.range
        text, start, end = self.show(location.uri).text, self.offset(at.start), self.offset(at.end)
        before, after = re.split("[\r\n]", text[:start])[-1], re.split("[\r\n]", text[end:])[0]
        self.show(here)
        return f"{_path(location.uri).stem}: {before}{{{text[start:end]}}}{after}"

    def declaration(self, context):
        params = lsp.DefinitionParams(self.file, self.at(context))
        found = self._call("text_document_definition_async", params)
        return found and self.marked(found)

    def references(self, position, declaration=True):
        params = lsp.ReferenceParams(lsp.ReferenceContext(declaration), self.file, position)
        return sorted(map(self.marked, self._call("text_document_references_async", params) or []))

    def renamable(self, position):
        params = lsp.PrepareRenameParams(self.file, position)
        found = self._call("text_document_prepare_rename_async", params)
        return found and self.within(found)

    def renamed(self, position, name):
        """The new text of each file that would change, by its path."""
        params = lsp.RenameParams(self.file, position, name)
        here, edit = self.uri, self._call("text_document_rename_async", params)
        changes = edit.changes if edit else {}
        texts = {_path(uri): self.show(uri).edited(edits) for uri, edits in changes.items()}
        self.show(here)
        return texts

    def completions(self, position):
        found = self._call(
            "text_document_completion_async", lsp.CompletionParams(self.file, position)
        )
        return {item.label: item.detail for item in found}

    def symbols(self):
        return self._call(
            "text_document_document_symbol_async", lsp.DocumentSymbolParams(self.file)
        )

    def hinted(self, range=EVERYTHING):
        """The text as it looks with its inlay hints."""
        params = lsp.InlayHintParams(text_document=self.file, range=range)
        hints = self._call("text_document_inlay_hint_async", params)
        return self.edited(
            [lsp.TextEdit(lsp.Range(h.position, h.position), f"{{{h.label}}}") for h in hints]
        )

    def actions(self, position):
        """The text after each action on offer."""
        params = lsp.CodeActionParams(
            self.file, lsp.Range(position, position), lsp.CodeActionContext([])
        )
        actions = self._call("text_document_code_action_async", params)
        return [self.edited(action.edit.changes[self.uri]) for action in actions]

    def formatted(self):
        params = lsp.DocumentFormattingParams(self.file, lsp.FormattingOptions(2, True))
        return self.edited(self._call("text_document_formatting_async", params))
