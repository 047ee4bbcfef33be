"""The sizes that docs/limits.md promises, and what happens past them, on the real command."""

import resource

import pytest

from tests.cli.command import process

TOTAL = "def total(l, a) = match l with nil => a | cons(_, h, t) => total(t, a + h)\n"
LETS = "".join(f"let x{n + 1} = x{n} + 1 in\n" for n in range(5000))
TESTS = "".join(f"if x == {n} then {2 * n} else\n" for n in range(2000))
FUNCTIONS = "".join(f"def f{n + 1}(x) = f{n}(x) + 1\n" for n in range(2500))
SQUARES = "".join(f"def f{n + 1}(x) = f{n}(f{n}(x))\n" for n in range(12))

# A program whose `main` is given 1999, and its result.
LONG = {
    "lets": (f"def main(x0) = {LETS} x5000", 6999),
    "sum": ("def main(x) = " + " + ".join(["x"] * 5000), 5000 * 1999),
    "else-ifs": (f"def main(x) = {TESTS} 0", 3998),
    "functions": (f"def f0(x) = x\n{FUNCTIONS}def main(x) = f2500(x)", 4499),
}
COMPILED = ["vm", "native"]


def within_2_gib():
    resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))


def run(*words):
    return process("run", *words, preexec_fn=within_2_gib)


@pytest.mark.parametrize("engine", [*COMPILED, "safe", "heap"])
@pytest.mark.parametrize("name", LONG)
@pytest.mark.long
def test_a_long_program(write, name, engine):
    source, result = LONG[name]
    assert run(write(source), 1999, "--engine", engine) == (0, f"{result}\n", "")


@pytest.mark.long
def test_a_literal_of_100_000_elements(write):
    source = f"{TOTAL}def main() = total({list(range(100_000))}, 0)"
    assert run(write(source)) == (0, "4999950000\n", "")


@pytest.mark.long
def test_an_argument_of_ten_million_integers(write):
    write("".join(f"{n}\n" for n in range(1000)) * 10_000, "data")
    assert run(write(TOTAL), "-f", "total", "@data", 0) == (0, "4995000000\n", "")


@pytest.mark.long
def test_a_tree_a_million_deep_goes_in_and_comes_out(write):
    tree = "node(1, " * 10**6 + "leaf(0)" + ", leaf(2))" * 10**6 + "\n"
    code, out, err = run(write("def main(x) = x"), "@" + write(tree, "data"))
    assert (code, out == tree, err) == (0, True, "")


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(
    ("source", "code"),
    [
        ("def main() = " + "(" * 10**6, "limit/nesting"),
        (f"def f0(x) = (x, x)\n{SQUARES}def main() = f12(1)", "limit/type-size"),
        ("def main() = " + "9" * 9000, "syntax/"),
    ],
    ids=["brackets", "squares", "digits"],
)
def test_a_program_past_a_limit_is_rejected(write, command, source, code):
    outcome = process(command, write(source), preexec_fn=within_2_gib)
    assert outcome.code == 1
    assert outcome.err.startswith(f"error[{code}")


@pytest.mark.parametrize("engine", [*COMPILED, "safe", "heap"])
def test_a_dag_too_large_to_print(write, engine):
    source = """type D = ground | storey(<>, D & D)
def main(n) = if n == 0 then ground else let d = main(n - 1) in storey((d, d))"""
    code, out, err = run(write(source), 60, "--engine", engine)
    assert (code, out) == (3, "")
    assert err.startswith("error[limit/printed-value]")


@pytest.mark.parametrize("engine", COMPILED)
@pytest.mark.parametrize(
    "source",
    [
        "def f(n) = 1 + 2 * f(n + 1)\ndef main() = f(0)",
        "def f(l) = f(cons(new(), 1, l))\ndef main() = f(nil) + 1",
    ],
    ids=["stack", "heap"],
)
@pytest.mark.long
def test_running_out_of_memory_is_a_failed_run(write, source, engine):
    code, out, err = run(write(source), "--engine", engine)
    assert (code, out) == (3, "")
    assert err.startswith(("error[run/out-of-memory]", "error[run/stack-limit]"))
