"""Calls of every function in `std`, each beside the Python that says what it gives.

A call's parameters get their types from their names. `A` stands for the type of the elements, which
the tests make `N`, and then `L(N)` so that they hold cells.
"""

import heapq
import math
import re
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from functools import reduce
from inspect import signature
from itertools import chain, dropwhile, takewhile

from lfpl import Data

NONE = Data("none")


@dataclass(frozen=True)
class Call:
    """With arguments that it owns, `expression` takes at most `cells` new ones, unless None."""

    expression: str
    model: Callable
    cells: int | None = 0

    @property
    def params(self):
        return list(signature(self.model).parameters)

    @property
    def overwrites(self):
        """Whether it destroys an array, which can't then be given back."""
        return "mut " in self.expression or "array.set" in self.expression

    @property
    def functions(self):
        return re.findall(r"(\w+\.\w+)\(", self.expression)


def some(x):
    return Data("some", x)


def first(items):
    return next(map(some, items), NONE)


def without(xs, x):
    return xs[: xs.index(x)] + xs[xs.index(x) + 1 :] if x in xs else xs


def weight(x):
    """As `weight` in the programs: a number that many elements have in common."""
    return (sum(x) if isinstance(x, list) else x) % 3


def mixed(numbers):
    return reduce(lambda total, each: (31 * total + each) % 1000003, numbers, 0)


def holding(value, tag, f, otherwise):
    return f(value.fields[0]) if value.name == tag else otherwise


class Table:
    """A dict whose keys may be lists."""

    def __init__(self, pairs=()):
        self.entries = {repr(key): (key, value) for key, value in pairs}

    def items(self):
        return sorted(self.entries.values())

    def get(self, key, default=None):
        return self.entries.get(repr(key), (key, default))[1]

    def put(self, key, value):
        return Table([*self.items(), (key, value)])

    def without(self, key):
        return Table(each for each in self.items() if each[0] != key)


def distinct(xs):
    return [key for key, _ in Table((x, None) for x in xs).items()]


def popped(queue):
    rest = deque(queue)
    return some((rest.popleft(), list(rest))) if rest else NONE


def least_popped(heap):
    rest = list(heap)
    heapq.heapify(rest)
    return some((heapq.heappop(rest), sorted(rest))) if rest else NONE


OPTION = [
    Call("option.is_some(o)", lambda o: o != NONE),
    Call("option.is_none(o)", lambda o: o == NONE),
    Call("option.or_else(o, x)", lambda o, x: holding(o, "some", lambda y: y, x)),
    Call('option.expect(some(x), "none")', lambda x: x),
    Call("option.map(o, weight)", lambda o: holding(o, "some", lambda y: some(weight(y)), o)),
    Call(
        "option.and_then(o, fn(y) => if weight(y) then some(y) else none)",
        lambda o: o if holding(o, "some", weight, 0) else NONE,
    ),
    Call("option.filter(o, weight)", lambda o: o if holding(o, "some", weight, 0) else NONE),
]

RESULT = [
    Call("result.is_ok(r)", lambda r: r.name == "ok"),
    Call("result.is_error(r)", lambda r: r.name == "error"),
    Call("result.or_else(r, x)", lambda r, x: holding(r, "ok", lambda y: y, x)),
    Call('result.expect(ok(x), "error")', lambda x: x),
    Call("result.map(r, weight)", lambda r: holding(r, "ok", lambda y: Data("ok", weight(y)), r)),
    Call(
        "result.map_error(r, weight)",
        lambda r: holding(r, "error", lambda y: Data("error", weight(y)), r),
    ),
    Call("result.and_then(r, error)", lambda r: Data("error", *r.fields)),
    Call("result.to_option(r)", lambda r: holding(r, "ok", some, NONE)),
    Call(
        "result.from_option(o, x)",
        lambda o, x: holding(o, "some", lambda y: Data("ok", y), Data("error", x)),
    ),
]

