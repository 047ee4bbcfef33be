"""Takes a value on the model heap, and gives a short text for it. It may be huge, or cyclic."""

from collections.abc import Iterator

from lfpl.core.builtins import CONS, NIL, TENSOR_PAIR, WITH_PAIR
from lfpl.core.closures import TEXT, function_type
from lfpl.diagnostics.excerpt import printable, shortened
from lfpl.reference.heap import Cell, Pointer
from lfpl.reference.state import Term, Value, claim

# A text has at most this many parts, which also bounds the recursion here.
MOST_PARTS = 12
CUT = "…"


def describe(value: Value, follow: bool) -> tuple[str, list[Cell | Pointer]]:
    """The text, and the cells that the value holds directly. Unless they are followed, `#3`."""
    writer = _ValueWriter(follow)
    return writer.write(value, True), writer.held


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
    def __init__(self, follow: bool) -> None:
        self.follow = follow
        self.held: list[Cell | Pointer] = []
        self.room = MOST_PARTS

    def write(self, value: Value, direct: bool) -> str:
        self.room -= 1
        value = claim(value)
        if value is None:
            return CUT
        if isinstance(value, int):
            return str(value)
        if isinstance(value, Cell | Pointer):
            cell = value if isinstance(value, Cell) else value.cell
            self.held += [value] * direct
            if isinstance(value, Cell):
                return f"◇{cell.address}"
            if not (self.follow and _is_current(value)):
                return f"#{cell.address}"
            value, direct = cell, False
        datatype = value.constructor.datatype
        if datatype is TEXT:
            text = value.fields[0].constructor.datatype.message
            return f'"{printable(shortened(text))}"'
        if datatype.is_static and datatype is function_type(max(datatype.visible - 1, 0)):
            # Its label is named by where it was written, and holds what it captures.
            return self.write(value.fields[0], direct)
        if value.constructor in (NIL, CONS):
            empty = value.constructor is NIL
            return "nil" if empty else f"[{', '.join(self._elements(value))}]"
        parts = list(self._parts(value, direct))
        if value.constructor is TENSOR_PAIR:
            left = claim(value.fields[0])
            if isinstance(left, Term) and left.constructor is TENSOR_PAIR:
                parts[0] = f"({parts[0]})"
            return " ** ".join(parts)
        name = "" if value.constructor is WITH_PAIR else value.constructor.name
        return f"{name}({', '.join(parts)})" if parts else name

    def _parts(self, value: Term | Cell, direct: bool) -> Iterator[str]:
        for field in value.fields:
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
