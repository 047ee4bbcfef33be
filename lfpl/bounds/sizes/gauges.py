"""The integers by which a value is known.

N                   itself
L(L(N))             its length, and the sum of the lengths of its items
Array(N)            its length, and the cells of the block that it owns
point(x: N, y: N)   those of each field: a *record* has one constructor, and doesn't recur
"""

from collections.abc import Sequence
from enum import Enum, auto
from functools import cache

from lfpl.bounds.measures import Argument
from lfpl.bounds.sizes.tariff import Tariff
from lfpl.bounds.slots import Slots, TooManySlots
from lfpl.contracts.terms import ONE, ZERO, Polynomial, number
from lfpl.core.builtins import CELL, WITH
from lfpl.core.scalars import Kind
from lfpl.core.types import Applied, Constructor, Type, types_inside
from lfpl.record import record, replace

Value = tuple[Polynomial, ...]
MOST_GAUGES = 64


class Sort(Enum):
    """What a gauge is of."""

    INTEGER = auto()
    # The constructors in cells, or the elements of arrays, that one slot counts.
    COUNT = auto()
    # What freeing an array gives back. A constant or a caller's array has none.
    BLOCK = auto()


@record
class Dial:
    """One gauge of the part that lies at these fields of records, and has this `type`."""

    sort: Sort
    route: tuple[int, ...]
    type: Applied
    slot: int = 0

    @property
    def is_natural(self) -> bool:
        return not (self.type.scalar and self.type.scalar.signed)


def applied(type: Type) -> Applied:
    assert isinstance(type, Applied)
    return type


class Gauges:
    """Every type is closed."""

    def __init__(self, slots: Slots, tariff: Tariff) -> None:
        self.slots, self.tariff = slots, tariff
        self.dials, self.counted = cache(self._dials), cache(self._counted)
        self.may_overlap = cache(self._may_overlap)

    def is_record(self, type: Applied) -> bool:
        datatype = type.datatype
        return len(datatype.constructors) == 1 and not self.slots.is_recursive(datatype)

    def field_types(self, type: Applied) -> list[Applied]:
        return list(map(applied, type.fields(type.datatype.constructors[0])))

    def _dials(self, type: Applied) -> list[Dial]:
        if type.scalar:
            return [Dial(Sort.INTEGER, (), type)] * Kind.INTEGER.admits(type.scalar)
        if self.is_record(type):
            found = [
                replace(each, route=(at, *each.route))
                for at, field in enumerate(self.field_types(type))
                for each in self.dials(field)
            ]
        else:
            inner = [slot for slot in self.counted(type) if slot or not type.is_array]
            found = [Dial(Sort.COUNT, (), type), Dial(Sort.BLOCK, (), type)] * type.is_array
            found += [Dial(Sort.COUNT, (), type, slot) for slot in inner]
        if len(found) > MOST_GAUGES:
            raise TooManySlots
        return found

    def _counted(self, type: Applied) -> dict[int, int]:
        """The slots that count, each with the charge for its cell, unless one counts two things."""
        argument, found = Argument(self.slots, "", type), dict[int, int]()
        if sum(len(each.cases) for each in argument.order) != len(argument.measures):
            return {}
        for each in argument.order:
            if each.type.is_array:
                found[each.slots[0]] = 0
            for one in each.type.datatype.constructors:
                if one.in_cell:
                    found[each.cases[one.name][0].slot] = self.tariff.constructor(each.type, one)
        return found

    def _may_overlap(self, type: Applied) -> bool:
        return any(each.datatype is WITH for each in types_inside(type))

    def fields(self, type: Applied, value: Value) -> list[Value]:
        """Of a record."""
        found, start = [], 0
        for each in self.field_types(type):
            found.append(value[start : (start := start + len(self.dials(each)))])
        return found

    def counts(self, type: Applied, value: Value) -> dict[int, Polynomial]:
        """By slot."""
        if self.is_record(type):
            return self.totals(type, type.datatype.constructors[0], self.fields(type, value))
        gauged = zip(self.dials(type), value, strict=True)
        return {dial.slot: each for dial, each in gauged if dial.sort is Sort.COUNT}

    def totals(
        self, type: Applied, constructor: Constructor, fields: Sequence[Value]
    ) -> dict[int, Polynomial]:
        """The counts of a constructor with these fields."""
        found = dict.fromkeys(self.counted(type), ZERO)
        if (own := self.slots.position(constructor)) in found:
            found[own] = ONE
        maps = self.slots.fields(type, constructor)
        for its, field, slots in zip(type.fields(constructor), fields, maps, strict=True):
            for slot, count in self.counts(applied(its), field).items() if found else ():
                found[slots[slot]] += count
        return found

    def construct(self, type: Applied, constructor: Constructor, fields: Sequence[Value]) -> Value:
        if self.is_record(type):
            return tuple(each for field in fields for each in field)
        return tuple(self.totals(type, constructor, fields).values())

    def cells(self, type: Applied, value: Value) -> Polynomial:
        """To free the value gives back at least so many, if none of it is lent."""
        if type is CELL or self.may_overlap(type):
            return number(type is CELL)
        if self.is_record(type):
            parts = map(self.cells, self.field_types(type), self.fields(type, value))
            [only] = type.datatype.constructors
            return sum(parts, number(only.in_cell and self.tariff.constructor(type, only)))
        total = ZERO
        for dial, each in zip(self.dials(type), value, strict=True):
            total += each * (dial.sort is Sort.BLOCK or self.counted(type).get(dial.slot, 0))
        return total
