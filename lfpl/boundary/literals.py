"""Floats, characters, text and integers in other bases: takes one token, and gives its value.

native/runtime/literals.c does the same, in the same words.
"""

import re
from math import frexp, isfinite

from lfpl.boundary.misfits import MOST_DIGITS, Malformed, Misfit
from lfpl.core.scalars import Decimal
from lfpl.diagnostics.excerpt import printable
from lfpl.diagnostics.source import Span

_DIGITS = "[0-9]++(?:_++[0-9]++)*+"
_NUMBER = re.compile(
    rf"""(?P<sign>[-−]?)(?:
      (?P<based>0[xX](?:_*+[0-9a-fA-F])++|0[bB](?:_*+[01])++) | (?P<name>inf|nan)
    | (?P<whole>{_DIGITS})(?P<rest>(?:\.{_DIGITS})?(?:[eE][-+]?{_DIGITS})?))""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\(?:x([0-9a-fA-F]{2})|u\{([0-9a-fA-F]{1,6})\}|(.))")
_ESCAPED = {"n": "\n", "r": "\r", "t": "\t", "0": "\0", "\\": "\\", '"': '"', "'": "'"}
_ESCAPES = r"the escapes are \n \r \t \0 \\ \" \xNN and \u{N}"


def value(token: Span) -> float | bytes | None:
    """None if the token is no literal."""
    text = token.text
    if len(text) > 1 and text[0] == text[-1] == '"':
        return b"".join(
            each if isinstance(each, bytes) else each.encode() for each in _pieces(token)
        )
    if len(text) > 1 and text[0] == text[-1] == "'":
        pieces = [each for each in _pieces(token) if each]
        return ord(pieces[0]) if len(pieces) == 1 == len(pieces[0]) else None
    if not (written := _NUMBER.fullmatch(text)):
        return None
    sign = "-" * len(written["sign"])
    digits = text[len(sign) :].replace("_", "")
    if written["name"]:
        return float(sign + digits)
    if written["rest"]:
        return Decimal(sign + digits)
    if not written["based"]:
        return int(sign + (digits.lstrip("0")[:MOST_DIGITS] or "0"))
    # These spell the bits of a word, so a longer one is no float either.
    size = int(digits, 0)
    return (-1 if sign else 1) * (size if size.bit_length() <= 64 else int("9" * MOST_DIGITS))


def _pieces(token: Span) -> list[str | bytes]:
    """What stands between the quotes. `\\xNN` gives a byte."""
    text, at, end = token.source.text, token.start + 1, token.end - 1
    pieces: list[str | bytes] = []
    for escape in _ESCAPE.finditer(text, at, end):
        pieces.append(text[at : escape.start()])
        byte, code, letter = escape.groups()
        if byte:
            pieces.append(bytes.fromhex(byte))
        elif code and (point := int(code, 16)) < 0x110000 and not 0xD800 <= point < 0xE000:
            pieces.append(chr(point))
        elif letter in _ESCAPED:
            pieces.append(_ESCAPED[letter])
        else:
            span = Span(token.source, *escape.span())
            raise Malformed(
                Misfit("syntax", f"`{printable(span.text)}` is no escape", _ESCAPES), span
            )
        at = escape.end()
    return [*pieces, text[at:end]]


def shortest_single(single: float) -> float:
    """The number of the fewest digits that reads back as this F32."""
    if not single or not isfinite(single):
        return single
    # Six digits survive the round trip, so any fewer come with zeros after them.
    for places in range(5 if abs(single) >= 2.0**-126 else 0, 9):
        text = f"{single:.{places}e}"
        if Decimal(text).single() == single:
            break
        # Above a power of two the floats are further apart, so digits further away can serve.
        if abs(frexp(single)[0]) == 0.5:
            digits, exponent = text.replace(".", "").split("e")
            text = f"{int(digits) + (1 if single > 0 else -1)}e{int(exponent) - places}"
            if Decimal(text).single() == single:
                break
    return float(text)
