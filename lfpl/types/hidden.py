"""Finds each `f(x)` that calls the file's own `f`, though a variable `f` there holds a function."""

from collections.abc import Sequence

from lfpl.core.tree import Call
from lfpl.core.types import Applied, Type, Variable
from lfpl.diagnostics.diagnostic import Note
from lfpl.types.body import Typing
from lfpl.types.higher import two_functions


def report_hidden_functions(bodies: Sequence[Typing]) -> None:
    doubts = [(body, *each) for body in bodies for each in body.passed_over]
    functions = _given_functions(bodies)
    for body, local, name in doubts:
        if not body.failed and (_is_function(local.type) or local.type in functions):
            error = two_functions(local, name)
            if call := functions.get(local.type):
                error.notes.append(Note("this call gives it a function", call.span))
            body.report(error)


def _is_function(type: Type) -> bool:
    return isinstance(type, Applied) and type.is_function


def _given_functions(bodies: Sequence[Typing]) -> dict[Type, Call]:
    """The type variables that stand for a function somewhere, each with a call that makes it so."""
    found: list[tuple[Variable, Call]] = []
    passed_to: dict[Type, list[Variable]] = {}
    for call in (call for body in bodies for call, _ in body.calls):
        for variable, type in zip(call.function.variables, call.type_args, strict=False):
            passed_to.setdefault(type, []).append(variable)
            found += [(variable, call)] * _is_function(type)
    for variable, call in found:
        found += [(each, call) for each in passed_to.pop(variable, ())]
    return dict(reversed(found))
