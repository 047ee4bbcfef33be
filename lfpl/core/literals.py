"""Whether the numbers that a program spells fit the types that they come to have."""

from lfpl.core.primitives import Fixed, Item
from lfpl.core.scalars import INFINITY, Scalar
from lfpl.core.types import Applied, Type
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span
from lfpl.diagnostics.wording import plural


def misfit(item: Item, type: Type, span: Span) -> Diagnostic | None:
    """The error for the first number in a literal that doesn't fit."""
    pending = [(item, type)]
    for item, type in pending:
        assert isinstance(type, Applied)
        if isinstance(item, Fixed):
            pending += zip(item.fields, type.fields(item.constructor), strict=True)
        elif not isinstance(item, int | float):
            pending += [(each, type.args[0]) for each in item]
        elif type.scalar and not _fits(item, type.scalar):
            return _out_of_range(item, type.scalar, span)
    return None


def _fits(value: float, scalar: Scalar) -> bool:
    return abs(scalar.of(value)) < INFINITY if scalar.is_float else scalar.holds(value)


def _out_of_range(value: float, scalar: Scalar, span: Span) -> Diagnostic:
    message = f"`{span.excerpt()}` does not fit in `{scalar.name}`"
    hint = "use a smaller number; to get an infinity, divide by zero"
    if not scalar.is_float:
        message += f", which has {plural(scalar.bits, 'bit')}"
        hint = f"use a number from {scalar.smallest} to {scalar.largest}"
        if scalar.bits < 64 or 0 < value < 1 << 64:
            hint += ", or a wider type" if scalar.bits < 64 else ", or the type `U64`"
    return Diagnostic("syntax/integer-range", message, span, hint=hint)
