"""IR to the VM's operations, still on variables.

    h = l[0];  t = l[1]                 LOAD2   h, t, l, 0
    y = h - 1                           ADDI    y, h, -1
    x = build cons l [0]=y              STORE   l, y, 0
    return x                            return l

A cell's versions become one variable again, and a slot is a variable with a register to itself.
"""

from typing import assert_never

from lfpl.core.files import REQUESTS
from lfpl.diagnostics import faults
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.layout import LENT, WORD_BYTES
from lfpl.ir.nodes import Atom, Var
from lfpl.vm import numbers
from lfpl.vm.builder import Builder
from lfpl.vm.bytecode import ConstantData
from lfpl.vm.extremes import Extreme, as_extremes
from lfpl.vm.lanes import FARTHEST, Lanes, mere_indices
from lfpl.vm.operations import (
    Ending,
    Goto,
    JumpTable,
    Op,
    OpBlock,
    Selected,
    Stop,
    TailCall,
    Yielding,
)

CHECKS = {faults.INDEX: "CHECK", faults.VIEW: "CHECKVIEW"}


def select(routine: ir.Routine, data: ConstantData) -> Selected:
    order = graph.blocks(routine)
    selector = _Selector(order, data)
    reached = {selector.copies[routine.entry]}
    for block, copy in selector.copies.items():
        if copy in reached:
            selector.block(block, copy)
            reached.update(copy.targets)
    blocks = [copy for copy in selector.copies.values() if copy in reached]
    return Selected(blocks, list(selector.slots.values()))


class _Selector(Builder):
    def __init__(self, order: list[ir.Block], data: ConstantData) -> None:
        super().__init__()
        self.copies = {block: OpBlock(block.params) for block in order}
        self.data = data
        self.slots: dict[ir.Slot, Var] = {}
        self.lanes = Lanes(self)
        self.indices = mere_indices(order)

    def block(self, block: ir.Block, copy: OpBlock) -> None:
        self.ops = copy.ops
        self.lanes.addresses.clear()
        for instr in block.instrs:
            self.instr(instr, self.atoms(instr.args))
        copy.ending = self.exit(block.exit, [self.copies[target] for target in block.targets])

    def atoms(self, args: list[Atom]) -> list[Atom]:
        return [self.same.get(arg, arg) for arg in args]

    def slot(self, slot: ir.Slot) -> Var:
        return self.slots.setdefault(slot, Var())

    def instr(self, instr: ir.Instr, args: list[Atom]) -> None:
        dests = instr.dests
        match instr:
            case ir.Build():
                for offset, value in zip(instr.offsets, args[1:], strict=True):
                    self.store(args[0], offset * WORD_BYTES - instr.cell_tag, value)
                self.offset(dests, args[0], instr.alternative.tag - instr.cell_tag)
            case ir.New():
                self.emit("NEW", dests, [], instr.size_class, site=instr.site)
            case ir.Arithmetic():
                self.arithmetic(instr, args)
            case ir.Load():
                self.load(dests, args[0], instr.offset * WORD_BYTES - instr.alternative.tag)
            case ir.Invoke():
                self.ops.append(Op(dests, args, "CALL", (), instr.site, instr.routine))
            case ir.Compare():
                self.same[dests[0]] = numbers.compare(self, instr.test, args)
            case ir.CellOf():
                self.offset(dests, args[0], -instr.alternative.tag)
            case ir.Mark() if args[1] == LENT:
                self.emit("LEND", dests, args[:1])
            case ir.Mark():
                self.emit("INHERIT", dests, args)
            case ir.Unmark():
                self.emit("UNMARK", dests, args)
            case ir.Hole():
                self.hole(dests, args[0], instr.offset * WORD_BYTES - instr.alternative.tag)
            case ir.Dispose():
                self.emit("FREE", [], args, instr.size_class)
            case ir.Fill():
                self.store(args[0], 0, args[1])
            case ir.SlotHole():
                self.emit("SLOT", dests, [self.slot(instr.slot)])
            case ir.SetSlot() if isinstance(args[0], int):
                self.emit("CONST", [self.slot(instr.slot)], [], args[0])
            case ir.SetSlot():
                self.emit("MOVE", [self.slot(instr.slot)], args)
            case ir.Stash():
                for offset, word in enumerate(args[1:]):
                    self.emit("STASH", [], [args[0], word], offset, site=instr.site)
            case ir.Stashed():
                self.emit("STASHED", dests, args, instr.offset)
            case ir.GetSlot():
                self.same[dests[0]] = self.slot(instr.slot)
            case ir.Check():
                self.emit(CHECKS[instr.code], [], args, site=instr.site)
            case ir.ReadLane():
                self.lanes.read(dests, args[0], args[1], instr.lane)
            case ir.WriteLane():
                self.lanes.write(args[0], args[1], args[2], instr.lane)
            case ir.MoveBytes():
                if args[2] != 0:
                    self.emit("MOVEBYTES", [], args)
            case ir.Request():
                self.emit(REQUESTS[instr.request].upper(), dests, args, site=instr.site)
            case ir.NewBlock():
                self.emit("NEWBLOCK", dests, args, instr.stride, site=instr.site)
            case ir.FreeBlock():
                self.emit("FREEBLOCK", [], args)
            case ir.Room():
                self.emit("MAX", dests, [self.value("ROOM", args[:2], instr.stride), args[2]])
            case ir.BlobAddress():
                self.emit("DATA", dests, [], self.data.place_of(instr.blob))
            case _:
                assert_never(instr)

    def offset(self, dests: list[Var], base: Atom, distance: int) -> None:
        if distance:
            self.emit("OFFSET", dests, [base], distance)
        else:
            self.same[dests[0]] = base

    def hole(self, dests: list[Var], cell: Atom, distance: int) -> None:
        match self.ops[-1:]:
            case [Op(name="STORE", args=[old, stored], constants=[0])] if stored is cell:
                self.ops.pop()
                self.emit("LINK", dests, [old, cell], distance)
            case _:
                self.emit("OFFSET", dests, [cell], distance)

    def arithmetic(self, instr: ir.Arithmetic, args: list[Atom]) -> None:
        [dest] = instr.dests
        self.same[dest] = value = numbers.calculate(self, instr, args)
        match self.ops[-1:] if dest in self.indices and value not in args else []:
            case [Op(name="ADDI", args=[index], constants=[ahead], site=None)]:
                if abs(ahead) < FARTHEST:
                    self.ops.pop()
                    self.lanes.sums[value] = index, ahead

    def exit(self, exit: ir.Exit, targets: list[OpBlock]) -> Ending:
        args = self.atoms(exit.args)
        match exit:
            case ir.Jump():
                return Goto(args, targets)
            case ir.Branch():
                if found := as_extremes(exit):
                    return Goto(list(map(self.extreme, found[1])), [self.copies[found[0]]])
                return numbers.branch(self, exit.test, args, targets)
            case ir.Switch():
                return JumpTable([self.variable(args[0])], targets, exit.low, exit.on_tag)
            case ir.Fail():
                return Stop([self.variable(arg) for arg in args], [], exit.code, exit.site)
            case ir.Return():
                if self.ops and (callee := self.ops[-1].callee) and args == self.ops[-1].dests:
                    return TailCall(self.ops.pop().args, [], callee)
                return Yielding(args, [])
            case _:
                assert_never(exit)

    def extreme(self, passed: Atom | Extreme) -> Atom:
        if isinstance(passed, Extreme):
            return self.value(passed.name, self.atoms(passed.args))
        return self.same.get(passed, passed)
