from typing import Any

# Each opcode's name and operands, in order of number: see opcodes.h.
OPCODES: tuple[tuple[str, str], ...]
# The numbers that operands give to faults and to the functions of math.h.
FAULTS: dict[str, int]
MATH_FUNCTIONS: dict[str, int]
# What strips.c can run: see vm.h.
STRIP_OPCODES: dict[str, int]
FOLDING_OPCODES: dict[str, int]
SHORTEST_SWEEP: int
LONGEST_BODY: int
FRAME_HEADER: int

class Loaded:
    def __new__(
        cls,
        encoded: bytes,
        routines: tuple[tuple[int, int], ...],
        cell_words: tuple[int, ...],
        data: tuple[bytes, tuple[int, ...]],
        boundary: tuple[object, ...],
        /,
    ) -> Loaded:
        """Raises ValueError for bad bytecode. A routine is its length and its registers.

        `data` is the content and the links of a `Blob`.
        """

    def run(
        self,
        values: tuple[object, ...],
        argument_bytes: int,
        heap_cells: int,
        heap_bytes: int,
        stack_bytes: int,
        serve: object = None,
        /,
    ) -> tuple[Any, ...]:
        """Calls the first routine within these limits. `serve` is a `System.serve`, for its files.

        Gives None and the fields of a `Run`, or a fault's code, the instructions that led to it,
        and what it shows: some numbers, or the bytes of an abort.
        """
