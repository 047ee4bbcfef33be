"""Instructions with their registers and addresses, and their encoding for the loader."""

import sys
from array import array

from lfpl.ir.layout import WORD_BYTES
from lfpl.ir.nodes import Blob, FaultSite, Routine
from lfpl.record import record
from lfpl.vm._core import OPCODES

NUMBERS = {name: number for number, (name, _) in enumerate(OPCODES)}
OPERANDS = {name: operands.lstrip("!*") for name, operands in OPCODES}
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


class ConstantData:
    """A unit's blobs, end to end, in the form of one."""

    def __init__(self) -> None:
        self.content = bytearray()
        self.links: list[int] = []
        self._places: dict[Blob, int] = {}

    def place_of(self, blob: Blob) -> int:
        if blob not in self._places:
            start = self._places[blob] = len(self.content)
            self.content += blob.content + bytes(-len(blob.content) % WORD_BYTES)
            for link in blob.links:
                word = slice(start + link, start + link + WORD_BYTES)
                target = start + int.from_bytes(self.content[word], sys.byteorder)
                self.content[word] = target.to_bytes(WORD_BYTES, sys.byteorder)
                self.links.append(word.start)
        return self._places[blob]


def encode(instructions: list[Instruction]) -> bytes:
    words = []
    for instruction in instructions:
        words.append(NUMBERS[instruction.name])
        words += instruction.operands
        words += [0] * (ENCODED_WORDS - 1 - len(instruction.operands))
    return array("q", words).tobytes()
