"""Takes tokens with no comments, and finds the keywords and the ends of statements in braces.

A `;` may be left out after a loop, and after any other `}` if what follows can only be a statement.
"""

from collections.abc import Iterator, Sequence

from lfpl.diagnostics.source import Span
from lfpl.parse.lexicon import BLOCK_KEYWORDS, BRACKETS, CLOSING, LITERALS, QUALIFIERS, Token
from lfpl.parse.starts import KEYWORDS

_ATOMS = ("NAME", "true", "false", *LITERALS)
_ONLY_STARTS = {*_ATOMS, *BLOCK_KEYWORDS, "let", "if", "match", "fn", "not", "~~~", "[|"}
_ONLY_STARTS |= {"!", "ref", *QUALIFIERS}
STARTS_OPERAND = {*_ONLY_STARTS, "(", "[", "{", "-"}
ENDS_OPERAND = {*_ATOMS, *CLOSING}


def mark_keywords(tokens: Sequence[Token]) -> None:
    """A label, or a name in a module, is no keyword even in braces."""
    depth = 0
    for index, token in enumerate(tokens):
        if token.kind in KEYWORDS:
            depth = 0
        elif token.kind in ("{", "}"):
            depth = max(0, depth + (1 if token.kind == "{" else -1))
        elif depth and token.text in BLOCK_KEYWORDS:
            is_label = tokens[index - 1].kind == "." or _kind(tokens, index + 1) == ":"
            token.kind = "NAME" if is_label else token.text


def marked(tokens: Sequence[Token]) -> list[Token]:
    """As the grammar needs them."""
    mark_keywords(tokens)
    return list(_punctuated(tokens))


def _punctuated(tokens: Sequence[Token]) -> Iterator[Token]:
    """With each `;` that was left out, which has an empty span. A lone `return` is BARE_RETURN."""
    # The open brackets, and the loops that wait for a body. A loop stands for the `{` of its body.
    waiting: list[str] = []
    for index, token in enumerate(tokens):
        kind, after = token.kind, _kind(tokens, index + 1)
        if kind == "return" and after not in STARTS_OPERAND:
            token.kind = "BARE_RETURN"
        yield token
        if kind in KEYWORDS:
            waiting.clear()
        elif kind in ("while", "for"):
            waiting.append("heading")
        elif kind == "{" and waiting[-1:] == ["heading"] and tokens[index - 1].kind in ENDS_OPERAND:
            waiting[-1] = "body"
        elif kind in BRACKETS:
            waiting.append(kind)
        elif kind in CLOSING and waiting:
            closed = waiting.pop()
            if kind != "}" or waiting[-1:] not in (["{"], ["body"]):
                continue
            starts_binding = after == "NAME" and _kind(tokens, index + 2) == "="
            if (
                after in (STARTS_OPERAND if closed == "body" else _ONLY_STARTS)
                and not starts_binding
            ):
                yield Token(";", ";", Span(token.span.source, token.span.end, token.span.end))


def _kind(tokens: Sequence[Token], index: int) -> str:
    return tokens[index].kind if index < len(tokens) else "END"
