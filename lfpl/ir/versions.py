"""Gives a counted loop a second copy, for the runs in which its checks are sure to be passed.

    loop(j): if j >= n: return              if 0 <= k + j0 and k + n - 1 < m: goto fast(j0)
      check k + j in m                      goto loop(j0)
      ...;  goto loop(j + 1)

This pass only adds the tests, which can't fail, and the copy, which is exact. It is ranges.py that
then finds the copy's checks needless. So a C compiler gets a loop that it can vectorise.
"""

from lfpl.core.builtins import N
from lfpl.core.primitives import AT_LEAST, AT_MOST, GREATER, LESS, Comparison
from lfpl.diagnostics import faults
from lfpl.ir import nodes as ir
from lfpl.ir.branches import ORDERS
from lfpl.ir.nests import InnerLoop, close, inner_loops
from lfpl.ir.nodes import Atom, Block, Routine, Var
from lfpl.ir.writer import CodeWriter
from lfpl.record import record

# The copy is for variables no larger than this, so that the tests' own arithmetic is in range.
LARGEST_OPERAND, LARGEST_RESULT = 1 << 30, 1 << 62
# A loop that is known to be shorter would spend more on the tests than it saved.
FEWEST_ROUNDS = 8


@record
class _Trend:
    """How a word goes as the counter rises: up (1), down (-1), or nowhere. It is at most `size`."""

    direction: int
    size: int


def version_loops(routine: Routine) -> bool:
    """Whether it has changed anything."""
    counted = filter(None, map(_counted, inner_loops(routine)))
    chosen = [each for each in counted if each.checks]
    if chosen:
        close(routine, [each.loop for each in chosen])
    for each in chosen:
        each.split()
    return bool(chosen)


def _counted(loop: InnerLoop) -> "_CountedLoop | None":
    """It goes round while `counter test limit`."""
    exit, defined = loop.head.exit, set(loop.defined)
    if not isinstance(exit, ir.Branch) or exit.test not in ORDERS:
        return None
    if (stays := exit.targets[0] in loop.blocks) == (exit.targets[1] in loop.blocks):
        return None
    test = exit.test if stays else exit.test.negated
    for side, way in enumerate((test, test.mirrored)):
        counter, limit = exit.args[side], exit.args[1 - side]
        if isinstance(counter, Var) and counter in loop.head.params and limit not in defined:
            start = loop.entries[0].exit.args[loop.head.params.index(counter)]
            if (
                isinstance(start, int)
                and isinstance(limit, int)
                and abs(limit - start) < FEWEST_ROUNDS
            ):
                return None
            return _CountedLoop(loop, counter, way, 1 - side)
    return None


class _CountedLoop:
    """`checks` are those in each round whose index only rises, or only falls."""

    def __init__(self, loop: InnerLoop, counter: Var, test: Comparison, limit_side: int) -> None:
        self.loop, self.counter, self.test, self.limit_side = loop, counter, test, limit_side
        self.defined = set(loop.defined)
        self.trends: dict[Atom, _Trend] = {counter: _Trend(1, LARGEST_OPERAND + 1)}
        self.sums: list[ir.Arithmetic] = []
        self.checks: list[ir.Check] = []
        for instr in (instr for block in loop.each_round[1:] for instr in block.instrs):
            if isinstance(instr, ir.Arithmetic) and (trend := self.trend_of(instr)):
                self.trends[instr.dests[0]] = trend
                self.sums.append(instr)
            elif isinstance(instr, ir.Check) and instr.code == faults.INDEX:
                index, length = instr.args
                self.checks += [instr] * (index in self.trends and length not in self.defined)

    def trend(self, atom: Atom) -> _Trend | None:
        if atom in self.defined:
            return self.trends.get(atom)
        return _Trend(0, abs(atom) if isinstance(atom, int) else LARGEST_OPERAND)

    def trend_of(self, instr: ir.Arithmetic) -> _Trend | None:
        code = instr.primitive.code
        if instr.primitive.result is not N or code not in ("ADD", "SUB", "MUL"):
            return None
        left, right = map(self.trend, instr.args)
        if not left or not right:
            return None
        directions = {left.direction, -right.direction if code == "SUB" else right.direction} - {0}
        size = left.size * right.size if code == "MUL" else left.size + right.size
        if len(directions) != 1 or size > LARGEST_RESULT:
            return None
        is_square = code == "MUL" and left.direction and right.direction
        is_turned = code == "MUL" and any(isinstance(a, int) and a < 0 for a in instr.args)
        return None if is_square or is_turned else _Trend(directions.pop(), size)

    def split(self) -> None:
        loop, head = self.loop, self.loop.head
        fast, [start] = loop.copy()[head], loop.entries
        code, slow = CodeWriter(start, self.checks[0].site), Block()
        slow.jump(head, list(start.params))
        self.write_tests(code, start.params[head.params.index(self.counter)], slow)
        code.block.jump(fast, list(start.params))

    def write_tests(self, code: CodeWriter, first: Atom, slow: Block) -> None:
        sums = self.needed_sums()
        limit = self.loop.head.exit.args[self.limit_side]
        factors = [arg for each in sums if each.primitive.code == "MUL" for arg in each.args]
        for atom in dict.fromkeys([first, limit, *(arg for each in sums for arg in each.args)]):
            if (
                atom is first
                or atom is limit
                or (isinstance(atom, Var) and atom not in self.trends)
            ):
                code.unless(AT_LEAST, atom, 0 if atom in factors else -LARGEST_OPERAND).jump(slow)
                code.unless(AT_MOST, atom, LARGEST_OPERAND).jump(slow)
        last = code.calculate("+", limit, {LESS: -1, GREATER: 1}.get(self.test, 0))
        ends = (first, last) if self.test in (LESS, AT_MOST) else (last, first)
        if factors:
            code.unless(AT_LEAST, ends[0], 0).jump(slow)
        low, high = (self.values_at(end, sums, code) for end in ends)
        for index, length in (check.args for check in self.checks):
            least, most = (low[index], high[index])[:: self.trends[index].direction]
            code.unless(AT_LEAST, least, 0).jump(slow)
            code.unless(LESS, most, length).jump(slow)

    def needed_sums(self) -> list[ir.Arithmetic]:
        needed = {check.args[0] for check in self.checks}
        for instr in reversed(self.sums):
            if instr.dests[0] in needed:
                needed.update(instr.args)
        return [instr for instr in self.sums if instr.dests[0] in needed]

    def values_at(self, end: Atom, sums: list[ir.Arithmetic], code: CodeWriter) -> dict[Atom, Atom]:
        values: dict[Atom, Atom] = {self.counter: end}
        for instr in sums:
            args = (values.get(arg, arg) for arg in instr.args)
            values[instr.dests[0]] = code.calculate(instr.primitive.name, *args)
        return values
