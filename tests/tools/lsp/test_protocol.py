"""The life cycle, capabilities and URIs, in raw messages that no client library has tidied."""

import io
import json

import pytest

from lfpl.tools.lsp.server import Server
from tests.cli.command import process

URI = "file:///a.lfpl"
TEXT = "type T = a | b\n-- Same.\ndef f(l) = l\ndef g(d) = dispose(d) + dispose(d)"
LITERALS = {"codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": []}}}}
PARSE_ERROR, INVALID_REQUEST, NOT_FOUND, INVALID_PARAMS = -32700, -32600, -32601, -32602
NOT_INITIALIZED = -32002


def notice(method, **params):
    return {"jsonrpc": "2.0", "method": method} | ({"params": params} if params else {})


def request(id, method, **params):
    return notice(method, **params) | {"id": id}


def start(**capabilities):
    return request("start", "initialize", processId=None, capabilities=capabilities)


def opened(uri=URI, text=TEXT):
    item = {"uri": uri, "languageId": "lfpl", "version": 1, "text": text}
    return notice("textDocument/didOpen", textDocument=item)


def about(id, method, uri=URI, **params):
    return request(id, f"textDocument/{method}", textDocument={"uri": uri}, **params)


def at(line, character):
    return {"line": line, "character": character}


def framed(messages):
    bodies = [each if isinstance(each, bytes) else json.dumps(each).encode() for each in messages]
    return b"".join(b"Content-Length: %d\r\n\r\n%b" % (len(body), body) for body in bodies)


def talk(*messages):
    output = io.BytesIO()
    Server("sharing").start_io(io.BytesIO(framed(messages)), output)
    frames = output.getvalue().split(b"Content-Length")[1:]
    return [json.loads(frame.partition(b"\r\n\r\n")[2]) for frame in frames]


def replies(*messages):
    """By id, the result or else the error's code."""
    sent = [each for each in talk(*messages) if "method" not in each]
    found = {
        each["id"]: each["error"]["code"] if "error" in each else each["result"] for each in sent
    }
    assert len(found) == len(sent)
    return found


def last(method, sent):
    return [each["params"] for each in sent if each.get("method") == method][-1]


def test_each_stage_refuses_what_does_not_belong_to_it():
    found = replies(
        about(1, "documentSymbol"),
        request(2, "shutdown"),
        notice("initialize", capabilities={}),
        opened(),
        start(),
        about(3, "documentSymbol"),
        start() | {"id": 4},
        notice("shutdown"),
        request(0, "shutdown"),
        about(5, "documentSymbol"),
        request(6, "shutdown"),
        start() | {"id": 7},
        notice("exit"),
        request(8, "shutdown"),
    )
    assert found.pop("start")["serverInfo"]["name"] == "lfpl"
    assert found == {
        **dict.fromkeys([1, 2], NOT_INITIALIZED),
        **dict.fromkeys([0, 3]),
        **dict.fromkeys([4, 5, 6, 7], INVALID_REQUEST),
    }


def test_notifications_out_of_turn_are_dropped_in_silence():
    saved = notice("textDocument/didSave", textDocument={"uri": URI})
    cancel = notice("$/cancelRequest", id=9)
    sent = talk(opened(), saved, start(), cancel, saved, request(1, "shutdown"), opened(), saved)
    assert [each.get("id") for each in sent] == ["start", 1]


@pytest.mark.parametrize(
    ("messages", "code"),
    [([], 1), ([start(), b"{"], 1), ([start(), request(1, "shutdown"), opened()], 0)],
)
def test_exit_codes(messages, code):
    done = process("lsp", input=framed([*messages, notice("exit")]).decode())
    assert (done.code, done.err) == (code, "")


