"""The syntax tree: what was written, with no name resolved. Symbols have their ASCII spelling."""

from __future__ import annotations

from typing import TypeGuard

from lfpl.diagnostics.source import Source, Span
from lfpl.record import field, record


@record
class Name:
    """A name wherever it stands: a variable, a bare constructor, or the pattern `_`.

    In patterns, types and records it may be `module.name`. Elsewhere that is a `Select`.
    """

    span: Span
    text: str


@record
class Integer:
    """An expression or a pattern. A minus sign before the digits is part of it.

    It may be written `255`, `0xff`, `0b1010`, `1_000` or `'a'`.
    """

    span: Span
    value: int


@record
class Real:
    """`1.5` or `1e-3`: an expression or a pattern. `text` has any minus sign, and no `_`."""

    span: Span
    text: str


@record
class Text:
    """Bytes in double quotes: an expression or a pattern. `value` has its escapes undone."""

    span: Span
    value: bytes


@record
class Boolean:
    """`true` or `false`: an expression or a pattern."""

    span: Span
    value: bool


@record
class Nothing:
    """`()`: an expression or a pattern."""

    span: Span


@record
class TypeName:
    """`N`, `<>`, `()`, a type variable, or a datatype with its arguments. `Bits(5)` is one name."""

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


@record
class TypeFunction:
    """`fn(params) -> result`."""

    span: Span
    params: list[TypeExpr]
    result: TypeExpr


TypeExpr = TypeName | TypePair | TypeFunction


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


@record
class ConsPattern:
    """`head :: tail`."""

    span: Span
    head: Pattern
    tail: Pattern


@record
class FieldPattern:
    """`label: pattern`."""

    span: Span
    label: Name
    pattern: Pattern


@record
class RecordPattern:
    """`name(args, fields, ..)`, with a label or a last `..`. Before labels, `args` is the cell."""

    span: Span
    name: Name
    args: list[Pattern]
    fields: list[FieldPattern]
    has_rest: bool


@record
class AsPattern:
    """`pattern as name`."""

    span: Span
    pattern: Pattern
    name: Name


@record
class OrPattern:
    """`p | q | ...`."""

    span: Span
    choices: list[Pattern]


@record
class TypedPattern:
    """`pattern : type`."""

    span: Span
    pattern: Pattern
    type: TypeExpr


@record
class Guarded:
    """`pattern when condition`, which is only ever the whole pattern of an arm."""

    span: Span
    pattern: Pattern
    condition: Expr


Pattern = (
    Name | Integer | Boolean | Nothing | ConstructorPattern | ListPattern | PairPattern
    | ConsPattern | RecordPattern | AsPattern | OrPattern | TypedPattern | Guarded | Real | Text
)  # fmt: skip


@record
class Apply:
    """`name(e, ...)`: a function, a built-in or a constructor."""

    span: Span
    name: Name
    args: list[Expr]


@record
class ApplyValue:
    """`callee(e, ...)`, where that is more than a name: `list.map(l, f)` or `compose(f, g)(1)`."""

    span: Span
    callee: Expr
    args: list[Expr]


@record
class Select:
    """`subject.label`: a field, or a name in a module."""

    span: Span
    subject: Expr
    label: Name


@record
class FieldValue:
    """`label: value`."""

    span: Span
    label: Name
    value: Expr


@record
class RecordExpr:
    """`name(cell, ..base, fields)`, with a base or a field."""

    span: Span
    name: Name
    cell: Expr | None
    base: Expr | None
    fields: list[FieldValue]


@record
class ConsExpr:
    """`head :: tail`."""

    span: Span
    head: Expr
    tail: Expr


@record
class TypedExpr:
    """`(value : type)`."""

    span: Span
    value: Expr
    type: TypeExpr


@record
class Lambda:
    """`fn(params) => body`."""

    span: Span
    params: list[Pattern]
    body: Expr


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
    """Arithmetic, an operation on bits, a comparison, `&&` or `||`."""

    span: Span
    operator: str
    left: Expr
    right: Expr


@record
class Unary:
    """`-e`, `~~~e`, `not e`, `!e`, or `ref(e)` after any qualifier."""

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
    """`if condition then yes else no`. Inside braces it may have no `else`."""

    span: Span
    condition: Expr
    yes: Expr
    no: Expr | None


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


