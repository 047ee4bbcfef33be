"""A function's bound, or the reason that it has none."""

from collections.abc import Sequence
from fractions import Fraction
from math import floor

from lfpl.bounds.measures import Argument, Measure, count_all
from lfpl.diagnostics.diagnostic import Note
from lfpl.record import record


@record
class Bound:
    """No call has more cells in use, beyond its arguments', than `terms` plus `constant`."""

    arguments: Sequence[Argument]
    terms: dict[Measure, Fraction]
    constant: Fraction

    def cells(self, values: Sequence[object]) -> int:
        """The bound at these Python values, which have been checked against their types."""
        counts = count_all(self.arguments, values) if self.terms else {}
        return floor(self.constant + sum(c * counts.get(m, 0) for m, c in self.terms.items()))

    def __str__(self) -> str:
        parts = [f"{coefficient}*{measure.text}" for measure, coefficient in self.terms.items()]
        if self.constant or not parts:
            parts.append(str(self.constant))
        return " + ".join(parts)


@record
class NoBound:
    """The first of `notes`, if any, is the allocation that could not be paid for."""

    message: str
    notes: list[Note]
    hint: str

    def cells(self, values: Sequence[object]) -> None:
        return None

    def __str__(self) -> str:
        return self.message
