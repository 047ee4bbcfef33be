"""Takes a function's body at closed types, and gives the inequalities that pay for its cells.

The body is read backwards, from what its result must carry. Two things are kept on the way: the
`need`, which is the loose potential that the rest of the run requires, and a `Demand` on each
value that the rest uses. Uses in sequence add up, and branches take the largest.

Inside an arm, the matched value is its parts: using it again is building it again, for no cell.
Inside a branch where `n >= k`, the integer `n` is likewise `k` and a rest.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, assert_never

from lfpl.bounds.gaps import Gaps
from lfpl.bounds.guards import ANY, Range, comparisons, leftover, narrow
from lfpl.bounds.linear import ONE, Form, System, combine
from lfpl.bounds.slots import Slots
from lfpl.core import arrays, primitives
from lfpl.core.builtins import NOTHING, PAIRS, TENSOR_PAIR, WITH_PAIR
from lfpl.core.primitives import (
    EQUAL,
    UNEQUAL,
    Access,
    Allocation,
    Calculation,
    Comparison,
    Constant,
    Disposal,
    Duplication,
    Failure,
    Filing,
    Fixed,
    Item,
    Marking,
    Ordering,
    Overloaded,
    Projection,
    Referring,
    Release,
)
from lfpl.core.scalars import Kind
from lfpl.core.tree import (
    Call,
    Construct,
    Destructure,
    Expr,
    If,
    Local,
    Match,
    Number,
    Operation,
    Pattern,
    Use,
    Wildcard,
)
from lfpl.core.types import Applied, Type
from lfpl.instances.instance import Instance
from lfpl.record import field, record
from lfpl.walk import Walk, walk

# The potential that a value must carry in each slot of its type. A slot that needs none is absent.
Demand = dict[int, Form]
# A value is known by the node that gives it: a parameter, a part of a pattern, or a scrutinee.
Value = Pattern | Expr
# Given a call, the demand on its result and the need after it: the same for its arguments.
CallRule = Callable[[Call, Demand, Form], tuple[list[Demand], Form]]

# A guard is relied on for no more than this, which keeps the solver's numbers small.
LARGEST_GUARD = 1 << 20


@record
class _Assumptions:
    """What one branch learns: the ranges of integers, and the patterns that values match."""

    ranges: dict[Value, Range] = field(default_factory=dict)
    opened: list[tuple[Value, Destructure]] = field(default_factory=list)


def _floor(known: Range, base: int) -> int:
    """Up to where an integer's potential has been released."""
    return min(max(known[0], base), LARGEST_GUARD)


def _part(demand: Demand, slots: Sequence[int]) -> Demand:
    return {own: demand[slot] for own, slot in enumerate(slots) if slot in demand} if demand else {}


def _shifted(demand: Demand, by: int) -> Demand:
    """An array's slots after its first are those of its elements."""
    return {slot + by: form for slot, form in demand.items() if slot + by >= 0}


