"""Takes a span, and gives its lines as a terminal will show them, with the columns to underline."""

import unicodedata

from lfpl.diagnostics.source import Span
from lfpl.record import record

TAB = "    "
CUT = "..."
# A longer line is cut to WINDOW characters, of which LEAD come before the span.
LONGEST_LINE = 120
WINDOW = 90
LEAD = 30
MOST_LINES = 3
LONGEST_VALUE = 400

# Controls, invisible formatting (which can reorder a line), lone surrogates and line separators.
_UNSAFE = {"Cc", "Cf", "Cs", "Zl", "Zp"}
_COMBINING = {"Mn", "Me"}


@record
class ShownLine:
    """A source line that is safe to print. `indent` and `length` count terminal columns."""

    number: int
    text: str
    indent: int
    length: int


def printable(text: str, encoding: str = "utf-8") -> str:
    """`text` on one line, with an escape for all that a terminal would obey or could not show."""
    if text.isascii() and text.isprintable():
        return text
    escaped = "".join(
        ascii(character)[1:-1] if unicodedata.category(character) in _UNSAFE else character
        for character in text.replace("\t", TAB)
    )
    return escaped.encode(encoding, "backslashreplace").decode(encoding)


def shortened(value: str) -> str:
    """A printed value, without its middle if it would fill the screen."""
    if len(value) <= LONGEST_VALUE:
        return value
    return f"{value[: LONGEST_VALUE // 2]} {CUT} {value[-LONGEST_VALUE // 2 :]}"


def width(text: str) -> int:
    """How many terminal columns printable text takes."""
    if text.isascii():
        return len(text)
    return sum(_character_width(character) for character in text)


def _character_width(character: str) -> int:
    # Hangul vowels and finals join the syllable before them, though they are letters.
    if unicodedata.category(character) in _COMBINING or "\u1160" <= character <= "\u11ff":
        return 0
    return 2 if unicodedata.east_asian_width(character) in ("W", "F") else 1


def rows(span: Span, encoding: str) -> list[ShownLine]:
    """The lines of `span`. A tall one gives only its first and its last."""
    first = span.line
    last = span.source.position(max(span.start, span.end - 1))[0]
    numbers = range(first, last + 1) if last - first < MOST_LINES else (first, last)
    return [_row(span, number, encoding) for number in numbers]


def _row(span: Span, number: int, encoding: str) -> ShownLine:
    text, starts = span.source.text, span.source.line_starts
    line_start, line_end = starts[number - 1], starts[number] - 1
    start, end = max(span.start, line_start), min(span.end, line_end)
    if span.start < line_start:
        start = end - len(text[start:end].lstrip())

    left, right = line_start, line_end
    if line_end - line_start > LONGEST_LINE:
        if min(end, start + LEAD) - line_start > WINDOW:
            left = start - LEAD
        right = min(line_end, left + WINDOW)
    end = min(end, right)

    before = (CUT if left > line_start else "") + printable(text[left:start], encoding)
    marked = printable(text[start:end], encoding)
    after = printable(text[end:right], encoding) + (CUT if right < line_end else "")
    return ShownLine(
        number, (before + marked + after).rstrip(), width(before), max(1, width(marked))
    )
