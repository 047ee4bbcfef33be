"""Programs that import other files."""

import os
from pathlib import Path

import pytest

import lfpl
from lfpl import limits
from lfpl.checked import ENGINES, check
from lfpl.modules import files
from lfpl.modules.deferred import contract_of, parse_on_demand
from lfpl.parse.parser import parse_file
from tests.cli import command

SHAPES = """
type Shape = dot | box(width: N, _id: N)
type Token = _token(count: N)
type alias Shapes = L(Shape)
def area(s) = match s with dot => 0 | box(w, _) => _square(w)
def _square(n) = n * n
def token() = _token(1)
"""


@pytest.fixture
def load(write):
    def load(main, **others):
        for name, text in {"shapes": SHAPES, **others}.items():
            Path(path := name.replace("__", "/") + ".lfpl").parent.mkdir(exist_ok=True)
            write(text, path)
        return lfpl.load(write(main, "main.lfpl"))

    return load


def refusal(load, main, **others):
    with pytest.raises(lfpl.CompileError) as caught:
        load(main, **others)
    [error] = caught.value.diagnostics
    return error


@pytest.mark.parametrize(
    "main",
    [
        "import shapes\ndef main() = shapes.area(shapes.box(3, 0))",
        "def main() = s.area(s.box(3, 0)) import shapes as s",
        "import shapes (area, Shape)\ndef main() = area(box(3, 0)) + area(dot)",
        "import shapes (box)\nimport shapes as s\ndef main() = s.area(box(3, 0))",
        "import shapes\ndef main() = let f = shapes.area in f(shapes.box(3, 0))",
        "import shapes\ndef main() = let shapes = shapes.box(9, 0) in 9",
        "import shapes\ntype P = p(width: N)\ndef w(x) = x.width\ndef main() = w(p(9))",
        "import shapes (area)\ndef main() = let area = fn(x) => x * 3 in area(3)",
        "import shapes\ndef area(x) = x\ndef main() = area(shapes.area(shapes.box(3, 0)))",
        "import shapes\ndef f(n, s) = match n with 0 => match s with shapes.dot => 1\n"
        "  | shapes.box(_, _) => 2 | _ => 9\ndef main() = f(1, shapes.dot)",
    ],
)
def test_the_ways_to_name_what_is_imported(load, main):
    assert load(main).call("main") == 9


def test_a_file_that_is_reached_twice_is_one_module(load):
    main = "import lib.again\nimport shapes\ndef main() = shapes.area(again.make())"
    Path("lib").mkdir()
    os.symlink("../shapes.lfpl", "lib/same.lfpl")
    assert load(main, lib__again="import same\ndef make() = same.box(2, 0)").call("main") == 4


@pytest.mark.parametrize("engine", ENGINES)
def test_two_modules_may_use_the_same_names(load, engine):
    main = "import a.m\nimport b.m as n\ndef f() = 3\ndef main() = m.f() ** n.f() ** f()"
    one, other = (f"type T = t({'N, ' * n}N)\ndef f() = t({'0, ' * n}1)" for n in (0, 1))
    made = load(main, a__m=one, b__m=other).call("main", engine=engine)
    assert made == (lfpl.Data("t", 1), (lfpl.Data("t", 0, 1), 3))


def test_signatures_are_the_files_own_and_can_be_pasted(load):
    main = "import shapes as s (Token)\ndef f() = [s.dot] ** s.token()"
    [signature] = map(str, load(main).signatures.values())
    assert signature == "f : -> L(s.Shape) ** Token allocates"
    assert load(f"{main}\n{signature}").call("f")[0] == [lfpl.Data("dot")]
    assert load(f"{main}\nf : -> s.Shapes ** s.Token allocates").call("f")[0] == [lfpl.Data("dot")]


@pytest.mark.parametrize(
    ("main", "code", "place"),
    [
        ("import nowhere", "name/unknown-module", "nowhere"),
        ("import shapes.deeper", "name/unknown-module", "shapes.deeper"),
        ("import std.lists", "name/unknown-module", "std.lists"),
        ("import main", "name/import-cycle", "main"),
        ("import shapes (volume)", "name/not-in-module", "volume"),
        ("import shapes (_square)", "name/private", "_square"),
        ("import shapes (area)\ndef area(x) = x", "name/defined-twice", "area"),
        ("import shapes (Shape)\ntype P = dot", "name/defined-twice", "Shape"),
        ("import shapes\nimport std.list as shapes", "name/defined-twice", "shapes"),
        ("import std.list (map)\nimport std.option (map)", "name/defined-twice", "map"),
        ("import shapes\ndef f() = shapes._square(1)", "name/private", "shapes._square"),
        ("import shapes\ndef f() = shapes._token(1)", "name/private", "shapes._token"),
        (
            "import shapes\ndef f(t) = let shapes._token(n) = t in n",
            "name/private",
            "shapes._token",
        ),
        ("import shapes\ndef f() = shapes.token().count", "name/private", "count"),
        ("import shapes\ndef f(t) = t.count", "name/private", "count"),
        ("import shapes\ndef f() = shapes.box(width: 1, _id: 2)", "name/private", "_id"),
        ("import shapes\nf : shapes.Dot -> N\ndef f(x) = 0", "name/not-in-module", "shapes.Dot"),
        ("import shapes\ndef f() = shapes", "name/not-a-value", "shapes"),
        ("import shapes\ndef f() = shape.dot", "name/unknown-variable", "shape"),
        ("import shapes (area)\narea : N -> N", "name/signature-alone", "area"),
    ],
)
def test_errors_in_names(load, main, code, place):
    error = refusal(load, main)
    assert (error.code, error.span.text, error.file) == (code, place, "main.lfpl")


