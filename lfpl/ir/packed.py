"""A value's words, to and from the packed forms of core/packing.py.

    pixel(r, g, b) = a[i]           x = U16[a + i * 2]
                                    r = x as% Bits(5);  g = (x >>> 5) as% Bits(6);  ...

A cell is read and written in whole words, so what is known of its words holds for packed ones too.
"""

from collections.abc import Sequence

from lfpl.core.builtins import SCALAR_TYPES
from lfpl.core.scalars import I64, Scalar
from lfpl.ir import nodes as ir
from lfpl.ir.layout import LENGTHS, WORD_BYTES, Alternative, Elements
from lfpl.ir.nodes import Atom, Var
from lfpl.ir.writer import CodeWriter

# A word of a value, its scalar, and the bit at which it starts in the unit that holds it.
_Share = tuple[Atom, Scalar, int]


def load_word(
    code: CodeWriter, cell: Atom, alternative: Alternative, number: int, name: str = ""
) -> Atom:
    """A word of a cell's fields, whether they are packed or not."""
    var = Var(name, LENGTHS if number in alternative.lengths else None)
    word = code.get(ir.Load([var], [cell], alternative, alternative.word_with(number)))
    if not alternative.packing:
        return word
    piece = alternative.packing.pieces[number]
    return _extract(code, word, piece.scalar, piece.offset % WORD_BYTES * 8 + piece.shift)


def pack_cell(code: CodeWriter, alternative: Alternative, words: Sequence[Atom]) -> list[Atom]:
    assert alternative.packing
    units: list[list[_Share]] = [[] for _ in range(alternative.words)]
    for word, piece in zip(words, alternative.packing.pieces, strict=True):
        unit, byte = divmod(piece.offset, WORD_BYTES)
        units[unit].append((word, piece.scalar, 8 * byte + piece.shift))
    return [_combine(code, shares) for shares in units]


def read_element(code: CodeWriter, elements: Elements, base: Atom, index: Atom) -> list[Atom]:
    units = {
        offset: code.get(ir.ReadLane([Var("", lane.bounds)], [base, index], lane))
        for offset, lane in elements.lanes.items()
    }
    return [
        units[p.offset] if p.is_whole else _extract(code, units[p.offset], p.scalar, p.shift)
        for p in elements.packing.pieces
    ]


def write_element(
    code: CodeWriter, elements: Elements, base: Atom, index: Atom, words: Sequence[Atom]
) -> None:
    units: dict[int, list[_Share]] = {offset: [] for offset in elements.lanes}
    for word, piece in zip(words, elements.packing.pieces, strict=True):
        units[piece.offset].append((word, piece.scalar, piece.shift))
    for offset, shares in units.items():
        code.do(ir.WriteLane([], [base, index, _combine(code, shares)], elements.lanes[offset]))


def _unsigned(scalar: Scalar) -> Scalar:
    bits = SCALAR_TYPES[f"Bits({scalar.bits})"].scalar
    assert bits
    return bits


def _extract(code: CodeWriter, unit: Atom, scalar: Scalar, shift: int) -> Atom:
    if scalar.bits == I64.bits:
        return unit
    shifted = code.calculate(">>>", unit, shift) if shift else unit
    return code.low_bits(shifted, _unsigned(scalar) if scalar.is_float else scalar)


def _combine(code: CodeWriter, shares: list[_Share]) -> Atom:
    unit: Atom = 0
    for at, (word, scalar, shift) in enumerate(shares):
        if len(shares) > 1:
            word = code.low_bits(word, _unsigned(scalar))
        unit = code.calculate("|||", unit, code.calculate("<<<", word, shift)) if at else word
    return unit
