"""Floats, arrays, text and files are read and printed by `lfpl run` and by an executable alike."""

import io
import json
from random import Random

import numpy as np
import pytest

from tests.boundary.test_buffers import TYPES
from tests.boundary.test_columns import gist
from tests.cli.command import lfpl
from tests.native.building import executable, run

EXTRA = "type Extended = inf | finite(F64)\n"
MANY = "Array(Mixed) ** Array(Pixel) ** L(Bytes) ** Array(F32 ** Extended) ** Array(() & <>)"


@pytest.fixture
def both(write):
    """The outcome at a type, once the two have agreed on it."""

    def both(type, word, *options, body="x"):
        source = f"{TYPES}{EXTRA}main : {type} -> {type} allocates\ndef main(x) = {body}"
        words = ["@" + write(word, "data") if isinstance(word, bytes) else word, *options]
        command, built = (
            lfpl("run", write(source, "a.lfpl"), *words),
            run(executable(source), *words),
        )
        if options:
            return command, built
        assert command[:2] == built[:2], (word, command, built)
        if command.err.startswith("error["):
            assert gist(command.err) == gist(built.err), word
        else:
            assert command.err == built.err, word
        return command

    return both


def npy(numbers, version=None):
    stream = io.BytesIO()
    np.lib.format.write_array(stream, np.asanyarray(numbers), version)
    return stream.getvalue()


def with_header(header, data=b""):
    return b"\x93NUMPY\1\0" + len(header).to_bytes(2, "little") + header.encode() + data


def shaped(shape, data=b""):
    return with_header(f"{{'descr': '<f8', 'fortran_order': False, 'shape': {shape}}}", data)


