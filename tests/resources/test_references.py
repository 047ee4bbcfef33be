"""The table of "A Step-Indexed Model of Substructural State": a program for each of its entries."""

import pytest

import lfpl
from lfpl.checked import ENGINES
from tests.resources.kinds import checked

QUALIFIERS = "unrestricted", "relevant", "affine", "linear"
# By the reference's qualifier, and then by that of its contents in the order above.
ALLOWED = {
    "unrestricted": ("ref read write swap", "", "ref write swap", ""),
    "relevant": ("ref read write swap", "ref read swap", "ref write swap", "ref swap"),
    "affine": ("ref free read write swap", "", "ref free write swap", ""),
    "linear": (
        "ref free read write swap",
        "ref free read swap",
        "ref free write swap",
        "ref free swap",
    ),
}
CONTENTS = dict(zip(QUALIFIERS, ("N", "Status", "Ticket", "Key"), strict=True))
MAKERS = dict(zip(QUALIFIERS, ("", "failed", "ticket", "key"), strict=True))
ENDERS = dict(zip(QUALIFIERS, ("", "code", "spend", "close"), strict=True))
BODIES = {
    "ref": "{reference} ref({make}(1))",
    "free": "free({r})",
    "read": "read({r})",
    "write": "write({r}, {make}(2))",
    "swap": "swap({r}, {make}(2))",
}


@pytest.mark.parametrize("operation", BODIES)
@pytest.mark.parametrize("contents", QUALIFIERS)
@pytest.mark.parametrize("reference", QUALIFIERS)
def test_an_operation_is_allowed_just_where_the_table_says(reference, contents, operation):
    typed = f"(r : {reference} Ref({CONTENTS[contents]}))"
    body = BODIES[operation].format(reference=reference, make=MAKERS[contents], r=typed)
    found = checked(f"def f({'r' * (operation != 'ref')}) = {body}")
    is_allowed = operation in ALLOWED[reference][QUALIFIERS.index(contents)].split()
    assert [each.code for each in found.diagnostics] == ["resource/reference"] * (not is_allowed)


@pytest.mark.parametrize("operation", ["write", "swap"])
@pytest.mark.parametrize("new", QUALIFIERS)
@pytest.mark.parametrize("reference", QUALIFIERS)
def test_only_a_unique_reference_changes_type(reference, new, operation):
    found = checked(f"def f(r) = {operation}((r : {reference} Ref(U8)), {MAKERS[new]}((2 : N)))")
    if reference in ("unrestricted", "relevant"):
        expected = ["type"]
    else:
        expected = ["resource"] * (not ALLOWED[reference][QUALIFIERS.index(new)])
    assert [each.code.partition("/")[0] for each in found.diagnostics] == expected


@pytest.mark.parametrize("engine", ENGINES)
def test_a_unique_reference_keeps_its_one_cell(engine):
    steps = [
        f"let r ** old = swap(r, {MAKERS[each]}(n + 1)); let n = {ENDERS[before]}(old);"
        for before, each in zip(("unrestricted", *QUALIFIERS), QUALIFIERS, strict=False)
    ]
    source = f"def main(n) = {{ let r = linear ref(n); {' '.join(steps)} n ** close(free(r)) }}"
    run = lfpl.Program(checked(source)).run("main", 0, engine=engine)
    assert run.value == (2, 2)
    assert engine == "safe" or run.cells_allocated == 1
