"""Source to IR, bytecode and results, with chosen optimisations."""

from lfpl.checked import check
from lfpl.core.builtins import N
from lfpl.diagnostics.source import Source
from lfpl.ir.compile import ALL, compile_entry
from lfpl.ir.show import show_routine
from lfpl.values.run import Budget
from lfpl.vm.machine import Machine

LISTS = """
def upto(n) = if n == 0 then nil else cons(new(), n, upto(n - 1))
def total(l, s) = match l with nil => s | cons(_, h, t) => total(t, s + h)
def onto(l, acc) = match l with nil => acc | cons(d, h, t) => onto(t, cons(d, h, acc))
def append(l, m) = match l with nil => m | cons(d, h, t) => cons(d, h, append(t, m))
"""


def unit_of(source, name="f", optimisations=ALL):
    used = [line for line in LISTS.splitlines() if line[4 : line.find("(")] in f"{source} {name}"]
    checked = check(Source("test.lfpl", "\n".join([source, *used])))
    assert [error.message for error in checked.diagnostics] == []
    function = checked.function(name)
    types = (N,) * len(function.variables)
    return compile_entry(function, types, checked.analysis, optimisations, validate=True)


def ir_of(source, name="f", optimisations=ALL):
    return show_routine(unit_of(source, name, optimisations).entries[0].routine)


def run(source, *args, name="f", optimisations=ALL, **limits):
    return Machine(unit_of(source, name, optimisations)).run(args, Budget(**limits))


def result(source, *args, **options):
    """The result, which must be the same with every optimisation and with none."""
    value = run(source, *args, **options).value
    assert run(source, *args, optimisations=(), **options).value == value
    return value