LIST = [
    Call("list.range(n, k)", lambda n, k: list(range(n, k)), None),
    Call("list.repeat(x, n)", lambda x, n: [x] * n, None),
    Call("list.is_empty(xs)", lambda xs: not xs),
    Call("list.length(xs)", lambda xs: len(xs)),
    Call("list.head(xs)", lambda xs: first(xs)),
    Call("list.last(xs)", lambda xs: first(xs[-1:])),
    Call("list.nth(xs, n)", lambda xs, n: first(xs[n:]) if n >= 0 else NONE),
    Call("list.find(xs, weight)", lambda xs: first(filter(weight, xs))),
    Call(
        "list.find_index(xs, fn(y) => y == x)",
        lambda xs, x: some(xs.index(x)) if x in xs else NONE,
    ),
    Call("list.any(xs, fn(y) => y > x)", lambda xs, x: any(y > x for y in xs)),
    Call("list.all(xs, fn(y) => y <= x)", lambda xs, x: all(y <= x for y in xs)),
    Call("list.member(xs, x)", lambda xs, x: x in xs),
    Call("list.count(xs, weight)", lambda xs: len(list(filter(weight, xs)))),
    Call("list.fold(xs, 0, fn(sum, y) => mix(sum, weight(y)))", lambda xs: mixed(map(weight, xs))),
    Call("list.fold(xs, ys, fn(done, y) => y :: done)", lambda xs, ys: xs[::-1] + ys),
    Call("list.fold_right(xs, ys, fn(y, done) => y :: done)", lambda xs, ys: xs + ys),
    Call("list.sum(ns)", lambda ns: sum(ns)),
    Call("list.product(ns)", lambda ns: math.prod(ns)),
    Call("list.minimum(xs)", lambda xs: first(sorted(xs))),
    Call("list.maximum(xs)", lambda xs: first(sorted(xs, reverse=True))),
    Call("list.map(xs, fn(y) => weight(y) + n)", lambda xs, n: [weight(y) + n for y in xs]),
    Call("list.map(xs, some)", lambda xs: list(map(some, xs))),
    Call("list.filter(xs, weight)", lambda xs: list(filter(weight, xs))),
    Call(
        "list.filter_map(xs, fn(y) => if y < x then some(y) else none)",
        lambda xs, x: [y for y in xs if y < x],
    ),
    Call("list.remove(xs, x)", lambda xs, x: without(xs, x)),
    Call("list.reverse(xs)", lambda xs: xs[::-1]),
    Call("list.append(xs, ys)", lambda xs, ys: xs + ys),
    Call("list.concat(rows)", lambda rows: list(chain(*rows))),
    Call("list.flat_map(rows, list.reverse)", lambda rows: [y for r in rows for y in r[::-1]]),
    Call(
        "list.flat_map(xs, fn(y) => if weight(y) then [y] else [])",
        lambda xs: list(filter(weight, xs)),
    ),
    Call("list.zip(xs, ys)", lambda xs, ys: list(zip(xs, ys, strict=False))),
    Call(
        "list.zip_with(xs, ys, fn(a, b) => if a < b then a else b)",
        lambda xs, ys: list(map(min, xs, ys)),
    ),
    Call("list.enumerate(xs)", lambda xs: list(enumerate(xs))),
    Call("list.take(xs, n)", lambda xs, n: xs[: max(n, 0)]),
    Call("list.drop(xs, n)", lambda xs, n: xs[max(n, 0) :]),
    Call("list.take_while(xs, weight)", lambda xs: list(takewhile(weight, xs))),
    Call("list.drop_while(xs, weight)", lambda xs: list(dropwhile(weight, xs))),
    Call("list.split_at(xs, n)", lambda xs, n: (xs[: max(n, 0)], xs[max(n, 0) :])),
    Call(
        "list.partition(xs, fn(y) => y < x)",
        lambda xs, x: ([y for y in xs if y < x], [y for y in xs if y >= x]),
    ),
    Call("list.unzip(pairs)", lambda pairs: ([a for a, _ in pairs], [b for _, b in pairs]), None),
    Call(
        "list.unzip(list.zip(xs, ys))",
        lambda xs, ys: (xs[: len(ys)], ys[: len(xs)]),
        None,
    ),
    Call("list.sort(xs)", lambda xs: sorted(xs)),
    Call("list.sort_by(xs, weight)", lambda xs: sorted(xs, key=weight)),
    Call("list.sort_by(pairs, fn((a, _)) => a)", lambda pairs: sorted(pairs, key=lambda p: p[0])),
    Call("list.sort_with(xs, fn(a, b) => a > b)", lambda xs: sorted(xs, reverse=True)),
]

