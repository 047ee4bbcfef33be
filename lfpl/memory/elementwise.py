"""Takes a closed array type, and gives core functions that free, copy or lend its elements.

def free_run(a, i, stop) = if i < stop then let _ = free(a[i]) in free_run(a, i + 1, stop) else 0
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Protocol

from lfpl.core import arrays
from lfpl.core.builtins import N
from lfpl.core.primitives import ADD, IS_LENT, LEND, LESS, Primitive
from lfpl.core.tree import (
    UNNAMED,
    Arm,
    Call,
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
from lfpl.core.types import Applied, Type
from lfpl.diagnostics.source import Span
from lfpl.flow.anatomy import has_rich_elements

Free = Callable[[Expr], Expr]


class Workshop(Protocol):
    """What these need of routines.py."""

    span: Span
    marked: Collection[Type]

    def free(self, value: Expr, careful: bool) -> Expr: ...
    def copy(self, value: Expr) -> Expr: ...
    def use(self, variable: Local) -> Use: ...
    def then(self, first: Expr, second: Expr) -> Expr: ...
    def function(
        self,
        key: object,
        name: str,
        types: Sequence[Type],
        result: Type,
        write: Callable[..., Expr],
    ) -> Function: ...


class Elementwise:
    def __init__(self, routines: Workshop) -> None:
        self.routines, self.span, self.use = routines, routines.span, routines.use

    def free(self, array: Expr, careful: bool) -> Expr:
        if not has_rich_elements(array.type):
            return self.operate(arrays.DISCARD, N, array)

        def write(a: Local) -> Expr:
            def free(element: Expr) -> Expr:
                return self.routines.free(element, careful)

            run = self.free_run(a, self.number(0), self.length(a), free, careful)
            freeing = self.routines.then(run, self.operate(arrays.DISCARD, N, self.use(a)))
            return self.if_lent(a, self.number(0), freeing) if careful else freeing

        return self.call("free", careful, N, [array], write)

    def trim(self, args: list[Expr], free: Free) -> Expr:
        def write(a: Local, start: Local, stop: Local) -> Expr:
            before = self.free_run(a, self.number(0), self.use(start), free, True)
            after = self.free_run(a, self.use(stop), self.length(a), free, True)
            return self.if_lent(a, self.number(0), self.routines.then(before, after))

        return self.call("trim", True, N, args, write)

    def free_around(self, args: list[Expr], free: Free) -> Expr:
        def write(a: Local, hole: Local) -> Expr:
            trimming = self.trim([self.use(a), self.use(hole), self.after(hole)], free)
            freeing = self.routines.then(trimming, self.operate(arrays.DISCARD, N, self.use(a)))
            return self.if_lent(a, self.number(0), freeing)

        return self.call("free_around", True, N, args, write)

    def free_run(self, array: Local, start: Expr, stop: Expr, free: Free, careful: bool) -> Expr:
        def write(a: Local, i: Local, end: Local) -> Expr:
            rest = self.free_run(a, self.after(i), self.use(end), free, careful)
            return self.below(i, end, self.routines.then(free(self.at(a, i)), rest), self.number(0))

        return self.call("free_run", careful, N, [self.use(array), start, stop], write)

    def copy(self, array: Local) -> Expr:
        blank = self.operate(arrays.BLANK, array.type, self.length(array))
        if has_rich_elements(array.type):
            ends = self.number(0), self.length(array)
            return self.put_run("copy_run", self.routines.copy, blank, array, *ends)
        args = blank, self.number(0), self.length(array), self.use(array)
        return self.operate(arrays.JOIN, array.type, *args)

    def adopt(self, args: list[Expr]) -> Expr:
        def lend(element: Expr) -> Expr:
            return self.operate(LEND, element.type, element)

        def write(a: Local, start: Local, stop: Local, source: Local) -> Expr:
            joined, type = Local(self.span, a.type, UNNAMED), a.type
            ends = self.use(start), self.use(stop)
            lending = self.put_run("lend_run", lend, self.use(joined), None, *ends)
            discard = self.operate(arrays.DISCARD, N, self.use(source))
            owning = Match(
                self.span, type, discard, [Arm(Wildcard(self.span, N), self.use(joined))]
            )
            joining = self.operate(arrays.JOIN, type, *map(self.use, (a, start, stop, source)))
            return Match(
                self.span, type, joining, [Arm(joined, self.if_lent(source, lending, owning))]
            )

        return self.call("adopt", True, args[0].type, args, write)

    def put_run(
        self, name: str, change: Free, target: Expr, source: Local | None, start: Expr, stop: Expr
    ) -> Expr:
        """Puts each element of `source`, or else of the target itself, changed, in the target."""

        def write(b: Local, i: Local, end: Local, a: Local | None = None) -> Expr:
            element = change(self.at(a or b, i))
            put = self.operate(arrays.PUT, b.type, self.use(b), self.use(i), element)
            rest = self.put_run(name, change, put, a, self.after(i), self.use(end))
            return self.below(i, end, rest, self.use(b))

        args = [target, start, stop, *([self.use(source)] if source else [])]
        return self.call(name, True, target.type, args, write)

    # Pieces of core.

    def call(
        self, name: str, careful: bool, result: Type, args: list[Expr], write: Callable[..., Expr]
    ) -> Expr:
        types = [each.type for each in args]
        key, title = (name, careful, types[0]), f"{name}[{types[0]}]"
        return Call(
            self.span, result, self.routines.function(key, title, types, result, write), (), args
        )

    def operate(self, primitive: Primitive, type: Type, *args: Expr) -> Expr:
        return Operation(self.span, type, primitive, list(args), left_out=True)

    def number(self, value: int) -> Expr:
        return Number(self.span, N, value)

    def after(self, index: Local) -> Expr:
        return self.operate(ADD, N, self.use(index), self.number(1))

    def length(self, array: Local) -> Expr:
        return self.operate(arrays.LENGTH, N, self.use(array))

    def at(self, array: Local, index: Local) -> Expr:
        assert isinstance(array.type, Applied)
        return self.operate(arrays.INDEX, array.type.args[0], self.use(array), self.use(index))

    def below(self, index: Local, stop: Local, yes: Expr, no: Expr) -> Expr:
        test = self.operate(LESS, N, self.use(index), self.use(stop))
        return If(self.span, yes.type, test, yes, no)

    def if_lent(self, array: Local, yes: Expr, no: Expr) -> Expr:
        if array.type not in self.routines.marked:
            return no
        return If(self.span, no.type, self.operate(IS_LENT, N, self.use(array)), yes, no)
