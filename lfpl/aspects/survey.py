"""Takes a body, and gives what the sharing rules know at each place in it, as sets of regions.

`memory/` reads this to find where a cell is free to be overwritten. Each variable that it asks
about, and each result of branches, gets a region to itself.
"""

from collections.abc import Collection, Mapping, Sequence

from lfpl.aspects.body import Body
from lfpl.aspects.facts import Arguments, Tangle, Value
from lfpl.aspects.regions import Footprint, RegionTable
from lfpl.aspects.sharing import Sharing, Subject
from lfpl.core.tree import Application, Expr, Local, Pattern
from lfpl.record import field, record
from lfpl.walk import Walk


@record
class Extent:
    """A variable's own region, all that it overlaps in its scope, and the parameters among that."""

    own: int
    reach: int
    params: frozenset[int]


@record
class Survey:
    """A variable has no extent if its scrutinee is used in error.

    `used` has the regions of each operand, and `destroyed` all that may be destroyed once a call or
    a constructor is done. `older` counts the regions from before a pattern or a join made its own.
    """

    extents: dict[Local, Extent] = field(default_factory=dict)
    used: RegionTable = field(default_factory=RegionTable)
    destroyed: dict[Expr, int] = field(default_factory=dict)
    older: dict[Expr | Pattern, int] = field(default_factory=dict)


def survey(
    body: Body, watched: Collection[Local], scope_ends: Mapping[Expr, Sequence[Local]]
) -> Survey:
    """`scope_ends` has the `watched` variables whose scope ends with each expression."""
    surveyor = _Surveyor(body, watched, scope_ends)
    surveyor.run()
    return surveyor.found


class _Surveyor(Sharing):
    def __init__(
        self, body: Body, watched: Collection[Local], scope_ends: Mapping[Expr, Sequence[Local]]
    ) -> None:
        self.watched: dict[Local | Expr, Value | None] = dict.fromkeys(watched)
        self.scope_ends = scope_ends
        self.found = Survey()
        super().__init__(body)

    def is_tracked(self, variable: Local) -> bool:
        return variable in self.watched or super().is_tracked(variable)

    def made_from(
        self, origin: Local | Expr, sources: Sequence[Value], tangle: Tangle | None
    ) -> Value:
        value = super().made_from(origin, sources, tangle)
        if origin in self.watched:
            self.watched[origin] = value
        return value

    def operands(self, exprs: Sequence[Expr]) -> Walk[Arguments]:
        values = yield from super().operands(exprs)
        for expr in exprs:
            for variable in self.scope_ends.get(expr, ()):
                self._measure(variable)
        return values

    def _measure(self, variable: Local) -> None:
        value = self.watched[variable]
        if value is not None and value.footprint is not None:
            params = [i for i, param in enumerate(self.params) if self.overlap(param, value)]
            reach = self.regions.reach(value.footprint)
            self.found.extents[variable] = Extent(value.footprint.own, reach, frozenset(params))

    def use(self, expr: Expr, value: Value) -> Value | None:
        if value.footprint is not None:
            self.found.used[expr] = value.footprint.own
        return super().use(expr, value)

    def operation(self, site: Application) -> Walk[Value | None]:
        result = yield from super().operation(site)
        self.found.destroyed[site] = self.path.destroyed
        return result

    def match(self, pattern: Pattern, subject: Subject) -> None:
        self.found.older[pattern] = self.regions.count
        super().match(pattern, subject)

    def places_of_parts(self, whole: Value, siblings: list[int]) -> list[Footprint]:
        if self.parts_all_overlap(whole):
            siblings = [(1 << len(siblings)) - 1] * len(siblings)
        return self.regions.split(whole.footprint, siblings)

    def branches(self, whole: Expr) -> Walk[Value | None]:
        result = yield from super().branches(whole)
        self.found.older[whole] = self.regions.count
        if result is not None and result.footprint is not None:
            [result.footprint] = self.regions.split(result.footprint, [0])
        return result
