"""Source loops are the IR's loops, and do no more in each round than they must."""

import pytest

from lfpl import Data, RunError
from lfpl.ir import nodes as ir
from lfpl.ir.compile import ALL, FOR_THE_VM
from lfpl.ir.effects import can_fail
from lfpl.ir.graph import size
from lfpl.values.run import Budget
from lfpl.vm.machine import Machine
from tests.ir.planned import agreed, instructions, loops, unit_of

SEARCH = """def f(n, wanted) = {
  for i in 0..n {
    for j in 0..n {
      if j > i then break;
      if j == 1 then continue;
      if i * j == wanted then return i ** j
    }
  }
  -1 ** 1 / n
}"""


def kinds(instrs, kind):
    return [instr for instr in instrs if isinstance(instr, kind)]


def test_loops_that_return_are_one_routine():
    assert len(unit_of(SEARCH, {"hosts"}).routines) == 1
    assert agreed(SEARCH, (5, 12), (3, 7), (0, 0)) == ["(4, 3)", "(-1, 0)", "division by zero"]


def test_a_nest_is_not_copied_at_each_level():
    def nest(depth):
        heads = "".join(f"for i{at} in 0..n {{ if s == {at} then break; " for at in range(depth))
        return f"def f(n, s) = {{ {heads} if s > n then return s; s := s + 1 {'}' * depth} s }}"

    small, large = (sum(map(size, unit_of(nest(depth)).routines)) for depth in (10, 20))
    assert large < 2.5 * small


def test_a_loop_may_end_in_a_call_of_its_host():
    source = "def f(n) = { for i in 0..3 { if i == 2 && n > 0 then return f(n - 1) } 7 }"
    assert Machine(unit_of(source)).run([100_000], Budget(stack=512)).value == 7


def test_a_fault_names_no_loop():
    source = """def g(a) = { for i in 0..3 { for j in 0..3 { a[i + j] := 0 } } len(a) }
    def f(a) = { let s = 0; for _ in 0..2 { s := s + g(copy(a)) } s }"""
    with pytest.raises(RunError) as caught:
        Machine(unit_of(source)).run([[1, 2]], Budget())
    assert [note.message for note in caught.value.diagnostic.notes] == ["in this call of `g`"]


def test_a_view_that_comes_back_is_not_moved():
    source = """f : mut Array(N) -> ()
    def f(mut a) = if len(a) > 1 then { a[0] := a[1]; f(mut a[1..]); a[len(a) - 1] := 0 }"""
    assert not instructions(source, ir.MoveBytes | ir.Check)
    assert agreed(source, ([1, 2, 3],)) == ["array('q', [2, 3, 0])"]


def test_an_array_that_may_be_replaced_is_not_taken_to_be_the_same():
    source = """g : mut Array(N), N -> ()
    def g(mut a, n) = if n == 0 then a := array.make(1, 7)
      else if n > 0 then { h(mut a, n - 1); a[0] := n }
    def h(mut a, n) = { g(mut a, n); a[0] := 0 }
    def f(a, n) = { g(mut a, n); a[len(a) - 1] ** len(a) }"""
    assert agreed(source, ([1, 2, 3], -1), ([1, 2, 3], 2)) == ["(3, 3)", "(2, 1)"]


def test_a_row_is_found_once():
    source = """f : mut Array(Array(N)), N, N -> ()
    def f(mut g, i, n) = { for j in 0..n { g[i][j] := j } }"""
    [body] = loops(source, FOR_THE_VM)
    assert [type(instr) for instr in body] == [ir.Check, ir.WriteLane, ir.Arithmetic]
    outcomes = agreed(source, ([], 3, 0), ([], 3, 1), ([[5]], 0, 2))
    assert ["index" in each for each in outcomes] == [False, True, True]


def test_only_the_field_that_is_assigned_is_written():
    source = """type P = p(x: F64, y: F64, z: F64)
    def f(mut a) = { for i in 0..len(a) { a[i].y := a[i].x } }"""
    [body] = loops(source)
    assert [len(kinds(body, kind)) for kind in (ir.ReadLane, ir.WriteLane)] == [1, 1]
    assert "1.0, 1.0, 3.0" in agreed(source, ([Data("p", 1.0, 2.0, 3.0)],))[0]


@pytest.mark.parametrize(
    "between",
    [
        "a[j] := 9",
        "if j >= 0 then a[j] := 9",
        "for k in j..j + 1 { a[k] := 9 }",
        "a[j..j + 1] := [|9|]",
        "deep(mut a[j..], 3)",
    ],
)
def test_an_element_is_read_again_after_what_may_write_it(between):
    source = f"""deep : mut Array(N), N -> ()
    def deep(mut a, n) = if n > 0 then {{ deep(mut a, n - 1); a[0] := 9 }}
    def f(a, i, j) = {{ let x = a[i]; {between}; let y = a[i]; a[i] := x; y ** a[j] }}"""
    assert agreed(source, ([1, 2], 0, 0), ([1, 2], 0, 1)) == ["(9, 1)", "(1, 9)"]


def test_an_element_is_read_again_in_each_round_that_may_write_it():
    source = "def f(a, i) = { let s = a[i]; for k in 0..len(a) { s := s + a[i]; a[k] := 10 } s }"
    assert agreed(source, ([1, 1, 1], 1)) == ["13"]


@pytest.mark.parametrize("index", ["j", "k + j", "j * k + 1", "k * n + j", "k - j"])
@pytest.mark.parametrize(
    "loop", ["for j in 0..n { # }", "let j = n - 1; while j >= 0 { #; j := j - 1 }"]
)
def test_c_gets_a_copy_of_a_counted_loop_with_no_check(index, loop):
    body = loop.replace("#", f"a[{index}] := b[j] *% 3")
    source = f"f : mut Array(N), Array(N), N, N -> ()\ndef f(mut a, b, n, k) = {{ {body} }}"
    failing = [
        len(kinds(each, ir.Check)) + sum(map(can_fail, kinds(each, ir.Arithmetic)))
        for each in loops(source, ALL)
    ]
    assert sorted(map(bool, failing)) == [False, True]
    numbers = -1, 0, 1, 2, 3, 4, 2**62
    agreed(source, *(([0] * 7, [1, 2, 3], n, k) for n in numbers for k in numbers))


@pytest.mark.parametrize(
    ("body", "reads"),
    [
        ("a[j] := a[j - 1] + j", 0),
        ("a[j + k] := a[k + j - 1] + j", 0),
        ("a[j] := a[j - 1] + j; j := j + 1", 1),
        ("a[j] := a[j - 1] + j; a[k] := 0", 1),
        ("let x = a[j - 1]; if j != 2 then a[j] := x + j", 1),
        ("a[j] := j; a[j] := a[j - 1] + j", 1),
        ("a[j + k] := a[k + j - 1] + j; k := 1 - k", 1),
    ],
)
def test_the_element_that_the_last_round_wrote_is_not_read(body, reads):
    source = f"def f(mut a, k) = {{ let j = 1; while j < len(a) - 1 {{ {body}; j := j + 1 }} }}"
    [instrs] = loops(source, FOR_THE_VM)
    assert len(kinds(instrs, ir.ReadLane)) == reads
    agreed(source, *(([5, 1, 4, 2, 8, 7, 3], k) for k in range(3)))
