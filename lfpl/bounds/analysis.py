"""Takes a typed module whose cells are filled in, and gives the least bound of each function."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from math import ceil

from lfpl.aspects.allocation import check_allocation
from lfpl.bounds.linear import Form, combine
from lfpl.bounds.measures import Argument, Measure, count_all
from lfpl.bounds.result import NOTHING, TOO_LARGE, Bound, LinearBound, NoBound
from lfpl.bounds.slots import Slots, TooManySlots
from lfpl.bounds.solver import Inexact, Solution, evaluate, minimise
from lfpl.bounds.summaries import Summaries, Summary
from lfpl.core.builtins import CELL, by_default
from lfpl.core.primitives import NEW
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Call, Function, Module, Operation
from lfpl.core.types import Type, Variable
from lfpl.diagnostics.diagnostic import Note
from lfpl.diagnostics.errors import CompileError
from lfpl.instances.instance import Instance, instance_of

# Objectives have integer weights. This one stands for a share of 1.
WHOLE_SHARE = 5040
# Where integers count down to. The second is for guards such as `n < 0`, and adds to the constant.
BASES = 0, -1
HOW_TO_PAY = (
    "a cell is paid for by one that is freed, by the size of an argument, or by an interval that "
    "a test bounds, as `i < n` or `n > 0` does; `n == 0` does so only after `requires n >= 0`"
)


def bound(
    module: Module,
    function: Function,
    type_args: Sequence[Type] | None = None,
    values: Sequence[object] | None = None,
) -> Bound | NoBound:
    """The bound of one function. To bound several, keep one `Bounds`."""
    return Bounds(module).bound(function, type_args, values)


def stand_in(variable: Variable) -> Type:
    """A function can look only into a number. A cell has no slots, so it stands for all else."""
    return by_default(variable) if variable.kind else CELL


class Bounds:
    """The bounds of one module's functions, which share the work on their callees."""

    def __init__(self, module: Module) -> None:
        self.in_place = {*module.functions.values()} - check_allocation(module)[0]
        self.slots = Slots()
        self.attempts = [Summaries(self.slots, lambda _: True, base) for base in BASES]
        self.unpaid: dict[tuple[Instance, int], list[Note]] = {}

    def bound(
        self,
        function: Function,
        type_args: Sequence[Type] | None = None,
        values: Sequence[object] | None = None,
    ) -> Bound | NoBound:
        """The bound that is least at `values`, or without them the one that grows least.

        Raises `Error` if the solver is needed and is not installed.
        """
        instance = instance_of(function, type_args or list(map(stand_in, function.variables)))
        return self.least(instance, values) or self.explain(instance)

    def least(self, instance: Instance, values: Sequence[object] | None) -> Bound | NoBound | None:
        """As `bound`, but None if no linear bound can be proved."""
        if instance.function in self.in_place:
            return NOTHING
        try:
            found = (self._least(each, instance, values) for each in self.attempts)
            return next(filter(None, found), None)
        except (TooManySlots, CompileError):
            return TOO_LARGE
        except Inexact:
            hint = "the solver's answer did not stand in exact arithmetic: use smaller constants"
            return NoBound("no bound could be verified", [], hint)

    def _arguments(self, instance: Instance) -> list[Argument]:
        params = zip(instance.function.params, instance.params, strict=True)
        return [Argument(self.slots, param.name, type) for param, type in params]

    def _least(
        self, summaries: Summaries, instance: Instance, values: Sequence[object] | None
    ) -> Bound | None:
        summary = summaries.of(instance)
        arguments = self._arguments(instance)
        forms = _coefficients(summary, arguments, summaries.base)
        objectives = _objectives(forms)
        if values is not None:
            counts = count_all(arguments, values)
            objectives.insert(0, _weigh(forms, [(None, 1), *counts.items()]))
        solution = _solve(summary, arguments, objectives)
        if solution is None:
            return None
        terms = {m: c for m, form in forms.items() if m and (c := evaluate(form, solution))}
        return LinearBound(arguments, terms, evaluate(forms[None], solution))

    def blamed(self, instance: Instance) -> tuple[Summaries, Instance]:
        """The first of all that it calls to have no bound."""
        summaries, fallback = self.attempts
        culprit = summaries.of(instance).culprit or instance
        if not fallback.of(culprit).culprit:
            summaries, culprit = fallback, fallback.of(instance).culprit or instance
        return summaries, culprit

    def explain(self, instance: Instance) -> NoBound:
        summaries, culprit = self.blamed(instance)
        key = culprit, summaries.base
        if key not in self.unpaid:
            self.unpaid[key] = self._find_unpaid(summaries, culprit)
        return NoBound("no linear bound", self.unpaid[key], HOW_TO_PAY)

    def _find_unpaid(self, summaries: Summaries, culprit: Instance) -> list[Note]:
        """Charge for ever more of the allocations: the one that tips the balance is to blame."""
        # Each instance that is reached, with the call by which the way to it leaves the culprit.
        reached: list[tuple[Instance, Call | None]] = [(culprit, None)]
        seen = {culprit}
        for instance, through in reached:
            for call, callee in instance.callees.items():
                if callee not in seen:
                    seen.add(callee)
                    reached.append((callee, through or (None if callee.function.host else call)))
        sites = {
            expr: (instance.function, through)
            for instance, through in reversed(reached)
            for expr in subexpressions(instance.function.body)
            if isinstance(expr, Operation) and expr.primitive.allocates
        }
        order = list(sites)
        arguments = self._arguments(culprit)

        def fails(last: int) -> bool:
            charged = set(order[: last + 1])
            summary = Summaries(self.slots, charged.__contains__, summaries.base).of(culprit)
            return _solve(summary, arguments, []) is None

        site = order[bisect_left(range(len(order) - 1), True, key=fails)]
        function, through = sites[site]
        what = "the cell of this constructor" if site.left_out else "this cell"
        what = what if site.primitive is NEW else "this array"
        name = function.title
        notes = [Note(f"nothing is left to pay for {what}, in `{name}`", site.span)]
        if through:
            name = culprit.function.title
            notes.append(Note(f"`{name}` reaches it through this call", through.span))
        return notes


