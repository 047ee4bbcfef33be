"""Calling a function on a reference engine, whatever its aspects."""

import pytest

from lfpl.boundary.arguments import type_arguments
from lfpl.diagnostics.errors import RunError
from lfpl.values.run import Budget
from tests.boundary.typed import typed

LIBRARY = """
def append(l, m) = match l with nil => m | cons(d, h, t) => cons(d, h, append(t, m))
def onto(l, r) = match l with nil => r | cons(d, h, t) => onto(t, cons(d, h, r))
def total(l, s) = match l with nil => s | cons(_, h, t) => total(t, s + h)
def upto(n) = if n == 0 then nil else cons(new(), n, upto(n - 1))
"""


def call(engine, source, *values, budget=None, **options):
    """The run of the function `f`."""
    module = typed(source + LIBRARY)
    function = module.functions["f"]
    type_args = type_arguments(module, function, values)
    return engine.run(function, type_args, values, budget or Budget(), **options)


def failure(engine, source, *values, **options):
    with pytest.raises(RunError) as raised:
        call(engine, source, *values, **options)
    return raised.value.diagnostic
