import pytest

from lfpl.boundary.show import show
from lfpl.checked import check
from lfpl.core.builtins import ARRAY, BYTES, F64
from lfpl.diagnostics.errors import ArgumentError
from lfpl.diagnostics.source import Source
from lfpl.tools.bench.arguments import Generator, count_cells
from lfpl.values.run import Budget

TYPES = """
type Tree = empty | branch(<>, Tree, N, Tree)
type Rose = rose(<>, N, L(Rose))
type Expr = num(N) | neg(<>, Expr) | add(<>, Expr, Expr)
type Nat = zero | succ(<>, Nat)
type Rope = piece(<>, L(N)) | join(<>, Rope & Rope)
type Option(A) = none | some(A)
type Even = stop | even(<>, Odd)
type Odd = odd(<>, N, Even)
type Endless = more(<>, Endless)
"""
GROWING = [
    *["L(N)", "L(L(N))", "L(L(L(N)))", "L(N ** N)", "L(<>)", "L(Option(N))", "L(Option(<>))"],
    *["T(N)", "T(L(N))", "L(T(N))", "L(N) ** T(N)", "Option(L(N))", "N & Tree"],
    *["Tree", "Rose", "Expr", "Nat", "Rope", "Even"],
]


def taking(*types):
    params = ", ".join(f"x{number}" for number in range(len(types)))
    checked = check(Source("a", f"{TYPES}\nf : {', '.join(types)} -> N\ndef f({params}) = 0"))
    return checked, [param.type for param in checked.function("f").params]


def texts(types, size, shape="random", seed=0):
    _, types = taking(*types)
    return list(map(show, Generator(types, shape, seed).arguments(size), types))


@pytest.mark.parametrize("type", GROWING)
def test_a_value_has_about_n_cells(type):
    checked, types = taking(type)
    run = checked.runner(checked.function("f"), (), "vm")
    for size in 0, 1, 100, 5000:
        values = Generator(types, "random", 0).arguments(size)
        cells = run(values, Budget()).peak_cells
        assert cells == count_cells(values, types)
        assert abs(cells - size) <= 2 + size / 10


def test_shapes():
    assert texts(["L(N)"], 4, "sorted") == ["[1, 2, 3, 4]"]
    assert texts(["L(N)"], 4, "reversed") == ["[4, 3, 2, 1]"]
    assert texts(["L(L(N))"], 6, "sorted") == ["[[1, 2], [3, 4]]"]
    assert texts(["T(N)"], 3, "sorted") == ["node(2, leaf(1), leaf(3))"]
    assert texts(["Tree"], 3, "sorted") == [
        "branch(branch(empty, 1, empty), 2, branch(empty, 3, empty))"
    ]


def test_the_seed_settles_the_values():
    assert texts(["Expr"], 30) == texts(["Expr"], 30) != texts(["Expr"], 30, seed=1)


def test_an_integer_is_the_size_only_if_nothing_else_grows():
    assert texts(["N", "<>"], 40) == ["40", "<>"]
    assert texts(["N", "L(N)"], 40)[0] == "20"


def test_a_type_with_no_values():
    with pytest.raises(ArgumentError, match="no value of `Endless`"):
        texts(["Endless"], 1)
    assert texts(["L(Endless)"], 5) == ["[]"]


@pytest.mark.parametrize("shape", ["random", "sorted"])
def test_arrays_have_the_size_and_numbers_that_fit(shape):
    types = [BYTES, ARRAY(ARRAY(F64))]
    text, rows = Generator(types, shape, 0).arguments(900)
    assert (len(text), len(rows), count_cells([rows], types[1:])) == (900, 30, 900)
    assert len(set(bytes(text))) > 200 and (text == sorted(text)) == (shape == "sorted")
    assert {type(each) for row in rows for each in row} == {float}
