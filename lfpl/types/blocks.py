"""Takes blocks, loops, jumps and assignments as written, and gives typed statements."""

from itertools import islice

from lfpl.core.builtins import ARRAY, LIST, UNIT, N
from lfpl.core.refs import CONTENTS
from lfpl.core.scalars import Kind
from lfpl.core.tree import UNNAMED, Arm, Call, Expr, Function, Local, Match, Number, placeholder
from lfpl.core.types import Applied
from lfpl.diagnostics.source import Span
from lfpl.parse import syntax
from lfpl.parse.syntax import is_dereference
from lfpl.types import misuse
from lfpl.types.arrays import element_of
from lfpl.types.body import Infer, Typing
from lfpl.types.environment import BareStatement, Exits, Role
from lfpl.types.labels import owner_of
from lfpl.types.records import Records
from lfpl.types.statements import Accessor, Assign, Escape, Iterate, Place, Repeat, Statement
from lfpl.types.unify import Shape, Term, Unknown, follow
from lfpl.walk import Walk

Imperative = syntax.Assignment | syntax.While | syntax.For | syntax.Leave | syntax.MutArgument
_Part = syntax.Select | syntax.Index | syntax.View | syntax.Unary


def as_let(block: syntax.BlockExpr) -> syntax.Expr:
    """`{ let x = a; b; c }` is `let x = a _ = b in c`, where `b` must give `()`."""
    statements, span = list(block.statements), block.span
    last = statements[-1] if statements else None
    if last is None or isinstance(last, syntax.Binding):
        last = syntax.Nothing(Span(span.source, span.end - 1, span.end) if last else span)
    else:
        statements.pop()
    bindings = [
        each if isinstance(each, syntax.Binding) else BareStatement.of(each) for each in statements
    ]
    return syntax.Let(span, bindings, last) if bindings else last


def settle_sources(body: Typing) -> None:
    """A `for` runs over a list, unless its source has turned out to be an array."""
    for written, source, item in body.sources:
        if isinstance(follow(source), Unknown):
            body.scope.guessed_lists.add((body.function, written.source.span.text))
        _expect_source(body, written, source, item)


def _expect_source(body: Typing, written: syntax.For, source: Term, item: Term) -> None:
    is_array = getattr(follow(source), "datatype", None) is ARRAY
    body.expect(written.source, source, Shape(ARRAY if is_array else LIST, item), (written, 0))


