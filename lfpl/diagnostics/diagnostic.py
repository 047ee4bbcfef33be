"""An error as data. `render.py` turns it into text."""

from lfpl.diagnostics.source import Span
from lfpl.record import field, record


@record
class Note:
    """Another place that bears on an error."""

    message: str
    span: Span


@record
class Counterexample:
    """Arguments on which the pure and the in-place results differ, in the value notation."""

    function: str
    args: list[str]
    safe: str
    in_place: str


@record
class Diagnostic:
    """One error: `message` is its cause, `label` stands under `span`, `hint` is the way out."""

    code: str
    message: str
    span: Span
    label: str = ""
    notes: list[Note] = field(default_factory=list)
    hint: str = ""
    function: str | None = None
    counterexample: Counterexample | None = None
    severity: str = "error"

    @property
    def file(self) -> str:
        return self.span.source.name

    @property
    def line(self) -> int:
        return self.span.line

    @property
    def column(self) -> int:
        return self.span.column
