"""Put a routine's blocks in a line, so that few jumps are run.

A jump to a short block becomes a copy of it. That rotates loops:

    head: JZ l, out                       JZ l, out
          ...                       body: ...
          JUMP head                       JNZ l, body
    out:                            out:
"""

from lfpl.ir import graph
from lfpl.record import record
from lfpl.vm.bytecode import Instruction
from lfpl.vm.operations import OpBlock, Stop

# How many instructions may be copied to save one jump.
COPIED = 10

_OPPOSITES = {
    "JZ": "JNZ",
    "JEQ": "JNE",
    "JLT": "JGE",
    "JEQI": "JNEI",
    "JLTI": "JGEI",
    "JTAG": "JNTAG",
    "JULT": "JUGE",
    "JFEQ": "JFNE",
    "JFLT": "JFNLT",
    "JFLE": "JFNLE",
}
OPPOSITE = _OPPOSITES | {second: first for first, second in _OPPOSITES.items()}
# The same jumps, with an increment before them.
COUNTING = {"JLT": "NEXT", "JLTI": "NEXTI"}


@record
class BlockCode:
    """A block's code. With a `test`, it goes to the first target if that holds, else the second.

    Without, it goes to its one target, or it ends in a switch and the targets are the table.
    """

    code: list[Instruction]
    targets: list[OpBlock]
    test: Instruction | None = None


def arrange(codes: dict[OpBlock, BlockCode], start: int) -> list[Instruction]:
    """The instructions, with jumps to addresses counted from `start`."""
    return _Line(codes, start).finish()


class _Line:
    def __init__(self, codes: dict[OpBlock, BlockCode], start: int) -> None:
        self.codes = codes
        self.start = start
        self.looping = graph.in_loops(list(codes)) if len(codes) > 1 else set()
        self.code: list[Instruction] = []
        self.addresses: dict[OpBlock, int] = {}
        self.jumps: list[tuple[Instruction, OpBlock]] = []
        self.last_label = 0
        self.pending = [next(iter(codes))]

    def finish(self) -> list[Instruction]:
        while self.pending:
            if (block := self.pending.pop()) not in self.addresses:
                self.follow(block)
        for jump, target in self.jumps:
            jump.operands.append(self.addresses[target])
        return self.code

    def past_jumps(self, block: OpBlock) -> OpBlock:
        for _ in range(COPIED):
            piece = self.codes[block]
            if piece.code or len(piece.targets) != 1:
                break
            [block] = piece.targets
        return block

    def jump(self, name: str, operands: list[int], target: OpBlock) -> None:
        if name in COUNTING and self.take_increment(operands[0]):
            name = COUNTING[name]
        self.code.append(Instruction(name, list(operands)))
        self.jumps.append((self.code[-1], target))
        self.pending.append(target)

    def take_increment(self, register: int) -> bool:
        """Removes the last instruction if it adds 1 to this register and can't fail."""
        match self.code[-1:] if len(self.code) > self.last_label else []:
            case [Instruction(name="ADDI", site=None) as last]:
                if last.operands == [register, register, 1]:
                    self.code.pop()
                    return True
        return False

    def follow(self, block: OpBlock) -> None:
        """Lay `block` down, and what it leads to, until control can't fall through."""
        allowance = COPIED
        while True:
            piece = self.codes[block]
            if block not in self.addresses:
                self.addresses[block] = self.start + len(self.code)
                self.last_label = len(self.code)
                allowance = COPIED
            else:
                allowance -= len(piece.code) + max(len(piece.targets) - 1, 1)
                if allowance < 0:
                    self.jump("JUMP", [], block)
                    return
            self.code += piece.code
            targets = list(map(self.past_jumps, piece.targets))
            if piece.test:
                away, block = sorted(targets, key=self.merit_of_falling_into)
                name = piece.test.name if away is targets[0] else OPPOSITE[piece.test.name]
                self.jump(name, piece.test.operands, away)
            elif len(targets) == 1:
                [block] = targets
            else:
                for target in targets:
                    self.jump("JUMP", [], target)
                return

    def merit_of_falling_into(self, block: OpBlock) -> int:
        """Fall into new code, a loop's above all. Between two old blocks, jump to the loop's."""
        if isinstance(block.ending, Stop):
            return -3
        if block in self.addresses:
            return -2 if block in self.looping else -1
        return block in self.looping
