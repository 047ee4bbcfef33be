"""A rename changes no program's meaning, and one that would is refused."""

import re
import shutil

import pytest
from pygls.exceptions import JsonRpcException

import lfpl
from lfpl.diagnostics.source import Source
from lfpl.parse.lexer import tokens
from tests.tools.lsp.conftest import FILES
from tests.tools.lsp.editor import REQUEST_FAILED


def behaviour(folder):
    lfpl.load(folder / "far.lfpl")
    *_, main = re.findall(r"def (\w+)", (folder / "main.lfpl").read_text())
    return lfpl.load(folder / "main.lfpl").run(main).value


def behaviour_after(texts, folder, copy):
    shutil.copytree(folder, copy, dirs_exist_ok=True)
    for path, text in texts.items():
        (copy / path.relative_to(folder)).write_text(text)
    return behaviour(copy)


@pytest.mark.parametrize(
    ("place", "counts"),
    [
        ("path, @size", {"main": 3, "shapes": 2}),
        ("m.@east", {"main": 3, "moves": 1, "far": 1}),
        ("shapes.@Point", {"main": 1, "moves": 1, "shapes": 5}),
        ("shapes.@Path", {"main": 1, "shapes": 1}),
        ("shapes.@point(y", {"main": 2, "moves": 1, "shapes": 2}),
        ("| @ring(radius", {"main": 3, "shapes": 1}),
        ("at.@x", {"main": 3, "moves": 2, "shapes": 2, "far": 1}),
        ("spot.@x", {"main": 2}),
        ("whole.@at", {"main": 1, "shapes": 2}),
        ("@m.east", {"main": 2}),
        ("@shapes.origin", {"main": 9}),
        ("@list.map", {"main": 2}),
        ("when @r", {"main": 3}),
        ("as @whole", {"main": 2}),
        ("=> @v", {"main": 3}),
        ("fn(@q", {"main": 2}),
        ("shifted(@path", {"main": 2}),
    ],
)
def test_every_mention_changes_and_the_result_does_not(
    project, tmp_path, tmp_path_factory, place, counts
):
    texts = project.renamed(project.at(place), "fresh")
    assert {path.stem: text.count("fresh") for path, text in texts.items()} == counts
    assert behaviour_after(texts, tmp_path, tmp_path_factory.mktemp("copy")) == behaviour(tmp_path)


@pytest.mark.long
@pytest.mark.parametrize("name", FILES)
def test_any_name_to_any_other_is_refused_or_harmless(project, tmp_path, tmp_path_factory, name):
    expected, copy = behaviour(tmp_path), tmp_path_factory.mktemp("copy")
    every = sorted({*re.findall(r"\b[a-zA-Z]\w*", "".join(FILES.values())), "leaf", "fst", "A"})
    project.open(tmp_path / name)
    names = [each for each in tokens(Source("", FILES[name])) if each.kind == "NAME"]
    outcomes = set()
    for at, token in enumerate(names):
        for new in every[at % 23 :: 23]:
            try:
                texts = project.renamed(project.at(FILES[name][: token.span.start] + "@"), new)
            except JsonRpcException as refusal:
                outcomes.add(refusal.code)
            else:
                outcomes.add("renamed")
                assert behaviour_after(texts, tmp_path, copy) == expected, (token.text, new)
    assert outcomes == {"renamed", REQUEST_FAILED}


def refusal(editor, place, name):
    with pytest.raises(JsonRpcException) as caught:
        editor.renamed(editor.at(place), name)
    assert caught.value.code == REQUEST_FAILED
    return caught.value.message


