"""An executable does what `lfpl run` does."""

import json
import os
import signal
import subprocess
import time

import pytest

from tests.cli.command import SORT, lfpl
from tests.native.building import SANITIZED, STRICT, executable, run, succeed

VALUES = """
type Größe = groß | klein(N) | é'(<>, <>, Größe)
type Many = m0 | m1(<>) | m2(<>) | m3(<>) | m4(<>) | m5(<>) | m6(<>) | m7(<>) | m8(<>)
  | m9(<>, Many)
type Unit = unit
list : L(N) -> L(N)
def list(x) = x
pairs : ((N ** N) ** (N & N & (N ** N))) ** (N & N) & Unit
  -> ((N ** N) ** (N & N & (N ** N))) ** (N & N) & Unit
def pairs(x) = x
data : L(Größe ** T(N) ** Many) -> L(Größe ** T(N) ** Many)
def data(x) = x
"""
RECURSION = """
def even(n) = if n == 0 then 1 else odd(n - 1)
def odd(n) = if n == 0 then 0 else even(n - 1)
def upto(n) = if n == 0 then nil else cons(new(), n, upto(n - 1))
def sum(l) = match l with nil => 0 | cons(_, h, t) => h + sum(t)
def forever(n) = 1 + forever(n)
def spin(n) = spin(n)
def main(which, n) =
  if which == 0 then even(n) + (match upto(n) with nil => 0 | cons(_, h, _) => h)
  else if which == 1 then sum(upto(n))
  else if which == 2 then forever(n)
  else if which == 3 then spin(n)
  else which / n
"""
BUILDS = [("gcc", f"-O0 {STRICT}"), ("gcc", SANITIZED), ("clang", SANITIZED), ("clang", "-O2")]
TEXTS = {
    "list": [
        *["[1, -2, −3,]", "", " ", "7", "1 2,3,\r\n4,", "cons(1, cons(true, [false]))", "nil()"],
        *["([(1,)])", "[-9223372036854775808, 9223372036854775807, 0000000000000000000000001]"],
        *["\ufeff[\u00a01\u2003,\u200b2]", "[9223372036854775808]", "[1, 2", "[1 2]", "[,]", "()"],
        *["1,,2", "[1]]", "[1.5]", "[1;2]", "[[1]]", "cons(1)", "[-]", "[1a]", "[\x1b]", "[1)"],
        *["[1,\n é,\n <>]", "[1] ** [2]", "[1 **]", "[true(1)]"],
    ],
    "pairs": [
        "((1 ** 2) ⊗ (3, 4, 5 ** 6)) ** ((7, 8), unit)",
        "(((1 ** 2) ** (3, (4, (5 ** 6)),)) ** ((7, 8), unit()))",
        "(1 ** 2 ** (3, 4, 5 ** 6)) ** ((7, 8), unit)",
        "((1 ** 2) ** (3, 4, 5 ** 6)) ** (7, 8, unit)",
    ],
    "data": [
        "[groß ** leaf(1) ** m0, é’(◇, e\u0301'(<>, klein (4))) ** leaf(2) ** m8]",
        "[groß ** node(1, leaf(2), leaf(3),) ** m9(m8)]",
        "[gross ** leaf(1) ** m0]",
        "[klein ** leaf(1) ** m0]",
        "[groß ** leaf(<>, 1) ** m0]",
    ],
}


