"""Which bodies each rule set accepts, and with what aspects."""

import pytest

from lfpl.instances.instance import instance_of
from tests.aspects.checking import accepted, aspects, checked, codes

BOTH_ACCEPT = [
    ("def f(l) = total(l)", (3,)),
    ("def f(l) = rest(l)", (2,)),
    ("def f(l) = bump(rest(l))", (1,)),
    ("def f(l) = total(l) + total(bump(l))", (1,)),
    ("def f(l) = (l, rest(l))", (2,)),
    ("def f(a, b) = (bump(a), b)", (1, 2)),
    ("def f(a, b) = total(join(a, b))", (1, 3)),
    ("def f(n, l) = if n then bump(l) else l", (3, 1)),
    ("def f(n, l) = bump(if n then bump(l) else l)", (3, 1)),
    ("def f(n, a, b) = bump(either(n, a, b))", (3, 1, 1)),
    ("def f(l) = total(either(1, rest(l), nil)) + total(l)", (3,)),
    ("def f(p) = let a ** b = p in bump(a) ** b", (1,)),
    ("def f(p) = let (a, _) = p in bump(a)", (1,)),
    ("def f(p) = let (n, a) = p in n + total(bump(a))", (1,)),
    ("def f(p) = let (a, n) = p in n + total(bump(a))", (1,)),
    ("def f(p) = let (n, _) = p in n + total(bump(snd(p)))", (1,)),
    ("def f(p) = let (a, b) = p in if total(a) then b else nil", (2,)),
    ("def f(d) = dispose(d)", (1,)),
    ("def f(d, l) = let n = either(1, total(l), 2) in cons(d, n, bump(l))", (1, 1)),
    ("def f(n, a, b, c) = if n then bump(a) else f(n, b, c, nil)", (3, 1, 1, 1)),
    ("def f(n, a, b) = if n then a else g(b, a)\ndef g(a, b) = f(0, a, b)", (3, 2, 2)),
]

ONLY_SHARING_ACCEPTS = [
    ("def f(l) = match l with nil => nil | cons(_, h, t) => if h then l else t", (2,)),
    ("def f(l) = let t = rest(l) in let n = total(t) in n ** bump(l)", (1,)),
    ("def f(l) = bump(either(1, l, rest(l)))", (1,)),
    ("def f(l) = (total(l), bump(l))", (1,)),
    ("def f(a, b) = match (a, b) with (x, y) => bump(x) ** y", (1, 2)),
    ("def f(a, b, c) = match (a, b, c) with (x, y, z) => join(y, z) ** total(x)", (3, 1, 2)),
    ("def f(p) = let (a, b) = p in total(b) ** bump(a)", (1,)),
    ("def f(p) = let (a ** b, _) = p in let n = total(fst2(p)) in bump(a) ** b ** n\n"
     "def fst2(p) = let (a ** _, _) = p in a", (1,)),
]  # fmt: skip

USE, CLASH = "use-after-destroy", "overlapping-arguments"
BOTH_REJECT = [
    ("def f(l) = total(bump(l)) + total(l)", USE),
    ("def f(l) = let m = l in total(bump(m)) + total(l)", USE),
    ("def f(l) = let m = l in total(bump(l)) + total(m)", USE),
    ("def f(l) = rest(l) ** bump(l)", USE),
    ("def f(l) = (l, bump(l))", USE),
    ("def f(l) = (bump(l), l)", USE),
    ("def f(n, l) = (if n then l else nil) ** bump(l)", USE),
    ("def f(n, l) = (if n then 0 else total(bump(l))) + total(l)", USE),
    ("def f(l) = let m = bump(l) in let k = rest(m) in total(bump(m)) + total(k)", USE),
    ("def f(l) = match rest(l) ** bump(l) with a ** _ => total(a)", USE),
    ("def f(l) = match (l, l) with (a, b) => bump(a) ** b", USE),
    ("def f(p) = let (a, b) = p in total(bump(a)) + total(b)", USE),
    ("def f(p) = let (a ** _, _ ** b) = p in total(bump(b)) + total(a)", USE),
    ("def f(l) = let a ** b = either(1, l ** l, l ** l) in total(bump(a)) + total(b)", USE),
    ("def f(l) = let o = just(l) in bump(l) ** o", USE),
    ("def f(d) = dispose(d) + dispose(d)", USE),
    # A value that is older than the match, and is next looked at after it.
    ("def f(p) = let q = (p, new()) in let a ** b = p in let r = bump(a) in r ** b ** q", USE),
    ("def f(p) = let a ** b = p in let x ** y = p in total(bump(y)) + total(b) ** a ** x", USE),
    # The result of branches still overlaps what no branch destroyed.
    (
        "def f(n, p) = let a ** b = p in let r = if n then bump(a) ** nil else p in bump(b) ** r",
        USE,
    ),
    ("def f(l) = join(l, l)", CLASH),
    ("def f(l) = join(l, rest(l))", CLASH),
    ("def f(l) = match l with nil => nil | cons(d, _, _) => cons(d, 0, l)", CLASH),
    ("def f(d) = cons(d, d, nil)", CLASH),
    ("def f(l) = rows([l, l])", "tangled-argument"),
    ("def f(n, l) = rows(if n then nil else rest([l, l, l]))", "tangled-argument"),
    ("def f(l) = let a ** _ = [l, l] ** 0 in rows(a)", "tangled-argument"),
    ("f : L(N)^2 -> L(N)\ndef f(l) = bump(l)", "declared-too-high"),
    ("f : L(N)^3 -> L(N)\ndef f(l) = rest(l)", "declared-too-high"),
]
TANGLED = [
    "def f(l) = l ** rest(l) ** total(l)",
    "def f(l) = (rest(l) ** l, total(l))",
    "def f(d) = dispose(new()) ** [d, d] ** (if 0 then d else new())",
    "type Two = two(<>, L(N), L(N))\ndef f(d, l) = two(d, l, l)",
]