GRID = "[|[|1.0, 2.0, 3.0|], [|4.0, 5.0, 6.0|]|]"
MATRIX = np.arange(1, 7).reshape(2, 3)
READ = {
    "F64": [
        ("-inf", "-inf"),
        ("nan", "nan"),
        ("−0.0", "-0.0"),
        ("1_000.5e-0_3", "1.0005"),
        ("0xff", "255.0"),
        ("true", "1.0"),
        ("1" + "0" * 30, "1e+30"),
        ("1e-999", "0.0"),
        ("1e16", "1e+16"),
        ("0.0001", "0.0001"),
        (npy(np.float32(0.5)), "0.5"),
    ],
    "Array(F32)": [
        ("[0.1, 16777217, 3.4028235e38, 1e-45]", "[|0.1, 16777216.0, 3.4028235e+38, 1e-45|]"),
        # Rounded to F64 first, this would fall on a tie, and then go down.
        ("[|1.00000005960464477539062500001,|]", "[|1.0000001|]"),
        (b"1.00000005960464477539062500001\n", "[|1.0000001|]"),
        ("[||]", "[||]"),
        ("cons(1, cons(2, [3]))", "[|1.0, 2.0, 3.0|]"),
        ("1.5, 2", "[|1.5, 2.0|]"),
        (b'kg\r\n"1.250"\r\n.5,\r\n-2.\r\n+1E3\r\n', "[|1.25, 0.5, -2.0, 1000.0|]"),
        (b"NaN -Infinity 1\n", "[|nan, -inf, 1.0|]"),
        (npy([0.1, np.inf]), "[|0.1, inf|]"),
        (npy(np.array([6e-8, -1.5, np.inf], ">f2")), "[|5.9604645e-08, -1.5, inf|]"),
        (npy(np.array([2**60 + 2**36 + 1])), "[|1.1529216e+18|]"),
    ],
    "Array(I8)": [
        (r"[-0x80, 0b1_01, 'a', '\n', '\x7f', '\'', ',']", "[|-128, 5, 97, 10, 127, 39, 44|]"),
        (b"-128\n127\n", "[|-128, 127|]"),
        (npy(np.array([-1, 2], "i1")), "[|-1, 2|]"),
        (npy(np.array([-1, 2], ">i4"), (2, 0)), "[|-1, 2|]"),
        (npy([True, False], (3, 0)), "[|1, 0|]"),
        (npy([]), "[||]"),
    ],
    "Bytes": [
        (
            r'"hé’\n\r\t\0\\\"\xff\u{1F600}~"',
            r'"h\xc3\xa9\xe2\x80\x99\n\r\t\x00\\\"\xff\xf0\x9f\x98\x80~"',
        ),
        ('""', '""'),
        ("[104, 'i']", '"hi"'),
        (b"\xef\xbb\xbf[1]\r\n\0", r'"\xef\xbb\xbf[1]\r\n\x00"'),
        (b"\x93NUMPY", r'"\x93NUMPY"'),
        (b"", '""'),
    ],
    "Array(Array(F64))": [
        ("[[1, 2, 3], [|4, 5, 6|]]", GRID),
        (npy(MATRIX * 1.0), GRID),
        (npy(np.asfortranarray(MATRIX * 1.0)), GRID),
        (npy(np.asfortranarray(MATRIX, ">u2")), GRID),
        (npy(np.zeros((2, 0))), "[|[||], [||]|]"),
    ],
    "L(Array(L(U16)))": [
        (
            npy(np.asfortranarray(np.arange(6).reshape(3, 1, 2))),
            "[[|[0, 1]|], [|[2, 3]|], [|[4, 5]|]]",
        )
    ],
    MANY: [
        (
            '[|empty, small(-3, 0.5), wide(18446744073709551615), boxed(-300, "a,]", empty)|] ** '
            '[|pixel(31, 0, 31), pixel(1, 63, 2)|] ** ["", "b"] ** '
            "[|inf ** inf, nan ** finite(inf)|] ** [|((), <>), ((), <>)|]",
        )
        * 2
    ],
}
REFUSED = {
    "F64": [
        ("1e999", "this number is out of range"),
        ("1" + "0" * 400, "this number is out of range"),
        ("0x1" + "0" * 16, "this number is out of range"),
        ("1.", "found `1.`"),
        ("1e", "found `1e`"),
        ("0x", "found `0x`"),
        ('"1"', "expected `F64`, found text"),
        (npy([1.0]), "expected `F64`, found an array of `F64`"),
    ],
    "Array(F32)": [
        ("[1e39]", "the largest `F32` is 3.4028235e+38"),
        ("[|1, 2]", "expected `,` or `|]`, found `]`"),
        (b"1,5\n2,5\n", "may be one number with a thousands or decimal comma"),
        (b"1,5 2,5 3,5\n", "this comma may mark decimals"),
        (b'"1,5"\n', "may mark thousands or decimals"),
        (b"1.5,2.5\n3.5,4.5\n", "may be two columns"),
        (b"1.5\nn/a\n", "expected a number, found `n/a`"),
        (b"1.5\n1e39\n", "this number is out of range"),
        (npy([1.0, 1e39]), "at `x[1]`: this number is out of range"),
    ],
    "Array(I8)": [
        ("[128]", "`I8` holds the integers from -128 to 127"),
        ("[1.0]", "expected `I8`, found a float"),
        ("['ab']", "found `'ab'`"),
        ('"a"', "expected an integer"),
        (b"1\n128\n", "this integer is out of range"),
        (npy([1, -129]), "at `x[1]`: this integer is out of range"),
        (npy([1.0]), "expected `Array(I8)`, found an array of `F64`"),
        (npy(MATRIX), "found an array of `N` in 2 dimensions"),
    ],
    "Bytes": [
        ("123", "which a shell needs quoted again"),
        ("hello", "which a shell needs quoted again"),
        ("two words", "which a shell needs quoted again"),
        ('"open', "the text is not closed"),
        (r'"a\qb"', r"`\q` is no escape"),
        (r'"\u{d800}"', "is no escape"),
        (r'"\x4"', "is no escape"),
    ],
    "Array(Array(F64))": [
        (npy([1.0]), "expected `Array(Array(F64))`, found an array of `F64`"),
        (npy(MATRIX)[:-1], "fewer numbers than its header says"),
        (npy(MATRIX) * 2, "more numbers than its header says"),
        (npy(MATRIX)[:40], "its header is cut short"),
        (b"\x93NUMPY", "its header is cut short"),
        (b"\x93NUMPY\2\0\xff\xff\xff\xff", "its header is cut short"),
        (b"\x93NUMPY\4\0", "its version is 4"),
        (npy(np.array([[None]])), "something other than integers"),
        (npy(np.zeros(1, "i4,f8")), "something other than integers"),
        (npy([[1j]]), "something other than integers"),
        (shaped((2**32, 2**32)), "fewer numbers"),
        (shaped((10**17, 0)), "too many empty rows"),
        (shaped((-1, 1)), "its header is damaged"),
        (shaped((1,) * 65, bytes(8)), "its header is damaged"),
        (shaped("(1 + 0, 1)", bytes(8)), "its header is damaged"),
        (with_header("{'descr': '<f8'}"), "its header is damaged"),
    ],
}


