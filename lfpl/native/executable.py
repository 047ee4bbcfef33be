"""Takes a unit, and gives a stand-alone executable of its first entry.

The reader and the printer in runtime/ follow tables of the entry's types, which are written here.
"""

import unicodedata
from collections.abc import Sequence
from pathlib import Path

from lfpl import limits
from lfpl.aspects.signature import Signature
from lfpl.boundary.show import SUMMARISE, TOO_LONG
from lfpl.core import builtins
from lfpl.core.packing import Packing
from lfpl.core.tree import Function
from lfpl.diagnostics import faults
from lfpl.diagnostics.errors import RunError
from lfpl.diagnostics.excerpt import printable
from lfpl.diagnostics.wording import takes
from lfpl.ir.layout import WORD_BYTES, Alternative, Field, Layout
from lfpl.ir.nodes import FaultSite, Unit
from lfpl.native.compiler import Compiler
from lfpl.native.emit import MARGIN_FACTOR, Translation, frame_words
from lfpl.native.places import foresee
from lfpl.native.scope import TranslationUnit
from lfpl.native.text import RUNTIME, number, string
from lfpl.values.run import DEFAULT_HEAP_BYTES, DEFAULT_STACK_BYTES
from lfpl.vm.boundary import pieces

KINDS = {
    builtins.CELL.datatype: "CELL",
    builtins.LIST: "LIST",
    builtins.ARRAY: "ARRAY",
    builtins.TENSOR: "TENSOR",
    builtins.WITH: "WITH",
    builtins.UNIT.datatype: "UNIT",
}
WORDING = faults.WORDING | {"limit/printed-value": (TOO_LONG, SUMMARISE)}
# With more places than this, a fault's message names its place but doesn't quote the line.
MOST_QUOTED_PLACES = 2_000

RUNTIME_SOURCES = sorted(RUNTIME.glob("*.c"))


def build_executable(
    unit: Unit,
    function: Function,
    signature: Signature,
    folder: Path,
    runtime: Sequence[Path] = RUNTIME_SOURCES,
) -> Path:
    """Gives the executable, which it makes in an empty `folder`. `function` is as written."""
    scope = TranslationUnit(unit)
    return Compiler(scope.needs).build(
        _code(scope, function, signature), folder, ["-I", RUNTIME, *runtime, "-pthread"]
    )


def _code(scope: TranslationUnit, function: Function, signature: Signature) -> str:
    unit, entry = scope.unit, scope.unit.entries[0]
    translation = Translation(scope)
    name, definition = translation.entry(entry)

    layouts = unit.layouts.reachable([p.type for p in (*entry.params, entry.result)], function.span)
    tables = _Tables(unit, layouts)
    params = zip(signature.params, [part.type for part in entry.params], strict=True)
    sites = [*scope.places, FaultSite(function.span)]
    wordings = [
        _braces(*map(string, (c, *w, faults.DETAILS.get(c, "")))) for c, w in WORDING.items()
    ]
    members = {
        "signature": string(str(signature)),
        "takes": string(takes(function.name, params)),
        "entry": name,
        "shapes": _array("Shape", [tables.shape(layout) for layout in layouts], "\n        "),
        "params": _braces(
            f".name = {string(function.name)}",
            *tables.contents(entry.params, entry.word_classes, None, signature.params),
        ),
        "shape_count": len(layouts),
        "result_shape": tables.numbers[entry.result.type],
        "frame_words": frame_words(entry),
        "size_classes": len(unit.cell_sizes),
        "stack_margin": MARGIN_FACTOR * translation.stack_margin(),
        "text_bytes": faults.TEXT_BYTES,
        "heap_bytes": DEFAULT_HEAP_BYTES,
        "stack_bytes": DEFAULT_STACK_BYTES,
        "printed_characters": limits.PRINTED_CHARACTERS,
        "places": _array("char *const", _places(sites, function), "\n        "),
        "place_count": len(sites),
        "wordings": _array("Wording", wordings, "\n        "),
    }
    program = [f"    .{member} = {value}," for member, value in members.items()]
    opening = ['#include "executable.h"', "", *definition, "const Program program = {"]
    return translation.text([*opening, *program, "};", ""])


def _places(sites: list[FaultSite], function: Function) -> list[str]:
    """All of each message between its cause and its hint, which are left to the runtime."""
    found = []
    for site, fault in zip(sites, foresee(sites, [function]), strict=True):
        if len(sites) > MOST_QUOTED_PLACES:
            others = [note.span for note in fault.notes if note.span.source is not site.span.source]
            place = "\n".join(f" --> {printable(str(span))}" for span in (site.span, *others))
        else:
            place = str(RunError(fault)).partition("\n")[2].rpartition("\nhint: ")[0]
        found.append(string(place))
    return found


def _braces(*items: object) -> str:
    return "{" + ", ".join(map(str, items)) + "}"


def _array(type: str, items: list[str], gap: str = " ") -> str:
    return f"(const {type}[]){{{gap}{f',{gap}'.join(items)}}}" if items else "NULL"


class _Tables:
    """Initialisers for the structs of runtime/executable.h."""

    def __init__(self, unit: Unit, layouts: list[Layout]) -> None:
        self.cell_bytes = [words * WORD_BYTES for words in unit.cell_sizes]
        self.numbers = {layout.type: number for number, layout in enumerate(layouts)}

    def shape(self, layout: Layout) -> str:
        by_sort = sorted(layout.alternatives, key=lambda each: each.constructor.in_cell)
        members: dict[str, object] = {
            "kind": KINDS.get(layout.type.datatype, "DATA"),
            "name": string(str(layout.type)),
            "has_code": int(layout.has_code),
            "is_empty": int(not layout.width),
            "unboxed": layout.unboxed,
            "alternative_count": len(by_sort),
            "alternatives": _array(
                "Alternative", list(map(self.alternative, by_sort)), "\n            "
            ),
        }
        if scalar := layout.type.scalar:
            members["kind"], members["bits"] = "FLOAT" if scalar.is_float else "NUMBER", scalar.bits
            members["smallest"], members["largest"] = number(scalar.smallest), f"{scalar.largest}u"
        if held := layout.elements:
            members["element"] = _braces(
                *self.contents(held.fields, held.word_classes, held.packing)
            )
            members["stride"], members["is_bytes"] = held.stride, int(layout.type is builtins.BYTES)
        return _braces(*(f".{member} = {value}" for member, value in members.items()))

    def alternative(self, alternative: Alternative) -> str:
        constructor = alternative.constructor
        return _braces(
            string(constructor.name),
            string(unicodedata.normalize("NFD", constructor.name)),
            alternative.code,
            alternative.tag,
            self.cell_bytes[alternative.size_class] if constructor.in_cell else 0,
            int(alternative.has_header),
            *self.contents(alternative.fields, alternative.word_classes, alternative.packing),
        )

    def contents(
        self,
        fields: list[Field],
        word_classes: dict[int, int],
        packing: Packing | None,
        names: Sequence[str] = (),
    ) -> list[str]:
        named = zip(fields, names or [""] * len(fields), strict=True)
        parts = [_braces(self.numbers[f.type], f.offset, string(name)) for f, name in named]
        diamonds = [_braces(offset, self.cell_bytes[c]) for offset, c in word_classes.items()]
        return [
            f".field_count = {len(parts)}",
            f".fields = {_array('Field', parts)}",
            f".diamonds = {_array('struct Diamond', diamonds)}",
            f".pieces = {_array('Piece', [_braces(*piece) for piece in pieces(packing)])}",
        ]
