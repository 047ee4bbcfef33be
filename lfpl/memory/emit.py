"""Takes solved variants, and gives core functions with no type variables, for any engine."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple, assert_never

from lfpl.core.arrays import ADOPT, FREE_AROUND, TRIM
from lfpl.core.builtins import N
from lfpl.core.primitives import CLAIM, COPY, FREE_OWN, LEND, SHED, Release
from lfpl.core.traverse import subpatterns
from lfpl.core.tree import (
    UNNAMED,
    Application,
    Arm,
    Call,
    Construct,
    Destructure,
    Expr,
    Function,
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
from lfpl.flow.anatomy import Anatomies
from lfpl.flow.steps import (
    Action,
    Calling,
    Choosing,
    Input,
    Joining,
    Making,
    Operating,
    Stretch,
    Tabling,
    Unpacking,
)
from lfpl.instances.instance import Instance
from lfpl.memory.marks import heads, marked_types
from lfpl.memory.routines import Routines
from lfpl.memory.spares import Spared, Spares, is_a_free
from lfpl.memory.variant import Variant
from lfpl.record import replace
from lfpl.walk import Walk, walk


class Edition(NamedTuple):
    """A variant that is `handed` some cells. In a `final` one, nothing allocates after it."""

    variant: Variant
    handed: int = 0
    final: bool = False


class Planned:
    """The functions for some entries, and all that they call.

    For the `compiled` engines, freeing is done by functions too. With `trim`, no cell is freed that
    nothing could take again. `exposed` are types whose values a C caller may free.
    """

    def __init__(
        self,
        roots: Sequence[Variant],
        spares: Spares,
        anatomies: Anatomies,
        compiled: bool = False,
        trim: bool = False,
        exposed: Collection[Type] = (),
    ) -> None:
        self.spares, self.compiled = spares, compiled
        self.marked = marked_types([each.body for each in spares.reached(roots).values()], exposed)
        self.routines = Routines(anatomies, self.marked, roots[0].flow.instance.function.span)
        self.functions: dict[Edition, Function] = {}
        self._unwritten: list[Edition] = []
        self._unreached: dict[Function, list[tuple[Call, Application]]] = self.routines.unreached
        self.entries = [self.function(Edition(root, 0, trim)) for root in roots]
        self.freers = {type: self._freer(type) for type in exposed}
        for edition in self._unwritten:
            writer = _BodyWriter(self, edition)
            self.functions[edition].body = writer.body()
            self._unreached[self.functions[edition]] = writer.unreached
        self.routines.finish()

    def unreached(self, instance: Instance) -> list[tuple[Call, Application]]:
        return self._unreached.get(instance.function, [])

    def function(self, edition: Edition) -> Function:
        if edition.final and not self.spares.may_trim(edition.variant):
            edition = edition._replace(final=False)
        if edition not in self.functions:
            flow, handed = edition.variant.flow, self.spares.of(*edition[:2]).handed
            counts = edition.variant.scheme.counts
            source, params = flow.instance.function, [*flow.params, *counts, *handed]
            self.functions[edition] = replace(
                source, variables=(), params=params, result=flow.instance.result, declared=None
            )
            self._unwritten.append(edition)
        return self.functions[edition]

    def free_own(self, value: Expr) -> Expr:
        if self.compiled:
            return self.routines.free(value, careful=True)
        return Operation(value.span, N, FREE_OWN, [value], left_out=True)

    def _freer(self, type: Type) -> Function:
        def body(value: Local) -> Expr:
            return self.routines.free(self.routines.use(value), careful=True)

        return self.routines.function(("free", type), "free", [type], N, body)


class _BodyWriter:
    """Drops the steps that do nothing, and puts each temporary back in the place of its use."""

    def __init__(self, planned: Planned, edition: Edition) -> None:
        self.planned, self.edition = planned, edition
        self.spared: Spared = planned.spares.of(edition.variant, edition.handed)
        self.instance = edition.variant.flow.instance
        self.uses: Counter[Input] = Counter()
        self.dropped: set[Action] = set()
        self.same: dict[Input, Input] = {}
        self.finals: set[Calling] = set()
        self.last_calls: list[Call] = []
        self.unreached: list[tuple[Call, Application]] = []

    def body(self) -> Expr:
        walk(self.count(self.spared.body, self.edition.final))
        return walk(self.stretch(self.spared.body, self.instance.result, is_tail=True))

    # From the end back: what is used.

    def count(self, stretch: Stretch, final: bool) -> Walk[bool]:
        """`final` says that nothing allocates after the stretch. Gives the same for its start."""
        if isinstance(stretch.end, Choosing):
            starts = []
            for case in stretch.end.cases:
                starts.append((yield self.count(case.body, final)))
            final = all(starts)
        self.uses.update(stretch.end.args)
        for action in reversed(stretch.actions):
            if isinstance(action, Joining):
                final = yield self.count(action.body, final)
            elif (name := self.renamed(action)) is not None:
                self.dropped.add(action)
                self.same[name] = action.args[0]
                self.uses[action.args[0]] += self.uses[name]
            elif self.is_idle(action, final):
                self.dropped.add(action)
            else:
                self.uses.update(action.args)
                if final and isinstance(action, Calling):
                    self.finals.add(action)
                final = final and not self.planned.spares.allocates(action, self.spared)
        return final

    def renamed(self, action: Action) -> Local | None:
        """The variable that the action only makes another name for its input."""
        if isinstance(action, Unpacking) and isinstance(pattern := action.pattern, Local):
            return pattern if pattern.name == UNNAMED else None
        if isinstance(action, Operating) and action.primitive in (LEND, CLAIM):
            return (
                action.dest if self.planned.marked.isdisjoint(heads([action.dest.type])) else None
            )
        return None

    def is_idle(self, action: Action, final: bool) -> bool:
        if isinstance(action, Unpacking):
            variables = [each for each in subpatterns(action.pattern) if isinstance(each, Local)]
            return not any(self.uses[each] or each.name != UNNAMED for each in variables)
        return final and is_a_free(action)

    # From the start on: the expressions.

    def stretch(self, stretch: Stretch, type: Type, is_tail: bool) -> Walk[Expr]:
        lets: list[tuple[Pattern, Expr, bool]] = []
        waiting: dict[Input, Expr] = {}

        def settle() -> None:
            lets.extend((self.pattern(each), value, False) for each, value in waiting.items())
            waiting.clear()

        def operands(args: list[Input]) -> list[Expr]:
            found, args = [], [self.resolve(arg) for arg in args]
            for arg in reversed(args):
                is_next = waiting and next(reversed(waiting)) is arg
                found.append(waiting.pop(arg) if is_next else self.atom(arg))
            if not waiting.keys().isdisjoint(args):
                settle()
            return found[::-1]

        for action in stretch.actions:
            if action in self.dropped:
                continue
            if isinstance(action, Unpacking):
                [subject] = operands(action.args)
                settle()
                lets.append((walk(self.copied(action.pattern)), subject, action.inherits))
                continue
            if isinstance(action, Joining):
                value = yield self.stretch(action.body, action.dest.type, is_tail=False)
            else:
                value = self.value(action, operands(action.args))
            waiting[action.dest] = value
            if action.dest.name != UNNAMED or self.uses[action.dest] != 1:
                settle()
        [body] = operands(stretch.end.args)
        settle()
        if isinstance(stretch.end, Choosing):
            body = yield from self.choice(stretch.end, body, type, is_tail)
        elif is_tail:
            self.last_calls = []
        for pattern, value, inherits in reversed(lets):
            span = (
                pattern.span
                if isinstance(pattern, Local) and pattern.name != UNNAMED
                else value.span
            )
            body = Match(span, type, value, [Arm(pattern, body)], inherits)
        return body

    def choice(self, end: Choosing, subject: Expr, type: Type, is_tail: bool) -> Walk[Expr]:
        bodies = []
        for case in end.cases:
            bodies.append((yield self.stretch(case.body, type, is_tail)))
        if isinstance(end.site, If):
            return If(end.site.span, type, subject, *bodies)
        patterns = [walk(self.copied(case.pattern)) for case in end.cases if case.pattern]
        return Match(end.site.span, type, subject, list(map(Arm, patterns, bodies)), end.inherits)

    def resolve(self, arg: Input) -> Input:
        while arg in self.same:
            arg = self.same[arg]
        return arg

    def atom(self, arg: Input) -> Expr:
        return replace(arg) if isinstance(arg, Number) else Use(arg.span, arg.type, arg)

    def pattern(self, variable: Input) -> Local | Wildcard:
        assert isinstance(variable, Local)
        is_wanted = self.uses[variable] or variable.name != UNNAMED
        return variable if is_wanted else Wildcard(variable.span, variable.type)

    def copied(self, pattern: Pattern) -> Walk[Pattern]:
        if not isinstance(pattern, Destructure):
            return self.pattern(pattern) if isinstance(pattern, Local) else replace(pattern)
        fields = []
        for each in pattern.fields:
            fields.append((yield self.copied(each)))
        return replace(
            pattern, cell=pattern.cell and (yield self.copied(pattern.cell)), fields=fields
        )

    def value(self, action: Calling | Operating | Making | Tabling, args: list[Expr]) -> Expr:
        span, type = action.site.span, action.dest.type
        written: Application
        match action:
            case Calling():
                callee = Edition(*self.spared.callees[action], action in self.finals)
                written = Call(
                    span, type, self.planned.function(callee), (), args, action.site.proved
                )
                self.last_calls += [written] * action.last
                return written
            case Operating(primitive=primitive):
                if primitive is COPY:
                    return self.planned.routines.copy(args[0])
                if primitive is SHED:
                    return self.planned.routines.shed(args, self.planned.free_own)
                if primitive is ADOPT:
                    return self.planned.routines.arrays.adopt(args)
                if primitive is TRIM:
                    return self.planned.routines.arrays.trim(args, self.planned.free_own)
                if primitive is FREE_AROUND:
                    return self.planned.routines.arrays.free_around(args, self.planned.free_own)
                if isinstance(primitive, Release) and self.planned.compiled:
                    return self.planned.routines.free(args[0], primitive.careful)
                proved = isinstance(action.site, Operation) and action.site.proved
                written = Operation(span, type, primitive, args, action.left_out, proved)
            case Making(site=site):
                cell = args.pop(0) if site.constructor.in_cell else None
                written = Construct(span, type, site.constructor, cell, args, site.unwritten)
            case Tabling():
                return walk(self.table(action.site))
            case _:
                assert_never(action)
        if action in self.edition.variant.scheme.early:
            self.unreached += [(call, written) for call in self.last_calls]
        return written

    def table(self, expr: Expr) -> Walk[Expr]:
        if isinstance(expr, Number):
            return self.instance.closed(expr)
        assert isinstance(expr, Construct)
        fields = []
        for each in expr.fields:
            fields.append((yield self.table(each)))
        cell = expr.cell and replace(expr.cell)
        return replace(expr, type=self.instance.close(expr.type), cell=cell, fields=fields)
