"""An error as data. `render.py` turns it into text."""

from lfpl.diagnostics.source import Span
from lfpl.record import field, record

# A failed run names this many of the calls that it was in.
CALLS_SHOWN = 8


@record
class Note:
    """Another place that bears on an error."""

    message: str
    span: Span

    def __repr__(self) -> str:
        return f"<Note at {self.span}: {self.message}>"


@record
class Counterexample:
    """Arguments on which the pure and the in-place results differ, in the value notation.

    `commands` are the shell commands that show the two results, and draw the run.
    """

    function: str
    args: list[str]
    safe: str
    in_place: str
    commands: list[str] = field(default_factory=list)


@record
class Idea:
    """A change to the source: each span and its new text. `places` are worth pointing at."""

    hint: str
    edits: list[tuple[Span, str]]
    places: list[Span] = field(default_factory=list)


@record
class Diagnostic:
    """One error: `message` is its cause, `label` stands under `span`, `hint` is the way out.

    `searched` says that a counterexample was looked for, whether or not one was found. `ideas` are
    yet to be tried, and `remedy` is the one that was seen to work.
    """

    code: str
    message: str
    span: Span
    label: str = ""
    notes: list[Note] = field(default_factory=list)
    hint: str = ""
    function: str | None = None
    counterexample: Counterexample | None = None
    severity: str = "error"
    searched: bool = False
    ideas: list[Idea] = field(default_factory=list)
    remedy: Idea | None = None

    def __repr__(self) -> str:
        return f"<Diagnostic {self.code} at {self.span}: {self.message}>"

    @property
    def family(self) -> str:
        return self.code.partition("/")[0]

    @property
    def file(self) -> str:
        return self.span.source.name

    @property
    def line(self) -> int:
        return self.span.line

    @property
    def column(self) -> int:
        return self.span.column
