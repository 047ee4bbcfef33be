"""Describe an entry's layouts to shapes.c, which turns Python values into words and back."""

from functools import partial

from lfpl.boundary.fields import MOST_PARTS, elements, integer, items, number
from lfpl.core import builtins
from lfpl.core.packing import Packing
from lfpl.ir.layout import Alternative, Elements, Field, Layout
from lfpl.ir.nodes import Entry, Unit
from lfpl.values.arrays import ArrayList, Mut
from lfpl.values.data import DIAMOND, Data

# As the enum Kind in vm.h.
KINDS = {
    builtins.CELL.datatype: 1,
    builtins.LIST: 2,
    builtins.TENSOR: 3,
    builtins.WITH: 3,
    builtins.UNIT.datatype: 5,
    builtins.ARRAY: 7,
}
NUMBER, DATA, FLOAT = 0, 4, 6
NO_CELL = -1
NOT_RETURNED = -1

Description = tuple[object, ...]


def describe(unit: Unit, entry: Entry) -> Description:
    span = entry.routine.function.span
    layouts = unit.layouts.reachable([part.type for part in (*entry.params, entry.result)], span)
    numbers = {layout.type: number for number, layout in enumerate(layouts)}

    def contents(
        fields: list[Field], classes: dict[int, int], packing: Packing | None
    ) -> Description:
        words = max((f.offset + f.width for f in fields), default=0)
        parts = tuple((numbers[f.type], f.offset) for f in fields)
        return words, parts, tuple(classes.items()), pieces(packing)

    def alternative(v: Alternative) -> Description:
        size_class = v.size_class if v.constructor.in_cell else NO_CELL
        head = v.constructor.name, v.code, v.tag, v.has_header, size_class
        return *head, *contents(v.fields, v.word_classes, v.packing)

    def unboxed(
        fields: list[Field], classes: dict[int, int], packing: Packing | None = None
    ) -> Description:
        return "", 0, 0, False, NO_CELL, *contents(fields, classes, packing)

    def array(held: Elements) -> Description:
        element = unboxed(held.fields, held.word_classes, held.packing)
        return element, held.stride, *_in_python(held), builtins.ARRAY(held.type)

    def shape(layout: Layout) -> Description:
        alternatives = sorted(layout.alternatives, key=lambda v: v.constructor.in_cell)
        by_name = {v.constructor.name: number for number, v in enumerate(alternatives)}
        kind, limits = KINDS.get(layout.type.datatype, DATA), (0, 0, 0)
        if scalar := layout.type.scalar:
            kind = FLOAT if scalar.is_float else NUMBER
            limits = scalar.smallest, scalar.largest, scalar.bits
        head = kind, layout.has_code, not layout.width, layout.unboxed
        held = layout.elements and array(layout.elements)
        return *head, tuple(map(alternative, alternatives)), by_name, *limits, held

    in_result = unit.layouts.reachable([entry.result.type], span)
    may_share = entry.tangled or any(layout.type.datatype is builtins.WITH for layout in in_result)
    params, result = unboxed(entry.params, entry.word_classes), unboxed([entry.result], {})
    python = Data, Mut, DIAMOND, integer, _float, elements, items
    return (
        tuple(map(shape, layouts)),
        params,
        result,
        _passing(entry),
        may_share,
        MOST_PARTS,
        *python,
    )


def pieces(packing: Packing | None) -> tuple[tuple[int, ...], ...]:
    """The members of each `Piece` in native/runtime/pieces.h."""
    return tuple(
        (p.offset, p.size, p.shift, p.scalar.bits, int(p.scalar.signed and not p.scalar.is_float))
        for p in (packing.pieces if packing else ())
    )


def _passing(entry: Entry) -> Description:
    """The last values of the `mut` parameters lie side by side, at the end of the result."""
    returned_at, end = {}, entry.result.width
    for position in reversed(entry.mutable):
        end = returned_at[position] = end - entry.params[position].width
    return tuple(
        (position in entry.unwritten, returned_at.get(position, NOT_RETURNED))
        for position in range(len(entry.params))
    )


def _in_python(held: Elements) -> tuple[str, object]:
    """The code of the elements in a buffer, and what makes the array's object."""
    if not held.type.scalar:
        return "", ArrayList
    from array import array

    from lfpl.boundary.buffers import code_of

    code = code_of(held.type.scalar)
    return code, None if held.type is builtins.U8 else partial(array, code)


def _float(value: object, bits: int) -> object:
    scalar = builtins.SCALAR_TYPES[f"F{bits}"].scalar
    assert scalar
    return number(value, scalar)
