"""Takes core functions, and gives them as source that means the same, with every cell written.

Source can't name the code of a `fn`, so that is `fn@LINE:COLUMN`, and takes its closure first. The
closure is `closure@LINE:COLUMN`, applied to what it captures. Nor can source write what statements
and arrays become: a loop is a function such as `f@for1`, and `a[i] := x` is `store(a, i, x)`.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import count
from typing import assert_never

from lfpl.core.arithmetic import CONVERT, TRUNCATE
from lfpl.core.arrays import INDEX, THAW, VIEW
from lfpl.core.builtins import CELL, PAIRS, N
from lfpl.core.primitives import ABORT, STILL_NEEDED, Access, Constant, Fixed, Item
from lfpl.core.refs import MAKE, READ
from lfpl.core.traverse import subexpressions, subpatterns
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
from lfpl.core.types import Applied, Constructor, Type
from lfpl.diagnostics.source import Source, Span
from lfpl.parse import syntax
from lfpl.parse.format.control import Covers
from lfpl.parse.format.file import format_file
from lfpl.record import replace
from lfpl.walk import Walk, each, walk

# The callee that stands for a function argument, in a function that is not yet given one.
UNKNOWN_CODE = "fn"
# How a file writes imported constructors, and imported functions, which are known by their names.
Spellings = Mapping[Constructor | str, str]


def show_program(
    file: syntax.File,
    functions: Mapping[str, Function],
    spellings: Spellings | None = None,
    covers: Covers | None = None,
) -> str:
    """The file with the core bodies of `functions`, and with no comments and no other function.

    With `covers`, a match that relies on an earlier test gets the last arm that source needs.
    A function for which core is not `is_writable` stays as it was written.
    """
    is_last: dict[syntax.Pattern, bool] = {}
    declarations: list[syntax.Declaration] = []
    for item in file.declarations:
        if not isinstance(item, syntax.SignatureDecl | syntax.Definition):
            declarations.append(item)
        elif function := functions.get(item.name.text):
            if isinstance(item, syntax.Definition) and is_writable(function):
                writer = _SyntaxWriter(
                    _words(file.source), is_last, spellings or {}, covers, as_source=True
                )
                item = replace(item, body=writer.definition(function).body)
            declarations.append(item)
    return _formatted(file, declarations, is_last, covers)


def is_writable(function: Function) -> bool:
    """Whether source can say the same. Only annotations may tell the types of other numbers."""
    exprs = list(subexpressions(function.body))
    messages = {
        inner
        for each in exprs
        if isinstance(each, Operation) and each.primitive is ABORT
        for inner in subexpressions(each.args[0])
    }
    return not function.mutable and all(
        each.type.scalar in (None, N.scalar)
        and not (isinstance(each, Call) and (each.function.host or each.function.mutable))
        and not (isinstance(each, Operation) and isinstance(each.primitive, Access))
        and not (isinstance(each, Operation) and _is_constant(each) and each not in messages)
        for each in exprs
    )


def _is_constant(operation: Operation) -> bool:
    return isinstance(operation.primitive, Constant)


def show_definition(file: syntax.File, function: Function) -> str:
    """One function, which need not be among the file's own."""
    is_last: dict[syntax.Pattern, bool] = {}
    writer = _SyntaxWriter(_words(function.span.source), is_last, {}, None, as_source=False)
    return _formatted(file, [writer.definition(function)], is_last, None)


@lru_cache(maxsize=8)
def _words(source: Source) -> frozenset[str]:
    return frozenset(re.findall(r"\w+", source.text))


def _formatted(
    file: syntax.File,
    declarations: list[syntax.Declaration],
    is_last: dict[syntax.Pattern, bool],
    as_written: Covers | None,
) -> str:
    def covers(patterns: Sequence[syntax.Pattern]) -> bool:
        """A core match needs every one of its arms."""
        if patterns and patterns[-1] in is_last:
            return is_last[patterns[-1]]
        return bool(patterns and as_written and as_written(patterns))

    return format_file(syntax.File(file.source, declarations, []), covers)


