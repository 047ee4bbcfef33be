"""Bytecode as text, for `lfpl dump bytecode` and for tests."""

from lfpl.ir.nodes import Unit
from lfpl.vm._core import OPCODES
from lfpl.vm.bytecode import Compiled, Instruction
from lfpl.vm.emit import emit

OPERANDS = {name: operands.lstrip("!") for name, operands in OPCODES}
PREFIXES = {"o": "r", "r": "r", "x": "r", "t": "@", "s": "class "}


def disassemble(unit: Unit) -> str:
    return "\n".join(map(_listing, emit(unit)))


def show_instruction(instruction: Instruction) -> str:
    kinds = OPERANDS[instruction.name]
    operands = [
        f"{PREFIXES.get(kind, '')}{operand}"
        for kind, operand in zip(kinds, instruction.operands, strict=True)
    ]
    if instruction.callee:
        operands[-1] = instruction.callee.name
    return f"{instruction.name:<9} {', '.join(operands)}".rstrip()


def _listing(code: Compiled) -> str:
    lines = [f"{code.routine.name}: {code.registers} registers\n"]
    for address, instruction in enumerate(code.instructions, code.start):
        lines.append(f"{address:6}  {show_instruction(instruction)}\n")
    return "".join(lines)
