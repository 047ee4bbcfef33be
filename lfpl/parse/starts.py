"""Takes tokens with no comments, and marks those at which a declaration may start.

A name and a colon start a signature, unless they are a label or an annotation. Those stand in
brackets, or between `let` and `=`. A bracket that is never closed doesn't count.
"""

from itertools import pairwise

from lfpl.parse.lexicon import BRACKETS, CLOSING, QUALIFIERS, Token

KEYWORDS = ("def", "type", "import")


def mark_starts(tokens: list[Token]) -> None:
    names: list[Token] = []
    # For each open bracket, how many names came before it.
    brackets: list[int] = []
    in_binding = has_let = False
    for token, after in pairwise([*tokens, *tokens[-1:]]):
        kind = token.kind
        if kind == "NAME":
            if after.kind == ":" and not in_binding:
                names.append(token)
        elif kind in BRACKETS:
            brackets.append(len(names))
        elif kind in CLOSING:
            del names[brackets.pop() if brackets else len(names) :]
        elif kind in KEYWORDS:
            token.starts, brackets, in_binding = True, [], False
        elif kind in ("let", "where"):
            in_binding = has_let = kind == "let"
        elif kind in ("and", "="):
            in_binding = kind == "and" and has_let
    for name in names:
        name.starts = True
    for first, word, name in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if word.text == "alias" and first.kind == "type" and name.kind == "NAME":
            word.kind = "ALIAS"
        elif word.kind == "type" and first.kind in QUALIFIERS:
            first.starts, word.starts = True, False
