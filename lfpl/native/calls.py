"""The public function of a library's entry: it checks its arguments, calls, and hands back.

f : Bytes, mut Array(F64), mut N -> U32

status f(context, const uint8_t *a, int64_t a_length, double *b, int64_t b_length, int64_t *n,
         uint32_t *result)
"""

from collections.abc import Collection, Iterator
from itertools import accumulate

from lfpl.core.builtins import UNIT, WITH
from lfpl.core.tree import Function
from lfpl.core.types import Applied, has_head, is_heap_free
from lfpl.ir.layout import WORD_BYTES, Field, closed
from lfpl.ir.nodes import Entry
from lfpl.native.array_types import ArrayTypes
from lfpl.native.interface import REFUSAL, Public, refusing
from lfpl.native.needs import Need
from lfpl.native.statements import receive
from lfpl.native.text import Names

# For one array: how many kinds of array inside it are tested for overlap.
MOST_ROWS = 16


def given_back(entry: Entry, function: Function) -> list[Applied]:
    """The result, unless there are only `mut` parameters to give, and then each of those."""
    types, rest = [], entry.result.type
    for _ in range(len(function.mutable) - function.gives_nothing):
        types.append(closed(rest.args[0]))
        rest = closed(rest.args[1])
    return [*types, rest]


