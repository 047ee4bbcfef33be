"""Textbook code is accepted, takes few cells, and loses none without a warning."""

import json

import pytest

import lfpl
from lfpl.checked import ENGINES
from tests.cli import command
from tests.differential.properties import checked_text, examine
from tests.memory.corpus import CLEAN, LEAKY, LIST, ROWS, UNSAFE, program
from tests.native.building import SANITIZED, STRICT, succeed


def load(source):
    return lfpl.compile(program(source).source)


@pytest.mark.parametrize("name", CLEAN)
def test_it_loses_no_cell(name):
    sample = program(*CLEAN[name])
    assert checked_text(sample.source).warnings == []
    assert examine(sample)["results"] == len(sample.arguments)


@pytest.mark.parametrize("name", LEAKY)
def test_a_leak_has_its_warning(name):
    sample = program(*LEAKY[name])
    assert {each.code for each in checked_text(sample.source).warnings} == {"heap/leak"}
    assert examine(sample)["results"] == 1
    assert lfpl.compile(sample.source).run("f", 1, engine="heap").cells_leaked > 0


@pytest.mark.parametrize("name", UNSAFE)
def test_what_would_go_wrong_is_rejected(name):
    assert {each.family for each in checked_text(program(*UNSAFE[name]).source).diagnostics} == {
        "aspect"
    }


SORT = """
def insert(x, l) = match l with
  | [] => [x] | cons(h, t) => if x <= h then cons(x, l) else cons(h, insert(x, t))
def sort(l) = match l with [] => [] | cons(h, t) => insert(h, sort(t))
f : L(N) -> L(N)
def f(l) = sort(l)
"""
SPLIT = """
def split(p, l) = match l with
  | [] => ([], []) | cons(d, h, t) => let (a, b) = split(p, t) in
    if h < p then (cons(d, h, a), b) else (a, cons(d, h, b))
def f(l) = let (a, b) = split(2, l) in turn(bump(a), bump(b))
"""


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    ("source", "args", "result", "cells"),
    [
        ("def f(l) = inc(l) ** l", [LIST], ([2, 3, 4], LIST), 3),
        ("def f(n, l) = if n <= 0 then l else f(n - 1, inc(l))", [9, [0]], [9], 0),
        (SORT, [[3, 1, 2]], LIST, 0),
        (SPLIT, [LIST], [2, 3, 4], 0),
        ("def f(m) = let r = first(m) in turn(m, []) ** sum(r)", [ROWS], (ROWS[::-1], 3), 0),
        ("def f(l) = match l with [] => bump(l) ** l | _ => l ** []", [[]], ([], []), 0),
        ("def f(m) = rows(copy(m)) ** m", [[[1]]], ([[2]], [[1]]), 2),
    ],
)
def test_the_cells_that_it_takes(source, args, result, cells, engine):
    run = load(source).run("f", *args, engine=engine)
    assert (run.value, run.cells_allocated) == (result, cells)


@pytest.mark.parametrize("engine", ["vm", "native"])
@pytest.mark.parametrize(
    "datatype",
    [
        "type D = tip | fork(<>, D, D)\ndef grow(a, b) = fork(a, b)",
        "type D = tip | fork(<>, N & D & D)\ndef grow(a, b) = fork((0, a, b))",
        "type D = tip | fork(<>, L(D))\ndef grow(a, b) = fork([a, b])",
        "type U = one(D) | both(D, D)\ntype D = tip | fork(<>, U, U)\n"
        "def grow(a, b) = fork(both(a, tip), one(b))",
    ],
)
def test_freeing_takes_no_stack(datatype, engine):
    source = f"""{datatype}
    def deep(n, t) = if n <= 0 then t else deep(n - 1, if n % 2 then grow(t, tip) else grow(tip, t))
    def f(n) = if n <= 0 then 0 else match deep(100000, tip) with tip => 1 | _ => f(n - 1)"""
    once, often = (lfpl.compile(source).run("f", n, engine=engine, stack="16K") for n in (1, 3))
    assert (often.value, often.heap_bytes) == (0, once.heap_bytes)


def test_a_tangled_result_stays_small_in_python():
    source = "def f(n) = if n <= 0 then leaf(0) else let t = f(n - 1) in node(n, t, t)"
    for engine in ENGINES:
        tree = lfpl.compile(source).call("f", 80, engine=engine)
        assert tree.fields[1] is tree.fields[2]


def test_a_promise_that_a_borrowed_argument_breaks_shows_the_later_use():
    source = "inc : L(N) -> L(N)\ndef f(l) = inc(l) ** cons(0, l)"
    [error] = checked_text(program(source).source).diagnostics
    assert (error.code, error.span.text) == ("heap/borrowed", "inc(l)")
    assert (error.notes[0].span.text, error.notes[0].span.column) == ("l", 30)


def test_tangled_is_a_name_anywhere_else():
    source = "g : N -> N\ntangled : N -> N\ndef tangled(tangled) = tangled\ndef g(x) = tangled(x)"
    assert lfpl.compile(source).call("g", 4) == 4


def test_the_papers_rules_have_no_copy():
    [error] = checked_text("def f(l) = copy(l)", "paper").diagnostics
    assert error.code == "aspect/paper-rules"


