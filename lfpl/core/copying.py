"""Takes a function, and gives a copy with nodes of its own, at other types.

The original may have a node in several places, and may bind a variable again, which hides it.
"""

from collections.abc import Mapping
from typing import assert_never

from lfpl.core.tree import (
    Arm,
    Call,
    Construct,
    Destructure,
    Expr,
    Function,
    If,
    Local,
    Match,
    Number,
    Operation,
    Pattern,
    Use,
)
from lfpl.core.types import Type, Variable, substitute
from lfpl.record import replace
from lfpl.walk import Walk, each, walk


def copy_function(function: Function, given: Mapping[Variable, Type]) -> Function:
    """Its `variables` are for the caller to set."""
    copier = _TreeCopier(given)
    params = [walk(copier.pattern(param)) for param in function.params]
    body = walk(copier.expr(function.body))
    return replace(function, params=params, result=copier.type(function.result), body=body)


class _TreeCopier:
    def __init__(self, given: Mapping[Variable, Type]) -> None:
        self.given = given
        self.locals: dict[Local, Local] = {}
        self.hidden: list[tuple[Local, Local]] = []
        self.types: dict[Type, Type] = {}

    def type(self, type: Type) -> Type:
        if type not in self.types:
            self.types[type] = substitute(type, self.given)
        return self.types[type]

    def pattern(self, pattern: Pattern) -> Walk[Pattern]:
        made = replace(pattern, type=self.type(pattern.type))
        if isinstance(made, Local) and isinstance(pattern, Local):
            self.hidden.append((pattern, self.locals.get(pattern, made)))
            self.locals[pattern] = made
        elif isinstance(made, Destructure):
            made.cell = made.cell and (yield self.pattern(made.cell))
            made.fields = yield from each(map(self.pattern, made.fields))
        return made

    def expr(self, expr: Expr) -> Walk[Expr]:
        made = replace(expr, type=self.type(expr.type))
        match made:
            case Number():
                pass
            case Use():
                made.local = self.locals[made.local]
            case Call():
                made.type_args = tuple(map(self.type, made.type_args))
                made.args = yield from each(map(self.expr, made.args))
            case Operation():
                made.args = yield from each(map(self.expr, made.args))
            case Construct():
                made.cell = made.cell and (yield self.expr(made.cell))
                made.fields = yield from each(map(self.expr, made.fields))
            case If():
                branches = made.condition, made.yes, made.no
                made.condition, made.yes, made.no = yield from each(map(self.expr, branches))
            case Match(arms=arms):
                made.scrutinee, made.arms = (yield self.expr(made.scrutinee)), []
                for arm in arms:
                    outer = len(self.hidden)
                    pattern = yield self.pattern(arm.pattern)
                    made.arms.append(Arm(pattern, (yield self.expr(arm.body))))
                    while len(self.hidden) > outer:
                        self.locals.update([self.hidden.pop()])
            case _:
                assert_never(made)
        return made
