"""The wording of errors about functions as values."""

from lfpl.core.tree import Local
from lfpl.core.types import Type
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax

COMPARE_OTHERWISE = "compare something that tells them apart, such as a constructor of your own"
USE_A_DATATYPE = (
    "name the choices in a datatype, such as `type Op = double | add(N)`, "
    "and write one function that matches on it"
)


def in_a_cell(type: Type | str, span: Span) -> Diagnostic:
    return Diagnostic(
        "type/unknown-function",
        f"`{type}` would keep a function in a cell",
        span,
        "a function must be known at compile time",
        hint=USE_A_DATATYPE,
    )


def two_functions(local: Local, name: syntax.Name) -> Diagnostic:
    return Diagnostic(
        "name/two-functions",
        f"`{name.text}` is both a function of this file and a variable",
        name.span,
        "this calls the file's function, and not the variable",
        [Note("the variable is bound here", local.span)],
        f"rename the variable, for example to `{name.text}'`",
    )


def mutual_with_a_signature(name: syntax.Name) -> Diagnostic:
    return Diagnostic(
        "type/unknown-function",
        f"which function `{name.text}` gives depends on this call, and this call on that",
        name.span,
        "a function must be known at compile time",
        hint=f"remove the signature of `{name.text}`, so that the two are inferred together",
    )
