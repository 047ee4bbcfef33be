"""What a routine's tests and arithmetic say of its words, as facts for the prover.

    if i < n goto a else b          in a: n - i - 1          in b: i - n
    check i in n                    after it: i, and n - i - 1
    j = i + 1                       j is no unknown of its own, since the sum has not overflowed
    q = i / 2                       2q - i + 1, and i - 2q given i

Every word is read as signed. So a U64 is its word only where that is known not to be negative.
"""

from collections.abc import Iterator
from itertools import combinations

from lfpl.core.scalars import I64, Scalar
from lfpl.diagnostics import faults
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.layout import LENGTHS
from lfpl.ir.linear import Affine
from lfpl.ir.nodes import Atom, Block, Routine, Var
from lfpl.ir.prover import Confluence, Fact, Prover
from lfpl.ir.words import Interval, bounds_of, compared

POINTS_A_BLOCK = 1 << 32
ANY_WORD = I64.smallest, I64.largest
# These bound the work: the unknowns in a variable's value, the counters of a loop that are
# related to each other, and the earlier products that one is related to.
MOST_TERMS, MOST_COUNTERS, MOST_PRODUCTS = 4, 4, 4

# A total that gains no more than this for each element of an array stays in range.
LARGEST_GAIN = 1 << 21

_CHECKED = "ADD", "SUB", "MUL", "NEG"
_WRAPPED = {"WRAP_ADD": "ADD", "WRAP_SUB": "SUB", "WRAP_MUL": "MUL"}


def is_signed_word(scalar: Scalar) -> bool:
    """Whether each of its values is its word."""
    return not scalar.is_float and scalar.largest <= I64.largest


def claims_of(check: ir.Check, values: list[Affine]) -> list[Affine]:
    """All that holds just if the check is passed."""
    if check.code == faults.INDEX:
        return [values[0], values[1] - values[0] - 1]
    return [values[0], values[1] - values[0], values[2] - values[1]]


def claims_if(name: str, left: Affine, right: Affine) -> list[Affine]:
    """All that holds just if a comparison does, but for `!=`."""
    gap = right - left
    return {"<": [gap - 1], "<=": [gap], ">": [-gap - 1], ">=": [-gap], "==": [gap, -gap]}[name]


