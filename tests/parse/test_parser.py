"""The grammar, its tables, and where each match ends."""

import subprocess
import sys
from pathlib import Path

import pytest

from lfpl.diagnostics.errors import CompileError
from lfpl.modules.assemble import assemble_whole
from lfpl.parse import generate, syntax, tables
from lfpl.parse.decode import from_text
from tests.parse.trees import body, errors, nodes, outline, parsed


def test_the_tables_are_current_and_have_no_conflicts():
    kept = Path(tables.__file__).read_text(encoding="utf-8")
    assert generate.tables() == kept, "run python -m lfpl.parse.generate"


def test_a_conflict_would_be_noticed():
    with pytest.raises(generate.GrammarError):
        generate.build(["start : start start", "start : NAME"])


def test_parsing_needs_neither_docstrings_nor_ply():
    script = (
        "import sys; from lfpl.parse import decode, parser;"
        "file = parser.parse_file(decode.decode(b'def f() = 7', 'a')).file;"
        "print(file.declarations[0].body.value, 'ply' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-OO", "-c", script], text=True) == "7 False\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a ** b || c && not d < e + f * -g", "(** a (|| b (&& c (not (< d (+ e (* f (- g))))))))"),
        ("a - b - c ** d ** e", "(** (- (- a b) c) (** d e))"),
        ("not a && b", "(&& (not a) b)"),
        ("(a, b, c)", "(& a (& b c))"),
        ("((a, b), c)", "(& (& a b) c)"),
        ("a -1", "(- a 1)"),
        ("a - -9223372036854775808", "(- a -9223372036854775808)"),
        ("- -1 * 2", "(* (- -1) 2)"),
        ("0" * 9000 + "7", "7"),
        ("a<-1", "(< a -1)"),
        ("a--1", "a"),
        ("a (* (* -- *) *) + -- (*\n b", "(+ a b)"),
        ("a\u00a0≤\u2003b\u200b−1 ⊗ c", "(** (<= a (- b 1)) c)"),
        ("d′ + d’ + cafe\u0301 + सूची٣", "(+ (+ (+ d' d') café) सूची٣)"),
        ("1 + if a then b else c * 2 ** 3", "(+ 1 (IfExpr a b (** (* c 2) 3)))"),
        ("a < -let b = 1 in b < c", "(< a (- (Let [b:1] (< b c))))"),
        ("let a = x b = g(y) and c = 1 in c", "(Let [a:x b:(Apply g [y]) c:1] c)"),
        ("let a = match x with _ -> y b = 1 in b", "(Let [a:(MatchExpr x [_:y]) b:1] b)"),
        (
            "a :: b ||| c ^^^ d &&& e <<< f +% g *% h",
            "(ConsExpr a (||| b (^^^ c (&&& d (<<< e (+% f (*% g h)))))))",
        ),
        ("a <<< 8 >>> 8 == b", "(== (>>> (<<< a 8) 8) b)"),
        ("a * -b as% U8", "(* a (Conversion (- b) (TypeName U8 []) True))"),
        ("~~~a[0] as Bits(0x5)", "(Conversion (~~~ (Index a 0)) (TypeName Bits(5) []) False)"),
        (
            "[0xfF, -0b1_01, 1_000, 'a', -'é', '\\'', '\\xff']",
            "(ListExpr [255 -5 1000 97 -233 39 255])",
        ),
        ("[1_0.5, -1e-3, 2E+5]", "(ListExpr [(Real 10.5) (Real -1e-3) (Real 2E+5)])"),
        (r'"é\xff\u{41}\0--"', r"(Text b'\xc3\xa9\xffA\x00--')"),
        ("[|[||], [|a'||b'|],|]", "(ArrayExpr [(ArrayExpr []) (ArrayExpr [(|| a' b')])])"),
        ("a[1..][..n + 1].x", "(Select (View (View a 1 None) None (+ n 1)) x)"),
        ("a := b := c ** d", "(Assignment a (Assignment b (** c d)))"),
        ("if a then if b then c := 1 else d", "(IfExpr a (IfExpr b (Assignment c 1) d) None)"),
        ("let a = 1e3 = 2 b = 0xff (* *) = 1_0 = 3 in a", "(Let [a:1 e3:2 b:0 xff:1 _0:3] a)"),
        ("let a = 1e3x = if 0b1 then 1else 2 in a", "(Let [a:1 e3x:(IfExpr 1 1 2)] a)"),
        ("(1e3 : F32) == 0x1", "(== (TypedExpr (Real 1e3) (TypeName F32 [])) 1)"),
        ("while(for) + return", "(+ (Apply while [for]) return)"),
    ],
    ids=lambda text: text[:40],
)
def test_expressions(text, expected):
    assert outline(body(text)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("let a = 1; let b = 2 in b; a;", "a:1 (Let [b:2] b) a"),
        ("for i in 0..n + 1 {} -1", "(For i 0 (+ n 1) (BlockExpr [])) -1"),
        ("while {a} {} [a]", "(While (BlockExpr [a]) (BlockExpr [])) (ListExpr [a])"),
        ("if a then while b {} (c)", "(IfExpr a (While b (BlockExpr [])) None) c"),
        ("if a then {b} c", "(IfExpr a (BlockExpr [b]) None) c"),
        ("{a} -1", "(- (BlockExpr [a]) 1)"),
        ("let a = {1} b = 2 in b", "(Let [a:(BlockExpr [1]) b:2] b)"),
        (
            "return; return -1; break",
            "(Leave return (Nothing)) (Leave return -1) (Leave break None)",
        ),
        ("match a with _ => b; c", "(MatchExpr a [_:b]) c"),
        ("g(for: t.while)", "(RecordExpr g None None [(FieldValue for (Select t while))])"),
    ],
)
def test_statements(text, expected):
    assert outline(body(f"{{ {text} }}").statements) == f"[{expected}]"


