import copy
import pickle

import pytest

from lfpl.values.data import DIAMOND, Data, equal
from tests.boundary.shapes import comb, tower


def test_equality_looks_at_names_fields_and_kinds():
    assert Data("some", [1, (2, 3)]) == Data("some", [1, (2, 3)])
    assert Data("some", 1) != Data("other", 1)
    assert Data("some", 1) != Data("some", 1, 2)
    assert Data("some", [1, 2]) != Data("some", (1, 2))
    assert Data("none") != "none"
    assert not equal([Data("none")], [0])


def test_equal_values_hash_alike():
    assert len({Data("some", [1]), Data("some", [1]), Data("some", [2]), Data("none")}) == 3


def test_repr_is_the_expression_that_makes_it():
    text = "Data('node', [1, 2], (DIAMOND, Data('none')), (3,), [])"
    assert repr(eval(text)) == text


def test_it_cannot_be_changed():
    with pytest.raises(AttributeError):
        Data("none").name = "some"
    with pytest.raises(AttributeError):
        del Data("none").fields


def test_match():
    match Data("node", 1, Data("leaf", 2), Data("leaf", 3)):
        case Data("node", (label, Data("leaf", (left,)), _)):
            assert (label, left) == (1, 2)
        case _:
            pytest.fail("no match")


@pytest.mark.parametrize(
    "clone", [copy.copy, copy.deepcopy, lambda v: pickle.loads(pickle.dumps(v))]
)
def test_copies(clone):
    assert clone(DIAMOND) is DIAMOND
    for value in (Data("mixed", [DIAMOND, [7]], (1, Data("none"))), comb(5000), tower(60)):
        assert clone(value) == value


@pytest.mark.long
def test_a_deep_tree():
    tree = comb(50_000)
    assert tree == comb(50_000)
    assert tree != comb(50_000, last=1)
    assert hash(tree) == hash(comb(50_000))
    assert repr(tree).count("node") == 50_000


@pytest.mark.long
def test_a_chain_a_million_deep_is_freed():
    freed = []

    class Last:
        def __del__(self):
            freed.append(True)

    chain = Last()
    for _ in range(1_000_000):
        chain = Data("next", chain)
    del chain
    assert freed == [True]


def test_a_dag_is_walked_once():
    assert tower(60) == tower(60) != tower(61)
    assert hash(tower(60)) == hash(tower(60))
    assert len(repr(tower(60))) < 2_000_000
    assert repr(tower(3)).count("ground") == 8
