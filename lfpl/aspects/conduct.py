"""What a call does with the parts of its arguments, for any instance that is asked about."""

from __future__ import annotations

from typing import Literal

from lfpl.core.tree import Application, Expr
from lfpl.flow.steps import Operating
from lfpl.record import field, record


@record
class Conduct:
    """All that a caller knows of a flow. Its parameters' parts are numbered in one sequence.

    For each part of the result, `sources` has the parameters' parts that it may share, and
    `overlaps` the result's own: itself, if it is tangled. `destroys` has what may be overwritten or
    freed, for each constructor that the result can have. `empties` is as flow/emptiness.py says.

    `kept` are the constants that are overwritten or returned. Of a loop, `culprits` has the step
    that destroys each part.
    """

    sources: list[int]
    overlaps: list[int]
    destroys: list[int]
    needs: int = 0
    empties: int = -1
    allocates: bool = False
    breaches: list[Breach] = field(default_factory=list)
    tangled_at: Expr | None = None
    kept: set[Operating] = field(default_factory=set)
    culprits: dict[int, tuple[Application, int]] = field(default_factory=dict)

    @property
    def demands(self) -> int:
        """What may be destroyed whatever the result is."""
        return union(self.destroys)

    @property
    def shares(self) -> int:
        return union(self.sources)


@record
class Breach:
    """A rule that `place` breaks. The `culprit` destroys the argument at that position."""

    code: Literal[
        "aspect/use-after-destroy",
        "aspect/overlapping-arguments",
        "aspect/tangled-argument",
        "aspect/view-escapes",
    ]
    place: Expr
    culprit: tuple[Application, int]


def union(sets: list[int]) -> int:
    found = 0
    for each in sets:
        found |= each
    return found
