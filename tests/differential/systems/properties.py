"""What must hold of every systems program. `examine` fails an assertion where it does not."""

from collections import Counter
from functools import partial
from itertools import chain

from lfpl.core.traverse import callees
from lfpl.core.validate import validate
from lfpl.diagnostics.errors import RunError
from lfpl.instances.instance import instance_of
from lfpl.reference import heap, safe
from lfpl.tools.bench.arguments import count_cells
from lfpl.values.run import Budget
from lfpl.walk import recursive_groups
from tests.differential.properties import ENGINES, checked_text
from tests.differential.systems.numbers import Fault
from tests.differential.systems.programs import ENTRY
from tests.differential.systems.shapes import inside

# Far more than a run takes that the oracle finishes.
STEPS = 1_000_000


def outcome(run, values):
    """The result and its cells, or the fault. Floats are compared as text, for NaN and -0.0."""
    try:
        done = run(values, Budget())
    except RunError as error:
        fault = error.diagnostic
        return "fault", fault.code, fault.message, str(fault.span)
    if isinstance(done, heap.HeapRun):
        return "result", repr(inside(done.value)), done.cells_allocated, done.peak_cells, done
    return "result", repr(inside(done.value)), done.cells_allocated, done.peak_cells


def means(found, meaning):
    """Where two faults are due, the manual doesn't always say which comes first."""
    return found[0] == "fault" if isinstance(meaning, Fault) else found[1] == repr(meaning)


def examine(program, engines=ENGINES, bounds=False):
    """Check every property, and give a tally of what kind of program it was."""
    checked = checked_text(program.source)
    others = [error.message for error in checked.diagnostics if error.family != "aspect"]
    assert not others, f"ill typed: {others}"
    kind = "careful" if program.is_careful else "careless"
    tally = Counter({"programs": 1, f"systems, {kind}": 1})
    if not checked.has_a_meaning:
        return tally + Counter({f"systems, {kind} and rejected": 1})
    function = checked.function(ENTRY)
    if checked.diagnostics:
        for values, meaning in program.calls:
            found = outcome(partial(safe.run, function, _types(function), steps=STEPS), values)
            assert means(found, meaning), f"pure: {found} on {values}"
        return tally + Counter({f"systems, {kind} and rejected": 1})
    code = checked.code(function, _types(function), compiled=False)
    for each in chain(*recursive_groups([code.function], callees)):
        validate(each)
    compiled = checked.code(function, _types(function), compiled=True)
    runs = {name: engine(compiled) for name, engine in engines.items()}
    for values, meaning in program.calls:
        expected = _on_the_model(checked, code, values, meaning)
        for name, run in runs.items():
            found = outcome(run, values)
            assert found == expected, f"{name}: {found} on {values}, and heap {expected}"
        tally[f"systems, {expected[0]}s"] += 1
        if expected[0] == "fault":
            tally["systems, another fault first"] += expected[1] != f"run/{meaning}"
        elif bounds:
            tally += _within_bounds(checked, function, values, expected[3])
    tally["systems, warned"] = int(bool(checked.warnings))
    tally["systems, also on native"] = int("native" in engines)
    return tally


def _types(function):
    return instance_of(function).type_args


def _on_the_model(checked, code, values, meaning):
    call = code.function, code.type_args
    found = outcome(partial(heap.run, *call, steps=STEPS, borrowed=code.borrowed), values)
    assert found[1] != "run/corrupt-heap", f"corrupt: {found} on {values}"
    assert means(found, meaning), f"heap: {found} on {values}"
    if found[0] == "result" and not checked.warnings:
        assert not found[4].cells_leaked, f"leak: {found[4].cells_leaked} on {values}"
    pure = outcome(partial(safe.run, *call, steps=STEPS), values)
    assert pure == found[:4], f"safe: {pure} on {values}, and heap {found}"
    return pure


def _within_bounds(checked, function, values, peak):
    types, tally = _types(function), Counter()
    extra = peak - count_cells(values, instance_of(function).params)
    for found in (checked.bounds.bound(function, types, given) for given in (values, None)):
        if (cells := found.cells(values)) is not None:
            assert extra <= cells, f"bound: {extra} > {found} on {values}"
            tally["systems, bounds"] += extra > 0
            tally["systems, bounds reached"] += extra == cells > 0
    return tally
