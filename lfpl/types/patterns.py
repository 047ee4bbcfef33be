"""Takes patterns as written, and gives typed ones whose variables are in scope."""

from collections.abc import Sequence

from lfpl.core.builtins import BYTES, CELL, CONS, LIST, NIL, NOTHING, PAIRS, UNIT, N
from lfpl.core.primitives import ORDERINGS
from lfpl.core.tree import (
    UNNAMED,
    Destructure,
    Expr,
    Local,
    Number,
    Operation,
    Pattern,
    Use,
    Wildcard,
)
from lfpl.core.types import Constructor
from lfpl.diagnostics.source import Span
from lfpl.modules.alternatives import inside
from lfpl.parse import syntax
from lfpl.types.arrays import text
from lfpl.types.body import Typing
from lfpl.types.environment import Role
from lfpl.types.labels import positions_of
from lfpl.types.unify import Shape, Term, Unknown
from lfpl.walk import Walk


def list_spans(written: syntax.ListExpr | syntax.ListPattern) -> list[Span]:
    """A span for each `cons` of a list in brackets, from its item on, and one for the `nil`."""
    whole = written.span
    starts = [*(item.span.start for item in written.items), whole.end - 1]
    return [whole, *(Span(whole.source, start, whole.end) for start in starts[1:])]


