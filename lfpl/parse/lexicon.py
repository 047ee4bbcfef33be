"""The words and symbols of the language, as rules for PLY's lexer."""

from lfpl.diagnostics.source import Span
from lfpl.record import record


@record
class Token:
    """`text` has ASCII symbols and primes, whatever `span` shows.

    The `kind` of a keyword or a symbol is its text. The others are NAME, INTEGER, REAL,
    CHARACTER, TEXT, SUPERSCRIPT, COMMENT, and two that no rule of the grammar takes: STRAY and
    UNCLOSED_COMMENT.
    """

    kind: str
    text: str
    span: Span
    # Whether a declaration may start here: see starts.py.
    starts: bool = False


QUALIFIERS = ("unrestricted", "affine", "relevant", "linear")
KEYWORDS = frozenset(
    {"def", "type", "let", "and", "in", "if", "then", "else", "match", "with"}
    | {"not", "true", "false", "allocates", "where", "import", "when", "as", "fn", "mut"}
    | {"ref", *QUALIFIERS}
)
CLAUSES = ("heapfree", "ordered", "number", "integer", "float")
# These are special only after a signature's result type. A token's kind is the word in capitals.
CONTRACT_WORDS = ("requires", "ensures", "total", "decreases")
PROMISES = ("tangled", "impure", *CONTRACT_WORDS)
# Outside braces these are names.
BLOCK_KEYWORDS = frozenset({"while", "for", "break", "continue", "return"})
BRACKETS = {"(": ")", "[": "]", "[|": "|]", "{": "}"}
CLOSING = frozenset(BRACKETS.values())
LITERALS = ("INTEGER", "REAL", "CHARACTER", "TEXT")
ASCII_SYMBOLS = {
    **dict.fromkeys("◇⋄◊♢", "<>"),
    "⊗": "**",
    "×": "&",
    "⇒": "=>",
    "→": "->",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "−": "-",
}
SUPERSCRIPTS = {"¹": "1", "²": "2", "³": "3"}
PRIMES = "'′’"
# Unicode does not class these as white space, but text pasted from a page is full of them.
INVISIBLE_SPACES = "\u180e\u200b\u2060\ufeff"


_DIGITS = r"[0-9]+(?:_+[0-9]+)*"
# Digits may touch a name, as in `1else`, so a longer number must not end inside one.
_ENDS = r"(?![\w'′’\u0300-\u036f])"


class Rules:
    """Only ASCII is spelled out, since classes of Unicode letters are slow to compile.

    PLY tries the longest pattern first, so OTHER comes last. `lexer.py` reads the rest of a number.
    """

    tokens = (
        *("NAME", "DIGITS", "CHARACTER", "TEXT", "SYMBOL"),
        *("LINE_COMMENT", "BLOCK_COMMENT", "OTHER"),
    )

    t_NAME = r"[A-Za-z_][A-Za-z0-9_']*"
    t_DIGITS = r"[0-9]+"
    t_SYMBOL = (
        r"(?!--|\(\*)(?:\|\|\||\^\^\^|&&&|<<<|>>>|~~~|\[\||\|\]|[-+*]%|[-=<]>|[=!<>:]="
        r"|\*\*|&&|\|\||::|\.\.|[-+*/%<>=|&^!:;.,(){}\[\]])"
    )
    t_CHARACTER = r"'(?:[^'\\\n]|\\.[^'\s]{0,9})'"
    t_TEXT = r'"(?:[^"\\\n]|\\.)*+"'
    t_LINE_COMMENT = r"--.*"
    t_BLOCK_COMMENT = r"\(\*"
    t_OTHER = r"\S"


NUMBER = (
    rf"(?P<REAL>{_DIGITS}(?:(?:\.{_DIGITS})?[eE][-+]?{_DIGITS}{_ENDS}|\.{_DIGITS}))"
    rf"|(?P<INTEGER>(?:0[xX](?:_*[0-9a-fA-F])+|0[bB](?:_*[01])+|{_DIGITS}){_ENDS}|[0-9]+)"
)
