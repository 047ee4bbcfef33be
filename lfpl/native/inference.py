"""Takes a unit, and gives the C types of its variables that need not be Words.

An instruction says what it makes. A parameter, or a call's result, has the type that all its
sources agree on. So floats stay in their own registers, and narrow loops can be vectorised.
"""

from collections.abc import Iterable, Iterator

from lfpl.core.types import has_head
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.layout import Field
from lfpl.native.arithmetic import result_type
from lfpl.native.c_types import WORD, c_type, has_room


def infer_types(unit: ir.Unit) -> dict[ir.Atom | ir.Slot, str]:
    return _TypeFlow(unit).solve()


class _TypeFlow:
    def __init__(self, unit: ir.Unit) -> None:
        self.unit = unit
        self.types: dict[ir.Var, str] = {}
        self.flows: dict[ir.Var, list[ir.Var]] = {}
        self.constants: dict[ir.Var, set[int]] = {}
        self.results = {r: [ir.Var() for _ in range(r.results)] for r in unit.routines}
        for entry in unit.entries:
            self.types |= dict.fromkeys(params := entry.routine.entry.params, WORD)
            for position, type in self.scalars_in(entry.params, entry.routine):
                self.types[params[position]] = type
        for routine in unit.routines:
            for block in graph.blocks(routine):
                for instr in block.instrs:
                    self.read(instr, routine)
                if isinstance(block.exit, ir.Jump):
                    self.connect(block.exit.args, block.targets[0].params)
                elif isinstance(block.exit, ir.Return):
                    self.connect(block.exit.args, self.results[routine])

    def scalars_in(self, fields: list[Field], routine: ir.Routine) -> Iterator[tuple[int, str]]:
        """The words that hold a scalar whatever the values are."""
        pending = [(part.type, part.offset) for part in fields]
        for type, offset in pending:
            if type.scalar:
                yield offset, c_type(type.scalar)
            elif not has_head(type):
                held = self.unit.layouts.of(type, routine.function.span).held
                pending += [(part.type, offset + part.offset) for part in held]

    def read(self, instr: ir.Instr, routine: ir.Routine) -> None:
        type = WORD
        if isinstance(instr, ir.Invoke):
            self.connect(instr.args, instr.routine.entry.params)
            self.connect(self.results[instr.routine], instr.dests)
            return
        if isinstance(instr, ir.Arithmetic):
            type = result_type(instr.primitive)
        elif isinstance(instr, ir.ReadLane):
            type = c_type(instr.lane.scalar)
        elif isinstance(instr, ir.Load) and not instr.alternative.packing:
            fields = instr.alternative.fields
            holding = [part for part in fields if 0 <= instr.offset - part.offset < part.width]
            type = dict(self.scalars_in(holding, routine)).get(instr.offset, WORD)
        self.types |= dict.fromkeys(instr.dests, type)

    def connect(self, sources: Iterable[ir.Atom], targets: list[ir.Var]) -> None:
        for source, target in zip(sources, targets, strict=True):
            if isinstance(source, int):
                self.constants.setdefault(target, set()).add(source)
            else:
                self.flows.setdefault(source, []).append(target)

    def solve(self) -> dict[ir.Atom | ir.Slot, str]:
        self.spread(list(self.types))
        self.spread_constants()
        misfits = [
            var
            for var, type in self.types.items()
            if not all(has_room(type, word) for word in self.constants.get(var, ()))
        ]
        self.types |= dict.fromkeys(misfits, WORD)
        self.spread(misfits)
        return {var: type for var, type in self.types.items() if type != WORD}

    def spread(self, pending: list[ir.Var]) -> None:
        """A variable changes at most twice: to a type, and then to Word."""
        for source in pending:
            for target in self.flows.get(source, ()):
                old = self.types.get(target)
                if old not in (WORD, self.types[source]):
                    self.types[target] = WORD if old else self.types[source]
                    pending.append(target)

    def spread_constants(self) -> None:
        """Through the variables that only constants reach. The extreme ones stand for the rest."""
        found = [(word, var) for var, words in self.constants.items() for word in words]
        found = [(word, var) for word, var in found if var not in self.types]
        for descending in (False, True):
            seen = set()
            for word, start in sorted(found, key=lambda each: each[0], reverse=descending):
                pending = [start]
                for var in pending:
                    self.constants.setdefault(var, set()).add(word)
                    if var not in seen and var not in self.types:
                        seen.add(var)
                        pending += self.flows.get(var, ())
