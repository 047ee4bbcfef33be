"""Which atoms some goals rest on, so that no time goes into the others."""

from collections.abc import Iterable

from lfpl.contracts.calls import Unfolder
from lfpl.contracts.paths import Goal
from lfpl.contracts.values import LENGTH

# A goal that a place is never reached rests on the last few facts before it.
NEAREST_FACTS = 16


class Relevance:
    """An atom rests on its inputs, a formal on its actuals, and those of one fact on each other."""

    def __init__(self, unfolder: Unfolder) -> None:
        self.atoms, self.links = unfolder.atoms, dict[int, list[set[int]]]()
        for fact in unfolder.facts:
            self.join(self.sources(fact.atoms()))
        tested = {atom for test in unfolder.tests for atom in test.atoms()}
        for relation in unfolder.relations:
            for _, actuals in relation.required:
                for formal, actual in actuals.items():
                    self.links.setdefault(formal, []).append(set(actual.atoms()))
            for _, actuals in relation.assumed:
                for formal, actual in actuals.items():
                    self.join({formal, *actual.atoms()})
            # What bounds the rounds of a loop may bound any other of its variables.
            counters = {f.atom for f in relation.formals if f.atom in tested or LENGTH in f.route}
            counters -= {each.atom for each in relation.formals if each.side}
            for each in relation.formals:
                guards = {atom for guard in each.guards for atom in guard.atoms()}
                self.links.setdefault(each.atom, []).extend([guards, counters])

    def join(self, atoms: set[int]) -> None:
        for atom in atoms if len(atoms) > 1 else ():
            self.links.setdefault(atom, []).append(atoms)

    def sources(self, atoms: Iterable[int], most: int = 64) -> set[int]:
        found = list(seen := set(atoms))
        for atom in found:
            if len(found) < most:
                found += (new := set(self.atoms[atom].inputs) - seen)
                seen |= new
        return seen

    def of_goals(self, goals: Iterable[Goal]) -> set[int]:
        seeds: set[int] = set()
        for goal in goals:
            seeds.update(goal.claim.atoms())
            if not goal.claim.parts:
                seeds.update(self.tested_before(goal))
        return self.around(seeds)

    def tested_before(self, goal: Goal) -> set[int]:
        flags, found = list(goal.trail.is_taken.atoms()), set[int]()
        for flag, _ in zip(flags, range(NEAREST_FACTS), strict=False):
            for atom in set(self.atoms[flag].meaning.atoms()) - found:
                found.add(atom)
                flags += [atom] * self.atoms[atom].is_flag
        return found

    def around(self, seeds: set[int]) -> set[int]:
        found, seen = list(seeds), set(seeds)
        for atom in found:
            for group in self.atoms[atom].inputs, *self.links.get(atom, ()):
                found += (new := set(group) - seen)
                seen |= new
        return seen
