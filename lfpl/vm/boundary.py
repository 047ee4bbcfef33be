"""Describe an entry's layouts to shapes.c, which turns Python values into words and back."""

from lfpl.boundary.fields import elements, integer
from lfpl.boundary.fit import MOST_PARTS
from lfpl.core import builtins
from lfpl.ir.layout import Alternative, Field, Layout
from lfpl.ir.nodes import Entry, Unit
from lfpl.values.data import DIAMOND, Data

# As the enum Kind in vm.h.
KINDS = {
    builtins.CELL.datatype: 1,
    builtins.LIST: 2,
    builtins.TENSOR: 3,
    builtins.WITH: 3,
    builtins.UNIT.datatype: 5,
}
NUMBER, DATA = 0, 4
NO_CELL = -1


def describe(unit: Unit, entry: Entry) -> tuple[object, ...]:
    span = entry.routine.function.span
    layouts = unit.layouts.reachable([part.type for part in (*entry.params, entry.result)], span)
    numbers = {layout.type: number for number, layout in enumerate(layouts)}

    def contents(fields: list[Field], words: int, classes: dict[int, int]) -> tuple[object, ...]:
        return words, tuple((numbers[f.type], f.offset) for f in fields), tuple(classes.items())

    def alternative(v: Alternative) -> tuple[object, ...]:
        size_class = v.size_class if v.constructor.in_cell else NO_CELL
        head = v.constructor.name, v.code, v.tag, v.has_header, size_class
        return *head, *contents(v.fields, v.words, v.word_classes)

    def frame(fields: list[Field], classes: dict[int, int]) -> tuple[object, ...]:
        return "", 0, 0, False, NO_CELL, *contents(fields, sum(f.width for f in fields), classes)

    def shape(layout: Layout) -> tuple[object, ...]:
        alternatives = sorted(layout.alternatives, key=lambda v: v.constructor.in_cell)
        by_name = {v.constructor.name: number for number, v in enumerate(alternatives)}
        scalar = layout.type.scalar
        kind = NUMBER if scalar else KINDS.get(layout.type.datatype, DATA)
        head = kind, layout.has_code, not layout.width, layout.unboxed
        limits = (scalar.smallest, scalar.largest) if scalar else (0, 0)
        return *head, tuple(map(alternative, alternatives)), by_name, *limits

    in_result = unit.layouts.reachable([entry.result.type], span)
    may_share = entry.tangled or any(layout.type.datatype is builtins.WITH for layout in in_result)
    params, result = frame(entry.params, entry.word_classes), frame([entry.result], {})
    python = Data, DIAMOND, integer, elements
    return tuple(map(shape, layouts)), params, result, may_share, MOST_PARTS, *python
