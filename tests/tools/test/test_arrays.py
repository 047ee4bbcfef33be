import json
import math
import random

import pytest

from lfpl.core.builtins import ARRAY, SCALAR_TYPES
from lfpl.tools.test.inputs import ArgumentBuilder, Shapes
from tests.cli.command import lfpl

SOURCE = """
type Pixel = pixel(red: Bits(5), level: F32)
-- >>> { let a = [|1.0, 0.0 / 0.0|]; halve(mut a); a }
-- [|0.5, nan|]
halve : mut Array(F64) -> ()
def halve(mut a) = { for i in 0..len(a) { a[i] := a[i] / 2.0 } }
brighten : Array(Pixel), U8 -> Array(Pixel)
def brighten(a, n) = { for i in 0..len(a) { a[i].red := a[i].red +% n as% Bits(5) } a }
-- >>> tail("abc")
-- "bc"
tail : Bytes -> Bytes
def tail(text) = text[1..]
"""


@pytest.mark.long
def test_functions_on_arrays_and_floats_pass(write):
    code, out, _ = lfpl("test", write(SOURCE), "--examples", 30)
    assert (code, out.count("passed  "), out.count("30 inputs")) == (0, 5, 3)


def test_the_zeros_differ_in_an_example(write):
    assert lfpl("test", write("-- >>> -0.0\n-- 0.0\n"), "--examples", 0).code == 1


def test_generated_floats_are_out_of_the_way_at_times():
    dice = random.Random(0)
    builder = ArgumentBuilder(Shapes(), lambda n: n - 1, lambda: dice.randrange(1 << 30))
    [floats] = builder.arguments([ARRAY(SCALAR_TYPES["F32"])], 100)
    assert any(map(math.isnan, floats)) and math.inf in floats


@pytest.mark.parametrize(
    "source",
    [
        "f : Array(Bits(1)) -> Bits(1)\ndef f(a) = { let b = a; b[0] := ~~~b[0]; a[0] }",
        "f : Array(F32) -> F32\ndef f(a) = { let v = a[..1]; a[0] := a[0] + 1.0; v[0] }",
        "f : mut Array(Bytes) -> ()\ndef f(mut g) = { g[0] := g[1]; g[0][0] := 9 }",
        "def clear(a) = { a[0] := 0; a }\n"
        "def f(a) = { let s = 0; for i in 0..2 { s := s + a[0]; s := s + len(clear(a)) } s }",
    ],
)
def test_an_error_on_arrays_has_a_counterexample(write, source):
    path = write(source)
    found = json.loads(lfpl("check", "--json", path).out)["diagnostics"][0]["counterexample"]
    for engine, key in {"safe": "safe", "heap": "in_place"}.items():
        run = lfpl("run", path, "--unchecked", "--engine", engine, "-f", "f", *found["args"])
        assert run.out.strip() == found[key]
    assert found["safe"] != found["in_place"]
