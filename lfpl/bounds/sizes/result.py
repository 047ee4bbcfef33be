"""A ceiling over a function's arguments as a bound: its words, and its value at a call."""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import Any

from lfpl.bounds.measures import Argument
from lfpl.bounds.result import Bound
from lfpl.bounds.sizes.analysis import Sizes
from lfpl.bounds.sizes.facts import Unknowns
from lfpl.bounds.sizes.gauges import Gauges, Sort
from lfpl.bounds.sizes.profiles import Ceiling, Profile
from lfpl.contracts.terms import ZERO, Polynomial, number, term_of
from lfpl.instances.instance import Instance
from lfpl.record import record

# Each factor is `max(p, 0)`, less some number.
_Product = tuple[tuple[Polynomial, int], ...]


@record
class _Input:
    """Where a gauge is read. Each step of its `route` says whether it leaves a pair."""

    text: str
    position: int
    route: Sequence[tuple[int, bool]]
    counter: Argument | None
    slot: int

    def read(self, values: Sequence[Any]) -> int:
        value = values[self.position]
        for at, is_pair in self.route:
            value = (value if is_pair else value.fields)[at]
        if self.counter is None:
            return int(value)
        return self.counter.count(value)[self.counter.measures[self.slot]]


class PolynomialBound(Bound):
    """No array from outside is taken to own a block."""

    def __init__(self, gauges: Gauges, profile: Profile, ceiling: Ceiling) -> None:
        self.inputs = _inputs(gauges, profile)
        blocks = {atom: ZERO for atom in profile.inputs if atom not in self.inputs}
        self.terms: dict[_Product, Fraction] = {}
        for term, times in _shortest(ceiling):
            factors = tuple((each.at(blocks), less) for each, less in term)
            self.terms[factors] = self.terms.get(factors, 0) + Fraction(times, ceiling.denominator)
        self.degree = ceiling.degree
        self.grows = any(
            times > 0 and bool(monomial)
            for term in self.terms
            for factor, _ in term
            for monomial, times in factor.terms.items()
        )

    @property
    def rates(self) -> dict[str, Fraction]:
        return {
            " * ".join(self._factor(*each) for each in term): rate
            for term, rate in self.terms.items()
        }

    def cells(self, values: Sequence[object]) -> int:
        used = {atom for term in self.terms for factor, _ in term for atom in factor.atoms()}
        read, total = {atom: ZERO + self.inputs[atom].read(values) for atom in used}, Fraction()
        for term, rate in self.terms.items():
            for factor, less in term:
                rate *= max(factor.at(read).offset, 0) - less
            total += rate
        return int(total)

    def _factor(self, factor: Polynomial, less: int) -> str:
        words: list[str] = []
        for monomial, times in sorted(
            factor.terms.items(), key=lambda e: (e[1] < 0, not e[0], e[0])
        ):
            parts = [str(abs(times))] * (abs(times) != 1 or not monomial)
            parts += [self.inputs[atom].text for atom in monomial]
            words += "+-"[times < 0], " * ".join(parts)
        text = (words[0] + " ".join(words[1:])).removeprefix("+")
        [monomial, *others] = factor.terms
        if others or len(monomial) != 1 or text != self._count_text(monomial[0]):
            text = f"max({text}, 0)"
        return f"({text} - {less})" if less else text

    def _count_text(self, atom: int) -> str | None:
        return self.inputs[atom].text if self.inputs[atom].counter else None


def bounds_of(sizes: Sizes, instance: Instance) -> list[Bound]:
    """The one that grows least comes first."""
    profile = sizes.solved(instance)
    return [PolynomialBound(sizes.gauges, profile, each) for each in profile.peaks]


def _shortest(ceiling: Ceiling) -> list[tuple[_Product, int]]:
    """The highest terms first. `n * (n - 1) + n` becomes `n * n`."""
    factors = list(dict.fromkeys(factor for term in ceiling.terms for factor in term))
    found, expanded = list[tuple[_Product, int]](), ZERO
    for term, times in ceiling.terms.items():
        found.append((tuple((f, term[:at].count(f)) for at, f in enumerate(term)), times))
        powers = [term_of(factors.index(factor)) - less for factor, less in found[-1][0]]
        expanded += reduce(mul, powers, number(times))
    if len(expanded.terms) < len(found) and min(expanded.terms.values()) > 0:
        found = [(tuple((factors[at], 0) for at in m), t) for m, t in expanded.terms.items()]
    return sorted(found, key=lambda each: -sum(factor.degree for factor, _ in each[0]))


def named_inputs(gauges: Gauges, unknowns: Unknowns, profile: Profile) -> dict[str, Polynomial]:
    """By the words that a linear bound has for them."""
    return {
        each.text if each.counter else f"max({each.text}, 0)": unknowns.clamp(term_of(atom))
        for atom, each in _inputs(gauges, profile).items()
    }


def _inputs(gauges: Gauges, profile: Profile) -> dict[int, _Input]:
    return {
        atom: _input(gauges, profile, position, atom)
        for position, value in enumerate(profile.params)
        for [atom] in (each.atoms() for each in value)
        if profile.dials[atom].sort is not Sort.BLOCK
    }


def _input(gauges: Gauges, profile: Profile, position: int, atom: int) -> _Input:
    instance, dial, route = profile.instance, profile.dials[atom], []
    name, type = instance.function.params[position].name, instance.params[position]
    for at in dial.route:
        labels = type.datatype.constructors[0].labels
        name += f".{labels[at] if labels else at + 1}"
        route.append((at, type.is_pair))
        type = gauges.field_types(type)[at]
    if dial.sort is Sort.INTEGER:
        return _Input(name, position, route, None, 0)
    counter = Argument(gauges.slots, name, type)
    return _Input(counter.measures[dial.slot].text, position, route, counter, dial.slot)