@pytest.mark.parametrize(("name", "text"), [(n, text) for n in TEXTS for text in TEXTS[n]])
def test_values_are_read_and_printed_as_by_run(write, name, text):
    expected = lfpl("run", write(VALUES), "-f", name, text)
    found = run(executable(VALUES, name), text)
    assert found[:2] == expected[:2]
    if expected.code:
        assert found.err.partition("]")[0] == expected.err.partition("]")[0]
        assert found.err.splitlines()[1] == expected.err.splitlines()[1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16-le", "utf-16-be", "cp1252"])
def test_files_and_standard_input_in_every_encoding(write, encoding):
    mark = "\ufeff" * encoding.startswith("utf-16")
    data = f"{mark}[é’(<>,\u00a0groß) **\r\nleaf(1) ** m1]".encode(encoding)
    for found in (
        run(executable(VALUES, "data"), "@" + write(data, "data.txt")),
        run(executable(VALUES, "data"), "-", stdin=data),
    ):
        assert found == (0, "[é'(<>, groß) ** leaf(1) ** m1]\n", "")


def test_a_deep_value_is_read_and_printed():
    text = f"[groß ** leaf(1) ** {'m9(' * 300_000}m0{')' * 300_000}]\n"
    assert run(executable(VALUES, "data"), "-", stdin=text.encode()) == (0, text, "")


@pytest.mark.parametrize(
    "words",
    [
        ["1"],
        ["-", "-"],
        ["@missing", "1"],
        ["@.", "1"],
        ["1", "1", "--heap", "-1"],
        ["1", "1", "--stack=8MB"],
    ],
)
def test_misuse_is_worded_as_by_run(write, words):
    expected = lfpl("run", write(RECURSION), *words)
    assert run(executable(RECURSION), *words) == expected == (2, "", expected.err)


def test_options_come_anywhere():
    program = executable(RECURSION)
    assert succeed(program, "--heap=3", "-12", "--stack", "1k", "--", "-4") == "3\n"
    assert "main : N, N -> N allocates" in succeed(program, "1", "--help")
    assert run(program, "--heap") == (2, "", "error: `--heap` needs a value\n")
    assert run(program, "--hep", "1").err.startswith("error: there is no option `--hep`")


@pytest.mark.parametrize("words", [["4", "0"], ["-9223372036854775808", "-1"]])
def test_a_fault_is_worded_as_by_run(write, words):
    expected = lfpl("run", write(RECURSION), *words)
    assert run(executable(RECURSION), *words) == expected == (3, "", expected.err)


@pytest.mark.parametrize("build", BUILDS, ids=" ".join)
@pytest.mark.long
def test_stack_and_heap(build):
    program = executable(RECURSION, "main", *build)
    assert succeed(program, 0, 1_000_001, "--stack", "4K") == "1000001\n"
    assert succeed(program, 1, 3_000_000) == "4500001500000\n"
    assert succeed(program, 1, 10, "--heap", 10) == "55\n"
    for words, start in [
        ([1, 11, "--heap", 10], "error[run/heap-limit]: the heap limit is reached\n --> a.lfpl:4:"),
        (
            [2, 0, "--stack", "64M"],
            "error[run/stack-limit]: the stack limit is reached\n --> a.lfpl:6:22",
        ),
        ([2, 0, "--stack", "0"], "error[run/stack-limit]"),
    ]:
        found = run(program, *words)
        assert (found.code, found.out, found.err[: len(start)]) == (3, "", start)


@pytest.mark.parametrize("build", [BUILDS[0], BUILDS[-1]], ids=" ".join)
def test_recursion_goes_as_deep_as_on_the_vm(write, build):
    on_vm = json.loads(lfpl("run", write(RECURSION), 1, 100_000, "--json").out)
    found = succeed(
        executable(RECURSION, "main", *build), 1, 100_000, "--stack", on_vm["stack_bytes"]
    )
    assert found == on_vm["result"] + "\n"


def test_little_address_space_is_a_clean_failure():
    program = executable(RECURSION, "main", *BUILDS[-1])
    for words in ("2 0", "0 100000000"):
        found = run("sh", "-c", f'ulimit -v 200000; exec "$0" {words}', program)
        assert (found.code, found.err.partition("]")[0]) == (3, "error[run/out-of-memory")


def test_a_huge_dag_is_not_printed():
    name = "n" * 5000
    source = f"""
    type D = {name} | two(<>, D & D)
    def main(n) = if n == 0 then {name} else let d = main(n - 1) in two(new(), (d, d))
    """
    program = executable(source, "main", *BUILDS[-1])
    assert succeed(program, 1) == f"two(({name}, {name}))\n"
    found = run(program, 60)
    assert (*found[:2], found.err.partition("]")[0]) == (3, "", "error[limit/printed-value")


def test_a_long_program_names_the_place_of_a_fault():
    lets = "".join(f"let n = n + {number} in\n" for number in range(1, 3_000))
    program = executable(f"def main(n) =\n{lets}n")
    assert succeed(program, 0) == "4498500\n"
    assert run(program, 2**63 - 5050).err.splitlines()[1] == " --> a.lfpl:101:9"


def test_ctrl_c():
    command = [executable(RECURSION), "3", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        # Its second thread starts after the handler is in place.
        while len(os.listdir(f"/proc/{process.pid}/task")) < 2:
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == ("interrupted\n", -signal.SIGINT)


def test_output_that_cant_be_written():
    program = executable(VALUES, "list")
    assert succeed("sh", "-c", 'seq 100000 | "$0" - | head -c 3', program) == "[1,"
    found = run("sh", "-c", '"$0" 1 > /dev/full', program)
    assert found == (2, "", "error: can't write to standard output: no space left on device\n")


def test_build_takes_odd_names_and_generic_functions(write, monkeypatch):
    monkeypatch.setenv("CFLAGS", f"-O0 {STRICT}")
    source = """
    type struct = register(<>, N) | Word | NULL(<>, struct)
    def int(run, failed, errno, _Bool, x', x_prime, 数, int_1) = run ** 数 ** int_1 ** x' ** x_prime
    def main(stdin) = int(stdin, 2, 3, 4, 5, 6, 7, 8) ** NULL(new(), register(new(), 1))
    """
    file = write(source, 'é "q" \\ ??- %s\n.lfpl')
    assert lfpl("build", file, "-o", "out put") == (0, "", "")
    assert succeed("./out put", 1) == "(1 ** 7 ** 8 ** 5 ** 6) ** NULL(register(1))\n"


@pytest.mark.parametrize(
    ("variable", "value", "said"),
    [
        ("CC", "no-such-compiler", "install gcc or clang"),
        ("PATH", "", "install gcc or clang"),
        ("CC", "false", "the C compiler failed"),
        ("CFLAGS", "--no-such-flag", "no-such-flag"),
        ("CFLAGS", "'", "can't split `CFLAGS`"),
    ],
)
def test_a_failed_build_leaves_the_output_alone(
    write, tmp_path, monkeypatch, variable, value, said
):
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setenv(variable, value)
    found = lfpl("build", SORT, "-o", write("precious", "out"))
    assert found.code == 2
    assert said in found.err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "precious")]


