"""The rules for declarations and types."""

from typing import Any

from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.parse.grammar.builder import TreeBuilder, rule
from lfpl.parse.grammar.literals import integer
from lfpl.parse.grammar.shared import label_of
from lfpl.parse.lexicon import CLAUSES, QUALIFIERS, Token
from lfpl.parse.syntax import Expr, Name, TypeExpr


@rule("declaration : 'type' name variables constructors")
def datatype(tree: TreeBuilder, span: Span, _: Token, *parts: Any) -> syntax.DatatypeDecl:
    return syntax.DatatypeDecl(span, *parts)


@rule("declaration : qualifier 'type' name variables constructors")
def qualified_datatype(
    tree: TreeBuilder, span: Span, qualifier: Token, _: Token, *parts: Any
) -> syntax.DatatypeDecl:
    name, params, constructors = parts
    return syntax.DatatypeDecl(span, name, params, constructors, qualifier.text)


@rule(*(f"qualifier : '{word}'" for word in QUALIFIERS))
def qualifier(tree: TreeBuilder, span: Span, word: Token) -> Token:
    return word


@rule("type_expr : qualifier NAME type_args")
def reference_type(
    tree: TreeBuilder, span: Span, word: Token, name: Token, args: list[TypeExpr]
) -> TypeExpr:
    if name.text != "Ref":
        hint = f"declare it once, as `{word.text} type {name.text} = ...`, and write its name alone"
        tree.refuse(word.span, "type", "only `Ref` takes a qualifier where it is used", hint)
    return syntax.TypeName(span, f"{word.text} Ref", args)


@rule("declaration : 'type' ALIAS name variables '=' type_expr")
def alias(tree: TreeBuilder, span: Span, *parts: Any) -> syntax.AliasDecl:
    return syntax.AliasDecl(span, parts[2], parts[3], parts[5])


@rule("declaration : 'import' path renaming variables")
def importing(
    tree: TreeBuilder, span: Span, _: Token, path: list[Name], name: Name | None, listed: list[Name]
) -> syntax.ImportDecl:
    return syntax.ImportDecl(span, name or path[-1], path, listed)


@rule("constructor : name fields")
def constructor(
    tree: TreeBuilder, span: Span, name: Name, fields: list[tuple[Name | None, TypeExpr]]
) -> syntax.ConstructorDecl:
    types, labels = [type for _, type in fields], [label for label, _ in fields]
    return syntax.ConstructorDecl(span, name, types, labels)


@rule("field_type : type_expr", "field_type : NAME ':' type_expr")
def field_type(tree: TreeBuilder, span: Span, *parts: Any) -> tuple[Name | None, TypeExpr]:
    return label_of(parts[0]) if len(parts) > 1 else None, parts[-1]


@rule("declaration : 'def' name parameters '=' expr")
def definition(
    tree: TreeBuilder, span: Span, _: Token, name: Name, params: list[Any], __: Token, body: Expr
) -> syntax.Definition:
    mutable = tuple(at for at, (_, is_mut) in enumerate(params) if is_mut)
    return syntax.Definition(span, name, [param for param, _ in params], body, mutable)


@rule("parameter : name", "parameter : 'mut' name")
def parameter(tree: TreeBuilder, span: Span, *parts: Any) -> tuple[Name, bool]:
    return parts[-1], len(parts) > 1


@rule("declaration : name inputs type_expr tangling allocation impurity endings")
def signature(tree: TreeBuilder, span: Span, *parts: Any) -> syntax.SignatureDecl:
    name, params, result, tangled, allocation, impure, endings = parts
    listed: dict[str, list[Name]] = {}
    for word, names in (clause for each in endings if isinstance(each, list) for clause in each):
        listed.setdefault(word, []).extend(names)
    heapfree, ordered = listed.pop("heapfree", []), listed.pop("ordered", [])
    made = syntax.SignatureDecl(
        span, name, params, result, tangled, bool(allocation), heapfree, ordered, listed, impure
    )
    made.promises = [each for each in endings if isinstance(each, syntax.Promise)]
    made.cells = None if isinstance(allocation, bool) else allocation
    return made


