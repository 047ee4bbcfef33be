"""Takes a literal in double quotes, and gives its text."""

import re

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span

_SIMPLE = {"n": "\n", "r": "\r", "t": "\t", "0": "\0", "\\": "\\", '"': '"'}
_ESCAPE = re.compile(r"\\(?:x([0-7][0-9a-fA-F])|u\{([0-9a-fA-F]{1,6})\}|(.))")
_SURROGATES = range(0xD800, 0xE000)


def unescaped(literal: Span) -> str | Diagnostic:
    """The error is for the first escape that means nothing."""
    text, pieces, start = literal.source.text, list[str](), literal.start + 1
    for escape in _ESCAPE.finditer(text, start, literal.end - 1):
        code = int(digits, 16) if (digits := escape[1] or escape[2]) else None
        if escape[3] in _SIMPLE:
            meant = _SIMPLE[escape[3]]
        elif code is not None and code <= 0x10FFFF and code not in _SURROGATES:
            meant = chr(code)
        else:
            return Diagnostic(
                "syntax/literal",
                f"`{escape[0]}` is not an escape",
                Span(literal.source, *escape.span()),
                hint=r"the escapes are `\n \r \t \0 \\ \"`, `\x00` to `\x7f`, and `\u{e9}`",
            )
        pieces += text[start : escape.start()], meant
        start = escape.end()
    return "".join(pieces) + text[start : literal.end - 1]
