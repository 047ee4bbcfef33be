"""Takes patterns as written, and gives typed ones whose variables are in scope."""

from collections.abc import Sequence

from lfpl.core.builtins import CELL, CONS, LIST, NIL, PAIRS, N
from lfpl.core.tree import Destructure, Local, Number, Pattern, Wildcard
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.types.body import Typing
from lfpl.types.environment import Role
from lfpl.types.unify import Shape, Term, Unknown
from lfpl.walk import Walk


def list_spans(written: syntax.ListExpr | syntax.ListPattern) -> list[Span]:
    """A span for each `cons` of a list in brackets, from its item on, and one for the `nil`."""
    whole = written.span
    starts = [*(item.span.start for item in written.items), whole.end - 1]
    return [whole, *(Span(whole.source, start, whole.end) for start in starts[1:])]


class PatternReader:
    """Reads one pattern. It is `sound` if nothing was wrong with its constructors and types."""

    def __init__(self, body: Typing) -> None:
        self.body = body
        self.bound: dict[str, Local] = {}
        self.sound = True

    def read(self, written: syntax.Pattern, expected: Term, role: Role) -> Walk[Pattern]:
        body, span = self.body, written.span
        match written:
            case syntax.Name(text="_"):
                return body.note(Wildcard(span, N), expected)
            case syntax.Name(text=name):
                if name in body.scope.constructors:
                    return (yield from self._destructure(written, name, [], expected, role))
                # It may be a constructor whose declaration is in error.
                self.sound &= name not in body.scope.broken or name in body.scope.functions
                local = body.note(Local(span, N, name), expected)
                body.bind(local, expected, self.bound)
                return local
            case syntax.Integer(value=value):
                self._expect(written, N, expected, role)
                return Number(span, N, value)
            case syntax.ConstructorPattern(name=head, args=args):
                return (yield from self._destructure(written, head.text, args, expected, role))
            case syntax.PairPattern():
                pair, sides = PAIRS[written.operator], [Unknown(), Unknown()]
                term = Shape(pair.datatype, *sides)
                self._expect(written, term, expected, role)
                fields = yield from self._parts(written, [written.left, written.right], sides)
                return body.note(Destructure(span, N, pair, None, fields), term)
            case syntax.ListPattern():
                return (yield from self._list(written, expected, role))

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
        name: str,
        args: list[syntax.Pattern],
        expected: Term,
        role: Role,
    ) -> Walk[Pattern]:
        body, span = self.body, written.span
        constructor = None if name in body.scope.broken else body.scope.constructors.get(name)
        terms = body.constructor_terms(constructor, args, span) if constructor else None
        if constructor is None and body.report_unknown(name):
            from lfpl.types.mistakes import unknown_constructor

            assert isinstance(written, syntax.ConstructorPattern)
            body.report(unknown_constructor(body.scope, written.name))
        if constructor is None or terms is None:
            self.sound = False
            yield from self._parts(written, args, [Unknown() for _ in args])
            return Wildcard(span, N)
        params, term = terms
        self._expect(written, term, expected, role)
        fields = yield from self._parts(written, args, params)
        cell: Local | Wildcard | None = None
        if constructor.in_cell:
            given = fields.pop(0) if len(fields) > len(constructor.fields) else None
            cell = given if isinstance(given, (Local, Wildcard)) else Wildcard(span, CELL, True)
        return body.note(Destructure(span, N, constructor, cell, fields), term)

    def _list(self, written: syntax.ListPattern, expected: Term, role: Role) -> Walk[Pattern]:
        element = Unknown()
        term = Shape(LIST, element)
        self._expect(written, term, expected, role)
        items = yield from self._parts(written, written.items, [element] * len(written.items))
        spans = list_spans(written)
        rest = self.body.note(Destructure(spans.pop(), N, NIL, None, []), term)
        for item, span in zip(reversed(items), reversed(spans), strict=True):
            cell = Wildcard(span, CELL, left_out=True)
            rest = self.body.note(Destructure(span, N, CONS, cell, [item, rest]), term)
        return rest
