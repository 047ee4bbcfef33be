"""Polynomials over exact integers, and claims about them.

An *atom* is an unknown, by its number: see atoms.py. A claim is built by the functions here, which
fold what is constant.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")
# The atoms of a product, in order. The constant's is empty.
Monomial = tuple[int, ...]


class Polynomial:
    """It is never changed, and no coefficient is zero."""

    __slots__ = ("_hash", "terms")

    def __init__(self, terms: dict[Monomial, int]) -> None:
        self.terms, self._hash = terms, 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polynomial) and self.terms == other.terms

    def __hash__(self) -> int:
        self._hash = self._hash or hash(frozenset(self.terms.items()))
        return self._hash

    def __add__(self, other: Polynomial | int) -> Polynomial:
        return self.plus(other, 1)

    def __sub__(self, other: Polynomial | int) -> Polynomial:
        return self.plus(other, -1)

    def __neg__(self) -> Polynomial:
        return ZERO.plus(self, -1)

    def __mul__(self, other: Polynomial | int) -> Polynomial:
        if isinstance(other, int):
            return ZERO.plus(self, other)
        product = ZERO
        for factors, times in other.terms.items():
            row = {tuple(sorted(own + factors)): each for own, each in self.terms.items()}
            product = product.plus(Polynomial(row), times)
        return product

    def plus(self, other: Polynomial | int, times: int) -> Polynomial:
        terms = dict(self.terms)
        for monomial, each in [((), other)] if isinstance(other, int) else other.terms.items():
            if total := terms.get(monomial, 0) + times * each:
                terms[monomial] = total
            else:
                terms.pop(monomial, None)
        return Polynomial(terms)

    @property
    def constant(self) -> int | None:
        """Its value, if it has no atom."""
        return None if any(self.terms) else self.offset

    @property
    def offset(self) -> int:
        return self.terms.get((), 0)

    @property
    def degree(self) -> int:
        return max(map(len, self.terms), default=0)

    def atoms(self) -> Iterator[int]:
        return (atom for monomial in self.terms for atom in monomial)

    def at(self, values: Mapping[int, Polynomial]) -> Polynomial:
        """With these in the place of some atoms."""
        total = ZERO
        for monomial, times in self.terms.items():
            product = Polynomial({tuple([each for each in monomial if each not in values]): 1})
            for atom in filter(values.__contains__, monomial):
                product = values[atom] if len(monomial) == 1 else product * values[atom]
            total = total.plus(product, times)
        return total

    def value(self, of: Callable[[Monomial], int]) -> int:
        return sum([times * of(each) if each else times for each, times in self.terms.items()])


ZERO = Polynomial({})
ONE = Polynomial({(): 1})


def number(value: int) -> Polynomial:
    return ZERO + value


def term_of(atom: int) -> Polynomial:
    return Polynomial({(atom,): 1})


class Claim(NamedTuple):
    """`>=` and `=` hold one polynomial against 0. `flag` has an atom. The others have claims.

    Only an atom's meaning is `same`, of two claims, or `first`, of tests and outcomes in turn.
    """

    kind: str
    parts: tuple[Any, ...]

    def leaves(self) -> Iterator[Claim]:
        if self.kind in ("and", "or", "not", "same", "first"):
            for part in self.parts:
                yield from part.leaves()
        else:
            yield self

    def atoms(self) -> Iterator[int]:
        for leaf in self.leaves():
            yield from leaf.parts if leaf.kind == "flag" else leaf.parts[0].atoms()

    def holds(self, of: Callable[[Monomial], int]) -> bool:
        match self.kind:
            case ">=":
                return bool(self.parts[0].value(of) >= 0)
            case "=":
                return not self.parts[0].value(of)
            case "flag":
                return bool(of(self.parts))
            case "not":
                return not self.parts[0].holds(of)
        return (all if self.kind == "and" else any)(part.holds(of) for part in self.parts)


TRUE, FALSE = Claim("and", ()), Claim("or", ())


def at_least(left: Polynomial, right: Polynomial | int) -> Claim:
    if (known := (gap := left - right).constant) is None:
        return Claim(">=", (gap,))
    return TRUE if known >= 0 else FALSE


def at_most(left: Polynomial, right: Polynomial | int) -> Claim:
    return at_least(-left, -right)


def equal(left: Polynomial, right: Polynomial | int) -> Claim:
    if (known := (gap := left - right).constant) is None:
        return Claim("=", (gap,))
    return FALSE if known else TRUE


def within(value: Polynomial, low: Polynomial | int, high: Polynomial | int) -> Claim:
    return every(at_least(value, low), at_most(value, high))


def compared(operator: str, left: Polynomial, right: Polynomial) -> Claim:
    if operator in ("==", "!="):
        return equal(left, right) if operator == "==" else negation(equal(left, right))
    low, high = (left, right) if "<" in operator else (right, left)
    return at_least(high, low + ("=" not in operator))


def negation(claim: Claim) -> Claim:
    if claim is TRUE or claim is FALSE:
        return FALSE if claim is TRUE else TRUE
    if claim.kind == ">=":
        return at_most(claim.parts[0], -1)
    return claim.parts[0] if claim.kind == "not" else Claim("not", (claim,))


def every(*claims: Claim) -> Claim:
    return _joined(claims, TRUE, FALSE)


def some(*claims: Claim) -> Claim:
    return _joined(claims, FALSE, TRUE)


def implies(given: Claim, *claims: Claim) -> Claim:
    return some(negation(given), every(*claims))


def possible(cases: Sequence[tuple[Claim, T]]) -> Sequence[tuple[Claim, T]]:
    """Of cases that are tried in turn, those that can be the one. The last needs no test."""
    kept: list[tuple[Claim, T]] = []
    for case in cases[:-1]:
        if case[0] is TRUE:
            return [*kept, case]
        if case[0] is not FALSE:
            kept.append(case)
    return [*kept, cases[-1]]


def _joined(claims: Iterable[Claim], idle: Claim, decisive: Claim) -> Claim:
    parts = []
    for each in claims:
        if each is decisive:
            return each
        if each is not idle:
            parts.append(each)
    return Claim(idle.kind, tuple(parts)) if len(parts) > 1 else parts[0] if parts else idle
