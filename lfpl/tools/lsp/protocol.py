"""Takes an editor's messages, and hands on those that the protocol allows at this stage.

pygls frames messages and runs handlers. Its own `LanguageServer` won't do: it serves requests
before `initialize`, leaves those that are malformed or follow `shutdown` without a reply, and takes
URIs that differ in bytes outside UTF-8 for one.
"""

from enum import Enum, auto
from typing import Any

from cattrs import BaseValidationError, Converter, transform_error
from lsprotocol import types as lsp
from pygls import exceptions as rpc
from pygls.protocol import JsonRPCNotification, JsonRPCProtocol, JsonRPCRequestMessage
from pygls.server import JsonRPCServer


class Phase(Enum):
    WAITING = auto()
    SERVING = auto()
    SHUT_DOWN = auto()


class Gate(JsonRPCProtocol):
    """Every request gets one reply. A notification that can't be served is dropped."""

    def __init__(self, server: JsonRPCServer, converter: Converter) -> None:
        super().__init__(server, converter)
        self.phase = Phase.WAITING

    def structure_message(self, data: dict[str, Any]) -> dict[str, Any]:
        """Left for `handle_message`, since a failure here would lose the request's id."""
        return data

    def handle_message(self, message: Any) -> None:
        fields = message if isinstance(message, dict) else {}
        method, id = fields.get("method"), fields.get("id")
        id = id if type(id) in (int, str) else None
        if method is None and ("result" in fields or "error" in fields):
            return  # Nothing waits for the editor's replies.
        is_well_formed = fields.get("jsonrpc") == self.VERSION and isinstance(method, str)
        if not is_well_formed or id != fields.get("id"):
            needs = "a message needs `jsonrpc` 2.0 and a `method`. An `id` is an integer or text"
            self.refuse(id, rpc.JsonRpcInvalidRequest(needs))
        elif method == lsp.EXIT:
            self._server.shutdown()  # type: ignore[no-untyped-call]
        else:
            self._serve(id, fields["method"], fields.get("params"))

    def refuse(self, id: int | str | None, error: rpc.JsonRpcException) -> None:
        # lsprotocol would leave out an `id` that is null.
        self._send_data({"jsonrpc": self.VERSION, "id": id, "error": error.to_response_error()})

    def ask(self, method: str, params: object) -> None:
        """Send a request whose reply is of no use."""
        self.send_request(method, params).cancel()

    def _serve(self, id: int | str | None, method: str, params: object) -> None:
        try:
            self._admit(method, is_request=id is not None)
            params = self._typed(method, params)
        except rpc.JsonRpcException as error:
            if id is not None:
                self.refuse(id, error)
            elif isinstance(error, rpc.JsonRpcInvalidParams):
                self._server.report_server_error(error, rpc.FeatureNotificationError)
            return
        if id is None:
            super().handle_message(JsonRPCNotification(method, self.VERSION, params))
            return
        self.phase = Phase.SHUT_DOWN if method == lsp.SHUTDOWN else Phase.SERVING
        super().handle_message(JsonRPCRequestMessage(id, method, self.VERSION, params))

    def _admit(self, method: str, is_request: bool) -> None:
        if self.phase is Phase.SHUT_DOWN:
            raise rpc.JsonRpcInvalidRequest("only `exit` may follow `shutdown`")
        if self.phase is Phase.WAITING and method != lsp.INITIALIZE:
            raise rpc.JsonRpcServerNotInitialized("send `initialize` first")
        if self.phase is Phase.SERVING and method == lsp.INITIALIZE:
            raise rpc.JsonRpcInvalidRequest("`initialize` may be sent only once")
        # Only a request has a type for its response.
        if method not in self.fm.features or is_request != bool(lsp.METHOD_TO_TYPES[method][1]):
            raise rpc.JsonRpcMethodNotFound(f"`{method}` is not a request that lfpl answers")

    def _typed(self, method: str, params: object) -> object:
        if method == lsp.SHUTDOWN:
            return None
        if not isinstance(params, dict):
            raise rpc.JsonRpcInvalidParams(f"`{method}` needs an object as its `params`")
        if method == lsp.INITIALIZE:
            # lsprotocol refuses values that are newer than itself, which a server must pass over.
            return params
        try:
            wanted: Any = lsp.METHOD_TO_TYPES[method][2]
            return self._converter.structure(params, wanted)
        except BaseValidationError as error:
            faults = "; ".join(transform_error(error, path="params"))
            raise rpc.JsonRpcInvalidParams(f"`{method}` is malformed: {faults}") from None
