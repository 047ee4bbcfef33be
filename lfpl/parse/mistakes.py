"""Takes the place where the parser stuck, and gives the error."""

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.parse.lexicon import Token


def explain(goal: str, tokens: list[Token], index: int) -> Diagnostic:
    token = tokens[index]
    return Diagnostic("syntax/unexpected", f"unexpected `{token.text}`", token.span)
