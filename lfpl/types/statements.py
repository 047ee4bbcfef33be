"""What inference makes of loops, jumps and places, until sequence.py translates them.

Each stands in the typed tree as a call of a placeholder, whose arguments are the expressions that
it holds. `Typing.statements` says what each such call is.
"""

from enum import Enum, auto

from lfpl.core.tree import Arm, Expr, Local
from lfpl.diagnostics.source import Span
from lfpl.record import record


@record
class Accessor:
    """`.label`, `[start]`, or if it `is_view`, `[start..stop]`. `span` is the place up to here."""

    span: Span
    label: str = ""
    start: Expr | None = None
    stop: Expr | None = None
    is_view: bool = False

    @property
    def indices(self) -> list[Expr]:
        return [each for each in (self.start, self.stop) if each]


@record
class Place:
    """A variable or a part of one. As a statement it is an argument that is written with `mut`."""

    span: Span
    root: Local
    steps: list[Accessor]

    @property
    def indices(self) -> list[Expr]:
        return [index for step in self.steps for index in step.indices]


@record
class Assign:
    """`place := value`."""

    place: Place
    value: Expr


@record
class Exchange:
    """The element at `place` changes places with the `other` one of its array."""

    place: Place
    other: Accessor


@record
class Repeat:
    """A `while`. With no `condition`, only a jump leaves it, and it `ends` if one is a `break`."""

    condition: Expr | None
    body: Expr
    ends: bool = True


@record
class Iterate:
    """A `for` over a list or an array, or over a range if it has a `stop`."""

    source: Expr
    stop: Expr | None
    turn: Arm


class Escape(Enum):
    """A `return` has its value as its argument."""

    BREAK = auto()
    CONTINUE = auto()
    RETURN = auto()


Statement = Place | Assign | Exchange | Repeat | Iterate | Escape
