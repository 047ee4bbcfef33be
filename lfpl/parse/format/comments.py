"""Takes a file and gives its comments, each placed by the tokens that formatting leaves alone.

A gap is what lies between two such tokens. It may hold bars and parentheses, and a comment's side
of those can tell whose it is. These two share a gap, but `a` is in `f` and `b` describes `g`:

    def f(x) = (x
      -- a
    )
    -- b
    def g(x) = x
"""

from enum import Enum, auto

from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.parse.lexer import tokens
from lfpl.parse.lexicon import CLOSING, Token
from lfpl.parse.starts import mark_starts
from lfpl.parse.statements import marked
from lfpl.record import record

# The printer may add these or drop them, as it may any parentheses that only group.
_UNCOUNTED = frozenset(("|", "and", "^", ",", ";", "-"))
_TAKES_ARGUMENTS = frozenset(("NAME", *CLOSING, "TEXT", "true", "false", "fn", "ref"))


class Anchor(Enum):
    """What holds a comment to one part of its gap."""

    NOTHING = auto()
    # It stands just after a `|`, so it is about the constructor or the arm that follows.
    BAR = auto()
    # It stands before the `)` that ends a declaration.
    LAST_PARENTHESIS = auto()
    # It stands below a declaration, further right than that and the next one.
    INDENT = auto()


@record
class Comment:
    """`lines_before` and `lines_after` count the line ends between it and its neighbours."""

    span: Span
    text: str
    lines_before: int
    lines_after: int = 1
    anchor: Anchor = Anchor.NOTHING

    @property
    def runs_to_end(self) -> bool:
        return self.text.startswith("--")


class _TokenCounter:
    """Tells which tokens the printer gives to `Page.token`."""

    def __init__(self) -> None:
        self.parentheses: list[bool] = []
        # The words so far of a signature's `where`, whose clauses of one kind print as one.
        self.clauses: set[str] = set()
        self.merged = 0

    def counts(self, token: Token, before: str) -> bool:
        kind = token.kind
        if kind == "where" or (self.clauses and before in ("where", "and", ",")):
            if not self.parentheses:
                # A repeated word, its `(` and one name make up for the `)` that is dropped.
                self.merged = (1 if kind == "where" else 3) * (token.text in self.clauses)
                self.clauses.add(token.text)
        elif kind in ("def", "type", "import", ":"):
            self.clauses.clear()
        counts = kind not in _UNCOUNTED
        if kind == "(":
            self.parentheses.append(counts := before in _TAKES_ARGUMENTS)
        elif kind == ")":
            # The value `()` is one token.
            counts = self.parentheses.pop() or before == "("
        if self.merged:
            self.merged -= 1
            return False
        return counts


def comments_by_gap(file: syntax.File) -> dict[int, list[Comment]]:
    """The key is the number of counted tokens before the comments."""
    starts = {declaration.span.start for declaration in file.declarations}
    gaps: dict[int, list[Comment]] = {}
    counted = end = 0
    counter = _TokenCounter()
    # The first token of the declaration, and the latest that is no comment.
    heading: Span | None = None
    code: Token | None = None
    # A `|` on this line, with nothing after it but the way that a pattern opens.
    bar: Token | None = None
    bar_starts_line = False
    latest: Comment | None = None
    every = list(tokens(file.source))
    mark_starts(words := [token for token in every if token.kind != "COMMENT"])
    unmarked_ends = _unmarked_ends(words)
    for token in every:
        lines = file.source.text.count("\n", end, token.span.start) if end else 1
        end = token.span.end
        if latest:
            latest.lines_after = lines
        if token.kind == "COMMENT":
            comment = Comment(token.span, token.text.rstrip(), lines)
            gap = gaps.setdefault(counted, [])
            # In `a | -- text`, the bar ends the line of `a`, and the comment is about that.
            trails = code is bar and not bar_starts_line and comment.runs_to_end
            follows_bar = bar is not None and not (lines or trails)
            if follows_bar or (gap and gap[-1].anchor is Anchor.BAR):
                comment.anchor = Anchor.BAR
            gap.append(comment)
            latest, bar = comment, None
            continue
        if token.span.start in starts:
            if heading and code:
                _hold(gaps.get(counted, []), code.span, max(heading.column, token.span.column))
            heading = token.span
        before = code.kind if code and code.span.end not in unmarked_ends else ";"
        counted += counter.counts(token, before)
        if token.kind == "|":
            bar, bar_starts_line = token, lines > 0
        elif lines or token.kind not in ("(", "-"):
            bar = None
        code, latest = token, None
    if heading and code:
        _hold(gaps.get(counted, []), code.span, heading.column)
    return gaps


def _unmarked_ends(code: list[Token]) -> set[int]:
    """Where a statement ends with no `;`, so that a `(` after it is no call."""
    return {token.span.end for token in marked(code) if not token.span.text}


def _hold(gap: list[Comment], last: Span, margin: int) -> None:
    """Anchor the comments that a declaration, which ends in `last`, has a claim to."""
    for comment in gap:
        if comment.span.start < last.start:
            comment.anchor = Anchor.LAST_PARENTHESIS
        elif comment.lines_before:
            if comment.span.column <= margin:
                break
            comment.anchor = Anchor.INDENT
