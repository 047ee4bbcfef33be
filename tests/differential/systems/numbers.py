"""What each operator and conversion means, by Python's exact integers and NumPy's floats.

It is written from the manual, and shares nothing with the compiler. A type is its name.
"""

import math
import operator
from fractions import Fraction

import numpy as np

FLOATS = {"F32": np.float32, "F64": np.float64}
WIDTHS = {
    "N": 64,
    **{f"I{bits}": bits for bits in (8, 16, 32)},
    **{f"U{bits}": bits for bits in (8, 16, 32, 64)},
    **{f"Bits({bits})": bits for bits in range(1, 65)},
}
CHECKED = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
WRAPPING = {
    "+%": operator.add,
    "-%": operator.sub,
    "*%": operator.mul,
    "|||": operator.or_,
    "^^^": operator.xor,
    "&&&": operator.and_,
}
SHIFTS = {"<<<": lambda a, n: a * 2**n, ">>>": lambda a, n: a // 2**n}
TESTS = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
}


class Fault(Exception):
    """Its argument is the fault's code, less `run/`."""


def values_of(type):
    bits = WIDTHS[type]
    return range(-(2 ** (bits - 1)), 2 ** (bits - 1)) if type[0] in "NI" else range(2**bits)


def wrapped(type, value):
    low = value % 2 ** WIDTHS[type]
    return low if low in values_of(type) else low - 2 ** WIDTHS[type]


def _fitting(type, value, code="overflow"):
    if value not in values_of(type):
        raise Fault(code)
    return value


@np.errstate(all="ignore")
def in_floats(function, type, *values):
    return float(function(*map(FLOATS[type], values)))


def binary(name, type, left, right):
    if type in FLOATS:
        return in_floats(np.fmod if name == "%" else CHECKED[name], type, left, right)
    if name in WRAPPING:
        return wrapped(type, WRAPPING[name](left, right))
    if name in SHIFTS:
        if right not in range(WIDTHS[type]):
            raise Fault("shift")
        return wrapped(type, SHIFTS[name](left, right))
    if name not in "/%":
        return _fitting(type, CHECKED[name](left, right))
    if right == 0:
        raise Fault("division-by-zero")
    quotient = math.trunc(Fraction(left, right))
    return _fitting(type, quotient if name == "/" else left - quotient * right)


def unary(name, type, value):
    if name == "~~~":
        return wrapped(type, -value - 1)
    return -value if type in FLOATS else _fitting(type, -value)


@np.errstate(all="ignore")
def convert(target, value):
    if target not in FLOATS:
        if not math.isfinite(value):
            raise Fault("conversion")
        return _fitting(target, math.trunc(value), "conversion")
    exact = np.float64 if isinstance(value, float) else np.int64 if value < 0 else np.uint64
    result = float(np.array(value, exact).astype(FLOATS[target]))
    if math.isinf(result) and math.isfinite(value):
        raise Fault("conversion")
    return result


def edges(type):
    """The values at which an implementation is likely to go wrong."""
    if type in FLOATS:
        info = np.finfo(FLOATS[type])
        sizes = [0, info.smallest_subnormal, info.tiny, 0.1, 0.5, 1, 1 + info.eps, 3, info.max]
        sizes = [float(FLOATS[type](each)) for each in [*sizes, math.inf]]
        return [*sizes, *(-each for each in sizes), math.nan]
    values, root = values_of(type), 2 ** (WIDTHS[type] // 2)
    near = [values.start, values.start + 1, -root, -2, -1, 0, 1, 2, 3, root - 1, root]
    near += [values.stop // 2 - 1, values.stop // 2, values.stop - 2, values.stop - 1]
    return sorted({each for each in near if each in values})


def literal(type, value):
    """Source for the value, at its type."""
    if isinstance(value, float) and not math.isfinite(value):
        top = "0.0" if math.isnan(value) else repr(math.copysign(1, value))
        return f"({top} / (0.0 : {type}))"
    return f"({value!r} : {type})" if type != "N" else f"({value})" if value < 0 else str(value)
