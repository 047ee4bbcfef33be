"""Takes an expression as written, and gives the typed tree, with terms still to be resolved.

The expected type is passed down, so that a clash is found at the branch or the argument that
causes it. Inference goes on after an error, with an unknown for whatever could not be typed.
"""

from collections.abc import Container, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from lfpl.core.builtins import BYTES, CONS, LIST, NIL, NOTHING, PAIRS, UNIT, N
from lfpl.core.primitives import ABORT, Overloaded, Referring
from lfpl.core.tree import (
    Call,
    Construct,
    Expr,
    Function,
    If,
    Number,
    Operation,
    Use,
)
from lfpl.core.types import Constructor, Type
from lfpl.parse import syntax
from lfpl.types.arrays import Arrays, text, thawed
from lfpl.types.body import Typing, left_out
from lfpl.types.environment import Role
from lfpl.types.lambdas import Lambdas, standing_for
from lfpl.types.matches import Matches
from lfpl.types.operators import Operators
from lfpl.types.patterns import list_spans
from lfpl.types.records import Records
from lfpl.types.unify import Shape, Term, Unknown, follow, instantiate
from lfpl.walk import Walk, walk

if TYPE_CHECKING:
    from lfpl.types.blocks import Blocks
    from lfpl.types.refs import Referrer


