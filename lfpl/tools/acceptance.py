"""Takes a checked program, and gives its errors as a user gets them from a command."""

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.program import Checked


def accepted(checked: Checked) -> Checked:
    if checked.diagnostics:
        raise CompileError(diagnose(checked))
    return checked


def diagnose(checked: Checked) -> list[Diagnostic]:
    """An aspect error comes with its counterexample."""
    if any(diagnostic.family == "aspect" for diagnostic in checked.diagnostics):
        from lfpl.tools.test.counterexample import add_counterexamples

        add_counterexamples(checked)
    return checked.diagnostics
