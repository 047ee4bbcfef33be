"""The unknown claims of a proof: what holds at each round of a loop, and of a recursion's result.

    while i < n { i := i + 1 }      formal i'       required of 0, and of i' + 1 if i' < n
                                                    assumed of i' in the body, and after it

invariants.py finds the strongest that can be proved.
"""

from __future__ import annotations

from collections.abc import Sequence

from lfpl.contracts.paths import Trail
from lfpl.contracts.terms import Claim, Polynomial, at_least
from lfpl.contracts.values import (
    DEEPEST,
    FILLED,
    LEAST,
    MOST,
    Composite,
    Route,
    SymbolicValues,
    Value,
)
from lfpl.core.builtins import LIST
from lfpl.core.tree import Call, Function
from lfpl.core.types import Type
from lfpl.record import field, record

# Past this many, the fields of a value are not followed.
MOST_FORMALS = 48
# What stands for the atom of each formal, at one place.
Actuals = dict[int, Polynomial]


@record
class Formal:
    """An integer of the value at a position. It means nothing unless its `guards` hold.

    With a `side`, only claims that it is at least (1) or at most (-1) something make sense.
    """

    position: int
    route: Route
    term: Polynomial
    guards: tuple[Claim, ...] = ()
    side: int = 0

    @property
    def atom(self) -> int:
        return next(self.term.atoms())


@record
class Relation:
    """A claim about some `formals`, the `givens`, and what was there before the atom `born`.

    `scope` has the values that it might be about. That of a loop has the `starts` of its formals.
    """

    formals: list[Formal]
    givens: list[Formal]
    born: int
    scope: Sequence[Value]
    starts: Actuals = field(default_factory=dict)
    assumed: list[tuple[Claim, Actuals]] = field(default_factory=list)
    required: list[tuple[Trail, Actuals]] = field(default_factory=list)


@record
class Turn:
    """A call that goes round again. `measure` is what its callee `decreases`."""

    trail: Trail
    call: Call
    calls: Sequence[Call]
    actuals: Actuals
    measure: Polynomial | None


@record
class Recursion:
    """Any one round of a function, with these `params`.

    The root has no `invariant` if it has a contract, and a loop has no `summary`.
    """

    function: Function
    params: list[Value]
    formals: list[Formal]
    born: int
    calls: Sequence[Call]
    invariant: Relation | None = None
    summary: Relation | None = None
    measure: Polynomial | None = None
    turns: list[Turn] = field(default_factory=list)


class FormalMaker:
    """Makes values of which nothing is known, and lists their integers."""

    def __init__(self, values: SymbolicValues) -> None:
        self.values, self.formals = values, list[Formal]()

    def make(
        self,
        type: Type,
        position: int,
        like: Value | bool,
        route: Route = (),
        guards: tuple[Claim, ...] = (),
    ) -> Value:
        """It keeps track of the elements that `like` does: of none if False, or of all if True."""
        values, made = self.values, self.values.fresh(type)

        def note(
            term: Polynomial, *steps: object, side: int = 0, more: Sequence[Claim] = ()
        ) -> None:
            self.formals.append(Formal(position, (*route, *steps), term, (*guards, *more), side))

        if isinstance(made, Polynomial):
            note(made)
        if not isinstance(made, Composite):
            return made
        for name, term in made.gauges.items():
            note(term, name)
        if like is True or (isinstance(like, Composite) and like.extent):
            made.extent = values.any_extent(made.type)
        if extent := made.extent:
            note(extent.filled, FILLED)
            for inner, ends in extent.ends.items():
                for end, name, side in zip(ends, (LEAST, MOST), (1, -1), strict=True):
                    note(end, name, *inner, side=side, more=[at_least(extent.filled, 1)])
        if len(route) >= DEEPEST or len(self.formals) > MOST_FORMALS:
            return made
        if made.type.is_array and isinstance(like, Composite) and not made.type.args[0].scalar:
            for index in values.indices(like):
                made.reads[index] = self.make(
                    made.type.args[0], position, False, (*route, index), guards
                )
        for each in made.type.datatype.constructors * (made.type.datatype is not LIST):
            types, own = made.type.fields(each), (*guards, made.is_a(each))
            likes = (
                values.fields(like, each) if isinstance(like, Composite) else [like] * len(types)
            )
            made.fields[each] = [
                values.fresh(its)
                if its in values.spine(made.type)
                else self.make(its, position, likes[at], (*route, (each, at)), own)
                for at, its in enumerate(types)
            ]
        return made


def actuals_of(
    values: SymbolicValues, formals: Sequence[Formal], given: Sequence[Value]
) -> Actuals:
    return {each.atom: values.at(given[each.position], each.route) for each in formals}
