import pytest

import lfpl
from lfpl import Data
from lfpl.ir import nodes as ir
from lfpl.ir.validate import InvalidIR, validate
from tests.compiling import ir_of, result, run, unit_of

TINY_STACK = 512


def test_a_constructor_stores_only_what_changed():
    assert ir_of("", "onto") == (
        "onto[N](l, acc):\n"
        "    goto b1(l, acc)\n"
        "  b1(l.1, acc.1):\n"
        "    if l.1 == 0 goto b2 else b3\n"
        "  b2:\n"
        "    return acc.1\n"
        "  b3:\n"
        "    t = l.1[1]\n"
        "    %0 = build cons l.1 [1]=acc.1\n"
        "    goto b1(t, %0)"
    )


def test_a_word_is_skipped_by_its_offset_not_its_name():
    source = """
    type Two(A, B) = two(<>, A, B)
    f : Two(N, N) -> Two(N ** N, N)
    def f(x) = match x with two(d, a, b) => two(d, a ** a, b)"""
    assert "[1]=a [2]=b" in ir_of(source)
    assert result(source, Data("two", 1, 2)) == Data("two", (1, 1), 2)


def test_a_word_that_was_overwritten_is_stored_again():
    source = """
    def f(l) = match l with
      | nil => nil
      | cons(d, h, t) => match cons(d, 5, t) with nil => nil | cons(e, _, u) => cons(e, h, u)"""
    assert result(source, [1, 2]) == [1, 2]


def test_a_tested_constant_is_not_stored_again():
    source = "def f(l) = match l with cons(d, 7, t) => cons(d, 7, t) | _ => nil"
    assert "build" not in ir_of(source)


def test_a_map_writes_no_link():
    source = "def f(l) = match l with nil => nil | cons(d, h, t) => cons(d, h + 1, f(t))"
    assert "hole" not in ir_of(source)
    assert result(source, [1, 2, 3]) == [2, 3, 4]


def test_a_filter_still_writes_its_links():
    source = """def f(l) = match l with
      | nil => nil
      | cons(d, h, t) => if h % 2 then cons(d, h, f(t)) else f(t)"""
    assert result(source, [1, 2, 4, 5, 7, 8]) == [1, 5, 7]


def test_unused_arithmetic_still_fails():
    with pytest.raises(lfpl.RunError, match="division by zero"):
        run("def f(x) = let y = 1 / 0 in x", 1)


def test_an_inlined_option_is_never_built():
    source = """
    type O = none | some(N)
    def head(l) = match l with nil => none | cons(_, h, _) => some(h)
    def f(m, s) = match m with
      | nil => s
      | cons(_, l, t) => match head(l) with none => f(t, s) | some(x) => f(t, s + x)"""
    assert ir_of(source).count("if ") == 2
    assert result(source, [[1], [], [2, 3]], 0) == 3


def test_a_match_tests_each_part_once():
    source = "def f(l) = match l with [] => 0 | [1] => 1 | [2] => 2 | [_] => 3 | _ => 4"
    assert ir_of(source).count("l == 0") == 1
    assert [result(source, xs) for xs in ([], [1], [2], [9], [1, 2])] == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    "keys", [range(-3, 9), range(0, 4000, 100), [-(2**63), -1, 2**40, 2**63 - 1]]
)
def test_many_numbers(keys):
    arms = " | ".join(f"{key} => {index}" for index, key in enumerate(keys))
    source = f"""def g(n) = match n with {arms} | _ => -1
    def f(l) = match l with nil => nil | cons(d, h, t) => cons(d, g(h), f(t))"""
    assert result(source, [*keys, 77, 2**62]) == [*range(len(keys)), -1, -1]


