"""Takes closed types and a size n, and gives values of about n cells each.

A tree is balanced. A list of lists has about √n lists of √n elements, and other nested types are
divided likewise.
"""

from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import count, islice
from math import isqrt
from random import Random
from typing import Any

from lfpl.boundary.fields import FieldTypes, array_elements
from lfpl.core.builtins import CELL, LIST, UNIT
from lfpl.core.scalars import Scalar
from lfpl.core.types import Applied, Type, is_heap_free
from lfpl.diagnostics.errors import ArgumentError
from lfpl.tools.test.inputs import ConstructorChoice, Shapes
from lfpl.values.arrays import ArrayList
from lfpl.values.data import DIAMOND, Data
from lfpl.walk import Walk, recursive_groups, walk

SHAPES = ("random", "sorted", "reversed")
# More than this would take gigabytes as Python values.
MOST_CELLS = 30_000_000


class Generator:
    """The arguments of some types, at any size. A seed, a shape and a size settle them."""

    def __init__(self, types: Sequence[Type], shape: str, seed: int) -> None:
        self.types, self.shape, self.seed = types, shape, seed
        self.shapes = Shapes()
        for type in types:
            if not self.shapes.has_values(type):
                raise ArgumentError(
                    f"no value of `{type}` is small enough to generate: give the arguments"
                )
        # The types that have values of any size, and for each those that it recurs through.
        self.growing: dict[Type, set[Type]] = {}
        for group in recursive_groups(types, self._inside):
            inside = {field for type in group for field in self._inside(type)}
            if any(field in group or field in self.growing for field in inside):
                self.growing.update(dict.fromkeys(group, inside.intersection(group)))
        self.has_structure = any(type in self.growing for type in types)
        self.can_grow = self.has_structure or any(type.scalar for type in types)
        self.least_cells = cache(self._least_cells)

    def arguments(self, size: int) -> list[object]:
        """An integer is the size if nothing else can grow, and otherwise a key in mid-range."""
        if self.has_structure and size > MOST_CELLS:
            raise ArgumentError(f"an argument is generated with at most {MOST_CELLS:,} cells")
        random = Random(f"{self.seed} {size}")
        integer = (size + 1) // 2 if self.has_structure else size
        return [
            _number(type.scalar, integer)
            if type.scalar
            else walk(_ArgumentMaker(self, size, random).value(type, size, 0))
            for type in self.types
        ]

    def alternatives(self, type: Type) -> list[ConstructorChoice]:
        return (
            [] if type.scalar or type is CELL or type.is_array else self.shapes.alternatives(type)
        )

    def _inside(self, type: Type) -> list[Type]:
        if isinstance(type, Applied) and type.is_array:
            return [type, *type.args] if self.shapes.has_values(type.args[0]) else []
        return [field for each in self.alternatives(type) for field in each.fields]

    def _least_cells(self, part: Type | ConstructorChoice) -> int:
        if isinstance(part, ConstructorChoice):
            return part.constructor.in_cell + sum(map(self.least_cells, part.fields))
        alternatives = self.alternatives(part)
        return self.least_cells(alternatives[0]) if alternatives else int(part is CELL)


def _number(scalar: Scalar, integer: int, wraps: bool = False) -> float:
    """One that doesn't fit keeps its place in an order, unless it `wraps`."""
    if scalar.is_float:
        return scalar.of(integer)
    return scalar.wrapped(integer) if wraps else scalar.nearest(integer)


