"""Each mistake gets its code, its place, and a hint that mends it."""

import random

import pytest

from lfpl.parse.decode import from_text
from lfpl.parse.lexer import tokens
from lfpl.parse.parser import parse_file
from tests.parse.trees import errors

# The source, the code, the text underlined, and words of the message or the hint.
IN_A_BODY = [
    ("[1; 2]", "list", ";", "`[1, 2]`"),
    ("[1..9]", "list", "..", "one by one"),
    ("g x 1", "call", "g x", "`g(x, 1)`"),
    ("let a = g x in a", "call", "g x", "`g(x)`"),
    ("match l with some x => x", "call", "some x", "`some(x)`"),
    ("g(1 2)", "unexpected", "2", "comma"),
    ("[1, 2,]", "unexpected", "]", "remove the last comma"),
    ("let rec g x = x in 1", "definition", "let rec", "`def g(x)"),
    ("let g x = x in 1", "definition", "let g", "`def g(x)"),
    ("let mut a = 1 in a", "statement", "mut", "any variable may be assigned"),
    ("let a, b = p in a", "pattern", ",", "`let (a, b)"),
    ("let a = 1\n  (b, c) = p in a", "missing-keyword", "=", "`and`"),
    ("let a = 1\n  b ** c = p in a", "missing-keyword", "b", "`and`"),
    ("let a = 1\n  a + 1", "missing-keyword", "a", "expected `in`"),
    ("let a = 1\n  let b = 2 in b", "missing-keyword", "let", "expected `in`"),
    ("let a = 1; a", "statement", ";", "`let x = value in"),
    ("match a, b with _ => 1", "unexpected", ",", "`match (a, b) with"),
    ("\n  def g(y) = y\n  g(1)", "unexpected", "def", "top level"),
    ("let a = 1", "missing-keyword", "1", "expected `in`"),
    ("let c = a and b in c", "operator", "and b", "`&&`"),
    ("if x 1 else 2", "missing-keyword", "1", "expected `then`"),
    ("if x: 1 else: 2", "missing-keyword", ":", "expected `then`"),
    ("match x | _ => 2", "missing-keyword", "|", "expected `with`"),
    ("match x { _ => 2 }", "missing-keyword", "{", "expected `with`"),
    ("match x with nil() => 1", "pattern", ")", "`nil`"),
    ("match x with 0 = 1", "pattern", "=", "`=>`"),
    ("match x with\n  0 => a\n  n => b", "pattern", "n", "`|`"),
    ("if x = 1 then 2 else 3", "operator", "=", "`==`"),
    ("if x <> 1 then 2 else 3", "operator", "<>", "`!=`"),
    ("x /= 1", "operator", "/=", "`!=`"),
    ("1 < x < 3", "operator", "<", "`a < b && b < c`"),
    ("1 == x + 1 != 3", "operator", "!=", "chain"),
    ("1 + not x", "operator", "not x", "`(not x)`"),
    ("-not x", "operator", "not x", "`(not x)`"),
    ("a ++ b", "operator", "++", "append"),
    ("a & b", "operator", "&", "`(a, b)`"),
    ("x²", "operator", "²", "`x * x`"),
    ("\n  y = 1\n  y", "operator", "=", "`let x = value in"),
    ("if a and b then 1 else 2", "foreign-word", "and", "`&&`"),
    ("if a or b then 1 else 2", "foreign-word", "or", "`||`"),
    ("return x", "statement", "return", "leave `return` out"),
    ("if a then 1 elif b then 2 else 3", "foreign-word", "elif", "`else if`"),
    ("1 if a else 2", "foreign-word", "if", "`if condition then"),
    ("g(fun x -> x)", "foreign-word", "fun", "`fn(x) =>"),
    ("case l of nil -> 0", "foreign-word", "case", "`match l with"),
    ("y where y = 1", "foreign-word", "where", "`let"),
    ("g(\\x -> x)", "function", "\\", "`fn(x) =>"),
    ("g(|x| x)", "function", "|", "`fn(x) =>"),
    ("g(x => x)", "function", "=>", "starts with `fn`"),
    ("g(fun (x) -> x)", "function", "->", "starts with `fn`"),
    ("g(fn x => x)", "function", "x", "parentheses"),
    ("g(fn(x) -> x)", "function", "->", "expected `=>`"),
    ("g(fn(x) { x })", "function", "{", "expected `=>`"),
    ("g(fn(x) -> N => x)", "function", "->", "result's type"),
    ("g(l, (+))", "function", "+", "`fn(a, b) => a + b`"),
    ("g(l, (*))", "comment", "(*", "`fn(a, b) => a * b`"),
    ("g(lambda x: x)", "foreign-word", "lambda", "`fn(x) =>"),
    ("l |> g(1)", "operator", "|>", "`f(x, y)`"),
    ("1..9", "operator", "..", "`list.range("),
    ("match x with n if n > 0 => 1", "pattern", "if", "`pattern when"),
    ("match x with n | n > 0 => 1", "pattern", ">", "`pattern when"),
    ("match x with (n when n) => 1", "pattern", "when", "whole pattern"),
    ("match x with n when n = 0 => 1", "pattern", "=", "`==`"),
    ("match x with n when n | _ => 1", "unexpected", "|", "end the guard"),
    ("match x with l @ [_] => 1", "pattern", "@", "`pattern as name`"),
    ("match x with l as [_] => 1", "pattern", "[", "`pattern as name`"),
    ("match x with 0 || 1 => 1", "pattern", "||", "`p | q`"),
    ("let 0 | _ = x in 1", "pattern", "|", "`(p | q)`"),
    ("match x with 1..5 => 1", "pattern", "..", "when"),
    ("match l with (h:t) -> 1", "pattern", ":", "`head :: tail`"),
    ("match l with [h, ..t] => 1", "list", "..", "`head :: tail`"),
    ("(1 : [])", "type", "[", "`head :: tail`"),
    ("(x : [N])", "type", "[", "`L(N)`"),
    ("x : N", "unexpected", ":", "`(value : N)`"),
    ("{ t with cost = 3 }", "record", "{", "`task(..t, cost: 3)`"),
    ("task(t with cost: 3)", "record", "with", "`task(..t, cost: 3)`"),
    ("task { cost: 3 }", "record", "{", "parentheses"),
    ("task(cost = 3)", "record", "=", "`cost: value`"),
    ("task(...t, cost: 3)", "record", "...", "two dots"),
    ("task(**t, cost: 3)", "comment", "(*", "`task(..t, cost: 3)`"),
    ("task(cost: 3, ..t)", "record", "..t", "first"),
    ("task(cost: 3, 1)", "record", "1", "no label"),
    ("task(cost:)", "record", ")", "`cost: cost`"),
    ("match t with task(cost = c) => c", "record", "=", "`task(cost: c, ..)`"),
    ("match t with task(..r) => r", "record", "r", "as t`"),
    ("match t with task(.., cost: c) => c", "record", "..", "last"),
    ("t.cost = 3", "statement", "=", "`:=`"),
    ("t.0", "record", "0", "pattern"),
    ("t->cost", "record", "->", "`.cost`"),
    ('abort("text)', "literal", '"', "never closed"),
    ("abort('text')", "literal", "'", "double quotes"),
    ('abort("\\q")', "literal", "\\q", "escape"),
    ('abort "text"', "call", 'abort "text"', '`abort("text")`'),
    ('failwith "text"', "foreign-word", "failwith", "`abort("),
    ("match l with a :: as => 1", "reserved-word", "as", "`as_`"),
    ("let fn = 1 in 2", "reserved-word", "fn", "`fn_`"),
    ("g(fn, 1)", "reserved-word", "fn", "`fn_`"),
    ("when + 1", "reserved-word", "when", "`when_`"),
    ("t.type", "reserved-word", "type", "`type_`"),
    ("\n  import a\n  1", "unexpected", "import", "top level"),
    ("cons(<>, 1, nil)", "literal", "<>", "`new()`"),
    ("1 # one", "comment", "#", "`-- comment`"),
    ("1 // one", "comment", "//", "`-- comment`"),
    ("1 (* a (* b *)", "comment", "(*", "never closed"),
    ("1;", "statement", ";", "remove it"),
    ("1 – 2", "character", "–", "EN DASH"),
    ("1 \x1b", "character", "\x1b", "U+001B"),
    ("g(1, [2, 3)", "bracket", "[", "`]`"),
    ("g(h(1), 2", "bracket", "(", "never closed"),
    ("g(1))", "bracket", ")", "closes nothing"),
    ("1 +", "unexpected", "+", "expected an expression, but found the end of the file"),
    ("let ref = 1 in 2", "reserved-word", "ref", "`ref_`"),
    ("7" * 9000, "integer-range", "7" * 9000, "777...`"),
]
IN_BRACES = [
    ("x = 1; x", "statement", "=", "`:=`"),
    ("if c then a[i] = 1", "statement", "=", "`:=`"),
    ("if c then { x := 1 } y = 2", "statement", "=", "`:=`"),
    ("x <- 1; x", "statement", "x <- 1", "`:=`"),
    ("x += 1", "statement", "+=", "`x := x + value`"),
    ("x /= 2", "statement", "/=", "`x := x / value`"),
    ("x ^= 1", "statement", "^=", "`x := x ^^^ value`"),
    ("x <<= 1", "statement", "<<=", "`x := x <<< value`"),
    ("i++; i", "statement", "++", "`i := i + 1`"),
    ("let mut x = 1; x", "statement", "mut", "remove it"),
    ("let x; x", "statement", ";", "first value"),
    ("let x: N; x", "statement", ";", "first value"),
    ("let x := 1; x", "statement", ":=", "`let x = value`"),
    ("let x = 1 and y = 2; x", "statement", ";", "`let x = 1; let y = 2;`"),
    ("int x = 1; x", "statement", "int", "`let x = value;`"),
    ("let x = 1\n  g(x)", "statement", "1", "expected `;`"),
    ("let x = 1\n  let y = 2;\n  y", "statement", "1", "expected `;`"),
    ("x := y\n  y := 2", "statement", "y", "expected `;`"),
    ("g(1)\n  for x in l {}", "statement", ")", "expected `;`"),
    ("x := 1 y := 2", "unexpected", "y", "`;`"),
    ("g(1);; 2", "statement", ";", "remove it"),
    ("1, 2", "statement", ",", "`[|1, 2|]`"),
    ("cost: 3", "record", ":", "`task(cost: 3"),
    ("if c then { return 1 } -1", "statement", "}", "expected `;`"),
    ("if c then { x := 1 } else { x := 2 } (x, y)", "statement", "}", "expected `;`"),
    ("if c then { x := 1 } [x]", "statement", "}", "expected `;`"),
    ("if c { 1 } else { 2 }", "missing-keyword", "{", "`if condition then { ... }"),
    ("if (c) { x := 1 }", "missing-keyword", "{", "`if condition then { ... }"),
    ("if c then x := 1; else x := 2", "statement", ";", "ends the `if`"),
    ("if c then x := 1; y := 1 else x := 2", "statement", "else", "{ first; second }"),
    ("match l with [] => x := 1; | _ => ()", "statement", ";", "ends the match"),
    ("match l with [] => x := 1; x | _ => 0", "statement", "|", "{ first; second }"),
    ("match l with\n [] => {}\n _ => {}", "statement", "=>", "`|`"),
    ("for (i = 0; i < n; i++) {}", "statement", "=", "`for i in 0..n"),
    ("for (int i = 0; i < n; i++) {}", "statement", "i", "`for i in 0..n"),
    ("for (let i = 0; i < n; i++) {}", "statement", "let", "`for i in 0..n"),
    ("for i = 0 to n do g(i) done", "statement", "=", "`for i in 0..n"),
    ("for i in 0 to n {}", "statement", "to", "`from..below`"),
    ("for i in 0...n {}", "statement", "...", "`from..below`"),
    ("for i in 0..=n {}", "statement", "..=", "`first..last + 1`"),
    ("for i in ..n {}", "statement", "..", "both its ends"),
    ("for i, x in l {}", "statement", ",", "`for (a, b) in"),
    ("for i in range(n):\n g(i)", "statement", ":", "braces"),
    ("for i in (0..n) {}", "operator", "..", "only in a `for`"),
    ("while c do g(1) done", "statement", "do", "`while condition { ... }`"),
    ("while a and b {}", "foreign-word", "and", "`&&`"),
    ("while a = b {}", "operator", "=", "`==`"),
    ("loop { break }", "statement", "loop", "`while true"),
    ("while c { break 1 }", "statement", "1", "no value"),
    ("let for = 1; 2", "reserved-word", "for", "inside braces"),
    ("g(while, 1)", "reserved-word", "while", "inside braces"),
    ("x := (1", "bracket", "(", "never closed"),
    ("while c { let x = 1", "bracket", "{", "never closed"),
]
IN_A_BODY += [(f"{{ {text} }}", *rest) for text, *rest in IN_BRACES] + [
    ("while x < 1 { x := 1 }", "statement", "while", "only inside braces"),
    ("while (g(x)) { x := 1 }", "statement", "while", "only inside braces"),
    ("for x in l { g(x) }", "statement", "for", "only inside braces"),
    ("g(1); g(2)", "statement", ";", "{ first; second; result }"),
    ("{ let x = 1", "bracket", "{", "`}`"),
    ("{ 1 } }", "bracket", "}", "closes nothing"),
    ("{- a remark -} 1", "comment", "{-", "`-- comment`"),
    ("g(&mut a)", "statement", "&", "`mut x`"),
    ("g(fn(mut a) => a)", "statement", "mut", "only a `def`"),
    ("[mut a]", "statement", "mut", "`f(mut x)`"),
    ("mut + 1", "reserved-word", "mut", "`mut_`"),
    ("a << 1", "operator", "<<", "`<<<`"),
    ("a >> 1", "operator", ">>", "`>>>`"),
    ("a & 1", "operator", "&", "`&&&`"),
    ("a | 1", "operator", "|", "`|||`"),
    ("a ^ 1", "operator", "^", "`^^^`"),
    ("~a", "operator", "~", "`~~~`"),
    ("~~~not a", "operator", "not a", "`(not a)`"),
    ("a land 1", "foreign-word", "land", "`&&&`"),
    ("a +. 1.0", "operator", "+.", "`.` out"),
    ("a.(i)", "array", "(", "`a[i]`"),
    ("a[1:2]", "array", ":", "`a[i..j]`"),
    ("a[i, j]", "array", ",", "`a[i][j]`"),
    ("[|1; 2|]", "array", ";", "`[|1, 2|]`"),
    ("match a with [|x|] => x", "array", "[|", "`len(a)`"),
    ("[|1, 2]", "bracket", "[|", "`|]`"),
    ("x as 8", "type", "8", "`x as U8`"),
    ("x as L(N)", "type", "N", "`(value : L(N))`"),
    ("(x : Array(8))", "type", "8", "only `Bits`"),
    ("1. + 2.0", "literal", "1.", "both sides"),
    (".5", "literal", ".5", "both sides"),
    ("255u8", "literal", "255u8", "`(255 : U8)`"),
    ("1.5f", "literal", "1.5f", "`(1.5 : F32)`"),
    ("0b102", "literal", "0b102", "`0b1010`"),
    ("0o17", "literal", "0o17", "`0xff`"),
    ("1e", "literal", "1e", "`1e-3`"),
    ("''", "literal", "'", "one character"),
    (r"'\na'", "literal", r"'\na'", "more than one"),
    (r"'\q'", "literal", r"\q", "not an escape"),
    (r'"\x4"', "literal", r"\x", "two hexadecimal digits"),
    (r'"\u00e9"', "literal", r"\u", "in braces"),
    (r'"\u{d800}"', "literal", r"\u{d800}", "code point"),
    ('b"text"', "literal", "b", "no prefix"),
]
IN_A_FILE = [
    ("def f() { 1 }", "definition", "{", "`def f(...) = { ... }`"),
    ("def f(mut) = 1", "reserved-word", "mut", "`mut_`"),
    ("f : &mut Array(N) -> N", "statement", "&", "`mut x`"),
    ("f : (fn(mut N) -> N) -> N", "statement", "mut", "function value"),
    ("def f(x):\n  return x", "definition", ":", "expected `=`"),
    ("def f x y = x", "definition", "x", "`def f(x, y) = ...`"),
    ("def main = 1", "definition", "=", "`def main() = ...`"),
    ("def f(x : N) = x", "definition", ":", "signature"),
    ("def f(\n  x : N,\n  y : N) = x", "definition", ":", "signature"),
    ("def f(cons(h, t)) = h", "definition", "(", "`match`"),
    ("def f(type) = 1", "reserved-word", "type", "keyword"),
    ("def f(x) x", "unexpected", "x", "expected `=`"),
    ("f(x) = x", "definition", "f", "`def name"),
    ("def g() = y\nf x = x", "definition", "f", "`def name"),
    ("let rec f x = x", "definition", "let rec", "`def name"),
    ("print(1)", "definition", "print", "`def main()"),
    ("data T = A | B", "definition", "data", "`type Shape"),
    ("# one\ndef f() = 1", "comment", "#", "`-- comment`"),
    ("type P = N ** N", "type", "**", "`type alias"),
    ("type P = (N & N)", "type", "(", "`type alias"),
    ("open List", "import", "open", "`import std.list`"),
    ("from a import b", "import", "from", "`import a (b, c)`"),
    ("module A", "import", "module", "each file"),
    ("import a.{type T, b}", "import", "{", "(map, fold)`"),
    ('import "x"', "import", '"x"', "`import a.b`"),
    ("import gleam/list", "import", "/", "`import a.b`"),
    ("import my-file", "import", "-", "rename"),
    ("import a, b", "import", ",", "one module"),
    ("import a.*", "import", "*", "each name"),
    ("import a (*)", "comment", "(*", "each name"),
    ("import a (T(..))", "import", "(", "constructors"),
    ("import a ()", "import", ")", "empty"),
    ("import a (b as c)", "import", "as", "only a module"),
    ("import a (b) as c", "import", "as", "before the list"),
    ("import qualified a", "unexpected", "a", "`import std.list as l`"),
    ("pub def f() = 1", "definition", "pub", "`_`"),
    ("def g() = 1\nfn f(x) = x", "definition", "fn", "`def name"),
    ("def f(x) when x = 1", "definition", "when", "guard"),
    ("when : N -> N", "reserved-word", "when", "keyword"),
    ("type P = {x: N}", "record", "{", "`type Point = point(x: N, y: N)`"),
    ("type P = (x: N)", "record", "(", "constructor"),
    ("type P = p(x = N)", "record", "=", "`:`"),
    ("type P = p(x: N; y: N)", "list", ";", "`,`"),
    ("type alias A = a | b", "type", "|", "leave out `alias`"),
    ("type alias A", "unexpected", "A", "`type alias Row"),
    ("f : (N -> N) -> N", "type", "->", "`(fn(A, B) -> C)`"),
    ("f : (fn(N) => N) -> N", "type", "=>", "`(fn(A, B) -> C)`"),
    ("f : (fn N -> N) -> N", "type", "N", "`(fn(A, B) -> C)`"),
    ("f : (x: N) -> N", "type", ":", "no names"),
    ("f : A -> A where A: ordered", "type", ":", "`name : A -> A where ordered(A)`"),
    ("type O = none | some of N", "type", "of", "parentheses"),
    ("type O = none | some N", "type", "N", "`some(N)`"),
    ("f :: N -> N", "type", "::", "one colon"),
    ("f : N ->", "unexpected", "->", "expected a type"),
    ("f : N -> N -> N", "type", "->", "commas"),
    ("f : [N] -> N", "type", "[", "`L(N)`"),
    ("f : N list -> N", "type", "list", "`L(N)`"),
    ("f : N -> (N, N)", "type", ",", "`A & B`"),
    ("main : N\ndef main() = 1", "type", "N", "`name : -> N`"),
    ("f : L(N)^4 -> N", "aspect", "4", "1, 2 or 3"),
    ("f : N -> L(N)^1", "aspect", "^", "parameter"),
    ("f : A -> A where free(A)", "unexpected", "free", "`where heapfree(A)`"),
    ("def f() = 1 +\ng : N -> N", "unexpected", "+", "the next declaration"),
]
CASES = [(f"def f() = {text}", *rest) for text, *rest in IN_A_BODY] + IN_A_FILE


