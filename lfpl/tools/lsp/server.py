"""The language server: keeps the open files, and hands each request to its file's `View`."""

import asyncio
from collections.abc import Callable
from typing import Any
from urllib.parse import unquote

from lsprotocol import types as lsp
from pygls.lsp.server import LanguageServer

from lfpl.tools.lsp.features import View
from lfpl.tools.test.counterexample import add_counterexamples
from lfpl.version import __version__

# How long typing must pause before the file is checked, in seconds.
PAUSE = 0.15

_REQUESTS: dict[str, Callable[[View, Any], object]] = {
    lsp.TEXT_DOCUMENT_HOVER: View.hover,
    lsp.TEXT_DOCUMENT_DEFINITION: View.definition,
    lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL: View.symbols,
    lsp.TEXT_DOCUMENT_COMPLETION: View.completions,
    lsp.TEXT_DOCUMENT_INLAY_HINT: View.hints,
    lsp.TEXT_DOCUMENT_CODE_ACTION: View.actions,
    lsp.TEXT_DOCUMENT_FORMATTING: View.formatting,
}


class Server(LanguageServer):
    def __init__(self, rules: str) -> None:
        # Whole texts, since pygls applies an edit to lines that end at a form feed or U+2028 too.
        super().__init__("lfpl", __version__, lsp.TextDocumentSyncKind.Full)
        self.was_shut_down = False
        self._rules = rules
        self._views: dict[str, View] = {}
        self._timers: dict[str, asyncio.TimerHandle] = {}
        self._handle(lsp.TEXT_DOCUMENT_DID_OPEN, self._changed)
        self._handle(lsp.TEXT_DOCUMENT_DID_CHANGE, self._changed)
        self._handle(lsp.TEXT_DOCUMENT_DID_SAVE, self._saved)
        self._handle(lsp.TEXT_DOCUMENT_DID_CLOSE, self._closed)
        for method, answer in _REQUESTS.items():
            self._answer(method, answer)
        self.feature(lsp.SHUTDOWN)(lambda _: setattr(self, "was_shut_down", True))

    def _handle(self, method: str, handler: Callable[[str], None]) -> None:
        self.feature(method)(lambda params: handler(params.text_document.uri))

    def _answer(self, method: str, answer: Callable[[View, Any], object]) -> None:
        @self.feature(method)
        def respond(params: Any) -> object:
            view = self._view(params.text_document.uri)
            return answer(view, params) if view else None

    def _view(self, uri: str) -> View | None:
        """None for a file that isn't open."""
        file = self.workspace.text_documents.get(unquote(uri))
        if file is None:
            return None
        if uri not in self._views or self._views[uri].text != file.source:
            encoding = self.workspace.position_encoding or lsp.PositionEncodingKind.Utf16
            self._views[uri] = View(uri, file.source, encoding, self._rules)
        return self._views[uri]

    def _changed(self, uri: str) -> None:
        self._cancel(uri)
        self._timers[uri] = asyncio.get_running_loop().call_later(PAUSE, self._publish, uri)

    def _saved(self, uri: str) -> None:
        """The search for counterexamples may take a second, which is too long for each key."""
        if view := self._view(uri):
            checked = view.document.checked
            if any(each.family == "aspect" and not each.searched for each in checked.diagnostics):
                add_counterexamples(checked)
        self._publish(uri)

    def _closed(self, uri: str) -> None:
        self._views.pop(uri, None)
        self._publish(uri)

    def _publish(self, uri: str) -> None:
        self._cancel(uri)
        view = self._view(uri)
        params = lsp.PublishDiagnosticsParams(uri, view.diagnostics() if view else [])
        if view:
            params.version = self.workspace.get_text_document(uri).version
        self.text_document_publish_diagnostics(params)

    def _cancel(self, uri: str) -> None:
        if timer := self._timers.pop(uri, None):
            timer.cancel()
