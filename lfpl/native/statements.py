"""Takes an instruction of the IR, and gives C statements in the terms of runtime/operations.h."""

from typing import assert_never

from lfpl.ir import nodes as ir
from lfpl.ir.effects import can_fail
from lfpl.ir.layout import WORD_BYTES
from lfpl.native.scope import TranslationUnit
from lfpl.native.text import Names, number


def result_type(words: int) -> str:
    """Two words still come back in registers."""
    return {0: "void", 1: "Word"}.get(words, f"Words{words}")


def offset(value: str, by: int) -> str:
    return f"{value} {'-+'[by > 0]} {abs(by)}" if by else value


def receive(call: str, dests: list[str]) -> str:
    """A statement that puts a call's result in `dests`."""
    if len(dests) < 2:
        return "".join(f"{dest} = " for dest in dests) + f"{call};"
    moves = " ".join(f"{dest} = got.word[{index}];" for index, dest in enumerate(dests))
    return f"{{ {result_type(len(dests))} got = {call}; {moves} }}"


class Statements:
    """Spells each variable by its name, and each constant as itself."""

    def __init__(
        self, scope: TranslationUnit, names: Names, variables: dict[ir.Var | ir.Slot, str]
    ) -> None:
        self.scope = scope
        self.names = names
        self.variables = variables

    def constant(self, value: int) -> str:
        return number(value)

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
        field = self.scope.field
        dests, args = list(map(self.atom, instr.dests)), list(map(self.atom, instr.args))
        match instr:
            case ir.Arithmetic() if can_fail(instr):
                operands = ", ".join([*dests, *args, self.place(instr.site)])
                return [f"{instr.primitive.code}({operands});"]
            case ir.Arithmetic():
                value = f"{instr.primitive.by_constant}({', '.join(args)})"
            case ir.Compare():
                value = instr.test.applied_to(args)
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
            case ir.Invoke():
                return self.call(instr, dests, args, check_stack)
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
            case _:
                assert_never(instr)
        return [f"{dests[0]} = {value};"]

    def call(
        self, call: ir.Invoke, dests: list[str], args: list[str], check_stack: bool
    ) -> list[str]:
        callee = call.routine
        lines = [receive(f"{self.scope.functions[callee]}({', '.join(['run', *args])})", dests)]
        if check_stack:
            lines.insert(0, f"CHECK_STACK({self.place(call.site)});")
        return lines + ["PASS_ON_FAULT;"] * (callee in self.scope.fallible)