@record
class Conversion:
    """`value as type`, or if it `wraps`, `value as% type`."""

    span: Span
    value: Expr
    type: TypeName
    wraps: bool


@record
class ArrayExpr:
    """`[|e, ...|]`."""

    span: Span
    items: list[Expr]


@record
class Index:
    """`subject[index]`."""

    span: Span
    subject: Expr
    index: Expr


@record
class View:
    """`subject[start..stop]`."""

    span: Span
    subject: Expr
    start: Expr | None
    stop: Expr | None


@record
class MutArgument:
    """`mut place`, which is only ever an argument. The types pass checks that it is a place."""

    span: Span
    place: Expr


@record
class Assignment:
    """`place := value`. The types pass checks that it is a place."""

    span: Span
    place: Expr
    value: Expr


@record
class BlockExpr:
    """`{ statement; ... }`. A `Binding` is a `let` with no `in`, whose span includes that word."""

    span: Span
    statements: list[Binding | Expr]


@record
class While:
    """`while condition body`."""

    span: Span
    condition: Expr
    body: BlockExpr


@record
class For:
    """`for pattern in source body`, or `for pattern in source..stop body`."""

    span: Span
    pattern: Pattern
    source: Expr
    stop: Expr | None
    body: BlockExpr


@record
class Leave:
    """`break`, `continue`, or `return value`, as its `word` says."""

    span: Span
    word: str
    value: Expr | None


Expr = (
    Name | Integer | Boolean | Nothing | Text | Apply | ApplyValue | Select | RecordExpr | ListExpr
    | ConsExpr | Pair | Binary | Unary | TypedExpr | Lambda | Let | IfExpr | MatchExpr
    | Real | Conversion | ArrayExpr | Index | View | MutArgument | Assignment | BlockExpr | While
    | For | Leave
)  # fmt: skip


@record
class ConstructorDecl:
    """One alternative of a datatype. `fields` include the cell, and each may have a label."""

    span: Span
    name: Name
    fields: list[TypeExpr]
    labels: list[Name | None]


@record
class DatatypeDecl:
    """`qualifier type name(params) = constructors`."""

    span: Span
    name: Name
    params: list[Name]
    constructors: list[ConstructorDecl]
    qualifier: str = ""


@record
class AliasDecl:
    """`type alias name(params) = type`."""

    span: Span
    name: Name
    params: list[Name]
    type: TypeExpr


@record
class ImportDecl:
    """`import path as name (listed)`. With no `as`, `name` is the last of `path`."""

    span: Span
    name: Name
    path: list[Name]
    listed: list[Name]


@record
class Param:
    """A parameter in a signature. `N3` arrives as a name: only the types pass can split it."""

    span: Span
    type: TypeExpr
    aspect: int | None
    is_mut: bool = False


@record
class Promise:
    """`requires`, `ensures` or `decreases` with its `value`, or `total`."""

    span: Span
    word: str
    value: Expr | None


@record
class SignatureDecl:
    """`name : params -> result tangled allocates <= cells impure where heapfree(...) promises`.

    `kinds` has the variables after `number`, `integer` and `float`, by that word.
    """

    span: Span
    name: Name
    params: list[Param]
    result: TypeExpr
    tangled: bool
    allocates: bool
    heapfree: list[Name]
    ordered: list[Name]
    kinds: dict[str, list[Name]] = field(default_factory=dict)
    impure: bool = False
    promises: list[Promise] = field(default_factory=list)
    cells: Expr | None = None


@record
class Definition:
    """`def name(params) = body`. `mutable` are the positions of the parameters after `mut`."""

    span: Span
    name: Name
    params: list[Name]
    body: Expr
    mutable: tuple[int, ...] = ()


Declaration = ImportDecl | DatatypeDecl | AliasDecl | SignatureDecl | Definition


@record
class File:
    """Declarations and comments, each in source order."""

    source: Source
    declarations: list[Declaration]
    comments: list[Span]


def is_dereference(expr: object) -> TypeGuard[Unary]:
    return isinstance(expr, Unary) and expr.operator == "!"


def dotted_name(expr: Expr) -> Name | None:
    """`a.b` as one name, which it is if `a` is a module."""
    if isinstance(expr, Select) and isinstance(expr.subject, Name):
        return Name(expr.span, f"{expr.subject.text}.{expr.label.text}")
    return None
