"""Printing: takes a Python value and its closed type, and gives the value notation."""

from __future__ import annotations

from collections.abc import Sequence
from operator import index
from sys import intern
from typing import Any

from lfpl import limits
from lfpl.boundary.fields import FieldTypes, items, number
from lfpl.core.builtins import BYTES, CELL, LIST, TENSOR, UNIT, WITH
from lfpl.core.scalars import Scalar
from lfpl.core.types import Applied, Type
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import RunError
from lfpl.diagnostics.source import Source, Span
from lfpl.record import record

TOO_LONG = f"the result would print as more than {limits.PRINTED_CHARACTERS:,} characters"
SUMMARISE = "a shared part is printed each time it is reached: return a summary, such as a size"

_NUMBERS_AT_ONCE = 1 << 16

# What is left to print: text, or a value with its type.
Part = str | tuple[Any, Any]


@record
class _End:
    """Marks the end of a shared part, whose text began after `pieces` and `length`."""

    key: tuple[int, Type]
    pieces: int
    length: int


def show(value: object, type: Type, span: Span | None = None) -> str:
    """The value as text. If that would be too long, the RunError points at `span`.

    A part of a DAG is walked twice at most, so the length is known before the text is built. After
    that, its piece is the range of the pieces that it had the second time.
    """
    pieces: list[Any] = []
    length = 0
    seen: set[int] = set()
    shared: dict[tuple[int, Type], tuple[range, int]] = {}
    field_types = FieldTypes()
    pending: list[Any] = [(value, type)]
    while pending and length <= limits.PRINTED_CHARACTERS:
        part = pending.pop()
        if part.__class__ is str:
            text = part
        elif part.__class__ is _End:
            shared[part.key] = range(part.pieces, len(pieces)), length - part.length
            continue
        elif part[1].scalar:
            text = show_number(part[0], part[1].scalar)
        else:
            identity = id(part[0])
            if identity not in seen:
                seen.add(identity)
            elif again := shared.get(key := (identity, part[1])):
                pieces.append(again[0])
                length += again[1]
                continue
            else:
                pending.append(_End(key, len(pieces), length))
            text = _open(part[0], part[1], field_types, pending)
        pieces.append(text)
        length += len(text)
    if length > limits.PRINTED_CHARACTERS:
        raise _too_long(span)
    return _joined(pieces) if shared else "".join(pieces)


def _open(value: Any, type: Applied, field_types: FieldTypes, pending: list[Part]) -> str:
    """The text that the value starts with. The rest goes on `pending`, back to front."""
    parts: list[tuple[Any, Type]]
    if type is CELL or type is UNIT:
        return type.datatype.name
    if type.datatype is TENSOR:
        for side in reversed(_sides(value, type)):
            nested = isinstance(side[1], Applied) and side[1].datatype is TENSOR
            pending += (")", side, "(", " ** ") if nested else (side, " ** ")
        pending.pop()
        return ""
    if type is BYTES:
        return show_text(bytes(items(value, type)))
    if type.datatype is LIST or type.is_array:
        opening, closing = ("[|", "|]") if type.is_array else ("[", "]")
        if scalar := type.args[0].scalar:
            return opening + _numbers(value, scalar) + closing
        parts = [(item, type.args[0]) for item in value]
        if not parts:
            return opening + closing
    elif type.datatype is WITH:
        opening, parts, closing = "(", _sides(value, type), ")"
    elif value.fields:
        parts = list(zip(value.fields, field_types[type][value.name], strict=True))
        opening, closing = intern(value.name + "("), ")"
    else:
        return str(value.name)
    pending.append(closing)
    for part in reversed(parts):
        pending += part, ", "
    pending.pop()
    return opening


def show_number(value: Any, scalar: Scalar) -> str:
    if not scalar.is_float:
        return str(index(value))
    if scalar.bits == 64:
        return repr(value if value.__class__ is float else number(value, scalar))
    from lfpl.boundary.literals import shortest_single

    return repr(shortest_single(number(value, scalar)))


def show_text(data: bytes) -> str:
    """Bytes as a literal, with its quotes."""
    return '"' + data.decode("latin-1").encode("unicode_escape").decode().replace('"', '\\"') + '"'


def _numbers(values: Sequence[Any], scalar: Scalar) -> str:
    """The numbers between commas. It stops early if that is too long to print."""
    pieces: list[str] = []
    length = 0
    for start in range(0, len(values), _NUMBERS_AT_ONCE):
        some = values[start : start + _NUMBERS_AT_ONCE]
        if scalar.is_float:
            pieces.append(", ".join([show_number(each, scalar) for each in some]))
        else:
            pieces.append(repr(list(map(index, some)))[1:-1])
        if (length := length + len(pieces[-1])) > limits.PRINTED_CHARACTERS:
            break
    return ", ".join(pieces)


def _joined(pieces: list[Any]) -> str:
    repeated: dict[range, str] = {}
    for position, piece in enumerate(pieces):
        if isinstance(piece, range):
            if piece not in repeated:
                repeated[piece] = "".join(pieces[piece.start : piece.stop])
            pieces[position] = repeated[piece]
    return "".join(pieces)


def _too_long(span: Span | None) -> RunError:
    return RunError(
        Diagnostic(
            "limit/printed-value",
            TOO_LONG,
            span or Span(Source("<result>", ""), 0, 0),
            hint=f"{SUMMARISE} or a depth, or take the result through the Python API",
        )
    )


def _sides(pair: Any, type: Applied) -> list[tuple[object, Type]]:
    """The sides of a pair and of the pairs of its own kind to its right, with their types."""
    sides = []
    rest: Type = type
    while isinstance(rest, Applied) and rest.datatype is type.datatype:
        sides.append((pair[0], rest.args[0]))
        pair, rest = pair[1], rest.args[1]
    return [*sides, (pair, rest)]
