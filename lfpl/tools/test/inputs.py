"""Takes a function, and gives small arguments for it, and smaller versions of given ones.

Every decision is put to `choose`, so that a seeded random search and Hypothesis can both drive it.
Values here have a bounded number of parts, which is why plain recursion will do.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import cycle, islice, repeat
from math import inf, nan
from typing import Any

from lfpl import limits
from lfpl.core.builtins import CELL, F64, LIST, SCALAR_TYPES, UNIT, N, by_default
from lfpl.core.scalars import Kind, Scalar
from lfpl.core.traverse import subexpressions, subpatterns
from lfpl.core.tree import Function, Match, Number
from lfpl.core.types import Applied, Constructor, Type, Variable, is_heap_free
from lfpl.record import record
from lfpl.values.arrays import ArrayList
from lfpl.values.data import DIAMOND, Data

# A value stops growing at this many parts, and no constructor is used that needs more by itself.
MOST_PARTS = 120
MOST_TYPES = 500
# A body that is longer is a table of data, whose constants steer nothing.
MOST_EXPRESSIONS = 20_000
_LARGE = 1 << 12

# Given n, picks one of 0 to n - 1. Lower numbers stand for simpler choices.
Choose = Callable[[int], int]


@record
class ConstructorChoice:
    """A constructor at some type, and the parts of the smallest value that it makes."""

    constructor: Constructor
    fields: Sequence[Type]
    least: float


class Shapes:
    """How the values of closed types can be built. A type such as `S = s(<>, S)` has none."""

    def __init__(self) -> None:
        self._alternatives: dict[Type, list[ConstructorChoice]] = {}
        self._least: dict[Type, float] = dict.fromkeys([*SCALAR_TYPES.values(), CELL], 1)

    def has_values(self, type: Type) -> bool:
        if type not in self._least:
            self._explore(type)
        return self._least.get(type, inf) <= MOST_PARTS

    def alternatives(self, type: Type) -> list[ConstructorChoice]:
        """The usable constructors of a type that has values, the smallest first."""
        return self._alternatives[type]

    def _explore(self, root: Type) -> None:
        found: dict[Type, list[ConstructorChoice]] = {}
        pending = [root]
        for type in pending:
            known = type in found or type in self._least
            if known or len(found) >= MOST_TYPES or type.depth > limits.TYPE_DEPTH:
                continue
            assert isinstance(type, Applied)
            if type.is_array:
                self._least[type] = 1
                pending += type.args
                continue
            found[type] = [
                ConstructorChoice(c, type.fields(c), inf) for c in type.datatype.constructors
            ]
            pending += [field for alternative in found[type] for field in alternative.fields]
        changed = True
        while changed:
            changed = False
            for type, alternatives in reversed(found.items()):
                for each in alternatives:
                    least = 1 + sum(self._least.get(field, inf) for field in each.fields)
                    if least < each.least and least <= MOST_PARTS:
                        each.least, changed = least, True
                self._least[type] = min(each.least for each in alternatives)
        for type, alternatives in found.items():
            usable = [each for each in alternatives if each.least < inf]
            self._alternatives[type] = sorted(usable, key=lambda each: each.least)


class ArgumentBuilder:
    """Builds one set of arguments. `integer` supplies each number in them."""

    def __init__(self, shapes: Shapes, choose: Choose, integer: Callable[[], int]) -> None:
        self.shapes = shapes
        self.choose = choose
        self.integer = integer
        self.parts = 0

    def arguments(self, types: Sequence[Type], size: int) -> list[object] | None:
        """A value of each type, with about `size` cells at most. None if a type has no values."""
        if not all(map(self.shapes.has_values, types)):
            return None
        return [self.value(type, size) for type in types]

    def value(self, type: Type, size: int) -> object:
        self.parts += 1
        if type.scalar:
            return _number(type.scalar, self.integer())
        if type is CELL:
            return DIAMOND
        if type is UNIT:
            return None
        assert isinstance(type, Applied)
        if type.datatype is LIST or type.is_array:
            return self._list(type, size)
        chosen = self._alternative(type, size)
        heirs = sum(not is_heap_free(field) for field in chosen.fields) or 1
        share = max(0, size - chosen.constructor.in_cell + heirs - 1) // heirs
        fields = [self.value(field, share) for field in chosen.fields]
        return tuple(fields) if type.is_pair else Data(chosen.constructor.name, *fields)

    def _list(self, type: Applied, size: int) -> list[object]:
        items: list[object] = ArrayList() if type.is_array else []
        if size and self.shapes.has_values(type.args[0]):
            # The full length is the likeliest: most faults need every list to have something in it.
            length = min(size, self.choose(2 * size + 1))
            while len(items) < length and self.parts < MOST_PARTS:
                items.append(self.value(type.args[0], (size + 1) // 2))
        return items

    def _alternative(self, type: Applied, size: int) -> ConstructorChoice:
        options = self.shapes.alternatives(type)
        if self.parts >= MOST_PARTS:
            return options[0]
        growing = [each for each in options[1:] if not all(map(is_heap_free, each.fields))]
        options = options + 2 * growing if size else [o for o in options if o not in growing]
        return options[self.choose(len(options))] if len(options) > 1 else options[0]


def _number(scalar: Scalar, integer: int) -> float:
    """A small integer stands for its half, and a large one for a float that is out of the way."""
    if not scalar.is_float:
        return scalar.nearest(integer)
    odd = (nan, inf, -inf, -0.0, 1e-45, 5e-324, 3.4e38, 1.7e308, integer / 7, 7 / (integer or 1))
    return scalar.of(integer / 2 if abs(integer) < _LARGE else odd[integer % len(odd)])


def choose_types(
    function: Function, plain: Collection[Variable], choose: Choose
) -> tuple[Type, ...]:
    """Types for a function's variables. Those that aren't `plain` may have cells, or be floats."""
    others = {None: LIST(N), Kind.NUMBER: F64}
    return tuple(
        others[each.kind]
        if each.kind in others and each not in plain and choose(2)
        else by_default(each)
        for each in function.variables
    )


def constants(functions: Collection[Function]) -> list[int]:
    """The integers that the functions mention and their neighbours, the nearest to zero first."""
    found = {0}
    for function in functions:
        for expr in islice(subexpressions(function.body), MOST_EXPRESSIONS):
            arms = expr.arms if isinstance(expr, Match) else ()
            nodes = [expr, *(part for arm in arms for part in subpatterns(arm.pattern))]
            numbers = (node.value for node in nodes if isinstance(node, Number))
            found.update(int(each) for each in numbers if abs(each) < 2**64)
    near = {value + step for value in found for step in (-1, 0, 1)}
    return sorted(near, key=lambda n: (abs(n), n < 0))


def smaller(shapes: Shapes, values: Sequence[Any], types: Sequence[Type]) -> Iterator[list[Any]]:
    """The versions of `values` in which one is a step simpler, the boldest steps first."""
    for position, (value, type) in enumerate(zip(values, types, strict=True)):
        for simpler in _simpler(shapes, value, type):
            yield [*values[:position], simpler, *values[position + 1 :]]


def _simpler(shapes: Shapes, value: Any, type: Type) -> Iterator[Any]:
    if type.scalar and type.scalar.is_float:
        wholes = (0.0, 1.0, 2.0)
        yield from wholes[: wholes.index(value)] if value in wholes else wholes
    elif type.scalar:
        steps = filter(type.scalar.holds, (0, 1, 2, -value, value // 2, value - 1, value + 1))
        yield from (n for n in dict.fromkeys(steps) if (abs(n), n < 0) < (abs(value), value < 0))
    elif isinstance(type, Applied) and type.is_array:
        yield from map(ArrayList, _simpler(shapes, list(value), LIST(*type.args)))
    elif isinstance(type, Applied) and type.datatype is LIST:
        cut = len(value)
        while cut:
            yield from (value[:at] + value[at + cut :] for at in range(0, len(value), cut))
            cut //= 2
        yield from smaller(shapes, value, type.args * len(value))
    elif isinstance(type, Applied) and type.is_pair:
        yield from map(tuple, smaller(shapes, value, type.args))
    elif type not in (CELL, UNIT):
        alternatives = shapes.alternatives(type)
        own = next(each for each in alternatives if each.constructor.name == value.name)
        if own.least > alternatives[0].least:
            yield ArgumentBuilder(shapes, lambda _: 0, lambda: 0).value(type, 0)
        yield from (part for part, its in zip(value.fields, own.fields, strict=True) if its is type)
        for fields in smaller(shapes, value.fields, own.fields):
            yield Data(value.name, *fields)


def renumbered(value: Any, type: Type, integers: Iterator[int]) -> Any:
    """`value` with the next of `integers` in place of each of its own numbers."""
    if scalar := type.scalar:
        return scalar.of(next(integers)) if scalar.is_float else scalar.wrapped(next(integers))
    assert isinstance(type, Applied)
    if isinstance(value, Data):
        own = next(each for each in type.datatype.constructors if each.name == value.name)
        return Data(value.name, *map(renumbered, value.fields, type.fields(own), repeat(integers)))
    if isinstance(value, list | tuple):
        return value.__class__(map(renumbered, value, cycle(type.args), repeat(integers)))
    return value
