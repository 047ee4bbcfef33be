"""Takes typed bodies with statements, and leaves them in the core's own forms.

An assignment is a new binding. A loop is a function that calls itself, and that gives the variables
which it assigns:

    let s = 0;                      def loop(i, n, s) = if i < n then loop(i + 1, n, s + i) else s
    for i in 0..n { s := s + i }
    s * 2                           let s = 0 in let s = loop(0, n, s) in s * 2

A body is translated from its end, so each expression is given its *sequel*: the code that follows
it, already translated. A jump just ignores its sequel. A loop, and a branch whose paths meet again,
are left by way of an outcome: see outcomes.py.

Until the last step a variable may be bound again, and a node may stand in several places.
"""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import assert_never

from lfpl.core import arrays
from lfpl.core.arithmetic import BY_NAME, settled
from lfpl.core.builtins import CELL, CONS, NIL, UNIT, N
from lfpl.core.copying import copy_function
from lfpl.core.primitives import LENGTH, ORDERINGS, Primitive
from lfpl.core.traverse import fork, tails
from lfpl.core.tree import (
    UNNAMED,
    Application,
    Arm,
    Call,
    Construct,
    Destructure,
    Expr,
    Function,
    If,
    Local,
    Match,
    Number,
    Origin,
    Pattern,
    Use,
    Wildcard,
)
from lfpl.core.types import AFFINE, is_heap_free
from lfpl.diagnostics.source import Span
from lfpl.record import replace
from lfpl.types import places
from lfpl.types.bindings import Let, Sequel, let, lets, nothing, operate, paired, tuple_of, use
from lfpl.types.body import Typing
from lfpl.types.exchanges import merge_exchanges
from lfpl.types.lending import lend
from lfpl.types.outcomes import Outcome, WayOut
from lfpl.types.statements import Assign, Escape, Exchange, Iterate, Place, Repeat
from lfpl.types.traits import Exit, Overview, Traits
from lfpl.walk import Walk, each, walk

# Gives a loop's turn, from the sequel of its body and the code that follows its last turn.
_Turn = Callable[[Sequel, Expr], Walk[Expr]]


def translate(bodies: Sequence[Typing]) -> list[Function]:
    """Changes their functions and their `fn`s, and gives the functions of their loops."""
    for function in (body.function for body in bodies):
        function.gives_nothing = bool(function.mutable) and function.result is UNIT
    return [loop for body in bodies for loop in _translate(body)]


def _translate(body: Typing) -> list[Function]:
    translator, written = _Translator(body), [body.function, *body.templates.values()]
    for function in written:
        merge_exchanges(function.body, body.statements)
        function.body = translator.body(function)
    for function in *written, *translator.loops:
        copy = copy_function(function, {})
        function.params, function.body, function.result = copy.params, copy.body, copy.body.type
    return translator.loops


