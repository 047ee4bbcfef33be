"""A program with every cell written out, whose bounds are known."""

SOURCE = """
type Option(A) = none | some(A)
type Rose(A) = rose(<>, A, L(Rose(A)))
type Shared = tip | fork(<>, Shared & Shared)
type Both = both(L(N), L(N))

def len(l) = match l with nil => 0 | cons(_, _, t) => 1 + len(t)
def append(l, m) = match l with nil => m | cons(d, h, t) => cons(d, h, append(t, m))
def onto(l, r) = match l with nil => r | cons(d, h, t) => onto(t, cons(d, h, r))
def free(l) = match l with nil => 0 | cons(d, _, t) => dispose(d) + free(t)
def copy(l) = match l with nil => nil | cons(_, h, t) => cons(new(), h, copy(t))
def twice(l) = match l with nil => nil | cons(d, h, t) => cons(d, h + 0, cons(new(), h, twice(t)))
def deep(l) = match l with nil => nil | cons(_, h, t) => cons(new(), copy(h), deep(t))

def literal() = [1, 2]
def four(l) = twice(twice(l))
def copies(l) = copy(l) ** copy(l)
def either(c, l) = if c then copy(l) else twice(l)
def joined(l, m) = copy(append(l, cons(new(), 0, m)))
def through(l) = deep(onto(l, nil))
def scratch(l) = free(copy(l)) + free(copy(l))
def recycle(l) = match l with nil => nil | cons(d, h, t) =>
  let _ = dispose(d) in cons(new(), h, recycle(t))
def early(l) = match l with nil => nil | cons(d, h, t) =>
  let e = new() in let _ = dispose(d) in cons(e, h, early(t))
def halve(l) = match l with cons(_, a, cons(_, _, t)) => cons(new(), a, halve(t)) | _ => nil

def insert(x, l) = match l with
  | nil => cons(new(), x, nil)
  | cons(d, h, t) => if x <= h then cons(new(), x, l) else cons(d, h, insert(x, t))
def sort(l) = match l with nil => nil | cons(d, h, t) => let _ = dispose(d) in insert(h, sort(t))
def inserted(x, l) = copy(insert(x, l))
def merge(l, m) = match l ** m with
  | nil ** _ => m
  | _ ** nil => l
  | cons(d, a, s) ** cons(e, b, t) =>
      if a < b then cons(d, a, merge(s, m)) else cons(e, b, merge(l, t))
def merged(l, m) = copy(merge(l, m))

def labels(t, r) = match t with
  | leaf(_, a) => cons(new(), a, r)
  | node(_, a, x, y) => labels(x, cons(new(), a, labels(y, r)))
def inner(t, r) = match t with
  | leaf(_, _) => r
  | node(_, a, x, y) => inner(x, cons(new(), a, inner(y, r)))
def present(l) = match l with
  | nil => nil
  | cons(_, none, t) => present(t)
  | cons(_, some(x), t) => cons(new(), x, present(t))
def keep(o, r) = match o with none => r | other => cons(new(), other, r)
def kept(l) = match l with nil => nil | cons(_, o, t) => keep(o, kept(t))
def maybe(o) = match o with none => nil | some(x) => [x]
def ends(l) = match l with nil => nil | cons(d, h, t) => cons(d, append(h, [0]), ends(t))
def flatten(r, s) = match r with rose(_, a, kids) => cons(new(), a, forest(kids, s))
def forest(l, s) = match l with nil => s | cons(_, r, t) => flatten(r, forest(t, s))
def roots(l) = match l with nil => nil | cons(_, rose(_, a, _), t) => cons(new(), a, roots(t))
def paths(s, r) = match s with
  | tip => r
  | fork(_, p) => cons(new(), 0, paths(fst(p), paths(snd(p), r)))
def diamond() = let a = fork(new(), (tip, tip)) in let b = fork(new(), (a, a)) in paths(b, nil)
def second(p) = copy(snd(p))
def field(b) = match b with both(_, m) => copy(m)

def upto(n) = if n <= 0 then nil else cons(new(), n, upto(n - 1))
def below(n) = if 0 < n then cons(new(), n, below(n - 1)) else nil
def negated(n) = if not (n >= 1) then nil else cons(new(), n, negated(n + -1))
def guarded(n, go) = if n > 0 && go then cons(new(), n, guarded(n - 1, go)) else nil
def thirds(n) = if n < 3 then nil else cons(new(), n, thirds(n - 3))
def digits(n) = if n <= 0 then nil else cons(new(), n % 10, digits(n / 10))
def tree(n) = if n <= 0 then leaf(new(), 0)
  else node(new(), n, tree((n - 1) / 2), tree((n - 1) / 2))
def cases(n) = if n < 0 then nil else match n with 0 => nil | m => cons(new(), m, cases(m - 1))
def inclusive(n) = if n < 0 then nil else cons(new(), n, inclusive(n - 1))
def recount(n) = copy(inclusive(n))
def freed() = inclusive(dispose(new()))
def indices(l) = upto(len(l))
def scaled(n) = copy(upto(2 * n + 3))
def named(n) = let stop = n <= 0 in if not stop then cons(new(), n, named(n - 1)) else nil
def above(n, m) = if n > m && m >= 0 then cons(new(), n, above(n - 1, m)) else nil
def nonzero(n) = if n == 0 || n < 0 then nil else cons(new(), n, nonzero(n - 1))
def sized(c) = let n = 10 in if c then upto(n) else upto(2 * n)
def grid() = let side = 4 in let gap = 3 in upto(side * side - gap)
def million() = upto(1000000)
def millions() = let n = 3000000 in upto(n) ** upto(n - 1)
def take(n, l) = if n <= 0 then nil else match l with
  | nil => nil
  | cons(_, h, t) => cons(new(), h, take(n - 1, t))

def blow(l) = match l with nil => [0] | cons(_, _, t) => twice(blow(t))
def blown(l) = copy(blow(l))
def unequal(n) = if n == 0 then nil else cons(new(), n, unequal(n - 1))
def mixed(n) = inclusive(n) ** unequal(n)
def square(n) = upto(n * n)
def suffixes(l) = match l with nil => nil | cons(_, _, t) => cons(new(), copy(t), suffixes(t))
def each(l) = match l with nil => nil | cons(d, h, t) => cons(d, upto(h), each(t))
"""
