"""Takes an editor's text, and converts between its positions and offsets in the decoded source.

The two differ in more than the unit of a column. The source has lost its byte-order mark and its
carriage returns, and ends a line at U+2028 and the like, which the protocol does not.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate
from weakref import WeakKeyDictionary

from lsprotocol.types import Location, Position, Range, TextEdit, WorkspaceEdit

from lfpl.diagnostics.source import Source, Span
from lfpl.tools.lsp.workspace import buffer_of

# A codec for each of the protocol's encodings, and the bytes in its unit.
CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Positions:
    def __init__(self, text: str, encoding: str) -> None:
        ending = re.search(r"\r\n?|\n", text)
        self.newline = ending.group() if ending else "\n"
        text = re.sub(r"\r\n?", "\n", text)
        self._mark = int(text.startswith("\ufeff"))
        self._starts = [0, *accumulate(len(line) + 1 for line in text.split("\n"))]
        self._wide = [found.start() for found in re.finditer(r"[^\0-\x7f]", text)]
        codec, unit = CODECS[encoding]
        extras = (len(text[at].encode(codec, "surrogatepass")) // unit - 1 for at in self._wide)
        self._extra = [0, *accumulate(extras)]

    def position(self, offset: int) -> Position:
        index = offset + self._mark
        line = bisect_right(self._starts, index) - 1
        return Position(line, self._units(index) - self._units(self._starts[line]))

    def range(self, span: Span) -> Range:
        return Range(self.position(span.start), self.position(span.end))

    def offset(self, position: Position) -> int:
        """A position past the end of its line, or of the text, stands for that end."""
        if position.line >= len(self._starts) - 1:
            return self._starts[-1] - 1 - self._mark
        line = range(self._starts[position.line], self._starts[position.line + 1])
        wanted = self._units(line.start) + position.character
        return max(0, line[bisect_right(line, wanted, key=self._units) - 1] - self._mark)

    def _units(self, index: int) -> int:
        return index + self._extra[bisect_left(self._wide, index)]


class Locator:
    """Spans of any file, in the protocol's terms."""

    def __init__(self, encoding: str) -> None:
        self._encoding = encoding
        self._known: WeakKeyDictionary[Source, Positions] = WeakKeyDictionary()

    def of(self, source: Source) -> Positions:
        if source not in self._known:
            self._known[source] = Positions(buffer_of(source).raw, self._encoding)
        return self._known[source]

    def range(self, span: Span) -> Range:
        return self.of(span.source).range(span)

    def location(self, span: Span) -> Location:
        return Location(buffer_of(span.source).uri, self.range(span))

    def edit(self, span: Span, text: str) -> TextEdit:
        return TextEdit(self.range(span), text.replace("\n", self.of(span.source).newline))

    def edits(self, edits: Iterable[tuple[Span, str]]) -> WorkspaceEdit:
        changes: dict[str, list[TextEdit]] = {}
        for span, text in edits:
            changes.setdefault(buffer_of(span.source).uri, []).append(self.edit(span, text))
        return WorkspaceEdit(changes=changes)
