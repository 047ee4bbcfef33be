"""The files as the editor has them: its unsaved text first, and then the disk."""

import codecs
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from urllib.parse import unquote_to_bytes

from lfpl import limits
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Source
from lfpl.modules import files
from lfpl.parse import syntax
from lfpl.parse.decode import decode, from_text
from lfpl.parse.lexer import tokens
from lfpl.parse.parser import parse_file


class Buffer(Source):
    """A source that an editor can point at. `raw` is its text there, with the line ends.

    One that is no program has a `refusal`, and no text.
    """

    def __init__(self, uri: str, path: str | None, raw: str) -> None:
        self.uri, self.raw = uri, raw
        self.refusal: list[Diagnostic] = []
        try:
            text = from_text(raw, path or uri).text
        except CompileError as error:
            text, self.refusal = "", list(error.diagnostics)
        super().__init__(path or uri, text, path)

    @cached_property
    def identity(self) -> str:
        """The same for every route to one file."""
        return os.path.realpath(self.path) if self.path else self.uri


def buffer_of(source: Source) -> Buffer:
    assert isinstance(source, Buffer), "every source of the server is read by a Workspace"
    return source


def uri_parts(uri: str) -> tuple[bytes, ...]:
    """`c%3A` is `c:`, but `%2F` is no separator, and escaped bytes need not be UTF-8."""
    parts = re.split(b"([/?#])", uri.encode(errors="surrogatepass"))
    return tuple(map(unquote_to_bytes, parts))


def local_path(uri: str) -> str | None:
    """None unless it names a file of this machine."""
    found = re.fullmatch(r"(?i)file:(?://(?:localhost)?)?(/(?!/)[^?#]*)", uri)
    if found is None or re.search(r"(?i)%2f|%00|\0", uri):
        return None
    return os.fsdecode(b"".join(uri_parts(found[1])))


def imported_path(written: syntax.ImportDecl) -> str | None:
    try:
        return files.path_of(written)
    except CompileError:
        return None


class Workspace:
    """`roots` are the editor's folders. `unsaved` has each open file, by its identity."""

    def __init__(self, roots: list[str], unsaved: dict[str, Buffer]) -> None:
        self.roots, self.unsaved = roots, unsaved
        self._imports: dict[str, tuple[str, list[str]]] = {}

    def read(self, path: str) -> Buffer:
        """As `files.read`. Each call gives a new source, as each check needs."""
        if held := self.unsaved.get(os.path.realpath(path)):
            found = Buffer(held.uri, path, held.raw)
        else:
            found = Buffer(Path(path).as_uri(), path, _on_disk(path))
        if found.refusal:
            raise CompileError(found.refusal)
        return found

    def find(self, path: str) -> Buffer | None:
        """None if it can't be read."""
        if os.path.isfile(path) or os.path.realpath(path) in self.unsaved:
            with suppress(OSError, CompileError):
                return self.read(path)
        return None

    def state(self, path: str) -> object:
        """What differs once an import of `path` would find something else. Times are too coarse."""
        found = self.find(path)
        return (found.identity, found.uri, found.raw) if found else os.path.exists(path)

    def edited(self, buffers: Iterable[Buffer]) -> "Workspace":
        return Workspace(self.roots, self.unsaved | {each.identity: each for each in buffers})

    def entries(self, folder: str) -> tuple[list[str], list[str]]:
        """The modules in a folder, saved or not, and the folders in it."""
        real, modules, folders = os.path.realpath(folder), set(files.modules_in(folder)), []
        for held in map(Path, self.unsaved):
            if str(held.parent) == real and held.suffix == files.SUFFIX:
                modules.add(held.stem)
        with suppress(OSError):
            folders = [name for name in os.listdir(folder) if os.path.isdir(Path(folder, name))]
        return sorted(modules), sorted(folders)

    def importers(self, home: Buffer) -> list[Buffer]:
        """`home` and the files that reach it by imports, the furthest first."""
        known: dict[str, Buffer] = {}
        for each in (*self.unsaved.values(), *map(self.find, self._paths(home))):
            if each:
                known.setdefault(each.identity, each)
        users: dict[str, list[Buffer]] = {}
        for each in known.values():
            for path in self._imported(each):
                users.setdefault(os.path.realpath(path), []).append(each)
        found, seen = [home], {home.identity}
        for each in found:
            for user in users.get(each.identity, ()):
                if user.identity not in seen:
                    seen.add(user.identity)
                    found.append(user)
        return found[::-1]

    def _imported(self, buffer: Buffer) -> list[str]:
        text, paths = self._imports.get(buffer.name, ("", []))
        if text != buffer.text:
            written = parse_file(buffer).file.declarations if "import" in buffer.text else []
            imports = (each for each in written if isinstance(each, syntax.ImportDecl))
            paths = [path for path in map(imported_path, imports) if path]
            self._imports[buffer.name] = buffer.text, paths
        return paths

    def _paths(self, home: Buffer) -> Iterator[str]:
        for root in self.roots:
            for folder, inner, names in os.walk(root):
                inner[:] = sorted(name for name in inner if not name.startswith("."))
                yield from (str(Path(folder, n)) for n in sorted(names) if n.endswith(files.SUFFIX))
        if home.path is None or files.is_std(home):
            return
        # An import leads only downwards, so a file outside the roots is imported from above it.
        if not any(Path(home.path).is_relative_to(root) for root in self.roots):
            for above in Path(home.path).parents:
                yield from (str(above / n) + files.SUFFIX for n in files.modules_in(str(above)))
                if not is_name(above.name):
                    break


def is_name(text: str) -> bool:
    """Whether a program could write it as one name."""
    first = next(tokens(Source("", text)), None)
    return first is not None and (first.kind, first.span.text) == ("NAME", text)


def _on_disk(path: str) -> str:
    """The text that an editor would show, whose lines don't end at U+2028 as a source's do."""
    with open(path, "rb") as stream:
        data = stream.read(limits.SOURCE_BYTES + 1)
    if len(data) <= limits.SOURCE_BYTES:
        is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        with suppress(UnicodeError):
            return data.decode("utf-16" if is_wide else "utf-8-sig")
    return decode(data, path).text
