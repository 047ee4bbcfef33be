"""Which steps of a flow may come to an `abort`, an `assert` or an effect, and which must abort.

Nothing is moved before the first kind, and no effect is moved. After an abort, nothing is lost.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from lfpl.core.primitives import ABORT, ASSERT, IMPURE
from lfpl.core.traverse import fork, subexpressions
from lfpl.core.tree import Application, Call, Expr, If, Match, Operation
from lfpl.flow.steps import Action, Calling, Choosing, Flow, Joining, Operating, Stretch, stretches
from lfpl.instances.instance import Instance
from lfpl.walk import recursive_groups


class _Outlook(NamedTuple):
    may_fail: bool
    aborts: bool
    is_impure: bool


_OUTLOOKS: WeakKeyDictionary[Instance, _Outlook] = WeakKeyDictionary()


def may_fail(action: Action) -> bool:
    if isinstance(action, Joining):
        inner = (each for stretch in stretches(action.body) for each in stretch.actions)
        return any(may_fail(each) for each in inner if not isinstance(each, Joining))
    if isinstance(action, Calling):
        return _outlook(action.callee).may_fail
    return isinstance(action, Operating) and (
        action.primitive in (ABORT, ASSERT) or has_effect(action)
    )


def has_effect(action: Action) -> bool:
    """Whether a step that is no join may touch a shared reference or a file."""
    if isinstance(action, Calling):
        return _outlook(action.callee).is_impure
    return isinstance(action, Operating) and isinstance(action.primitive, IMPURE)


def aborts(action: Action) -> bool:
    """Whether a step that is no join never gives its value."""
    if isinstance(action, Calling):
        return _outlook(action.callee).aborts
    return isinstance(action, Operating) and action.primitive is ABORT


def doomed_stretches(flow: Flow) -> set[Stretch]:
    """Those in which every path aborts."""
    found: set[Stretch] = set()
    for stretch in reversed(list(stretches(flow.body))) if _outlook(flow.instance).may_fail else ():
        end = stretch.end
        if (isinstance(end, Choosing) and all(case.body in found for case in end.cases)) or any(
            each.body in found if isinstance(each, Joining) else aborts(each)
            for each in stretch.actions
        ):
            found.add(stretch)
    return found


def _outlook(root: Instance) -> _Outlook:
    def unknown(instance: Instance) -> list[Instance]:
        return [callee for callee in instance.callees.values() if callee not in _OUTLOOKS]

    for group in recursive_groups([root], unknown) if root not in _OUTLOOKS else ():
        members = set(group)
        exprs = [expr for each in group for expr in subexpressions(each.function.body)]
        rows = [expr.primitive for expr in exprs if isinstance(expr, Operation)]
        inner = [_OUTLOOKS[c] for each in group for c in each.callees.values() if c not in members]
        is_impure = any(o.is_impure for o in inner) or any(isinstance(r, IMPURE) for r in rows)
        fails = is_impure or any(o.may_fail for o in inner) or ABORT in rows or ASSERT in rows
        _OUTLOOKS.update(
            {each: _Outlook(fails, fails and _aborts(each, members), is_impure) for each in group}
        )
    return _OUTLOOKS[root]


def _aborts(instance: Instance, group: set[Instance]) -> bool:
    """A recursive call is taken to return."""
    doomed: set[Expr] = set()
    for expr in reversed(list(subexpressions(instance.function.body))):
        if isinstance(expr, If | Match):
            first, branches = fork(expr)
            is_doomed = first in doomed or all(branch in doomed for _, branch in branches)
        elif isinstance(expr, Call) and (callee := instance.callee(expr)) not in group:
            is_doomed = _OUTLOOKS[callee].aborts
        else:
            is_doomed = isinstance(expr, Operation) and expr.primitive is ABORT
        if is_doomed or (isinstance(expr, Application) and not doomed.isdisjoint(expr.args)):
            doomed.add(expr)
    return instance.function.body in doomed
