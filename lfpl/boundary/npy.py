"""Takes the bytes of a `.npy` file, as NumPy's `save` writes them, and gives its numbers.

The header is only searched, never evaluated. native/runtime/npy.c does the same, in the same words.
"""

import re
from math import prod
from typing import Any

from lfpl.boundary.buffers import format_for, native, shaped
from lfpl.diagnostics.errors import ArgumentError
from lfpl.diagnostics.excerpt import printable

MOST_DIMENSIONS = 64
# A file of no numbers could otherwise ask for any amount of memory.
MOST_EMPTY_ROWS = 1 << 20

_KEY = rb"""['"]%b['"] *: *"""
_TYPE = re.compile(rb"""['"]([<>|=])([a-z])([1248])['"]""")
_ORDER = re.compile(rb"True|False")
_SHAPE = re.compile(rb"\( *((?:[0-9]{1,18}L? *(?:, *|(?=\))))*+)\)")


def read_npy(data: bytes, name: str) -> Any:
    """A `memoryview`, or rows of those, or the one number of a file with no dimensions."""

    def refusal(cause: str) -> ArgumentError:
        return ArgumentError(f"can't read {printable(name)} as a .npy file: {cause}")

    if len(data) >= 8 and data[6] not in (1, 2, 3):
        raise refusal(f"its version is {data[6]}, and only 1 to 3 are known")
    start = 10 if data[6:7] == b"\1" else 12
    end = start + int.from_bytes(data[8:start], "little")
    if len(data) < end:
        raise refusal("its header is cut short")
    header = data[start:end]
    keys = [re.search(_KEY % key, header) for key in (b"descr", b"fortran_order", b"shape")]
    type, order, lengths = (
        key and value.match(header, key.end())
        for key, value in zip(keys, (_TYPE, _ORDER, _SHAPE), strict=True)
    )
    if not (keys[0] and order and lengths):
        raise refusal("its header is damaged")
    if not (type and (format := format_for(type[1].decode(), type[2].decode(), int(type[3])))):
        raise refusal("it holds something other than integers, floats or truth values")
    shape = tuple(map(int, re.findall(rb"[0-9]+", lengths[1])))
    if len(shape) > MOST_DIMENSIONS:
        raise refusal("its header is damaged")
    promised, found = prod(shape) * int(type[3]), len(data) - end
    if promised != found:
        raise refusal(
            f"it has {'fewer' if found < promised else 'more'} numbers than its header says"
        )
    if not promised and prod(shape[: shape.index(0)]) > MOST_EMPTY_ROWS:
        raise refusal("it has too many empty rows")
    return shaped(native(memoryview(data)[end:], format), shape, by_columns=order[0] == b"True")
