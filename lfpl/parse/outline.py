"""Takes a source and gives its declarations as runs of tokens, whether or not they parse."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise

from lfpl.diagnostics.source import Source, Span
from lfpl.parse.lexer import tokens
from lfpl.parse.lexicon import BRACKETS, CLOSING, QUALIFIERS, Token
from lfpl.parse.starts import KEYWORDS, mark_starts
from lfpl.parse.statements import mark_keywords
from lfpl.record import record

_BEFORE_A_NAME = (*KEYWORDS, "ALIAS")


@record
class Item:
    """A declaration. `kind` is "def", "type", "alias", "signature" or "import".

    `rest` follows its name. An import has the name by which its module is known, and a `path`.
    """

    kind: str
    name: Token
    rest: list[Token]
    span: Span
    comment: str
    path: tuple[Token, ...] = ()

    def constructors(self) -> Iterator["Item"]:
        """The alternatives of a datatype, as items of the kind "constructor"."""
        if self.kind != "type":
            return
        bars = [index for index, token in enumerate(self.rest) if token.kind in ("=", "|")]
        for start, end in pairwise([*bars, len(self.rest)]):
            run = self.rest[start + 1 : end]
            if run and run[0].kind == "NAME":
                yield Item("constructor", run[0], run[1:], run[0].span.to(run[-1].span), "")

    def names(self) -> Iterator[tuple[Token, bool]]:
        """The names after its own, each with whether it is applied to arguments."""
        for token, after in pairwise([*self.rest, self.name]):
            if token.kind == "NAME":
                yield token, after.kind == "("


class Outline:
    """`tokens` include the comments. `items` are in source order."""

    def __init__(self, source: Source) -> None:
        self.tokens = list(tokens(source))
        code = [token for token in self.tokens if not token.kind.endswith("COMMENT")]
        mark_keywords(code)
        starts = list(_starts(code))
        self.items = [self._item(code[start:end]) for start, end in pairwise([*starts, len(code)])]

    def token_at(self, offset: int) -> Token | None:
        """The token that a cursor is in or just after. A name wins over its neighbour."""
        index = self._tokens_up_to(offset)
        touching = [t for t in self.tokens[max(0, index - 2) : index] if t.span.end >= offset]
        return max(reversed(touching), key=lambda token: token.kind == "NAME", default=None)

    def item_at(self, offset: int) -> Item | None:
        """The last item that starts no later than `offset`."""
        index = bisect_right(self.items, offset, key=lambda item: item.span.start)
        return self.items[index - 1] if index else None

    def _tokens_up_to(self, offset: int) -> int:
        return bisect_right(self.tokens, offset, key=lambda token: token.span.start)

    def _item(self, run: list[Token]) -> Item:
        first = run[0]
        path: tuple[Token, ...] = ()
        if first.kind == "NAME":
            kind, at = "signature", 0
        elif first.kind in QUALIFIERS:
            kind, at = "type", min(2, len(run) - 1)
        elif first.kind == "import":
            kind, at = "import", 1
            while _kinds(run, at + 1) == [".", "NAME"]:
                at += 2
            path = tuple(run[1 : at + 1 : 2])
            at += 2 * (_kinds(run, at + 1) == ["as", "NAME"])
        else:
            kind, at = ("alias", 2) if _kinds(run, 1) == ["ALIAS", "NAME"] else (first.kind, 1)
        span = first.span.to(run[-1].span)
        return Item(kind, run[at], run[at + 1 :], span, self._above(first), path)

    def _above(self, first: Token) -> str:
        """The comments on the lines directly above a token."""
        end = start = self._tokens_up_to(first.span.start) - 1
        source = first.span.source
        while start and (comment := self.tokens[start - 1]).kind == "COMMENT":
            gap = source.text[comment.span.end : self.tokens[start].span.start]
            before = self.tokens[start - 2].span.end
            trails_code = start > 1 and "\n" not in source.text[before : comment.span.start]
            if gap.count("\n") > 1 or trails_code:
                break
            start -= 1
        return "\n".join(comment.text for comment in self.tokens[start:end])


def _starts(code: list[Token]) -> Iterator[int]:
    mark_starts(code)
    depth = 0
    for index, (token, after) in enumerate(pairwise(code)):
        if token.kind != "NAME":
            is_start = token.starts and after.kind in ("NAME", "ALIAS", "type")
        else:
            # In a bracket that is still being typed, only layout tells a signature from a label.
            is_start = token.starts and (depth <= 0 or token.span.column == 1)
            is_start = is_start and not (index and code[index - 1].kind in _BEFORE_A_NAME)
        if is_start:
            yield index
            depth = 0
        depth += (token.kind in BRACKETS) - (token.kind in CLOSING)


def _kinds(run: list[Token], start: int) -> list[str]:
    return [token.kind for token in run[start : start + 2]]
