"""Missing values and unreachable arms."""

import itertools
import random

import pytest

from lfpl.diagnostics.errors import CompileError
from lfpl.modules.coverage import Coverage
from tests.parse.trees import parsed


def prepared(patterns, declarations="type B = o | i  type U = u(<>) | v(<>, B)"):
    arms = " | ".join(f"{pattern} => 0" for pattern in patterns)
    file = parsed(f"def f(x) = match x with {arms}\n{declarations}")
    return Coverage(file.declarations), [arm.pattern for arm in file.declarations[0].body.arms]


def verdict(*args):
    coverage, patterns = prepared(*args)
    return coverage.missing(patterns), coverage.unreachable(patterns)


@pytest.mark.parametrize(
    ("patterns", "missing", "unreachable"),
    [
        (["nil", "cons(d, h, t)", "cons(h, t)"], None, [2]),
        (["[]", "[a]"], "cons(_, cons(_, _))", []),
        (["[]", "cons(a, cons(b, t))"], "[_]", []),
        (["0", "1", "-0"], "2", [2]),
        (["0.0", "1.5", "-0.0", "15e-1", "1", "1.0"], "2", [2, 3, 5]),
        (['""', '"a"', r'"\x61"'], "_", [2]),
        (["'a'", "0x61", "_"], None, [1]),
        (["u", "v(d, o)", "u(d)"], "v(i)", [2]),
        (["leaf(a)"], "node(_, _, _)", []),
        (["(o ** o) ** _", "(i ** _) ** _"], "(o ** i) ** _", []),
        (["(o, _)", "(_, o)", "(o, o)"], "(i, i)", [2]),
        (["nil", "3", "(a, b)", "cons(a)", "what(a)", "o(1)", "_", "_"], None, [6, 7]),
    ],
)
def test_verdicts(patterns, missing, unreachable):
    assert verdict(patterns) == (missing, unreachable)


@pytest.mark.parametrize("own", ["def node() = 1", "type T = t", "type Own = node"])
def test_a_file_may_do_without_the_tree(own):
    assert verdict(["leaf"], own) == (None, [])


def test_against_trying_every_value():
    chance = random.Random(0)
    columns = [("o", "i"), ("0", "1", "2"), ("o", "i"), ("u", "v(o)", "v(i)")]
    values = list(itertools.product(*columns))
    for _ in range(400):
        rows = [
            [chance.choice([*column[:3], "_", "_"]).replace("2", "_") for column in columns]
            for _ in range(chance.randint(1, 12))
        ]

        def first_row(value, rows=rows):
            fits = (all(p in ("_", v) for p, v in zip(row, value, strict=True)) for row in rows)
            return next((index for index, fit in enumerate(fits) if fit), None)

        taken = set(map(first_row, values))
        patterns = [f"({', '.join(row)})" for row in rows]
        missing, unreachable = verdict(patterns)
        assert unreachable == [index for index in range(len(rows)) if index not in taken]
        assert (missing is not None) == (None in taken)
        if missing:
            assert len(rows) not in verdict([*patterns, missing])[1]


def test_large_matches_stay_within_the_limit():
    assert verdict([*map(str, range(5000)), "7"]) == ("5000", [5000])
    names = [f"c{n}" for n in range(2000)]
    wide = "type Wide = " + " | ".join(names)
    assert verdict(names[:-1], wide) == ("c1999", [])
    assert verdict([*(f"({name}, {name})" for name in names), "_"], wide) == (None, [])
    assert verdict([f"[{', '.join(['1'] * 20_000)}]", "[]"]) == ("cons(0, _)", [])
    in_pairs = [", ".join("o" if k // 2 == j else "_" for k in range(60)) for j in range(30)]
    assert verdict([*(f"({row})" for row in in_pairs), "(i, _)", "_"]) == (None, [])


def test_an_exponential_match_is_refused():
    rows = [
        ", ".join(bit if k in (j, 40) else "_" for k in range(41))
        for j in range(40)
        for bit in "oi"
    ]
    with pytest.raises(CompileError) as raised:
        verdict([f"({row})" for row in rows])
    assert raised.value.diagnostics[0].code == "limit/match"
