"""Takes an accepted module, and gives an error for each `allocates <=` that it can't prove."""

from collections.abc import Iterator
from math import lcm

from lfpl.bounds.linear import ONE, System
from lfpl.bounds.result import Bound, NoBound
from lfpl.bounds.runs import RunBounds
from lfpl.bounds.sizes.certificates import Sum, TooMuchWork, require_natural
from lfpl.bounds.sizes.conditions import ConditionTerms
from lfpl.bounds.sizes.result import named_inputs
from lfpl.bounds.slots import TooManySlots
from lfpl.bounds.solver import Inexact, minimise
from lfpl.contracts.terms import ZERO, Polynomial, number, term_of
from lfpl.core.contracts import Condition, spelled
from lfpl.core.tree import Function
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.instances.callers import written_in
from lfpl.instances.instance import Instance, instance_of
from lfpl.memory.ownership import Ownership


def promise_of(function: Function) -> Condition | None:
    return function.contract.cells if function.contract else None


def broken_bounds(ownership: Ownership, bounds: RunBounds) -> list[Diagnostic]:
    """Raises Error if the solver is not installed."""
    errors: dict[Condition, Diagnostic] = {}
    try:
        for code in _planned(ownership):
            promise = promise_of(code.function)
            if promise and promise not in errors and not _keeps(bounds, code, promise):
                errors[promise] = _error(code.function, promise, bounds.of_code(code))
    except CompileError as refusal:
        return refusal.diagnostics
    return list(errors.values())


def _planned(ownership: Ownership) -> Iterator[Instance]:
    """Each variant that a call from outside can reach, whether or not its values hold cells."""
    module = ownership.module
    own = [module.functions[name] for name in module.own]
    promising = [each for each in module.functions.values() if promise_of(each)]
    instances = {
        instance: None
        for function in (*own, *promising)
        if function.is_first_order
        for instance in (instance_of(function), ownership.general(function))
    }
    roots = [ownership.for_a_run(each) for each in instances]
    for each in instances:
        if promise_of(each.function):
            aspects = ownership.analysis.signatures[each.function.name].aspects
            roots.append(ownership.for_c(each, [at for at, one in enumerate(aspects) if one == 1]))
    return map(instance_of, ownership.plan(roots).functions.values() if roots else ())


def _keeps(bounds: RunBounds, code: Instance, promise: Condition) -> bool:
    """By the polynomial that suits it best, or else by the linear bound."""
    sizes = bounds.sizes
    try:
        profile = sizes.solved(code)
        terms = ConditionTerms(sizes.gauges, sizes.unknowns, profile, clamps=True)
        most, denominator = terms.fraction(promise)
        known = sizes.assumed(profile).adding(terms.facts)

        supplies = list(map(term_of, profile.inputs))

        def demand(system: System, peak: Sum) -> None:
            total = {unknown: each * -denominator for unknown, each in peak.items()}
            require_natural(system, known, total | {ONE: total.get(ONE, ZERO) + most}, supplies)

        def covers(numerator: Polynomial, under: int) -> bool:
            total = {ONE: most * under - numerator * denominator}
            require_natural(system := System(), known, total, supplies)
            return minimise(system.rows) is not None

        if any(covers(each.numerator(sizes.unknowns), each.denominator) for each in profile.peaks):
            return True
        if isinstance(linear := bounds.linear.least(code, None), Bound):
            names = {"": number(1), **named_inputs(sizes.gauges, sizes.unknowns, profile)}
            under = lcm(*(each.denominator for each in linear.rates.values()))
            parts = (names[text] * int(rate * under) for text, rate in linear.rates.items())
            if names.keys() >= linear.rates.keys() and covers(sum(parts, ZERO), under):
                return True
        return sizes.can_meet(profile, demand)
    except (TooMuchWork, TooManySlots, Inexact):
        return False


def _error(function: Function, promise: Condition, found: Bound | NoBound) -> Diagnostic:
    name = written_in(function).name
    message = f"can't prove that `{name}` allocates at most `{spelled(promise)}`"
    if isinstance(found, NoBound):
        return Diagnostic(
            "heap/bound", message, promise.span, found.message, found.notes, found.hint, name
        )
    hint = "promise that much, or add a `requires` under which it is no more than the promise"
    label = f"what can be proved is {found}"
    return Diagnostic("heap/bound", message, promise.span, label, hint=hint, function=name)
