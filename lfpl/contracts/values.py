"""What stands for a value in a proof: a polynomial for an integer, and nothing for a float.

Of a datatype or an array, a `Composite` has a few integers: which constructor it is, its length,
its size. Its fields and its elements are made when they are first looked at.

Each such integer is found by a `Route`:

    (LENGTH,)                       len(x)
    ((point, 0),)                   its first field, if it is a `point`
    ((rows, 1), LEAST, LENGTH)      no row in the second field is shorter than this
    (i, LENGTH)                     len(x[i]), for a polynomial i
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

from lfpl import limits
from lfpl.contracts.atoms import Atoms, Limits
from lfpl.contracts.terms import (
    ONE,
    TRUE,
    ZERO,
    Claim,
    Polynomial,
    at_least,
    at_most,
    equal,
    every,
    implies,
    negation,
    number,
    possible,
    some,
    within,
)
from lfpl.core.builtins import CONS, LIST
from lfpl.core.contracts import spine
from lfpl.core.scalars import Kind
from lfpl.core.types import Applied, Constructor, Type, Variable
from lfpl.record import field, record

TAG, LENGTH, SIZE, FILLED, LEAST, MOST = "tag", "len", "size", "filled", "least", "most"
Route = tuple[Any, ...]
# These bound the work for one value: how deep its fields are followed, how many integers of an
# element have an extent, and how many of its elements and stores are remembered.
DEEPEST, MOST_EXTENTS, MOST_READS, MOST_STORES = 6, 4, 8, 8
_COUNTS: Limits = 0, limits.ARRAY_LENGTH


@record
class ElementRange:
    """Between which two each element's integer at a route lies. It has none unless `filled`."""

    filled: Polynomial
    ends: dict[Route, tuple[Polynomial, Polynomial]]


@record
class Overwrite:
    """How an array was made from `base`, which had so many `earlier` ones made before it."""

    base: Composite
    index: Polynomial
    element: Value
    earlier: int


@record
class Composite:
    """`gauges` has those of TAG, LENGTH and SIZE that its type has. `reads` are by index."""

    type: Applied
    gauges: dict[str, Polynomial]
    fields: dict[Constructor, list[Value]] = field(default_factory=dict)
    extent: ElementRange | None = None
    reads: dict[Polynomial, Value] = field(default_factory=dict)
    overwrite: Overwrite | None = None

    @property
    def length(self) -> Polynomial:
        return self.gauges[LENGTH]

    def is_a(self, constructor: Constructor) -> Claim:
        if self.type.datatype is LIST:
            return at_least(self.length, 1) if constructor is CONS else at_most(self.length, 0)
        return equal(self.gauges.get(TAG, ZERO), constructor.index)


Value = Polynomial | Composite | None


def is_integer(type: Type) -> bool:
    if isinstance(type, Variable):
        return type.kind is Kind.INTEGER
    return Kind.INTEGER.admits(type.scalar)


def is_composite(type: Type) -> bool:
    return isinstance(type, Applied) and (type.is_array or bool(type.datatype.constructors))


def _is_sequence(type: Applied) -> bool:
    return type.is_array or type.datatype is LIST


