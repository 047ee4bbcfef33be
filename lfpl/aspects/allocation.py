"""Takes a typed module, and gives the functions that allocate and the promises that are broken."""

from collections import deque
from collections.abc import Callable

from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Call, Construct, Function, Module, Operation
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.record import record

CALLS_SHOWN = 6


@record
class _Reason:
    """Why a function allocates: `step` is in its body, and leads to the function `source`.

    A constructor stands for its left-out cell. There is no step if only the signature says so.
    """

    step: Call | Operation | Construct | None
    source: Function


def check_allocation(module: Module) -> tuple[set[Function], list[Diagnostic]]:
    callers: dict[Function, list[tuple[Function, Call]]] = {}
    direct: dict[Function, _Reason] = {}
    for function in module.functions.values():
        if function.declared and function.declared.allocates:
            direct[function] = _Reason(None, function)
        step: Operation | Construct | None = None
        for expr in subexpressions(function.body):
            if isinstance(expr, Call):
                callers.setdefault(expr.function, []).append((function, expr))
            elif step is None and isinstance(expr, (Operation, Construct)) and _allocates(expr):
                step = expr
                direct[function] = _Reason(step, function)

    def spread(passes_on: Callable[[Function], bool]) -> dict[Function, _Reason]:
        """Breadth first, so that each reason is a shortest chain of calls."""
        reasons = dict(direct)
        pending = deque(direct)
        while pending:
            callee = pending.popleft()
            for caller, call in callers.get(callee, ()) if passes_on(callee) else ():
                if caller not in reasons:
                    reasons[caller] = _Reason(call, reasons[callee].source)
                    pending.append(caller)
        return reasons

    # A caller may trust a promise: only the function that breaks it is to blame.
    reasons = spread(lambda function: not _promises(function))
    broken = [
        _broken_promise(function, reasons)
        for function in module.functions.values()
        if function in reasons and _promises(function)
    ]
    return set(spread(lambda _: True) if broken else reasons), broken


def _allocates(expr: Operation | Construct) -> bool:
    return expr.primitive.allocates if isinstance(expr, Operation) else expr.allocates


def _promises(function: Function) -> bool:
    return function.declared is not None and not function.declared.allocates


def _describe(function: Function, step: Call | Operation | Construct | None) -> Note:
    name = function.name
    if step is None:
        assert function.declared
        return Note(f"the signature of `{name}` says that it allocates", function.declared.span)
    if isinstance(step, Call):
        return Note(f"`{name}` calls `{step.function.name}`, which allocates", step.span)
    if isinstance(step, Operation):
        return Note(f"`{name}` calls `{step.primitive.name}`", step.span)
    built = (
        "list" if step.span.source.text[step.span.start] == "[" else f"`{step.constructor.name}`"
    )
    return Note(f"`{name}` has no cell to reuse for this {built}, so it takes a new one", step.span)


def _broken_promise(function: Function, reasons: dict[Function, _Reason]) -> Diagnostic:
    assert function.declared
    source = reasons[function].source
    chain: list[Note] = []
    caller = function
    while isinstance(step := reasons[caller].step, Call) and len(chain) < CALLS_SHOWN:
        chain.append(_describe(caller, step))
        caller = step.function
    last = reasons[source].step
    chain.append(_describe(source, last))
    if caller is not source:
        chain[-1].message = f"after more calls, {chain[-1].message}"
    if isinstance(last, Construct):
        mend = "give the constructor a cell from a `match` or from a parameter of type `<>`"
    elif last:
        mend = "take the cell from a `match` or from a parameter of type `<>`"
    else:
        mend = f"remove `allocates` from the signature of `{source.name}`"
    return Diagnostic(
        "heap/allocates",
        f"`{function.name}` allocates, but its signature promises that it doesn't",
        chain[0].span,
        chain[0].message,
        [*chain[1:], Note("this signature has no `allocates`", function.declared.span)],
        f"add `allocates` after the result type of `{function.name}`, or {mend}",
        function.name,
    )