class Inference:
    """`group` holds the bodies that are inferred together: their types are not yet general."""

    def __init__(self, body: Typing, group: Mapping[Function, Typing]) -> None:
        self.body = body
        self.scope = body.scope
        self.group = group
        self.matches = Matches(body, self._infer)
        self.records = Records(body, self._infer)
        self.lambdas = Lambdas(body, self._infer)
        self.arrays = Arrays(body, self._infer)
        self.operators = Operators(body, self._infer)
        # What is written as the cell of the constructor at hand, for the sake of a hint.
        self.cell: syntax.Expr | None = None

    @cached_property
    def blocks(self) -> "Blocks":
        from lfpl.types.blocks import Blocks

        return Blocks(self.body, self._infer)

    @cached_property
    def referrer(self) -> "Referrer":
        from lfpl.types.refs import Referrer

        return Referrer(self.body, self._infer)

    def run(self) -> None:
        body, definition = self.body, self.body.definition
        body.bind_params()
        body.function.body = walk(self._infer(definition.body, body.result, (definition, 0)))

    def _infer(self, written: syntax.Expr, expected: Term, role: Role) -> Walk[Expr]:
        node: Expr
        term: Term = N
        match written:
            case syntax.Integer() | syntax.Real():
                return self.body.literal(written, expected, role)[0]
            case syntax.Boolean():
                node = Number(written.span, N, int(written.value))
            case syntax.Nothing():
                node, term = Construct(written.span, N, NOTHING, None, []), UNIT
            case syntax.Text():
                node, term = thawed(text(written)), BYTES
            case syntax.ArrayExpr():
                node, term = yield from self.arrays.literal(written, expected)
            case syntax.Index():
                node, term = yield from self.arrays.index(written)
            case syntax.View():
                node, term = yield from self.arrays.view(written)
            case syntax.BlockExpr():
                from lfpl.types.blocks import as_let

                return (yield self._infer(as_let(written), expected, role))  # type: ignore[no-any-return]
            case (
                syntax.Assignment()
                | syntax.While()
                | syntax.For()
                | syntax.Leave()
                | syntax.MutArgument()
            ):
                node, term = yield from self.blocks.read(written)
            case syntax.Name():
                if function := self._as_function(written):
                    return (yield from self.lambdas.function(function, expected, role))
                node, term = yield from self._name(written)
            case syntax.Select():
                if name := self._in_module(written):
                    return (yield from self._infer(name, expected, role))
                node, term = yield from self.records.select(written)
            case syntax.ApplyValue():
                if name := self._in_module(written.callee):
                    node, term = yield from self._apply(
                        syntax.Apply(written.span, name, written.args)
                    )
                else:
                    node, term = yield from self.lambdas.call(written)
            case syntax.Lambda():
                return (yield from self.lambdas.function(written, expected, role))
            case syntax.RecordExpr():
                node, term = yield from self.records.construct(written)
            case syntax.ConsExpr():
                node, term = yield from self._construct(written, CONS, [written.head, written.tail])
            case syntax.TypedExpr():
                term = self.body.annotation(written.type)
                node = yield self._infer(written.value, term, (written, 0))
            case syntax.Apply():
                node, term = yield from self._apply(written)
            case syntax.Binary():
                node, term = yield from self.operators.binary(written)
            case syntax.Unary(operator=operator) if operator == "!" or operator.endswith("ref"):
                node, term = yield from self.referrer.unary(written)
            case syntax.Unary():
                node, term = yield from self.operators.unary(written)
            case syntax.Conversion():
                node, term = yield from self.operators.conversion(written)
            case syntax.Pair():
                pair, sides = PAIRS[written.operator], [Unknown(), Unknown()]
                fields = yield from self._args(written, [written.left, written.right], sides)
                term = Shape(pair.datatype, *sides)
                node = Construct(written.span, N, pair, None, fields)
            case syntax.ListExpr():
                node, term = yield from self._list(written)
            case syntax.IfExpr():
                condition = yield self._infer(written.condition, N, (written, 0))
                if written.no:
                    yes = yield self._infer(written.yes, expected, role)
                    no = yield self._infer(written.no, expected, role)
                    return self.body.note(If(written.span, N, condition, yes, no), expected)
                yes = yield self._infer(written.yes, UNIT, (written, 1))
                no = Construct(written.span, UNIT, NOTHING, None, [])
                node, term = If(written.span, N, condition, yes, no), UNIT
            case syntax.Let():
                return (yield from self.matches.let(written, expected, role))
            case syntax.MatchExpr():
                return (yield from self.matches.match(written, expected, role))
        if term is not expected:
            self.body.expect(written, term, expected, role)
        # A variable's use is noted as it is made.
        is_noted = term is N or (isinstance(written, syntax.Name) and isinstance(node, Use))
        return node if is_noted else self.body.note(node, term)

    def _args(
        self,
        whole: syntax.Expr,
        args: Sequence[syntax.Expr],
        terms: Sequence[Term],
        mutable: Container[int] = (),
    ) -> Walk[list[Expr]]:
        nodes: list[Expr] = []
        for position, arg in enumerate(args):
            if isinstance(arg, syntax.Integer) and position not in mutable:
                # Long literals are mostly numbers: spare each a generator.
                nodes.append(self.body.literal(arg, terms[position], (whole, position))[0])
            elif isinstance(arg, syntax.MutArgument) and position in mutable:
                nodes.append((yield from self.blocks.lent(arg, terms[position], (whole, position))))
            else:
                nodes.append((yield self._infer(arg, terms[position], (whole, position))))
        return nodes

    def _give_up(self, written: syntax.Expr, args: list[syntax.Expr]) -> Walk[tuple[Expr, Term]]:
        """A stand-in for an expression in error. Its arguments may have errors of their own."""
        self.body.failed = True
        yield from self._args(written, args, [Unknown() for _ in args], range(len(args)))
        return Number(written.span, N, 0), Unknown()

    def _in_module(self, written: syntax.Expr) -> syntax.Name | None:
        """`a.b` as one name, unless `a` is a variable."""
        name = syntax.dotted_name(written)
        if name and isinstance(written, syntax.Select) and isinstance(written.subject, syntax.Name):
            module = written.subject.text
            is_value = module in self.scope.constructors and module not in self.scope.modules
            return None if is_value or self.body.locals.get(module) else name
        return None

    def _as_function(self, name: syntax.Name) -> syntax.Lambda | None:
        if self.body.locals.get(name.text) or name.text in self.scope.broken:
            return None
        if constructor := self.scope.constructors.get(name.text):
            return standing_for(name, len(constructor.fields)) if constructor.fields else None
        callee = self.scope.callee(name.text)
        if isinstance(callee, Function) and callee.mutable:
            from lfpl.types.misuse import mutating_value

            self.body.report(mutating_value(name))
            self.body.unknown.add(name.text)
            return None
        return standing_for(name, len(callee.params)) if callee else None

    def _name(self, name: syntax.Name) -> Walk[tuple[Expr, Term]]:
        if variable := self.body.variable(name.text):
            return self.body.use(*variable, name.span), variable[1]
        constructor = self.scope.constructors.get(name.text)
        if constructor and name.text not in self.scope.broken:
            return (yield from self._construct(name, constructor, []))
        if self.body.report_unknown(name.text):
            from lfpl.types.mistakes import unknown_variable

            self.body.report(unknown_variable(self.body.environment, name, name is self.cell))
        return (yield from self._give_up(name, []))

    def _apply(self, written: syntax.Apply) -> Walk[tuple[Expr, Term]]:
        name, span = written.name.text, written.span
        callee = self.scope.callee(name)
        constructor = self.scope.constructors.get(name)
        if (variable := self.body.variable(name)) and not constructor:
            if self.scope.variable_hides(name):
                value = syntax.ApplyValue(span, written.name, written.args)
                return (yield from self.lambdas.call(value))
            self.body.passed_over.append((variable[0], written.name))
        if callee in self.scope.untyped:
            return (yield from self._give_up(written, written.args))
        if name in self.scope.broken or not (constructor or callee):
            if self.body.report_unknown(name):
                from lfpl.types.mistakes import unknown_function

                self.body.report(unknown_function(self.body.environment, written.name))
            return (yield from self._give_up(written, written.args))
        if constructor:
            return (yield from self._construct(written, constructor, written.args))
        assert callee
        if len(written.args) != len(callee.params):
            from lfpl.types.higher import two_functions
            from lfpl.types.mistakes import wrong_argument_count

            error = wrong_argument_count(callee, written)
            is_param = variable and isinstance(follow(variable[1]), Unknown)
            self.body.report(
                two_functions(variable[0], written.name) if variable and is_param else error
            )
            return (yield from self._give_up(written, written.args))
        terms: dict[Type, Term] = {}
        row = callee.stands_for if isinstance(callee, Function) else callee
        if isinstance(row, Referring):
            return (yield from self.referrer.apply(written, row, written.args))
        if not isinstance(callee, Function):
            params = [instantiate(type, terms) for type in callee.params]
            args = yield from self._args(written, written.args, params)
            if callee is ABORT and isinstance(written.args[0], syntax.Text):
                args = [text(written.args[0])]
            node = Operation(span, N, callee, args)
            self.body.operations += [node] * isinstance(callee, Overloaded)
            return node, instantiate(callee.result, terms)
        type_args: list[Term] | None = None
        if callee in self.group and callee.is_inferred:
            params, result = self.group[callee].params, self.group[callee].result
            type_args = [*callee.variables] if callee.declared else None
            if callee.declared and callee is not self.body.function:
                from lfpl.types.higher import mutual_with_a_signature

                self.body.report(mutual_with_a_signature(written.name))
                return (yield from self._give_up(written, written.args))
        else:
            params = [instantiate(param.type, terms) for param in callee.params]
            result = instantiate(callee.result, terms)
            type_args = [terms[variable] for variable in callee.variables]
        args = yield from self._args(written, written.args, params, callee.mutable)
        if callee.mutable:
            self.blocks.check_call(callee, written, args)
        self.body.calls.append((call := Call(span, N, callee, (), args), type_args))
        return call, result

    def _construct(
        self, written: syntax.Expr, constructor: Constructor, args: list[syntax.Expr]
    ) -> Walk[tuple[Expr, Term]]:
        terms = self.body.constructor_terms(constructor, len(args), written.span)
        if terms is None:
            return (yield from self._give_up(written, args))
        params, term = terms
        self.cell = args[0] if len(args) > len(constructor.fields) else None
        fields = yield from self._args(written, args, params)
        cell = None
        if constructor.in_cell:
            given = len(fields) > len(constructor.fields)
            cell = fields.pop(0) if given else left_out(written.span)
        return Construct(written.span, N, constructor, cell, fields), term

    def _list(self, written: syntax.ListExpr) -> Walk[tuple[Expr, Term]]:
        element = Unknown()
        term = Shape(LIST, element)
        items = yield from self._args(written, written.items, [element] * len(written.items))
        spans = list_spans(written)
        rest = Construct(spans.pop(), N, NIL, None, [])
        for item, span in zip(reversed(items), reversed(spans), strict=True):
            rest = Construct(span, N, CONS, left_out(span), [item, self.body.note(rest, term)])
        return rest, term
