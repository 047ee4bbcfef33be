"""IR to the VM's operations, still on variables.

    h = l[0];  t = l[1]                 LOAD2   h, t, l, 0
    y = h - 1                           ADDI    y, h, -1
    x = build cons l [0]=y              STORE   l, y, 0
    return x                            return l

A cell's versions become one variable again, and a slot is a variable with a register to itself.
"""

from lfpl.core.builtins import MIRRORED, SMALLEST
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.layout import WORD_BYTES
from lfpl.ir.nodes import Atom, Block, Var
from lfpl.record import record

ARITHMETIC = {"+": "ADD", "-": "SUB", "*": "MUL", "/": "DIV", "%": "MOD"}
COMPARISONS = {"==": "EQ", "!=": "NE", "<": "LT", "<=": "LE"}
# Addresses are positive, so `small` needs no unsigned test.
JUMPS = {"==": "JEQ", "!=": "JNE", "<": "JLT", ">=": "JGE", "small": "JLT"}
NARROW = range(-(1 << 31), (1 << 31) - 1)


@record
class Op(ir.Instr):
    """An instruction whose operands are `dests`, then `args`, then `constants`."""

    name: str
    constants: tuple[int, ...] = ()
    site: ir.FaultSite | None = None


@record
class Test(ir.Exit):
    """A conditional jump to the first target, with `args` and then `constants`."""

    name: str
    constants: tuple[int, ...] = ()


@record
class TailCall(ir.Exit):
    """Calls `routine` in place of this one."""

    routine: ir.Routine


@record
class Selected:
    """Blocks in reverse postorder, whose instructions are each an `Op` or a call."""

    order: list[Block]
    slots: list[Var]


def select(routine: ir.Routine) -> Selected:
    order = graph.blocks(routine)
    copies = {block: Block(block.params) for block in order}
    selector = _Selector()
    for block, copy in copies.items():
        selector.ops = copy.instrs
        for instr in block.instrs:
            selector.instr(instr, selector.atoms(instr))
        copy.exit = selector.exit(block.exit, [copies[target] for target in block.exit.targets])
    return Selected(list(copies.values()), list(selector.slots.values()))


class _Selector:
    def __init__(self) -> None:
        self.ops: list[ir.Instr] = []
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
                self.arithmetic(instr, args[0], args[1])
            case ir.Load():
                self.load(dests, args, instr.offset * WORD_BYTES - instr.alternative.tag)
            case ir.Invoke():
                self.ops.append(ir.Invoke(dests, args, instr.routine, instr.site))
            case ir.Compare(operator=">" | ">="):
                self.emit(COMPARISONS[MIRRORED[instr.operator]], dests, args[::-1])
            case ir.Compare():
                self.emit(COMPARISONS[instr.operator], dests, args)
            case ir.CellOf():
                self.offset(dests, args[0], -instr.alternative.tag)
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
            case ir.GetSlot():
                self.same[dests[0]] = self.slot(instr.slot)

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

    def arithmetic(self, instr: ir.Arithmetic, left: Atom, right: Atom) -> None:
        operator, dests, site = instr.operator, instr.dests, instr.site
        if isinstance(left, int) and operator in "+*":
            left, right = right, left
        name = ARITHMETIC[operator]
        match operator, left, right:
            case "+" | "*", _, int(constant):
                self.emit(f"{name}I", dests, [left], constant, site=site)
            case "-", _, int(constant) if constant != SMALLEST:
                self.emit("ADDI", dests, [left], -constant, site=site)
            case "-", int(constant), _:
                self.emit("RSUBI", dests, [right], constant, site=site)
            case "/", _, int(divisor) if divisor > 0 and divisor.bit_count() == 1:
                self.emit("DIVP", dests, [left], divisor.bit_length() - 1)
            case "%", _, int(divisor) if divisor > 0 and divisor.bit_count() == 1:
                self.emit("MODP", dests, [left], divisor - 1)
            case "/" | "%", _, int(divisor) if divisor not in (0, -1):
                self.emit(f"{name}I", dests, [left], divisor)
            case _:
                self.emit(name, dests, [left, right], site=site)

    def exit(self, exit: ir.Exit, targets: list[Block]) -> ir.Exit:
        args = self.atoms(exit)
        match exit, self.ops[-1:]:
            case ir.Branch(operator=operator), _:
                return self.test(operator, args[0], args[1], targets)
            case ir.Switch(low=low, on_tag=on_tag), _:
                return ir.Switch([self.variable(args[0])], targets, low, on_tag)
            case ir.Return(), [ir.Invoke() as call] if args == call.dests:
                self.ops.pop()
                return TailCall(call.args, [], call.routine)
        return type(exit)(args, targets)

    def test(self, operator: str, left: Atom, right: Atom, targets: list[Block]) -> Test:
        if isinstance(left, int) and isinstance(right, Var):
            operator, left, right = MIRRORED[operator], right, left
        left = self.variable(left)
        if isinstance(right, int) and right in NARROW:
            match operator:
                case "tag":
                    return Test([left], targets, "JTAG", (right,))
                case "==" | "!=" if right == 0:
                    return Test([left], targets, "JZ" if operator == "==" else "JNZ")
                case "<=" | ">":
                    operator, right = "<" if operator == "<=" else ">=", right + 1
            return Test([left], targets, f"{JUMPS[operator]}I", (right,))
        right = self.variable(right)
        if operator in (">", "<="):
            operator, left, right = MIRRORED[operator], right, left
        return Test([left, right], targets, JUMPS[operator])
