"""Bounds of functions with arrays, loops and numbers of other types."""

import pytest

from lfpl.bounds import NoBound
from lfpl.checked import check
from lfpl.diagnostics.source import Source
from lfpl.instances.instance import instance_of
from lfpl.tools.bench.arguments import count_cells
from lfpl.values.run import Budget

# The parameters, the body, the bound, and arguments at which a run reaches it.
KNOWN = [
    (
        "N",
        "{ let l = []; for i in 0..x { for j in 0..x { l := j :: l } } l }",
        "max(x, 0) * max(x, 0)",
        5,
    ),
    ("N", "{ let l = []; for i in x..5 { l := i :: l } l }", "1*max(5 - x, 0)", -2),
    ("N", "array.make(x * x, 0)", "max(x * x, 0)", -4),
    ("N", "array.make(x, 0)", "1*max(x, 0)", 5),
    ("U8", "array.make(x as N, 0.5)", "1*max(x, 0)", 200),
    ("Bytes", "array.make(len(x) + 2, 0)", "1*len(x) + 2", b"abc"),
    ("N", "array.make(2 * x, 0) ** [|x|]", "2*max(x, 0) + 1", 3),
    ("N", "array.init(x, fn(i) => [i, i])", "3*max(x, 0)", 4),
    ("Array(N)", "copy(x)", "1*len(x)", [1, 2, 3]),
    ("Array(N)", "{ array.sort(mut x); array.reverse(mut x); x }", "0", [2, 1]),
    ("N", "{ let l = []; for i in 0..x { l := i :: l } l }", "1*max(x, 0)", 4),
    ("N", "{ let l = []; for i in -2..x { l := i :: l } l }", "1*max(x, 0) + 2", 4),
    ("N", "{ let l = []; for i in 0..3 { for j in 0..2 { l := j :: l } } l }", "6", 0),
    (
        "N",
        "{ let l = []; let i = 0; while i < x { l := i :: l; i := i + 1 } l }",
        "1*max(x, 0)",
        3,
    ),
    ("N", "{ let l = []; let i = 0; while i <= 4 { l := i :: l; i := i + 1 } l }", "5", 0),
    (
        "N",
        "{ let l = []; for i in 0..x { if i == 9 then break; l := i :: l } l }",
        "1*max(x, 0)",
        4,
    ),
    ("Array(F64)", "{ let l = []; for y in x { l := y :: l } l }", "1*len(x)", [0.5, 2]),
    ("Array(N)", "{ let l = []; for i in 0..len(x) { l := x[i] :: l } l }", "1*len(x)", [5, 6]),
    ("Array(Array(N))", "copy(x[0]) ** x", "1*len(x[*])", [[1, 2]]),
    ("F64", "if x > 3.0 then [1, 2] else []", "2", 3.5),
]
UNKNOWN = [
    ("F64", "array.make(x as N, 0)"),
    ("U8", "array.make((x -% 1) as N, 0)"),
    ("Array(N)", "array.make(x[0], 0)"),
    ("N", "{ let l = []; let i = 0; while i < x { l := i :: l; i := i + i % 2 } l }"),
    ("N", "{ let l = []; let i = 0; while i < x { l := i :: l; i := i + 1; x := x + 1 } l }"),
]


def checked_with(type, body):
    checked = check(Source("a.lfpl", f"import std.array\ndef f(x) = let _: {type} = x in {body}"))
    assert not checked.diagnostics
    return checked, checked.function("f")


@pytest.mark.parametrize(("type", "body", "bound", "value"), KNOWN)
def test_a_bound_is_reached(type, body, bound, value):
    checked, function = checked_with(type, body)
    found, instance = checked.bounds.bound(function), instance_of(function)
    assert str(found).startswith(bound)
    run = checked.runner(function, instance.type_args, "heap")([value], Budget())
    assert run.peak_cells - count_cells([value], instance.params) == found.cells([value])


@pytest.mark.parametrize(("type", "body"), UNKNOWN)
def test_where_there_is_no_bound_the_place_is_named(type, body):
    checked, function = checked_with(type, body)
    found = checked.bounds.bound(function)
    assert isinstance(found, NoBound)
    assert found.notes[-1].span.source is function.span.source
    assert "`f`" in found.notes[-1].message
