import pytest

from lfpl import limits
from lfpl.boundary.show import show
from lfpl.diagnostics.errors import RunError
from lfpl.values.data import DIAMOND, Data
from tests.boundary.shapes import comb, tower
from tests.boundary.typed import type_named


@pytest.mark.parametrize(
    ("type", "value", "text"),
    [
        ("N", -7, "-7"),
        ("N", True, "1"),
        ("<>", DIAMOND, "<>"),
        ("L(N)", [], "[]"),
        ("L(N)", b"\1\2", "[1, 2]"),
        ("L(L(<>))", [[DIAMOND], []], "[[<>], []]"),
        ("L(N) ** N ** N", ([1], (2, 3)), "[1] ** 2 ** 3"),
        ("(N ** N) ** N", ((1, 2), 3), "(1 ** 2) ** 3"),
        ("N & N & N", (1, (2, 3)), "(1, 2, 3)"),
        ("(N & N) & N", ((1, 2), 3), "((1, 2), 3)"),
        ("(N & N) ** N & N", ((1, 2), (3, 4)), "(1, 2) ** (3, 4)"),
        ("(N ** N) & N ** N", ((1, 2), (3, 4)), "(1 ** 2, 3 ** 4)"),
        ("Option(N & N)", Data("some", (1, 2)), "some((1, 2))"),
        ("L(Option(N))", [Data("none"), Data("some", 1)], "[none, some(1)]"),
        ("T(N)", comb(1), "node(0, leaf(0), leaf(0))"),
        ("Tower", tower(2), "storey((storey((ground, ground)), storey((ground, ground))))"),
    ],
)
def test_notation(type, value, text):
    assert show(value, type_named(type)) == text


def test_one_object_at_two_types():
    pair = (1, 2)
    assert show((pair, pair), type_named("(N & N) & N ** N")) == "((1, 2), 1 ** 2)"


def test_a_deep_tree():
    assert show(comb(50_000), type_named("T(N)")).count("node(") == 50_000


def test_a_dag_that_is_too_long_is_refused_unprinted():
    with pytest.raises(RunError) as raised:
        show(tower(60), type_named("Tower"))
    assert raised.value.diagnostic.code == "limit/printed-value"


def test_the_limit_is_exact(monkeypatch):
    length = len(show(tower(10), type_named("Tower")))
    monkeypatch.setattr(limits, "PRINTED_CHARACTERS", length)
    assert len(show(tower(10), type_named("Tower"))) == length
    monkeypatch.setattr(limits, "PRINTED_CHARACTERS", length - 1)
    with pytest.raises(RunError):
        show(tower(10), type_named("Tower"))
