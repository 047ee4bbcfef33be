"""A library's public functions: one for each entry, and those that make and read its values.

A scalar has its row's C type. Any other type is a struct of its words, so that C tells types apart.
"""

from collections.abc import Iterator, Sequence

from lfpl.core.builtins import CELL, UNIT
from lfpl.core.types import Applied
from lfpl.ir.layout import WORD_BYTES, Alternative, Field, Layout
from lfpl.ir.nodes import Entry
from lfpl.native.scope import TranslationUnit, field_names
from lfpl.native.statements import offset, receive
from lfpl.native.text import LONGEST_STEM, identifier
from lfpl.record import record

# The keywords of C and C++ that a prefix and a name can spell.
_RESERVED = (
    {"and_eq", "not_eq", "or_eq", "xor_eq", "co_await", "co_return", "co_yield", "thread_local"}
    | {"const_cast", "dynamic_cast", "reinterpret_cast", "static_cast", "static_assert"}
    | {"typeof_unqual"}
)
HEAD = "UNMARK(value.word[0])"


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
            return f"({type.scalar.c_type}){words[0]}"
        return f"({self.types[type]}){{{{{', '.join(words) or 0}}}}}"

    def parameters(self, fields: list[Field], names: Sequence[str]) -> tuple[list[str], list[str]]:
        """Their declarations, and all their words in order."""
        declared, words = [], []
        for name, part in zip(names, fields, strict=True):
            declared.append(f"{self.types[part.type]} {name}")
            if part.type.scalar:
                words.append(f"(Word){name}")
            else:
                words += [f"{name}.word[{n}]" for n in range(part.width)]
        return declared, words

    def fallible(self, name: str, declared: list[str], result: Applied, body: list[str]) -> Public:
        listed = ", ".join([self.context, *declared, f"{self.types[result]} *result"])
        body = ["State *run = begin_call(context);", *body, "return status_of(run);"]
        return Public(f"{self.status} {name}({listed})", body)

    def call(self, entry: Entry, names: Sequence[str]) -> Public:
        routine, type = entry.routine, entry.result.type
        declared, words = self.parameters(entry.params, names)
        dests = [f"words[{index}]" for index in range(routine.results)]
        body = [
            *[f"Word words[{len(dests)}];"] * bool(dests),
            receive(self.scope.call(routine, words), dests),
            "if (!run->fault && result)" if type is UNIT else "if (!run->fault)",
            f"    *result = {self.pack(type, dests)};",
        ]
        return self.fallible(self.entry_names[entry], declared, type, body)

    def free(self, entry: Entry) -> Public:
        declared, words = self.parameters(entry.params, ["value"])
        name = self.name("free", self.types[entry.params[0].type])
        call = (
            f"{self.scope.functions[entry.routine]}({', '.join(['begin_call(context)', *words])});"
        )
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
        contents = enumerate([str(alternative.code)] * alternative.has_header + words)
        then = [
            f"Word value = {offset('cell', alternative.tag)};",
            *(f"{self.scope.field(alternative, 'value', at)} = {word};" for at, word in contents),
            f"*result = {self.pack(layout.type, ['value'])};",
        ]
        body = self.taking_a_cell(alternative.size_class, then)
        return self.fallible(name, declared, layout.type, body)

    def word(self, alternative: Alternative, at: int) -> str:
        if alternative.constructor.in_cell:
            return self.scope.field(alternative, HEAD, at)
        return f"value.word[{at}]"

    def test(self, layout: Layout, alternative: Alternative) -> str:
        if not alternative.constructor.in_cell:
            return f"{HEAD} == {alternative.code}"
        kind = self.word(alternative, 0) if alternative.has_header else "TAG(value.word[0])"
        in_cell = f"{HEAD} >= {layout.unboxed} && " * bool(layout.unboxed)
        return f"{in_cell}{kind} == {alternative.code}"
