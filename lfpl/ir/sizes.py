"""Size classes: how large each cell has to be.

Any cell can become any constructor, so a cell is as large as the largest constructor that it can
flow into. Places between which a word can flow are unified. Such places get one size, the largest
that they need, so a list's cells stay small beside a tree's. Each size has one free list.
"""

from collections.abc import Hashable, Iterable, Iterator
from typing import assert_never

from lfpl.diagnostics.source import Span
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.layout import Alternative, Elements, Layout, Layouts

# What holds a `<>`, at which word of its fields, and that word as a place.
_Diamond = tuple[Alternative | Elements, int, Hashable]


class _Places:
    """Union-find. A place is a variable, an alternative's cell, a lane, or another word."""

    def __init__(self) -> None:
        self.parent: dict[Hashable, Hashable] = {}
        self.words: dict[Hashable, int] = {}
        self.numbers: dict[int, int] = {}

    def find(self, place: Hashable) -> Hashable:
        parent = self.parent
        while place in parent:
            above = parent[place]
            parent[place] = parent.get(above, above)
            place = above
        return place

    def unify(self, ones: Iterable[Hashable], others: Iterable[Hashable]) -> None:
        for one, other in zip(ones, others, strict=True):
            if not isinstance(one, int):
                one, other = self.find(one), self.find(other)
                if one != other:
                    self.parent[one] = other

    def need(self, place: Hashable, words: int) -> None:
        self.words[self.find(place)] = max(words, self.size(place))

    def size(self, place: Hashable) -> int:
        # A free cell holds the link to the next one.
        return self.words.get(self.find(place), 1)

    def size_class(self, place: Hashable) -> int:
        return self.numbers.setdefault(self.size(place), len(self.numbers))


def _words(owner: Alternative | ir.Routine, offsets: Iterable[int]) -> list[Hashable]:
    return [(owner, offset) for offset in offsets]


def _diamonds(layout: Layout, layouts: Layouts, span: Span) -> Iterator[_Diamond]:
    """Where the cells or the elements of a type can hold a `<>`."""
    if elements := layout.elements:
        for at in sorted(layouts.cell_words(elements.fields, span)):
            yield elements, at, elements.lanes[elements.packing.pieces[at].offset]
    for alternative in layout.alternatives:
        if alternative.constructor.in_cell:
            for at in sorted(layouts.cell_words(alternative.fields, span)):
                yield alternative, at, (alternative, alternative.word_with(at))


def _follow(routine: ir.Routine, places: _Places, managed: list[ir.New | ir.Dispose]) -> None:
    for block in graph.blocks(routine):
        for step in block.steps():
            match step:
                case ir.New() | ir.Dispose():
                    managed.append(step)
                case ir.Build():
                    places.unify(
                        step.args, [step.alternative, *_words(step.alternative, step.offsets)]
                    )
                case ir.CellOf():
                    places.unify(step.dests, [step.alternative])
                case ir.Mark() | ir.Unmark():
                    places.unify(step.args[:1], step.dests)
                case ir.Load():
                    places.unify(step.dests, _words(step.alternative, [step.offset]))
                case ir.Invoke():
                    places.unify(step.args, step.routine.entry.params)
                    places.unify(step.dests, _words(step.routine, range(len(step.dests))))
                case ir.Jump():
                    places.unify(step.args, step.targets[0].params)
                case ir.Return():
                    places.unify(step.args, _words(routine, range(len(step.args))))
                case ir.Arithmetic() | ir.Compare() | ir.Branch() | ir.Switch() | ir.Fail():
                    pass
                case ir.ReadLane():
                    places.unify(step.dests, [step.lane])
                case ir.WriteLane():
                    places.unify(step.args[2:], [step.lane])
                case ir.Check() | ir.MoveBytes() | ir.NewBlock() | ir.FreeBlock() | ir.Room():
                    pass
                case ir.BlobAddress() | ir.Request():
                    pass
                case ir.Stash() | ir.Stashed():
                    # What is stashed is only compared, and never built in.
                    pass
                case ir.Hole() | ir.SlotHole() | ir.Fill() | ir.SetSlot() | ir.GetSlot():
                    raise AssertionError("only loops have holes, and they are made later")
                case _:
                    assert_never(step)


def assign_size_classes(unit: ir.Unit, reusable: bool) -> None:
    """Takes the unit as it was lowered. With `reusable`, results may come back as arguments."""
    places = _Places()
    managed: list[ir.New | ir.Dispose] = []
    for routine in unit.routines:
        _follow(routine, places, managed)

    layouts, span = unit.layouts, unit.entries[0].routine.function.span
    given: list[tuple[ir.Entry, int]] = []
    outside: list[Hashable] = []
    for entry in unit.entries:
        for offset in sorted(layouts.cell_words(entry.params, span)):
            given.append((entry, offset))
            outside.append(entry.routine.entry.params[offset])
        outside += _words(entry.routine, layouts.cell_words([entry.result], span))
    if reusable:
        # A `<>` can also be taken out of a cell, or put into one, by the caller.
        types = [part.type for entry in unit.entries for part in (*entry.params, entry.result)]
        for layout in layouts.reachable(types, span):
            outside += [place for _, _, place in _diamonds(layout, layouts, span)]
        places.unify(outside[1:], outside[:-1])

    made = list(layouts.made.values())
    alternatives = [v for layout in made for v in layout.alternatives]
    cells = [alternative for alternative in alternatives if alternative.constructor.in_cell]
    for alternative in cells:
        places.need(alternative, alternative.words)
    for alternative in cells:
        alternative.size_class = places.size_class(alternative)
    for layout in made:
        for holder, offset, place in _diamonds(layout, layouts, span):
            holder.word_classes[offset] = places.size_class(place)
    for entry, offset in given:
        entry.word_classes[offset] = places.size_class(entry.routine.entry.params[offset])
    for instr in managed:
        instr.size_class = places.size_class([*instr.dests, *instr.args][0])
    unit.cell_sizes = list(places.numbers)
