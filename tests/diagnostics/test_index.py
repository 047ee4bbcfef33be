import ast
import re
import resource
from importlib.resources import files

import pytest

from lfpl.diagnostics.index import FAMILIES, entries, manual
from tests.cli.command import ROOT, lfpl, process

INDEX = entries()
CODE = re.compile(rf"({'|'.join(FAMILIES)})/[a-z0-9-]+")
# The packages that put the family before a slug: the calls that take one, and in which position.
SLUG_TAKERS = {
    "parse": ("syntax/", {"error": 0}),
    "grammar": ("syntax/", {"refuse": 1}),
    "boundary": ("argument/", {"Misfit": 0, "error": 0}),
}


def attempt(write, entry, role):
    example = entry.example(role)
    path = write(eval(example.text, {}) if example.language == "python" else example.text)
    if entry.code == "run/out-of-memory":
        return process("run", path, *example.flags, preexec_fn=limit_memory)
    if example.flags[:1] == [">"]:
        with open(example.flags[1], "wb") as output:
            return process("run", path, stdout=output)
    runs = entry.code.startswith(("run/", "argument/")) or example.flags[:1] not in (
        [],
        ["--rules"],
    )
    checked = lfpl("check", path, *([] if runs else example.flags))
    if runs or (role == "failing" and checked.code == 0 and entry.code != "heap/leak"):
        return lfpl("run", path, *example.flags)
    return checked


def limit_memory():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))


@pytest.mark.parametrize("code", INDEX)
def test_the_failing_program_has_the_error(write, code):
    outcome = attempt(write, INDEX[code], "failing")
    assert outcome.err.startswith(f"{'error' if outcome.code else 'warning'}[{code}]: "), (
        outcome.err[:2000]
    )
    assert (outcome.code == 0) == (code == "heap/leak")


@pytest.mark.parametrize("code", INDEX)
def test_the_mended_program_has_none(write, code):
    outcome = attempt(write, INDEX[code], "mended")
    assert outcome.code == 0 and f"[{code}]" not in outcome.err, outcome.err[:2000]


def codes_in(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        match node:
            case ast.Constant(str(text)) if CODE.fullmatch(text):
                yield text
            case ast.JoinedStr([ast.Constant(start), *_]) if start.removesuffix("/") in FAMILIES:
                assert start == SLUG_TAKERS[path.parent.name][0], "add its maker to SLUG_TAKERS"
            case ast.Call(ast.Name(name) | ast.Attribute(attr=name), args):
                family, takers = SLUG_TAKERS.get(path.parent.name, ("", {}))
                if name in takers:
                    parts = ast.walk(args[takers[name]])
                    slugs = [part.value for part in parts if isinstance(part, ast.Constant)]
                    yield from (family + slug for slug in slugs)


def test_the_index_has_just_the_codes_that_the_source_raises():
    raised = {code for path in (ROOT / "lfpl").rglob("*.py") for code in codes_in(path)}
    # Only a Python value can contain itself, and an error in one of those has no code.
    assert raised - {"argument/cyclic"} == set(INDEX)


def test_every_page_is_in_the_index():
    folders = (files("lfpl.diagnostics") / "codes").iterdir()
    assert sum(len(list(folder.iterdir())) for folder in folders) == len(INDEX)


def test_the_manual_is_current():
    written = (ROOT / "docs" / "errors.md").read_text(encoding="utf-8")
    assert written == manual() + "\n", "run `make docs`"
