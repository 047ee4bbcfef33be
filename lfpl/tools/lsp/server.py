"""The language server: keeps the open files, and hands each request to its file's `Snapshot`."""

import asyncio
import json
from collections.abc import Callable
from typing import Any

from lsprotocol import types as lsp
from pygls import exceptions as rpc
from pygls.protocol import default_converter
from pygls.server import JsonRPCServer

from lfpl.modules.files import SUFFIX
from lfpl.record import record
from lfpl.tools.acceptance import diagnose, warnings
from lfpl.tools.lsp.capabilities import read_capabilities, read_roots
from lfpl.tools.lsp.document import Document, Documents
from lfpl.tools.lsp.features import APPLY_FIX, WRITE_SIGNATURE, Snapshot
from lfpl.tools.lsp.proofs import BackgroundProver
from lfpl.tools.lsp.protocol import Gate, Phase
from lfpl.tools.lsp.workspace import Buffer, Workspace, local_path, uri_parts
from lfpl.version import __version__

# How long typing must pause before the file is checked, in seconds.
PAUSE = 0.15

_REQUESTS: dict[str, Callable[[Snapshot, Any], object]] = {
    lsp.TEXT_DOCUMENT_HOVER: Snapshot.hover,
    lsp.TEXT_DOCUMENT_DEFINITION: Snapshot.definition,
    lsp.TEXT_DOCUMENT_REFERENCES: Snapshot.references,
    lsp.TEXT_DOCUMENT_PREPARE_RENAME: Snapshot.prepare_rename,
    lsp.TEXT_DOCUMENT_RENAME: Snapshot.rename,
    lsp.TEXT_DOCUMENT_DOCUMENT_SYMBOL: Snapshot.symbols,
    lsp.TEXT_DOCUMENT_COMPLETION: Snapshot.completions,
    lsp.TEXT_DOCUMENT_INLAY_HINT: Snapshot.hints,
    lsp.TEXT_DOCUMENT_CODE_ACTION: Snapshot.actions,
    lsp.TEXT_DOCUMENT_FORMATTING: Snapshot.formatting,
}
_COMMANDS = {WRITE_SIGNATURE: Snapshot.signature_edit, APPLY_FIX: Snapshot.fix_edit}


@record
class _OpenFile:
    """Its URI is spelt as it was when opened. `view` is made on demand.

    The editor has the diagnostics of the `published` one.
    """

    source: Buffer
    version: int
    view: Snapshot | None = None
    published: Snapshot | None = None