MAP = [
    Call("map.insert(map.empty(), x, y)", lambda x, y: Table([(x, y)]), 1),
    Call("map.from_list(pairs)", lambda pairs: Table(pairs)),
    Call("map.from_list(list.zip(xs, ys))", lambda xs, ys: Table(zip(xs, ys, strict=False))),
    Call("map.size(m)", lambda m: len(m.items())),
    Call("map.is_empty(m)", lambda m: not m.items()),
    Call("map.get(m, x)", lambda m, x: NONE if m.get(x) is None else some(m.get(x))),
    Call("map.get_or(m, x, y)", lambda m, x, y: m.get(x, y)),
    Call("map.contains(m, x)", lambda m, x: m.get(x) is not None),
    Call("map.first(m)", lambda m: first(m.items())),
    Call("map.last(m)", lambda m: first(m.items()[-1:])),
    Call("map.insert(m, x, y)", lambda m, x, y: m.put(x, y), 1),
    Call("map.update(m, x, y, grow)", lambda m, x, y: m.put(x, grow(m.get(x, y))), 2),
    Call("map.remove(m, x)", lambda m, x: m.without(x)),
    Call("map.items(m)", lambda m: m.items()),
    Call("map.keys(m)", lambda m: [key for key, _ in m.items()]),
    Call("map.values(m)", lambda m: [value for _, value in m.items()]),
    Call(
        "map.fold(m, 0, fn(sum, a, b) => mix(sum, 3 * weight(a) + weight(b)))",
        lambda m: mixed(3 * weight(a) + weight(b) for a, b in m.items()),
    ),
    Call("map.map_values(m, weight)", lambda m: Table((a, weight(b)) for a, b in m.items())),
    Call(
        "map.filter(m, fn(a, b) => a < b)", lambda m: Table((a, b) for a, b in m.items() if a < b)
    ),
    Call("map.union(m, m2)", lambda m, m2: Table(m.items() + m2.items())),
]

SET = [
    Call("set.insert(set.empty(), x)", lambda x: [x], 1),
    Call("set.from_list(xs)", lambda xs: distinct(xs)),
    Call("set.size(s)", lambda s: len(s)),
    Call("set.is_empty(s)", lambda s: not s),
    Call("set.contains(s, x)", lambda s, x: x in s),
    Call("set.member(s, x)", lambda s, x: x in s),
    Call("set.get(s, x)", lambda s, x: some(x) if x in s else NONE),
    Call("set.first(s)", lambda s: first(s)),
    Call("set.last(s)", lambda s: first(s[-1:])),
    Call("set.insert(s, x)", lambda s, x: distinct([*s, x]), 1),
    Call("set.remove(s, x)", lambda s, x: without(s, x)),
    Call("set.items(s)", lambda s: s),
    Call("set.fold(s, 0, fn(sum, y) => mix(sum, weight(y)))", lambda s: mixed(map(weight, s))),
    Call("set.filter(s, weight)", lambda s: list(filter(weight, s))),
    Call("set.union(s, s2)", lambda s, s2: distinct(s + s2)),
    Call("set.intersection(s, s2)", lambda s, s2: [x for x in s if x in s2]),
    Call("set.difference(s, s2)", lambda s, s2: [x for x in s if x not in s2]),
    Call("set.is_subset(s, s2)", lambda s, s2: all(x in s2 for x in s)),
    Call("set.equal(s, s2)", lambda s, s2: s == s2),
]

