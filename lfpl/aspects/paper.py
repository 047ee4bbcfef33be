"""The paper's rules (Figures 7 and 8): takes one body, and gives its best aspects and its faults.

They work from the leaves up, and give each expression the context of highest aspects in which it
can be typed. Heap-free variables always have aspect 3, and are left out of contexts.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import assert_never

from lfpl.aspects.body import DESTROYED, READ, SHARED, Body, Findings
from lfpl.core.builtins import WITH, WITH_PAIR
from lfpl.core.primitives import COPY, IMPURE, Access, Failure, Ordering
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import (
    Application,
    Call,
    Construct,
    Destructure,
    Expr,
    If,
    Local,
    Match,
    Module,
    Number,
    Operation,
    Pattern,
    Use,
    Wildcard,
)
from lfpl.core.types import Applied
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.record import record
from lfpl.walk import Walk, walk


@record
class Usage:
    """A variable's aspect, and the use that gives it.

    For aspect 1, `site` destroys its argument at `position`, which is `use` or is made from it.
    """

    aspect: int
    use: Use
    site: Application | None = None
    position: int = 0

    def through(self, alias: Usage | None) -> Usage:
        """This usage of aspect 2, once the value that shares it is used as `alias` is."""
        if alias is None:
            return Usage(READ, self.use)
        return Usage(alias.aspect, self.use, alias.site, alias.position)


@record
class Conflict:
    """Two usages that a side condition forbids. `alias` is how the first's result is used."""

    first: Usage
    second: Usage
    alias: Usage | None = None


class Context:
    """Variables and their aspects. Those of aspect 2 are kept apart, as only they ever change."""

    __slots__ = ("settled", "shared")

    def __init__(self) -> None:
        self.shared: dict[Local, Usage] = {}
        self.settled: dict[Local, Usage] = {}

    def __len__(self) -> int:
        return len(self.shared) + len(self.settled)

    def __iter__(self) -> Iterator[Usage]:
        yield from self.shared.values()
        yield from self.settled.values()

    def get(self, variable: Local) -> Usage | None:
        return self.shared.get(variable) or self.settled.get(variable)

    def pop(self, variable: Local) -> Usage | None:
        return self.shared.pop(variable, None) or self.settled.pop(variable, None)

    def add(self, usage: Usage) -> Context:
        usage = _lower(self.pop(usage.use.local), usage) or usage
        (self.shared if usage.aspect == SHARED else self.settled)[usage.use.local] = usage
        return self

    def commit(self, alias: Usage | None) -> Context:
        """The paper's Γ^i, where i is the aspect of `alias`, or 3."""
        if alias is None or alias.aspect != SHARED:
            for variable, usage in self.shared.items():
                self.settled[variable] = usage.through(alias)
            self.shared = {}
        return self

    def meet(self, other: Context) -> Context:
        """The paper's ∧. It takes both contexts over, and costs as much as the smaller."""
        small, large = (other, self) if len(other) <= len(self) else (self, other)
        for usage in small:
            large.add(usage)
        return large

    def common(self, other: Context) -> Iterator[tuple[Usage, Usage]]:
        for usage in self if len(self) <= len(other) else other:
            first, second = self.get(usage.use.local), other.get(usage.use.local)
            if first is not None and second is not None:
                yield first, second


def _lower(first: Usage | None, second: Usage | None) -> Usage | None:
    return second if first is None or (second and second.aspect < first.aspect) else first


def star(in_definition: int, of_bound: int, in_body: int) -> bool:
    """Figure 8: may a variable have these aspects in the two halves of a `let`?"""
    if in_definition != SHARED:
        return in_definition == READ
    return sorted([of_bound, in_body]) in ([SHARED, READ], [READ, READ])


