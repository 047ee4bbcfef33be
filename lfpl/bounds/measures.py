"""What a bound may count in a function's arguments: names, importance, and values at a call."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from lfpl import limits
from lfpl.boundary.fields import array_elements
from lfpl.bounds.slots import Slots, TooManySlots
from lfpl.core.builtins import ARRAY, CONS, LIST, NIL, UNIT
from lfpl.core.scalars import Kind
from lfpl.core.types import Applied, Constructor, Type
from lfpl.record import field, record


@record
class Measure:
    """A number that an argument has: how many of one constructor at one level, or its own size.

    `level` is how many recursive types it lies in, and `share` how common it is there. A measure
    that is always the sum of others lists them as `equals`, where None stands for 1.
    """

    text: str
    slot: int
    level: int
    share: Fraction
    recurs: bool = False
    equals: list[Measure | None] = field(default_factory=list)


@record
class _Stratum:
    """The values of one type that lie under the same slots of an argument."""

    type: Applied
    slots: tuple[int, ...]
    level: int
    share: Fraction
    holders: list[Measure | None]
    cases: dict[str, tuple[Measure, list[_Stratum | None]]] = field(default_factory=dict)


class Argument:
    """The measures of one parameter. An integer inside another value has none."""

    def __init__(self, slots: Slots, name: str, type: Type) -> None:
        self.slots, self.name, self.type = slots, name, type
        self.measures: dict[int, Measure] = {}
        if Kind.INTEGER.admits(type.scalar):
            self.measures[0] = Measure(f"max({name}, 0)", 0, 1, Fraction(1))
        self.places: dict[tuple[Type, tuple[int, ...]], _Stratum] = {}
        self.order: list[_Stratum] = []
        self.root = self._place(type, tuple(range(slots.width(type))), 0, Fraction(1))
        if self.root:
            self.root.holders.append(None)
        for place in self.order:
            if place.type.is_array:
                self._explore_array(place)
            for constructor in place.type.datatype.constructors:
                self._explore(place, constructor)
        if sum(len(place.cases) for place in self.order) == len(self.measures):
            for place in self.order:
                _find_equal(place)

    def _place(
        self, type: Type, slots: tuple[int, ...], level: int, share: Fraction
    ) -> _Stratum | None:
        assert isinstance(type, Applied)
        if not (type.datatype.constructors or type.is_array):
            return None
        if (type, slots) not in self.places:
            if len(self.places) > limits.TYPE_SIZE:
                raise TooManySlots
            if type.is_array or self.slots.is_recursive(type.datatype):
                level, share = level + 1, Fraction(1)
            else:
                share /= len(type.datatype.constructors)
            self.places[type, slots] = _Stratum(type, slots, level, share, [])
            self.order.append(self.places[type, slots])
        return self.places[type, slots]

    def _explore(self, place: _Stratum, constructor: Constructor) -> None:
        slot = place.slots[self.slots.position(constructor)]
        if slot not in self.measures:
            where = self.name + self.slots.path(self.type, slot)
            text = f"len({where})" if constructor is CONS else f"count({constructor.name}, {where})"
            self.measures[slot] = Measure(text, slot, place.level, place.share)
        measure = self.measures[slot]
        maps = self.slots.fields(place.type, constructor)
        fields = [
            self._place(type, tuple(place.slots[s] for s in slots), place.level, place.share)
            for type, slots in zip(place.type.fields(constructor), maps, strict=True)
        ]
        place.cases[constructor.name] = measure, fields
        measure.recurs |= place in fields
        for inner in fields:
            if inner and inner is not place:
                inner.holders.append(measure)

    def _explore_array(self, place: _Stratum) -> None:
        slot = place.slots[0]
        if slot not in self.measures:
            text = f"len({self.name}{self.slots.path(self.type, slot)})"
            self.measures[slot] = Measure(text, slot, place.level, place.share, recurs=True)
        element = self._place(place.type.args[0], place.slots[1:], place.level, place.share)
        place.cases[ARRAY.name] = self.measures[slot], [element]
        if element:
            element.holders.append(self.measures[slot])

    def count(self, value: Any) -> Counter[Measure]:
        """Each measure of a Python value of the parameter's type."""
        if self.type.scalar and self.measures:
            return Counter({self.measures[0]: max(int(value), 0)})
        counts: Counter[Measure] = Counter()
        pending: list[tuple[_Stratum | None, Any]] = [(self.root, value)]
        while pending:
            place, value = pending.pop()
            if place is None:
                continue
            if place.type.datatype is LIST:
                cons, (item, _) = place.cases[CONS.name]
                counts[cons] += len(value)
                counts[place.cases[NIL.name][0]] += 1
                pending += [(item, each) for each in value] if item else ()
            elif place.type.is_array:
                length, [item] = place.cases[ARRAY.name]
                counts[length] += len(items := array_elements(value, place.type) or ())
                pending += [(item, each) for each in items] if item else ()
            elif place.type is UNIT:
                counts[place.cases[UNIT.datatype.name][0]] += 1
            else:
                pair = place.type.is_pair
                measure, fields = place.cases[place.type.datatype.name if pair else value.name]
                counts[measure] += 1
                pending += zip(fields, value if pair else value.fields, strict=True)
        return counts


def _find_equal(place: _Stratum) -> None:
    """Each list has one `nil`, and each pair is one pair: as many as there are holders."""
    tails = {
        each: place.cases[each.name][1].count(place) for each in place.type.datatype.constructors
    }
    ends = [constructor for constructor, count in tails.items() if count == 0]
    if len(ends) == 1 and max(tails.values()) <= 1 and not ends[0].in_cell:
        place.cases[ends[0].name][0].equals = place.holders


def count_all(arguments: Sequence[Argument], values: Sequence[object]) -> Counter[Measure]:
    counts: Counter[Measure] = Counter()
    for argument, value in zip(arguments, values, strict=True):
        counts.update(argument.count(value))
    return counts
