"""The REPL's prompt on a terminal: editing, history, completion and colours."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.filters import is_searching
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.lexers import PygmentsLexer
from prompt_toolkit.output import create_output
from prompt_toolkit.styles import Style

from lfpl.cli import console
from lfpl.diagnostics.source import Source
from lfpl.folders import user_folder
from lfpl.modules import files
from lfpl.parse.highlight import LfplLexer
from lfpl.parse.lexicon import BLOCK_KEYWORDS, KEYWORDS
from lfpl.parse.parser import parse_file
from lfpl.tools.repl import entries
from lfpl.version import __version__

Names = Callable[[], set[str]]

# The terminal's own colours, which suit its background whether light or dark.
_COLOURS = {
    "prompt": "bold",
    "pygments.keyword": "ansimagenta",
    "pygments.keyword.type": "ansicyan",
    "pygments.name.function": "bold",
    "pygments.name.decorator": "ansiyellow",
    "pygments.literal.number": "ansigreen",
    "pygments.literal.string": "ansigreen",
    "pygments.comment": "ansibrightblack",
    "pygments.error": "ansired",
}


def typed(names: Names, commands: Mapping[str, str]) -> Iterator[str]:
    """The inputs, until Ctrl-D."""
    console.tell(f"lfpl {__version__}. Type :help for the commands, and Ctrl-D to leave.")
    prompt: PromptSession[str] = PromptSession(
        "lfpl> ",
        multiline=True,
        prompt_continuation="  ... ",
        history=_history(),
        completer=_Completer(names, commands),
        complete_while_typing=False,
        key_bindings=_keys(names),
        lexer=PygmentsLexer(LfplLexer),
        style=Style.from_dict(_COLOURS),
        include_default_pygments_style=False,
        enable_suspend=True,
        output=create_output(always_prefer_tty=True),
    )
    while True:
        try:
            text = prompt.prompt().rstrip()
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
        # Declarations that are entered together are checked together.
        if entries.declares(text) and not parse_file(Source("", text)).errors:
            yield text
        else:
            yield from entries.split(text.split("\n"), names)


def _keys(names: Names) -> KeyBindings:
    keys = KeyBindings()

    @keys.add("enter", filter=~is_searching)
    def enter(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif _wants_more(buffer.document, names):
            buffer.newline()
        else:
            buffer.text = buffer.text.rstrip()
            buffer.validate_and_handle()

    @keys.add("escape", "enter")
    def new_line(event: KeyPressEvent) -> None:
        event.current_buffer.newline()

    @keys.add("c-c", filter=~is_searching)
    def abandon(event: KeyPressEvent) -> None:
        event.current_buffer.append_to_history()
        event.app.exit(exception=KeyboardInterrupt, style="class:aborting")

    return keys


def _wants_more(document: Document, names: Names) -> bool:
    text = document.text
    if entries.is_command(text):
        return False
    if document.line_count > 1:
        above = text.rpartition("\n")[0]
        return document.is_cursor_at_the_end and (
            bool(document.current_line.strip()) or entries.survives_a_blank_line(above)
        )
    return (
        entries.is_unfinished(text)
        or entries.lacks_else(text)
        or bool(entries.awaited(text, names()))
    )


class _Completer(Completer):
    def __init__(self, names: Names, commands: Mapping[str, str]) -> None:
        self._names = names
        self._commands = commands

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        before = document.text_before_cursor
        if loading := re.fullmatch(r"\s*:l\w*\s+(.*)", before):
            yield from PathCompleter(expanduser=True).get_completions(Document(loading[1]), event)
        elif importing := re.search(r"^\s*import\s+((?:\w+\.)*)(\w*)\Z", before, re.MULTILINE):
            for name in _modules(importing[1].split(".")[:-1]):
                if name.startswith(importing[2]):
                    yield Completion(name, -len(importing[2]))
        elif members := self._members(before):
            yield from members
        elif found := re.search(r"(?:^:|(?<![\w'])\w)[\w']*\Z", before):
            word = found[0]
            written = set(re.findall(r"[^\W\d][\w']*", document.text)) - {word}
            keywords = KEYWORDS | BLOCK_KEYWORDS if "{" in before else KEYWORDS
            for name in sorted({*self._commands, *self._names(), *keywords, *written}):
                if name.startswith(word) and "." not in name:
                    yield Completion(name, -len(word), display_meta=self._commands.get(name))

    def _members(self, before: str) -> list[Completion]:
        """The names of a module, after its own and a dot."""
        found = re.search(r"(?<![\w'])\w[\w']*\.[\w']*\Z", before)
        if found is None:
            return []
        names = sorted(name for name in self._names() if name.startswith(found[0]))
        return [Completion(name, -len(found[0])) for name in names]


def _modules(folders: list[str]) -> list[str]:
    if folders[:1] == [files.STD]:
        return files.modules_in(os.path.join(files.STD_FOLDER, *folders[1:]))
    return files.modules_in(os.path.join("", *folders)) + [f"{files.STD}."] * (not folders)


class _SavedHistory(FileHistory):
    def store_string(self, string: str) -> None:
        with suppress(OSError):  # A full disk is no reason to end the session.
            super().store_string(string)


def _history() -> History:
    folder = user_folder("XDG_STATE_HOME", ".local/state")
    if folder is None:
        console.tell("history won't be kept: there is no home folder: set HOME or XDG_STATE_HOME")
        return InMemoryHistory()
    path = folder / "history"
    try:
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
        path.open("a+b").close()
    except OSError as error:
        console.tell(f"history won't be kept: can't write {path}: {console.reason(error)}")
        return InMemoryHistory()
    return _SavedHistory(path)
