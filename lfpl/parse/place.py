"""The place where the parser stuck, with the questions that wording an error asks about it."""

from collections import Counter
from functools import cache, cached_property

from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Span
from lfpl.parse.automaton import Prefix
from lfpl.parse.lexicon import BRACKETS, CLOSING, CONTRACT_WORDS, Token
from lfpl.parse.statements import ENDS_OPERAND, STARTS_OPERAND

CLOSERS = BRACKETS | {"let": "in", "for": "in", "if": "then", "match": "with"}


class StuckPoint:
    """`place[0]` is the token that no rule takes, `place[-1]` the one before it, and so on."""

    def __init__(self, goal: str, tokens: list[Token], index: int) -> None:
        self.goal = goal
        self.tokens = tokens
        self.index = index
        self.takes = cache(Prefix(goal, tokens[:index]).takes)

    def __getitem__(self, offset: int) -> Token:
        index = self.index + offset
        if 0 <= index < len(self.tokens) - 1 or offset == 0:
            return self.tokens[index]
        return Token("END", "", self.tokens[-1].span)

    def sees(self, *kinds: str, at: int = 0) -> bool:
        """Whether tokens of these kinds stand in a row, from the offset `at`."""
        return all(self[at + offset].kind == kind for offset, kind in enumerate(kinds))

    def spelling(self, *spellings: str) -> Span | None:
        """Where one of these is written, if it starts at this token or at the one before."""
        for start in (self[-1].span, self[0].span):
            for spelling in spellings:
                end = start.start + len(spelling)
                reaches = end > self[0].span.start and end >= self[0].span.end
                if reaches and start.source.text.startswith(spelling, start.start):
                    return Span(start.source, start.start, end)
        return None

    def starts(self, phrase: str) -> bool:
        """Whether an `expr`, a `pattern` or a `type_expr` may start here."""
        if self.takes("if"):
            return phrase == "expr"
        return phrase != "expr" and self.takes("true" if phrase == "pattern" else "<>")

    def starts_line(self, offset: int = 0) -> bool:
        return self.index + offset <= 0 or self[offset - 1].span.line < self[offset].span.line

    @cached_property
    def rest_of_line(self) -> list[str]:
        """The kinds of this token and of those after it on its line."""
        line = self[0].span.line
        return [token.kind for token in self.tokens[self.index : -1] if token.span.line == line]

    def sees_earlier(self, kind: str) -> bool:
        return any(token.kind == kind for token in self.tokens[: self.index])

    def offset_of_opener(self, offset: int) -> int:
        """Of the bracket that the one at `offset` closes."""
        depth = 1
        while depth:
            offset -= 1
            depth += (self[offset].kind in CLOSING) - (self[offset].kind in BRACKETS)
        return offset

    @cached_property
    def _waiting(self) -> list[Token]:
        """The brackets and keywords that still wait for their closers."""
        waiting: list[Token] = []
        for token in self.tokens[: self.index]:
            if token.kind in (";", "}") and waiting[-1].kind == "let":
                waiting.pop()
            if token.kind in CLOSERS.values():
                waiting.pop()
            if token.kind in CLOSERS:
                waiting.append(token)
        # A `let` that is a whole statement needs no `in`.
        return waiting[:-1] if self.takes("}") and waiting[-1].kind == "let" else waiting

    @property
    def opener(self) -> Token | None:
        return self._waiting[-1] if self._waiting else None

    @property
    def in_braces(self) -> bool:
        return any(token.kind == "{" for token in self._waiting)

    @property
    def in_index(self) -> bool:
        return self.inside("[") and self._before_opener in ENDS_OPERAND

    @cached_property
    def _heading(self) -> list[str]:
        """The kinds of the tokens so far, from the word of a loop whose body has not begun."""
        for start in reversed(range(self.index)):
            if self.tokens[start].kind in ("{", "}", ";"):
                break
            if self.tokens[start].kind in ("while", "for"):
                return [token.kind for token in self.tokens[start : self.index]]
        return []

    @property
    def loop_heading(self) -> str | None:
        return self._heading[0] if self._heading else None

    @property
    def in_source(self) -> bool:
        """Whether this is after the `in` of a `for`."""
        return "in" in self._heading

    @property
    def could_start_statement(self) -> bool:
        return self[0].kind in STARTS_OPERAND or self.sees("BARE_RETURN")

    def inside(self, *kinds: str) -> bool:
        return self.opener is not None and self.opener.kind in kinds

    @cached_property
    def lacks_closer(self) -> bool:
        """Whether the closer is due, and does not simply come later."""
        if self.opener is None or not self.takes(CLOSERS[self.opener.kind]):
            return False
        counts = Counter(token.kind for token in self.tokens)
        return counts[self.opener.kind] > counts[CLOSERS[self.opener.kind]]

    @cached_property
    def in_code(self) -> bool:
        """Whether this is an expression or a pattern in one, rather than a heading or a type."""
        before = (token.kind for token in self.tokens[: self.index])
        return self.goal == "EXPRESSION" or (self.tokens[0].kind == "def" and "=" in before)

    @cached_property
    def promise(self) -> str | None:
        """The word of the last clause of a contract before this."""
        before = reversed(self.tokens[: self.index])
        return next((t.text for t in before if t.kind.lower() in CONTRACT_WORDS), None)

    @cached_property
    def after_expression(self) -> bool:
        return self.takes("&&") or self.takes("/")

    @cached_property
    def after_pattern(self) -> bool:
        return self.in_code and not (self.after_expression or self.after_type) and self.takes("**")

    @cached_property
    def after_type(self) -> bool:
        return self.takes("&")

    @property
    def in_type(self) -> bool:
        return self.after_type or self.starts("type_expr")

    @property
    def in_alias(self) -> bool:
        return self.index > 1 and self.tokens[1].kind == "ALIAS"

    @cached_property
    def in_arguments(self) -> bool:
        """Whether the innermost open bracket is a `(` that follows a name."""
        return self.inside("(") and self._before_opener == "NAME"

    @cached_property
    def _before_opener(self) -> str:
        index = self.tokens.index(self._waiting[-1])
        return self.tokens[index - 1].kind if index else "END"

    def error(
        self,
        code: str,
        message: str,
        hint: str,
        span: Span | None = None,
        label: str = "",
        notes: tuple[Note, ...] = (),
    ) -> Diagnostic:
        named = len(self.tokens) > 2 and self.tokens[0].kind == "def" and self.index > 1
        function = self.tokens[1].text if named else None
        return Diagnostic(
            f"syntax/{code}", message, span or self.span, label, list(notes), hint, function
        )

    @property
    def span(self) -> Span:
        """The token, or the last one if the declaration stops short."""
        return self[-1].span if self.sees("END") and self.index else self[0].span
