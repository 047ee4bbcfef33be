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
from lfpl.parse.syntax import Expr, Name, Pattern, TypeExpr, dotted_name
from lfpl.record import record

T = TypeVar("T")
Build = TypeVar("Build", bound=Callable[..., Any])

COMPARISONS = ("==", "!=", "<", ">", "<=", ">=")
ARITHMETIC = (
    ("|||",),
    ("^^^",),
    ("&&&",),
    ("<<<", ">>>"),
    ("+", "-", "+%", "-%"),
    ("*", "/", "%", "*%"),
)
# From loosest to tightest. OPEN is the level of what reaches as far right as it can.
PRECEDENCE = (
    ("right", "OPEN"),
    ("right", "else"),
    ("right", ":="),
    ("right", "|"),
    ("right", "**", "&"),
    ("left", "||"),
    ("left", "&&"),
    ("right", "not"),
    ("nonassoc", *COMPARISONS),
    ("right", "::"),
    *(("left", *level) for level in ARITHMETIC),
    ("left", "as"),
    ("right", "NEGATIVE"),
    ("left", ".", "(", "["),
)
_TIGHTER_THAN_NOT = (*COMPARISONS, *(operator for level in ARITHMETIC for operator in level))
# No number type reaches this far, and Python refuses to convert thousands of digits.
_MOST_DIGITS = 1100
KINDS = ("number", "integer", "float")
CLAUSES = ("heapfree", "ordered", *KINDS)

RULES: list[tuple[str, Callable[..., Any]]] = []


def rule(*productions: str) -> Callable[[Build], Build]:
    """Productions are not docstrings, as is usual with PLY, because `python -OO` drops those."""

    def register(build: Build) -> Build:
        RULES.extend((production, build) for production in productions)
        return build

    return register


@record
class Base:
    """`..value`, among a constructor's arguments."""

    span: Span
    value: Expr


def _label(token: Token) -> Name:
    return Name(token.span, token.text)


