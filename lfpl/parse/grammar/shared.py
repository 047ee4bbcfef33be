"""The rules for lists, brackets and names, which every part of the grammar has."""

from typing import Any, TypeVar

from lfpl.diagnostics.source import Span
from lfpl.parse.grammar.builder import TreeBuilder, rule
from lfpl.parse.lexicon import Token
from lfpl.parse.syntax import Name

T = TypeVar("T")


def label_of(token: Token) -> Name:
    return Name(token.span, token.text)


@rule(
    "start : DECLARATION declaration",
    "start : EXPRESSION expr",
    "constructors : '=' alternatives",
    "cases : 'with' arms %prec OPEN",
    "ending : 'where' clauses",
    "renaming : 'as' name",
)
def second(tree: TreeBuilder, span: Span, _: Token, value: T) -> T:
    return value


@rule(
    "constructors : '=' '|' alternatives",
    "cases : 'with' '|' arms %prec OPEN",
    "allocation : 'allocates' '<=' expr",
)
def third(tree: TreeBuilder, span: Span, _: Token, __: Token, value: T) -> T:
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
def first_item(tree: TreeBuilder, span: Span, item: T) -> list[T]:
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
    "endings : endings ending",
    "alternatives : alternatives '|' constructor",
    "bindings : bindings 'and' binding",
    "bindings : bindings plain_binding",
    "arms : arms '|' arm",
    "parameter_list : parameter_list ',' parameter",
    "statements : statements ';' statement",
)
def next_item(tree: TreeBuilder, span: Span, items: list[Any], *rest: Any) -> list[Any]:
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
def enclosed(tree: TreeBuilder, span: Span, _: Token, items: list[T], __: Token) -> list[T]:
    return items


@rule(
    "variables :",
    "fields :",
    "type_args :",
    "type_params : '(' ')'",
    "fn_params : '(' ')'",
    "endings :",
    "renaming :",
    "parameters : '(' ')'",
    "arguments : '(' ')'",
    "inputs : ':' '->'",
)
def no_items(tree: TreeBuilder, span: Span, *_: Token) -> list[Any]:
    return []


@rule("type_expr : '(' type_expr ')'", "expr : '(' expr ')'", "pattern : '(' choice ')'")
def group(tree: TreeBuilder, span: Span, _: Token, inner: T, __: Token) -> T:
    tree.parenthesised.add(inner)
    return inner


@rule("expr : '(' sides ')'", "pattern : '(' pattern_sides ')'")
def sides(tree: TreeBuilder, span: Span, opener: Token, pair: Any, closer: Token) -> Any:
    pair.span = span
    return group(tree, span, opener, pair, closer)


@rule("name : NAME", "expr : NAME", "qualified : NAME %prec OPEN", "qualified : NAME '.' NAME")
def name(tree: TreeBuilder, span: Span, *tokens: Token) -> Name:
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
def same(tree: TreeBuilder, span: Span, value: T) -> T:
    return value


def check_labels(tree: TreeBuilder, fields: list[Any], kind: type) -> None:
    if bare := next((each for each in fields if not isinstance(each, kind)), None):
        message = f"`{bare.span.excerpt()}` has no label, but other fields here have one"
        tree.refuse(bare.span, "record", message, "give every field as `label: value`, or none")
