"""Which parts of each variable are still needed at each step: read later, or returned.

    def second(p) = let two(_, b) = p in b          needs part 1 of `p`, and not part 0

The parts of a function's parameters are numbered in one sequence, from the first parameter on.
"""

from collections.abc import Callable, Sequence
from typing import assert_never

from lfpl.core.arrays import AROUND, INDEX, LENGTH, ROOM
from lfpl.core.tree import Destructure, Local, Number, Pattern, Wildcard
from lfpl.flow.anatomy import Anatomies, placed, within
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
    Stretch,
    Tabling,
    Unpacking,
)
from lfpl.instances.instance import Instance
from lfpl.walk import Walk, walk

# The needed parts of each variable that has any.
Live = dict[Local, int]


def by_input(parts: int, inputs: Sequence[Input], anatomies: Anatomies) -> list[int]:
    """Divides a set of parts, numbered in one sequence, among the inputs that have them."""
    found = []
    for each in inputs:
        anatomy = anatomies[each.type]
        found.append(parts & anatomy.whole)
        parts >>= anatomy.count
    return found


class Needs:
    """`wanted` has what a step needs of each input, and `changes` how it leaves them and its own.

    `at` has all that is live as a case starts or a join ends.
    """

    def __init__(self, flow: Flow, anatomies: Anatomies, of: Callable[[Instance], int]) -> None:
        self._anatomies = anatomies
        self._of = of
        self.wanted: dict[Action | Choosing | Giving, list[int]] = {}
        self.changes: dict[Action, Live] = {}
        self.at: dict[Case | Joining, Live] = {}
        result = anatomies[flow.instance.result].whole
        self.at_start = walk(self._before(flow.body, {}, result))
        self.params = 0
        for param in reversed(flow.params):
            self.params = self.params << anatomies[param.type].count | self.at_start.get(param, 0)

    def _before(self, stretch: Stretch, after: Live, result: int) -> Walk[Live]:
        match end := stretch.end:
            case Giving():
                live, wanted = dict(after), result
            case Choosing():
                live, wanted = {}, 0
                for case in end.cases:
                    inner = yield self._before(case.body, after, result)
                    self.at[case] = dict(inner)
                    if case.pattern:
                        wanted |= walk(self._matched(case.pattern, inner, {}))
                    for variable, parts in inner.items():
                        live[variable] = live.get(variable, 0) | parts
            case _:
                assert_never(end)
        self._want(end, [wanted], live)
        for action in reversed(stretch.actions):
            if isinstance(action, Joining):
                self.at[action] = dict(live)
                live = yield self._before(action.body, live, live.pop(action.dest, 0))
            else:
                self._step_back(action, live)
        return live

    def _step_back(
        self, action: Calling | Operating | Making | Tabling | Unpacking, live: Live
    ) -> None:
        anatomies = self._anatomies
        variables = [arg for arg in action.args if isinstance(arg, Local)]
        changes = self.changes[action] = {each: live.get(each, 0) for each in variables}
        if isinstance(action, Unpacking):
            subject = walk(self._matched(action.pattern, live, changes))
            self._want(action, [subject, *[0] * len(action.args[1:])], live)
            return
        made = changes[action.dest] = live.pop(action.dest, 0)
        wanted = [anatomies[arg.type].whole for arg in action.args]
        if isinstance(action, Calling):
            wanted = by_input(self._of(action.callee), action.args, anatomies)
        elif isinstance(action, Making) and anatomies[action.dest.type].flat:
            fields = anatomies.places(action.dest.type, action.site.constructor)
            wanted = [within(made, places) for places in fields]
        elif isinstance(action, Operating) and action.primitive in (LENGTH, ROOM):
            wanted = [1]
        elif isinstance(action, Operating) and action.primitive is INDEX:
            wanted = [1 | placed(made, anatomies.places(action.args[0].type, AROUND)[0]), 0]
        self._want(action, wanted, live)

    def _want(
        self,
        step: Calling | Operating | Making | Tabling | Unpacking | Choosing | Giving,
        wanted: list[int],
        live: Live,
    ) -> None:
        self.wanted[step] = wanted
        for arg, parts in zip(step.args, wanted, strict=True):
            if parts and isinstance(arg, Local):
                live[arg] = live.get(arg, 0) | parts

    def _matched(self, pattern: Pattern, live: Live, bound: Live) -> Walk[int]:
        """What the pattern needs of its subject. Its variables move from `live` to `bound`."""
        match pattern:
            case Local():
                bound[pattern] = live.pop(pattern, 0)
                return bound[pattern]
            case Destructure():
                parts = int(self._anatomies[pattern.type].has_spine)
                if pattern.cell:
                    yield self._matched(pattern.cell, live, bound)
                fields = self._anatomies.places(pattern.type, pattern.constructor)
                for each, places in zip(pattern.fields, fields, strict=True):
                    parts |= placed((yield self._matched(each, live, bound)), places)
                return parts
            case Wildcard() | Number():
                return 0
            case _:
                assert_never(pattern)


def update(live: Live, changes: Live) -> None:
    for variable, parts in changes.items():
        if parts:
            live[variable] = parts
        else:
            live.pop(variable, None)