QUEUE = [
    Call("queue.push(queue.empty(), x)", lambda x: [x], 1),
    Call("queue.from_list(xs)", lambda xs: xs),
    Call("queue.to_list(q)", lambda q: q),
    Call("queue.size(q)", lambda q: len(q)),
    Call("queue.is_empty(q)", lambda q: not q),
    Call("queue.push(q, x)", lambda q, x: [*q, x], 1),
    Call("queue.peek(q)", lambda q: first(q)),
    Call("queue.pop(q)", lambda q: popped(q)),
]

HEAP = [
    Call("heap.push(heap.empty(), x)", lambda x: [x], 1),
    Call("heap.from_list(xs)", lambda xs: sorted(xs)),
    Call("heap.to_list(h)", lambda h: h),
    Call("heap.size(h)", lambda h: len(h)),
    Call("heap.is_empty(h)", lambda h: not h),
    Call("heap.push(h, x)", lambda h, x: sorted([*h, x]), 1),
    Call("heap.peek(h)", lambda h: first(h)),
    Call("heap.pop(h)", lambda h: least_popped(h)),
    Call("heap.merge(h, h2)", lambda h, h2: list(heapq.merge(h, h2))),
]


def changed(name, call):
    """The expression that gives a `mut` argument's last value."""
    return f"{{ {call}; {name} }}"


def swapped(a, i, j):
    return [a[j] if at == i else a[i] if at == j else each for at, each in enumerate(a)]


