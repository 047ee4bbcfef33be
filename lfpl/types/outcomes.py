"""The value with which a loop or a branch tells the code around it how to go on.

    for x in l { s := s + x; if s > 9 then return s - x }       match loop(l, s) with
    s                                                           | ended(s) => s
                                                                | left1(s, x) => s - x

It carries the variables that were assigned or bound inside. All else stays outside, where it is
still known what overlaps what, and where `return f(x)` is a tail call.
"""

from collections.abc import Sequence

from lfpl.core.builtins import UNIT
from lfpl.core.tree import Arm, Construct, Destructure, Expr, Local, Match, Pattern, Wildcard
from lfpl.core.types import Datatype, Variable
from lfpl.diagnostics.source import Span
from lfpl.record import record
from lfpl.types.bindings import let, tuple_of, tuple_pattern, use


@record
class WayOut:
    """The values of `given` come out, and are bound to `taken` for the `rest`."""

    given: Sequence[Local]
    taken: Sequence[Pattern]
    rest: Expr


class Outcome:
    """`values` has the expression that takes each way out. Where there is one, that is a tuple."""

    def __init__(self, ways: Sequence[WayOut], span: Span) -> None:
        self.ways, self.span = ways, span
        if len(ways) == 1:
            self.values = [tuple_of(ways[0].given, span)]
            return
        types = [each.type for way in ways for each in way.given]
        params = tuple(Variable(f"A{at}") for at in range(len(types)))
        datatype, unused = Datatype("Outcome", params, stored=(*range(len(types)),)), iter(params)
        self.values = []
        for number, way in enumerate(ways):
            name = f"left{number}" if number else "ended"
            made = datatype.declare(name, *[next(unused) for _ in way.given])
            self.values.append(
                Construct(span, datatype(*types), made, None, [*map(use, way.given)])
            )

    def taken_from(self, value: Expr) -> Expr:
        [first, *others] = self.ways
        if not others:
            pattern = tuple_pattern(first.taken) if first.taken else Wildcard(self.span, UNIT)
            return let(pattern, value, first.rest)
        arms = []
        for way, made in zip(self.ways, self.values, strict=True):
            assert isinstance(made, Construct)
            pattern = Destructure(self.span, made.type, made.constructor, None, [*way.taken])
            arms.append(Arm(pattern, way.rest))
        return Match(self.span, first.rest.type, value, arms)
