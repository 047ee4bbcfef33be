"""The grammar, as rules for PLY, each with the function that builds its node.

A function is given the span of all that its rule covers, then a value for each symbol. Arms go to
the innermost match here: `modules/arms.py` moves them later. After changing a rule, run

    python -m lfpl.parse.generate
"""

from collections.abc import Callable
from typing import Any, TypeVar

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.parse.lexicon import Token
from lfpl.parse.syntax import Expr, Name, Pattern, TypeExpr

T = TypeVar("T")
Build = TypeVar("Build", bound=Callable[..., Any])

COMPARISONS = ("==", "!=", "<", ">", "<=", ">=")
# From loosest to tightest. OPEN is the level of what reaches as far right as it can.
PRECEDENCE = (
    ("right", "OPEN"),
    ("right", "|"),
    ("right", "**", "&"),
    ("left", "||"),
    ("left", "&&"),
    ("right", "not"),
    ("nonassoc", *COMPARISONS),
    ("left", "+", "-"),
    ("left", "*", "/", "%"),
    ("right", "NEGATIVE"),
)
_TIGHTER_THAN_NOT = (*COMPARISONS, "+", "-", "*", "/", "%")
_BEYOND_N = 1 << 63

RULES: list[tuple[str, Callable[..., Any]]] = []


def rule(*productions: str) -> Callable[[Build], Build]:
    """Productions are not docstrings, as is usual with PLY, because `python -OO` drops those."""

    def register(build: Build) -> Build:
        RULES.extend((production, build) for production in productions)
        return build

    return register


