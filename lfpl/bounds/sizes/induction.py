"""Takes the charts of a recursive group, and finds what holds of each member.

A claim is assumed once of each call within the group, and must then hold at the end of each path.
Its coefficients are unknown, but it is never multiplied by another that is, so a linear program
finds them. What has been found of one output is a fact for those that follow.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import lcm

from lfpl.bounds.linear import ONE, Form, System
from lfpl.bounds.sizes.certificates import Sum, TooMuchWork, add, require_natural, vanishing
from lfpl.bounds.sizes.facts import Premises, Unknowns
from lfpl.bounds.sizes.gauges import Gauges, Sort
from lfpl.bounds.sizes.profiles import Ceiling, Chart, Profile, Term, Track, product
from lfpl.bounds.sizes.templates import factors_of, terms_of
from lfpl.bounds.solver import Inexact, Solution, minimise, solve_equations
from lfpl.contracts.terms import ZERO, Polynomial, term_of

# Of one polynomial, of one linear program, and of all those for one group.
MOST_TERMS, MOST_UNKNOWNS, MOST_WORK = 130, 12_000, 60_000
MOST_CEILINGS = 3
# For each member, the terms of its polynomial by their unknowns.
Templates = dict[Profile, dict[int, Term]]


class Induction:
    """It looks for polynomials up to the `degree`. Raises TooMuchWork."""

    def __init__(
        self, gauges: Gauges, unknowns: Unknowns, charts: Sequence[Chart], degree: int
    ) -> None:
        self.gauges, self.unknowns, self.charts, self.degree = gauges, unknowns, charts, degree
        self.factors, self.work = factors_of(gauges, unknowns, charts), 0
        self.is_recursive = any(each.lap for chart in charts for each in chart.summits)

    def known(self, path: Track) -> Premises:
        known = path.known
        for lap in path.laps:
            known = lap.callee.told(known, lap.actuals)
        return known

    def spend(self, system: System) -> None:
        self.work += system.unknowns
        if system.unknowns > MOST_UNKNOWNS or self.work > MOST_WORK:
            raise TooMuchWork

    def templates(self, system: System, degree: int) -> Templates:
        found = {profile: terms_of(factors, degree) for profile, factors in self.factors.items()}
        if any(len(each) > MOST_TERMS for each in found.values()):
            raise TooMuchWork
        return {profile: {system.unknown(): t for t in terms} for profile, terms in found.items()}

    def sum_of(self, template: Mapping[int, Term]) -> Sum:
        return {unknown: product(self.unknowns, term) for unknown, term in template.items()}

    def at(self, total: Sum, actuals: Mapping[int, Polynomial]) -> Sum:
        return {unknown: self.unknowns.at(each, actuals) for unknown, each in total.items()}

    # Sizes and gains.

    def relate(self, profile: Profile) -> None:
        """First the result's gauges, one by one and where they count alike together."""
        dials, alike = profile.dials, dict[object, list[int]]()
        for atom in profile.outputs[:-1]:
            is_a_count = dials[atom].sort is Sort.COUNT
            if not self.equate(profile, term_of(atom), 1):
                alike.setdefault((dials[atom].type, dials[atom].slot, is_a_count), []).append(atom)
        for atoms in alike.values():
            dial = dials[atoms[0]]
            if len(atoms) > 1 and dial.sort is Sort.COUNT:
                self.settle(profile, sum(map(term_of, atoms), ZERO), self.degree)
            for atom in atoms if dial.sort is not Sort.BLOCK else ():
                self.settle(profile, term_of(atom), self.degree if dial.sort is Sort.COUNT else 1)

    def find_gain(self, profile: Profile) -> None:
        """It may be that of the result's cells, less those of the arguments that it frees."""
        instance, gain = profile.instance, term_of(profile.gain)
        kept = self.gauges.cells(instance.result, profile.result).at(profile.exact)
        given = sum(map(self.gauges.cells, instance.params, profile.params), ZERO)
        if any(self.equate(profile, gain, degree) for degree in range(1, self.degree + 1)):
            return
        if not set(kept.atoms()).isdisjoint(profile.outputs):
            self.settle(profile, gain - kept + given, self.degree)
        self.settle(profile, gain + given, self.degree)

    def settle(self, profile: Profile, goal: Polynomial, most: int) -> None:
        """Finds what it is, or else what it is below, at the least degree."""
        for degree in range(1, most + 1):
            if self.equate(profile, goal, degree) or self.limit(profile, goal, degree):
                return

    def steps(self, claims: Mapping[Profile, Sum]) -> Iterator[tuple[Chart, Premises, Sum]]:
        """At each end, the claim less those of the calls on the way."""
        for chart in self.charts:
            profile = chart.profile
            for path, value in chart.ends:
                outputs = dict(zip(profile.outputs, (*value, path.level), strict=True))
                total = {unknown: each.at(outputs) for unknown, each in claims[profile].items()}
                for lap in path.laps:
                    add(total, self.at(claims[lap.callee], lap.actuals), -1)
                yield chart, self.known(path), total

    def equate(self, head: Profile, goal: Polynomial, degree: int) -> bool:
        """Here the unknowns may be negative."""
        system, claims = System(), dict[Profile, Sum]()
        for profile, template in self.templates(system, degree).items():
            # The last unknowns are the first to be used.
            extra = [*(profile.outputs if profile is not head else ()), *profile.inputs]
            terms = [*reversed(self.sum_of(template).values()), *map(term_of, extra)]
            claims[profile] = {system.unknown(): each for each in dict.fromkeys(terms)}
        claims[head][ONE] = -goal
        rows = [row for _, known, total in self.steps(claims) for row in vanishing(known, total)]
        self.spend(system)
        if (solution := solve_equations(rows)) is None:
            return False
        zero = _solved(claims[head], solution)
        [(atom,), *_] = goal.terms if len(goal.terms) == 1 else [(0,)]
        if zero.terms.get((atom,)) == -1 and goal == term_of(atom):
            head.exact[atom] = zero + goal
        else:
            head.zeros.append(zero)
        return True

    def limit(self, head: Profile, goal: Polynomial, degree: int) -> bool:
        """Other counts of the result may be added to the goal, if the induction needs them."""
        system, claims = System(), dict[Profile, Sum]()
        templates = self.templates(system, degree)
        for profile, template in templates.items():
            claims[profile] = total = self.sum_of(template)
            if profile is not head:
                for atom in (*profile.inputs, *profile.outputs):
                    total |= {system.unknown(): term_of(atom) * sign for sign in (1, -1)}
            elif self.is_recursive:
                counts = [each for each in head.outputs[:-1] if head.dials[each].sort is Sort.COUNT]
                total |= {system.unknown(): -term_of(e) for e in counts if e not in head.exact}
        claims[head][ONE] = -goal
        for chart, known, total in self.steps(claims):
            require_natural(system, known, total, self.factors[chart.profile])
        found = self.solutions(system, templates[head])
        head.facts += [_solved(claims[head], each) for each in found]
        return bool(found)

    # Peaks.

    def find_peaks(
        self, head: Profile, demand: Callable[[System, Sum], None] | None = None
    ) -> list[Ceiling]:
        """`demand` adds rows about the head's polynomial."""
        for degree in range(1, self.degree + 1):
            system = System()
            templates = self.templates(system, degree)
            sums = {profile: self.sum_of(each) for profile, each in templates.items()}
            for chart in self.charts:
                for summit in chart.summits:
                    total = sums[chart.profile] | {ONE: -summit.path.level}
                    if lap := summit.lap:
                        add(total, self.at(sums[lap.callee], lap.actuals), -1)
                    known = self.known(summit.path)
                    require_natural(system, known, total, self.factors[chart.profile])
            if demand:
                demand(system, sums[head])
            if found := self.solutions(system, templates[head]):
                return [_ceiling(templates[head], each) for each in found]
        return []

    def solutions(self, system: System, template: Mapping[int, Term]) -> list[Solution]:
        """The one that grows least, and then some that do without one of its factors."""
        levels: dict[int, Form] = {}
        for unknown, term in template.items():
            levels.setdefault(sum(each.degree for each in term), {})[unknown] = _weight(term)
        objectives = [levels[degree] for degree in sorted(levels, reverse=True)]
        if (first := self.least(system, system.rows, objectives)) is None:
            return []
        used = dict.fromkeys(f for unknown in first for f in template.get(unknown, ()))
        found = [first]
        for factor in list(used)[: MOST_CEILINGS - 1]:
            banned = {unknown: -1 for unknown, term in template.items() if factor in term}
            if self.work > MOST_WORK // 2:
                break
            if other := self.least(system, [*system.rows, banned], objectives):
                found.append(other)
        return list({tuple(each.get(u) for u in template): each for each in found}.values())

    def least(self, system: System, rows: list[Form], objectives: list[Form]) -> Solution | None:
        self.spend(system)
        try:
            return minimise(rows, objectives)
        except Inexact:
            return None


def _weight(term: Term) -> int:
    """An interval that starts lower is the smaller one."""
    return 64 + sum(
        max(-4, min(each.offset, 4)) - 2 * sum(times < 0 for m, times in each.terms.items() if m)
        for each in term
    )


def _whole(solution: Solution, unknowns: Sequence[int]) -> tuple[dict[int, int], int]:
    """Their values over one denominator."""
    values = {each: solution.get(each, Fraction()) for each in unknowns}
    denominator = lcm(*(each.denominator for each in values.values()))
    return {each: int(value * denominator) for each, value in values.items() if value}, denominator


def _solved(total: Sum, solution: Solution) -> Polynomial:
    """A positive multiple of it."""
    values, _ = _whole(solution, list(total))
    return sum((total[unknown] * times for unknown, times in values.items()), ZERO)


def _ceiling(template: Mapping[int, Term], solution: Solution) -> Ceiling:
    values, denominator = _whole(solution, list(template))
    return Ceiling({template[unknown]: times for unknown, times in values.items()}, denominator)
