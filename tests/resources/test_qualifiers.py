"""Everyday code on resources is accepted and right, and each way of breaking a rule is refused."""

import pytest

import lfpl
from lfpl.boundary.show import show
from lfpl.checked import ENGINES
from tests.resources.kinds import PRELUDE, checked

ACCEPTED = {
    "another name": ("def main() = let a = open(1) and b = a in peek(a) + close(b)", "2"),
    "an arm that only looks": (
        "def main() = let k = open(1) in match k with key(1) => close(k) | key(n) => n",
        "1",
    ),
    "the whole or its parts": (
        """def f(o) = match o with some(key(1)) as all => all
          | some(k) => { let _ = close(k); none }
          | none => none
        def main() = match f(some(open(1))) with some(k) => close(k) | _ => 0""",
        "1",
    ),
    "a guard that borrows": (
        """def f(l) = match l with [] => 0 | k :: t when peek(k) > 1 => close(k) + f(t)
          | k :: t => 10 * close(k) + f(t)
        def main() = f(keys(3))""",
        "15",
    ),
    "two that are matched side by side": (
        """eq : Key^3, Key^3 -> N
        def eq(a, b) = match (a, b) with (key(x), key(y)) => x == y
        def main() = let a = open(1) and b = open(1) in
          eq(a, b) + eq(a, a) + close(a) + close(b)""",
        "4",
    ),
    "a choice that is only lent": (
        """def main() = { let a = open(1); let b = open(2);
          let c = if peek(a) > peek(b) then a else b; let n = peek(c); n + close(a) + close(b) }""",
        "5",
    ),
    "a choice that is matched": (
        """type Side = this(Key) | that(Key)
        f : Side^1 -> N
        def f(s) = let k = match s with this(k) => k | that(k) => k in k.id
        def main() = f(that(open(4)))""",
        "4",
    ),
    "fields, one by one": (
        """def main() = let p = pair(open(1), open(2), 3) in
          close(p.left) + p.count + close(p.right)""",
        "6",
    ),
    "a field that is used and then assigned": (
        """def renew(mut p) = { p.count := close(p.left); p.left := open(9);
          p.count := p.count + 1 }
        def main() = { let p = pair(open(1), open(2), 0); renew(mut p); renew(mut p);
          p.count + close(p.left) + close(p.right) }""",
        "21",
    ),
    "a field that is lent with mut": (
        """def step(mut k) = k := open(close(k) + 1)
        def main() = { let p = pair(open(1), open(2), 0);
          for _ in 0..3 { step(mut p.left); if peek(p.left) > 2 then step(mut p.right) }
          close(p.left) ** close(p.right) }""",
        "4 ** 4",
    ),
    "two that change places in a loop": (
        """def main() = { let a = open(1); let b = open(2);
          for _ in 0..3 { let t = a; a := b; b := t } close(a) ** close(b) }""",
        "2 ** 1",
    ),
    "two names for one where paths meet": (
        """def main() = { let a = open(1); let b = a;
          if peek(b) then { let _ = close(b); a := open(2); b := a } close(b) }""",
        "2",
    ),
    "what is taken out before it is used": (
        """def take(mut a, i) = { let old = a[i]; a[i] := [open(9)]; old }
        def main() = { let a = [|keys(1), keys(2)|]; let p = pair(open(3), open(4), 0);
          let left = p.left; p.left := open(5); let got = take(mut a, 1);
          close(left) + close(p.left) + close(p.right) ** close_all(got)
            ** close_all(list.concat(array.to_list(a))) }""",
        "12 ** 3 ** 10",
    ),
    "the parts of an element": (
        """def main() = { let a = [|some(pair(open(1), open(2), 0))|]; let n = 0;
          match a[0] with
          | some(pair(p, q, _)) => { a[0] := none; n := close(p) + close(q) } | none => ();
          for o in a { match o with some(x) => n := close(x.left) + close(x.right) | _ => () }
          n }""",
        "3",
    ),
    "a status that is compared": (
        "def main() = { let s = failed(4); if s != fine then 1 else 0 }",
        "1",
    ),
    "a strong update on the way out": (
        """def f(n) = { let r = linear ref(open(1));
          if n then { if n > 1 then { let s ** k = swap(r, 5); n := close(k) + free(s); return n }
            n := 7 }
          for i in 0..2 {
            if n == i then { let s ** k = swap(r, 2); n := close(k); return free(s) } }
          n + close(free(r)) }
        def main() = [f(0), f(1), f(2)]""",
        "[2, 8, 6]",
    ),
    "a loop that borrows, and one that takes": (
        """def main() = { let l = keys(3); let n = 0;
          for k in l { n := n + peek(k) } for k in l { n := n + 10 * close(k) } n }""",
        "66",
    ),
    "a loop that only matches": (
        "def main() = { let n = 0; for key(i) in keys(3) { n := n + i } n }",
        "6",
    ),
    "the best of what is borrowed": (
        """def best(first, l) = { let top = first;
          for k in l { if peek(k) > peek(top) then top := k } peek(top) }
        def main() = let k = open(2) and l = keys(3) in best(k, l) + close(k) + close_all(l)""",
        "11",
    ),
    "a list that is built in a loop": (
        "def main() = { let l = []; for i in 0..3 { l := open(i) :: l } close_all(l) }",
        "3",
    ),
    "each way out of a loop": (
        """def f(n) = { let k = open(5); while true {
          if n == 0 then return close(k); if n == 1 then break; n := n - 2 } 10 * close(k) }
        def main() = f(4) ** f(5)""",
        "5 ** 50",
    ),
    "paths that abort": (
        """def die(why) = abort(why)
        def main() = { let k = open(1); if peek(k) > 1 then die("no"); assert(peek(k));
          if peek(k) then close(k) else abort("no") }""",
        "1",
    ),
    "the library's lists": (
        """def main() = { let l = list.reverse(list.append(keys(2), keys(3)));
          let seen = list.map(l, peek) ** list.length(l);
          let small ** large = list.partition(l, fn(k) => peek(k) < 2);
          seen ** close_all(small) ** close_all(large) }""",
        "([3, 2, 1, 2, 1] ** 5) ** 2 ** 7",
    ),
    "a sort by what is borrowed": (
        "def main() = list.map(list.sort_by(list.reverse(keys(3)), peek), close)",
        "[1, 2, 3]",
    ),
    "an array": (
        """def main() = { let a = array.init(3, open); let n = 0;
          for i in 0..len(a) { a[i] := open(close(a[i]) + 1) }
          let t = a[0]; a[0] := a[2]; a[2] := t; array.swap(mut a, 0, 1); array.reverse(mut a);
          for k in a { n := 10 * n + close(k) } n }""",
        "132",
    ),
    "an array that becomes others": (
        """def main() = { let a = array.append(array.from_list(keys(2)), [|open(7)|]);
          close_all(array.to_list(array.map(a, fn(k) => open(close(k) + 1)))) }""",
        "13",
    ),
    "a vector": (
        """def main() = { let v = vector.empty(); for i in 0..6 { vector.push(mut v, open(i)) }
          let n = match vector.pop(mut v) with some(k) => close(k) | none => 0;
          n ** close_all(vector.to_list(v)) }""",
        "5 ** 10",
    ),
    "a function that is given the end": (
        """def using(n, f) = { let k = open(n); let found = f(k); found + close(k) }
        def finally(n, f) = f(open(n))
        def main() = using(2, peek) + finally(3, close)""",
        "7",
    ),
    "mutual recursion": (
        """def even(n, k) = if n == 0 then close(k) else odd(n - 1, open(close(k) + 1))
        def odd(n, k) = even(n, k)
        def main() = even(3, open(0))""",
        "3",
    ),
    "a value whose cells are given back": (
        """linear type Draft = draft(text: Bytes)
        def finish(d) = d.text
        def size(d) = len(d.text)
        def main() = let d = draft("abc") in size(d) ** finish(d)""",
        '3 ** "abc"',
    ),
    "an affine one on one path": (
        "def main() = { let t = ticket(3); let u = ticket(4); if 1 then spend(t) else 0 }",
        "3",
    ),
    "a relevant one through a recursion": (
        """def worst(l) = match l with [] => 0 | s :: t => code(s) + worst(t)
        def later(n, s) = if n > 0 then later(n - 1, s) else code(s)
        def main() = let s = failed(2) in worst([s, fine]) + later(2, failed(3))""",
        "5",
    ),
    "a unique reference as a place": (
        """type Point = point(x: N, y: N)
        bump : mut linear Ref(Point) -> ()
        def bump(mut r) = (!r).x := (!r).x + 1
        def twice(mut n) = n := 2 * n
        def main() = { let r = linear ref(point(1, 2)); for _ in 0..3 { bump(mut r) }
          twice(mut (!r).y); !r := point(..!r, x: (!r).x + 1); free(r) }""",
        "point(5, 4)",
    ),
    "a protocol by strong update": (
        """type Idle = idle  type Busy = busy(Bytes)
        start : linear Ref(Idle)^1 -> linear Ref(Busy) allocates
        def start(r) = write(r, busy("job"))
        def main() = { let r ** busy(job) = swap(start(linear ref(idle)), 7); job ** free(r) }""",
        '"job" ** 7',
    ),
    "a key in a unique reference": (
        """def main() = { let r ** old = swap(linear ref(open(1)), open(2));
          close(old) + close(free(r)) }""",
        "3",
    ),
    "a ticket in a shared reference": (
        """def main() = { let r = ref(some(ticket(4))); let other = r;
          let _ ** got = swap(other, none); let _ ** left = swap(r, none);
          (match got with some(t) => spend(t) | none => 0) ** option.is_none(left) }""",
        "4 ** 1",
    ),
    "a closure that counts": (
        """def main() = { let total = ref(0);
          let l = list.map([1, 2, 3], fn(x) => { !total := !total + x; !total }); l ** !total }""",
        "[1, 3, 6] ** 6",
    ),
    "fields behind a shared reference": (
        """type Node = node(value: U8, next: Option(Ref(Node)))
        def main() = { let a = ref(node(1, none)); let b = ref(node(2, some(a)));
          (!a).next := some(b); (!a).value := 7;
          match (!a).next with some(r) => same(r, b) ** (!r).value ** (!a).value
          | none => 0 ** 0 ** 0 }""",
        "1 ** 2 ** 7",
    ),
    "cells that come and go in a shared reference": (
        """def push(r, x) = { let _ ** l = swap(r, []); !r := x :: l }
        def main() = { let r = ref([]); for i in 0..3 { push(r, [|i|]) } !r := [[|9|]];
          push(r, [|8|]);
          let _ ** l = swap(r, []); l }""",
        "[[|8|], [|9|]]",
    ),
    "a view that is stored": (
        """def keep(mut a, r) = { a[0] := 7; !r := a; a := [|0|] }
        def main() = { let a = [|1, 2, 3|]; let r = ref([||]); keep(mut a[1..2], r);
          let b = [|4, 5, 6|]; let s = ref(b[1..]);
          let _ ** x = swap(r, [||]); let _ ** y = swap(s, [||]);
          a ** x ** y }""",
        "[|1, 0, 3|] ** [|7|] ** [|5, 6|]",
    ),
    "indices that have effects": (
        """def next(r) = { !r := !r + 1; !r % 3 }
        def main() = { let r = ref(0); let a = array.init(3, fn(i) => [i]);
          a[next(r)] := list.length(a[next(r)]) :: []; a }""",
        "[|[0], [1], [2]|]",
    ),
    "files in the model": (
        """def save(name, mode, text) = { let f = expect(io.open(name, mode), "open");
          expect(io.write(f, text), "write"); expect(io.close(f), "close") }
        def main() = { save("a", io.writing, "one\\n"); save("a", io.appending, "two\\nthree");
          let f = expect(io.open("a", io.reading), "open");
          let got = expect(io.read_line(f), "line") ** expect(io.read_all(f), "rest");
          expect(io.close(f), "close"); got }""",
        '"one\\n" ** "two\\nthree"',
    ),
}


