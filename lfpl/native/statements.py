"""Takes an instruction of the IR, and gives C statements in the terms of runtime/operations.h."""

from collections.abc import Container, Sequence
from typing import assert_never

from lfpl.core.primitives import Comparison
from lfpl.core.scalars import I64
from lfpl.diagnostics import faults
from lfpl.ir import nodes as ir
from lfpl.ir.effects import can_fail
from lfpl.ir.layout import WORD_BYTES
from lfpl.ir.words import compared
from lfpl.native import arithmetic
from lfpl.native.c_types import WORD, c_type, converted, literal
from lfpl.native.scope import TranslationUnit
from lfpl.native.text import Names

# As runtime/state.h names them.
FAULTS = {
    code: "LFPL_" + code.removeprefix("run/").replace("-", "_").upper() for code in faults.WORDING
} | {faults.UNMET: "LFPL_WRONG_ARGUMENT"}

_OnWords = (
    ir.Load | ir.CellOf | ir.Mark | ir.Unmark | ir.Build | ir.New | ir.Dispose | ir.Hole
    | ir.SlotHole | ir.Fill | ir.SetSlot | ir.GetSlot | ir.Stash | ir.Stashed | ir.Check
    | ir.MoveBytes | ir.NewBlock | ir.FreeBlock | ir.Room | ir.BlobAddress | ir.Request
)  # fmt: skip


def result_type(words: int) -> str:
    """Two words still come back in registers."""
    return {0: "void", 1: "Word"}.get(words, f"Words{words}")


def offset(value: str, by: int) -> str:
    return f"{value} {'-+'[by > 0]} {abs(by)}" if by else value


def receive(call: str, dests: list[str], types: Sequence[str] = ()) -> str:
    """A statement that puts a call's result in `dests`, whose `types` are Word by default."""
    words = [call] if len(dests) == 1 else [f"got.word[{index}]" for index in range(len(dests))]
    moves = " ".join(
        f"{dest} = {converted(word, WORD, type)};"
        for dest, word, type in zip(dests, words, types or [WORD] * len(dests), strict=True)
    )
    if len(dests) < 2:
        return moves or f"{call};"
    return f"{{ {result_type(len(dests))} got = {call}; {moves} }}"


