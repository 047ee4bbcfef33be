"""A program of several files that has each kind of name, and an editor to open it in."""

import pytest

from tests.tools.lsp.editor import Editor

FILES = {
    "lib/shapes.lfpl": """\
-- Figures on a grid.

-- A place.
type Point = point(x: N, y: N)
type Figure = dot(at: Point) | ring(at: Point, radius: N)
type Counter = _counter(count: N)
type alias Path = L(Point)

-- Where the axes meet.
def origin() = point(0, 0)

size : Point -> N
def size(p) = _square(p.x) + _square(p.y)
def _square(n) = n * n
def start() = _counter(0)
def ticks(c) = c.count
""",
    "lib/moves.lfpl": """\
import shapes (Point)
def east(p, n) = point(..p, x: p.x + n)
""",
    "far.lfpl": """\
import lib.moves
def across(p) = moves.east(p, 1).x
""",
    "main.lfpl": """\
import lib.shapes (size, Figure)
import lib.moves as m (east)
import std.list (map)

type Pixel = pixel(x: N, shade: N)

sizes : shapes.Path -> L(N)
def sizes(path) = map(path, size)

def reach(figure) =
  match figure with
  | ring(radius: r, ..) as whole when r > 2 => r + whole.at.x
  | dot(shapes.point(v, _)) | ring(_, v) => v

def shifted(path, by) = list.map(path, fn(q) => m.east(q, by).x)

def main() =
  let here: shapes.Point = east(shapes.point(y: 4, x: 1), 2) and spot = pixel(7, 8) in
  sizes([here, shapes.origin()]) ** reach(ring(here, 3)) ** reach(dot(here))
    ** shifted([here], spot.x) ** shapes.size(here) ** shapes.ticks(shapes.start())
""",
}


@pytest.fixture(scope="session")
def shared_editor():
    with Editor() as editor:
        yield editor


@pytest.fixture
def project(tmp_path, shared_editor):
    """An editor that has the files in a workspace folder, and shows `main.lfpl`."""
    editor = shared_editor
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    editor.change_folders(added=[tmp_path])
    yield editor.open(tmp_path / "main.lfpl")
    editor.change_folders(removed=[tmp_path])
    for uri in list(editor.texts):
        editor.show(uri).close()
        editor.diagnostics()
