"""Where in a body each left-out cell may be overwritten or freed.

Giving a cell to a constructor changes no overlap: it only uses the cell and destroys it. So one
pass of the sharing rules, and one backward pass to find what is used later, answer for every
cell at every place. All sets here are the bits of regions.
"""

from collections.abc import Sequence

from lfpl.aspects.body import Body, Site
from lfpl.aspects.facts import Arguments, Tangle, Value
from lfpl.aspects.regions import Footprint, pack
from lfpl.aspects.sharing import Sharing, Subject
from lfpl.core.tree import Expr, If, Local, Match, Number, Pattern, Use
from lfpl.memory.supply import LeftOutCell, Supply, fork
from lfpl.record import record
from lfpl.walk import Walk, walk


@record
class CellRegions:
    """A cell's own region, all that it overlaps in its scope, and the parameters among those."""

    own: int
    reach: int
    params: frozenset[int]


class RegionTable:
    """Some regions for each expression, kept packed. One that was given none has none."""

    def __init__(self) -> None:
        self._packed: dict[Expr, tuple[int, int]] = {}

    def __setitem__(self, expr: Expr, regions: int) -> None:
        self._packed[expr] = pack(regions)

    def __getitem__(self, expr: Expr) -> int:
        first, bits = self._packed.get(expr, (0, 0))
        return bits << first

    def __len__(self) -> int:
        return len(self._packed)


class _Tracer(Sharing):
    """The sharing rules, noting what each expression uses and destroys.

    Each left-out cell and each result of branches gets a region to itself.
    """

    def __init__(self, body: Body, supply: Supply) -> None:
        self.cells: dict[Local | Expr, Value | None] = {cell.local: None for cell in supply.cells}
        self.supply = supply
        self.places: dict[LeftOutCell, CellRegions] = {}
        self.used = RegionTable()
        self.destroyed: dict[Expr, int] = {}
        self.older_regions: dict[Expr | Pattern, int] = {}
        super().__init__(body)

    def is_tracked(self, variable: Local) -> bool:
        return variable in self.cells or super().is_tracked(variable)

    def made_from(
        self, origin: Local | Expr, sources: Sequence[Value], tangle: Tangle | None
    ) -> Value:
        value = super().made_from(origin, sources, tangle)
        if origin in self.cells:
            self.cells[origin] = value
        return value

    def operands(self, exprs: Sequence[Expr]) -> Walk[Arguments]:
        values = yield from super().operands(exprs)
        for expr in exprs:
            for cell in self.supply.last_in_scope.get(expr, ()):
                self._place(cell)
        return values

    def _place(self, cell: LeftOutCell) -> None:
        value = self.cells[cell.local]
        if value is not None and value.footprint is not None:
            params = [i for i, param in enumerate(self.params) if self.overlap(param, value)]
            reach = self.regions.reach(value.footprint)
            self.places[cell] = CellRegions(value.footprint.own, reach, frozenset(params))

    def use(self, expr: Expr, value: Value) -> Value | None:
        if value.footprint is not None:
            self.used[expr] = value.footprint.own
        return super().use(expr, value)

    def operation(self, site: Site) -> Walk[Value | None]:
        result = yield from super().operation(site)
        self.destroyed[site] = self.path.destroyed
        return result

    def match(self, pattern: Pattern, subject: Subject) -> None:
        self.older_regions[pattern] = self.regions.count
        super().match(pattern, subject)

    def places_of_parts(self, whole: Value, siblings: list[int]) -> list[Footprint]:
        if self.parts_all_overlap(whole):
            siblings = [(1 << len(siblings)) - 1] * len(siblings)
        return self.regions.split(whole.footprint, siblings)

    def branches(self, whole: Expr) -> Walk[Value | None]:
        result = yield from super().branches(whole)
        self.older_regions[whole] = self.regions.count
        if result is not None and result.footprint is not None:
            [result.footprint] = self.regions.split(result.footprint, [0])
        return result


class Liveness:
    """What is still to be used: `at` a call or constructor, `after` it, and `before` a branch.

    `destroyed` is what may be destroyed once a call or constructor is done. A cell has no place
    if its scrutinee is used in error.
    """

    def __init__(self, body: Body, supply: Supply) -> None:
        self._tracer = tracer = _Tracer(body, supply)
        tracer.run()
        self.places = tracer.places
        self.destroyed = tracer.destroyed
        self.at = RegionTable()
        self.after = RegionTable()
        self.before = RegionTable()
        walk(self._live_before(body.function.body, self._uses([body.function.body])))

    def _live_before(self, expr: Expr, live: int) -> Walk[int]:
        """What is to be used from the start of `expr`, given what is to be used after it."""
        if isinstance(expr, (Use, Number)):
            return live
        operands: Sequence[Expr]
        if isinstance(expr, (If, Match)):
            first, branches = fork(expr)
            operands, after, live = [first], self._older_than(expr, live), 0
            for pattern, branch in branches:
                self.before[branch] = yield self._live_before(branch, after | self._uses([branch]))
                live |= self._older_than(pattern, self.before[branch])
        else:
            operands = expr.args
            self.after[expr] = live
        live = self.at[expr] = live | self._uses(operands)
        for operand in reversed(operands):
            live = yield self._live_before(operand, live)
        return live

    def _uses(self, exprs: Sequence[Expr]) -> int:
        regions = 0
        for expr in exprs:
            regions |= self._tracer.used[expr]
        return regions

    def _older_than(self, maker: Expr | Pattern | None, regions: int) -> int:
        """Those of `regions` that are there before a pattern or a join makes its own."""
        count = None if maker is None else self._tracer.older_regions.get(maker)
        if count is None or regions.bit_length() <= count:
            return regions
        return regions & (1 << count) - 1
