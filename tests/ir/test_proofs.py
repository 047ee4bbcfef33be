"""Nothing false is proved, and each rule that is made a little stronger proves something false."""

from functools import cache
from itertools import product

import pytest

from lfpl.ir import knowledge, ranges
from lfpl.ir.knowledge import Knowledge
from lfpl.ir.linear import Affine
from lfpl.ir.prover import Fact, Prover, _FactIndex
from tests.differential.mutation import weakened
from tests.ir.indexing import Sample, generated

NUMBERS = -(2**63), -3, -1, 0, 1, 2, 3, 4, 64, 256, 2**63 - 1
CALLS = [[[0] * size, [0] * 3, p, q] for size in (0, 4) for p, q in product(NUMBERS, repeat=2)]


def slack_in(name):
    """Each fact that a method of Knowledge learns says one more than it should."""

    def weakening(real, self, *args):
        with weakened(Knowledge, "learn", one_more):
            return real(self, *args)

    return Knowledge, name, weakening


def one_more(real, self, *claims, given=()):
    real(self, *(claim - 1 for claim in claims), given=given)


def one_way_in(which):
    def weakening(real, self, claim, confluence, depth):
        ways, confluence.ways = confluence.ways, confluence.ways[which]
        holds = real(self, claim, confluence, depth)
        confluence.ways = ways
        return holds

    return Prover, "_induct", weakening


def narrower(real, *args):
    low, high = real(*args)
    return low, high - 1


def everywhere(real, self, fact):
    real(self, Fact(fact.claim, range(1 << 60), fact.given))


def unconditionally(real, self, *claims, given=()):
    real(self, *claims)


def one_short(real, self, value, low, high):
    return real(self, value, low, high + 1)


NO_PREMISE = Knowledge, "learn", unconditionally
ALL_SIGNED = knowledge, "is_signed_word", lambda *_: True

# Each has a body in which a check can only just fail.
MUTANTS = {
    "a test": (slack_in("branch"), "if p >= 0 && p <= len(a) then s := a[p]"),
    "a check": (slack_in("instr"), "s := a[p]; s := a[p + 1]"),
    "a quotient": (slack_in("other"), "if p >= 0 && p <= 2 * len(a) then s := a[p / 2]"),
    "a shift": (slack_in("other"), "if p >= 0 && p <= 2 * len(a) then s := a[p >>> 1]"),
    "a remainder": (slack_in("other"), "if p >= 0 then s := a[p % (len(a) + 1)]"),
    "a mask": (slack_in("other"), "s := a[p &&& len(a)]"),
    "a product": (slack_in("product"), "if p >= 0 && p * p <= len(a) then s := a[p]"),
    "a conversion": (slack_in("arithmetic"), "s := p as U8 as N; s := (p - 1) as U8 as N"),
    "an interval": (
        (knowledge, "_interval", narrower),
        "if len(a) >= 4 then s := a[p &&& 3 ||| 4 &&& q]",
    ),
    "`!=` alone": (NO_PREMISE, "if p != 0 && p <= len(a) then s := a[p - 1]"),
    "a negative remainder": (NO_PREMISE, "if len(a) > 0 then s := a[p % len(a)]"),
    "a negative factor": (NO_PREMISE, "if p * q < len(a) then s := a[p * q]"),
    "a sum that wraps": (NO_PREMISE, "if p >= 0 && p +% 1 < len(a) then s := a[p +% 1]"),
    "an unsigned test": (ALL_SIGNED, "if p as% U64 > 0 && p < len(a) then s := a[p]"),
    "an unsigned sum": (
        (ranges, *ALL_SIGNED[1:]),
        "if p == -1 then s := (p as% U64 + 1) as% N",
    ),
    "a fact's points": ((_FactIndex, "add", everywhere), "if q > 0 then s := a[p]; s := s + a[p]"),
    "a loop's start": (one_way_in(slice(1, None)), "for i in p..len(a) { s := a[i] }"),
    "a loop's step": (
        one_way_in(slice(1)),
        "let i = 0; while i < len(a) { s := a[i]; i := i - 1 }",
    ),
    "rounding": (
        (Affine, "without", lambda real, *args: real(*args) + 1),
        "for i in 0..len(a) + 1 { s := a[i] }",
    ),
    "overflow": ((ranges._Judge, "is_within", one_short), "s := p + 1"),
    "a count": ((ranges._Judge, "is_within", one_short), "if p >= 0 && p <= 64 then s := 1 <<< p"),
    "a view's order": (
        (ranges, "claims_of", lambda real, *args: real(*args)[::2]),
        "if p >= 0 && q <= len(a) then s := len(a[p..q])",
    ),
    "a smaller product": (
        (ranges._Judge, "is_under_a_product", lambda *_: True),
        "s := p * q",
    ),
}


@cache
def sample(body):
    return Sample(body, CALLS)


@pytest.mark.parametrize("name", MUTANTS)
def test_a_stronger_rule_is_caught(name):
    mutant, body = MUTANTS[name]
    assert sample(body).wrong_proof() is None
    with weakened(*mutant):
        assert sample(body).wrong_proof()


@pytest.mark.parametrize(
    "seeds",
    [range(3), *(pytest.param(range(at, at + 20), marks=pytest.mark.long) for at in (3, 23))],
)
def test_generated_programs(seeds):
    for each in map(generated, seeds):
        assert each.wrong_proof() is None, each.source
        assert each.disagreement() is None, each.source
