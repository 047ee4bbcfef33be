import sys
from array import array

import pytest

import lfpl
from lfpl.boundary.arguments import type_arguments
from lfpl.bounds import Bounds, bound, summaries
from lfpl.diagnostics.errors import Error, RunError
from lfpl.reference import heap
from lfpl.values.data import Data
from lfpl.values.run import Budget
from tests.bounds.programs import SOURCE
from tests.types.typed import accepted, notes

LEAF = Data("leaf", 1)
TREE = Data("node", 1, LEAF, Data("node", 2, LEAF, LEAF))
ROSE = Data("rose", 1, [Data("rose", 2, [Data("rose", 3, [])]), Data("rose", 4, [])])
TIP = Data("tip")

# The bound, and arguments at which it is reached.
TIGHT = {
    "append": ("0", [1], [2]),
    "copy": ("1*len(l)", [1, 2, 3]),
    "deep": ("1*len(l) + 1*len(l[*])", [[1, 2], [], [3]]),
    "literal": ("2",),
    "four": ("3*len(l)", [1, 2, 3]),
    "copies": ("2*len(l)", [1, 2, 3]),
    "either": ("1*len(l)", 1, [1, 2]),
    "joined": ("1*len(l) + 1*len(m) + 2", [1], [2, 3]),
    "through": ("1*len(l) + 1*len(l[*])", [[1, 2], [3]]),
    "recycle": ("0", [1, 2]),
    "early": ("1", [1, 2]),
    "halve": ("1/2*len(l)", [1, 2, 3, 4, 5]),
    "insert": ("1", 2, [1, 3]),
    "sort": ("0", [3, 1, 2]),
    "inserted": ("1*len(l) + 2", 2, [1, 3]),
    "merged": ("1*len(l) + 1*len(m)", [1, 4], [2, 3, 5]),
    "labels": ("1*count(leaf, t) + 1*count(node, t)", TREE, []),
    "inner": ("1*count(node, t)", TREE, []),
    "present": ("1*count(some, l[*])", [Data("none"), Data("some", 1)]),
    "kept": ("1*count(some, l[*])", [Data("none"), Data("some", 1)]),
    "maybe": ("1*count(some, o)", Data("some", 1)),
    "ends": ("1*len(l)", [[1, 2], []]),
    "flatten": ("1*count(rose, r)", ROSE, []),
    "forest": ("1*count(rose, l[*])", [ROSE, ROSE], []),
    "roots": ("1*len(l)", [ROSE, ROSE]),
    "paths": ("1*count(fork, s)", Data("fork", (TIP, Data("fork", (TIP, TIP)))), []),
    "diamond": ("5",),
    "second": ("1*len(p.2)", ([1], [2, 3])),
    "field": ("1*len(b.both.2)", Data("both", [1], [2, 3])),
    "upto": ("1*max(n, 0)", 10),
    "below": ("1*max(n, 0)", -4),
    "negated": ("1*max(n, 0)", 3),
    "guarded": ("1*max(n, 0)", 3, 1),
    "thirds": ("1/3*max(n, 0)", 11),
    "digits": ("1*max(n, 0)", 1),
    "tree": ("2*max(n, 0) + 1", 7),
    "cases": ("1*max(n, 0)", 4),
    "indices": ("1*len(l)", [5, 5]),
    "scaled": ("4*max(n, 0) + 6", 2),
    "named": ("1*max(n, 0)", 3),
    "above": ("1*max(n, 0)", 4, 0),
    "nonzero": ("1*max(n, 0)", 4),
    "sized": ("20", 0),
    "inclusive": ("1*max(n, 0) + 1", 4),
    "recount": ("2*max(n, 0) + 2", 4),
    "freed": ("1",),
    "grid": ("13",),
    "take": ("1*len(l)", 5, [1, 2]),
}


@pytest.fixture(scope="module")
def module():
    return accepted(SOURCE)


def bound_of(text, name):
    module = accepted(text)
    return bound(module, module.functions[name])


@pytest.mark.parametrize("name", TIGHT)
def test_a_run_fits_in_its_bound_and_in_no_less(module, name):
    text, *values = TIGHT[name]
    function = module.functions[name]
    found = bound(module, function)
    assert str(found) == text
    types, cells = type_arguments(module, function, values), found.cells(values)
    assert bound(module, function, types, values).cells(values) == cells
    heap.run(function, types, values, Budget(heap=cells))
    if cells:
        with pytest.raises(RunError) as raised:
            heap.run(function, types, values, Budget(heap=cells - 1))
        assert raised.value.diagnostic.code == "run/heap-limit"