def _solve(summary: Summary, arguments: list[Argument], objectives: list[Form]) -> Solution | None:
    """Only the slots that have a measure may carry potential into a call from outside."""
    unmeasured = [
        {unknown: -1}
        for argument, unknowns in zip(arguments, summary.params, strict=False)
        for slot, unknown in enumerate(unknowns)
        if slot not in argument.measures
    ]
    return minimise([*summary.rows, *unmeasured], objectives)


def _coefficients(
    summary: Summary, arguments: list[Argument], base: int
) -> dict[Measure | None, Form]:
    """The coefficient of each measure that a bound shows, and under None its constant."""
    forms: dict[Measure | None, Form] = {None: {summary.before: 1}}
    for argument, unknowns in zip(arguments, summary.params, strict=True):
        forms.update({measure: {} for measure in argument.measures.values() if not measure.equals})
        if argument.type.scalar and unknowns:
            forms[None] = combine(forms[None], {unknowns[0]: 1}, -base)
        for slot, measure in argument.measures.items():
            pending: list[Measure | None] = [measure]
            while pending:
                if (shown := pending.pop()) and shown.equals:
                    pending += shown.equals
                else:
                    forms[shown] = combine(forms[shown], {unknowns[slot]: 1})
    return forms


def _weigh(
    forms: dict[Measure | None, Form], weights: Iterable[tuple[Measure | None, int]]
) -> Form:
    total: Form = {}
    for measure, weight in weights:
        total = combine(total, forms.get(measure, {}), weight)
    return total


def _objectives(forms: dict[Measure | None, Form]) -> list[Form]:
    """The deepest level first and the constant last. Then `node` is preferred to `leaf`."""
    measures = [measure for measure in forms if measure]
    levels: dict[int, dict[Measure | None, int]] = {0: {None: WHOLE_SHARE}}
    for measure in measures:
        levels.setdefault(measure.level, {})[measure] = ceil(measure.share * WHOLE_SHARE)
    weights = [levels[level] for level in sorted(levels, reverse=True)]
    weights.append({measure: 1 for measure in measures if not measure.recurs})
    return [_weigh(forms, each.items()) for each in weights]
