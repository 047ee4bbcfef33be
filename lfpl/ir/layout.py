"""How a value of a closed type lies in 64-bit words.

    a scalar, <>          one word
    N ** L(N)             the fields side by side
    none | some(N)        a word for the constructor's code, then the widest constructor's fields
    nil | cons(<>, N, L)  one word: the code 0, or the address of a cell of two words
    Array(A)              its block or 0, the address of its first element, and its length

The first word tells constructors apart. Unboxed ones are small integers. Several kinds of cell are
told by the low three bits of the address, or where those don't suffice by the cell's first word.
An array's elements are packed, as is a cell with a narrow field: see core/packing.py.
"""

from collections.abc import Container

from lfpl import limits
from lfpl.core.builtins import CELL
from lfpl.core.packing import ARRAY_WORDS, Packing, cell_packing, element_packing, integer_scalar
from lfpl.core.scalars import Scalar
from lfpl.core.types import Applied, Constructor, Type, has_head
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Span
from lfpl.instances.instance import is_too_large
from lfpl.ir.words import Interval, bounds_of
from lfpl.record import field, record
from lfpl.walk import Walk, each, walk

WORD_BYTES = 8
WORD_VALUES = range(-(1 << 63), 1 << 63)
TAGS = 8
# The mark on a first word that doesn't own what it leads to. No address or code has this bit.
LENT = -(1 << 63)
LENGTHS = 0, limits.ARRAY_LENGTH


@record
class Field:
    """`width` words from `offset`, counted within the cell or else within the value."""

    type: Applied
    offset: int
    width: int


@record
class Alternative:
    """A constructor at one type.

    `code` is an unboxed one's small integer. For one in a cell it is the header word if there is
    one, and otherwise the same as `tag`, which is added to the cell's address.

    In a cell with a `packing`, the offsets in `fields` and `word_classes` number its pieces.
    """

    constructor: Constructor
    type: Applied
    code: int
    tag: int
    has_header: bool
    fields: list[Field]
    words: int
    packing: Packing | None = None
    # The words of its fields that are the lengths of arrays.
    lengths: frozenset[int] = frozenset()
    # Set by sizes.py: the class of the cell, and of each word in it that can hold a `<>`.
    size_class: int = 0
    word_classes: dict[int, int] = field(default_factory=dict)

    def word_with(self, offset: int) -> int:
        """The word of the cell in which this word of its fields lies."""
        return self.packing.pieces[offset].offset // WORD_BYTES if self.packing else offset


@record
class Lane:
    """The `scalar` at byte `offset` of each element. It has 8, 16, 32 or 64 bits.

    What is read from a lane was last written to that same lane, or moved there.
    """

    scalar: Scalar
    stride: int
    offset: int
    bounds: Interval | None = None


@record
class Elements:
    """What an array holds. `lanes` are by their offsets, and `word_classes` by pieces."""

    type: Applied
    packing: Packing
    lanes: dict[int, Lane]
    word_classes: dict[int, int] = field(default_factory=dict)

    @property
    def stride(self) -> int:
        return self.packing.size

    @property
    def fields(self) -> list[Field]:
        return [Field(self.type, 0, len(self.packing.pieces))]


@record
class Layout:
    """With `tags_tell_all`, the low bits of the first word tell unboxed constructors apart too."""

    type: Applied
    width: int
    alternatives: list[Alternative]
    unboxed: int
    tags_tell_all: bool
    elements: Elements | None = None

    @property
    def has_code(self) -> bool:
        return has_head(self.type)

    @property
    def held(self) -> list[Field]:
        """The fields of every constructor, or an array's element."""
        if self.elements:
            return self.elements.fields
        return [part for alternative in self.alternatives for part in alternative.fields]


def closed(type: Type) -> Applied:
    assert isinstance(type, Applied)
    return type


def too_large(span: Span, what: str) -> CompileError:
    hint = "keep large data in a list or a tree, whose type stays small"
    return CompileError([Diagnostic("limit/type-size", f"a type here {what}", span, hint=hint)])


