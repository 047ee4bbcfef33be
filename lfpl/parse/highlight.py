"""The Pygments lexer. It colours the compiler's own tokens, so the two can't disagree."""

from collections.abc import Iterator
from itertools import pairwise

from pygments import token as style
from pygments.lexer import Lexer

from lfpl.diagnostics.source import Source
from lfpl.parse.lexer import tokens
from lfpl.parse.lexicon import BLOCK_KEYWORDS, BRACKETS, CLOSING, KEYWORDS, PROMISES, Token
from lfpl.parse.starts import mark_starts
from lfpl.parse.statements import mark_keywords

_STYLES = {
    **dict.fromkeys(KEYWORDS | BLOCK_KEYWORDS, style.Keyword),
    **dict.fromkeys(map(str.upper, PROMISES), style.Keyword),
    **dict.fromkeys(("def", "type", "ALIAS"), style.Keyword.Declaration),
    **dict.fromkeys(("true", "false"), style.Keyword.Constant),
    **dict.fromkeys((*BRACKETS, *CLOSING, *",:;|."), style.Punctuation),
    **dict.fromkeys(("^", "SUPERSCRIPT"), style.Name.Decorator),
    **dict.fromkeys(("COMMENT", "UNCLOSED_COMMENT"), style.Comment),
    "import": style.Keyword.Namespace,
    "TEXT": style.String,
    "<>": style.Keyword.Type,
    "INTEGER": style.Number.Integer,
    "REAL": style.Number.Float,
    "CHARACTER": style.String.Char,
    "STRAY": style.Error,
}


class LfplLexer(Lexer):
    name = "LFPL"
    aliases = ("lfpl",)
    filenames = ("*.lfpl",)
    mimetypes = ("text/x-lfpl",)

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, "style._TokenType", str]]:
        end, before, in_clauses = 0, "", False
        found = list(tokens(Source("", text)))
        code = [token for token in found if token.kind != "COMMENT"]
        mark_keywords(code)
        mark_starts(code)
        for token, after in pairwise([*found, None]):
            assert token is not None
            if end < token.span.start:
                yield end, style.Whitespace, text[end : token.span.start]
            ends_clauses = token.starts or token.kind.lower() in PROMISES
            in_clauses = token.kind == "where" or (in_clauses and not ends_clauses)
            is_clause = in_clauses and token.kind == "NAME" and after and after.kind == "("
            yield (
                token.span.start,
                style.Keyword if is_clause else _style(before, token),
                token.span.text,
            )
            end, before = token.span.end, token.kind
        if end < len(text):
            yield end, style.Whitespace, text[end:]


def _style(before: str, token: Token) -> "style._TokenType":
    if (before, token.kind) == ("^", "INTEGER"):
        return _STYLES["^"]
    if token.kind != "NAME":
        return _STYLES.get(token.kind, style.Operator)
    if before == "def" or token.starts:
        return style.Name.Function
    return (
        style.Keyword.Type if before in ("type", "ALIAS") or token.text[0].isupper() else style.Name
    )
