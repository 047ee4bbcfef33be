"""Filling in left-out cells: which cell each constructor takes, and where the others are freed."""

import json

import pytest

import lfpl
from lfpl.core.show import show_program
from lfpl.memory import liveness
from tests.aspects.checking import accepted, aspects, checked, error, told
from tests.cli import command


def written(text, name="f"):
    """The function's body with its cells written out, on one line."""
    result = accepted(text)
    source = show_program(result.file, result.module.functions)
    again = lfpl.compile(source).signatures
    assert list(map(str, again.values())) == list(map(str, result.analysis.signatures.values()))
    body = source.split(f"def {name}(")[1].split("\n\n")[0].split("=", 1)[1]
    return " ".join(body.split()).replace("( ", "(").replace(" )", ")")


def on_cons(body, signature=""):
    """The `cons` arm of a function over one list."""
    text = written(f"{signature}\ndef f(l) = match l with nil => nil | cons(h, t) => {body}")
    return text.split("=> nil | ", 1)[1]


def test_a_map_reuses_each_cell():
    assert on_cons("cons(h + 1, f(t))") == "cons(d1, h, t) => cons(d1, h + 1, f(t))"


def test_a_filter_frees_the_cell_that_it_drops():
    assert on_cons("if h then cons(h, f(t)) else f(t)") == (
        "cons(d1, h, t) => if h then cons(d1, h, f(t)) else let _ = dispose(d1) in f(t)"
    )


def test_the_outer_constructor_comes_first():
    assert on_cons("cons(1, cons(2, t))") == "cons(d1, h, t) => cons(d1, 1, cons(new(), 2, t))"


def test_a_cell_that_is_still_needed_is_not_taken():
    assert on_cons("cons(h, l)") == "cons(_, h, t) => cons(new(), h, l)"
    assert on_cons("let r = [1] in if total(l) then r else [2]") == (
        "cons(d1, h, t) => let r = cons(new(), 1, nil) in"
        " if total(l) then let _ = dispose(d1) in r else cons(d1, 2, nil)"
    )


def test_a_cell_that_the_result_of_another_branch_holds_is_taken():
    assert "cons(d1, 0, nil)" in on_cons("let r = if h then [0] else l in bump(r)")


def test_two_names_for_one_cell_are_not_both_taken():
    body = "match l with nil => nil | cons(_, _) => [1, 2]"
    assert on_cons(body).endswith("cons(d2, _, _) => cons(d2, 1, cons(new(), 2, nil))")


def test_a_declared_aspect_gives_a_copy():
    assert on_cons("cons(h, f(t))", "f : L(N)^3 -> L(N) allocates") == (
        "cons(_, h, t) => cons(new(), h, f(t))"
    )


def test_a_cell_is_not_taken_if_a_recursive_call_would_then_destroy_too_much():
    text = """def f(a, b) = match (a, b) with
      | (cons(x, xs), cons(y, ys)) => let r = f(xs, ys) in cons(x + y + total(xs), r)
      | _ => nil"""
    assert aspects(text) == (3, 1)


def test_reuse_adds_no_heapfree_variable():
    text = "def f(l) = match l with nil => nil | cons(h, t) => let _ = f(t) in let _ = f(t) in [0]"
    signature = accepted(text).analysis.signatures["f"]
    assert (signature.aspects, signature.heapfree, signature.allocates) == ((3,), (), True)


def test_a_function_that_only_reads_frees_nothing():
    assert aspects("def f(l) = match l with nil => 0 | cons(h, t) => h + f(t)") == (3,)


def test_freeing_lowers_no_aspect_of_an_instance():
    text = """def wipe(l) = match l with nil => nil | cons(d, h, t) => cons(d, h, t)
    def g(l) = match l with nil => nil | cons(h, t) => wipe(copy(t))
    f : L(N) -> L(N) allocates
    def f(l) = g(l)"""
    assert (aspects(text, name="g"), aspects(text)) == ((1,), (3,))


def test_a_cell_is_freed_just_after_the_last_read():
    assert on_cons("bump(either(total(l), nil, nil))", "f : L(N)^1 -> L(N)") == (
        "cons(d1, h, t) => bump(either(let r1 = total(l) in let _ = dispose(d1) in r1, nil, nil))"
    )


@pytest.mark.parametrize("call", ["f(l, rest(b))", "cons(new(), h, f(l, rest(b)))"])
def test_freeing_costs_no_call_its_constant_stack(call):
    text = f"""f : L(N)^3, L(N)^1 -> L(N) allocates
    def f(a, b) = match copy(a) with nil => nil | cons(h, t) => let l = a in {call}"""
    assert "dispose" in written(text)
    held = text.replace("match copy(a) with", "let c = copy(a) in match c with")
    assert "dispose" not in written(held.replace("l = a", "l = c"))


def test_named_cells_are_left_alone():
    assert on_cons("match t with nil => nil | cons(e, _, _) => [1, 2]").endswith(
        "cons(e, _, _) => cons(d1, 1, cons(new(), 2, nil))"
    )


def test_among_equal_choices_each_field_stays_in_its_cell():
    text = """def f(a, b) = match a with nil => b | cons(x, xs) => match b with
      | nil => cons(x, xs)
      | cons(y, ys) =>
        if x <= y then cons(x, f(xs, cons(y, ys))) else cons(y, f(cons(x, xs), ys))"""
    assert written(text).endswith(
        "then cons(d1, x, f(xs, cons(d2, y, ys))) else cons(d2, y, f(cons(d1, x, xs), ys))"
    )