class PatternReader:
    """Reads a pattern with no `|`. It is `sound` if its constructors and types are right.

    The core can't test and bind one part at once, nor test for `true` or text. So it binds the
    `x` of `p as x`, and takes that apart afterwards. With `testing` it binds nothing, and makes
    every test but the `truths`, which must not be zero.
    """

    def __init__(self, body: Typing, testing: bool = False, guarding: bool = False) -> None:
        self.body = body
        self.testing = testing
        # A guard only reads, so none of its cells is left for a constructor to take.
        self.gives_cells = not (testing or guarding)
        self.bound: dict[str, Local] = {}
        self.sound = True
        self.aliased: list[tuple[Local, Term, Pattern]] = []
        self.truths: list[Expr] = []

    def around(self, expr: Expr, term: Term) -> Expr:
        """`expr`, where the variables before each `as` are bound too. It ends their scope."""
        self.body.unbind(self.bound)
        for whole, its, pattern in self.aliased:
            expr = self.body.let(pattern, self.body.use(whole, its), expr, term)
        return expr

    def read(self, written: syntax.Pattern, expected: Term, role: Role) -> Walk[Pattern]:
        body, span = self.body, written.span
        match written:
            case syntax.Name(text=name) if name != "_" and body.scope.names_constructor(name):
                return (yield from self._destructure(written, written, [], expected, role))
            case syntax.Name():
                return self._variable(written, expected)
            case syntax.Integer() | syntax.Real():
                number, fits = body.literal(written, expected, role)
                self.sound &= fits
                return number
            case syntax.Text():
                self._expect(written, BYTES, expected, role)
                subject = Use(span, BYTES, local := Local(span, BYTES, UNNAMED))
                self.truths.append(Operation(span, N, ORDERINGS["=="], [subject, text(written)]))
                return local if self.testing else Wildcard(span, BYTES)
            case syntax.Boolean(value=value):
                self._expect(written, N, expected, role)
                if not value:
                    return Number(span, N, 0)
                self.truths.append(Use(span, N, local := Local(span, N, UNNAMED)))
                return local if self.testing else Wildcard(span, N)
            case syntax.Nothing():
                self._expect(written, UNIT, expected, role)
                return Destructure(span, UNIT, NOTHING, None, [])
            case syntax.ConstructorPattern(name=head, args=args):
                return (yield from self._destructure(written, head, args, expected, role))
            case syntax.RecordPattern():
                return (yield from self._destructure(written, written.name, [], expected, role))
            case syntax.ConsPattern():
                args = [written.head, written.tail]
                return (yield from self._build(written, CONS, args, expected, role))
            case syntax.PairPattern():
                pair, sides = PAIRS[written.operator], [Unknown(), Unknown()]
                term = Shape(pair.datatype, *sides)
                self._expect(written, term, expected, role)
                fields = yield from self._parts(written, [written.left, written.right], sides)
                return body.note(Destructure(span, N, pair, None, fields), term)
            case syntax.ListPattern():
                return (yield from self._list(written, expected, role))
            case syntax.AsPattern():
                return (yield from self._aliased(written, expected, role))
            case syntax.TypedPattern():
                self._expect(written, given := body.annotation(written.type), expected, role)
                inner: Pattern = yield self.read(written.pattern, given, role)
                return inner
            case syntax.Guarded():
                guarded: Pattern = yield self.read(written.pattern, expected, role)
                return guarded
            case syntax.OrPattern():
                raise AssertionError("modules/alternatives.py spells these out")

    def _variable(self, name: syntax.Name, expected: Term) -> Local | Wildcard:
        body, scope = self.body, self.body.scope
        if name.text == "_" or self.testing:
            return body.note(Wildcard(name.span, N), expected)
        # It may be a constructor whose declaration is in error.
        self.sound &= name.text not in scope.broken or name.text in scope.functions
        local = body.note(Local(name.span, N, name.text), expected)
        body.bind(local, expected, self.bound)
        return local

    def _aliased(self, written: syntax.AsPattern, expected: Term, role: Role) -> Walk[Pattern]:
        inner: Pattern = yield self.read(written.pattern, expected, role)
        self.body.check_variable(written.name, "variable")
        if self.testing or isinstance(whole := self._variable(written.name, expected), Wildcard):
            return inner
        self.aliased.append((whole, expected, inner))
        return whole

    def _expect(self, written: syntax.Pattern, found: Term, expected: Term, role: Role) -> None:
        self.sound &= self.body.expect(written, found, expected, role)

    def _parts(
        self, whole: syntax.Pattern, parts: Sequence[syntax.Pattern], terms: Sequence[Term]
    ) -> Walk[list[Pattern]]:
        patterns = []
        for position, part in enumerate(parts):
            patterns.append((yield self.read(part, terms[position], (whole, position))))
        return patterns

    def _destructure(
        self,
        written: syntax.Pattern,
        name: syntax.Name,
        args: list[syntax.Pattern] | None,
        expected: Term,
        role: Role,
    ) -> Walk[Pattern]:
        constructor = self.body.constructor(name)
        if constructor and isinstance(written, syntax.RecordPattern):
            args = self._by_position(written, constructor)
        if constructor is None or args is None:
            return (yield from self._give_up(written))
        return (yield from self._build(written, constructor, args, expected, role))

    def _by_position(
        self, written: syntax.RecordPattern, constructor: Constructor
    ) -> list[syntax.Pattern] | None:
        anything = syntax.Name(written.span, "_")
        if not written.fields:
            return written.args + [anything] * (len(constructor.fields) - len(written.args))
        labels = [each.label for each in written.fields]
        positions = positions_of(self.body, constructor, labels, written.span, written.has_rest)
        if positions is None:
            return None
        given = {at: each.pattern for at, each in zip(positions, written.fields, strict=True)}
        return written.args + [given.get(at, anything) for at in range(len(constructor.fields))]

    def _give_up(self, written: syntax.Pattern) -> Walk[Pattern]:
        self.sound, parts = False, inside(written)
        yield from self._parts(written, parts, [Unknown() for _ in parts])
        return Wildcard(written.span, N)

    def _build(
        self,
        written: syntax.Pattern,
        constructor: Constructor,
        args: list[syntax.Pattern],
        expected: Term,
        role: Role,
    ) -> Walk[Pattern]:
        body, span = self.body, written.span
        if (terms := body.constructor_terms(constructor, len(args), span)) is None:
            return (yield from self._give_up(written))
        params, term = terms
        self._expect(written, term, expected, role)
        fields = yield from self._parts(written, args, params)
        cell: Local | Wildcard | None = None
        if constructor.in_cell:
            given = fields.pop(0) if len(fields) > len(constructor.fields) else None
            cell = given if isinstance(given, (Local, Wildcard)) else self._left_out(span)
        return body.note(Destructure(span, N, constructor, cell, fields), term)

    def _left_out(self, span: Span) -> Wildcard:
        return Wildcard(span, CELL, left_out=self.gives_cells)

    def _list(self, written: syntax.ListPattern, expected: Term, role: Role) -> Walk[Pattern]:
        element = Unknown()
        term = Shape(LIST, element)
        self._expect(written, term, expected, role)
        items = yield from self._parts(written, written.items, [element] * len(written.items))
        spans = list_spans(written)
        rest = self.body.note(Destructure(spans.pop(), N, NIL, None, []), term)
        for item, span in zip(reversed(items), reversed(spans), strict=True):
            whole = Destructure(span, N, CONS, self._left_out(span), [item, rest])
            rest = self.body.note(whole, term)
        return rest
