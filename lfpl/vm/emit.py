"""A unit to bytecode: select, give registers, turn arguments into moves, and lay the blocks out."""

from collections import Counter
from collections.abc import Iterable
from typing import assert_never

from lfpl.diagnostics import faults
from lfpl.ir import nodes as ir
from lfpl.ir.layout import TAGS
from lfpl.ir.nodes import Atom
from lfpl.vm._core import FAULTS
from lfpl.vm.arrange import BlockCode, arrange
from lfpl.vm.bytecode import Compiled, ConstantData, Instruction
from lfpl.vm.hoist import hoist_constants
from lfpl.vm.operations import Ending, Goto, JumpTable, Op, OpBlock, Stop, TailCall, Test, Yielding
from lfpl.vm.registers import Registers
from lfpl.vm.select import select
from lfpl.vm.strips import with_strips


def emit(unit: ir.Unit, data: ConstantData) -> list[Compiled]:
    """The first entry's routine comes first. Their blobs are added to `data`."""
    compiled: dict[ir.Routine, Compiled] = {}
    address = 0
    for routine in unit.routines:
        selected = select(routine, data)
        hoist_constants(selected)
        emitter = _Emitter(Registers(selected))
        codes = {block: emitter.block(block) for block in selected.order}
        instructions = with_strips(arrange(codes, address), address)
        # One that never returns has not made room for its result.
        frame = max(emitter.frame, routine.results)
        compiled[routine] = Compiled(routine, address, instructions, frame)
        address += len(instructions)
    for code in compiled.values():
        for instruction in code.instructions:
            if instruction.callee:
                instruction.operands[-1] = compiled[instruction.callee].start
    return list(compiled.values())


class _Emitter:
    def __init__(self, registers: Registers) -> None:
        self.registers = registers
        self.frame = registers.outgoing
        self.code: list[Instruction] = []

    def add(self, name: str, *operands: int) -> None:
        self.code.append(Instruction(name, list(operands)))

    def places(self, variables: Iterable[Atom]) -> list[int]:
        return [self.registers.of[var] for var in variables]

    def block(self, block: OpBlock) -> BlockCode:
        self.code = []
        for op in block.ops:
            if op.callee:
                self.call(op)
            else:
                operands = [*self.places(op.dests), *self.places(op.args), *op.constants]
                self.code.append(Instruction(op.name, operands, op.site))
        return self.leave(block.ending)

    def call(self, call: Op) -> None:
        outgoing = self.registers.outgoing
        self.frame = max(self.frame, outgoing + max(len(call.args), len(call.dests), 1))
        self.pass_on(call.args, range(outgoing, outgoing + len(call.args)))
        results = self.places(call.dests)
        # A longer result stays in the callee's frame, where its first word is put back in place.
        operands = [results[0] if len(results) == 1 else outgoing, outgoing, 0]
        self.code.append(Instruction("CALL", operands, call.site, call.callee))
        if len(results) > 1:
            self.move_all({place: outgoing + index for index, place in enumerate(results)})

    def leave(self, ending: Ending) -> BlockCode:
        targets = ending.targets
        match ending:
            case Test():
                test = Instruction(ending.name, [*self.places(ending.args), *ending.constants])
                return BlockCode(self.code, targets, test)
            case Goto():
                self.pass_on(ending.args, self.places(targets[0].params))
            case JumpTable(on_tag=True):
                indices = [tag - ending.low for tag in range(TAGS)]
                targets = [targets[i if 0 <= i < len(targets) else -1] for i in indices]
                self.add("SWITCHTAG", *self.places(ending.args), TAGS)
            case JumpTable():
                self.add("SWITCH", *self.places(ending.args), ending.low, len(targets))
            case TailCall():
                self.pass_on(ending.args, range(len(ending.args)))
                self.code.append(Instruction("TAILCALL", [0], callee=ending.routine))
            case Stop(code=faults.ABORT):
                self.code.append(Instruction("ABORT", self.places(ending.args), ending.site))
            case Stop():
                shown = [*self.places(ending.args), 0, 0, 0][:3]
                self.code.append(Instruction("FAIL", [FAULTS[ending.code], *shown], ending.site))
            case Yielding(args=[int(constant)]):
                self.add("RETI", constant)
            case Yielding(args=[_]):
                self.add("RET", *self.places(ending.args))
            case Yielding():
                self.pass_on(ending.args, range(len(ending.args)))
                self.add("RET", 0)
            case _:
                assert_never(ending)
        return BlockCode(self.code, targets)

    def pass_on(self, args: list[Atom], places: Iterable[int]) -> None:
        wanted = dict(zip(places, args, strict=True))
        of = self.registers.of
        self.move_all({place: of[arg] for place, arg in wanted.items() if isinstance(arg, ir.Var)})
        for place, arg in wanted.items():
            if isinstance(arg, int):
                self.add("CONST", place, arg)

    def move_all(self, sources: dict[int, int]) -> None:
        """Move into each register from its source, as if all at once."""
        sources = {place: source for place, source in sources.items() if place != source}
        readers = Counter(sources.values())
        for place in list(sources):
            while place in sources and not readers[place]:
                source = sources.pop(place)
                self.add("MOVE", place, source)
                readers[source] -= 1
                place = source
        while sources:  # Only cycles are left.
            first, source = sources.popitem()
            self.add("MOVE", self.registers.scratch, first)
            place = first
            while source != first:
                self.add("MOVE", place, source)
                place, source = source, sources.pop(source)
            self.add("MOVE", place, self.registers.scratch)
