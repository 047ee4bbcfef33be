"""What the sharing rules know at a point in a body, and the faults that they find.

The fields that tell a fact's history are filled only when it is to be explained, so that a
plain check can forget each value after its last use.
"""

from __future__ import annotations

from lfpl.aspects.regions import Footprint
from lfpl.core.tree import Application, Call, Expr, Local
from lfpl.record import record


class Value:
    """A variable or a temporary that holds cells.

    A temporary that nothing else can reach has no footprint. `born` tells the older of two.
    """

    __slots__ = ("born", "footprint", "origin", "sources", "tangle")

    def __init__(
        self,
        origin: Local | Expr,
        footprint: Footprint | None,
        tangle: Tangle | None,
        sources: tuple[Value, ...],
        born: int,
    ) -> None:
        self.origin = origin
        self.footprint = footprint
        self.tangle = tangle
        self.sources = sources
        self.born = born


# One for each argument. A heap-free one is None.
Arguments = list[Value | None]


@record
class Operand:
    """The argument at `position` of a call or a constructor."""

    site: Application
    position: int
    value: Value

    @property
    def expr(self) -> Expr:
        return self.site.args[self.position]


@record
class Tangle:
    """Two arguments that overlap, and so tangle the result."""

    first: Operand
    second: Operand


@record
class Route:
    """One way through the body so far: the regions destroyed, and the calls that may be the last.

    It is the paths `before` joined, or the one before and then the destruction of `victim`.
    """

    destroyed: int
    last_calls: tuple[tuple[Call, Arguments, int], ...]
    before: tuple[Route, ...] = ()
    victim: Operand | None = None


@record
class UseAfterDestroy:
    """Breaks rule 2."""

    use: Expr
    value: Value
    path: Route


@record
class OverlappingArguments:
    """Breaks rule 5: `victim` is to be destroyed, and overlaps `other`."""

    victim: Operand
    other: Operand


@record
class Tangled:
    """Breaks rule 5 if there is a `victim` to be destroyed, else rule 9."""

    value: Value
    tangle: Tangle
    victim: Operand | None


Fault = UseAfterDestroy | OverlappingArguments | Tangled
