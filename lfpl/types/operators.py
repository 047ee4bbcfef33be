"""Takes an operator or a conversion as written, and gives core.

Each starts as the row for any type, and generic.py settles it once the types are known.
"""

from lfpl.core.arithmetic import BY_NAME, CONVERT, INVERT, NEGATE, TRUNCATE
from lfpl.core.builtins import N
from lfpl.core.primitives import EQUAL, ORDERINGS, UNEQUAL, Ordering, Overloaded
from lfpl.core.scalars import Kind
from lfpl.core.tree import Expr, If, Number, Operation
from lfpl.core.types import Type
from lfpl.parse import syntax
from lfpl.types.body import Infer, Typing
from lfpl.types.unify import Term, Unknown, instantiate
from lfpl.walk import Walk


class Operators:
    def __init__(self, body: Typing, infer: Infer) -> None:
        self.body, self.infer = body, infer

    def binary(self, written: syntax.Binary) -> Walk[tuple[Expr, Term]]:
        if row := BY_NAME.get(written.operator) or ORDERINGS.get(written.operator):
            return (yield from self.apply(written, row, [written.left, written.right]))
        span = written.span
        left = yield self.infer(written.left, N, (written, 0))
        right = yield self.infer(written.right, N, (written, 1))
        test = Operation(right.span, N, UNEQUAL, [right, Number(right.span, N, 0)])
        if written.operator == "&&":
            choice = If(span, N, left, test, Number(span, N, 0))
        else:
            choice = If(span, N, left, Number(span, N, 1), test)
        self.body.connectives.append((choice, test))
        return choice, N

    def unary(self, written: syntax.Unary) -> Walk[tuple[Expr, Term]]:
        if row := {"-": NEGATE, "~~~": INVERT}.get(written.operator):
            return (yield from self.apply(written, row, [written.operand]))
        operand = yield self.infer(written.operand, N, (written, 0))
        return Operation(written.span, N, EQUAL, [operand, Number(written.span, N, 0)]), N

    def conversion(self, written: syntax.Conversion) -> Walk[tuple[Expr, Term]]:
        kind = Kind.INTEGER if written.wraps else Kind.NUMBER
        term = Unknown(None, written.type.span, kind)
        self.body.expect(written, self.body.annotation(written.type), term, (written, -1))
        if isinstance(written.value, syntax.Integer) and not written.wraps:
            return self.body.literal(written.value, term, (written, 0))[0], term
        row = TRUNCATE if written.wraps else CONVERT
        return (yield from self.apply(written, row, [written.value], {row.result: term}))

    def apply(
        self,
        written: syntax.Expr,
        row: Overloaded | Ordering,
        operands: list[syntax.Expr],
        known: dict[Type, Term] | None = None,
    ) -> Walk[tuple[Expr, Term]]:
        terms, args = known or {}, list[Expr]()
        for position, (operand, param) in enumerate(zip(operands, row.params, strict=True)):
            args.append((yield self.infer(operand, instantiate(param, terms), (written, position))))
        self.body.operations.append(node := Operation(written.span, N, row, args))
        return node, instantiate(row.result, terms)