class Paper:
    """One pass over one body."""

    def __init__(self, body: Body) -> None:
        self.body = body
        self.conflicts: list[Conflict] = []
        self.params: list[Usage | None] = []

    def run(self) -> Findings:
        function = self.body.function
        context: Context = walk(self.context(function.body))
        self.params = [context.get(param) for param in function.params]
        aspects = tuple([usage.aspect if usage else READ for usage in self.params])
        return Findings(aspects, len(self.conflicts))

    def context(self, expr: Expr) -> Walk[Context]:
        context: Context
        match expr:
            case Number():
                return Context()
            case Use():
                holds_cells = self.body.holds_cells(expr.type)
                return Context().add(Usage(SHARED, expr)) if holds_cells else Context()
            case If():
                condition = yield self.context(expr.condition)
                yes = yield self.context(expr.yes)
                context = self.let(condition, None, yes.meet((yield self.context(expr.no))))
            case Match():
                context = yield from self.match(expr)
            case Construct(fields=[left, right]) if expr.constructor is WITH_PAIR:
                context = self.with_pair((yield self.context(left)), (yield self.context(right)))
            case Call() | Operation() | Construct():
                context = yield from self.application(expr)
            case _:
                assert_never(expr)
        return context if self.body.holds_cells(expr.type) else context.commit(None)

    def let(self, definition: Context, bound: Usage | None, body: Context) -> Context:
        for first, second in definition.common(body):
            if not star(first.aspect, bound.aspect if bound else READ, second.aspect):
                self.conflicts.append(Conflict(first, second, bound))
        return definition.commit(bound).meet(body)

    def with_pair(self, left: Context, right: Context) -> Context:
        for first, second in left.common(right):
            if DESTROYED in (first.aspect, second.aspect):
                self.conflicts.append(Conflict(first, second))
        return left.meet(right)

    def application(self, site: Application) -> Walk[Context]:
        """APP, inside a `let` for each argument that is not a variable, or repeats one."""
        aspects = self.body.aspects_at(site)
        if not self.body.holds_cells(site.type):
            aspects = tuple([READ if aspect == SHARED else aspect for aspect in aspects])
        args = site.args
        definitions = []
        for arg in args:
            definitions.append((yield self.context(arg)))
        context = Context()
        # Variables are used at the call itself, so they come innermost.
        for position in sorted(range(len(args)), key=lambda i: (not isinstance(args[i], Use), -i)):
            sharer = next(iter(definitions[position].shared.values()), None)
            bound = sharer and Usage(aspects[position], sharer.use, site, position)
            context = self.let(definitions[position], bound, context)
        return context

    def match(self, match: Match) -> Walk[Context]:
        scrutinee: Context = yield self.context(match.scrutinee)
        arms, bound, held = Context(), None, False
        for arm in match.arms:
            body = yield self.context(arm.body)
            bound = _lower(bound, (yield self.pattern(arm.pattern, body)))
            held = held or not self.only_projects(arm.pattern)
            arms = arms.meet(body)
        return self.let(scrutinee if held else scrutinee.commit(None), bound, arms)

    def only_projects(self, pattern: Pattern) -> bool:
        """Whether the pattern is just `fst` and `snd` at heap-free types, which RAISE covers."""
        if not isinstance(pattern, Destructure) or pattern.constructor is not WITH_PAIR:
            return False
        return all(
            isinstance(side, Wildcard)
            or (isinstance(side, Local) and side not in self.body.census.uses)
            or not self.body.holds_cells(side.type)
            or self.only_projects(side)
            for side in pattern.fields
        )

    def pattern(self, pattern: Pattern, body: Context) -> Walk[Usage | None]:
        """Take the pattern's variables out of `body`, and give the lowest of their usages."""
        match pattern:
            case Local():
                return body.pop(pattern)
            case Wildcard() | Number():
                return None
            case Destructure():
                return (yield from self.parts(pattern, body))
            case _:
                assert_never(pattern)

    def parts(self, pattern: Destructure, body: Context) -> Walk[Usage | None]:
        lowest = None
        for part in pattern.parts:
            usage = yield self.pattern(part, body)
            projected = pattern.constructor is WITH_PAIR
            if projected and lowest and usage and not star(SHARED, lowest.aspect, usage.aspect):
                self.conflicts.append(Conflict(lowest, usage))
            lowest = _lower(lowest, usage)
        return lowest


def missing_constructs(module: Module) -> list[Diagnostic]:
    """An error for each use of what the paper's system doesn't have."""
    errors = []
    for name, function in module.functions.items():
        found = [(each.span, _lacks(each)) for each in subexpressions(function.body)]
        if not function.is_first_order:
            found = [(function.span, _FUNCTIONS)] * (function.origin is None)
        if function.contract and not function.origin:
            found.append((function.contract.span, ("contracts", "remove the clauses, or ")))
        for span, (what, instead) in ((span, lack) for span, lack in found if lack):
            message, hint = f"the paper's rules have no {what}", f"{instead}drop `--rules paper`"
            errors.append(Diagnostic("aspect/paper-rules", message, span, hint=hint, function=name))
    return errors


_FUNCTIONS = "functions as values", "call a function by its name, or "


def _lacks(expr: Expr) -> tuple[str, str] | None:
    """The construct, and the start of a hint."""
    if isinstance(expr, Construct) and isinstance(expr.type, Applied) and expr.type.is_function:
        return _FUNCTIONS
    primitive = expr.primitive if isinstance(expr, Operation) else None
    if isinstance(expr, Call) and (expr.function.host or expr.function.mutable):
        return (
            "loops or `mut` parameters",
            "write a recursive function that gives the new values, or ",
        )
    if isinstance(primitive, IMPURE) or getattr(expr.type, "datatype", WITH).is_ref:
        return "references or files", ""
    if expr.type.qualifier:
        return "qualifiers", ""
    if expr.type.is_array or isinstance(primitive, Access):
        return "arrays", "use a list, or "
    if primitive is COPY:
        return "`copy`", "write a function that copies the value, or "
    if isinstance(primitive, Ordering):
        return "comparison of anything but numbers", "write a function that compares them, or "
    return (f"`{primitive.name}`", "") if isinstance(primitive, Failure) else None
