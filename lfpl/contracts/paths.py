"""What is known on the way to a place, and what must be proved there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import Enum, auto

from lfpl.contracts.terms import FALSE, Claim, Polynomial
from lfpl.contracts.values import Value
from lfpl.core.tree import Call, Operation
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Span
from lfpl.record import record


@record
class Trail:
    """A path, or several that have met. `is_taken` holds just if all the facts on it do.

    It goes on from `before` with one more `fact`, which the `note` tells a user of.
    """

    is_taken: Claim
    before: Trail | None = None
    fact: Claim | None = None
    note: Note | None = None

    @property
    def is_dead(self) -> bool:
        return self.is_taken is FALSE

    def backwards(self) -> Iterator[Trail]:
        trail: Trail | None = self
        while trail:
            yield trail
            trail = trail.before


@record
class PathEnding:
    """One way for an expression to give its value, as written at `span` with `variables`."""

    trail: Trail
    value: Value
    span: Span
    variables: Sequence[tuple[str, Polynomial]] = ()


class Stake(Enum):
    """What rests on a goal."""

    # The program is refused without it: a `requires`, an `ensures`, a match that leaves cases out.
    DUTY = auto()
    # A step can't fail, but for overflow. That spares a check, and `total` demands it.
    SAFETY = auto()
    # A loop or a recursion ends, which `total` demands.
    END = auto()
    # Arithmetic can't overflow, which only spares a check.
    SPEED = auto()


@record
class Phrasing:
    """A goal in a user's words: `what` must be proved, that is `needs`. `shown` bear on it."""

    code: str
    what: str
    needs: str = ""
    shown: Sequence[tuple[str, Polynomial]] = ()
    hint: str = ""
    notes: Sequence[Note] = ()
    subject: Value = None


@record
class Goal:
    """`claim` must hold at `span`, which is reached by way of the `calls`.

    The `step` is the root's own operation or call that it is about, or lies in. A goal with a
    `cause` is that a callee can't fail, and that is why it might.
    """

    stake: Stake
    trail: Trail
    claim: Claim
    span: Span
    calls: Sequence[Call]
    step: Operation | Call | None
    phrasing: Phrasing
    cause: Diagnostic | None = None


@record
class Finding:
    """What one function's proof has come to. A `doubt` is why it might fail, or never end."""

    errors: list[Diagnostic]
    doubt: Diagnostic | None
    steps: dict[Operation | Call, bool]
