"""The types of the generated resources, and what can be written for each.

In a template `$x` is the variable, `$N` any number, and `$Key` or the like a value that is taken.
Each resource prints its making, each loan and its use, so a run can be watched on any engine.
"""

import re
from typing import NamedTuple

PRELUDE = """\
import std.array
import std.io
import std.list
import std.option (Option)
import std.refs (free, same, swap, write)
linear type Key = key(N)
affine type Ticket = ticket(N)
relevant type Status = status(N)
type Pair = pair(left: Key, right: Key, count: N)
type World = world(last: Ref(N), a: Ref(N), b: Ref(N), box: Ref(Option(Ticket)), pile: Ref(L(N)))
def digit(n) = (48 + (n : N) % 10) as U8
def log(event, n) = {
  io.print(event); io.print([|digit(n / 1000), digit(n / 100), digit(n / 10), digit(n)|]); n }
def next(w, event) = { !(w.last) := !(w.last) + 1; log(event, !(w.last)) }
def open(w) = key(next(w, " linear:"))
def issue(w) = ticket(next(w, " affine:"))
def report(w) = status(next(w, " relevant:"))
peek : Key^3 -> N allocates impure
def peek(k) = let key(id) = k in log(" lent:", id)
close : Key^1 -> N allocates impure
def close(k) = let key(id) = k in log(" used:", id)
price : Ticket^3 -> N allocates impure
def price(t) = let ticket(id) = t in log(" lent:", id)
spend : Ticket^1 -> N allocates impure
def spend(t) = let ticket(id) = t in log(" used:", id)
def code(s) = let status(id) = s in log(" used:", id)
def close_all(l) = match l with [] => 0 | k :: t => close(k) + close_all(t)
def renew(w, mut k) = { let _ = close(k); k := open(w) }
def pass(x) = x
def twice(x) = x ** x
def push(w, n) = { let _ ** l = swap(w.pile, []); !(w.pile) := n :: l; n }
def pop(w) =
  match swap(w.pile, []) with _ ** [] => 0 | r ** (h :: t) => { !r := t; h }
"""
_ENTRIES = re.findall(r"(?:\w+ : .*\n)?.*\n(?: .*\n)*", PRELUDE)


def with_prelude(source):
    """Only with what it names, as checking the whole would take a third of a program's time."""
    for entry in reversed(_ENTRIES):
        defined = re.search(r"def (\w+)|import std\.(array|list)|$", entry)
        name = defined[1] or defined[2]
        source = entry * (not name or bool(re.search(rf"\b{name}\b", source))) + source
    return source


class Kind(NamedTuple):
    """The first way to make one takes nothing. `wrong` are `ends` that break a rule."""

    type: str
    makes: list[str]
    looks: list[str]
    ends: list[str]
    wrong: list[str]
    steps: tuple[str, ...] = ()


