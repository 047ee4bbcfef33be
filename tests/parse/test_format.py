"""The printer keeps the tree and the comments, in one style that it leaves alone."""

import random
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lfpl.checked import check
from lfpl.diagnostics.source import Source, Span
from lfpl.modules.coverage import Coverage
from lfpl.parse import syntax
from lfpl.parse.format.file import format_file
from lfpl.parse.lexer import tokens
from tests.differential.generator import LEFT_OUT_CELLS, programs
from tests.parse.trees import outline, owners, parsed

STYLE = """\
-- A heading.

type Colour = red | black

type Token =
  | number_literal(N)
  | left_parenthesis -- (
  | right_parenthesis

-- Stays with the signature.
place : <>^1, N, (L(N) & L(N))^2 -> L(A) allocates where heapfree(A)
def place(d, x, l) =
  match l with
  | nil => cons(d, x, nil) -- the end
  -- Stays with the arm.
  | cons(e, h, t) =>
    match t with
    | nil => 0
    | _ => f((* inline *) 1, 2 (* too *))

def size(l) =
  match l with
  | nil => 0
  | cons(_, t) => let n = size(t) in (n + 1) ** t

def first(p) = match p with (a, _) => if a then 1 else 0 -- short

def sign(n) =
  if n then
    if n < 0 then -1 else 1
  else 0

def steps(first_argument, second_argument) =
  let total = first_argument + second_argument in
  let low ** high =
    partition_around_the_pivot(first_argument, second_argument, total, first_argument - total)
  in
  if total < first_argument then (low, high)
  else if total == second_argument then (high, low)
  else (low, low)
"""


MODULE_STYLE = """\
import std.list (filter, fold, map)
import std.option as o

type Task = task(name: N, cost: N, done: N)

type alias Step(A) = (fn(A, ()) -> o.Option(A))

best : L(A), (fn(A) -> B) -> A where ordered(B), heapfree(A)
def best(tasks, n) = map(tasks, fn(t) => if t.name == n then task(..t, done: true) else t)

def totals(tasks) =
  fold(filter(tasks, fn(t) => not t.done), 0, fn(sum, t: Task) =>
    match t with
    | task(cost: 0 | 1, ..) => sum
    | _ => sum + (t : Task).cost
  )

def wide(first_argument, second_argument) =
  list.fold(
    partition_around_the_pivot(first_argument, second_argument, first_argument - second_argument),
    0,
    fn(sum, x) => sum + x
  )

def cheap(tasks) =
  match tasks with
  | [] | [(0 | 1)] => abort("no \\"task\\" \\x41")
  | task(cost: c, ..) as t :: (_ as rest) when c < 10 => t + 1 :: rest
  | a_constructor_with_a_long_name(first_field, second_field)
  | another_constructor_with_a_long_name(first_field, second_field)
      when first_field < second_field && second_field < the_limit_of(first_field, second_field) =>
    ()

def adder(n) = fn(x) =>
  match x with
  | 0 => let y: N = (n)(x) in y
  | _ => compose(f, g)(x)
"""

SYSTEMS_STYLE = """\
quicksort : mut Array(A), Bits(5) -> () where integer(A)
def quicksort(mut a, n) =
  if len(a) > 1 then {
    let last = len(a) - 1; -- the pivot

    -- Everything below `k` is smaller.
    let k = 0;

    for i in 0..last {
      if a[i] < a[last] then {
        array.swap(mut a, i, k);
        k := k + 1
      } else if a[i] == 0 then {
        continue
      } else {
        return
      }
    }
    while k > 0 { k := k - 1 }
    quicksort(mut a[k + 1..], n)
    -- That is all.
  }

def literals() = [|0xFF, -0b10, 1_000, 'a', -'\\n', 1.50, -1_0e-3, "\\u{e9}"|]

def bits(h, x) = ((h <<< 5) ^^^ x as% U32) *% 31 + ((x &&& 1) == 1)

def dangling(a, b) = if a then (if b then f()) else g()

def short(a) = if a then { f() } else { g() }

def each(l) =
  list.fold(l, 0, fn(sum, x) => {
    match x with
    | none => return sum
    | some(n) => {
        let square = n * n;
        sum + square
      }
  })
"""


def printed(file):
    return format_file(file, Coverage(file.declarations).covers)


def formatted(text):
    return printed(parsed(text))