class PublicCall:
    """`function` is as it was written. It may overwrite the arguments at the positions `owned`."""

    def __init__(
        self, arrays: ArrayTypes, entry: Entry, function: Function, owned: Collection[int]
    ) -> None:
        self.arrays = arrays
        self.interface = interface = arrays.interface
        self.entry = entry
        self.function = function
        self.names = Names(interface.scope.names)
        self.params = [self.names.variable(p.name) for p in entry.routine.function.params]
        self.declared: list[str] = []
        self.words: list[str] = []
        self.wrong: list[str] = []
        # The memory of the arguments: what is at a known place, and rows inside their loops.
        self.extents: list[str] = []
        self.rows: list[tuple[list[str], str]] = []
        # By position: the extent and the length of each array that comes as a pointer.
        self.buffers: dict[int, tuple[str, str]] = {}
        for position, part in enumerate(entry.params):
            self.take(position, part, position in owned)

        types = given_back(entry, function)
        widths = [interface.layouts[type].width for type in types]
        self.outputs = list(map(Field, types, accumulate(widths, initial=0), widths))
        last_values = self.outputs[len(types) - len(function.mutable) :]
        self.updated = dict(zip(function.mutable, last_values, strict=True))
        self.result = self.outputs[0] if len(types) > len(last_values) else None

    def public(self) -> Public:
        interface, routine, result = self.interface, self.entry.routine, self.result
        dests = [f"words[{index}]" for index in range(routine.results)]
        body = [
            *refusing(self.wrong),
            *self.overlaps(),
            *[f"Word words[{len(dests)}];"] * bool(dests),
            receive(interface.scope.call(routine, self.words), dests),
            *["if (run->fault)", "    return status_of(run);"] * bool(self.updated),
            *self.updates(),
        ]
        if result:
            body += [
                "if (!run->fault && result)" if result.type is UNIT else "if (!run->fault)",
                f"    *result = {self.packed(result)};",
            ]
        name = interface.entry_names[self.entry]
        return interface.fallible(name, self.declared, result.type if result else None, body)

    def packed(self, part: Field) -> str:
        return self.interface.pack(
            part.type, [f"words[{part.offset + n}]" for n in range(part.width)]
        )

    def take(self, position: int, part: Field, is_owned: bool) -> None:
        interface, name, type = self.interface, self.params[position], part.type
        if type.is_array:
            length, element = self.names.fresh(f"{name}_length"), self.arrays.element_types[type]
            self.declared += [f"{'const ' * (not is_owned)}{element} *{name}", f"int64_t {length}"]
            self.wrong.append(f"!{self.arrays.is_valid(type, name, length)}")
            self.buffers[position] = f"extents[{len(self.extents)}]", length
            words = ["0", f"(Word)(uintptr_t){name}", length]
        else:
            is_mutable, c_type = position in self.function.mutable, interface.types[type]
            self.declared.append(f"{c_type} {'*' * is_mutable}{name}")
            if is_mutable:
                self.wrong.append(f"!is_array({name}, 1, sizeof *{name}, _Alignof({c_type}))")
                self.extents.append(f"extent((Word)(uintptr_t){name}, 1, sizeof *{name}, true)")
            value = f"(*{name})" if is_mutable else name
            self.wrong += interface.out_of_range(type, value)
            words = interface.unpack(part, value)
        self.words += words
        for offset, array in self.arrays_in(type):
            self.note_extents(array, words[offset + 1], words[offset + 2], is_owned)

    def arrays_in(self, type: Applied) -> Iterator[tuple[int, Applied]]:
        """Those that every value has, by their first words. The sides of `&` may well overlap."""
        pending = [(0, type)]
        for offset, type in pending:
            if type.is_array:
                yield offset, type
            elif not has_head(type) and type.datatype is not WITH:
                pending += [(offset + p.offset, p.type) for p in self.interface.layouts[type].held]

    def note_extents(self, array: Applied, address: str, length: str, is_written: bool) -> None:
        pending: list[tuple[list[Applied], str, str, list[str]]] = [([array], address, length, [])]
        for path, address, length, loops in pending:
            elements, index = self.arrays.elements(path[-1]), f"row{len(loops)}"
            extent = f"extent({address}, {length}, {elements.stride}, {str(is_written).lower()})"
            if loops:
                self.rows.append((loops, extent))
            else:
                self.extents.append(extent)
            loop = f"for (Word {index} = 0; {index} < {length}; {index}++)"
            for piece, inner in self.arrays_in(elements.type):
                if inner not in path and len(pending) < MOST_ROWS:
                    first = elements.packing.pieces[piece].offset // WORD_BYTES
                    start = f"LANE(I64, {address}, {elements.stride // WORD_BYTES} * {index}"
                    words = f"{start} + {first + 1})", f"{start} + {first + 2})"
                    pending.append(([*path, inner], *words, [*loops, loop]))

    def overlaps(self) -> Iterator[str]:
        """Rows are not held against each other, which would take quadratic time."""
        count = len(self.extents)
        may_clash = count > 1 and any(extent.endswith("true)") for extent in self.extents)
        if may_clash or not self.updated.keys().isdisjoint(self.buffers):
            yield from ("const Extent extents[] = {", *(f"    {e}," for e in self.extents), "};")
        if may_clash:
            yield from refusing([f"any_clash(extents, {count})"])
            for loops, extent in self.rows:
                lines = [*loops, f"if (clashes_with({extent}, extents, {count}))", REFUSAL]
                yield from ("    " * depth + line for depth, line in enumerate(lines))

    def updates(self) -> Iterator[str]:
        """All that can fail comes before the first store."""
        arrays = {at: part for at, part in self.updated.items() if at in self.buffers}
        for position, part in arrays.items():
            length = self.buffers[position][1]
            yield f"if (words[{part.offset} + ITS_LENGTH] != {length})"
            yield f"    return different_lengths(run, &words[{part.offset}], {length});"
        for position, part in arrays.items():
            if steps := list(self.making_way(part, extent := self.buffers[position][0])):
                yield f"if (is_replaced(&words[{part.offset}], {extent})) {{"
                yield from (*(f"    {step}" for step in steps), "}")
        for position, part in self.updated.items():
            if position in arrays:
                yield f"put_back(run, &words[{part.offset}], {self.buffers[position][0]});"
            else:
                yield f"*{self.params[position]} = {self.packed(part)};"

    def making_way(self, replaced: Field, extent: str) -> Iterator[str]:
        """The caller's memory is to be overwritten, and another output may lie in it by now."""
        scope, refusal = self.interface.scope, "return refuse_call(run, LFPL_OVERLAP);"

        def may_lie_there(type: Applied) -> bool:
            return type is replaced.type or (type.is_array and Need.RETYPES in scope.needs)

        others = [part for part in self.outputs if part is not replaced]
        hidden = [held for part in others for held in self.hidden_in(part.type)]
        reached = scope.unit.layouts.reachable(hidden, self.function.span)
        if any(may_lie_there(layout.type) for layout in reached):
            yield refusal
            return
        if not is_heap_free(self.arrays.elements(replaced.type).type):
            # A copy of what is lent would own what the elements hold.
            yield from (f"if (words[{replaced.offset} + ITS_BLOCK] < 0)", f"    {refusal}")
        for part in others:
            for offset, array in self.arrays_in(part.type):
                if may_lie_there(array):
                    stride = self.arrays.elements(array).stride
                    yield f"if (!make_way(run, &words[{part.offset + offset}], {stride}, {extent}))"
                    yield "    return status_of(run);"

    def hidden_in(self, type: Applied) -> Iterator[Applied]:
        """The types of all that `arrays_in` doesn't look into."""
        pending = [type]
        for type in pending:
            held = [part.type for part in self.interface.layouts[type].held]
            if has_head(type) or type.datatype is WITH:
                yield from held
            else:
                pending += held
