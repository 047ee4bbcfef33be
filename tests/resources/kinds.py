"""What the programs of these tests start with."""

from lfpl.checked import check
from lfpl.parse.decode import from_text

PRELUDE = """
import std.array
import std.io
import std.list
import std.option (Option)
import std.refs (free, read, same, swap, write)
import std.result (Result, expect)
import std.vector
linear type Key = key(id: N)
affine type Ticket = ticket(N)
relevant type Status = fine | failed(N)
type Pair = pair(left: Key, right: Key, count: N)
def open(n) = key(n)
peek : Key^3 -> N
def peek(k) = k.id
close : Key^1 -> N
def close(k) = k.id
spend : Ticket^1 -> N
def spend(t) = let ticket(n) = t in n
def code(s) = match s with fine => 0 | failed(n) => n
def keys(n) = list.map(list.range(1, n + 1), open)
def close_all(l) = list.fold(l, 0, fn(sum, k) => sum + close(k))
"""


def checked(source):
    return check(from_text(PRELUDE + source, "test.lfpl"))