class SymbolicValues:
    """What it learns of a value's parts is given to `know`, since it holds on that path alone."""

    def __init__(self, atoms: Atoms, know: Callable[[Claim], None]) -> None:
        self.atoms, self.know = atoms, know
        self.spine = cache(spine)
        self.gauges_of = cache(self._gauges_of)
        self.extent_routes = cache(self._extent_routes)

    def _gauges_of(self, type: Applied) -> dict[str, Limits | None]:
        """A size has no limit, as a tangled tree has more cells than memory does."""
        count, found = len(type.datatype.constructors), dict[str, Limits | None]()
        if _is_sequence(type):
            found[LENGTH] = _COUNTS
        elif count > 1:
            found[TAG] = 0, count - 1
        if len(self.spine(type)) > (type.datatype is LIST):
            found[SIZE] = None
        return found

    def _extent_routes(self, element: Type) -> list[Route]:
        """To its integers and lengths that every value has."""
        found, pending = list[Route](), [(element, Route())]
        for type, route in pending:
            if is_integer(type):
                found.append(route)
            elif isinstance(type, Applied) and _is_sequence(type):
                found.append((*route, LENGTH))
            elif isinstance(type, Applied) and len(route) < 2 and not self.spine(type):
                for only in type.datatype.constructors * (len(type.datatype.constructors) == 1):
                    pending += [(t, (*route, (only, at))) for at, t in enumerate(type.fields(only))]
        return found[:MOST_EXTENTS]

    def fresh(self, type: Type) -> Value:
        """Any value of the type."""
        if is_integer(type):
            row = type.scalar
            return self.atoms.integer((row.smallest, row.largest) if row else None)
        if not isinstance(type, Applied) or not is_composite(type):
            return None
        gauges = {name: self.atoms.integer(ends) for name, ends in self.gauges_of(type).items()}
        made = Composite(type, gauges)
        if SIZE in gauges:
            self.atoms[-1].meaning = every(*self._least_sizes(made))
        return made

    def _least_sizes(self, value: Composite) -> Iterator[Claim]:
        size, own = value.gauges[SIZE], self.spine(value.type)
        yield at_least(size, 0)
        if LENGTH in value.gauges:
            yield every(
                at_least(size, value.length), implies(equal(value.length, 0), equal(size, 0))
            )
        for each in value.type.datatype.constructors:
            holding = equal if own.isdisjoint(value.type.fields(each)) else at_least
            yield implies(value.is_a(each), holding(size, int(each.in_cell)))

    # Constructors.

    def construct(self, type: Applied, constructor: Constructor, fields: list[Value]) -> Composite:
        gauges, made = self.gauges_of(type), Composite(type, {}, {constructor: fields})
        if constructor is CONS:
            head, tail = fields
            assert isinstance(tail, Composite)
            made.gauges[LENGTH], made.extent = tail.length + 1, self.widened(tail.extent, head)
        elif type.datatype is LIST:
            made.gauges[LENGTH], made.extent = ZERO, self.no_extent(type)
        elif TAG in gauges:
            made.gauges[TAG] = number(constructor.index)
        if SIZE in gauges:
            made.gauges[SIZE] = self._size(type, constructor, fields)
        return made

    def _size(self, type: Applied, constructor: Constructor, fields: list[Value]) -> Polynomial:
        total, own = number(constructor.in_cell), self.spine(type)
        for each in fields:
            if isinstance(each, Composite) and each.type in own:
                total += each.gauges[SIZE]
        return total

    def fields(self, value: Composite, constructor: Constructor) -> list[Value]:
        """They mean nothing unless it is that constructor."""
        type, facts = value.type, []
        if constructor not in value.fields:
            made = value.fields[constructor] = list(map(self.fresh, type.fields(constructor)))
            if constructor is CONS and isinstance(tail := made[1], Composite):
                tail.extent = value.extent
        fields = value.fields[constructor]
        if constructor is CONS and isinstance(tail := fields[1], Composite):
            facts = [equal(tail.length, value.length - 1), self.inside(value.extent, fields[0])]
        if SIZE in value.gauges:
            facts.append(equal(value.gauges[SIZE], self._size(type, constructor, fields)))
        self.know(implies(value.is_a(constructor), *facts))
        return fields

    # Elements.

    def no_extent(self, type: Applied) -> ElementRange | None:
        routes = self.extent_routes(type.args[0])
        return ElementRange(ZERO, dict.fromkeys(routes, (ZERO, ZERO))) if routes else None

    def widened(self, extent: ElementRange | None, element: Value) -> ElementRange | None:
        if not extent:
            return None
        values = {route: self.at(element, route) for route in extent.ends}
        return self.joined(
            extent, ElementRange(ONE, {route: (v, v) for route, v in values.items()})
        )

    def joined(self, one: ElementRange | None, other: ElementRange | None) -> ElementRange | None:
        if not (one and other):
            return None
        either, ends = self.atoms.either, {}
        is_empty, is_filled = at_most(one.filled, 0), at_least(other.filled, 1)
        for route, (least, most) in one.ends.items():
            low, high = other.ends[route]
            ends[route] = (
                either(some(is_empty, every(is_filled, at_most(low, least))), low, least),
                either(some(is_empty, every(is_filled, at_least(high, most))), high, most),
            )
        return ElementRange(either(is_filled, ONE, one.filled), ends)

    def inside(self, extent: ElementRange | None, element: Value) -> Claim:
        if not extent:
            return TRUE
        claims = [within(self.at(element, route), *ends) for route, ends in extent.ends.items()]
        return every(at_least(extent.filled, 1), *claims)

    def element(self, array: Composite, index: Polynomial) -> Value:
        """It means nothing unless the index is in range, and there is no hole."""
        if index not in array.reads:
            if last := array.overwrite:
                is_that = equal(index, last.index)
                older = None if is_that is TRUE else self.element(last.base, index)
                made = self.merged([(is_that, last.element), (negation(is_that), older)])
            else:
                earlier = list(array.reads.items())[-MOST_READS:]
                cases = [(equal(index, other), value) for other, value in earlier]
                made = self.merged([*cases, (TRUE, self.fresh(array.type.args[0]))])
            array.reads[index] = made
        return array.reads[index]

    def read(self, array: Composite, index: Polynomial) -> Value:
        """An element that the program has read."""
        found = self.element(array, index)
        self.know(self.inside(array.extent, found))
        if SIZE in array.gauges and isinstance(found, Composite):
            self.know(at_least(array.gauges[SIZE], found.gauges[SIZE] + array.length))
        return found

    def any_extent(self, type: Applied) -> ElementRange | None:
        if not (routes := self.extent_routes(type.args[0]) if _is_sequence(type) else None):
            return None
        integer = self.atoms.integer
        return ElementRange(integer((0, 1)), {route: (integer(), integer()) for route in routes})

    def array(self, type: Applied, length: Polynomial, extent: ElementRange | None) -> Composite:
        made = Composite(type, {LENGTH: length}, extent=extent)
        if SIZE in self.gauges_of(type):
            made.gauges[SIZE] = self.atoms.defined(lambda size: at_least(size, 0), [])
        return made

    def stored(self, array: Composite, index: Polynomial, element: Value) -> Composite:
        made = self.array(array.type, array.length, self.widened(array.extent, element))
        earlier = array.overwrite.earlier + 1 if array.overwrite else 0
        if earlier < MOST_STORES:
            made.overwrite = Overwrite(array, index, element, earlier)
        return made

    # Whole values.

    def at(self, value: Value, route: Route) -> Polynomial:
        for position, step in enumerate(route):
            assert isinstance(value, Composite)
            if isinstance(step, Polynomial):
                value = self.element(value, step)
            elif isinstance(step, tuple):
                value = self.fields(value, step[0])[step[1]]
            elif step in (TAG, LENGTH, SIZE):
                return value.gauges[step]
            elif not value.extent:
                # Whatever is claimed of it must hold with nothing known.
                return ONE if step == FILLED else self.atoms.integer()
            elif step == FILLED:
                return value.extent.filled
            else:
                return value.extent.ends[route[position + 1 :]][step == MOST]
        assert isinstance(value, Polynomial)
        return value

    def merged(self, cases: Sequence[tuple[Claim, Value]], depth: int = 0) -> Value:
        """The value of the first case that holds, or else of the last."""
        cases = possible(cases)
        first = cases[0][1]
        if all(value is first for _, value in cases):
            return first
        if not isinstance(first, Composite):
            return self.atoms.choice([(test, self.at(value, ())) for test, value in cases])
        wholes = [(test, value) for test, value in cases if isinstance(value, Composite)]

        def gauge(*route: object) -> Polynomial:
            return self.atoms.choice([(test, self.at(value, route)) for test, value in wholes])

        made = Composite(first.type, {name: gauge(name) for name in first.gauges})
        if first.extent and all(value.extent for _, value in wholes):
            ends = {
                route: (gauge(LEAST, *route), gauge(MOST, *route)) for route in first.extent.ends
            }
            made.extent = ElementRange(gauge(FILLED), ends)
        if depth < DEEPEST and first.type.datatype is not LIST:
            for constructor in dict.fromkeys(each for _, value in wholes for each in value.fields):
                made.fields[constructor] = self._merged_fields(wholes, constructor, depth)
        if first.type.is_array and is_composite(first.type.args[0]) and not depth:
            for index in self.indices(first):
                elements = [(test, self.element(value, index)) for test, value in wholes]
                made.reads[index] = self.merged(elements, depth + 1)
        return made

    def _merged_fields(
        self, wholes: list[tuple[Claim, Composite]], constructor: Constructor, depth: int
    ) -> list[Value]:
        type = wholes[0][1].type
        rows = [
            (test, self.fields(value, constructor))
            for test, value in wholes
            if value.gauges.get(TAG, ZERO).constant in (None, constructor.index)
        ]
        return [
            self.merged([(test, fields[at]) for test, fields in rows], depth + 1)
            if rows and its not in self.spine(type)
            else self.fresh(its)
            for at, its in enumerate(type.fields(constructor))
        ]

    def indices(self, array: Composite) -> list[Polynomial]:
        """Some at which it, or an array that it was made from, has been read."""
        found = list(array.reads)
        while array.overwrite:
            found += (array := array.overwrite.base).reads
        return list(dict.fromkeys(found))[:MOST_EXTENTS]

    def gauged(self, value: Value, route: Route = ()) -> Iterator[tuple[Route, Polynomial]]:
        """Its integers that have been looked at, but for those of its elements."""
        if isinstance(value, Polynomial):
            yield route, value
        elif value:
            yield from (((*route, name), term) for name, term in value.gauges.items())
            if len(route) < DEEPEST and not self.spine(value.type):
                for constructor, fields in value.fields.items():
                    for at, each in enumerate(fields):
                        yield from self.gauged(each, (*route, (constructor, at)))