ARRAY = [
    Call("array.make(math.abs(n), x)", lambda n, x: [x] * abs(n), None),
    Call("array.init(math.max(n, 0), fn(i) => [i])", lambda n: [[i] for i in range(n)], None),
    Call("array.append(a, b)", lambda a, b: a + b, None),
    Call("array.from_list(xs)", lambda xs: xs, None),
    Call("array.to_list(a)", lambda a: a, None),
    Call("array.map(a, weight)", lambda a: [*map(weight, a)]),
    Call("array.map(a, fn(y) => weight(y) ** y)", lambda a: [(weight(y), y) for y in a], None),
    Call("array.fold(a, 0, fn(s, y) => mix(s, weight(y)))", lambda a: mixed(map(weight, a))),
    Call("array.sum(array.map(a, weight))", lambda a: sum(map(weight, a))),
    Call("array.count(a, weight)", lambda a: sum(weight(y) != 0 for y in a)),
    Call("array.position(a, weight)", lambda a: first(i for i, y in enumerate(a) if weight(y))),
    Call("array.any(a, weight)", lambda a: any(map(weight, a))),
    Call("array.all(a, weight)", lambda a: all(map(weight, a))),
    Call("array.contains(a, x)", lambda a, x: x in a),
    Call("array.set(a, len(a) / 2, x)", lambda a, x: [*a[: len(a) // 2], x, *a[len(a) // 2 + 1 :]]),
    Call(changed("a", "array.swap(mut a, 0, len(a) / 2)"), lambda a: swapped(a, 0, len(a) // 2)),
    Call(changed("a", "array.fill(mut a[1..], x)"), lambda a, x: a[:1] + [x] * len(a[1:]), None),
    Call(changed("a", "array.reverse(mut a)"), lambda a: a[::-1]),
    Call(changed("a", "array.sort(mut a)"), lambda a: sorted(a)),
    Call(changed("a", "array.sort_with(mut a, fn(y, z) => y > z)"), lambda a: sorted(a)[::-1]),
    Call(
        changed("a", "array.sort_by(mut a, fn(y) => weight(y) ** y)"),
        lambda a: sorted(a, key=lambda y: (weight(y), y)),
    ),
]

VECTOR = [
    Call("{ let v = vector.empty(); vector.push(mut v, x); v }", lambda x: [x], 4),
    Call("vector.to_array(vector.from_array(a))", lambda a: a),
    Call("vector.to_list(v)", lambda v: v, None),
    Call("vector.size(v)", lambda v: len(v)),
    Call("vector.is_empty(v)", lambda v: not v),
    Call("vector.get(v, 0)", lambda v: v[0]),
    Call(changed("v", "vector.set(mut v, 0, x)"), lambda v, x: [x, *v[1:]]),
    Call(
        changed("v", "vector.push(mut v, x); vector.push(mut v, y)"),
        lambda v, x, y: [*v, x, y],
        None,
    ),
    Call("{ let last = vector.pop(mut v); last ** v }", lambda v: (some(v[-1]), v[:-1])),
]


def parsed(text):
    is_number = re.fullmatch(rb"[-+]?[0-9]+", text) and -(2**63) <= int(text) < 2**63
    return some(int(text)) if is_number else NONE


def decoded(text):
    try:
        return some([*map(ord, text.decode())])
    except UnicodeDecodeError:
        return NONE


def first_point(text):
    ends = (end for end in range(1, min(len(text), 4) + 1) if decoded(text[:end]) != NONE)
    return first((ord(text[:end].decode()), end) for end in ends)


def encoded(points):
    try:
        return some("".join(map(chr, points)).encode())
    except ValueError:
        return NONE


BYTES = [
    Call("bytes.decimal(big)", lambda big: b"%d" % big, None),
    Call("bytes.decimal(big as% U64)", lambda big: b"%d" % (big % 2**64), None),
    Call("bytes.parse(digits)", lambda digits: parsed(digits)),
    Call("bytes.starts_with(text, bit)", lambda text, bit: text.startswith(bit)),
    Call("bytes.ends_with(text, bit)", lambda text, bit: text.endswith(bit)),
    Call("bytes.find(text, bit)", lambda text, bit: some(text.find(bit)) if bit in text else NONE),
    Call("bytes.trim(text)", lambda text: text.strip()),
    Call("bytes.split(text, bit)", lambda text, bit: text.split(bit), None),
    Call(
        'bytes.join(bytes.split(text, "a"), bit)', lambda text, bit: text.replace(b"a", bit), None
    ),
    Call("bytes.decode_at(utf8, 0)", lambda utf8: first_point(utf8)),
    Call("bytes.decode(utf8)", lambda utf8: decoded(utf8), None),
    Call("bytes.encode(points)", lambda points: encoded(points), None),
]

MATH = [
    Call("math.abs(n) ** math.abs(t)", lambda n, t: (abs(n), abs(t))),
    Call("math.min(n, k) ** math.max(n, k)", lambda n, k: (min(n, k), max(n, k))),
    Call("math.clamp(n, 0, 5)", lambda n: sorted([0, n, 5])[1]),
    Call("math.gcd(n, k)", lambda n, k: math.gcd(n, k)),
    Call("math.pi() * t", lambda t: math.pi * t),
    Call("math.is_nan(t / t)", lambda t: t == 0),
    Call("math.round(t)", lambda t: float(Decimal(t).to_integral(ROUND_HALF_UP))),
    Call("math.floor(t) ** math.ceil(t)", lambda t: (math.floor(t), math.ceil(t))),
    Call("math.sqrt(t * t + 1)", lambda t: math.sqrt(t * t + 1)),
    Call("math.pow(1.5, t) ** math.exp(t)", lambda t: (math.pow(1.5, t), math.exp(t))),
    Call("math.log(t + 11)", lambda t: math.log(t + 11)),
    Call(
        "math.sin(t) ** math.cos(t) ** math.tan(t)",
        lambda t: (math.sin(t), (math.cos(t), math.tan(t))),
    ),
    Call("math.atan(t) ** math.atan2(t, -1.0)", lambda t: (math.atan(t), math.atan2(t, -1))),
]

CALLS = OPTION + RESULT + LIST + MAP + SET + QUEUE + HEAP + ARRAY + VECTOR + BYTES + MATH


def grow(x):
    """As `grow` in the programs: it builds on the old value."""
    return [0, *x] if isinstance(x, list) else x + 1