@pytest.mark.parametrize("words", [["build", "-o", "out"], ["run", "--engine", "native"]])
def test_the_compiler_is_quoted_line_by_line(write, monkeypatch, words):
    monkeypatch.setenv("CC", "sh " + write(r"printf 'one\n  \033two\n'; seq 28; exit 1", "cc"))
    code, _, err = lfpl(*words, SORT)
    first, *quoted = err.splitlines()
    assert (code, first[:28]) == (2, "error: the C compiler failed")
    assert quoted == ["one", r"  \x1btwo", *map(str, range(1, 19)), "... and 10 more lines"]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["-o", "a.lfpl"], "is the program itself"),
        (["-o", "missing/out"], "can't write missing/out: no such file or directory"),
        (["-o", "folder"], "it is a directory"),
        (["-o", "folder/"], "needs the name of a file"),
        (["-o", "out", "-f", "main", "-f", "odd"], "one function"),
        (["-o", "out", "-f", "mian"], "did you mean `main`?"),
        (["-o", 'a"b', "--library"], "choose a plainer name"),
    ],
)
def test_build_refuses(write, words, said):
    os.mkdir("folder")
    found = lfpl("build", write(RECURSION), *words)
    assert found.code == 2
    assert said in found.err
    assert sorted(os.listdir()) == ["a.lfpl", "folder"]
