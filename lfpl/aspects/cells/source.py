"""Takes a file and its filled module, and gives the source with every cell written out."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import count

from lfpl.aspects.cells import Filled
from lfpl.aspects.naming import UNNAMED
from lfpl.parse import syntax
from lfpl.parse.format import format_file
from lfpl.record import replace
from lfpl.types.builtins import CELL, OPERATORS
from lfpl.types.tree import (
    Call,
    Construct,
    Destructure,
    Expr,
    If,
    Local,
    Match,
    Number,
    Pattern,
    Primitive,
    Use,
    Wildcard,
)
from lfpl.walk import Walk, each, walk


def source_with_cells(
    file: syntax.File, filled: Filled, names: Collection[str] | None = None
) -> str:
    """A program with the same aspects and results, and no comments. `names` picks functions."""
    words = set(re.findall(r"\w+", file.source.text))
    declarations: list[syntax.Declaration] = []
    for item in file.declarations:
        if isinstance(item, syntax.Datatype) or names is None or item.name.text in names:
            declarations.append(item)
            if isinstance(item, syntax.Definition):
                body = filled.module.functions[item.name.text].body
                declarations[-1] = replace(item, body=walk(_Writer(words).expr(body)))
    return format_file(syntax.File(file.source, declarations, []))


class _Writer:
    """Turns one body back into syntax. The names that it makes are none of the file's `words`."""

    def __init__(self, words: set[str]) -> None:
        self.words = words
        self.names: dict[Local, str] = {}
        self.numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))

    def name(self, local: Local) -> syntax.Name:
        if local.name == UNNAMED and local not in self.names:
            letter = "d" if local.type is CELL else "r"
            names = (f"{letter}{number}" for number in self.numbers[letter])
            self.names[local] = next(name for name in names if name not in self.words)
        return syntax.Name(local.span, self.names.get(local, local.name))

    def pattern(self, pattern: Pattern) -> Walk[syntax.Pattern]:
        span = pattern.span
        match pattern:
            case Local():
                return self.name(pattern)
            case Wildcard():
                return syntax.Name(span, "_")
            case Number():
                return syntax.Integer(span, pattern.value)
            case Destructure():
                name = syntax.Name(span, pattern.constructor.name)
                parts = yield from each(map(self.pattern, pattern.parts))
                if name.text in ("**", "&"):
                    return syntax.PairPattern(span, name.text, *parts)
                return syntax.ConstructorPattern(span, name, parts) if parts else name

    def expr(self, expr: Expr) -> Walk[syntax.Expr]:
        span = expr.span
        match expr:
            case Number():
                return syntax.Integer(span, expr.value)
            case Use():
                return self.name(expr.local)
            case If():
                return (yield from self.conditional(expr))
            case Match():
                return (yield from self.match(expr))
        args = yield from each(map(self.expr, expr.args))
        match expr:
            case Call():
                return syntax.Apply(span, syntax.Name(span, expr.function.name), args)
            case Primitive() if expr.builtin.name in OPERATORS:
                return _operation(expr, *args)
            case Primitive():
                return syntax.Apply(span, syntax.Name(span, expr.builtin.name), args)
            case Construct():
                name = syntax.Name(span, expr.constructor.name)
                if name.text in ("**", "&"):
                    return syntax.Pair(span, name.text, *args)
                return syntax.Apply(span, name, args) if args else name

    def conditional(self, expr: If) -> Walk[syntax.Expr]:
        """`&&` and `||` are typed as `if`, and are put back."""
        condition, yes, no = yield from each(map(self.expr, (expr.condition, expr.yes, expr.no)))
        for operator, decided, rest in (("&&", expr.no, yes), ("||", expr.yes, no)):
            # The constant branch, which nobody wrote, has the span of the whole.
            is_implied = isinstance(decided, Number) and decided.span is expr.span
            if is_implied and not isinstance(rest, syntax.Let):
                return syntax.Binary(expr.span, operator, condition, _untested(rest))
        return syntax.If(expr.span, condition, yes, no)

    def match(self, expr: Match) -> Walk[syntax.Expr]:
        scrutinee = yield self.expr(expr.scrutinee)
        arms = []
        for arm in expr.arms:
            pattern = yield self.pattern(arm.pattern)
            arms.append(syntax.Arm(expr.span, pattern, (yield self.expr(arm.body))))
        if len(arms) > 1:
            return syntax.Match(expr.span, scrutinee, arms)
        return syntax.Let(expr.span, [syntax.Binding(expr.span, pattern, scrutinee)], arms[0].body)


def _operation(expr: Primitive, left: syntax.Expr, right: syntax.Expr) -> syntax.Expr:
    """`-a` and `not a` are typed as `0 - a` and `a == 0`, and are put back."""
    operator = expr.builtin.name
    if operator == "-" and _is(left, 0) and _starts_with(expr, "-"):
        return syntax.Unary(expr.span, "-", right)
    if operator == "==" and _is(right, 0) and _starts_with(expr, "not"):
        return syntax.Unary(expr.span, "not", left)
    return syntax.Binary(expr.span, operator, left, right)


def _untested(expr: syntax.Expr) -> syntax.Expr:
    """The `a` of `a != 0`. A side that is already 1 or 0 has no such test."""
    if isinstance(expr, syntax.Binary) and expr.operator == "!=" and _is(expr.right, 0):
        return expr.left
    return expr


def _is(expr: syntax.Expr, value: int) -> bool:
    return isinstance(expr, syntax.Integer) and expr.value == value


def _starts_with(expr: Expr, text: str) -> bool:
    return expr.span.source.text.startswith(text, expr.span.start)
