import pytest

from lfpl.boundary.arguments import read_arguments
from lfpl.boundary.show import show
from lfpl.diagnostics.errors import ArgumentError
from lfpl.diagnostics.source import Source
from lfpl.values.data import DIAMOND, Data
from tests.boundary.shapes import comb
from tests.boundary.typed import taking, type_named


def read(types, *texts):
    values, type_args = read_arguments(*taking(*types), [Source("data", text) for text in texts])
    return values, [str(type) for type in type_args]


@pytest.mark.parametrize(
    ("type", "text", "value"),
    [
        ("N", " -7\n", -7),
        ("N", "−7", -7),
        ("N", "-9223372036854775808", -(2**63)),
        ("N", "0" * 9000 + "1", 1),
        ("N", "true", 1),
        ("L(<>)", "[<>, ◇, ⋄, ◊, ♢]", [DIAMOND] * 5),
        ("L(N)", "[1, 2,]", [1, 2]),
        ("L(N)", "[\u00a01\u2003,\u200b2 ,3]", [1, 2, 3]),
        ("L(N)", "nil", []),
        ("L(N)", "cons(1, cons(2, [3, 4],))", [1, 2, 3, 4]),
        ("L(L(N))", "cons(cons(1, [2]), [cons(3, [4]), nil])", [[1, 2], [3, 4], []]),
        ("L(N)", "3\n-1\n2\n", [3, -1, 2]),
        ("L(N)", "1, 2 ,3,\n4\t5\u00a0, −6,", [1, 2, 3, 4, 5, -6]),
        ("L(N)", "5", [5]),
        ("L(N)", " \n", []),
        ("L(A)", "1 2", [1, 2]),
        ("A", "1 2", [1, 2]),
        ("L(N) ** N ** N", "[1] ⊗ 2**3", ([1], (2, 3))),
        ("(N ** N) ** N", "(1 ** 2) ** 3", ((1, 2), 3)),
        ("N & N & N", "(1, 2, 3,)", (1, (2, 3))),
        ("N & N & N", "((1), (2, 3))", (1, (2, 3))),
        ("L(N ** N)", "[1 ** 2, 3 ** 4]", [(1, 2), (3, 4)]),
        ("Option(Option(N))", "some (none)", Data("some", Data("none"))),
        ("L(Größe)", "[klein′, groß(1,)]", [Data("klein'"), Data("groß", 1)]),
    ],
)
def test_notation(type, text, value):
    assert read([type], text)[0] == [value]


@pytest.mark.parametrize(
    ("types", "texts", "type_args"),
    [
        (["A"], ["5"], ["N"]),
        (["A"], ["[]"], ["L(N)"]),
        (["A", "B"], ["1 ** 2", "(1, 2)"], ["N ** N", "N & N"]),
        (["L(A)", "A"], ["[[], []]", "[some(<>)]"], ["L(Option(<>))"]),
        (["L(A)"], ["[none, some([]), some([1 ** <>])]"], ["Option(L(N ** <>))"]),
    ],
)
def test_text_settles_type_variables(types, texts, type_args):
    assert read(types, *texts)[1] == type_args


