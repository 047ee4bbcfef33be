"""What an evaluation works with: values, calls in progress, and the ways in which it stops."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lfpl.core.tree import Call, Expr, Local
from lfpl.core.types import Constructor, Type
from lfpl.diagnostics import faults
from lfpl.diagnostics.errors import Error
from lfpl.instances.instance import Instance
from lfpl.record import record

# A number, a `Term`, an `Array`, a `Lent`, or what the semantics uses for a cell and for a
# constructor in one.
Value = Any
NUMBERS = int, float
# What stands in an array where no element has been put.
HOLE = object()


@record
class Term:
    """A constructor and its fields, outside any heap. A pair is one, and so is `nil`."""

    constructor: Constructor
    fields: Sequence[Value]


@record
class ArrayBlock:
    """The memory of an array, which counts as so many cells."""

    cells: int
    freed: bool = False


@record
class Array:
    """Some elements of a `row`, whose form the semantics chooses, and a block that it may own.

    On the model heap, `version` is how many writes its row had had when it was made.
    """

    element: Type
    row: Any
    start: int
    length: int
    block: ArrayBlock | None
    version: int = 0

    def part(self, start: int, length: int, owning: bool = True) -> Array:
        block = self.block if owning else None
        return Array(self.element, self.row, self.start + start, length, block, self.version)


@record
class Lent:
    """A link to a value that some other link owns."""

    value: Value


def lend(value: Value) -> Value:
    return value if isinstance(value, int | float | Lent) else Lent(value)


def claim(value: Value) -> Value:
    return value.value if type(value) is Lent else value


@record
class Frame:
    """A call in progress. The first has no `call`, and a tail call takes its caller's place.

    A tail call to a loop keeps the `call` that it finds.

    `variables` is the paper's stack S, or its valuation η. No two binders share a `Local`, so it
    only grows: it keeps variables whose scope has ended. `below` is the stack's bytes under it.
    """

    instance: Instance
    variables: dict[Local, Value]
    call: Call | None
    caller: Frame | None
    below: int


class Watcher:
    """Is told of each step of an evaluation. Override what you need."""

    def enter(self, frame: Frame, args: Sequence[Value]) -> None:
        """A call starts."""

    def leave(self, frame: Frame, result: Value) -> None:
        """A call has its result. One that made a tail call leaves after its callee."""

    def step(self, expr: Expr, frame: Frame) -> None:
        """The operands of `expr` have their values, and its own rule comes next."""


class Stuck(Exception):
    """No rule applies. `code` is one of those in `faults.py`; the evaluator adds the place."""

    def __init__(self, code: str, detail: str = "") -> None:
        self.code, self.detail = code, detail
        self.place: tuple[Expr, Frame] | None = None


def corrupt(detail: str) -> Stuck:
    return Stuck(faults.CORRUPT_HEAP, detail)


class StepLimit(Error):
    """The run took more steps than it was allowed."""
