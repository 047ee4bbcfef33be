"""Takes tokens with no comments, and marks those at which a declaration may start.

A name and a colon start a signature, unless they are a label or an annotation. Those stand in
brackets, or between `let` and `=`. A bracket that is never closed doesn't count.
"""

from itertools import pairwise

from lfpl.parse.lexicon import BRACKETS, CLOSING, LITERALS, PROMISES, QUALIFIERS, Token

KEYWORDS = ("def", "type", "import")
_BEFORE_A_PROMISE = {"NAME", "<>", "true", "false", "allocates", *CLOSING, *LITERALS}
_BEFORE_A_PROMISE |= {"TANGLED", "IMPURE", "TOTAL"}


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
    if names:
        _mark_promises(tokens)


def _mark_promises(tokens: list[Token]) -> None:
    """In `requires total > 0 total`, the first is a name, since an operand is due there."""
    in_signature = in_result = False
    for before, token in pairwise([tokens[0], *tokens]):
        if token.starts:
            in_signature, in_result = token.kind == "NAME", False
        elif token.kind == "->":
            in_result = in_signature
        elif in_result and token.text in PROMISES and before.kind in _BEFORE_A_PROMISE:
            token.kind = token.text.upper()