@pytest.mark.parametrize(
    ("type", "text", "code", "place", "words"),
    [
        ("N", "", "syntax", (1, 1), "expected a value, found the end"),
        ("N", "1 2", "syntax", (1, 3), "expected nothing more, found `2`"),
        ("N", "1.5", "type", (1, 1), "found a float"),
        ("N", "1_", "syntax", (1, 1), "found `1_`"),
        ("N", "\x1b", "syntax", (1, 1), r"found '\x1b'"),
        ("N", "(]", "syntax", (1, 2), "expected a value"),
        ("N", "()", "type", (1, 1), "found `()`"),
        ("N", ")", "syntax", (1, 1), "expected a value"),
        ("N", "9223372036854775808", "range", (1, 1), "out of range"),
        ("N", "9" * 9000, "range", (1, 1), "out of range"),
        ("N", "[1]", "type", (1, 1), "expected `N`, found a list"),
        ("L(N)", "[1,\n 9223372036854775808, 3]", "range", (2, 2), "out of range"),
        ("L(N)", "1\n-9223372036854775809\n3", "range", (2, 1), "out of range"),
        ("L(N)", "[1, 2", "syntax", (1, 6), "expected `,` or `]`"),
        ("L(N)", "[1, 2)", "syntax", (1, 6), "expected `,` or `]`"),
        ("L(N)", "[1; 2]", "syntax", (1, 3), "found `;`"),
        ("L(N)", "[1,, 2]", "syntax", (1, 4), "expected a value"),
        ("L(N)", "1,, 2", "syntax", (1, 3), "expected an integer"),
        ("L(N)", "1\n2\nx", "syntax", (3, 1), "expected an integer, found `x`"),
        ("L(N)", "[1, 2,\n [3]]", "type", (2, 2), "expected `N`, found a list"),
        ("L(N)", "(1, 2)", "type", (1, 1), "found a `&` pair"),
        ("L(N)", "cons(1, cons(<>, [2]))", "type", (1, 14), "found a cell"),
        ("L(N)", "cons(1, 2)", "type", (1, 9), "must be a list"),
        ("L(N)", "cons(<>, 1, nil)", "fields", (1, 1), "has 2 fields, but is given 3"),
        ("L(L(N))", "[[1], 2, 3]", "type", (1, 7), "expected `L(N)`, found an integer"),
        ("L(N ** N)", "[1 ** ]", "syntax", (1, 7), "expected a value"),
        ("N ** N", "(1, 2)", "type", (1, 1), "expected `N ** N`, found a `&` pair"),
        ("N & N", "1 ** 2", "type", (1, 1), "expected `N & N`, found a `**` pair"),
        ("N & N & N", "(1, 2, <>)", "type", (1, 8), "found a cell"),
        ("L(A)", "[1 ** 2, (1, 2)]", "type", (1, 10), "expected `N ** N`"),
        ("T(N)", "node(1, leaf(2), lief(3))", "constructor", (1, 18), "`lief` is not a"),
        ("T(N)", "node(1, leaf(2), 3)", "type", (1, 18), "expected `T(N)`, found an integer"),
        ("T(A)", "node(1, leaf(2), leaf(none))", "type", (1, 23), "expected `N`"),
        ("T(N)", "node(1, leaf(2), leaf(3, 4))", "fields", (1, 18), "but is given 2"),
        ("T(N)", "leaf(1))", "syntax", (1, 8), "expected nothing more"),
        ("T(N)", "leaf(1), leaf(2)", "syntax", (1, 8), "expected nothing more"),
        ("T(N)", "node(1, leaf(2), leaf(3)", "syntax", (1, 25), "found the end"),
        ("T(N)", "leaf", "fields", (1, 1), "has 1 field, but is given 0"),
        ("A", "what", "constructor", (1, 1), "no constructor `what`"),
        ("A", "[" * 1000 + "]" * 1000, "too-large", (1, 151), "type is too large"),
        ("N", "(" * 100_000, "syntax", (1, 100_001), "found the end"),
    ],
    ids=lambda part: str(part)[:20],
)
def test_errors_have_a_cause_and_a_place(type, text, code, place, words):
    with pytest.raises(ArgumentError) as raised:
        read(["N", type], "0", text)
    error = raised.value.diagnostic
    assert (error.code, (error.line, error.column)) == (f"argument/{code}", place)
    assert error.message.startswith("argument 2 (`b`) of `f`: ")
    assert words in error.message


def test_the_count_is_checked():
    with pytest.raises(ArgumentError, match=r"takes 1 argument \(`a : L\(N\)`\), but is given 2"):
        read(["L(N)"], "1", "2")


@pytest.mark.parametrize("form", ["[{}]", "{}"])
def test_many_integers(form):
    numbers = [n * (-1) ** n * 10**13 for n in range(100_000)]
    assert read(["L(N)"], form.format(", ".join(map(str, numbers))))[0] == [numbers]


def test_deep_values():
    assert read(["T(N)"], show(comb(30_000), type_named("T(N)")))[0] == [comb(30_000)]
    assert read(["L(N)"], "cons(1, " * 30_000 + "[2]" + ")" * 30_000)[0] == [[1] * 30_000 + [2]]
