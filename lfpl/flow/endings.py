"""Finds the recursive calls after which a flow only builds its result.

Such a call becomes a jump (ir/modulo_cons.py), so nothing may be freed after it, and the cells of
the constructors that follow it are taken before it.
"""

from collections import Counter
from collections.abc import Collection

from lfpl.core.primitives import DISPOSE, NEW
from lfpl.core.traverse import subpatterns
from lfpl.core.tree import Destructure, Function, Local, Operation
from lfpl.flow.steps import (
    Action,
    Calling,
    Choosing,
    Flow,
    Input,
    Joining,
    Making,
    Operating,
    Parting,
    Stretch,
    Unpacking,
)
from lfpl.walk import Walk, walk


def mark_endings(flow: Flow, group: Collection[Function], keep_order: bool) -> None:
    """With `keep_order`, a `new` passes no call that the source puts first, lest the peak rise."""
    walk(_Marker(group, keep_order).mark(flow.body, recurred=False, builds=False))


class _Marker:
    def __init__(self, group: Collection[Function], keep_order: bool) -> None:
        self.group = group
        self.keep_order = keep_order

    def mark(self, stretch: Stretch, recurred: bool, builds: bool) -> Walk[bool]:
        """Gives whether it has a last call. `builds` says that constructors follow the stretch."""
        actions, end = stretch.actions, stretch.end
        if isinstance(end, Choosing):
            recurred, found = recurred or any(map(self.recurs, actions)), False
            for case in end.cases:
                found |= yield self.mark(case.body, recurred, builds)
            return found
        placed: Counter[Input] = Counter(end.args)
        at = len(actions) - 1
        while at >= 0 and _only_builds(actions[at], placed):
            at -= 1
        if at < 0 or not isinstance(last := actions[at], Calling | Joining):
            return False
        if placed[last.dest] != 1:
            return False
        recurred = recurred or any(map(self.recurs, actions[:at]))
        builds = builds or any(isinstance(each, Making) for each in actions[at:])
        if isinstance(last, Joining):
            found = yield self.mark(last.body, recurred, builds)
        else:
            found = last.last = self.recurs(last)
            last.loops = found and not (recurred and builds)
        if found:
            early = {each: None for each in actions[at:] if self.may_go_first(each, last)}
            actions[at:] = [*early, *(each for each in actions[at:] if each not in early)]
        return found

    def recurs(self, action: Action) -> bool:
        return isinstance(action, Calling) and action.callee.function in self.group

    def may_go_first(self, action: Action, last: Calling | Joining) -> bool:
        if not isinstance(action, Operating) or action.primitive is not NEW:
            return False
        inner, outer = last.dest.span, action.site.span
        return not self.keep_order or outer.start <= inner.start < outer.end


def _only_builds(action: Action, placed: Counter[Input]) -> bool:
    """Whether the action just puts values in the result, each once. Counts them if so."""
    if isinstance(action, Making) and placed[action.dest] == 1:
        action.finishes = True
    elif isinstance(action, Unpacking) and not isinstance(action, Parting):
        if isinstance(action.site, Operation) and action.site.primitive is DISPOSE:
            return True
        for part in subpatterns(action.pattern):
            is_unboxed = isinstance(part, Destructure) and part.cell is None
            if not is_unboxed and not (isinstance(part, Local) and placed[part] == 1):
                return False
    else:
        return isinstance(action, Operating) and action.primitive in (NEW, DISPOSE)
    placed.update(action.args)
    return True
