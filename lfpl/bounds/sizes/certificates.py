"""Takes a polynomial with unknown coefficients, and gives rows under which it is never negative.

First the atoms are changed for others that make most facts say only that an atom is natural. Then
the polynomial must be a sum of products of what is not negative (Handelman, 1988).
"""

from collections.abc import Iterator, Sequence
from math import inf

from lfpl.bounds.linear import Form, System
from lfpl.bounds.sizes.facts import Premises, Unknowns, around
from lfpl.contracts.terms import ONE, ZERO, Monomial, Polynomial, term_of

# For each unknown of the linear program, what it multiplies.
Sum = dict[int, Polynomial]
MOST_PRODUCTS = 3000


class TooMuchWork(Exception):
    """The analysis would take too long."""


def add(total: Sum, more: Sum, times: int = 1) -> None:
    for unknown, each in more.items():
        total[unknown] = total.get(unknown, ZERO).plus(each, times)


def vanishing(known: Premises, total: Sum) -> list[Form]:
    """Rows that are all 0 only if the sum is."""
    claim = _Obligation(known, total, ())
    return [] if claim.is_void else list(claim.rows().values())


def require_natural(
    system: System, known: Premises, total: Sum, supplies: Sequence[Polynomial]
) -> None:
    """A `max` in it is compared with each of the `supplies`, under their own `max`."""
    claim = _Obligation(known, total, supplies)
    if claim.is_void:
        return
    claim.straighten()
    for product in claim.products():
        claim.total[system.unknown()] = -product
    for monomial, row in claim.rows().items():
        if not claim.unknowns.naturals.issuperset(monomial):
            system.require({}, row)
        elif min(row.values()) >= 0:
            continue
        system.require(row, {})


class _Obligation:
    """It `is_void` if no run gets there."""

    def __init__(self, known: Premises, total: Sum, supplies: Sequence[Polynomial]) -> None:
        self.unknowns, self.total = known.unknowns, {u: p for u, p in total.items() if p.terms}
        self.is_void = False
        known = self.with_clamps(known, supplies)
        self.facts, self.zeros = list(known.facts), list(known.zeros)
        while self.zeros:
            zero = self.zeros.pop()
            if (atom := max(_lone_atoms(zero), default=None)) is None:
                self.facts += zero, -zero
                continue
            self.facts += [term_of(atom)] * (atom in self.unknowns.naturals)
            self.eliminate(atom, zero)
        self.is_void |= any(each.constant is not None and each.offset < 0 for each in self.facts)

    def atoms(self) -> set[int]:
        return {atom for each in self.total.values() for atom in each.atoms()}

    def with_clamps(self, known: Premises, supplies: Sequence[Polynomial]) -> Premises:
        """Says what each `max(p, 0)` is, or what it lies between."""
        unknowns, atoms = self.unknowns, self.atoms()
        atoms.update(atom for each in (*known.facts, *known.zeros) for atom in each.atoms())
        clamps = list(atoms & unknowns.clamped.keys())
        for atom in clamps:
            clamps += set(unknowns.clamped[atom].atoms()) & unknowns.clamped.keys() - set(clamps)
        facts, own = list[Polynomial](), set(supplies)
        for atom in sorted(clamps):
            clamp, inner = term_of(atom), unknowns.clamped[atom]
            least, most = known.least(inner), -known.least(-inner)
            self.is_void |= least > most
            if least >= 0 or most <= 0:
                known = known.adding([], [clamp - inner if least >= 0 else clamp])
                continue
            facts.append(clamp - inner)
            facts += [inner - int(least) - clamp] if least > -inf else []
            facts += [-clamp + int(most)] if most < inf else []
            above = known.adding([inner - 1])
            for supply in supplies if inner not in own or len(own) < 6 else ():
                if supply != inner and abs(lead := above.least(supply - inner)) < inf:
                    facts.append(unknowns.clamp(supply) - min(int(lead), 0) - clamp)
        return known.adding(facts)

    def eliminate(self, atom: int, zero: Polynomial) -> None:
        """Each polynomial is scaled by a positive number, which keeps its sign."""
        times = zero.terms[atom,]
        rest = (term_of(atom) * times - zero) * (1 if times > 0 else -1)
        for group in self.facts, self.zeros:
            group[:] = [_replaced([each], atom, rest, abs(times))[0] for each in group]
        changed = _replaced(list(self.total.values()), atom, rest, abs(times))
        self.total = dict(zip(self.total, changed, strict=True))

    def straighten(self) -> None:
        """Makes an atom of each fact where that loses nothing."""
        unknowns = self.unknowns
        while True:
            telling = (each for each in self.facts if not unknowns.is_plainly_natural(each))
            self.facts = around(self.atoms(), telling)
            pivots = [(f, atom) for f in self.facts for atom in _pivots(unknowns, f)]
            if not pivots:
                return
            fact, atom = min(pivots, key=lambda each: (len(each[0].terms), -each[1]))
            self.eliminate(atom, fact - unknowns.fresh(True))

    def products(self) -> Iterator[Polynomial]:
        """Each has a fact, and no higher degree than the sum."""
        degree = max((each.degree for each in self.total.values()), default=0)
        atoms = self.atoms().union(*(each.atoms() for each in self.facts))
        factors = [*self.facts, *map(term_of, sorted(atoms & self.unknowns.naturals))]
        found = [(ONE, 0)]
        for product, first in found:
            for at in range(first, len(self.facts) if product is ONE else len(factors)):
                if product.degree + factors[at].degree <= max(degree, 1):
                    found.append((product * factors[at], at))
                    yield found[-1][0]
            if len(found) > MOST_PRODUCTS:
                raise TooMuchWork

    def rows(self) -> dict[Monomial, Form]:
        found: dict[Monomial, Form] = {}
        for unknown, each in self.total.items():
            for monomial, times in each.terms.items():
                found.setdefault(monomial, {})[unknown] = times
        return found


def _lone_atoms(value: Polynomial) -> list[int]:
    """Those that are in no product."""
    multiplied = {atom for each in value.terms if len(each) > 1 for atom in each}
    return [each[0] for each in value.terms if len(each) == 1 and each[0] not in multiplied]


def _pivots(unknowns: Unknowns, fact: Polynomial) -> Iterator[int]:
    for atom in _lone_atoms(fact):
        times = fact.terms[atom,]
        if atom not in unknowns.naturals or (
            times > 0
            and fact.degree == 1
            and unknowns.is_plainly_natural(term_of(atom) * times - fact)
        ):
            yield atom


def _replaced(
    values: list[Polynomial], atom: int, numerator: Polynomial, denominator: int
) -> list[Polynomial]:
    """With that fraction for the atom, and all multiplied by one power of its denominator."""
    highest = max((each.count(atom) for value in values for each in value.terms), default=0)
    if not highest:
        return values
    powers = [ONE * denominator**highest]
    for power in range(highest):
        powers.append(
            Polynomial({m: t // denominator for m, t in (powers[power] * numerator).terms.items()})
        )
    found = []
    for value in values:
        terms: dict[Monomial, int] = {}
        for monomial, times in value.terms.items():
            others = tuple([each for each in monomial if each != atom])
            for factors, more in powers[len(monomial) - len(others)].terms.items():
                key = tuple(sorted(others + factors))
                terms[key] = terms.get(key, 0) + times * more
        found.append(Polynomial({each: times for each, times in terms.items() if times}))
    return found