@pytest.mark.long
@pytest.mark.parametrize("type", READ)
def test_what_is_read_and_printed(both, type):
    for word, printed in READ[type]:
        assert both(type, word)[:2] == (0, printed + "\n"), word
        assert both(type, printed).out == printed + "\n"


@pytest.mark.long
@pytest.mark.parametrize("type", REFUSED)
def test_what_is_refused(both, type):
    for word, words in REFUSED[type]:
        found = both(type, word)
        assert (found.code, words in found.err) == (2, True), found.err


@pytest.mark.long
def test_json_stays_valid(both):
    for found in both("Bytes", r'"\"\\\n"', "--json"):
        assert json.loads(found.out)["result"] == r'"\"\\\n"'
        assert json.loads(found.out)["peak_cells"] == 3


@pytest.mark.long
@pytest.mark.parametrize(("type", "size"), [("Array(F32)", 4), ("Array(Array(F64))", 8)])
def test_floats_print_in_the_fewest_digits_and_read_back(both, type, size):
    fraction = np.finfo(f"f{size}").nmant
    powers = np.arange(1 << 8 * size - 1 - fraction, dtype=f"u{size}") << fraction
    anything = np.frombuffer(Random(size).randbytes(3000 * size), f"u{size}")
    numbers = np.concatenate([powers, powers + 1, powers[1:] - 1, anything]).view(f"f{size}")
    printed = both(type, npy(numbers if size == 4 else [numbers])).out
    assert printed.strip("[|]\n").split(", ") == [repr(float(str(each))) for each in numbers]
    assert both(type, printed.encode()).out == printed


@pytest.mark.long
def test_the_readers_agree_on_scraps(both):
    random = Random(0)
    scraps = [
        *"\n\n\n,,;  \t110.",
        "20",
        "300",
        "-4",
        "−5",
        "+6",
        ' "7" ',
        '""',
        ".5",
        "e1",
        "nan",
        "x",
    ]
    for _ in range(60):
        both("Array(F32)", "".join(random.choices(scraps, k=random.randint(1, 7))).encode())
    whole = npy(MATRIX)
    for _ in range(40):
        at = random.randrange(6, 80)
        both(
            "Array(Array(F64))",
            whole[:at] + bytes([random.choice(b"\0 ',()01L")]) + whole[at + 1 :],
        )


@pytest.mark.long
def test_a_fault_shows_its_details(both):
    body = "if len(x) == 1 then x[..2] else if len(x) == 2 then [|x[-7]|] else abort(x)"
    for word, detail in [
        (b"a", "the view is 0..2, and the length is 1"),
        (b"ab", "the index is -7, and the length is 2"),
        ("é%s\n\x1b\x85".encode() + b"\xff\xe2\x82", r"aborts: é%s\n\x1b\xc2\x85\xff\xe2\x82"),
        (b"a" + "é".encode() * 3000, r"é\xc3..."),
        (b"", "the program aborts"),
    ]:
        found = both("Bytes", word, body=body)
        assert (found.code, gist(found.err)[0][-len(detail) :]) == (3, detail)


@pytest.mark.parametrize(
    ("name", "words", "printed"),
    [
        ("first", ["[1, 2.5]"], "1.0"),
        ("first", ['"a"'], "97"),
        ("first", [b"1.0\n2.0\n"], "1.0"),
        ("first", [b"1\n2\n"], "1"),
        ("first", [npy(np.array([0.1], "f4"))], "0.1"),
        ("first", [npy(MATRIX)], "[|1, 2, 3|]"),
        ("times", ["3", npy(np.array([0.1], "f4"))], "0.3"),
        ("times", ["3", "[0.1]"], "0.30000000000000004"),
        ("times", ["3", b"0.5\n1\n"], "1.5"),
        ("same", ['[|"a"|] ** [0.5] ** [||]'], '[|"a"|] ** [0.5] ** [||]'),
        ("same", [b"0.5\n1\n"], "[0.5, 1.0]"),
        ("same", [npy([1, 2])], "[|1, 2|]"),
    ],
    ids=lambda part: part if isinstance(part, str) else "",
)
def test_a_generic_function_takes_its_types_from_the_text(write, name, words, printed):
    source = write("""
        def first(a) = a[0]
        times : A, Array(A) -> A where number(A)
        def times(x, a) = x * a[0]
        def same(x) = x
    """)
    words = ["@" + write(word, "data") if isinstance(word, bytes) else word for word in words]
    assert lfpl("run", source, "-f", name, *words) == (0, printed + "\n", "")
