"""Proves that a sum is at least 0 at some point in a routine, or soon gives up.

    n - 1 - j       by the fact i - j, which holds in the inner loop, it is enough that
    n - 1 - i       which is the outer loop's test

It removes the latest unknown of a claim with a fact that has it. If that is a block's parameter,
it may instead prove the claim on each way into the block, assuming it for the earlier rounds.

A *point* is a number. Each fact holds on one run of points, since blocks are numbered so that those
which one dominates follow it.
"""

from bisect import bisect_right, insort
from collections.abc import Iterator

from lfpl.ir.linear import Affine
from lfpl.ir.words import Interval
from lfpl.record import record

# These bound the work for one claim: its steps in all, and on one chain.
MOST_STEPS, DEEPEST = 250, 14
# Of the facts about an unknown, it looks at so many of the latest.
MOST_SCANNED = 48
MOST_TERMS = 6
# A fact with a constant so large can serve only a claim with another.
HUGE = 1 << 61


@record
class Fact:
    """The claim holds at these points, if each of `given` does."""

    claim: Affine
    points: range
    given: tuple[Affine, ...] = ()


@record
class Confluence:
    """A block's parameters. Each way in has its point, and the value that it gives each of them."""

    points: range
    ways: list[tuple[int, dict[int, Affine]]]


def _start(fact: Fact) -> int:
    return fact.points.start


class Prover:
    """Unknowns must be made in the order of their points."""

    def __init__(self) -> None:
        self.bounds: list[Interval] = []
        self.confluences: dict[int, Confluence] = {}
        # By an unknown, and whether its factor is positive.
        self._facts: dict[tuple[int, bool], list[Fact]] = {}
        self._assumed: dict[Confluence, Fact] = {}
        self._steps = 0

    def unknown(self, bounds: Interval) -> Affine:
        self.bounds.append(bounds)
        return Affine(0, {len(self.bounds) - 1: 1})

    def least(self, value: Affine) -> int:
        terms = value.terms.items()
        return value.constant + sum(by * self.bounds[unknown][by < 0] for unknown, by in terms)

    def interval(self, value: Affine) -> Interval:
        """What it lies in at every point."""
        return self.least(value), -self.least(-value)

    def learn(self, fact: Fact) -> None:
        if self.least(fact.claim) < 0:
            for unknown, factor in fact.claim.terms.items():
                insort(self._facts.setdefault((unknown, factor > 0), []), fact, key=_start)

    def proves(self, claim: Affine, point: int) -> bool:
        self._steps = MOST_STEPS
        return self._search(claim, point, (), DEEPEST)

    def learn_if_invariant(self, claim: Affine, confluence: Confluence) -> None:
        self._steps = MOST_STEPS
        self._induct(claim, confluence, DEEPEST)

    def _search(self, claim: Affine, point: int, used: tuple[Fact, ...], depth: int) -> bool:
        if self.least(claim) >= 0:
            return True
        if not claim.terms or not depth or self._steps <= 0:
            return False
        unknown = max(claim.terms)
        ways = [
            (claim.without(unknown, fact.claim), fact)
            for fact in self._facts_for(claim, unknown, point)
            if fact not in used
        ]
        self._steps -= 1 + len(ways)
        ways.sort(key=lambda way: (self.least(way[0]) < 0, len(way[0].terms), len(way[1].given)))
        for rest, fact in ways:
            # A rest that can never hold would be proved only where no run goes.
            if len(rest.terms) <= MOST_TERMS and self.least(-rest) <= 0:
                claims, chain = (rest, *fact.given), (*used, fact)
                if all(self._search(each, point, chain, depth - 1) for each in claims):
                    return True
        confluence = self.confluences.get(unknown)
        return confluence is not None and self._induct(claim, confluence, depth - 1)

    def _facts_for(self, claim: Affine, unknown: int, point: int) -> Iterator[Fact]:
        is_positive = claim.terms[unknown] > 0
        known = self._facts.get((unknown, is_positive), [])
        end = bisect_right(known, point, key=_start)
        facts = [*self._assumed.values(), *reversed(known[max(0, end - MOST_SCANNED) : end])]
        if len(claim.terms) > 1:
            low, high = self.bounds[unknown]
            bound = Affine(-low, {unknown: 1}) if is_positive else Affine(high, {unknown: -1})
            facts.append(Fact(bound, range(point, point + 1)))
        is_huge = abs(claim.constant) >= HUGE
        for fact in facts:
            helps = fact.claim.terms.get(unknown, 0) * claim.terms[unknown] > 0
            if helps and point in fact.points and (is_huge or abs(fact.claim.constant) < HUGE):
                yield fact

    def _induct(self, claim: Affine, confluence: Confluence, depth: int) -> bool:
        """The claim has no unknown that is later than the confluence."""
        if confluence in self._assumed or len(confluence.ways) > self._steps:
            return False
        self._assumed[confluence] = fact = Fact(claim, confluence.points)
        holds = all(
            self._search(_substituted(claim, values), point, (), depth)
            for point, values in confluence.ways
        )
        del self._assumed[confluence]
        if holds and not self._assumed:
            self.learn(fact)
        return holds


def _substituted(claim: Affine, values: dict[int, Affine]) -> Affine:
    kept = {unknown: factor for unknown, factor in claim.terms.items() if unknown not in values}
    result = Affine(claim.constant, kept)
    for unknown, factor in claim.terms.items():
        if unknown in values:
            result = result.plus(values[unknown], factor)
    return result
