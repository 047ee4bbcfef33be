"""What must hold of every generated program. `examine` fails an assertion where it does not."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain

from lfpl.boundary.arguments import parameter_types, read_arguments, type_arguments
from lfpl.boundary.show import show
from lfpl.checked import check
from lfpl.core.traverse import callees
from lfpl.core.tree import Function, Local
from lfpl.core.types import is_heap_free, substitute
from lfpl.core.validate import validate
from lfpl.diagnostics.errors import RunError
from lfpl.diagnostics.source import Source
from lfpl.ir.compile import ALL, OPTIMISATIONS, compile_code
from lfpl.memory.code import Code
from lfpl.record import replace
from lfpl.reference import heap, safe
from lfpl.reference.evaluator import Evaluator
from lfpl.reference.state import StepLimit
from lfpl.values.run import Budget
from lfpl.vm.machine import Machine
from lfpl.walk import recursive_groups
from tests.differential.dice import Dice, shrink
from tests.differential.generator import ALIASED, NAMED, SUGARED, TEXTBOOK, generate
from tests.differential.separation import Separation
from tests.differential.sugared import Failed

# Every program ends, but a few take exponential time.
STEPS = 3000


def watched_heap(code):
    """For code with no plan, whose calls keep to the aspects that `code.facts` gives."""
    observed = partial(heap.run, code.function, code.type_args)
    return lambda *call: observed(*call, observer=Separation(code.facts))


def vm(optimisations, code):
    return Machine(compile_code(code, optimisations, validate=True)).run


# Each takes compiled code, and gives `run(values, budget)`.
ENGINES = {
    "vm": partial(vm, ALL),
    "vm with no optimisation": partial(vm, frozenset()),
    **{f"vm with only {name}": partial(vm, frozenset([name])) for name in OPTIMISATIONS},
}


def checked_text(source, rules="sharing"):
    return check(Source("generated.lfpl", source), rules)


def examine(program, engines=ENGINES):
    """Check every property, and give a tally of what kind of program it was."""
    checked = checked_text(program.source)
    others = [
        error.message for error in checked.diagnostics if error.family not in ("aspect", "heap")
    ]
    assert not others, f"the program is not well typed: {others}"
    for function in checked.module.functions.values():
        validate(function)
    names_no_cell = program.style in (TEXTBOOK, ALIASED, SUGARED)
    if names_no_cell:
        assert not checked.diagnostics, "it names no cell, and is rejected"
    if program.style == NAMED:
        paper_rules_accept_no_more(program, checked)
    elif not names_no_cell and program.source != program.fresh_source:
        leaving_cells_out_loses_nothing(program, checked)
    if checked.diagnostics:
        return Counter(programs=1, rejected=1)
    checked.code = cache(checked.code)
    if not checked.unsettled and not names_no_cell:
        signatures_round_trip(program, checked)
    signature = checked.analysis.signatures[program.entry]
    trials = planned_trials(program, checked)
    for trial in trials:
        assert trial.expected[1] != "run/heap-limit", "it doesn't allocate, yet needs a heap"
        if trial.expected[0] == "result":
            values_round_trip(checked.module, trial)
        if program.results:
            wanted = program.results[program.arguments.index(trial.values)]
            found = trial.expected[1] if trial.expected[0] == "result" else Failed
            assert found == wanted, f"it means {wanted} on {trial.values}, and gives {found}"
        plan_is_sound(checked, trial)
    for name, engine in engines.items():
        engine_agrees(name, engine, trials, partial(checked.code, compiled=True))
    tally = Counter(programs=1, accepted=1, destroying=int(1 in signature.aspects))
    tally["promising no allocation"] = int(not signature.allocates)
    tally["accepted only part by part"] = int(bool(checked.unsettled))
    tally[f"warned, of style {program.style}"] = int(bool(checked.warnings))
    tally[f"accepted, of style {program.style}"] = 1
    return tally + Counter(f"{trial.expected[0]}s" for trial in trials)


def plan_is_sound(checked, trial):
    """It gives the pure result, touches no dead cell, and leaks only after a warning."""
    function, type_args, values = trial.function, trial.type_args, trial.values
    pure = outcome(partial(safe.run, function, type_args), values, Budget())
    code = checked.code(function, type_args, compiled=False)
    variants = [edition.variant for edition in code.facts.functions]
    may_differ = pure[0] == "fault" and any(each.order is not each.study for each in variants)
    agreed = 1 if may_differ else 2
    assert pure[:agreed] == trial.expected[:agreed], f"the plan changes the result on {values}"
    for each in chain(*recursive_groups([code.function], callees)):
        validate(each)
    evaluator = Evaluator(model := heap.Heap(None), trial.budget, None)
    found = outcome(lambda *_: evaluator.run(code.function, code.type_args, values), values, None)
    assert found == trial.expected, f"heap differs on {values}: {found}, and safe {trial.expected}"
    assert not model.stale_reads, f"it reads an overwritten cell on {values}"
    if found[0] == "result" and not checked.warnings:
        run = heap.run(code.function, code.type_args, values, Budget(), borrowed=code.borrowed)
        assert not run.cells_leaked, f"it leaks with no warning on {values}"
    if function not in checked.unsettled:
        filled = watched_heap(Code(function, type_args, checked.analysis))
        assert outcome(filled, values, Budget()) == pure, f"filled cells differ on {values}"
        if found[0] == "result":
            assert found[2] <= pure[2] and found[3] <= pure[3], f"worse on {values}"


def paper_rules_accept_no_more(program, checked):
    paper = checked_text(program.source, "paper")
    if not paper.diagnostics:
        assert not checked.diagnostics, "only the paper's rules accept it"
        for name, signature in paper.analysis.signatures.items():
            pairs = zip(signature.aspects, checked.analysis.signatures[name].aspects, strict=True)
            assert all(low <= high for low, high in pairs), f"the paper's rules raise `{name}`"


def signature_lines(checked):
    return [str(signature) for signature in checked.analysis.signatures.values()]


def with_signatures(source, checked):
    """The source with the signatures of `checked` in place of its own."""
    return "\n".join([re.sub(r"(?m)^\w+ : .*$", "", source), *signature_lines(checked)])


def signatures_round_trip(program, checked):
    again = checked_text(with_signatures(program.source, checked))
    assert not again.diagnostics, f"its own signatures fail: {again.diagnostics[0].message}"
    assert signature_lines(again) == signature_lines(checked), "its own signatures change it"


def leaving_cells_out_loses_nothing(program, checked):
    """The measure is the same program with `new()` and `_` for each cell that is left out."""
    fresh = checked_text(program.fresh_source)
    if not checked.diagnostics:
        for values in program.arguments:
            results = [pure_result(each, program.entry, values) for each in (fresh, checked)]
            assert results[0] == results[1] or None in results, f"cells change results: {results}"
    functions = fresh.module.functions.values()
    if (
        not fresh.diagnostics
        and not fresh.unsettled
        and not any(function.variables for function in functions)
    ):
        declared = checked_text(with_signatures(program.source, fresh))
        assert not declared.diagnostics, "it is accepted only with fresh cells"


def pure_result(checked, name, values):
    function = checked.function(name)
    type_args = type_arguments(checked.module, function, values)
    try:
        return [safe.run(function, type_args, values, Budget(), STEPS).value]
    except RunError as error:
        return error.diagnostic.code
    except StepLimit:
        return None


def outcome(run, values, budget):
    """What engines must agree on: the result and the cells it took, or the fault and its place."""
    try:
        done = run(values, budget)
    except RunError as error:
        return "fault", error.diagnostic.code, str(error.diagnostic.span)
    return "result", done.value, done.cells_allocated, done.peak_cells


@dataclass
class Trial:
    """A call of a program's entry, and its outcome in the safe semantics."""

    function: Function
    type_args: tuple
    values: list
    budget: Budget
    expected: tuple


