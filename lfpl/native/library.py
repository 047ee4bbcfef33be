"""Takes checked functions, and gives a freestanding library of them: a C file and its header."""

import re
from collections.abc import Iterator
from string import Template

from lfpl.core.builtins import CELL
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.compile import compile_all
from lfpl.ir.layout import WORD_BYTES, Layout
from lfpl.modules.files import is_std
from lfpl.native.emit import Translation
from lfpl.native.exports import Exports
from lfpl.native.interface import Interface, Public
from lfpl.native.places import foresee
from lfpl.native.scope import TranslationUnit
from lfpl.native.text import Names, comment, identifier, runtime_file, string, wrapped
from lfpl.record import record
from lfpl.version import __version__

# Alignment, the context and the state, but for the free lists. The C file asserts that it's enough.
FIXED_BYTES = 96
NONZERO_IN_POSIX = ("R_OK", "W_OK", "X_OK")
SCRATCH = """
 *
 * To compare values that fork, such as trees, a call also borrows memory that no cell has taken
 * yet: up to {level} bytes for each level of their depth. Add that, or the call may fail with
 * LFPL_{prefix}_HEAP_LIMIT."""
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
    span = exports.entries[0].span
    prefix = identifier(name)
    prefix = prefix if prefix[:1].isalpha() and prefix.upper() != "LFPL" else f"lib{prefix}"
    fixed_header = Template(runtime_file("header.h.in"))
    common = runtime_file("library.h")
    common = re.sub(r"LIBRARY\((\w+)\)", rf"{prefix}_\1", common)
    named = fixed_header.safe_substitute(prefix=prefix, PREFIX=prefix.upper())

    # A caller's `switch` over the statuses of a program that has neither stays complete.
    exits = (block.exit for routine in unit.routines for block in graph.blocks(routine))
    failures = ["ABORT", "ASSERTION"] * any(isinstance(exit, ir.Fail) for exit in exits)
    named += "".join(f" LFPL_{prefix}_{each} {prefix.upper()}_{each}" for each in failures)

    scope = TranslationUnit(unit, re.findall(r"\w+", common + named), hosted=False)
    types = [part.type for entry in entries for part in (*entry.params, entry.result)]
    layouts = unit.layouts.reachable(types, span)
    interface = Interface(scope, prefix, layouts, entries)
    declarations, definitions = _types(interface, layouts)
    calls = []
    for entry, described in zip(entries, exports.comments, strict=True):
        names = Names(scope.names)
        params = [names.variable(param.name) for param in entry.routine.function.params]
        public = interface.call(entry, params)
        calls += [comment(*described), f"{public.head};", ""]
        definitions += public.definition()
    if freeing:
        declarations.append(FREEING)
    for public in map(interface.free, freeing):
        declarations.append(f"{public.head};")
        definitions += public.definition()

    translation = Translation(scope)
    texts = list(_fault_texts(interface, exports))
    definitions += [line for _, public in texts for line in public.definition()]
    overhead = FIXED_BYTES + WORD_BYTES * len(unit.cell_sizes)
    header = fixed_header.substitute(
        title=comment(f"Compiled from {span.source.name} by lfpl {__version__}."),
        prefix=prefix,
        PREFIX=prefix.upper(),
        overhead=overhead,
        long_failures="".join(f",\n    LFPL_{prefix}_{each}" for each in failures),
        short_failures="".join(f",\n    {prefix.upper()}_{each}" for each in failures),
        scratch=_scratch(scope, prefix),
        fault_texts="".join(f"\n{comment(said)}\n{public.head};\n" for said, public in texts),
        cell_bytes=_cell_bytes(scope),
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


def _scratch(scope: TranslationUnit, prefix: str) -> str:
    stashes = [i for each in scope.instructions.values() for i in each if isinstance(i, ir.Stash)]
    if not stashes:
        return ""
    level = WORD_BYTES * max(len(stash.args) - 1 for stash in stashes)
    return SCRATCH.format(prefix=prefix, level=level)


def _fault_texts(interface: Interface, exports: Exports) -> Iterator[tuple[str, Public]]:
    """Each with its comment. There is none that would say the same of every fault."""
    sites, own = interface.scope.places, exports.written[0].span.source
    columns = {}
    if any(site.text for site in sites):
        said = 'The text of the `abort` at which the last call failed, in UTF-8, or "".'
        columns["fault_message", said] = [site.text for site in sites]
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


def _types(interface: Interface, layouts: list[Layout]) -> tuple[list[str], list[str]]:
    """The header's lines and the C file's."""
    layouts = [layout for layout in layouts if not layout.type.scalar]
    declarations = [f"{interface.typedef(each)} {comment(str(each.type))}" for each in layouts]
    definitions = []
    # Every `<>` that can come from outside is of one size class.
    places = [entry.word_classes for entry in interface.scope.unit.entries]
    places += [alternative.word_classes for each in layouts for alternative in each.alternatives]
    diamond_classes = [size_class for classes in places for size_class in classes.values()]
    for layout in layouts:
        publics = list(interface.operations(layout))
        if layout.type is CELL and diamond_classes:
            publics.append(interface.new(diamond_classes[0]))
        declarations += ["", *(f"{public.head};" for public in publics)]
        definitions += [line for public in publics for line in public.definition()]
    return [*declarations, ""], definitions


def _cell_bytes(scope: TranslationUnit) -> int:
    """What to allow for each cell. A free cell serves only its own class, so each class that is
    ever freed may come to hold as many cells as are ever in use."""
    freed = scope.size_classes(ir.Dispose)
    sizes = scope.unit.cell_sizes
    kept = max((size for number, size in enumerate(sizes) if number not in freed), default=0)
    return WORD_BYTES * (kept + sum(sizes[number] for number in freed))
