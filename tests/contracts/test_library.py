"""The contracts of `std` are proved here, and not at each start."""

import re
from pathlib import Path

import pytest

from lfpl.checked import check
from lfpl.diagnostics.source import Source
from lfpl.modules import files

WITH_CONTRACTS = [
    path
    for path in sorted(Path(files.STD_FOLDER).glob("*.lfpl"))
    if re.search(r"(?m)^(?!--).*\b(requires|ensures) ", path.read_text())
]


@pytest.mark.parametrize("path", WITH_CONTRACTS, ids=lambda path: path.stem)
def test_its_contracts_are_proved(path):
    checked = check(files.read(path))
    assert checked.diagnostics == []
    assert sum(bool(each.contract) for each in checked.functions.values()) >= 10


def test_a_public_function_returns_only_if_its_requires_holds():
    """A caller that hasn't proved it relies on that, and on the `ensures`, after the call."""
    text = Path(files.STD_FOLDER, "array.lfpl").read_text()
    entries = re.findall(r"(?m)^[a-z]\w* :.*(?:\n .*)*\ndef .*(?:\n[ }].*)*", text)
    requiring = [each for each in entries if "requires" in each]
    assert len(requiring) >= 4
    assert all(
        "requires" not in path.read_text() or path.stem in ("array", "list")
        for path in WITH_CONTRACTS
    )
    changed = [
        re.sub(r"requires ((?:(?!ensures).)*)", r"ensures old(\1) ", each) for each in requiring
    ]
    source = Source(
        "<std>/array.lfpl",
        re.sub(r"\s+total\n", "\n", "\n".join(changed)),
        files.read(Path(files.STD_FOLDER, "array.lfpl")).path,
    )
    assert check(source).diagnostics == []


def test_a_program_with_no_clause_sees_none():
    checked = check(Source("a.lfpl", "import std.list\ndef f(l) = list.reverse(l)"))
    assert not any(each.contract or each.declared for each in checked.module.functions.values())
