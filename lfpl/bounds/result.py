"""A function's bound, or the reason that it has none."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from math import floor

from lfpl.bounds.measures import Argument, Measure, count_all
from lfpl.diagnostics.diagnostic import Note
from lfpl.record import record


class Bound(ABC):
    """No call has more cells in use, beyond its arguments', than this.

    It `grows` unless larger arguments only make it less, as they do `max(8 - len(l), 0)`.
    """

    degree: int
    grows: bool

    @property
    @abstractmethod
    def rates(self) -> dict[str, Fraction]:
        """The coefficient of each term, by its words. The constant has none, and comes last."""

    @abstractmethod
    def cells(self, values: Sequence[object]) -> int:
        """The bound at these Python values, which have been checked against their types."""

    def __str__(self) -> str:
        return self.plus(0)

    def plus(self, more: int) -> str:
        """Its words, with that added to its constant."""
        rates = self.rates | {"": self.rates.get("", Fraction()) + more} if more else self.rates
        if self.degree > 1:
            return " + ".join(_as_people_write(*each) for each in rates.items())
        parts = (f"{rate}*{text}" if text else str(rate) for text, rate in rates.items())
        return " + ".join(parts) or "0"


def _as_people_write(text: str, rate: Fraction) -> str:
    factors = [str(rate.numerator)] * (rate.numerator != 1 or not text) + [text] * bool(text)
    return " * ".join(factors) + f" / {rate.denominator}" * (rate.denominator != 1)


class LinearBound(Bound):
    def __init__(
        self, arguments: Sequence[Argument], terms: dict[Measure, Fraction], constant: Fraction
    ) -> None:
        self.arguments, self.terms, self.constant = arguments, terms, constant
        self.grows = bool(terms)
        self.degree = int(self.grows)

    @property
    def rates(self) -> dict[str, Fraction]:
        found = {measure.text: rate for measure, rate in self.terms.items()}
        return found | {"": self.constant} if self.constant else found

    def cells(self, values: Sequence[object]) -> int:
        counts = count_all(self.arguments, values) if self.terms else {}
        return floor(self.constant + sum(c * counts.get(m, 0) for m, c in self.terms.items()))


NOTHING = LinearBound((), {}, Fraction())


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


TOO_LARGE = NoBound("too large to analyse", [], "use smaller types, or fewer of them")


def lowest(found: Sequence[Bound], values: Sequence[object] | None) -> Bound:
    """At the values, or else the one that grows least. A tie goes to the earlier."""
    if values is not None:
        return min(found, key=lambda each: each.cells(values))
    best = found[0]
    for each in found[1:]:
        own, others = each.rates, best.rates
        is_flatter = own != others and all(r <= others.get(text, 0) for text, r in own.items())
        if is_flatter or (each.grows, each.degree) < (best.grows, best.degree):
            best = each
    return best
