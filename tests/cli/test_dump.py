"""`lfpl dump` on programs with imports, records and functions as values."""

import pytest

from tests.cli.command import lfpl

CLOSURES = """import std.list (map)
import std.option as o
def twice(f, x) = f(f(x))
def add(l, n) = map(l, fn(x) => twice(fn(y) => y + n, x))
def main() = o.expect(o.some(add([1], 2)), "no \\"list\\"") ** map([1], o.some) ** ()
"""


def test_closures_and_copies_are_named_by_where_they_were_written(write):
    code, out, _ = lfpl("dump", "cells", write(CLOSURES))
    assert code == 0
    assert "def twice(f, x) = f(f(x))\n" in out
    assert "def add(l, n) = list.map[fn@4:24](l, closure@4:24(n))\n" in out
    assert "-- def twice[fn@4:39](f, x) = fn@4:39(f, fn@4:39(f, x))\n" in out
    assert "--   let closure@4:39(n) = r1 in\n" in out
    assert '"no \\"list\\""' in out
    assert "#" not in out


@pytest.mark.parametrize("stage", ["ir", "bytecode", "c"])
@pytest.mark.parametrize(("words", "name"), [((), "fn@4:24"), (("-f", "twice"), "twice")])
def test_the_later_stages(write, stage, words, name):
    code, out, err = lfpl("dump", stage, write(CLOSURES), *words)
    assert (code, err) == (0, "")
    assert name in out


def test_a_first_order_program_stays_a_program(write):
    text = """import std.list as l
        import std.option as o
        type alias Row = L(N)
        f : Row -> o.Option(N) allocates
        def f(r) = match r with h :: _ when r < [9] => o.some(h + l.length(r)) | _ => abort("no")
        def main() = let _ = assert(1) in f([3, 4]) ** ()"""
    dumped = lfpl("dump", "cells", write(text)).out
    assert "-- def list.length(" in dumped
    assert (
        lfpl("run", write(dumped, "b.lfpl")) == lfpl("run", "a.lfpl") == (0, "some(5) ** ()\n", "")
    )


def test_a_field_does_not_capture_a_variable_of_its_name(write):
    text = "type T = t(cost: N)\ndef f(r, cost, cost1) = [cost + r.cost + cost1]"
    dumped = lfpl("dump", "cells", write(text + "\ndef g(l) = f(t(1), 2, 3) ** [[l]] < []")).out
    assert "cost + cost " not in dumped
    assert "cost + cost2" in dumped


SYSTEMS = """import std.array
type P = p(F32, Bytes)
def sum(a) = { let s = 0; for x in (a : Array(U8)) { s := s +% ~~~x } s as N }
def turn(mut a) = array.reverse(mut a[1..])
def table() = [|p(0.5, "\\xff"), p(-2, "")|]
def half(x) = (x : U8) / 2
def plain(n) = [n + 1]
def main() = { let a = [|1, 2, 3|]; turn(mut a); sum(a) ** table() ** half(255) ** plain(1) }
"""


def test_statements_stay_a_program_and_their_core_follows(write):
    dumped = lfpl("dump", "cells", write(SYSTEMS)).out
    assert "  for x in (a : Array(U8)) { s := s +% ~~~x }\n" in dumped
    assert "\ndef plain(n) = cons(new(), n + 1, nil)\n" in dumped
    assert "-- def sum@loop1(" in dumped
    assert "= s +% ~~~x in\n" in dumped
    assert 'thaw([|p(0.5, "\\xff"), p(-2.0, "")|])' in dumped
    expected = lfpl("run", "a.lfpl")
    assert expected.code == 0
    assert lfpl("run", write(dumped, "b.lfpl")) == expected


@pytest.mark.parametrize("stage", ["ir", "bytecode", "c"])
def test_the_later_stages_of_systems_code(write, stage):
    code, out, err = lfpl("dump", stage, write(SYSTEMS))
    assert (code, err) == (0, "")
    assert "main" in out
