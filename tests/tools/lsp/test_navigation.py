"""Definition, references, hover, symbols and hints in a program of several files."""

import pytest

from lfpl.modules.files import STD_FOLDER
from tests.tools.lsp.editor import Editor

POINT = "shapes: type Point = point({x}: N, y: N)"


@pytest.mark.parametrize(
    ("use", "declaration"),
    [
        ("shapes.@origin", "shapes: def {origin}() = point(0, 0)"),
        ("path, @size", "shapes: def {size}(p)"),
        ("(@size, Figure", "shapes: def {size}(p)"),
        ("size, @Figure", "shapes: type {Figure} ="),
        ("shapes.@Point", "shapes: type {Point} ="),
        ("shapes.@Path", "shapes: type alias {Path} ="),
        ("dot(shapes.@point", "shapes: type Point = {point}("),
        ("shapes.@point(y", "shapes: type Point = {point}("),
        ("| @ring(radius", "shapes: type Figure = dot(at: Point) | {ring}("),
        ("@radius: r", "shapes: type Figure = dot(at: Point) | ring(at: Point, {radius}"),
        ("whole.@at", "shapes: type Figure = dot({at}"),
        ("at.@x", POINT),
        ("by).@x", POINT),
        ("4, @x:", POINT),
        ("spot.@x", "main: type Pixel = pixel({x}"),
        ("m.@east", "moves: def {east}"),
        ("@m.east", "moves: {}import shapes"),
        ("lib.@moves", "moves: {}import shapes"),
        (": @shapes.Path", "shapes: {}-- Figures"),
        ("when @r", "main:   | ring(radius: {r}"),
        ("+ @whole", "main:   | ring(radius: r, ..) as {whole}"),
        ("=> @v", "main:   | dot(shapes.point({v}"),
        ("east(@q", "main: def shifted(path, by) = list.map(path, fn({q})"),
        ("q, @by", "main: def shifted(path, {by})"),
        ("= @map(", "list: def {map}("),
        ("list.@map", "list: def {map}("),
    ],
)
def test_definition(project, use, declaration):
    assert project.declaration(use).startswith(declaration)


def test_a_variable_hides_a_module_and_an_import_but_not_the_files_own_function(project):
    project.write(
        "import lib.shapes (size)\ndef own(n) = n\n"
        "def f(shapes, size, own) = shapes.y + size(1) + own(own)"
    )
    assert project.declaration("= @shapes.y").startswith("main: def f({shapes}")
    assert project.declaration("shapes.@y").endswith("{y}: N)")
    assert project.declaration("@size(1)").startswith("main: def f(shapes, {size}")
    assert project.declaration("@own(own") == "main: def {own}(n) = n"
    assert project.declaration("own(@own").startswith("main: def f(shapes, size, {own}")


def test_definition_from_and_into_a_function_that_does_not_parse(project, tmp_path):
    (tmp_path / "half.lfpl").write_text("def whole() = 1\ndef part(n) = (n +")
    project.write("import half\ndef f(k) = half.whole() + half.part(k")
    assert project.declaration("half.@whole") == "half: def {whole}() = 1"
    assert project.declaration("half.@part") == "half: def {part}(n) = (n +"
    assert project.declaration("part(@k").startswith("main: def f({k})")


def test_references_reach_files_that_are_closed_or_import_at_one_remove(project):
    found = project.references(project.at("at.@x"))
    assert [line.partition(":")[0] for line in found] == [
        "far", "main", "main", "main", "moves", "moves", "shapes", "shapes",
    ]  # fmt: skip
    assert not any("spot.{x}" in line for line in found)
    assert set(found) - set(project.references(project.at("at.@x"), declaration=False)) == {POINT}


def test_references_of_a_function_a_module_and_a_variable(project):
    assert len(project.references(project.at("path, @size"))) == 5
    assert project.references(project.at("@m.east")) == [
        "far: def across(p) = {moves}.east(p, 1).x",
        "far: import lib.{moves}",
        "main: def shifted(path, by) = list.map(path, fn(q) => {m}.east(q, by).x)",
        "main: import lib.moves as {m} (east)",
        "main: import lib.{moves} as m (east)",
    ]
    assert len(project.references(project.at("=> @v"))) == 3
    assert len(project.references(project.at("when @r"))) == 3
    in_std = project.references(project.at("list.@map"))
    assert sum(line.startswith("main") for line in in_std) == 3
    assert any(line.startswith("list: def {map}") for line in in_std)


