"""Where a type can carry potential.

A type has a row of numbered slots: its datatype's own, and then those of each of its arguments.
So `L(L(N))` has `nil` and `cons`, the inner `nil` and `cons`, and one for the integers. The
potential of a value is that of its constructor's slot, plus that of each field under the slots
that the field maps to. An integer has one slot, whose potential grows with its value, and a float
has none. An array has one, which each of its elements pays, and then the slots of those.
"""

from collections.abc import Iterator

from lfpl import limits
from lfpl.core.scalars import Kind
from lfpl.core.types import Applied, Constructor, Datatype, Type, Variable
from lfpl.instances.instance import is_too_large
from lfpl.record import field, record
from lfpl.walk import recursive_groups


class TooManySlots(Exception):
    """The program's types are past what the analysis takes."""


@record
class _Family:
    """Mutually recursive datatypes share one row of slots.

    It has one for each constructor, and then a block for each mention of another datatype in a
    field. A mention is keyed by its constructor and its path: the field, then type arguments.
    """

    constructors: list[Constructor]
    own: int = 0
    recursive: bool = False
    width: int = 0
    blocks: dict[tuple[Constructor, tuple[int, ...]], tuple[int, Datatype]] = field(
        default_factory=dict
    )


def _mentions(datatype: Datatype) -> Iterator[tuple[Constructor, tuple[int, ...], Datatype]]:
    for constructor in datatype.constructors:
        pending: list[tuple[tuple[int, ...], Type]]
        pending = [((position,), type) for position, type in enumerate(constructor.fields)]
        while pending:
            path, type = pending.pop()
            if isinstance(type, Applied):
                yield constructor, path, type.datatype
                pending += [((*path, position), arg) for position, arg in enumerate(type.args)]


def _step(type: Applied, position: int) -> str:
    """How a bound names the values of one of a type's arguments."""
    if type.is_pair:
        return f".{position + 1}"
    params = type.datatype.params
    return "[*]" if len(params) == 1 else f"[{params[position]}]"


class Slots:
    """The slots of closed types."""

    def __init__(self) -> None:
        self.families: dict[Datatype, _Family] = {}
        self.positions: dict[Constructor, int] = {}
        self.widths: dict[Type, int] = {}
        self.maps: dict[tuple[Type, Constructor], list[list[int]]] = {}

    def family(self, datatype: Datatype) -> _Family:
        if datatype not in self.families:
            self._add_families(datatype)
        return self.families[datatype]

    def position(self, constructor: Constructor) -> int:
        """Its slot in its family's row."""
        self.family(constructor.datatype)
        return self.positions[constructor]

    def _add_families(self, root: Datatype) -> None:
        def unknown(datatype: Datatype) -> list[Datatype]:
            return [other for *_, other in _mentions(datatype) if other not in self.families]

        for group in recursive_groups([root], unknown):
            family = _Family([each for datatype in group for each in datatype.constructors])
            has_size = group[0].is_array or Kind.INTEGER.admits(group[0].scalar)
            family.width = family.own = 1 if has_size else len(family.constructors)
            self.families.update(dict.fromkeys(group, family))
            self.positions.update({each: slot for slot, each in enumerate(family.constructors)})
            for datatype in group:
                for constructor, path, other in _mentions(datatype):
                    if self.families[other] is family:
                        family.recursive = True
                    else:
                        family.blocks[constructor, path] = family.width, other
                        family.width += self.families[other].width

    def width(self, type: Type) -> int:
        assert isinstance(type, Applied)
        if type not in self.widths:
            if is_too_large(type):
                raise TooManySlots
            width = self.family(type.datatype).width + sum(map(self.width, type.args))
            if width > limits.TYPE_SIZE:
                raise TooManySlots
            self.widths[type] = width
        return self.widths[type]

    def is_recursive(self, datatype: Datatype) -> bool:
        return self.family(datatype).recursive

    def fields(self, type: Type, constructor: Constructor) -> list[list[int]]:
        """For each field, the slot of `type` that each of the field's own slots stands for."""
        assert isinstance(type, Applied)
        if (type, constructor) not in self.maps:
            self.width(type)
            family = self.families[type.datatype]
            params, start = {}, family.width
            for param, arg in zip(type.datatype.params, type.args, strict=True):
                params[param] = range(start, start := start + self.width(arg))

            def place(declared: Type, path: tuple[int, ...]) -> list[int]:
                if isinstance(declared, Variable):
                    return list(params[declared])
                first, _ = family.blocks.get((constructor, path), (0, None))
                slots = list(range(first, first + self.families[declared.datatype].width))
                for position, arg in enumerate(declared.args):
                    slots += place(arg, (*path, position))
                return slots

            self.maps[type, constructor] = [
                place(declared, (position,)) for position, declared in enumerate(constructor.fields)
            ]
        return self.maps[type, constructor]

    def path(self, type: Type, slot: int) -> str:
        """The way from a value of `type` to the values that `slot` counts, such as `[*].2`."""
        assert isinstance(type, Applied)
        family = self.family(type.datatype)
        if slot < family.width:
            return self._own_path(family, slot)
        slot -= family.width
        position = 0
        while slot >= self.width(type.args[position]):
            slot -= self.width(type.args[position])
            position += 1
        return _step(type, position) + self.path(type.args[position], slot)

    def _own_path(self, family: _Family, slot: int) -> str:
        text = ""
        while slot >= family.own:
            (constructor, path), (start, other) = next(
                block for block in reversed(family.blocks.items()) if block[1][0] <= slot
            )
            text += f".{constructor.name}.{path[0] + 1}"
            type = constructor.fields[path[0]]
            for position in path[1:]:
                assert isinstance(type, Applied)
                text += _step(type, position)
                type = type.args[position]
            family, slot = self.families[other], slot - start
        return text
