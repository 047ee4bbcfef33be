"""Packed fields, constants, comparisons and folding, held to the `safe` engine."""

from itertools import product

import pytest

from lfpl import Data
from lfpl.ir import nodes as ir
from lfpl.ir.show import show_unit
from tests.ir.planned import agreed, instructions, unit_of

NAN = float("nan")
ALL_SIX = "[a == b, a != b, a < b, a > b, a <= b, a >= b]"
MIXED = """
type Some = none | small(I8) | wide(U16, F32)
type Mixed = mixed(Bits(3), Bits(7), I8, Some, F32, U64, I16)
"""
VALUES = [
    Data("mixed", 7, 0, -128, Data("small", -1), -0.5, 2**64 - 1, -2),
    Data("mixed", 0, 127, 127, Data("wide", 65535, -1.5), 0.0, 0, 32767),
    Data("mixed", 5, 1, -1, Data("none"), 2.0, 2**63, 0),
]


def test_packed_fields_go_through_cells_and_elements():
    source = f"""{MIXED}
    f : L(Mixed) -> L(Mixed)
    def f(l) = {{ let m = []; for x in array.from_list(l) {{ m := x :: m }} m }}"""
    assert agreed(source, (VALUES,)) == [repr(VALUES[::-1])]


def test_narrow_fields_share_a_cells_word():
    source = "f : L(U8 ** I16 ** F32) -> L(U8 ** I16 ** F32)\ndef f(l) = l"
    assert show_unit(unit_of(source)).startswith("class 0: 16 bytes")


def test_a_constant_holds_other_constants():
    source = f"""{MIXED}
    def f(i, j) = [|"ab" ** [|small(-3), none|], "" ** [||], "c" ** [|wide(9, 0.1)|]|][i] ** j"""
    assert "small" in agreed(source, (0, 0), (1, 0), (2, 0), (3, 0))[0]


def test_a_cell_that_waits_in_an_array_is_large_enough():
    source = """type Big = big(<>, N, N, N, N, N)
    def f(n) = {
      let a = array.init(n, fn(_) => new());
      array.fold(array.map(a, fn(d) => big(d, 1, 2, 3, 4, 5)), 0, fn(s, b) => match b with
        big(_, p, _, _, _, t) => s + p + t)
    }"""
    assert agreed(source, (9,)) == ["54"]


@pytest.mark.parametrize(
    ("type", "values"),
    [
        ("F64", [NAN, -0.0, 0.0, -1.0]),
        ("U64", [0, 2**63, 2**64 - 1]),
        ("U64 ** F32", [(0, NAN), (2**63, -0.0), (2**63, 0.0), (0, -2.0)]),
        ("L(F64)", [[], [NAN], [1.0, NAN], [1.0, -2.0], [2.0]]),
        ("Bytes", [b"", b"a", b"ab", b"b", b"\xff"]),
        ("Array(Array(F32)) ** N", [([], 1), ([[]], 0), ([[NAN]], 0), ([[1.0], []], 0)]),
        ("Array(())", [[], [None], [None, None]]),
        ("L(Mixed)", [VALUES, VALUES[1:], VALUES[:1]]),
        (
            "Rose",
            [Data("rose", kids, n) for n in (0, 1) for kids in ([], [Data("rose", [], 1 - n)] * 2)],
        ),
    ],
)
def test_comparisons(type, values):
    source = f"""{MIXED} type Rose = rose(Array(Rose), I8)
    f : {type}, {type} -> L(N)
    def f(a, b) = {ALL_SIX}"""
    agreed(source, *product(values, repeat=2))


@pytest.mark.parametrize(
    ("type", "value"), [("F64", NAN), ("L(F64)", [NAN]), ("Array(F32)", [NAN])]
)
def test_a_nan_is_not_even_equal_to_itself(type, value):
    source = f"f : {type} -> L(N)\ndef f(a) = let b = a in {ALL_SIX}"
    assert agreed(source, (value,)) == ["[0, 1, 0, 0, 0, 0]"]


def test_a_float_test_is_not_the_opposite_of_another():
    source = "def f(x) = if x < 1.0 then 1 else if x >= 1.0 then 2 else 3"
    assert agreed(source, (NAN,), (1.0,)) == ["3", "2"]


def test_two_new_cells_are_not_taken_for_one():
    source = """type Box = box(<>, N)
    def f(n) = { let s = 0; for i in 0..n { s := s + (box(new(), i) == box(new(), 1)) } s }"""
    assert agreed(source, (4,)) == ["1"]


@pytest.mark.parametrize(
    ("type", "arms", "values"),
    [
        ("F32", ["0", "0.1", "-2"], [-0.0, 0.1, -2.0, NAN]),
        ("U64", ["18446744073709551615", "9223372036854775808", "1"], [2**64 - 1, 2**63, 1, 0]),
        ("I8", ["-128", "-1", "127"], [-128, -1, 127, 0]),
    ],
)
def test_number_patterns(type, arms, values):
    cases = " | ".join(f"{arm} => {at}" for at, arm in enumerate([*arms, "_"]))
    source = f"f : {type} -> N\ndef f(x) = match x with {cases}"
    assert agreed(source, *((value,) for value in values)) == ["0", "1", "2", "3"]


@pytest.mark.parametrize(
    "expr",
    [
        "(18446744073709551615 as U64) / 2 as U64 >>> 1",
        "(200 as U8) +% 100",
        "(-1) as% U64 > 1",
        "(0.1 : F32) * 3.0",
        "-(0.0)",
        "(-3.9) as I8 as% U16",
        "~~~(5 as Bits(3))",
    ],
)
def test_constants_are_folded_at_their_types(expr):
    assert not instructions(f"def f() = {expr}", ir.Arithmetic | ir.Compare)
    agreed(f"def f() = {expr}", ())


def test_adding_zero_to_a_float_is_not_nothing():
    assert agreed("def f(x) = x + 0.0", (-0.0,)) == ["0.0"]
