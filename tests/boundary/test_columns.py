"""Columns of numbers as they are saved, read by `lfpl run` and by an executable alike."""

import re
from random import Random

import pytest

from tests.cli.command import lfpl
from tests.native.building import executable, run

SOURCE = "main : L(N) -> L(N)\ndef main(l) = l\ndef same(x) = x"
COMMA = "may be one number with a thousands or decimal comma, or two columns"

CLEAN = [
    b"3\n1200\n-5\n",
    b"3\r\n1200\r\n-5",
    b"3\r1200\r-5\r\r\r",
    b"3\n \n\n1200\n-5\n",
    "3\r\n1200\r\n−5\r\n".encode("utf-8-sig"),
    '"3"\r\n"1200"\r\n"-5"\r\n'.encode("utf-16"),
    b"3,\n1200,\n-5,\n",
    b"3;;\n;;\n1200;;\n-5;;\n",
    b",3\n,1200\n,-5\n",
    b'"3",""\n"",""\n"1200",""\n"-5",""\n',
    b"+3\n+1200\n-5\n",
    b"3.0\n1200.00\n-5.0000\n",
    b"3E+00\n1.200E+03\n-500e-2\n",
    b"3.000000000000000000e+00\n1.200000000000000000e+03\n-5.000000000000000000e+00\n",
    b"3\n12e2\n-5\n",
    b"3;1200;-5\n",
    b"3\t1200\t-5\n",
    b'"3","1200","-5"\n',
    b"3.0,1200.0,-5.0\n",
    b"3 1200\n-5\n",
    b"```csv\n3\n1200\n-5\n```\n",
]
# The text, the result, and what is said about it.
REMARKED = [
    ("amount\n3\n1\n", [3, 1], ["note: data:1:1: skipped the title `amount`"]),
    ('"Größe (m²)",\n3,\n', [3], ['note: data:1:1: skipped the title `"Größe (m²)"`']),
    ("Sales (2024)\n3\n", [3], ["1:1: skipped the title `Sales (2024)`"]),
    ("(kg)\n3\n", [3], ["the title `(kg)`"]),
    ('sep=;\n# Of 2017-06-19\n""\n数量\n$\n3;1\n', [3, 1], ["`sep=`", "2:1", "`数量`", "`$`"]),
    ("a,b,c\n3,1,2\n", [3, 1, 2], ["the title `a,b,c`"]),
    ("1,200\n3\n", [1, 200, 3], [f"warning: data:1:1: `1` and `200` {COMMA}"]),
    ("7\n-1,5\n2,5\n", [7, -1, 5, 2, 5], [f"warning: data:2:1: `-1` and `5` {COMMA}"]),
    ("3\n1\u202f200\n", [3, 1, 200], ["`1` and `200` may be one number with a space"]),
    ("1\t2\n3\t4\n", [1, 2, 3, 4], ["warning: data:1:1: `1` and `2` may be two columns"]),
    ("1, 2\n3, 4\n", [1, 2, 3, 4], ["may be two columns"]),
    ("1\n1.23457E+11\n", [1, 123457000000], ["warning: data:2:1: `1.23457E+11` may have been"]),
    (" \n", [], ["note: data is empty"]),
]
REFUSED = [
    ('3\n"1,200"\n', "ambiguous", "2:1", 'the comma in `"1,200"` may mark thousands or decimals'),
    ("3\n1.200\n", "ambiguous", "2:1", "the point in `1.200` may mark"),
    ("3\n1.000\n", "ambiguous", "2:1", "the point in `1.000` may mark"),
    ("1,5;2,5\n", "ambiguous", "1:2", "with `;` between the numbers, this comma"),
    ("amount\n1,5\n2,5\n", "ambiguous", "2:1", COMMA),
    ("amount\n1,200\n", "ambiguous", "2:1", COMMA),
    ("1,200.00\n", "ambiguous", "1:1", COMMA),
    ("amount\n1\u00a0200\n3\n", "ambiguous", "2:1", "a space after its thousands"),
    ("1;2\n3;4\n", "ambiguous", "1:1", "`1` and `2` may be two columns"),
    ("amount,remark\n3,fine\n", "syntax", "2:3", "expected an integer, found `fine`"),
    ("3\n1.5\n", "syntax", "2:1", "found `1.5`"),
    ("3\n1e-1\n", "syntax", "2:1", "found `1e-1`"),
    ("3;;1\n", "syntax", "1:3", "found an empty cell"),
    ("amount\n", "syntax", "1:1", "found `amount`"),
    ("3\n1\ntotal\n4\n", "syntax", "3:1", "found `total`"),
    ("x\n" * 21 + "3\n", "syntax", "1:1", "found `x`"),
    ('""\n', "syntax", "2:1", "found the end of the text"),
    ("3\n1e19\n", "range", "2:1", "out of range"),
    ("n\n3\n-9223372036854775809\n", "range", "3:1", "out of range"),
    # A first cell that is damaged or missing is not taken for a title.
    *[
        (f"{cell}\n1\n", "syntax", "1:1", f"found `{cell}`")
        for cell in ["NaN", "n/a", "-inf", "#DIV/0!", "-", "$3", "€3", "(5)", "5-", "3%", "３"]
    ],
]