@pytest.mark.parametrize("text", TANGLED)
def test_only_the_papers_rules_refuse_a_tangled_result_that_is_not_declared(text):
    assert accepted(text).analysis.signatures["f"].tangled
    assert codes(text, "paper")[0] == "tangled-result"


@pytest.mark.parametrize(("text", "expected"), BOTH_ACCEPT)
@pytest.mark.parametrize("rules", ["sharing", "paper"])
def test_both_rule_sets_accept(text, expected, rules):
    assert aspects(text, rules) == expected


@pytest.mark.parametrize(("text", "expected"), ONLY_SHARING_ACCEPTS)
def test_only_the_sharing_rules_accept(text, expected):
    assert aspects(text) == expected
    assert codes(text, "paper") == ["paper-rules"]


@pytest.mark.parametrize(("text", "code"), BOTH_REJECT)
@pytest.mark.parametrize("rules", ["sharing", "paper"])
def test_both_rule_sets_reject(text, code, rules):
    assert codes(text, rules)[0] == code


TYPES = """
type Dag = tip | fork(<>, N & Dag & Dag)
type Rose = rose(<>, L(Rose))
type Box(A) = box(<>, A)
type Tagged(A) = tagged(<>, Tagged(A))
type Keyed(A, B) = keyed(A, B)
"""


@pytest.mark.parametrize(
    ("type", "tangles"),
    [
        *[(type, False) for type in ["<>", "L(N)", "L(N) & L(N)", "Dag", "Box(<>)", "Box(L(N))"]],
        *[(type, False) for type in ["L(B)", "Tagged(A)", "Keyed(B, L(N))", "Maybe(L(N)) ** N"]],
        *[(type, True) for type in ["L(L(N))", "T(N)", "L(<>)", "L(N) ** L(N)", "A", "L(A)"]],
        *[(type, True) for type in ["Rose", "Box(T(N))", "N & T(N)", "Box(A)", "Keyed(<>, <>)"]],
    ],
)
def test_types_that_can_be_tangled(type, tangles):
    text = f"{TYPES}f : {type}, B -> {type} where heapfree(B)\ndef f(x, b) = either(1, x, x)"
    assert [each.code for each in checked(text).analysis.diagnostics] == [
        "aspect/tangled-result"
    ] * tangles


def unreached(text, rules="sharing"):
    result = accepted(text, rules)
    pairs = result.analysis.unreached(instance_of(result.module.functions["f"]))
    return sorted((call.span.text, construct.span.text) for call, construct in pairs)


@pytest.mark.parametrize("rules", ["sharing", "paper"])
def test_a_cell_beside_the_argument_is_unreached(rules):
    text = (
        "def f(l) = match l with nil => nil | cons(d, h, t) => cons(d, h, cons(new(), h + 1, f(t)))"
    )
    assert unreached(text, rules) == [
        ("f(t)", "cons(d, h, cons(new(), h + 1, f(t)))"),
        ("f(t)", "cons(new(), h + 1, f(t))"),
    ]


def test_each_call_that_may_be_the_last_is_judged_by_itself():
    text = """def g(l) = copy(l)
    def f(l) = match l with nil => nil | cons(d, h, t) =>
      let r = if h + 0 then g(l) else f(t) in if h then cons(d, h, r) else r"""
    assert unreached(text) == [("f(t)", "cons(d, h, r)")]


def test_a_cell_that_comes_out_of_the_call_is_reached():
    assert (
        unreached("def f(l) = match bump(l) with nil => nil | cons(d, _, t) => cons(d, 0, t)") == []
    )
