import pytest

from lfpl.diagnostics.index import entries
from tests.cli.command import lfpl


@pytest.mark.parametrize("spelling", ["run/overflow", "overflow", "error[run/overflow]:"])
def test_an_entry_has_both_programs(spelling):
    code, out, _ = lfpl("explain", spelling)
    assert code == 0
    assert out.startswith("run/overflow: A result doesn't fit its type\n")
    assert "This fails:\n\n    def factorial(n)" in out
    assert "This works:\n\n    def factorial(n)" in out


def test_no_code_lists_them_all():
    assert [line.split()[0] for line in lfpl("explain").out.splitlines()] == list(entries())


def test_a_family_lists_its_codes():
    assert {line.split("/")[0] for line in lfpl("explain", "run").out.splitlines()} == {"run"}


@pytest.mark.parametrize(
    ("code", "advice"),
    [("run/overflw", "did you mean `run/overflow`?"), ("../../../x", "`lfpl explain` lists them")],
)
def test_an_unknown_code(code, advice):
    assert lfpl("explain", code) == (2, "", f"error: there is no error code `{code}`: {advice}\n")