class BodyRules:
    """`charged` says which allocations cost cells, and `gaps` has those of each instance.

    An integer `n` carries `max(n - base, 0)` times its slot.
    """

    def __init__(
        self,
        system: System,
        slots: Slots,
        instance: Instance,
        gaps: Mapping[Instance, Gaps],
        call: CallRule,
        charged: Callable[[Operation], bool],
        base: int,
    ) -> None:
        self.system, self.slots, self.base = system, slots, base
        self.instance, self.close, self.gaps = instance, instance.close, gaps
        self.call, self.charged = call, charged
        self.need: Form = {}
        self.demands: dict[Value, Demand] = {}
        self.aliases: dict[Value, Value] = {}
        self.shapes: dict[Value, Destructure | None] = {}
        self.ranges: dict[Value, Range] = {}

    def analyse(self, result: Demand, after: Form) -> tuple[list[Demand], Form]:
        """The demands on the parameters, and the need on entry."""
        self.need, function = after, self.instance.function
        walk(self._evaluate(function.body, result))
        params = [*function.params, *self.gaps[self.instance].variables.values()]
        return [self.demands.get(param, {}) for param in params], self.need

    def _pay(self, amount: Form, times: int = 1) -> None:
        if amount and times > 0:
            self.need = self.system.add(self.need, amount, times)

    def _release(self, amount: Form, times: int = 1) -> None:
        if self.need:
            self.need = self.system.above(combine(self.need, amount, -times))

    def _evaluate(self, expr: Expr, demand: Demand) -> Walk[None]:
        match expr:
            case Number():
                self._pay(demand.get(0, {}), int(expr.value) - self.base if demand else 0)
            case Use() if (constant := self._constant(expr)) is not None:
                self._pay(demand.get(0, {}), constant - self.base)
            case Use():
                self._use(self._value(expr.local), expr.type, demand)
            case Construct():
                self._pay(demand.get(self.slots.position(expr.constructor), {}))
                maps = self.slots.fields(self.close(expr.type), expr.constructor)
                for arg, slots in zip(reversed(expr.fields), reversed(maps), strict=True):
                    yield self._evaluate(arg, _part(demand, slots))
                if expr.cell:
                    yield self._evaluate(expr.cell, {})
            case Call():
                demands, self.need = self.call(expr, demand, self.need)
                demands = self._pass_gaps(expr, demands)
                for arg, asked in zip(reversed(expr.args), reversed(demands), strict=True):
                    yield self._evaluate(arg, asked)
            case Operation():
                yield from self._primitive(expr, demand)
            case If():
                branches = [(self._guard(expr.condition, True), expr.yes)]
                branches.append((self._guard(expr.condition, False), expr.no))
                yield from self._branches(branches, demand)
                yield self._evaluate(expr.condition, {})
            case Match():
                yield from self._match(expr, demand)
            case _:
                assert_never(expr)

    def _pass_gaps(self, call: Call, asked: list[Demand]) -> list[Demand]:
        """Pay for the callee's gaps, which leaves the demands on the arguments."""
        args, gaps = call.args, self.gaps[self.instance.callee(call)].variables
        demands = asked[: len(args)]
        for (counter, limit, extra), demand in zip(gaps, asked[len(args) :], strict=True):
            rate, least = demand.get(0, {}), self._range(args[counter])[0]
            end = extra if limit is None else args[limit]
            if own := self.gaps[self.instance].difference(args[counter], end):
                self._use_integer(own[0], rate, self.base - own[1])
            elif least < -LARGEST_GUARD:
                self.system.require({}, rate)
            elif limit is None:
                self._pay(rate, extra - least - self.base)
            else:
                self._pay(rate, -least - self.base * self.close(args[limit].type).is_array)
                demands[limit] = demands[limit] | {0: combine(demands[limit].get(0, {}), rate)}
        return demands

    def _primitive(self, expr: Operation, demand: Demand) -> Walk[None]:
        match primitive := self.instance.primitive(expr):
            case Allocation():
                self._pay({ONE: 1}, self.charged(expr))
            case Disposal():
                self._pay(demand.get(0, {}), -self.base)
                self._release({ONE: 1})
                yield self._evaluate(expr.args[0], {})
            case Projection():
                [pair] = expr.args
                slots = self.slots.fields(self.close(pair.type), WITH_PAIR)[primitive.side]
                yield self._evaluate(pair, {slots[own]: form for own, form in demand.items()})
            case Release():
                self._pay(demand.get(0, {}), -self.base)
                yield self._evaluate(expr.args[0], {})
            case Marking():
                for arg in expr.args:
                    yield self._evaluate(arg, {} if self.close(expr.type).scalar else demand)
            case Ordering() | Failure():
                if isinstance(primitive, Ordering):
                    self._pay(demand.get(0, {}), 1 - self.base)
                elif primitive.is_certain:
                    self.need = {}
                else:
                    self._pay(demand.get(self.slots.position(NOTHING), {}))
                for arg in reversed(expr.args):
                    yield self._evaluate(arg, {})
            case Access():
                yield from self._access(expr, primitive, demand)
            case Referring() | Filing():
                yield from self._effect(expr, primitive, demand)
            case Constant():
                self._constant_array(primitive.items, self.close(expr.type), demand)
            case Duplication() | Overloaded():
                raise AssertionError("memory/emit.py makes a call of a copy, and types are closed")
            case Calculation() | Comparison():
                yield self._integer(expr, demand.get(0, {}), self.base)
            case _:
                assert_never(primitive)

    def _access(self, expr: Operation, row: Access, demand: Demand) -> Walk[None]:
        """A hole carries nothing for its element, and one from a split nothing for its place."""
        asked: list[Demand] = [{} for _ in expr.args]
        cost: Form = {ONE: 1} if row.takes_cells and self.charged(expr) else {}
        if isinstance(row.result, Applied) and row.result.is_pair:
            self._pay(demand.get(self.slots.position(TENSOR_PAIR), {}))
            maps = self.slots.fields(self.close(expr.type), TENSOR_PAIR)
            demand, other = [_part(demand, each) for each in maps]
        place, inside = demand.get(0, {}), _shifted(demand, -1)
        match row:
            case arrays.LENGTH:
                self._pay(place, -self.base)
                asked[0] = demand
            case arrays.INDEX:
                asked[0] = _shifted(demand, 1)
            case arrays.STORE | arrays.PUT:
                asked[0], asked[2] = demand, inside
            case arrays.TAKE:
                asked[0] = self._either(demand, _shifted(other, 1))
            case arrays.BEHEAD:
                asked[0] = self._dropping(self._either(demand, _shifted(other, 1)), 1)
            case arrays.VIEW:
                asked[0] = self._dropping(demand, _floor(self._range(expr.args[1]), 0))
            case arrays.SPLIT:
                asked[0] = self._either(demand, other)
            case arrays.JOIN:
                asked[0] = asked[3] = demand
            case arrays.PASTE:
                asked[0], asked[3] = demand, _shifted(inside, 1)
            case arrays.RECYCLE | arrays.RETYPE:
                asked[0] = demand | {0: combine(combine(place, cost), other.get(0, {}))}
            case arrays.BLANK | arrays.RESIZE:
                yield self._integer(expr.args[-1], combine(place, cost), 0)
                asked[:] = [_shifted(inside, 1)] * (row is arrays.RESIZE)
            case arrays.APART:
                self._pay(place)
            case arrays.DISCARD:
                self._pay(place, -self.base)
            case _:  # The room of an array can carry no potential.
                self.system.require({}, place)
        for arg, each in reversed(list(zip(expr.args, asked, strict=False))):
            yield self._evaluate(arg, each)

    def _effect(self, expr: Operation, row: Referring | Filing, demand: Demand) -> Walk[None]:
        """What comes from a shared reference or a file carries no potential, but a buffer does."""
        asked: list[Demand] = [{} for _ in expr.args]
        if isinstance(row, Filing) and row.fills:
            self._pay(demand.get(self.slots.position(TENSOR_PAIR), {}))
            maps = self.slots.fields(self.close(expr.type), TENSOR_PAIR)
            demand, buffer = [_part(demand, each) for each in maps]
            asked[0], demand = {0: buffer.get(0, {})}, demand | {1: buffer.get(1, {})}
        for form in demand.values():
            self.system.require({}, form)
        if row.allocates:
            self._pay({ONE: 1}, self.charged(expr))
        for arg, each in reversed(list(zip(expr.args, asked, strict=True))):
            yield self._evaluate(arg, each)

    def _either(self, one: Demand, other: Demand) -> Demand:
        """What an array must carry whose elements are shared out between two."""
        return {s: self.system.maximum([one.get(s, {}), other.get(s, {})]) for s in {*one, *other}}

    def _dropping(self, demand: Demand, count: int) -> Demand:
        """The potential of so many elements' places is released."""
        if not (count and self.need):
            return demand
        rate = self.system.above(demand.get(0, {}))
        self._release(rate, count)
        return demand | {0: rate}

    def _constant_array(self, items: Item, type: Applied, demand: Demand) -> None:
        times: Counter[int] = Counter()
        pending: list[tuple[Any, Any, Sequence[int]]] = [
            (items, type, range(self.slots.width(type)))
        ]
        while pending and demand:
            item, type, slots = pending.pop()
            if type.is_array:
                times[slots[0]] += len(item)
                pending += [(each, type.args[0], slots[1:]) for each in item]
            elif isinstance(item, Fixed):
                times[slots[self.slots.position(item.constructor)]] += 1
                maps = self.slots.fields(type, item.constructor)
                parts = zip(item.fields, type.fields(item.constructor), maps, strict=True)
                pending += [(part, its, [slots[s] for s in own]) for part, its, own in parts]
            elif slots:
                times[slots[0]] += max(item - self.base, 0)
        for slot, form in demand.items():
            self._pay(form, times[slot])

    def _integer(self, expr: Expr, rate: Form, less: int) -> Walk[None]:
        """Evaluate an integer that must carry `rate * max(expr - less, 0)`."""
        if (constant := self._constant(expr)) is not None:
            self._pay(rate, constant - less)
        elif isinstance(expr, Use):
            self._use_integer(self._value(expr.local), rate, less)
        elif isinstance(expr, Operation) and self._calculates(expr):
            operands = self._operands(expr, rate, less) if rate else [({}, 0)] * len(expr.args)
            for arg, asked in zip(reversed(expr.args), reversed(operands), strict=True):
                yield self._integer(arg, *asked)
        else:
            self._pay(rate, self.base - less)
            yield self._evaluate(expr, {0: rate} if rate else {})

    def _calculates(self, expr: Operation) -> bool:
        return isinstance(self.instance.primitive(expr), Calculation | Comparison)

    def _is_integer(self, value: Value) -> bool:
        return Kind.INTEGER.admits(self.close(value.type).scalar)

    def _operands(self, expr: Operation, rate: Form, less: int) -> list[tuple[Form, int]]:
        """The `rate` and the `less` of each operand that together cover an operator's result."""
        left, right = self._range(expr.args[0]), self._range(expr.args[-1])
        nothing: tuple[Form, int] = {}, 0
        match self.instance.primitive(expr):
            case primitives.ADD if right[0] == right[1]:
                return [(rate, less - right[0]), nothing]
            case primitives.ADD if left[0] == left[1]:
                return [nothing, (rate, less - left[0])]
            case primitives.ADD:
                return [(rate, less), (rate, 0)]
            case primitives.SUBTRACT if right[0] > -LARGEST_GUARD:
                return [(rate, less + right[0]), nothing]
            case primitives.MULTIPLY if left[0] == left[1] and right[0] == right[1]:
                self._pay(rate, left[0] * right[0] - less)
            case primitives.MULTIPLY if right[0] == right[1] >= 0:
                self._pay(rate, -less)
                return [(self.system.add({}, rate, right[0]), 0), nothing]
            case primitives.MULTIPLY if left[0] == left[1] >= 0:
                self._pay(rate, -less)
                return [nothing, (self.system.add({}, rate, left[0]), 0)]
            case primitives.DIVIDE if right[0] > 0:
                return [self._dividend(rate, less, _floor(left, 0), _floor(right, 0)), nothing]
            case primitives.REMAINDER if max(-right[0], right[1]) <= LARGEST_GUARD:
                self._pay(rate, max(-right[0], right[1]) - 1 - less)
            case Calculation(code="AND") if 0 <= right[0] <= right[1] <= LARGEST_GUARD:
                self._pay(rate, right[1] - less)
            case Calculation(code="CONVERT") if self._is_integer(expr.args[0]):
                return [(rate, less)]
            case Comparison():
                self._pay(rate, 1 - less)
            case _:  # Any other result can carry no potential.
                self.system.require({}, rate)
        return [nothing] * len(expr.args)

    def _dividend(self, rate: Form, less: int, floor: int, divisor: int) -> tuple[Form, int]:
        """`(floor + m) / divisor` is at most its exact value, and at most `floor / divisor + m`.

        Either may be the better, so the solver splits the rate between them.
        """
        exact, rounded = self.system.above(), self.system.above()
        self.system.require(combine(rounded, exact, divisor), rate)
        self._pay(exact, floor)
        self._pay(rounded, floor // divisor)
        self._pay(rate, -less)
        return combine(exact, rounded), floor

    def _value(self, local: Local) -> Value:
        return self.aliases.get(local, local)

    def _constant(self, expr: Expr) -> int | None:
        """The value of a number, or of a name for one."""
        value = self._value(expr.local) if isinstance(expr, Use) else expr
        return int(value.value) if isinstance(value, Number) and self._is_integer(value) else None

    def _range(self, expr: Expr) -> Range:
        if (constant := self._constant(expr)) is not None:
            return constant, constant
        return self.ranges.get(self._value(expr.local), ANY) if isinstance(expr, Use) else ANY

    def _use_integer(self, value: Value, rate: Form, less: int) -> None:
        known = self.ranges.get(value, ANY)
        floor = _floor(known, self.base)
        self._pay(rate, min(floor, known[1]) - less)
        if rate and known[1] > floor:
            self._demand(value, {0: rate})

    def _use(self, value: Value, type: Type, demand: Demand) -> None:
        pending = [(value, type, demand)]
        while pending:
            value, type, demand = pending.pop()
            if not demand:
                continue
            if self.close(type).scalar:
                self._use_integer(value, demand[0], self.base)
            elif shape := self.shapes.get(value):
                self._pay(demand.get(self.slots.position(shape.constructor), {}))
                maps = self.slots.fields(self.close(shape.type), shape.constructor)
                for part, slots in zip(shape.fields, maps, strict=True):
                    pending.append((part, part.type, _part(demand, slots)))
            else:
                self._demand(value, demand)

    def _demand(self, value: Value, demand: Demand) -> None:
        total = self.demands.setdefault(value, {})
        for slot, form in demand.items():
            total[slot] = self.system.add(total.get(slot, {}), form)

    def _guard(self, condition: Expr, holds: bool) -> _Assumptions:
        branch = _Assumptions()
        facts = list(comparisons(self.instance, condition, holds, self._value))
        # Twice, because in `n > m && m >= 0` the second clause sharpens the first.
        for local, operator, other in facts * 2:
            learned = (
                branch.ranges.get(self._value(other.local)) if isinstance(other, Use) else None
            )
            self._learn(branch, self._value(local), operator, learned or self._range(other))
            counter = Use(local.span, local.type, local)
            if gap := self.gaps[self.instance].difference(counter, other):
                self._learn(branch, gap[0], operator.mirrored, (-gap[1], -gap[1]))
        return branch

    def _learn(
        self, branch: _Assumptions, value: Value, operator: Comparison, other: Range
    ) -> None:
        if self._is_integer(value):
            known = branch.ranges.get(value) or self.ranges.get(value, ANY)
            branch.ranges[value] = narrow(known, operator, other)

    def _match(self, expr: Match, demand: Demand) -> Walk[None]:
        branches = [(_Assumptions(), arm.body) for arm in expr.arms]
        computed = []
        pending: list[tuple[Expr, list[Pattern | None]]]
        pending = [(expr.scrutinee, [arm.pattern for arm in expr.arms])]
        while pending:
            side, patterns = pending.pop()
            if _is_unbuilt_pair(side, patterns):
                assert isinstance(side, Construct)
                for position in (1, 0):
                    parts = [
                        p.fields[position] if isinstance(p, Destructure) else None for p in patterns
                    ]
                    pending.append((side.fields[position], parts))
                continue
            value = self._value(side.local) if isinstance(side, Use) else side
            if not isinstance(side, Use):
                computed.append(side)
            for (branch, _), pattern in zip(branches, patterns, strict=True):
                self._open(branch, value, pattern)
            if side is expr.scrutinee:
                self._open(branches[-1][0], value, leftover(expr))
            if side is expr.scrutinee and self._is_integer(side):
                # The last arm takes what the numbers above it leave.
                numbers = [int(each.value) for each in patterns if isinstance(each, Number)]
                for number in sorted(numbers):
                    self._learn(branches[-1][0], value, UNEQUAL, (number, number))
        yield from self._branches(branches, demand)
        for side in reversed(computed):
            yield self._evaluate(side, self.demands.pop(side, {}))

    def _open(self, branch: _Assumptions, value: Value, pattern: Pattern | None) -> None:
        pending = [(value, pattern)]
        while pending:
            value, pattern = pending.pop()
            match pattern:
                case Local():
                    self.aliases[pattern] = value
                case Number():
                    self._learn(branch, value, EQUAL, self._range(pattern))
                case Destructure():
                    branch.opened.append((value, pattern))
                    pending += [(part, part) for part in pattern.fields]
                case Wildcard() | None:
                    pass
                case _:
                    assert_never(pattern)

    def _branches(self, branches: list[tuple[_Assumptions, Expr]], demand: Demand) -> Walk[None]:
        if len(branches) == 1 and not branches[0][0].ranges:
            yield self._branch(*branches[0], demand)
            return
        outer, after = self.demands, self.need
        needs = []
        asked: dict[Value, list[Demand]] = {}
        for branch, body in branches:
            self.demands, self.need = {}, after
            yield self._branch(branch, body, demand)
            needs.append(self.need)
            for value, each in self.demands.items():
                asked.setdefault(value, []).append(each)
        self.demands, self.need = outer, self.system.maximum(needs)
        for value, demands in asked.items():
            slots = {slot for each in demands for slot in each}
            self._demand(
                value, {s: self.system.maximum(d.get(s, {}) for d in demands) for s in slots}
            )

    def _branch(self, branch: _Assumptions, body: Expr, demand: Demand) -> Walk[None]:
        ranges = {value: self.ranges.get(value, ANY) for value in branch.ranges}
        self.ranges.update(branch.ranges)
        shapes = []
        for value, pattern in branch.opened:
            shapes.append(self.shapes.get(value))
            self.shapes[value] = pattern
        yield self._evaluate(body, demand)
        self.ranges.update(ranges)
        for value, before in ranges.items():
            gained = _floor(branch.ranges[value], self.base) - _floor(before, self.base)
            if gained and (self.need or value in self.demands):
                rate = self.system.above(*self.demands.get(value, {}).values())
                self._release(rate, gained)
                self.demands[value] = {0: rate}
        for (value, pattern), shape in zip(reversed(branch.opened), reversed(shapes), strict=True):
            self.shapes[value] = shape
            self._use(value, pattern.type, self._take_apart(pattern))

    def _take_apart(self, pattern: Destructure) -> Demand:
        """What a value must carry to cover its parts. Its constructor's potential is released."""
        asked: dict[int, list[Form]] = {}
        maps = self.slots.fields(self.close(pattern.type), pattern.constructor)
        for part, slots in zip(pattern.fields, maps, strict=True):
            for own, form in self.demands.pop(part, {}).items():
                asked.setdefault(slots[own], []).append(form)
        demand = {slot: self.system.maximum(forms) for slot, forms in asked.items()}
        if self.need:
            slot = self.slots.position(pattern.constructor)
            demand[slot] = self.system.above(demand.get(slot, {}))
            self._release(demand[slot])
        return demand


def _is_unbuilt_pair(side: Expr, patterns: Sequence[Pattern | None]) -> bool:
    """Whether `side` is a pair that is only written to match its two sides at once."""
    return (
        isinstance(side, Construct)
        and side.constructor.name in PAIRS
        and not any(isinstance(pattern, Local) for pattern in patterns)
    )
