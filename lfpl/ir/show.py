"""The IR as text, for `lfpl dump ir` and for tests."""

from collections import Counter
from collections.abc import Sequence
from typing import assert_never

from lfpl.core.builtins import N
from lfpl.core.files import REQUESTS
from lfpl.core.primitives import Comparison
from lfpl.core.types import Type
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.layout import LENT, WORD_BYTES, Lane
from lfpl.ir.words import value_of

SHOWN_BYTES = 40


def show_unit(unit: ir.Unit) -> str:
    members: list[list[str]] = [[] for _ in unit.cell_sizes]
    for layout in unit.layouts.made.values():
        for alternative in layout.alternatives:
            if alternative.constructor.in_cell:
                members[alternative.size_class].append(
                    f"{alternative.constructor.name} of {layout.type}"
                )
    classes = "\n".join(
        f"class {number}: {words * WORD_BYTES} bytes, for {', '.join(names) or '<>'}"
        for number, (words, names) in enumerate(zip(unit.cell_sizes, members, strict=True))
    )
    return "\n\n".join(filter(None, [classes, *map(show_routine, unit.routines)])) + "\n"


def show_routine(routine: ir.Routine) -> str:
    return _RoutinePrinter(routine).text()


def _at(type: Type) -> str:
    return "" if type is N else f" at {type}"


def _lane(lane: Lane, args: list[str]) -> str:
    offset = f" + {lane.offset}" * bool(lane.offset)
    return f"{lane.scalar.name}[{args[0]} + {args[1]} * {lane.stride}{offset}]"


class _RoutinePrinter:
    def __init__(self, routine: ir.Routine) -> None:
        self.routine = routine
        self.labels = {block: f"b{n}" for n, block in enumerate(graph.blocks(routine))}
        self.names: dict[ir.Var | ir.Slot, str] = {}
        self.taken: Counter[str] = Counter()

    def name(self, atom: ir.Atom | ir.Slot) -> str:
        if isinstance(atom, int):
            return str(atom)
        if atom not in self.names:
            stem = "%slot" if isinstance(atom, ir.Slot) else atom.name * atom.name.isidentifier()
            count = self.taken[stem]
            self.taken[stem] += 1
            self.names[atom] = f"%{count}" if not stem else f"{stem}.{count}" if count else stem
        return self.names[atom]

    def listed(self, atoms: Sequence[ir.Atom]) -> str:
        return ", ".join(map(self.name, atoms))

    def text(self) -> str:
        lines = []
        for block, label in self.labels.items():
            params = self.listed(block.params)
            if block is self.routine.entry:
                lines.append(f"{self.routine.name}({params}):")
            else:
                lines.append(f"  {label}({params}):" if params else f"  {label}:")
            for instr in block.instrs:
                assigned = f"{self.listed(instr.dests)} = " if instr.dests else ""
                lines.append(f"    {assigned}{self.instr(instr)}")
            lines.append(f"    {self.exit(block.exit)}".rstrip())
        return "\n".join(lines)

    def typed(self, atoms: Sequence[ir.Atom], types: Sequence[Type]) -> list[str]:
        return [
            str(value_of(atom, type.scalar))
            if isinstance(atom, int) and type.scalar
            else self.name(atom)
            for atom, type in zip(atoms, types, strict=True)
        ]

    def arithmetic(self, instr: ir.Arithmetic) -> str:
        row = instr.primitive
        args = self.typed(instr.args, row.params)
        converts = row.code in ("CONVERT", "TRUNCATE")
        text = f"{args[0]} {row.name} {row.result}" if converts else row.applied_to(args)
        return text + _at(row.params[0]) + ", safe" * instr.safe

    def test(self, test: Comparison, atoms: Sequence[ir.Atom]) -> str:
        return f" {test.name} ".join(self.typed(atoms, test.params)) + _at(test.params[0])

    def instr(self, instr: ir.Instr) -> str:
        args = list(map(self.name, instr.args))
        match instr:
            case ir.Arithmetic():
                return self.arithmetic(instr)
            case ir.Compare():
                return self.test(instr.test, instr.args)
            case ir.Check():
                return f"check {'..'.join(args[:-1])} in {args[-1]}"
            case ir.ReadLane():
                return _lane(instr.lane, args)
            case ir.WriteLane():
                return f"{_lane(instr.lane, args)} = {args[2]}"
            case ir.Request():
                return f"{REQUESTS[instr.request]} {args[0]}, {args[2]} bytes at {args[1]}"
            case ir.MoveBytes():
                return f"move {args[2]} bytes from {args[1]} to {args[0]}"
            case ir.NewBlock():
                return f"new block of {args[0]} * {instr.stride} bytes"
            case ir.FreeBlock():
                return f"free block {args[0]}"
            case ir.Room():
                return f"room of {', '.join(args)}"
            case ir.BlobAddress():
                content = instr.blob.content
                return f"&{content[:SHOWN_BYTES]!r}" + "..." * (len(content) > SHOWN_BYTES)
            case ir.Load():
                return f"{args[0]}[{instr.offset}]"
            case ir.CellOf():
                return f"cell of {args[0]}"
            case ir.Mark():
                return f"lend {args[0]}" + f" if {args[1]} is lent" * (instr.args[1] != LENT)
            case ir.Unmark():
                return f"unmark {args[0]}"
            case ir.Build():
                stores = [f" [{o}]={v}" for o, v in zip(instr.offsets, args[1:], strict=True)]
                return f"build {instr.alternative.constructor.name} {args[0]}{''.join(stores)}"
            case ir.New():
                return f"new in class {instr.size_class}"
            case ir.Dispose():
                return f"dispose {args[0]} in class {instr.size_class}"
            case ir.Invoke():
                return f"call {instr.routine.name}({', '.join(args)})"
            case ir.Hole():
                return f"&{args[0]}[{instr.offset}]"
            case ir.SlotHole():
                return f"&{self.name(instr.slot)}"
            case ir.SetSlot():
                return f"{self.name(instr.slot)} = {args[0]}"
            case ir.GetSlot():
                return self.name(instr.slot)
            case ir.Stash():
                return f"stash {', '.join(args[1:])} at {args[0]}"
            case ir.Stashed():
                return f"stashed at {args[0]}{instr.offset:+}"
            case ir.Fill():
                return f"*{args[0]} = {args[1]}"
            case _:
                assert_never(instr)

    def exit(self, exit: ir.Exit) -> str:
        args = self.listed(exit.args)
        targets = [self.labels[target] for target in exit.targets]
        match exit:
            case ir.Jump():
                return f"goto {targets[0]}({args})" if args else f"goto {targets[0]}"
            case ir.Branch():
                return f"if {self.test(exit.test, exit.args)} goto {targets[0]} else {targets[1]}"
            case ir.Switch():
                cases = [f"{n}: {target}" for n, target in enumerate(targets[:-1], exit.low)]
                subject = f"tag of {args}" if exit.on_tag else args
                return f"switch {subject} goto {', '.join(cases)} else {targets[-1]}"
            case ir.Fail():
                return f"fail {exit.code} {args}"
            case ir.Return():
                return f"return {args}"
            case _:
                assert_never(exit)
