"""Small programs that each lean on one rule of ownership. Every one has an entry `f`."""

from lfpl import DIAMOND, Data
from tests.differential.generator import LEFT_OUT_CELLS, Program

LIBRARY = """
type Option(A) = none | some(A)
type Two = two(L(N), L(N))
def sum(l) = match l with [] => 0 | cons(h, t) => h + sum(t)
def sums(m) = match m with [] => 0 | cons(h, t) => sum(h) + sums(t)
def inc(l) = match l with [] => [] | cons(h, t) => cons(h + 1, inc(t))
def append(l, m) = match l with [] => m | cons(h, t) => cons(h, append(t, m))
def onto(l, r) = match l with [] => r | cons(h, t) => onto(t, cons(h, r))
def drop(n, l) = match l with [] => [] | cons(_, t) => if n <= 0 then l else drop(n - 1, t)
def first(m) = match m with [] => [] | cons(h, _) => h
def bump(l) = match l with [] => [] | cons(d, h, t) => cons(d, h + 1, bump(t))
def turn(l, r) = match l with [] => r | cons(d, h, t) => turn(t, cons(d, h, r))
def rows(m) = match m with [] => [] | cons(d, h, t) => cons(d, bump(h), rows(t))
"""
LIST, ROWS = [1, 2, 3], [[1, 2], [3], [4, 5]]
TWO = Data("two", [1, 2], [3])

