"""Takes a checked program, and gives its errors as a user gets them from a command."""

from lfpl.checked import Checked
from lfpl.core.traverse import callees
from lfpl.core.tree import Function
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.walk import recursive_groups


def accepted(checked: Checked) -> Checked:
    if checked.diagnostics:
        raise CompileError(diagnose(checked))
    return checked


def diagnose(checked: Checked) -> list[Diagnostic]:
    """An aspect error comes with its counterexample."""
    if any(each.family == "aspect" and not each.searched for each in checked.diagnostics):
        from lfpl.tools.test.counterexample import add_counterexamples

        add_counterexamples(checked.as_written())
    return _with_remedies(checked, checked.diagnostics)


def warnings(checked: Checked, *entries: Function) -> list[Diagnostic]:
    """Those of the whole program, or of the functions that the `entries` can reach."""
    found = checked.warnings
    if entries:
        names = {each.name for group in recursive_groups(entries, callees) for each in group}
        found = [warning for warning in found if warning.function in names]
    return _with_remedies(checked, found)


def _with_remedies(checked: Checked, diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    if any(each.ideas for each in diagnostics):
        from lfpl.tools.remedies import add_remedies

        add_remedies(checked, diagnostics)
    return diagnostics
