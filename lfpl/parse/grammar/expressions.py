"""The rules for expressions."""

from typing import Any

from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.parse.grammar.builder import TreeBuilder, rule
from lfpl.parse.grammar.literals import negated
from lfpl.parse.grammar.operators import TIGHTER_THAN_NOT
from lfpl.parse.grammar.shared import check_labels, label_of
from lfpl.parse.grammar.statements import check_has_value
from lfpl.parse.lexicon import Token
from lfpl.parse.syntax import Expr, Name, Pattern, dotted_name
from lfpl.record import record


@record
class Base:
    """`..value`, among a constructor's arguments."""

    span: Span
    value: Expr


@rule("expr : expr arguments")
def apply(tree: TreeBuilder, span: Span, callee: Expr, args: list[Any]) -> Expr:
    check_has_value(tree, callee)
    if any(isinstance(arg, syntax.FieldValue | Base) for arg in args):
        return _with_labels(tree, span, callee, args)
    if isinstance(callee, Name) and callee not in tree.parenthesised:
        return syntax.Apply(span, callee, args)
    if isinstance(callee, syntax.Integer | syntax.Real | syntax.ListExpr | syntax.Pair):
        message = f"`{callee.span.excerpt()}` is not a function, so it takes no arguments"
        tree.refuse(callee.span, "call", message, "put an operator or a comma before the `(`")
    return syntax.ApplyValue(span, callee, args)


@rule("arg : NAME ':' expr")
def field_value(
    tree: TreeBuilder, span: Span, label: Token, _: Token, value: Expr
) -> syntax.FieldValue:
    return syntax.FieldValue(span, label_of(label), value)


@rule("arg : '..' expr")
def base(tree: TreeBuilder, span: Span, _: Token, value: Expr) -> Base:
    return Base(span, value)


def _with_labels(tree: TreeBuilder, span: Span, callee: Expr, args: list[Any]) -> Expr:
    name = callee if isinstance(callee, Name) else dotted_name(callee)
    if name is None:
        message = "only a constructor takes its arguments by label"
        tree.refuse(callee.span, "record", message, "leave the labels out")
    fields = args[::-1]
    cell = None if isinstance(fields[-1], syntax.FieldValue | Base) else fields.pop()
    bases = [each for each in fields if isinstance(each, Base)]
    if len(bases) > 1 or (bases and fields[-1] is not bases[0]):
        hint = "write it first, as in `task(..t, done: true)`"
        tree.refuse(bases[0].span, "record", "one `..` may stand before the labels", hint)
    fields = [each for each in reversed(fields) if not isinstance(each, Base)]
    check_labels(tree, fields, syntax.FieldValue)
    base = bases[0].value if bases else None
    return syntax.RecordExpr(span, name or Name(span, ""), cell, base, fields)


@rule("expr : expr '.' name")
def select(tree: TreeBuilder, span: Span, subject: Expr, _: Token, label: Name) -> Expr:
    return syntax.Select(span, subject, label)


@rule("expr : expr '::' expr")
def cons(tree: TreeBuilder, span: Span, head: Expr, operator: Token, tail: Expr) -> Expr:
    _check_not(tree, operator, tail)
    return syntax.ConsExpr(span, head, tail)


@rule("expr : '(' expr ':' type_expr ')'")
def typed(tree: TreeBuilder, span: Span, *parts: Any) -> Expr:
    return syntax.TypedExpr(span, parts[1], parts[3])


@rule("expr : 'fn' fn_params '=>' expr %prec OPEN")
def function(tree: TreeBuilder, span: Span, *parts: Any) -> Expr:
    return syntax.Lambda(span, parts[1], parts[3])


@rule("expr : '[' ']'", "expr : '[' exprs ']'")
def list_expr(tree: TreeBuilder, span: Span, _: Token, *rest: Any) -> Expr:
    return syntax.ListExpr(span, rest[0] if len(rest) == 2 else [])


@rule("expr : expr '**' expr", "sides : expr ',' sides", "sides : expr ',' expr")
def pair(tree: TreeBuilder, span: Span, left: Expr, operator: Token, right: Expr) -> Expr:
    return syntax.Pair(span, "&" if operator.kind == "," else "**", left, right)


@rule(*(f"expr : expr '{operator}' expr" for operator in ("||", "&&", *TIGHTER_THAN_NOT)))
def binary(tree: TreeBuilder, span: Span, left: Expr, operator: Token, right: Expr) -> Expr:
    _check_not(tree, operator, right)
    if operator.kind == "-":
        check_has_value(tree, left)
    return syntax.Binary(span, operator.text, left, right)


