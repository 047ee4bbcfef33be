"""Completion after a module, after a value and in an import, on lines that are half typed."""

import pytest

HEAD = """\
import lib.shapes
import std.list (map)
type Pixel = pixel(shade: N, _secret: N)
"""
POINT = {"x", "y"}
VALUES = {"point", "dot", "ring", "origin", "size", "start", "ticks"}
TYPES = {"Point", "Figure", "Counter", "Path"}


def offered(editor, text):
    editor.write(text.replace("@", ""))
    return editor.completions(editor.at(text))


@pytest.mark.parametrize("after", ["", "\n\nlater : -> N\ndef later() = 1\n"])
@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("def f() = shapes.@", VALUES),
        ("def f() = 1 + shapes.or@igin()", VALUES),
        ("def f(p) = match p with shapes.@", VALUES),
        ("f : shapes.@", TYPES),
        ("type U = u(at: shapes.P@", TYPES),
        ("def f(p) = let q: L(shapes.@", TYPES),
        ("def f(p) = pixel(shade: shapes.@", VALUES),
        ("def f() = shapes.origin().@", POINT),
        ("def f() = let p = shapes.origin() in p.@", POINT),
        ("def f() = let p = shapes.origin() in p.x@ + 1", POINT),
        ("def f() = let p = shapes.origin() in let n = if (1 + p.@", POINT),
        ("def f() = match [shapes.origin()] with h :: t => h.@", POINT),
        ("def f() = match [shapes.origin()] with h :: t when h.@", POINT),
        ("def f() = map([shapes.origin()], fn(p) => p.@", POINT),
        ("f : shapes.Figure -> N\ndef f(g) = g.@", {"at"}),
        ("f : shapes.Figure -> N\ndef f(g) = g.at.@", POINT),
        ("def f() = let shapes = pixel(1, 2) in shapes.@", {"shade", "_secret"}),
        ("def f() = let p = pixel(1, 2) in p.in@", {"shade", "_secret"}),
        ("def f(p) = p.@", {"shade", "_secret", "x", "y", "at", "radius"}),
        ("def f() = shapes.start().@", set()),
        ("def f() = let n = 1 in n.@", set()),
        ("def f() = nowhere.@", set()),
        ('def f() = abort("shapes.@")', set()),
    ],
)
def test_after_a_dot(project, text, names, after):
    assert offered(project, HEAD + text + after).keys() == names


def test_details(project):
    assert offered(project, HEAD + "def f() = shapes.@")["size"] == "size : Point -> N"
    assert offered(project, HEAD + "def f() = shapes.origin().@")["x"] == "x : N"
    assert offered(project, HEAD + "def f() = list.@")["filter"].startswith("filter : L(A)")


def test_bare_names_are_the_listed_ones_and_the_modules(project):
    found = offered(project, HEAD + "def f(l) = map(l, fn((a, b) as both) => @a)")
    assert {"map", "shapes", "list", "pixel", "l", "a", "b", "both"} < found.keys()
    assert not {"filter", "origin", "shade", "list.map"} & found.keys()
    assert not any("[" in name or "@" in name or "." in name for name in found)


@pytest.mark.parametrize("after", ["", "\ndef f() = 1"])
@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("import @", {"std", "lib", "far", "unsaved"}),
        ("def g() = 1\nimport li@", {"std", "lib", "far", "unsaved"}),
        ("import lib.@", {"shapes", "moves"}),
        ("import lib.shapes (@", VALUES | TYPES),
        ("import lib.shapes as s (size, Point, or@)", (VALUES | TYPES) - {"size", "Point"}),
        ("import lib.shapes as @", set()),
        ("import missing.@", set()),
        ("import missing (@", set()),
    ],
)
def test_in_an_import(project, tmp_path, text, names, after):
    project.open(tmp_path / "unsaved.lfpl", "").show(tmp_path / "main.lfpl")
    assert offered(project, text + after).keys() == names


def test_the_library_needs_no_folder(project):
    project.open("untitled:1", "")
    assert offered(project, "import @").keys() == {"std"}
    assert {"list", "option", "map"} < offered(project, "import std.@").keys()
    assert {"Option", "or_else"} < offered(project, "import std.option (@").keys()
    assert "import" in offered(project, "import std.option\n@")
