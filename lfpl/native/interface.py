"""A library's public names and types, and the functions that make and read its values.

A scalar has its row's C type. Any other type is a struct of its words, so that C tells types apart.
"""

from collections.abc import Iterator, Sequence

from lfpl.core.builtins import CELL
from lfpl.core.packing import WordPiece
from lfpl.core.types import Applied
from lfpl.ir.layout import WORD_BYTES, Alternative, Field, Layout
from lfpl.ir.nodes import Entry
from lfpl.native.c_types import WORD, c_type, converted, is_partial
from lfpl.native.scope import TranslationUnit, field_names
from lfpl.native.statements import offset
from lfpl.native.text import LONGEST_STEM, identifier
from lfpl.record import record

# The keywords of C and C++ that a prefix and a name can spell.
_RESERVED = (
    {"and_eq", "not_eq", "or_eq", "xor_eq", "co_await", "co_return", "co_yield", "thread_local"}
    | {"const_cast", "dynamic_cast", "reinterpret_cast", "static_cast", "static_assert"}
    | {"typeof_unqual"}
)
HEAD = "UNMARK(value.word[0])"
REFUSAL = "return refuse_call(run, LFPL_WRONG_ARGUMENT);"


@record
class Public:
    """A function's declaration, and the statements of its body."""

    head: str
    body: list[str]

    def definition(self) -> list[str]:
        return [f"{self.head} {{", *(f"    {line}" for line in self.body), "}", ""]


