"""A recorded run. Steps share their frames and scopes, so its size is linear in the steps."""

from __future__ import annotations

from lfpl.core.tree import Function
from lfpl.core.types import Type
from lfpl.diagnostics.source import Span
from lfpl.record import field, record

# Only the cells at lower addresses are drawn.
MOST_CELLS = 500


@record
class Shown:
    """A value as text, and the contents that the cells in it had when it was made."""

    text: str
    links: list[Contents]


@record
class Contents:
    """What one address holds from the step `since` until the next that replaces it.

    `kind` is "new", "value" or "free". `last_read` and `until` are steps too: between them the
    contents are spare. `misread` is the first step that needed them after they were gone.
    `tail` is the slot that leads on to the rest of a list-like value. `rebuilt` is a later write
    that put the same back. An array has one address, and counts for `cells`.
    """

    address: int
    since: int
    kind: str
    name: str = ""
    slots: list[Shown] = field(default_factory=list)
    tail: int | None = None
    text: str = ""
    type: Type | None = None
    rebuilt: Contents | None = None
    last_read: int = 0
    until: int | None = None
    misread: int | None = None
    cells: int = 1


@record
class ShownScope:
    """The variables of one call or one arm, inside those of `outer`."""

    outer: ShownScope | None
    variables: list[tuple[str, Shown]]


@record
class Activation:
    """A call in progress. `caller` is the step that made it, or the call that it replaced."""

    function: Function
    caller: Step | None
    depth: int


@record
class Step:
    """One rule, just applied. The first span is the expression, and a second is the arm taken."""

    text: str
    spans: list[Span]
    activation: Activation
    scope: ShownScope
    result: Shown | None = None


@record
class Harm:
    """Contents that were replaced while still needed, and the words for what needed them."""

    contents: Contents
    reader: str


@record
class Recording:
    """`length` counts the steps that were run, which is more than `steps` if the recording is cut.

    `outcome` is the result or the fault in words, and None if the run was given up. `expected` is
    the same for the pure semantics, where that was asked.
    """

    steps: list[Step] = field(default_factory=list)
    contents: list[Contents] = field(default_factory=list)
    length: int = 0
    cells: int = 0
    harm: Harm | None = None
    failed: bool = False
    outcome: str | None = None
    expected: str | None = None
    differs: bool = False
