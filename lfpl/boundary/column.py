"""Takes a list of numbers without brackets, as people and spreadsheets save one, and reads it.

    Sales 2024      a title: a line above the numbers, skipped with a note
    "3",            a cell ends at a space, a comma, a semicolon or the line's end
    +1.0,           it may be quoted, and may have a sign, a fraction or an exponent
    1,200,          neighbours on one of several lines: two numbers, or one?

A plain text has only integers, spaces and single commas. That is part of the value notation, so
it is read as such, and doubt about it is a warning. Doubt about any other text is an error.
Among floats a decimal comma is likely, so there a plain text has just one line.
native/runtime/column.c does the same, in the same words.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress

from lfpl.boundary.misfits import MOST_DIGITS, Malformed, Misfit, out_of_range
from lfpl.core.scalars import I64, INFINITY, SCALARS, Decimal, Kind, Scalar
from lfpl.core.types import Type, Variable
from lfpl.diagnostics.excerpt import printable
from lfpl.diagnostics.source import Source, Span
from lfpl.parse.lexicon import INVISIBLE_SPACES

MOST_TITLES = 20

_F64 = next(row for row in SCALARS if row.name == "F64")
_SPACE = rf"[\s{INVISIBLE_SPACES}]"
_IN_GAP = rf"[\s{INVISIBLE_SPACES},;]"
_IN_CELL = rf"[^\s{INVISIBLE_SPACES},;]"
_PLAIN = re.compile(rf"{_SPACE}*+(?:[-−]?[0-9]++(?!{_IN_CELL}){_SPACE}*+(?:,{_SPACE}*+)?+)*+")
# An empty cell in quotes, and the fence that comes with text from a chat.
_BLANK = re.compile(r'""|^```.*', re.MULTILINE)
_CELL = re.compile(rf'({_IN_GAP}*+)("[^"\n]*+"{_IN_CELL}*+|{_IN_CELL}*+)')
_NUMBER = re.compile(r"([-−+]?)([0-9]++)(?:\.([0-9]++))?(?:[eE]([-+]?[0-9]{1,4}))?")
_FLOAT = re.compile(r"[-−+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
_FLOAT_NAME = re.compile(r"[-−+]?(?ai:inf(?:inity)?|nan)")
_ONLY_LINES = re.compile(r"[-+.0-9eE\n]*+")
_TIGHT_COMMA = re.compile(r"(?<=[0-9]),(?=[0-9])")
_STRETCH = re.compile(r"(?s:.{1,65536})[^\s,]*+")
# What comes first in a line tells a title from a number. `$` and its like are neither.
_TELLING = re.compile("(?P<digit>[0-9０-９])|[\n#A-Za-z\u00c0-\u1fff\u3040-\ud7ff]")
# What stands in a cell for a number that is missing, and so is no title.
_MISSING = re.compile(
    r'"?(?:[-?.]|#[A-Z][^ ]*|(?ai:-?inf(?:inity)?|nan?|n/a|null|none|true|false))"?'
)
# A comma within a number, or a point with just the digits of a thousand after it.
_MARKED = re.compile(r"[-−+]?(?:[0-9][0-9.]*+,[0-9.,]*+|[1-9][0-9]{0,2}\.[0-9]{3})")
_NEIGHBOURS = re.compile(
    rf"""(?<!{_IN_CELL})(?:
      (?P<comma>[-−+]?[0-9]++,(?=[0-9]))
    | (?P<space>[-−+]?[0-9]{{1,3}}+(?![\t\n]){_SPACE}(?=[0-9]{{3}}(?![0-9])))
    | (?P<columns>{_IN_CELL}++(?:(?![\t\n]){_SPACE})*+[,;\t](?:(?!\n){_IN_GAP})*+(?={_IN_CELL}))
    )""",
    re.VERBOSE,
)
_MEANINGS = {
    "comma": "one number with a thousands or decimal comma, or two columns",
    "space": "one number with a space after its thousands",
    "columns": "two columns",
}
_ONE_A_LINE = "write one integer on each line, with digits only, or a list such as `[1, 2]`"
_ONE_FLOAT_A_LINE = (
    "write one number on each line, with a point for decimals, or a list such as `[1.5, 2]`"
)


def read_column(
    source: Source, element: Type, is_array: bool, tell: Callable[[str], None]
) -> Sequence[float]:
    """Where the `element` is left open, the numbers are integers if they can be.

    In an array, one with a point is a float even so. A list takes `1.0` as a spreadsheet means it.
    """
    kind = element.kind if isinstance(element, Variable) else Kind.INTEGER
    if element.scalar or kind in (Kind.INTEGER, Kind.FLOAT):
        return Column(source, element.scalar or (_F64 if kind is Kind.FLOAT else I64), tell).read()
    remarks: list[str] = []
    integers = Column(source, I64, remarks.append)
    try:
        numbers = integers.read()
    except Malformed as error:
        if error.misfit.code == "range" and not integers.has_point:
            raise
        try:
            return Column(source, _F64, tell).read()
        except Malformed as later:
            raise (later if later.span.start > error.span.start else error) from None
    if is_array and integers.has_point:
        return Column(source, _F64, tell).read()
    for remark in remarks:
        tell(remark)
    return numbers


class Column:
    """Reads one argument, and passes its notes and warnings to `tell`."""

    def __init__(self, source: Source, scalar: Scalar, tell: Callable[[str], None]) -> None:
        self.source, self.scalar, self.tell = source, scalar, tell
        self.is_plain = _PLAIN.fullmatch(source.text) is not None
        self.text = source.text
        if not self.is_plain:
            self.text = _BLANK.sub(lambda blank: " " * len(blank[0]), self.text)
        self.rounded: re.Match[str] | None = None
        self.wanted = "a number" if scalar.is_float else "an integer"
        self.hint = _ONE_FLOAT_A_LINE if scalar.is_float else _ONE_A_LINE
        # Whether any number has a point, and whether spaces alone part any two neighbours.
        self.has_point = self.has_spaces = False

    def read(self) -> Sequence[float]:
        titles, start = self.titles()
        quick = self.float_lines(start) if self.scalar.is_float else self.plain_numbers(start)
        numbers = quick or self.numbers(start)
        if not numbers and not self.is_plain:
            end = len(self.text)
            raise self.error(
                "syntax", f"expected {self.wanted}, found the end of the text", end, end
            )
        self.check_separators(start, len(numbers))
        for begin, end in titles:
            self.remark("note", begin, f"skipped the title {self.quoted(begin, end)}")
        if cell := self.rounded:
            cause = f"{self.quoted(*cell.span(2))} may have been rounded when it was saved"
            self.remark("warning", cell.start(2), f"{cause}\nhint: {_ONE_A_LINE}")
        return numbers

    def titles(self) -> tuple[list[tuple[int, int]], int]:
        """Where each title begins and ends, and where the numbers begin."""
        titles: list[tuple[int, int]] = []
        cell = self.cell(0)
        while cell[2] and len(titles) <= MOST_TITLES:
            begin, end = cell.span(2)
            if (first := _TELLING.search(self.text, begin)) and first["digit"]:
                return titles, begin
            if self.scalar.is_float and _FLOAT_NAME.fullmatch(_unquoted(cell)):
                return titles, begin
            while (cell := self.cell(end))[2] and "\n" not in cell[1]:
                end = cell.end()
            if _MISSING.fullmatch(self.text, begin, end):
                return titles, begin
            titles.append((begin, end))
        # With no numbers below them, these lines are no titles.
        return [], 0

    def plain_numbers(self, start: int) -> list[int] | None:
        """The quick way, for what is most of any large input."""
        if self.is_plain or _PLAIN.fullmatch(self.text, start):
            numbers: list[int] = []
            with suppress(ValueError):  # `int` knows neither `−` nor the invisible spaces.
                for stretch in _STRETCH.finditer(self.text, start):
                    numbers += map(int, stretch[0].replace(",", " ").split())
                if self.scalar.holds_all(numbers):
                    return numbers
        return None

    def float_lines(self, start: int) -> list[float] | None:
        """The same for floats, one on each line."""
        if _ONLY_LINES.fullmatch(self.text, start):
            numbers: list[float] = []
            with suppress(ValueError):
                for stretch in _STRETCH.finditer(self.text, start):
                    cells = stretch[0].split()
                    numbers += map(float, cells) if self.scalar.bits == 64 else map(_single, cells)
                if INFINITY not in map(abs, numbers):
                    return numbers
        return None

    def numbers(self, start: int) -> list[float]:
        numbers: list[float] = []
        for cell in _CELL.finditer(self.text, start):
            gap = cell[1]
            if not cell[2]:
                break
            if numbers and "\n" not in gap and gap.count(",") + gap.count(";") > 1:
                second = cell.start() + [at for at, c in enumerate(gap) if c in ",;"][1]
                cause = f"expected {self.wanted}, found an empty cell"
                raise self.error("syntax", cause, second, second + 1)
            self.has_spaces |= bool(numbers) and not any(mark in gap for mark in "\n,;")
            numbers.append(self.number(cell))
        return numbers

    def number(self, cell: re.Match[str]) -> float:
        text = _unquoted(cell)
        if _MARKED.fullmatch(text) and ("," in text or not self.scalar.is_float):
            mark = "comma" if "," in text else "point"
            cause = f"the {mark} in {self.quoted(*cell.span(2))} may mark thousands or decimals"
            raise self.error("ambiguous", cause, *cell.span(2))
        return self.real(cell, text) if self.scalar.is_float else self.integer(cell, text)

    def real(self, cell: re.Match[str], text: str) -> float:
        if _FLOAT_NAME.fullmatch(text):
            return float(text.replace("−", "-"))
        if not _FLOAT.fullmatch(text):
            raise self.no_number(cell)
        number = self.scalar.of(Decimal(text.replace("−", "-")))
        if abs(number) == INFINITY:
            start = cell.start(2) + (text != cell[2])
            raise Malformed(out_of_range(self.scalar), Span(self.source, start, start + len(text)))
        return number

    def integer(self, cell: re.Match[str], text: str) -> int:
        if not (written := _NUMBER.fullmatch(text)):
            raise self.no_number(cell)
        sign, digits, fraction, exponent = written.groups("")
        self.has_point |= bool(fraction)
        zeros = int(exponent or 0) - len(fraction)
        digits = (digits + fraction).lstrip("0")
        if zeros < 0:
            if digits[zeros:].strip("0"):
                raise self.no_number(cell)
            digits = digits[:zeros]
        elif zeros and digits:
            digits += "0" * zeros
            # A spreadsheet saves 123456789012 as 1.23457E+11.
            self.rounded = self.rounded or (cell if fraction else None)
        size = int(digits[:MOST_DIGITS] or 0)
        number = -size if sign in ("-", "−") else size
        if not self.scalar.holds(number):
            raise Malformed(out_of_range(self.scalar), Span(self.source, *cell.span(2)))
        return number

    def check_separators(self, start: int, count: int) -> None:
        """Doubt what may be a separator to one reader, and a part of a number to another."""
        text = self.text
        if (comma := text.find(",", start)) >= 0 and text.find(";", start) >= 0:
            cause = "with `;` between the numbers, this comma may mark decimals or thousands"
            raise self.error("ambiguous", cause, comma, comma + 1)
        if self.scalar.is_float and self.has_spaces and (tight := _TIGHT_COMMA.search(text, start)):
            cause = "with spaces between the numbers, this comma may mark decimals or thousands"
            raise self.error("ambiguous", cause, *tight.span())
        line_end = text.find("\n", start)
        has_rows = line_end >= 0 and self.cell(line_end)[2]
        if self.scalar.is_float and has_rows:
            self.is_plain = False
        if (self.is_plain and not has_rows) or _ONLY_LINES.fullmatch(text, start):
            return
        if not (pair := _NEIGHBOURS.search(text, start)):
            return
        left, right = self.cell(pair.start()), self.cell(pair.end())
        if not has_rows:
            is_group = re.match("[0-9]{3}(?![0-9])", right[2])
            if pair["columns"] or not (count == 2 or is_group):
                return
        both = f"{self.quoted(*left.span(2))} and {self.quoted(*right.span(2))}"
        cause = f"{both} may be {_MEANINGS[pair.lastgroup or '']}"
        if not self.is_plain:
            raise self.error("ambiguous", cause, pair.start(), right.end())
        self.remark(
            "warning", pair.start(), f"{cause}; they are read as two numbers\nhint: {_ONE_A_LINE}"
        )

    def cell(self, at: int) -> re.Match[str]:
        """The gap at `at`, and the cell after it, which is empty at the end of the text."""
        cell = _CELL.match(self.text, at)
        assert cell
        return cell

    def quoted(self, begin: int, end: int) -> str:
        return f"`{printable(Span(self.source, begin, end).excerpt())}`"

    def remark(self, kind: str, at: int, words: str) -> None:
        self.tell(f"{kind}: {printable(str(Span(self.source, at, at)))}: {words}")

    def no_number(self, cell: re.Match[str]) -> Malformed:
        cause = f"expected {self.wanted}, found {self.quoted(*cell.span(2))}"
        return self.error("syntax", cause, *cell.span(2))

    def error(self, code: str, cause: str, begin: int, end: int) -> Malformed:
        return Malformed(Misfit(code, cause, self.hint), Span(self.source, begin, end))


def _unquoted(cell: re.Match[str]) -> str:
    return cell[2][1:-1] if len(cell[2]) > 2 and cell[2][0] == cell[2][-1] == '"' else cell[2]


def _single(text: str) -> float:
    return Decimal(text).single()
