"""Qualifiers, references and files in the editor."""

import pytest

from tests.resources.test_tools import SCRIBBLER, SPOILED
from tests.tools.lsp.editor import Editor

TEXT = """\
import std.io
import std.refs
import std.result (Result)
linear type Key = key(N)
open : N -> linear Ref(Key) allocates
def open(n) = linear ref(key(n))
def bump(counter) = { !counter := !counter + 1 }
def main() = {
  let _ = io.close(match io.open("evidence", io.writing) with ok(f) => f | _ => abort("no"));
  let key(n) = refs.free(open(1));
  n
}
"""


@pytest.fixture
def editor(project):
    project.write(TEXT)
    assert not project.diagnostics()
    return project


@pytest.mark.parametrize(
    ("place", "shown"),
    [
        ("Ref(@Key)", "linear type Key"),
        ("linear @Ref(", "Ref(A)"),
        ("def @bump", "bump : Ref(N) -> () impure"),
        ("{ !@counter", "counter : Ref(N)"),
        ("io.@close", "File^1"),
    ],
)
def test_hover(editor, place, shown):
    assert shown in editor.hover(editor.at(place))


@pytest.mark.parametrize(("place", "count"), [("bump(@counter", 3), ("type @Key", 2)])
def test_a_rename_reaches_into_references(editor, place, count):
    [text] = editor.renamed(editor.at(place), "Fresh").values()
    assert text.count("Fresh") == count


def test_a_resource_error_is_shown(project):
    project.write(TEXT.replace("refs.free(open(1))", "key(1); let held = open(1)"))
    assert [each.code for each in project.diagnostics()] == ["resource/dropped"]


def test_the_search_for_a_counterexample_touches_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "a.lfpl").write_text(SCRIBBLER + SPOILED)
    with Editor() as editor:
        editor.open(path)
        editor.diagnostics()
        editor.save()
        assert "counterexample: spoil(" in editor.diagnostics()[0].message
    assert list(tmp_path.iterdir()) == [path]
