"""The one renderer. Takes diagnostics, and gives the text that a person reads.

    error[aspect/use-after-destroy]: the cause, on one line
     --> sort.lfpl:3:11
      |
    3 |   sum(l)
      |       ^ the label
      |
    2 |   let r = reverse(l) in
      |                   - each note, in the order given, and numbered if there are several
      |
    hint: the way out

The frame is ASCII, so that it is the same on every console.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from lfpl.diagnostics.diagnostic import CALLS_SHOWN, Counterexample, Diagnostic, Note
from lfpl.diagnostics.excerpt import CUT, ShownLine, printable, rows, shortened, width
from lfpl.diagnostics.source import Span
from lfpl.record import record

COLUMNS = 100
# A label is not wrapped into fewer columns than this.
NARROWEST_LABEL = 40

BOLD, FRAME, ERROR, NOTE, HINT = "1", "2", "1;31", "36", "1;32"

NONE_FOUND = (
    "the rules may be cautious here: no small arguments were found for which a function of this "
    "file gives a wrong result in place"
)

# Code in backticks is one word, so that it can be copied from one line.
_WORD = re.compile(r"(?:`[^`]*`|\S)+")


@record
class _Underline:
    """An underline of `stroke`s with a label."""

    span: Span
    label: str
    stroke: str
    style: str


@record
class Renderer:
    """Renders for a stream of the given `encoding`, which underlines must allow for."""

    colour: bool = False
    encoding: str = "utf-8"

    def diagnostics(self, diagnostics: Sequence[Diagnostic]) -> str:
        return "\n\n".join("\n".join(self._diagnostic(each)) for each in diagnostics)

    def notes(self, notes: Sequence[Note]) -> str:
        """Labelled source lines that are about no error."""
        return "\n".join(self._snippets(_marks(notes)))

    def failure(self, message: str) -> str:
        """An error that has no place in any source."""
        return self._headline("error", message)

    def remark(self, title: str, text: str) -> str:
        """A paragraph that is about no error."""
        return "\n".join(self._paragraph(self._text(title), BOLD, text))

    def status(self, status: str) -> str:
        """How a test went, padded to line up with the others."""
        return self._paint({"passed": HINT, "failed": ERROR}.get(status, NOTE), f"{status:7}")

    def _diagnostic(self, diagnostic: Diagnostic) -> Iterator[str]:
        yield self._headline(f"{diagnostic.severity}[{diagnostic.code}]", diagnostic.message)
        primary = _Underline(diagnostic.span, diagnostic.label, "^", ERROR)
        if diagnostic.span.source.text or diagnostic.notes:
            yield from self._snippets([primary, *_numbered(_marks(diagnostic.notes))])
        else:
            yield f" {self._paint(FRAME, '-->')} {self._text(diagnostic.file)}"
        if diagnostic.hint:
            yield from self._paragraph("hint", HINT, diagnostic.hint)
        if diagnostic.counterexample:
            yield from self._counterexample(diagnostic.counterexample)
        elif diagnostic.searched:
            yield from self._paragraph("note", BOLD, NONE_FOUND)

    def _headline(self, title: str, message: str) -> str:
        return self._paint(ERROR, title) + self._paint(BOLD, f": {self._text(message)}")

    def _snippets(self, marks: Sequence[_Underline]) -> Iterator[str]:
        """Each mark under its line. Marks that follow one another on a line share it."""
        excerpts = [(mark, rows(mark.span, self.encoding)) for mark in marks]
        margin = max((len(str(shown[-1].number)) for _, shown in excerpts), default=0)
        bar = self._paint(FRAME, f"{'':{margin}} |")
        for _, group in groupby(excerpts, lambda excerpt: excerpt[0].span.source):
            previous: ShownLine | None = None
            for mark, shown in group:
                if previous is None:
                    yield f"{'':{margin}}{self._paint(FRAME, '-->')} {self._text(str(mark.span))}"
                for row in shown:
                    step = row.number - previous.number if previous else None
                    if not (previous and step == 0 and row.text == previous.text):
                        if step != 1:
                            yield bar if row is shown[0] else self._paint(FRAME, CUT)
                        number = self._paint(FRAME, f"{row.number:{margin}} |")
                        yield f"{number} {row.text}".rstrip()
                    label = mark.label if row is shown[-1] else ""
                    for indent, text in self._underline(row, mark.stroke, label, margin):
                        yield f"{bar} {'':{indent}}{self._paint(mark.style, text)}"
                    previous = row
            yield bar

    def _underline(
        self, row: ShownLine, stroke: str, label: str, margin: int
    ) -> list[tuple[int, str]]:
        """The lines under a row, each with its indentation. The label goes where it has room."""
        strokes = stroke * row.length
        if not label:
            return [(row.indent, strokes)]
        room = COLUMNS - margin - len(" | ")
        beside = row.indent + row.length + 1
        text = self._text(label)
        needed = width(text)
        if room - beside < needed < row.indent:
            return [(row.indent - needed - 1, f"{text} {strokes}")]
        if room - beside >= min(needed, NARROWEST_LABEL):
            first, *rest = self._wrap(label, room - beside)
            return [(row.indent, f"{strokes} {first}"), *((beside, line) for line in rest)]
        below = min(row.indent, room - NARROWEST_LABEL)
        return [(row.indent, strokes), *((below, line) for line in self._wrap(label, room - below))]

    def _counterexample(self, found: Counterexample) -> Iterator[str]:
        call = f"{found.function}({', '.join(found.args)})" if found.args else found.function
        yield f"{self._paint(BOLD, 'counterexample')}: {self._text(call)}"
        yield f"  should give     {self._text(shortened(found.safe))}"
        yield f"  in place gives  {self._text(shortened(found.in_place))}"
        if found.commands:
            yield "  see for yourself:"
            yield from (f"    {self._text(command)}" for command in found.commands)

    def _paragraph(self, title: str, style: str, text: str) -> Iterator[str]:
        indent = len(title) + len(": ")
        first, *rest = self._wrap(text, COLUMNS - indent)
        yield f"{self._paint(style, title)}: {first}"
        yield from (f"{'':{indent}}{line}".rstrip() for line in rest)

    def _wrap(self, text: str, columns: int) -> list[str]:
        """`text` in lines that fit. An indented line is code, and stays as it is."""
        lines = []
        for paragraph in map(self._text, text.split("\n")):
            if paragraph.startswith(" "):
                lines.append(paragraph)
                continue
            line = ""
            for word in _WORD.findall(paragraph):
                if line and width(line) + 1 + width(word) > columns:
                    lines.append(line)
                    line = ""
                line = f"{line} {word}" if line else word
            lines.append(line)
        return lines

    def _text(self, text: str) -> str:
        return printable(text, self.encoding)

    def _paint(self, style: str, text: str) -> str:
        return f"\x1b[{style}m{text}\x1b[0m" if self.colour else text


def _marks(notes: Sequence[Note]) -> list[_Underline]:
    """A mark for each note. A run of equal ones, as a recursion leaves, is counted instead."""
    marks, counted = [], 0
    for _, run in groupby(notes, lambda n: (n.message, n.span.source, n.span.start, n.span.end)):
        note, *repeats = run
        counted += len(repeats) + 1
        # Only the innermost calls are kept, so the last run may have been cut short.
        more = " or more" if counted == len(notes) >= CALLS_SHOWN else ""
        label = f"{note.message} ({len(repeats) + 1} times{more})" if repeats else note.message
        marks.append(_Underline(note.span, label, "-", NOTE))
    return marks


def _numbered(marks: list[_Underline]) -> list[_Underline]:
    """Notes tell a story, whose steps go up and down the file."""
    if len(marks) > 1:
        for number, mark in enumerate(marks, 1):
            mark.label = f"({number}) {mark.label}"
    return marks
