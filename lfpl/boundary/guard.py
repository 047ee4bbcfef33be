"""Takes an entry that has a `requires`, and gives one that first checks it, for compiled code.

    def head(l) = let _ = unmet_unless(len(l) > 0) in ...

So it is the words which the code will read that are checked, whatever the caller holds. A call
inside the program has proved it, and goes to the entry as it was.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import partial

from lfpl import limits
from lfpl.boundary.exact import ExactWriter
from lfpl.core import arrays
from lfpl.core.builtins import CELL, CONS, UNIT, N
from lfpl.core.contracts import Gauge, Reading, Selector, spine
from lfpl.core.primitives import ADD, LENGTH, LESS, Failure
from lfpl.core.scalars import I64
from lfpl.core.tree import (
    UNNAMED,
    Application,
    Arm,
    Call,
    Destructure,
    Expr,
    Function,
    If,
    Local,
    Match,
    Number,
    Wildcard,
)
from lfpl.core.types import Applied, Constructor, Type, Variable, bind_variables, substitute
from lfpl.diagnostics import faults
from lfpl.diagnostics.source import Span
from lfpl.instances.instance import Instance, instance_of
from lfpl.memory.code import Facts
from lfpl.record import replace
from lfpl.types.bindings import lets, operate, use

REQUIRE = Failure("require", (N,), (3,), UNIT, faults.UNMET)


class Guards:
    """The `facts`, which also answer for the functions that are made here."""

    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.made: dict[Function, Function | None] = {}

    @property
    def marked(self) -> Collection[Type]:
        return self.facts.marked

    def unreached(self, instance: Instance) -> Iterable[tuple[Call, Application]]:
        original = self.made.get(instance.function, instance.function)
        return self.facts.unreached(instance_of(original, instance.type_args)) if original else ()

    def guarded(self, entry: Function, type_args: Sequence[Type] | None = None) -> Function:
        if not (entry.contract and entry.contract.requires):
            return entry
        instance, bindings = instance_of(entry, type_args), []
        for condition in entry.contract.requires:
            span = condition.span
            writer = ExactWriter(span, partial(self.read, instance))
            holds = writer.expr(writer.truth(condition))
            bindings += [*writer.lets, (Wildcard(span, UNIT), operate(span, UNIT, REQUIRE, holds))]
        made = replace(entry, body=lets(bindings, entry.body))
        self.made[made] = entry
        return made

    def read(self, entry: Instance, reading: Reading) -> tuple[Expr, int]:
        span, param = reading.span, entry.function.params[reading.position]
        value: Expr = replace(use(param, span), type=entry.close(param.type))
        for selector in reading.selectors:
            value = _selected(value, selector)
        if reading.gauge is Gauge.VALUE:
            assert value.type.scalar
            return value, value.type.scalar.largest
        if reading.gauge is Gauge.LENGTH and value.type.is_array:
            return operate(span, N, LENGTH, value), limits.ARRAY_LENGTH
        given: dict[Variable, Type] = {}
        bind_variables(reading.type, value.type, given)
        own = spine(reading.type) if reading.gauge is Gauge.SIZE else None
        counter = _Counter(span, own, given)
        total = counter.add(reading.type, value, Number(span, N, 0))
        self.made |= dict.fromkeys(counter.functions.values())
        return total, I64.largest - 1


def _opened(span: Span, type: Type, constructor: Constructor) -> tuple[Destructure, list[Local]]:
    assert isinstance(type, Applied)
    fields = [Local(span, each, UNNAMED) for each in type.fields(constructor)]
    cell = Wildcard(span, CELL) if constructor.in_cell else None
    return Destructure(span, type, constructor, cell, [*fields]), fields


def _selected(whole: Expr, selector: Selector) -> Expr:
    assert isinstance(whole.type, Applied)
    arms = []
    for each in whole.type.datatype.constructors:
        pattern, fields = _opened(whole.span, whole.type, each)
        at = selector if isinstance(selector, int) else each.labels.index(selector)
        arms.append(Arm(pattern, use(fields[at])))
    return Match(whole.span, arms[0].body.type, whole, arms)


class _Counter:
    """Writes the functions that add a value's cells to a total, for its types as they are declared.

    With no spine, it counts a list's length.
    """

    def __init__(self, span: Span, own: set[Applied] | None, given: dict[Variable, Type]) -> None:
        self.span, self.own, self.given = span, own, given
        self.functions: dict[Type, Function] = {}

    def add(self, declared: Type, value: Expr, total: Expr) -> Expr:
        assert isinstance(declared, Applied)
        span, start = self.span, [Number(self.span, N, 0)] * declared.is_array
        if declared not in self.functions:
            types = [substitute(declared, self.given), N, *[N] * declared.is_array]
            params = [Local(span, each, UNNAMED) for each in types]
            self.functions[declared] = made = Function(span, "size", (), params, N, total, None)
            made.body = (self.elements if declared.is_array else self.cells)(declared, *params)
        return Call(span, N, self.functions[declared], (), [value, total, *start])

    def plus_one(self, total: Expr) -> Expr:
        return operate(self.span, N, ADD, total, Number(self.span, N, 1))

    def cells(self, declared: Applied, value: Local, start: Local) -> Expr:
        arms = []
        for each in declared.datatype.constructors:
            pattern, fields = _opened(self.span, value.type, each)
            total = self.plus_one(use(start)) if each.in_cell else use(start)
            for at, (type, part) in enumerate(zip(declared.fields(each), fields, strict=True)):
                if type in self.own if self.own else (each, at) == (CONS, 1):
                    total = self.add(type, use(part), total)
            arms.append(Arm(pattern, total))
        return Match(self.span, N, use(value), arms)

    def elements(self, declared: Applied, array: Local, start: Local, index: Local) -> Expr:
        span, element = self.span, declared.args[0]
        item = operate(span, substitute(element, self.given), arrays.INDEX, use(array), use(index))
        args = [
            use(array),
            self.add(element, item, self.plus_one(use(start))),
            self.plus_one(use(index)),
        ]
        test = operate(span, N, LESS, use(index), operate(span, N, LENGTH, use(array)))
        return If(span, N, test, Call(span, N, self.functions[declared], (), args), use(start))
