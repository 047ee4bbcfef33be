"""Selects the operations for arithmetic and comparisons, at every scalar type.

Most opcodes work on whole words. A narrower type adds a check, or a cut if it wraps:

    a + b at U8         ADD  t, a, b;  UFITS t, overflow, 255
    a *% b at I16       WMUL t, a, b;  EXTEND t, t, 48
"""

from lfpl.core.builtins import F64
from lfpl.core.primitives import Comparison
from lfpl.core.scalars import I64, Scalar
from lfpl.diagnostics import faults
from lfpl.ir import nodes as ir
from lfpl.ir.effects import can_fail
from lfpl.ir.layout import WORD_VALUES
from lfpl.ir.nodes import Atom
from lfpl.ir.words import compared, value_of, word_of
from lfpl.vm._core import FAULTS, MATH_FUNCTIONS
from lfpl.vm.builder import Builder
from lfpl.vm.operations import OpBlock, Test

# Each takes a constant too, as the opcode with an I at its end.
COMMUTING = {
    "WRAP_ADD": "WADD",
    "WRAP_MUL": "WMUL",
    "AND": "AND",
    "OR": "OR",
    "XOR": "XOR",
}
FLOAT_OPERATORS = "ADD", "SUB", "MUL", "DIV"
F64_FUNCTIONS = {"NEG": "FNEG", "SQRT": "FSQRT"}
F32_SIGN = 1 << 31
NARROW = range(-(1 << 31), (1 << 31) - 1)
# Every other test is one of these with its sides changed over. `small` needs no unsigned test,
# since addresses are positive.
COMPARISONS = {"==": "EQ", "!=": "NE", "<": "LT", "<=": "LE"}
JUMPS = {"==": "JEQ", "!=": "JNE", "<": "JLT", ">=": "JGE", ir.IS_SMALL.name: "JLT"}


def calculate(builder: Builder, instr: ir.Arithmetic, args: list[Atom]) -> Atom:
    return _Calculator(builder, instr).result_of(args)


class _Calculator:
    def __init__(self, builder: Builder, instr: ir.Arithmetic) -> None:
        assert instr.primitive.result.scalar
        self.builder, self.value = builder, builder.value
        self.code = instr.primitive.code
        self.given: Scalar = instr.primitive.scalar
        self.result: Scalar = instr.primitive.result.scalar
        # An operation that has no site can't fail.
        self.site = instr.site if can_fail(instr) else None

    def result_of(self, args: list[Atom]) -> Atom:
        if self.code == "CONVERT":
            return self.converted(args[0])
        if self.given.is_float:
            return self.real(args)
        if self.code in COMMUTING:
            value = self.commuting(COMMUTING[self.code], args)
            return self.cut(value) if self.code.startswith("WRAP") else value
        match self.code, args:
            case "WRAP_SUB", [left, int(right)]:
                return self.cut(self.value("WADDI", [left], I64.wrapped(-right)))
            case "WRAP_SUB", _:
                return self.cut(self.value("WSUB", args))
            case "NOT", _:
                return self.value("XORI", args, I64.wrapped(self.result.wrapped(-1)))
            case "TRUNCATE", [value]:
                return self.cut(value)
            case "SHL", [value, count]:
                return self.cut(self.shifted("SHL", value, count))
            case "SHR", [value, count]:
                return self.shifted("SAR" if self.given.signed else "SHR", value, count)
            case "NEG", [value]:
                return self.exact("SUB", [0, value])
            case _:
                return self.exact(self.code, args)

    def commuting(self, name: str, args: list[Atom]) -> Atom:
        match args:
            case [other, int(constant)] | [int(constant), other]:
                return self.value(f"{name}I", [other], constant, site=self.site)
            case _:
                return self.value(name, args, site=self.site)

    def cut(self, value: Atom) -> Atom:
        if self.result.bits == I64.bits:
            return value
        if self.result.signed:
            return self.value("EXTEND", [value], I64.bits - self.result.bits)
        return self.value("ANDI", [value], self.result.largest)

    def check(self, name: str, value: Atom, fault: str, largest: int) -> None:
        if self.site:
            self.builder.emit(name, [], [value], FAULTS[fault], largest, site=self.site)

    def fitted(self, value: Atom, fault: str) -> Atom:
        """`value` is an N."""
        if self.result is not I64:
            name = "SFITS" if self.result.signed else "UFITS"
            self.check(name, value, fault, min(self.result.largest, I64.largest))
        return value

    def shifted(self, name: str, value: Atom, count: Atom) -> Atom:
        if isinstance(count, int) and 0 <= count < self.given.bits:
            return self.value(f"{name}I", [value], count)
        count = self.builder.variable(count)
        self.check("UFITS", count, faults.SHIFT, self.given.bits - 1)
        return self.value(name, [value, count])

    def exact(self, code: str, args: list[Atom]) -> Atom:
        match code, args:
            case "DIV" | "MOD", [left, int(by)] if _is_power_of_two(by) and not self.given.signed:
                if code == "MOD":
                    return self.value("ANDI", [left], by - 1)
                return self.value("SHRI", [left], by.bit_length() - 1)
        if _is_beyond_n(self.given):
            return self.value(f"U{code}", args, site=self.site)
        value = self.at_n(code, args)
        can_grow = code != "MOD" and (code != "DIV" or self.given.signed)
        return self.fitted(value, faults.OVERFLOW) if can_grow else value

    def at_n(self, code: str, args: list[Atom]) -> Atom:
        """A few primitives have opcodes for a constant operand. Any has its own plain one."""
        match code, args:
            case "ADD" | "MUL", _:
                return self.commuting(code, args)
            case "SUB", [left, int(constant)] if -constant in WORD_VALUES:
                return self.value("ADDI", [left], -constant, site=self.site)
            case "SUB", [int(constant), right]:
                return self.value("RSUBI", [right], constant, site=self.site)
            case "DIV", [left, int(divisor)] if _is_power_of_two(divisor):
                return self.value("DIVP", [left], divisor.bit_length() - 1)
            case "MOD", [left, int(divisor)] if _is_power_of_two(divisor):
                return self.value("MODP", [left], divisor - 1)
            case "DIV" | "MOD", [left, int(divisor)] if divisor not in (0, -1):
                return self.value(f"{code}I", [left], divisor)
            case _:
                return self.value(code, args, site=self.site)

    def real(self, args: list[Atom]) -> Atom:
        code, is_single = self.code, self.given.bits == 32
        if code in FLOAT_OPERATORS:
            return self.value(f"S{code}" if is_single else f"F{code}", args)
        if is_single and code == "NEG":
            return self.value("XORI", args, F32_SIGN)
        args = [_widened(self.builder, arg, self.given) for arg in args]
        if code in F64_FUNCTIONS:
            value = self.value(F64_FUNCTIONS[code], args)
        else:
            function = MATH_FUNCTIONS["fmod" if code == "MOD" else code.lower()]
            value = self.value("MATH", [args[0], args[-1]], function)
        return self.value("FTOS", [value], 0) if is_single else value

    def converted(self, value: Atom) -> Atom:
        given, result, site = self.given, self.result, self.site
        if given is result:
            return value
        if given.is_float:
            value = _widened(self.builder, value, given)
            if result.is_float:
                return value if result.bits == 64 else self.value("FTOS", [value], 1, site=site)
            if _is_beyond_n(result):
                return self.value("FTOU", [value], site=site)
            return self.fitted(self.value("FTOI", [value], site=site), faults.CONVERSION)
        if result.is_float:
            source = "U" if _is_beyond_n(given) else "I"
            return self.value(f"{source}TO{'F' if result.bits == 64 else 'S'}", [value])
        if _is_beyond_n(given):
            self.check("UFITS", value, faults.CONVERSION, min(result.largest, I64.largest))
            return value
        return self.fitted(value, faults.CONVERSION)


