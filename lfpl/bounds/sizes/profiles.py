"""What is known of one instance, in terms of atoms that stand for its arguments and its result."""

from collections.abc import Sequence

from lfpl.bounds.sizes.facts import Premises, Unknowns
from lfpl.bounds.sizes.gauges import Dial, Gauges, Value
from lfpl.contracts.terms import ZERO, Polynomial, term_of
from lfpl.core.tree import Call, Local, Operation
from lfpl.instances.instance import Instance
from lfpl.record import field, record, replace

# A product of `max(p, 0)` for each of these. A factor that comes again is one less each time.
Term = tuple[Polynomial, ...]


def product(unknowns: Unknowns, term: Term) -> Polynomial:
    total = ZERO + 1
    for at, factor in enumerate(term):
        total *= unknowns.clamp(factor) - term[:at].count(factor)
    return total


@record
class Ceiling:
    """The sum of the `terms`, each with its coefficient, over the `denominator`."""

    terms: dict[Term, int]
    denominator: int = 1

    @property
    def degree(self) -> int:
        return max((sum(factor.degree for factor in term) for term in self.terms), default=0)

    def numerator(self, unknowns: Unknowns) -> Polynomial:
        return sum((product(unknowns, term) * times for term, times in self.terms.items()), ZERO)


class Profile:
    """The last of the `outputs` is the *gain*: how many more cells are in use when it returns.

    The `facts` and `zeros` hold then. No run passes any of the `peaks`, of which it may have none.
    """

    def __init__(self, instance: Instance, gauges: Gauges, unknowns: Unknowns) -> None:
        self.instance = instance
        self.dials: dict[int, Dial] = {}
        self.params = [self._atoms(unknowns, gauges.dials(each)) for each in instance.params]
        self.inputs = list(self.dials)
        self.result = self._atoms(unknowns, gauges.dials(instance.result))
        self.gain = unknowns.atom(is_natural=False)
        self.outputs = [*list(self.dials)[len(self.inputs) :], self.gain]
        self.facts: list[Polynomial] = []
        self.zeros: list[Polynomial] = []
        # The outputs that are polynomials in the inputs.
        self.exact: dict[int, Polynomial] = {}
        self.peaks: list[Ceiling] = []

    def _atoms(self, unknowns: Unknowns, dials: Sequence[Dial]) -> Value:
        made = {unknowns.atom(each.is_natural): each for each in dials}
        self.dials |= made
        return tuple(map(term_of, made))

    def told(self, known: Premises, actuals: dict[int, Polynomial]) -> Premises:
        """With what holds after a call."""
        at = known.unknowns.at
        zeros = [*self.zeros, *(term_of(atom) - each for atom, each in self.exact.items())]
        return known.adding((at(f, actuals) for f in self.facts), (at(z, actuals) for z in zeros))


@record
class Lap:
    """A call within a recursive group. `actuals` has the callee's inputs and outputs."""

    callee: Profile
    actuals: dict[int, Polynomial]


@record
class Track:
    """One way through a body. `level` is the gain so far, which has `risen` since it was noted.

    The `laps` have returned. `tests` are the facts that it has from conditions.
    """

    known: Premises
    level: Polynomial = ZERO
    risen: Call | Operation | None = None
    laps: tuple[Lap, ...] = ()
    tests: tuple[Polynomial, ...] = ()
    variables: dict[Local, Value] = field(default_factory=dict)

    def fork(self) -> "Track":
        return replace(self, variables=dict(self.variables))


@record
class Summit:
    """At `step`, the gain is the level of the path, and on top of it the peak of a `lap`."""

    path: Track
    step: Call | Operation
    lap: Lap | None = None


@record
class Chart:
    """All the paths through a body."""

    profile: Profile
    start: Premises
    ends: list[tuple[Track, Value]] = field(default_factory=list)
    summits: list[Summit] = field(default_factory=list)
    # A callee that has no bound.
    unbounded: Profile | None = None
