"""Takes a condition, and gives core that works it out with no overflow.

An integer that `N` may not hold is some *limbs*: 24 bits each, the lowest first, and then a last
one with all the rest and the sign. The limits of its operands tell how many it needs.
"""

from collections.abc import Callable, Sequence
from itertools import zip_longest

from lfpl.core.arithmetic import BY_NAME, CONVERT, TRUNCATE
from lfpl.core.builtins import N
from lfpl.core.contracts import Condition, Numeral, Reading
from lfpl.core.primitives import COMPARISONS, quotient
from lfpl.core.scalars import I64
from lfpl.core.tree import UNNAMED, Expr, If, Local, Number
from lfpl.diagnostics.source import Span
from lfpl.record import record
from lfpl.types.bindings import Let, operate, use

LIMB_BITS = 24
LIMB = 1 << LIMB_BITS
Limb = Local | int


@record
class Wide:
    """An integer from `low` to `high`. If `N` holds those, it may be one limb of any size."""

    limbs: Sequence[Limb]
    low: int
    high: int

    @property
    def is_a_word(self) -> bool:
        return len(self.limbs) == 1


class ExactWriter:
    """Adds to `lets`. `read` gives the value of a reading, and the largest that it can be."""

    def __init__(self, span: Span, read: Callable[[Reading], tuple[Expr, int]]) -> None:
        self.span, self.read, self.lets = span, read, list[Let]()

    def bind(self, value: Expr) -> Local:
        self.lets.append((local := Local(self.span, value.type, UNNAMED), value))
        return local

    def expr(self, limb: Limb) -> Expr:
        return Number(self.span, N, limb) if isinstance(limb, int) else use(limb)

    def apply(self, name: str, left: Limb, right: Limb) -> Local:
        row = COMPARISONS.get(name) or BY_NAME[name].at(N, N)
        return self.bind(operate(self.span, N, row, self.expr(left), self.expr(right)))

    def either(self, test: Limb, yes: Limb, no: Limb) -> Local:
        return self.bind(If(self.span, N, *map(self.expr, (test, yes, no))))

    def truth(self, condition: Condition) -> Limb:
        return self.compare("!=", self.value(condition), _constant(0))

    def value(self, condition: Condition) -> Wide:
        if isinstance(condition, Numeral):
            return _constant(condition.value)
        if isinstance(condition, Reading):
            return self.reading(*self.read(condition))
        name, operands = condition.operator, condition.operands
        if name in ("&&", "||"):
            bit = self.apply("&&&" if name == "&&" else "|||", *map(self.truth, operands))
            return Wide([bit], 0, 1)
        left, right = [_constant(0), *map(self.value, operands)][-2:]
        if name == "not" or name in COMPARISONS:
            return Wide([self.compare("==" if name == "not" else name, left, right)], 0, 1)
        if name in "+-*":
            return self.calculate(name, left, right)
        share = self.divide(left, right.low)
        return (
            share if name == "/" else self.calculate("-", left, self.calculate("*", share, right))
        )

    def reading(self, value: Expr, largest: int) -> Wide:
        local, scalar = self.bind(value), value.type.scalar
        assert scalar
        if largest <= I64.largest:
            row = CONVERT.at(local.type, N)
            word = local if local.type is N else self.bind(operate(self.span, N, row, use(local)))
            return Wide([word], scalar.smallest if largest == scalar.largest else 0, largest)
        word = self.bind(operate(self.span, N, TRUNCATE.at(local.type, N), use(local)))
        *lower, top = self.split(Wide([word], I64.smallest, I64.largest))
        return Wide([*lower, self.apply("&&&", top, (1 << 64 - 2 * LIMB_BITS) - 1)], 0, largest)

    def split(self, value: Wide) -> Sequence[Limb]:
        return (
            self.carried(value.limbs, value.low, value.high).limbs
            if value.is_a_word
            else value.limbs
        )

    def carried(self, sums: Sequence[Limb], low: int, high: int) -> Wide:
        """Of limbs that may be too large, or negative."""
        count = max(len(sums), max(-low, high).bit_length() // LIMB_BITS + 1, 2)
        limbs, carry = list[Limb](), None
        for each, _ in zip_longest(sums, range(count), fillvalue=0):
            total = each if carry is None else self.apply("+", each, carry)
            if len(limbs) == count - 1:
                return Wide([*limbs, total], low, high)
            limbs.append(self.apply("&&&", total, LIMB - 1))
            carry = self.apply(">>>", total, LIMB_BITS)
        raise AssertionError("the last limb ends the loop")

    def calculate(self, name: str, left: Wide, right: Wide) -> Wide:
        ends = [
            {"+": one + other, "-": one - other, "*": one * other}[name]
            for one in (left.low, left.high)
            for other in (right.low, right.high)
        ]
        if left.is_a_word and right.is_a_word and I64.holds_all(ends):
            return Wide([self.apply(name, left.limbs[0], right.limbs[0])], min(ends), max(ends))
        first, second = self.split(left), self.split(right)
        if name != "*":
            sums: list[Limb] = [
                self.apply(name, *pair) for pair in zip_longest(first, second, fillvalue=0)
            ]
            return self.carried(sums, min(ends), max(ends))
        sums = [0] * (len(first) + len(second) - 1)
        for at, one in enumerate(first):
            for step, other in enumerate(second):
                sums[at + step] = self.apply("+", sums[at + step], self.apply("*", one, other))
        return self.carried(sums, min(ends), max(ends))

    def compare(self, name: str, left: Wide, right: Wide) -> Limb:
        if left.is_a_word and right.is_a_word:
            return self.apply(name, left.limbs[0], right.limbs[0])
        *lower, top = self.calculate("-", left, right).limbs
        rest: Limb = 0
        for each in lower:
            rest = self.apply("|||", rest, each)
        return self.apply(name, self.either(top, top, rest), 0)

    def divide(self, value: Wide, divisor: int) -> Wide:
        ends = [quotient(each, divisor) for each in (value.low, value.high)]
        if value.is_a_word and I64.holds_all(ends):
            return Wide([self.apply("/", value.limbs[0], divisor)], min(ends), max(ends))
        is_negative = self.compare("<", value, _constant(0))
        size = self.calculate("*", value, Wide([self.either(is_negative, -1, 1)], -1, 1))
        rest: Limb = 0
        shares: list[Limb] = []
        for each in reversed(self.split(size)):
            part = self.apply("+", self.apply("*", rest, LIMB), each)
            shares.insert(0, self.apply("/", part, abs(divisor)))
            rest = self.apply("%", part, abs(divisor))
        sign = 1 if divisor > 0 else -1
        signs = Wide([self.either(is_negative, -sign, sign)], -1, 1)
        return self.calculate("*", self.carried(shares, 0, max(map(abs, ends))), signs)


def _constant(value: int) -> Wide:
    if I64.holds(value):
        return Wide([value], value, value)
    count = value.bit_length() // LIMB_BITS
    lower = [value >> LIMB_BITS * at & LIMB - 1 for at in range(count)]
    return Wide([*lower, value >> LIMB_BITS * count], value, value)