def test_a_signature_may_touch_the_digits_before_it():
    definition, signature = parsed("def f() = 1e3 : -> N").declarations
    assert (definition.body.value, signature.name.text) == (1, "e3")


def test_mut_parameters_and_kinds():
    text = "f : A, mut B^1 -> () where number(A), ordered(C), number(B) def f(a, mut b) = ()"
    signature, definition = parsed(text).declarations
    assert [(param.is_mut, param.aspect) for param in signature.params] == [
        (False, None),
        (True, 1),
    ]
    assert outline([signature.kinds, signature.ordered]) == "[[[number [A B]]] [C]]"
    assert definition.mutable == (1,)


@pytest.mark.parametrize("separator", [" ", "\n", "\n   "])
def test_declarations_need_no_separator(separator):
    pieces = ["def f() = x", "g : -> N", "h : N -> A", "type A = a | b", "k : -> N", "def k() = 1"]
    assert [node.span.text for node in parsed(separator.join(pieces)).declarations] == pieces


def test_aspects_as_pasted():
    (signature,) = parsed("f : ◇1, L(A)2, N3, N², A × B^3 → A allocates").declarations
    assert [(param.type.span.text, param.aspect) for param in signature.params] == [
        ("◇", 1),
        ("L(A)", 2),
        ("N3", None),
        ("N", 2),
        ("A × B", 3),
    ]
    assert signature.allocates


def test_spans_are_balanced():
    texts = [node.span.text for node in nodes(body("(a + b) * -(c) ** ((d), e, (f))"))]
    assert [text for text in texts if len(text) > 1] == [
        "(a + b) * -(c) ** ((d), e, (f))",
        "(a + b) * -(c)",
        "a + b",
        "-(c)",
        "((d), e, (f))",
        "e, (f)",
    ]


def arms(expr):
    matches = [node for node in nodes(expr) if isinstance(node, syntax.MatchExpr)]
    return {
        match.scrutinee.text: [arm.pattern.span.text for arm in match.arms] for match in matches
    }


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x => match b with x => 1 | y => 2 | y => 3", {"a": ["x", "y"], "b": ["x", "y"]}),
        (
            "0 => if c then 1 else let d = 1 in 1 + -match b with _ => 1 | n => 2",
            {"a": ["0", "n"], "b": ["_"]},
        ),
        (
            "0 => match b with x => match c with _ => 1 | y => 2 | n => 3",
            {"a": ["0", "n"], "b": ["x", "y"], "c": ["_"]},
        ),
        ("0 => if c then d := match b with _ => 1 | n => 2", {"a": ["0", "n"], "b": ["_"]}),
        ("0 => { match b with _ => 1 | n => 2 }", {"a": ["0"], "b": ["_", "n"]}),
        ('0 => match b with "" => 1 | 1.5 => 1 | n => 2', {"a": ["0"], "b": ['""', "1.5", "n"]}),
        ("0 => (match b with _ => 1 | n => 2)", {"a": ["0"], "b": ["_", "n"]}),
        ("0 => match b with 0 => 1 | 1 => 2", {"a": ["0"], "b": ["0", "1"]}),
        ("_ => match b with 0 => 1 | _ => 2 | 1 => 3", {"a": ["_"], "b": ["0", "_", "1"]}),
        ("[] => 0 | _ => match b with _ => 2 | [c] => 3", {"a": ["[]", "_", "[c]"], "b": ["_"]}),
    ],
)
def test_a_match_ends_once_it_covers_every_value(text, expected):
    assert arms(body(f"match a with {text}", "type Later = x | y")) == expected


def test_a_match_after_return_hands_arms_on():
    block = body("{ match a with 0 => return match b with _ => 1 | n => 2 }")
    assert arms(block) == {"a": ["0", "n"], "b": ["_"]}


def test_spans_shrink_with_the_match():
    outer = body("match a with 0 => 1 + match b with _ => (2) | n => 3")
    assert outer.arms[0].span.text == "0 => 1 + match b with _ => (2)"
    assert outer.arms[0].body.right.span.text == "match b with _ => (2)"


def test_thousands_of_arms_that_each_hold_a_match():
    inner = "match l with nil => 0 | cons(h, t) => 1"
    outer = body("match n with " + " | ".join(f"{n} => {inner}" for n in range(3000)))
    assert [len(arm.body.arms) for arm in outer.arms] == [2] * 3000


def test_an_expression_sees_the_datatypes_of_its_scope():
    scope = assemble_whole(from_text("type B = x | y", "test.lfpl"))
    text = "match a with x => match b with x => 1 | y => 2 | y => 3"
    assert arms(scope.expression(from_text(text, "-e"))) == {
        "a": ["x", "y"],
        "b": ["x", "y"],
    }
    for wrong in ("", "1 +", "def f() = 1"):
        with pytest.raises(CompileError) as raised:
            scope.expression(from_text(wrong, "-e"))
        assert "expected an expression" in raised.value.diagnostics[0].message


@pytest.mark.long
def test_large_programs():
    assert len(body("[" + "1, " * 99_999 + "1]").items) == 100_000
    assert body("(" * 50_000 + "1" + ")" * 50_000).value == 1
    assert len(parsed("f : -> N def f() = 1 " * 2500).declarations) == 5000


@pytest.mark.parametrize("opener", ["(", "- "])
@pytest.mark.long
def test_the_limit_on_nesting(opener):
    assert [error.code for error in errors("def f() = " + opener * 1_000_000)] == ["limit/nesting"]