@pytest.mark.parametrize("name", ACCEPTED)
@pytest.mark.parametrize("engine", ENGINES)
def test_it_is_accepted_and_right(name, engine):
    source, expected = ACCEPTED[name]
    found = checked(source)
    assert [each.message for each in found.diagnostics + found.warnings] == []
    run = lfpl.Program(found).run("main", engine=engine, io=False)
    function = found.function("main")
    assert show(run.value, function.result, function.span) == expected
    assert getattr(run, "cells_leaked", 0) == 0


TWICE, DROPPED, BORROWED = "resource/used-twice", "resource/dropped", "resource/borrowed"
REFUSED = [
    (
        """def f(n) = { let a = [|open(1)|];
          for _ in 0..2 { let k = a[n]; a[n] := open(2); n := close(k); for x in a { n := close(x) }
          } close_all(array.to_list(a)) }""",
        TWICE,
        None,
    ),
    ("def f(k) = (k : Key) ** k", TWICE, "k"),
    ("def f() = let a = open(1) and b = a in close(a) + close(b)", TWICE, "b"),
    ("def g(a, b) = peek(a) + close(b)\ndef f() = let k = open(1) in g(k, k)", TWICE, "k"),
    ("def g(a, n) = peek(a) + n\ndef f() = let k = open(1) in g(k, close(k))", TWICE, "k"),
    ("def f(p) = close(p.left) + close(p.left) + close(p.right)", TWICE, "p.left"),
    ("def f(p) = close(p.left) ** p", TWICE, "p"),
    ("def f(o) = match o with some(k) as all => close(k) ** all | none => 0 ** none", TWICE, "all"),
    ("def f(k) = match (k, k) with (a, b) => close(a) + close(b)", TWICE, "b"),
    ("def f(k) = match (k, k) with (a, _) as both => peek(a) ** both", TWICE, "k"),
    ("def f() = let k = open(1) in close(k) + k.id", TWICE, "k"),
    ("def f(k) = let g = fn() => close(k) in g() + g()", TWICE, "g"),
    ("def f(k) = let g = fn() => peek(k) in g() + close(k)", TWICE, "k"),
    ("def f(k) = close(copy(k)) + close(k)", TWICE, "copy(k)"),
    ("def f(c, t) = { if c then { let _ = spend(t) }; spend(t) }", TWICE, "t"),
    ("def f(t) = { while spend(t) { } }", TWICE, "t"),
    (
        "def f(t) = { for i in 0..3 { for j in 0..3 { if j then continue; let _ = spend(t) } } }",
        TWICE,
        "t",
    ),
    ("def f(l) = { for t in l { let _ = spend(t) + list.length(l) } }", TWICE, "l"),
    ("def f(a, i, j) = spend(a[i]) + spend(a[j])", TWICE, "a[j]"),
    ("def f(a, i, j) = let x = a[i] and y = a[j] in spend(x) + spend(y)", TWICE, "y"),
    ("def f(mut a, i) = { let n = spend(a[i]); i := i + 1; a[i] := ticket(n) }", TWICE, "a[i]"),
    ("def f(mut a) = { let t = a[0]; a[0] := t; spend(t) }", TWICE, "t"),
    ("def f(mut a, i) = { let t = a[0]; let u = a[i]; a[0] := ticket(1); spend(u) }", TWICE, "u"),
    ("def f(mut a) = { let k = a[0]; a[0] := open(1) }", DROPPED, "k"),
    ("def f() = open(1) == open(1)", DROPPED, "open(1)"),
    ("def f(mut k) = close(k)", TWICE, "k"),
    ("def f(a, b) = let c = if peek(a) then a else b in close(a) + close(b) + peek(c)", TWICE, "c"),
    ("def f(a, b, c) = spend(if c then a else b) + spend(a)", TWICE, "a"),
    ("def f() = array.make(2, ticket(1))", TWICE, "array.make(2, ticket(1))"),
    ("def f(k) = list.repeat((k : Key), 2)", TWICE, "list.repeat((k : Key), 2)"),
    ("g : A -> A where heapfree(A)\ndef g(x) = x\ndef f() = g(ticket(1))", TWICE, "g(ticket(1))"),
    ("def f() = peek(open(1))", DROPPED, "open(1)"),
    (
        "def f() = let p = pair(open(1), open(2), 3) in close(p.left)",
        DROPPED,
        "pair(open(1), open(2), 3)",
    ),
    ("def f() = let k = open(1) in match k with key(n) => peek(k)", DROPPED, "open(1)"),
    ("def f() = { let k = open(1); k.id := 2 }", DROPPED, "open(1)"),
    ("def f(mut p) = p.left := open(1)", DROPPED, "p.left"),
    ("def f(mut a) = a[0] := open(1)", DROPPED, "a[0]"),
    ("def f() = { let k = open(1); k := open(2); close(k) }", DROPPED, "k"),
    ("def f() = { let k = open(1); for _ in 0..2 { k := open(2) } close(k) }", DROPPED, "k"),
    (
        "def f() = { let k = open(1); let _ = close(k); for _ in 0..2 { k := open(2) } }",
        DROPPED,
        None,
    ),
    (
        "def f() = { for i in 0..2 { let k = open(i); if i then continue; let _ = close(k) } }",
        DROPPED,
        "continue",
    ),
    ("def f() = { for k in keys(2) { if close(k) then break } }", DROPPED, "break"),
    ("def f() = { for k in keys(2) { if close(k) then return } }", DROPPED, "return"),
    ("def f() = { for k in keys(2) { let _ = peek(k) } }", DROPPED, "keys(2)"),
    ("def f(k, n) = n > 0 && close(k)", DROPPED, None),
    ("f : L(Key)^1 -> N\ndef f(l) = match l with [] => 0 | _ => 1", DROPPED, "l"),
    ("f : Key^1 -> N\ndef f(k) = peek(k)", DROPPED, "k"),
    ("def f() = match failed(1) with _ => 0", DROPPED, "failed(1)"),
    ("def g(n, s) = if n then code(s) else 0\ndef f() = g(1, fine)", DROPPED, "fine"),
    ("def f() = { let r = relevant ref(1); !r := 2; !r }", DROPPED, "relevant ref(1)"),
    ("def f() = { let r = linear ref(open(1)); !r := open(2); close(free(r)) }", DROPPED, "!r"),
    ("def f() = { let r = linear ref(ticket(1)); !r := ticket(2) }", DROPPED, None),
    ("def f() = list.take(keys(3), 1)", DROPPED, "list.take(keys(3), 1)"),
    ("def f() = fn(k) => peek(k) + peek(open(1))", DROPPED, "open(1)"),
    ("f : Key^3 -> N\ndef f(k) = close(k)", BORROWED, "k"),
    ("f : Pair^3 -> Key\ndef f(p) = p.left", BORROWED, "p.left"),
    ("f : Key^3 -> N allocates\ndef f(k) = list.length([k])", BORROWED, "k"),
    ("f : L(Key)^3 -> ()\ndef f(l) = { for k in l { let _ = close(k) } }", BORROWED, "l"),
    ("f : Key^3, Key^3 -> N\ndef f(a, b) = close(if peek(a) then a else b)", BORROWED, "a"),
    (
        'f : N -> () allocates\ndef f(n) = { for _ in 0..n { io.print("x") } }',
        "resource/impure",
        'io.print("x")',
    ),
    ("def f() = ref(1) == ref(1)", "type/unordered", "ref(1) == ref(1)"),
    ("def f() = { let l = [1]; let r = ref(l); l }", "aspect/use-after-destroy", "l"),
    ("def f(r) = { (!r)[0] := 1 }", "type/place", "!r"),
    ("def f() = ref(fn(x) => x + 1)", "type/unknown-function", None),
    ("def f(n) = !(n + 1)", "type/mismatch", "n + 1"),
    ("def g(r) = !r\ndef f() = g(linear ref(1))", "type/mismatch", "linear ref(1)"),
    ("def f() = affine ref(1) ** write(affine ref(1), open(1))", "resource/reference", None),
    ("def f(r, s) = same((r : affine Ref(N)), s)", "resource/reference", None),
]


