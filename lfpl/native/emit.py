"""Takes a unit of the IR, and gives one self-contained file of C11."""

from collections.abc import Iterable

from lfpl.ir import nodes as ir
from lfpl.native.functions import CFunction
from lfpl.native.needs import Need
from lfpl.native.scope import TranslationUnit
from lfpl.native.statements import receive, result_type
from lfpl.native.text import comment
from lfpl.version import __version__

# Sanitizers put a red zone round each variable, and inlining merges frames. It is address space
# that this costs, not memory.
MARGIN_FACTOR = 16


def frame_words(entry: ir.Entry) -> int:
    return max(1, len(entry.routine.entry.params), entry.routine.results)


class Translation:
    """A unit's functions in C. What calls them from outside is up to each product."""

    def __init__(self, scope: TranslationUnit) -> None:
        self.scope = scope
        self.functions = {routine: CFunction(scope, routine) for routine in scope.unit.routines}

    def stack_margin(self) -> int:
        """The bytes of stack that frames can take past the last check."""
        below: dict[ir.Routine, int] = {}
        for group in self.scope.groups:
            callees = (callee for routine in group for callee in self.scope.callees[routine])
            deepest = max((below.get(callee, 0) for callee in callees), default=0)
            # A check may read the stack pointer before its own frame is made.
            own = 2 * max(self.functions[routine].frame_bytes for routine in group)
            below.update(dict.fromkeys(group, own + deepest))
        return max(below.values(), default=0)

    def entry(self, entry: ir.Entry) -> tuple[str, list[str]]:
        """The name and the definition of an `Entry`, as runtime/state.h has it."""
        routine = entry.routine
        callee = self.scope.functions[routine]
        name = self.scope.names.fresh(f"enter_{callee}")
        args = [f"frame[{index}]" for index in range(len(routine.entry.params))]
        dests = [f"frame[{index}]" for index in range(routine.results)]
        call = receive(self.scope.call(routine, args), dests)
        return name, [f"void {name}(State *run, Word *frame) {{", f"    {call}", "}", ""]

    def text(self, outside: Iterable[str]) -> str:
        """`outside` calls the functions. The caller of a library makes cells too."""
        scope, routines = self.scope, self.scope.unit.routines
        managed = scope.size_classes(ir.New) | scope.size_classes(ir.Dispose)
        classes = managed if scope.hosted else scope.unit.cell_sizes
        one_list = len(classes) <= 1 and Need.ARRAYS not in scope.needs
        widths = sorted({routine.results for routine in routines} - {0, 1})
        lines = [
            comment(f"Compiled from LFPL by lfpl {__version__}."),
            scope.prelude,
            "/* ---- The program ---- */",
            "",
            f"#define ONE_FREE_LIST {int(one_list)}",
            "",
            *scope.struct_definitions(),
            *scope.blob_definitions(),
            *(f"typedef struct {{ Word word[{n}]; }} {result_type(n)};" for n in widths),
            *(f"{function.head};" for function in self.functions.values()),
            "",
            *outside,
        ]
        # These come last, as `#line` holds until the end of the file.
        for function in self.functions.values():
            lines += function.lines()
        return "\n".join(lines + ["END_OF_FLOATS", ""] * (Need.FLOATS in scope.needs))


def show_c(unit: ir.Unit) -> str:
    translation = Translation(TranslationUnit(unit))
    return translation.text([line for e in unit.entries for line in translation.entry(e)[1]])
