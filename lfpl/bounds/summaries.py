"""Takes a function at closed types, and gives the inequalities that every call of it must meet.

Within a recursive group all calls share one set of potentials. A call from outside gets its own
copy of the callee's summary, so each use of `append` can carry what its own caller needs.
"""

from __future__ import annotations

from collections.abc import Callable

from lfpl import limits
from lfpl.bounds.constraints import BodyRules, Demand
from lfpl.bounds.gaps import Gaps, gaps_of
from lfpl.bounds.linear import ONE, Form, System, combine, scale
from lfpl.bounds.projection import IMPOSSIBLE, project
from lfpl.bounds.slots import Slots, TooManySlots
from lfpl.bounds.solver import minimise
from lfpl.core.builtins import N
from lfpl.core.tree import Call, Operation
from lfpl.instances.instance import Instance
from lfpl.record import record
from lfpl.walk import recursive_groups

# Callers don't copy more rows than this.
LARGEST_SUMMARY = 1000


@record
class Summary:
    """The unknowns of a function's slots, and of the loose potential `before` and `after` a call.

    After the `params` that are written come those for a loop's gaps.
    `rows` are its whole group's. If they can't be met, `culprit` is the instance where that starts.
    """

    params: list[list[int]]
    result: list[int]
    before: int
    after: int
    rows: list[Form]
    culprit: Instance | None = None
    compact: list[Form] | None = None

    @property
    def inputs(self) -> list[int]:
        return [unknown for param in self.params for unknown in param]

    @property
    def interface(self) -> list[int]:
        return [*self.inputs, *self.result, self.before, self.after]

    def rows_for_callers(self) -> list[Form]:
        if self.compact is None:
            rows = project(self.rows, self.interface)
            self.compact = rows if len(rows) <= LARGEST_SUMMARY else self._one_solution(rows)
        return self.compact

    def _one_solution(self, rows: list[Form]) -> list[Form]:
        """Rows that ask for the potentials of one solution, and give nothing back."""
        solution = minimise(rows, [dict.fromkeys(self.inputs, 1), {self.before: 1}])
        if solution is None:
            return [IMPOSSIBLE]
        forms = {unknown: {unknown: 1} for unknown in self.inputs}
        forms[self.before] = {self.before: 1, self.after: -1}
        fixed = [{unknown: -1} for unknown in self.result]
        for unknown, form in forms.items():
            least = solution.get(unknown, 0)
            fixed.append(combine(scale(form, least.denominator), {ONE: 1}, -least.numerator))
        return fixed


def _demand(unknowns: list[int]) -> Demand:
    return {slot: {unknown: 1} for slot, unknown in enumerate(unknowns)}


class Summaries:
    """Each instance's summary, found once. Only the allocations that are `charged` cost a cell.

    An integer carries potential for each step by which it is above `base`.
    """

    def __init__(self, slots: Slots, charged: Callable[[Operation], bool], base: int) -> None:
        self.slots, self.charged, self.base = slots, charged, base
        self.found: dict[Instance, Summary] = {}
        self.gaps: dict[Instance, Gaps] = {}
        self._visits = 0

    def of(self, instance: Instance) -> Summary:
        if instance not in self.found:
            self._visits = 0
            for group in recursive_groups([instance], self._unsummarised_callees):
                self._summarise(group)
        return self.found[instance]

    def _unsummarised_callees(self, instance: Instance) -> list[Instance]:
        self._visits += 1
        if self._visits > limits.SPECIALISATIONS:
            raise TooManySlots
        return [callee for callee in instance.callees.values() if callee not in self.found]

    def _summarise(self, group: list[Instance]) -> None:
        system = System()
        self.gaps.update(gaps_of(group))
        own = {instance: self._blank(system, instance) for instance in group}
        used = [self.found.get(callee) for each in group for callee in each.callees.values()]
        culprit = next((summary.culprit for summary in used if summary and summary.culprit), None)
        rows = [IMPOSSIBLE]
        if culprit is None:
            for instance in group:
                self._constrain(system, instance, own)
            rows = project(system.rows, [u for summary in own.values() for u in summary.interface])
            if minimise(rows) is None:
                culprit = group[0]
        for summary in own.values():
            summary.rows, summary.culprit = rows, culprit
        self.found.update(own)

    def _blank(self, system: System, instance: Instance) -> Summary:
        *params, result = [
            [system.unknown() for _ in range(self.slots.width(type))]
            for type in [
                *instance.params,
                *[N] * len(self.gaps[instance].variables),
                instance.result,
            ]
        ]
        return Summary(params, result, system.unknown(), system.unknown(), [])

    def _constrain(self, system: System, instance: Instance, own: dict[Instance, Summary]) -> None:
        def call(expr: Call, result: Demand, after: Form) -> tuple[list[Demand], Form]:
            callee = instance.callee(expr)
            if callee in own:
                return _call_within(own[callee], system, result, after)
            return _call_copy(self.found[callee], system, result, after)

        summary = own[instance]
        rules = BodyRules(system, self.slots, instance, self.gaps, call, self.charged, self.base)
        demands, need = rules.analyse(_demand(summary.result), {summary.after: 1})
        system.require({summary.before: 1}, need)
        for unknowns, demand in zip(summary.params, demands, strict=True):
            for slot, form in demand.items():
                system.require({unknowns[slot]: 1}, form)


def _call_within(
    callee: Summary, system: System, result: Demand, after: Form
) -> tuple[list[Demand], Form]:
    for slot, form in result.items():
        system.require({callee.result[slot]: 1}, form)
    # What the caller keeps to itself across the call.
    kept = system.above(combine(after, {callee.after: 1}, -1))
    return [_demand(param) for param in callee.params], combine(kept, {callee.before: 1})


def _call_copy(
    callee: Summary, system: System, result: Demand, after: Form
) -> tuple[list[Demand], Form]:
    forms = {unknown: result.get(slot, {}) for slot, unknown in enumerate(callee.result)}
    forms |= {ONE: {ONE: 1}, callee.after: after}
    for row in callee.rows_for_callers():
        copy: Form = {}
        for unknown, coefficient in row.items():
            if unknown not in forms:
                forms[unknown] = system.above()
            copy = combine(copy, forms[unknown], coefficient)
        system.rows.append(copy)
    demands = [
        {slot: forms[unknown] for slot, unknown in enumerate(param) if unknown in forms}
        for param in callee.params
    ]
    return demands, forms.get(callee.before, {})
