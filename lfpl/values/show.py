"""Printing: takes a Python value and its closed type, and gives the value notation."""

from __future__ import annotations

from operator import index
from typing import Any

from lfpl import limits
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import RunError
from lfpl.diagnostics.source import Source, Span
from lfpl.types.builtins import CELL, LIST, TENSOR, WITH, N
from lfpl.types.model import Applied, Type
from lfpl.values.fields import FieldTypes
from lfpl.walk import Walk, walk


def show(value: object, type: Type, span: Span | None = None) -> str:
    """The value as text. If that would be too long, the RunError points at `span`."""
    printer = _Printer(span)
    walk(printer.print_all("", [(value, type)], ""))
    return printer.text()


class _Printer:
    """Walks each part of a DAG once, so it knows the text's length before it has built the text.

    Where a part comes again, its piece is the range of the pieces that it had the first time.
    """

    def __init__(self, span: Span | None) -> None:
        self.span = span
        self.pieces: list[Any] = []
        self.length = 0
        self.printed: dict[tuple[int, Type], tuple[int, int, int]] = {}
        self.field_types = FieldTypes()

    def write(self, text: str) -> None:
        self.pieces.append(text)
        self.length += len(text)

    def print_all(self, opening: str, parts: Any, closing: str) -> Walk[None]:
        self.write(opening)
        for position, (value, type) in enumerate(parts):
            if position:
                self.write(", ")
            if type is N:
                self.write(str(index(value)))
            elif type is CELL:
                self.write("<>")
            elif (key := (id(value), type)) in self.printed:
                first, last, length = self.printed[key]
                self.pieces.append(range(first, last))
                self.length += length
            else:
                first, before = len(self.pieces), self.length
                if inside := self.print_compound(value, type):
                    yield inside
                self.printed[key] = first, len(self.pieces), self.length - before
            if self.length > limits.PRINTED_CHARACTERS:
                raise self.too_long()
        self.write(closing)

    def print_compound(self, value: Any, type: Applied) -> Walk[None] | None:
        """Print the value, or give the walk that will."""
        if type.datatype is LIST:
            (element,) = type.args
            if element is not N:
                return self.print_all("[", ((part, element) for part in value), "]")
            self.write(repr(list(map(index, value))))
        elif type.datatype is WITH:
            return self.print_all("(", _sides(value, type), ")")
        elif type.datatype is TENSOR:
            return self.print_tensor(value, type)
        elif value.fields:
            types = self.field_types[type][value.name]
            return self.print_all(f"{value.name}(", zip(value.fields, types, strict=True), ")")
        else:
            self.write(value.name)
        return None

    def print_tensor(self, value: Any, type: Applied) -> Walk[None]:
        for position, side in enumerate(_sides(value, type)):
            nested = isinstance(side[1], Applied) and side[1].datatype is TENSOR
            self.write(" ** " if position else "")
            yield self.print_all("(" * nested, [side], ")" * nested)

    def text(self) -> str:
        pieces = self.pieces
        repeated: dict[range, str] = {}
        for position, piece in enumerate(pieces):
            if isinstance(piece, range):
                if piece not in repeated:
                    repeated[piece] = "".join(pieces[piece.start : piece.stop])
                pieces[position] = repeated[piece]
        return "".join(pieces)

    def too_long(self) -> RunError:
        return RunError(
            Diagnostic(
                "limit/printed-value",
                f"the result would print as more than {limits.PRINTED_CHARACTERS:,} characters",
                self.span or Span(Source("<result>", ""), 0, 0),
                hint="a shared part is printed each time it is reached: return a summary, "
                "such as a size or a depth, or take the result through the Python API",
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
