from typing import Any

# Each opcode's name and operands, in order of number: see opcodes.h.
OPCODES: tuple[tuple[str, str], ...]
FRAME_HEADER: int

class Loaded:
    def __new__(
        cls,
        encoded: bytes,
        routines: tuple[tuple[int, int], ...],
        cell_words: tuple[int, ...],
        boundary: tuple[object, ...],
        /,
    ) -> Loaded:
        """Raises ValueError for bad bytecode. A routine is its length and its registers."""

    def run(
        self,
        values: tuple[object, ...],
        argument_bytes: int,
        heap_cells: int,
        heap_bytes: int,
        stack_bytes: int,
        /,
    ) -> tuple[str | None, Any]:
        """Calls the first routine within these limits.

        Gives None and the fields of a `Run`, or a fault's code and the instructions that led to it.
        """
