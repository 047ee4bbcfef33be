"""What must hold of a program with contracts. `examine` fails an assertion where it does not."""

from collections import Counter
from functools import partial
from itertools import chain, islice
from random import Random

from lfpl.boundary.conditions import Gauger, meets
from lfpl.contracts.program import with_loops
from lfpl.contracts.prove import prove
from lfpl.core.arrays import CHECKED
from lfpl.core.traverse import callees, subexpressions
from lfpl.core.tree import Operation
from lfpl.diagnostics import faults
from lfpl.diagnostics.errors import RunError
from lfpl.reference.boundary import unload
from lfpl.reference.evaluator import DEFAULT_HEAP_CELLS, Evaluator
from lfpl.reference.safe import Values
from lfpl.reference.state import StepLimit, Watcher
from lfpl.tools.test.trial import agree, outcome_of
from lfpl.values.run import Budget
from lfpl.walk import recursive_groups
from tests.differential.contracts.programs import arguments, typed
from tests.differential.properties import checked_text

RUNS, TRIES, STEPS = 10, 150, 3_000
# A loop that starts from small numbers, and goes round so often, never ends.
SMALL, ENDLESS = 30, 2_000


class Auditor(Watcher):
    """Holds each call to its contract. `proved` counts the calls under way that are."""

    def __init__(self, store):
        self.store, self.args, self.last, self.proved = store, {}, None, 0
        self.rounds, self.is_small = Counter(), {}

    def step(self, expr, frame):
        self.last = expr

    def enter(self, frame, args):
        function, call = frame.instance.function, self.last
        is_proved = bool(call and call.proved)
        self.proved += is_proved
        values = [unload(each, self.store) for each in args] if function.contract else None
        self.args[frame] = values, is_proved
        if values and not function.span.source.name.startswith("<std>"):
            assert meets(function, values), f"unmet: {function.name}{values}"
        if not self.rounds[function]:
            self.is_small[function] = all(abs(n) < SMALL for n in args if isinstance(n, int))
        self.rounds[function] += 1

    def leave(self, frame, result):
        function, (values, is_proved) = frame.instance.function, self.args.pop(frame, (None, 0))
        self.proved -= is_proved
        self.rounds[function] -= 1
        if values:
            gauger = Gauger(function, values, unload(result, self.store))
            assert not gauger.broken(function.contract.ensures), f"broken: {function.name}{values}"

    @property
    def is_endless(self):
        return any(n > ENDLESS and self.is_small[each] for each, n in self.rounds.items())


def audited(function, values, steps=STEPS):
    """The outcome on the safe engine, or None if that takes too long."""
    auditor, is_total = Auditor(store := Values(DEFAULT_HEAP_CELLS)), function.contract.total
    evaluator = Evaluator(store, Budget(), steps, auditor)
    try:
        outcome = outcome_of(lambda: evaluator.run(function, (), values))
    except StepLimit:
        assert not (is_total and auditor.is_endless), f"endless: {function.name}{values}"
        return (
            audited(function, values, 40 * steps)
            if is_total and steps == STEPS and all(auditor.is_small.values())
            else None
        )
    if isinstance(outcome, RunError):
        code = outcome.diagnostic.code
        is_in_a_proof = (is_total or auditor.proved) and code not in faults.LEFT_BY_TOTAL
        assert not (is_in_a_proof or auditor.last.proved), (
            f"fault: {code} in {function.name}{values}"
        )
    return outcome


def proved_functions(module, errors):
    """Those with a contract that have no error, and call none that has."""
    wrong = {error.function for error in errors}
    for function in map(module.functions.get, module.own):
        reached = chain(*recursive_groups([function], callees))
        if function.contract and wrong.isdisjoint(each.title for each in reached):
            yield function


def examine(program, engines):
    """With no `engines` it is only proved, and run on the safe engine, in half the time."""
    if engines:
        checked = checked_text(program.source)
        module, errors = checked.module, checked.diagnostics
    else:
        source, module = typed(program.source)
        errors = prove(module, source)
    assert {each.family for each in errors} <= {"contract", "aspect"}, f"refused: {errors}"
    tally = Counter({"programs": 1, "contracts": 1, "contracts, accepted": not errors})
    tally.update({f"contracts, {each.code}" for each in errors})
    tally["contracts, also compiled"] += bool(engines and not errors)
    for function in (each for each in proved_functions(module, errors) if each.name in "fg"):
        steps = (each for part in with_loops(function) for each in subexpressions(part.body))
        tally["contracts, checks proved"] += sum(map(_is_a_proved_check, steps))
        tally["contracts, ensures proved"] += bool(function.contract.ensures)
        tally["contracts, total proved"] += bool(function.contract.total)
        code = engines and not errors and checked.code(function, (), compiled=True)
        runs = {name: engine(code) for name, engine in engines.items()} if code else {}
        tally["contracts, runs"] += _run(function, runs, program)
    return tally


def _is_a_proved_check(step):
    return isinstance(step, Operation) and step.primitive in CHECKED and step.proved


def _run(function, runs, program):
    random = Random(program.seed)
    tries = (arguments(random, at % 3 == 2) for at in range(TRIES))
    fitting = list(islice((v for v in chain(program.calls, tries) if meets(function, v)), RUNS))
    for values in fitting:
        expected = audited(function, values)
        for name, run in runs.items() if expected is not None else ():
            found = outcome_of(partial(run, list(values), Budget()))
            both_fail = isinstance(found, RunError) and isinstance(expected, RunError)
            assert both_fail or agree(expected, found), f"{name}: {found} on {values}"
    return len(fitting)
