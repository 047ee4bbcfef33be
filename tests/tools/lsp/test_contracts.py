"""Contracts in the editor, which answers while the solver works."""

TEXT = """\
type Stack = stack(items: Array(N), depth: N)
type Well = well(depth: N)
top : Stack, N -> N requires 0 < s.depth && s.depth <= len(s.items)
def top(s, i) = s.items[s.depth - 1] + s.items[i]
"""
HARD = """cubes : N, N, N -> N requires a > 0 && b > 0 && c > 0 ensures result != 0
def cubes(a, b, c) = a * a * a + b * b * b - c * c * c
"""


def test_errors_come_once_the_solver_is_done(project):
    project.write(HARD)
    assert project.diagnostics() == []
    assert "ensures result != 0" in project.hover(project.at("def @cubes"))
    assert project.published[project.uri].empty()
    assert [each.code for each in project.diagnostics()] == ["contract/gave-up"]


def test_the_checks_that_are_left_are_marked(project):
    project.write(TEXT)
    assert project.diagnostics() == project.diagnostics() == []
    assert project.hinted().endswith("s.items[s.depth - 1] + s.items[i]{?}\n")


def test_a_rename_reaches_into_clauses(project):
    project.write(TEXT)
    assert project.diagnostics() == project.diagnostics() == []
    for place, count in ("top(@s", 7), ("Array(N), @depth", 4):
        [text] = project.renamed(project.at(place), "fresh").values()
        assert text.count("fresh") == count
