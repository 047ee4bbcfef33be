"""Imports and closures, through each command that runs or compiles a program."""

import json
import re

import pytest

from tests.cli.command import lfpl
from tests.native.building import SANITIZED, run, succeed

LIB = """type Shape = dot | box(N, N)
def area(s) = match s with dot => 0 | box(w, h) => w * h
def adder(n) = fn(x) => x + n
def twice(x, f) = f(f(x))
"""
MAIN = r"""import lib
import std.list
import std.map
import std.option
def shift(l, n) = list.map(l, fn(x) => lib.twice(x, lib.adder(n)))
def index(l) = list.fold(l, map.empty(), fn(m, x) => map.insert(m, [x] ** x, lib.box(x, 2)))
def first(l) = option.expect(list.find(l, fn(x) => x > 0), "none \"%s\" ??/ */ é\n")
def total(l) = list.sum(l)
def check(n) = assert(n > 0)
def before(a, b) = node(0, a, leaf(0)) < node(0, b, leaf(0))
def apply(f, x) = f(x)
def doubled(l) = list.fold(l, [], fn(all, x) => x :: x :: all)
"""


@pytest.fixture
def main(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lib.lfpl").write_text(LIB)
    (tmp_path / "main.lfpl").write_text(MAIN, encoding="utf-8")
    return "main.lfpl"


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "args"),
    [
        ("shift", ["[1, 2]", "5"]),
        ("index", ["[2, 1]"]),
        ("first", ["[0]"]),
        ("total", [f"[{2**63 - 1}, 1]"]),
        ("check", ["0"]),
    ],
)
def test_an_executable_does_as_a_run_does(main, name, args):
    assert lfpl("build", main, "-f", name, "-o", "made").code == 0
    ours, theirs = run("./made", *args), lfpl("run", main, "-f", name, *args)
    assert (ours.code, ours.out) == (theirs.code, theirs.out)
    assert ours.err.split("\n")[:2] == theirs.err.split("\n")[:2]
    assert ("main.lfpl:" in ours.err) == bool(ours.code)


CALLER = r"""
#include <assert.h>
#include <string.h>
#include "m.h"

int main(void) {
    static char memory[M_BYTES(200)];
    m_context *context = m_init(memory, sizeof memory, 4096);
    m_L_N list;
    int64_t n;
    m_unit nothing;
    assert(M_STACK_LIMIT == 4);
    assert(!m_check(context, 1, NULL) && !m_check(context, 1, &nothing));
    assert(m_check(context, 0, NULL) == M_ASSERTION && m_fault_line(context) == 9);
    assert(!strcmp(m_fault_file(context), "main.lfpl") && !*m_fault_message(context));

    assert(m_first(context, m_L_N_nil(), &n) == M_ABORT);
    assert(!strcmp(m_fault_message(context), "none \"%s\" ?\?/ */ \303\251\n"));
    assert(!strcmp(m_fault_file(context), "<std>/option.lfpl"));
    assert(!strncmp(m_fault_calls(context), "main.lfpl:7:", 12));

    assert(!m_L_N_cons(context, 1, m_L_N_nil(), &list) && !m_shift(context, list, 5, &list));
    assert(m_L_N_cons_head(list) == 11);

    m_T_N a, b, leaf;
    assert(!m_T_N_leaf(context, 1, &a) && !m_T_N_leaf(context, 2, &b));
    assert(!m_T_N_leaf(context, 0, &leaf));
    size_t used = m_bytes_used(context);
    assert(!m_before(context, a, b, &n) && n == 1 && m_bytes_used(context) > used);
    m_status status;
    do
        assert(!m_T_N_node(context, 0, a, leaf, &a) && !m_T_N_node(context, 0, b, leaf, &b));
    while (!(status = m_before(context, a, b, &n)));
    assert(status == M_HEAP_LIMIT && m_fault_line(context) == 10);
    /* It was scratch that ran out, and that has taken no cell. */
    assert(!m_before(context, leaf, leaf, &n) && n == 0 && !m_T_N_leaf(context, 0, &leaf));
    return 0;
}
"""