@pytest.mark.parametrize(("source", "code", "place"), REFUSED)
def test_it_is_refused(source, code, place):
    [error] = checked(source).diagnostics
    assert (error.code, error.span.text) == (code, place or error.span.text)


@pytest.mark.parametrize(
    ("source", "signature"),
    [
        ("def f(k) = peek(k)", "Key^3 -> N"),
        ("def f(k) = close(k)", "Key^1 -> N"),
        ("def f(k) = some((k : Key))", "Key^2 -> Option(Key)"),
        ("def f(k) = let key(n) = k in key(n + 1)", "Key^1 -> Key"),
        ("def f(k) = open(peek(k))", "Key^3 -> Key"),
        ("def f(k) = open(close(k))", "Key^1 -> Key"),
        ("def f(l) = { for k in l { let _ = close(k) } }", "L(Key)^1 -> ()"),
        ("def f(l) = list.map(l, peek)", "L(Key)^3 -> L(N) allocates"),
        ("def f(mut k) = k := open(close(k))", "mut Key^1 -> ()"),
        ("def f(r, n) = !r := n + 1", "Ref(N), N -> () impure"),
        ('def f(out) = io.write(out, "x")', "io.File^3 -> Result((), io.Failure) impure"),
    ],
)
def test_an_inferred_signature_can_be_pasted(source, signature):
    assert str(checked(source).signatures["f"]) == f"f : {signature}"
    assert checked(f"f : {signature}\n{source}").diagnostics == []


