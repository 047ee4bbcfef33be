"""The outline finds each declaration, even in text that is half typed."""

import pytest

from lfpl.diagnostics.source import Source
from lfpl.parse.outline import Outline


def items(text):
    return Outline(Source("", text)).items


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("type T = t(a: N,\nb: N) f : T -> N", "type T, signature f"),
        ("def f() = let x: N = 1 and y: N = 2 in (x : N) g : -> N", "def f, signature g"),
        ("def f() = t(a: 1, b: [fn(x: N) => x\ng : -> N", "def f, signature g"),
        ("type alias Row = L(N) type alias = alias", "alias Row, type alias"),
        ("import a.b (c) import d as e import f. import", "import b, import e, import f"),
        ("type alias Row: N def f: N", "alias Row, def f"),
    ],
)
def test_kinds_and_names(text, expected):
    assert ", ".join(f"{item.kind} {item.name.text}" for item in items(text)) == expected


def test_an_import_has_its_path_and_its_list():
    (item,) = items("import std.list as l (map, fold)")
    assert [token.text for token in item.path] == ["std", "list"]
    assert [token.text for token, _ in item.names()] == ["map", "fold"]
