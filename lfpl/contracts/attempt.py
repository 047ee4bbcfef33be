"""Takes one pass over a root, and gives the goals that can't be proved."""

from collections.abc import Sequence

from lfpl.contracts import errors
from lfpl.contracts.calls import Site, Unfolder
from lfpl.contracts.invariants import Hypothesis, find_invariants
from lfpl.contracts.paths import Goal, Stake
from lfpl.contracts.relevance import Relevance
from lfpl.contracts.solver import Answer, Valuation, Z3Solver
from lfpl.contracts.termination import Ranker, endless_goal, is_counted, measure_goals
from lfpl.contracts.terms import Claim, every, negation, some, within
from lfpl.diagnostics.diagnostic import Diagnostic

# An example is looked for among numbers so small, and then among larger ones.
EXAMPLE_SIZES = 3, 16, 1000


class Attempt:
    """`failed` has an example for each goal that fails, or None where the solver has given up."""

    def __init__(self, unfolder: Unfolder, solver: Z3Solver) -> None:
        self.unfolder, self.solver = unfolder, solver
        self.relevance = Relevance(unfolder)
        self.goals = [*unfolder.goals, *measure_goals(unfolder)]
        self.failed: dict[Goal, Valuation | None] = {}
        self.rankers = [
            Ranker(unfolder, each)
            for each in (unfolder.recursions if unfolder.is_thorough else ())
            if each.turns and not is_counted(each) and (each.invariant or each.measure is None)
        ]
        weighty = [each for each in self.goals if each.stake is not Stake.SPEED]
        seeds = {atom for each in self.rankers for atom in each.seeds()}
        self.relevant = self.relevance.of_goals(weighty) | self.relevance.around(seeds)
        self.hypotheses, self.has_given_up = find_invariants(unfolder, solver, self.relevant)
        self.prove(weighty)
        self._rests_on: dict[Goal, set[int]] = {}
        for each in self.rankers:
            self.rank(each, self.hypotheses)

    def prove(self, goals: Sequence[Goal], far: bool = False) -> None:
        """All at once, which is quickest where they hold."""
        left = list(goals)
        self.solver.introduce((), map(_broken, left))
        while left:
            answer = self.solver.ask(some(*map(_broken, left)), far=far)
            if answer is Answer.NEVER:
                return
            broken = [g for g in left if isinstance(answer, Answer) or _broken(g).holds(answer)]
            for goal in broken or left:
                self.try_harder(goal)
            left = [each for each in left if broken and each not in broken]

    def try_harder(self, goal: Goal) -> None:
        answer = self.solver.ask(_broken(goal), far=True)
        is_demanded = goal.stake is Stake.DUTY or goal.stake is Stake.SAFETY
        if answer is not Answer.NEVER and is_demanded and self.solver.has_products:
            answer = self.solver.ask(_broken(goal), exactly=True)
        if answer is not Answer.NEVER:
            self.failed[goal] = None if isinstance(answer, Answer) else answer

    def prove_speed(self) -> None:
        """Only of arithmetic on what some other goal rests on, such as an index."""
        goals = [each for each in self.goals if each.stake is Stake.SPEED]
        hopeful = [each for each in goals if self.relevant.issuperset(self.sources(each))]
        self.failed |= dict.fromkeys(set(goals) - set(hopeful))
        self.prove(hopeful, far=True)

    def sources(self, goal: Goal) -> set[int]:
        atoms = self.unfolder.atoms
        return {
            each for each in self.relevance.sources(goal.claim.atoms()) if not atoms[each].inputs
        }

    def rank(self, ranker: Ranker, hypotheses: list[Hypothesis]) -> None:
        own = [each for each in hypotheses if each.relation is ranker.recursion.invariant]
        kept = [g.form - g.levels[-1] for each in own for g in each.guesses if not g.guards]
        if found := ranker.endless(self.solver, self.relevant, kept):
            turn, answer = found
            goal = endless_goal(ranker, turn)
            self.failed[goal] = None if isinstance(answer, Answer) else answer
            self._rests_on[goal] = ranker.seeds()

    def wanted(self, goals: Sequence[Goal]) -> set[Site]:
        """The calls that were not unfolded, and that these goals may rest on."""
        seeds = {atom for goal in goals for atom in self._rests_on.get(goal, ())}
        near, values = (
            self.relevance.of_goals(goals) | self.relevance.around(seeds),
            self.unfolder.values,
        )
        found = set()
        for each in self.unfolder.unread:
            terms = [
                *each.terms,
                *(term for value in each.values for _, term in values.gauged(value)),
            ]
            if any(atom in near for term in terms for atom in term.atoms()):
                found.add(each.site)
        return found

    def error(self, goal: Goal) -> Diagnostic:
        example = None if self.has_given_up else self.failed[goal]
        terms = [term for _, term in goal.phrasing.shown]
        terms += [term for _, term in self.unfolder.values.gauged(goal.phrasing.subject)]
        self.solver.introduce(terms)
        for size in EXAMPLE_SIZES if example is not None and goal.stake is not Stake.END else ():
            small = [within(term, -size, size) for term in terms]
            if isinstance(found := self.solver.ask(_broken(goal), *small, exactly=True), Valuation):
                example = found
                break
        near = self.relevance.sources(atom for term in terms for atom in term.atoms())
        return errors.unproved(self.unfolder.root, goal, example, near)

    def impossibility(self) -> Diagnostic | None:
        premises = self.unfolder.premises
        if not premises or not self.is_never(premises[-1][1].trail.is_taken):
            return None
        at = next(at for at, (_, each) in enumerate(premises) if self.is_never(each.trail.is_taken))
        return errors.impossible(self.unfolder.root, premises[at][0], [c for c, _ in premises[:at]])

    def is_never(self, claim: Claim) -> bool:
        return self.solver.ask(claim, far=True, exactly=True) is Answer.NEVER


def _broken(goal: Goal) -> Claim:
    return every(goal.trail.is_taken, negation(goal.claim))
