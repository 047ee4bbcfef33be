"""Blocks, loops, arrays and machine numbers in the editor."""

import pytest

TEXT = """\
import std.array
type Pixel = pixel(red: Bits(5), green: U8)
type Leaf = leaf_of(green: N)
clear : Bytes -> Bytes
def clear(s) = { s[0] := 0; s }
bump : mut Array(Pixel), N -> L(N) allocates
def bump(mut a, k) = {
  let text = "hi";
  let l = [];
  for i in 0..len(a) { a[i].green := k as U8; l := i :: l; text := clear(text) }
  array.reverse(mut a[k..]);
  { let k = 0.5; while k > 0 { k := k - 1 } }
  for k in k..3 { assert(k) }
  l
}
"""


@pytest.fixture
def editor(project):
    project.write(TEXT)
    assert not project.diagnostics()
    return project


def test_marks_show_inside_a_loop_but_not_on_what_is_assigned(editor):
    hinted = editor.hinted()
    assert "l := {new}i :: l; text := clear({†}text) }" in hinted
    assert hinted.count("†") == 1


@pytest.mark.parametrize(
    ("place", "shown"),
    [
        ("for @i", "i : N"),
        ("@text :=", "text : Bytes"),
        ("while @k", "k : F64"),
        ("mut @a[", "a : Array(Pixel)"),
        ("a[i].@green", "green : U8"),
        ("as @U8", "from 0 to 255"),
        ("@Bits", "type Bits(n)"),
        ("@Bytes ->", "Array(U8)"),
        ("def @bump", "bump : mut Array(Pixel)^1, N -> L(N)"),
    ],
)
def test_hover(editor, place, shown):
    assert shown in editor.hover(editor.at(place))


@pytest.mark.parametrize(
    ("place", "count"),
    [("a, @k)", 4), ("let @k", 4), ("for @k", 2), ("@l := ", 4), ("mut @a,", 4), ("].@green", 2)],
)
def test_a_rename_follows_scopes_and_places(editor, place, count):
    [text] = editor.renamed(editor.at(place), "fresh").values()
    assert text.count("fresh") == count


@pytest.mark.parametrize(
    ("text", "present", "absent"),
    [
        ("def f(x) = x as @", {"U8", "F32", "Bits"}, {"x", "len"}),
        ("def f(x) = x as% @", {"U8"}, {"x"}),
        ("f : @", {"Array", "Bytes", "mut", "integer"}, {"len"}),
        ("def f(x) = @x", {"len", "x"}, {"while", "U8"}),
        ("def f(x) = { for i in x { let y = 1 } @x }", {"while", "x"}, {"i", "y"}),
        ("def f(x) = { for i in x { let y = 1; @g(); let z = 2 } }", {"i", "y"}, {"z"}),
        ("def f() = { let p = [|p(1)|]; for i in 0..3 { if i then p[i].@", {"a"}, {"b"}),
        ("def f() = { let p = [|p(1)|]; while p[0].@", {"a"}, {"b"}),
        ("def f() = { let p = [|p(1)|]; p[0].@ := 1 }", {"a"}, {"b"}),
        ("import std.@", {"array", "bytes", "math", "vector"}, set()),
    ],
)
def test_completion(project, text, present, absent):
    text = "type P = pa(a: N) type Q = q(b: N)\n" + text.replace("|p(", "|pa(")
    project.write(text.replace("@", ""))
    offered = project.completions(project.at(text)).keys()
    assert present <= offered
    assert not absent & offered


def test_no_loop_is_offered_as_a_function(editor):
    offered = editor.completions(editor.at("  @l\n}"))
    assert [name for name in offered if name.startswith("bump")] == ["bump"]
