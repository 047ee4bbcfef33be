"""Takes a source and gives its tokens, comments included. Text that is no token is one too."""

import re
from collections.abc import Iterator

from lfpl.diagnostics.source import Source, Span
from lfpl.parse import lexicon, tables
from lfpl.parse.lexicon import Token

_TOKEN = re.compile(tables.TOKEN)
_CONTINUES_NUMBER = frozenset("._xXbBeE")
_DEEPER = dict.fromkeys(lexicon.BRACKETS, 1) | dict.fromkeys(lexicon.CLOSING, -1)


def tokens(source: Source, first: int = 0, stop: int | None = None) -> Iterator[Token]:
    text, end, depth = source.text[:stop], first, 0
    while found := _TOKEN.search(text, end):
        start, end = found.span()
        rule, word = found.lastgroup, found.group()
        if rule == "t_SYMBOL":
            kind = word
            depth += _DEEPER.get(word, 0)
        elif rule == "t_NAME" or word.isalpha():
            if not text[start : end + 1].isascii():
                end = _name_end(text, end)
                word = plain_name(text[start:end])
            kind = word if word in lexicon.KEYWORDS else "NAME"
        elif rule == "t_DIGITS":
            kind = "INTEGER"
            if text[end : end + 1] in _CONTINUES_NUMBER:
                kind, end = _number(text, start, end, depth)
                word = text[start:end]
        elif rule == "t_CHARACTER":
            kind = "CHARACTER"
        elif rule == "t_TEXT":
            kind = "TEXT"
        elif rule == "t_LINE_COMMENT":
            kind = "COMMENT"
        elif rule == "t_BLOCK_COMMENT":
            kind, end = _block_comment(text, end)
            word = text[start:end]
        elif word in lexicon.ASCII_SYMBOLS:
            kind = word = lexicon.ASCII_SYMBOLS[word]
        elif word in lexicon.SUPERSCRIPTS:
            kind, word = "SUPERSCRIPT", lexicon.SUPERSCRIPTS[word]
        elif word in lexicon.INVISIBLE_SPACES:
            continue
        else:
            kind = "STRAY"
        yield Token(kind, word, Span(source, start, end))


def plain_name(name: str) -> str:
    """One spelling for names that look the same: ASCII primes, and accents composed."""
    for prime in lexicon.PRIMES:
        name = name.replace(prime, "'")
    if name.isascii():
        return name
    import unicodedata

    return unicodedata.normalize("NFC", name)


def _number(text: str, start: int, digits_end: int, depth: int) -> tuple[str, int]:
    """Its kind and its end. A binding or a signature may follow digits: `let a = 1e3 = 2 in`."""
    found = re.compile(lexicon.NUMBER).match(text, start)
    assert found and found.lastgroup
    if text[digits_end : found.end()].isidentifier():
        after = _next_word(text, found.end())
        if after == "=" or (after == ":" and not depth):
            return "INTEGER", digits_end
    return found.lastgroup, found.end()


def _next_word(text: str, end: int) -> str:
    while found := _TOKEN.search(text, end):
        word, end = found.group(), found.end()
        if found.lastgroup == "t_BLOCK_COMMENT":
            _, end = _block_comment(text, end)
        elif found.lastgroup != "t_LINE_COMMENT" and word not in lexicon.INVISIBLE_SPACES:
            return word
    return ""


def _name_end(text: str, end: int) -> int:
    while end < len(text) and _continues_name(text[end]):
        end += 1
    return end


def _continues_name(char: str) -> bool:
    if char.isalpha() or char.isdecimal() or char == "_" or char in lexicon.PRIMES:
        return True
    if char.isascii():
        return False
    import unicodedata

    # Many scripts can't spell a word without combining marks, and some need the two joiners.
    return unicodedata.category(char).startswith("M") or char in "\u200c\u200d"


def _block_comment(text: str, start: int) -> tuple[str, int]:
    """The kind and the end of a comment whose opener stands just before `start`."""
    depth = 1
    for bracket in re.compile(r"\(\*|\*\)").finditer(text, start):
        depth += 1 if bracket.group() == "(*" else -1
        if depth == 0:
            return "COMMENT", bracket.end()
    return "UNCLOSED_COMMENT", len(text)
