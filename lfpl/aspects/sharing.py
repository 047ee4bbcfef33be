"""The sharing rules: takes one body, and gives its parameters' aspects and its faults.

They follow the body in order of evaluation, and know of each value that holds cells what it may
overlap, whether it is tangled, and whether it is destroyed. The numbers are those of the rules in
docs/language.md.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import assert_never

from lfpl.aspects.body import DESTROYED, READ, SHARED, Aspects, Body, Findings
from lfpl.aspects.facts import (
    Arguments,
    Fault,
    Operand,
    OverlappingArguments,
    Route,
    Tangle,
    Tangled,
    UseAfterDestroy,
    Value,
)
from lfpl.aspects.regions import Footprint, Regions
from lfpl.aspects.tangles import can_tangle
from lfpl.core.builtins import TENSOR_PAIR, WITH_PAIR
from lfpl.core.primitives import DISPOSE, NEW
from lfpl.core.tree import (
    Application,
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
from lfpl.core.types import Type
from lfpl.walk import Walk, walk

# After branches, this many calls are remembered as the one that may have come last.
LAST_CALLS = 16

# A scrutinee's value, or the sides of a pair that is written there and not built.
Subject = Value | None | tuple[Construct, "Subject", "Subject"]


class Sharing:
    """One pass over one body. With `explaining`, each fact keeps its history."""

    def __init__(self, body: Body, explaining: bool = False) -> None:
        self.body = body
        self.explaining = explaining
        self.regions = Regions()
        self.path = Route(0, ())
        self.faults: list[Fault] = []
        self.victims: list[Operand] = []
        self.unreached: list[tuple[Call, Application]] = []
        self.clock = 0
        self.uses_left = dict(body.census.uses)
        self.tangling: dict[Type, bool] = {}
        self.params = [self.parameter(param) for param in body.function.params]
        self.variables = dict(zip(body.function.params, self.params, strict=True))
        self.result: Value | None = None

    def run(self) -> Findings:
        self.result = walk(self.branches(self.body.function.body))
        self.require_untangled_result(self.result)
        aspects = tuple([self.aspect_of(param) for param in self.params])
        return Findings(aspects, len(self.faults), self.unreached)

    # The order of evaluation.

    def evaluate(self, expr: Application | If | Match) -> Walk[Value | None]:
        match expr:
            case If() | Match():
                return self.branches(expr)
            case Call() | Operation() | Construct():
                return self.operation(expr)
            case _:
                assert_never(expr)

    def operands(self, exprs: Sequence[Expr]) -> Walk[Arguments]:
        """Evaluate `exprs`, then use them all: a later one may destroy one that is waiting."""
        values = []
        for expr in exprs:
            if isinstance(expr, Use):
                values.append(self.look_up(expr.local))
            else:
                values.append(None if isinstance(expr, Number) else (yield self.evaluate(expr)))
        return [value and self.use(expr, value) for expr, value in zip(exprs, values, strict=True)]

    def operation(self, site: Application) -> Walk[Value | None]:
        args = yield from self.operands(site.args)
        if isinstance(site, Call):
            self.note_call(site, args)
        elif self.path.last_calls and _writes_a_cell(site):
            self.note_unreached(site, args[0])
        return self.apply(site, args)

    def branches(self, whole: Expr) -> Walk[Value | None]:
        """Follow each way through nested `if`s and matches to its end, and join them all."""
        result: Value | None = None
        ends: Route | None = None
        pending: list[tuple[Route, Pattern | None, Subject, Expr]] = [
            (self.path, None, None, whole)
        ]
        while pending:
            self.path, pattern, subject, expr = pending.pop()
            if pattern is not None:
                self.match(pattern, subject)
            if isinstance(expr, If):
                yield from self.operands([expr.condition])
                pending += [(self.path, None, None, branch) for branch in (expr.no, expr.yes)]
            elif isinstance(expr, Match):
                subject = yield from self.scrutinise(expr.scrutinee)
                pending += [(self.path, arm.pattern, subject, arm.body) for arm in expr.arms[::-1]]
            else:
                [value] = yield from self.operands([expr])
                value = value and self.made_from(expr, [value], value.tangle)
                result = self.join_results(whole, result, value)
                ends = self.path if ends is None else self.join_paths(ends, self.path)
        assert ends is not None
        self.path = ends
        return result and self.outlive_branches(result)

    def look_up(self, local: Local) -> Value | None:
        self.uses_left[local] -= 1
        if self.uses_left[local]:
            return self.variables.get(local)
        return self.variables.pop(local, None)

    # Rule 1: parameters.

    def parameter(self, param: Local) -> Value | None:
        if not self.body.holds_cells(param.type):
            return None
        return Value(param, self.regions.fresh(), None, (), 0)

    # Rule 2: uses.

    def is_destroyed(self, value: Value) -> bool:
        return value.footprint is not None and bool(value.footprint.own & self.path.destroyed)

    def use(self, expr: Expr, value: Value) -> Value | None:
        """A value that is used in error is forgotten, so that no more errors follow from it."""
        if self.is_destroyed(value):
            self.faults.append(UseAfterDestroy(expr, value, self.path))
            return None
        return value

    # Rule 3: values made from others.

    def footprint_of(self, sources: Sequence[Value]) -> Footprint | None:
        return self.regions.union_of([source.footprint for source in sources])

    def made_from(
        self, origin: Local | Expr, sources: Sequence[Value], tangle: Tangle | None
    ) -> Value:
        if tangle is not None and not self.can_tangle(origin.type):
            tangle = None
        self.clock += 1
        history = tuple(sources) if self.explaining else ()
        return Value(origin, self.footprint_of(sources), tangle, history, self.clock)

    # Rule 4: patterns.

    def match(self, pattern: Pattern, subject: Subject) -> None:
        if not isinstance(subject, tuple):
            self.bind(pattern, subject)
        elif isinstance(pattern, Destructure):
            for side, part in zip(pattern.fields, subject[1:], strict=True):
                self.match(side, part)
        elif isinstance(pattern, Local):
            self.bind(pattern, self.build(subject))

    def bind(self, pattern: Pattern, whole: Value | None) -> None:
        variables: list[Local] = []
        siblings: list[int] = []
        match pattern:
            case Destructure():
                walk(self.take_apart(pattern, variables, siblings))
            case Local() if self.is_tracked(pattern):
                variables, siblings = [pattern], [0]
            case Local() | Wildcard() | Number():
                pass
            case _:
                assert_never(pattern)
        if whole is None or not variables:
            return
        places = self.places_of_parts(whole, siblings)
        for variable, place in zip(variables, places, strict=True):
            value = self.made_from(variable, [whole], self.tangle_of_part(whole))
            value.footprint = place
            self.variables[variable] = value

    def is_tracked(self, variable: Local) -> bool:
        return variable in self.uses_left and self.body.holds_cells(variable.type)

    def take_apart(
        self, pattern: Destructure, variables: list[Local], siblings: list[int]
    ) -> Walk[None]:
        """List the pattern's variables, each with the bits of those that it overlaps."""
        first = last = len(variables)
        for part in pattern.parts:
            last = len(variables)
            if isinstance(part, Destructure):
                yield self.take_apart(part, variables, siblings)
            elif isinstance(part, Local) and self.is_tracked(part):
                variables.append(part)
                siblings.append(0)
        if self.sides_may_overlap(pattern):
            left, right = (1 << last) - (1 << first), (1 << len(variables)) - (1 << last)
            for index in range(first, len(variables)):
                siblings[index] |= right if index < last else left

    def sides_may_overlap(self, pattern: Destructure) -> bool:
        return pattern.constructor is WITH_PAIR

    def parts_all_overlap(self, whole: Value) -> bool:
        return whole.tangle is not None

    def tangle_of_part(self, whole: Value) -> Tangle | None:
        return whole.tangle

    def places_of_parts(self, whole: Value, siblings: list[int]) -> list[Footprint]:
        if len(siblings) == 1 or self.parts_all_overlap(whole):
            return [whole.footprint or self.regions.fresh()] * len(siblings)
        return self.regions.split(whole.footprint, siblings)

    # Rule 5: calls and constructors.

    def apply(self, site: Application, args: Arguments) -> Value | None:
        shared: list[Operand] = []
        if any(args):
            victims, shared, read = self.by_aspect(site, args, self.body.aspects_at(site))
            if victims:
                self.require_separate(victims, shared + read)
                for victim in victims:
                    self.require_untangled_argument(victim)
                    self.destroy(victim)
                # Only after a clash is one of these destroyed. No more errors should follow.
                shared = [operand for operand in shared if not self.is_destroyed(operand.value)]
        if not self.body.holds_cells(site.type):
            return None
        tangle = self.inherited_tangle(shared) or self.new_tangle(site, shared)
        return self.made_from(site, self.sources_of_result(shared), tangle)

    def by_aspect(
        self, site: Application, args: Arguments, aspects: Aspects
    ) -> list[list[Operand]]:
        operands: list[list[Operand]] = [[], [], []]
        for position, value in enumerate(args):
            if value is not None:
                operands[aspects[position] - 1].append(Operand(site, position, value))
        return operands

    def overlapping(self, operands: list[Operand], count: int) -> tuple[Operand, Operand] | None:
        pair = self.regions.overlapping([operand.value.footprint for operand in operands], count)
        return None if pair is None else (operands[pair[0]], operands[pair[1]])

    def require_separate(self, victims: list[Operand], others: list[Operand]) -> None:
        if pair := self.overlapping(victims + others, len(victims)):
            self.faults.append(OverlappingArguments(*pair))

    def require_untangled_argument(self, victim: Operand) -> None:
        if victim.value.tangle is not None:
            self.faults.append(Tangled(victim.value, victim.value.tangle, victim))

    def destroyed_with(self, footprint: Footprint) -> int:
        return self.regions.reach(footprint)

    def destroy(self, victim: Operand) -> None:
        if victim.value.footprint is not None:
            path = self.path
            destroyed = path.destroyed | self.destroyed_with(victim.value.footprint)
            self.path = Route(destroyed, path.last_calls, self.history(path), victim)
            if self.explaining:
                self.victims.append(victim)

    def sources_of_result(self, shared: list[Operand]) -> list[Value]:
        return [operand.value for operand in shared]

    def inherited_tangle(self, shared: list[Operand]) -> Tangle | None:
        for operand in shared:
            if operand.value.tangle is not None:
                return operand.value.tangle
        return None

    def new_tangle(self, site: Application, shared: list[Operand]) -> Tangle | None:
        if len(shared) < 2 or self.overlap_is_allowed(site):
            return None
        pair = self.overlapping(shared, len(shared))
        return None if pair is None else Tangle(*pair)

    # Rule 6: pairs.

    def overlap_is_allowed(self, site: Application) -> bool:
        return isinstance(site, Construct) and site.constructor is WITH_PAIR

    def scrutinise(self, scrutinee: Expr) -> Walk[Subject]:
        values = yield from self.operands(_sides(scrutinee))
        return _subject(scrutinee, values[::-1])

    def build(self, subject: Subject) -> Value | None:
        if not isinstance(subject, tuple):
            return subject
        pair, left, right = subject
        return self.apply(pair, [self.build(left), self.build(right)])

    # Rule 7: types that are never tangled.

    def can_tangle(self, type: Type) -> bool:
        if type not in self.tangling:
            self.tangling[type] = can_tangle(type, self.body.heap_free)
        return self.tangling[type]

    # Rule 8: after branches.

    def destroyed_by_either(self, first: Route, second: Route) -> int:
        return first.destroyed | second.destroyed

    def join_paths(self, first: Route, second: Route) -> Route:
        calls = first.last_calls
        if calls is not second.last_calls and len(calls) < LAST_CALLS:
            calls = tuple({call[0]: call for call in calls + second.last_calls}.values())
        destroyed = self.destroyed_by_either(first, second)
        return Route(destroyed, calls[:LAST_CALLS], self.history(first, second))

    def tangle_of_either(self, first: Value, second: Value) -> Tangle | None:
        return first.tangle or second.tangle

    def join_results(self, whole: Expr, first: Value | None, second: Value | None) -> Value | None:
        if first is None or second is None:
            return first or second
        return self.made_from(whole, [first, second], self.tangle_of_either(first, second))

    def outlive_branches(self, result: Value) -> Value:
        """One branch may give back what another destroys. The result is whole either way."""
        if self.is_destroyed(result):
            [result.footprint] = self.regions.split(result.footprint, [0])
        return result

    # Rule 9: the function's result.

    def require_untangled_result(self, result: Value | None) -> None:
        if result is not None and result.tangle is not None:
            self.faults.append(Tangled(result, result.tangle, None))

    def overlap(self, first: Value | None, second: Value | None) -> bool:
        if first is None or second is None:
            return False
        return self.regions.overlap(first.footprint, second.footprint)

    def aspect_of(self, param: Value | None) -> int:
        if param is not None and self.is_destroyed(param):
            return DESTROYED
        return SHARED if self.overlap(param, self.result) else READ

    # Facts for writing or freeing a cell before the call that comes before it.

    def note_call(self, call: Call, args: Arguments) -> None:
        path = self.path
        self.path = Route(path.destroyed, ((call, args, self.clock),), self.history(path))

    def note_unreached(self, writer: Application, cell: Value | None) -> None:
        is_new = isinstance(operand := writer.args[0], Operation) and operand.primitive is NEW
        for call, args, called_at in self.path.last_calls:
            # A cell that is named only after the call may have come out of it.
            known = cell is not None and cell.born <= called_at
            if is_new or (known and not self.call_reaches(args, cell)):
                self.unreached.append((call, writer))

    def call_reaches(self, args: Arguments, cell: Value | None) -> bool:
        return any(self.overlap(cell, arg) for arg in args)

    def history(self, *paths: Route) -> tuple[Route, ...]:
        return paths if self.explaining else ()


def _writes_a_cell(site: Construct | Operation) -> bool:
    return site.cell is not None if isinstance(site, Construct) else site.primitive is DISPOSE


def _as_pair(expr: Expr) -> Construct | None:
    if isinstance(expr, Construct) and expr.constructor in (TENSOR_PAIR, WITH_PAIR):
        return expr
    return None


# Pairs nest no deeper than their types, so these two may recurse.
def _sides(scrutinee: Expr) -> list[Expr]:
    pair = _as_pair(scrutinee)
    return [scrutinee] if pair is None else _sides(pair.fields[0]) + _sides(pair.fields[1])


def _subject(scrutinee: Expr, stack: Arguments) -> Subject:
    pair = _as_pair(scrutinee)
    if pair is None:
        return stack.pop()
    return pair, _subject(pair.fields[0], stack), _subject(pair.fields[1], stack)