class Server(JsonRPCServer):
    protocol: Gate

    def __init__(self, rules: str) -> None:
        super().__init__(Gate, default_converter)
        self._workspace = Workspace([], {})
        self._documents = Documents(self._workspace, rules)
        self._prover = BackgroundProver(self._documents.is_current, self._proved)
        self._timer: asyncio.TimerHandle | None = None
        self._capabilities = read_capabilities(None)
        self._files: dict[tuple[bytes, ...], _OpenFile] = {}
        self._handle(lsp.INITIALIZE, self._initialize)
        self._handle(lsp.INITIALIZED, self._watch)
        self._handle(lsp.SHUTDOWN, lambda _: self._cancel_check())
        self._handle(lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES, lambda _: self._check_soon())
        self._handle(lsp.WORKSPACE_DID_CHANGE_WORKSPACE_FOLDERS, self._folders_changed)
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

    def _answer(self, method: str, answer: Callable[[Snapshot, Any], object]) -> None:
        @self.feature(method)
        def respond(params: Any) -> object:
            file = self._files.get(uri_parts(params.text_document.uri))
            if file is None:
                return None
            view = self._view(file)
            if file.published not in (None, view):
                self._check_soon()  # An import has changed on disk, and the editor hasn't said so.
            return answer(view, params)

    def _initialize(self, params: dict[str, object]) -> lsp.InitializeResult:
        self._capabilities = editor = read_capabilities(params)
        self._workspace.roots = read_roots(params)
        folders = lsp.WorkspaceFoldersServerCapabilities(supported=True, change_notifications=True)
        offered = lsp.ServerCapabilities(
            position_encoding=editor.encoding,
            text_document_sync=lsp.TextDocumentSyncOptions(
                open_close=True, change=lsp.TextDocumentSyncKind.Full, save=True
            ),
            hover_provider=True,
            definition_provider=True,
            references_provider=True,
            rename_provider=lsp.RenameOptions(True) if editor.prepares_renames else True,
            document_symbol_provider=True,
            completion_provider=lsp.CompletionOptions(trigger_characters=["."]),
            inlay_hint_provider=lsp.InlayHintOptions(),
            code_action_provider=editor.action_literals or editor.applies_edits,
            document_formatting_provider=True,
            workspace=lsp.WorkspaceOptions(workspace_folders=folders),
        )
        if editor.needs_commands:
            offered.execute_command_provider = lsp.ExecuteCommandOptions(list(_COMMANDS))
        return lsp.InitializeResult(offered, lsp.ServerInfo("lfpl", __version__))

    def _watch(self, _: lsp.InitializedParams) -> None:
        if self._capabilities.watches_files:
            options = {"watchers": [{"globPattern": f"**/*{SUFFIX}"}]}
            wish = lsp.Registration("sources", lsp.WORKSPACE_DID_CHANGE_WATCHED_FILES, options)
            self.protocol.ask(lsp.CLIENT_REGISTER_CAPABILITY, lsp.RegistrationParams([wish]))

    def _folders_changed(self, params: lsp.DidChangeWorkspaceFoldersParams) -> None:
        removed = {local_path(each.uri) for each in params.event.removed}
        added = filter(None, (local_path(each.uri) for each in params.event.added))
        self._workspace.roots = [*(r for r in self._workspace.roots if r not in removed), *added]

    def _opened(self, params: lsp.DidOpenTextDocumentParams) -> None:
        item = params.text_document
        self._keep(item.uri, item.text, item.version)

    def _changed(self, params: lsp.DidChangeTextDocumentParams) -> None:
        if file := self._files.get(uri_parts(params.text_document.uri)):
            text = params.content_changes[-1].text if params.content_changes else file.source.raw
            self._keep(file.source.uri, text, params.text_document.version)

    def _keep(self, uri: str, text: str, version: int) -> None:
        self._files[uri_parts(uri)] = _OpenFile(Buffer(uri, local_path(uri), text), version)
        self._share_buffers()

    def _share_buffers(self) -> None:
        sources = (file.source for file in self._files.values())
        self._workspace.unsaved = {each.identity: each for each in sources}
        self._check_soon()

    def _saved(self, params: lsp.DidSaveTextDocumentParams) -> None:
        """Counterexamples and remedies may take a second, which is too long for each key."""
        if file := self._files.get(uri_parts(params.text_document.uri)):
            checked = self._view(file).document.checked
            diagnose(checked)
            warnings(checked)
            file.published = None
        self._check()

    def _closed(self, params: lsp.DidCloseTextDocumentParams) -> None:
        if file := self._files.pop(uri_parts(params.text_document.uri), None):
            self._documents.forget(file.source.uri)
            self._share_buffers()
            cleared = lsp.PublishDiagnosticsParams(file.source.uri, [])
            self.protocol.notify(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, cleared)

    def _execute(self, params: lsp.ExecuteCommandParams) -> None:
        """The edit is worked out afresh, since the text may have changed since the offer."""
        is_offered = params.command in _COMMANDS and self._capabilities.needs_commands
        match params.arguments:
            case [str(uri), str(name)] if is_offered:
                file = self._files.get(uri_parts(uri))
                if edit := file and _COMMANDS[params.command](self._view(file), name):
                    request = lsp.ApplyWorkspaceEditParams(edit)
                    self.protocol.ask(lsp.WORKSPACE_APPLY_EDIT, request)
            case _:
                raise rpc.JsonRpcInvalidParams("that is not a command that lfpl has offered")

    def _view(self, file: _OpenFile) -> Snapshot:
        document = self._documents.of(file.source)
        if file.view is None or file.view.document is not document:
            file.view = Snapshot(document, self._documents, self._capabilities)
            if document.checked.lacks_proofs:
                self._prover.prove(document)
        return file.view

    def _proved(self, document: Document, outcome: Document | Exception) -> None:
        if isinstance(outcome, Exception):
            self.report_server_error(outcome, Exception)
        elif self._documents.is_current(document) and not self.was_shut_down:
            self._documents.keep(outcome)
            self._check()
            if self._capabilities.refreshes_hints:
                self.protocol.ask(lsp.WORKSPACE_INLAY_HINT_REFRESH, None)

    def _cancel_check(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _check_soon(self) -> None:
        self._cancel_check()
        self._timer = asyncio.get_running_loop().call_later(PAUSE, self._check)

    def _check(self) -> None:
        """Publish for each file that has changed, or whose imports have."""
        self._cancel_check()
        for file in self._files.values():
            if (view := self._view(file)) is not file.published:
                file.published = view
                params = lsp.PublishDiagnosticsParams(
                    file.source.uri, view.diagnostics(), file.version
                )
                self.protocol.notify(lsp.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS, params)
