"""Takes an expression as written, and gives the typed tree, with terms still to be resolved.

The expected type is passed down, so that a clash is found at the branch or the argument that
causes it. Inference goes on after an error, with an unknown for whatever could not be typed.
"""

from collections.abc import Mapping, Sequence

from lfpl.core.builtins import CELL, CONS, LIST, NIL, PAIRS, N
from lfpl.core.primitives import EQUAL, FUNCTIONS, NEW, OPERATORS, SUBTRACT, UNEQUAL
from lfpl.core.tree import (
    Arm,
    Call,
    Construct,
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
from lfpl.core.types import Constructor, Type
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Span
from lfpl.modules.coverage import Coverage
from lfpl.parse import syntax
from lfpl.types.body import Typing
from lfpl.types.environment import Role
from lfpl.types.patterns import PatternReader, list_spans
from lfpl.types.unify import Shape, Term, Unknown, follow, instantiate
from lfpl.walk import Walk, walk


class Inference:
    """`group` holds the bodies that are inferred together: their types are not yet general."""

    def __init__(self, body: Typing, group: Mapping[Function, Typing], coverage: Coverage) -> None:
        self.body = body
        self.scope = body.scope
        self.group = group
        self.coverage = coverage
        self.faulty_matches = 0
        # What is written as the cell of the constructor at hand, for the sake of a hint.
        self.cell: syntax.Expr | None = None

    def run(self) -> None:
        body, definition = self.body, self.body.definition
        body.bind_params()
        body.function.body = walk(self._infer(definition.body, body.result, (definition, 0)))

    def _infer(self, written: syntax.Expr, expected: Term, role: Role) -> Walk[Expr]:
        node: Expr
        term: Term = N
        match written:
            case syntax.Integer() | syntax.Boolean():
                node = Number(written.span, N, int(written.value))
            case syntax.Name():
                node, term = yield from self._name(written)
            case syntax.Apply():
                node, term = yield from self._apply(written)
            case syntax.Binary():
                left, right = yield from self._args(written, [written.left, written.right], [N, N])
                node = self._binary(written, left, right)
            case syntax.Unary():
                operand = yield self._infer(written.operand, N, (written, 0))
                zero = Number(written.span, N, 0)
                if written.operator == "-":
                    node = Operation(written.span, N, SUBTRACT, [zero, operand])
                else:
                    node = Operation(written.span, N, EQUAL, [operand, zero])
            case syntax.Pair():
                pair, sides = PAIRS[written.operator], [Unknown(), Unknown()]
                fields = yield from self._args(written, [written.left, written.right], sides)
                term = Shape(pair.datatype, *sides)
                node = Construct(written.span, N, pair, None, fields)
            case syntax.ListExpr():
                node, term = yield from self._list(written)
            case syntax.IfExpr():
                condition = yield self._infer(written.condition, N, (written, 0))
                yes = yield self._infer(written.yes, expected, role)
                no = yield self._infer(written.no, expected, role)
                return self.body.note(If(written.span, N, condition, yes, no), expected)
            case syntax.Let():
                return (yield from self._let(written, expected, role))
            case syntax.MatchExpr():
                return (yield from self._match(written, expected, role))
        if term is not expected:
            self.body.expect(written, term, expected, role)
        return node if term is N else self.body.note(node, term)

    def _args(
        self, whole: syntax.Expr, args: Sequence[syntax.Expr], terms: Sequence[Term]
    ) -> Walk[list[Expr]]:
        nodes: list[Expr] = []
        for position, arg in enumerate(args):
            if isinstance(arg, syntax.Integer) and follow(terms[position]) is N:
                # Long literals are mostly numbers: spare each a generator and a unification.
                nodes.append(Number(arg.span, N, arg.value))
            else:
                nodes.append((yield self._infer(arg, terms[position], (whole, position))))
        return nodes

    def _binary(self, written: syntax.Binary, left: Expr, right: Expr) -> Expr:
        span = written.span
        if written.operator in OPERATORS:
            return Operation(span, N, OPERATORS[written.operator], [left, right])
        test = Operation(right.span, N, UNEQUAL, [right, Number(right.span, N, 0)])
        if written.operator == "&&":
            choice = If(span, N, left, test, Number(span, N, 0))
        else:
            choice = If(span, N, left, Number(span, N, 1), test)
        self.body.connectives.append((choice, test))
        return choice

    def _give_up(self, written: syntax.Expr, args: list[syntax.Expr]) -> Walk[tuple[Expr, Term]]:
        """A stand-in for an expression in error. Its arguments may have errors of their own."""
        self.body.failed = True
        yield from self._args(written, args, [Unknown() for _ in args])
        return Number(written.span, N, 0), Unknown()

    def _name(self, name: syntax.Name) -> Walk[tuple[Expr, Term]]:
        if name.text not in self.body.unknown and (bindings := self.body.locals.get(name.text)):
            local, term = bindings[-1]
            return Use(name.span, N, local), term
        constructor = self.scope.constructors.get(name.text)
        if constructor and name.text not in self.scope.broken:
            return (yield from self._construct(name, constructor, []))
        if self.body.report_unknown(name.text):
            from lfpl.types.mistakes import unknown_variable

            self.body.report(unknown_variable(self.body.environment, name, name is self.cell))
        return (yield from self._give_up(name, []))

    def _apply(self, written: syntax.Apply) -> Walk[tuple[Expr, Term]]:
        name, span = written.name.text, written.span
        callee = self.scope.functions.get(name) or FUNCTIONS.get(name)
        constructor = self.scope.constructors.get(name)
        if name in self.scope.broken or not (constructor or callee):
            if self.body.report_unknown(name):
                from lfpl.types.mistakes import unknown_function

                self.body.report(unknown_function(self.body.environment, written.name))
            return (yield from self._give_up(written, written.args))
        if constructor:
            return (yield from self._construct(written, constructor, written.args))
        assert callee
        if len(written.args) != len(callee.params):
            from lfpl.types.mistakes import wrong_argument_count

            self.body.report(wrong_argument_count(callee, written))
            return (yield from self._give_up(written, written.args))
        terms: dict[Type, Term] = {}
        if not isinstance(callee, Function):
            params = [instantiate(type, terms) for type in callee.params]
            args = yield from self._args(written, written.args, params)
            return Operation(span, N, callee, args), instantiate(callee.result, terms)
        type_args = None
        if callee in self.group and not callee.declared:
            params, result = self.group[callee].params, self.group[callee].result
        else:
            params = [instantiate(param.type, terms) for param in callee.params]
            result = instantiate(callee.result, terms)
            type_args = [terms[variable] for variable in callee.variables]
        call = Call(span, N, callee, (), (yield from self._args(written, written.args, params)))
        self.body.calls.append((call, type_args))
        return call, result

    def _construct(
        self, written: syntax.Expr, constructor: Constructor, args: list[syntax.Expr]
    ) -> Walk[tuple[Expr, Term]]:
        terms = self.body.constructor_terms(constructor, args, written.span)
        if terms is None:
            return (yield from self._give_up(written, args))
        params, term = terms
        self.cell = args[0] if len(args) > len(constructor.fields) else None
        fields = yield from self._args(written, args, params)
        cell = None
        if constructor.in_cell:
            given = len(fields) > len(constructor.fields)
            cell = fields.pop(0) if given else _left_out(written.span)
        return Construct(written.span, N, constructor, cell, fields), term

    def _list(self, written: syntax.ListExpr) -> Walk[tuple[Expr, Term]]:
        element = Unknown()
        term = Shape(LIST, element)
        items = yield from self._args(written, written.items, [element] * len(written.items))
        spans = list_spans(written)
        rest = Construct(spans.pop(), N, NIL, None, [])
        for item, span in zip(reversed(items), reversed(spans), strict=True):
            rest = Construct(span, N, CONS, _left_out(span), [item, self.body.note(rest, term)])
        return rest, term

    def _let(self, written: syntax.Let, expected: Term, role: Role) -> Walk[Expr]:
        steps: list[tuple[Span, Expr, Pattern, dict[str, Local]]] = []
        for binding in written.bindings:
            term, reader = Unknown(), PatternReader(self.body)
            value = yield self._infer(binding.value, term, (binding, 0))
            pattern = yield reader.read(binding.pattern, term, (binding, 0))
            if reader.sound and not isinstance(pattern, (Local, Wildcard)):
                self._check_coverage(binding, [binding.pattern])
            span = binding.span.to(written.span) if steps else written.span
            steps.append((span, value, pattern, reader.bound))
        node: Expr = yield self._infer(written.body, expected, role)
        for span, value, pattern, bound in reversed(steps):
            self.body.unbind(bound)
            node = self.body.note(Match(span, N, value, [Arm(pattern, node)]), expected)
        return node

    def _match(self, written: syntax.MatchExpr, expected: Term, role: Role) -> Walk[Expr]:
        term = Unknown()
        scrutinee = yield self._infer(written.scrutinee, term, (written, 0))
        # A match in error may have taken the wrong arms from those around it, or left them some.
        faulty_before = self.faulty_matches
        arms = []
        for position, arm in enumerate(written.arms):
            reader = PatternReader(self.body)
            pattern = yield reader.read(arm.pattern, term, (written, position))
            if not reader.sound:
                self.faulty_matches += 1
                term = Unknown()
            arms.append(Arm(pattern, (yield self._infer(arm.body, expected, role))))
            self.body.unbind(reader.bound)
        if self.faulty_matches == faulty_before:
            self._check_coverage(written, [arm.pattern for arm in written.arms])
        else:
            self.body.failed = True
        return self.body.note(Match(written.span, N, scrutinee, arms), expected)

    def _check_coverage(
        self, written: syntax.MatchExpr | syntax.Binding, patterns: list[syntax.Pattern]
    ) -> None:
        try:
            missing = self.coverage.missing(patterns)
            unreachable = self.coverage.unreachable(patterns) if len(patterns) > 1 else []
        except CompileError as error:
            errors = error.diagnostics
        else:
            if missing is None and not unreachable:
                return
            from lfpl.types.mistakes import coverage_errors

            errors = coverage_errors(self.scope, written, missing, unreachable)
        self.faulty_matches += bool(isinstance(written, syntax.MatchExpr) and errors)
        for diagnostic in errors:
            self.body.report(diagnostic)


def _left_out(span: Span) -> Expr:
    return Operation(span, CELL, NEW, [], left_out=True)
