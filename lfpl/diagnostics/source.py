"""A text with a name, and stretches of it."""

from bisect import bisect_right
from functools import cached_property
from itertools import accumulate, count

from lfpl.record import record

_SERIALS = count()


class Source:
    """Decoded text whose lines end in a line feed alone. One read later has a higher `serial`.

    Its imports start from the folder of `path`, where it has one.
    """

    def __init__(self, name: str, text: str, path: str | None = None) -> None:
        self.name = name
        self.path = path
        self.text = text
        self.serial = next(_SERIALS)

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *accumulate(len(line) + 1 for line in self.text.split("\n"))]

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the column of an offset. Both count from 1, and columns count characters."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def line(self, number: int) -> str:
        return self.text[self.line_starts[number - 1] : self.line_starts[number] - 1]


@record
class Span:
    """The characters of `source` from `start` up to `end`."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.position(self.start)[0]

    @property
    def column(self) -> int:
        return self.source.position(self.start)[1]

    @property
    def order(self) -> tuple[int, int]:
        """Sorts spans by file, in the order that those were read, and then by place."""
        return self.source.serial, self.start

    def to(self, last: "Span") -> "Span":
        return Span(self.source, self.start, last.end)

    def excerpt(self, width: int = 40) -> str:
        """The text on one short line, to name an expression in a message."""
        end = min(self.end, self.start + 8 * width)
        text = " ".join(self.source.text[self.start : end].split())
        return text if len(text) <= width and end == self.end else text[: width - 3] + "..."

    def __str__(self) -> str:
        return f"{self.source.name}:{self.line}:{self.column}"

    def __repr__(self) -> str:
        return f"<Span {self}>"
