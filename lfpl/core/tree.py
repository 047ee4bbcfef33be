"""The typed tree: a small core language in which every name is resolved and every node has a type.

A `let` is a match with one arm, a list literal is nested constructors, and pairs are constructors.
No node stands in two places, so a node can key the facts that later passes find about it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from lfpl.core.builtins import Primitive
from lfpl.core.types import Constructor, Datatype, Type, Variable
from lfpl.diagnostics.source import Span
from lfpl.record import record

# The name of each variable that the compiler makes. No written variable can have it.
UNNAMED = "_"


@record
class Local:
    """A parameter, or the pattern that binds a variable."""

    span: Span
    type: Type
    name: str


@record
class Wildcard:
    """The pattern `_`, or with `left_out` the cell that a pattern doesn't mention."""

    span: Span
    type: Type
    left_out: bool = False


@record
class Number:
    """An expression or a pattern."""

    span: Span
    type: Type
    value: int


@record
class Destructure:
    """A constructor's pattern. There is a `cell` just when the constructor lives in one."""

    span: Span
    type: Type
    constructor: Constructor
    cell: Local | Wildcard | None
    fields: list[Pattern]

    @property
    def parts(self) -> list[Pattern]:
        return self.fields if self.cell is None else [self.cell, *self.fields]

    @property
    def allocates(self) -> bool:
        """Whether it leaves its cell out, and has been given none."""
        return isinstance(self.cell, Operation) and self.cell.left_out


Pattern = Local | Wildcard | Number | Destructure


@record
class Use:
    """A variable's value."""

    span: Span
    type: Type
    local: Local


@record
class Call:
    """`type_args` stand for the callee's variables, and are written in the caller's."""

    span: Span
    type: Type
    function: Function
    type_args: tuple[Type, ...]
    args: list[Expr]


@record
class Operation:
    """A call of a built-in. `left_out` marks the `new()` that stands for a cell nobody wrote."""

    span: Span
    type: Type
    primitive: Primitive
    args: list[Expr]
    left_out: bool = False


@record
class Construct:
    """A constructor's value. There is a `cell` just when the constructor lives in one."""

    span: Span
    type: Type
    constructor: Constructor
    cell: Expr | None
    fields: list[Expr]

    @property
    def args(self) -> list[Expr]:
        return self.fields if self.cell is None else [self.cell, *self.fields]

    @property
    def allocates(self) -> bool:
        """Whether it leaves its cell out, and has been given none."""
        return isinstance(self.cell, Operation) and self.cell.left_out


@record
class If:
    """`yes` unless the condition is zero."""

    span: Span
    type: Type
    condition: Expr
    yes: Expr
    no: Expr


@record
class Arm:
    """`pattern => body`."""

    pattern: Pattern
    body: Expr


@record
class Match:
    """The arms cover every value, and each can be reached."""

    span: Span
    type: Type
    scrutinee: Expr
    arms: list[Arm]


Expr = Number | Use | Call | Operation | Construct | If | Match


@record
class Declared:
    """What a function's signature says beyond its types. An aspect that it omits is None."""

    span: Span
    param_spans: tuple[Span, ...]
    aspects: tuple[int | None, ...]
    allocates: bool
    heapfree: tuple[Variable, ...]


@record
class Function:
    """`span` is its name in the definition. `variables` are in order of appearance in its type."""

    span: Span
    name: str
    variables: tuple[Variable, ...]
    params: list[Local]
    result: Type
    body: Expr
    declared: Declared | None


@record
class Module:
    """A typed program. Its tables hold the named built-in types and constructors that it can see.

    `functions` are in source order. `groups` are the mutually recursive ones, callees first.
    `defined` names every function, also those that are missing here because they have errors.
    """

    datatypes: dict[str, Datatype]
    constructors: dict[str, Constructor]
    functions: dict[str, Function]
    groups: list[list[Function]]
    defined: frozenset[str]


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


def subexpressions(expr: Expr) -> Iterator[Expr]:
    """`expr` and all that is inside it, in source order."""
    pending = [expr]
    while pending:
        expr = pending.pop()
        yield expr
        pending.extend(reversed(children(expr)))


def callees(function: Function) -> list[Function]:
    """The function that each call in its body names, in source order."""
    return [expr.function for expr in subexpressions(function.body) if isinstance(expr, Call)]


def subpatterns(pattern: Pattern) -> Iterator[Pattern]:
    """`pattern` and all that is inside it, in source order."""
    pending = [pattern]
    while pending:
        pattern = pending.pop()
        yield pattern
        if isinstance(pattern, Destructure):
            pending.extend(reversed(pattern.parts))