def planned_trials(program, checked):
    return trials_of(
        program, checked.module, checked.analysis, partial(checked.code, compiled=False)
    )


def unplanned(analysis):
    return lambda function, type_args: Code(function, type_args, analysis)


def trials_of(program, module, analysis, code_of):
    """The calls that honour the entry's `where heapfree` and don't take too long."""
    function, signature = module.functions[program.entry], analysis.signatures[program.entry]
    budget = Budget() if signature.allocates else Budget(heap=0)
    trials = []
    for values in program.arguments:
        type_args = type_arguments(module, function, values)
        types = dict(zip(function.variables, type_args, strict=True))
        if all(is_heap_free(types[variable]) for variable in signature.heapfree):
            with suppress(StepLimit):
                code = code_of(function, type_args)
                run = partial(safe.run, code.function, code.type_args, steps=STEPS)
                trials.append(
                    Trial(function, type_args, values, budget, outcome(run, values, budget))
                )
    return trials


def engine_agrees(name, engine, trials, code_of):
    runs = {}
    for trial in trials:
        if trial.type_args not in runs:
            runs[trial.type_args] = engine(code_of(trial.function, trial.type_args))
        found = outcome(runs[trial.type_args], trial.values, trial.budget)
        assert found == trial.expected, (
            f"{name} differs on {trial.values}: it gives {found}, and safe {trial.expected}"
        )


def values_round_trip(module, trial):
    """The arguments and the result are printed, and read back as a function's arguments."""
    function, values = trial.function, [*trial.values, trial.expected[1]]
    given = dict(zip(function.variables, trial.type_args, strict=True))
    types = [*parameter_types(function, trial.type_args), substitute(function.result, given)]
    taking = replace(function, variables=(), params=[Local(function.span, t, "x") for t in types])
    texts = [Source("printed", show(*pair)) for pair in zip(values, types, strict=True)]
    assert read_arguments(module, taking, texts)[0] == values, "a value is read back as another"


def failure(program, engines):
    try:
        examine(program, engines)
    except Exception as error:
        return error
    return None


def smallest(program, engines=ENGINES, attempts=1500):
    """A report on a program that fails, shrunk while it fails in the same way."""

    def regenerate(rolls):
        return generate(Dice(rolls=rolls), program.style)

    def way(program):
        error = failure(program, engines)
        return error and (type(error), str(error)[:2])

    first = way(program)
    small = regenerate(
        shrink(program.rolls, lambda rolls: way(regenerate(rolls)) == first, attempts)
    )
    return f"{failure(small, engines)!r}\n{small}"
