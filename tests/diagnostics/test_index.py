import ast
import re
import resource
from importlib.resources import files

import pytest

from lfpl.diagnostics.index import FAMILIES, entries, manual
from tests.cli.command import ROOT, lfpl, process

INDEX = entries()
CODE = re.compile(rf"({'|'.join(FAMILIES)})/[a-z0-9-]+")


def attempt(write, entry, role):
    example = entry.example(role)
    path = write(eval(example.text, {}) if example.language == "python" else example.text)
    if entry.code == "run/out-of-memory":
        return process("run", path, *example.flags, preexec_fn=limit_memory)
    runs = entry.code.startswith(("run/", "argument/")) or example.flags[:1] not in (
        [],
        ["--rules"],
    )
    checked = lfpl("check", path, *([] if runs else example.flags))
    if runs or (role == "failing" and checked.code == 0):
        return lfpl("run", path, *example.flags)
    return checked


def limit_memory():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


@pytest.mark.parametrize("code", INDEX)
def test_the_failing_program_has_the_error(write, code):
    outcome = attempt(write, INDEX[code], "failing")
    assert outcome.err.startswith(f"error[{code}]: "), outcome.err[:2000]
    assert outcome.code != 0


@pytest.mark.parametrize("code", INDEX)
def test_the_mended_program_has_none(write, code):
    outcome = attempt(write, INDEX[code], "mended")
    assert outcome.code == 0, outcome.err[:2000]


def test_the_index_has_just_the_codes_that_the_source_raises():
    raised = {
        node.value
        for path in (ROOT / "lfpl").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Constant) and CODE.fullmatch(str(node.value))
    }
    assert raised == set(INDEX)


def test_every_page_is_in_the_index():
    folders = (files("lfpl.diagnostics") / "codes").iterdir()
    assert sum(len(list(folder.iterdir())) for folder in folders) == len(INDEX)


def test_the_manual_is_current():
    written = (ROOT / "docs" / "errors.md").read_text(encoding="utf-8")
    assert written == manual() + "\n", "run `make docs`"