class _Translator:
    end: Sequel

    def __init__(self, typing: Typing) -> None:
        self.host, self.statements = typing.function, typing.statements
        self.overview = Overview(typing.statements)
        self.loops: list[Function] = []
        # The code for each jump, here. A `return` that has none is outside every outcome.
        self.exits: dict[Exit, Expr] = {}

    def body(self, function: Function) -> Expr:
        span = function.body.span
        value = Local(span, function.body.type, UNNAMED)
        given = [function.params[position] for position in function.mutable]
        if function.gives_nothing:
            self.end = Sequel(Wildcard(span, UNIT), tuple_of(given, span), is_small=True)
        else:
            self.end = Sequel(value, tuple_of([value, *given], span), is_small=True)
        return walk(self.then(function.body, self.end))

    def then(self, expr: Expr, sequel: Sequel) -> Walk[Expr]:
        """Evaluates `expr`, and goes on with the sequel."""
        if self.overview.of(expr).is_plain:
            return sequel.after(expr)
        if isinstance(expr, If | Match):
            return (yield from self.branch(expr, sequel))
        assert isinstance(expr, Application)
        match statement := self.statements.get(expr):
            case None:
                return (yield from self.apply(expr, sequel))
            case Assign():
                return (yield from self.assign(statement, sequel.after(nothing(expr.span))))
            case Exchange():
                return (yield from self.exchange(statement, sequel.after(nothing(expr.span))))
            case Repeat():
                return (yield from self.repeat(expr, statement, sequel))
            case Iterate():
                return (yield from self.iterate(expr, statement, sequel))
            case Escape():
                return (yield from self.leave(expr if statement is Escape.RETURN else statement))
            case Place():
                raise AssertionError("only a call has these")
            case _:
                assert_never(statement)

    def before(self, bindings: Sequence[Let], rest: Expr) -> Walk[Expr]:
        for pattern, value in reversed(bindings):
            rest = yield self.then(value, Sequel(pattern, rest))
        return rest

    # Operands.

    def atoms(self, exprs: Sequence[Expr], later: int = 0) -> tuple[list[Let], list[Expr]]:
        """Variables or numbers for their values, which outlast assignments, also to `later`."""
        bindings, atoms = list[Let](), list[Expr]()
        for expr in reversed(exprs):
            traits = self.overview.of(expr)
            if isinstance(expr, Number) or (isinstance(expr, Use) and not traits.reads & later):
                atoms.append(expr)
            else:
                bindings.append((local := _standing_for(expr), expr))
                atoms.append(use(local))
            later |= traits.assigns
        return bindings[::-1], atoms[::-1]

    def apply(self, expr: Application, sequel: Sequel) -> Walk[Expr]:
        if isinstance(expr, Call) and expr.function.mutable:
            return (yield from self.lend(expr, sequel))
        operands = expr.fields if isinstance(expr, Construct) and expr.allocates else expr.args
        count = 1 + max(at for at, arg in enumerate(operands) if not self.overview.of(arg).is_plain)
        bindings, atoms = self.atoms(operands[:count])
        args = [*atoms, *operands[count:]]
        if not isinstance(expr, Construct):
            expr = replace(expr, args=args)
        else:
            cell = args.pop(0) if len(args) > len(expr.fields) else expr.cell
            expr = replace(expr, cell=cell, fields=args)
        return (yield from self.before(bindings, sequel.after(expr)))

    # Branches and jumps.

    def branch(self, expr: If | Match, sequel: Sequel) -> Walk[Expr]:
        first, branches = fork(expr)
        if len(branches) > 1 and not sequel.is_small and self.paths_meet(expr):
            outer = self.exits
            outcome, inner = yield from self.enclose(expr, self.overview.of(expr), sequel)
            value = yield self.then(expr, inner)
            self.exits = outer
            return outcome.taken_from(value)
        bodies = yield from each(self.then(body, sequel) for _, body in branches)
        if len(bodies) == 1 and (only := branches[0][0]):
            return (yield from self.before([(only, first)], bodies[0]))
        bindings, [subject] = (
            ([], [first]) if self.overview.of(first).is_plain else self.atoms([first])
        )
        return (yield from self.before(bindings, _rebuilt(expr, subject, bodies)))

    def paths_meet(self, expr: Expr) -> bool:
        ends = (end for end in tails(expr) if not isinstance(self.statements.get(end), Escape))
        return any(islice(ends, 1, None))

    def leave(self, exit: Exit) -> Walk[Expr]:
        if exit in self.exits:
            return self.exits[exit]
        assert isinstance(exit, Call)
        found: Expr = yield self.then(exit.args[0], self.end)
        return found

    def enclose(
        self, expr: Expr, traits: Traits, sequel: Sequel, ends: bool = True
    ) -> Walk[tuple[Outcome, Sequel]]:
        """Makes the jumps out of `expr` give an outcome, as does the sequel that this gives."""
        overview, span = self.overview, expr.span
        needs = overview.of(sequel.rest).reads & ~overview.bound(sequel.pattern)
        changed = traits.assigns | (self.unique_in(traits.reads) if traits.exits else 0)
        kept = overview.variables(changed & needs)
        value: Pattern = Wildcard(span, expr.type)
        ways = [WayOut(kept, kept, sequel.rest)]
        if expr.type is not UNIT or isinstance(sequel.pattern, Local):
            value = local = Local(span, expr.type, UNNAMED)
            ways = [WayOut([local, *kept], [sequel.pattern, *kept], sequel.rest)]
        exits = overview.exits.members(traits.exits)
        ways *= ends or not exits
        for exit in exits:
            rest = yield from self.leave(exit)
            inside = 0 if isinstance(exit, Escape) else overview.of(exit).reads & ~traits.reads
            carried = overview.variables(overview.of(rest).reads & (changed | inside))
            ways.append(WayOut(carried, carried, rest))
        outcome = Outcome(ways, span)
        self.exits = dict(zip(reversed(exits), reversed(outcome.values), strict=False))
        return outcome, Sequel(value, outcome.values[0], is_small=True)

    def unique_in(self, variables: int) -> int:
        """One of these may be overwritten on the way to a jump, and yet live on the other ways."""
        found = self.overview.variables(variables)
        return self.overview.locals.bits(
            [each for each in found if each.type.qualifier & AFFINE and not is_heap_free(each.type)]
        )

    # Loops.

    def loop(
        self, expr: Call, sequel: Sequel, turn: _Turn, own: Sequence[Local], step: Sequence[Let]
    ) -> Walk[Expr]:
        """`own` are the variables that say how far it has come, and `step` moves them on."""
        overview, outer, host = self.overview, self.exits, self.host
        inside = [overview.of(part) for part in (expr.args[-1:] if own else expr.args)]
        reads, assigns, exits, _ = (a | b for a, b in zip(inside[0], inside[-1], strict=True))
        ends = not isinstance(statement := self.statements[expr], Repeat) or statement.ends
        traits = Traits(reads, assigns, exits & ~overview.within_loop)
        outcome, ending = yield from self.enclose(expr, traits, sequel, ends)
        last = ending.after(nothing(expr.span)) if ends else ending.rest
        for way in outcome.ways:
            reads |= overview.locals.bits(way.given) & assigns
        params = overview.variables(reads | overview.locals.bits(own))
        span = _keyword(expr.span)
        name = f"{host.name}@loop{len(self.loops) + 1}"
        function = Function(span, name, host.variables, params, last.type, last, None)
        function.origin, function.host = Origin(host, span), host
        self.loops.append(function)
        call = Call(span, last.type, function, host.variables, [use(p, span) for p in params])
        self.exits |= {Escape.BREAK: last, Escape.CONTINUE: (again := lets(step, call))}
        function.body = yield turn(Sequel(Wildcard(span, UNIT), again, is_small=True), last)
        self.exits = outer
        return outcome.taken_from(call)

    def repeat(self, expr: Application, loop: Repeat, sequel: Sequel) -> Walk[Expr]:
        def turn(again: Sequel, last: Expr) -> Walk[Expr]:
            body: Expr = yield self.then(loop.body, again)
            if not (test := loop.condition):
                return body
            bindings, [test] = (
                ([], [test]) if self.overview.of(test).is_plain else self.atoms([test])
            )
            return (yield from self.before(bindings, If(expr.span, body.type, test, body, last)))

        assert isinstance(expr, Call)
        return self.loop(expr, sequel, turn, [], [])

    def iterate(self, expr: Application, loop: Iterate, sequel: Sequel) -> Walk[Expr]:
        span, source, item, stop = _keyword(expr.span), loop.source, loop.turn.pattern, loop.stop
        name = UNNAMED if stop else f"for ... in {source.span.excerpt()}"
        counter = rest = Local(source.span, source.type, name)
        starts: list[tuple[Local, Expr]] = [(rest, source)]
        if stop and not isinstance(stop, Number):
            starts.append((bound := _standing_for(stop), stop))
            stop = use(bound)
        if source.type.is_array and is_heap_free(item.type):
            starts.append((counter := Local(span, N, UNNAMED), Number(span, N, 0)))
            stop = operate(source.span, N, LENGTH, use(rest))

        def turn(again: Sequel, last: Expr) -> Walk[Expr]:
            body = yield self.then(loop.turn.body, again)
            if not stop:
                return _over_parts(rest, item, body, last)
            found: Expr = use(counter)
            if counter is not rest:
                found = operate(source.span, item.type, arrays.INDEX, use(rest), found)
            test = _typed(span, ORDERINGS["<"], use(counter), stop)
            return If(span, body.type, test, let(item, found, body), last)

        one = Number(span, counter.type, 1)
        step = [(counter, _typed(span, BY_NAME["+"], use(counter), one))] if stop else []
        assert isinstance(expr, Call)
        whole = yield self.loop(expr, sequel, turn, [local for local, _ in starts], step)
        return (yield from self.before(starts, whole))

    # Places.

    def assign(self, assign: Assign, rest: Expr) -> Walk[Expr]:
        root, value = assign.place.root, assign.value
        if not assign.place.steps:
            return (yield from self.before([(root, value)], rest))
        bindings, atoms = self.atoms(assign.place.indices, self.overview.of(value).assigns)
        new, checks = _standing_for(value), list[Let]()
        place = places.evaluated(assign.place, atoms, checks)
        update = lets([*checks, *places.assignment(place, use(new))], use(root, place.span))
        if self.overview.of(value).is_plain and not is_heap_free(value.type):
            # On each path, what is read of the old value can be followed to where it is replaced.
            update = yield _at_each_end(value, new, update)
        else:
            bindings.append((new, value))
        return (yield from self.before(bindings, let(root, update, rest)))

    def exchange(self, exchange: Exchange, rest: Expr) -> Walk[Expr]:
        bindings, atoms = self.atoms([*exchange.place.indices, *exchange.other.indices])
        checks = list[Let]()
        place = places.evaluated(exchange.place, atoms, checks)
        other = replace(exchange.other, start=atoms.pop())
        update = lets([*checks, *places.exchange(place, other)], use(place.root, place.span))
        return (yield from self.before(bindings, let(place.root, update, rest)))

    def lend(self, call: Call, sequel: Sequel) -> Walk[Expr]:
        found = [self.statements.get(arg) for arg in call.args]
        lent = {at: place for at, place in enumerate(found) if isinstance(place, Place)}
        operands = [lent[at].indices if at in lent else [arg] for at, arg in enumerate(call.args)]
        bindings, atoms = self.atoms([operand for some in operands for operand in some])
        args, checks = list(call.args), list[Let]()
        for at in range(len(args)):
            if at in lent:
                lent[at] = places.evaluated(lent[at], atoms, checks)
            else:
                args[at] = atoms.pop(0)
        made = lend(replace(call, args=args), list(lent.values()), sequel)
        return (yield from self.before(bindings, lets(checks, made)))