@pytest.mark.parametrize(("text", "code", "underlined", "words"), CASES, ids=lambda text: text[:40])
def test_mistake(text, code, underlined, words):
    (error,) = errors(text)
    assert (error.code, error.span.text) == (f"syntax/{code}", underlined)
    assert words in f"{error.message} {error.hint}"


def test_each_declaration_reports_its_own_error_and_the_rest_are_kept():
    text = "def a() = (1\nb : N -> N\ndef b(x) = x\nd\ntype C = c |\ndef e() = [1; 2] def g() = 1"
    result = parse_file(from_text(text, "test.lfpl"))
    file, found = result.file, result.errors
    assert [(error.line, error.function) for error in found] == [
        (1, "a"),
        (4, None),
        (5, None),
        (6, "e"),
    ]
    assert [declaration.name.text for declaration in file.declarations] == ["b", "b", "g"]


def test_an_unclosed_bracket_is_shown_where_it_opens():
    (error,) = errors("def f() =\n  g(1,\n    h(2)\ndef g() = 1")
    assert (error.line, error.column, error.notes[0].span.line) == (2, 4, 3)


CORE = """type O(A) = no | so(<>, A & N) f : L(A)^1, N -> O(A) allocates where heapfree(A)
    def f(l, n) = match l with [] => no | cons(h, -1) ** (a, b) =>
    let x = -n y = [1, 2] and z = g() in if not x < 2 then (x, y) else true"""
