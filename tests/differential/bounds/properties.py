"""No run passes a bound: in cells, in bytes of heap, or in bytes of the VM's stack."""

import random
from collections import Counter

from lfpl import limits
from lfpl.boundary.conditions import meets
from lfpl.bounds import Bound
from lfpl.bounds.sizes.result import bounds_of
from lfpl.core.builtins import ARRAY, LIST, N
from lfpl.core.types import bind_variables
from lfpl.diagnostics import faults
from lfpl.diagnostics.errors import RunError
from lfpl.instances.instance import instance_of
from lfpl.tools.bench.arguments import count_cells
from lfpl.values.run import Budget
from tests.differential.properties import checked_text

TYPES = LIST(N), LIST(N), ARRAY(N), N, N
TRIES = 60
# A run that would be larger is not worth the time.
MOST_CELLS = 100_000


class Limits:
    """Every bound of one function."""

    def __init__(self, checked, function, type_args, engine="vm", most_cells=MOST_CELLS):
        self.most_cells = most_cells
        self.engine, self.run = engine, checked.runner(function, type_args, engine)
        self.types, bounds = instance_of(function, type_args).params, checked.bounds
        first = bounds.bound(function, type_args)
        self.cells = [first] if isinstance(first, Bound) else []
        if self.cells and first.rates:
            variant = checked.ownership.for_a_run(instance_of(function, type_args))
            self.cells += bounds_of(bounds.sizes, bounds.planned(variant))
        known = self.cells[0] if self.cells else None
        self.bytes = checked.footprint(function, type_args, known, limits.BOUND_DEGREE)

    def hold(self, values):
        """For each kind of bound, what the run took and what it might have."""
        cells = min((each.cells(values) for each in self.cells), default=None)
        is_the_limit = cells is not None and cells <= self.most_cells
        try:
            done = self.run(values, Budget(heap=cells if is_the_limit else self.most_cells))
        except RunError as error:
            assert not (is_the_limit and error.diagnostic.code == faults.HEAP_LIMIT), (
                cells,
                values,
            )
            return {}
        found = {
            "cells": (done.peak_cells - count_cells(values, self.types), cells),
            "heap bytes": (done.heap_bytes, self.bytes.heap_bytes(values)),
        }
        if self.engine == "vm":
            found["stack bytes"] = done.stack_bytes, self.bytes.stack_bytes(values)
        for kind, (taken, most) in found.items():
            assert most is None or taken <= most, f"{kind}: {taken} > {most} on {values}"
        return {kind: pair for kind, pair in found.items() if pair[1] is not None}


def _nearby(choose, values):
    changed, at = list(values), choose.randrange(len(values))
    if at > 2:
        changed[at] = max(-4, min(7, values[at] + choose.choice((-3, -1, 1, 1, 2, 3))))
        return changed
    items = list(values[at])
    items[(place := choose.randint(0, len(items))) : place + choose.randrange(2)] = [
        choose.randint(-2, 6) for _ in range(choose.randrange(3))
    ]
    changed[at] = items[:6]
    return changed


def examine(source, name, engine="vm"):
    """It climbs toward the arguments on which the runs come closest to the bounds."""
    checked, tally = checked_text(source), Counter({"programs": 1, "bounds": 1})
    others = [error.message for error in checked.diagnostics if error.family != "aspect"]
    assert not others, f"ill typed: {others}"
    if checked.diagnostics:
        return tally + Counter({"bounds, rejected": 1})
    function, given = checked.function(name), {}
    for param, type in zip(function.params, TYPES, strict=True):
        bind_variables(param.type, type, given)
    held = Limits(checked, function, tuple(given[each] for each in function.variables), engine)
    choose, values, best, seen = random.Random(source), [[1, 2], [3], [1, 2], 2, 3], 0, set()
    for _ in range(TRIES):
        if meets(function, trial := _nearby(choose, values)) and (found := held.hold(trial)):
            tally["bounds, runs"] += 1
            seen.update(f"bounds, {kind}" for kind in found)
            seen.update(f"bounds, {k} reached" for k, (t, most) in found.items() if t == most > 0)
            if (closeness := sum(taken / (most + 4) for taken, most in found.values())) >= best:
                values, best = trial, closeness
    degrees = [f"bounds, of degree {each.degree}" for each in held.cells[:1]]
    return tally + Counter([*seen, *degrees])