LOOPS = {
    "append": ("def f(l) = append(l, nil)", lambda xs: xs),
    "two cells": (
        """def f(l) = match l with
          | cons(d, a, cons(e, b, t)) => cons(d, b, cons(e, a, f(t)))
          | _ => l""",
        lambda xs: [x ^ 1 for x in xs],
    ),
    "under a branch": (
        """def f(l) = match l with
          | nil => nil
          | cons(d, h, t) => cons(d, h, if h then f(t) else f(t))""",
        lambda xs: xs,
    ),
    "named first": (
        """def f(l) = match l with
          | nil => nil
          | cons(d, h, t) => let r = f(t) in if h > 2 then cons(d, h, r) else r""",
        lambda xs: xs[3:],
    ),
    "two results": (
        """def f(l) = match l with
          | nil => nil ** nil
          | cons(d, h, t) =>
            let a ** b = f(t) in if h < 9 then cons(d, h, a) ** b else a ** cons(d, h, b)""",
        lambda xs: (xs[:9], xs[9:]),
    ),
    "tested by arithmetic": (
        """def f(l) = match l with
          | nil => nil
          | cons(d, h, t) => let r = f(t) in if h % 2 == 0 then cons(d, h, r) else r""",
        lambda xs: xs[::2],
    ),
    "disposing after the call": (
        """def f(l) = match l with
          | nil => nil
          | cons(h, t) => let r = f(t) in if h > 2 then cons(h, r) else r""",
        lambda xs: xs[3:],
    ),
    "through an unboxed constructor": (
        """type O(A) = none | some(A)
        type S = more(<>, N, O(S))
        def s(l) = match l with nil => none | cons(d, h, t) => some(more(d, h, s(t)))
        def back(o) = match o with none => nil | some(more(d, h, t)) => cons(d, h, back(t))
        def f(l) = back(s(l))""",
        lambda xs: xs,
    ),
    "a large cycle": (
        "def f(l) = g0(l)\n"
        + "\n".join(
            f"def g{i}(l) = match l with nil => nil | cons(d, h, t) => "
            + (f"cons(d, h, g{(i + 1) % 100}(t))" if i % 2 else f"g{i + 1}(t)")
            for i in range(100)
        ),
        lambda xs: xs[1::2],
    ),
}


@pytest.mark.parametrize("name", LOOPS)
def test_constant_stack(name):
    source, model = LOOPS[name]
    numbers = list(range(5000))
    assert run(source, numbers, stack=TINY_STACK).value == model(numbers)
    assert result(source, numbers[:20]) == model(numbers[:20])


def test_a_long_chain_of_tail_calls_takes_no_stack():
    chain = "\n".join(f"def g{i}(n) = g{i + 1}(n + 1)" for i in range(300))
    assert run(f"def f(n) = g0(n)\n{chain}\ndef g300(n) = n", 0, stack=TINY_STACK).value == 300


def test_a_result_that_is_used_twice_is_no_hole():
    source = """
    type D = stop | both(<>, D & D)
    def f(n) = if n == 0 then stop else let r = f(n - 1) in both(new(), (r, r))"""
    one = Data("both", (Data("stop"), Data("stop")))
    assert result(source, 2) == Data("both", (one, one))


def test_the_validator_notices_a_use_before_its_definition():
    unit = unit_of("def f(x) = (x + 1) * 2")
    unit.routines[0].entry.instrs.reverse()
    with pytest.raises(InvalidIR, match="not defined"):
        validate(unit, unit.routines, "reversing")


def test_the_validator_notices_a_wrong_number_of_results():
    unit = unit_of("def f(x) = x")
    unit.routines[0].entry.exit = ir.Return([], [])
    with pytest.raises(InvalidIR, match="malformed Return"):
        validate(unit, unit.routines, "damage")


def test_a_leaf_is_seen_without_a_call():
    source = """
    def f(t) = match t with
      | leaf(x) => x
      | node(x, l, r) => (f(l) * 3 + f(r) * 5 + x * 7 + f(l) * 11 + f(r) * 13) % 1009 - x * x"""
    tree = Data("leaf", 1)
    for label in range(4):
        tree = Data("node", label, tree, Data("leaf", 2))
    assert result(source, tree) == lfpl.compile(source).call("f", tree, engine="safe")
    assert run(source, Data("node", 1, *[Data("leaf", 2)] * 2)).stack_bytes == (
        run(source, Data("leaf", 2)).stack_bytes
    )
