"""Takes a literal in quotes, and gives its bytes or its code point."""

import re

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span

_SIMPLE = {"n": "\n", "r": "\r", "t": "\t", "0": "\0", "\\": "\\", '"': '"', "'": "'"}
_ESCAPE = re.compile(r"\\(?:x([0-9a-fA-F]{2})|u\{([0-9a-fA-F]{1,6})\}|(.))")
_SURROGATES = range(0xD800, 0xE000)


def unescaped(literal: Span) -> bytes | Diagnostic:
    """The error is for the first escape that means nothing."""
    text, value, start = literal.source.text, bytearray(), literal.start + 1
    for escape in _ESCAPE.finditer(text, start, literal.end - 1):
        value += _encoded(text[start : escape.start()])
        if escape[1]:
            value.append(int(escape[1], 16))
        elif escape[2] and (code := int(escape[2], 16)) <= 0x10FFFF and code not in _SURROGATES:
            value += chr(code).encode()
        elif escape[3] in _SIMPLE:
            value += _SIMPLE[escape[3]].encode()
        else:
            return _bad_escape(Span(literal.source, *escape.span()))
        start = escape.end()
    return bytes(value + _encoded(text[start : literal.end - 1]))


def code_point(literal: Span) -> int | Diagnostic:
    value = unescaped(literal)
    if isinstance(value, Diagnostic):
        return value
    if len(value) == 1:
        return value[0]
    if literal.text[1] != "\\" or _ESCAPE.fullmatch(literal.text[1:-1]):
        return ord(value.decode(errors="surrogatepass"))
    message = f"`{literal.excerpt()}` is more than one character"
    return Diagnostic("syntax/literal", message, literal, hint="put text in double quotes")


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogatepass")


def _bad_escape(escape: Span) -> Diagnostic:
    if escape.text == r"\x":
        hint = r"`\x` takes two hexadecimal digits, as in `\x1b`"
    elif escape.text == r"\u":
        hint = r"`\u` takes up to six hexadecimal digits in braces, as in `\u{e9}`"
    elif escape.text.startswith(r"\u"):
        hint = r"a code point is at most `\u{10ffff}`, and not from `\u{d800}` to `\u{dfff}`"
    else:
        hint = r"""the escapes are `\n \r \t \0 \\ \" \'`, `\xff` and `\u{e9}`"""
    return Diagnostic("syntax/literal", f"`{escape.text}` is not an escape", escape, hint=hint)
