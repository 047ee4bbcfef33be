"""Takes an instance, and gives its flow."""

from collections.abc import Collection, Sequence
from typing import TypeGuard, assert_never

from lfpl.core.arrays import BEHEAD, PASTE, SPLIT, STORE, TAKE
from lfpl.core.builtins import CELL, WITH_PAIR
from lfpl.core.primitives import COPY, NEW, Comparison, Projection
from lfpl.core.traverse import fork, subexpressions
from lfpl.core.tree import (
    UNNAMED,
    Application,
    Call,
    Construct,
    Destructure,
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
from lfpl.core.types import is_heap_free
from lfpl.flow.anatomy import has_rich_elements
from lfpl.flow.endings import mark_endings
from lfpl.flow.focus import open_arrays, parting
from lfpl.flow.steps import (
    Action,
    Calling,
    Case,
    Choosing,
    Flow,
    Giving,
    Input,
    Joining,
    Making,
    Operating,
    Stretch,
    Tabling,
    Unpacking,
)
from lfpl.instances.instance import Instance
from lfpl.record import record
from lfpl.walk import Walk, walk

# A constant with more nodes than this is one step.
LARGEST_SPELLED = 64
DEEPEST_TESTS = 4
# Each cell that waits for its fields costs a plan time at every step.
MOST_CELLS_WAITING = 32


def flatten(instance: Instance, filled: bool, group: Collection[Function], disposes: bool) -> Flow:
    """`group` is the function's recursive group. `disposes` says that it can reach a `dispose`."""
    flattener = _Flattener(instance, filled, group)
    flow = flattener.flow
    flow.body = walk(flattener.stretch(instance.function.body))
    if flattener.stores_cells:
        open_arrays(flow)
    mark_endings(flow, group, keep_order=filled and disposes)
    return flow


def _parts_an_array(expr: Expr) -> TypeGuard[Operation]:
    return isinstance(expr, Operation) and expr.primitive in (TAKE, SPLIT, BEHEAD)


@record
class _PutOff:
    """`let variable = call(args)`, which is made below the tests that follow it."""

    variable: Local
    call: Call
    args: list[Input]
    depth: int = 0


class _Flattener:
    def __init__(self, instance: Instance, filled: bool, group: Collection[Function]) -> None:
        self.close = instance.close
        self.group = group
        self.variables: dict[Local, Local] = {}
        self.waiting = 0
        self.stores_cells = False
        self.sizes: dict[Expr, int] = {}
        params = [self.bind(param) for param in instance.function.params]
        self.flow = Flow(instance, filled, params, Stretch([], Giving([], instance.function.body)))

    def bind(self, local: Local) -> Local:
        self.variables[local] = Local(local.span, self.close(local.type), local.name)
        return self.variables[local]

    def temporary(self, node: Expr | Pattern) -> Local:
        return Local(node.span, self.close(node.type), UNNAMED)

    def stretch(self, expr: Expr, put_off: _PutOff | None = None) -> Walk[Stretch]:
        actions: list[Action] = []
        while True:
            if put_off and not self.is_harmless_test(expr, put_off):
                self.call(put_off.call, put_off.args, self.bind(put_off.variable), actions)
                put_off = None
            if not isinstance(expr, Match) or len(expr.arms) > 1:
                break
            put_off = yield from self.let(expr, actions)
            expr = expr.arms[0].body
        if not isinstance(expr, If | Match):
            return Stretch(actions, Giving((yield from self.inputs([expr], actions)), expr))
        first, branches = fork(expr)
        subject = yield from self.inputs([first], actions)
        if put_off:
            put_off = _PutOff(put_off.variable, put_off.call, put_off.args, put_off.depth + 1)
        cases = []
        for pattern, branch in branches:
            renamed = pattern and (yield self.pattern(pattern))
            cases.append(Case(renamed, (yield self.stretch(branch, put_off))))
        return Stretch(actions, Choosing(subject, cases, expr))

    def let(self, let: Match, actions: list[Action]) -> Walk[_PutOff | None]:
        pattern, bound = let.arms[0].pattern, let.scrutinee
        if isinstance(bound, Operation) and bound.left_out and not self.flow.filled:
            return None
        if (
            _parts_an_array(bound)
            and isinstance(pattern, Destructure)
            and all(isinstance(each, Local) for each in pattern.fields)
        ):
            args = yield from self.inputs(bound.args, actions)
            rest, part = (yield self.pattern(pattern)).fields
            actions.append(parting(bound.primitive, args, bound, part, rest))
            self.flow.windows.update([part] * (bound.primitive is SPLIT))
        elif not isinstance(pattern, Local) or isinstance(bound, Use | Number):
            subject = yield from self.inputs([bound], actions)
            actions.append(Unpacking((yield self.pattern(pattern)), subject, bound))
        elif isinstance(bound, Call) and bound.function in self.group:
            return _PutOff(pattern, bound, (yield from self.inputs(bound.args, actions)))
        else:
            yield self.value(bound, self.bind(pattern), actions)
        return None

    def inputs(self, exprs: Sequence[Expr], actions: list[Action]) -> Walk[list[Input]]:
        found: list[Input] = []
        for expr in exprs:
            if isinstance(expr, Use):
                found.append(self.variables[expr.local])
            elif isinstance(expr, Number):
                found.append(self.number(expr))
            else:
                found.append(dest := self.temporary(expr))
                yield self.value(expr, dest, actions)
        return found

    def value(
        self, expr: Application | If | Match, dest: Local, actions: list[Action]
    ) -> Walk[None]:
        match expr:
            case Call():
                self.call(expr, (yield from self.inputs(expr.args, actions)), dest, actions)
            case Operation():
                primitive = self.flow.instance.primitive(expr)
                args = yield from self.inputs(expr.args, actions)
                if isinstance(primitive, Projection):
                    actions.append(Unpacking(self.side(expr, primitive.side, dest), args, expr))
                elif primitive is COPY and is_heap_free(dest.type):
                    actions.append(Unpacking(dest, args, expr))
                else:
                    assert not _parts_an_array(expr), "its two results must be named at once"
                    self.stores_cells |= primitive in (STORE, PASTE) and has_rich_elements(
                        dest.type
                    )
                    actions.append(Operating(dest, args, expr, primitive, expr.left_out))
            case Construct():
                yield from self.construct(expr, dest, actions)
            case If() | Match():
                body = yield self.stretch(expr)
                if isinstance(body.end, Giving):
                    actions += *body.actions, Unpacking(dest, body.end.args, body.end.site)
                else:
                    actions.append(Joining(dest, body))
            case _:
                assert_never(expr)

    def number(self, number: Number) -> Number:
        return number if number.type.scalar else self.flow.instance.closed(number)

    def call(self, call: Call, args: list[Input], dest: Local, actions: list[Action]) -> None:
        self.flow.calls.append(step := Calling(dest, args, call, self.flow.instance.callee(call)))
        actions.append(step)

    def side(self, projection: Operation, side: int, dest: Local) -> Pattern:
        pair = self.close(projection.args[0].type)
        sides: list[Pattern] = [Local(dest.span, type, UNNAMED) for type in pair.args]
        sides[side] = dest
        return Destructure(dest.span, pair, WITH_PAIR, None, sides)

    def construct(self, expr: Construct, dest: Local, actions: list[Action]) -> Walk[None]:
        if expr.cell and self.constant_size(expr) > LARGEST_SPELLED:
            actions.append(Tabling(dest, [], expr))
            return
        if self.takes_a_new_cell(expr):
            cell, start = Local(expr.span, CELL, UNNAMED), len(actions)
            is_last = bool(self.flow.left_out) or self.waiting >= MOST_CELLS_WAITING
            self.waiting += 1
            args = [cell, *(yield from self.inputs(expr.fields, actions))]
            self.waiting -= 1
            # Taken last, a cell that the fields let go of can serve. Taken first, cells lie in the
            # order in which they are mostly read.
            new = Operating(cell, [], expr, NEW, left_out=True)
            actions.insert(len(actions) if is_last else start, new)
        else:
            args = yield from self.inputs(expr.args, actions)
        actions.append(step := Making(dest, args, expr))
        self.flow.made[dest] = step

    def takes_a_new_cell(self, expr: Construct) -> bool:
        was_filled = isinstance(expr.cell, Use) and expr.cell.local.name == UNNAMED
        return expr.allocates or (was_filled and not self.flow.filled)

    def constant_size(self, expr: Construct) -> int:
        """How many nodes it has, or 0 if it has more than numbers and constructors in new cells."""
        if expr not in self.sizes:
            nodes = [expr]
            for node in nodes:
                nodes += [each for each in node.fields if isinstance(each, Construct)]
            for node in reversed(nodes):
                sizes = [isinstance(f, Number) or self.sizes.get(f, 0) for f in node.fields]
                cell = node.cell
                is_new = not cell or (isinstance(cell, Operation) and cell.primitive is NEW)
                self.sizes[node] = 1 + sum(sizes) if is_new and all(sizes) else 0
        return self.sizes[expr]

    def pattern(self, pattern: Pattern) -> Walk[Pattern]:
        match pattern:
            case Local():
                return self.bind(pattern)
            case Wildcard():
                type = self.close(pattern.type)
                return (
                    Wildcard(pattern.span, type) if is_heap_free(type) else self.temporary(pattern)
                )
            case Number():
                return self.number(pattern)
            case Destructure(cell=cell):
                named = cell and (yield self.pattern(cell))
                if cell.left_out if isinstance(cell, Wildcard) else cell and cell.name == UNNAMED:
                    self.flow.left_out.add(named)  # type: ignore[arg-type]
                fields = []
                for each in pattern.fields:
                    fields.append((yield self.pattern(each)))
                type = self.close(pattern.type)
                return Destructure(pattern.span, type, pattern.constructor, named, fields)
            case _:
                assert_never(pattern)

    def is_harmless_test(self, expr: Expr, put_off: _PutOff) -> bool:
        """Whether `expr` is an `if` whose condition can't fail, and doesn't need the call."""
        if not isinstance(expr, If) or put_off.depth == DEEPEST_TESTS:
            return False
        return all(
            isinstance(each, Number | If)
            or (isinstance(each, Use) and each.local is not put_off.variable)
            or (
                isinstance(each, Operation)
                and isinstance(self.flow.instance.primitive(each), Comparison)
            )
            for each in subexpressions(expr.condition)
        )
