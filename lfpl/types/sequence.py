"""Takes a typed body with statements, and leaves it in the core's own forms.

An assignment is a new binding. A loop is a function that calls itself, and that gives the variables
which it assigns:

    let s = 0;                      def loop(i, n, s) = if i < n then loop(i + 1, n, s + i) else s
    for i in 0..n { s := s + i }
    s * 2                           let s = 0 in let s = loop(0, n, s) in s * 2

A body is translated from its end, so each expression is given its *sequel*: the code that follows
it, already translated. A jump just takes another sequel. A loop with a `return` has its sequel
inside it, and a sequel that a jump may skip, and that several paths share, becomes a function too.

Until the last step a variable may be bound again, and a node may stand in several places.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import combinations
from typing import assert_never

from lfpl.core import arrays
from lfpl.core.arithmetic import BY_NAME, settled
from lfpl.core.builtins import CELL, CONS, NIL, NOTHING, TENSOR, TENSOR_PAIR, UNIT, N
from lfpl.core.copying import copy_function
from lfpl.core.primitives import ARBITRARY, EQUAL, LENGTH, ORDERINGS, Primitive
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
from lfpl.core.types import is_heap_free
from lfpl.diagnostics.source import Span
from lfpl.record import record, replace
from lfpl.types import places
from lfpl.types.body import Typing
from lfpl.types.places import Let, operate, paired, use
from lfpl.types.statements import Assign, Escape, Iterate, Place, Repeat
from lfpl.types.traits import Survey
from lfpl.walk import Walk, walk


def translate(bodies: Sequence[Typing]) -> list[Function]:
    """Changes their functions and their `fn`s, and gives the functions that those then need."""
    for function in (body.function for body in bodies):
        function.gives_nothing = bool(function.mutable) and function.result is UNIT
    return [each for body in bodies for each in _translate(body)]


def _translate(body: Typing) -> list[Function]:
    translator, written = _Translator(body), [body.function, *body.templates.values()]
    for each in written:
        each.body = translator.body(each)
    for each in *written, *translator.hosted:
        copy = copy_function(each, {})
        each.params, each.body, each.result = copy.params, copy.body, copy.body.type
    return translator.hosted


@record
class _Sequel:
    """`let pattern = ... in rest`. One that `is_small` may be written once for each path."""

    pattern: Pattern
    rest: Expr
    is_small: bool = False


# Gives a loop's turn, from the sequel of its body and the code that follows its last turn.
_Turn = Callable[[Callable[..., _Sequel], Expr], Walk[Expr]]


class _Translator:
    def __init__(self, typing: Typing) -> None:
        self.host, self.statements = typing.function, typing.statements
        self.survey = Survey(typing.statements)
        self.hosted: list[Function] = []
        self.targets: dict[Escape, _Sequel] = {}

    def body(self, function: Function) -> Expr:
        span = function.body.span
        value = Local(span, function.body.type, UNNAMED)
        given = [value] * (not function.gives_nothing)
        given += [function.params[position] for position in function.mutable]
        self.targets = {Escape.RETURN: (end := _giving(value, given, span))}
        return walk(self.then(function.body, end))

    def then(self, expr: Expr, sequel: _Sequel) -> Walk[Expr]:
        """Evaluates `expr`, and goes on with the sequel."""
        if self.survey.of(expr).is_plain:
            return _followed(expr, sequel)
        if isinstance(expr, If | Match):
            return (yield from self.branch(expr, sequel))
        assert isinstance(expr, Application)
        match statement := self.statements.get(expr):
            case None:
                return (yield from self.apply(expr, sequel))
            case Assign():
                return (yield from self.assign(statement, _after_nothing(expr.span, sequel)))
            case Repeat():
                return (yield from self.repeat(expr, statement, sequel))
            case Iterate():
                return (yield from self.iterate(expr, statement, sequel))
            case Escape.RETURN:
                return (yield from self.descend(expr.args[0], self.targets[statement]))
            case Escape.BREAK | Escape.CONTINUE:
                return _after_nothing(expr.span, self.targets[statement])
            case Place():
                raise AssertionError("only a call has these")
            case _:
                assert_never(statement)

    def descend(self, expr: Expr, sequel: _Sequel) -> Walk[Expr]:
        found: Expr = yield self.then(expr, sequel)
        return found

    def needs(self, sequel: _Sequel) -> int:
        return self.survey.of(sequel.rest).reads & ~self.survey.bound(sequel.pattern)

    # Operands.

    def atoms(self, exprs: Sequence[Expr], later: int = 0) -> tuple[list[Let], list[Expr]]:
        """Variables or numbers for their values, which outlast assignments, also to `later`."""
        lets, atoms = list[Let](), list[Expr]()
        for expr in reversed(exprs):
            traits = self.survey.of(expr)
            if isinstance(expr, Number) or (isinstance(expr, Use) and not traits.reads & later):
                atoms.append(expr)
            else:
                name = expr.local.name if isinstance(expr, Use) else UNNAMED
                lets.append((local := Local(expr.span, expr.type, name), expr))
                atoms.append(use(local))
            later |= traits.assigns
        return lets[::-1], atoms[::-1]

    def before(self, lets: Sequence[Let], rest: Expr) -> Walk[Expr]:
        for pattern, value in reversed(lets):
            rest = yield self.then(value, _Sequel(pattern, rest))
        return rest

    def apply(self, expr: Application, sequel: _Sequel) -> Walk[Expr]:
        if isinstance(expr, Call) and expr.function.mutable:
            return (yield from self.lend(expr, sequel))
        operands = expr.fields if isinstance(expr, Construct) and expr.allocates else expr.args
        count = 1 + max(at for at, each in enumerate(operands) if not self.survey.of(each).is_plain)
        lets, atoms = self.atoms(operands[:count])
        args = [*atoms, *operands[count:]]
        if not isinstance(expr, Construct):
            expr = replace(expr, args=args)
        else:
            cell = args.pop(0) if len(args) > len(expr.fields) else expr.cell
            expr = replace(expr, cell=cell, fields=args)
        return (yield from self.before(lets, _followed(expr, sequel)))

    # Branches.

    def branch(self, expr: If | Match, sequel: _Sequel) -> Walk[Expr]:
        first, branches = fork(expr)
        traits = self.survey.of(expr)
        if len(branches) > 1 and not sequel.is_small and self.arrivals(expr) > 1:
            if traits.escapes:
                sequel = self.shared(sequel, expr.span)
            else:
                kept = self.survey.variables(traits.assigns & self.needs(sequel))
                inner, pattern = _handing_on(expr, sequel.pattern, kept)
                return _let(pattern, (yield self.then(expr, inner)), sequel.rest)
        bodies: list[Expr] = []
        for _, body in branches:
            bodies.append((yield self.then(body, sequel)))
        if len(bodies) == 1 and (only := branches[0][0]):
            return (yield from self.descend(first, _Sequel(only, bodies[0])))
        lets, [subject] = ([], [first]) if self.survey.of(first).is_plain else self.atoms([first])
        return (yield from self.before(lets, _rebuilt(expr, subject, bodies)))

    def arrivals(self, expr: Expr) -> int:
        """How many of its paths may come to its end, up to two."""
        ends = (each for each in tails(expr) if not isinstance(self.statements.get(each), Escape))
        return sum(1 for _ in zip(range(2), ends, strict=False))

    def shared(self, sequel: _Sequel, span: Span) -> _Sequel:
        params = self.survey.variables(self.survey.of(sequel.rest).reads)
        join = self.function("join", span, params, sequel.rest)
        return _Sequel(sequel.pattern, self.call(join, span), is_small=True)

    def function(self, word: str, span: Span, params: list[Local], body: Expr) -> Function:
        host = self.host
        name = f"{host.name}@{word}{len(self.hosted) + 1}"
        made = Function(span, name, host.variables, params, body.type, body, None)
        made.origin, made.host = Origin(host, span), host
        self.hosted.append(made)
        return made

    def call(self, function: Function, span: Span) -> Call:
        args: list[Expr] = [use(each, span) for each in function.params]
        return Call(span, function.result, function, function.variables, args)

    # Loops.

    def loop(self, expr: Expr, sequel: _Sequel, own: list[Local], turn: _Turn) -> Walk[Expr]:
        """`own` are the variables that say how far it has come."""
        survey, span = self.survey, expr.span
        traits, ends = survey.of(expr), expr.type is UNIT
        assert isinstance(expr, Call)
        inside = expr.args[-1:] if own else expr.args
        reads = reduce(int.__or__, (survey.of(each).reads for each in inside), survey.bits(own))
        leaving, pattern = sequel, None
        if Escape.RETURN not in traits.escapes:
            kept = survey.variables(traits.assigns & self.needs(sequel))
            leaving, pattern = _handing_on(expr, sequel.pattern, kept)
        else:
            reads |= self.needs(self.targets[Escape.RETURN])
            breaks = any(Escape.BREAK in survey.of(each).escapes for each in inside)
            leaving = self.shared(sequel, span) if breaks and not sequel.is_small else sequel
        last = (
            _after_nothing(span, leaving) if ends else operate(span, leaving.rest.type, ARBITRARY)
        )
        function = self.function(
            "loop", span, survey.variables(reads | survey.of(last).reads), last
        )
        outer = self.targets

        def again(*lets: Let) -> _Sequel:
            onward = _Sequel(Wildcard(span, UNIT), _lets(lets, self.call(function, span)), True)
            self.targets = outer | {Escape.BREAK: leaving, Escape.CONTINUE: onward}
            return onward

        function.body = yield turn(again, last)
        self.targets = outer
        call = self.call(function, span)
        return _let(pattern, call, sequel.rest) if pattern else call

    def repeat(self, expr: Expr, loop: Repeat, sequel: _Sequel) -> Walk[Expr]:
        def turn(again: Callable[..., _Sequel], last: Expr) -> Walk[Expr]:
            body: Expr = yield self.then(loop.body, again())
            if not loop.condition:
                return body
            test = Local(loop.condition.span, N, UNNAMED)
            if self.survey.of(loop.condition).is_plain:
                return If(expr.span, body.type, loop.condition, body, last)
            choice = If(expr.span, body.type, use(test), body, last)
            return (yield from self.descend(loop.condition, _Sequel(test, choice)))

        return self.loop(expr, sequel, [], turn)

    def iterate(self, expr: Expr, loop: Iterate, sequel: _Sequel) -> Walk[Expr]:
        span, source, item = expr.span, loop.source, loop.turn.pattern
        type, name = source.type, source.span.excerpt()
        rest, stop = Local(source.span, type, UNNAMED if loop.stop else name), loop.stop
        starts: list[Let] = [(rest, source)]
        if stop and not isinstance(stop, Number):
            starts.append((bound := Local(stop.span, type, UNNAMED), stop))
            stop = use(bound)
        counter = rest
        if type.is_array and is_heap_free(item.type):
            starts.append((counter := Local(span, N, UNNAMED), Number(span, N, 0)))
            stop = operate(source.span, N, LENGTH, use(rest))

        def turn(again: Callable[..., _Sequel], last: Expr) -> Walk[Expr]:
            one = Number(span, counter.type, 1)
            onward = [(counter, _typed(span, BY_NAME["+"], use(counter), one))] if stop else []
            body = yield self.then(loop.turn.body, again(*onward))
            if stop:
                found: Expr = use(counter)
                if counter is not rest:
                    found = operate(source.span, item.type, arrays.INDEX, use(rest), found)
                test = _typed(span, ORDERINGS["<"], use(counter), stop)
                return If(span, body.type, test, _let(item, found, body), last)
            return _over_parts(rest, item, body, last)

        own = [pattern for pattern, _ in starts if isinstance(pattern, Local)]
        return (yield from self.before(starts, (yield self.loop(expr, sequel, own, turn))))

    # Places.

    def with_atoms(self, place: Place, atoms: list[Expr]) -> Place:
        """Takes its indices from the start of `atoms`."""
        steps = [
            replace(step, start=step.start and atoms.pop(0), stop=step.stop and atoms.pop(0))
            for step in place.steps
        ]
        return Place(place.span, place.root, steps)

    def assign(self, assign: Assign, rest: Expr) -> Walk[Expr]:
        root, value = assign.place.root, assign.value
        if not assign.place.steps:
            return (yield from self.descend(value, _Sequel(root, rest)))
        lets, atoms = self.atoms(assign.place.indices, self.survey.of(value).assigns)
        checks: list[Let] = []
        place = places.without_inner_views(self.with_atoms(assign.place, atoms), checks)
        new = Local(value.span, value.type, value.local.name if isinstance(value, Use) else UNNAMED)
        update = _lets([*checks, *places.assignment(place, use(new))], use(root, place.span))
        if self.survey.of(value).is_plain and not is_heap_free(value.type):
            # On each path, what is read of the old value can be followed to where it is replaced.
            updated = yield _at_each_end(value, new, update)
            return (yield from self.before(lets, _let(root, updated, rest)))
        return (yield from self.before([*lets, (new, value)], _let(root, update, rest)))

    def lend(self, call: Call, sequel: _Sequel) -> Walk[Expr]:
        lent = {
            at: each
            for at, arg in enumerate(call.args)
            if isinstance(each := self.statements.get(arg), Place)
        }
        operands = [lent[at].indices if at in lent else [arg] for at, arg in enumerate(call.args)]
        lets, atoms = self.atoms([each for some in operands for each in some])
        args, checks = list(call.args), list[Let]()
        for at in range(len(args)):
            if at in lent:
                lent[at] = places.without_inner_views(self.with_atoms(lent[at], atoms), checks)
            else:
                args[at] = atoms.pop(0)
        call, roots = replace(call, args=args), list({each.root: None for each in lent.values()})
        if _undecided(list(lent.values()), set()):
            inner, pattern = _handing_on(call, sequel.pattern, roots)
            made = _let(pattern, _deciding(call, list(lent.values()), set(), inner), sequel.rest)
        else:
            made = _lending(call, list(lent.values()), sequel)
        return (yield from self.before(lets, _lets(checks, made)))


# A call with `mut` arguments.

_Pair = tuple[int, int, int]


def _lending(call: Call, lent: list[Place], sequel: _Sequel) -> Expr:
    leaves, passage = places.lending(lent)
    args = list(call.args)
    for position, leaf, place in zip(call.function.mutable, leaves, lent, strict=True):
        args[position] = use(leaf, place.span)
    result: Pattern = Local(call.span, call.type, UNNAMED)
    if call.function.gives_nothing:
        given, rest = [*leaves], _after_nothing(call.span, sequel)
    elif isinstance(sequel.pattern, Local) and all(sequel.pattern is not p.root for p in lent):
        given, rest = [sequel.pattern, *leaves], sequel.rest
    else:
        assert isinstance(result, Local)
        given, rest = [result, *leaves], _followed(use(result), sequel)
    pattern = _tuple_pattern(given)
    made = replace(call, type=pattern.type, args=args)
    return _lets([*passage.going, (pattern, made), *passage.coming], rest)


def _undecided(lent: list[Place], known: set[_Pair]) -> _Pair | None:
    """Two places, and the step at which they may go into one element and yet be apart."""
    for (one, first), (other, second) in combinations(enumerate(lent), 2):
        pairs = list(zip(first.steps, second.steps, strict=False))
        for at, (left, right) in enumerate(pairs[:-1] if first.root is second.root else ()):
            if left.label != right.label or (one, other, at) in known:
                break
            if not left.label and not places.same_index(left, right):
                if all(x.label and x.label == y.label for x, y in pairs[at + 1 :]):
                    break
                return one, other, at
    return None


def _deciding(call: Call, lent: list[Place], known: set[_Pair], sequel: _Sequel) -> Expr:
    """`f(mut a[i].x, mut a[j].y)` opens one element if `i == j`, and otherwise two."""
    if not (found := _undecided(lent, known)):
        return _lending(call, lent, sequel)
    one, other, at = found
    first, second = lent[one].steps[at], lent[other].steps[at]
    steps = list(lent[other].steps)
    steps[at] = replace(second, start=first.start)
    merged = [replace(each, steps=steps) if each is lent[other] else each for each in lent]
    yes, no = _deciding(call, merged, known, sequel), _deciding(call, lent, known | {found}, sequel)
    test = operate(second.span, N, EQUAL, *first.indices, *second.indices)
    return If(call.span, yes.type, test, yes, no)


# Pieces of core.


def _typed(span: Span, row: Primitive, left: Expr, right: Expr) -> Expr:
    type = N if row.result is N else left.type
    return operate(span, type, settled(row, left.type, type), left, right)


def _over_parts(rest: Local, item: Pattern, body: Expr, last: Expr) -> Expr:
    """One turn over a list or an array, which takes its first item off."""
    span, type = rest.span, rest.type
    if type.is_array:
        both = paired(rest, item)
        taken = _let(both, operate(span, both.type, arrays.BEHEAD, use(rest)), body)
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
        return _let(pattern, expr, rest)
    first, branches = fork(expr)
    bodies = []
    for _, body in branches:
        bodies.append((yield _at_each_end(body, pattern, rest)))
    return _rebuilt(expr, first, bodies)


def _tuple_pattern(parts: Sequence[Pattern]) -> Pattern:
    """It nests to the right, as `a ** b ** c` does."""
    return reduce(lambda right, left: paired(left, right), reversed(parts))


def _giving(value: Pattern, given: Sequence[Local], span: Span) -> _Sequel:
    def pair(right: Expr, left: Expr) -> Expr:
        return Construct(span, TENSOR(left.type, right.type), TENSOR_PAIR, None, [left, right])

    parts: list[Expr] = [use(each) for each in reversed(given)]
    whole = reduce(pair, parts) if parts else _nothing(span)
    return _Sequel(value if value in given else Wildcard(span, value.type), whole, is_small=True)


def _handing_on(expr: Expr, pattern: Pattern, kept: list[Local]) -> tuple[_Sequel, Pattern]:
    """A sequel that gives the value and some variables, and the pattern that takes them in."""
    value = Local(expr.span, expr.type, UNNAMED)
    if pattern in kept:
        kept = [each for each in kept if each is not pattern]
    if expr.type is UNIT and not isinstance(pattern, Local) and kept:
        return _giving(value, kept, expr.span), _tuple_pattern(kept)
    return _giving(value, [value, *kept], expr.span), _tuple_pattern([pattern, *kept])


def _nothing(span: Span) -> Expr:
    return Construct(span, UNIT, NOTHING, None, [])


def _after_nothing(span: Span, sequel: _Sequel) -> Expr:
    return _followed(_nothing(span), sequel)


def _followed(value: Expr, sequel: _Sequel) -> Expr:
    return _let(sequel.pattern, value, sequel.rest)


def _lets(lets: Sequence[Let], rest: Expr) -> Expr:
    for pattern, value in reversed(lets):
        rest = _let(pattern, value, rest)
    return rest


def _let(pattern: Pattern, value: Expr, rest: Expr) -> Expr:
    """A call whose result is only given back stays a tail call."""
    if _spells(pattern, rest):
        return value
    is_nothing = isinstance(value, Construct) and value.type is UNIT
    if is_nothing and not isinstance(pattern, Local):
        return rest
    return Match(value.span, rest.type, value, [Arm(pattern, rest)])


def _spells(pattern: Pattern, expr: Expr) -> bool:
    """Whether `expr` only puts together again what `pattern` takes apart."""
    while isinstance(pattern, Destructure) and pattern.constructor is TENSOR_PAIR:
        if not isinstance(expr, Construct) or expr.type is not pattern.type:
            return False
        if not isinstance(left := expr.fields[0], Use) or left.local is not pattern.fields[0]:
            return False
        pattern, expr = pattern.fields[1], expr.fields[1]
    if pattern.type is UNIT and isinstance(expr, Construct):
        return expr.type is UNIT
    return isinstance(expr, Use) and expr.local is pattern
