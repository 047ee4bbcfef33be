"""Elements, blocks and constants on the VM, held to the `safe` engine."""

import os
import signal
import threading

import pytest

import lfpl
from lfpl.checked import check
from lfpl.diagnostics.source import Source
from lfpl.ir.compile import FOR_THE_VM, compile_code
from lfpl.vm.disassemble import disassemble

IMPORTS = "import std.array\nimport std.math\n"


def listing(source):
    checked = check(Source("test.lfpl", IMPORTS + source))
    code = checked.code(checked.function("f"), (), compiled=True)
    return disassemble(compile_code(code, FOR_THE_VM))


def outcome(program, engine, *args, **limits):
    try:
        return repr(program.run("f", *args, engine=engine, **limits).value)
    except lfpl.RunError as error:
        return error.diagnostic.message, error.diagnostic.span.text


def agree(source, *calls):
    program = lfpl.compile(IMPORTS + source)
    outcomes = [outcome(program, "vm", *args) for args in calls]
    assert outcomes == [outcome(program, "safe", *args) for args in calls]
    return outcomes


@pytest.mark.parametrize("type", ["U8", "I8", "U16", "I16", "U32", "I32", "N", "F32", "F64"])
def test_an_element_and_its_check_are_one_instruction(type):
    source = f"f : mut Array({type}), N, N -> ()\ndef f(mut a, i, j) = a[i] := a[j]"
    code = listing(source)
    assert ("INDEX" in code, "ASSIGN" in code, "CHECK" in code) == (True, True, False)
    values = [100, 0 if type[0] == "U" else -100, 7]
    places = (0, 1), (2, 0), (3, 0), (0, -1), (0, 2**62)
    outcomes = agree(source, *((values, i, j) for i, j in places))
    assert "the index is -1, and the length is 3" in outcomes[3][0]


def test_lanes_of_one_element_keep_apart():
    agree(
        """type R = r(a: I8, b: F32, c: F64, d: U16, e: N)
        def f(i) = {
          let all = array.make(3, r(-1, 0.5, 0.25, 65535, -9));
          all[i].a := -7; all[1].b := 1.5; all[i].c := all[2].c + 1.0; all[i].d := 3; all[0].e := i;
          all
        }""",
        *([i] for i in range(-1, 4)),
    )


def test_faults_show_their_numbers():
    source = """def f(i, j, n) = {
      let a = array.make(n, 0 as U8);
      a[i..j] := "a\\n\\xff";
      abort(a)
    }"""
    messages = [each[0] for each in agree(source, (0, 0, -5), (2, 1, 3), (0, 2, 3), (0, 3, 3))]
    assert [message.partition(": ")[2] for message in messages] == [
        "the length is -5",
        "the view is 2..1, and the length is 3",
        "the view has 2, and the value has 3",
        "a\\n\\xff",
    ]


def test_several_constants_that_nest():
    source = """def f(i) = [|"ab", "", "cde"|][i][0] ** [|[|1.5|], [|2.5, 3.5|]|][i % 2][0]"""
    agree(source, [0], [1], [2])


