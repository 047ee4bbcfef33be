"""`abort` and `assert`: the same on every engine, in their order, and at no cost to other paths."""

import pytest

import lfpl
from lfpl.checked import check
from lfpl.parse.decode import from_text
from tests.compiling import ir_of, run

ENGINES = ["safe", "heap", "vm", pytest.param("native", marks=pytest.mark.long)]


def fault(source, *args, name="f", **options):
    with pytest.raises(lfpl.RunError) as caught:
        lfpl.compile(source).call(name, *args, **options)
    return caught.value.diagnostic


def checked(source):
    found = check(from_text(source, "a.lfpl"))
    assert [error.message for error in found.diagnostics] == []
    return found


@pytest.mark.parametrize("engine", ENGINES)
def test_a_failure_has_its_code_its_text_and_its_place(engine):
    source = """def need(c, why) = if c then [c] else abort(why)
def f(n) =
  let _ = assert(n > 0 && n < 9) in
  let _ = need(n - 1, "not one") in
  need(n - 2, "not two") ** (n + (if n == 3 then abort("") else 1))"""
    found = [fault(source, n, engine=engine) for n in (0, 9, 1, 2, 3)]
    assert [(each.code, each.message, each.span.line) for each in found] == [
        ("run/assertion", "an assertion fails", 3),
        ("run/assertion", "an assertion fails", 3),
        ("run/abort", "the program aborts: not one", 1),
        ("run/abort", "the program aborts: not two", 1),
        ("run/abort", "the program aborts", 5),
    ]
    assert [note.span.line for note in found[3].notes] == [5]
    assert lfpl.compile(source).call("f", 4, engine=engine) == ([2], 5)


REORDERED = """
def top(l) = match l with [] => 0 | h :: _ => h
def set(n, l) = {} match l with [] => [n] | _ :: t => n :: t
def f(n, l, s) = if n < 0 then s else f(n - 1, set(n, l), s + 100 / (n * top(l)))
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_no_step_is_moved_before_an_assertion(engine):
    source = REORDERED.format("let _ = assert(n) in")
    assert fault(source, 3, [1, 2], 0, engine=engine).code == "run/assertion"
    # Without it, the plan does take the division first.
    assert not checked(REORDERED.format("")).warnings


@pytest.mark.parametrize("engine", ENGINES)
def test_a_call_is_made_before_the_failure_that_follows_it(engine):
    source = """def f(l) = match l with
  | [] => abort("the end")
  | cons(d, h, t) => let r = f(t) in if h > 0 then cons(d, h, r) else abort("zero")"""
    assert fault(source, [1, 0, 1], engine=engine).message.endswith("the end")


def test_a_loop_that_may_fail_takes_no_stack():
    source = """def f(l) = match l with
  | [] => []
  | cons(d, h, t) => let r = f(t) in let _ = assert(h > 0) in cons(d, h, r)"""
    assert len(run(source, [1] * 50_000, stack=1024).value) == 50_000


def test_an_assertion_is_one_branch():
    lines = ir_of("def f(a, b) = let _ = assert(a < b) in a").split("\n")
    assert [line.strip() for line in lines[1:] if not line.endswith(":")] == [
        "if a < b goto b1 else b2",
        "return a",
        "fail run/assertion",
    ]


LOSING = """
def oops() = abort("no")
def drop(n, l) = match l with [] => [] | _ :: t => if n == 0 then l else drop(n - 1, t)
def sum(l) = match l with [] => 0 | h :: t => h + sum(t)
def shorten(n, l) = let rest = drop(1, l) in if n > 0 then (sum(l) + {}) :: rest else {}
def main() = shorten(1, [1, 2, 3])
"""


@pytest.mark.parametrize("ending", ['abort("no")', "oops()"])
def test_a_path_that_aborts_loses_nothing(ending):
    assert checked(LOSING.format("1", "[]")).warnings
    assert not checked(LOSING.format(ending, "[]")).warnings


@pytest.mark.parametrize("ending", ['abort("no")', "oops()"])
def test_a_path_that_aborts_spoils_no_bound(ending):
    program = checked(f"""def oops() = abort("no")
def upto(n) = if n <= 0 then [] else n :: upto(n - 1)
def size(l) = match l with [] => {ending} | _ :: _ => 3
def f(l) = let n = match l with [] => {ending} | cons(d, _, _) => dispose(d) in cons(new(), n, [])
def g(l) = upto(size(l))""")
    f, g = (program.bounds.bound(program.function(name)) for name in "fg")
    # `g` frees its argument, of which a run that goes on has at least one cell.
    assert str(f) == "0" and str(g) in ("2", "3")


JOINED = """
def oops(n) = if n then abort("one") else abort("two")
def size(l) = match l with [] => 0 | _ :: t => 1 + size(t)
def upto(n) = if n <= 0 then [] else n :: upto(n - 1)
def f(n) =
  let a = upto(n) and b = upto(2) in
  let c = match n with 0 => oops(size(a)) | 1 => a | 2 => b | 3 => n :: abort("three") | _ => [n] in
  let (d ** e) = if n == 5 then abort("five") else upto(1) ** upto(1) in
  size(b) :: size(d) :: c
"""


@pytest.mark.parametrize("engine", ENGINES)
def test_the_other_paths_of_a_join_keep_their_cells(engine):
    program = lfpl.compile(JOINED)
    runs = [program.run("f", n, engine=engine) for n in (1, 2, 4)]
    assert [each.value for each in runs] == [[2, 1, 1], [2, 1, 2, 1], [2, 1, 4]]
    assert not any(getattr(each, "cells_leaked", 0) for each in runs)
    texts = [fault(JOINED, n, engine=engine).message.split()[-1] for n in (0, 3, 5)]
    assert texts == ["two", "three", "five"]


@pytest.mark.parametrize("engine", ENGINES)
def test_a_function_may_abort_in_place_of_a_wide_result(engine):
    source = f'f : -> {" ** ".join("N" * 12)}\ndef f() = abort("no")'
    assert fault(source, engine=engine).code == "run/abort"
