"""Takes a call with `mut` arguments, and gives core that takes them out and puts them back."""

from itertools import combinations

from lfpl.core.builtins import N
from lfpl.core.primitives import EQUAL
from lfpl.core.tree import UNNAMED, Call, Expr, If, Local, Pattern
from lfpl.record import replace
from lfpl.types import places
from lfpl.types.bindings import Sequel, lets, nothing, operate, tuple_pattern, use
from lfpl.types.misuse import overlapping
from lfpl.types.outcomes import Outcome, WayOut
from lfpl.types.statements import Accessor, Place

# The positions of two places, and of a step in each.
_Fork = tuple[int, int, int]


def lend(call: Call, lent: list[Place], sequel: Sequel) -> Expr:
    """Its other arguments, and the places' indices, are variables or numbers."""
    if not _undecided(lent, set()):
        return _lend(call, lent, sequel)
    value = Local(call.span, call.type, UNNAMED)
    roots = list({each.root: None for each in lent if each.root is not sequel.pattern})
    outcome = Outcome([WayOut([value, *roots], [sequel.pattern, *roots], sequel.rest)], call.span)
    return outcome.taken_from(_decide(call, lent, set(), Sequel(value, outcome.values[0])))


def _lend(call: Call, lent: list[Place], sequel: Sequel) -> Expr:
    leaves, passage = places.lending(lent)
    args = list(call.args)
    for position, leaf, place in zip(call.function.mutable, leaves, lent, strict=True):
        args[position] = use(leaf, place.span)
    given: list[Pattern] = [*leaves]
    if call.function.gives_nothing:
        rest = sequel.after(nothing(call.span))
    elif isinstance(sequel.pattern, Local) and all(sequel.pattern is not p.root for p in lent):
        given, rest = [sequel.pattern, *given], sequel.rest
    else:
        result = Local(call.span, call.type, UNNAMED)
        given, rest = [result, *given], sequel.after(use(result))
    pattern = tuple_pattern(given)
    made = replace(call, type=pattern.type, args=args)
    return lets([*passage.going, (pattern, made), *passage.coming], rest)


def _undecided(lent: list[Place], apart: set[_Fork]) -> _Fork | None:
    """A step at which two places may go into one element, and yet not overlap."""
    for (one, first), (other, second) in combinations(enumerate(lent), 2):
        pairs = list(zip(first.steps, second.steps, strict=False))
        for at, (left, right) in enumerate(pairs[:-1] if first.root is second.root else ()):
            if left.label != right.label or (one, other, at) in apart:
                break
            if not left.label and not places.same_index(left, right):
                if all(x.label and x.label == y.label for x, y in pairs[at + 1 :]):
                    break
                return one, other, at
    return None


def _decide(call: Call, lent: list[Place], apart: set[_Fork], sequel: Sequel) -> Expr:
    """`f(mut a[i].x, mut a[j].y)` opens one element if `i == j`, and otherwise two."""
    if not (fork := _undecided(lent, apart)):
        return _lend(call, lent, sequel)
    one, other, at = fork
    first, second = lent[one].steps[at], lent[other].steps[at]

    def renamed(step: Accessor) -> Accessor:
        is_that = not step.is_view and places.same_index(step, second)
        return replace(step, start=first.start) if is_that else step

    merged = [replace(each, steps=list(map(renamed, each.steps))) for each in lent]
    # To open the one element twice is the fault that is due.
    yes = _lend(call, lent, sequel) if overlapping(merged) else _decide(call, merged, apart, sequel)
    no = _decide(call, lent, apart | {fork}, sequel)
    test = operate(second.span, N, EQUAL, *first.indices, *second.indices)
    return If(call.span, yes.type, test, yes, no)
