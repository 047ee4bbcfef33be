"""IR to the VM's operations, still on variables.

    h = l[0];  t = l[1]                 LOAD2   h, t, l, 0
    y = h - 1                           ADDI    y, h, -1
    x = build cons l [0]=y              STORE   l, y, 0
    return x                            return l

A cell's versions become one variable again, and a slot is a variable with a register to itself.
"""

from typing import assert_never

from lfpl.core import primitives
from lfpl.core.primitives import (
    AT_LEAST,
    AT_MOST,
    EQUAL,
    GREATER,
    LESS,
    UNEQUAL,
    Comparison,
)
from lfpl.diagnostics import faults
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.layout import LENT, WORD_BYTES, WORD_VALUES
from lfpl.ir.nodes import Atom, Var
from lfpl.vm.operations import (
    Ending,
    Goto,
    JumpTable,
    Leave,
    Op,
    OpBlock,
    Selected,
    Stop,
    TailCall,
    Test,
)

COMPARISONS = {EQUAL: "EQ", UNEQUAL: "NE", LESS: "LT", AT_MOST: "LE"}
# Addresses are positive, so `small` needs no unsigned test.
JUMPS = {EQUAL: "JEQ", UNEQUAL: "JNE", LESS: "JLT", AT_LEAST: "JGE", ir.IS_SMALL: "JLT"}
NARROW = range(-(1 << 31), (1 << 31) - 1)


def select(routine: ir.Routine) -> Selected:
    order = graph.blocks(routine)
    copies = {block: OpBlock(block.params) for block in order}
    selector = _Selector()
    for block, copy in copies.items():
        selector.ops = copy.ops
        for instr in block.instrs:
            selector.instr(instr, selector.atoms(instr))
        copy.ending = selector.exit(block.exit, [copies[target] for target in block.targets])
    return Selected(list(copies.values()), list(selector.slots.values()))


class _Selector:
    def __init__(self) -> None:
        self.ops: list[Op] = []
        self.same: dict[Atom, Atom] = {}
        self.slots: dict[ir.Slot, Var] = {}

    def atoms(self, step: ir.Instr | ir.Exit) -> list[Atom]:
        return [self.same.get(arg, arg) for arg in step.args]

    def emit(
        self,
        name: str,
        dests: list[Var],
        args: list[Atom],
        *constants: int,
        site: ir.FaultSite | None = None,
    ) -> None:
        self.ops.append(Op(dests, list(map(self.variable, args)), name, constants, site))

    def variable(self, atom: Atom) -> Var:
        if isinstance(atom, Var):
            return atom
        self.emit("CONST", [var := Var()], [], atom)
        return var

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
                self.load(dests, args, instr.offset * WORD_BYTES - instr.alternative.tag)
            case ir.Invoke():
                self.ops.append(Op(dests, args, "CALL", (), instr.site, instr.routine))
            case ir.Compare() if instr.test not in COMPARISONS:
                self.emit(COMPARISONS[instr.test.mirrored], dests, args[::-1])
            case ir.Compare():
                self.emit(COMPARISONS[instr.test], dests, args)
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

    def store(self, base: Atom, distance: int, value: Atom) -> None:
        if isinstance(value, int):
            self.emit("STOREI", [], [base], distance, value)
        else:
            self.emit("STORE", [], [base, value], distance)

    def load(self, dests: list[Var], base: list[Atom], distance: int) -> None:
        match self.ops[-1:]:
            case [Op(name="LOAD", constants=[other]) as last] if (
                last.args == base and abs(distance - other) == WORD_BYTES
            ):
                self.ops.pop()
                both = last.dests + dests if other < distance else dests + last.dests
                self.emit("LOAD2", both, base, min(distance, other))
            case _:
                self.emit("LOAD", dests, base, distance)

    def arithmetic(self, instr: ir.Arithmetic, args: list[Atom]) -> None:
        """A few primitives have opcodes for a constant operand. Any has its own plain one."""
        primitive, dests, site = instr.primitive, instr.dests, instr.site
        if primitive in (primitives.ADD, primitives.MULTIPLY) and isinstance(args[0], int):
            args = args[::-1]
        match primitive, args:
            case primitives.ADD | primitives.MULTIPLY, [left, int(constant)]:
                self.emit(f"{primitive.code}I", dests, [left], constant, site=site)
            case primitives.SUBTRACT, [left, int(constant)] if -constant in WORD_VALUES:
                self.emit("ADDI", dests, [left], -constant, site=site)
            case primitives.SUBTRACT, [int(constant), right]:
                self.emit("RSUBI", dests, [right], constant, site=site)
            case primitives.DIVIDE, [left, int(divisor)] if _is_power_of_two(divisor):
                self.emit("DIVP", dests, [left], divisor.bit_length() - 1)
            case primitives.REMAINDER, [left, int(divisor)] if _is_power_of_two(divisor):
                self.emit("MODP", dests, [left], divisor - 1)
            case primitives.DIVIDE | primitives.REMAINDER, [left, int(by)] if by not in (0, -1):
                self.emit(f"{primitive.code}I", dests, [left], by)
            case _:
                self.emit(primitive.code, dests, args, site=site)

    def exit(self, exit: ir.Exit, targets: list[OpBlock]) -> Ending:
        args = self.atoms(exit)
        match exit:
            case ir.Jump():
                return Goto(args, targets)
            case ir.Branch():
                return self.test(exit.test, args[0], args[1], targets)
            case ir.Switch():
                return JumpTable([self.variable(args[0])], targets, exit.low, exit.on_tag)
            case ir.Fail():
                return Stop([], [], exit.code == faults.ASSERTION, exit.site)
            case ir.Return():
                if self.ops and (callee := self.ops[-1].callee) and args == self.ops[-1].dests:
                    return TailCall(self.ops.pop().args, [], callee)
                return Leave(args, [])
            case _:
                assert_never(exit)

    def test(self, test: Comparison, left: Atom, right: Atom, targets: list[OpBlock]) -> Test:
        if isinstance(left, int) and isinstance(right, Var):
            test, left, right = test.mirrored, right, left
        left = self.variable(left)
        if isinstance(right, int) and right in NARROW:
            if test is ir.HAS_TAG:
                return Test([left], targets, "JTAG", (right,))
            if test in (EQUAL, UNEQUAL) and right == 0:
                return Test([left], targets, "JZ" if test is EQUAL else "JNZ")
            if test in (AT_MOST, GREATER):
                test, right = LESS if test is AT_MOST else AT_LEAST, right + 1
            return Test([left], targets, f"{JUMPS[test]}I", (right,))
        right = self.variable(right)
        if test in (GREATER, AT_MOST):
            test, left, right = test.mirrored, right, left
        return Test([left, right], targets, JUMPS[test])


def _is_power_of_two(number: int) -> bool:
    return number > 0 and number.bit_count() == 1