def _standing_for(expr: Expr) -> Local:
    return Local(expr.span, expr.type, expr.local.name if isinstance(expr, Use) else UNNAMED)


def _keyword(loop: Span) -> Span:
    is_for = loop.source.text.startswith("for", loop.start)
    return Span(loop.source, loop.start, loop.start + len("for" if is_for else "while"))


def _typed(span: Span, row: Primitive, left: Expr, right: Expr) -> Expr:
    type = N if row.result is N else left.type
    return operate(span, type, settled(row, left.type, type), left, right)


def _over_parts(rest: Local, item: Pattern, body: Expr, last: Expr) -> Expr:
    """One turn over a list or an array, which takes its first item off."""
    span, type = rest.span, rest.type
    if type.is_array:
        both = paired(rest, item)
        taken = let(both, operate(span, both.type, arrays.BEHEAD, use(rest)), body)
        return If(span, body.type, operate(span, N, LENGTH, use(rest)), taken, last)
    more = Destructure(span, type, CONS, Wildcard(span, CELL, left_out=True), [item, rest])
    arms = [Arm(Destructure(span, type, NIL, None, []), last), Arm(more, body)]
    return Match(span, body.type, use(rest), arms)


def _rebuilt(expr: If | Match, subject: Expr, bodies: list[Expr]) -> Expr:
    if isinstance(expr, If):
        return If(expr.span, bodies[0].type, subject, *bodies)
    arms = [Arm(arm.pattern, body) for arm, body in zip(expr.arms, bodies, strict=True)]
    return Match(expr.span, bodies[0].type, subject, arms)


def _at_each_end(expr: Expr, pattern: Pattern, rest: Expr) -> Walk[Expr]:
    if not isinstance(expr, If | Match):
        return let(pattern, expr, rest)
    first, branches = fork(expr)
    bodies = yield from each(_at_each_end(body, pattern, rest) for _, body in branches)
    return _rebuilt(expr, first, bodies)
