"""Selects the operations that read and write the elements of arrays.

check i, n;  x = a[i]       INDEXU8  x, i, a, n     one instruction, if the check comes just before
x = a[i + 1]                GETU8    x, i, a, 1     with no check
x = a[i].second             ELEMENT  p, i, a, 24    an element of several lanes has an address
                            FLOAD    x, p, 8
"""

from lfpl.ir import nodes as ir
from lfpl.ir.layout import WORD_BYTES, Lane
from lfpl.ir.nodes import Atom, Var
from lfpl.vm.builder import Builder

# What is added to an address in the instruction itself stays far inside 32 bits.
FARTHEST = 1 << 24


class Lanes:
    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        # The variables that are another plus a constant, and are used only to count elements.
        self.sums: dict[Atom, tuple[Atom, int]] = {}
        # In the block in hand, by base, index and stride.
        self.addresses: dict[tuple[Atom, Atom, int], Var] = {}

    def read(self, dests: list[Var], base: Atom, index: Atom, lane: Lane) -> None:
        self.access(("GET", "INDEX"), _read_as(lane), dests, [], base, index, lane)

    def write(self, base: Atom, index: Atom, value: Atom, lane: Lane) -> None:
        kind = _read_as(lane).lstrip("UI")
        self.access(("PUT", "ASSIGN"), kind, [], [value], base, index, lane)

    def access(
        self,
        verbs: tuple[str, str],
        kind: str,
        dests: list[Var],
        values: list[Atom],
        base: Atom,
        index: Atom,
        lane: Lane,
    ) -> None:
        """`verbs` start the opcode with no check, and that with one."""
        builder = self.builder
        index, ahead = self.sums.get(index, (index, 0))
        if isinstance(index, int) and abs(index) < FARTHEST:
            index, ahead = 0, ahead + index
        distance = ahead * lane.stride + lane.offset
        if abs(distance) >= FARTHEST * WORD_BYTES:
            base, distance = builder.value("WADDI", [base], distance), 0
        if 8 * lane.stride != lane.scalar.bits and index != 0:
            base, index = self.address(base, index, lane.stride), 0

        if index == 0 and kind in ("64", "F64"):
            if kind == "64" and dests:
                builder.load(dests, base, distance)
            elif kind == "64":
                builder.store(base, distance, values[0])
            else:
                builder.emit("FLOAD" if dests else "FSTORE", dests, [base, *values], distance)
            return
        last = builder.ops[-1] if builder.ops else None
        if last and last.name == "CHECK" and last.args[0] is index and not distance:
            builder.ops.pop()
            args = [*values, index, base, last.args[1]]
            builder.emit(verbs[1] + kind, dests, args, site=last.site)
        else:
            builder.emit(verbs[0] + kind, dests, [*values, index, base], distance)

    def address(self, base: Atom, index: Atom, stride: int) -> Var:
        if (key := (base, index, stride)) not in self.addresses:
            self.addresses[key] = self.builder.value("ELEMENT", [index, base], stride)
        return self.addresses[key]


def mere_indices(order: list[ir.Block]) -> set[Atom]:
    """The variables whose only use is to count elements, with no check."""
    indices: set[Atom] = set()
    others: set[Atom] = set()
    for block in order:
        for step in block.steps():
            if isinstance(step, ir.ReadLane | ir.WriteLane):
                indices.add(step.args[1])
                others.update(step.args[::2])
            else:
                others.update(step.args)
    return indices - others


def _read_as(lane: Lane) -> str:
    scalar = lane.scalar
    if scalar.bits == 64:
        return "F64" if scalar.is_float else "64"
    return f"{'I' if scalar.signed and not scalar.is_float else 'U'}{scalar.bits}"
