"""A very long block as a table and a loop, since C compilers take quadratic time over one.

    NEW(a, 0, 16, 7);             static const Word steps[] = {0, 0, 7,  0, 1, 8, ...};
    NEW(b, 0, 16, 8);             for (step = steps; ...) switch (*step) {
    ...                           case 0: NEW(words[step[1]], 0, 16, step[2]); step += 3; break;

Instructions that differ only in their operands share a case. Their variables lie in one array.
"""

from collections.abc import Callable, Iterable

from lfpl.ir import nodes as ir
from lfpl.native.c_types import WORD, converted
from lfpl.native.scope import TranslationUnit
from lfpl.native.statements import Statements
from lfpl.native.text import Names, number, wrapped

# In instructions.
LONGEST_BLOCK = 400


def is_long(block: ir.Block) -> bool:
    return len(block.instrs) > LONGEST_BLOCK


def tabled_variables(blocks: Iterable[ir.Block]) -> dict[ir.Var, int]:
    """The place in the array `words` of each variable that a long block touches."""
    instrs = (instr for block in blocks if is_long(block) for instr in block.instrs)
    atoms = dict.fromkeys(atom for instr in instrs for atom in (*instr.dests, *instr.args))
    return {var: index for index, var in enumerate(a for a in atoms if isinstance(a, ir.Var))}


class StatementTable(Statements):
    """Spells each operand as the next number of the current row."""

    def __init__(
        self,
        scope: TranslationUnit,
        names: Names,
        variables: dict[ir.Var | ir.Slot, str],
        indices: dict[ir.Var, int],
    ) -> None:
        super().__init__(scope, names, variables, indices)
        self.indices = indices
        self.row: list[int] = []

    def constant(self, word: int, type: str = WORD) -> str:
        self.row.append(word)
        return converted(f"step[{len(self.row)}]", WORD, type)

    def atom(self, atom: ir.Atom | ir.Slot) -> str:
        if isinstance(atom, ir.Var):
            return f"words[{self.constant(self.indices[atom])}]"
        return super().atom(atom)

    def loop(self, block: ir.Block, recurs: Callable[[ir.Instr], bool]) -> list[str]:
        cases: dict[str, int] = {}
        steps: list[int] = []
        for instr in block.instrs:
            self.row = []
            code = " ".join(self.of(instr, recurs(instr)))
            steps.append(cases.setdefault(f"{code} step += {1 + len(self.row)};", len(cases)))
            steps += self.row
        name = self.names.numbered("steps")
        return [
            f"static const Word {name}[] = {{",
            *wrapped(map(number, steps)),
            "};",
            f"for (const Word *step = {name}; step < {name} + {len(steps)};)",
            "    switch (*step) {",
            *(f"    case {case}: {code} break;" for code, case in cases.items()),
            "    }",
        ]
