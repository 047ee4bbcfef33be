"""Takes all that the cells of a run ever hold, and gives each address one place on a grid.

A cell keeps its place, so only one moment can look its best: the first at which the heap branches
most, and then has most links. There a list runs to the right, and all else hangs below its holder.
"""

from collections.abc import Sequence
from itertools import groupby

from lfpl.record import record
from lfpl.tools.trace.recording import Contents
from lfpl.walk import Walk, recursive_groups, walk

# A list goes on in a new row after this many columns, and so do separate values.
COLUMNS = 6

Place = tuple[float, int]


@record
class _Cluster:
    """Cells that are placed relative to one another. `top` is the column of the first."""

    places: dict[int, Place]
    width: float
    height: int
    top: float = 0


def lay_out(history: Sequence[Contents]) -> dict[int, Place]:
    """The column and the row of each address."""
    cells = _best_moment(history)
    holders = _holders(cells)

    def below(address: int) -> Walk[_Cluster]:
        parts = []
        for child in _targets(cells[address], cells, tail=False):
            if holders.get(child) == address:
                parts.append((yield chain(child)))
        block = _flow(parts, float("inf"), first_row=1)
        if parts:
            block.top = (parts[0].top + block.width - parts[-1].width + parts[-1].top) / 2
        block.places[address] = block.top, 0
        return _Cluster(block.places, max(block.width, 1), block.height, block.top)

    def chain(address: int) -> Walk[_Cluster]:
        links = [(yield below(address))]
        while (rest := _targets(cells[address], cells, True)) and holders.get(rest[0]) == address:
            address = rest[0]
            links.append((yield below(address)))
        block = _flow(links, COLUMNS)
        block.top = links[0].top
        return block

    roots = [walk(chain(address)) for address in sorted(cells) if address not in holders]
    return _flow(roots, COLUMNS).places


def _flow(blocks: list[_Cluster], columns: float, first_row: int = 0) -> _Cluster:
    """The blocks from left to right, in as many rows as they need."""
    whole = _Cluster({}, 0, first_row)
    column, row = 0.0, first_row
    for block in blocks:
        if column and column + block.width > columns:
            column, row = 0, whole.height
        whole.places.update({a: (x + column, y + row) for a, (x, y) in block.places.items()})
        column += block.width
        whole.width, whole.height = max(whole.width, column), max(whole.height, row + block.height)
    return whole


def _best_moment(history: Sequence[Contents]) -> dict[int, Contents]:
    """Each address's contents then. One that holds nothing then has the first that it ever does."""
    now: dict[int, Contents] = {}
    branching = links = 0
    best, best_step = (-1, -1), 0
    for step, changes in groupby(history, lambda contents: contents.since):
        for contents in changes:
            before, after = _link_count(now.get(contents.address)), _link_count(contents)
            branching += (after > 1) - (before > 1)
            links += after - before
            now[contents.address] = contents
        if (branching, links) > best:
            best, best_step = (branching, links), step
    chosen: dict[int, Contents] = {}
    for contents in history:
        old = chosen.setdefault(contents.address, contents)
        if contents.kind == "value" and (contents.since <= best_step or old.kind != "value"):
            chosen[contents.address] = contents
    return chosen


def _link_count(contents: Contents | None) -> int:
    return sum(len(slot.links) for slot in contents.slots) if contents else 0


def _targets(contents: Contents, drawn: dict[int, Contents], tail: bool) -> list[int]:
    """The addresses that the tail leads to, or else those that the other slots do."""
    slots = [slot for at, slot in enumerate(contents.slots) if (at == contents.tail) == tail]
    addresses = dict.fromkeys(link.address for slot in slots for link in slot.links)
    return [address for address in addresses if address in drawn]


def _holders(cells: dict[int, Contents]) -> dict[int, int]:
    """A spanning forest. A shared cell goes under its deepest holder, so that arrows lead down."""

    def targets(address: int) -> list[int]:
        return [*_targets(cells[address], cells, False), *_targets(cells[address], cells, True)]

    holders: dict[int, int] = {}
    depths = dict.fromkeys(cells, 0)
    done: set[int] = set()
    for group in reversed(recursive_groups(cells, targets)):
        for address in group:
            done.add(address)
            for target in targets(address):
                if target not in done and depths[target] <= depths[address]:
                    holders[target], depths[target] = address, depths[address] + 1
    return holders
