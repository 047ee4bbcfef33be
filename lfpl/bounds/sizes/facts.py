"""Unknown integers, what a path knows of them, and the least that a polynomial can be there.

A *fact* is a polynomial that is not negative, and a *zero* one that is 0. The least value is found
by Fourier and Motzkin's elimination, with each product as an unknown of its own.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import gcd, inf

from lfpl.contracts.terms import Monomial, Polynomial, number, term_of

# Past so many rows the rest are dropped, which can only make the least value less.
MOST_ROWS = 60
_OBJECTIVE: Monomial = (-1,)


class Unknowns:
    """Atoms by number. Those in `clamped` are `max(p, 0)` of a polynomial in earlier ones."""

    def __init__(self) -> None:
        self.count = 0
        self.naturals: set[int] = set()
        self.clamped: dict[int, Polynomial] = {}
        # What an atom was computed from, where that is no polynomial.
        self.sources: dict[int, Sequence[Polynomial]] = {}
        self._clamps: dict[Polynomial, Polynomial] = {}

    def atom(self, is_natural: bool) -> int:
        self.count += 1
        if is_natural:
            self.naturals.add(self.count)
        return self.count

    def fresh(self, is_natural: bool = False, *sources: Polynomial) -> Polynomial:
        self.sources[atom := self.atom(is_natural)] = sources
        return term_of(atom)

    def is_plainly_natural(self, value: Polynomial) -> bool:
        return all(
            times > 0 and self.naturals.issuperset(each) for each, times in value.terms.items()
        )

    def clamp(self, value: Polynomial) -> Polynomial:
        """`max(value, 0)`."""
        if self.is_plainly_natural(value):
            return value
        if self.is_plainly_natural(-value):
            return number(0)
        if value not in self._clamps:
            self._clamps[value] = self.fresh(True, value)
            self.clamped[self.count] = value
        return self._clamps[value]

    def at(self, value: Polynomial, actuals: Mapping[int, Polynomial]) -> Polynomial:
        """With these in the place of some atoms, also under a `max`."""
        inner = {
            atom: self.clamp(self.clamped[atom].at(actuals))
            for atom in sorted(set(value.atoms()))
            if atom in self.clamped
        }
        return value.at({**actuals, **inner})


def around(atoms: Iterable[int], facts: Iterable[Polynomial]) -> list[Polynomial]:
    """Those that bear on the atoms, by way of each other."""
    near, found, left = set(atoms), list[Polynomial](), list(dict.fromkeys(facts))
    while touching := [each for each in left if not near.isdisjoint(each.atoms())]:
        found += touching
        left = [each for each in left if near.isdisjoint(each.atoms())]
        near.update(atom for each in touching for atom in each.atoms())
    return found


class Premises:
    """It is never changed."""

    def __init__(
        self,
        unknowns: Unknowns,
        facts: tuple[Polynomial, ...] = (),
        zeros: tuple[Polynomial, ...] = (),
    ) -> None:
        self.unknowns, self.facts, self.zeros = unknowns, facts, zeros
        self._least: dict[Polynomial, float] = {}

    def adding(self, facts: Iterable[Polynomial], zeros: Iterable[Polynomial] = ()) -> Premises:
        news = [each for each in facts if not self.unknowns.is_plainly_natural(each)]
        equations = [each for each in zeros if each.terms]
        if not (news or equations):
            return self
        return Premises(self.unknowns, (*self.facts, *news), (*self.zeros, *equations))

    def shared_with(self, other: Premises) -> Premises:
        facts, zeros = set(other.facts), set(other.zeros)
        return Premises(
            self.unknowns,
            tuple(filter(facts.__contains__, self.facts)),
            tuple(filter(zeros.__contains__, self.zeros)),
        )

    def allows(self, fact: Polynomial) -> bool:
        return self.least(-fact) <= 0

    def least(self, value: Polynomial) -> float:
        """It is never less. That is `inf` if the facts that bear on it can't all hold."""
        if value.constant is not None:
            return value.offset
        if value not in self._least:
            rows = around(value.atoms(), [*self.facts, *self.zeros, *(-z for z in self.zeros)])
            monomials = {each for row in (value, *rows) for each in row.terms if each}
            signs = [Polynomial({each: 1}) for each in sorted(monomials) if self._is_natural(each)]
            self._least[value] = _lowest([Polynomial({_OBJECTIVE: 1}) - value, *signs, *rows])
        return self._least[value]

    def _is_natural(self, monomial: Monomial) -> bool:
        signed = [each for each in monomial if each not in self.unknowns.naturals]
        if len(monomial) == 1 or not signed:
            return not signed
        linear = Premises(self.unknowns, tuple(each for each in self.facts if each.degree == 1))
        return all(linear.least(term_of(each)) >= 0 for each in signed)


def _lowest(rows: list[Polynomial]) -> float:
    while not any(row.constant is not None and row.offset < 0 for row in rows):
        signs: dict[Monomial, list[int]] = {}
        for row in rows:
            for each, times in row.terms.items():
                if each and each != _OBJECTIVE:
                    signs.setdefault(each, [0, 0])[times > 0] += 1
        if not signs:
            ends = [(r.offset, r.terms[_OBJECTIVE]) for r in rows if _OBJECTIVE in r.terms]
            return max((-(offset // times) for offset, times in ends), default=-inf)
        gone = min(signs, key=lambda each: signs[each][0] * signs[each][1])
        kept = [row for row in rows if gone not in row.terms]
        lower = [row for row in rows if row.terms.get(gone, 0) > 0]
        for high in (row for row in rows if row.terms.get(gone, 0) < 0):
            kept += [
                _tightened((low * -high.terms[gone]).plus(high, low.terms[gone])) for low in lower
            ]
        rows = list(dict.fromkeys(kept))[:MOST_ROWS]
    return inf


def _tightened(row: Polynomial) -> Polynomial:
    """The unknowns are integers, so the constant may be rounded down."""
    divisor = gcd(*(times for each, times in row.terms.items() if each))
    if divisor <= 1:
        return row
    return Polynomial(
        {each: part for each, times in row.terms.items() if (part := times // divisor)}
    )
