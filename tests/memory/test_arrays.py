"""Everyday code on arrays whose elements hold cells is accepted, is right, and loses nothing."""

import pytest

import lfpl
from lfpl.boundary.show import show
from lfpl.checked import check
from lfpl.parse.decode import from_text

PRELUDE = """
import std.array
import std.bytes
import std.list
import std.map
import std.vector
import std.option (Option)
def rows(n) = array.init(n, fn(i) => [i])
def grid(n) = array.init(n, fn(i) => array.init(n, fn(j) => n * i + j))
"""
CLEAN = {
    "a view from a constant index, into which a result points": (
        """def first(mut rows) = rows[0]
        def main() = { let a = grid(2); let b = array.append(first(mut a), first(mut a[1..]));
          array.fill(mut a, b); a[1][2] }""",
        "2",
    ),
    "adjacency lists": (
        """def main() = {
          let adj = array.make(3, []);
          for (u, v) in [(0, 1), (1, 2), (0, 2)] { adj[u] := v :: adj[u] }
          adj }""",
        "[|[2, 1], [2], []|]",
    ),
    "buckets in a record": (
        """type Table = table(count: N, buckets: Array(L(N)))
        def add(mut t, k) =
          if not list.member(t.buckets[k % len(t.buckets)], k) then {
            t.buckets[k % len(t.buckets)] := k :: t.buckets[k % len(t.buckets)];
            t.count := t.count + 1 }
        def main() = { let t = table(0, array.make(2, []));
          for k in [1, 3, 1, 4] { add(mut t, k) } t }""",
        "table(3, [|[4], [3, 1]|])",
    ),
    "a bucket that is read, and only sometimes replaced": (
        """def add(mut a, k) = { let b = a[k % 2];
          if not list.member(b, k) then a[k % 2] := k :: b }
        def main() = { let a = rows(2); add(mut a, 1); add(mut a, 2); a }""",
        "[|[2, 0], [1]|]",
    ),
    "a pop from a bucket": (
        """def pop(mut a, i) = match a[i] with [] => -1 | h :: t => { a[i] := t; h }
        def main() = { let a = rows(2); let x = pop(mut a, 1); x ** pop(mut a, 1) ** a }""",
        "1 ** -1 ** [|[0], []|]",
    ),
    "a row that is taken out and put back": (
        "def main() = { let g = grid(2); let row = g[1]; row[0] := 9; g[1] := row; g }",
        "[|[|0, 1|], [|9, 3|]|]",
    ),
    "an old element that outlives its place": (
        "def main() = { let a = rows(2); let old = a[1]; a[1] := [7]; old ** a }",
        "[1] ** [|[0], [7]|]",
    ),
    "one row read while another is written": (
        """def main() = { let d = grid(2);
          for i in 0..2 { for k in 0..2 { for j in 0..2 { d[i][j] := d[i][j] + d[k][j] } } } d }""",
        "[|[|2, 5|], [|8, 16|]|]",
    ),
    "a row that is kept in a variable while another is written": (
        """def main() = { let d = grid(2);
          for j in 0..2 { let x = d[0][j]; d[1][j] := x } d }""",
        "[|[|0, 1|], [|0, 1|]|]",
    ),
    "an element of a dead array": ("def main() = rows(3)[1]", "[1]"),
    "a view of a dead array": ("def main() = rows(4)[1..3]", "[|[1], [2]|]"),
    "two views of a dead text": (
        'def main() = { let s = copy("abcd"); s[..1] ** s[2..] }',
        '"a" ** "cd"',
    ),
    "a view that is assigned": (
        "def main() = { let a = rows(4); a[1..3] := rows(2); a }",
        "[|[0], [0], [1], [3]|]",
    ),
    "a lent view that is replaced": (
        """def reset(mut a) = a := array.make(len(a), [9])
        def main() = { let a = rows(3); reset(mut a[1..]); a }""",
        "[|[0], [9], [9]|]",
    ),
    "a lent view that is mapped": (
        """def grow(mut a) = a := array.map(a, fn(l) => 5 :: l)
        def main() = { let a = rows(3); grow(mut a[1..]); a }""",
        "[|[0], [5, 1], [5, 2]|]",
    ),
    "two elements lent at once": (
        """def pour(mut a, mut b) = { b := list.append(a, b); a := [] }
        def main() = { let a = rows(3); pour(mut a[2], mut a[0]); a }""",
        "[|[2, 0], [1], []|]",
    ),
    "two places that may lie in one row": (
        """def swap(mut x, mut y) = { let t = x; x := y; y := t }
        def f(mut g, i, j) = swap(mut g[i][0], mut g[j][1])
        def main() = { let g = grid(2); f(mut g, 0, 0); f(mut g, 0, 1); g }""",
        "[|[|3, 0|], [|2, 1|]|]",
    ),
    "a generic exchange, used on numbers": (
        """def swap(mut a, i, j) = { let t = a[i]; a[i] := a[j]; a[j] := t }
        def main() = { let a = [|1, 2|]; swap(mut a, 0, 1); a }""",
        "[|2, 1|]",
    ),
    "two buffers that change roles": (
        """def main() = { let old = array.make(3, 1); let new' = array.make(3, 0);
          for _ in 0..3 {
            for i in 0..3 { new'[i] := old[i] + i }
            let t = old; old := new'; new' := t }
          old }""",
        "[|1, 4, 7|]",
    ),
    "elements that move to a list, until a break": (
        """def main() = { let found = [];
          for row in rows(4) { if row == [2] then break; found := row :: found } found }""",
        "[[1], [0]]",
    ),
    "a return from two loops": (
        """def find(g, x) = { for i in 0..len(g) { for j in 0..len(g[i]) {
            if g[i][j] == x then return some([i, j]) } } none }
        def main() = find(grid(3), 5)""",
        "some([1, 2])",
    ),
    "a search that may return, and then a store": (
        """def add(mut a, x) = { for y in a { if y == x then return false } a[0] := x; true }
        def main() = { let a = rows(2); add(mut a, [1]) ** add(mut a, [5]) ** a }""",
        "0 ** 1 ** [|[5], [1]|]",
    ),
    "a return of what the loop only reads": (
        """def first(a, other) = { for y in a[0..] { if y == [1] then return other } [] }
        def main() = first(rows(2), [7]) ** first(rows(1), [8])""",
        "[7] ** []",
    ),
    "a view that outlives a jump, but not a store": (
        """def main() = { let a = [|1, 2|]; let front = a[..1]; let n = 0;
          if a[0] == 1 then { if a[1] == 3 then return a; n := 5 };
          n := n + front[0]; a[1] := n; a }""",
        "[|1, 6|]",
    ),
    "a copy of one element in another": (
        """type Crate = crate(<>, load: Bytes)
        def main() = { let a = [|crate("a"), crate("b")|];
          let n = len(a[0].load) + { a[1] := copy(a[0]); 0 }; n ** a }""",
        '1 ** [|crate("a"), crate("a")|]',
    ),
    "words that are counted": (
        """def main() = { let counts = map.empty();
          for word in bytes.split("a b a", " ") {
            counts := map.update(counts, word, 0, fn(n) => n + 1) }
          map.items(counts) }""",
        '[("a", 2), ("b", 1)]',
    ),
    "a vector of lists": (
        """def main() = { let v = vector.empty();
          for i in 0..9 { vector.push(mut v, [i]) }
          while vector.size(v) > 2 { let _ = vector.pop(mut v) }
          vector.to_array(v) }""",
        "[|[0], [1]|]",
    ),
    "two rows that are exchanged, and then written": (
        """def main() = { let g = grid(2); for j in 0..2 {
          let t = g[0]; g[0] := g[len(g) - 1 - j]; g[len(g) - 1 - j] := t; g[0][j] := 9 } g }""",
        "[|[|9, 9|], [|0, 1|]|]",
    ),
    "an exchange in a record, of two elements that were read first": (
        """type Heap = heap(size: N, items: Array(L(N)))
        def main() = { let h = heap(3, rows(3));
          let (x, y) = (h.items[0], h.items[h.size - 1]);
          h.items[0] := y; h.items[h.size - 1] := x; h }""",
        "heap(3, [|[2], [1], [0]|])",
    ),
    "a generic sort by exchanges": (
        """def sort(mut a) = { for i in 1..len(a) { let j = i;
          while j > 0 && a[j] < a[j - 1] {
            let t = a[j]; a[j] := a[j - 1]; a[j - 1] := t; j := j - 1 } } }
        def main() = { let a = [|[2], [3], [1]|]; sort(mut a); a[0] := 0 :: a[0]; a }""",
        "[|[0, 1], [2], [3]|]",
    ),
    "a trie": (
        """type Trie = tip | node(kids: Array(Trie))
        def add(t, path) = match path with
          | [] => t
          | k :: rest => {
            let kids = match t with tip => array.make(2, tip) | node(kids) => kids;
            kids[k] := add(kids[k], rest);
            node(kids) }
        def size(t) = match t with tip => 0
          | node(kids) => array.fold(kids, 1, fn(n, k) => n + size(k))
        def main() = size(add(add(tip, [0, 1, 1]), [0, 0, 1]))""",
        "4",
    ),
    "a search that marks as it goes": (
        """def visit(adj, u, mut seen, mut order) = {
          seen[u] := true;
          for v in adj[u] { if not seen[v] then visit(adj, v, mut seen, mut order) }
          order := u :: order }
        def main() = { let seen = array.make(3, false); let order = [];
          visit([|[1, 2], [2], [0]|], 0, mut seen, mut order); order }""",
        "[0, 1, 2]",
    ),
    "the longest of some texts": (
        """def longest(words) = { let best = "";
          for w in words { if len(w) > len(best) then best := w } best }
        def main() = longest(bytes.split("a bcd ef", " "))""",
        '"bcd"',
    ),
    "a constant that is overwritten below its top": (
        """def table() = [|"ab", "cd"|]
        def main() = { let t = table(); t[1][0] := 'x'; t ** table()[1][0] }""",
        '[|"ab", "xd"|] ** 99',
    ),
    "a table whose signature promises no allocation": (
        """name : N -> Bytes
        def name(n) = if n then "one" else "zero"
        size : N -> N
        def size(n) = len(name(n))
        def main() = { let a = array.init(2, name); a[0][0] := 'Z'; a ** name(0) ** size(1) }""",
        '[|"Zero", "one"|] ** "zero" ** 3',
    ),
    "a vector that sometimes grows while an element is kept": (
        """def main() = { let t = vector.from_array([|"a"|]); let last = "";
          for i in 0..4 {
            let e = if i % 2 == 0 then vector.get(t, 0) else array.append(last, "b");
            if i > 0 then vector.push(mut t, array.append(last, "c"));
            last := e }
          vector.to_array(t) }""",
        '[|"a", "ac", "abc", "ac"|]',
    ),
    "a record in a cell, in an array": (
        """type Bag = bag(<>, size: N, items: L(N))
        def main() = { let a = array.make(2, bag(0, []));
          a[1].items := 4 :: a[1].items; a[1].size := a[1].size + 1; a }""",
        "[|bag(0, []), bag(1, [4])|]",
    ),
    "a slot that is emptied": (
        """def take(mut a, i) = match a[i] with none => [] | some(l) => { a[i] := none; l }
        def main() = { let a = [|some([1]), some([2])|]; take(mut a, 0) ** a }""",
        "[1] ** [|none, some([2])|]",
    ),
}


