"""The rules for blocks, loops and assignment."""

from typing import Any

from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.parse.grammar.builder import TreeBuilder, rule
from lfpl.parse.lexicon import Token
from lfpl.parse.syntax import Expr, Pattern


@rule("block : '{' '}'", "block : '{' statements '}'", "block : '{' statements ';' '}'")
def block(tree: TreeBuilder, span: Span, _: Token, *rest: Any) -> Expr:
    statements = rest[0] if len(rest) > 1 else []
    for each in statements[:-1]:
        # Only the last statement may be a comparison.
        if isinstance(each, syntax.Binary) and each.operator == "<":
            between = span.source.text[each.left.span.end : each.right.span.start + 1]
            if "<-" in between:
                tree.refuse(each.span, "statement", "`<-` does not assign", "write `:=`")
    return syntax.BlockExpr(span, statements)


def check_has_value(tree: TreeBuilder, operand: Expr) -> None:
    """In `if c then { x := 1 } -1`, the `-` would subtract, and a bracket would call or index."""
    if not isinstance(operand, syntax.BlockExpr) or operand in tree.parenthesised:
        return
    match operand.statements[-1:]:
        case [
            syntax.Binding() | syntax.Assignment() | syntax.While() | syntax.For() | syntax.Leave()
        ]:
            end = Span(operand.span.source, operand.span.end - 1, operand.span.end)
            hint = "put `;` after it, or what follows is read as part of the same expression"
            tree.refuse(end, "statement", "expected `;` after this `}`", hint)


@rule("statement : 'let' binding")
def let_statement(
    tree: TreeBuilder, span: Span, _: Token, binding: syntax.Binding
) -> syntax.Binding:
    binding.span = span
    return binding


@rule("expr : expr ':=' expr")
def assignment(tree: TreeBuilder, span: Span, place: Expr, _: Token, value: Expr) -> Expr:
    return syntax.Assignment(span, place, value)


@rule("arg : 'mut' expr")
def mut_argument(tree: TreeBuilder, span: Span, _: Token, place: Expr) -> Expr:
    return syntax.MutArgument(span, place)


@rule("expr : 'while' expr block")
def while_loop(
    tree: TreeBuilder, span: Span, _: Token, condition: Expr, body: syntax.BlockExpr
) -> Expr:
    return syntax.While(span, condition, body)


@rule("expr : 'for' bound 'in' expr block", "expr : 'for' bound 'in' expr '..' expr block")
def for_loop(
    tree: TreeBuilder, span: Span, _: Token, pattern: Pattern, __: Token, *rest: Any
) -> Expr:
    return syntax.For(span, pattern, rest[0], rest[2] if len(rest) > 2 else None, rest[-1])


@rule("expr : 'break'", "expr : 'continue'", "expr : 'return' expr %prec OPEN")
def leave(tree: TreeBuilder, span: Span, word: Token, value: Expr | None = None) -> Expr:
    return syntax.Leave(span, word.text, value)


@rule("expr : BARE_RETURN")
def bare_return(tree: TreeBuilder, span: Span, word: Token) -> Expr:
    return syntax.Leave(span, word.text, syntax.Nothing(span))
