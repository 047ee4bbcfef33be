"""The types of literals and operators, and which arithmetic stays generic."""

import pytest

import lfpl
from tests.types.typed import only_error

SUM = "def f(l) = match l with [] => 0 | h :: t => h + f(t)\n"


def signature(text):
    return str(lfpl.compile(text).signatures["f"])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (SUM, "f : L(N)^3 -> N"),
        (SUM + "def g() = f([1]) ** f([1.5])", "f : L(A)^3 -> A where number(A)"),
        (SUM + "def g(l) = f(l) * 0.5", "f : L(A)^3 -> A where number(A)"),
        (
            SUM + "g : L(B) -> B where integer(B)\ndef g(l) = f(l)",
            "f : L(A)^3 -> A where number(A)",
        ),
        ("def f(x) = x * 0.5", "f : F64 -> F64"),
        ("def f(x) = x * 0.5\ndef g() = f(1 as F32)", "f : A -> A where float(A)"),
        ("def f(x, n) = x <<< n\ndef g() = f(1 as U8, 2)", "f : A, N -> A where integer(A)"),
        ("def f(x, y) = x < y + 1\ndef g() = f(1.5, 2)", "f : A, A -> N where number(A)"),
        ("def f(x) = x as U8", "f : N -> U8"),
        ("def f(x) = (x : I64) as% Bits(5)", "f : N -> Bits(5)"),
        ("def f() = 0xcbf29ce484222325\ndef g() = f() ^^^ 1 as U64", "f : -> U64"),
        ("def f(x) = match x with 'a' => 1.5 | _ => 2", "f : N -> F64"),
        ("type U8 = byte\ndef f() = (byte : U8)", "f : -> U8"),
        ("def len(x) = x + 1\ndef f() = len(1)", "f : -> N"),
        ("def f(len, a) = len + a[0]", "f : N, Array(N)^3 -> N"),
    ],
)
def test_what_is_inferred(text, expected):
    assert signature(text) == expected


@pytest.mark.parametrize(
    ("text", "code", "place", "words"),
    [
        ("def f() = 256 as U8", "syntax/integer-range", "256", "from 0 to 255"),
        ("def f() = (-1 : U64)", "syntax/integer-range", "-1", "from 0 to"),
        ("def f() = 0xffffffffffffffff", "syntax/integer-range", "0xffffffffffffffff", "`U64`"),
        ("def f() = (1e39 : F32)", "syntax/integer-range", "1e39", "infinity"),
        ("def f(x) = match (x : I8) with 128 => 1 | _ => 0", "syntax/integer-range", "128", "127"),
        ("def f() = ([|1, 300|] : Bytes)", "syntax/integer-range", "300", "255"),
        ("def g(x) = x + 300\ndef f() = g(1 as U8) ** g(1)", "syntax/integer-range", "300", "255"),
        ("def f(a, b) = (a : U8) + (b : N)", "type/mismatch", "(b : N)", "as U8"),
        ("def f(b) = if (b : U8) &&& 1 then 1 else 0", "type/mismatch", "(b : U8) &&& 1", "!= 0"),
        ("def f() = 1.5 &&& 1", "type/mismatch", "1.5", "on integers"),
        ("def f() = 1.5 as% U8", "type/mismatch", "1.5", "write `as`"),
        ("def f(n) = len(n) * 0.5", "type/mismatch", "0.5", "as F64"),
        ("f : A -> A\ndef f(x) = -x", "type/too-general", "x", "where number(A)"),
        ("f : A -> A where number(A)\ndef f(x) = ~~~x", "type/too-general", "x", "integer(A)"),
        ("f : Bits(65) -> N\ndef f(x) = 0", "name/unknown-type", "Bits(65)", "1 to 64"),
        ("def f(x) = _sqrt(x)", "name/unknown-function", "_sqrt", ""),
    ],
)
def test_what_is_refused(text, code, place, words):
    error = only_error(text)
    assert (error.code, error.span.text) == (code, place)
    assert words in error.hint


@pytest.mark.parametrize("body", ["x + 300", "x + [|300|][0]"])
def test_a_caller_from_outside_cannot_make_a_literal_too_wide(body):
    program = lfpl.compile(f"f : Array(A) -> A where number(A)\ndef f(a) = let x = a[0] in {body}")
    assert program.call("f", [1]) == 301
    with pytest.raises(lfpl.CompileError, match="does not fit in `U8`"):
        program.call("f", memoryview(b"a"))


def test_a_literal_is_rounded_once():
    # Just above halfway between two F32s, by less than an F64 can tell.
    program = lfpl.compile("def f() = (1.00000005960464477539062500000001 : F32)")
    assert program.call("f") == 1 + 2**-23
