"""Each rule of the prover, made unsound in one way at a time: see ../mutation.py.

Each comes with a function that is wrong, and with the arguments that show it.
"""

from lfpl.contracts import attempt, invariants, numbers, termination
from lfpl.contracts.atoms import Atoms
from lfpl.contracts.calls import Unfolder
from lfpl.contracts.conditions import Occasion
from lfpl.contracts.program import CallGraph, Cycle
from lfpl.contracts.steps import Stepper
from lfpl.contracts.terms import TRUE
from lfpl.contracts.values import SymbolicValues
from lfpl.record import replace
from lfpl.values.arrays import ArrayList
from tests.differential.contracts.programs import HELPERS, PARAMS, TYPES, Program


def program(clauses, body, more="", a=(1, 2), i=0, n=0, u=0):
    text = f"{more}\nf : {TYPES} {clauses}\ndef f({PARAMS}) = {{ {body} ** l }}\n"
    helpers = "".join(f"{code}\n" for name, code in HELPERS.items() if name in body)
    return Program(helpers + text, 0, ([ArrayList(a), ArrayList([0]), [], i, n, u],))


def nothing(*_, **__):
    return None


def skipping(check, clauses, body, **arguments):
    return (Stepper, check, nothing), program(clauses, body, **arguments)


def as_floor(_, atoms, value, divisor):
    return atoms.floor(value, divisor)


def keeping_guesses(real, hypothesis, example):
    hypothesis.relation.required[1:] = []
    return real(hypothesis, example) or True


def all_steady(real, graph, function, without):
    cycle = real(graph, function, without)
    return cycle and replace(cycle, steady=range(len(function.params)))


def all_loops(real, graph, function, without):
    cycle = real(graph, function, without)
    return cycle and Cycle(True, cycle.steady)


def first_values(real, occasion, reading):
    return real(occasion, replace(reading, is_last=False))


def ensuring_first(real, unfolder, occasion, condition, ending):
    unfolder.know(occasion.claim(condition))
    real(unfolder, occasion, condition, ending)


def as_pure(real, graph, *args):
    real(graph, *args)
    graph.pure = set(graph.groups)


def unbounded(real, value, least):
    return TRUE if least == termination.LOWEST else real(value, least)


def never_broken(real, self, goals, far=False):
    real(self, [each for each in goals if each.stake.name != "SPEED"], far)


LONG = "def long(k) = if k <= 0 then 0 else 1 + long(k - 1)"
NOISE = """import std.io
import std.result (Result)
noise : N -> N impure total
def noise(_) = match io.open("f", io.reading) with
  | ok(file) => { let _ = io.close(file); 1 }
  | error(_) => match io.open("f", io.writing) with ok(file) => { let _ = io.close(file); 0 } | _ =>
  0
"""
WEAKENED = {
    "no index is checked": skipping("check_index", "total", "a[i]", i=2),
    "no view is checked": skipping("check_view", "total", "len(a[i..])", i=3),
    "no divisor is checked": skipping("check_divisor", "total", "i / n"),
    "no shift is checked": skipping("check_count", "total", "1 <<< n", n=64),
    "a view may change its length": skipping("check_lengths", "total", "cut(mut a[0..], 1); 0"),
    "places may overlap": (
        (Stepper, "check_apart", nothing),
        program(
            "requires 0 <= i && i < len(a) total",
            "both(mut a[0], mut a[i]); 0",
            "def both(mut p, mut q) = { p := q + 0 }",
        ),
    ),
    "an abort is never reached": skipping("fail", "total", '(if n then 1 else abort("no"))'),
    "division rounds down": (
        (Atoms, "quotient", as_floor),
        program("requires len(a) == 2 total", "a[i % 2]", i=-1),
    ),
    "nothing wraps": (
        (numbers, "wrapped", lambda _, atoms, value, scalar: value),
        program("ensures fst(result) > u", "(u +% 1) as N", u=255),
    ),
    "nothing overflows": (
        (attempt.Attempt, "prove", never_broken),
        program("requires i >= 0 ensures fst(result) > 0", "i + 1", i=2**63 - 1),
    ),
    "a store changes nothing": (
        (SymbolicValues, "stored", lambda _, values, array, index, element: array),
        program(
            "requires len(a) == 2 total",
            "a[0] := 0; let x = a[1]; a[1] := 5; 1 / (a[1] - x + 1)",
            a=(0, 6),
        ),
    ),
    "a store widens no extent": (
        (SymbolicValues, "widened", lambda _, values, extent, element: extent),
        program("total", "let t = [|0, 1|]; t[1] := n; t[t[u as N % 2]]", n=2, u=1),
    ),
    "a guess need only hold at first": (
        (invariants.Hypothesis, "weaken", keeping_guesses),
        program(
            "ensures fst(result) == 0", "let x = 0; for k in 0..n { x := x + 1 } x + 0 * n", n=2
        ),
    ),
    "a loop changes nothing": (
        (CallGraph, "cycle", all_steady),
        program("ensures fst(result) == 0", "let x = 0; while x < n { x := x + 1 } x", n=2),
    ),
    "every recursion is a loop": (
        (CallGraph, "cycle", all_loops),
        program("ensures fst(result) == 0", "long(n)", LONG, n=2),
    ),
    "a mut parameter means its first value": (
        (Occasion, "_subject", first_values),
        program("ensures len(a) == len(old(a))", "cut(mut a, 1); 0"),
    ),
    "a call need not meet a requires": (
        (Unfolder, "demand_required", nothing),
        program("requires n >= 0", "first(l)"),
    ),
    "no fn has a duty": (
        (CallGraph, "leaves_duties", lambda *_: False),
        program("requires n >= 0", "list.fold([l], 0, fn(_, m) => first(m))"),
    ),
    "a function may assume its own ensures": (
        (Unfolder, "demand_ensured", ensuring_first),
        program("ensures fst(result) > 0", "n"),
    ),
    "no callee can fail": (
        (CallGraph, "is_trusted", lambda *_: True),
        program(
            "total", "get(a, i)", "get : Array(N), N -> N ensures 1\ndef get(c, k) = c[k]", i=2
        ),
    ),
    "every function is pure": (
        (CallGraph, "__init__", as_pure),
        program("impure ensures fst(result) == 0", "(noise(0) - noise(0))", NOISE),
    ),
    "a measure needs no lower bound": (
        (termination, "at_least", unbounded),
        program("total", "while n != 0 { n := n - 1 } 0", n=-1),
    ),
    "every loop is counted": (
        (attempt, "is_counted", lambda *_: True),
        program("total", "while i < n { i := i + 0 } 0", n=1),
    ),
    "a decreases is believed": (
        (attempt, "measure_goals", lambda *_: []),
        program(
            "decreases n total", "(if n then let p ** _ = f(mut a, b, l, i, n, u) in p else 0)", n=1
        ),
    ),
}
