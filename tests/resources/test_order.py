"""No optimisation moves, merges or drops an effect, or takes two shared references for apart."""

import pytest

import lfpl
from lfpl.checked import ENGINES
from tests.resources.kinds import checked

SOURCE = """
def tick(r) = { !r := !r + 1; !r }
def down(r, n) = if n == 0 then [] else let rest = down(r, n - 1) in tick(r) :: rest
def up(r, n) = if n == 0 then [] else tick(r) :: up(r, n - 1)
def both(r, n) = if n == 0 then leaf(tick(r)) else node(tick(r), both(r, n - 1), both(r, n - 1))
def add(a, b, n) = { for _ in 0..n { !a := (!a +% !b +% 1) &&& 0xffff } !b }
def scale(a, b, mut out) = { for i in 0..len(out) { out[i] := !b; !a := i + 0 } }
def last(a, b) = { let out = array.make(600, 0); scale(a, b, mut out); out[599] ** out[300] }
def fresh(n) = { let s = 0;
  for _ in 0..n { let r = linear ref(1); !r := !r + 1; s := s + free(r) } s }
def under_cons() = down(ref(0), 3) ** up(ref(0), 3)
def in_a_tree() = match both(ref(0), 1) with node(a, leaf(b), leaf(c)) => [a, b, c] | _ => []
def repeated() = let r = ref(0) in { let _ = tick(r); tick(r) * 10 + tick(r) }
def one_or_two() = let r = ref(1) in add(r, r, 5) ** add(ref(1), ref(1), 600) ** add(r, r, 600)
def beside_an_array() = let r = ref(7) in last(r, r) ** last(ref(0), ref(7))
def from_a_constant() = fresh(3)
def while_it_changes() = { let r = ref(0); let s = r; let n = 0; while !s < 5 { n := tick(r) } n }
"""
EXPECTED = {
    "under_cons": ([3, 2, 1], [1, 2, 3]),
    "in_a_tree": [1, 2, 3],
    "repeated": 23,
    "one_or_two": (63, (1, 0xFFFF)),
    "beside_an_array": ((598, 299), (7, 7)),
    "from_a_constant": 6,
    "while_it_changes": 5,
}


@pytest.mark.parametrize("engine", ENGINES)
def test_effects_come_in_the_order_of_evaluation(engine):
    program = lfpl.Program(checked(SOURCE))
    assert {name: program.call(name, engine=engine) for name in EXPECTED} == EXPECTED
