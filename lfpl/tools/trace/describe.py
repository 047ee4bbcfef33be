"""Takes a value on the model heap, and gives a short text for it. It may be huge, or cyclic."""

from collections.abc import Iterator, Mapping, Sequence

from lfpl.boundary.show import show_number, show_text
from lfpl.core.builtins import CONS, NIL, TENSOR_PAIR, U8, WITH_PAIR
from lfpl.core.closures import function_type
from lfpl.core.scalars import SCALARS, to_single
from lfpl.reference.heap import Cell, Pointer, Row
from lfpl.reference.state import HOLE, NUMBERS, Array, Term, Value, claim

# A text has at most this many parts, which also bounds the recursion here.
MOST_PARTS = 12
MOST_BYTES = 24
_LONG_FLOAT = 16
_F32 = next(each for each in SCALARS if each.name == "F32")
CUT = "…"


Held = Cell | Pointer | Array
# The address at which each row in a block is drawn.
Addresses = Mapping[Row, int]


def describe(value: Value, follow: bool, addresses: Addresses) -> tuple[str, list[Held]]:
    """The text, and the cells that the value holds directly. Unless they are followed, `#3`."""
    writer = _ValueWriter(follow, addresses)
    return writer.write(value, True), writer.held


def number_text(value: float) -> str:
    """A value doesn't know its type. A long float that an F32 holds exactly is surely one."""
    if isinstance(value, float) and len(repr(value)) > _LONG_FLOAT and to_single(value) == value:
        return show_number(value, _F32)
    return repr(value)


def sides(fields: list[Value]) -> list[Value]:
    """The fields with the sides of each pair in its place, as they lie in a cell."""
    flat: list[Value] = []
    pending = fields[::-1]
    while pending:
        value = claim(pending.pop())
        is_pair = isinstance(value, Term) and value.constructor in (TENSOR_PAIR, WITH_PAIR)
        if is_pair and len(flat) + len(pending) < MOST_PARTS:
            pending += reversed(value.fields)
        else:
            flat.append(value)
    return flat


class _ValueWriter:
    def __init__(self, follow: bool, addresses: Addresses) -> None:
        self.follow, self.addresses = follow, addresses
        self.held: list[Held] = []
        self.room = MOST_PARTS

    def write(self, value: Value, direct: bool) -> str:
        self.room -= 1
        value = claim(value)
        if value is None:
            return CUT
        if value is HOLE:
            return "_"
        if isinstance(value, NUMBERS):
            return number_text(value)
        if isinstance(value, Array):
            return self._array(value, direct)
        if isinstance(value, Cell | Pointer):
            cell = value if isinstance(value, Cell) else value.cell
            self.held += [value] * direct
            if isinstance(value, Cell):
                return f"◇{cell.address}"
            if not (self.follow and _is_current(value)):
                return f"#{cell.address}"
            value, direct = cell, False
        datatype = value.constructor.datatype
        if datatype.is_static and datatype is function_type(max(datatype.visible - 1, 0)):
            # Its label is named by where it was written, and holds what it captures.
            return self.write(value.fields[0], direct)
        if value.constructor in (NIL, CONS):
            empty = value.constructor is NIL
            return "nil" if empty else f"[{', '.join(self._elements(value))}]"
        parts = list(self._parts(value.fields, direct))
        if value.constructor is TENSOR_PAIR:
            left = claim(value.fields[0])
            if isinstance(left, Term) and left.constructor is TENSOR_PAIR:
                parts[0] = f"({parts[0]})"
            return " ** ".join(parts)
        name = "" if value.constructor is WITH_PAIR else value.constructor.name
        return f"{name}({', '.join(parts)})" if parts else name

    def _array(self, array: Array, direct: bool) -> str:
        row, start, end = array.row, array.start, array.start + array.length
        if row in self.addresses:
            self.held += [array] * direct
            if not self.follow or row.block.freed:
                return f"#{self.addresses[row]}" + f"[{start}..{end}]" * (
                    array.length < len(row.items)
                )
        items = row.items[start : min(end, start + MOST_BYTES)]
        if array.element is U8 and HOLE not in items:
            return show_text(bytes(items)) + CUT * (array.length > MOST_BYTES)
        return f"[|{', '.join(self._parts(items, False))}|]"

    def _parts(self, fields: Sequence[Value], direct: bool) -> Iterator[str]:
        for field in fields:
            if self.room <= 0:
                yield CUT
                return
            yield self.write(field, direct)

    def _elements(self, cell: Cell) -> Iterator[str]:
        while self.room > 0:
            head, tail = map(claim, cell.fields)
            yield self.write(head, False)
            if isinstance(tail, Term):
                return
            if not _is_current(tail):
                break
            cell = tail.cell
        yield CUT


def _is_current(pointer: Pointer) -> bool:
    return not (pointer.is_stale or pointer.cell.freed)
