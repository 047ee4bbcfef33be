"""The rules for numbers, text and the other constants, as expressions and as patterns."""

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.parse.grammar.builder import TreeBuilder, rule
from lfpl.parse.lexicon import Token
from lfpl.parse.syntax import Expr

# No number type reaches this far, and Python refuses to convert thousands of digits.
_MOST_DIGITS = 1100


@rule("number : INTEGER")
def integer(tree: TreeBuilder, span: Span, token: Token) -> syntax.Integer:
    text = token.text.replace("_", "").lower()
    base = {"0x": 16, "0b": 2}.get(text[:2], 10)
    digits = text[2 * (base != 10) :].lstrip("0") or "0"
    if len(digits) > _MOST_DIGITS:
        message = f"`{span.excerpt()}` does not fit in any number type"
        tree.refuse(token.span, "integer-range", message, "use a smaller number")
        return syntax.Integer(span, 0)
    return syntax.Integer(span, int(digits, base))


@rule("number : REAL")
def real(tree: TreeBuilder, span: Span, token: Token) -> syntax.Real:
    return syntax.Real(span, token.text.replace("_", ""))


@rule("number : CHARACTER")
def character(tree: TreeBuilder, span: Span, token: Token) -> syntax.Integer:
    from lfpl.parse.text import code_point

    value = code_point(span)
    if isinstance(value, Diagnostic):
        tree.errors.append(value)
    return syntax.Integer(span, value if isinstance(value, int) else 0)


@rule("pattern : '-' number")
def negated(
    tree: TreeBuilder, span: Span, _: Token, number: syntax.Integer | syntax.Real
) -> syntax.Integer | syntax.Real:
    if isinstance(number, syntax.Real):
        return syntax.Real(span, f"-{number.text}")
    return syntax.Integer(span, -number.value)


@rule("expr : 'true'", "expr : 'false'", "pattern : 'true'", "pattern : 'false'")
def boolean(tree: TreeBuilder, span: Span, token: Token) -> Expr:
    return syntax.Boolean(span, token.kind == "true")


@rule("expr : '(' ')'", "pattern : '(' ')'")
def nothing(tree: TreeBuilder, span: Span, *_: Token) -> Expr:
    return syntax.Nothing(span)


@rule("expr : TEXT", "pattern : TEXT")
def text(tree: TreeBuilder, span: Span, token: Token) -> Expr:
    from lfpl.parse.text import unescaped

    value = unescaped(span)
    if isinstance(value, Diagnostic):
        tree.errors.append(value)
    return syntax.Text(span, value if isinstance(value, bytes) else b"")
