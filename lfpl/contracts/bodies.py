"""Reads a body along all its paths at once. Each goes on with what it has tested."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import assert_never

from lfpl.contracts.paths import PathEnding, Phrasing, Stake, Trail
from lfpl.contracts.steps import TEST_FIRST, Stepper, words
from lfpl.contracts.terms import (
    FALSE,
    TRUE,
    Claim,
    Polynomial,
    equal,
    every,
    negation,
    number,
)
from lfpl.contracts.values import Composite, Value, is_integer
from lfpl.core.builtins import N
from lfpl.core.primitives import ASSERT, EQUAL, UNEQUAL, Comparison, Ordering
from lfpl.core.tree import (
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
from lfpl.core.types import Applied
from lfpl.diagnostics.diagnostic import Note
from lfpl.diagnostics.source import Span
from lfpl.walk import Walk


class BodyWalker(Stepper, ABC):
    """`scope` has the values of the variables around this place, the innermost last."""

    def __init__(self, root: Function, omissions: Collection[Span]) -> None:
        super().__init__(root, omissions)
        self.scope: list[Value] = []
        # How many expressions it has read in other bodies than the root's own.
        self.work = 0

    @abstractmethod
    def call(self, call: Call, args: list[Value], endings: list[PathEnding]) -> Walk[None]:
        """As `ends`."""

    def ends(self, expr: Expr, endings: list[PathEnding]) -> Walk[None]:
        """Adds each way in which it gives its value."""
        self.work += not self.frame.is_own
        if self.trail.is_dead:
            return
        match expr:
            case If():
                trails = yield self.test(expr.condition)
                for self.trail, branch in zip(trails, (expr.yes, expr.no), strict=True):
                    yield self.ends(branch, endings)
            case Match():
                yield from self.match(expr, endings)
            case Call():
                args = yield from self.operands(expr.args)
                if not self.trail.is_dead:
                    yield from self.call(expr, args, endings)
            case Number() | Use() | Operation() | Construct():
                value = yield self.value(expr)
                endings.append(PathEnding(self.trail, value, expr.span, self.named_in(expr)))
            case _:
                assert_never(expr)

    def value(self, expr: Expr) -> Walk[Value]:
        self.work += not self.frame.is_own
        type = self.frame.close(expr.type)
        match expr:
            case Number():
                return number(int(expr.value)) if is_integer(type) else None
            case Use():
                return self.frame.variables[expr.local]
            case Construct():
                args = yield from self.operands(expr.args)
                assert isinstance(type, Applied)
                return self.values.construct(type, expr.constructor, args[bool(expr.cell) :])
            case Operation() if expr.primitive is ASSERT:
                yield from self.assertion(expr)
                return self.values.fresh(type)
            case Operation():
                return self.operate(expr, (yield from self.operands(expr.args)))
            case If() | Match() | Call():
                before, tests, endings = self.trail, len(self.tests), list[PathEnding]()
                yield self.ends(expr, endings)
                return self.merge(endings, before, type, tests)
            case _:
                assert_never(expr)

    def operands(self, exprs: list[Expr]) -> Walk[list[Value]]:
        found: list[Value] = []
        for each in exprs:
            found.append((yield self.value(each)))
        return found

    # Tests.

    def test(self, expr: Expr) -> Walk[tuple[Trail, Trail]]:
        """The paths on which it is true, and false."""
        before = self.trail
        if isinstance(expr, If):
            trails, sides = (yield self.test(expr.condition)), []
            for self.trail, branch in zip(trails, (expr.yes, expr.no), strict=True):
                sides.append((yield self.test(branch)))
            found = []
            for some in zip(*sides, strict=True):
                self.meet(some, before)
                found.append(self.trail)
            return found[0], found[1]
        if isinstance(expr, Operation) and isinstance(expr.primitive, Comparison | Ordering):
            left, right = expr.args
            is_truth = isinstance(right, Number) and not right.value and _is_a_test(left)
            if is_truth and expr.primitive in (EQUAL, UNEQUAL):
                yes, no = yield self.test(left)
                return (no, yes) if expr.primitive is EQUAL else (yes, no)
            claim = self.compare(expr, *(yield from self.operands(expr.args)))
        else:
            claim = self.atoms.is_true((yield self.value(expr)))
        before, name = self.trail, words(expr)
        told = [Note(f"`{name}` is {truth} here", expr.span) for truth in ("true", "false")]
        if name == "for":
            told = [Note(f"this loop {each}", expr.span) for each in ("is in range", "has ended")]
        self.know(claim, told[0])
        passed, self.trail = self.trail, before
        self.know(negation(claim), told[1])
        return passed, self.trail

    def assertion(self, step: Operation) -> Walk[None]:
        [condition] = step.args
        passed, self.trail = yield self.test(condition)
        what, shown = "this assertion holds", self.named_in(condition)
        phrasing = Phrasing("contract/may-fail", what, words(condition), shown, TEST_FIRST)
        self.demand(Stake.SAFETY, FALSE, step, phrasing)
        self.trail = passed

    # Matches.

    def match(self, expr: Match, endings: list[PathEnding]) -> Walk[None]:
        """The last arm takes whatever comes to it."""
        subject = yield self.value(expr.scrutinee)
        for arm in expr.arms:
            depth = len(self.scope)
            claim, before = self.bind(arm.pattern, subject), self.trail
            self.know(claim, Note("this pattern has matched", arm.pattern.span))
            if arm.pattern.span in self.omissions:
                self.unmatched = expr.scrutinee, subject
            yield self.ends(arm.body, endings)
            del self.scope[depth:]
            if arm is not expr.arms[-1]:
                self.trail = before
                self.know(negation(claim), Note("this pattern has not matched", arm.pattern.span))

    def bind(self, whole: Pattern, subject: Value) -> Claim:
        """Gives what holds just if it matches."""
        pending, claims = [(whole, subject)], [TRUE]
        for pattern, value in pending:
            match pattern:
                case Local():
                    self.frame.variables[pattern] = value
                    self.scope.append(value)
                case Number() if isinstance(value, Polynomial):
                    self.tests.append(test := equal(value, int(pattern.value)))
                    claims.append(test)
                case Number():
                    claims.append(self.atoms.flag())
                case Destructure():
                    assert isinstance(value, Composite)
                    claims.append(value.is_a(pattern.constructor))
                    fields = self.values.fields(value, pattern.constructor)
                    pending += zip(pattern.fields, fields, strict=True)
                    if isinstance(pattern.cell, Local):
                        self.frame.variables[pattern.cell] = None
                case Wildcard():
                    pass
                case _:
                    assert_never(pattern)
        return every(*claims)


def _is_a_test(expr: Expr) -> bool:
    is_comparison = isinstance(expr, Operation) and isinstance(
        expr.primitive, Comparison | Ordering
    )
    return expr.type is N and (is_comparison or isinstance(expr, If))
