"""Takes a `requires` and some wishes for what it reads, and gives values that meet it."""

from collections.abc import Iterator, Mapping, Sequence

from lfpl.contracts.atoms import Atoms
from lfpl.contracts.conditions import Occasion
from lfpl.contracts.solver import Valuation, Z3Solver, new_context
from lfpl.contracts.terms import Claim, Polynomial, at_most, equal, within
from lfpl.contracts.values import SymbolicValues
from lfpl.core.contracts import Gauge, Reading, readings
from lfpl.core.tree import Function
from lfpl.core.types import Type

# No list or array is made longer than this, unless a wish is.
LONGEST = 1 << 20


class Wisher:
    """For a function with a contract, whose parameters have these closed types."""

    def __init__(self, function: Function, types: Sequence[Type]) -> None:
        assert function.contract
        atoms, self.known = Atoms(), list[Claim]()
        values = SymbolicValues(atoms, self.known.append)
        occasion = Occasion(values, function, list(map(values.fresh, types)))
        self.known += list(map(occasion.claim, function.contract.requires))
        self.terms = {each: occasion.term(each) for each in readings(*function.contract.requires)}
        self.solver = Z3Solver(atoms, new_context())
        self.solver.introduce(self.terms.values())

    def granted(self, wishes: Mapping[Reading, int]) -> dict[Reading, int] | None:
        """Each in turn is as near to its wish as those before it allow. Sizes come first."""
        counts = [each for each in self.terms if each.gauge is not Gauge.VALUE]
        longest = max([LONGEST, *(wishes[each] for each in counts)])
        kept = [*self.known, *(at_most(self.terms[each], longest) for each in counts)]
        self.solver.refresh()
        if (example := self.ask(kept)) is None:
            return None
        for reading in dict.fromkeys([*counts, *self.terms]):
            for claim in _near(self.terms[reading], wishes[reading]):
                if (better := self.ask([*kept, claim])) is not None:
                    example = better
                    kept.append(equal(self.terms[reading], self.terms[reading].value(example)))
                    break
        return {reading: term.value(example) for reading, term in self.terms.items()}

    def ask(self, claims: list[Claim]) -> Valuation | None:
        answer = self.solver.ask(*claims, far=True, exactly=True)
        return answer if isinstance(answer, Valuation) else None


def _near(term: Polynomial, wish: int) -> Iterator[Claim]:
    yield from (equal(term, each) for each in dict.fromkeys([wish, abs(wish) % 8, abs(wish) % 3]))
    yield from (within(term, -size, size) for size in (4, 16, 256, 4096))
