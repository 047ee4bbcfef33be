"""What each primitive does to the gauges of values, and to the cells in use."""

from collections.abc import Sequence
from typing import Any, assert_never

from lfpl.bounds.sizes.certificates import TooMuchWork
from lfpl.bounds.sizes.facts import Unknowns
from lfpl.bounds.sizes.gauges import Gauges, Sort, Value, applied
from lfpl.bounds.sizes.profiles import Chart, Summit, Track
from lfpl.contracts.terms import ONE, ZERO, Polynomial, number
from lfpl.core import arrays
from lfpl.core.builtins import ARRAY
from lfpl.core.primitives import (
    FREE,
    LEND,
    Access,
    Allocation,
    Calculation,
    Comparison,
    Constant,
    Disposal,
    Duplication,
    Failure,
    Filing,
    Marking,
    Ordering,
    Overloaded,
    Projection,
    Referring,
    Release,
)
from lfpl.core.scalars import Kind
from lfpl.core.tree import Call, Operation
from lfpl.core.types import Applied, Constructor
from lfpl.instances.instance import Instance
from lfpl.record import replace


class Reckoner:
    """`comparisons` has the operator and the difference of the sides, for what stands for one."""

    def __init__(self, gauges: Gauges, unknowns: Unknowns, chart: Chart) -> None:
        self.gauges, self.unknowns, self.chart = gauges, unknowns, chart
        self.comparisons: dict[Polynomial, tuple[Comparison, Polynomial]] = {}

    def fresh(self, type: Applied) -> Value:
        return tuple(self.unknowns.fresh(each.is_natural) for each in self.gauges.dials(type))

    def take(self, path: Track, step: Call | Operation, cells: Polynomial) -> None:
        if cells.terms:
            path.level, path.risen = path.level + cells, step

    def note_level(self, path: Track) -> None:
        """Before it can fall, or the run can fail."""
        if path.risen:
            self.chart.summits.append(Summit(replace(path), path.risen))
            path.risen = None

    def give_back(self, path: Track, cells: Polynomial) -> None:
        if cells.terms and self.gauges.tariff.refunds:
            self.note_level(path)
            path.level -= cells

    def insist(self, path: Track, *facts: Polynomial) -> None:
        self.note_level(path)
        path.known = path.known.adding(facts)

    def operate(
        self, path: Track, instance: Instance, step: Operation, args: list[Value]
    ) -> Value | None:
        """None if it fails for certain."""
        type = instance.close(step.type)
        types = [instance.close(each.type) for each in step.args]
        match row := instance.primitive(step):
            case Calculation() if all(Kind.INTEGER.admits(each.scalar) for each in (type, *types)):
                return (self.calculate(path, row.name, [each for [each] in args], type),)
            case Comparison():
                return (self.compare(path, row, args),)
            case Allocation():
                self.take(path, step, number(self.gauges.tariff.cell(instance, step)))
            case Disposal():
                self.give_back(path, number(self.gauges.tariff.cell(instance, step)))
            case Release() if row is FREE:
                self.give_back(path, self.gauges.cells(types[0], args[0]))
            case Marking() if row is LEND:
                gauged = zip(self.gauges.dials(type), args[0], self.fresh(type), strict=True)
                return tuple(new if d.sort is Sort.BLOCK else old for d, old, new in gauged)
            case Projection():
                return self.gauges.fields(types[0], args[0])[row.side]
            case Failure() if row.is_certain:
                self.note_level(path)
                return None
            case Access():
                return self.access(path, step, row, args, type, types)
            case Constant():
                return number(len(row.items)), ZERO, *self.fresh(type)[2:]
            case Filing() if row.fills:
                return *self.fresh(type)[: -len(args[0])], args[0][0], *self.fresh(types[0])[1:]
            case Referring() if row.allocates:
                self.take(path, step, self.gauges.tariff.block(ARRAY(types[0]), ONE))
            case Duplication() | Overloaded():
                # Only a run with no plan has these.
                raise TooMuchWork
            case Calculation() | Ordering() | Release() | Marking() | Failure() | Filing():
                pass
            case Referring():
                pass
            case _:
                assert_never(row)
        return self.fresh(type)

    # Numbers.

    def compare(self, path: Track, row: Comparison, args: list[Value]) -> Polynomial:
        truth = self.unknowns.fresh(True)
        if all(args):
            gap = args[0][0] - args[1][0]
            if gap.constant is not None:
                return number(int(row.holds(gap.offset, 0)))
            if gap in self.comparisons and row.name in ("==", "!="):
                inner, gap = self.comparisons[gap]
                row = inner.negated if row.name == "==" else inner
            self.comparisons[truth] = row, gap
        path.known = path.known.adding([ONE - truth])
        return truth

    def calculate(
        self, path: Track, name: str, args: list[Polynomial], type: Applied
    ) -> Polynomial:
        if len(args) == 1:
            return args[0] if name == "as" else self.fresh(type)[0]
        left, right = args
        if name in ("+", "-"):
            return left + right if name == "+" else left - right
        if name == "*" and left.degree + right.degree <= 3 and len(left.terms | right.terms) < 8:
            return left * right
        if name not in ("/", "%", ">>>", "&&&"):
            return self.fresh(type)[0]
        made, is_natural = self.unknowns.fresh(False, left, right), path.known.least(left) >= 0
        known, facts = right.constant, list[Polynomial]()
        if name == "&&&":
            facts = [made, right - made] if path.known.least(right) >= 0 else []
        elif name == "%" and path.known.least(right) >= 1:
            facts = [right - 1 - made, *((made, left - made) if is_natural else [made + right - 1])]
        elif known is not None and name != "%" and 0 < known < (62 if name == ">>>" else 1 << 31):
            divisor = 1 << known if name == ">>>" else known
            rest = left - made * divisor
            facts = [-rest + divisor - 1, rest if is_natural or name != "/" else rest + divisor - 1]
        elif is_natural and path.known.least(right) >= (name == "/") and name != "%":
            facts = [made, left - made]
        path.known = path.known.adding(facts)
        return made

    # Arrays. The gauges of one are its length, its block, and the counts of its elements.

    def access(
        self,
        path: Track,
        step: Operation,
        row: Access,
        args: list[Any],
        type: Applied,
        types: Sequence[Applied],
    ) -> Value:
        if row is arrays.BLANK:
            self.insist(path, args[0][0])
            return self.blank(path, step, type, args[0][0])
        if not types[0].is_array:
            return self.fresh(type)
        length, block, *inner = whole = args[0]
        match row:
            case arrays.LENGTH:
                return (length,)
            case arrays.INDEX | arrays.TAKE | arrays.BEHEAD:
                element = self.fresh(applied(types[0].args[0]))
                rest = self.without(path, inner, self.held(types[0], element))
                left = length - 1 if row is arrays.BEHEAD else length
                return element if row is arrays.INDEX else (left, block, *rest, *element)
            case arrays.STORE | arrays.PUT | arrays.PASTE | arrays.JOIN:
                is_one = row in (arrays.STORE, arrays.PUT)
                given = self.held(types[0], args[2]) if is_one else args[3][2:]
                rest = self.without(path, inner, self.fresh(types[0])[2:])
                return length, block, *(old + new for old, new in zip(rest, given, strict=True))
            case arrays.VIEW | arrays.SPLIT:
                [start], [end], part = args[1], args[2], self.fresh(types[0])[2:]
                self.insist(path, start, end - start, length - end)
                rest = self.without(path, inner, part)
                if row is arrays.VIEW:
                    return end - start, block, *part
                return length, block, *rest, end - start, ZERO, *part
            case arrays.RECYCLE:
                return *whole, *self.blank(path, step, applied(type.args[1]), length)
            case arrays.RETYPE:
                holes = [ZERO] * (len(self.gauges.dials(applied(type.args[1]))) - 2)
                return length, ZERO, *inner, length, block, *holes
            case arrays.RESIZE:
                return args[1][0], block, *self.fresh(type)[2:]
            case arrays.DISCARD:
                self.give_back(path, block)
        return self.fresh(type)

    def blank(self, path: Track, step: Operation, type: Applied, length: Polynomial) -> Value:
        self.take(path, step, block := self.gauges.tariff.block(type, length))
        return length, block, *[ZERO] * (len(self.gauges.dials(type)) - 2)

    def held(self, array: Applied, element: Value) -> list[Polynomial]:
        """What an element adds to the counts of its array."""
        counts = self.gauges.counts(applied(array.args[0]), element)
        return [counts[each.slot - 1] for each in self.gauges.dials(array)[2:]]

    def without(
        self, path: Track, counts: Sequence[Polynomial], part: Sequence[Polynomial]
    ) -> list[Polynomial]:
        rest = [whole - some for whole, some in zip(counts, part, strict=True)]
        path.known = path.known.adding(rest)
        return rest

    # Constructors.

    def fields(
        self, path: Track, type: Applied, constructor: Constructor, value: Value
    ) -> list[Value] | None:
        """None if it can't be that constructor. The last part to hold a count takes the rest."""
        gauges = self.gauges
        if gauges.is_record(type):
            return gauges.fields(type, value)
        fields = [self.fresh(applied(each)) for each in type.fields(constructor)]
        totals, rests = gauges.totals(type, constructor, fields), dict[int, Polynomial]()
        for slot, count in gauges.counts(type, value).items():
            gap = count - totals[slot]
            last = max(totals[slot].atoms(), default=None)
            if last is None:
                if not (path.known.allows(gap) and path.known.allows(-gap)):
                    return None
                path.known = path.known.adding([], [gap])
            else:
                rests[last] = rest = gap + Polynomial({(last,): 1})
                if not path.known.allows(rest):
                    return None
                path.known = path.known.adding([rest])
        return [tuple(each.at(rests) for each in field) for field in fields]