@rule("expr : 'ref' '(' expr ')'", "expr : qualifier 'ref' '(' expr ')'")
def reference(tree: TreeBuilder, span: Span, *parts: Any) -> Expr:
    tree.parenthesised.add(parts[-2])
    return syntax.Unary(span, " ".join(word.text for word in parts[:-3]), parts[-2])


@rule("expr : 'not' expr", *(f"expr : '{sign}' expr %prec NEGATIVE" for sign in ("-", "~~~", "!")))
def unary(tree: TreeBuilder, span: Span, operator: Token, operand: Expr) -> Expr:
    if (
        operator.kind == "-"
        and isinstance(operand, syntax.Integer | syntax.Real)
        and operand not in tree.parenthesised
        and not operand.span.text.startswith(("-", "−"))
    ):
        return negated(tree, span, operator, operand)
    _check_not(tree, operator, operand)
    return syntax.Unary(span, operator.text, operand)


def _check_not(tree: TreeBuilder, operator: Token, operand: Expr) -> None:
    """Precedence alone lets a prefix operator stand under any other."""
    if (
        isinstance(operand, syntax.Unary)
        and operand.operator == "not"
        and operator.kind in ("::", "~~~", "!", *TIGHTER_THAN_NOT)
        and operand not in tree.parenthesised
    ):
        message = f"`not` needs parentheses after `{operator.text}`, which binds more tightly"
        tree.refuse(operand.span, "operator", message, f"write `({operand.span.excerpt()})`")


@rule("expr : expr 'as' target", "expr : expr 'as' '%' target")
def conversion(tree: TreeBuilder, span: Span, value: Expr, _: Token, *rest: Any) -> Expr:
    return syntax.Conversion(span, value, rest[-1], len(rest) > 1)


@rule("expr : '[|' '|]'", "expr : '[|' exprs '|]'", "expr : '[|' exprs ',' '|]'")
def array(tree: TreeBuilder, span: Span, _: Token, *rest: Any) -> Expr:
    return syntax.ArrayExpr(span, rest[0] if len(rest) > 1 else [])


@rule("expr : expr '[' expr ']'")
def index(tree: TreeBuilder, span: Span, subject: Expr, _: Token, index: Expr, __: Token) -> Expr:
    check_has_value(tree, subject)
    return syntax.Index(span, subject, index)


@rule(
    "expr : expr '[' expr '..' expr ']'",
    "expr : expr '[' expr '..' ']'",
    "expr : expr '[' '..' expr ']'",
    "expr : expr '[' '..' ']'",
)
def view(tree: TreeBuilder, span: Span, subject: Expr, _: Token, *rest: Any) -> Expr:
    start, stop = (None if isinstance(end, Token) else end for end in (rest[0], rest[-2]))
    return syntax.View(span, subject, start, stop)


@rule("expr : 'let' bindings 'in' expr %prec OPEN")
def let(
    tree: TreeBuilder, span: Span, _: Token, bindings: list[syntax.Binding], __: Token, body: Expr
) -> Expr:
    return syntax.Let(span, bindings, body)


@rule("binding : bound '=' expr", "plain_binding : name '=' expr")
def binding(
    tree: TreeBuilder, span: Span, pattern: Pattern, _: Token, value: Expr
) -> syntax.Binding:
    return syntax.Binding(span, pattern, value)


@rule("expr : 'if' expr 'then' expr 'else' expr %prec OPEN")
def conditional(tree: TreeBuilder, span: Span, *parts: Any) -> Expr:
    return syntax.IfExpr(span, *parts[1::2])


@rule("expr : 'if' expr 'then' expr %prec OPEN")
def one_sided(
    tree: TreeBuilder, span: Span, _: Token, condition: Expr, __: Token, yes: Expr
) -> Expr:
    return syntax.IfExpr(span, condition, yes, None)


@rule("expr : 'match' expr cases")
def match(
    tree: TreeBuilder, span: Span, _: Token, scrutinee: Expr, arms: list[syntax.MatchArm]
) -> Expr:
    tree.matches.append(syntax.MatchExpr(span, scrutinee, arms))
    return tree.matches[-1]


@rule("arm : arm_pattern '=>' expr %prec OPEN", "arm : arm_pattern '->' expr %prec OPEN")
def arm(tree: TreeBuilder, span: Span, pattern: Pattern, _: Token, body: Expr) -> syntax.MatchArm:
    return syntax.MatchArm(span, pattern, body)
