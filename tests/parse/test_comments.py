"""Formatting never changes which declaration a comment is in, stands beside or describes."""

from itertools import product

import pytest

from lfpl.diagnostics.source import Source
from lfpl.parse.lexer import tokens
from lfpl.tools.formatting import reformat
from lfpl.tools.test.examples import find_examples
from tests.parse.trees import outline, owners, parsed

PROGRAMS = [
    "def h(x) = ((x + 1)) def g(x) = x",
    "f : (N), L(N)^1 -> ((N ** N)) def f(a, b) = (a, (b)) g : -> (N) allocates",
    "type T = | a | b(N) def f(x) = x * (x - (-1)) type U(A) = c",
    "def f(l) = (match l with | [] => (0) | (a, _) => (f(a))) f : A -> N where heapfree(A)",
    "def f() = let a = 1 and b = 2 in if a then [b] else -(b) def g() = (let a = 1 in a)",
    "import std.list as l (map) import std.option type alias R = ((fn() -> ())) type T = t(a: l.T)",
    "f : A -> (()) where ordered(A) and heapfree(B) where ordered(C, D) g : -> N where ordered(A)",
    "def f() = (g.h)(1, fn(x: N) => (x : N)) def g() = fn() => t(..(t), a: ()) def h() = ()",
    "def f(l) = match l with | 0 | (1 | 2) as x :: t(a: _, ..) when x.a => (f)(1) :: (f(1)(2))",
    "def f(mut a) = { let x = [|0x1, -'a',|]; while (x) { return (a) } (a[1..]) := x as% U8; }",
    "def f() = { if a then { } else { a[0](1) } for x in 0..1 { return; } -1.5 }",
    "linear type K = k(affine Ref(N)) f : -> Ref(N) impure def f() = linear ref((ref(!(r))))",
    "def f(r) = { (!r).x := !(r.y); !r := (!r)[0]; (ref(1)) } relevant type S = s",
    "g : mut Bits(5) -> A where float(A) def g(x) = let a = 1e3 = 2 in ~~~(x)",
]
COMMENTS = [
    " -- {}\n",
    "\n-- {}\n",
    "\n    -- {}\n",
    "\n\n-- {}\n\n",
    " (* {} *) ",
    "\n(* {} *) ",
    " (* {}\n*) ",
]


def formatted(text):
    return reformat(Source("", text))


def holds(words, comments):
    text = "".join(comments.get(gap, " ") + word for gap, word in enumerate([*words, ""]))
    once = formatted(text)
    before, after = parsed(text), parsed(once)
    assert outline(after.declarations) == outline(before.declarations), text
    assert owners(after) == owners(before), text
    assert formatted(once) == once, text


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_comment_in_each_gap_and_in_all(program):
    words = [token.text for token in tokens(Source("", program))]
    gaps = range(len(words) + 1)
    for comment in COMMENTS:
        for gap in gaps:
            holds(words, {gap: comment.format("c")})
        holds(words, {gap: comment.format(gap) for gap in gaps})


@pytest.mark.parametrize(
    "start", ["def f ( ) = ( 1", "def f ( ) = ( 1 , 2", "g : -> ( N", "def f ( ) = f ( 1"]
)
def test_any_three_comments_around_the_last_parenthesis(start):
    words, gap = f"{start} ) def g ( ) = 1".split(), len(start.split())
    for first, second, third in product(COMMENTS, repeat=3):
        holds(words, {gap: first.format("a"), gap + 1: second.format("b") + third.format("c")})


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "def h(x) = ((x+1\n-- never zero\n))\ndef g(x) = x",
            "def h(x) = (\n  x + 1\n  -- never zero\n)\n\ndef g(x) = x\n",
        ),
        ("def f() = (1, -- a\n2 -- b\n)", "def f() =\n  (1, -- a\n   2 -- b\n  )\n"),
        ("def f()=1\n     -- of f\n\ndef g()=2", "def f() = 1\n  -- of f\n\ndef g() = 2\n"),
        ("def f()=1\n     -- whose?\ndef g()=2", "def f() = 1\n  -- whose?\ndef g() = 2\n"),
        ("  def f()=1\n  -- of g\n  def g()=2", "def f() = 1\n\n-- of g\ndef g() = 2\n"),
        ("type T=a|(* of b *)b", "type T = a | (* of b *) b\n"),
        ("type T=a| -- of a\nb", "type T =\n  | a -- of a\n  | b\n"),
        ("type T=a\n| -- of b\nb", "type T =\n  | a\n  | -- of b\n    b\n"),
    ],
)
def test_where_it_goes(text, expected):
    assert formatted(text) == formatted(expected) == expected


@pytest.mark.parametrize(
    "text",
    [
        "def f() =\n  -- >>> f()\n\n  -- a remark\n  1",
        "def f() = (1 -- >>> f()\n)\n-- of g\ndef g() = 2",
    ],
)
def test_an_example_gains_no_answer(text):
    assert [example.expected for example in find_examples(parsed(formatted(text)))] == [None]
