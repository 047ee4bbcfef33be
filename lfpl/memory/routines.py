"""Takes a closed type, and gives core functions that free or copy its values.

Freeing takes no stack. Where a cell has two links to follow, it becomes a *reminder* of the second,
and the reminders form a list through the dead cells themselves:

    def free(t, rest) = match t with
      | tip => resume(rest)
      | fork(d, l, r) => free(l, after_fork(d, r, rest))
    def resume(rest) = match rest with
      | done => 0
      | after_fork(d, r, rest) => let _ = dispose(d) in free(r, rest)

What a type holds of other types is freed by a call, so calls nest no deeper than the types do.
So is an array: a type that recurs through one takes stack for each level.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial

from lfpl.core.builtins import CELL, N
from lfpl.core.primitives import DISPOSE, IS_LENT, NEW, SUBTRACT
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
    Operation,
    Use,
    Wildcard,
)
from lfpl.core.types import Applied, Constructor, Datatype, Type, is_heap_free
from lfpl.diagnostics.source import Span
from lfpl.flow.anatomy import Anatomies, Anatomy
from lfpl.memory.elementwise import Elementwise
from lfpl.memory.loans import link_of

# The constructor that a dead cell had. Each has reminders of its own, so no cell has to grow. But
# those with the same fields count as one, which saves a test that a processor can't predict.
Owner = tuple[Type, Constructor]


class Routines:
    """`marked` are the types whose links may be lent. Call `finish` before using any function."""

    def __init__(self, anatomies: Anatomies, marked: Collection[Type], span: Span) -> None:
        self.anatomies, self.marked, self.span = anatomies, marked, span
        self.functions: dict[object, Function] = {}
        self.unreached: dict[Function, list[tuple[Call, Application]]] = {}
        self._unwritten: list[tuple[Function, Callable[..., Expr]]] = []
        self._freers: dict[tuple[Anatomy, bool], _Freer] = {}
        self.arrays = Elementwise(self)

    def free(self, value: Expr, careful: bool) -> Expr:
        """With `careful`, it stops at each lent link."""
        if value.type.is_array:
            return self.arrays.free(value, careful)
        key = self.anatomies[value.type], careful
        if key not in self._freers:
            self._freers[key] = _Freer(self, *key)
        return self._freers[key].start(value)

    def copy(self, value: Expr) -> Expr:
        type = value.type
        if is_heap_free(type):
            return value
        function = self.function(("copy", type), f"copy[{type}]", [type], type, self._copy)
        return Call(value.span, type, function, (), [value])

    def shed(self, args: list[Expr], free: Callable[[Expr], Expr]) -> Expr:
        """Takes a value and a count: see loans.py. `free` is for what those cells hold."""
        type, write = args[0].type, partial(self._shed, free)
        function = self.function(("shed", type), f"shed[{type}]", [type, N], N, write)
        return Call(self.span, N, function, (), args)

    def finish(self) -> None:
        while self._unwritten:
            function, write = self._unwritten.pop()
            function.body = write(*function.params)

    def function(
        self,
        key: object,
        name: str,
        types: Sequence[Type],
        result: Type,
        write: Callable[..., Expr],
    ) -> Function:
        if key not in self.functions:
            params = [Local(self.span, type, UNNAMED) for type in types]
            made = Function(self.span, name, (), params, result, self.zero(), None)
            self.functions[key] = made
            self._unwritten.append((made, write))
        return self.functions[key]

    def _copy(self, value: Local) -> Expr:
        if value.type is CELL:
            return Operation(self.span, CELL, NEW, [])
        if value.type.is_array:
            return self.arrays.copy(value)
        arms = []
        pairs = self.unreached[self.functions["copy", value.type]] = []
        for pattern, fields in self.patterns(value.type):
            cell = pattern.cell and Operation(self.span, CELL, NEW, [])
            copies = [self.copy(self.use(each)) for each in fields]
            made = Construct(self.span, value.type, pattern.constructor, cell, copies)
            pairs += [(each, made) for each in copies if isinstance(each, Call)]
            arms.append(Arm(pattern, made))
        return Match(self.span, value.type, self.use(value), arms)

    def _shed(self, free: Callable[[Expr], Expr], value: Local, count: Local) -> Expr:
        arms = []
        for pattern, fields in self.patterns(value.type):
            body: Expr = self.zero()
            link = link_of(value.type, pattern.constructor)
            if link is not None and isinstance(pattern.cell, Local):
                left = Operation(self.span, N, SUBTRACT, [self.use(count), Number(self.span, N, 1)])
                body = self.shed([self.use(fields.pop(link)), left], free)
                body = self.then(self.dispose(pattern.cell), body)
                for each in fields:
                    if not is_heap_free(each.type):
                        body = self.then(free(self.use(each)), body)
            arms.append(Arm(pattern, body))
        shedding = Match(self.span, N, self.use(value), arms)
        return If(self.span, N, self.use(count), shedding, self.zero())

    def patterns(self, type: Type) -> list[tuple[Destructure, list[Local]]]:
        assert isinstance(type, Applied)
        found = []
        for constructor in type.datatype.constructors:
            cell = Local(self.span, CELL, UNNAMED) if constructor.in_cell else None
            fields = [Local(self.span, each, UNNAMED) for each in type.fields(constructor)]
            found.append((Destructure(self.span, type, constructor, cell, [*fields]), fields))
        return found

    def use(self, variable: Local) -> Use:
        return Use(self.span, variable.type, variable)

    def zero(self) -> Number:
        return Number(self.span, N, 0)

    def dispose(self, cell: Local) -> Expr:
        return Operation(self.span, N, DISPOSE, [self.use(cell)], left_out=True)

    def then(self, first: Expr, second: Expr) -> Expr:
        return Match(self.span, N, first, [Arm(Wildcard(self.span, N), second)])


def _owner(type: Type, constructor: Constructor) -> Owner:
    boxed = (each for each in constructor.datatype.constructors if each.in_cell)
    return type, next(each for each in boxed if each.fields == constructor.fields)


class _Freer:
    """The functions for the types that recur together, and so have one anatomy."""

    def __init__(self, routines: Routines, anatomy: Anatomy, careful: bool) -> None:
        self.routines, self.anatomy, self.careful = routines, anatomy, careful
        self.span, self.use = routines.span, routines.use
        self.dispose, self.then = routines.dispose, routines.then
        self.datatype = Datatype("Reminders", has_cell=True)
        self.type, self.done = self.datatype(), self.datatype.declare("done")
        self.reminders: dict[tuple[Owner, tuple[Type, ...]], Constructor] = {}
        self.forks = any(len(self.links(t.fields(c))) > 1 for t, c in self.constructors())
        for type, constructor in self.constructors() if self.forks else ():
            if constructor.in_cell:
                self.declare(_owner(type, constructor), self.links(type.fields(constructor)))

    def constructors(self) -> list[tuple[Applied, Constructor]]:
        found = self.anatomy.places
        return [(t, each) for t, each in found if isinstance(t, Applied) and not t.is_array]

    def links(self, types: Sequence[Type]) -> tuple[Type, ...]:
        anatomies = self.routines.anatomies
        return tuple([t for t in types if anatomies[t] is self.anatomy and not t.is_array])

    def unboxed(self, type: Type) -> list[tuple[Type, ...]]:
        """The links of each of its unboxed constructors that has any."""
        assert isinstance(type, Applied)
        unboxed = [each for each in type.datatype.constructors if not each.in_cell]
        return [links for each in unboxed if (links := self.links(type.fields(each)))]

    def declare(self, owner: Owner, links: tuple[Type, ...]) -> None:
        pending, seen = [links], set()
        while pending:
            if (links := pending.pop()) and links not in seen:
                seen.add(links)
                first, rest = links[0], links[1:]
                pending += [rest, *(inner + rest for inner in self.unboxed(first))]
                if rest and (owner, rest) not in self.reminders:
                    name = f"after_{owner[1].name}"
                    declared = self.datatype.declare(name, self.type, *rest, in_cell=True)
                    self.reminders[owner, rest] = declared

    def start(self, value: Expr) -> Expr:
        rest = [Construct(self.span, self.type, self.done, None, [])] if self.forks else []
        return self.visit(value, *rest)

    def call(
        self, key: object, name: str, args: Sequence[Expr], write: Callable[..., Expr]
    ) -> Call:
        types = [arg.type for arg in args]
        function = self.routines.function((self, key), name, types, N, write)
        return Call(self.span, N, function, (), list(args))

    def visit(self, value: Expr, *rest: Expr) -> Call:
        return self.call(value.type, f"free[{value.type}]", [value, *rest], self._visit)

    def resume(self, rest: Sequence[Local]) -> Expr:
        if not rest:
            return self.routines.zero()
        return self.call("resume", "free_the_rest", [self.use(rest[0])], self._resume)

    def _visit(self, value: Local, *rest: Local) -> Expr:
        if value.type is CELL:
            return self.unless_lent(value, self.routines.zero(), self.dispose(value))
        arms = []
        for pattern, fields in self.routines.patterns(value.type):
            links = [each for each in fields if self.links([each.type])]
            if isinstance(pattern.cell, Local):
                body = self.follow(
                    _owner(value.type, pattern.constructor), pattern.cell, links, rest
                )
            else:
                # With no cell at hand, this is the top of the value.
                body = (
                    self.visit(*map(self.use, [links[-1], *rest])) if links else self.resume(rest)
                )
                for link in links[:-1]:
                    body = self.then(self.start(self.use(link)), body)
            arms.append(Arm(pattern, self.after_held(fields, body)))
        return self.unless_lent(
            value, self.resume(rest), Match(self.span, N, self.use(value), arms)
        )

    def follow(self, owner: Owner, cell: Local, links: list[Local], rest: Sequence[Local]) -> Expr:
        """Free `links` and then `cell`. A first link with no cell is opened, with no reminder."""
        if not links:
            return self.then(self.dispose(cell), self.resume(rest))
        if not (self.forks and (len(links) > 1 or self.unboxed(links[0].type))):
            return self.descend(owner, cell, links, rest)
        key = owner, tuple([link.type for link in links])
        args = [self.use(each) for each in (cell, *rest, *links)]
        return self.call(key, f"free[{links[0].type}]", args, lambda *ps: self._open(owner, *ps))

    def descend(self, owner: Owner, cell: Local, links: list[Local], rest: Sequence[Local]) -> Expr:
        first, *others = links
        if not others:
            return self.then(self.dispose(cell), self.visit(*map(self.use, [first, *rest])))
        reminder = self.reminders[owner, tuple([each.type for each in others])]
        fields: list[Expr] = [self.use(each) for each in (*rest, *others)]
        return self.visit(
            self.use(first),
            Construct(self.span, self.type, reminder, self.use(cell), fields, unwritten=True),
        )

    def _open(self, owner: Owner, cell: Local, rest: Local, first: Local, *others: Local) -> Expr:
        arms = []
        for pattern, fields in self.routines.patterns(first.type):
            if pattern.cell:
                arms.append(Arm(pattern, self.descend(owner, cell, [first, *others], [rest])))
            else:
                links = [each for each in fields if self.links([each.type])]
                body = self.follow(owner, cell, [*links, *others], [rest])
                arms.append(Arm(pattern, self.after_held(fields, body)))
        skipping = self.follow(owner, cell, list(others), [rest])
        return self.unless_lent(first, skipping, Match(self.span, N, self.use(first), arms))

    def _resume(self, reminders: Local) -> Expr:
        owners = {constructor: owner for (owner, _), constructor in self.reminders.items()}
        arms = []
        for pattern, fields in self.routines.patterns(self.type):
            body: Expr = self.routines.zero()
            if isinstance(pattern.cell, Local):
                body = self.follow(
                    owners[pattern.constructor], pattern.cell, fields[1:], fields[:1]
                )
            arms.append(Arm(pattern, body))
        return Match(self.span, N, self.use(reminders), arms)

    def after_held(self, fields: list[Local], body: Expr) -> Expr:
        for each in reversed(fields):
            if not is_heap_free(each.type) and not self.links([each.type]):
                body = self.then(self.routines.free(self.use(each), self.careful), body)
        return body

    def unless_lent(self, value: Local, skipping: Expr, freeing: Expr) -> Expr:
        if not self.careful or value.type not in self.routines.marked:
            return freeing
        return If(
            self.span, N, Operation(self.span, N, IS_LENT, [self.use(value)]), skipping, freeing
        )