class _ArgumentMaker:
    """Builds one argument, and counts its cells so that later parts make up for earlier ones."""

    def __init__(self, generator: Generator, size: int, random: Random) -> None:
        self.generator, self.random = generator, random
        self.cells = 0
        self.integers: Iterator[int] = {
            "random": (1 + int(random.random() * size) for _ in count()),
            "sorted": count(1),
            "reversed": count(size, -1),
        }[generator.shape]
        self.number = partial(_number, wraps=generator.shape == "random")
        self.options = cache(self._options)

    def value(self, type: Type, size: int, payload: int) -> Walk[object]:
        """A value of about `size` cells. Inside a recursive type, each element gets `payload`."""
        if type.scalar:
            return self.number(type.scalar, next(self.integers))
        if type is CELL:
            self.cells += 1
            return DIAMOND
        if type is UNIT:
            return None
        assert isinstance(type, Applied)
        if type.datatype is LIST:
            return (yield self._list(type, size, payload))
        if type.is_array:
            return ArrayList((yield self._list(type, size, payload)))
        payload = payload or isqrt(size)
        chosen = self._choose(type, size)
        end = self.cells + size
        self.cells += chosen.constructor.in_cell
        growing, own = self.generator.growing, self.generator.growing.get(type, ())
        heirs = [at for at, field in enumerate(chosen.fields) if field in own] or [
            at for at, field in enumerate(chosen.fields) if field in growing
        ]
        fields: list[object] = [None] * len(chosen.fields)
        # A node's label comes after its first subtree, so that a sorted tree is a search tree.
        first = heirs[:1] if own and len(heirs) > 1 else []
        for at in [*first, *(at for at in range(len(fields)) if at not in first)]:
            field, room = chosen.fields[at], max(0, end - self.cells)
            if field.scalar:
                fields[at] = self.number(field.scalar, next(self.integers))
                continue
            share = room // (len(heirs) - heirs.index(at)) if at in heirs else min(room, payload)
            fields[at] = yield self.value(field, share, payload if field in own else 0)
        return tuple(fields) if type.is_pair else Data(chosen.constructor.name, *fields)

    def _list(self, type: Applied, size: int, payload: int) -> Walk[list[object]]:
        (element,) = type.args
        if element.scalar:
            self.cells += size
            return [self.number(element.scalar, each) for each in islice(self.integers, size)]
        items: list[object] = []
        if type in self.generator.growing:
            end = self.cells + size
            length = isqrt(size) if element in self.generator.growing else size
            payload *= element in self.generator.growing[type]
            while len(items) < length and self.cells < end:
                self.cells += 1
                share = (end - self.cells) // (length - len(items))
                items.append((yield self.value(element, share, payload)))
        return items

    def _choose(self, type: Type, size: int) -> ConstructorChoice:
        for options in self.options(type):
            if fitting := [each for cells, each in options if cells <= size]:
                return self.random.choice(fitting)
        return self.generator.alternatives(type)[0]

    def _options(self, type: Type) -> list[list[tuple[int, ConstructorChoice]]]:
        """With their least cells, the constructors that recur, those that grow, and those left."""
        growing = self.generator.growing
        ranks: list[list[tuple[int, ConstructorChoice]]] = [[], [], []]
        for each in self.generator.alternatives(type):
            recurs = any(field in growing.get(type, ()) for field in each.fields)
            rank = 0 if recurs else 1 if any(field in growing for field in each.fields) else 2
            ranks[rank].append((self.generator.least_cells(each), each))
        return ranks


def count_cells(values: Sequence[object], types: Sequence[Type]) -> int:
    """The cells that these arguments start in."""
    cells, field_types = 0, FieldTypes()
    in_cell = cache(lambda type: {c.name for c in type.datatype.constructors if c.in_cell})
    pending: list[tuple[Any, Any]] = list(zip(values, types, strict=True))
    while pending:
        value, type = pending.pop()
        if is_heap_free(type):
            continue
        if type is CELL:
            cells += 1
        elif type.datatype is LIST or type.is_array:
            value = (array_elements(value, type) or ()) if type.is_array else value
            cells += len(value)
            if not is_heap_free(type.args[0]):
                pending += [(item, type.args[0]) for item in value]
        elif type.is_pair:
            pending += zip(value, type.args, strict=True)
        else:
            cells += value.name in in_cell(type)
            fields = zip(value.fields, field_types[type][value.name], strict=True)
            pending += [field for field in fields if not field[1].scalar]
    return cells
