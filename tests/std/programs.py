"""Takes a call, and gives a program that makes it and arguments to make it with."""

import re
from functools import cache

from hypothesis import strategies as st

import lfpl
from lfpl import Data
from lfpl.checked import check
from lfpl.parse.decode import from_text
from tests.std.calls import NONE, Table, distinct, some

IMPORTS = """
import std.array
import std.bytes
import std.heap (Heap)
import std.list
import std.map (Map)
import std.math
import std.option (Option)
import std.queue (Queue)
import std.result (Result)
import std.set (Set)
import std.vector (Vector)
"""
HELPERS = {
    "N": "def weight(x) = x % 3\ndef grow(x) = x + 1",
    "L(N)": "def weight(x) = list.sum(x) % 3\ndef grow(x) = 0 :: x",
}
MIX = "def mix(sum, x) = (31 * sum + x) % 1000003"
ELEMENTS = {"N": st.integers(0, 20), "L(N)": st.lists(st.integers(0, 2), max_size=3)}
TYPES = {
    "n k": "N",
    "ns": "L(N)",
    "x y": "A",
    "xs ys": "L(A)",
    "rows": "L(L(A))",
    "pairs": "L(A & A)",
    "o": "Option(A)",
    "r": "Result(A, A)",
    "m m2": "Map(A, A)",
    "s s2": "Set(A)",
    "q": "Queue(A)",
    "h h2": "Heap(A)",
    "a b": "Array(A)",
    "v": "Vector(A)",
    "t": "F64",
    "big": "N",
    "text bit digits utf8": "Bytes",
    "points": "Array(N)",
}
TYPE_OF = {name: type for names, type in TYPES.items() for name in names.split()}
EDGES = st.sampled_from([0, 0x7F, 0x7FF, 0xD7FF, 0xDFFF, 0xFFFF, 0x10FFFF])
POINTS = st.lists(st.builds(int.__add__, EDGES, st.integers(-1, 1)), max_size=3)
BIG = st.integers(-(2**63), 2**63 - 1) | st.sampled_from([-(2**63), 2**63 - 1])
SPECIAL = {
    "t": st.floats(-10, 10) | st.sampled_from([-2.5, 0.5, 0.49999999999999994]),
    "big": BIG,
    "text": st.text("ab \n", max_size=12).map(str.encode),
    "bit": st.text("ab", min_size=1, max_size=2).map(str.encode),
    "digits": st.builds(lambda n, more: b"%d" % (n + more), BIG, st.integers(-1, 1))
    | st.text("-+019x", max_size=3).map(str.encode),
    "utf8": st.text(max_size=4).map(str.encode)
    | st.lists(st.sampled_from(b"a\x80\x90\xa0\xbf\xc0\xc2\xe0\xed\xf0\xf4\xf8"), max_size=4).map(
        bytes
    ),
    "points": POINTS,
}
BUILDERS = """
def a_map(l) = list.fold(l, map.empty(), fn(m, k ** v) => map.insert(m, (k : A), (v : A)))
def a_set(l) = set.from_list((l : L(A)))
def a_queue(l, more) = list.fold(more, queue.from_list((l : L(A))), queue.push)
def a_heap(l) = heap.from_list((l : L(A)))
"""


def at(element, text):
    return re.sub(r"\bA\b", element, text)


def source(call, element):
    """`owned` gives its arguments away. `borrowed` drops the result, and then gives them back."""
    params = ", ".join(call.params)
    typed = " and ".join(f"{name}: {at(element, TYPE_OF[name])} = {name}" for name in call.params)
    kept = " ** ".join(call.params)
    copied = "".join(f"let {name} = copy({name}) in " for name in "av" if name in call.params)
    return f"""{IMPORTS}{HELPERS[element]}\n{MIX}
def owned({params}) = let {typed} in {call.expression}
def borrowed({params}) = let {typed} in copy({copied * call.overwrites}{call.expression}) ** {kept}
"""


def accepted(text):
    """The program, which must have no warning."""
    checked = check(from_text(text, "test.lfpl"))
    program = lfpl.Program(checked)
    assert [each.message for each in checked.warnings] == []
    return program


@cache
def builders(element):
    return lfpl.compile(IMPORTS + at(element, BUILDERS))


def arguments(name, element):
    """A value for the program, and the same for the model."""
    x = ELEMENTS[element]
    xs, pairs = st.lists(x, max_size=30), st.lists(st.tuples(x, x), max_size=30)
    build = builders(element).call
    if name in SPECIAL:
        return SPECIAL[name].map(lambda each: (each, each))
    # Long enough to be split by a sort.
    elements = st.lists(x, min_size=1, max_size=60)
    match TYPE_OF[name]:
        case "Array(A)":
            return elements.map(lambda each: (each, each))
        case "Vector(A)":
            return elements.map(lambda each: (Data("_vector", each), each))
        case "Map(A, A)":
            return pairs.map(lambda each: (build("a_map", each), Table(each)))
        case "Set(A)":
            return xs.map(lambda each: (build("a_set", each), distinct(each)))
        case "Queue(A)":
            return st.builds(lambda a, b: (build("a_queue", a, b), a + b), xs, xs)
        case "Heap(A)":
            return xs.map(lambda each: (build("a_heap", each), sorted(each)))
    plain = {
        "N": st.integers(-2, 12),
        "L(N)": st.lists(st.integers(-9, 9), max_size=12),
        "A": x,
        "L(A)": xs,
        "L(L(A))": st.lists(st.lists(x, max_size=4), max_size=6),
        "L(A & A)": pairs,
        "Option(A)": st.just(NONE) | x.map(some),
        "Result(A, A)": st.builds(Data, st.sampled_from(["ok", "error"]), x),
    }
    return plain[TYPE_OF[name]].map(lambda each: (each, each))
