"""What might hold of a relation's formals: orderings with what is in scope, and tests."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import combinations

from lfpl.contracts.calls import Unfolder
from lfpl.contracts.relations import Actuals, Formal, Relation
from lfpl.contracts.terms import ZERO, Claim, Polynomial
from lfpl.contracts.values import FILLED, TAG
from lfpl.record import record

# These bound the guesses for one relation: the terms and the constants that a formal is held
# against, and the formals that are taken two at a time.
MOST_TERMS, MOST_CONSTANTS, MOST_PAIRED = 24, 12, 6
_NEARBY = 1, 0, -1


@record
class Guess:
    """Where the `guards` hold, `form` is at least the last of `levels`, which go up."""

    form: Polynomial
    guards: tuple[Claim, ...]
    levels: list[int]


def tested_forms(
    unfolder: Unfolder, own: Collection[int], born: int, fixed: Collection[int] = ()
) -> Iterator[Polynomial]:
    """The differences that are compared with 0, of `own` atoms and those that never change."""
    leaves = (leaf for test in unfolder.tests for leaf in test.leaves() if leaf.kind != "flag")
    for form in dict.fromkeys(leaf.parts[0] for leaf in leaves):
        others = [atom for atom in form.atoms() if atom not in own]
        is_steady = all(atom in fixed or unfolder.atoms[atom].age < born for atom in others)
        if is_steady and any(atom in own for atom in form.atoms()):
            yield form


def steady_formals(relations: Sequence[Relation]) -> Actuals:
    """Those that each round of their loop hands on as they are, with what they started as."""
    found: Actuals = {}
    for relation in reversed(relations):
        for each in relation.formals if relation.starts else ():
            later = (actuals[each.atom] for _, actuals in relation.required[1:])
            if all(_resolved(term, found) == each.term for term in later):
                found[each.atom] = relation.starts[each.atom]
    return {atom: _resolved(term, found) for atom, term in found.items()}


def _resolved(term: Polynomial, steady: Actuals) -> Polynomial:
    while not steady.keys().isdisjoint(term.atoms()):
        term = term.at(steady)
    return term


class Guesser:
    """Only the `relevant` atoms are spoken of. `same` is what `steady_formals` gives."""

    def __init__(
        self, unfolder: Unfolder, relation: Relation, relevant: Collection[int], same: Actuals
    ) -> None:
        self.unfolder, self.relation = unfolder, relation
        formals = [each for each in relation.formals if each.atom in relevant]
        steady = [each for each in formals if each.atom in same]
        self.formals = [each for each in formals if each not in steady]
        self.givens = [each for each in relation.givens if each.atom in relevant and not each.side]
        self.plain = [each for each in self.formals if not each.side and not _is_a_mark(each)]
        self.equalities = [each.term - relation.starts[each.atom] for each in steady]
        in_scope = [
            t
            for v in reversed(relation.scope)
            for r, t in unfolder.values.gauged(v)
            if TAG not in r[-1:]
        ]
        self.fixed = {atom for term in in_scope for atom in term.atoms()}
        starts = [relation.starts[each.atom] for each in self.formals if relation.starts]
        terms = [t for t in (*starts, *in_scope) if all(atom in relevant for atom in t.atoms())]
        terms += [each.term for each in steady if not each.side and not _is_a_mark(each)]
        terms = [each.at(same) for each in terms]
        self.terms = list(dict.fromkeys(t for t in terms if t.constant is None))[:MOST_TERMS]
        self.constants = self.constants_among([*starts, *in_scope])
        self.steady = steady
        self.found: dict[tuple[Polynomial, tuple[Claim, ...]], set[int]] = {}

    def constants_among(self, terms: list[Polynomial]) -> list[int]:
        leaves = (leaf for test in self.unfolder.tests for leaf in test.leaves())
        tested = [abs(leaf.parts[0].offset) for leaf in leaves if leaf.kind != "flag"]
        given = [t for _, actuals in self.relation.required for t in actuals.values()]
        plain = [each.offset for each in (*terms, *given) if each.constant is not None]
        return list(dict.fromkeys([0, 1, *plain, *tested]))[:MOST_CONSTANTS]

    def spanning(self) -> list[Polynomial]:
        """Every equality that might hold is a sum of multiples of these, each held to be 0."""
        relation = self.relation
        formals = [each for each in self.formals if not each.side and not _is_guarded(each)]
        if relation.starts:
            return [*self.equalities, *(each.term - relation.starts[each.atom] for each in formals)]
        givens = [each.term for each in self.givens if not _is_guarded(each)]
        others = [*givens, *self.terms[:MOST_PAIRED], ZERO + 1]
        return [*(each.term for each in formals), *others] if formals else []

    def guesses(self) -> list[Guess]:
        for formal in self.formals:
            self.hold_against(formal)
        for one, other in combinations(self.plain[:MOST_PAIRED], 2):
            self.pair(one, other)
        known = {each.atom: each for each in (*self.plain, *self.givens, *self.steady)}
        for form in tested_forms(self.unfolder, known, self.relation.born, self.fixed):
            inside = [known[atom] for atom in form.atoms() if atom in known]
            if any(each in self.plain for each in inside) and not any(each.side for each in inside):
                self.add(form, inside)
        return [Guess(*key, sorted(levels)) for key, levels in self.found.items()]

    def hold_against(self, formal: Formal) -> None:
        actuals = (actuals[formal.atom].constant for _, actuals in self.relation.required)
        own = [0, *(each for each in actuals if each is not None)]
        # One that is only counted up or down needs no other constants than it is tested against.
        steps = [actuals[formal.atom] - formal.term for _, actuals in self.relation.required[1:]]
        is_open = formal.side or not self.relation.starts or any(s.constant is None for s in steps)
        for constant in (0, 1) if _is_a_mark(formal) else self.constants if is_open else own:
            self.add(formal.term - constant, [formal], formal.side)
        if _is_a_mark(formal):
            return
        for term in self.terms:
            self.add(formal.term - term, [formal], formal.side)
        for other in *self.givens, *self.plain:
            if other is not formal:
                self.add(formal.term - other.term, [formal, other], formal.side)
        for one, other in combinations(self.givens[:MOST_PAIRED] * (not formal.side), 2):
            for term in one.term + other.term, one.term - other.term, other.term - one.term:
                self.add(formal.term - term, [formal, one, other], levels=(0,))

    def pair(self, one: Formal, other: Formal) -> None:
        if starts := self.relation.starts:
            first, second = (each.term - starts[each.atom] for each in (one, other))
            for form in first + second, first - second:
                self.add(form, [one, other], levels=(0,))
        for given in self.givens[:MOST_PAIRED]:
            self.add(one.term + other.term - given.term, [one, other, given], levels=(0,))

    def add(
        self,
        form: Polynomial,
        formals: Iterable[Formal],
        side: int = 0,
        levels: Iterable[int] = _NEARBY,
    ) -> None:
        guards = tuple(dict.fromkeys(g for each in formals for g in each.guards if g.parts))
        for each in [form * side] if side else [form, -form]:
            key = each - each.offset, guards
            if key[0].terms:
                self.found.setdefault(key, set()).update(level - each.offset for level in levels)


def _is_guarded(formal: Formal) -> bool:
    return any(each.parts for each in formal.guards)


def _is_a_mark(formal: Formal) -> bool:
    """Whether it only tells some cases apart."""
    return any(step in (TAG, FILLED) for step in formal.route[-1:])
