"""Instructions with their registers and addresses, and their encoding for the loader."""

from array import array

from lfpl.ir.nodes import FaultSite, Routine
from lfpl.record import record
from lfpl.vm._core import OPCODES

NUMBERS = {name: number for number, (name, _) in enumerate(OPCODES)}
ENCODED_WORDS = 5


@record
class Instruction:
    """`operands` are as opcodes.h lists them. A call's last is the address of `callee`."""

    name: str
    operands: list[int]
    site: FaultSite | None = None
    callee: Routine | None = None


@record
class Compiled:
    """A routine's instructions, the address of the first, and the registers that they touch."""

    routine: Routine
    start: int
    instructions: list[Instruction]
    registers: int


def encode(instructions: list[Instruction]) -> bytes:
    words = []
    for instruction in instructions:
        words.append(NUMBERS[instruction.name])
        words += instruction.operands
        words += [0] * (ENCODED_WORDS - 1 - len(instruction.operands))
    return array("q", words).tobytes()
