"""Sums of whole multiples of numbered unknowns. As a *claim*, one says that it is at least 0."""

from __future__ import annotations

from math import gcd


class Affine:
    """`terms` gives the factor of each unknown, which is never 0."""

    __slots__ = ("constant", "terms")

    def __init__(self, constant: int, terms: dict[int, int] | None = None) -> None:
        self.constant, self.terms = constant, terms or {}

    def plus(self, other: Affine, times: int) -> Affine:
        terms = dict(self.terms)
        for unknown, factor in other.terms.items():
            if total := terms.get(unknown, 0) + times * factor:
                terms[unknown] = total
            else:
                terms.pop(unknown, None)
        return Affine(self.constant + times * other.constant, terms)

    def __add__(self, other: Affine | int) -> Affine:
        if isinstance(other, int):
            return Affine(self.constant + other, self.terms)
        return self.plus(other, 1)

    def __sub__(self, other: Affine | int) -> Affine:
        return self + -other if isinstance(other, int) else self.plus(other, -1)

    def __mul__(self, times: int) -> Affine:
        return self if times == 1 else Affine(0).plus(self, times)

    def __neg__(self) -> Affine:
        return self * -1

    def without(self, unknown: int, fact: Affine) -> Affine:
        """A claim that implies this one, given a fact whose factor for `unknown` has the same sign.

        It may be a little less than a multiple of this one, since a whole number above -1 is not
        below 0.
        """
        own, other = abs(self.terms[unknown]), abs(fact.terms[unknown])
        rest = (self * other + (other - 1)).plus(fact, -own)
        if (common := gcd(*rest.terms.values())) <= 1:
            return rest
        terms = {unknown: factor // common for unknown, factor in rest.terms.items()}
        return Affine(rest.constant // common, terms)
