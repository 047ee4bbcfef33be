"""Follows every path through one instance, as it was written, with its loops and assignments."""

from collections.abc import Hashable, Sequence
from itertools import chain
from typing import Protocol, assert_never

from lfpl.aspects.body import DESTROYED, READ, SHARED
from lfpl.core import arrays, refs
from lfpl.core.primitives import (
    COPY,
    EQUAL,
    STILL_NEEDED,
    UNEQUAL,
    Failure,
    Ordering,
    Projection,
    Referring,
)
from lfpl.core.traverse import children
from lfpl.core.tree import (
    Arm,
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
from lfpl.core.types import (
    AFFINE,
    RELEVANT,
    Applied,
    Variable,
    types_inside,
    variables_in,
)
from lfpl.diagnostics.source import Span
from lfpl.instances.instance import Instance
from lfpl.resources.account import Arrival
from lfpl.resources.errors import Complaints
from lfpl.resources.references import misuse_of
from lfpl.resources.rounds import Circuit, Rounds
from lfpl.resources.standing import Loan, Resource, Value
from lfpl.types.statements import (
    Assign,
    Escape,
    Exchange,
    Iterate,
    Place,
    Repeat,
)
from lfpl.types.traits import Overview
from lfpl.walk import Walk, walk


class Calls(Protocol):
    """What a pass needs to know of the other functions."""

    def callee(self, caller: Instance, call: Call) -> Instance | None:
        """None for a function value of which nothing is known."""

    def usage(self, callee: Instance) -> Sequence[int]:
        """For each parameter an aspect, which is READ just if it doesn't take its argument."""


class Follower(Rounds):
    """`ended` and `returned` have a bit for each parameter, and `unused` the relevant positions."""

    def __init__(
        self,
        instance: Instance,
        overview: Overview,
        calls: Calls,
        wording: Complaints,
        promoted: set[Hashable],
    ) -> None:
        super().__init__(overview, wording, promoted)
        self.instance, self.close, self.calls = instance, instance.close, calls
        self.statements = overview.statements
        self.params: list[Value] = []
        self.ended = self.returned = 0
        self.unused: set[int] = set()

    def run(self) -> None:
        function = self.instance.function
        for position, param in enumerate(function.params):
            self.params.append(self.param(position, param))
            self.bind(param, self.params[-1])
        self.leave(walk(self.value(function.body)), function.body.span, None)

    def param(self, position: int, param: Local) -> Value:
        function, type = self.instance.function, self.close(param.type)
        if not type.qualifier:
            return None
        declared, loan = function.declared, Loan(position)
        aspect = declared and declared.aspects[position]
        if declared and aspect == READ:
            loan.declared = declared.param_spans[position]
        is_taken = type.qualifier & AFFINE and (
            aspect in (DESTROYED, SHARED) or position in self.promoted
        )
        is_owned = is_taken or position in function.mutable
        return self.track(
            Resource(type, param.span, self.count, 1 << position, None if is_owned else loan)
        )

    def leave(self, result: Value, place: Span, path: Span | None) -> None:
        function = self.instance.function
        given = [(result, place)]
        for param in (function.params[position] for position in function.mutable):
            value = self.now.variables.get(param)
            if value and (earlier := self.now.earlier_use(value)):
                self.refuse(self.wording.not_given_back(param, earlier))
            given.append((value, param.span))
        for value, span in given if self.is_reached else ():
            self.take(value, span)
            self.returned |= value.origins if value else 0
        if self.is_reached:
            self.unused |= {
                at for at, each in enumerate(self.params) if each and self.now.owed(each)
            }
        self.drop_since(0, path)
        self.is_reached = False

    # Expressions.

    def value(self, expr: Expr) -> Walk[Value]:
        match expr:
            case Number():
                return None
            case Use():
                return self.now.variables.get(expr.local)
            case Call() if expr in self.statements:
                return (yield from self.statement(expr))
            case Call():
                return (yield from self.call(expr))
            case Operation():
                return self.operation(expr, (yield from self.values(expr.args)))
            case Construct():
                return self.construct(expr, (yield from self.values(expr.args)))
            case If():
                return (yield from self.choice(expr))
            case Match():
                return (yield from self.match(expr))
            case _:
                assert_never(expr)

    def values(self, exprs: Sequence[Expr]) -> Walk[list[Value]]:
        found: list[Value] = []
        for expr in exprs:
            found.append((yield self.value(expr)))
        return found

    def pass_on(
        self, exprs: Sequence[Expr], values: Sequence[Value], aspects: Sequence[int]
    ) -> int:
        """Gives the origins of what may be in the result."""
        origins, args = 0, list(zip(exprs, values, aspects, strict=True))
        for expr, value, aspect in args:
            if value and aspect != READ:
                self.take(value, expr.span)
                origins |= value.origins * (aspect == SHARED)
                self.ended |= value.origins * (aspect == DESTROYED)
        for expr, value, aspect in args:
            if aspect == READ:
                self.lend(value, expr.span)
        return origins

    def construct(self, expr: Construct, args: list[Value]) -> Value:
        origins = self.pass_on(expr.args, args, [SHARED] * len(args))
        made = self.make(self.close(expr.type), expr.span, origins)
        if made and made.type.is_function:
            self.wording.captures.update(each.span for each in expr.args)
        if made and not made.type.datatype.own_qualifier and not any(args):
            self.now.settled.add(made)
        return made

    def call(self, call: Call) -> Walk[Value]:
        values: list[Value] = []
        places: list[tuple[Place, list[Hashable]]] = []
        for arg in call.args:
            if isinstance(place := self.statements.get(arg), Place):
                places.append((place, (yield from self.keys(place))))
            values.append(None if isinstance(place, Place) else (yield self.value(arg)))
        lent = [self.at(place.root, place.steps, keys) for place, keys in places]
        for position, value in zip(call.function.mutable, lent, strict=True):
            values[position] = value
        if not (callee := self.calls.callee(self.instance, call)):
            self.now.settled.update(each for value in values if value for each in value.inside())
            return self.make(self.close(call.type), call.span)
        self.check_heap_free(call, callee)
        origins = self.pass_on(call.args, values, usage := self.calls.usage(callee))
        for value, aspect in zip(values, usage, strict=True):
            if value and value.is_unique and aspect == READ and not call.function.declared:
                for each in value, *value.lenders:
                    each.borrower = call
        for (place, keys), old in zip(places, lent, strict=True):
            self.assign(place, keys, old and self.make(old.type, place.span, origins))
        result = callee.function.result
        if isinstance(result, Variable) and not result.kind:
            # It could not make a value of a type that it knows nothing of.
            given = (each for param in callee.function.params for each in variables_in(param.type))
            self.is_reached &= result in given
        return self.make(self.close(call.type), call.span, origins)

    def check_heap_free(self, call: Call, callee: Instance) -> None:
        function = callee.function
        for variable in function.declared.heapfree if function.declared else ():
            if (type := callee.close(variable)).qualifier & AFFINE:
                self.refuse(self.wording.not_heap_free(call, variable, type))

    def operation(self, expr: Operation, args: list[Value]) -> Value:
        row, type = expr.primitive, self.close(expr.type)
        subject = args[0] if args else None
        if isinstance(row, Referring):
            if error := misuse_of(expr, self.close):
                self.refuse(error)
        elif isinstance(row, Ordering):
            inside = types_inside(self.close(expr.args[0].type))
            if shared := next((each for each in inside if each.is_shared_ref), None):
                self.refuse(self.wording.compares_references(expr, shared))
            self.compare(expr, args)
        elif isinstance(row, Failure) and row.is_certain:
            self.is_reached = False
        elif row is STILL_NEEDED or row is arrays.THAW:
            return subject if row is arrays.THAW else None
        elif subject and isinstance(row, Projection):
            self.look(subject, expr.args[0].span, whole=False)
            return self.now.open(subject, *subject.type.datatype.constructors)[row.side]
        elif subject and row in (arrays.INDEX, arrays.VIEW):
            key = self.key(expr.args[1]) if row is arrays.INDEX else expr
            return self.element(subject, key, row is arrays.VIEW, expr.span)
        elif subject and subject.is_unique and row is COPY:
            self.refuse(self.wording.copied(subject, expr.span))
        aspects = [SHARED if aspect != READ else READ for aspect in row.aspects]
        if row is refs.FREE:
            self.ended |= subject.origins if subject else 0
        return self.make(type, expr.span, self.pass_on(expr.args, args, aspects))

    def compare(self, comparison: Operation, sides: list[Value]) -> None:
        """A relevant value is as good as matched, and a constant is nothing that could be lost."""
        for expr, value in zip(comparison.args, sides, strict=True):
            if value and isinstance(expr, Construct) and not expr.args:
                self.now.settled.add(value)
                sides[sides.index(value)] = None
            elif value and not value.is_unique:
                datatype = value.type.datatype
                fields = chain(*map(value.type.fields, datatype.constructors))
                if datatype.own_qualifier and not any(each.qualifier for each in fields):
                    self.take(value, expr.span)

    # Branches.

    def choice(self, expr: If) -> Walk[Value]:
        yield self.value(expr.condition)
        before, start, arrivals = self.now, self.count, list[Arrival]()
        was_reached, empty = self.is_reached, self.empty_if(expr.condition)
        for branch, its_empty in zip((expr.yes, expr.no), empty, strict=True):
            self.now, self.is_reached = before.copy(), was_reached
            self.now.settled.update(filter(None, [its_empty]))
            self.arrive(arrivals, branch.span, (yield self.value(branch)))
        return self.meet(expr, before, start, arrivals)

    def empty_if(self, test: Expr) -> tuple[Value, Value]:
        """The array that has no element if the test is passed, and that if it is not."""
        if not isinstance(test, Operation) or test.primitive not in (EQUAL, UNEQUAL):
            return None, None
        length, zero = test.args
        is_length = isinstance(length, Operation) and length.primitive is arrays.LENGTH
        [subject] = children(length) if is_length else [zero]
        is_zero = isinstance(zero, Number) and not zero.value
        array = (
            self.now.variables.get(subject.local) if is_zero and isinstance(subject, Use) else None
        )
        return (array, None) if test.primitive is EQUAL else (None, array)

    def arrive(self, arrivals: list[Arrival], place: Span, value: Value = None) -> None:
        if self.is_reached:
            arrivals.append(Arrival(self.now, place, value))

    def match(self, expr: Match) -> Walk[Value]:
        subject = yield from self.subject(expr)
        if len(expr.arms) == 1:
            self.enter(expr.arms, 0, subject, expr.scrutinee.span)
            found: Value = yield self.value(expr.arms[0].body)
            return found
        before, start, arrivals, was_reached = (
            self.now,
            self.count,
            list[Arrival](),
            self.is_reached,
        )
        for position, arm in enumerate(expr.arms):
            self.now, self.is_reached = before.copy(), was_reached
            self.enter(expr.arms, position, subject, expr.scrutinee.span)
            value = yield self.value(arm.body)
            self.arrive(arrivals, arm.pattern.span.to(arm.body.span), value)
        return self.meet(expr, before, start, arrivals)

    def subject(self, match: Match) -> Walk[Value]:
        """A pair that is only written to be matched doesn't take its sides."""
        if any(isinstance(arm.pattern, Local) for arm in match.arms):
            found: Value = yield self.value(match.scrutinee)
            return found
        return (yield from self.sides(match.scrutinee))

    def sides(self, expr: Expr) -> Walk[Value]:
        type = self.close(expr.type)
        if not (isinstance(expr, Construct) and type.is_pair and type.qualifier):
            found: Value = yield self.value(expr)
            return found
        fields = [(yield self.sides(expr.fields[0])), (yield self.sides(expr.fields[1]))]
        return Resource(type, expr.span, self.count, parts={expr.constructor: fields})

    def enter(self, arms: list[Arm], position: int, subject: Value, place: Span) -> None:
        pattern = arms[position].pattern
        if subject and position and not isinstance(pattern, Destructure):
            self.look(subject, place, whole=False)
            if not any(each.qualifier & RELEVANT for each in _other_fields(subject.type, arms)):
                self.now.settled.add(subject)
        pending = [(pattern, subject)]
        for pattern, value in pending:
            if isinstance(pattern, Local):
                self.bind(pattern, value)
            elif isinstance(pattern, Destructure):
                fields = self.open(value, pattern, place) if value else [None] * len(pattern.fields)
                pending += zip(pattern.fields, fields, strict=True)
            elif value and isinstance(pattern, Wildcard) and pattern.span.text == "_":
                is_plain = value.name or (value is subject and not position)
                value.made = value.made if is_plain else pattern.span

    def open(self, value: Resource, pattern: Destructure, place: Span) -> Sequence[Value]:
        self.look(value, place, whole=False)
        self.is_reached &= self.now.opened.get(value, pattern.constructor) is pattern.constructor
        if value.loan and isinstance(value.loan.key, tuple):
            self.matched.add(value.loan.key)
        return self.now.open(value, pattern.constructor)

    # Statements.

    def keys(self, place: Place) -> Walk[list[Hashable]]:
        found: list[Hashable] = []
        for step in place.steps:
            found.append(self.key(step.start) if step.start and not step.is_view else step)
            yield from self.values(step.indices)
        return found

    def statement(self, expr: Call) -> Walk[Value]:
        match statement := self.statements[expr]:
            case Assign(place=place):
                keys = yield from self.keys(place)
                self.assign(place, keys, (yield self.value(statement.value)))
            case Exchange(place=place):
                keys = yield from self.keys(place)
                array = self.at(place.root, place.steps[:-1], keys[:-1])
                self.take(array, place.span)
                new = array and self.make(array.type, place.span, array.origins)
                self.assign(Place(place.span, place.root, place.steps[:-1]), keys[:-1], new)
            case Repeat():
                yield from self.repeat(expr, statement)
            case Iterate():
                yield from self.iterate(expr, statement)
            case Escape.RETURN:
                self.leave((yield self.value(expr.args[0])), expr.args[0].span, expr.span)
            case Escape():
                loop = self.loops[-1]
                self.arrive(loop.breaks if statement is Escape.BREAK else loop.rounds, expr.span)
                self.now, self.is_reached = self.now.copy(), False
            case Place():
                raise AssertionError("only a call has these")
            case _:
                assert_never(statement)
        return None

    def repeat(self, expr: Call, statement: Repeat) -> Walk[None]:
        def turn(loop: Circuit) -> Walk[None]:
            if statement.condition:
                yield self.value(statement.condition)
                self.arrive(loop.breaks, statement.condition.span)
                self.now = self.now.copy()
            yield self.value(statement.body)
            self.arrive(loop.rounds, _end_of(expr.span))

        yield from self.loop(expr, turn)

    def iterate(self, expr: Call, statement: Iterate) -> Walk[None]:
        source, *_ = yield from self.values([statement.source, *filter(None, [statement.stop])])
        place, pattern = statement.source.span, statement.turn.pattern
        is_taken = expr in self.promoted
        self.take(source, place) if is_taken else self.lend(source, place)

        def turn(loop: Circuit) -> Walk[None]:
            self.arrive(loop.breaks, place)
            ending, self.now = self.now, self.now.copy()
            item, rest = None, None
            if source and is_taken:
                item, rest = (
                    self.make(t, place, source.origins)
                    for t in (self.close(pattern.type), source.type)
                )
                assert rest
                rest.name = place.excerpt()
            elif source:
                self.look(source, place)
                type = self.close(pattern.type)
                item = self.track(
                    Resource(type, place, self.count, source.origins, Loan(expr), (source,))
                )
            self.enter([statement.turn], 0, item, place)
            yield self.value(statement.turn.body)
            self.arrive(loop.rounds, _end_of(expr.span))
            for each in loop.rounds:
                each.standing.settled.update(filter(None, [rest]))
            if source and item and not any(each.standing.owed(item) for each in loop.rounds):
                ending.settled.add(source)

        yield from self.loop(expr, turn)


def _other_fields(type: Applied, arms: list[Arm]) -> list[Applied | Variable]:
    """Those of the constructors that may come to an arm that takes any value."""
    patterns: list[Pattern] = [arm.pattern for arm in arms]
    whole = {
        each.constructor
        for each in patterns
        if isinstance(each, Destructure)
        if all(isinstance(part, Local | Wildcard) for part in each.fields)
    }
    others = [each for each in type.datatype.constructors if each not in whole]
    return [field for each in others for field in type.fields(each)] if others else [type]


def _end_of(loop: Span) -> Span:
    return Span(loop.source, loop.end - 1, loop.end)