class Interface:
    """Names are given in the order in which they are asked for, so ask for the entries' first."""

    def __init__(
        self, scope: TranslationUnit, prefix: str, layouts: list[Layout], entries: list[Entry]
    ) -> None:
        self.scope = scope
        self.prefix = prefix
        self.layouts = {layout.type: layout for layout in layouts}
        scope.names.taken.update(_RESERVED)
        self.entry_names = {e: self.name(e.routine.function.name) for e in entries}
        self.types = {t: t.scalar.c_type if t.scalar else self.name(str(t)) for t in self.layouts}
        self.context, self.status = f"{prefix}_context *context", f"{prefix}_status"

    def name(self, text: str, within: str = "") -> str:
        name = f"{within or self.prefix}_{identifier(text)[:LONGEST_STEM] or 'unnamed'}"
        # The standard headers own the names that end in `_t`, and many in capitals.
        return self.scope.names.fresh(name + "_" * (name.endswith("_t") or name.isupper()))

    def typedef(self, layout: Layout) -> str:
        return f"typedef struct {{ int64_t word[{layout.width or 1}]; }} {self.types[layout.type]};"

    def pack(self, type: Applied, words: Sequence[str]) -> str:
        if type.scalar:
            return converted(words[0], WORD, c_type(type.scalar))
        return f"({self.types[type]}){{{{{', '.join(words) or 0}}}}}"

    def unpack(self, part: Field, value: str) -> list[str]:
        if scalar := part.type.scalar:
            word = converted(value, c_type(scalar), WORD)
            return [f"({word} & {scalar.largest})" if is_partial(scalar) else word]
        return [f"{value}.word[{n}]" for n in range(part.width)]

    def out_of_range(self, type: Applied, value: str) -> list[str]:
        """The test, if its C type has values that this type lacks."""
        scalar = type.scalar
        return [f"{value} > {scalar.largest}u"] if scalar and is_partial(scalar) else []

    def parameters(self, fields: list[Field], names: Sequence[str]) -> tuple[list[str], list[str]]:
        """Their declarations, and all their words in order."""
        named = list(zip(fields, names, strict=True))
        declared = [f"{self.types[part.type]} {name}" for part, name in named]
        return declared, [word for part, name in named for word in self.unpack(part, name)]

    def fallible(
        self, name: str, declared: list[str], result: Applied | None, body: list[str]
    ) -> Public:
        last = [f"{self.types[result]} *result"] if result else []
        body = ["State *run = begin_call(context);", *body, "return status_of(run);"]
        return Public(f"{self.status} {name}({', '.join([self.context, *declared, *last])})", body)

    def free(self, entry: Entry) -> Public:
        declared, words = self.parameters(entry.params, ["value"])
        name = self.name("free", self.types[entry.params[0].type])
        call = f"{self.scope.call(entry.routine, words, 'begin_call(context)')};"
        return Public(f"void {name}({self.context}, {declared[0]})", [call])

    def taking_a_cell(self, size_class: int, then: list[str]) -> list[str]:
        size = self.scope.unit.cell_sizes[size_class] * WORD_BYTES
        taking = f"Word cell = take_cell(run, {size_class}, {size});"
        return [taking, "if (cell) {", *(f"    {line}" for line in then), "}"]

    def new(self, size_class: int) -> Public:
        body = self.taking_a_cell(size_class, ["result->word[0] = cell;"])
        return self.fallible(self.name("new", self.types[CELL]), [], CELL, body)

    def operations(self, layout: Layout) -> Iterator[Public]:
        """For each constructor: itself, a test for it, and an accessor for each field."""
        type = self.types[layout.type]
        for alternative in layout.alternatives:
            spelled = "pair" if layout.type.is_pair else alternative.constructor.name
            name = self.name(spelled, type)
            yield self.constructor(name, layout, alternative)
            if len(layout.alternatives) > 1:
                head = f"bool {self.name(f'is {spelled}', type)}({type} value)"
                yield Public(head, [f"return {self.test(layout, alternative)};"])
            for field_name, part in zip(field_names(alternative), alternative.fields, strict=True):
                words = [self.word(alternative, part.offset + n) for n in range(part.width)]
                accessor = self.name(field_name, name if len(layout.alternatives) > 1 else type)
                head = f"{self.types[part.type]} {accessor}({type} value)"
                yield Public(head, [f"return {self.pack(part.type, words)};"])

    def constructor(self, name: str, layout: Layout, alternative: Alternative) -> Public:
        declared, words = self.parameters(alternative.fields, field_names(alternative))
        if not alternative.constructor.in_cell:
            value = self.pack(layout.type, [str(alternative.code)] * layout.has_code + words)
            head = f"{self.types[layout.type]} {name}({', '.join(declared) or 'void'})"
            return Public(head, [f"return {value};"])
        words = [str(alternative.code)] * alternative.has_header + words
        contents = enumerate(_packed_words(alternative, words))
        then = [
            f"Word value = {offset('cell', alternative.tag)};",
            *(f"{self.scope.field(alternative, 'value', at)} = {word};" for at, word in contents),
            f"*result = {self.pack(layout.type, ['value'])};",
        ]
        named = zip(alternative.fields, field_names(alternative), strict=True)
        wrong = [test for part, field in named for test in self.out_of_range(part.type, field)]
        body = [*refusing(wrong), *self.taking_a_cell(alternative.size_class, then)]
        return self.fallible(name, declared, layout.type, body)

    def word(self, alternative: Alternative, at: int) -> str:
        if not alternative.constructor.in_cell:
            return f"value.word[{at}]"
        word = self.scope.field(alternative, HEAD, alternative.word_with(at))
        return _piece_of(word, alternative.packing.pieces[at]) if alternative.packing else word

    def test(self, layout: Layout, alternative: Alternative) -> str:
        if not alternative.constructor.in_cell:
            return f"{HEAD} == {alternative.code}"
        kind = self.word(alternative, 0) if alternative.has_header else "TAG(value.word[0])"
        in_cell = f"{HEAD} >= {layout.unboxed} && " * bool(layout.unboxed)
        return f"{in_cell}{kind} == {alternative.code}"


def refusing(tests: list[str]) -> list[str]:
    """Statements that end a call if any of these holds of its arguments."""
    return [line for test in tests for line in (f"if ({test})", f"    {REFUSAL}")]


def _first_bit(piece: WordPiece) -> int:
    return 8 * (piece.offset % WORD_BYTES) + piece.shift


def _mask(piece: WordPiece) -> str:
    return f"{(1 << piece.scalar.bits) - 1:#x}u"


def _piece_of(word: str, piece: WordPiece) -> str:
    bits = f"((uint64_t){word} >> {_first_bit(piece)} & {_mask(piece)})"
    is_signed = piece.scalar.signed and not piece.scalar.is_float
    return f"(Word)({piece.scalar.c_type}){bits}" if is_signed else f"(Word){bits}"


def _packed_words(alternative: Alternative, words: list[str]) -> list[str]:
    if not alternative.packing:
        return words
    parts: list[list[str]] = [[] for _ in range(alternative.words)]
    for word, piece in zip(words, alternative.packing.pieces, strict=True):
        part = f"((uint64_t){word} & {_mask(piece)}) << {_first_bit(piece)}"
        parts[piece.offset // WORD_BYTES].append(part)
    return [f"(Word)({' | '.join(each) or 0})" for each in parts]