@pytest.mark.long
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_a_library_says_how_and_where_it_fails(main, tmp_path, compiler):
    assert lfpl("build", "--library", main, "-o", "m").code == 0
    assert "m_apply" not in (tmp_path / "m.h").read_text()
    (tmp_path / "caller.c").write_text(CALLER)
    succeed(compiler, "-std=c11", *SANITIZED.split(), "caller.c", "m.c", "-o", "caller")
    succeed("./caller")


def test_a_library_that_cannot_abort_has_no_new_names(main, tmp_path):
    assert lfpl("build", "--library", "lib.lfpl", "-o", "m").code == 0
    assert not re.search("ABORT|fault_file|borrows", (tmp_path / "m.h").read_text())


@pytest.mark.long
def test_bounds_see_through_closures(main):
    rows = json.loads(lfpl("bound", main, "--json").out)["functions"]
    bounds = {row["name"]: row["bound"] for row in rows}
    assert "apply" not in bounds
    assert (bounds["shift"], bounds["doubled"]) == ("0", "1*len(l)")


def test_a_trace_shows_each_step_in_its_own_file(main, tmp_path):
    assert lfpl("trace", main, "-f", "shift", "[1]", "5", "-o", "page.html").code == 0
    data = re.search(r'id="recording">(.*?)</script>', (tmp_path / "page.html").read_text())
    recording = json.loads(data[1])
    assert {each["name"] for each in recording["others"]} == {"lib.lfpl", "<std>/list.lfpl"}
    shown = {
        step["text"]: recording["source"][slice(*step["spans"][0])] for step in recording["steps"]
    }
    assert shown["`1 + 5` is `6`."] == "x + n"
    assert "`lib.adder` returns `fn@lib.3:16(5)`." in shown


@pytest.mark.long
def test_inputs_are_generated_for_the_entries(main):
    done = lfpl("test", main, "--examples", 8)
    assert (done.code, done.out.split("\n")[-2]) == (0, "7 passed, 0 failed, 0 skipped")


@pytest.mark.long
@pytest.mark.parametrize("call", [["shift"], ["index"], ["id", "box(1, 2)"]])
def test_a_benchmark_counts_cells(main, tmp_path, call):
    (tmp_path / main).write_text(MAIN + "def id(x) = [x]", encoding="utf-8")
    sizes = ["--sizes", "8"] * (len(call) == 1)
    done = lfpl("bench", main, "-f", *call, *sizes, "--repeat", 1, "--json")
    assert done.code == 0, done.err
    assert None not in (
        json.loads(done.out)["rows"][0][key] for key in ("peak_cells", "pure_cells")
    )


def test_no_output_replaces_an_imported_file(main, tmp_path):
    assert lfpl("trace", main, "-f", "check", 1, "-o", "lib.lfpl").code == 2
    assert lfpl("build", main, "-f", "check", "-o", "lib.lfpl").code == 2
    assert (tmp_path / "lib.lfpl").read_text() == LIB


BUMP = "def bump(l) = match l with nil => nil | cons(d, h, t) => cons(d, h + 1, t)\n"
HARMFUL = {
    "imported": ("def both(l) = bump(l) ** l", "def f(l) = lib.both(l)"),
    "copied": ("def both(l, g) = g(l) ** l", "def f(l) = lib.both(l, lib.bump)"),
    "closure": ("", "def f(l) = let g = fn(m) => lib.bump(m) ** m in g(l)"),
    "captured": ("", "def f(l) = let g = fn() => lib.bump(l) in g() ** g()"),
    "higher": ("", "def h(l, g) = lib.bump(l) ** g(l)\ndef f(l) = h(l, fn(x) => x)"),
}


@pytest.mark.parametrize("kind", HARMFUL)
def test_a_counterexample_is_a_call_that_a_user_can_make(tmp_path, monkeypatch, kind):
    monkeypatch.chdir(tmp_path)
    imported, own = HARMFUL[kind]
    (tmp_path / "lib.lfpl").write_text(BUMP + imported)
    (tmp_path / "a.lfpl").write_text(f"import lib\n{own}\ndef other(l) = lib.bump(l) ** l")
    done = lfpl("check", "a.lfpl")
    assert "counterexample: f([1])" in done.err
    assert "counterexample: other([1])" in done.err
