"""Ways through the core tree, for passes that don't care what each node does."""

from collections.abc import Callable, Iterator, Sequence
from typing import assert_never

from lfpl.core.arrays import THAW
from lfpl.core.primitives import COPY, IMPURE, Access
from lfpl.core.tree import (
    Application,
    Call,
    Construct,
    Destructure,
    Expr,
    Function,
    If,
    Local,
    Match,
    Module,
    Number,
    Operation,
    Pattern,
    Use,
    Wildcard,
)
from lfpl.walk import recursive_groups


def children(expr: Expr) -> Sequence[Expr]:
    """The expressions directly inside `expr`, in source order."""
    match expr:
        case Number() | Use():
            return ()
        case Call() | Operation() | Construct():
            return expr.args
        case If():
            return expr.condition, expr.yes, expr.no
        case Match():
            return [expr.scrutinee, *(arm.body for arm in expr.arms)]
        case _:
            assert_never(expr)


def fork(expr: If | Match) -> tuple[Expr, list[tuple[Pattern | None, Expr]]]:
    """What is evaluated first, and then each branch with the pattern that opens it."""
    match expr:
        case If():
            return expr.condition, [(None, expr.yes), (None, expr.no)]
        case Match():
            return expr.scrutinee, [(arm.pattern, arm.body) for arm in expr.arms]
        case _:
            assert_never(expr)


def subexpressions(expr: Expr) -> Iterator[Expr]:
    """`expr` and all that is inside it, in source order."""
    pending = [expr]
    while pending:
        expr = pending.pop()
        yield expr
        pending.extend(reversed(children(expr)))


def rewrite(whole: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """Puts what `change` gives in the place of each expression, from the inside out."""
    for expr in reversed(list(subexpressions(whole))):
        match expr:
            case Number() | Use():
                pass
            case Call() | Operation():
                expr.args = list(map(change, expr.args))
            case Construct():
                expr.cell, expr.fields = (
                    expr.cell and change(expr.cell),
                    [*map(change, expr.fields)],
                )
            case If():
                expr.condition, expr.yes, expr.no = map(change, children(expr))
            case Match():
                expr.scrutinee = change(expr.scrutinee)
                for arm in expr.arms:
                    arm.body = change(arm.body)
            case _:
                assert_never(expr)
    return change(whole)


def tails(expr: Expr) -> Iterator[Number | Use | Application]:
    """The expressions whose value may be that of `expr`: the ends of its branches."""
    pending = [expr]
    while pending:
        match expr := pending.pop():
            case If() | Match():
                pending += [branch for _, branch in reversed(fork(expr)[1])]
            case Number() | Use() | Call() | Operation() | Construct():
                yield expr
            case _:
                assert_never(expr)


def calls(function: Function) -> list[Call]:
    """The calls in its body, in source order."""
    return [expr for expr in subexpressions(function.body) if isinstance(expr, Call)]


def callees(function: Function) -> list[Function]:
    return [call.function for call in calls(function)]


def copies(function: Function) -> bool:
    """Whether it can reach a `copy`."""
    reached = (each for group in recursive_groups([function], callees) for each in group)
    exprs = (expr for each in reached for expr in subexpressions(each.body))
    return any(isinstance(expr, Operation) and expr.primitive is COPY for expr in exprs)


def block_users(module: Module) -> list[str]:
    """The names of the functions that touch an array, a shared reference or a file."""
    return [
        name
        for name, function in module.functions.items()
        if any(
            isinstance(each, Operation)
            and (isinstance(each.primitive, (Access, *IMPURE)) or each.primitive is THAW)
            for each in subexpressions(function.body)
        )
    ]


def is_impure(expr: Expr) -> bool:
    """Whether its own step touches a shared reference or a file."""
    return isinstance(expr, Operation) and isinstance(expr.primitive, IMPURE)


def without_cells(pattern: Pattern) -> Iterator[Destructure]:
    """The parts of `pattern` that leave their cell out, from left to right."""
    for part in subpatterns(pattern):
        if isinstance(part, Destructure) and isinstance(part.cell, Wildcard) and part.cell.left_out:
            yield part


def subpatterns(pattern: Pattern) -> Iterator[Pattern]:
    """`pattern` and all that is inside it, in source order."""
    pending = [pattern]
    while pending:
        yield (pattern := pending.pop())
        match pattern:
            case Destructure():
                pending.extend(reversed(pattern.parts))
            case Local() | Wildcard() | Number():
                pass
            case _:
                assert_never(pattern)
