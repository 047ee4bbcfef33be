"""Changes to the source that may mend an error or a leak. tools/remedies.py tries them."""

import re
from collections.abc import Sequence

from lfpl.core.builtins import CELL
from lfpl.core.tree import Declared, Expr, Function
from lfpl.diagnostics.diagnostic import Idea
from lfpl.diagnostics.source import Span
from lfpl.diagnostics.wording import listed


def copying(values: Sequence[Expr], function: Function) -> list[Idea]:
    """To copy each of the values, and then to copy all of them."""
    # The tail of `[a, b]` has no text of its own.
    whole = [each for each in values if each.span.text.count("[") == each.span.text.count("]")]
    distinct = list({(each.span.start, each.span.end): each for each in whole}.values())
    apart: list[Expr] = []
    for each in distinct:
        if all(each.span.end <= o.span.start or o.span.end <= each.span.start for o in apart):
            apart.append(each)
    return [
        _copies(some, function)
        for some in [[each] for each in distinct] + [apart] * (len(apart) > 1)
    ]


def _copies(values: Sequence[Expr], function: Function) -> Idea:
    edits = [(e.span, "new()" if e.type is CELL else f"copy({e.span.text})") for e in values]
    words = [
        f"`new()` for `{e.span.excerpt()}`" if e.type is CELL else f"`copy({e.span.excerpt()})`"
        for e in values
    ]
    hint = f"write {listed(words)}"
    if function.declared and not function.declared.allocates:
        hint += f", and add `allocates` to the signature of `{function.name}`"
        edits.append(clause(function.declared, "allocates"))
    return Idea(hint, edits, [each.span for each in values])


def clause(declared: Declared, word: str) -> tuple[Span, str]:
    """The edit that adds `tangled` or `allocates` to a signature."""
    span = declared.span
    later = re.search(r"\s*\b(allocates|where)\b", span.text)
    at = span.start + later.start() if later else span.end
    return Span(span.source, at, at), f" {word}"