@pytest.fixture
def both(write):
    def both(content):
        words = ["@" + write(content, "data")]
        return lfpl("run", write(SOURCE), *words), run(executable(SOURCE), *words)

    return both


def gist(error):
    """An error's first line and place. An executable doesn't quote the text."""
    first, place = error.splitlines()[:2]
    return first, place.strip()


@pytest.mark.parametrize("content", CLEAN, ids=repr)
def test_the_clean_result(both, content):
    assert both(content) == ((0, "[3, 1200, -5]\n", ""),) * 2


@pytest.mark.parametrize(("text", "numbers", "remarks"), REMARKED, ids=ascii)
def test_a_result_with_a_note_or_a_warning(both, text, numbers, remarks):
    command, built = both(text)
    assert command == built
    assert command[:2] == (0, f"{numbers}\n")
    said = re.findall("^(?:note|warning): .*", command.err, re.MULTILINE)
    assert all(words in line for words, line in zip(remarks, said, strict=True))


@pytest.mark.parametrize(("text", "code", "place", "words"), REFUSED, ids=lambda v: ascii(v)[:24])
def test_an_error_names_the_cause(both, text, code, place, words):
    command, built = both(text)
    assert command[:2] == built[:2] == (2, "")
    assert gist(command.err) == gist(built.err)
    assert command.err.splitlines()[-1] == built.err.splitlines()[-1]
    first, found = gist(command.err)
    assert first.startswith(f"error[argument/{code}]")
    assert words in first
    assert found == f"--> data:{place}"


def test_a_binary_file(both):
    command, built = both(b"PK\3\4\0\0\n1\n")
    assert command == built
    assert (command.code, "is a binary file" in command.err) == (2, True)


def test_a_parameter_of_any_type_takes_a_column(write):
    found = lfpl("run", write(SOURCE), "-f", "same", "-", stdin=b'amount\n"3"\n"1"\n')
    assert found == (0, "[3, 1]\n", "note: <stdin>:1:1: skipped the title `amount`\n")


def test_the_readers_agree_on_scraps(both):
    scraps = [*'\n\n\n\n,,;  \t1110"x$', "20", "300", "-4", "−5", "+6", '"7"', '""']
    scraps += [".0", ".000", "e1", "nan"]
    random = Random(0)
    for _ in range(60):
        text = "".join(random.choices(scraps, k=random.randint(1, 7)))
        command, built = both(text)
        assert command[:2] == built[:2], text
        places = [re.findall(r"^\w+\S*:|data:\d+:\d+", each.err) for each in (command, built)]
        assert places[0] == places[1], text
