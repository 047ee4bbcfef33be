"""Which parts of its parameters are sure to be empty when a function gives a plain constructor.

    def pop(q) = match q with
      | queue([], []) => none
      | queue([], back) => pop(queue(reverse(back), []))
      | queue(cons(h, t), back) => some((h, queue(t, back)))

`reverse` gives `[]` only for `[]`, so `pop` gives `none` only for a queue with no cell. A caller
that uses the queue again just in its arm `none =>` can therefore give it away.
"""

from collections.abc import Callable
from typing import assert_never

from lfpl.core.tree import Destructure, Local, Number, Pattern, Wildcard
from lfpl.core.types import Applied, Type
from lfpl.flow.anatomy import Anatomies, is_plain, within
from lfpl.flow.needs import by_input
from lfpl.flow.steps import (
    Action,
    Calling,
    Flow,
    Giving,
    Input,
    Joining,
    Making,
    Stretch,
    Tabling,
    Unpacking,
)
from lfpl.instances.instance import Instance
from lfpl.walk import Walk, walk

# In place of a set of empty parts: the value is made by a plain constructor.
PLAIN = -1

# What must hold of each variable if the result is to be plain. None if it then can't be.
Facts = dict[Local, int] | None


def empty_parts(flow: Flow, anatomies: Anatomies, of: Callable[[Instance], int]) -> int:
    """`of` gives the same for a callee."""
    result = flow.instance.result
    if not any(is_plain(result, each) for each in result.datatype.constructors):
        return 0
    facts = walk(_Reasoner(anatomies, of).before(flow.body, {}, PLAIN))
    parts = 0
    for param in reversed(flow.params):
        anatomy = anatomies[param.type]
        empty = PLAIN if facts is None else facts.get(param, 0)
        parts = parts << anatomy.count | empty & anatomy.whole
    return parts


class _Reasoner:
    def __init__(self, anatomies: Anatomies, of: Callable[[Instance], int]) -> None:
        self.anatomies = anatomies
        self.of = of

    def before(self, stretch: Stretch, after: dict[Local, int], result: int) -> Walk[Facts]:
        facts: Facts = None
        if isinstance(end := stretch.end, Giving):
            facts = dict(after)
            _learn(facts, end.args[0], result)
        else:
            for case in end.cases:
                inner = yield self.before(case.body, after, result)
                if inner is not None and case.pattern:
                    _learn(inner, end.args[0], walk(self.matched(case.pattern, inner)))
                facts = _common(facts, inner)
        for action in reversed(stretch.actions):
            if facts is None:
                break
            if isinstance(action, Joining):
                facts = yield self.before(action.body, facts, facts.pop(action.dest, 0))
            elif not self.step_back(action, facts):
                return None
        return facts

    def step_back(self, action: Action, facts: dict[Local, int]) -> bool:
        """Gives whether the action can have such a result."""
        # An `abort` counts as any result: what is destroyed before it must still be demanded.
        if isinstance(action, Unpacking):
            _learn(facts, action.args[0], walk(self.matched(action.pattern, facts)))
            return True
        empty, type = facts.pop(action.dest, 0), action.dest.type
        assert isinstance(type, Applied)
        if isinstance(action, Calling) and self.must_be_plain(type, empty):
            known = by_input(self.of(action.callee), action.args, self.anatomies)
            for arg, parts in zip(action.args, known, strict=True):
                _learn(facts, arg, parts)
        elif isinstance(action, Making | Tabling) and empty:
            constructor = action.site.constructor
            if empty == PLAIN or constructor.in_cell:
                return is_plain(type, constructor) or not empty & 1
            fields = self.anatomies.places(type, constructor)
            for arg, places in zip(action.args, fields, strict=False):
                _learn(facts, arg, within(empty, places))
        return True

    def must_be_plain(self, type: Applied, empty: int) -> bool:
        if empty == PLAIN or not (empty & 1 and self.anatomies[type].has_spine):
            return empty == PLAIN
        return all(each.in_cell or is_plain(type, each) for each in type.datatype.constructors)

    def matched(self, pattern: Pattern, facts: dict[Local, int]) -> Walk[int]:
        """What holds of the pattern's subject."""
        match pattern:
            case Local():
                return facts.pop(pattern, 0)
            case Destructure(type=type, constructor=constructor):
                if _is_plain(type, pattern):
                    return PLAIN
                filled = int(constructor.in_cell)
                fields = self.anatomies.places(type, constructor)
                for each, places in zip(pattern.fields, fields, strict=True):
                    empty = yield self.matched(each, facts)
                    for part, place in enumerate(places):
                        filled |= (~empty >> part & 1) << place
                return self.anatomies[type].whole & ~filled
            case Wildcard() | Number():
                return 0
            case _:
                assert_never(pattern)


def _is_plain(type: Type, pattern: Destructure) -> bool:
    assert isinstance(type, Applied)
    return is_plain(type, pattern.constructor)


def _learn(facts: dict[Local, int], variable: Input, empty: int) -> None:
    if empty and isinstance(variable, Local):
        facts[variable] = facts.get(variable, 0) | empty


def _common(first: Facts, second: Facts) -> Facts:
    if first is None or second is None:
        return second if first is None else first
    return {each: both for each in first if (both := first[each] & second.get(each, 0))}
