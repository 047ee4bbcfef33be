"""Takes a definition as written and a place in it, and gives the variables in scope there.

This reads the syntax tree, so it works in spite of type errors and sees no invented variable.
"""

from collections.abc import Iterator, Sequence

from lfpl.parse import syntax
from lfpl.parse.syntax import Expr, Pattern


def binders(definition: syntax.Definition, offset: int) -> Iterator[syntax.Name]:
    """Outermost first, so that later ones shadow. Bare constructors and `_` are among them."""
    yield from definition.params
    node: Expr | syntax.Binding | syntax.MatchArm = definition.body
    while parts := [part for part in _parts(node) if part.span.start <= offset]:
        *passed, node = parts
        for part in passed:
            if isinstance(part, syntax.Binding):
                yield from _names(part.pattern)
        if isinstance(node, syntax.MatchArm) or (
            isinstance(node, syntax.Binding) and offset <= node.pattern.span.end
        ):
            yield from _names(node.pattern)


def _parts(
    node: Expr | syntax.Binding | syntax.MatchArm,
) -> Sequence[Expr | syntax.Binding | syntax.MatchArm]:
    match node:
        case syntax.Apply(args=parts) | syntax.ListExpr(items=parts):
            return parts
        case syntax.Pair() | syntax.Binary():
            return node.left, node.right
        case syntax.Unary(operand=part) | syntax.Binding(value=part) | syntax.MatchArm(body=part):
            return [part]
        case syntax.Let():
            return [*node.bindings, node.body]
        case syntax.IfExpr():
            return node.condition, node.yes, node.no
        case syntax.MatchExpr():
            return [node.scrutinee, *node.arms]
    return ()


def _names(pattern: Pattern) -> Iterator[syntax.Name]:
    pending = [pattern]
    while pending:
        match pattern := pending.pop():
            case syntax.Name():
                yield pattern
            case syntax.ConstructorPattern(args=parts) | syntax.ListPattern(items=parts):
                pending += parts
            case syntax.PairPattern():
                pending += pattern.left, pattern.right
