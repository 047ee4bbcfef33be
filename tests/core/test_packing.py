import ctypes

import pytest

from lfpl.core.builtins import ARRAY, CELL, LIST, SCALAR_TYPES, TENSOR, UNIT, N
from lfpl.core.packing import alignment, cell_packing, element_bytes, element_packing
from lfpl.core.types import Datatype


def scalar(name):
    return SCALAR_TYPES[f"Bits({name})" if isinstance(name, int) else name]


def datatype(*constructors, has_cell=False):
    made = Datatype("D", has_cell=has_cell)
    for number, fields in enumerate(constructors):
        made.declare(f"c{number}", *(scalar(f) if isinstance(f, int | str) else f for f in fields))
    return made()


def places(packing):
    return [(piece.scalar.name, piece.offset, piece.shift) for piece in packing.pieces]


@pytest.mark.parametrize(
    ("fields", "size"),
    [
        ([], 0),
        ([1], 1),
        ([17], 4),
        ([5, 6, 5], 2),
        ([8, 8, 8], 3),
        ([1, 7, 24], 4),
        ([33, 33], 16),
        ([4, "U8", 4], 3),
        ([TENSOR(scalar(4), UNIT), 4], 1),
        ([ARRAY(N), CELL, LIST(N)], 40),
    ],
)
def test_an_elements_bytes(fields, size):
    assert element_bytes(datatype(fields)) == size


@pytest.mark.parametrize("names", ["U8 N U8", "I16 U8 F32", "F64 I8", "U8 U8 U16 I32 U8"])
def test_fields_lie_as_in_a_c_struct(names):
    fields = [scalar(name).scalar.c_type.removesuffix("_t") for name in names.split()]
    members = [(f"m{at}", getattr(ctypes, f"c_{name}")) for at, name in enumerate(fields)]
    struct = type("Struct", (ctypes.Structure,), {"_fields_": members})
    record = datatype(names.split())
    assert (element_bytes(record), alignment(record)) == (
        ctypes.sizeof(struct),
        ctypes.alignment(struct),
    )
    offsets = [getattr(struct, name).offset for name, _ in members]
    assert [piece.offset for piece in element_packing(record).pieces] == offsets


def test_neighbouring_bits_fill_a_unit_from_its_low_end():
    expected = [("Bits(5)", 0, 0), ("Bits(6)", 0, 5), ("Bits(5)", 0, 11)]
    assert places(element_packing(datatype([5, 6, 5]))) == expected


@pytest.mark.parametrize(
    ("one", "other", "both"),
    [("I8", "U8", "I16"), ("F32", "U16", "U32"), ("F32", "I8", "N"), (3, 5, "Bits(5)")],
)
def test_a_word_of_a_sum_holds_the_field_of_either_constructor(one, other, both):
    pieces = element_packing(datatype([one], [other], [])).pieces
    assert [piece.scalar.name for piece in pieces] == ["U8", both]


def test_the_code_of_what_holds_cells_has_room_for_a_mark():
    assert element_packing(datatype([], [LIST(N)], has_cell=True)).pieces[0].size == 8


def test_only_a_narrow_field_packs_a_cell():
    colour = datatype([], [], [])
    assert cell_packing([colour, colour, scalar("F64"), LIST(scalar("U8"))], False) is None
    packing = cell_packing([scalar("U8"), colour, LIST(N)], True)
    assert places(packing) == [("N", 0, 0), ("U8", 8, 0), ("U8", 9, 0), ("N", 16, 0)]


def test_a_type_that_doubles_at_each_step_is_not_spelled_out():
    wide = N
    for _ in range(60):
        wide = datatype([wide, wide])
    assert element_bytes(wide) < 1 << 20
