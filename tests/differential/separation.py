"""The paper's Separation Theorem (5.4), watched on the model heap at every call."""

from dataclasses import dataclass

from lfpl.core.builtins import WITH_PAIR
from lfpl.reference.heap import Cell, Observer, Pointer
from lfpl.walk import each, walk


@dataclass
class Region:
    """The cells that a value reaches, and whether the parts that ought to be separate are."""

    cells: frozenset
    separate: bool


def together(regions):
    cells = frozenset().union(*(region.cells for region in regions))
    disjoint = len(cells) == sum(len(region.cells) for region in regions)
    return Region(cells, disjoint and all(region.separate for region in regions))


def region_of(value, what):
    """Figures 10 and 11. Fails if the value is not meaningful."""
    known = {}

    def visit(value):
        if isinstance(value, Cell):
            assert not value.freed, f"{what} has a freed cell"
            return Region(frozenset([value]), True)
        if id(value) not in known:
            if isinstance(value, Pointer):
                assert not value.is_stale, f"{what} has a cell that was overwritten"
                parts = [value.cell, *value.cell.fields]
            else:
                parts = value.fields
            regions = yield each(visit(part) for part in parts if not isinstance(part, int))
            known[id(value)] = region = together(regions)
            if value.constructor is WITH_PAIR:
                region.separate = all(side.separate for side in regions)
        return known[id(value)]

    return together([]) if isinstance(value, int) else walk(visit(value))


class Separation(Observer):
    """Fails an assertion where a call breaks the theorem's premise H3 or a conclusion."""

    def __init__(self, analysis):
        self.analysis = analysis
        self.allocated = []
        self.promises = {}

    def allocate(self, cell):
        self.allocated.append(cell)

    def enter(self, frame, args):
        function = frame.instance.function
        free = frame.instance.heap_free
        by_aspect = {1: [], 2: [], 3: []}
        for arg, aspect in zip(args, self.analysis.aspects(function, free), strict=True):
            by_aspect[aspect].append(region_of(arg, f"H3: an argument of `{function.name}`"))
        destroyed = together(by_aspect[1])
        read = together(by_aspect[2] + by_aspect[3]).cells
        assert destroyed.separate and not destroyed.cells & read, (
            f"H3: an argument of `{function.name}` has aspect 1, and is not separate"
        )
        writes = {cell: cell.writes for cell in read}
        self.promises[frame] = together(by_aspect[1] + by_aspect[2]), writes, len(self.allocated)

    def leave(self, frame, result):
        name = frame.instance.function.name
        given, writes, allocated_before = self.promises.pop(frame)
        assert all(cell.writes == count and not cell.freed for cell, count in writes.items()), (
            f"C2: `{name}` changed an argument of aspect 2 or 3"
        )
        region = region_of(result, f"C3: the result of `{name}`")
        assert region.cells <= given.cells.union(self.allocated[allocated_before:]), (
            f"C1: the result of `{name}` shares a cell with an argument of aspect 3"
        )
        assert region.separate or not given.separate, f"C4: the result of `{name}` is tangled"
