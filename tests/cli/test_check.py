import json

import pytest

from tests.cli.command import SORT, lfpl

APPEND = "def append(l, m) = match l with nil => m | cons(d, h, t) => cons(d, h, append(t, m))\n"
SIGNATURES = "insert : <>^1, N, L(N)^1 -> L(N)\nsort : L(N)^1 -> L(N)\nmain : -> L(N) allocates\n"


def test_signatures_come_in_source_order():
    assert lfpl("check", SORT) == (0, SIGNATURES, "")


def test_the_rules_can_be_chosen():
    assert lfpl("check", SORT, "--rules", "paper").code == 1


def test_a_bad_file_does_not_stop_the_next(write):
    code, out, err = lfpl("check", write("def f() = x"), SORT)
    assert (code, out) == (1, f"-- {SORT}\n{SIGNATURES}")
    assert err.endswith("says more.\n")


def test_json_of_an_accepted_program(write):
    code, out, err = lfpl("check", "--json", write(APPEND))
    params = [
        {"name": "l", "type": "L(A)", "aspect": 1},
        {"name": "m", "type": "L(A)", "aspect": 2},
    ]
    append = {
        "name": "append",
        "result": "L(A)",
        "tangled": False,
        "allocates": False,
        "impure": False,
        "heapfree": [],
        "ordered": [],
        "contract": [],
    }
    assert (code, err) == (0, "")
    owning = append | {"params": [each | {"aspect": 1} for each in params]}
    function = append | {"params": params, "owning": owning, "checks": 0}
    assert json.loads(out) == {"functions": [function], "diagnostics": []}


def test_json_has_the_errors_of_every_pass_in_source_order(write):
    source = (
        "def a(l) = append(l, l)\n"
        "b : -> <>\n"
        "def b() = new()\n"
        "def c() = 1 + nil\n"
        "def d() = c() + e(0)\n"
        "def e(n) = match n with 0 => 1\n"
    )
    code, out, err = lfpl("check", "--json", write(source + APPEND))
    errors = json.loads(out)["diagnostics"]
    assert (code, err) == (1, "")
    assert [error["code"].split("/")[0] for error in errors] == ["aspect", "heap", "type", "match"]
    assert (errors[2]["file"], errors[2]["line"], errors[2]["column"]) == ("a.lfpl", 4, 15)
    assert set(errors[0]["notes"][0]) == {"message", "file", "line", "column"}
    assert errors[0]["rendered"] in lfpl("check", "a.lfpl").err


@pytest.mark.parametrize("content", ["def f(", b"\x7fELF\0\0"])
def test_json_even_when_nothing_parses(write, content):
    code, out, _ = lfpl("check", "--json", write(content))
    report = json.loads(out)
    assert (code, report["functions"]) == (1, [])
    assert report["diagnostics"][0]["code"].startswith("syntax/")


def test_json_of_several_files_names_each(write):
    report = json.loads(lfpl("check", "--json", write(APPEND), write("def f() = 1", "b")).out)
    assert [(f["file"], f["name"]) for f in report["functions"]] == [
        ("a.lfpl", "append"),
        ("b", "f"),
    ]


def test_why_shows_the_line_that_lowered_an_aspect(write):
    code, out, _ = lfpl("check", "--why", "append", write(APPEND))
    assert code == 0
    assert out.startswith("append : L(A)^1, L(A)^2 -> L(A)\n")
    assert f"1 | {APPEND}" in out
    assert "`l`" in out
    assert "`m`" in out


def test_why_answers_in_a_rejected_file_too(write):
    code, out, err = lfpl("check", "--why", "append", write(APPEND + "def f(l) = append(l, l)"))
    assert (code, out[:9], err[:13]) == (1, "append : ", "error[aspect/")


@pytest.mark.parametrize("stage", ["ir", "bytecode"])
def test_dump_has_every_function_or_one(write, stage):
    path = write(APPEND + "def other(n) = n + 12345")
    everything, one = lfpl("dump", stage, path).out, lfpl("dump", stage, path, "-f", "other").out
    assert "append" in everything
    assert "12345" in everything
    assert "12345" in one
    assert "append" not in one
