"""Removes the checks that can't fail, by what is known of each word's range.

    loop(i): if i >= n: return              loop(i): if i >= n: return
      check i in n                            x = N[a + i * 8]
      x = N[a + i * 8]                        goto loop(i + 1, safe)
      goto loop(i + 1)

Each proof is about the runs of the routine as it was. None of them can tell that a check is gone.
"""

from itertools import product

from lfpl.core.arithmetic import BY_NAME
from lfpl.core.scalars import I64
from lfpl.ir import nodes as ir
from lfpl.ir.effects import can_fail
from lfpl.ir.knowledge import Knowledge, claims_if, claims_of, is_signed_word
from lfpl.ir.linear import Affine
from lfpl.ir.nodes import Block, Routine
from lfpl.ir.words import compared


def remove_checks(routine: Routine) -> None:
    known = Knowledge(routine)
    for block in known.order:
        kept = []
        for point, instr in zip(known.under(block), block.instrs, strict=False):
            judge = _Judge(known, point)
            if isinstance(instr, ir.Arithmetic) and not instr.primitive.scalar.is_float:
                instr.safe = instr.safe or (can_fail(instr) and judge.is_safe(instr))
                judge.cheapen(instr)
            if not (isinstance(instr, ir.Check) and (instr.proved or judge.is_passed(instr))):
                kept.append(instr)
        judge = _Judge(known, known.under(block)[len(block.instrs)])
        if isinstance(block.exit, ir.Branch) and (way := judge.only_way(block.exit)):
            block.jump(way)
        block.instrs = kept


class _Judge:
    """Answers for one point."""

    def __init__(self, known: Knowledge, point: int) -> None:
        self.known, self.point = known, point

    def holds(self, *claims: Affine) -> bool:
        return all(self.known.prover.proves(claim, self.point) for claim in claims)

    def is_within(self, value: Affine, low: int, high: int) -> bool:
        return self.holds(-value + high, value - low)

    def is_passed(self, check: ir.Check) -> bool:
        return self.holds(*reversed(claims_of(check, list(map(self.known.value, check.args)))))

    def is_safe(self, instr: ir.Arithmetic) -> bool:
        row, values = instr.primitive, list(map(self.known.value, instr.args))
        result = row.result.scalar
        assert result
        if row.code in ("SHL", "SHR"):
            return self.is_within(values[1], 0, row.scalar.bits - 1)
        if row.code in ("DIV", "MOD"):
            return self.holds(values[1] - 1)
        if not is_signed_word(row.scalar) and not self.holds(*values):
            return False
        low, high = result.smallest, min(result.largest, I64.largest)
        if (exact := self.known.exact(instr)) is not None:
            return self.is_within(exact, low, high)
        ends = (self.known.prover.interval(value, self.point) for value in values)
        corners = [one * other for one, other in product(*ends)]
        if low <= min(corners) and max(corners) <= high:
            return True
        return result is I64 and self.is_under_a_product(instr)

    def is_under_a_product(self, instr: ir.Arithmetic) -> bool:
        """As `i * n` is under an earlier `m * n`, if 0 <= i <= m."""
        values = list(map(self.known.value, instr.args))
        for factor, shared in zip(values, reversed(instr.args), strict=True):
            for other, _ in self.known.earlier_products(shared, self.point):
                if self.holds(other - factor, factor):
                    return True
        return False

    def cheapen(self, instr: ir.Arithmetic) -> None:
        """To divide what is not negative by a power of two is to shift or to mask it."""
        row, by = instr.primitive, instr.args[-1]
        if row.code not in ("DIV", "MOD") or isinstance(by, ir.Var):
            return
        if by > 1 and by.bit_count() == 1 and self.holds(self.known.value(instr.args[0])):
            name, operand = (">>>", by.bit_length() - 1) if row.code == "DIV" else ("&&&", by - 1)
            instr.primitive = BY_NAME[name].at(row.result, row.result)
            instr.args = [instr.args[0], operand]

    def only_way(self, branch: ir.Branch) -> Block | None:
        """It searches only where the other way leads straight to a fault."""
        if compared(branch.test) is not I64 or not branch.test.opposite:
            return None
        names = branch.test.name, branch.test.opposite
        for name, way, other in zip(names, branch.targets, reversed(branch.targets), strict=True):
            if name != "!=":
                claims = claims_if(name, *map(self.known.value, branch.args))
                is_plain = all(self.known.prover.least(each, self.point) >= 0 for each in claims)
                if is_plain or (isinstance(other.exit, ir.Fail) and self.holds(*claims)):
                    return way
        return None