def compare(builder: Builder, test: Comparison, args: list[Atom]) -> Atom:
    if test.name not in COMPARISONS:
        test, args = test.mirrored, args[::-1]
    scalar = compared(test)
    args = [_widened(builder, arg, scalar) for arg in args]
    return builder.value(_family(test) + COMPARISONS[test.name], args)


def branch(builder: Builder, test: Comparison, args: list[Atom], targets: list[OpBlock]) -> Test:
    family, scalar = _family(test), compared(test)
    if isinstance(args[0], int) and isinstance(args[1], ir.Var):
        test, args = test.mirrored, args[::-1]
    right = args[1]
    if not family and isinstance(right, int) and right in NARROW:
        return _against_constant(test, builder.variable(args[0]), right, targets)
    names = COMPARISONS if scalar.is_float else JUMPS
    if test.name not in names:
        test, args = test.mirrored, args[::-1]
    args = [builder.variable(_widened(builder, arg, scalar)) for arg in args]
    return Test(args, targets, f"J{family}{names[test.name].removeprefix('J')}")


def _against_constant(test: Comparison, left: Atom, right: int, targets: list[OpBlock]) -> Test:
    name = test.name
    if test is ir.HAS_TAG:
        return Test([left], targets, "JTAG", (right,))
    if name in ("==", "!=") and right == 0:
        return Test([left], targets, "JZ" if name == "==" else "JNZ")
    if name in ("<=", ">"):
        name, right = "<" if name == "<=" else ">=", right + 1
    return Test([left], targets, f"{JUMPS[name]}I", (right,))


def _family(test: Comparison) -> str:
    """The letter that an opcode for this test has, unless N's serves."""
    scalar = compared(test)
    if scalar.is_float:
        return "F"
    return "U" if _is_beyond_n(scalar) and test.name not in ("==", "!=") else ""


def _widened(builder: Builder, value: Atom, scalar: Scalar) -> Atom:
    """An F32 as an F64. Any other number is left as it is."""
    if not scalar.is_float or scalar.bits == 64:
        return value
    if isinstance(value, int):
        assert F64.scalar
        return word_of(value_of(value, scalar), F64.scalar)
    return builder.value("STOF", [value])


def _is_beyond_n(scalar: Scalar) -> bool:
    return not scalar.is_float and scalar.largest > I64.largest


def _is_power_of_two(number: int) -> bool:
    return number > 0 and number.bit_count() == 1
