"""The library is documented, tested and laid out as its readers and its loader expect."""

import pytest

import lfpl
from docs.std.generate import FOLDER, MODULES, blocks, pages
from lfpl.checked import check
from lfpl.modules.files import read
from lfpl.tools.formatting import reformat
from lfpl.tools.test.examples import find_examples, run_example
from tests.std.calls import CALLS

each_module = pytest.mark.parametrize("path", MODULES, ids=lambda path: path.stem)


def public_functions(path):
    """Each one's name, and its comment."""
    return {
        code[4 : code.index("(")]: comment
        for comment, code in blocks(path)
        if code.startswith("def ") and not code.startswith("def _")
    }


@each_module
def test_each_declaration_stands_apart_and_indents_its_further_lines(path):
    for _, code in blocks(path):
        first, *rest = code.splitlines() or [""]
        assert all(
            line.startswith("import " if "import " in first else (" ", "}")) for line in rest
        )


@each_module
def test_it_is_formatted(path):
    source = read(path)
    assert reformat(source) == source.text


@each_module
def test_each_public_function_has_a_description_and_an_example_that_calls_it(path):
    for name, comment in public_functions(path).items():
        assert comment and not comment[0].startswith(">>>"), name
        assert any(line.startswith(">>>") and f"{name}(" in line for line in comment), name


# These have effects, and tests/resources holds them to the paper's table and to real files.
@pytest.mark.parametrize(
    "path", [each for each in MODULES if each.stem not in ("io", "refs")], ids=lambda p: p.stem
)
def test_each_public_function_is_held_to_a_model(path):
    called = {name for call in CALLS for name in call.functions}
    assert {f"{path.stem}.{name}" for name in public_functions(path)} <= called


@each_module
@pytest.mark.long
def test_there_is_no_warning_and_the_examples_hold(path):
    checked = check(read(path))
    assert [each.message for each in checked.diagnostics + checked.warnings] == []
    for example in find_examples(checked.file):
        assert run_example(checked, example, ["safe", "heap", "vm"]).status == "passed", example


def test_the_reference_pages_are_current():
    written = {path: path.read_text(encoding="utf-8") for path in FOLDER.glob("*.md")}
    assert written == pages(), "run `make docs`"


@pytest.mark.parametrize("module", ["map", "set", "queue", "heap"])
def test_containers_are_abstract(module):
    private = "_empty" if module == "heap" else f"_{module}"
    with pytest.raises(lfpl.CompileError, match="private"):
        lfpl.compile(f"import std.{module}\ndef main() = {module}.{private}")