@rule(
    "ending : REQUIRES expr", "ending : ENSURES expr", "ending : DECREASES expr", "ending : TOTAL"
)
def promise(tree: TreeBuilder, span: Span, word: Token, *value: Expr) -> syntax.Promise:
    return syntax.Promise(span, word.text, value[0] if value else None)


@rule(
    *("allocation :", "allocation : 'allocates'", "tangling :", "tangling : TANGLED"),
    *("impurity :", "impurity : IMPURE"),
)
def clause(tree: TreeBuilder, span: Span, *keyword: Token) -> bool:
    return bool(keyword)


@rule("clause : NAME '(' names ')'")
def condition(
    tree: TreeBuilder, span: Span, word: Token, _: Token, names: list[Name], __: Token
) -> tuple[str, list[Name]]:
    if word.text not in CLAUSES:
        found = word.span.excerpt()
        message = f"expected a condition on a type variable after `where`, but found `{found}`"
        hint = "write `where heapfree(A)`, or `ordered`, `number`, `integer` or `float`"
        tree.refuse(word.span, "unexpected", message, hint)
    return word.text, names


@rule(
    "plain_param : type_expr",
    "plain_param : type_expr INTEGER",
    "plain_param : type_expr '^' INTEGER",
    "plain_param : type_expr SUPERSCRIPT",
)
def param(tree: TreeBuilder, span: Span, type: TypeExpr, *mark: Token) -> syntax.Param:
    if not mark:
        return syntax.Param(span, type, None)
    digit = mark[-1]
    if digit.text in ("1", "2", "3"):
        return syntax.Param(span, type, int(digit.text))
    tree.refuse(
        digit.span,
        "aspect",
        f"an aspect is 1, 2 or 3, not `{digit.span.excerpt()}`",
        "write `^1` if the argument may be destroyed, `^2` if the result may share its cells, "
        "and `^3` if it is only read",
    )
    return syntax.Param(span, type, None)


@rule("param : 'mut' plain_param")
def mut_param(tree: TreeBuilder, span: Span, _: Token, param: syntax.Param) -> syntax.Param:
    return syntax.Param(span, param.type, param.aspect, is_mut=True)


@rule("bits : qualified '(' INTEGER ')'")
def bits(tree: TreeBuilder, span: Span, name: Name, _: Token, width: Token, __: Token) -> TypeExpr:
    if name.text != "Bits":
        hint = "write a type, as in `Array(U8)`; an array's length is no part of its type"
        tree.refuse(width.span, "type", "only `Bits` takes a number", hint)
    return syntax.TypeName(span, f"Bits({integer(tree, width.span, width).value})", [])


@rule("type_expr : qualified type_args", "target : qualified %prec OPEN", "type_expr : '<>'")
def type_name(
    tree: TreeBuilder, span: Span, name: Token | Name, args: list[TypeExpr] | None = None
) -> TypeExpr:
    return syntax.TypeName(span, name.text, args or [])


@rule("type_expr : '(' ')'")
def unit_type(tree: TreeBuilder, span: Span, *_: Token) -> TypeExpr:
    return syntax.TypeName(span, "()", [])


@rule("type_expr : 'fn' type_params '->' type_expr %prec OPEN")
def function_type(tree: TreeBuilder, span: Span, *parts: Any) -> TypeExpr:
    return syntax.TypeFunction(span, parts[1], parts[3])


@rule("type_expr : type_expr '**' type_expr", "type_expr : type_expr '&' type_expr")
def type_pair(
    tree: TreeBuilder, span: Span, left: TypeExpr, operator: Token, right: TypeExpr
) -> TypeExpr:
    return syntax.TypePair(span, operator.text, left, right)
