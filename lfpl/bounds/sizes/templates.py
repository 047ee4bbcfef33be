"""Takes the charts of a group, and gives the factors that each member's polynomials may have.

A factor is a count in an argument, or an *interval*: `max(p, 0)` for a polynomial in the arguments
that is tested before a recursive call, is an array's length, or is one of a callee's intervals.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement
from math import gcd

from lfpl.bounds.sizes.facts import Unknowns
from lfpl.bounds.sizes.gauges import Gauges, Sort
from lfpl.bounds.sizes.profiles import Chart, Profile, Term
from lfpl.bounds.sizes.tariff import Tariff
from lfpl.contracts.terms import Polynomial, term_of

MOST_INTERVALS = 6


def terms_of(factors: Sequence[Polynomial], degree: int) -> list[Term]:
    return [
        term
        for count in range(degree + 1)
        for term in combinations_with_replacement(factors, count)
        if sum(each.degree for each in term) <= degree
    ]


def factors_of(
    gauges: Gauges, unknowns: Unknowns, charts: Sequence[Chart]
) -> dict[Profile, list[Polynomial]]:
    found = {each.profile: _Intervals(unknowns, each.profile) for each in charts}
    for chart in charts:
        found[chart.profile].look_through(chart)
    for chart in [*charts] * 2:
        for lap in (each.lap for each in chart.summits if each.lap):
            for interval in list(found[lap.callee].found):
                found[chart.profile].offer(interval.at(lap.actuals), is_new_form=True)
    return {profile: each.factors(gauges.tariff) for profile, each in found.items()}


def _unscaled(value: Polynomial) -> Polynomial:
    """`n` for the `8 * n + 31` bytes of an array, but `n - 1` for `8 * n - 8`."""
    divisor = gcd(*(times for each, times in value.terms.items() if each))
    terms = {each: times // divisor for each, times in value.terms.items() if each}
    return Polynomial(terms) + min(-(-value.offset // divisor), 0)


class _Intervals:
    def __init__(self, unknowns: Unknowns, profile: Profile) -> None:
        self.unknowns, self.profile, self.inputs = unknowns, profile, set(profile.inputs)
        self.found: list[Polynomial] = []
        self.has_blocks = False

    def factors(self, tariff: Tariff) -> list[Polynomial]:
        dials, inputs = self.profile.dials, self.profile.inputs
        counts = [term_of(each) for each in inputs if dials[each].sort is Sort.COUNT]
        # What an array lacks of a block of its own. That gauge comes after its length.
        blocks = [each for each in inputs if dials[each].sort is Sort.BLOCK and self.has_blocks]
        lacks = [tariff.block(dials[at].type, term_of(at - 1)) - term_of(at) for at in blocks]
        return [*counts, *self.found, *lacks]

    def look_through(self, chart: Chart) -> None:
        for summit in chart.summits:
            self.has_blocks |= any(map(self.is_a_block, summit.path.level.atoms()))
            for fact in summit.path.tests if summit.lap else ():
                if self.inputs.issuperset(fact.atoms()):
                    # A step of 2 may pass the limit by 1.
                    assert summit.lap
                    is_own = summit.lap.callee is self.profile
                    step = (fact - fact.at(summit.lap.actuals)).constant if is_own else None
                    self.offer(fact + max(step or 1, 1))
        for path, value in (*((each.path, ()) for each in chart.summits), *chart.ends):
            for each in (path.level, *value, *path.known.facts, *path.known.zeros):
                for atom in sorted(set(each.atoms()) & self.unknowns.clamped.keys()):
                    self.offer(self.unknowns.clamped[atom])
            sizes = [
                v for v, at in zip(value, self.profile.outputs, strict=False) if self.counts(at)
            ]
            for each in path.level, *sizes:
                if any(self.is_an_integer(atom) for atom in self.sources(each)):
                    self.offer(_unscaled(each), is_new_form=True)
                    self.offer_sources(each)

    def counts(self, atom: int) -> bool:
        return self.profile.dials[atom].sort is Sort.COUNT

    def is_a_block(self, atom: int) -> bool:
        return atom in self.inputs and self.profile.dials[atom].sort is Sort.BLOCK

    def is_an_integer(self, atom: int) -> bool:
        return self.profile.dials[atom].sort is Sort.INTEGER

    def sources(self, value: Polynomial) -> Iterator[int]:
        """The inputs that it rests on, but for those under a `max`, which has been offered."""
        atoms = list(dict.fromkeys(value.atoms()))
        for atom in atoms:
            if atom in self.inputs:
                yield atom
            elif atom not in self.unknowns.clamped:
                inner = (a for each in self.unknowns.sources.get(atom, ()) for a in each.atoms())
                atoms += sorted(set(inner) - set(atoms))

    def offer_sources(self, value: Polynomial) -> None:
        for atom in filter(self.is_an_integer, self.sources(value)):
            self.offer(term_of(atom), is_new_form=True)

    def offer(self, interval: Polynomial, is_new_form: bool = False) -> None:
        """If it must be a new form, it is not taken where only the constant would be new."""
        if not self.inputs.issuperset(interval.atoms()):
            self.offer_sources(interval)
            return
        # A caller's array may have no block, so a bound can't grow with one.
        grows = any(
            (times > 0 or len(each) > 1) and any(map(self.is_a_block, each))
            for each, times in interval.terms.items()
        )
        rest = interval - interval.offset
        is_plain = self.unknowns.is_plainly_natural(rest) and not any(
            map(self.is_an_integer, rest.atoms())
        )
        is_known = any(
            each == interval or (is_new_form and each - each.offset == rest) for each in self.found
        )
        is_idle = is_plain or self.unknowns.is_plainly_natural(-interval)
        if not (grows or is_idle or is_known) and len(self.found) < MOST_INTERVALS:
            self.found.append(interval)
