"""Takes checked functions, and gives a freestanding library of them: a C file and its header."""

import re
from collections.abc import Iterator
from string import Template

from lfpl import limits
from lfpl.core.builtins import CELL
from lfpl.diagnostics import faults
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.compile import compile_all
from lfpl.ir.layout import WORD_BYTES, Layout
from lfpl.modules.files import is_std
from lfpl.native.array_types import ArrayTypes
from lfpl.native.calls import PublicCall, given_back
from lfpl.native.emit import Translation
from lfpl.native.exports import Exports
from lfpl.native.interface import Interface, Public
from lfpl.native.needs import Need, needs_of
from lfpl.native.places import foresee
from lfpl.native.scope import TranslationUnit
from lfpl.native.statements import FAULTS
from lfpl.native.text import comment, identifier, runtime_file, string, wrapped
from lfpl.record import record
from lfpl.version import __version__

# Alignment, the context and the state, but for the free lists. The C file asserts that it's enough.
FIXED_BYTES = 96
MESSAGE_BYTES = 256
# The message, a fault's numbers, the lists of gaps, and the alignment of blocks.
FIXED_FOR_ARRAYS = MESSAGE_BYTES + 24 + 544 + 16
FIXED_FOR_FILES = 16
# As in runtime/blocks.h, where a block's header is one grain too.
BLOCK_GRAIN = 16
# In the order of runtime/state.h.
FAILURES = (
    *("ABORT", "ASSERTION", "SHIFT", "CONVERSION", "INDEX", "VIEW", "LENGTH"),
    *("DIFFERENT_LENGTHS", "OVERLAP", "WRONG_ARGUMENT"),
)
NONZERO_IN_POSIX = ("R_OK", "W_OK", "X_OK")
SCRATCH = """
 *
 * To compare values that fork, such as trees, a call also borrows memory that no cell has taken
 * yet: up to {level} bytes for each level of their depth. Add that, or the call may fail with
 * LFPL_{prefix}_HEAP_LIMIT."""
ON_ARRAYS = {
    "array_bytes": """
/* That allows a block for each element. This is what one array takes, to be added instead. Where
 * arrays of changing lengths come and go, allow a few times those that live at once. */
#define LFPL_${prefix}_ARRAY_BYTES(length, size) (16 + ((size_t)(length) * (size) + 15) / 16 * 16)
""",
    "short_array_bytes": """#if !defined(LFPL_LONG_NAMES) && !defined(${PREFIX}_ARRAY_BYTES)
#define ${PREFIX}_ARRAY_BYTES LFPL_${prefix}_ARRAY_BYTES
#endif
""",
    "arrays": """\
/* A function takes an array as a pointer and a length, which it never frees. Elsewhere an array is
 * a value: `view` makes one of the caller's memory, and `copy` one in the context. Both take over
 * what the elements hold. `discard` frees an array, but not what its elements hold. */

""",
}
FREEING = comment(
    "These free every cell that a value owns, and take no stack. A result doesn't own what it",
    "shares with an argument of aspect 2. A constructor's value owns its fields. Free a value only",
    "when nothing that shares its cells will be used again.",
)


@record
class Library:
    code: str
    header: str
    warning: str | None


