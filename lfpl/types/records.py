"""Takes a field's selection or a constructor with labels, and gives core, which has no labels.

t.cost                      match t with task(_, cost, _) => cost
task(..t, done: true)       match t with task(a, b, _) => task(a, b, true)
"""

from lfpl.core.builtins import CELL, N
from lfpl.core.tree import (
    UNNAMED,
    Arm,
    Construct,
    Destructure,
    Expr,
    Local,
    Match,
    Number,
    Pattern,
    Use,
    Wildcard,
)
from lfpl.core.types import Constructor, Datatype
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.types.body import Infer, Typing, left_out
from lfpl.types.labels import owner_of, positions_of
from lfpl.types.unify import Term, Unknown
from lfpl.walk import Walk

# A pattern, and the value that it is to match.
_Binding = tuple[Pattern, Expr]


class Records:
    def __init__(self, body: Typing, infer: Infer) -> None:
        self.body, self.infer = body, infer

    def select(self, written: syntax.Select) -> Walk[tuple[Expr, Term]]:
        subject = yield self.infer(written.subject, whole := Unknown(), (written, 0))
        datatype = owner_of(self.body, written.label, written.subject, whole)
        if datatype is None:
            return Number(written.span, N, 0), Unknown()
        term = Unknown()
        return self.field(written, subject, whole, datatype, term), term

    def field(
        self, written: syntax.Select, subject: Expr, whole: Term, datatype: Datatype, term: Term
    ) -> Match:
        arms = []
        for constructor in datatype.constructors:
            at = constructor.labels.index(written.label.text)
            local = self.body.note(Local(written.span, N, written.label.text), term)
            pattern = self.unpacking(constructor, written.subject, whole, {at: (local, term)})
            arms.append(Arm(pattern, self.body.use(local, term)))
        return self.body.note(Match(written.span, N, subject, arms), term)

    def unpacking(
        self,
        constructor: Constructor,
        subject: syntax.Expr,
        whole: Term,
        wanted: dict[int, tuple[Local, Term]],
    ) -> Destructure:
        body, span = self.body, subject.span
        types, term = body.instance_of(constructor)
        body.expect(subject, whole, term, (subject, 0))
        fields: list[Pattern] = []
        for at, type in enumerate(types):
            if at in wanted:
                body.expect(subject, type, wanted[at][1], (subject, 0))
            fields.append(wanted[at][0] if at in wanted else body.note(Wildcard(span, N), type))
        cell = Wildcard(span, CELL, left_out=True) if constructor.in_cell else None
        return body.note(Destructure(span, N, constructor, cell, fields), term)

    def construct(self, written: syntax.RecordExpr) -> Walk[tuple[Expr, Term]]:
        body, span = self.body, written.span
        labels, positions, terms = [each.label for each in written.fields], None, None
        if constructor := body.constructor(written.name):
            positions = positions_of(body, constructor, labels, span, bool(written.base))
            count = len(constructor.fields)
            terms = body.constructor_terms(constructor, count + bool(written.cell), span)
        if constructor is None or positions is None or terms is None:
            for part in written.cell, written.base, *(each.value for each in written.fields):
                if part:
                    yield self.infer(part, Unknown(), (written, 0))
            return Number(span, N, 0), Unknown()
        types, term = terms[0][bool(written.cell) :], terms[1]
        bindings: list[_Binding] = []
        cell = left_out(span) if constructor.in_cell else None
        if written.cell:
            cell = yield self.infer(written.cell, CELL, (written, 0))
            assert cell
            if not isinstance(cell, Use):
                cell = self.named(cell, CELL, bindings, "cell'")
        fields: dict[int, Expr] = {}
        if written.base:
            kept = {at: types[at] for at in range(count) if at not in positions}
            fields = yield from self.taken(written.base, constructor, kept, bindings)
        before, values = len(body.statements), []
        for at, each in zip(positions, written.fields, strict=True):
            values.append((yield self.infer(each.value, types[at], (each, 0))))
        assigns = len(body.statements) > before
        for at, value in zip(positions, values, strict=True):
            # Fields are evaluated as they are written.
            is_fixed = isinstance(value, Number) or (isinstance(value, Use) and not assigns)
            stays = positions == sorted(positions) or is_fixed
            fields[at] = value if stays else self.named(value, types[at], bindings)
        made = Construct(span, N, constructor, cell, [fields[at] for at in sorted(fields)])
        node: Expr = body.note(made, term)
        for pattern, value in reversed(bindings):
            node = body.let(pattern, value, node, term, span)
        return node, term

    def named(self, value: Expr, term: Term, bindings: list[_Binding], name: str = UNNAMED) -> Use:
        bindings.append((local := self.body.note(Local(value.span, N, name), term), value))
        return self.body.use(local, term)

    def taken(
        self, base: syntax.Expr, made: Constructor, kept: dict[int, Term], bindings: list[_Binding]
    ) -> Walk[dict[int, Expr]]:
        """The fields that come from `..base`."""
        body, span, datatype = self.body, base.span, made.datatype
        whole = body.instance_of(made)[1]
        subject = yield self.infer(base, whole, (base, 0))
        if len(datatype.constructors) == 1:
            wanted = {at: (body.note(Local(span, N, UNNAMED), t), t) for at, t in kept.items()}
            bindings.append((self.unpacking(made, base, whole, wanted), subject))
            return {at: body.use(*each) for at, each in wanted.items()}
        local, fields = self.named(subject, whole, bindings).local, dict[int, Expr]()
        for at, term in kept.items():
            select = syntax.Select(span, base, _label_at(made, at, span))
            if not owner_of(body, select.label, base, whole):
                break
            field = self.field(select, body.use(local, whole), whole, datatype, term)
            fields[at] = self.named(field, term, bindings)
        return fields


def _label_at(constructor: Constructor, position: int, span: Span) -> syntax.Name:
    labels = constructor.labels
    return syntax.Name(span, labels[position] if labels else str(position + 1))
