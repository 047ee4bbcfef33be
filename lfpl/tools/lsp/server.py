"""The language server: keeps the open files, and hands each request to its file's `View`."""

import asyncio
import json
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import unquote_to_bytes

from lsprotocol import types as lsp
from pygls import exceptions as rpc
from pygls.protocol import default_converter
from pygls.server import JsonRPCServer

from lfpl.record import record
from lfpl.tools.acceptance import diagnose, warnings
from lfpl.tools.lsp.capabilities import read_capabilities
from lfpl.tools.lsp.features import WRITE_SIGNATURE, View
from lfpl.tools.lsp.protocol import Gate, Phase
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


@record
class _OpenFile:
    """`uri` is spelt as it was when opened. `view` is made on demand, and `timer` will check it."""

    uri: str
    text: str
    version: int
    view: View | None = None
    timer: asyncio.TimerHandle | None = None

    def cancel_check(self) -> None:
        if self.timer:
            self.timer.cancel()


def _identity(uri: str) -> tuple[bytes, ...]:
    """`c%3A` is `c:`, but `%2F` is no separator, and escaped bytes need not be UTF-8."""
    parts = re.split(b"([/?#])", uri.encode(errors="surrogatepass"))
    return tuple(map(unquote_to_bytes, parts))


class Server(JsonRPCServer):
    protocol: Gate

    def __init__(self, rules: str) -> None:
        super().__init__(Gate, default_converter)
        self._rules = rules
        self._capabilities = read_capabilities(None)
        self._files: dict[tuple[bytes, ...], _OpenFile] = {}
        self._handle(lsp.INITIALIZE, self._initialize)
        self._handle(lsp.SHUTDOWN, self._shut_down)
        self._handle(lsp.TEXT_DOCUMENT_DID_OPEN, self._opened)
        self._handle(lsp.TEXT_DOCUMENT_DID_CHANGE, self._changed)
        self._handle(lsp.TEXT_DOCUMENT_DID_SAVE, self._saved)
        self._handle(lsp.TEXT_DOCUMENT_DID_CLOSE, self._closed)
        self._handle(lsp.WORKSPACE_EXECUTE_COMMAND, self._execute)
        for method, answer in _REQUESTS.items():
            self._answer(method, answer)

    @property
    def was_shut_down(self) -> bool:
        return self.protocol.phase is Phase.SHUT_DOWN

    def report_server_error(self, error: Exception, source: type[Exception]) -> None:
        """Tell the editor of a failure that no reply has told it of."""
        is_unreadable = isinstance(error, json.JSONDecodeError | UnicodeError | RecursionError)
        if is_unreadable and source is rpc.JsonRpcException:
            self.protocol.refuse(None, rpc.JsonRpcParseError(f"the message is not JSON: {error}"))
        elif source is not rpc.FeatureRequestError:
            shown = lsp.ShowMessageParams(lsp.MessageType.Error, f"lfpl: {error}")
            self.protocol.notify(lsp.WINDOW_SHOW_MESSAGE, shown)

    def _handle(self, method: str, handler: Callable[[Any], object]) -> None:
        # pygls sets attributes on a handler, which a bound method can't take.
        self.feature(method)(lambda params: handler(params))

    def _answer(self, method: str, answer: Callable[[View, Any], object]) -> None:
        @self.feature(method)
        def respond(params: Any) -> object:
            file = self._files.get(_identity(params.text_document.uri))
            return answer(self._view(file), params) if file else None

    def _initialize(self, params: object) -> lsp.InitializeResult:
        self._capabilities = editor = read_capabilities(params)
        offered = lsp.ServerCapabilities(
            position_encoding=editor.encoding,
            text_document_sync=lsp.TextDocumentSyncOptions(
                open_close=True, change=lsp.TextDocumentSyncKind.Full, save=True
            ),
            hover_provider=True,
            definition_provider=True,
            document_symbol_provider=True,
            completion_provider=lsp.CompletionOptions(),
            inlay_hint_provider=lsp.InlayHintOptions(),
            code_action_provider=editor.action_literals or editor.applies_edits,
            document_formatting_provider=True,
        )
        if editor.needs_commands:
            offered.execute_command_provider = lsp.ExecuteCommandOptions([WRITE_SIGNATURE])
        return lsp.InitializeResult(offered, lsp.ServerInfo("lfpl", __version__))

    def _shut_down(self, _: None) -> None:
        for file in self._files.values():
            file.cancel_check()

    def _opened(self, params: lsp.DidOpenTextDocumentParams) -> None:
        item = params.text_document
        self._keep(_OpenFile(item.uri, item.text, item.version))

    def _changed(self, params: lsp.DidChangeTextDocumentParams) -> None:
        if file := self._files.get(_identity(params.text_document.uri)):
            text = params.content_changes[-1].text if params.content_changes else file.text
            view = file.view if text == file.text else None
            self._keep(_OpenFile(file.uri, text, params.text_document.version, view))

    def _keep(self, file: _OpenFile) -> None:
        if older := self._files.get(_identity(file.uri)):
            older.cancel_check()
        self._files[_identity(file.uri)] = file
        file.timer = asyncio.get_running_loop().call_later(PAUSE, self._publish, file)

    def _saved(self, params: lsp.DidSaveTextDocumentParams) -> None:
        """Counterexamples and remedies may take a second, which is too long for each key."""
        if file := self._files.get(_identity(params.text_document.uri)):
            checked = self._view(file).document.checked
            diagnose(checked)
            warnings(checked)
            self._publish(file)

    def _closed(self, params: lsp.DidCloseTextDocumentParams) -> None:
        if file := self._files.pop(_identity(params.text_document.uri), None):
            file.cancel_check()
            cleared = lsp.PublishDiagnosticsParams(file.uri, [])
            self.protocol.notify(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, cleared)

    def _execute(self, params: lsp.ExecuteCommandParams) -> None:
        """The edit is worked out afresh, since the text may have changed since the offer."""
        is_offered = params.command == WRITE_SIGNATURE and self._capabilities.needs_commands
        match params.arguments:
            case [str(uri), str(name)] if is_offered:
                file = self._files.get(_identity(uri))
                if edit := file and self._view(file).signature_edit(name):
                    request = lsp.ApplyWorkspaceEditParams(edit)
                    self.protocol.ask(lsp.WORKSPACE_APPLY_EDIT, request)
            case _:
                raise rpc.JsonRpcInvalidParams("that is not a command that lfpl has offered")

    def _view(self, file: _OpenFile) -> View:
        file.view = file.view or View(file.uri, file.text, self._capabilities, self._rules)
        return file.view

    def _publish(self, file: _OpenFile) -> None:
        file.cancel_check()
        found = self._view(file).diagnostics()
        params = lsp.PublishDiagnosticsParams(file.uri, found, file.version)
        self.protocol.notify(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, params)