@pytest.mark.parametrize(
    ("message", "id", "code"),
    [
        (b'{"id": 1', None, PARSE_ERROR),
        (b'"\xff"', None, PARSE_ERROR),
        ([], None, INVALID_REQUEST),
        ({"id": 1, "method": "shutdown"}, 1, INVALID_REQUEST),
        ({"jsonrpc": "2.0", "id": 1}, 1, INVALID_REQUEST),
        (request([1], "shutdown"), None, INVALID_REQUEST),
        (request(1, "$/unknown"), 1, NOT_FOUND),
        (about(1, "moniker"), 1, NOT_FOUND),
        (opened() | {"id": 1}, 1, NOT_FOUND),
        (request(1, "textDocument/hover"), 1, INVALID_PARAMS),
        (about(1, "hover"), 1, INVALID_PARAMS),
        (about(1, "hover", position=at(-1, 0)), 1, INVALID_PARAMS),
        (about(1, "hover", position=3), 1, INVALID_PARAMS),
        (request(1, "workspace/executeCommand", command="other"), 1, INVALID_PARAMS),
    ],
)
def test_a_bad_request_gets_its_error_and_the_server_goes_on(message, id, code):
    found = replies(start(), message, request(2, "shutdown"))
    assert (found[id], found[2]) == (code, None)


def test_a_malformed_notification_is_shown():
    sent = talk(start(), notice("textDocument/didOpen", textDocument={"uri": URI}))
    assert "params.textDocument" in last("window/showMessage", sent)["message"].replace("_d", "D")


@pytest.mark.parametrize(
    ("formats", "kind"),
    [
        (None, "plaintext"),
        (["plaintext"], "plaintext"),
        (["plaintext", "markdown"], "plaintext"),
        (["html", "markdown", "plaintext"], "markdown"),
    ],
)
def test_hover_is_in_the_preferred_format(formats, kind):
    hello = start(textDocument={"hover": {"contentFormat": formats}})
    contents = replies(hello, opened(), about(1, "hover", position=at(2, 4)))[1]["contents"]
    fence = "```lfpl\n" * (kind == "markdown")
    assert contents["kind"] == kind
    assert contents["value"].startswith(f"{fence}-- Same.\nf : A^2 -> A\n")


@pytest.mark.parametrize(
    ("offers", "chosen", "column"),
    [(None, "utf-16", 13), (["utf-7", "utf-32", "utf-8"], "utf-32", 12), (["utf-8"], "utf-8", 15)],
)
def test_the_encoding_is_agreed(offers, chosen, column):
    found = replies(
        start(general={"positionEncodings": offers}),
        opened(text="(* 😀 *) def f() =\nf()"),
        about(1, "definition", position=at(1, 0)),
    )
    assert found["start"]["capabilities"]["positionEncoding"] == chosen
    assert found[1]["range"]["start"] == at(0, column)


def test_symbols_are_flat_unless_the_editor_nests_them():
    symbols = replies(start(), opened(), about(1, "documentSymbol"))[1]
    names = [(each["name"], each.get("containerName")) for each in symbols]
    assert names == [("T", None), ("a", "T"), ("b", "T"), ("f", None), ("g", None)]
    assert symbols[2]["location"] == {"uri": URI, "range": {"start": at(0, 13), "end": at(0, 14)}}


def test_kinds_are_those_of_the_first_version():
    asked = about(1, "documentSymbol"), about(2, "completion", position=at(2, 11))
    found = replies(start(), opened(), *asked, about(3, "completion", position=at(0, 9)))
    assert {each["kind"] for id in (1, 2, 3) for each in found[id]} < set(range(1, 19))


def test_related_places_are_in_the_message_unless_the_editor_shows_them():
    sent = talk(start(), opened(), notice("textDocument/didSave", textDocument={"uri": URI}))
    [error] = last("textDocument/publishDiagnostics", sent)["diagnostics"]
    assert "relatedInformation" not in error
    assert "\nline 4: `dispose`" in error["message"]


def actions(hello, **context):
    place = {"start": at(2, 4), "end": at(2, 4)}
    ask = about(1, "codeAction", range=place, context={"diagnostics": [], **context})
    return replies(hello, opened(), ask)[1]


