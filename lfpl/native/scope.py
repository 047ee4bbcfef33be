"""What the C functions of one unit share: names, cell structs, and the places of faults."""

import re
from collections.abc import Iterable

from lfpl.core import builtins
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.effects import Effect, effect_of
from lfpl.ir.layout import Alternative
from lfpl.native.c_types import FLOATS, WORD, converted
from lfpl.native.constants import constant_data
from lfpl.native.inference import infer_types
from lfpl.native.needs import Need, needs_of, prelude
from lfpl.native.text import LONGEST_STEM, Names, comment, identifier
from lfpl.record import record
from lfpl.walk import recursive_groups

_FIELD_NAMES = {
    builtins.CONS: ("head", "tail"),
    builtins.LEAF: ("label",),
    builtins.NODE: ("label", "left", "right"),
    builtins.TENSOR_PAIR: ("first", "second"),
    builtins.WITH_PAIR: ("first", "second"),
}


def field_names(alternative: Alternative) -> tuple[str, ...]:
    numbered = (f"field{number + 1}" for number in range(len(alternative.fields)))
    return _FIELD_NAMES.get(alternative.constructor) or tuple(numbered)


def _can_fault(routine: ir.Routine) -> bool:
    """Calls aside."""
    return any(
        isinstance(block.exit, ir.Fail)
        or any(effect_of(instr) in (Effect.FAILS, Effect.ALLOCATES) for instr in block.instrs)
        for block in graph.blocks(routine)
    )


@record
class Struct:
    """A cell's layout, with a name for each word."""

    name: str
    words: list[str]


class TranslationUnit:
    """`places` are by number: where a run can fail. A library is not `hosted`."""

    def __init__(
        self,
        unit: ir.Unit,
        reserved: Iterable[str] = (),
        needs: set[Need] | None = None,
        hosted: bool = True,
    ) -> None:
        self.unit = unit
        self.hosted = hosted
        self.needs = needs_of(unit, hosted) if needs is None else needs
        self.types = infer_types(unit) if self.needs else {}
        if not set(FLOATS).isdisjoint(self.types.values()):
            self.needs.add(Need.FLOATS)
        self.prelude = prelude(self.needs, hosted)
        self.names = Names({*re.findall(r"\w+", self.prelude), *reserved})
        self.functions = {
            routine: self.names.fresh(f"lfpl_{identifier(routine.name)[:LONGEST_STEM]}")
            for routine in unit.routines
        }
        self.structs: dict[Alternative, Struct] = {}
        self.blobs: dict[ir.Blob, str] = {}
        self.places: list[ir.FaultSite] = []

        self.instructions = {r: list(graph.instructions(r)) for r in unit.routines}
        self.callees = {
            routine: {instr.routine: None for instr in instrs if isinstance(instr, ir.Invoke)}
            for routine, instrs in self.instructions.items()
        }
        self.groups = recursive_groups(unit.routines, self.callees.__getitem__)
        self.group_of = {routine: group for group in self.groups for routine in group}
        self.fallible: set[ir.Routine] = set()
        for group in self.groups:
            first, callees = group[0], self.callees[group[0]]
            recurs = len(group) > 1 or first in callees
            passes_on = not self.fallible.isdisjoint(callees)
            if recurs or passes_on or _can_fault(first):
                self.fallible.update(group)

    def size_classes(self, kind: type[ir.New] | type[ir.Dispose]) -> set[int]:
        every = (instr for instrs in self.instructions.values() for instr in instrs)
        return {
            i.size_class for i in every if isinstance(i, ir.New | ir.Dispose) and type(i) is kind
        }

    def call(self, routine: ir.Routine, words: Iterable[str], run: str = "run") -> str:
        """From outside, where each argument is a Word."""
        types = (self.types.get(param, WORD) for param in routine.entry.params)
        args = (converted(word, WORD, type) for word, type in zip(words, types, strict=True))
        return f"{self.functions[routine]}({', '.join([run, *args])})"

    def blob(self, blob: ir.Blob) -> str:
        if blob not in self.blobs:
            self.blobs[blob] = self.names.numbered("constant")
        return self.blobs[blob]

    def place(self, site: ir.FaultSite) -> int:
        self.places.append(site)
        return len(self.places) - 1

    def field(self, alternative: Alternative, value: str, offset: int) -> str:
        """Word `offset` of the cell of `value`, to read or to assign."""
        if alternative not in self.structs:
            stem = identifier(f"{alternative.constructor.name} of {alternative.type}")[
                :LONGEST_STEM
            ]
            words = ["constructor"] * alternative.has_header
            for name, part in zip(field_names(alternative), alternative.fields, strict=True):
                words += [name] if part.width == 1 else [f"{name}_{n}" for n in range(part.width)]
            if alternative.packing:
                words = [f"packed_{n}" for n in range(alternative.words)]
            name = self.names.fresh(stem if stem[0].islower() else f"a_{stem}")
            self.names.fresh(f"{name}_TAG")
            self.structs[alternative] = Struct(name, words)
        struct = self.structs[alternative]
        return f"FIELD({struct.name}, {value}, {struct.words[offset]})"

    def struct_definitions(self) -> list[str]:
        lines = []
        for alternative, struct in self.structs.items():
            lines += [
                comment(f"{alternative.constructor.name} of {alternative.type}"),
                f"struct {struct.name} {{ Word {', '.join(struct.words)}; }};",
                f"enum {{ {struct.name}_TAG = {alternative.tag} }};",
                "",
            ]
        return lines

    def blob_definitions(self) -> list[str]:
        return [line for blob, name in self.blobs.items() for line in constant_data(blob, name)]