MODULES = """import a.b as c (d, e) type alias F(A) = (fn(A, ()) -> c.T) type T = t(x: N, y: F(N))
    def f(l) = match l with t(x: 0 | 1, ..) as h :: _ when h.x => t(..h, y: fn(a: N) => (a : N))
    | _ => let z: N = c.g(1)(2) in abort("no") g : A -> () where ordered(A)"""

SYSTEMS = """f : mut Array(Bits(5)), A -> () where number(A) def f(mut a, x) = {
    let b = [|1.5, 'a'|];
    for i in 0..len(a) { if a[i] as% U8 >>> 1 then { g(mut a[..i]); break } else return }
    while x { a[1..].y := match "s" with "t" => ~~~0xff | _ => continue } -1 }"""


@pytest.mark.parametrize("program", [CORE, MODULES, SYSTEMS], ids=["core", "modules", "systems"])
def test_any_slip_of_the_hand_gets_errors_with_hints(program):
    words = [token.text for token in tokens(from_text(program, ""))]
    others = [*words, "\n", "\n", "$", ";", "'", "as", "fn", "(*", "²", "case", "of", "{", '"']
    chance = random.Random(0)
    rejected = 0
    for _ in range(2000):
        slipped = words[: chance.randrange(2 * len(words))]
        for _ in range(chance.randint(1, 2)):
            at = chance.randint(0, len(slipped))
            slipped[at : at + chance.randrange(3)] = chance.sample(others, chance.randrange(3))
        found = parse_file(from_text(" ".join(slipped), "")).errors
        assert all(error.hint and "\n" not in error.message for error in found), slipped
        rejected += bool(found)
    assert rejected > 1500
