"""The parts of a value: the groups of its cells about which facts are kept.

    L(N)                    0: the spine
    L(L(N))                 0: the spine        1: the rows
    L(N) ** L(L(N))         0: the left list    1: the right spine      2: its rows
    Array(L(N))             0: the block        1: the elements
    Rose = rose(<>, L(Rose))                    0: every cell, since the two types recur together

A set of parts is the bits of their numbers. A field has parts of its own, and its *places* say
which part of the whole each of them lies in.
"""

from collections.abc import Iterator, Sequence

from lfpl import limits
from lfpl.core.arrays import AROUND, BESIDE
from lfpl.core.builtins import CELL, WITH_PAIR
from lfpl.core.types import Applied, Constructor, Type, is_heap_free
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Span
from lfpl.instances.instance import is_too_large
from lfpl.record import field, record
from lfpl.walk import recursive_groups

# A type with more parts than this is one part.
MOST_PARTS = 24

Places = Sequence[int]


def too_many_types(span: Span) -> CompileError:
    message = "a type here holds ever larger types, or too many of them"
    hint = "keep large data in a list or a tree, whose type stays small"
    return CompileError([Diagnostic("limit/type-size", message, span, hint=hint)])


@record
class Anatomy:
    """Part 0 is the spine, if there is one: the cells of the value's own constructors.

    A `flat` type has one constructor and no cell, so its fields can be followed one by one.
    `forked` parts have two paths that could lead to one cell. `may_share` has, for each part, those
    that lie across a `&` from it. `bare` parts are the blocks of arrays that hold no other cells.
    """

    count: int
    has_spine: bool = False
    flat: bool = False
    forked: int = 0
    may_share: list[int] = field(default_factory=list)
    has_open_pair: bool = False
    places: dict[tuple[Type, Constructor], list[Places]] = field(default_factory=dict)
    nesting: int = 0
    bare: int = 0
    has_array: bool = False

    @property
    def whole(self) -> int:
        return (1 << self.count) - 1


def members(parts: int) -> Iterator[int]:
    while parts:
        yield (lowest := (parts & -parts).bit_length() - 1)
        parts ^= 1 << lowest


def placed(parts: int, places: Places) -> int:
    """The whole's parts in which these parts of a field lie."""
    found = 0
    for part in members(parts):
        found |= 1 << places[part]
    return found


def within(parts: int, places: Places) -> int:
    """The field's parts that lie in these parts of the whole."""
    return sum(1 << part for part, place in enumerate(places) if parts >> place & 1)


def is_plain(type: Applied, constructor: Constructor) -> bool:
    """Whether a value that this constructor makes can't hold a cell, as with `nil` or `none`."""
    return not constructor.in_cell and all(map(is_heap_free, type.fields(constructor)))


def has_rich_elements(type: Type) -> bool:
    """Whether it is an array whose elements hold cells."""
    return isinstance(type, Applied) and type.is_array and not is_heap_free(type.args[0])


def held_types(type: Applied) -> list[Applied]:
    """The types of its constructors' fields, where those hold cells."""
    fields = (
        type.args
        if type.is_array
        else (each for c in type.datatype.constructors for each in type.fields(c))
    )
    return [each for each in fields if isinstance(each, Applied) and not is_heap_free(each)]


class Anatomies(dict[Type, Anatomy]):
    """The anatomy of each closed type, worked out when it is first asked for."""

    # The place to blame for a type that is too large.
    span: Span

    def __missing__(self, type: Type) -> Anatomy:
        assert isinstance(type, Applied)
        if is_heap_free(type):
            self[type] = Anatomy(0)
        elif type is CELL:
            self[type] = Anatomy(1, has_spine=True, may_share=[0])
        else:
            for group in recursive_groups([type], self._unknown):
                self.update(dict.fromkeys(group, self._dissect(group)))
        return self[type]

    def places(self, type: Type, constructor: Constructor) -> list[Places]:
        return self[type].places.get((type, constructor)) or [()] * len(constructor.fields)

    def _unknown(self, type: Applied) -> list[Applied]:
        if is_too_large(type) or len(self) > limits.SPECIALISATIONS:
            raise too_many_types(self.span)
        return [each for each in held_types(type) if each is not CELL and each not in self]

    def _dissect(self, group: list[Applied]) -> Anatomy:
        inside = set(group)
        constructors = [
            (type, each)
            for type in group
            for each in ([AROUND] if type.is_array else type.datatype.constructors)
        ]
        recurs = group[0].is_array or any(held in inside for held in held_types(group[0]))
        has_spine = any(constructor.in_cell for _, constructor in constructors)
        found = Anatomy(int(has_spine), has_spine, may_share=[0] * has_spine)
        own: list[tuple[list[Places], int]] = []
        for type, constructor in constructors:
            fields = type.fields(constructor)
            places = found.places[type, constructor] = []
            for position, held in enumerate(fields):
                if held in inside:
                    own.append((places, position))
                places.append(() if held in inside else _add_parts(found, self[held]))
            if sum(held in inside for held in fields) > 1:
                found.forked |= 1
            if constructor is WITH_PAIR and not any(map(is_heap_free, fields)):
                found.has_open_pair = True
                for one, other in (places, places[::-1]):
                    for part in one:
                        found.may_share[part] |= sum(1 << each for each in other)
        for places, position in own:
            places[position] = range(found.count)
        for array in (each for each in group if each.is_array):
            found.places[array, BESIDE] = places = [range(found.count)] * 2
            own += (places, 0), (places, 1)
            found.bare |= not has_rich_elements(array)
            found.has_array = True
        if recurs:
            found.forked |= found.whole - 1
        if len(constructors) == 1 and not has_spine:
            found.nesting = 1 + max(self[held].nesting for held in held_types(group[0]))
            found.flat = found.nesting <= MOST_PARTS
        return found if found.count <= MOST_PARTS else _as_one_part(found, own)


def _add_parts(whole: Anatomy, held: Anatomy) -> Places:
    first = whole.count
    whole.count += held.count
    whole.forked |= held.forked << first
    whole.bare |= held.bare << first
    whole.may_share += [parts << first for parts in held.may_share]
    whole.has_open_pair |= held.has_open_pair
    whole.has_array |= held.has_array
    return range(first, whole.count)


def _as_one_part(anatomy: Anatomy, own: list[tuple[list[Places], int]]) -> Anatomy:
    for places, position in own:
        places[position] = (0,)
    merged: dict[tuple[Type, Constructor], list[Places]] = {
        key: [(0,) * len(each) for each in places] for key, places in anatomy.places.items()
    }
    return Anatomy(
        1, True, False, 1, [0], anatomy.has_open_pair, merged, has_array=anatomy.has_array
    )
