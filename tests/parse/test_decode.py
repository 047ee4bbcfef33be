"""Any way of saving a text gives the same source."""

import codecs

import pytest

from lfpl import limits
from lfpl.diagnostics.errors import CompileError
from lfpl.parse.decode import decode, decode_text, from_text

TEXT = "-- café ’\nf : N × N -> N\n"


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (b"", "cp1252"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ],
)
def test_encodings_and_line_ends(mark, encoding, ending):
    assert decode(mark + TEXT.replace("\n", ending).encode(encoding), "a").text == TEXT


def test_stray_bytes_leave_the_valid_ones_alone():
    assert decode_text("◇ ".encode() + b"\x81\x80\xe9") == "◇ \x81€é"


def test_text_loses_its_mark_and_unicode_line_ends():
    assert from_text("\ufeffa\u2028b\x85", "a").text == "a\nb\n"


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"\x7fELF\x02\0\0", "syntax/binary-file"),
        (b" " * (limits.SOURCE_BYTES + 1), "limit/file-size"),
    ],
    ids=["binary", "large"],
)
def test_refusals(data, code):
    with pytest.raises(CompileError) as raised:
        decode(data, "a")
    assert [(error.code, error.file) for error in raised.value.diagnostics] == [(code, "a")]
