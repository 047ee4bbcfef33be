"""The unknowns of one proof.

An atom's `meaning` can be met whatever the atoms before it are, so it holds on every path. All else
that is known belongs to a path: see paths.py. The solver is told of an atom only when a claim
has it, so arithmetic that no goal rests on costs nothing.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence

from lfpl.contracts.terms import (
    ONE,
    TRUE,
    ZERO,
    Claim,
    Polynomial,
    at_least,
    at_most,
    equal,
    every,
    implies,
    negation,
    number,
    possible,
    term_of,
    within,
)
from lfpl.record import record

Limits = tuple[int, int]
# A larger polynomial is given an atom before it is multiplied.
MOST_TERMS, HIGHEST_DEGREE = 24, 3
# A limit that is further from 0 is told to the solver only where overflow is in question, since
# it leads the solver to examples that are as far out.
NEAR = 1 << 33


@record
class Atom:
    """An integer, or a flag. Its value is settled once the atom numbered `age` is there.

    One with a `test` is 1 just if that holds. The `inputs` are the atoms that it is worked out
    from.
    """

    age: int
    is_flag: bool = False
    limits: Limits | None = None
    meaning: Claim = TRUE
    inputs: Sequence[int] = ()
    test: Claim | None = None


class Atoms(list[Atom]):
    def __init__(self) -> None:
        self._shared: dict[Hashable, Polynomial] = {}
        # Whether some result wraps at 64 bits, so that far limits bear on every goal.
        self.wraps_far = False

    def integer(self, limits: Limits | None = None) -> Polynomial:
        self.append(Atom(len(self), limits=limits))
        return term_of(len(self) - 1)

    def flag(self, meaning: Claim | None = None) -> Claim:
        """One that holds just if `meaning` does."""
        if meaning is not None and (meaning.kind == "flag" or not meaning.parts):
            return meaning
        made = Claim("flag", (len(self),))
        self.append(
            Atom(len(self), True, meaning=Claim("same", (made, meaning)) if meaning else TRUE)
        )
        return made

    def defined(
        self,
        meaning: Callable[[Polynomial], Claim],
        inputs: Iterable[Polynomial],
        key: Hashable = None,
        limits: Limits | None = None,
    ) -> Polynomial:
        """With a `key`, it is a function of its inputs, and is made once."""
        sources = tuple(inputs)
        if key and (key, sources) in self._shared:
            return self._shared[key, sources]
        made = self.integer(limits)
        atom = self[-1]
        atom.inputs = [each for source in sources for each in source.atoms()]
        atom.meaning = meaning(made)
        if key:
            atom.age = max([self[each].age for each in atom.inputs], default=0)
            self._shared[key, sources] = made
        return made

    def choice(self, cases: Sequence[tuple[Claim, Polynomial]]) -> Polynomial:
        """The value of the first case that holds, or else of the last."""
        *others, (_, last) = cases = possible(cases)
        if all(value == last for _, value in others):
            return last

        def meaning(made: Polynomial) -> Claim:
            links = [part for test, value in others for part in (test, equal(made, value))]
            return Claim("first", (*links, equal(made, last)))

        values = [value for _, value in cases]
        return self.defined(meaning, values, limits=self.limits_of(*values))

    def either(self, test: Claim, yes: Polynomial, no: Polynomial) -> Polynomial:
        return self.choice([(test, yes), (TRUE, no)])

    def truth(self, test: Claim) -> Polynomial:
        """1 or 0."""
        made = self.either(test, ONE, ZERO)
        if made.constant is None:
            self[-1].test, self[-1].inputs = test, list(test.atoms())
        return made

    def is_true(self, value: Polynomial) -> Claim:
        atoms = list(value.atoms())
        if len(atoms) == 1 and (test := self[atoms[0]].test) and value == term_of(atoms[0]):
            return test if test.kind in (">=", "=") else at_least(value, 1)
        return negation(equal(value, 0))

    def absolute(self, value: Polynomial) -> Polynomial:
        return self.either(at_least(value, 0), value, -value)

    def named(self, value: Polynomial) -> Polynomial:
        return self.defined(lambda made: equal(made, value), [value], "name")

    def product(self, left: Polynomial, right: Polynomial) -> Polynomial:
        if left.constant is None and right.constant is None:
            is_large = len(left.terms) * len(right.terms) > MOST_TERMS
            if is_large or left.degree + right.degree > HIGHEST_DEGREE:
                left, right = self.named(left), self.named(right)
        return left * right

    def floor(self, value: Polynomial, divisor: int) -> Polynomial:
        """By a positive divisor."""
        if (known := value.constant) is not None:
            return number(known // divisor)
        ends = self.limits_of(value)
        return self.defined(
            lambda made: within(value - made * divisor, 0, divisor - 1),
            [value],
            ("floor", divisor),
            ends and (ends[0] // divisor, ends[1] // divisor),
        )

    def quotient(self, value: Polynomial, divisor: int) -> Polynomial:
        """Toward zero."""
        if divisor < 0:
            return -self.quotient(value, -divisor)
        if (ends := self.limits_of(value)) and ends[0] >= 0:
            return self.floor(value, divisor)
        if (known := value.constant) is not None:
            return -number(-known // divisor)

        def meaning(made: Polynomial) -> Claim:
            rest = value - made * divisor
            return every(
                implies(at_least(value, 0), within(rest, 0, divisor - 1)),
                implies(at_most(value, -1), within(rest, 1 - divisor, 0)),
            )

        return self.defined(meaning, [value], ("quotient", divisor))

    def limits_of(self, *values: Polynomial) -> Limits | None:
        """Of them all, from the limits of their atoms alone."""
        lows, highs = [], []
        for value in values:
            low = high = 0
            for monomial, times in value.terms.items():
                ends = [times]
                for atom in monomial:
                    if not (own := self[atom].limits):
                        return None
                    ends = [end * each for end in (min(ends), max(ends)) for each in own]
                low, high = low + min(ends), high + max(ends)
            lows.append(low)
            highs.append(high)
        return min(lows), max(highs)