def accepted(text):
    checked = check(from_text(PRELUDE + text, "test.lfpl"))
    assert [each.message for each in checked.diagnostics + checked.warnings] == []
    return checked, lfpl.Program(checked)


def holds(name, engines):
    text, expected = CLEAN[name]
    checked, program = accepted(text)
    for engine in engines:
        run = program.run("main", engine=engine)
        assert show(run.value, checked.function("main").result) == expected
        assert getattr(run, "cells_leaked", 0) == 0


@pytest.mark.parametrize("name", CLEAN)
def test_it_is_right_and_loses_nothing(name):
    holds(name, ["heap", "vm"])


@pytest.mark.long
@pytest.mark.parametrize("name", CLEAN)
def test_the_other_engines_agree(name):
    holds(name, ["safe", "native"])


@pytest.mark.parametrize(
    "text",
    [
        "def table() = [|3, 5, 7|]\ndef main() = table()[1] + len(table())",
        'def main() = { let n = 0; for word in [|"ab", "cde"|] { n := n + len(word) } n + 3 }',
        "type P = p(x: U8, y: F32)\ndef main() = [|p(1, 0.5), p(8, 2.0)|][1].x as N",
        'def name(n) = match n with 0 => "zero" | _ => "many"\ndef main() = 2 * len(name(0))',
    ],
)
@pytest.mark.parametrize("engine", ["heap", "vm"])
def test_a_constant_that_is_only_read_takes_no_heap(text, engine):
    run = accepted(text)[1].run("main", engine=engine)
    assert (run.value, run.cells_allocated) == (8, 0)


def test_an_element_that_is_stored_twice_is_warned_of():
    checked = check(from_text(PRELUDE + "def main() = { let a = rows(2); a[0] := a[1]; a }", "t"))
    assert [each.code for each in checked.warnings] == ["heap/leak"]
    assert list(lfpl.Program(checked).call("main")) == [[1], [1]]