def make_library(exports: Exports, name: str) -> Library:
    """`name` starts every public name. The code includes the header as `name.h`."""
    unit = compile_all([*exports.entries, *exports.freers.values()], exports.facts)
    entries, freeing = unit.entries[: len(exports.entries)], unit.entries[len(exports.entries) :]
    prefix = identifier(name)
    prefix = prefix if prefix[:1].isalpha() and prefix.upper() != "LFPL" else f"lib{prefix}"
    fixed_header = Template(runtime_file("header.h.in"))
    span = exports.entries[0].span
    pairs = list(zip(entries, exports.written, strict=True))
    types = [t for e, f in pairs for t in (*(part.type for part in e.params), *given_back(e, f))]
    layouts = unit.layouts.reachable(types, span)
    needs = needs_of(unit, hosted=False)
    # A pointer to a `mut` argument is checked as an array of one element.
    needs.update([Need.ARRAYS] * any(function.mutable for function in exports.written))
    has_arrays = Need.ARRAYS in needs

    common = runtime_file("library.h") + "\n" + runtime_file("library_arrays.h") * has_arrays
    has_files = Need.FILES in needs
    common = common + runtime_file("library_files.h") * has_files
    common = re.sub(r"LIBRARY\((\w+)\)", rf"{prefix}_\1", common)
    spelled = {"prefix": prefix, "PREFIX": prefix.upper()}
    array_parts = {
        part: Template(text).substitute(spelled) * has_arrays for part, text in ON_ARRAYS.items()
    }
    array_parts["files"] = (
        Template(runtime_file("header_files.h.in")).substitute(spelled) * has_files
    )
    named = fixed_header.safe_substitute(spelled | array_parts)
    failures = _failures(unit, needs)
    named += "".join(f" LFPL_{prefix}_{each} {prefix.upper()}_{each}" for each in failures)

    scope = TranslationUnit(unit, re.findall(r"\w+", common + named), needs, hosted=False)
    interface = Interface(scope, prefix, layouts, entries)
    arrays = ArrayTypes(interface)
    declarations, definitions = _types(arrays, layouts)
    calls = []
    for pair, owned, described in zip(pairs, exports.owned, exports.comments, strict=True):
        public = PublicCall(arrays, *pair, owned).public()
        calls += [comment(*described), f"{public.head};", ""]
        definitions += public.definition()
    freeing = [entry for entry in freeing if entry.params[0].type in interface.types]
    if freeing:
        declarations.append(FREEING)
    for public in map(interface.free, freeing):
        declarations.append(f"{public.head};")
        definitions += public.definition()

    translation = Translation(scope)
    texts = [*_fault_contents(interface), *_fault_texts(interface, exports)]
    definitions += [line for _, public in texts for line in public.definition()]
    overhead = FIXED_BYTES + WORD_BYTES * len(unit.cell_sizes) + FIXED_FOR_ARRAYS * has_arrays
    overhead += FIXED_FOR_FILES * has_files
    header = fixed_header.substitute(
        spelled | array_parts,
        title=comment(f"Compiled from {span.source.name} by lfpl {__version__}."),
        overhead=overhead,
        long_failures="".join(f",\n    LFPL_{prefix}_{each}" for each in failures),
        short_failures="".join(f",\n    {prefix.upper()}_{each}" for each in failures),
        scratch=_scratch(scope, prefix),
        fault_texts="".join(f"\n{comment(said)}\n{public.head};\n" for said, public in texts),
        cell_bytes=_cell_bytes(scope, layouts),
        stack_margin=translation.stack_margin(),
        types="\n".join([*declarations, ""]),
        functions="\n".join(calls),
    )
    positions = [f"{{{site.span.line}, {site.span.column}}}" for site in scope.places]
    outside = [
        f'#include "{name}.h"',
        "",
        f"#define SIZE_CLASSES {len(unit.cell_sizes)}",
        f"#define OVERHEAD_SIZE {overhead}",
        f"#define LOWEST_CELL {max(1, *(each.unboxed for each in unit.layouts.made.values()))}",
        f"#define LONGEST_ARRAY {limits.ARRAY_LENGTH}",
        f"#define MESSAGE_SIZE {MESSAGE_BYTES}",
        "",
        common,
        "static const Position *position_of(int32_t place) {",
        "    static const Position positions[] = {",
        *wrapped(positions or ["{0, 0}"], " " * 8),
        "    };",
        "    return &positions[place];",
        "}",
        "",
        *definitions,
    ]
    return Library(translation.text(outside), header, _clash(prefix))


def _failures(unit: ir.Unit, needs: set[Need]) -> tuple[str, ...]:
    """A caller's `switch` over the statuses of a program that has none of these stays complete."""
    if needs or any(each.code == faults.UNMET for each in _fails(unit)):
        return FAILURES + ("OUTPUT",) * (Need.FILES in needs)
    return FAILURES[:2] * any(_fails(unit))


def _fails(unit: ir.Unit) -> Iterator[ir.Fail]:
    exits = (block.exit for routine in unit.routines for block in graph.blocks(routine))
    return (exit for exit in exits if isinstance(exit, ir.Fail))


def _scratch(scope: TranslationUnit, prefix: str) -> str:
    stashes = [i for each in scope.instructions.values() for i in each if isinstance(i, ir.Stash)]
    if not stashes:
        return ""
    level = WORD_BYTES * max(len(stash.args) - 1 for stash in stashes)
    return SCRATCH.format(prefix=prefix, level=level)


