"""Takes a flow, and gives one in which each step that only reads comes as early as it can.

    loop(n - 1, set(n, l), s + top(l))          let t = s + top(l) in loop(n - 1, set(n, l), t)

On the left `set` must borrow `l`, and what it doesn't keep is lost. On the right it can own it. The
results are the same, but of two steps that both fail, the other may fail first. So a plan uses this
order only where it loses fewer cells. No step passes one that may `abort` or `assert`, and one
that is proved not to fail where it stands stays there.
"""

from collections.abc import Callable
from typing import assert_never

from lfpl.core.arrays import INDEX, LENGTH
from lfpl.core.primitives import COPY, Calculation, Comparison, Ordering
from lfpl.core.traverse import subpatterns
from lfpl.core.tree import Local, Operation
from lfpl.core.types import is_heap_free
from lfpl.flow.failures import may_fail
from lfpl.flow.steps import (
    Action,
    Calling,
    Case,
    Choosing,
    Flow,
    Giving,
    Input,
    Joining,
    Making,
    Operating,
    Parting,
    Stretch,
    Tabling,
    Unpacking,
    stretches,
)
from lfpl.record import replace
from lfpl.walk import Walk, walk

# A step passes at most this many others.
FARTHEST = 64


# For a call: whether it may be made sooner, and the arguments that its result may share.
Manner = Callable[[Calling], tuple[bool, set[Input]]]


def reading_first(flow: Flow, manner: Manner) -> Flow:
    return replace(flow, body=walk(_Scheduler(manner).stretch(flow.body)))


class _Scheduler:
    def __init__(self, manner: Manner) -> None:
        self.manner = manner

    def stretch(self, stretch: Stretch) -> Walk[Stretch]:
        actions: list[Action] = []
        reads: set[Action] = set()
        # Steps before this place stay where they are.
        fence = 0
        for action in stretch.actions:
            if isinstance(action, Joining):
                action = Joining(action.dest, (yield self.stretch(action.body)))
            place = len(actions)
            if self.reads(action):
                reads.add(action)
                places = _places(action, actions, fence)
                place = next((at for at in places if actions[at] not in reads), place)
            elif isinstance(action, Calling) and self.manner(action)[0]:
                read = set(action.args) - self.manner(action)[1]
                places = _places(action, actions, fence)
                place = next((at for at in places if self.shares(actions[at], read)), place)
            actions.insert(place, action)
            if may_fail(action):
                fence = place + 1
        end = stretch.end
        if isinstance(end, Choosing):
            cases = []
            for case in end.cases:
                cases.append(Case(case.pattern, (yield self.stretch(case.body))))
            end = replace(end, cases=cases)
        return Stretch(actions, end)

    def shares(self, action: Action, values: set[Input]) -> bool:
        return isinstance(action, Calling) and not values.isdisjoint(self.manner(action)[1])

    def reads(self, action: Action) -> bool:
        match action:
            case Calling():
                may_move, shared = self.manner(action)
                return may_move and not shared
            case Operating(site=Operation(proved=True)):
                return False
            case Operating(primitive=primitive):
                if primitive in (LENGTH, INDEX):
                    return is_heap_free(action.dest.type)
                return (
                    isinstance(primitive, Calculation | Comparison | Ordering) or primitive is COPY
                )
            case Making() | Tabling():
                return is_heap_free(action.dest.type)
            case Unpacking():
                return not isinstance(action, Parting)
            case Joining():
                inner = (each for stretch in stretches(action.body) for each in stretch.actions)
                steps = (each for each in inner if not isinstance(each, Joining))
                return is_heap_free(action.dest.type) and all(map(self.reads, steps))
            case _:
                assert_never(action)


def _places(action: Action, before: list[Action], fence: int) -> range:
    """The steps that it could come just before."""
    inputs, start = _inputs(action), len(before)
    earliest = max(fence, len(before) - FARTHEST)
    while start > earliest and inputs.isdisjoint(_bound(before[start - 1])):
        start -= 1
    return range(start, len(before))


def _inputs(action: Action) -> set[Input]:
    if not isinstance(action, Joining):
        return set(action.args)
    steps: list[Action | Choosing | Giving] = []
    for stretch in stretches(action.body):
        steps += *stretch.actions, stretch.end
    return {arg for step in steps if not isinstance(step, Joining) for arg in step.args}


def _bound(action: Action) -> list[Local]:
    if isinstance(action, Unpacking):
        return [each for each in subpatterns(action.pattern) if isinstance(each, Local)]
    return [action.dest]