class Blocks:
    def __init__(self, body: Typing, infer: Infer) -> None:
        self.body, self.infer = body, infer

    def read(self, written: Imperative) -> Walk[tuple[Expr, Term]]:
        match written:
            case syntax.Assignment():
                target, selections = _selected_from(written.place)
                if is_dereference(target):
                    from lfpl.types.refs import Referrer

                    referrer = Referrer(self.body, self.infer)
                    if node := (yield from referrer.assign_shared(written, target, selections)):
                        return node, UNIT
                place, term = yield from self.place(written.place)
                value = yield self.infer(written.value, term, (written, 0))
                statement = place and Assign(place, value)
                return self.stand_in(written, statement, *_indices(place), value), UNIT
            case syntax.While():
                return (yield from self.repeat(written))
            case syntax.For():
                return (yield from self.iterate(written)), UNIT
            case syntax.Leave():
                return (yield from self.escape(written)), Unknown()
            case syntax.MutArgument():
                self.body.report(misuse.not_mutable(written))
                return Number(written.span, N, 0), (yield from self.place(written.place))[1]

    def stand_in(self, written: syntax.Expr, statement: Statement | None, *inside: Expr) -> Call:
        call = Call(written.span, N, placeholder(written.span), (), list(inside))
        if statement:
            self.body.statements[call] = statement
        return call

    # Loops.

    def repeat(self, written: syntax.While) -> Walk[tuple[Expr, Term]]:
        """A `while true` that no `break` leaves gives nothing, so it may stand for any type."""
        loops = self.body.exits[-1].loops
        loops.append(False)
        condition = yield self.infer(written.condition, N, (written, 0))
        turn = yield self.infer(written.body, UNIT, (written, 1))
        is_endless = isinstance(condition, Number) and condition.value != 0
        statement = Repeat(None if is_endless else condition, turn)
        statement.ends = loops.pop() or not is_endless
        term = UNIT if statement.ends else Unknown()
        return self.stand_in(written, statement, condition, turn), term

    def iterate(self, written: syntax.For) -> Walk[Expr]:
        body, span = self.body, written.pattern.span
        item = Unknown(kind=Kind.INTEGER if written.stop else None, origin=written.span)
        whole = item if written.stop else Unknown()
        source = yield self.infer(written.source, whole, (written, 0))
        stop = (yield self.infer(written.stop, item, (written, 0))) if written.stop else None
        if not stop and isinstance(known := follow(whole), Unknown) and not known.kind:
            body.sources.append((written, whole, item))
        elif not stop:
            _expect_source(body, written, whole, item)
        # No written variable has this name.
        name, bound = syntax.Name(span, "#item"), dict[str, Local]()
        body.bind(local := body.note(Local(span, N, name.text), item), item, bound)
        body.exits[-1].loops.append(False)
        turn = syntax.Let(written.span, [syntax.Binding(span, written.pattern, name)], written.body)
        arm = Arm(local, (yield self.infer(turn, UNIT, (written, 1))))
        body.exits[-1].loops.pop()
        body.unbind(bound)
        binder = Match(span, UNIT, Number(span, N, 0), [arm])
        return self.stand_in(
            written, Iterate(source, stop, arm), source, *filter(None, [stop]), binder
        )

    def escape(self, written: syntax.Leave) -> Walk[Expr]:
        exits = self.body.exits[-1]
        if written.value:
            return (yield from self.give(written, written.value, exits))
        escape = Escape[written.word.upper()]
        if exits.loops:
            exits.loops[-1] |= escape is Escape.BREAK
        else:
            self.body.report(misuse.outside_a_loop(written, len(self.body.exits) > 1))
        return self.stand_in(written, escape)

    def give(self, written: syntax.Leave, given: syntax.Expr, exits: Exits) -> Walk[Expr]:
        """A value is worked out after the loops are left, unless it has a jump of its own."""
        body, before = self.body, len(self.body.statements)
        value = yield self.infer(given, exits.result, exits.role)
        inside = islice(reversed(body.statements.values()), len(body.statements) - before)
        if not any(each in (Escape.BREAK, Escape.CONTINUE) for each in inside):
            return self.stand_in(written, Escape.RETURN, value)
        local = body.note(Local(given.span, N, UNNAMED), exits.result)
        leaving = self.stand_in(written, Escape.RETURN, body.use(local, exits.result))
        return Match(written.span, N, value, [Arm(local, leaving)])

    # Places.

    def lent(self, written: syntax.MutArgument, expected: Term, role: Role) -> Walk[Expr]:
        place, term = yield from self.place(written.place)
        self.body.expect(written, term, expected, role)
        return self.body.note(self.stand_in(written, place, *_indices(place)), term)

    def check_call(self, callee: Function, written: syntax.Apply, args: list[Expr]) -> None:
        for position in callee.mutable:
            if not isinstance(arg := written.args[position], syntax.MutArgument):
                self.body.report(misuse.needs_mut(callee, position, arg))
        places = [self.body.statements.get(each) for each in args]
        if error := misuse.overlapping([each for each in places if isinstance(each, Place)]):
            self.body.report(error)

    def place(self, written: syntax.Expr) -> Walk[tuple[Place | None, Term]]:
        body, root = self.body, written
        path: list[_Part] = []
        while isinstance(root, syntax.Select | syntax.Index | syntax.View) or is_dereference(root):
            path.append(root)
            root = root.operand if isinstance(root, syntax.Unary) else root.subject
        if not isinstance(root, syntax.Name) or not (variable := body.variable(root.text)):
            if not isinstance(root, syntax.Name) or body.report_unknown(root.text):
                body.report(misuse.not_a_place(body.environment, written, root))
            return None, Unknown()
        local, term = variable
        if body.depths[local] < len(body.captures):
            body.report(misuse.captured(local, written))
        body.use(local, term, root.span)
        steps = []
        for part in reversed(path):
            step, term = yield from self.step(part, term)
            steps.append(step)
        return Place(written.span, local, steps), term

    def step(self, part: _Part, whole: Term) -> Walk[tuple[Accessor, Term]]:
        body, span = self.body, part.span
        if isinstance(part, syntax.Unary):
            from lfpl.types.refs import is_unique

            if isinstance(known := follow(whole), Shape | Applied) and is_unique(known):
                return Accessor(span, CONTENTS), known.args[0]
            body.report(misuse.behind_a_shared_reference(part))
            return Accessor(span, CONTENTS), Unknown()
        if isinstance(part, syntax.Select):
            term, subject = Unknown(), body.note(Number(part.subject.span, N, 0), whole)
            if datatype := owner_of(body, part.label, part.subject, whole):
                Records(body, self.infer).field(part, subject, whole, datatype, term)
            return Accessor(span, part.label.text), term
        element = element_of(body, part, whole)
        if isinstance(part, syntax.Index):
            return Accessor(span, start=(yield self.infer(part.index, N, (part, 1)))), element
        start = (yield self.infer(part.start, N, (part, 1))) if part.start else None
        stop = (yield self.infer(part.stop, N, (part, 1))) if part.stop else None
        return Accessor(span, "", start, stop, is_view=True), Shape(ARRAY, element)


def _selected_from(place: syntax.Expr) -> tuple[syntax.Expr, list[syntax.Select]]:
    selections = []
    while isinstance(place, syntax.Select):
        selections.append(place)
        place = place.subject
    return place, selections


def _indices(place: Place | None) -> list[Expr]:
    return place.indices if place else []