def test_made_up_names_avoid_the_files_own_and_sugar_is_kept():
    assert on_cons("let d1 = not h && -h || h in cons(d1, t)") == (
        "cons(d2, h, t) => let d1 = not h && -h || h in cons(d2, d1, t)"
    )


def test_connectives_of_comparisons_are_kept():
    assert on_cons("cons(h > 0 && h < 9 || h == -1, t)") == (
        "cons(d1, h, t) => cons(d1, h > 0 && h < 9 || h == -1, t)"
    )


TEXTBOOK = """
type Colour = red | black
type Tree = empty | branch(<>, Colour, Tree, N, Tree)
def append(a, b) = match a with [] => b | cons(h, t) => cons(h, append(t, b))
def halves(l) = match l with
  | cons(a, cons(b, t)) => let x ** y = halves(t) in cons(a, x) ** cons(b, y)
  | _ => l ** []
def merge(a, b) = match (a, b) with
  | ([], _) => b
  | (_, []) => a
  | (cons(x, xs), cons(y, ys)) => if x <= y then cons(x, merge(xs, b)) else cons(y, merge(a, ys))
def mergesort(l) = match l with
  | [] => []
  | [x] => [x]
  | _ => let a ** b = halves(l) in merge(mergesort(a), mergesort(b))
def split(p, l) = match l with
  | [] => [] ** []
  | cons(h, t) => let lo ** hi = split(p, t) in
    if h < p then cons(h, lo) ** hi else lo ** cons(h, hi)
def quicksort(l) = match l with
  | [] => []
  | cons(p, t) => let lo ** hi = split(p, t) in append(quicksort(lo), cons(p, quicksort(hi)))
def balance(t) = match t with
  | branch(black, branch(red, branch(red, a, x, b), y, c), z, d) =>
    branch(red, branch(black, a, x, b), y, branch(black, c, z, d))
  | branch(black, a, x, branch(red, branch(red, b, y, c), z, d)) =>
    branch(red, branch(black, a, x, b), y, branch(black, c, z, d))
  | _ => t
def rotate(t) = match t with node(x, node(y, a, b), c) => node(y, a, node(x, b, c)) | _ => t
def insert(x, l) = match l with
  | [] => [x]
  | cons(h, t) => if x <= h then cons(x, l) else cons(h, insert(x, t))
sort : L(N)^1 -> L(N) allocates
def sort(l) = match l with [] => [] | cons(h, t) => insert(h, sort(t))
"""


def test_textbook_programs_run_in_place():
    program = lfpl.compile(TEXTBOOK)
    assert [name for name, each in program.signatures.items() if each.allocates] == [
        "insert",
        "sort",
    ]
    for name in ("mergesort", "quicksort", "sort"):
        assert program.call(name, [4, 1, 5, 2, 3], engine="heap", heap=0) == [1, 2, 3, 4, 5]


def test_why_tells_what_became_of_each_cell():
    text = """def f(l) = match l with nil => [7, 8]
      | cons(h, t) => if h then cons(h, l) else if h + 1 then cons(1, cons(2, t)) else t"""
    assert told(checked(text).filled.why("f")) == [
        ("[7, 8]", "this list allocates: no pattern around it leaves a cell out"),
        (
            "cons(h, l)",
            "`cons` allocates: the cell of `cons(h, t)` is still needed,"
            " by this constructor's fields or by what comes later",
        ),
        ("cons(1, cons(2, t))", "`cons` reuses the cell of `cons(h, t)`"),
        ("cons(2, t)", "`cons` allocates: other constructors take every cell"),
        ("t", "the cell of `cons(h, t)` is freed here"),
    ]


def test_an_aspect_error_brings_no_broken_promise_after_it():
    text = """f : L(N), L(N) -> L(N)
    def f(l, m) = match l with nil => join(m, m) | cons(h, t) => cons(h, t)"""
    assert error(text).code == "aspect/overlapping-arguments"


def test_a_long_function_takes_a_few_passes(monkeypatch):
    passes = []
    start = liveness.Liveness.__init__
    monkeypatch.setattr(liveness.Liveness, "__init__", lambda *a: passes.append(1) or start(*a))
    depth = 1000
    matches = "".join(
        f"match t{i} with nil => nil | cons(h{i}, t{i + 1}) => " for i in range(depth)
    )
    built = "".join(f"cons(h{i}, " for i in range(depth)) + f"f(t{depth})" + ")" * depth
    result = accepted(f"def f(t0) = {matches}{built}")
    assert not result.analysis.signatures["f"].allocates
    assert len(result.filled.why("f")) < 10 * depth
    assert len(passes) <= 3


FILTER = "def f(l) = match l with [] => [] | cons(h, t) => if h then cons(h, f(t)) else f(t)\n"


def test_the_command_line_shows_the_cells(write):
    path = write(FILTER + "def other() = [1]")
    source = command.lfpl("dump", "cells", path, "-f", "f").out
    assert "cons(d1, h, f(t))" in source
    assert list(lfpl.compile(source).signatures) == ["f"]
    assert "`cons` reuses the cell of" in command.lfpl("check", "--why", "f", path).out


def test_an_expression_has_its_cells_filled_in(write):
    expression = "match f([0, 1]) with [x] => [x + 1] | _ => []"
    run = json.loads(command.lfpl("run", write(FILTER), "-e", expression, "--json").out)
    assert (run["result"], run["cells_allocated"]) == ("[2]", 2)
