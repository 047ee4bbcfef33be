"""The relation "may overlap", kept so that a long function costs little.

A region is a parameter, a new value that gets a name, or one part that a pattern takes from a
value. Each has a bit. A value lies in some regions, and two values overlap when a region of one is,
or overlaps, a region of the other. So a value made from others needs no entry of its own, and
nothing is told about it.

    def f(l, m) = match l with cons(d, h, t) => let r = g(t, m) in ...      -- g has aspects 2, 2

    value   lies in     overlaps
    l       {0}         {0, 2, 3}
    m       {1}         {1}
    d       {2}         {0, 2}          the match splits region 0 into 2 and 3
    t       {3}         {0, 3}
    r       {1, 3}      {0, 1, 3}       so `r` overlaps `l`, and not `d`

Only a split makes regions that overlap older ones. Splits are logged, and a footprint catches up
with the log when it is next looked at.
"""

from collections.abc import Sequence
from functools import reduce

from lfpl.core.tree import Expr
from lfpl.record import record

# The log is read a page at a time, so that splits of unrelated values are passed over at once.
PAGE = 64


def pack(regions: int) -> tuple[int, int]:
    """The first region, and the bits from there on. Unshifted, a late region takes many bytes."""
    first = max((regions & -regions).bit_length() - 1, 0)
    return first, regions >> first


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


@record
class Footprint:
    """The regions that a value lies in, and those that it overlapped after `seen` splits."""

    own: int
    reach: int
    seen: int


class Regions:
    """The regions of one function's body."""

    def __init__(self) -> None:
        self.count = 0
        # The whole, packed; its first part; how many parts.
        self._splits: list[tuple[int, int, int, int]] = []
        self._split_on_page: list[int] = []

    def fresh(self) -> Footprint:
        """A place that overlaps nothing."""
        bit = 1 << self.count
        self.count += 1
        return Footprint(bit, bit, len(self._splits))

    def split(self, whole: Footprint | None, siblings: Sequence[int]) -> list[Footprint]:
        """Parts that overlap all that `whole` does. Bit j of `siblings[i]` makes i overlap j."""
        around = 0
        if whole is not None:
            around = self.reach(whole)
            self._log(whole, self.count, len(siblings))
        return self._parts([around] * len(siblings), siblings)

    def derive(
        self, wholes: Sequence[Footprint | None], siblings: Sequence[int]
    ) -> list[Footprint]:
        """As `split`, where each part has a whole of its own."""
        around = [self.reach(whole) if whole else 0 for whole in wholes]
        for index, whole in enumerate(wholes):
            if whole is not None:
                self._log(whole, self.count + index, 1)
        return self._parts(around, siblings)

    def _log(self, whole: Footprint, first: int, count: int) -> None:
        if len(self._splits) % PAGE == 0:
            self._split_on_page.append(0)
        self._splits.append((*pack(whole.own), first, count))
        self._split_on_page[-1] |= whole.own

    def _parts(self, around: Sequence[int], siblings: Sequence[int]) -> list[Footprint]:
        first = self.count
        self.count += len(siblings)
        parts = []
        for index, shared in enumerate(siblings):
            bit = 1 << first + index
            parts.append(Footprint(bit, around[index] | bit | shared << first, len(self._splits)))
        return parts

    def union_of(self, footprints: Sequence[Footprint | None]) -> Footprint | None:
        return reduce(self.union, footprints, None)

    def union(self, first: Footprint | None, second: Footprint | None) -> Footprint | None:
        if first is None or second is None or first is second:
            return first or second
        reach = self.reach(first) | self.reach(second)
        return Footprint(first.own | second.own, reach, len(self._splits))

    def reach(self, footprint: Footprint) -> int:
        """Every region that `footprint` overlaps by now."""
        if footprint.seen < len(self._splits):
            self._catch_up(footprint)
        return footprint.reach

    def _catch_up(self, footprint: Footprint) -> None:
        for page in range(footprint.seen // PAGE, len(self._split_on_page)):
            if footprint.reach & self._split_on_page[page]:
                start = max(footprint.seen, page * PAGE)
                for shift, whole, first, count in self._splits[start : (page + 1) * PAGE]:
                    if footprint.reach >> shift & whole:
                        footprint.reach |= (1 << count) - 1 << first
        footprint.seen = len(self._splits)

    def overlap(self, first: Footprint | None, second: Footprint | None) -> bool:
        return first is not None and second is not None and bool(first.own & self.reach(second))

    def overlapping(self, places: Sequence[Footprint | None], count: int) -> tuple[int, int] | None:
        """The positions of two of `places` that overlap, one of them among the first `count`."""
        reached = 0
        for later, place in enumerate(places):
            if place is None:
                continue
            if place.own & reached:
                return next(i for i in range(later) if self.overlap(place, places[i])), later
            if later < count:
                reached |= self.reach(place)
        return None
