import operator
import os
import signal
import threading
from array import array
from concurrent.futures import ThreadPoolExecutor
from itertools import permutations, product

import pytest

import lfpl
from lfpl import DIAMOND, Data
from lfpl.values.run import Budget
from lfpl.vm.disassemble import disassemble
from lfpl.vm.machine import Machine
from tests.compiling import LISTS, result, run, unit_of

LOW, HIGH = -(2**63), 2**63 - 1
NUMBERS = [LOW, LOW + 1, -(2**31) - 1, -8, -7, -1, 0, 1, 2, 7, 8, 2**31 - 1, 2**31, 2**62, HIGH]


def quotient(a, b):
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


MEANINGS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": quotient,
    "%": lambda a, b: a - b * quotient(a, b),
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def outcome(machine, *args):
    try:
        return machine.run(args, Budget()).value
    except lfpl.RunError as error:
        return error.diagnostic.code


@pytest.mark.parametrize("symbol", MEANINGS)
def test_operators_on_variables_and_constants(symbol):
    def meaning(a, b):
        if symbol in "/%" and b == 0:
            return "run/division-by-zero"
        value = int(MEANINGS[symbol](a, b))
        return value if LOW <= value <= HIGH else "run/overflow"

    forms = ["{}"] if symbol in "+-*/%" else ["{}", "if {} then 1 else 0"]
    for form, constant in product(forms, NUMBERS):
        both, right, left, neither = (
            Machine(unit_of(f"def f(a, b) = {form.format(f'{x} {symbol} {y}')}"))
            for x, y in (("a", "b"), ("a", constant), (constant, "b"), (constant, -1))
        )
        assert outcome(neither, 0, 0) == meaning(constant, -1)
        for n in NUMBERS:
            assert outcome(both, n, constant) == outcome(right, n, 0) == meaning(n, constant)
            assert outcome(left, 0, n) == meaning(constant, n)


def test_arguments_are_assigned_all_at_once():
    for order in [*permutations("abcd"), "aabb", "bcaa", "dddc"]:
        source = f"""def f(n, a, b, c, d) =
          if n == 0 then a ** b ** c ** d else f(n - 1, {", ".join(order)})"""
        values = [1, 2, 3, 4]
        for _ in range(3):
            values = [values["abcd".index(name)] for name in order]
        a, b, c, d = values
        assert result(source, 3, 1, 2, 3, 4) == (a, (b, (c, d)))


def test_a_list_walk_makes_no_move_and_no_extra_jump():
    assert disassemble(unit_of("", "total")).splitlines()[1:] == [
        "     0  JZ        r0, @5",
        "     1  LOAD      r2, r0, 0",
        "     2  ADD       r1, r1, r2",
        "     3  LOAD      r0, r0, 8",
        "     4  JNZ       r0, @1",
        "     5  RET       r1",
    ]


def test_thousands_of_registers_live_across_branches():
    lets = " ".join(f"let x{i} = if a > {i} then a else {i} in" for i in range(1500))
    source = f"def f(a) = {lets} {' + '.join(f'x{i}' for i in range(1500))}"
    assert run(source, 700).value == sum(max(700, i) for i in range(1500))


def test_thousands_of_fields():
    source = f"""type W = w(<>, {", ".join(["N"] * 3000)})
    def f(v) = match v with w(d, {", ".join(f"x{i}" for i in range(3000))}) =>
      w(d, {", ".join(f"x{i}" for i in reversed(range(3000)))})"""
    assert run(source, Data("w", *range(3000))).value == Data("w", *reversed(range(3000)))


def test_figures():
    source = "def f(l) = dispose(new()) + dispose(new()) + total(append(l, upto(2)), 0)"
    done = run(source, [1, 2, 3])
    assert (done.value, done.cells_allocated, done.peak_cells) == (9, 4, 5)


def test_disposing_of_an_argument_makes_room():
    source = "def f(d) = let _ = dispose(d) in upto(1)"
    assert run(source, DIAMOND, heap=0).value == [1]
    with pytest.raises(lfpl.RunError, match="heap limit"):
        run("def f() = upto(1)", heap=0)


def test_deep_recursion_and_its_limit():
    source = "def f(n) = if n == 0 then 0 else 1 + f(n - 1)"
    done = run(source, 1_000_000)
    assert done.value == 1_000_000
    assert run(source, 1_000_000, stack=done.stack_bytes).value == 1_000_000
    with pytest.raises(lfpl.RunError, match="stack limit"):
        run(source, 1_000_000, stack=done.stack_bytes - 1000)


def test_a_fault_names_its_place_and_calls_through_inlining():
    source = (
        "def g(x) = 10 / x\ndef h(n) = if n < 0 then 0 else g(n) + h(n - 1)\ndef f(n) = 1 + h(n)"
    )
    with pytest.raises(lfpl.RunError) as caught:
        run(source, 2)
    fault = caught.value.diagnostic
    assert fault.span.text == "10 / x"
    assert [note.span.text for note in fault.notes] == ["g(n)", "h(n - 1)", "h(n - 1)", "h(n)"]


@pytest.mark.parametrize("body", ["f(n)", "if n == 0 then 0 else f(n - 1) * f(n - 1)"])
def test_a_signal_stops_an_endless_run(body):
    def interrupt(*_):
        raise KeyboardInterrupt

    machine = Machine(unit_of(f"f : N -> N\ndef f(n) = {body}"))
    previous = signal.signal(signal.SIGUSR1, interrupt)
    # The timer's thread can run only because the VM has let go of the GIL.
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGUSR1)).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            machine.run([200], Budget())
    finally:
        signal.signal(signal.SIGUSR1, previous)


def test_threads_share_a_machine():
    machine = Machine(unit_of("def f(n) = total(onto(upto(n), nil), 0)"))
    sizes = range(50_000, 50_040)
    with ThreadPoolExecutor(8) as pool:
        totals = list(pool.map(lambda n: machine.run([n], Budget()).value, sizes))
    assert totals == [n * (n + 1) // 2 for n in sizes]


@pytest.mark.parametrize(
    "numbers",
    [
        (1, 2, 3),
        range(1, 4),
        b"\1\2\3",
        array("q", [1, 2, 3]),
        array("h", [1, 2, 3]),
        memoryview(array("q", [1, 0, 2, 0, 3]))[::2],
    ],
)
def test_any_sequence_of_integers_is_a_list(numbers):
    assert run("", numbers, [], name="onto").value == [3, 2, 1]


@pytest.mark.parametrize("wrong", ["12", [1.5], [2**63], {1}, None, [[1]], array("d", [1.0])])
def test_a_wrong_argument_is_explained(wrong):
    with pytest.raises(lfpl.ArgumentError):
        lfpl.compile(LISTS).call("total", wrong, 0)


def test_a_cyclic_argument_is_refused():
    children = []
    children.append(rose := Data("rose", children))
    with pytest.raises(lfpl.ArgumentError):
        run("type R = rose(<>, L(R))\nf : R -> N\ndef f(r) = 0", rose)


def test_a_deep_tree_goes_in_and_out():
    tree = Data("leaf", 0)
    for label in range(200_000):
        tree = Data("node", label, tree, Data("leaf", 1))
    assert run("f : T(N) -> T(N)\ndef f(t) = t", tree).value == tree


def test_a_dag_comes_out_shared():
    source = """type D = stop | both(<>, D & D)
    def f(n, t) = if n == 0 then t else f(n - 1, both(new(), (t, t)))"""
    left, right = run(source, 100, Data("stop")).value.fields[0]
    assert left is right
