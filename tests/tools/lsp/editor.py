"""An editor for tests: pygls's client, talking to `lfpl lsp` over standard input and output."""

import asyncio
import re

from lsprotocol import types as lsp
from pygls.lsp.client import LanguageClient

from tests.cli.command import PROCESS

URI = "file:///nowhere/a%20b.lfpl"
FILE = lsp.TextDocumentIdentifier(URI)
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


class Editor:
    """Holds one file, and counts its columns without the server's help."""

    def __init__(self, *options, encoding="utf-16"):
        self.codec, self.unit = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2)}[encoding]
        self.loop = asyncio.new_event_loop()
        self.published = asyncio.Queue()
        self.complaints = []
        self.text, self.version, self.code = "", 0, None
        self.client = LanguageClient("test", "1")
        self.client.feature(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(
            lambda params: self.published.put_nowait(params)
        )
        self.client.feature(lsp.WINDOW_SHOW_MESSAGE)(lambda params: self.complaints.append(params))
        self.client.server_exit = self._exited
        self._wait(self.client.start_io(*PROCESS, "lsp", *options))
        general = lsp.GeneralClientCapabilities(position_encodings=[encoding])
        capabilities = lsp.ClientCapabilities(general=general, text_document=MODERN)
        self._call("initialize_async", lsp.InitializeParams(capabilities))
        self._call("initialized", lsp.InitializedParams())
        item = lsp.TextDocumentItem(URI, "lfpl", 0, "")
        self._call("text_document_did_open", lsp.DidOpenTextDocumentParams(item))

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
        self.text, self.version = text, self.version + 1
        file = lsp.VersionedTextDocumentIdentifier(uri=URI, version=self.version)
        change = lsp.TextDocumentContentChangeWholeDocument(text)
        self._call("text_document_did_change", lsp.DidChangeTextDocumentParams(file, [change]))

    def save(self):
        self._call("text_document_did_save", lsp.DidSaveTextDocumentParams(FILE))

    def close(self):
        self.version = None
        self._call("text_document_did_close", lsp.DidCloseTextDocumentParams(FILE))

    def diagnostics(self):
        while (published := self._wait(self.published.get())).version != self.version:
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
        found = self._call("text_document_hover_async", lsp.HoverParams(FILE, position))
        return found and found.contents.value

    def definition(self, position):
        params = lsp.DefinitionParams(FILE, position)
        found = self._call("text_document_definition_async", params)
        return found and found.range.start

    def completions(self, position):
        found = self._call("text_document_completion_async", lsp.CompletionParams(FILE, position))
        return {item.label: item.detail for item in found}

    def symbols(self):
        return self._call("text_document_document_symbol_async", lsp.DocumentSymbolParams(FILE))

    def hinted(self, range=EVERYTHING):
        """The text as it looks with its inlay hints."""
        params = lsp.InlayHintParams(text_document=FILE, range=range)
        hints = self._call("text_document_inlay_hint_async", params)
        return self.edited(
            [lsp.TextEdit(lsp.Range(h.position, h.position), f"{{{h.label}}}") for h in hints]
        )

    def actions(self, position):
        """The text after each action on offer."""
        params = lsp.CodeActionParams(
            FILE, lsp.Range(position, position), lsp.CodeActionContext([])
        )
        actions = self._call("text_document_code_action_async", params)
        return [self.edited(action.edit.changes[URI]) for action in actions]

    def formatted(self):
        params = lsp.DocumentFormattingParams(FILE, lsp.FormattingOptions(2, True))
        return self.edited(self._call("text_document_formatting_async", params))
