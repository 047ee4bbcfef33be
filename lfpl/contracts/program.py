"""What a proof needs to know of the calls between a module's functions."""

from collections.abc import Collection, Iterator
from functools import cache
from itertools import chain, islice

from lfpl.core.primitives import ARBITRARY
from lfpl.core.traverse import callees, calls, is_impure, subexpressions, tails
from lfpl.core.tree import Expr, Function, Module, Operation, Use
from lfpl.diagnostics.source import Source
from lfpl.modules.files import is_std
from lfpl.record import record
from lfpl.walk import recursive_groups

# A function with no more expressions than this, and no call, is always unfolded.
SMALL = 60


@record
class Cycle:
    """The calls by which a function comes back to itself. It `is_loop` if all are tail calls."""

    is_loop: bool
    steady: Collection[int]


def with_loops(function: Function) -> Iterator[Function]:
    return chain(*recursive_groups([function], lambda f: [c for c in callees(f) if c.host]))


def _may_vary(expr: Expr) -> bool:
    """A function that is yet to be given may be impure."""
    return is_impure(expr) or (isinstance(expr, Operation) and expr.primitive is ARBITRARY)


class CallGraph:
    """`home` is the program's own file, which is no library even if it is one of `std`."""

    def __init__(self, module: Module, home: Source) -> None:
        self.module, self.home = module, home
        self.callees = cache(lambda function: list(dict.fromkeys(callees(function))))
        self.is_small = cache(self._is_small)
        groups = recursive_groups(module.functions.values(), self.callees)
        self.groups = {function: set(group) for group in groups for function in group}
        # Those with no place of their own in the source, in which something must be proved.
        self._with_duties: set[Function] = set()
        self.pure: set[Function] = set()
        for group in groups:
            exprs = (expr for each in group for expr in subexpressions(each.body))
            called = {callee for each in group for callee in self.callees(each)}
            if self.pure >= called - set(group) and not any(map(_may_vary, exprs)):
                self.pure.update(group)
            inner = [each for each in group if each.origin and not each.host]
            if any(self.has_duties(each, not each.contract) for each in inner):
                self._with_duties.update(inner)

    def is_library(self, function: Function) -> bool:
        return function.span.source is not self.home and is_std(function.span.source)

    def is_trusted(self, function: Function) -> bool:
        """Whether its own proof shows that no call of it fails."""
        return bool(function.contract and function.contract.total and not function.origin)

    def are_kin(self, one: Function, other: Function) -> bool:
        return other in self.groups[one]

    def hands_on(self, root: Function, callee: Function) -> bool:
        """Whether the two call each other, and say how both come to an end."""
        pair = root, callee
        return self.are_kin(*pair) and all(
            self.is_trusted(each) and each.contract and each.contract.decreases for each in pair
        )

    def has_duties(self, function: Function, with_its_own: bool = True) -> bool:
        """Whether something must be proved in it, or in a `fn` that it calls."""
        parts = list(with_loops(function))
        called = [each for part in parts for each in self.callees(part)]
        if not (with_its_own and self._with_duties.isdisjoint(called)):
            return not self._with_duties.isdisjoint(called)
        exprs = (each for part in parts for each in subexpressions(part.body))
        return any(
            each.contract and each.contract.requires and not self.is_library(each)
            for each in called
        ) or any(each.span in self.module.omissions for each in exprs)

    def leaves_duties(self, function: Function) -> bool:
        """Whether its caller must prove something inside it, as in a `fn`."""
        return function in self._with_duties

    def relies(self, function: Function) -> bool:
        """Whether it or a loop of its calls a function that has a contract of the user's."""
        called = (each for part in with_loops(function) for each in self.callees(part))
        return any(each.contract and not self.is_library(each) for each in called)

    def closures(self, function: Function) -> list[Function]:
        """The code of each `fn` that a copy of the library's calls."""
        templates = {each.span for each in self.module.templates.values()}

        def inside(each: Function) -> list[Function]:
            return [] if each.span in templates else [c for c in self.callees(each) if c.origin]

        reached = chain(*recursive_groups([function], inside))
        return [each for each in reached if each.span in templates]

    def cycle(self, function: Function, without: Collection[Function]) -> Cycle | None:
        """By way of none of the functions `without`."""
        group = self.groups[function]

        def onward(each: Function) -> list[Function]:
            return [c for c in self.callees(each) if c in group and c not in without]

        members = recursive_groups([function], onward)[-1]
        inside = [(each, c) for each in members for c in calls(each) if c.function in members]
        if not inside:
            return None
        ends = {end for each in members for end in tails(each.body)}
        steady = [
            at
            for at, param in enumerate(function.params if len(members) == 1 else ())
            if all(isinstance(arg := c.args[at], Use) and arg.local is param for _, c in inside)
        ]
        return Cycle(all(call in ends for _, call in inside), steady)

    def _is_small(self, function: Function) -> bool:
        return not self.callees(function) and not any(
            islice(subexpressions(function.body), SMALL, None)
        )
