"""Proves that a sum is at least 0 at some point in a routine, or soon gives up.

    n - 1 - j       by the fact i - j, which holds in the inner loop, it is enough that
    n - 1 - i       which is the outer loop's test

It removes the latest unknown of a claim with a fact that has it. If that is a block's parameter,
it may instead prove the claim on each way into the block, assuming it for the earlier rounds.

A *point* is a number. Each fact holds on one run of points, since blocks are numbered so that those
which one dominates follow it.
"""

from bisect import bisect_right, insort
from collections.abc import Callable
from functools import partial

from lfpl.ir.linear import Affine
from lfpl.ir.words import Interval
from lfpl.record import record

# These bound the work for one claim: its steps in all, and on one chain in each attempt.
MOST_STEPS, DEPTHS = 400, (1, 2, 3, 5, 8, 14)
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


class _FactIndex(dict[tuple[int, bool], list[Fact]]):
    """Facts by an unknown, and by whether its factor is positive."""

    def add(self, fact: Fact) -> None:
        for unknown, factor in fact.claim.terms.items():
            insort(self.setdefault((unknown, factor > 0), []), fact, key=_start)

    def at(self, point: int, unknown: int, is_positive: bool) -> list[Fact]:
        """The latest come first."""
        known = self.get((unknown, is_positive), [])
        end = bisect_right(known, point, key=_start)
        nearby = known[max(0, end - MOST_SCANNED) : end]
        return [fact for fact in reversed(nearby) if point in fact.points]


class Prover:
    """Unknowns must be made in the order of their points."""

    def __init__(self) -> None:
        self.confluences: dict[int, Confluence] = {}
        self._everywhere: list[Interval] = []
        # Those that bound one unknown by a number, and the rest.
        self._bounds, self._relations = _FactIndex(), _FactIndex()
        self._assumed: dict[Confluence, Fact] = {}
        self._found_bounds: dict[tuple[int, int, bool], int] = {}
        self._steps = 0
        self._is_cut_short = False

    def unknown(self, bounds: Interval) -> Affine:
        self._everywhere.append(bounds)
        return Affine(0, {len(self._everywhere) - 1: 1})

    def bound(self, unknown: int, is_lower: bool, point: int) -> int:
        if (key := (point, unknown, is_lower)) not in self._found_bounds:
            low, high = self._everywhere[unknown]
            facts = self._bounds.at(point, unknown, is_lower)
            tightest = min([-low if is_lower else high, *(each.claim.constant for each in facts)])
            self._found_bounds[key] = -tightest if is_lower else tightest
        return self._found_bounds[key]

    def least(self, value: Affine, point: int) -> int:
        total = value.constant
        for unknown, factor in value.terms.items():
            total += factor * self.bound(unknown, factor > 0, point)
        return total

    def interval(self, value: Affine, point: int) -> Interval:
        return self.least(value, point), -self.least(-value, point)

    def learn(self, fact: Fact) -> None:
        claim, point = fact.claim, fact.points.start
        if self.least(claim, point) >= 0:
            return
        given = tuple(each for each in fact.given if self.least(each, point) < 0)
        if given or len(claim.terms) > 1:
            self._relations.add(Fact(claim, fact.points, given))
        if not given:
            most = -self.least(-claim, point)
            for unknown, factor in claim.terms.items():
                # It can't be further from its best value than the whole claim can be above 0.
                best, worst = (
                    self.bound(unknown, side, point) for side in (factor < 0, factor > 0)
                )
                slack, sign = most // abs(factor), 1 if factor > 0 else -1
                if slack < abs(best - worst):
                    self._bounds.add(
                        Fact(Affine(slack - sign * best, {unknown: sign}), fact.points)
                    )
            self._found_bounds.clear()

    def proves(self, claim: Affine, point: int) -> bool:
        return self._deepening(partial(self._search, claim, point, ()))

    def learn_if_invariant(self, claim: Affine, confluence: Confluence) -> None:
        self._deepening(partial(self._induct, claim, confluence))

    def _deepening(self, attempt: Callable[[int], bool]) -> bool:
        """Short proofs are tried first, so that a wrong turn doesn't take all the steps."""
        self._steps = MOST_STEPS
        for depth in DEPTHS:
            self._is_cut_short = False
            if attempt(depth):
                return True
            if not self._is_cut_short or self._steps <= 0:
                break
        return False

    def _search(self, claim: Affine, point: int, used: tuple[Fact, ...], depth: int) -> bool:
        if self.least(claim, point) >= 0:
            return True
        # One that can never hold would be proved only where no run goes.
        if len(claim.terms) > MOST_TERMS or self._steps <= 0 or self.least(-claim, point) > 0:
            return False
        if not depth:
            self._is_cut_short = True
            return False
        unknown = max(claim.terms)
        for fact in self._facts_for(claim, unknown, point):
            if fact not in used:
                self._steps -= 1
                claims, chain = (claim.without(unknown, fact.claim), *fact.given), (*used, fact)
                if all(self._search(each, point, chain, depth - 1) for each in claims):
                    return True
        confluence = self.confluences.get(unknown)
        return confluence is not None and self._induct(claim, confluence, depth - 1)

    def _facts_for(self, claim: Affine, unknown: int, point: int) -> list[Fact]:
        factor = claim.terms[unknown]
        facts = self._relations.at(point, unknown, factor > 0)
        for fact in self._assumed.values():
            if fact.claim.terms.get(unknown, 0) * factor > 0 and point in fact.points:
                facts.append(fact)
        if len(claim.terms) > 1:
            gap = Affine(-self.bound(unknown, factor > 0, point), {unknown: 1})
            facts.append(Fact(gap if factor > 0 else -gap, range(point, point + 1)))
        if abs(claim.constant) < HUGE:
            facts = [fact for fact in facts if abs(fact.claim.constant) < HUGE]
        # Those that would leave the fewest unknowns come first.
        return sorted(facts, key=lambda fact: len(fact.claim.terms.keys() ^ claim.terms.keys()))

    def _induct(self, claim: Affine, confluence: Confluence, depth: int) -> bool:
        """The claim has no unknown that is later than the confluence."""
        if confluence in self._assumed:
            return False
        self._steps -= len(confluence.ways)
        self._assumed[confluence] = fact = Fact(claim, confluence.points)
        holds = self._steps > 0 and all(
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
