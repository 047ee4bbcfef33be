"""Takes the elements of an array, and gives the C type that lies in memory as they do.

    pixel(r: Bits(5), g: Bits(6), b: Bits(5))     struct { uint16_t r : 5; uint16_t g : 6; ... }

Records are flattened. All padding is spelled out, so that every compiler lays it out alike.
"""

import re
from collections.abc import Iterator, Mapping

from lfpl.core.packing import WordPiece
from lfpl.core.types import Applied, has_head
from lfpl.ir.layout import WORD_BYTES, Elements, Layout
from lfpl.native.scope import field_names
from lfpl.native.text import LONGEST_STEM, Names, identifier
from lfpl.record import record

# Keywords of C and C++, and macros in lower case.
_RESERVED = re.findall(
    r"\w+",
    """alignas alignof and and_eq asm auto bitand bitor bool break case catch char class co_await
    co_return co_yield compl complex concept const const_cast consteval constexpr constinit continue
    decltype default delete do double dynamic_cast else enum errno explicit export extern false
    float for friend goto i386 if imaginary inline int linux long mutable namespace new noexcept
    noreturn not not_eq nullptr operator or or_eq private protected public register
    reinterpret_cast requires restrict return short signed sizeof static static_assert static_cast
    stderr stdin stdout struct switch template this thread_local throw true try typedef typeid
    typename typeof typeof_unqual union unix unsigned using virtual void volatile wchar_t while xor
    xor_eq""",
)


@record
class Member:
    """`pieces` are one number's, or else the words of a value that has its own struct."""

    name: str
    type: str
    pieces: list[WordPiece]
    is_struct: bool = False

    def words(self) -> list[str]:
        if not self.is_struct:
            return [self.name]
        return [f"{self.name}.word[{index}]" for index in range(len(self.pieces))]


def is_its_words(type: Applied, pieces: list[WordPiece]) -> bool:
    """Whether the struct of a value's words is its packed form too, and nothing clearer exists."""
    return has_head(type) and all(p.is_whole and p.size == WORD_BYTES for p in pieces)


def members(
    elements: Elements, layouts: Mapping[Applied, Layout], c_types: Mapping[Applied, str]
) -> Iterator[Member]:
    names = Names({*_RESERVED, *c_types.values()})

    def named(*path: str) -> str:
        name = identifier(" ".join(path))[:LONGEST_STEM]
        return names.fresh(name + "_" * name.endswith("_t") if name[:1].islower() else f"a_{name}")

    pending: list[tuple[Applied, int, tuple[str, ...]]] = [(elements.type, 0, ())]
    while pending:
        type, start, path = pending.pop()
        pieces = elements.packing.pieces[start : start + layouts[type].width]
        if type.scalar:
            yield Member(named(*path), type.scalar.c_type, pieces)
        elif is_its_words(type, pieces):
            yield Member(named(*path), c_types[type], pieces, is_struct=True)
        elif has_head(type):
            for index, piece in enumerate(pieces):
                name = named(*path, f"word{index}" if index else "constructor")
                yield Member(name, piece.scalar.c_type, [piece])
        else:
            [only] = layouts[type].alternatives
            parts = zip(only.fields, only.constructor.labels or field_names(only), strict=True)
            pending += reversed([(p.type, start + p.offset, (*path, label)) for p, label in parts])


def struct_body(listed: list[Member], size: int) -> Iterator[str]:
    """The members, and bit-fields with no name between them."""
    bit, unit = 0, listed[0].pieces[0]
    for member in [*listed, None]:
        piece = member.pieces[0] if member else None
        start = 8 * piece.offset + piece.shift if piece else 8 * size
        if spare := min(start, 8 * (unit.offset + unit.size)) - bit:
            yield f"uint{8 * unit.size}_t : {spare};"
        yield from ["uint8_t : 8;"] * ((start - bit - spare) // 8)
        if member and piece:
            if piece.is_whole:
                yield f"{member.type} {member.name};"
            else:
                yield f"uint{8 * piece.size}_t {member.name} : {piece.scalar.bits};"
            unit = member.pieces[-1]
            bit = 8 * unit.offset + unit.shift + unit.scalar.bits