def _fault_contents(interface: Interface) -> Iterator[tuple[str, Public]]:
    """The functions that give what the last fault shows, each with its comment."""
    context, state = f"const {interface.context}", "const State *run = state_of(context);"
    if any(f.code == faults.ABORT and f.args[1] != 0 for f in _fails(interface.scope.unit)):
        said = 'The text of the `abort` at which the last call failed, in UTF-8, or "".'
        text = 'return run->fault == LFPL_ABORT && run->message ? run->message : "";'
        yield (
            said,
            Public(f"const char *{interface.name('fault_message')}({context})", [state, text]),
        )
    if Need.ARRAYS in interface.scope.needs:
        counts = " : ".join(
            f"run->fault == {FAULTS[code]} ? {detail.count('{}')}"
            for code, detail in faults.DETAILS.items()
        )
        body = [
            state,
            f"int count = {counts} : 0;",
            "return position >= 0 && position < count ? run->details[position] : 0;",
        ]
        said = "A number of the last fault, or 0: an index at 0 and the length at 1, for example."
        yield (
            said,
            Public(f"int64_t {interface.name('fault_number')}({context}, int position)", body),
        )


def _fault_texts(interface: Interface, exports: Exports) -> Iterator[tuple[str, Public]]:
    """Each with its comment. There is none that would say the same of every fault."""
    sites, own = interface.scope.places, exports.written[0].span.source
    columns = {}
    if any(site.span.source is not own for site in sites):
        said = 'The file in which the last call failed, or "".'
        columns["fault_file", said] = [site.span.source.name for site in sites]
    if any(is_std(site.span.source) for site in sites):
        said = 'For a fault in `std`, each FILE:LINE:COLUMN that may have led to it. Otherwise "".'
        columns["fault_calls", said] = [
            ", ".join(str(n.span) for n in fault.notes if not is_std(n.span.source))
            * is_std(fault.span.source)
            for fault in foresee(sites, exports.written)
        ]
    for (name, said), texts in columns.items():
        body = [
            "static const char *const texts[] = {",
            *wrapped(map(string, texts)),
            "};",
            "const State *run = state_of(context);",
            'return run->fault && run->place != OUTSIDE ? texts[run->place] : "";',
        ]
        yield said, Public(f"const char *{interface.name(name)}(const {interface.context})", body)


def _clash(prefix: str) -> str | None:
    """The header can notice a macro that comes before it, but not one that comes after."""
    if (short := f"{prefix.upper()}_OK") not in NONZERO_IN_POSIX:
        return None
    return (
        f"<unistd.h> gives `{short}` another meaning: choose a longer name, "
        f"or define `LFPL_LONG_NAMES` and write `LFPL_{prefix}_OK`"
    )


def _types(arrays: ArrayTypes, layouts: list[Layout]) -> tuple[list[str], list[str]]:
    """The header's lines and the C file's."""
    interface = arrays.interface
    layouts = [layout for layout in layouts if not layout.type.scalar]
    declarations = [f"{interface.typedef(each)} {comment(str(each.type))}" for each in layouts]
    declarations += arrays.typedefs()
    definitions = list(arrays.assertions())
    # Every `<>` that can come from outside is of one size class.
    places = [entry.word_classes for entry in interface.scope.unit.entries]
    places += [alternative.word_classes for each in layouts for alternative in each.alternatives]
    places += [each.elements.word_classes for each in layouts if each.elements]
    diamond_classes = [size_class for classes in places for size_class in classes.values()]
    for layout in layouts:
        publics = list((arrays if layout.elements else interface).operations(layout))
        if layout.type is CELL and diamond_classes:
            publics.append(interface.new(diamond_classes[0]))
        declarations += ["", *(f"{public.head};" for public in publics)]
        definitions += [line for public in publics for line in public.definition()]
    return [*declarations, ""], definitions


def _cell_bytes(scope: TranslationUnit, layouts: list[Layout]) -> int:
    """What to allow for each cell. A free cell serves only its own class, so each class that is
    ever freed may come to hold as many cells as are ever in use. An element may have
    a block to itself."""
    freed = scope.size_classes(ir.Dispose)
    sizes = scope.unit.cell_sizes
    kept = max((size for number, size in enumerate(sizes) if number not in freed), default=0)
    every = (instr for instrs in scope.instructions.values() for instr in instrs)
    strides = [instr.stride for instr in every if isinstance(instr, ir.NewBlock)]
    strides += [layout.elements.stride for layout in layouts if layout.elements]
    block = max((BLOCK_GRAIN + stride + -stride % BLOCK_GRAIN for stride in strides), default=0)
    return WORD_BYTES * (kept + sum(sizes[number] for number in freed)) + block