class Knowledge:
    """The `prover` for one routine. An instruction's own facts start at the point after it."""

    def __init__(self, routine: Routine) -> None:
        self.order = graph.blocks(routine)
        self.dominators = graph.Dominators(self.order)
        self.sources = graph.predecessors(self.order)
        self.prover = Prover()
        self.values: dict[Var, Affine] = {}
        # By one factor of a product at N: the other factor, the product, and where that is known.
        self.products: dict[Atom, list[tuple[Affine, Affine, range]]] = {}
        # The words to which anything is added, or a constant is, and those that are compared.
        self.totals: set[Atom] = set()
        self.counters: set[Atom] = set()
        self.tested: set[Atom] = set()
        self.points = range(0)
        for block in self.dominators.preorder():
            self.read(block)
        for block in self.dominators.preorder():
            if block.params and self.sources[block]:
                self.join(block)
        for block in self.order:
            self.guess_invariants(block)

    def value(self, atom: Atom) -> Affine:
        return Affine(atom) if isinstance(atom, int) else self.values[atom]

    def under(self, block: Block) -> range:
        """The points that the start of a block dominates. Its steps have the first ones."""
        numbers = self.dominators.subtree(block)
        return range(numbers.start * POINTS_A_BLOCK, numbers.stop * POINTS_A_BLOCK)

    def learn(self, *claims: Affine, given: tuple[Affine, ...] = ()) -> None:
        for claim in claims:
            self.prover.learn(Fact(claim, self.points, given))

    def interval(self, value: Affine) -> Interval:
        return self.prover.interval(value, self.points.start)

    def unknown(self, var: Var, bounds: Interval = ANY_WORD) -> Affine:
        low, high = var.bounds or ANY_WORD
        low, high = max(low, bounds[0]), min(high, bounds[1])
        # Only where no run goes can they be out of order.
        self.values[var] = self.prover.unknown((low, max(low, high)))
        return self.values[var]

    def read(self, block: Block) -> None:
        self.points = self.under(block)
        for param in block.params:
            self.unknown(param)
        for source in self.sources[block]:
            if isinstance(branch := source.exit, ir.Branch):
                self.branch(branch, block is branch.targets[0])
        for instr in block.instrs:
            self.points = self.points[1:]
            self.instr(instr)

    def branch(self, branch: ir.Branch, is_passed: bool) -> None:
        scalar = compared(branch.test)
        if scalar.is_float or not branch.test.opposite:
            return
        name = branch.test.name if is_passed else branch.test.opposite
        left, right = map(self.value, branch.args)
        self.tested.update(branch.args)
        if name == "!=":
            for gap in left - right, right - left:
                self.learn(gap - 1, given=(gap,))
        elif is_signed_word(scalar):
            self.learn(*claims_if(name, left, right))
        else:
            lower, upper = (left, right) if "<" in name else (right, left)
            self.learn(lower, *claims_if(name, left, right), given=(upper,))

    def instr(self, instr: ir.Instr) -> None:
        if isinstance(instr, ir.Arithmetic):
            self.arithmetic(instr)
        elif isinstance(instr, ir.Check):
            self.learn(*claims_of(instr, list(map(self.value, instr.args))))
        elif isinstance(instr, ir.Compare | ir.Room):
            self.unknown(instr.dests[0], LENGTHS if isinstance(instr, ir.Room) else (0, 1))
        elif isinstance(instr, ir.Invoke):
            for at, (low, high) in instr.routine.assures.items():
                self.learn(self.value(instr.args[at]) - low, -self.value(instr.args[at]) + high)
        for dest in instr.dests:
            if dest not in self.values:
                self.unknown(dest)

    def exact(self, instr: ir.Arithmetic) -> Affine | None:
        """The result before it is checked or wrapped, if that is a sum of the operands' words."""
        values, code = list(map(self.value, instr.args)), instr.primitive.code
        match _WRAPPED.get(code, code), instr.args:
            case "ADD", _:
                return values[0] + values[1]
            case "SUB", _:
                return values[0] - values[1]
            case "NEG", _:
                return -values[0]
            case "MUL", [_, int(factor)]:
                return values[0] * factor
            case "MUL", [int(factor), _]:
                return values[1] * factor
            case "SHL", [_, int(count)] if 0 <= count < instr.primitive.scalar.bits:
                return values[0] * (1 << count)
            case "CONVERT" | "TRUNCATE", _:
                return values[0]
        return None

    def arithmetic(self, instr: ir.Arithmetic) -> None:
        [dest], row = instr.dests, instr.primitive
        result = row.result.scalar
        assert result
        if result.is_float or row.scalar.is_float:
            self.unknown(dest, bounds_of(result) or ANY_WORD)
            return
        if row.code in ("ADD", "SUB"):
            self.totals.update(instr.args)
            self.counters.update(instr.args[: isinstance(instr.args[1], int)])
        exact, (low, high) = self.exact(instr), bounds_of(result) or ANY_WORD
        if exact is None or len(exact.terms) > MOST_TERMS:
            self.other(instr, (low, high))
            return
        least, most = self.interval(exact)
        if row.code == "CONVERT":
            self.values[dest] = exact
            if is_signed_word(result) or is_signed_word(row.scalar):
                low, high = max(result.smallest, row.scalar.smallest), min(high, row.scalar.largest)
                self.learn(exact - low, -exact + high)
        elif (low <= least and most <= high) or (row.code in _CHECKED and is_signed_word(result)):
            self.values[dest] = exact
            self.learn(exact - low, -exact + high)
        else:
            # It has the same low bits, so it is the same wherever that is in range.
            word = self.unknown(dest, (low, high))
            self.learn(word - exact, exact - word, given=(exact - low, -exact + high))

    def other(self, instr: ir.Arithmetic, bounds: Interval) -> None:
        """Arithmetic whose result is an unknown of its own."""
        [dest], row = instr.dests, instr.primitive
        if len(instr.args) != 2:
            self.unknown(dest, bounds)
            return
        left, right = map(self.value, instr.args)
        low, high = _interval(row.code, row.scalar, *map(self.interval, (left, right)))
        word = self.unknown(dest, (max(low, bounds[0]), min(high, bounds[1])))
        # What makes the left operand's word its value.
        plain = () if is_signed_word(row.scalar) else (left,)
        match row.code, instr.args[1]:
            case "MUL", _ if is_signed_word(row.scalar):
                self.product(instr, word)
            case "DIV", int(by) if by > 0:
                self.learn(word * by - left + (by - 1), left - word * by + (by - 1), given=plain)
                self.learn(left - word * by, given=(left,))
            case "SHR", int(count) if 0 <= count < row.scalar.bits:
                by = 1 << count
                self.learn(word * by - left + (by - 1), left - word * by, given=plain)
            case "DIV" | "SHR", _:
                self.learn(word, left - word, given=(left, right))
            case "MOD", _:
                self.learn(word, left - word, given=(left,))
                self.learn(
                    right - word - 1, word + right - 1 if not plain else word, given=(right,)
                )
            case "AND", _:
                for mask in left, right:
                    self.learn(word, mask - word, given=(mask,))

    def product(self, instr: ir.Arithmetic, word: Affine) -> None:
        first, second = instr.args
        self.learn(word, given=() if first is second else (self.value(first), self.value(second)))
        orders = dict.fromkeys([(first, second), (second, first)])
        for one, shared in orders:
            factor, step = self.value(one), self.value(shared)
            self.learn(word - step, given=() if first is second else (factor - 1, step))
            for other, product in self.earlier_products(shared, self.points.start):
                self.learn(product - word - step, given=(other - factor - 1, step))
                self.learn(product - word, given=(other - factor, step))
                self.learn(word - product, given=(factor - other, step))
        for one, shared in orders:
            self.products.setdefault(shared, []).append((self.value(one), word, self.points))

    def earlier_products(self, shared: Atom, point: int) -> list[tuple[Affine, Affine]]:
        """The other factor and the result of some that have been made by this point."""
        made = self.products.get(shared, [])
        nearby = made[:MOST_PRODUCTS] + made[MOST_PRODUCTS:][-4 * MOST_PRODUCTS :]
        found = [(other, product) for other, product, points in nearby if point in points]
        return found[-MOST_PRODUCTS:]

    def join(self, block: Block) -> None:
        unknowns = [max(self.values[param].terms) for param in block.params]
        confluence = Confluence(self.under(block), [])
        for source in self.sources[block]:
            values = dict(zip(unknowns, map(self.value, source.exit.args), strict=True))
            confluence.ways.append((self.under(source)[len(source.instrs)], values))
        self.prover.confluences.update(dict.fromkeys(unknowns, confluence))

    def guess_invariants(self, block: Block) -> None:
        entries = [s for s in self.sources[block] if not self.dominators.dominates(block, s)]
        if block.params and len(entries) == 1 < len(self.sources[block]):
            starts = zip(block.params, entries[0].exit.args, strict=True)
            moves = {var: self.values[var] - self.value(start) for var, start in starts}
            confluence = self.prover.confluences[max(self.values[block.params[0]].terms)]
            for claim in self.guesses(moves, confluence.points.start):
                self.prover.learn_if_invariant(claim, confluence)

    def guesses(self, moves: dict[Var, Affine], point: int) -> Iterator[Affine]:
        """What may hold of how far a loop's variables have moved. Each is tried before the next."""
        for var, move in moves.items():
            if var in self.counters or var in self.tested:
                yield from (move, -move)
        counters = [var for var in moves if var in self.counters][:MOST_COUNTERS]
        for one, other in combinations(map(moves.__getitem__, counters), 2):
            yield from (one - other, other - one, one + other, -one - other)
        for counter in [var for var in counters if var in self.tested][:1]:
            rounds = moves[counter] * (1 if self.prover.proves(moves[counter], point) else -1)
            for var in [var for var in moves if var in self.totals and var is not counter][
                :MOST_COUNTERS
            ]:
                yield from (rounds * LARGEST_GAIN - moves[var], rounds * LARGEST_GAIN + moves[var])


def _interval(code: str, scalar: Scalar, left: Interval, right: Interval) -> Interval:
    """Of the result's word, from those of the operands."""
    are_plain = is_signed_word(scalar) or min(left[0], right[0]) >= 0
    if code == "MUL" and are_plain:
        corners = [one * other for one in left for other in right]
        if is_signed_word(scalar) or max(corners) <= I64.largest:
            return min(corners), max(corners)
    elif code == "AND" and max(left[0], right[0]) >= 0:
        return 0, min(high for low, high in (left, right) if low >= 0)
    elif code in ("OR", "XOR") and min(left[0], right[0]) >= 0:
        return 0, (1 << max(left[1], right[1]).bit_length()) - 1
    elif code == "MOD" and right[0] >= 0:
        return 0 if left[0] >= 0 or not scalar.signed else 1 - right[1], right[1] - 1
    elif code == "DIV" and min(left[0], right[0]) >= 0:
        return 0, left[1] // max(right[0], 1)
    elif code == "SHR" and 0 <= right[0] < scalar.bits:
        if left[0] >= 0:
            return 0, left[1] >> right[0]
        if not scalar.signed and right[0]:
            return 0, scalar.largest >> right[0]
    return ANY_WORD