@pytest.mark.parametrize(
    ("values", "text", "cells"),
    [
        ([2, [1, 2, 3]], "1*max(n, 0)", 2),
        ([9, [1, 2, 3]], "1*len(l)", 3),
        ([2**63 - 1, array("q", [1])], "1*len(l)", 1),
    ],
)
def test_the_bound_at_arguments_is_the_least_there(module, values, text, cells):
    found = bound(module, module.functions["take"], values=values)
    assert (str(found), found.cells(values)) == (text, cells)


def test_large_numbers_are_exact(module):
    assert str(bound(module, module.functions["million"])) == "1000000"
    assert str(bound(module, module.functions["millions"])) == "5999999"
    values = [2**63 - 1]
    assert bound(module, module.functions["thirds"], values=values).cells(values) == values[0] // 3


def test_counting_needs_no_stack(module):
    tree = LEAF
    for _ in range(50_000):
        tree = Data("node", 0, tree, LEAF)
    assert bound(module, module.functions["inner"]).cells([tree, []]) == 50_000


@pytest.mark.parametrize(
    ("name", "home", "call"),
    [
        ("blow", "twice", "twice(blow(t))"),
        ("blown", "twice", "twice(blow(t))"),
        ("unequal", "unequal", None),
        ("mixed", "unequal", None),
        ("square", "upto", "upto(n * n)"),
        ("suffixes", "copy", "copy(t)"),
        ("each", "upto", "upto(h)"),
    ],
)
def test_no_bound_names_the_allocation(module, name, home, call):
    found = bound(module, module.functions[name])
    assert (str(found), found.cells([])) == ("no linear bound", None)
    first, *rest = notes(found)
    assert first == (f"nothing is left to pay for this cell, in `{home}`", "new()")
    assert [text for _, text in rest] == ([call] if call else [])


def chain(first, link, length):
    links = [link.format(this=f"f{i + 1}", last=f"f{i}") for i in range(length)]
    return "\n".join([SOURCE, first, *links])


def test_a_chain_that_doubles_its_calls():
    text = chain("def f0(l) = copy(l)", "def {this}(l) = {last}({last}(l))", 40)
    assert str(bound_of(text, "f40")) == f"{2**40}*len(l)"


def test_a_long_chain_is_summarised_once():
    module = accepted(chain("def f0(l) = l", "def {this}(l) = copy({last}(l))", 300))
    bounds = Bounds(module)
    found = [str(bounds.bound(module.functions[f"f{i}"])) for i in range(1, 301)]
    assert found == [f"{i}*len(l)" for i in range(1, 301)]


def test_a_large_recursive_group():
    link = "def {this}(l) = match l with nil => nil | cons(_, h, t) => cons(new(), h, {last}(t))"
    assert str(bound_of(chain("def f0(l) = f200(l)", link, 200), "f77")) == "1*len(l)"


def test_a_long_body():
    lets = "".join(f"let l = cons(new(), {i}, l) in " for i in range(3000))
    assert str(bound_of(f"{SOURCE} def f(l) = {lets} copy(l)", "f")) == "1*len(l) + 6000"


def test_arithmetic_that_explodes_costs_no_precision():
    first = "def f0(l) = match l with nil => nil | cons(_, h, t) => cons(new(), h + h, t)"
    assert str(bound_of(chain(first, "def {this}(l) = {last}({last}(l))", 20), "f20")) == str(2**20)


def test_a_summary_that_stays_large_still_gives_a_bound(module, monkeypatch):
    monkeypatch.setattr(summaries, "LARGEST_SUMMARY", 0)
    assert str(bound(module, module.functions["copies"])) == "2*len(l)"
    assert str(bound(module, module.functions["four"])) == "no linear bound"


def test_types_that_explode_are_refused():
    link = "{this} : A -> <> allocates\ndef {this}(x) = {last}(x ** x)"
    assert str(bound_of(chain("def f0(x) = new()", link, 30), "f30")) == "too large to analyse"


def test_a_missing_solver_says_what_to_install(module, monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.raises(Error, match="pip install highspy"):
        bound(module, module.functions["copy"])


def test_the_value_of_an_assertion_pays_for_nothing():
    program = lfpl.compile("def f(n) = let l = [n] in let () = assert(n) in [n] ** l")
    assert program.run("f", 1, heap="auto").peak_cells == 2
