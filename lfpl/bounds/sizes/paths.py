"""Reads a body along each of its paths, and notes where the cells in use are at their most."""

from collections.abc import Callable, Collection, Sequence
from typing import assert_never

from lfpl.bounds.guards import leftover
from lfpl.bounds.sizes.certificates import TooMuchWork
from lfpl.bounds.sizes.facts import Unknowns
from lfpl.bounds.sizes.gauges import Gauges, Value
from lfpl.bounds.sizes.profiles import Chart, Lap, Profile, Summit, Track
from lfpl.bounds.sizes.steps import Reckoner
from lfpl.contracts.terms import Polynomial, number
from lfpl.core.primitives import EQUAL, UNEQUAL, Comparison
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
from lfpl.instances.instance import Instance
from lfpl.record import replace
from lfpl.walk import Walk, walk

Ends = list[tuple[Track, Value]]
MOST_FORKS = 120


class Charter(Reckoner):
    """The callees outside the `group` have been solved, but for those that it reads in place.

    If it `is_coarse`, it reads none so, and forgets the integers in which paths differ.
    """

    def __init__(
        self,
        gauges: Gauges,
        unknowns: Unknowns,
        chart: Chart,
        group: Collection[Profile],
        profile_of: Callable[[Instance], Profile],
        is_small: Callable[[Instance], bool],
        is_coarse: bool,
    ) -> None:
        super().__init__(gauges, unknowns, chart)
        self.group, self.profile_of, self.is_small = group, profile_of, is_small
        self.is_coarse, self.forks = is_coarse, 0

    def run(self) -> None:
        """Raises TooMuchWork."""
        profile = self.chart.profile
        self.chart.ends = walk(self.body(Track(self.chart.start), profile.instance, profile.params))
        for path, _ in self.chart.ends:
            self.note_level(path)

    def body(self, path: Track, instance: Instance, args: Sequence[Value]) -> Walk[Ends]:
        path.variables.update(zip(instance.function.params, args, strict=True))
        return self.ends(path, instance, instance.function.body)

    def ends(self, path: Track, instance: Instance, expr: Expr) -> Walk[Ends]:
        """Each way in which it gives a value. They take the place of `path`."""
        found: Ends = []
        match expr:
            case Number():
                is_integer = self.gauges.dials(instance.close(expr.type))
                return [(path, (number(int(instance.number(expr))),) if is_integer else ())]
            case Use():
                return [(path, path.variables[expr.local])]
            case If():
                for before, [truth] in (yield self.ends(path, instance, expr.condition)):
                    row, gap = self.comparisons.get(truth, (UNEQUAL, truth))
                    ways = (before.fork(), row, expr.yes), (before, row.negated, expr.no)
                    taken = [(way, body) for way, test, body in ways if self.holds(way, test, gap)]
                    found += yield from self.branches(taken, instance)
            case Match():
                for before, subject in (yield from self.value(path, instance, expr.scrutinee)):
                    found += yield from self.branches(
                        self.arms(before, instance, expr, subject), instance
                    )
            case Call() | Operation() | Construct():
                for before, args in (yield from self.operands(path, instance, expr.args)):
                    found += yield from self.apply(before, instance, expr, args)
            case _:
                assert_never(expr)
        return found

    def branches(self, taken: list[tuple[Track, Expr]], instance: Instance) -> Walk[Ends]:
        self.forks += max(len(taken) - 1, 0)
        if self.forks > MOST_FORKS:
            raise TooMuchWork
        found: Ends = []
        for path, body in taken:
            found += yield self.ends(path, instance, body)
        return found

    def value(self, path: Track, instance: Instance, expr: Expr) -> Walk[Ends]:
        """As `ends`, where more follows. Paths that come to the same go on as one."""
        kept: dict[object, tuple[Track, Value]] = {}
        ends = yield self.ends(path, instance, expr)
        if len(ends) < 2:
            return ends  # type: ignore[no-any-return]
        dials = self.gauges.dials(instance.close(expr.type))
        for each, value in ends:
            gauged = zip(dials, value, strict=True)
            telling = tuple(v for dial, v in gauged if not (self.is_coarse and dial.type.scalar))
            if (key := (each.level, each.laps, telling)) in kept:
                other, its = kept[key]
                self.note_level(each)
                self.note_level(other)
                each.known = each.known.shared_with(other.known)
                each.tests = tuple(dict.fromkeys(each.tests + other.tests))
                sides = zip(value, its, self.fresh(instance.close(expr.type)), strict=True)
                value = tuple(one if one == two else either for one, two, either in sides)
            kept[key] = each, value
        return list(kept.values())

    def operands(
        self, path: Track, instance: Instance, exprs: list[Expr]
    ) -> Walk[list[tuple[Track, list[Value]]]]:
        found = [(path, list[Value]())]
        for expr in exprs:
            onward = []
            for before, values in found:
                ends = yield from self.value(before, instance, expr)
                onward += [(each, [*values, value]) for each, value in ends]
            found = onward
        return found

    def apply(
        self, path: Track, instance: Instance, expr: Call | Operation | Construct, args: list[Value]
    ) -> Walk[Ends]:
        if isinstance(expr, Construct):
            type, fields = instance.close(expr.type), args[bool(expr.cell) :]
            return [(path, self.gauges.construct(type, expr.constructor, fields))]
        if isinstance(expr, Operation):
            value = self.operate(path, instance, expr, args)
            return [] if value is None else [(path, value)]
        if self.is_small(callee := instance.callee(expr)) and not self.is_coarse:
            return (yield self.body(path, callee, args))  # type: ignore[no-any-return]
        frame = self.gauges.tariff.frame(instance, expr)
        return [(path, self.call(path, expr, frame, self.profile_of(callee), args))]

    def call(
        self, path: Track, call: Call, frame: int, callee: Profile, args: list[Value]
    ) -> Value:
        unknowns = self.unknowns
        actuals = dict(zip(callee.inputs, (each for arg in args for each in arg), strict=True))
        sources = [] if callee in self.group else list(actuals.values())
        for atom in callee.outputs:
            if atom in callee.exact:
                actuals[atom] = unknowns.at(callee.exact[atom], actuals)
            else:
                actuals[atom] = unknowns.fresh(atom in unknowns.naturals, *sources)
        self.note_level(path)
        inside = replace(path, level=path.level + frame)
        if frame:
            self.chart.summits.append(Summit(inside, call))
        if callee in self.group:
            self.chart.summits.append(Summit(inside, call, lap := Lap(callee, actuals)))
            path.laps += (lap,)
        else:
            self.climb(inside, call, callee, actuals)
            path.known = callee.told(path.known, actuals)
        path.level += actuals[callee.gain]
        return tuple(map(actuals.__getitem__, callee.outputs[:-1]))

    def climb(
        self, path: Track, call: Call, callee: Profile, actuals: dict[int, Polynomial]
    ) -> None:
        """Notes the peak of a call, which is below each of the callee's."""
        if not callee.peaks:
            self.chart.unbounded = self.chart.unbounded or callee
        elif callee.peaks[0].terms:
            unknowns, peak = self.unknowns, self.unknowns.fresh()
            known = path.known.adding(
                unknowns.at(each.numerator(unknowns), actuals) - peak * each.denominator
                for each in callee.peaks
            )
            top = replace(path, known=known, level=path.level + peak)
            self.chart.summits.append(Summit(top, call))

    # Tests and patterns. Each tells the path what it has found, and gives whether that can be.

    def holds(self, path: Track, row: Comparison, gap: Polynomial) -> bool:
        known = path.known
        if row.name == "==":
            path.known = known.adding([], [gap])
            return known.allows(gap) and known.allows(-gap)
        if row.name == "!=":
            sides = [each for each in (gap - 1, -gap - 1) if known.allows(each)]
            if len(sides) != 1:
                return bool(sides)
            [fact] = sides
        else:
            fact = (gap if ">" in row.name else -gap) - ("=" not in row.name)
        path.known, path.tests = known.adding([fact]), (*path.tests, fact)
        return known.allows(fact)

    def arms(
        self, path: Track, instance: Instance, expr: Match, subject: Value
    ) -> list[tuple[Track, Expr]]:
        taken = []
        for arm in expr.arms:
            is_last = arm is expr.arms[-1]
            way, only = (path, leftover(expr)) if is_last else (path.fork(), None)
            patterns = [each for each in (only, arm.pattern) if each]
            if all(self.matches(way, instance, each, subject) for each in patterns):
                taken.append((way, arm.body))
            if isinstance(arm.pattern, Number) and subject and not is_last:
                self.holds(path, UNEQUAL, subject[0] - int(instance.number(arm.pattern)))
        return taken

    def matches(self, path: Track, instance: Instance, whole: Pattern, subject: Value) -> bool:
        pending = [(whole, subject)]
        for pattern, value in pending:
            match pattern:
                case Local():
                    path.variables[pattern] = value
                case Number():
                    gaps = [each - int(instance.number(pattern)) for each in value]
                    if not all(self.holds(path, EQUAL, gap) for gap in gaps):
                        return False
                case Destructure():
                    type = instance.close(pattern.type)
                    if (fields := self.fields(path, type, pattern.constructor, value)) is None:
                        return False
                    pending += zip(pattern.fields, fields, strict=True)
                    pending += [(pattern.cell, ())] if pattern.cell else []
                case Wildcard():
                    pass
                case _:
                    assert_never(pattern)
        return True
