"""The routines of a unit: one for each instance, and another where a proof has cleared a call.

A call that is `proved` can fail no index or view, in its callee or in what that calls. So it goes
to a *trusted* routine, which has no such check. Other calls of the same function keep theirs.
"""

from collections.abc import Sequence
from functools import cached_property

from lfpl.core.arrays import CHECKED
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Operation
from lfpl.instances.instance import Instance
from lfpl.ir.layout import Layouts
from lfpl.ir.nodes import Block, Routine
from lfpl.walk import recursive_groups


class RoutineTable:
    """`all` grows as trusted routines are asked for."""

    def __init__(self, instances: Sequence[Instance], layouts: Layouts) -> None:
        self.layouts, self.all = layouts, list[Routine]()
        self.checking = {each: self._made(each) for each in instances}
        self._trusted: dict[Instance, Routine] = {}

    def of(self, instance: Instance, is_proved: bool) -> Routine:
        if not is_proved or instance not in self._with_checks:
            return self.checking[instance]
        if instance not in self._trusted:
            self._trusted[instance] = self._made(instance)
        return self._trusted[instance]

    def is_trusted(self, routine: Routine) -> bool:
        return self._trusted.get(routine.instance) is routine

    def _made(self, instance: Instance) -> Routine:
        width = self.layouts.width(instance.result, instance.function.span)
        self.all.append(Routine(instance, Block(), width))
        return self.all[-1]

    @cached_property
    def _with_checks(self) -> set[Instance]:
        def unproved(instance: Instance) -> list[Instance]:
            return [callee for call, callee in instance.callees.items() if not call.proved]

        found: set[Instance] = set()
        for group in recursive_groups(self.checking, unproved):
            exprs = (expr for each in group for expr in subexpressions(each.function.body))
            if any(callee in found for each in group for callee in unproved(each)) or any(
                isinstance(e, Operation) and e.primitive in CHECKED and not e.proved for e in exprs
            ):
                found.update(group)
        return found
