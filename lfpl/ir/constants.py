"""A constant array as bytes: its own elements, and then those of each array inside it."""

from collections.abc import Sequence

from lfpl.core.primitives import Fixed, Item
from lfpl.core.types import Applied
from lfpl.diagnostics.source import Span
from lfpl.ir.layout import WORD_BYTES, Layouts
from lfpl.ir.nodes import Blob
from lfpl.ir.words import word_of
from lfpl.walk import Walk, walk


def blob_of(items: Sequence[Item], type: Applied, layouts: Layouts, span: Span) -> Blob:
    if isinstance(items, bytes):
        return Blob(items, [])
    packer = _BlobPacker(layouts, span)
    walk(packer.array(items, type))
    return Blob(bytes(packer.content), packer.links)


class _BlobPacker:
    def __init__(self, layouts: Layouts, span: Span) -> None:
        self.layouts, self.span = layouts, span
        self.content = bytearray()
        self.links: list[int] = []

    def array(self, items: Sequence[Item], type: Applied) -> Walk[int]:
        """Gives the offset of the first element."""
        elements = self.layouts.elements(type, self.span)
        start = len(self.content) + -len(self.content) % WORD_BYTES
        self.content += bytes(start + len(items) * elements.stride - len(self.content))
        for index, item in enumerate(items):
            for number, word, is_link in (yield from self.words(item, elements.type)):
                piece = elements.packing.pieces[number]
                at = start + index * elements.stride + piece.offset
                unit = int.from_bytes(self.content[at : at + piece.size], "little")
                unit |= word % (1 << piece.scalar.bits) << piece.shift
                self.content[at : at + piece.size] = unit.to_bytes(piece.size, "little")
                self.links += [at] * is_link
        return start

    def words(self, item: Item, type: Applied) -> Walk[list[tuple[int, int, bool]]]:
        """The number of each word that may not be 0, that word, and whether it is a link."""
        found, pending = [], [(item, type, 0)]
        for item, type, at in pending:
            if isinstance(item, int | float):
                assert type.scalar
                found.append((at, word_of(type.scalar.of(item), type.scalar), False))
            elif isinstance(item, Fixed):
                layout = self.layouts.of(type, self.span)
                alternative = layout.alternatives[item.constructor.index]
                found += [(at, alternative.code, False)] * layout.has_code
                inner = zip(item.fields, alternative.fields, strict=True)
                pending += [(each, part.type, at + part.offset) for each, part in inner]
            else:
                found += [
                    (at + 1, (yield self.array(item, type)), True),
                    (at + 2, len(item), False),
                ]
        return found
