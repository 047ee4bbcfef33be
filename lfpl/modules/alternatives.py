"""Takes a pattern, and gives the patterns with no `|` that it stands for, in order.

some(1 | 2) :: ([] | [_])        some(1) :: []    some(1) :: [_]    some(2) :: []    some(2) :: [_]
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

from lfpl import limits
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.parse import syntax
from lfpl.parse.syntax import Pattern
from lfpl.record import replace
from lfpl.walk import Walk, each, walk


def inside(pattern: Pattern) -> Sequence[Pattern]:
    """The patterns directly inside it, from left to right."""
    match pattern:
        case syntax.Name() | syntax.Integer() | syntax.Boolean() | syntax.Nothing():
            return ()
        case syntax.Real() | syntax.Text():
            return ()
        case syntax.ConstructorPattern():
            return pattern.args
        case syntax.ListPattern():
            return pattern.items
        case syntax.PairPattern():
            return pattern.left, pattern.right
        case syntax.ConsPattern():
            return pattern.head, pattern.tail
        case syntax.RecordPattern():
            return [*pattern.args, *(field.pattern for field in pattern.fields)]
        case syntax.AsPattern():
            return pattern.pattern, pattern.name
        case syntax.OrPattern():
            return pattern.choices
        case syntax.TypedPattern() | syntax.Guarded():
            return (pattern.pattern,)


def all_inside(pattern: Pattern) -> Iterator[Pattern]:
    """`pattern` and all that is in it, in source order."""
    pending = [pattern]
    while pending:
        yield (pattern := pending.pop())
        pending += reversed(inside(pattern))


def alternatives(pattern: Pattern) -> list[Pattern]:
    """Raises CompileError if there are too many."""
    has_choice = any(isinstance(part, syntax.OrPattern) for part in all_inside(pattern))
    return walk(_expand(pattern)) if has_choice else [pattern]


def _expand(pattern: Pattern) -> Walk[list[Pattern]]:
    options = yield from each(map(_expand, inside(pattern)))
    if isinstance(pattern, syntax.OrPattern):
        return [one for some in options for one in some]
    if prod(map(len, options)) > max([limits.ALTERNATIVES, *map(len, options)]):
        message = f"this pattern stands for more than {limits.ALTERNATIVES:,} patterns with no `|`"
        hint = "bind some of these parts to names, and test them in a guard"
        raise CompileError([Diagnostic("limit/match", message, pattern.span, hint=hint)])
    return [_holding(pattern, list(parts)) for parts in product(*options)]


def _holding(pattern: Pattern, parts: list[Pattern]) -> Pattern:
    """The same pattern with these directly inside it."""
    match pattern:
        case syntax.ConstructorPattern():
            return replace(pattern, args=parts)
        case syntax.ListPattern():
            return replace(pattern, items=parts)
        case syntax.PairPattern():
            return replace(pattern, left=parts[0], right=parts[1])
        case syntax.ConsPattern():
            return replace(pattern, head=parts[0], tail=parts[1])
        case syntax.RecordPattern(args=args):
            pairs = zip(pattern.fields, parts[len(args) :], strict=True)
            fields = [replace(field, pattern=part) for field, part in pairs]
            return replace(pattern, args=parts[: len(args)], fields=fields)
        case syntax.AsPattern() | syntax.TypedPattern() | syntax.Guarded():
            return replace(pattern, pattern=parts[0])
    return pattern