@pytest.mark.parametrize(
    "style", [STYLE, MODULE_STYLE, SYSTEMS_STYLE], ids=["core", "modules", "systems"]
)
def test_the_style(style):
    assert formatted(style) == style
    assert formatted("\n".join(line.strip() for line in style.split("\n"))) == style


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", ""),
        ("\n\n-- alone  ", "-- alone\n"),
        (
            "f:◇¹,L(A)2→A⊗B\n\n\ndef f(d′)=((d′)≤−1)",
            "f : <>^1, L(A)^2 -> A ** B\ndef f(d') = d' <= -1\n",
        ),
        ("def f()=1 def g()=-(1)- -(-x)", "def f() = 1\n\ndef g() = -(1) - -(-x)\n"),
        (
            "def f()=let a=1 b=(2,(3,4)) in a",
            "def f() =\n  let a = 1\n  and b = (2, 3, 4) in\n  a\n",
        ),
    ],
)
def test_spelling(text, expected):
    assert formatted(text) == expected


@pytest.mark.parametrize(
    "expression",
    [
        "[" + "1, " * 20_000 + "1]",
        "let a = 1 in " * 5000 + "a",
        "1 + " * 5000 + "1",
        "if a then 1 else " * 2000 + "0",
        "1 :: " * 2000 + "[]",
        "match a with " + "1 | " * 2000 + "1 => 0",
    ],
    ids=["list", "lets", "sum", "ifs", "conses", "choices"],
)
def test_long_chains_do_not_drift(expression):
    lines = formatted(f"def f() = {expression}").splitlines()
    assert max(map(len, lines)) <= 100
    assert not any(line.startswith(" " * 5) for line in lines)


def test_deep_nesting_takes_linear_space():
    text = formatted("def f() = " + "g(" * 3000 + "1" + ")" * 3000)
    assert len(text) < 3000 * 140
    assert formatted(text) == text


NOWHERE = Span(Source("", ""), 0, 0)


def node(kind, *parts):
    return st.builds(kind, st.just(NOWHERE), *parts)


def some(items, least=0):
    return st.lists(items, min_size=least, max_size=3)


def one_of(*values):
    return st.sampled_from(values)


names = node(syntax.Name, one_of("x", "_", "nil", "cons", "é'", "a_name_that_fills_a_line" * 2))
integers = node(syntax.Integer, one_of(0, 1, -1, -(2**63)))
qualified = names | node(syntax.Name, st.just("m.c"))
constants = integers | node(syntax.Boolean, st.booleans()) | node(syntax.Nothing)
constants |= node(syntax.Real, one_of("1.5", "-1e-3"))
pairings = one_of("**", "&")
types = st.recursive(
    node(syntax.TypeName, one_of("N", "<>", "()", "m.T", "Bits(5)"), st.just([])),
    lambda inner: (
        node(syntax.TypeName, st.just("L"), some(inner))
        | node(syntax.TypePair, pairings, inner, inner)
        | node(syntax.TypeFunction, some(inner), inner)
    ),
    max_leaves=4,
)
patterns = st.recursive(
    qualified | constants,
    lambda inner: (
        node(syntax.ConstructorPattern, qualified, some(inner, 1))
        | node(syntax.ListPattern, some(inner))
        | node(syntax.PairPattern, pairings, inner, inner)
        | node(syntax.ConsPattern, inner, inner)
        | node(syntax.AsPattern, inner, names)
        | node(syntax.OrPattern, some(inner, 2))
        | node(syntax.RecordPattern, qualified, some(inner), st.just([]), st.just(True))
        | node(
            syntax.RecordPattern,
            qualified,
            st.lists(inner, max_size=1),
            some(node(syntax.FieldPattern, names, inner), 1),
            st.booleans(),
        )
    ),
    max_leaves=3,
)
bound = patterns | node(syntax.TypedPattern, patterns, types)


def callable_form(callee):
    is_refused = isinstance(callee, syntax.Integer | syntax.Real | syntax.ListExpr | syntax.Pair)
    return syntax.Select(NOWHERE, callee, syntax.Name(NOWHERE, "x")) if is_refused else callee


targets = node(syntax.TypeName, one_of("U8", "m.T", "Bits(5)"), st.just([]))


def block(inner):
    return node(syntax.BlockExpr, some(inner | node(syntax.Binding, bound, inner)))


def statements(inner):
    return (
        node(syntax.While, inner, block(inner)),
        node(syntax.For, bound, inner, st.none() | inner, block(inner)),
        node(syntax.Leave, one_of("break", "continue"), st.none()),
        node(syntax.Leave, st.just("return"), inner),
    )