def test_references_follow_unsaved_text_and_links(project, tmp_path):
    (tmp_path / "link.lfpl").symlink_to("lib/shapes.lfpl")
    project.open(tmp_path / "far.lfpl", "import link\ndef f() = link.origin()")
    project.open(tmp_path / "new.lfpl", "import lib.shapes\ndef f() = shapes.origin()")
    found = project.references(project.at(".@origin"))
    assert [line.partition(":")[0] for line in found] == ["far", "main", "new", "shapes"]


def test_importers_are_found_with_a_root_and_without(project, tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other/user.lfpl").write_text("import std.list\ndef f(l) = list.map(l, fn(x) => x)")
    with Editor(root=tmp_path) as editor:
        found = editor.open(tmp_path / "main.lfpl").references(editor.at("list.@map"))
        assert any(line.startswith("user:") for line in found)
    with Editor() as editor:
        found = editor.open(tmp_path / "lib/moves.lfpl").references(editor.at("@east"))
        assert {line.partition(":")[0] for line in found} == {"far", "main", "moves"}


@pytest.mark.parametrize(
    ("place", "shown"),
    [
        ("shapes.@origin", "-- Where the axes meet.\norigin : -> Point\n"),
        ("shapes.@Point", "-- A place.\ntype Point = point(x: N, y: N)\n"),
        ("shapes.@Path", "type alias Path = L(Point)\n"),
        ("@shapes.origin", "-- Figures on a grid.\n"),
        ("whole.@at", "at : Point\n"),
        ("east(@q", "q : shapes.Point\n"),
        ("+ @whole", "whole : Figure\n"),
        ("list.@map", "\nmap : L(A)^"),
    ],
)
def test_hover(project, place, shown):
    assert shown in project.hover(project.at(place))


def test_symbols_are_the_documents_own(project, tmp_path):
    assert [each.name for each in project.symbols()] == [
        "Pixel",
        "sizes",
        "reach",
        "shifted",
        "main",
    ]
    project.open(tmp_path / "lib/shapes.lfpl")
    assert [each.name for each in project.symbols()][2:5] == ["Counter", "Path", "origin"]


def test_hints_go_into_closures_and_stay_in_the_document(project):
    project.write(
        "import std.list (map)\n"
        "def tail(l) = match l with cons(d, h, t) => cons(d, 0, t) | nil => nil\n"
        "def f(m) = map(m, fn(row) => tail(row))\n"
        "def g(l) = map(l, fn(n) => [n])\n"
        "def h(m) = map(m, tail)\n"
        "def k(l, m) = match m with [] | [_] => tail(l) | _ => l\n"
    )
    f, g, h, k = (line.partition(" = ")[2] for line in project.hinted().splitlines()[2:])
    assert f == "map({†}m, fn(row) => tail({†}row))"
    assert g.endswith("l, fn(n) => {new}[n])")
    assert h == "map({†}m, tail)"
    assert k == "match m with [] | [_] => tail({†}l) | _ => l"


def test_a_signature_is_written_with_the_files_own_names_or_not_at_all(project, tmp_path):
    project.write("import lib.shapes as s\ndef f(g) = g(s.origin())")
    [text] = project.actions(project.at("f(@g"))
    assert "\nf : (fn(s.Point) -> A)" in text
    project.write(text)
    assert project.diagnostics() == []
    project.open(tmp_path / "far.lfpl")
    assert project.actions(project.at("across(@p")) == []


def test_formatting_reads_unsaved_imports(project, tmp_path):
    project.open(tmp_path / "new.lfpl", "def one() = 1")
    project.show(tmp_path / "main.lfpl").write("import new\ndef f()=new.one()")
    assert project.formatted().endswith("def f() = new.one()\n")


def test_a_file_of_std_can_be_opened(project):
    project.open(f"file://{STD_FOLDER}/list.lfpl")
    assert project.diagnostics() == []
    assert "map : " in project.hover(project.at("def @map("))
    assert project.hinted() != project.text