class TreeBuilder:
    """Builds the tree of one declaration or expression, and keeps what the tree leaves out."""

    def __init__(self) -> None:
        # Inner ones come before those that enclose them.
        self.matches: list[syntax.MatchExpr] = []
        self.parenthesised: set[object] = set()
        self.errors: dict[object, Diagnostic] = {}

    def refuse(self, node: Token | Expr | Base, code: str, message: str, hint: str) -> None:
        self.errors[node] = Diagnostic(f"syntax/{code}", message, node.span, hint=hint)

    @rule(
        "start : DECLARATION declaration",
        "start : EXPRESSION expr",
        "constructors : '=' alternatives",
        "cases : 'with' arms %prec OPEN",
        "conditions : 'where' clauses",
        "renaming : 'as' name",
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
        "args : arg",
        "patterns : choice",
        "pattern_args : pattern_arg",
        "lambda_params : bound",
        "field_types : field_type",
        "path : name",
        "clauses : clause",
        "alternatives : constructor",
        "bindings : binding",
        "arms : arm",
        "parameter_list : parameter",
        "statements : statement",
    )
    def first_item(self, span: Span, item: T) -> list[T]:
        return [item]

    @rule(
        "names : names ',' name",
        "types : types ',' type_expr",
        "params : params ',' param",
        "exprs : exprs ',' expr",
        "args : args ',' arg",
        "patterns : patterns ',' choice",
        "pattern_args : pattern_args ',' pattern_arg",
        "lambda_params : lambda_params ',' bound",
        "field_types : field_types ',' field_type",
        "path : path '.' name",
        "clauses : clauses ',' clause",
        "clauses : clauses 'and' clause",
        "clauses : clauses 'where' clause",
        "alternatives : alternatives '|' constructor",
        "bindings : bindings 'and' binding",
        "bindings : bindings plain_binding",
        "arms : arms '|' arm",
        "parameter_list : parameter_list ',' parameter",
        "statements : statements ';' statement",
    )
    def next_item(self, span: Span, items: list[Any], *rest: Any) -> list[Any]:
        items.append(rest[-1])
        return items

    @rule(
        "variables : '(' names ')'",
        "type_args : '(' types ')'",
        "type_params : '(' types ')'",
        "fields : '(' field_types ')'",
        "fn_params : '(' lambda_params ')'",
        "parameters : '(' parameter_list ')'",
        "arguments : '(' args ')'",
        "inputs : ':' params '->'",
    )
    def enclosed(self, span: Span, _: Token, items: list[T], __: Token) -> list[T]:
        return items

    @rule(
        "variables :",
        "fields :",
        "type_args :",
        "type_params : '(' ')'",
        "fn_params : '(' ')'",
        "conditions :",
        "renaming :",
        "parameters : '(' ')'",
        "arguments : '(' ')'",
        "inputs : ':' '->'",
    )
    def no_items(self, span: Span, *_: Token) -> list[Any]:
        return []

    @rule("type_expr : '(' type_expr ')'", "expr : '(' expr ')'", "pattern : '(' choice ')'")
    def group(self, span: Span, _: Token, inner: T, __: Token) -> T:
        self.parenthesised.add(inner)
        return inner

    @rule("expr : '(' sides ')'", "pattern : '(' pattern_sides ')'")
    def sides(self, span: Span, opener: Token, pair: Any, closer: Token) -> Any:
        pair.span = span
        return self.group(span, opener, pair, closer)

    @rule("name : NAME", "expr : NAME", "qualified : NAME %prec OPEN", "qualified : NAME '.' NAME")
    def name(self, span: Span, *tokens: Token) -> Name:
        return Name(span, "".join([token.text for token in tokens]))

    @rule(
        "pattern : qualified",
        "choice : pattern",
        "bound : pattern",
        "arm_pattern : choice",
        "pattern_arg : choice",
        "pattern_arg : '..'",
        "arg : expr",
        "param : plain_param",
        "statement : expr",
        "expr : block",
        "expr : number",
        "pattern : number",
        "target : bits",
        "type_expr : bits",
    )
    def same(self, span: Span, value: T) -> T:
        return value

    # Declarations

    @rule("declaration : 'type' name variables constructors")
    def datatype(self, span: Span, _: Token, *parts: Any) -> syntax.DatatypeDecl:
        return syntax.DatatypeDecl(span, *parts)

    @rule("declaration : 'type' ALIAS name variables '=' type_expr")
    def alias(self, span: Span, *parts: Any) -> syntax.AliasDecl:
        return syntax.AliasDecl(span, parts[2], parts[3], parts[5])

    @rule("declaration : 'import' path renaming variables")
    def importing(
        self, span: Span, _: Token, path: list[Name], name: Name | None, listed: list[Name]
    ) -> syntax.ImportDecl:
        return syntax.ImportDecl(span, name or path[-1], path, listed)

    @rule("constructor : name fields")
    def constructor(
        self, span: Span, name: Name, fields: list[tuple[Name | None, TypeExpr]]
    ) -> syntax.ConstructorDecl:
        types, labels = [type for _, type in fields], [label for label, _ in fields]
        return syntax.ConstructorDecl(span, name, types, labels)

    @rule("field_type : type_expr", "field_type : NAME ':' type_expr")
    def field_type(self, span: Span, *parts: Any) -> tuple[Name | None, TypeExpr]:
        return _label(parts[0]) if len(parts) > 1 else None, parts[-1]

    @rule("declaration : 'def' name parameters '=' expr")
    def definition(
        self, span: Span, _: Token, name: Name, params: list[Any], __: Token, body: Expr
    ) -> syntax.Definition:
        mutable = tuple(at for at, (_, is_mut) in enumerate(params) if is_mut)
        return syntax.Definition(span, name, [param for param, _ in params], body, mutable)

    @rule("parameter : name", "parameter : 'mut' name")
    def parameter(self, span: Span, *parts: Any) -> tuple[Name, bool]:
        return parts[-1], len(parts) > 1

    @rule("declaration : name inputs type_expr tangling allocation conditions")
    def signature(self, span: Span, *parts: Any) -> syntax.SignatureDecl:
        name, params, result, tangled, allocates, clauses = parts
        listed: dict[str, list[Name]] = {}
        for word, names in clauses:
            listed.setdefault(word, []).extend(names)
        heapfree, ordered = listed.pop("heapfree", []), listed.pop("ordered", [])
        return syntax.SignatureDecl(
            span, name, params, result, tangled, allocates, heapfree, ordered, listed
        )

    @rule("allocation :", "allocation : 'allocates'", "tangling :", "tangling : TANGLED")
    def clause(self, span: Span, *keyword: Token) -> bool:
        return bool(keyword)

    @rule("clause : NAME '(' names ')'")
    def condition(
        self, span: Span, word: Token, _: Token, names: list[Name], __: Token
    ) -> tuple[str, list[Name]]:
        if word.text not in CLAUSES:
            found = word.span.excerpt()
            message = f"expected a condition on a type variable after `where`, but found `{found}`"
            hint = "write `where heapfree(A)`, or `ordered`, `number`, `integer` or `float`"
            self.refuse(word, "unexpected", message, hint)
        return word.text, names

    @rule(
        "plain_param : type_expr",
        "plain_param : type_expr INTEGER",
        "plain_param : type_expr '^' INTEGER",
        "plain_param : type_expr SUPERSCRIPT",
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

    @rule("param : 'mut' plain_param")
    def mut_param(self, span: Span, _: Token, param: syntax.Param) -> syntax.Param:
        return syntax.Param(span, param.type, param.aspect, is_mut=True)

    # Types

    @rule("bits : qualified '(' INTEGER ')'")
    def bits(self, span: Span, name: Name, _: Token, width: Token, __: Token) -> TypeExpr:
        if name.text != "Bits":
            hint = "write a type, as in `Array(U8)`; an array's length is no part of its type"
            self.refuse(width, "type", "only `Bits` takes a number", hint)
        return syntax.TypeName(span, f"Bits({self.integer(width.span, width).value})", [])

    @rule("type_expr : qualified type_args", "target : qualified %prec OPEN", "type_expr : '<>'")
    def type_name(
        self, span: Span, name: Token | Name, args: list[TypeExpr] | None = None
    ) -> TypeExpr:
        return syntax.TypeName(span, name.text, args or [])

    @rule("type_expr : '(' ')'")
    def unit_type(self, span: Span, *_: Token) -> TypeExpr:
        return syntax.TypeName(span, "()", [])

    @rule("type_expr : 'fn' type_params '->' type_expr %prec OPEN")
    def function_type(self, span: Span, *parts: Any) -> TypeExpr:
        return syntax.TypeFunction(span, parts[1], parts[3])

    @rule("type_expr : type_expr '**' type_expr", "type_expr : type_expr '&' type_expr")
    def type_pair(self, span: Span, left: TypeExpr, operator: Token, right: TypeExpr) -> TypeExpr:
        return syntax.TypePair(span, operator.text, left, right)

    # Expressions

    @rule("number : INTEGER")
    def integer(self, span: Span, token: Token) -> syntax.Integer:
        text = token.text.replace("_", "").lower()
        base = {"0x": 16, "0b": 2}.get(text[:2], 10)
        digits = text[2 * (base != 10) :].lstrip("0") or "0"
        if len(digits) > _MOST_DIGITS:
            message = f"`{span.excerpt()}` does not fit in any number type"
            self.refuse(token, "integer-range", message, "use a smaller number")
            return syntax.Integer(span, 0)
        return syntax.Integer(span, int(digits, base))

    @rule("number : REAL")
    def real(self, span: Span, token: Token) -> syntax.Real:
        return syntax.Real(span, token.text.replace("_", ""))

    @rule("number : CHARACTER")
    def character(self, span: Span, token: Token) -> syntax.Integer:
        from lfpl.parse.text import code_point

        value = code_point(span)
        if isinstance(value, Diagnostic):
            self.errors[token] = value
        return syntax.Integer(span, value if isinstance(value, int) else 0)

    @rule("pattern : '-' number")
    def negated(
        self, span: Span, _: Token, number: syntax.Integer | syntax.Real
    ) -> syntax.Integer | syntax.Real:
        if isinstance(number, syntax.Real):
            return syntax.Real(span, f"-{number.text}")
        return syntax.Integer(span, -number.value)

    @rule("expr : 'true'", "expr : 'false'", "pattern : 'true'", "pattern : 'false'")
    def boolean(self, span: Span, token: Token) -> Expr:
        return syntax.Boolean(span, token.kind == "true")

    @rule("expr : '(' ')'", "pattern : '(' ')'")
    def nothing(self, span: Span, *_: Token) -> Expr:
        return syntax.Nothing(span)

    @rule("expr : TEXT", "pattern : TEXT")
    def text(self, span: Span, token: Token) -> Expr:
        from lfpl.parse.text import unescaped

        value = unescaped(span)
        if isinstance(value, Diagnostic):
            self.errors[token] = value
        return syntax.Text(span, value if isinstance(value, bytes) else b"")

    @rule("expr : expr arguments")
    def apply(self, span: Span, callee: Expr, args: list[Any]) -> Expr:
        if any(isinstance(arg, syntax.FieldValue | Base) for arg in args):
            return self.record(span, callee, args)
        if isinstance(callee, Name) and callee not in self.parenthesised:
            return syntax.Apply(span, callee, args)
        if isinstance(callee, syntax.Integer | syntax.ListExpr | syntax.Pair):
            message = f"`{callee.span.excerpt()}` is not a function, so it takes no arguments"
            self.refuse(callee, "call", message, "put an operator or a comma before the `(`")
        return syntax.ApplyValue(span, callee, args)

    @rule("arg : NAME ':' expr")
    def field_value(self, span: Span, label: Token, _: Token, value: Expr) -> syntax.FieldValue:
        return syntax.FieldValue(span, _label(label), value)

    @rule("arg : '..' expr")
    def base(self, span: Span, _: Token, value: Expr) -> Base:
        return Base(span, value)

    def record(self, span: Span, callee: Expr, args: list[Any]) -> Expr:
        name = callee if isinstance(callee, Name) else dotted_name(callee)
        if name is None:
            message = "only a constructor takes its arguments by label"
            self.refuse(callee, "record", message, "leave the labels out")
        fields = args[::-1]
        cell = None if isinstance(fields[-1], syntax.FieldValue | Base) else fields.pop()
        bases = [each for each in fields if isinstance(each, Base)]
        if len(bases) > 1 or (bases and fields[-1] is not bases[0]):
            hint = "write it first, as in `task(..t, done: true)`"
            self.refuse(bases[0], "record", "one `..` may stand before the labels", hint)
        fields = [each for each in reversed(fields) if not isinstance(each, Base)]
        self.check_labels(fields, syntax.FieldValue)
        base = bases[0].value if bases else None
        return syntax.RecordExpr(span, name or Name(span, ""), cell, base, fields)

    def check_labels(self, fields: list[Any], kind: type) -> None:
        if bare := next((each for each in fields if not isinstance(each, kind)), None):
            message = f"`{bare.span.excerpt()}` has no label, but other fields here have one"
            self.refuse(bare, "record", message, "give every field as `label: value`, or none")

    @rule("expr : expr '.' name")
    def select(self, span: Span, subject: Expr, _: Token, label: Name) -> Expr:
        return syntax.Select(span, subject, label)

    @rule("expr : expr '::' expr")
    def cons(self, span: Span, head: Expr, operator: Token, tail: Expr) -> Expr:
        self.check_not(operator, tail)
        return syntax.ConsExpr(span, head, tail)

    @rule("expr : '(' expr ':' type_expr ')'")
    def typed(self, span: Span, *parts: Any) -> Expr:
        return syntax.TypedExpr(span, parts[1], parts[3])

    @rule("expr : 'fn' fn_params '=>' expr %prec OPEN")
    def function(self, span: Span, *parts: Any) -> Expr:
        return syntax.Lambda(span, parts[1], parts[3])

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

    @rule("expr : 'not' expr", "expr : '-' expr %prec NEGATIVE", "expr : '~~~' expr %prec NEGATIVE")
    def unary(self, span: Span, operator: Token, operand: Expr) -> Expr:
        if (
            operator.kind == "-"
            and isinstance(operand, syntax.Integer | syntax.Real)
            and operand not in self.parenthesised
            and not operand.span.text.startswith(("-", "−"))
        ):
            return self.negated(span, operator, operand)
        self.check_not(operator, operand)
        return syntax.Unary(span, operator.text, operand)

    def check_not(self, operator: Token, operand: Expr) -> None:
        """Precedence alone lets a prefix operator stand under any other."""
        if (
            isinstance(operand, syntax.Unary)
            and operand.operator == "not"
            and operator.kind in ("::", "~~~", *_TIGHTER_THAN_NOT)
            and operand not in self.parenthesised
        ):
            message = f"`not` needs parentheses after `{operator.text}`, which binds more tightly"
            self.refuse(operand, "operator", message, f"write `({operand.span.excerpt()})`")

    @rule("expr : 'let' bindings 'in' expr %prec OPEN")
    def let(
        self, span: Span, _: Token, bindings: list[syntax.Binding], __: Token, body: Expr
    ) -> Expr:
        return syntax.Let(span, bindings, body)

    @rule("binding : bound '=' expr", "plain_binding : name '=' expr")
    def binding(self, span: Span, pattern: Pattern, _: Token, value: Expr) -> syntax.Binding:
        return syntax.Binding(span, pattern, value)

    @rule("expr : 'if' expr 'then' expr 'else' expr %prec OPEN")
    def conditional(self, span: Span, *parts: Any) -> Expr:
        return syntax.IfExpr(span, *parts[1::2])

    @rule("expr : 'if' expr 'then' expr %prec OPEN")
    def one_sided(self, span: Span, _: Token, condition: Expr, __: Token, yes: Expr) -> Expr:
        return syntax.IfExpr(span, condition, yes, None)

    @rule("expr : 'match' expr cases")
    def match(self, span: Span, _: Token, scrutinee: Expr, arms: list[syntax.MatchArm]) -> Expr:
        self.matches.append(syntax.MatchExpr(span, scrutinee, arms))
        return self.matches[-1]

    @rule("arm : arm_pattern '=>' expr %prec OPEN", "arm : arm_pattern '->' expr %prec OPEN")
    def arm(self, span: Span, pattern: Pattern, _: Token, body: Expr) -> syntax.MatchArm:
        return syntax.MatchArm(span, pattern, body)

    @rule("expr : expr 'as' target", "expr : expr 'as' '%' target")
    def conversion(self, span: Span, value: Expr, _: Token, *rest: Any) -> Expr:
        return syntax.Conversion(span, value, rest[-1], len(rest) > 1)

    # Arrays

    @rule("expr : '[|' '|]'", "expr : '[|' exprs '|]'", "expr : '[|' exprs ',' '|]'")
    def array(self, span: Span, _: Token, *rest: Any) -> Expr:
        return syntax.ArrayExpr(span, rest[0] if len(rest) > 1 else [])

    @rule("expr : expr '[' expr ']'")
    def index(self, span: Span, subject: Expr, _: Token, index: Expr, __: Token) -> Expr:
        return syntax.Index(span, subject, index)

    @rule(
        "expr : expr '[' expr '..' expr ']'",
        "expr : expr '[' expr '..' ']'",
        "expr : expr '[' '..' expr ']'",
        "expr : expr '[' '..' ']'",
    )
    def view(self, span: Span, subject: Expr, _: Token, *rest: Any) -> Expr:
        start, stop = (None if isinstance(end, Token) else end for end in (rest[0], rest[-2]))
        return syntax.View(span, subject, start, stop)

    # Statements

    @rule("block : '{' '}'", "block : '{' statements '}'", "block : '{' statements ';' '}'")
    def block(self, span: Span, _: Token, *rest: Any) -> Expr:
        return syntax.BlockExpr(span, rest[0] if len(rest) > 1 else [])

    @rule("statement : 'let' binding")
    def let_statement(self, span: Span, _: Token, binding: syntax.Binding) -> syntax.Binding:
        binding.span = span
        return binding

    @rule("expr : expr ':=' expr")
    def assignment(self, span: Span, place: Expr, _: Token, value: Expr) -> Expr:
        return syntax.Assignment(span, place, value)

    @rule("arg : 'mut' expr")
    def mut_argument(self, span: Span, _: Token, place: Expr) -> Expr:
        return syntax.MutArgument(span, place)

    @rule("expr : 'while' expr block")
    def while_loop(self, span: Span, _: Token, condition: Expr, body: syntax.BlockExpr) -> Expr:
        return syntax.While(span, condition, body)

    @rule("expr : 'for' bound 'in' expr block", "expr : 'for' bound 'in' expr '..' expr block")
    def for_loop(self, span: Span, _: Token, pattern: Pattern, __: Token, *rest: Any) -> Expr:
        return syntax.For(span, pattern, rest[0], rest[2] if len(rest) > 2 else None, rest[-1])

    @rule("expr : 'break'", "expr : 'continue'", "expr : 'return' expr %prec OPEN")
    def leave(self, span: Span, word: Token, value: Expr | None = None) -> Expr:
        return syntax.Leave(span, word.text, value)

    @rule("expr : BARE_RETURN")
    def bare_return(self, span: Span, word: Token) -> Expr:
        return syntax.Leave(span, word.text, syntax.Nothing(span))

    # Patterns

    @rule("pattern : qualified '(' pattern_args ')'")
    def constructor_pattern(
        self, span: Span, name: Name, _: Token, args: list[Any], __: Token
    ) -> Pattern:
        has_rest = isinstance(args[-1], Token)
        args = args[: len(args) - has_rest]
        if dots := next((each for each in args if isinstance(each, Token)), None):
            hint = "move it to the end, as in `task(cost: c, ..)`"
            self.refuse(dots, "record", "`..` stands last in a pattern", hint)
        labelled = (at for at, each in enumerate(args) if isinstance(each, syntax.FieldPattern))
        first = next(labelled, len(args))
        if first == len(args) and not has_rest:
            return syntax.ConstructorPattern(span, name, args)
        self.check_labels(args[min(first, 1) :] if args[first:] else [], syntax.FieldPattern)
        return syntax.RecordPattern(span, name, args[:first], args[first:], has_rest)

    @rule("pattern_arg : NAME ':' choice")
    def field_pattern(
        self, span: Span, label: Token, _: Token, pattern: Pattern
    ) -> syntax.FieldPattern:
        return syntax.FieldPattern(span, _label(label), pattern)

    @rule("pattern : pattern '::' pattern")
    def cons_pattern(self, span: Span, head: Pattern, _: Token, tail: Pattern) -> Pattern:
        return syntax.ConsPattern(span, head, tail)

    @rule("pattern : pattern 'as' name")
    def as_pattern(self, span: Span, pattern: Pattern, _: Token, name: Name) -> Pattern:
        return syntax.AsPattern(span, pattern, name)

    @rule("choice : choice '|' pattern")
    def or_pattern(self, span: Span, first: Pattern, _: Token, last: Pattern) -> Pattern:
        if not isinstance(first, syntax.OrPattern) or first in self.parenthesised:
            return syntax.OrPattern(span, [first, last])
        first.span = span
        first.choices.append(last)
        return first

    @rule("bound : pattern ':' type_expr")
    def typed_pattern(self, span: Span, pattern: Pattern, _: Token, type: TypeExpr) -> Pattern:
        return syntax.TypedPattern(span, pattern, type)

    @rule("arm_pattern : choice 'when' expr")
    def guarded(self, span: Span, pattern: Pattern, _: Token, condition: Expr) -> Pattern:
        return syntax.Guarded(span, pattern, condition)

    @rule("pattern : '[' ']'", "pattern : '[' patterns ']'")
    def list_pattern(self, span: Span, _: Token, *rest: Any) -> Pattern:
        return syntax.ListPattern(span, rest[0] if len(rest) == 2 else [])

    @rule(
        "pattern : pattern '**' pattern",
        "pattern_sides : choice ',' pattern_sides",
        "pattern_sides : choice ',' choice",
    )
    def pair_pattern(self, span: Span, left: Pattern, operator: Token, right: Pattern) -> Pattern:
        return syntax.PairPattern(span, "&" if operator.kind == "," else "**", left, right)