# Each is accepted, and has no warning.
CLEAN = {
    "a tail call puts cells on top of a loan": (
        "def find(n, m) = if n <= 0 then (if sums(m) % 7 then none else some(m))\n"
        "  else if n % 2 then find(n - 1, cons([n], cons([1], m)))\n"
        "  else match find(n - 1, cons([2], m)) with some(r) => some(r) | none => find(n - 1, m)\n"
        "def f(m) = find(6, m) ** find(5, [])",
        [ROWS],
        [[[3]]],
    ),
    "a temporary points into a live list": (
        "def f(l) = let n = sum(append([7], l)) in n + sum(inc(l)) + sum(l)",
        [LIST],
    ),
    "a list that is partly lent is taken apart": (
        "def f(l) = let m = append([7, 8], l) in inc(m) ** l",
        [LIST],
    ),
    "the rest of a list that is partly lent is dropped": (
        "def one(m) = match m with cons(_, cons(h, _)) => [h] | _ => []\n"
        "def f(l) = one(append([7], l)) ** l",
        [LIST],
    ),
    "a view outlives its owner's last use": (
        "def f(l) = let r = drop(1, l) in let n = sum(l) in [n, sum(r)]",
        [LIST],
    ),
    "a matched list is passed on whole, and then returned": (
        "def same(l) = l\n"
        "def f(l) = match l with [] => [] | cons(_, _) =>\n"
        "  let r = same(l) in if sum(r) < 0 then r else l",
        [LIST],
    ),
    "a later argument reads what an earlier one replaces": (
        "def g(n, l, s) = if n <= 0 then s else g(n - 1, cons(n, drop(1, l)), s + sum(l))\n"
        "def f(l) = g(3, l, 0) ** (drop(1, [1, 2]), copy(l))",
        [LIST],
    ),
    "a later call reads one argument and keeps another": (
        "def log(l, h) = cons(sum(l), h)\n"
        "def f(n) = let l = [n, 2] and k = [3] in let h = inc(k) in\n"
        "  drop(1, l) ** log(l, h) ** k",
        [1],
    ),
    "a dead argument is reached by another": (
        "def g(a, b) = let m = inc(a) in m ** [sum(b)]\ndef f(l) = g(l, drop(1, l))",
        [LIST],
    ),
    "overlapping values are the state of a loop": (
        "def g(n, a, b) = if n <= 0 then sum(inc(a)) + sum(b)\n"
        "  else let x = [n, n] in g(n - 1, x, drop(1, x))\n"
        "def f(n) = g(n, [], [])",
        [3],
    ),
    "one value is given twice": (
        "def g(n, a, b) = if n <= 0 then b else g(n - 1, inc(a), inc(b))\ndef f(l) = g(2, l, l)",
        [LIST],
    ),
    "a value is moved while a view of it lives": (
        "def push(x, l) = cons(x, l)\n"
        "def f(n) = let l = [n, 2] in let m = push(0, l) in let k = sum(inc(m)) in\n"
        "  let j = sum(l) in [k, j] ** m",
        [1],
    ),
    "a callee must not reuse what its caller can see": (
        "def push(l) = let k = sum(inc(l)) in cons(k, l)\n"
        "def f(n) = let l = [n, 2] in let m = push(l) in let a = inc(m) in [sum(a), sum(l)] ** m",
        [1],
    ),
    "a value that was moved is still seen after its new owner is dead": (
        "def push(x, l) = cons(x, l)\n"
        "def f(n) = let l = [n, 2] in let m = push(0, l) in\n"
        "  if n > 0 then (let k = [sum(m)] in cons(sum(l), k)) else cons(sum(l), m)",
        [1],
    ),
    "two lists share a tail": (
        "def f(l) = let a = cons(1, l) in let b = cons(2, l) in\n"
        "  if sum(l) > 0 then a ** b else b ** []",
        [LIST],
    ),
    "a cell that a view can see is not written again": (
        "def g(m, v) = inc(m) ** [sum(v)]\n"
        "def f(l) = let m = cons(1, l) in let v = drop(0, m) in\n"
        "  let a ** b = g(m, v) in a ** b ** l ** [sum(v)]",
        [LIST],
    ),
    "one branch leaves a value over": (
        "def f(n, l) = let m = inc([n]) in let r = if n > 1 then l else m in cons(sum(m), r)",
        [1, LIST],
        [2, LIST],
    ),
    "a branch gives a piece of what outlives it": (
        "def f(m) = let r = (match m with [] => [] | cons(h, _) => h) in\n"
        "  let n = sums(m) in let k = [n] in cons(sum(r), k)",
        [ROWS],
    ),
    "a search keeps its first answer": (
        "def place(n, qs) = if n <= 0 then (if sum(qs) == 5 then some(qs) else none)\n"
        "  else try(n, 0, qs)\n"
        "def try(n, c, qs) = if c > 2 then none\n"
        "  else match place(n - 1, cons(c, qs)) with some(s) => some(s)\n"
        "  | none => try(n, c + 1, qs)\n"
        "def f(n) = place(n, [])",
        [2],
        [3],
    ),
    "a queue is needed again only if it is empty": (
        "def pop(q) = match q with two([], []) => none\n"
        "  | two([], b) => pop(two(onto(b, []), [])) | two(cons(h, t), b) => some((h, two(t, b)))\n"
        "def f(q) = match pop(q) with none => q | some((_, rest)) => rest",
        [TWO],
        [Data("two", [], [1, 2])],
    ),
    "a list is needed again though it is not empty": (
        "def big(l) = match l with [] => none\n"
        "  | cons(h, t) => if h > 1 then some(cons(h + 1, t)) else none\n"
        "def f(l) = match big(l) with none => l | some(m) => m",
        [LIST],
        [[5, 6]],
    ),
    "a search with named cells fails untouched": (
        "def big(l) = match l with [] => none\n"
        "  | cons(d, h, t) => if h > 1 then some(cons(d, h + 1, t)) else none\n"
        "def f(l) = match big(l) with none => l | some(m) => m",
        [LIST],
        [[5, 6]],
    ),
    "the last arm holds cells": (
        "def g(l) = match l with [] => [0] | _ => l\ndef f(l) = inc(g(l)) ** l",
        [LIST],
    ),
    "a call reads the cell that follows it": (
        "def g(l) = match l with cons(d, x, []) => cons(d, x + 9, k(0, l)) | _ => []\n"
        "k : N, L(N)^3 -> L(N) allocates\n"
        "def k(n, l) = if n < 0 then g([1]) else [sum(l)]\n"
        "def f(n) = g([n])",
        [1],
    ),
    "a result points into itself": (
        "def g(n) = let l = [n, 2] in l ** drop(1, l)\n"
        "def f(n) = let a ** b = g(n) in let k = [sum(a)] in cons(sum(b), k)",
        [1],
    ),
    "a cell doesn't wait through an allocation": (
        "def link(h, t) = cons(h, t)\ndef work(h) = dispose(new()) + h\n"
        "f : L(N)^1 -> L(N) allocates\n"
        "def f(l) = match l with [] => [] | cons(h, t) => link(work(h), t)",
        [LIST],
    ),
    "an element outlives its spine": (
        "def f(m) = let row = first(m) in let n = sums(turn(m, [])) in [n, sum(row)]",
        [ROWS],
    ),
    "two fields go their own ways": (
        "def left(p) = let two(a, _) = p in a\ndef right(p) = let two(_, b) = p in b\n"
        "def f(p) = bump(left(p)) ** sum(right(p))",
        [TWO],
    ),
    "cells lie among the values that are dropped": (
        "type Box = box(N, <>) | boxes(<>, Box & Box, L(Box))\ndef f(b) = [0]",
        [Data("boxes", (Data("box", 1, DIAMOND),) * 2, [Data("box", 2, DIAMOND)] * 2)],
    ),
}

