"""What must hold of a program with resources. `examine` fails an assertion where it does not."""

from collections import Counter
from functools import partial

from lfpl.checked import ENGINES as RUNNERS
from lfpl.reference import safe
from lfpl.values.run import Budget
from lfpl.values.system import OUTPUT, ModelSystem
from tests.differential.dice import Dice, shrink
from tests.differential.properties import checked_text
from tests.differential.resources.programs import generate

CALLS = [0, 0], [1, 1], [2, 1], [5, 0]


def watch(events):
    """Holds the resources that a run has printed to their qualifiers."""
    made, uses = {}, Counter()
    for event, _, id in (each.partition(":") for each in events):
        if event in ("linear", "affine", "relevant"):
            made[id] = event
        elif event in ("lent", "used"):
            assert made[id] == "relevant" or not uses[id], f"reused: {id} in {events}"
            uses[id] += event == "used"
    for id, qualifier in made.items():
        assert qualifier == "affine" or uses[id], f"dropped: {id} in {events}"
    return len(made)


def _observed(run, values):
    done = run(list(values), Budget(model=(model := ModelSystem())))
    return done, (done.value, model.files[OUTPUT].decode().split())


def examine(program, engines):
    checked = checked_text(program.source)
    kind = "resources, slipped" if program.has_slipped else "resources, careful"
    tally = Counter({"programs": 1, kind: 1})
    if checked.diagnostics:
        errors = [(error.code, error.message, str(error.span)) for error in checked.diagnostics]
        families = {error.family for error in checked.diagnostics}
        allowed = {"aspect", "resource"} if program.has_slipped else {"aspect"}
        assert families <= allowed, f"refused: {errors}"
        return tally + Counter({f"{kind} and rejected": 1})
    main = checked.function("main")
    model, compiled = (checked.code(main, (), is_compiled) for is_compiled in (False, True))
    runs = {name: engine(compiled) for name, engine in engines.items()}
    for values in CALLS:
        # A plan may move steps, so the order that is due is that of the code before it.
        _, expected = _observed(partial(safe.run, main, ()), values)
        tally["resources, watched"] += watch(expected[1])
        done, found = _observed(RUNNERS["heap"](model), values)
        assert found == expected, f"heap: {found} on {values}, and safe {expected}"
        assert checked.warnings or not done.cells_leaked, f"leak: {done.cells_leaked} on {values}"
        for name, run in runs.items():
            _, found = _observed(run, values)
            assert found == expected, f"{name}: {found} on {values}, and safe {expected}"
    tally["resources, warned"] = int(bool(checked.warnings))
    tally["resources, also on native"] = int("native" in engines)
    return tally


def smallest(rolls, engines, attempts=150):
    """A report on the program of these rolls, shrunk while it fails in the same way."""

    def failure(rolls):
        try:
            examine(generate(Dice(rolls=rolls)), engines)
        except Exception as error:
            return repr(error)
        return ""

    first = failure(rolls)
    rolls = shrink(rolls, lambda smaller: failure(smaller)[:22] == first[:22], attempts)
    return f"{failure(rolls)}\n{generate(Dice(rolls=rolls)).source}"