def test_an_action_is_a_literal_or_a_command_or_nothing():
    assert actions(start()) == []
    [literal] = actions(start(textDocument=LITERALS))
    hello = start(workspace={"applyEdit": True})
    [command] = actions(hello)
    assert command.pop("title") == literal["title"]
    reply = {"jsonrpc": "2.0", "id": "any", "result": {"applied": True}}
    sent = talk(hello, opened(), request(1, "workspace/executeCommand", **command), reply)
    assert sent[0]["result"]["capabilities"]["executeCommandProvider"] == {
        "commands": [command["command"], "lfpl.applyFix"]
    }
    assert last("workspace/applyEdit", sent) == {"edit": literal["edit"]}
    assert not any("error" in each for each in sent)


@pytest.mark.parametrize(("only", "count"), [("quickfix", 0), ("refactor", 1), ("source", 0)])
def test_only_the_kinds_of_action_that_are_asked_for(only, count):
    assert len(actions(start(textDocument=LITERALS), only=[only])) == count


@pytest.mark.parametrize(
    ("first", "second"), [("%E8", "%E9"), ("a%2Fb", "a/b"), ("a%23b", "a#b"), ("%2541", "%41")]
)
def test_different_uris_are_different_files(first, second):
    first, second = f"file:///{first}.lfpl", f"file:///{second}.lfpl"
    found = replies(
        start(),
        opened(first, "def f() = 1"),
        opened(second, "def g() = 1"),
        about(1, "documentSymbol", first),
        notice("textDocument/didClose", textDocument={"uri": first}),
        about(2, "documentSymbol", second),
    )
    assert [found[id][0]["name"] for id in (1, 2)] == ["f", "g"]


def test_two_spellings_of_a_uri_are_one_file():
    uri = "file:///c%3A/%c3%a9.lfpl"
    found = replies(start(), opened(uri), about(1, "documentSymbol", "file:///c:/é.lfpl"))
    assert found[1][0]["location"]["uri"] == uri


def test_files_are_watched_if_the_editor_can():
    hello = start(workspace={"didChangeWatchedFiles": {"dynamicRegistration": True}})
    ready = notice("initialized") | {"params": {}}
    [wish] = last("client/registerCapability", talk(hello, ready))["registrations"]
    assert wish["registerOptions"] == {"watchers": [{"globPattern": "**/*.lfpl"}]}
    assert len(talk(start(), ready)) == 1


def test_a_quick_fix_is_a_literal_or_a_command():
    file, place = opened(text="def f(l) = sum(l)"), {"start": at(0, 12), "end": at(0, 12)}
    ask = about(1, "codeAction", range=place, context={"diagnostics": [], "only": ["quickfix"]})
    [literal] = replies(start(textDocument=LITERALS), file, ask)[1]
    assert (literal["title"], literal["kind"]) == ("Add `import std.list (sum)`", "quickfix")
    hello = start(workspace={"applyEdit": True})
    [command] = replies(hello, file, ask)[1]
    sent = talk(hello, file, request(1, "workspace/executeCommand", **command))
    assert last("workspace/applyEdit", sent) == {"edit": literal["edit"]}


def test_a_place_in_another_file_is_named_in_the_message():
    other = opened("file:///b.lfpl", "\ndef g() = 1 + nil")
    saved = notice("textDocument/didSave", textDocument={"uri": URI})
    sent = talk(start(), other, opened(text="import b"), saved)
    [error] = last("textDocument/publishDiagnostics", sent)["diagnostics"]
    assert "\nb.lfpl, line 2: " in error["message"]


def test_the_second_dot_of_an_update_asks_for_nothing():
    typed = {"triggerKind": 2, "triggerCharacter": "."}
    ask = about(1, "completion", position=at(0, 15), context=typed)
    assert replies(start(), opened(text="def f(t) = u(.."), ask)[1] == []