# Each is accepted with a warning, and does lose cells.
LEAKY = {
    "a loan with cells on top is passed on without them": (
        "def find(n, l) = if n <= 0 then (if sum(l) > 99 then some(l) else none)\n"
        "  else if n == 2 then find(1, cons(1, l))\n"
        "  else if n == 1 then last((l, 0))\n"
        "  else match find(n - 1, l) with some(r) => some(r) | none => some(l)\n"
        "def last(p) = find(0, fst(p))\n"
        "def f(n) = find(3, [n])",
        [1],
    ),
    "a suffix of a dead list lives on": (
        "def f(n) = let l = [n, 2, 3] in let r = drop(1, l) in if n then cons(sum(l), r) else r",
        [1],
    ),
    "a cell in view can't be given a lent tail": (
        "def g(n) = let l = [n] in let a = cons(1, l) in let b = cons(2, l) in\n"
        "  let v = drop(0, b) in a ** b ** v ** (if sum(v) then sum(l) + sum(b) else 0)\n"
        "def f(n) = let a ** b ** v ** k = g(n) in sum(a) + sum(b) + sum(v) + k",
        [1],
    ),
    "a suffix is overwritten through a lent link": (
        "def f(n) = let l = [n, 2, 3] in let r = drop(1, l) in if n < 0 then [] else\n"
        "  let k = sum(l) in let m = bump(r) in cons(k, m)",
        [1],
    ),
    "a cell is overwritten through a lent link": (
        "def f(n) = let l = [n, 2, 3] in let r = append([], drop(1, l)) in\n"
        "  if n < 0 then [] else let k = sum(l) in\n"
        "  match r with [] => [] | cons(d, h, _) => cons(d, h + k, inc([k]))",
        [1],
    ),
}

# Each would go wrong in place.
UNSAFE = {
    "a row is overwritten": ("def f(m) = let r = first(m) in let n = rows(m) in sum(r)", [ROWS]),
    "one list is both sides": ("def f(l) = let (a, b) = (l, l) in bump(a) ** b", [LIST]),
    "one list is both arguments": ("def f(l) = turn(l, l)", [LIST]),
    "a result is tangled": ("def g(l) = [l, l]\ndef f(l) = rows(g(l))", [LIST]),
    "the sides of a parameter share": (
        "def g(p) = let (a, b) = p in let m = bump(a) in sum(b)\ndef f(l) = g((l, l))",
        [LIST],
    ),
    "a failed search has changed the list": (
        "def g(l) = match bump(l) with [] => some([]) | _ => none\n"
        "def f(l) = match g(l) with none => l | some(m) => m",
        [LIST],
    ),
    "a list is used in its own arm": (
        "def f(l) = match l with [] => 0 | cons(_, _) => let m = bump(l) in sum(l)",
        [LIST],
    ),
    "either branch may share": (
        "def f(n, a, b) = let p = if n then a ** a else a ** b in let x ** y = p in bump(x) ** y",
        [1, LIST, LIST],
    ),
}


def program(source, *arguments):
    """Only the part of the library that it calls, since the rest is judged too."""
    lines, wanted = LIBRARY.strip().splitlines(), source
    for line in reversed(lines):
        name = line.split()[1].partition("(")[0]
        wanted += f"\n{line}" * (line.startswith("type") or f"{name}(" in wanted)
    return Program(wanted, wanted, "f", list(arguments), [], LEFT_OUT_CELLS)
