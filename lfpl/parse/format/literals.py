"""Takes a literal and gives its text: as it was written, unless a pass has made it."""

from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.parse.lexer import tokens
from lfpl.parse.lexicon import Token
from lfpl.parse.text import code_point, unescaped

_ESCAPES = {"\n": r"\n", "\r": r"\r", "\t": r"\t", "\\": r"\\", '"': r"\""}
# No literal that a user would write is longer, and the span of a made one may cover anything.
_LONGEST = 2000


def spelling(literal: syntax.Integer | syntax.Real | syntax.Text) -> str:
    sign, token = _written(literal.span)
    kind, text = (token.kind, token.text) if token else ("", "")
    match literal:
        case syntax.Integer(value=value):
            is_kept = token and not text.isdigit() and _value(token) == (-value if sign else value)
            return sign + text if is_kept else str(value)
        case syntax.Real():
            is_kept = kind == "REAL" and sign + text.replace("_", "") == literal.text
            return sign + text if is_kept else literal.text
        case syntax.Text(span=span, value=contents):
            if span.text.startswith('"') and unescaped(span) == contents:
                return span.text
            escaped = (
                _ESCAPES.get(char, char if " " <= char <= "~" else f"\\x{ord(char):02x}")
                for char in map(chr, contents)
            )
            return f'"{"".join(escaped)}"'


def _written(span: Span) -> tuple[str, Token | None]:
    """Any minus sign, and the one other token that the span holds."""
    if span.end - span.start > _LONGEST or span.text.isdigit():
        return "", None
    found = [each for each in tokens(span.source, span.start, span.end) if each.kind != "COMMENT"]
    sign = "-" if found and found[0].kind == "-" else ""
    return sign, found[-1] if len(found) == len(sign) + 1 else None


def _value(token: Token) -> object:
    if token.kind == "CHARACTER":
        return code_point(token.span)
    base = {"0x": 16, "0b": 2}.get(token.text[:2].lower(), 10)
    return int(token.text.replace("_", ""), base) if token.kind == "INTEGER" else None
