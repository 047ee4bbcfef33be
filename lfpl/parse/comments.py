"""Takes a source and gives its comments, each placed by the tokens that formatting leaves alone."""

from lfpl.diagnostics.source import Source
from lfpl.parse.lexer import tokens
from lfpl.record import record

# The printer may add these or drop them, as it may any parentheses but those after a name.
_UNCOUNTED = frozenset(("|", "and", "^", ",", "-"))


@record
class Comment:
    """`lines_before` and `lines_after` count the line ends between it and its neighbours."""

    text: str
    lines_before: int
    lines_after: int = 1


def comments_by_gap(source: Source) -> dict[int, list[Comment]]:
    """The key is the number of counted tokens before the comments."""
    gaps: dict[int, list[Comment]] = {}
    counted = end = 0
    counted_parentheses: list[bool] = []
    previous_kind = ""
    latest: Comment | None = None
    for token in tokens(source):
        lines = source.text.count("\n", end, token.span.start) if end else 1
        end = token.span.end
        if latest:
            latest.lines_after = lines
            latest = None
        if token.kind == "COMMENT":
            gap = gaps.setdefault(counted, [])
            if gap and gap[-1].text.startswith("--"):
                lines = max(lines, 1)
            latest = Comment(token.text.rstrip(), lines)
            gap.append(latest)
            continue
        if token.kind == "(":
            counted_parentheses.append(previous_kind == "NAME")
            counted += counted_parentheses[-1]
        elif token.kind == ")":
            counted += counted_parentheses.pop()
        else:
            counted += token.kind not in _UNCOUNTED
        previous_kind = token.kind
    return gaps