@cache
def expressions(depth, in_braces=False):
    leaves = names | constants | node(syntax.Text, one_of(b"", b"-- (*", b'\xc3"\\\n\x7f'))
    if depth == 0:
        return leaves
    inner = st.deferred(lambda: expressions(depth - 1, in_braces))
    guarded = patterns | node(syntax.Guarded, patterns, inner)
    fields = node(syntax.FieldValue, names, inner)
    function = node(syntax.Lambda, some(bound), inner)
    return st.one_of(
        node(syntax.MatchExpr, leaves, some(node(syntax.MatchArm, names | integers, inner), 1)),
        node(syntax.MatchExpr, inner, some(node(syntax.MatchArm, guarded, inner), 1)),
        node(syntax.Let, some(node(syntax.Binding, bound, inner), 1), inner),
        node(syntax.IfExpr, inner, inner, inner),
        node(syntax.Apply, names, some(inner)),
        node(syntax.Apply, names, st.tuples(inner, function).map(list)),
        node(syntax.ApplyValue, inner.map(callable_form), some(inner)),
        node(syntax.Select, inner, names),
        node(syntax.RecordExpr, qualified, st.none() | inner, st.none(), some(fields, 1)),
        node(syntax.RecordExpr, qualified, st.none() | inner, inner, some(fields)),
        node(syntax.ConsExpr, inner, inner),
        node(syntax.TypedExpr, inner, types),
        function,
        node(syntax.ListExpr, some(inner)),
        node(syntax.Pair, pairings, inner, inner),
        node(syntax.Binary, one_of("||", "&&", "<", "==", "+", "-", "*", "%"), inner, inner),
        node(syntax.Binary, one_of("|||", "^^^", "&&&", "<<<", ">>>", "-%", "*%"), inner, inner),
        node(syntax.IfExpr, inner, inner, st.none()),
        node(syntax.Conversion, inner, targets, st.booleans()),
        node(syntax.ArrayExpr, some(inner)),
        node(syntax.Index, inner, inner),
        node(syntax.View, inner, st.none() | inner, st.none() | inner),
        node(syntax.Apply, names, some(node(syntax.MutArgument, inner))),
        node(syntax.Assignment, inner, inner),
        block(expressions(depth - 1, in_braces=True)),
        *(statements(inner) if in_braces else ()),
        node(syntax.Unary, one_of("-", "not", "~~~"), inner),
        leaves,
    )


def constructor(name, fields):
    labels, types = [label for label, _ in fields], [type for _, type in fields]
    return syntax.ConstructorDecl(NOWHERE, name, types, labels)


def importing(name, path, listed):
    return syntax.ImportDecl(NOWHERE, name or path[-1], path, listed)


params = node(syntax.Param, types, one_of(None, 1, 2, 3), st.booleans())
declarations = st.one_of(
    node(syntax.Definition, names, some(names), expressions(4)),
    node(syntax.Definition, names, some(names, 1), block(expressions(3, True)), st.just((0,))),
    node(
        syntax.SignatureDecl,
        names,
        some(params),
        types,
        st.booleans(),
        st.booleans(),
        some(names),
        some(names),
        st.dictionaries(one_of("number", "float"), some(names, 1)),
    ),
    node(
        syntax.DatatypeDecl,
        names,
        some(names),
        some(st.builds(constructor, names, some(st.tuples(st.none() | names, types))), 1),
    ),
    node(syntax.AliasDecl, names, some(names), types),
    st.builds(importing, st.none() | names, some(names, 1), some(names)),
)
COMMENTS = ("-- c{}\n", "\n-- c{}\n", "\n\n-- (* c{}\n\n", "(* c{} *)", "\n(* c{} -- \n (**) *)")


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(some(declarations, 1), st.integers(0, 1000))
def test_any_tree_with_any_comments_survives(tree, seed):
    text = printed(syntax.File(NOWHERE.source, tree, []))
    assert outline(parsed(text).declarations) == outline(tree)
    survives_comments(text, seed)


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(programs() | programs(LEFT_OUT_CELLS), st.integers(0, 1000))
def test_a_generated_program_keeps_its_meaning(program, seed):
    before, after = (
        check(Source("", text)) for text in (program.source, formatted(program.source))
    )
    assert list(map(str, after.analysis.signatures.values())) == list(
        map(str, before.analysis.signatures.values())
    )
    assert [each.code for each in after.diagnostics] == [each.code for each in before.diagnostics]
    survives_comments(program.source, seed)


def survives_comments(text, seed):
    tree = parsed(text).declarations
    chance = random.Random(seed)
    density = chance.choice((0.03, 0.2, 0.6))
    pieces = []
    for word in [*(token.text for token in tokens(Source("", text))), ""]:
        while chance.random() < density:
            pieces.append(chance.choice(COMMENTS).format(len(pieces)))
        pieces.append(word)
    before = parsed(" ".join(pieces))
    once = printed(before)
    after = parsed(once)
    assert outline(after.declarations) == outline(tree)
    assert owners(after) == owners(before)
    assert printed(after) == once
