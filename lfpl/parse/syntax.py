"""The syntax tree: what was written, with no name resolved. Symbols have their ASCII spelling."""

from __future__ import annotations

from lfpl.diagnostics.source import Source, Span
from lfpl.record import record


@record
class Name:
    """A name wherever it stands: a variable, a bare constructor, or the pattern `_`."""

    span: Span
    text: str


@record
class Integer:
    """An expression or a pattern. A minus sign before the digits is part of it."""

    span: Span
    value: int


@record
class TypeName:
    """`N`, `<>`, a type variable, or a datatype with its arguments."""

    span: Span
    name: str
    args: list[TypeExpr]


@record
class TypePair:
    """`left ** right` or `left & right`."""

    span: Span
    operator: str
    left: TypeExpr
    right: TypeExpr


TypeExpr = TypeName | TypePair


@record
class ConstructorPattern:
    """`name(p, ...)`, with or without its cell."""

    span: Span
    name: Name
    args: list[Pattern]


@record
class ListPattern:
    """`[p, ...]`."""

    span: Span
    items: list[Pattern]


@record
class PairPattern:
    """`left ** right`, or `(left, right)` with the operator `&`. `(a, b, c)` nests to the right."""

    span: Span
    operator: str
    left: Pattern
    right: Pattern


Pattern = Name | Integer | ConstructorPattern | ListPattern | PairPattern


@record
class Boolean:
    """`true` or `false`."""

    span: Span
    value: bool


@record
class Apply:
    """`name(e, ...)`: a function, a built-in or a constructor."""

    span: Span
    name: Name
    args: list[Expr]


@record
class ListExpr:
    """`[e, ...]`."""

    span: Span
    items: list[Expr]


@record
class Pair:
    """`left ** right`, or `(left, right)` with the operator `&`. `(a, b, c)` nests to the right."""

    span: Span
    operator: str
    left: Expr
    right: Expr


@record
class Binary:
    """Arithmetic, a comparison, `&&` or `||`."""

    span: Span
    operator: str
    left: Expr
    right: Expr


@record
class Unary:
    """`-operand` or `not operand`."""

    span: Span
    operator: str
    operand: Expr


@record
class Binding:
    """`pattern = value`, in a `let`."""

    span: Span
    pattern: Pattern
    value: Expr


@record
class Let:
    """`let bindings in body`."""

    span: Span
    bindings: list[Binding]
    body: Expr


@record
class IfExpr:
    """`if condition then yes else no`."""

    span: Span
    condition: Expr
    yes: Expr
    no: Expr


@record
class MatchArm:
    """`pattern => body`."""

    span: Span
    pattern: Pattern
    body: Expr


@record
class MatchExpr:
    """`match scrutinee with arms`, holding only the arms that belong to it."""

    span: Span
    scrutinee: Expr
    arms: list[MatchArm]


Expr = (
    Name | Integer | Boolean | Apply | ListExpr | Pair | Binary | Unary | Let | IfExpr | MatchExpr
)


@record
class ConstructorDecl:
    """One alternative of a datatype. `fields` include the cell."""

    span: Span
    name: Name
    fields: list[TypeExpr]


@record
class DatatypeDecl:
    """`type name(params) = constructors`."""

    span: Span
    name: Name
    params: list[Name]
    constructors: list[ConstructorDecl]


@record
class Param:
    """A parameter in a signature. `N3` arrives as a name: only the types pass can split it."""

    span: Span
    type: TypeExpr
    aspect: int | None


@record
class SignatureDecl:
    """`name : params -> result tangled allocates where heapfree(...)`."""

    span: Span
    name: Name
    params: list[Param]
    result: TypeExpr
    tangled: bool
    allocates: bool
    heapfree: list[Name]


@record
class Definition:
    """`def name(params) = body`."""

    span: Span
    name: Name
    params: list[Name]
    body: Expr


Declaration = DatatypeDecl | SignatureDecl | Definition


@record
class File:
    """Declarations and comments, each in source order."""

    source: Source
    declarations: list[Declaration]
    comments: list[Span]
