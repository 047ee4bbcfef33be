"""What one pass over a body writes down: the path that it is on, and the goals that it meets."""

from collections.abc import Sequence

from lfpl.contracts.atoms import Atoms
from lfpl.contracts.paths import Goal, PathEnding, Phrasing, Stake, Trail
from lfpl.contracts.terms import FALSE, TRUE, Claim, Polynomial, every, some
from lfpl.contracts.values import SymbolicValues, Value
from lfpl.core.tree import Call, Function, Local, Operation
from lfpl.core.types import Type, Variable, substitute
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Span
from lfpl.record import field, record


@record
class Unfolding:
    """A body that is being read, at some types, for the `calls` that lead to it from the root.

    It `is_own` if it is the root's or one of its loops'. Otherwise `step` is the own call that it
    lies in. It `answers` for its `requires` if no other root does.
    """

    function: Function
    types: dict[Variable, Type]
    calls: tuple[Call, ...] = ()
    step: Call | None = None
    answers: bool = True
    variables: dict[Local, Value] = field(default_factory=dict)

    @property
    def is_own(self) -> bool:
        return self.step is None

    def close(self, type: Type) -> Type:
        return substitute(type, self.types)


class Notebook:
    """`tests` are the comparisons that it has met, from which invariants are guessed.

    `steps` has each of the root's own operations and calls, and False if it may well fail.
    """

    def __init__(self, root: Function) -> None:
        self.atoms, self.trail = Atoms(), Trail(TRUE)
        self.values = SymbolicValues(self.atoms, self.know)
        self.frame = Unfolding(root, {})
        self.goals: list[Goal] = []
        self.facts: list[Claim] = []
        self.tests: list[Claim] = []
        self.steps: dict[Operation | Call, bool] = {}

    def know(self, fact: Claim, note: Note | None = None, is_telling: bool = True) -> None:
        """Unless it `is_telling`, it is no reason to look for invariants of its atoms."""
        if fact is not TRUE and not self.trail.is_dead:
            is_taken = self.atoms.flag(every(self.trail.is_taken, fact))
            self.trail = Trail(is_taken, self.trail, fact, note)
            self.facts += [fact] * is_telling

    def stop(self) -> None:
        self.trail = Trail(FALSE)

    def meet(self, trails: Sequence[Trail], before: Trail) -> None:
        """Goes on from where these paths meet, which parted at `before`."""
        live = [each for each in trails if not each.is_dead]
        if len(live) == 1:
            self.trail = live[0]
        else:
            self.trail = Trail(self.atoms.flag(some(*(each.is_taken for each in live))), before)

    def merge(self, endings: Sequence[PathEnding], before: Trail, type: Type, tests: int) -> Value:
        """The value where they meet. So many tests had been made when they parted."""
        self.meet([each.trail for each in endings], before)
        cases = [(each.trail.is_taken, each.value) for each in endings if not each.trail.is_dead]
        if not cases:
            return self.values.fresh(type)
        count, value = len(self.atoms), self.values.merged(cases)
        is_new = isinstance(value, Polynomial) and len(self.atoms) > count
        if is_new and any(isinstance(v, Polynomial) and v.constant in (0, 1) for _, v in cases):
            # It may stand for a condition, and so tell of what that has tested.
            tested = [atom for test in self.tests[tests:][-16:] for atom in test.atoms()]
            self.atoms[-1].inputs = [*self.atoms[-1].inputs, *tested]
        return value

    def demand(
        self,
        stake: Stake,
        claim: Claim,
        node: Operation | Call | Span,
        phrasing: Phrasing,
        cause: Diagnostic | None = None,
    ) -> None:
        frame, span = self.frame, node if isinstance(node, Span) else node.span
        step = frame.step or (None if isinstance(node, Span) else node)
        if step:
            self.steps.setdefault(step, True)
        is_ours = frame.answers or stake is not Stake.DUTY
        if claim is not TRUE and is_ours and not self.trail.is_dead:
            self.goals.append(
                Goal(stake, self.trail, claim, span, frame.calls, step, phrasing, cause)
            )
            self.tests += claim.leaves() if stake is not Stake.SPEED else ()

    def insist(self, claim: Claim, node: Operation, phrasing: Phrasing, told: str = "") -> None:
        """A check: the run faults unless the claim holds."""
        self.demand(Stake.SAFETY, claim, node, phrasing)
        self.know(claim, Note(told, node.span) if told else None)