def test_blocks_serve_again_and_count_against_the_limit():
    program = lfpl.compile(f"""{IMPORTS}def f(n) = {{
      let sum = 0;
      for i in 1..n {{ sum := sum + array.make(1 + i * 7919 % 5000, i)[0] }}
      sum
    }}""")
    done = program.run("f", 5001, heap=5000)
    assert (done.value, done.peak_cells) == (5000 * 5001 // 2, 5000)
    assert done.heap_bytes <= 8 * 5000 + 16
    assert "heap limit" in outcome(program, "vm", 5001, heap=4999)[0]


def test_an_enormous_array_is_a_fault():
    program = lfpl.compile(f"{IMPORTS}def f(n) = array.make(n, 0)[n - 1]")
    assert program.call("f", 3_000_000) == 0
    assert "heap limit" in outcome(program, "vm", 2**40)[0]
    assert "no more memory" in outcome(program, "vm", 2**40, heap=2**41)[0]


def test_a_loop_loads_no_constant():
    code = listing("def f(n) = { let x = 1.5; for _ in 0..n { x := x * 0.5 + 2.0 } x }")
    assert [line.split()[1] for line in code.splitlines()[-4:]] == ["FMUL", "FADD", "NEXT", "RET"]


NUMBERS = [i * i % 101 - 20 for i in range(600)]
STRIP_LOOPS = [
    ("N", "a[i] := a[i] * k + b[i]"),
    ("N", "a[i] := i - k"),
    ("N", "a[i] := a[i + k] + 1"),
    ("N", "a[i + k] := a[i] + 1"),
    ("N", "a[i] := math.max(a[i], b[i]) ^^^ k"),
    ("N", "s := s + a[i] * k"),
    ("N", "s := math.min(b[i] + k, s)"),
    ("N", "s := s + a[i]; a[i] := k"),
    ("N", "a[i] := a[i] + a[k]"),
    ("N", "a[i] := s; s := s + 3"),
    ("I8", "a[i] := b[k] -% a[i]"),
    ("I8", "a[i] := -7"),
    ("I8", "a[i] := a[i] + k as% I8"),
    ("I16", "a[i + k] := b[i] *% a[i]"),
    ("I32", "a[i] := (a[i] <<< 9) >>> 2"),
    ("F32", "a[i] := a[i] * 0.1 + b[i]"),
    ("F64", "a[i] := math.sqrt(b[i]) / a[i + k]"),
    ("F64", "s := s + a[i] * b[i] / 3.0"),
    ("F64", "s := a[i] / 3.0 - s"),
]


def looping(type, body):
    return f"""f : mut Array({type}), Array({type}), N, N -> {type}
    def f(mut a, b, n, k) = {{ let s = 0; for i in 0..n {{ {body} }} s }}"""


@pytest.mark.parametrize(("type", "body"), STRIP_LOOPS)
def test_strips_give_what_single_rounds_do(type, body):
    assert "STRIPS" in listing(looping(type, body))
    counts = (47, 1), (49, 0), (258, 2), (300, 280), (599, 1), (601, 0), (400, 60), (300, 2**57)
    agree(looping(type, body), *((NUMBERS, NUMBERS[::-1], n, k) for n, k in counts))


@pytest.mark.parametrize(
    "body",
    [
        "array.map(a, fn(x) => x * k)",
        "array.map(a, fn(x) => (x + k) as I8)",
        "array.map(a, fn(x) => (x + k) as F64 / 3.0)",
        "array.fold(a, k, fn(s, x) => s + x)",
    ],
)
def test_the_library_runs_in_strips(body):
    source = f"def f(a, k) = {body.replace('(a,', '((a : Array(N)),')}"
    assert "STRIPS" in listing(source)
    agree(source, *((NUMBERS, k) for k in (3, 60, 2**63 - 9000)))


@pytest.mark.parametrize(
    "body",
    [
        "a[i + 1] := a[i] + k",
        "s := s + a[i]; a[i] := s",
        "s := s * 3 % 7 + a[i]",
        "a[b[i] &&& 63] := i",
        "a[i] := s; s := b[i]",
    ],
)
def test_rounds_that_depend_on_each_other_run_singly(body):
    assert "STRIPS" not in listing(looping("N", body))
    agree(looping("N", body), (NUMBERS, NUMBERS[::-1], 500, 1))


@pytest.mark.parametrize(
    "body",
    [
        "for i in 0..n { s := s ^^^ i }",
        "let a = array.make(9_000_000, 0 as U8); for _ in 0..n { a[1..] := a[..len(a) - 1] }",
    ],
)
def test_a_signal_stops_work_that_makes_few_jumps(body):
    def interrupt(*_):
        raise KeyboardInterrupt

    program = lfpl.compile(f"{IMPORTS}def f(n) = {{ let s = 0; {body} s }}")
    program.call("f", 0)
    previous = signal.signal(signal.SIGUSR1, interrupt)
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGUSR1)).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            program.call("f", 2**62)
    finally:
        signal.signal(signal.SIGUSR1, previous)
