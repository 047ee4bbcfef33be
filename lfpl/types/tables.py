"""A table is written as a function that gives a constant. A call that only reads it takes no heap.

    def name(n) = if n then thaw("one") else thaw("zero")
    def name[constant](n) = if n then "one" else "zero"

Each call `name(n)` becomes `thaw(name[constant](n))`, and so the caller's plan decides. If the
signature has no `allocates`, a caller from outside is given the constant itself.
"""

from collections.abc import Sequence

from lfpl.core.arrays import THAW
from lfpl.core.copying import copy_function
from lfpl.core.primitives import ABORT
from lfpl.core.traverse import rewrite, tails
from lfpl.core.tree import Call, Expr, Function, Operation, Origin
from lfpl.record import replace
from lfpl.types.bindings import use


def thaw_in_callers(functions: Sequence[Function], templates: Sequence[Function]) -> list[Function]:
    """Changes the calls, and gives the new functions."""
    twins = {each: _twin(each) for each in functions if _gives_constants(each)}

    def thawing(expr: Expr) -> Expr:
        if not isinstance(expr, Call) or expr.function not in twins:
            return expr
        return Operation(expr.span, expr.type, THAW, [replace(expr, function=twins[expr.function])])

    for each in (*functions, *templates, *twins.values()) if twins else ():
        each.body = rewrite(each.body, thawing)
    for table, twin in twins.items():
        if table.declared and not table.declared.allocates:
            table.body = Call(
                table.span, twin.result, twin, table.variables, [*map(use, table.params)]
            )
    return list(twins.values())


def _gives_constants(function: Function) -> bool:
    return function.result.is_array and all(
        isinstance(each, Operation) and each.primitive in (THAW, ABORT)
        for each in tails(function.body)
    )


def _twin(function: Function) -> Function:
    twin = copy_function(function, {})
    twin.name, twin.declared = f"{function.name}[constant]", None
    twin.origin = Origin(function, function.span)
    ends: dict[Expr, Expr] = {
        each: each.args[0]
        for each in tails(twin.body)
        if isinstance(each, Operation) and each.primitive is THAW
    }
    twin.body = rewrite(twin.body, lambda expr: ends.get(expr, expr))
    return twin