class _SyntaxWriter:
    """Turns one body back into syntax. The names that it makes are none of the file's `words`."""

    def __init__(
        self,
        words: frozenset[str],
        is_last: dict[syntax.Pattern, bool],
        spellings: Spellings,
        covers: Covers | None,
        as_source: bool,
    ) -> None:
        self.words = words
        self.is_last = is_last
        self.spellings = spellings
        self.covers = covers
        self.as_source = as_source
        # One node for each variable, so that it can be renamed everywhere at once.
        self.names: dict[Local, syntax.Name] = {}
        self.made: set[str] = set()
        self.numbers: dict[str, Iterator[int]] = defaultdict(lambda: count(1))
        # The variables in scope under each written name, the innermost last.
        self.scope: dict[str, list[Local]] = defaultdict(list)

    def definition(self, function: Function) -> syntax.Definition:
        params = list(map(self.name, function.params))
        for param in function.params:
            self.scope[param.name].append(param)
        name = syntax.Name(function.span, function.name)
        return syntax.Definition(function.span, name, params, walk(self.expr(function.body)))

    def name(self, local: Local) -> syntax.Name:
        if local not in self.names:
            text = local.name
            # Messages call some variables by the place that they stand for, such as `a[..k]`.
            if text == UNNAMED or not set(text).isdisjoint("#[."):
                text = self.fresh("d" if local.type is CELL else "r")
            self.names[local] = syntax.Name(local.span, text)
        return self.names[local]

    def fresh(self, stem: str) -> str:
        names = (f"{stem}{number}" for number in self.numbers[stem])
        name = next(name for name in names if name not in self.words and name not in self.made)
        self.made.add(name)
        return name

    def use(self, local: Local) -> syntax.Name:
        """Passes move bindings, so one may have come to hide another of its name."""
        name = self.name(local)
        alike = self.scope.get(name.text, [])
        while alike and alike[-1] is not local:
            self.names[alike.pop()].text = self.fresh(name.text.replace("'", ""))
        return name

    def constructor(self, span: Span, constructor: Constructor) -> syntax.Name:
        name = self.spellings.get(constructor, constructor.name)
        if constructor.datatype.is_label:
            name = name.replace("fn", "closure", 1)
        return syntax.Name(span, name)

    def pattern(self, pattern: Pattern) -> Walk[syntax.Pattern]:
        span = pattern.span
        match pattern:
            case Local():
                return self.name(pattern)
            case Wildcard():
                return syntax.Name(span, "_")
            case Number():
                return _number(span, pattern.value, pattern.type)
            case Destructure():
                name = self.constructor(span, pattern.constructor)
                parts: list[syntax.Pattern] = yield from each(map(self.pattern, pattern.parts))
                if _is_function(pattern.constructor):
                    return parts[0]
                if name.text in PAIRS:
                    return syntax.PairPattern(span, name.text, *parts)
                return syntax.ConstructorPattern(span, name, parts) if parts else name
            case _:
                assert_never(pattern)

    def expr(self, expr: Expr) -> Walk[syntax.Expr]:
        span = expr.span
        match expr:
            case Number():
                return _number(span, expr.value, expr.type)
            case Use():
                return self.use(expr.local)
            case If():
                return (yield from self.conditional(expr))
            case Match():
                return (yield from self.match(expr))
            case Call():
                args: list[syntax.Expr] = yield from each(map(self.expr, expr.args))
                if expr.function.name == UNKNOWN_CODE:
                    return _applied(expr, *args)
                called = self.spellings.get(expr.function.name, expr.function.name)
                return syntax.Apply(span, syntax.Name(span, called), args)
            case Operation():
                return (yield from self.operation(expr))
            case Construct():
                args = yield from each(map(self.expr, expr.args))
                return self.built(span, expr.constructor, args)
            case _:
                assert_never(expr)

    def operation(self, expr: Operation) -> Walk[syntax.Expr]:
        span, primitive = expr.span, expr.primitive
        if isinstance(primitive, Constant):
            return (yield from self.constant(span, primitive.items, expr.type))
        args: list[syntax.Expr] = yield from each(map(self.expr, expr.args))
        if primitive is THAW and self.as_source:
            return args[0]
        if primitive is INDEX:
            return syntax.Index(span, *args)
        if primitive is VIEW:
            return syntax.View(span, *args)
        if primitive.name in (CONVERT.name, TRUNCATE.name):
            target = syntax.TypeName(span, str(expr.type), [])
            return syntax.Conversion(span, args[0], target, primitive.name == TRUNCATE.name)
        if primitive.is_infix:
            return _operation(expr, *args)
        if primitive in (MAKE, READ):
            made = str(expr.type).partition("(")[0].replace("Ref", "ref")
            return syntax.Unary(span, "!" if primitive is READ else made, args[0])
        if not primitive.name.isidentifier():
            return syntax.Unary(span, primitive.name, args[0])
        return syntax.Apply(span, syntax.Name(span, primitive.name), args)

    def constant(self, span: Span, item: Item, type: Type) -> Walk[syntax.Expr]:
        if isinstance(item, int | float):
            return _number(span, item, type)
        assert isinstance(type, Applied)
        if isinstance(item, Fixed):
            fields = zip(item.fields, type.fields(item.constructor), strict=True)
            args = yield from each(self.constant(span, *field) for field in fields)
            return self.built(span, item.constructor, args)
        if isinstance(item, bytes):
            return syntax.Text(span, item)
        items = yield from each(self.constant(span, one, type.args[0]) for one in item)
        return syntax.ArrayExpr(span, items)

    def built(self, span: Span, constructor: Constructor, args: list[syntax.Expr]) -> syntax.Expr:
        if _is_function(constructor):
            return args[0]
        name = self.constructor(span, constructor)
        if name.text in PAIRS:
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
        return syntax.IfExpr(expr.span, condition, yes, no)

    def match(self, expr: Match) -> Walk[syntax.Expr]:
        if isinstance(expr.scrutinee, Operation) and expr.scrutinee.primitive is STILL_NEEDED:
            rest: syntax.Expr = yield self.expr(expr.arms[0].body)
            return rest
        scrutinee = yield self.expr(expr.scrutinee)
        arms = []
        for arm in expr.arms:
            pattern = yield self.pattern(arm.pattern)
            bound = [part for part in subpatterns(arm.pattern) if isinstance(part, Local)]
            for local in bound:
                self.scope[local.name].append(local)
            arms.append(syntax.MatchArm(expr.span, pattern, (yield self.expr(arm.body))))
            for local in reversed(bound):
                if self.scope[local.name][-1:] == [local]:
                    self.scope[local.name].pop()
        if self.covers and not self.covers([arm.pattern for arm in arms]):
            pattern, why = syntax.Name(expr.span, "_"), syntax.Text(expr.span, b"unreachable")
            never = syntax.Apply(expr.span, syntax.Name(expr.span, ABORT.name), [why])
            arms.append(syntax.MatchArm(expr.span, pattern, never))
        self.is_last |= {arm.pattern: arm is arms[-1] for arm in arms}
        if len(arms) > 1:
            return syntax.MatchExpr(expr.span, scrutinee, arms)
        return syntax.Let(expr.span, [syntax.Binding(expr.span, pattern, scrutinee)], arms[0].body)


def _is_function(constructor: Constructor) -> bool:
    """Whether it only wraps a closure, to give that the type of a function."""
    datatype = constructor.datatype
    return datatype.labels == 1 and datatype.visible > 0 and datatype.name == "fn"


def _number(span: Span, value: float, type: Type) -> syntax.Integer | syntax.Real:
    if isinstance(value, int) and not (type.scalar and type.scalar.is_float):
        return syntax.Integer(span, value)
    return syntax.Real(span, repr(float(value)))


def _applied(call: Call, callee: syntax.Expr, *args: syntax.Expr) -> syntax.Expr:
    if isinstance(callee, syntax.Name):
        return syntax.Apply(call.span, callee, list(args))
    return syntax.ApplyValue(call.span, callee, list(args))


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