def test_a_warning_is_shown_by_check_and_when_the_heap_runs_out(write):
    loop = (
        "def g(n, l, s) = let r = drop(1, l) in if n then g(n - 1, cons(n, r), s + sum(l)) else s"
    )
    path = write(program(f"{loop}\ndef f(n) = g(n, [], 0)").source)
    checked = command.lfpl("check", path, "--json")
    assert checked.code == 0
    assert [each["severity"] for each in json.loads(checked.out)["diagnostics"]] == ["warning"]
    assert command.lfpl("run", path, "-f", "f", 9)[::2] == (0, "")
    failed = command.lfpl("run", path, "-f", "f", 9, "--heap", 4)
    assert failed.code == 3
    assert "warning[heap/leak]" in failed.err


def test_the_command_test_fails_on_a_leak_with_no_warning(write, monkeypatch):
    source, _ = LEAKY["a suffix of a dead list lives on"]
    path = write(program(f"-- >>> f(1)\n-- [6, 2, 3]\n{source}").source)
    words = "test", path, "--examples", 0, "--engine", "heap"
    assert command.lfpl(*words).code == 0
    monkeypatch.setattr("lfpl.memory.leaks.leaks", lambda *_: [])
    found = command.lfpl(*words)
    assert found.code != 0
    assert "1 cell lost" in found.err


def test_the_variants_are_dumped(write):
    out = command.lfpl("dump", "cells", write(program("def f(l) = inc(inc(l)) ** l").source)).out
    assert "l: borrowed" in out
    assert "l: owned" in out
    assert lfpl.compile(out).call("f", [1]) == ([3], [1])


def test_a_trace_shows_cells_being_freed(write, tmp_path):
    path = write(program("def f(n) = sum(inc([n, 1]))").source)
    assert command.lfpl("trace", path, "-f", "f", 1, "-o", "t.html").code == 0
    assert "Free cells #0, #1." in (tmp_path / "t.html").read_text()


def test_a_library_says_when_its_caller_would_lose_cells(write):
    source = "def link(h, t) = cons(h, t)\n"
    source += "def f(l) = match l with [] => [] | cons(h, t) => link(h + 1, t)"
    words = "build", "--library", "a.lfpl", "-f", "f", "-o", "lib"
    write(source)
    assert "declare it with aspect 1" in command.lfpl(*words).err
    write(f"f : L(N)^1 -> L(N)\n{source}")
    assert command.lfpl(*words) == (0, "", "")


def test_a_temporary_is_paid_for_by_its_own_free(write):
    path = write(program("def f(n, s) = if n == 0 then s else f(n - 1, s + sum([n, 1]))").source)
    assert json.loads(command.lfpl("bound", path, "-f", "f", "--json").out)["cells"] == 2


def test_a_c_caller_frees_what_it_is_given(write):
    path = write(program("def f(n, l) = append([n, n], l) ** inc(l) ** sum(l)").source)
    assert command.lfpl("build", "--library", path, "-f", "f", "-o", "lib").code == 0
    caller = """
    #include "lib.h"
    int main(void) {
        static char memory[LIB_BYTES(4)];
        lib_context *context = lib_init(memory, sizeof memory, 65536);
        lib_L_N list;
        lib_L_N_and_L_N_and_N result;
        if (lib_L_N_cons(context, 5, lib_L_N_nil(), &list)) return 1;
        for (int n = 0; n < 1000; n++) {
            if (lib_f(context, n, list, &result)) return 2;
            lib_L_N last = lib_L_N_and_L_N_and_N_first(result);
            last = lib_L_N_cons_tail(lib_L_N_cons_tail(last));
            if (lib_L_N_cons_head(last) != 5) return 3;
            lib_L_N_and_L_N_and_N_free(context, result);
        }
        return lib_L_N_cons_head(list) != 5;
    }
    """
    flags = f"-std=c11 {SANITIZED} {STRICT}".split()
    succeed("gcc", *flags, "lib.c", write(caller, "main.c"), "-o", "main")
    succeed("./main")


def test_every_engine_reports_the_same_one_of_two_faults():
    source = """
    def f(m, a, b, n) = match m with
      | [] => let _ = 6 / n in a
      | cons([], t) =>
        let r = f(t, b, a, n) in let _ = 7 / n in cons((match b with [] => 0 | cons(h, _) => h), r)
      | cons(cons(h, u), t) => cons(h, f(t, u, u, h))"""
    for engine in ENGINES:
        with pytest.raises(lfpl.RunError) as failure:
            lfpl.compile(source).call("f", [[]], [0, 0], [0], 0, engine=engine)
        assert failure.value.diagnostic.span.text == "6 / n"


@pytest.mark.long
def test_a_leak_has_its_warning_where_variants_run_out_at_only_some_types():
    source = """
    def g(t, a, b, x) = match t with
      | leaf(y) => node(y, node(x, b, node(x, a, leaf(x))), node(x, leaf(x), leaf(x)))
      | node(y, l, r) =>
        g(l, g(r, a, b, y), node(x, node(x, l, leaf(x)), node(x, leaf(x), leaf(x))), x)
    def f(t, n) = match t with
      | leaf(y) => node(y, leaf(y), leaf([])) ** 3
      | node([], _, r) => r ** 0
      | node(h :: rest, l, r) => g(l, r, node(rest, r, leaf([])), []) ** h"""
    assert checked_text(source).warnings
