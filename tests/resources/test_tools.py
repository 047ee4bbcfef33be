"""Only a run touches a real file, and every tool knows of resources."""

import os
from pathlib import Path

import pytest

import lfpl
from lfpl.checked import ENGINES
from tests.cli import command
from tests.native.building import SANITIZED, succeed
from tests.native.test_library import build

SCRIBBLER = """import std.io
import std.result (Result)
-- >>> scribble([1])
-- [1]
def scribble(l) = {
  io.print("SCRIBBLED");
  match io.open("evidence", io.writing) with
  | ok(file) => { let _ = io.write(file, "text"); let _ = io.close(file); (l : L(N)) }
  | error(_) => []
}
def main() = scribble([1])
"""
SPOILED = """flip : L(N)^1 -> L(N)
def flip(l) = match l with nil => nil | cons(d, h, t) => cons(d, h + 1, t)
def spoil(l) = let m = flip(scribble(l)) in m ** l
"""
RESOURCES = """import std.io (File)
import std.refs (free, write)
linear type Key = key(N)
def say(file, n) = io.write(file, if n > 0 then "yes" else "no")
def bump(r, n) = { !r := !r + n }
def fresh(n) = ref(n + 1)
def renew(k) = let key(n) = k in k
relabel : linear Ref(N)^1 -> linear Ref(U8)
def relabel(r) = write(r, 7)
def main(n) = { let r = fresh(n); bump(r, 2); !r ** free(relabel(linear ref(n))) }
"""


@pytest.mark.parametrize(
    "words",
    [
        "check",
        "test --examples 3",
        "bench -f scribble --sizes 1,2",
        "trace -o trace.html",
        "bound",
        "run --no-io",
        "run --no-io --engine heap",
    ],
)
def test_a_tool_touches_no_file(write, words):
    name, *options = words.split()
    code, out, err = command.lfpl(name, write(SCRIBBLER), *options)
    assert code == 0, err
    assert "SCRIBBLED" not in out and not Path("evidence").exists()


def test_the_search_for_a_counterexample_touches_no_file(write):
    code, out, err = command.lfpl("check", write(SCRIBBLER + SPOILED))
    assert code == 1 and "counterexample: spoil(" in err
    assert "SCRIBBLED" not in out and not Path("evidence").exists()


@pytest.mark.parametrize("engine", ENGINES)
def test_a_call_touches_files_unless_it_is_told_not_to(write, capfd, engine):
    program = lfpl.load(write(SCRIBBLER))
    assert program.call("main", engine=engine, io=False) == [1]
    assert (os.listdir(), capfd.readouterr().out) == (["a.lfpl"], "")
    assert program.call("main", engine=engine) == [1]
    assert (Path("evidence").read_text(), capfd.readouterr().out) == ("text", "SCRIBBLED")


def test_generated_inputs_pass_over_what_no_run_can_be_given(write):
    code, out, err = command.lfpl("test", write(RESOURCES), "--examples", 3)
    assert (code, err) == (0, ""), out
    verdicts = {
        name.rstrip(":"): verdict for verdict, name, *_ in map(str.split, out.splitlines()[1:-1])
    }
    assert verdicts == dict.fromkeys(["renew", "relabel", "main"], "passed")


@pytest.mark.parametrize("words", ["bench -f say", "run -f fresh 1", "build -f bump -o out"])
def test_state_neither_enters_nor_leaves_a_run(write, words):
    name, *options = words.split()
    code, _, err = command.lfpl(name, write(RESOURCES), *options)
    assert code == 2 and ("File" in err or "Ref(" in err)


def test_a_unique_reference_is_an_argument_and_a_result(write):
    assert command.lfpl("run", write(RESOURCES), "-f", "relabel", "ref(1)") == (0, "ref(7)\n", "")


@pytest.mark.parametrize("stage", ["cells", "ir", "bytecode", "c"])
def test_each_stage_is_dumped(write, stage):
    code, out, err = command.lfpl("dump", stage, write(RESOURCES))
    assert (code, err) == (0, "") and "relabel" in out


def test_the_papers_rules_have_no_resources(write):
    for source in "linear type Key = key(N) def f() = key(1)", "def f() = let r = ref(1) in 0":
        code, _, err = command.lfpl("check", write(source), "--rules", "paper")
        assert code == 1 and "paper" in err


def test_the_repl_prints_and_takes_qualifiers():
    typed = 'import std.io\nio.print("hi\\n")\naffine type T = t(N)\nlet x = t(1) in x ** x\n'
    _, out, err = command.process("repl", input=typed)
    assert out == "hi\n()\naffine type T = t(N)\n" and "resource/used-twice" in err


CALLER = r"""
#include <assert.h>
#include <string.h>
#include "a.h"

static char written[2][16];
static int closed;

static int64_t open_one(void *user, const char *name, int64_t length, int mode) {
    return user == written && length == 8 && !memcmp(name, "evidence", 8) && mode == 1 ? 7 : -2;
}
static int64_t write_one(void *user, int64_t file, const uint8_t *bytes, int64_t length) {
    (void)user, (void)length;
    strncat(written[file == 7], (const char *)bytes, 1);
    return 1;
}
static int64_t close_one(void *user, int64_t file) { return (void)user, closed += file == 7, 0; }

int main(void) {
    static int64_t memory[1000];
    a_context *context = a_init(memory, sizeof memory, 1024);
    a_L_N result;
    assert(a_main(context, &result) == A_OUTPUT);
    a_files files = {.user = written, .open = open_one, .write = write_one, .close = close_one};
    a_use_files(context, &files);
    assert(!a_main(context, &result) && a_L_N_cons_head(result) == 1 && closed == 1);
    assert(!strcmp(written[0], "SCRIBBLED") && !strcmp(written[1], "text"));
    return 0;
}
"""


def test_a_library_has_its_callers_files(write):
    build(write(SCRIBBLER), "-o", "a")
    succeed("gcc", "-std=c11", *SANITIZED.split(), write(CALLER, "main.c"), "a.c")
    assert succeed("./a.out") == "" and not Path("evidence").exists()
