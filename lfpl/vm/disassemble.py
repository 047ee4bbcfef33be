"""Bytecode as text, for `lfpl dump bytecode` and for tests."""

from lfpl.ir.nodes import Unit
from lfpl.vm._core import FAULTS, MATH_FUNCTIONS
from lfpl.vm.bytecode import OPERANDS, Compiled, ConstantData, Instruction
from lfpl.vm.emit import emit

PREFIXES = {**dict.fromkeys("oOrRx", "r"), "t": "@", "s": "class "}
NAMES = {
    "e": {number: code for code, number in FAULTS.items()},
    "m": {number: name for name, number in MATH_FUNCTIONS.items()},
}


def disassemble(unit: Unit) -> str:
    return "\n".join(map(_listing, emit(unit, ConstantData())))


def show_instruction(instruction: Instruction) -> str:
    kinds = OPERANDS[instruction.name]
    operands = [
        NAMES[kind][operand] if kind in NAMES else f"{PREFIXES.get(kind, '')}{operand}"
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
