"""Diagnostics as imported files change, quick fixes, and imports that lead nowhere."""

import os

import pytest
from pygls.exceptions import JsonRpcException

from lfpl.diagnostics.source import Source
from lfpl.parse.lexer import tokens
from tests.tools.lsp.conftest import FILES
from tests.tools.lsp.editor import REQUEST_FAILED

SHAPES = FILES["lib/shapes.lfpl"]
WITHOUT_ORIGIN = SHAPES.replace("def origin", "def centre")


def codes(editor):
    return [error.code for error in editor.diagnostics()]


def test_an_importer_follows_an_unsaved_file_until_that_is_closed(project, tmp_path):
    main, shapes = tmp_path / "main.lfpl", tmp_path / "lib/shapes.lfpl"
    assert codes(project) == []
    project.open(shapes).write(WITHOUT_ORIGIN)
    assert codes(project.show(main)) == ["name/not-in-module"]
    project.show(shapes).close()
    assert codes(project.show(main)) == []


@pytest.mark.parametrize("news", ["watched", "save", "request"])
def test_an_importer_follows_the_disk(project, tmp_path, news):
    shapes = tmp_path / "lib/shapes.lfpl"
    project.open(tmp_path / "far.lfpl")
    assert codes(project) == []
    for text, expected in [(None, ["name/unknown-module"]), (SHAPES, [])]:
        shapes.write_text(text) if text else shapes.unlink()
        tell = {"save": project.save, "request": project.symbols}.get(news)
        tell() if tell else project.report_change(shapes)
        assert codes(project) == expected


def test_an_error_in_an_imported_file_shows_at_the_import(project, tmp_path):
    (tmp_path / "lib/shapes.lfpl").write_text(SHAPES.replace("n * n", "n * nil"))
    [error] = project.open(tmp_path / "far.lfpl").diagnostics()
    assert (error.code, project.within(error.range)) == ("type/mismatch", "lib.moves")
    assert error.message.startswith("in lib/shapes.lfpl: ")
    place = project.marked(error.related_information[0].location)
    assert place == "shapes: def _square(n) = n * {nil}"


def test_an_error_that_a_closure_causes_elsewhere_shows_in_the_document(project):
    project.write("import std.list\ndef f(l, d) = list.map(l, fn(n) => dispose(d))")
    [error] = project.diagnostics()
    assert error.range.start.line == 1
    assert any(note.location.uri.endswith("/list.lfpl") for note in error.related_information)


@pytest.mark.parametrize(
    ("text", "fixed"),
    [
        ("def f(l) = @reverse(l)", "import std.list (reverse)\n\ndef f(l) = reverse(l)"),
        ("def f(l) = @list.sum(l)", "import std.list\n\ndef f(l) = list.sum(l)"),
        ("import std.list (map)\ndef f(l) = @sum(l)", "import std.list (map, sum)\ndef"),
        ("import far\r\ndef f() = @some(1)", "import far\r\nimport std.option (Option)\r\ndef"),
    ],
)
def test_an_unknown_name_has_a_hint_and_a_quick_fix(project, text, fixed):
    project.write(text.replace("@", ""))
    [error] = project.diagnostics()
    assert "import" in error.message.partition("hint: ")[2]
    assert project.actions(project.at("@def")) == []
    [after] = project.actions(project.at(text))
    assert after.startswith(fixed)
    project.write(after)
    assert project.diagnostics() == []


def ask_everything(editor, position):
    editor.hover(position), editor.definition(position), editor.references(position)
    editor.completions(position), editor.actions(position)
    try:
        editor.renamed(position, "fresh")
    except JsonRpcException as refusal:
        if refusal.code != REQUEST_FAILED:
            raise


FAULTS = {
    "missing": (lambda path: None, "name/unknown-module"),
    "folder": (os.mkdir, "name/unknown-module"),
    "pipe": (os.mkfifo, "name/unknown-module"),
    "loop": (lambda path: path.symlink_to(path), "name/unknown-module"),
    "binary": (lambda path: path.write_bytes(b"\0\xff"), "name/unknown-module"),
    "broken": (lambda path: path.write_text("type U = u(x:\ndef g( ="), "syntax/"),
    "cycle": (lambda path: path.write_text("import main\ndef g(u) = u"), "name/import-cycle"),
    "itself": (lambda path: path.write_text("import other\ndef g(u) = u"), "name/import-cycle"),
}
USER = "import other (g)\nf : other.U -> N\ndef f(u) = other.g(u).x + g(u.x)"


def ask_at_each_token(editor):
    editor.symbols(), editor.hinted(), editor.formatted()
    for token in tokens(Source("", editor.text)):
        ask_everything(editor, editor.at(editor.text[: token.span.end] + "@"))


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_import_is_an_error_there_and_every_request_is_answered(project, tmp_path, fault):
    make, code = FAULTS[fault]
    make(tmp_path / "other.lfpl")
    project.write(USER)
    errors = project.diagnostics()
    assert errors[0].code.startswith(code)
    assert {project.within(error.range) for error in errors} == {"other"}
    ask_at_each_token(project)


@pytest.mark.parametrize("uri", ["untitled:1", "file:///a%00b.lfpl", "vfs://box/a.lfpl", "file:"])
def test_a_document_with_no_path(project, uri):
    assert codes(project.open(uri, USER)) == ["name/unknown-module"]
    ask_at_each_token(project)
    project.write("import std.list\ndef f(l) = list.sum(l)")
    assert codes(project) == []
    assert project.declaration("list.@sum").startswith("list: def {sum}")
    assert len(project.references(project.at("f(@l"))) == 2


def test_a_document_that_is_no_text(project):
    project.write("def f() = \0")
    assert codes(project) == ["syntax/binary-file"]


@pytest.mark.long
@pytest.mark.parametrize("name", ["main.lfpl", "lib/shapes.lfpl"])
def test_every_request_is_answered_while_typing(project, tmp_path, name):
    whole = FILES[name]
    project.open(tmp_path / name)
    for token in tokens(Source("", whole)):
        start, end = token.span.start, token.span.end
        for text, cursor in (whole[:end], end), (whole[:start] + whole[end:], start):
            project.write(text)
            ask_everything(project, project.at(text[:cursor] + "@"))
            project.symbols(), project.hinted(), project.save()
