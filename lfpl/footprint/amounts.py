"""Bounds that are put together from others."""

from collections.abc import Sequence
from math import prod

from lfpl.bounds.result import Bound
from lfpl.record import record


@record
class Composed:
    """The `sum`, the `prod` or the `min` of its parts."""

    operator: str
    parts: Sequence["Amount"]


Amount = int | Bound | Composed
_MEANINGS = {"sum": sum, "prod": prod, "min": min}


def total(*parts: Amount) -> Amount:
    return Composed("sum", parts)


def times(*parts: Amount) -> Amount:
    return Composed("prod", parts)


def least(parts: Sequence[Amount]) -> Amount | None:
    return Composed("min", parts) if parts else None


def value_at(amount: Amount | None, values: Sequence[object] | None) -> int | None:
    """With no values, it has one only if it is constant."""
    if amount is None or isinstance(amount, int):
        return amount
    if isinstance(amount, Bound):
        return None if values is None and amount.degree else amount.cells(values or ())
    found = [each for part in amount.parts if (each := value_at(part, values)) is not None]
    if not found or (len(found) < len(amount.parts) and amount.operator != "min"):
        return None
    return int(_MEANINGS[amount.operator](found))  # type: ignore[operator]
