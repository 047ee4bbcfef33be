"""Takes a definition, and gives the functions that it names, before it has any types."""

from collections import Counter
from collections.abc import Sequence

from lfpl.core.tree import Function
from lfpl.modules.alternatives import all_inside
from lfpl.parse import syntax
from lfpl.types.scope import Scope

# Names that come into scope, or with -1 go out of it.
_Change = tuple[int, list[str]]
_Item = syntax.Expr | _Change


def references(scope: Scope, definition: syntax.Definition) -> list[Function]:
    found: dict[Function, None] = {}
    variables = Counter(param.text for param in definition.params)

    def note(name: str, is_hidden: bool) -> None:
        if not is_hidden and (function := scope.functions.get(name)):
            found[function] = None

    pending: list[_Item] = [definition.body]
    while pending:
        item = pending.pop()
        if isinstance(item, tuple):
            variables.update(dict.fromkeys(item[1], item[0]))
        elif isinstance(item, syntax.Name):
            note(item.text, variables[item.text] > 0)
        elif not isinstance(item, syntax.Integer):
            if isinstance(item, syntax.Apply):
                name = item.name.text
                note(name, variables[name] > 0 and scope.variable_hides(name))
            elif dotted := syntax.dotted_name(item):
                module = dotted.text.partition(".")[0]
                note(dotted.text, variables[module] > 0)
                if module in scope.modules:
                    continue
            pending += reversed(_inside(item))
    return list(found)


def _within(patterns: Sequence[syntax.Pattern], exprs: Sequence[_Item]) -> list[_Item]:
    parts = (part for pattern in patterns for part in all_inside(pattern))
    names = [part.text for part in parts if isinstance(part, syntax.Name)]
    return [(1, names), *exprs, (-1, names)]


def _in_turn(statements: Sequence[syntax.Binding | syntax.Expr]) -> list[_Item]:
    starts: list[_Item] = []
    ends: list[_Item] = []
    for each in statements:
        if isinstance(each, syntax.Binding):
            start, end = _within([each.pattern], [])
            starts += each.value, start
            ends.append(end)
        else:
            starts.append(each)
    return [*starts, *ends]


def _inside(expr: syntax.Expr) -> Sequence[_Item]:
    match expr:
        case syntax.Name() | syntax.Integer() | syntax.Real() | syntax.Boolean():
            return ()
        case syntax.Nothing() | syntax.Text():
            return ()
        case syntax.Conversion(value=only) | syntax.MutArgument(place=only):
            return (only,)
        case syntax.Index():
            return expr.subject, expr.index
        case syntax.View():
            return [expr.subject, *filter(None, (expr.start, expr.stop))]
        case syntax.Assignment():
            return expr.place, expr.value
        case syntax.While():
            return expr.condition, expr.body
        case syntax.For():
            return [expr.source, *filter(None, [expr.stop]), *_within([expr.pattern], [expr.body])]
        case syntax.Leave():
            return [*filter(None, [expr.value])]
        case syntax.BlockExpr():
            return _in_turn(expr.statements)
        case syntax.Apply():
            return expr.args
        case syntax.ApplyValue():
            return [expr.callee, *expr.args]
        case (
            syntax.Select(subject=only) | syntax.Unary(operand=only) | syntax.TypedExpr(value=only)
        ):
            return (only,)
        case syntax.RecordExpr():
            return [*filter(None, (expr.cell, expr.base)), *(each.value for each in expr.fields)]
        case syntax.Binary() | syntax.Pair():
            return expr.left, expr.right
        case syntax.ConsExpr():
            return expr.head, expr.tail
        case syntax.ListExpr() | syntax.ArrayExpr():
            return expr.items
        case syntax.IfExpr():
            return [expr.condition, expr.yes, *filter(None, [expr.no])]
        case syntax.Lambda():
            return _within(expr.params, [expr.body])
        case syntax.Let():
            return _in_turn([*expr.bindings, expr.body])
        case syntax.MatchExpr():
            items: list[_Item] = [expr.scrutinee]
            for arm in expr.arms:
                guard = [arm.pattern.condition] if isinstance(arm.pattern, syntax.Guarded) else []
                items += _within([arm.pattern], [*guard, arm.body])
            return items
