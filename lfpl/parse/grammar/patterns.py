"""The rules for patterns."""

from typing import Any

from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.parse.grammar.builder import TreeBuilder, rule
from lfpl.parse.grammar.shared import check_labels, label_of
from lfpl.parse.lexicon import Token
from lfpl.parse.syntax import Expr, Name, Pattern, TypeExpr


@rule("pattern : qualified '(' pattern_args ')'")
def constructor_pattern(
    tree: TreeBuilder, span: Span, name: Name, _: Token, args: list[Any], __: Token
) -> Pattern:
    has_rest = isinstance(args[-1], Token)
    args = args[: len(args) - has_rest]
    if dots := next((each for each in args if isinstance(each, Token)), None):
        hint = "move it to the end, as in `task(cost: c, ..)`"
        tree.refuse(dots.span, "record", "`..` stands last in a pattern", hint)
    labelled = (at for at, each in enumerate(args) if isinstance(each, syntax.FieldPattern))
    first = next(labelled, len(args))
    if first == len(args) and not has_rest:
        return syntax.ConstructorPattern(span, name, args)
    check_labels(tree, args[min(first, 1) :] if args[first:] else [], syntax.FieldPattern)
    return syntax.RecordPattern(span, name, args[:first], args[first:], has_rest)


@rule("pattern_arg : NAME ':' choice")
def field_pattern(
    tree: TreeBuilder, span: Span, label: Token, _: Token, pattern: Pattern
) -> syntax.FieldPattern:
    return syntax.FieldPattern(span, label_of(label), pattern)


@rule("pattern : pattern '::' pattern")
def cons_pattern(tree: TreeBuilder, span: Span, head: Pattern, _: Token, tail: Pattern) -> Pattern:
    return syntax.ConsPattern(span, head, tail)


@rule("pattern : pattern 'as' name")
def as_pattern(tree: TreeBuilder, span: Span, pattern: Pattern, _: Token, name: Name) -> Pattern:
    return syntax.AsPattern(span, pattern, name)


@rule("choice : choice '|' pattern")
def or_pattern(tree: TreeBuilder, span: Span, first: Pattern, _: Token, last: Pattern) -> Pattern:
    if not isinstance(first, syntax.OrPattern) or first in tree.parenthesised:
        return syntax.OrPattern(span, [first, last])
    first.span = span
    first.choices.append(last)
    return first


@rule("bound : pattern ':' type_expr")
def typed_pattern(
    tree: TreeBuilder, span: Span, pattern: Pattern, _: Token, type: TypeExpr
) -> Pattern:
    return syntax.TypedPattern(span, pattern, type)


@rule("arm_pattern : choice 'when' expr")
def guarded(tree: TreeBuilder, span: Span, pattern: Pattern, _: Token, condition: Expr) -> Pattern:
    return syntax.Guarded(span, pattern, condition)


@rule("pattern : '[' ']'", "pattern : '[' patterns ']'")
def list_pattern(tree: TreeBuilder, span: Span, _: Token, *rest: Any) -> Pattern:
    return syntax.ListPattern(span, rest[0] if len(rest) == 2 else [])


@rule(
    "pattern : pattern '**' pattern",
    "pattern_sides : choice ',' pattern_sides",
    "pattern_sides : choice ',' choice",
)
def pair_pattern(
    tree: TreeBuilder, span: Span, left: Pattern, operator: Token, right: Pattern
) -> Pattern:
    return syntax.PairPattern(span, "&" if operator.kind == "," else "**", left, right)
