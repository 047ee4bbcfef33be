"""Takes core functions, and gives them as source that means the same, with every cell written."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import assert_never

from lfpl.core.builtins import CELL, PAIRS
from lfpl.core.tree import (
    UNNAMED,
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
    Wildcard,
)
from lfpl.parse import syntax
from lfpl.parse.format import format_file
from lfpl.record import replace
from lfpl.walk import Walk, each, walk


def show_program(file: syntax.File, functions: Mapping[str, Function]) -> str:
    """The file with the core bodies of `functions`, and with no comments and no other function."""
    words = set(re.findall(r"\w+", file.source.text))
    last_patterns: set[syntax.Pattern] = set()
    declarations: list[syntax.Declaration] = []
    for item in file.declarations:
        if isinstance(item, syntax.DatatypeDecl) or item.name.text in functions:
            declarations.append(item)
            if isinstance(item, syntax.Definition):
                writer = _SyntaxWriter(words, last_patterns)
                body = walk(writer.expr(functions[item.name.text].body))
                declarations[-1] = replace(item, body=body)
    return _formatted(file, declarations, last_patterns)


def show_definition(file: syntax.File, function: Function) -> str:
    """One function, which need not be among the file's own."""
    last_patterns: set[syntax.Pattern] = set()
    writer = _SyntaxWriter(set(re.findall(r"\w+", file.source.text)), last_patterns)
    name, params = (
        syntax.Name(function.span, function.name),
        list(map(writer.name, function.params)),
    )
    written = syntax.Definition(function.span, name, params, walk(writer.expr(function.body)))
    return _formatted(file, [written], last_patterns)


def _formatted(
    file: syntax.File, declarations: list[syntax.Declaration], last_patterns: set[syntax.Pattern]
) -> str:
    def covers(patterns: Sequence[syntax.Pattern]) -> bool:
        """A core match needs every one of its arms."""
        return bool(patterns) and patterns[-1] in last_patterns

    return format_file(syntax.File(file.source, declarations, []), covers)


class _SyntaxWriter:
    """Turns one body back into syntax. The names that it makes are none of the file's `words`."""

    def __init__(self, words: set[str], last_patterns: set[syntax.Pattern]) -> None:
        self.words = words
        self.last_patterns = last_patterns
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
                if name.text in PAIRS:
                    return syntax.PairPattern(span, name.text, *parts)
                return syntax.ConstructorPattern(span, name, parts) if parts else name
            case _:
                assert_never(pattern)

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
            case Call():
                args = yield from each(map(self.expr, expr.args))
                return syntax.Apply(span, syntax.Name(span, expr.function.name), args)
            case Operation():
                args = yield from each(map(self.expr, expr.args))
                if expr.primitive.is_infix:
                    return _operation(expr, *args)
                return syntax.Apply(span, syntax.Name(span, expr.primitive.name), args)
            case Construct():
                args = yield from each(map(self.expr, expr.args))
                name = syntax.Name(span, expr.constructor.name)
                if name.text in PAIRS:
                    return syntax.Pair(span, name.text, *args)
                return syntax.Apply(span, name, args) if args else name
            case _:
                assert_never(expr)

    def conditional(self, expr: If) -> Walk[syntax.Expr]:
        """`&&` and `||` are typed as `if`, and are put back."""
        condition, yes, no = yield from each(map(self.expr, (expr.condition, expr.yes, expr.no)))
        for operator, decided, rest in (("&&", expr.no, yes), ("||", expr.yes, no)):
            # The constant branch, which nobody wrote, has the span of the whole.
            is_implied = isinstance(decided, Number) and decided.span is expr.span
            if is_implied and not isinstance(rest, syntax.Let):
                return syntax.Binary(expr.span, operator, condition, _untested(rest))
        return syntax.IfExpr(expr.span, condition, yes, no)

    def match(self, expr: Match) -> Walk[syntax.Expr]:
        scrutinee = yield self.expr(expr.scrutinee)
        arms = []
        for arm in expr.arms:
            pattern = yield self.pattern(arm.pattern)
            arms.append(syntax.MatchArm(expr.span, pattern, (yield self.expr(arm.body))))
        self.last_patterns.add(pattern)
        if len(arms) > 1:
            return syntax.MatchExpr(expr.span, scrutinee, arms)
        return syntax.Let(expr.span, [syntax.Binding(expr.span, pattern, scrutinee)], arms[0].body)


def _operation(expr: Operation, left: syntax.Expr, right: syntax.Expr) -> syntax.Expr:
    """`-a` and `not a` are typed as `0 - a` and `a == 0`, and are put back."""
    operator = expr.primitive.name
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
