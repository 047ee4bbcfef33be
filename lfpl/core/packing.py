"""How a value of a closed type is packed, as an array's element or among a cell's fields.

    pixel(Bits(5), Bits(6), Bits(5))        struct { uint16_t r : 5, g : 6, b : 5; }
    none | some(I16)                        struct { uint8_t code; int16_t value; }

Each word of the value (see ir/layout.py) is one *piece*. The pieces lie in order, as the members of
a C struct do on a little-endian machine. Where a word holds a field of one constructor or of
another, its piece is wide enough for either. So no code tests a value to read or write it.
"""

from collections.abc import Iterable, Sequence
from itertools import groupby, zip_longest
from weakref import WeakKeyDictionary

from lfpl import limits
from lfpl.core.builtins import SCALAR_TYPES
from lfpl.core.scalars import I64, Scalar
from lfpl.core.types import Applied, Type, has_head
from lfpl.record import record
from lfpl.walk import Walk, each, walk

SIZES = (1, 2, 4, 8)
# An array's words: its block, the address of its first element, and its length.
ARRAY_WORDS = 3


@record
class WordPiece:
    """One word of a value: `scalar.bits` bits from bit `shift` of the `size` bytes at `offset`.

    Only a `Bits` can be less than its bytes, and the bits that no piece has mean nothing.
    """

    scalar: Scalar
    offset: int
    size: int
    shift: int = 0

    @property
    def is_whole(self) -> bool:
        return self.scalar.bits == 8 * self.size


@record
class Packing:
    """A piece for each word. `size` is a multiple of `alignment`, and 0 if there is no word."""

    pieces: list[WordPiece]
    size: int
    alignment: int


@record
class _Words:
    """The scalar that holds each word of a value, and whether any field is less than a word."""

    scalars: list[Scalar]
    is_narrow: bool


_WORDS: WeakKeyDictionary[Applied, _Words] = WeakKeyDictionary()


def element_packing(type: Type) -> Packing:
    return _pack(walk(_words_of(type)).scalars)


def element_bytes(type: Type) -> int:
    return element_packing(type).size


def alignment(type: Type) -> int:
    return element_packing(type).alignment


def cell_packing(fields: Iterable[Type], has_header: bool) -> Packing | None:
    """None if no field is narrow. Each word of such a cell is then just one of its fields'."""
    words = _side_by_side([walk(_words_of(type)) for type in fields])
    return _pack([I64] * has_header + words.scalars) if words.is_narrow else None


def integer_scalar(size: int, signed: bool = False) -> Scalar:
    """The one of so many bytes."""
    name = I64.name if signed and size == 8 else f"{'I' if signed else 'U'}{8 * size}"
    scalar = SCALAR_TYPES[name].scalar
    assert scalar
    return scalar


def _size_for(bits: int) -> int:
    return next((size for size in SIZES if bits <= 8 * size), SIZES[-1])


def _is_bits(scalar: Scalar) -> bool:
    return scalar.name.startswith("Bits")


def _words_of(type: Type) -> Walk[_Words]:
    assert isinstance(type, Applied)
    if type.scalar:
        return _Words([type.scalar], type.scalar.bits < I64.bits)
    if type.is_array or type.is_shared_ref:
        return _Words([I64] * (ARRAY_WORDS if type.is_array else 1), False)
    if type not in _WORDS:
        constructors, choices = type.datatype.constructors, []
        for constructor in constructors:
            if not constructor.in_cell:
                choices.append(
                    _side_by_side((yield each(map(_words_of, type.fields(constructor)))))
                )
        columns = zip_longest(*(choice.scalars for choice in choices))
        scalars = [_holding({scalar for scalar in column if scalar}) for column in columns]
        if has_head(type):
            # The first word of what may hold a cell needs room for an address, or for a mark.
            code = integer_scalar(_size_for((len(constructors) - 1).bit_length()))
            scalars.insert(0, I64 if type.free_if is None else code)
        _WORDS[type] = _Words(scalars, any(choice.is_narrow for choice in choices))
    return _WORDS[type]


def _side_by_side(fields: Sequence[_Words]) -> _Words:
    scalars: list[Scalar] = []
    for words in fields:
        # A longer value is an error, which its layout reports.
        scalars += words.scalars[: limits.VALUE_WORDS + 1 - len(scalars)]
    return _Words(scalars, any(words.is_narrow for words in fields))


def _holding(scalars: set[Scalar]) -> Scalar:
    """One that holds the word of any of these. A float's word is its bits, unsigned."""
    if len(scalars) == 1:
        return scalars.pop()
    if all(map(_is_bits, scalars)):
        return max(scalars, key=lambda scalar: scalar.bits)
    negative = {scalar for scalar in scalars if scalar.signed and not scalar.is_float}
    bits = max(scalar.bits + (bool(negative) and scalar not in negative) for scalar in scalars)
    return integer_scalar(_size_for(bits), bool(negative))


def _pack(scalars: list[Scalar]) -> Packing:
    pieces: list[WordPiece] = []
    end = 0
    for are_bits, group in groupby(scalars, _is_bits):
        run = list(group)
        for units in (
            [_share_bytes(run)] if are_bits else [[WordPiece(s, 0, s.bits // 8)] for s in run]
        ):
            end += -end % units[0].size
            pieces += [WordPiece(p.scalar, end + p.offset, p.size, p.shift) for p in units]
            end = pieces[-1].offset + pieces[-1].size
    widest = max((piece.size for piece in pieces), default=1)
    return Packing(pieces, end + -end % widest, widest)


def _share_bytes(run: list[Scalar]) -> list[WordPiece]:
    """Neighbouring `Bits` in units of one size, which none straddles. It wastes the least."""
    ways = []
    for size in SIZES[SIZES.index(_size_for(max(scalar.bits for scalar in run))) :]:
        pieces, offset, shift = [], 0, 0
        for scalar in run:
            if shift + scalar.bits > 8 * size:
                offset, shift = offset + size, 0
            pieces.append(WordPiece(scalar, offset, size, shift))
            shift += scalar.bits
        ways.append(pieces)
    return min(ways, key=lambda pieces: pieces[-1].offset + pieces[-1].size)
