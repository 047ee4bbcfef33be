"""What each primitive demands of its operands, and what is known of its result."""

from collections.abc import Collection, Sequence
from itertools import chain, islice
from typing import Any, assert_never

from lfpl.contracts import numbers
from lfpl.contracts.notebook import Notebook
from lfpl.contracts.paths import Phrasing, Stake
from lfpl.contracts.terms import (
    FALSE,
    ONE,
    ZERO,
    Claim,
    Polynomial,
    at_least,
    at_most,
    compared,
    equal,
    every,
    negation,
    number,
    some,
    within,
)
from lfpl.contracts.values import LENGTH, SIZE, Composite, ElementRange, Route, Value, is_integer
from lfpl.core import arrays, files
from lfpl.core.builtins import TENSOR_PAIR, WITH_PAIR
from lfpl.core.primitives import (
    ABORT,
    ARBITRARY,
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
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import UNNAMED, Expr, Function, Number, Operation, Use
from lfpl.core.types import Applied, Type, Variable
from lfpl.diagnostics.source import Span

MOST_NAMED = 24
TEST_FIRST = "test that first, or add it to the `requires` of the function"


def words(expr: Expr) -> str:
    return expr.span.excerpt()


def _length_of(array: Expr, step: Operation) -> str:
    """A place's last step has the span of the whole place."""
    name = words(array)
    return f"len({name.rpartition('[')[0] or name if array.span is step.span else name})"


def _is_float(type: Type) -> bool:
    return type.kind is Kind.FLOAT if isinstance(type, Variable) else Kind.FLOAT.admits(type.scalar)


class Stepper(Notebook):
    """`omissions` are those of the module."""

    def __init__(self, root: Function, omissions: Collection[Span]) -> None:
        super().__init__(root)
        self.omissions = omissions
        self.wants_speed = root.contract is not None
        # The value of the last match that has come to an arm that was left out.
        self.unmatched: tuple[Expr, Value] | None = None

    def operate(self, step: Operation, args: list[Value]) -> Value:
        type = self.frame.close(step.type)
        match row := step.primitive:
            case Calculation() | Overloaded():
                return self.calculate(step, row.name, args, type)
            case Comparison() | Ordering():
                return self.atoms.truth(self.compare(step, *args))
            case Access():
                return self.access(step, row, args, type)
            case Constant():
                return self.constant(row.items, type)
            case Failure():
                self.fail(step)
            case Projection():
                assert isinstance(args[0], Composite)
                return self.values.fields(args[0], WITH_PAIR)[row.side]
            case Duplication():
                return args[0]
            case Filing():
                return self.request(step, row, args, type)
            case Allocation() | Disposal() | Release() | Marking() | Referring():
                pass
            case _:
                assert_never(row)
        return self.values.fresh(type)

    def fail(self, step: Operation) -> None:
        """An `assert` is a test, and so is read with the body."""
        if step.primitive is ARBITRARY:
            return
        assert step.primitive is ABORT
        if step.span in self.omissions and self.unmatched:
            subject, value = self.unmatched
            what, hint = "this match has an arm for its value", "add an arm"
            phrasing = Phrasing(
                "contract/missing-arm", what, words(subject), (), hint, subject=value
            )
            self.demand(Stake.DUTY, FALSE, step, phrasing)
        else:
            hint = "rule this case out with `requires`, or give a result for it, such as `none`"
            phrasing = Phrasing("contract/may-fail", "this `abort` is never reached", hint=hint)
            self.demand(Stake.SAFETY, FALSE, step, phrasing)
        self.stop()

    def named_in(self, *exprs: Expr) -> list[tuple[str, Polynomial]]:
        """The integers and the lengths that their variables stand for."""
        found = []
        for each in islice(chain(*map(subexpressions, exprs)), MOST_NAMED):
            if isinstance(each, Use) and each.local.name != UNNAMED:
                value, name = self.frame.variables.get(each.local), each.local.name
                if isinstance(value, Polynomial):
                    found.append((name, value))
                elif value and LENGTH in value.gauges:
                    found.append((f"len({name})", value.length))
        return found

    # Numbers.

    def compare(self, step: Operation, left: Value, right: Value) -> Claim:
        name = step.primitive.name
        if isinstance(left, Polynomial) and isinstance(right, Polynomial):
            self.tests.append(test := compared(name, left, right))
            return test
        if name not in ("==", "!=") or not isinstance(left, Composite):
            return self.atoms.flag()
        assert isinstance(right, Composite)
        alike = [equal(each, right.gauges[gauge]) for gauge, each in left.gauges.items()]
        # Of a constructor with no field, there is nothing more to compare.
        bare = [left.is_a(each) for each in left.type.datatype.constructors if not each.fields]
        bare += [equal(left.length, 0)] if left.type.is_array else []
        test = every(*alike, some(*bare, self.atoms.flag()))
        return test if name == "==" else negation(test)

    def calculate(self, step: Operation, name: str, args: list[Value], type: Type) -> Value:
        integers = [each for each in args if isinstance(each, Polynomial)]
        if name in ("/", "%") and not _is_float(type):
            self.check_divisor(step, args[1])
        elif name in ("<<<", ">>>"):
            self.check_count(step, integers[1], type)
        if len(integers) < len(args) or not is_integer(type):
            return self.values.fresh(type)
        scalar = type.scalar
        if name not in numbers.CHECKED:
            found = scalar and numbers.on_bits(self.atoms, name, integers, scalar)
            if self.frame.is_own and not scalar:
                self.steps[step] = False
            return found or self.values.fresh(type)
        value = numbers.exact(self.atoms, name, integers)
        if scalar:
            fits = within(value, scalar.smallest, scalar.largest)
            if name == "%":
                # The machine divides first.
                fits = some(at_least(integers[1], 0), at_least(integers[0], scalar.smallest + 1))
            if self.frame.is_own and self.wants_speed:
                self.demand(Stake.SPEED, fits, step, Phrasing("", ""))
            elif self.frame.is_own:
                self.steps[step] = False
            if name != "%" and (scalar.bits < 64 or not scalar.signed):
                self.know(fits if scalar.bits < 64 else at_least(value, 0), is_telling=False)
        elif self.frame.is_own:
            self.steps[step] = False
        return value

    def check_divisor(self, step: Operation, divisor: Value) -> None:
        """One of a type that may be a float's has no value here."""
        written = step.args[1]
        if not isinstance(divisor, Polynomial):
            is_plain = isinstance(written, Number) and written.value
            divisor = ONE if is_plain else self.atoms.integer()
            if self.frame.is_own:
                self.steps[step] = False
        shown, needs = [(words(written), divisor)], f"{words(written)} != 0"
        phrasing = Phrasing(
            "contract/may-fail", "this doesn't divide by 0", needs, shown, TEST_FIRST
        )
        self.demand(Stake.SAFETY, claim := negation(equal(divisor, 0)), step, phrasing)
        self.know(claim)

    def check_count(self, step: Operation, count: Polynomial, type: Type) -> None:
        bits, name = type.scalar.bits if type.scalar else 1, words(step.args[1])
        what, needs = "the count of this shift is in range", f"0 <= {name} && {name} < {bits}"
        phrasing = Phrasing("contract/may-fail", what, needs, [(name, count)], TEST_FIRST)
        self.demand(Stake.SAFETY, claim := within(count, 0, bits - 1), step, phrasing)
        self.know(claim if type.scalar else at_least(count, 0))

    # Arrays.

    def access(self, step: Operation, row: Access, args: list[Any], type: Type) -> Value:
        values, array = self.values, args[0]
        assert isinstance(type, Applied) or row is arrays.INDEX
        match row:
            case arrays.LENGTH:
                return values.at(array, (LENGTH,))
            case arrays.INDEX | arrays.TAKE:
                self.check_index(step, array, args[1])
                element = values.read(array, args[1])
                return element if row is arrays.INDEX else self.pair(type, array, element)
            case arrays.STORE | arrays.PUT:
                self.check_index(step, array, args[1])
                return values.stored(array, args[1], args[2])
            case arrays.VIEW | arrays.SPLIT:
                self.check_view(step, array, args[1], args[2])
                view = self.view(array, args[2] - args[1])
                return view if row is arrays.VIEW else self.pair(type, array, view)
            case arrays.PASTE | arrays.JOIN:
                self.check_view(step, array, args[1], args[2])
                self.check_lengths(step, args[2] - args[1], args[3])
                return values.array(
                    array.type, array.length, values.joined(array.extent, args[3].extent)
                )
            case arrays.BEHEAD:
                return self.pair(type, self.view(array, array.length - 1), values.read(array, ZERO))
            case arrays.BLANK:
                self.check_length(step, args[0])
                return self.blank(type, args[0])
            case arrays.RECYCLE:
                assert isinstance(type, Applied)
                return self.pair(type, array, self.blank(type.args[1], array.length))
            case arrays.RESIZE:
                return values.array(array.type, args[1], array.extent)
            case arrays.ROOM:
                self.know(at_least(room := self.atoms.integer(), array.length))
                return room
            case arrays.APART:
                self.check_apart(step, *args)
        return values.fresh(type)

    def pair(self, type: Type, left: Value, right: Value) -> Value:
        assert isinstance(type, Applied)
        return self.values.construct(type, TENSOR_PAIR, [left, right])

    def blank(self, type: Type, length: Polynomial) -> Value:
        assert isinstance(type, Applied)
        return self.values.array(type, length, self.values.no_extent(type))

    def view(self, array: Composite, length: Polynomial) -> Composite:
        made = self.values.array(array.type, length, array.extent)
        if SIZE in made.gauges:
            self.know(at_most(made.gauges[SIZE] - length, array.gauges[SIZE] - array.length))
        return made

    def check_index(self, step: Operation, array: Composite, index: Polynomial) -> None:
        name, length = words(step.args[1]), _length_of(step.args[0], step)
        shown = [(name, index), (length, array.length), *self.named_in(step.args[1])]
        for needs, claim in (
            (f"0 <= {name}", at_least(index, 0)),
            (f"{name} < {length}", at_most(index, array.length - 1)),
        ):
            self.check(step, claim, "this index is in range", needs, shown)

    def check_view(
        self, step: Operation, array: Composite, start: Polynomial, end: Polynomial
    ) -> None:
        length = _length_of(step.args[0], step)
        # An end that is left out has the span of the whole.
        first, last = (
            default if each.span.start == step.span.start else words(each)
            for each, default in zip(step.args[1:3], ("0", length), strict=True)
        )
        shown = [(first, start), (last, end), (length, array.length)]
        for needs, claim in (
            (f"0 <= {first}", at_least(start, 0)),
            (f"{first} <= {last}", at_most(start, end)),
            (f"{last} <= {length}", at_most(end, array.length)),
        ):
            self.check(step, claim, "this view is in range", needs, shown)

    def check_lengths(self, step: Operation, wanted: Polynomial, given: Composite) -> None:
        shown = [(f"len({step.span.excerpt()})", wanted), ("its new length", given.length)]
        hint = "give it as many elements; a callee says so by `ensures len(a) == len(old(a))`"
        self.check(step, equal(wanted, given.length), "this view keeps its length", "", shown, hint)

    def check_length(self, step: Operation, length: Polynomial) -> None:
        name, what = words(step.args[0]), "this array's length is not negative"
        self.check(step, at_least(length, 0), what, f"0 <= {name}", [(name, length)])

    def check_apart(self, step: Operation, *ends: Polynomial) -> None:
        claim = some(*(at_most(high, low) for low in ends[::2] for high in ends[1::2]))
        shown = [(words(step.args[at]), ends[at]) for at in (0, 2)]
        hint = "test that they differ, or use `array.swap`, which takes equal indices"
        self.check(step, claim, "these `mut` places are apart", "", shown, hint)

    def check(
        self,
        step: Operation,
        claim: Claim,
        what: str,
        needs: str,
        shown: Sequence[tuple[str, Polynomial]],
        hint: str = TEST_FIRST,
    ) -> None:
        told = f"`{needs}` has been checked here" * bool(needs)
        self.insist(claim, step, Phrasing("contract/may-fail", what, needs, shown, hint), told)

    def constant(self, items: Sequence[Item], type: Type) -> Value:
        assert isinstance(type, Applied)
        extent = self.values.no_extent(type)
        if extent and items:
            found = {route: [_at(item, route) for item in items] for route in extent.ends}
            extent = ElementRange(
                ONE, {r: (number(min(s)), number(max(s))) for r, s in found.items()}
            )
        return self.values.array(type, number(len(items)), extent)

    def request(self, step: Operation, row: Filing, args: list[Any], type: Type) -> Value:
        if row is files.PRINT:
            hint = "call `io.write` instead, which gives the failure as its result"
            phrasing = Phrasing("contract/may-fail", "the output can be written", hint=hint)
            self.demand(Stake.SAFETY, FALSE, step, phrasing)
        if not row.fills:
            return self.values.fresh(type)
        self.know(at_most(count := self.atoms.integer(), args[0].length))
        return self.pair(type, count, self.values.array(args[0].type, args[0].length, None))


def _at(item: Any, route: Route) -> int:
    """An integer of a constant."""
    for step in route:
        if step != LENGTH:
            item = item.fields[step[1]]
        else:
            # The only list that has no cell is the empty one.
            item = 0 if isinstance(item, Fixed) else len(item)
    return int(item)