class Layouts:
    """The layouts of one unit, each made once. `span` is blamed for a type that is too large."""

    def __init__(self) -> None:
        self._widths: dict[Applied, int] = {}
        self._bounds: dict[Applied, dict[int, Interval]] = {}
        self.made: dict[Applied, Layout] = {}

    def width(self, type: Applied, span: Span) -> int:
        return self._widths[type] if type in self._widths else walk(self._measure(type, span))

    def _measure(self, type: Applied, span: Span) -> Walk[int]:
        if type not in self._widths:
            if is_too_large(type):
                raise too_large(span, "grows too large when its variables are filled in")
            widest = 0
            for constructor in type.datatype.constructors:
                if not constructor.in_cell:
                    parts = [self._measure(closed(t), span) for t in type.fields(constructor)]
                    widest = max(widest, sum((yield each(parts))))
            if widest > limits.VALUE_WORDS:
                raise too_large(span, f"has values of more than {limits.VALUE_WORDS:,} words")
            self._widths[type] = ARRAY_WORDS if type.is_array else has_head(type) + widest
        return self._widths[type]

    def of(self, type: Applied, span: Span) -> Layout:
        if type not in self.made:
            self.made[type] = self._lay_out(type, span)
        return self.made[type]

    def elements(self, array: Applied, span: Span) -> Elements:
        elements = self.of(array, span).elements
        assert elements
        return elements

    def _lay_out(self, type: Applied, span: Span) -> Layout:
        if type.is_array:
            elements = self._elements(closed(type.args[0]), span)
            return Layout(type, self.width(type, span), [], 0, False, elements)
        constructors = type.datatype.constructors
        cells = sum(constructor.in_cell for constructor in constructors)
        unboxed = len(constructors) - cells
        tags_tell_all = cells > 1 and len(constructors) <= TAGS
        next_code = {False: 0, True: unboxed if tags_tell_all else 0}
        alternatives = []
        for constructor in constructors:
            in_cell = constructor.in_cell
            code = next_code[in_cell]
            next_code[in_cell] += 1
            has_header = in_cell and cells > TAGS
            offset = int(has_header if in_cell else has_head(type))
            fields = []
            for part in map(closed, type.fields(constructor)):
                fields.append(Field(part, offset, self.width(part, span)))
                offset += fields[-1].width
            tag = code if in_cell and not has_header else 0
            packing = cell_packing(type.fields(constructor), has_header) if in_cell else None
            words = -(-packing.size // WORD_BYTES) if packing else offset
            alternatives.append(
                Alternative(constructor, type, code, tag, has_header, fields, words, packing)
            )
            if in_cell:
                alternatives[-1].lengths = self._lengths(fields, span)
        return Layout(type, self.width(type, span), alternatives, unboxed, tags_tell_all)

    def _elements(self, type: Applied, span: Span) -> Elements:
        self.width(type, span)
        packing, lanes = element_packing(type), {}
        lengths = self._lengths([Field(type, 0, len(packing.pieces))], span)
        for at, piece in enumerate(packing.pieces):
            scalar = piece.scalar if piece.scalar.signed else integer_scalar(piece.size)
            bounds = LENGTHS if at in lengths else bounds_of(scalar)
            lanes[piece.offset] = Lane(scalar, packing.size, piece.offset, bounds)
        return Elements(type, packing, lanes)

    def _lengths(self, fields: list[Field], span: Span) -> frozenset[int]:
        """The offsets of the words that are always the length of an array."""
        return frozenset(
            part.offset + at
            for part in fields
            for at, bounds in self.word_bounds(part.type, span).items()
            if bounds is LENGTHS
        )

    def reachable(self, types: list[Applied], span: Span) -> list[Layout]:
        """The layouts of `types` and of all that their values can hold."""
        found = dict.fromkeys(types)
        pending = list(found)
        while pending:
            for part in self.of(pending.pop(), span).held:
                if part.type not in found:
                    found[part.type] = None
                    pending.append(part.type)
            if len(found) > limits.SPECIALISATIONS:
                raise too_large(span, f"holds more than {limits.SPECIALISATIONS:,} other types")
        return [self.made[type] for type in found]

    def marked_words(self, type: Applied, marked: Container[Type], span: Span) -> list[int]:
        """The offsets of the words that bear the mark when a value is lent."""
        found, pending = [], [(type, 0)]
        for type, offset in pending:
            if type in marked:
                found.append(offset)
            elif type.free_if is None and not has_head(type):
                [alternative] = self.of(type, span).alternatives
                pending += [(part.type, offset + part.offset) for part in alternative.fields]
        return found

    def word_bounds(self, type: Applied, span: Span) -> dict[int, Interval]:
        """Those that hold whatever the value is, by the offsets of its words."""
        if type not in self._bounds:
            found = self._bounds[type] = {}
            pending = [(type, 0)]
            for part, offset in pending:
                if part.is_array:
                    found[offset + ARRAY_WORDS - 1] = LENGTHS
                elif part.scalar and (bounds := bounds_of(part.scalar)):
                    found[offset] = bounds
                elif not has_head(part):
                    inner = self.of(part, span).held
                    pending += [(each.type, offset + each.offset) for each in inner if each.width]
        return self._bounds[type]

    def cell_words(self, fields: list[Field], span: Span) -> set[int]:
        """The offsets at which `fields` can hold a `<>`."""
        pending = [(part.type, part.offset) for part in fields]
        seen = set()
        while pending:
            place = type, offset = pending.pop()
            if place not in seen and type.free_if is None:
                seen.add(place)
                for alternative in self.of(type, span).alternatives:
                    if not alternative.constructor.in_cell:
                        pending += [
                            (part.type, offset + part.offset) for part in alternative.fields
                        ]
        return {offset for type, offset in seen if type is CELL}
