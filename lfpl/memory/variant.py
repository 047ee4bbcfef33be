"""A variant: an instance, planned for what one kind of call knows about its arguments."""

from __future__ import annotations

from collections.abc import Collection
from enum import Enum, auto
from typing import Protocol

from lfpl.aspects.study import Studies, Study
from lfpl.core.tree import Call, Destructure, Expr, Local
from lfpl.flow.steps import Action, Calling, Flow, Giving, Stretch
from lfpl.memory.holdings import Piece
from lfpl.memory.modes import Modes, Provenance
from lfpl.record import field, record
from lfpl.walk import Walk


class Way(Enum):
    """A departure from the usual choice, tried when that loses cells."""

    # Give an argument or a branch's value away, though something live still reaches it.
    INSIST = auto()
    # Give a call's arguments away on the terms that a plain result brings them back.
    LOAN = auto()
    # Only lend a call's arguments.
    WITHHOLD = auto()


# A way, the step that it is for, and which of that step's inputs.
Advice = tuple[Way, Calling | Giving, int]


@record
class Loss:
    """A piece that can't be freed by `site`. `lendings` are the steps that may be to blame."""

    piece: Piece
    site: Expr
    how: str
    lendings: list[tuple[Calling | Giving, int]]


@record
class Scheme:
    """One plan of a flow.

    `origins` has the pattern that names each cell, and `built` the cells that it made itself.
    `early` are the steps whose cell no recursive call before them can reach. `leaky` has each call
    of a variant that leaks, and whether it could have lent more. `lent` has each call with an
    argument that is needed afterwards, and that argument's position. `counts` are the further
    parameters, one for each that is topped.
    """

    body: Stretch
    result: list[Provenance]
    origins: dict[Local, Destructure]
    callees: dict[Calling, Variant] = field(default_factory=dict)
    built: set[Local] = field(default_factory=set)
    early: set[Action] = field(default_factory=set)
    losses: list[Loss] = field(default_factory=list)
    leaky: dict[Calling, bool] = field(default_factory=dict)
    lent: dict[Call, int] = field(default_factory=dict)
    counts: list[Local] = field(default_factory=list)


class Variant:
    """`result` and `leaks` are what callers see. They only grow as a recursive group is solved."""

    scheme: Scheme

    def __init__(self, study: Study, modes: Modes) -> None:
        self.study = study
        self.flow = study.flow
        self.modes = modes
        self.result = [Provenance()] * len(study.conduct.sources)
        self.leaks = False
        # The choices that have served best so far.
        self.order = study
        self.advice: frozenset[Advice] = frozenset()

    @property
    def callees(self) -> list[Variant]:
        return list(dict.fromkeys(self.scheme.callees.values()))


class Catalogue(Protocol):
    """Where a planner gets the variants that it calls."""

    studies: Studies

    def variant(self, study: Study, modes: Modes) -> Walk[Variant]: ...
    def is_crowded(self, study: Study) -> bool: ...
    def unreached(self, flow: Flow) -> Collection[tuple[Call, Expr]]: ...
