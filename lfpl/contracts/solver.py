"""Asks Z3 whether claims can all hold. This is the only module that imports it.

Each product is an unknown of its own, with lemmas that order it among the others, so a question is
one of linear arithmetic. Only a goal that this fails to prove is asked again `exactly`.
"""

import re
from collections.abc import Iterable, Iterator
from enum import Enum, auto

import z3

from lfpl.contracts.atoms import NEAR, Atoms
from lfpl.contracts.terms import (
    ONE,
    ZERO,
    Claim,
    Monomial,
    Polynomial,
    at_least,
    at_most,
    equal,
    every,
    implies,
    term_of,
)

# In Z3's own count of its steps, which no clock enters: for one question, and for one proof.
EFFORT, WHOLE_EFFORT = 1_500_000, 60_000_000
# A product is ordered against so many others that share a factor with it.
MOST_PEERS = 12
_VALUE = re.compile(r"\(define-fun x([\d_]+) \(\) \w+\s+(\(- )?(\w+)")


class Answer(Enum):
    NEVER = auto()
    UNKNOWN = auto()


class Valuation(dict[Monomial, int]):
    """Values under which the claims hold. It gives that of a monomial, or of a flag."""

    def __call__(self, monomial: Monomial) -> int:
        if monomial not in self:
            return self(monomial[:1]) * self(monomial[1:]) if len(monomial) > 1 else 0
        return self[monomial]


def new_context() -> z3.Context:
    """No two threads may share one."""
    return z3.Context()


class Z3Solver:
    """`axioms` hold in every question."""

    def __init__(self, atoms: Atoms, context: z3.Context) -> None:
        self.atoms, self.axioms = atoms, list[Claim]()
        self._z3 = z3.SimpleSolver(ctx=context)
        self._z3.set("rlimit", EFFORT, "ctrl_c", False)
        self._declared: set[Monomial] = set()
        self._undefined: list[Monomial] = []
        self._texts: dict[Polynomial, str] = {}
        # For each atom, the other factors of the products that have it.
        self._peers: dict[int, list[Monomial]] = {}
        self._products: list[str] = []
        self._far_limits: list[str] = []
        self.refresh()

    def refresh(self) -> None:
        """Allows it the whole effort again."""
        self._start = self._effort()

    @property
    def has_products(self) -> bool:
        return bool(self._products)

    def ask(self, *claims: Claim, far: bool = False, exactly: bool = False) -> Valuation | Answer:
        """With `far`, every integer is within its type."""
        if self._effort() - self._start > WHOLE_EFFORT:
            return Answer.UNKNOWN
        texts = [self._text(each) for each in (*self.axioms, *claims)]
        self._define()
        texts += self._far_limits if far or self.atoms.wraps_far else ()
        texts += self._products if exactly else ()
        self._z3.push()
        try:
            self._z3.from_string("".join([f"(assert {each})" for each in texts]))
            answer = self._z3.check()
            if answer != z3.sat:
                return Answer.NEVER if answer == z3.unsat else Answer.UNKNOWN
            return Valuation(_values(self._z3.model().sexpr()))
        finally:
            self._z3.pop()

    def introduce(self, terms: Iterable[Polynomial], claims: Iterable[Claim] = ()) -> None:
        """So that each example has their true values, though no question mentions them."""
        for monomial in {each for term in terms for each in term.terms if each}:
            self._name(monomial)
        for claim in claims:
            self._text(claim)

    def _effort(self) -> int:
        counts = self._z3.statistics()
        try:
            return int(counts.get_key_value("rlimit count"))
        except z3.Z3Exception:
            return 0

    def _define(self) -> None:
        declarations, meanings = [], list[str]()
        for monomial in self._undefined:
            is_flag = self.atoms[monomial[0]].is_flag
            declarations.append(
                f"(declare-const {self._name(monomial)} {'Bool' if is_flag else 'Int'})"
            )
            known = self._lemmas(monomial) if len(monomial) > 1 else self._meaning(monomial[0])
            meanings += map(self._text, known)
        self._undefined.clear()
        if declarations:
            self._z3.from_string("".join(declarations + [f"(assert {each})" for each in meanings]))

    def _meaning(self, number: int) -> Iterator[Claim]:
        atom, term = self.atoms[number], term_of(number)
        yield atom.meaning
        for limit, holding in zip(atom.limits or (), (at_least, at_most), strict=False):
            if abs(limit) < NEAR:
                yield holding(term, limit)
            else:
                self._far_limits.append(self._text(holding(term, limit)))

    def _lemmas(self, product: Monomial) -> Iterator[Claim]:
        factors = " ".join(self._name((each,)) for each in product)
        self._products.append(f"(= {self._name(product)} (* {factors}))")
        if len(product) == 2 and product[0] == product[1]:
            yield at_least(Polynomial({product: 1}), 0)
        for at in [at for at, atom in enumerate(product) if atom not in product[:at]]:
            shared, rest = term_of(product[at]), product[:at] + product[at + 1 :]
            peers = self._peers.setdefault(product[at], [])
            others = [ZERO, ONE, *(Polynomial({each: 1}) for each in peers[:MOST_PEERS])]
            yield from (_ordered(shared, Polynomial({rest: 1}), other) for other in others)
            peers.append(rest)

    def _name(self, monomial: Monomial) -> str:
        if monomial not in self._declared:
            self._declared.add(monomial)
            self._undefined.append(monomial)
        return "x" + "_".join(map(str, monomial))

    def _text(self, claim: Claim) -> str:
        kind, parts = claim
        if kind in (">=", "="):
            return f"({kind} {self._sum(parts[0])} 0)"
        if kind == "flag":
            return self._name(parts)
        texts = [self._text(each) for each in parts]
        if kind == "first":
            pairs = list(zip(texts[::2], texts[1::2], strict=False))
            return "".join(f"(ite {a} {b} " for a, b in pairs) + texts[-1] + ")" * len(pairs)
        if not texts:
            return "true" if kind == "and" else "false"
        return f"({'=' if kind == 'same' else kind} {' '.join(texts)})"

    def _sum(self, value: Polynomial) -> str:
        if value not in self._texts:
            terms = [
                f"(* {_numeral(times)} {self._name(each)})" if each else _numeral(times)
                for each, times in value.terms.items()
            ]
            self._texts[value] = f"(+ {' '.join(terms)})" if len(terms) > 1 else terms[0]
        return self._texts[value]


def _ordered(shared: Polynomial, one: Polynomial, other: Polynomial) -> Claim:
    """To multiply by what is not negative keeps an order."""
    gap = shared * (other - one)
    return every(
        implies(equal(one, other), equal(gap, 0)),
        implies(every(at_least(shared, 0), at_least(other, one + 1)), at_least(gap, shared)),
        implies(every(at_least(shared, 0), at_least(one, other + 1)), at_least(-gap, shared)),
    )


def _numeral(value: int) -> str:
    return str(value) if value >= 0 else f"(- {-value})"


def _values(model: str) -> Iterable[tuple[Monomial, int]]:
    for name, minus, digits in _VALUE.findall(model):
        value = int(digits) if digits.isdigit() else int(digits == "true")
        yield tuple(map(int, name.split("_"))), -value if minus else value