class TreeBuilder:
    """Builds the tree of one declaration or expression, and keeps what the tree leaves out."""

    def __init__(self) -> None:
        # Inner ones come before those that enclose them.
        self.matches: list[syntax.MatchExpr] = []
        self.parenthesised: set[object] = set()
        # By the node at fault, since a minus sign may yet bring an integer into range.
        self.errors: dict[object, Diagnostic] = {}

    def refuse(self, node: Token | Expr, code: str, message: str, hint: str) -> None:
        self.errors[node] = Diagnostic(f"syntax/{code}", message, node.span, hint=hint)

    @rule(
        "start : DECLARATION declaration",
        "start : EXPRESSION expr",
        "constructors : '=' alternatives",
        "cases : 'with' arms %prec OPEN",
    )
    def second(self, span: Span, _: Token, value: T) -> T:
        return value

    @rule("constructors : '=' '|' alternatives", "cases : 'with' '|' arms %prec OPEN")
    def third(self, span: Span, _: Token, __: Token, value: T) -> T:
        return value

    @rule(
        "names : name",
        "types : type_expr",
        "params : param",
        "exprs : expr",
        "patterns : pattern",
        "alternatives : constructor",
        "bindings : binding",
        "arms : arm",
    )
    def first_item(self, span: Span, item: T) -> list[T]:
        return [item]

    @rule(
        "names : names ',' name",
        "types : types ',' type_expr",
        "params : params ',' param",
        "exprs : exprs ',' expr",
        "patterns : patterns ',' pattern",
        "alternatives : alternatives '|' constructor",
        "bindings : bindings 'and' binding",
        "bindings : bindings plain_binding",
        "arms : arms '|' arm",
    )
    def next_item(self, span: Span, items: list[Any], *rest: Any) -> list[Any]:
        items.append(rest[-1])
        return items

    @rule(
        "variables : '(' names ')'",
        "fields : '(' types ')'",
        "parameters : '(' names ')'",
        "arguments : '(' exprs ')'",
        "inputs : ':' params '->'",
    )
    def enclosed(self, span: Span, _: Token, items: list[T], __: Token) -> list[T]:
        return items

    @rule(
        "variables :",
        "fields :",
        "heapfree :",
        "parameters : '(' ')'",
        "arguments : '(' ')'",
        "inputs : ':' '->'",
    )
    def no_items(self, span: Span, *_: Token) -> list[Any]:
        return []

    @rule("type_expr : '(' type_expr ')'", "expr : '(' expr ')'", "pattern : '(' pattern ')'")
    def group(self, span: Span, _: Token, inner: T, __: Token) -> T:
        self.parenthesised.add(inner)
        return inner

    @rule("expr : '(' sides ')'", "pattern : '(' pattern_sides ')'")
    def sides(self, span: Span, opener: Token, pair: Any, closer: Token) -> Any:
        pair.span = span
        return self.group(span, opener, pair, closer)

    @rule("name : NAME", "expr : NAME", "pattern : NAME")
    def name(self, span: Span, token: Token) -> Name:
        return Name(span, token.text)

    # Declarations

    @rule("declaration : 'type' name variables constructors")
    def datatype(self, span: Span, _: Token, *parts: Any) -> syntax.DatatypeDecl:
        return syntax.DatatypeDecl(span, *parts)

    @rule("constructor : name fields")
    def constructor(self, span: Span, name: Name, fields: list[TypeExpr]) -> syntax.ConstructorDecl:
        return syntax.ConstructorDecl(span, name, fields)

    @rule("declaration : 'def' name parameters '=' expr")
    def definition(
        self, span: Span, _: Token, name: Name, params: list[Name], __: Token, body: Expr
    ) -> syntax.Definition:
        return syntax.Definition(span, name, params, body)

    @rule("declaration : name inputs type_expr tangling allocation heapfree")
    def signature(self, span: Span, *parts: Any) -> syntax.SignatureDecl:
        return syntax.SignatureDecl(span, *parts)

    @rule("allocation :", "allocation : 'allocates'", "tangling :", "tangling : TANGLED")
    def clause(self, span: Span, *keyword: Token) -> bool:
        return bool(keyword)

    @rule("heapfree : 'where' NAME '(' names ')'")
    def heapfree(
        self, span: Span, _: Token, word: Token, __: Token, names: list[Name], ___: Token
    ) -> list[Name]:
        if word.text != "heapfree":
            message = f"expected `heapfree` after `where`, but found `{word.span.excerpt()}`"
            self.refuse(word, "unexpected", message, "write the clause as `where heapfree(A)`")
        return names

    @rule(
        "param : type_expr",
        "param : type_expr INTEGER",
        "param : type_expr '^' INTEGER",
        "param : type_expr SUPERSCRIPT",
    )
    def param(self, span: Span, type: TypeExpr, *mark: Token) -> syntax.Param:
        if not mark:
            return syntax.Param(span, type, None)
        digit = mark[-1]
        if digit.text in ("1", "2", "3"):
            return syntax.Param(span, type, int(digit.text))
        self.refuse(
            digit,
            "aspect",
            f"an aspect is 1, 2 or 3, not `{digit.span.excerpt()}`",
            "write `^1` if the argument may be destroyed, `^2` if the result may share its cells, "
            "and `^3` if it is only read",
        )
        return syntax.Param(span, type, None)

    # Types

    @rule("type_expr : NAME fields", "type_expr : '<>'")
    def type_name(self, span: Span, name: Token, args: list[TypeExpr] | None = None) -> TypeExpr:
        return syntax.TypeName(span, name.text, args or [])

    @rule("type_expr : type_expr '**' type_expr", "type_expr : type_expr '&' type_expr")
    def type_pair(self, span: Span, left: TypeExpr, operator: Token, right: TypeExpr) -> TypeExpr:
        return syntax.TypePair(span, operator.text, left, right)

    # Expressions

    @rule("expr : INTEGER", "pattern : INTEGER")
    def integer(self, span: Span, token: Token) -> syntax.Integer:
        # Twenty digits are out of range already, and Python refuses to convert thousands.
        integer = syntax.Integer(span, int(token.text.lstrip("0")[:20] or "0"))
        self.check_range(integer)
        return integer

    @rule("pattern : '-' INTEGER")
    def negative_pattern(self, span: Span, _: Token, digits: Token) -> syntax.Integer:
        return self.negated(span, self.integer(digits.span, digits))

    def negated(self, span: Span, digits: syntax.Integer) -> syntax.Integer:
        self.errors.pop(digits, None)
        integer = syntax.Integer(span, -digits.value)
        self.check_range(integer)
        return integer

    def check_range(self, integer: syntax.Integer) -> None:
        if not -_BEYOND_N <= integer.value < _BEYOND_N:
            self.refuse(
                integer,
                "integer-range",
                f"`{integer.span.excerpt()}` does not fit in `N`, which has 64 bits",
                f"use a number from {-_BEYOND_N} to {_BEYOND_N - 1}",
            )

    @rule("expr : 'true'", "expr : 'false'")
    def boolean(self, span: Span, token: Token) -> Expr:
        return syntax.Boolean(span, token.kind == "true")

    @rule("expr : name arguments")
    def apply(self, span: Span, name: Name, args: list[Expr]) -> Expr:
        return syntax.Apply(span, name, args)

    @rule("expr : '[' ']'", "expr : '[' exprs ']'")
    def list_expr(self, span: Span, _: Token, *rest: Any) -> Expr:
        return syntax.ListExpr(span, rest[0] if len(rest) == 2 else [])

    @rule("expr : expr '**' expr", "sides : expr ',' sides", "sides : expr ',' expr")
    def pair(self, span: Span, left: Expr, operator: Token, right: Expr) -> Expr:
        return syntax.Pair(span, "&" if operator.kind == "," else "**", left, right)

    @rule(*(f"expr : expr '{operator}' expr" for operator in ("||", "&&", *_TIGHTER_THAN_NOT)))
    def binary(self, span: Span, left: Expr, operator: Token, right: Expr) -> Expr:
        self.check_not(operator, right)
        return syntax.Binary(span, operator.text, left, right)

    @rule("expr : 'not' expr", "expr : '-' expr %prec NEGATIVE")
    def unary(self, span: Span, operator: Token, operand: Expr) -> Expr:
        if (
            operator.kind == "-"
            and isinstance(operand, syntax.Integer)
            and operand not in self.parenthesised
            and operand.span.text.isdigit()
        ):
            return self.negated(span, operand)
        self.check_not(operator, operand)
        return syntax.Unary(span, operator.text, operand)

    def check_not(self, operator: Token, operand: Expr) -> None:
        """Precedence alone lets a prefix operator stand under any other."""
        if (
            isinstance(operand, syntax.Unary)
            and operand.operator == "not"
            and operator.kind in _TIGHTER_THAN_NOT
            and operand not in self.parenthesised
        ):
            message = f"`not` needs parentheses after `{operator.text}`, which binds more tightly"
            self.refuse(operand, "operator", message, f"write `({operand.span.excerpt()})`")

    @rule("expr : 'let' bindings 'in' expr %prec OPEN")
    def let(
        self, span: Span, _: Token, bindings: list[syntax.Binding], __: Token, body: Expr
    ) -> Expr:
        return syntax.Let(span, bindings, body)

    @rule("binding : pattern '=' expr", "plain_binding : name '=' expr")
    def binding(self, span: Span, pattern: Pattern, _: Token, value: Expr) -> syntax.Binding:
        return syntax.Binding(span, pattern, value)

    @rule("expr : 'if' expr 'then' expr 'else' expr %prec OPEN")
    def conditional(self, span: Span, *parts: Any) -> Expr:
        return syntax.IfExpr(span, *parts[1::2])

    @rule("expr : 'match' expr cases")
    def match(self, span: Span, _: Token, scrutinee: Expr, arms: list[syntax.MatchArm]) -> Expr:
        self.matches.append(syntax.MatchExpr(span, scrutinee, arms))
        return self.matches[-1]

    @rule("arm : pattern '=>' expr %prec OPEN", "arm : pattern '->' expr %prec OPEN")
    def arm(self, span: Span, pattern: Pattern, _: Token, body: Expr) -> syntax.MatchArm:
        return syntax.MatchArm(span, pattern, body)

    # Patterns

    @rule("pattern : name '(' patterns ')'")
    def constructor_pattern(
        self, span: Span, name: Name, _: Token, args: list[Pattern], __: Token
    ) -> Pattern:
        return syntax.ConstructorPattern(span, name, args)

    @rule("pattern : '[' ']'", "pattern : '[' patterns ']'")
    def list_pattern(self, span: Span, _: Token, *rest: Any) -> Pattern:
        return syntax.ListPattern(span, rest[0] if len(rest) == 2 else [])

    @rule(
        "pattern : pattern '**' pattern",
        "pattern_sides : pattern ',' pattern_sides",
        "pattern_sides : pattern ',' pattern",
    )
    def pair_pattern(self, span: Span, left: Pattern, operator: Token, right: Pattern) -> Pattern:
        return syntax.PairPattern(span, "&" if operator.kind == "," else "**", left, right)