class Statements:
    """Spells each variable by its name, and each constant as itself."""

    def __init__(
        self,
        scope: TranslationUnit,
        names: Names,
        variables: dict[ir.Var | ir.Slot, str],
        tabled: Container[ir.Var],
    ) -> None:
        self.scope = scope
        self.names = names
        self.variables = variables
        self.tabled = tabled

    def constant(self, word: int, type: str = WORD) -> str:
        return literal(word, type)

    def type_of(self, atom: ir.Atom | ir.Slot) -> str:
        is_typed = isinstance(atom, ir.Var) and atom not in self.tabled
        return self.scope.types.get(atom, WORD) if is_typed else WORD

    def value(self, atom: ir.Atom, type: str = WORD) -> str:
        """Its word, at this C type."""
        if isinstance(atom, int):
            return self.constant(atom, type)
        return converted(self.atom(atom), self.type_of(atom), type)

    def assign(self, dest: ir.Var, value: str, type: str = WORD) -> str:
        return f"{self.atom(dest)} = {converted(value, type, self.type_of(dest))};"

    def test(self, test: Comparison, args: list[ir.Atom]) -> str:
        left, right = (self.value(arg, c_type(compared(test))) for arg in args)
        if test is ir.IS_SMALL:
            return f"(uint64_t){left} < {right}"
        return f"TAG({left}) == {right}" if test is ir.HAS_TAG else f"{left} {test.name} {right}"

    def atom(self, atom: ir.Atom | ir.Slot) -> str:
        if isinstance(atom, int):
            return self.constant(atom)
        if atom not in self.variables:
            name = atom.name if isinstance(atom, ir.Var) else "result"
            self.variables[atom] = self.names.variable(name)
        return self.variables[atom]

    def place(self, site: ir.FaultSite) -> str:
        return self.constant(self.scope.place(site))

    def of(self, instr: ir.Instr, check_stack: bool) -> list[str]:
        """`check_stack` is for a call that may be the first in its frame to recur."""
        if isinstance(instr, _OnWords):
            return self.on_words(instr)
        match instr:
            case ir.Arithmetic():
                return self.calculation(instr)
            case ir.Compare():
                return [self.assign(instr.dests[0], self.test(instr.test, instr.args))]
            case ir.Invoke():
                return self.call(instr, check_stack)
            case ir.ReadLane():
                return [self.assign(instr.dests[0], self.lane(instr), c_type(instr.lane.scalar))]
            case ir.WriteLane():
                value = self.value(instr.args[2], c_type(instr.lane.scalar))
                return [f"{self.lane(instr)} = {value};"]
            case _:
                assert_never(instr)

    def calculation(self, instr: ir.Arithmetic) -> list[str]:
        primitive, dest = instr.primitive, instr.dests[0]
        args = list(map(self.value, instr.args, arithmetic.operand_types(primitive)))
        lines = []
        if can_fail(instr):
            place = self.place(instr.site)
            if arithmetic.has_macro(primitive):
                return [f"{primitive.code}({', '.join([self.atom(dest), *args, place])});"]
            guards = arithmetic.guards(primitive, args)
            lines = [f"FAIL_IF({test}, {FAULTS[code]}, {place})" for test, code in guards]
        value = arithmetic.expression(primitive, args, instr.args[-1])
        return [*lines, self.assign(dest, value, arithmetic.result_type(primitive))]

    def lane(self, instr: ir.ReadLane | ir.WriteLane) -> str:
        """The stride and the offset are multiples of the lane's size."""
        lane, (address, index) = instr.lane, map(self.value, instr.args[:2])
        size, name = lane.scalar.bits // 8, "I64" if lane.scalar is I64 else lane.scalar.name
        scaled = index if lane.stride == size else f"(Word){lane.stride // size} * {index}"
        return f"LANE({name}, {address}, {offset(scaled, lane.offset // size)})"

    def failure(self, fail: ir.Fail) -> str:
        args = list(map(self.value, fail.args))
        if fail.code == faults.ABORT:
            shown = [f"SET_MESSAGE({', '.join(args)})"]
        else:
            shown = [f"SHOW({position}, {arg})" for position, arg in enumerate(args)]
        return " ".join([*shown, f"FAIL({FAULTS[fail.code]}, {self.place(fail.site)})"])

    def on_words(self, instr: _OnWords) -> list[str]:
        field = self.scope.field
        dests, args = list(map(self.atom, instr.dests)), list(map(self.value, instr.args))
        match instr:
            case ir.Load():
                value = field(instr.alternative, args[0], instr.offset)
            case ir.CellOf():
                value = offset(args[0], -instr.alternative.tag)
            case ir.Mark():
                value = f"MARK({args[0]}, {args[1]})"
            case ir.Unmark():
                value = f"UNMARK({args[0]})"
            case ir.Build():
                stores = zip(instr.offsets, args[1:], strict=True)
                return [
                    f"{dests[0]} = {offset(args[0], instr.alternative.tag - instr.cell_tag)};",
                    *(f"{field(instr.alternative, dests[0], at)} = {word};" for at, word in stores),
                ]
            case ir.New():
                size = self.scope.unit.cell_sizes[instr.size_class] * WORD_BYTES
                return [f"NEW({dests[0]}, {instr.size_class}, {size}, {self.place(instr.site)});"]
            case ir.Dispose():
                return [f"DISPOSE({args[0]}, {instr.size_class});"]
            case ir.Hole():
                value = f"ADDRESS_OF({field(instr.alternative, args[0], instr.offset)})"
            case ir.SlotHole():
                value = f"ADDRESS_OF({self.atom(instr.slot)})"
            case ir.Fill():
                return [f"WORD_AT({args[0]}) = {args[1]};"]
            case ir.SetSlot():
                return [f"{self.atom(instr.slot)} = {args[0]};"]
            case ir.Stash():
                stashed, *words = args
                return [
                    f"NEED_SCRATCH({offset(stashed, len(words))}, {self.place(instr.site)});",
                    *(f"SCRATCH({offset(stashed, at)}) = {word};" for at, word in enumerate(words)),
                ]
            case ir.Stashed():
                value = f"SCRATCH({offset(args[0], instr.offset)})"
            case ir.GetSlot():
                value = self.atom(instr.slot)
            case ir.Check():
                macro = "CHECK_INDEX" if instr.code == faults.INDEX else "CHECK_VIEW"
                return [f"{macro}({', '.join(args)}, {self.place(instr.site)})"]
            case ir.MoveBytes():
                return [f"MOVE_BYTES({', '.join(args)});"]
            case ir.NewBlock():
                place = self.place(instr.site)
                return [f"NEW_BLOCK({dests[0]}, {args[0]}, {instr.stride}, {place});"]
            case ir.FreeBlock():
                return [f"FREE_BLOCK({args[0]});"]
            case ir.Room():
                value = f"ROOM({', '.join(args)}, {instr.stride})"
            case ir.Request():
                value = f"REQUEST({instr.request}, {', '.join(args)})"
            case ir.BlobAddress():
                value = f"ADDRESS_OF({self.scope.blob(instr.blob)})"
            case _:
                assert_never(instr)
        return [f"{dests[0]} = {converted(value, WORD, self.type_of(instr.dests[0]))};"]

    def call(self, call: ir.Invoke, check_stack: bool) -> list[str]:
        callee, dests = call.routine, list(map(self.atom, call.dests))
        types = (self.scope.types.get(param, WORD) for param in callee.entry.params)
        args = ", ".join(["run", *map(self.value, call.args, types)])
        received = list(map(self.type_of, call.dests))
        lines = [receive(f"{self.scope.functions[callee]}({args})", dests, received)]
        if check_stack:
            lines.insert(0, f"CHECK_STACK({self.place(call.site)});")
        return lines + ["PASS_ON_FAULT;"] * (callee in self.scope.fallible)
