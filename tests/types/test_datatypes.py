import pytest

from tests.types.typed import accepted, only_error


@pytest.mark.parametrize(
    ("text", "has_cell", "stored"),
    [
        ("type X(A) = none | some(A)", False, (0,)),
        ("type X(A, B) = x(B & N)", False, (1,)),
        ("type X = x(N, <>)", True, ()),
        ("type X(A) = x(P(L(A)))\ntype P(A) = p", False, ()),
        ("type X(A, B) = x(Y(B, A))\ntype Y(A, B) = y(<>, A, X(B, A))", True, (1,)),
        ("type X(A, B) = stop(A) | swap(<>, X(B, A))", True, (0, 1)),
        ("type X = x(L(X))", True, ()),
        ("type X = x(P(X))\ntype P(A) = p", False, ()),
        ("type X(A) = x(<>, A, X(L(N)))", True, (0,)),
        ("type X = x(W(W(N)))\ntype W(A) = w(A)", False, ()),
    ],
)
def test_what_a_datatype_holds(text, has_cell, stored):
    datatype = accepted(text).datatypes["X"]
    assert (datatype.has_cell, datatype.stored) == (has_cell, stored)


def test_only_a_declared_first_cell_houses_a_constructor():
    constructors = accepted("type X(A) = a(<>, <>) | b(A) | c(N, <>)").constructors
    shapes = [(constructors[name].in_cell, len(constructors[name].fields)) for name in "abc"]
    assert shapes == [(True, 1), (False, 1), (False, 2)]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("type X = x(N ** X)", "type/holds-itself"),
        ("type X = x(O(X))\ntype O(A) = none | some(A)", "type/holds-itself"),
        ("type X = x(Y)\ntype Y = y(X) | z(<>, X)", "type/holds-itself"),
        ("type X(A) = x(<>, X(A & A))", "type/ever-larger"),
        ("type X(A) = x(L(Y(L(A))))\ntype Y(A) = y(X(A))", "type/ever-larger"),
        ("type X = T(N)", "name/like-a-type"),
        ("type X = N", "name/like-a-type"),
        ("type X = nil", "name/defined-twice"),
        ("type X = new", "name/defined-twice"),
        ("type L = l", "name/defined-twice"),
        ("type X(A, A) = x", "name/defined-twice"),
        ("type X(item) = x(item)", "name/type-variable"),
        ("type X = x(A, A)", "name/unknown-type"),
        ("type X = x(N(N))", "type/type-arguments"),
        ("type X = leaf | x(T(N))", "name/unknown-type"),
    ],
)
def test_rejects(text, code):
    assert only_error(text).code == code
