"""The words and symbols of the language, as rules for PLY's lexer."""

from lfpl.diagnostics.source import Span
from lfpl.record import record


@record
class Token:
    """`text` has ASCII symbols and primes, whatever `span` shows.

    The `kind` of a keyword or a symbol is its text. The others are NAME, INTEGER, SUPERSCRIPT,
    TEXT, COMMENT, and three that no rule of the grammar takes: RESERVED, STRAY and
    UNCLOSED_COMMENT.
    """

    kind: str
    text: str
    span: Span
    # Whether a declaration may start here: see starts.py.
    starts: bool = False


KEYWORDS = frozenset(
    {"def", "type", "let", "and", "in", "if", "then", "else", "match", "with"}
    | {"not", "true", "false", "allocates", "where", "import", "when", "as", "fn"}
)
RESERVED = frozenset({"mut", "ref", "linear", "affine", "relevant", "unrestricted"})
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


class Rules:
    """Only ASCII is spelled out, since classes of Unicode letters are slow to compile.

    PLY tries the longest pattern first, so OTHER comes last.
    """

    tokens = ("NAME", "INTEGER", "TEXT", "SYMBOL", "LINE_COMMENT", "BLOCK_COMMENT", "OTHER")

    t_NAME = r"[A-Za-z_][A-Za-z0-9_']*"
    t_INTEGER = r"[0-9]+"
    t_SYMBOL = r"(?!--|\(\*)(?:[-=<]>|[=!<>]=|\*\*|&&|\|\||::|\.\.|[-+*/%<>=|&^:.,()\[\]])"
    t_TEXT = r'"(?:[^"\\\n]|\\.)*+"'
    t_LINE_COMMENT = r"--.*"
    t_BLOCK_COMMENT = r"\(\*"
    t_OTHER = r"\S"