@pytest.mark.parametrize(
    ("place", "name", "why"),
    [
        ("list.@map", "each", "`std`"),
        ("-> @L(N)", "List", "built in"),
        ("lib.@moves", "steps", "name of a file"),
        ("path, @size", "_size", "private"),
        ("whole.@at", "_at", "private"),
        ("path, @size", "origin", "defined twice"),
        ("path, @size", "reach", "also defined here, at main.lfpl:1"),
        ("at.@x", "y", "`x` can't become `y`"),
        ("@m.east", "shapes", "two modules"),
        ("fn(@q", "by", "`by` at main.lfpl:15 would mean something else"),
        ("fn(@q", "m", "main.lfpl:15"),
        ("| @ring(radius", "v", "main.lfpl:13"),
        *(("fn(@q", name, "can't be a name") for name in ("", "_", "a b", "a.b", "fn", "1", "a ")),
    ],
)
def test_refusals(project, place, name, why):
    assert why in refusal(project, place, name)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("def f(a, b) = let @c = 1 in a + c", "a"),
        ("def f(@a) = let c = 1 in a + c", "c"),
        ("def @f(p) = 1\ndef g(p) = fst(p)", "fst"),
        ("def f(l) = match l with @x => 1", "nil"),
        ("type U = @u\ndef f(a) = match a with other => 1", "other"),
        ("type @U = u\nf : A -> N\ndef f(a) = 1", "A"),
        ("type U = a(@x: N) | b(y: N)", "y"),
        ("import lib.shapes (size)\ndef f(@g, p) = size(p)", "size"),
        ("def @f() = 1\ndef g() = unknown()", "unknown"),
    ],
)
def test_a_capture_is_refused(project, text, name):
    project.write(text.replace("@", ""))
    assert "would mean something else" in refusal(project, text, name)


@pytest.mark.parametrize(
    ("text", "renamed"),
    [
        (
            "type @T = t(<>)\nf : T2 -> T\ndef f(a) = a",
            "type B = t(<>)\nf : B^2 -> B\ndef f(a) = a",
        ),
        ("f : @A -> A\ndef f(a) = (a : A)", "f : B -> B\ndef f(a) = (a : B)"),
        ("import std.@list (map)", "import std.list as B (map)"),
        ("def f(@a) = let a = a in a -- a", "def f(B) = let a = B in a -- a"),
        ("def f(@a) = fn((b, c)) => a", "def f(B) = fn((b, c)) => B"),
        ("def @_f() = _f()", "def B() = B()"),
    ],
)
def test_within_one_file(project, text, renamed):
    project.write(text.replace("@", ""))
    assert list(project.renamed(project.at(text), "B").values()) == [renamed]


def test_a_listed_name_that_is_a_type_and_a_value(project, tmp_path):
    (tmp_path / "two.lfpl").write_text("type Box = Box(N)\ntype Id = id\ndef Id() = id")
    project.write("import two (Box, Id)\nf : -> Box ** Id\ndef f() = Box(1) ** Id()")
    for place, line in [("-> @Box", "(B, Id)"), ("@Box(1", "(Box, Id)"), ("@Id()", "(Box, Id, B)")]:
        text = project.renamed(project.at(place), "B")[tmp_path / "main.lfpl"]
        assert text.startswith(f"import two {line}\n")


def test_a_use_that_an_error_may_hide_stops_it(project, tmp_path):
    (tmp_path / "far.lfpl").write_text("import lib.moves\ndef across(p) = moves.east(p, ")
    assert "mend the error at far.lfpl:2" in refusal(project, "m.@east", "right")
    assert len(project.renamed(project.at("path, @size"), "norm")) == 2
    project.write(project.text + "type Other = other(x: N)\ndef vague(v) = v.x")
    assert "which type's `x`" in refusal(project, "spot.@x", "across")


def test_a_closed_file_is_edited_at_the_editors_own_places(project, tmp_path):
    text = "import lib.moves\r\n(* \u2028 😀 *) def f(p) = moves.east(p, 1)\r\n"
    (tmp_path / "far.lfpl").write_bytes(text.encode("utf-8-sig"))
    texts = project.renamed(project.at("m.@east"), "right")
    assert texts[tmp_path / "far.lfpl"] == text.replace("east", "right")


def test_preparing(project):
    assert project.renamable(project.at("shapes.or@igin")) == "origin"
    assert project.renamable(project.at("ma@tch")) is None
    with pytest.raises(JsonRpcException, match="`std`"):
        project.renamable(project.at("list.@map"))
