import pytest

from tests.types.typed import accepted, only_error, type_of


def lets(count, value):
    return "".join(f"let x{i + 1} = {value.replace('x', f'x{i}')} in " for i in range(count))


LONG = {
    "literal": ("def f() = [" + "1, " * 99_999 + "1]", "-> L(N)"),
    "lets": ("def f(x0) = " + lets(5000, "x") + "x5000", "A -> A"),
    "sum": ("def f(x) = " + "x + " * 5000 + "1", "N -> N"),
    "else-ifs": ("def f(x, y) = " + "if x then y else " * 2000 + "[]", "N, L(A) -> L(A)"),
    "ring": (
        "def f(x) = f0(x)\n"
        + "".join(f"def f{i}(x) = if 1 then x else f{(i + 1) % 2500}(x)\n" for i in range(2500)),
        "A -> A",
    ),
}

TOO_LARGE = {
    "squaring": "def f0(x) = x ** x\n"
    + "".join(f"def f{i + 1}(x) = f{i}(f{i}(x))\n" for i in range(12)),
    "doubling": "def f(x0) = " + lets(5000, "x ** x") + "0",
    "closed doubling": "def f() = let x0 = true in " + lets(100, "(x, x)") + "x100 + 1",
    "compared doubling": "def f(x0, y0) = "
    + lets(100, "x ** x")
    + lets(100, "x ** x").replace("x", "y")
    + "[x100, y100]",
    "from the top": "def f(x0) = "
    + "".join(f"let x{i + 1} ** _ = x{i} in " for i in range(5000))
    + "0",
    "nested lists": "def f() = " + "[" * 5000 + "]" * 5000,
    "written": "f : " + "L(" * 5000 + "N" + ")" * 5000 + " -> N\ndef f(x) = 0",
}


@pytest.mark.parametrize("name", LONG)
@pytest.mark.long
def test_long_source_needs_no_stack(name):
    text, type = LONG[name]
    assert type_of(text) == type


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_type_that_explodes_is_one_error(name):
    assert only_error(TOO_LARGE[name]).code == "limit/type-size"


def test_a_long_ring_of_datatypes():
    ring = "".join(f"type R{i}x(A) = r{i}(R{i + 1}x(A))\n" for i in range(2000))
    first = accepted(ring + "type R2000x(A) = last(<>, A, R0x(A))").datatypes["R0x"]
    assert (first.has_cell, first.stored) == (True, (0,))