KINDS = {
    "Key": Kind(
        "Key",
        ["open(w)", "pass($Key)", "free($Box)"],
        ["peek($x)", "{ let other = $x; peek(other) }", "peek(if $N % 2 then $x else $x)"],
        [
            "close($x)",
            "{ let f = fn() => close($x); f() }",
            "{ let other = $x; peek(other) + close(other) }",
            "(if $N % 2 then close($x) else peek($x) + close($x))",
            "(match ($x, $N) with (k, 0) => close(k) | (k, m) => m + close(k))",
        ],
        [
            "peek($x)",
            "{ let f = fn() => close($x); f() + f() }",
            "{ let f = fn() => close($x); 0 }",
            "{ let p ** q = twice($x); close(p) + close(q) }",
            "{ let other = $x; close($x) + peek(other) }",
            "(match ($x, $x) with (p, q) => close(p) + close(q))",
            "close(copy($x)) + close($x)",
            "($N % 2 && close($x))",
            "{ let r = affine ref($x); 0 }",
            "{ let r = linear ref($x); close(!r) + close(free(r)) }",
            "close(free(write(linear ref($x), open(w))))",
        ],
        ("renew(w, mut $x)",),
    ),
    "Ticket": Kind(
        "Ticket",
        ["issue(w)", "pass($Ticket)", "free(affine ref($Ticket))"],
        ["price($x)"],
        [
            "spend($x)",
            "0",
            "($N % 2 && spend($x))",
            "(match swap(w.box, some($x)) with _ ** some(t) => spend(t) | _ => 0)",
            "{ !(w.box) := some($x); 0 }",
        ],
        [
            "{ let s = 0; for _ in 0..2 { s := s + spend($x) } s }",
            "list.fold([1, 2], 0, fn(s, _) => s + spend($x))",
            "list.fold(list.repeat($x, 2), 0, fn(s, t) => s + spend(t))",
            "{ let r = ref($x); spend(!r) + spend(!r) }",
            "{ let r = linear ref($x); let s = r; spend(free(r)) + spend(free(s)) }",
            "{ let r = ref($x); spend(free(r)) + spend(free(r)) }",
        ],
    ),
    "Status": Kind(
        "Status",
        ["report(w)", "pass($Status)"],
        ["code($x)"],
        ["code($x)", "code($x) + code($x)", "{ let p ** q = twice($x); code(q) + code(p) }"],
        [
            "0",
            "(if $N % 2 then code($x) else 0)",
            "{ let s = 0; for _ in 0..$N % 2 { s := code($x) } s }",
        ],
    ),
    "Keys": Kind(
        "L(Key)",
        [
            "([] : L(Key))",
            "[$Key, $Key]",
            "($Key :: $Keys)",
            "list.reverse(list.append($Keys, [$Key]))",
            "array.to_list($Row)",
        ],
        ["list.length($x)", "{ let s = 0; for k in $x { s := s + peek(k) } s }"],
        [
            "close_all($x)",
            "list.fold($x, 0, fn(s, k) => s + close(k))",
            "{ let s = 0; for k in $x { s := s + close(k) } s }",
            "(match $x with k :: t when peek(k) % 2 => close_all(k :: t) | l => close_all(l))",
        ],
        [
            "close_all(list.take($x, 1))",
            "(match $x with k :: _ => close(k) | [] => 0)",
            "(match $x with [] => 0 | _ => 1)",
            "(match $x with (k :: t) as l => close(k) + close_all(l) | [] => 0)",
            "{ let s = 0; for k in $x { s := close(k); break } s }",
        ],
        ("$x := open(w) :: $x",),
    ),
    "Maybe": Kind(
        "Option(Key)",
        ["some(open(w))", "(none : Option(Key))", "some($Key)"],
        ["(match $x with some(k) => peek(k) | none => 0)"],
        [
            "(match $x with some(k) => close(k) | _ => 0)",
            "option.or_else(option.map($x, close), 0)",
        ],
        ["(match $x with some(k) => peek(k) | none => 0)", "close(option.or_else($x, open(w)))"],
    ),
    "Pair": Kind(
        "Pair",
        ["pair(open(w), open(w), 0)", "pair($Key, $Key, $N)"],
        ["peek($x.left) + $x.count"],
        ["close($x.right) + close($x.left)", "{ let pair(p, q, m) = $x; close(p) + m + close(q) }"],
        [
            "close($x.left)",
            "close($x.left) + close($x.right) + close($x.left)",
            "{ let p = $x; p.left := open(w); close(p.left) + close(p.right) }",
        ],
        (
            "renew(w, mut $x.right)",
            "{ let k = $x.left; $x.left := open(w); let _ = close(k) }",
            "{ $x.count := close($x.left); $x.left := open(w) }",
        ),
    ),
    "Row": Kind(
        "Array(Key)",
        ["[|open(w), open(w)|]", "[|$Key, $Key|]"],
        ["peek($x[$N % 2])"],
        ["close_all(array.to_list($x))", "{ let s = 0; for k in $x { s := s + close(k) } s }"],
        ["close($x[0])", "close($x[0]) + close($x[$N % 2]) + close_all(array.to_list($x))"],
        (
            "array.swap(mut $x, 0, 1)",
            "renew(w, mut $x[$N % 2])",
            "{ let k = $x[n % 2]; $x[n % 2] := open(w); let _ = close(k) }",
        ),
    ),
    "Box": Kind(
        "linear Ref(Key)",
        ["linear ref(open(w))", "linear ref($Key)", "write(linear ref($N), $Key)"],
        ["0"],
        ["close(free($x))", "{ let r ** k = swap($x, $N); close(k) + free(r) }"],
        ["{ let r ** k = swap($x, 0); close(k) }", "free(write($x, 0))"],
        ("{ let r ** k = swap($x, open(w)); $x := r; let _ = close(k) }",),
    ),
}

NUMBERS = [
    "n",
    "3",
    "!(w.a)",
    "!(w.b)",
    "same(w.a, w.b)",
    "pop(w)",
    "push(w, $N)",
    'log(" number:", $N)',
    "{ !(w.a) := $N; !(w.b) }",
    "{ !(w.b) := (!(w.b) + $N) % 100; 1 }",
    "($N + $N) % 100",
    "list.fold([$N, $N], 0, fn(s, m) => (s * 3 + push(w, m)) % 100)",
]
