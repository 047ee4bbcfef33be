"""The Pygments lexer. It colours the compiler's own tokens, so the two can't disagree."""

from collections.abc import Iterator
from itertools import pairwise

from pygments import token as style
from pygments.lexer import Lexer

from lfpl.diagnostics.source import Source
from lfpl.parse.lexer import tokens
from lfpl.parse.lexicon import KEYWORDS, Token

_STYLES = {
    **dict.fromkeys(KEYWORDS, style.Keyword),
    **dict.fromkeys(("def", "type"), style.Keyword.Declaration),
    **dict.fromkeys(("true", "false"), style.Keyword.Constant),
    **dict.fromkeys("()[],:|", style.Punctuation),
    **dict.fromkeys(("^", "SUPERSCRIPT"), style.Name.Decorator),
    **dict.fromkeys(("COMMENT", "UNCLOSED_COMMENT"), style.Comment),
    "<>": style.Keyword.Type,
    "RESERVED": style.Keyword.Reserved,
    "INTEGER": style.Number.Integer,
    "STRAY": style.Error,
}


class LfplLexer(Lexer):
    name = "LFPL"
    aliases = ("lfpl",)
    filenames = ("*.lfpl",)
    mimetypes = ("text/x-lfpl",)

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, "style._TokenType", str]]:
        end, before = 0, ""
        for token, after in pairwise([*tokens(Source("", text)), None]):
            assert token is not None
            if end < token.span.start:
                yield end, style.Whitespace, text[end : token.span.start]
            yield (
                token.span.start,
                _style(before, token, after.kind if after else ""),
                token.span.text,
            )
            end, before = token.span.end, token.kind
        if end < len(text):
            yield end, style.Whitespace, text[end:]


def _style(before: str, token: Token, after: str) -> "style._TokenType":
    if (before, token.kind) == ("^", "INTEGER"):
        return _STYLES["^"]
    if token.kind != "NAME":
        return _STYLES.get(token.kind, style.Operator)
    if before == "where":
        return style.Keyword
    if before == "def" or after == ":":
        return style.Name.Function
    return style.Keyword.Type if before == "type" or token.text[0].isupper() else style.Name
