"""Finds the strongest claim for each relation that its guesses can make.

All the guesses are assumed at first. The solver looks for a place where one is required and fails,
and every guess that its example breaks is weakened or dropped, until none fails (Flanagan and
Leino's Houdini). Equalities are not guessed: they are those that all the examples so far satisfy
(Karr).
"""

from collections.abc import Collection
from math import gcd

from lfpl.contracts.calls import Unfolder
from lfpl.contracts.guesses import Guesser, steady_formals
from lfpl.contracts.relations import Actuals
from lfpl.contracts.solver import Answer, Valuation, Z3Solver
from lfpl.contracts.terms import (
    Claim,
    Polynomial,
    at_least,
    equal,
    every,
    implies,
    negation,
    some,
)


class Hypothesis:
    """What is still thought to hold of one relation."""

    def __init__(self, guesser: Guesser) -> None:
        self.relation, self.guesses = guesser.relation, guesser.guesses()
        self.zeros = guesser.spanning()
        # The places where it is required come before any later atom.
        flags = (atom for trail, _ in self.relation.required for atom in trail.is_taken.atoms())
        self.horizon = max(flags, default=0)
        self._forms: dict[tuple[int, Polynomial], Polynomial] = {}
        self._claims: dict[int, Claim] = {}

    def form_at(self, form: Polynomial, actuals: Actuals) -> Polynomial:
        if (key := (id(actuals), form)) not in self._forms:
            self._forms[key] = form.at(actuals)
        return self._forms[key]

    def guard_at(self, guards: tuple[Claim, ...], actuals: Actuals) -> Claim:
        tests = {">=": at_least, "=": equal}
        return every(
            *(tests[each.kind](self.form_at(each.parts[0], actuals), 0) for each in guards)
        )

    def introduce(self, solver: Z3Solver) -> None:
        guards = {guard.parts[0] for each in self.guesses for guard in each.guards}
        forms = [*self.zeros, *guards, *(each.form for each in self.guesses)]
        for trail, actuals in self.relation.required if forms else ():
            solver.introduce([self.form_at(each, actuals) for each in forms], [trail.is_taken])

    def claim(self, actuals: Actuals) -> Claim:
        if id(actuals) not in self._claims:
            claims = [equal(self.form_at(each, actuals), 0) for each in self.zeros]
            for each in self.guesses:
                holds = at_least(self.form_at(each.form, actuals), each.levels[-1])
                claims.append(
                    implies(self.guard_at(each.guards, actuals), holds) if each.guards else holds
                )
            self._claims[id(actuals)] = every(*claims)
        return self._claims[id(actuals)]

    def broken(self) -> Claim:
        required = self.relation.required
        return some(*(every(trail.is_taken, negation(self.claim(at))) for trail, at in required))

    def weaken(self, example: Valuation) -> bool:
        """So that it holds in the example. Gives whether it had to."""
        failing = [
            actuals
            for trail, actuals in self.relation.required
            if trail.is_taken.holds(example) and not self.claim(actuals).holds(example)
        ]
        for actuals in failing:
            for each in self.guesses:
                if not each.guards or self.guard_at(each.guards, actuals).holds(example):
                    value = self.form_at(each.form, actuals).value(example)
                    each.levels = [level for level in each.levels if level <= value]
            self.guesses = [each for each in self.guesses if each.levels]
            values = [self.form_at(each, actuals).value(example) for each in self.zeros]
            self.zeros = _vanishing(self.zeros, values)
            self._claims.clear()
        return bool(failing)

    def give_up(self) -> None:
        self.guesses, self.zeros = [], []
        self._claims.clear()


def find_invariants(
    unfolder: Unfolder, solver: Z3Solver, relevant: Collection[int]
) -> tuple[list[Hypothesis], bool]:
    """Makes them the solver's axioms. Gives them, and whether it had to give any up."""
    same = steady_formals(unfolder.relations)
    found = [Hypothesis(Guesser(unfolder, each, relevant, same)) for each in unfolder.relations]
    for each in found:
        each.introduce(solver)
    has_given_up, unchecked = False, [each for each in found if each.guesses or each.zeros]
    while unchecked:
        first = unchecked[0]
        answer = solver.ask(first.broken(), *_axioms(found, first.horizon))
        if answer is Answer.NEVER:
            unchecked.pop(0)
            continue
        if isinstance(answer, Answer) or not first.weaken(answer):
            first.give_up()
            has_given_up = True
        # Any other may have rested on it. It comes first again, since it is likely to change more.
        start = min((holds.parts[0] for holds, _ in first.relation.assumed), default=0)
        others = [h for h in found if h is not first and (h in unchecked or h.horizon >= start)]
        unchecked = [each for each in (first, *others) if each.guesses or each.zeros]
    solver.axioms = _axioms(found, len(unfolder.atoms))
    return found, has_given_up


def _axioms(hypotheses: list[Hypothesis], horizon: int) -> list[Claim]:
    return [
        implies(holds, each.claim(actuals))
        for each in hypotheses
        for holds, actuals in each.relation.assumed
        if holds.parts[0] <= horizon
    ]


def _vanishing(forms: list[Polynomial], values: list[int]) -> list[Polynomial]:
    """The sums of multiples of the forms that are 0, where each form has its value."""
    nonzero = [at for at, value in enumerate(values) if value]
    if not nonzero:
        return forms
    pivot = min(reversed(nonzero), key=lambda at: abs(values[at]))
    found = []
    for form, value in zip(forms, values, strict=True):
        made = form * values[pivot] - forms[pivot] * value if value else form
        if divisor := gcd(*made.terms.values()):
            found.append(Polynomial({each: times // divisor for each, times in made.terms.items()}))
    return found