def test_a_circle_shows_each_import(load):
    error = refusal(load, "import a", a="import b", b="import a")
    assert [each.span.source.name for each in (error, *error.notes)] == ["b.lfpl", "a.lfpl"]


@pytest.mark.parametrize(
    ("make", "why"),
    [
        (os.mkdir, "not a plain file"),
        (os.mkfifo, "not a plain file"),
        (lambda path: os.symlink(path, path), "symbolic links"),
        (lambda path: Path(path).write_bytes(b"\0"), "binary"),
        (lambda path: Path(path).write_bytes(b" " * (limits.SOURCE_BYTES + 1)), "larger than"),
    ],
)
def test_what_cannot_be_read_is_told_at_the_import(load, make, why):
    make("odd.lfpl")
    error = refusal(load, "\nimport odd\ndef f() = odd.g()")
    assert (str(error.span), why in error.message) == ("main.lfpl:2:8", True)


@pytest.mark.parametrize("text", ["def g() = (", "def g() = 1 + []", "type T = (\ndef g() = 1"])
@pytest.mark.parametrize("main", ["import odd\ndef f() = odd.g()", "import odd (g)\ndef f() = g()"])
def test_an_error_in_a_module_is_told_once_and_there(load, main, text):
    assert refusal(load, main, odd=text).file == "odd.lfpl"


@pytest.mark.parametrize("engine", ENGINES)
def test_a_fault_in_std_names_the_users_call(load, engine):
    program = load("import std.list\ndef f(l) =\n  list.sum(l)")
    with pytest.raises(lfpl.RunError) as caught:
        program.call("f", [1, (1 << 63) - 1], engine=engine)
    fault = caught.value.diagnostic
    assert fault.file == "<std>/list.lfpl"
    assert "main.lfpl:3:3" in [str(note.span) for note in fault.notes]


@pytest.mark.parametrize("engine", ["vm", "native"])
def test_a_changed_module_is_read_again(write, engine):
    write("import other\ndef main() = other.n()", "main.lfpl")
    for number in "12":
        write(f"def n() = {number}", "other.lfpl")
        assert command.lfpl("run", "main.lfpl", "--engine", engine).out == f"{number}\n"


def test_compile_is_told_where_imports_start(write, tmp_path):
    write(SHAPES, "shapes.lfpl")
    source = "import shapes\ndef main() = shapes.area(shapes.dot)"
    for path in tmp_path, str(tmp_path / "unsaved.lfpl"):
        assert lfpl.compile(source, path=path).call("main") == 0
    with pytest.raises(lfpl.CompileError, match="path="):
        lfpl.compile(source)


@pytest.mark.parametrize(
    "text",
    [
        "def f(l) = reverse(l)",
        "-- A heading.\n\n-- On f.\ndef f(l) = list.reverse(l)",
        "import std.list (map)\ndef f(l) = reverse(l)",
        "import std.list\nf : Option(N) -> N\ndef f(x) = 0",
        "def f(x) = some(x)",
    ],
)
def test_the_offered_import_mends_an_unknown_name(write, text):
    [error] = check(files.read(write(text))).diagnostics
    [(span, added)] = error.remedy.edits
    assert "f" in lfpl.compile(text[: span.start] + added + text[span.end :]).signatures


@pytest.mark.long
def test_a_long_chain_of_modules(load):
    chain = {f"m{n}": f"import m{n + 1}\ndef f() = m{n + 1}.f() + 1" for n in range(1500)}
    assert load("import m0\ndef main() = m0.f()", **chain, m1500="def f() = 0").call("main") == 1500


@pytest.mark.parametrize("name", files.modules_in(files.STD_FOLDER))
def test_std_reads_the_same_on_demand(name):
    def outline(parsed):
        return [(d.name.text, d.span.start, d.span.end) for d in parsed.file.declarations]

    source = files.read(os.path.join(files.STD_FOLDER, name + files.SUFFIX))
    on_demand = parse_on_demand(source, None)
    contracts = filter(None, (contract_of(d.name.span) for d in on_demand.file.declarations))
    later = [(d.name.text, d.span.start, d.span.end) for d in contracts]
    assert sorted(outline(on_demand) + later) == sorted(outline(parse_file(source)))


def test_a_leak_inside_std_is_told_at_the_users_call(write):
    source = """import std.list
    def step(s, k) = let (now, past) = s in
      if k then (k :: now, now :: past) else match past with [] => s | p :: r => (p, r)
    def main() = list.fold([1, 2, 0], ([], []), step)"""
    warnings = check(files.read(write(source))).warnings
    assert {each.file for each in warnings} == {"a.lfpl"}
    assert any(note.span.source.name == "<std>/list.lfpl" for w in warnings for note in w.notes)
