"""Takes a calculation, and gives C: the tests under which it fails, and its value if it doesn't.

    a + b at U8       FAIL_IF(a > 255u - b, LFPL_OVERFLOW, 0)  sum = (uint8_t)((uint32_t)a + b);

Operands have their scalars' C types, but a literal may be a mere `int`, so the first is cast.
"""

from collections.abc import Iterator

from lfpl.core.primitives import Calculation
from lfpl.core.scalars import I64, Scalar
from lfpl.diagnostics import faults
from lfpl.ir.nodes import Atom
from lfpl.native.c_types import WORD, c_type, is_partial
from lfpl.native.text import number

_OPERATORS = {
    "ADD": "+",
    "SUB": "-",
    "MUL": "*",
    "DIV": "/",
    "MOD": "%",
    "SHL": "<<",
    "SHR": ">>",
    "WRAP_ADD": "+",
    "WRAP_SUB": "-",
    "WRAP_MUL": "*",
    "OR": "|",
    "XOR": "^",
    "AND": "&",
}
_WRAPPING = ("WRAP_ADD", "WRAP_SUB", "WRAP_MUL", "SHL")
# These have one right result, so the C compiler may know them.
_EXACT_FUNCTIONS = ("SQRT", "FLOOR", "CEIL")


def _result(primitive: Calculation) -> Scalar:
    assert primitive.result.scalar
    return primitive.result.scalar


def result_type(primitive: Calculation) -> str:
    return c_type(_result(primitive))


def operand_types(primitive: Calculation) -> list[str]:
    if primitive.code == "TRUNCATE":
        return [result_type(primitive)]
    return [c_type(param.scalar) for param in primitive.params if param.scalar]


def has_macro(primitive: Calculation) -> bool:
    """Whether runtime/operations.h has one statement that both checks and calculates it."""
    return primitive.scalar is I64 and primitive.code not in ("NEG", "SHL", "SHR", "CONVERT")


def needs_libm(primitive: Calculation) -> bool:
    is_operator = primitive.code in ("ADD", "SUB", "MUL", "DIV", "NEG", "CONVERT")
    return primitive.scalar.is_float and not is_operator


def guards(primitive: Calculation, args: list[str]) -> Iterator[tuple[str, str]]:
    """Each condition under which it fails, in order, with the fault's code."""
    code, scalar, a, b = primitive.code, primitive.scalar, args[0], args[-1]
    if code == "CONVERT":
        yield _misfit(a, scalar, _result(primitive)), faults.CONVERSION
    elif code in ("SHL", "SHR"):
        yield f"(uint64_t){b} >= {scalar.bits}", faults.SHIFT
    elif code in ("DIV", "MOD"):
        yield f"{b} == 0", faults.DIVISION_BY_ZERO
        if code == "DIV" and scalar.signed:
            yield f"{b} == -1 && {a} == {number(scalar.smallest)}", faults.OVERFLOW
    elif code == "NEG":
        yield f"{a} == {number(scalar.smallest)}" if scalar.signed else f"{a} != 0", faults.OVERFLOW
    else:
        yield _overflow(_OPERATORS[code], a, b, scalar), faults.OVERFLOW


def _overflow(operator: str, a: str, b: str, scalar: Scalar) -> str:
    if scalar.signed:
        return f"BEYOND((Word){a} {operator} {b}, {scalar.smallest}, {scalar.largest})"
    if operator == "-":
        return f"{a} < {b}"
    if scalar.bits <= (32 if operator == "*" else 63):
        return f"(uint64_t){a} {operator} {b} > {scalar.largest}u"
    if operator == "+":
        return f"(uint64_t){a} + {b} < {a}"
    return f"product_exceeds({a}, {b}, {scalar.largest}u)"


def _misfit(value: str, given: Scalar, wanted: Scalar) -> str:
    if wanted.is_float:
        return f"exceeds_float({value})"
    if given.is_float:
        # No double lies between the smallest N and the integer below it.
        lower = f">= {wanted.smallest}.0" if wanted is I64 else f"> {wanted.smallest - 1}.0"
        return f"!({value} {lower} && {value} < {wanted.largest + 1}.0)"
    if given.signed:
        return f"BEYOND({value}, {number(wanted.smallest)}, {min(wanted.largest, I64.largest)})"
    return f"{value} > {wanted.largest}u"


def expression(primitive: Calculation, args: list[str], last: Atom) -> str:
    """Its value, where it doesn't fail. `last` is its last operand."""
    code, scalar, a, b = primitive.code, _result(primitive), args[0], args[-1]
    type = c_type(scalar)
    if code == "CONVERT":
        return f"({type})({c_type(primitive.scalar)}){a}"
    if scalar.is_float:
        return _real(code, args, type)
    if code in ("DIV", "MOD"):
        return f"({type}){_division(code, a, b, scalar, last)}"
    if code == "TRUNCATE":
        return _low_bits(a, scalar)
    # Unsigned operands that are no narrower than `int` wrap, where others would overflow.
    unsigned = "uint32_t" if scalar.bits <= 32 else "uint64_t"
    if code == "NOT":
        return _low_bits(f"~({unsigned}){a}", scalar)
    if code in _WRAPPING:
        return _low_bits(f"(({unsigned}){a} {_OPERATORS[code]} {b})", scalar)
    wide = type if scalar.signed else unsigned
    exact = f"(0 - ({wide}){a})" if code == "NEG" else f"(({wide}){a} {_OPERATORS[code]} {b})"
    return exact if type == wide == WORD else f"({type}){exact}"


def _low_bits(value: str, scalar: Scalar) -> str:
    bits = f"({value} & {scalar.largest}u)" if is_partial(scalar) else value
    return f"({c_type(scalar)}){bits}"


def _division(code: str, a: str, b: str, scalar: Scalar, divisor: Atom) -> str:
    if scalar.bits <= 32:
        value = f"({a} {_OPERATORS[code]} {b})"
    else:
        macro = "QUOTIENT" if code == "DIV" else "REMAINDER"
        value = f"{'' if scalar.signed else 'UNSIGNED_'}{macro}({a}, {b})"
    # The hardware traps on the smallest number over -1, even for the remainder.
    may_trap = code == "MOD" and scalar.signed and (divisor == -1 or not isinstance(divisor, int))
    return f"({b} == -1 ? 0 : {value})" if may_trap else value


def _real(code: str, args: list[str], type: str) -> str:
    if code == "NEG":
        return f"-({args[0]})"
    if code in ("ADD", "SUB", "MUL", "DIV"):
        return f"{args[0]} {_OPERATORS[code]} {args[1]}"
    if code in _EXACT_FUNCTIONS:
        return f"({type}){code}({args[0]})"
    function = "fmod" if code == "MOD" else code.lower()
    return f"({type})CALL_{len(args)}({function}, {', '.join(args)})"
