"""Checks go where they can't fail, and nowhere else."""

import json

import pytest

from lfpl.ir import nodes as ir
from lfpl.ir.compile import FOR_THE_VM
from lfpl.ir.effects import can_fail
from tests.cli.command import lfpl
from tests.ir.planned import agreed, instructions

NEEDLESS = {
    "upward": "for i in 0..len(a) { s := s +% a[i] }",
    "each": "for x in a { s := s +% x }",
    "total": "for x in a { s := s + x as% U8 as N }",
    "tally": "for i in 0..len(a) { if a[i] == n then s := s + 1 else s := s - (a[i] < n) }",
    "pairs": "for i in 1..len(a) { s := s +% a[i] -% a[i - 1] }",
    "next": "for i in 0..len(a) - 1 { s := s +% a[i + 1] }",
    "downward": "let i = len(a) - 1; while i >= 0 { s := s +% a[i]; i := i - 1 }",
    "until equal": "let i = 0; while i != len(a) { s := s +% a[i]; i := i + 1 }",
    "mirrored": "for i in 0..len(a) / 2 { s := s +% a[len(a) - 1 - i] }",
    "both ends": """let i = 0; let j = len(a) - 1;
        while i < j { array.swap(mut a, i, j); i := i + 1; j := j - 1 }""",
    "triangle": "for i in 0..len(a) { for j in i + 1..len(a) { s := s +% a[i] *% a[j] } }",
    "made": "let b = array.make(n, 0); for i in 0..n { b[i] := i } s := len(b)",
    "one more": """let b = array.make(len(a) + 1, 0);
        for i in 0..len(a) { b[i + 1] := b[i] +% a[i] }""",
    "shorter": """let b = array.make(n, 1);
        for i in 0..math.min(len(a), len(b)) { s := s +% a[i] *% b[i] }""",
    "insertion": """for i in 1..len(a) {
        let x = a[i]; let j = i;
        while j > 0 && a[j - 1] > x { a[j] := a[j - 1]; j := j - 1 }
        a[j] := x }""",
    "partition": """let k = 0;
        for i in 0..len(a) { if a[i] < n then { array.swap(mut a, i, k); k := k + 1 } }
        s := len(a[..k]) + len(a[k..])""",
    "search": """let low = 0; let high = len(a);
        while low < high {
          let middle = low + (high - low) / 2;
          if a[middle] < n then low := middle + 1 else high := middle }""",
    "closed search": """let low = 0; let high = len(a) - 1;
        while low <= high {
          let middle = (low + high) / 2;
          if a[middle] < n then low := middle + 1 else high := middle - 1 }""",
    "heap": """let i = 0;
        while 2 * i + 1 < len(a) { s := s +% a[i]; i := 2 * i + 1; s := s +% a[i] }""",
    "sieve": """for p in 2..len(a) { let j = p + p; while j < len(a) { a[j] := 0; j := j + p } }""",
    "mask": "if len(a) == 8 then s := a[n &&& 7] +% (1 <<< (n &&& 63))",
    "remainder": "if n >= 0 && len(a) > 0 then s := a[n % len(a)]",
    "unsigned remainder": "if len(a) > 0 then s := a[(n as% U64 % len(a) as U64) as N]",
    "bytes": "let t = array.make(256, 0); for x in a { s := s +% t[x as% U8 as N] }",
    "asserted": "assert(0 <= n && n < len(a)); s := a[n]",
    "not empty": "if len(a) != 0 then s := a[0] +% a[len(a) - 1]",
    "square": """if n >= 0 && n < 100 then {
        let m = array.make(n * n, 0);
        for i in 0..n { for j in 0..n { m[i * n + j] := i } } }""",
    "rows": """let g = array.make(n, array.make(3, 1));
        for i in 0..len(g) { for j in 0..len(g[i]) { g[i][j] := g[i][j] +% i } }""",
}
CALLS = ([], 0), ([4], 1), ([3, 1, 2], 2), ([5, 1, 8, 2, 9, 3, 7, 4], 5), ([1, 2], -1)


def program(body):
    return f"f : mut Array(N), N -> N\ndef f(mut a, n) = {{ let s = 0; {body}; s }}"


@pytest.mark.parametrize("name", NEEDLESS)
def test_ordinary_code_has_no_check(name):
    source = program(NEEDLESS[name])
    assert not instructions(source, ir.Check, FOR_THE_VM)
    sums = instructions(source, ir.Arithmetic, FOR_THE_VM)
    assert [each.site.span.text for each in sums if can_fail(each)] == []
    agreed(source, *CALLS)


@pytest.mark.parametrize(
    ("body", "a", "n", "message"),
    [
        ("for i in 0..len(a) + 1 { s := a[i] }", [1], 0, "index is 1"),
        ("for i in n..len(a) { s := a[i] }", [1], -1, "index is -1"),
        ("for i in 0..len(a) { a := array.make(1, 0); s := a[i] }", [1, 2], 0, "index is 1"),
        ("let i = 0; while i != len(a) { s := a[i]; i := i + 2 }", [1], 0, "index is 2"),
        ("if len(a) > 0 then s := a[n % len(a)]", [1, 2], -1, "index is -1"),
        ("if n >= 0 && n +% 1 < len(a) then s := a[n +% 1]", [1], 2**63 - 1, "index is -9"),
        ("if n as% U64 > 0 && n < len(a) then s := a[n]", [1], -1, "index is -1"),
        ("if 0 < n as% U64 then s := (n as% U64 + 1) as% N", [], -1, "overflow"),
        ("if n < 0 then s := -n", [], -(2**63), "overflow"),
        ("if n != 0 then s := (-9223372036854775807 - 1) / n", [], -1, "overflow"),
        ("if n >= 0 && n <= 64 then s := 1 <<< n", [], 64, "shift"),
        ("if n >= 0 && n <= 256 then s := n as U8 as N", [], 256, "doesn't fit"),
        ("if n <= len(a) then s := len(a[1..n])", [1], 0, "view is 1..0"),
    ],
)
def test_a_check_that_can_fail_stays(body, a, n, message):
    assert message in agreed(program(body), (a, n))[0]


def test_a_negative_number_is_not_divided_by_a_shift():
    assert agreed(program("for x in a { s := x / 4 * 10 + x % 4 }"), ([-7], 0))[0].startswith(
        "(-13"
    )


def test_check_counts_what_is_left_in_each_function(tmp_path):
    (path := tmp_path / "a.lfpl").write_text(
        "def none(a) = { let s = 0; for i in 0..len(a) { s := s + a[i] } s }\n"
        "def two(a, b, n) = { let s = 0; for i in 0..n { s := s + a[i] * b[i] + a[i] } s }\n"
        "def view(a, i) = len(a[i..]) + two(a, a, i)\n"
        "def plain(x) = x + 1\n"
    )
    functions = json.loads(lfpl("check", "--json", str(path))[1])["functions"]
    counts = {each["name"]: each["checks"] for each in functions}
    assert counts == {"none": 0, "two": 2, "view": 1, "plain": 0}
