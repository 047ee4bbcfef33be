"""Writes straight code and its forks, for the passes that make code."""

from collections.abc import Sequence

from lfpl.core.builtins import SCALAR_TYPES, N
from lfpl.core.primitives import Calculation, Comparison
from lfpl.core.scalars import Scalar
from lfpl.ir import nodes as ir
from lfpl.ir.nodes import Atom, Block, Var
from lfpl.record import record


def at_n(operator: str) -> Calculation:
    from lfpl.core.arithmetic import BY_NAME

    return BY_NAME[operator].at(N, N)


@record
class CodeWriter:
    """Adds to the end of `block`. What it writes fails at `site`, unless that is `proved`."""

    block: Block
    site: ir.FaultSite
    proved: bool = False

    def check(self, code: str, *args: Atom) -> None:
        self.do(ir.Check([], list(args), code, self.site, self.proved))

    def fail_unless(
        self, test: Comparison, left: Atom, right: Atom, code: str, *shown: Atom
    ) -> None:
        if not self.proved:
            self.unless(test, left, right).exit = self.failure(code, shown)

    def do(self, instr: ir.Instr) -> None:
        self.block.instrs.append(instr)

    def get(self, instr: ir.Instr) -> Atom:
        self.do(instr)
        return instr.dests[0]

    def calculate(self, operator: str, left: Atom, right: Atom) -> Atom:
        """At N, on operands for which it can't fail."""
        safe = operator in ("+", "-", "*")
        return self.get(ir.Arithmetic([Var()], [left, right], at_n(operator), self.site, safe))

    def low_bits(self, word: Atom, scalar: Scalar) -> Atom:
        from lfpl.core.arithmetic import TRUNCATE

        row = TRUNCATE.at(N, SCALAR_TYPES[scalar.name])
        return self.get(ir.Arithmetic([Var()], [word], row, self.site))

    def address(self, base: Atom, index: Atom, stride: int) -> Atom:
        return self.calculate("+%", base, self.calculate("*%", index, stride))

    def unless(self, test: Comparison, left: Atom, right: Atom) -> Block:
        """Go on if the test is passed. Gives the block for when it is not."""
        passed, other = Block(), Block()
        self.block.exit = ir.Branch([left, right], [passed, other], test)
        self.block = passed
        return other

    def failure(self, code: str, shown: Sequence[Atom] = ()) -> ir.Fail:
        return ir.Fail(list(shown), [], code, self.site)
