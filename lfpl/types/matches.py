"""Takes a `match` or a `let` as written, and gives the core's plain matches.

An arm is read once for each of its alternatives. One with a guard or a `true` is tested by an `if`,
and its variables are bound by a pattern that is then sure to match:

    match l with                    match l with
    | [] => a                       | [] => a
    | h :: t when h > 0 => b        | _ => if (match l with h :: t => h > 0 | _ => 0)
    | _ :: t => c                          then let h :: t = l in b else let _ :: t = l in c
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from lfpl import limits
from lfpl.core.builtins import PAIRS, UNIT, N
from lfpl.core.primitives import ABORT, DISPOSE, STILL_NEEDED
from lfpl.core.traverse import subexpressions, subpatterns
from lfpl.core.tree import (
    UNNAMED,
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
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Span
from lfpl.modules.alternatives import all_inside, alternatives
from lfpl.parse import syntax
from lfpl.record import record
from lfpl.types.arrays import text
from lfpl.types.body import Infer, Typing
from lfpl.types.environment import BareStatement, Role
from lfpl.types.patterns import PatternReader
from lfpl.types.unify import Shape, Term, Unknown, follow, is_number
from lfpl.walk import Walk


@record
class _Clause:
    """One alternative of an arm. It has a `test` if `pattern` alone can't tell that it matches.

    The `truths` of that must not be zero. The `guard` has a pattern of its own, which is the test
    too if it can make all of it.
    """

    written: syntax.Pattern
    position: int
    pattern: Pattern
    body: Expr
    test: Pattern | None
    truths: list[Expr]
    guard: Arm | None


class Matches:
    def __init__(self, body: Typing, infer: Infer) -> None:
        self.body, self.infer = body, infer
        self.faulty = 0
        self.repeated = 0

    def let(self, written: syntax.Let, expected: Term, role: Role) -> Walk[Expr]:
        steps: list[tuple[Span, Expr, Pattern, PatternReader]] = []
        rest = written.body
        for position, binding in enumerate(written.bindings):
            span = binding.span.to(written.span) if steps else written.span
            if _has_choice(binding.pattern) or self.may_be_ruled_out(binding.pattern):
                if later := written.bindings[position + 1 :]:
                    rest = syntax.Let(later[0].span.to(span), later, rest)
                arm = syntax.MatchArm(span, binding.pattern, rest)
                rest = syntax.MatchExpr(span, binding.value, [arm])
                break
            term = UNIT if isinstance(binding, BareStatement) else self.declared(binding.pattern)
            reader = PatternReader(self.body)
            value = yield self.infer(binding.value, term, (binding, 0))
            pattern = yield reader.read(binding.pattern, term, (binding, 0))
            if reader.sound and (reader.aliased or reader.truths or not _is_name(pattern)):
                self.check_irrefutable(binding)
            steps.append((span, value, pattern, reader))
        node: Expr = yield self.infer(rest, expected, role)
        for span, value, pattern, reader in reversed(steps):
            node = self.body.let(pattern, value, reader.around(node, expected), expected, span)
        return node

    def declared(self, pattern: syntax.Pattern) -> Term:
        if isinstance(pattern, syntax.TypedPattern):
            return self.body.annotation(pattern.type)
        return Unknown()

    def match(self, written: syntax.MatchExpr, expected: Term, role: Role) -> Walk[Expr]:
        body = self.body
        term = subject = Unknown()
        scrutinee = yield self.infer(written.scrutinee, term, (written, 0))
        # A match in error may have taken the wrong arms from those around it, or left them some.
        faulty_before = self.faulty
        clauses: list[_Clause] = []
        for position, arm in enumerate(written.arms):
            for index, pattern in enumerate(self.alternatives(arm)):
                reader, place = PatternReader(body), (written, position)
                bound = yield reader.read(pattern, term, place)
                if not reader.sound:
                    self.faulty += 1
                    term = Unknown()
                # An error in the arm would be told again for each alternative.
                node: Expr = Number(arm.span, N, 0)
                if not (index and body.failed):
                    node = yield self.infer(arm.body, expected, role)
                node = reader.around(node, expected)
                clauses.append(_Clause(pattern, position, bound, node, None, [], None))
                is_guarded = isinstance(pattern, syntax.Guarded)
                if (is_guarded or reader.aliased or reader.truths) and not body.failed:
                    yield from self.add_tests(clauses[-1], term, place)
        if self.faulty == faulty_before:
            clauses = self.reachable(written, clauses, subject, expected)
        else:
            body.failed = True
        if body.failed or not any(clause.test for clause in clauses):
            arms = [Arm(clause.pattern, clause.body) for clause in clauses]
            return body.note(Match(written.span, N, scrutinee, arms), expected)
        return _Cascade(body, written.span, subject, expected).write(scrutinee, clauses)

    def alternatives(self, arm: syntax.MatchArm) -> list[syntax.Pattern]:
        try:
            found = alternatives(arm.pattern)
        except CompileError as refusal:
            self.body.report(refusal.diagnostics[0])
            self.faulty += 1
            return []
        if len(found) == 1:
            return found
        from lfpl.types.mistakes import too_many_alternatives, uneven_alternatives

        self.repeated += (len(found) - 1) * (arm.span.end - arm.pattern.span.end)
        error = uneven_alternatives(self.body.scope, arm.pattern)
        if not error and self.repeated > limits.REPEATED_CHARACTERS and not self.body.failed:
            error = too_many_alternatives(arm)
        if error:
            self.body.report(error)
        return found

    def add_tests(self, clause: _Clause, term: Term, role: Role) -> Walk[None]:
        tester = PatternReader(self.body, testing=True)
        clause.test = yield tester.read(clause.written, term, role)
        clause.truths = tester.truths
        if isinstance(written := clause.written, syntax.Guarded):
            reader = PatternReader(self.body, guarding=True)
            pattern = yield reader.read(written, term, role)
            self.body.captures.append({})
            condition = yield self.infer(written.condition, N, (written, 0))
            condition = self.only_reading(condition, self.body.captures.pop())
            clause.guard = Arm(pattern, reader.around(condition, N))
            if not (reader.aliased or reader.truths):
                clause.test = pattern

    def only_reading(self, guard: Expr, used: dict[Local, Term]) -> Expr:
        """The guard, and then a use of each variable that it might have destroyed."""
        body, span = self.body, guard.span
        values = [
            body.use(local, term, span) for local, term in used.items() if not is_number(term)
        ]
        if not values or not any(map(_may_destroy, subexpressions(guard))):
            return guard
        holds: Expr = body.use(result := Local(span, N, UNNAMED), N)
        for value in values:
            holds = body.let(Wildcard(span, N), Operation(span, N, STILL_NEEDED, [value]), holds, N)
        return body.let(result, guard, holds, N)

    def check_irrefutable(self, binding: syntax.Binding) -> None:
        try:
            missing = self.body.scope.coverage.missing([binding.pattern])
        except CompileError as error:
            self.body.report(error.diagnostics[0])
            return
        if missing is not None:
            from lfpl.types.mistakes import refutable

            self.body.report(refutable(binding, missing))

    def reachable(
        self, written: syntax.MatchExpr, clauses: list[_Clause], subject: Term, result: Term
    ) -> list[_Clause]:
        """Reports a missing arm, and an arm none of whose alternatives can be reached."""
        coverage, patterns = self.body.scope.coverage, [clause.written for clause in clauses]
        try:
            missing = coverage.missing(patterns)
            hidden = set(coverage.unreachable(patterns) if len(patterns) > 1 else ())
        except CompileError as error:
            errors = error.diagnostics
        else:
            clauses = [clause for at, clause in enumerate(clauses) if at not in hidden]
            unreachable = sorted({*range(len(written.arms))} - {each.position for each in clauses})
            if missing is None and not unreachable:
                return clauses
            if self.body.function.contract and not unreachable:
                return [*clauses, self.omitted(written, subject, result)]
            from lfpl.types.mistakes import coverage_errors

            errors = coverage_errors(self.body.scope, written, missing, unreachable)
        self.faulty += 1
        for diagnostic in errors:
            self.body.report(diagnostic)
        return clauses

    def may_be_ruled_out(self, pattern: syntax.Pattern) -> bool:
        """Whether it misses some values, which a contract might show never to come."""
        if not self.body.function.contract or isinstance(pattern, syntax.Name):
            return False
        with suppress(CompileError):
            return not self.body.scope.coverage.covers([pattern])
        return False

    def omitted(self, written: syntax.MatchExpr, subject: Term, result: Term) -> _Clause:
        """A last arm, which must be proved never to be reached."""
        body, start, end = self.body, written.span.start, written.scrutinee.span.end
        body.omissions.append(span := Span(written.span.source, start, end))
        message = text(syntax.Text(span, b"this match has no arm for its value"))
        node = body.note(Operation(span, N, ABORT, [message]), result)
        pattern = body.note(Wildcard(span, N), subject)
        return _Clause(syntax.Name(span, "_"), len(written.arms), pattern, node, None, [], None)


class _Cascade:
    """Writes a match in which some clause has a test, and so the subject is read more than once."""

    def __init__(self, body: Typing, span: Span, term: Term, result: Term) -> None:
        self.body, self.span, self.term, self.result = body, span, term, result
        self.named: list[tuple[Local, Expr]] = []

    def write(self, scrutinee: Expr, clauses: list[_Clause]) -> Expr:
        subject = self.name(scrutinee, self.term)
        # The arms of the match that is being written, last first.
        arms: list[Arm] = []
        for clause in reversed(clauses):
            if clause.test is None:
                arms.append(Arm(clause.pattern, clause.body))
                continue
            taken = self.body.let(clause.pattern, subject(), clause.body, self.result)
            if not arms or not (clause.guard or clause.truths):
                arms.append(Arm(clause.test, taken))
            else:
                choice = If(
                    self.span, N, self.test(clause, subject), taken, self.end(arms, subject)
                )
                arms = [Arm(self.anything(), self.body.note(choice, self.result))]
        whole = self.end(arms, subject)
        for local, value in reversed(self.named):
            whole = self.body.let(local, value, whole, self.result, self.span)
        return whole

    def name(self, value: Expr, term: Term) -> Callable[[], Expr]:
        """Gives the way to write it again. A pair that is written here is still never built."""
        if isinstance(value, Construct) and value.constructor in PAIRS.values():
            shape = follow(term)
            assert isinstance(shape, Shape)
            sides = list(map(self.name, value.fields, shape.args))
            pair = partial(Construct, value.span, N, value.constructor, None)
            return lambda: self.body.note(pair([side() for side in sides]), term)
        if isinstance(value, Use):
            return partial(self.body.use, value.local, term, value.span)
        self.named.append((local := self.body.note(Local(value.span, N, UNNAMED), term), value))
        return partial(self.body.use, local, term)

    def anything(self) -> Wildcard:
        return self.body.note(Wildcard(self.span, N), self.term)

    def end(self, arms: list[Arm], subject: Callable[[], Expr]) -> Expr:
        if len(arms) == 1 and isinstance(arms[0].pattern, Wildcard):
            return arms[0].body
        return self.body.note(Match(self.span, N, subject(), arms[::-1]), self.result)

    def test(self, clause: _Clause, subject: Callable[[], Expr]) -> Expr:
        assert clause.test
        span = clause.written.span
        holds: Expr = Number(span, N, 1)
        if clause.guard and clause.guard.pattern is clause.test:
            holds = clause.guard.body
        elif clause.guard:
            holds = self.body.let(clause.guard.pattern, subject(), clause.guard.body, N)
        for truth in reversed(clause.truths):
            holds = If(span, N, truth, holds, Number(truth.span, N, 0))
        if isinstance(clause.test, Wildcard):
            return holds
        others = [Arm(self.anything(), Number(span, N, 0))] * _may_fail(clause.test)
        return Match(span, N, subject(), [Arm(clause.test, holds), *others])


def _has_choice(pattern: syntax.Pattern) -> bool:
    return any(isinstance(part, syntax.OrPattern) for part in all_inside(pattern))


def _may_destroy(expr: Expr) -> bool:
    if isinstance(expr, Construct):
        return expr.cell is not None and not expr.allocates
    return isinstance(expr, Call) or (isinstance(expr, Operation) and expr.primitive is DISPOSE)


def _is_name(pattern: Pattern) -> bool:
    return isinstance(pattern, Local | Wildcard)


def _may_fail(pattern: Pattern) -> bool:
    return any(
        isinstance(part, Number)
        or (isinstance(part, Destructure) and len(part.constructor.datatype.constructors) > 1)
        for part in subpatterns(pattern)
    )