@pytest.mark.parametrize(
    ("source", "argument", "words"),
    [
        ("def f(x) = ref(x)", 1, "gives a `Ref"),
        ("def f(n) = [io.stdin()]", 1, "gives a `io.File`"),
        ("def f(x) = x ** x", lfpl.Data("key", 1), "used twice"),
        ("def f(x) = let r = ref(x) in !r", [1], "holds cells"),
    ],
)
def test_a_call_from_outside_keeps_the_rules(source, argument, words):
    with pytest.raises(lfpl.ArgumentError, match=words):
        lfpl.compile(PRELUDE + source).call("f", argument)


def test_a_unique_reference_goes_in_and_out():
    program = lfpl.compile(PRELUDE + "def f(r) = write((r : linear Ref(N)), [1])")
    assert program.call("f", lfpl.Data("ref", 3)) == lfpl.Data("ref", [1])


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("def f(k) = let g = fn() => peek(k) in g() + close(k)", "the value as a parameter"),
        ("def end(k) = (k : Key).id\ndef f() = end(open(1))", "if `end` is to end it"),
        ("def end(k) = peek(k)\ndef f() = { for k in keys(1) { let _ = end(k) } }", "if `end` is"),
        ("def f(n) = match keys(n) with [] => 0 | _ => 1", "give it a name"),
        ("def f(n) = !(n > 1)", "write `not n > 1`"),
    ],
)
def test_a_hint_names_the_cause(source, words):
    assert words in checked(source).diagnostics[0].hint
