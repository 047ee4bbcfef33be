"""Takes a module, and gives the functions that are `impure` and the promises that are broken."""

from collections import deque

from lfpl.core.primitives import Filing
from lfpl.core.traverse import is_impure, subexpressions
from lfpl.core.tree import Call, Expr, Function, Module, Operation
from lfpl.core.types import LINEAR, Type, types_inside
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.modules.files import is_std

CALLS_SHOWN = 4


def check_purity(module: Module) -> tuple[set[Function], list[Diagnostic]]:
    """A caller may trust a promise: only the function that breaks it is to blame."""
    callers: dict[Function, list[tuple[Function, Call]]] = {}
    # The step in each that makes it impure. There is none if its signature says so.
    reasons: dict[Function, Expr | None] = {}
    for function in module.functions.values():
        if function.declared and function.declared.impure:
            reasons[function] = None
        for expr in subexpressions(function.body):
            if isinstance(expr, Call):
                callers.setdefault(expr.function, []).append((function, expr))
            elif is_impure(expr):
                reasons.setdefault(function, expr)
    pending = deque(reasons)
    while pending:
        callee = pending.popleft()
        for caller, call in () if _promises(callee) else callers.get(callee, ()):
            if caller not in reasons:
                reasons[caller] = call
                pending.append(caller)
    return set(reasons), [_broken(each, reasons) for each in reasons if _promises(each)]


def outside_state(type: Type) -> Type | None:
    """A shared reference or a file that its values can hold. `std` has no other linear type."""
    for each in types_inside(type):
        span = each.datatype.span
        if each.is_shared_ref or (
            span and is_std(span.source) and each.datatype.own_qualifier == LINEAR
        ):
            return each
    return None


def _promises(function: Function) -> bool:
    return function.declared is not None and not function.declared.impure


def _broken(function: Function, reasons: dict[Function, Expr | None]) -> Diagnostic:
    assert function.declared
    chain, inner = list[Note](), function
    while (step := reasons[inner]) and len(chain) < CALLS_SHOWN:
        if isinstance(step, Operation):
            what = "a file" if isinstance(step.primitive, Filing) else "a shared reference"
            chain.append(Note(f"this touches {what}", step.span))
            break
        assert isinstance(step, Call)
        if not (inner := step.function).host:
            chain.append(Note(f"`{inner.name}` is impure", step.span))
    return Diagnostic(
        "resource/impure",
        f"`{function.name}` is impure, but its signature promises that it isn't",
        chain[0].span,
        chain[0].message,
        [*chain[1:], Note("this signature has no `impure`", function.declared.span)],
        f"add `impure` after the result type of `{function.name}`, and after any `allocates`",
        function.name,
    )
