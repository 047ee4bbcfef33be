"""Spare cells: where a plan frees a left-out cell and later takes a new one, it keeps the cell.

    def sort(l) = match l with [] => [] | cons(h, t) => insert(h, sort(t))

`insert` wants one new cell on every path, so `sort` hands it the cell of `l` as a further argument.
A cell waits for a callee only while nothing can call `new`, so the peak doesn't rise.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeGuard, assert_never

from lfpl.core.builtins import CELL, N
from lfpl.core.primitives import DISPOSE, NEW, Release
from lfpl.core.tree import UNNAMED, Construct, Destructure, Local, Operation
from lfpl.flow.steps import (
    Action,
    Calling,
    Case,
    Giving,
    Joining,
    Making,
    Operating,
    Stretch,
    Tabling,
    Unpacking,
    stretches,
    takes_a_cell,
)
from lfpl.memory.variant import Variant
from lfpl.record import field, record, replace
from lfpl.walk import Walk, recursive_groups, walk

# A variant that wants more cells than this wants any number, and is handed none.
MOST_HANDED = 4
MANY = MOST_HANDED + 1
# No more cells than this wait at once.
MOST_WAITING = 64

# A variant, and how many cells it is handed.
Handed = tuple[Variant, int]


class Reusing(Unpacking):
    """In place of a `new`: another name for a spare cell."""

    site: Construct


@record
class Spared:
    """A variant's body, given the cells `handed`. It may still take `wants` new ones."""

    body: Stretch
    handed: list[Local]
    wants: int
    callees: dict[Calling, Handed]


class Spares:
    """What each variant wants, worked out when it is first asked for."""

    def __init__(self) -> None:
        self._wants: dict[Variant, int] = {}
        self._reusing: dict[Variant, Stretch] = {}
        self._freeing: set[Variant] = set()
        self._recursive: set[Variant] = set()
        self._spared: dict[Handed, Spared] = {}

    def of(self, variant: Variant, handed: int) -> Spared:
        for group in (
            recursive_groups([variant], self._unknown) if variant not in self._wants else ()
        ):
            self._solve(group)
        if (variant, handed) not in self._spared:
            self._spared[variant, handed] = self._spare(variant, handed)
        return self._spared[variant, handed]

    def reached(self, roots: Sequence[Variant]) -> dict[Handed, Spared]:
        pending = list(found := {(root, 0): self.of(root, 0) for root in roots})
        for caller in pending:
            for callee in found[caller].callees.values():
                if callee not in found:
                    found[callee] = self.of(*callee)
                    pending.append(callee)
        return found

    def allocates(self, action: Action, within: Spared) -> bool:
        if isinstance(action, Calling):
            return self.of(*within.callees[action]).wants > 0
        return takes_a_cell(action)

    def may_trim(self, variant: Variant) -> bool:
        """Whether a second edition, without the frees that come too late to matter, is worth it."""
        self.of(variant, 0)
        return variant in self._freeing and not (
            variant in self._recursive and self._wants[variant]
        )

    def _unknown(self, variant: Variant) -> list[Variant]:
        return [callee for callee in variant.callees if callee not in self._wants]

    def _solve(self, group: list[Variant]) -> None:
        callers: dict[Variant, list[Variant]] = {variant: [] for variant in group}
        for variant in group:
            self._wants[variant] = 0
            self._reusing[variant] = walk(_Matcher(variant, None).run(variant.scheme.body, [])).body
            for callee in variant.callees:
                callers.get(callee, []).append(variant)
        pending = dict.fromkeys(group)
        while pending:
            variant, _ = pending.popitem()
            self._spared[variant, 0] = spared = self._spare(variant, 0)
            if spared.wants > self._wants[variant]:
                self._wants[variant] = spared.wants
                pending.update(dict.fromkeys(callers[variant]))
        self._recursive.update(variant for variant in group if callers[variant])
        if any(self._frees(variant) for variant in group):
            self._freeing.update(group)

    def _frees(self, variant: Variant) -> bool:
        actions = (
            action for each in stretches(self._spared[variant, 0].body) for action in each.actions
        )
        return not self._freeing.isdisjoint(variant.callees) or any(map(is_a_free, actions))

    def _spare(self, variant: Variant, count: int) -> Spared:
        body, span = self._reusing[variant], variant.flow.instance.function.span
        handed = [Local(span, CELL, UNNAMED) for _ in range(count)]
        site = variant.flow.instance.function.body
        freeing = [Operating(Local(span, N, UNNAMED), [c], site, DISPOSE, True) for c in handed]
        matcher = _Matcher(variant, self._wants.__getitem__, handed)
        found = walk(matcher.run(Stretch([*freeing, *body.actions], body.end), []))
        return Spared(found.body, handed, min(found.short, MANY), matcher.callees)


@record
class _Matched:
    """A stretch with its cells matched. `waiting` still wait at the end of each of its paths."""

    body: Stretch
    waiting: list[Operating]
    taken: dict[Operating, None] = field(default_factory=dict)
    short: int = 0
    # What follows it may be moved before it, so a cell that is freed later can't serve.
    has_last_call: bool = False


class _Matcher:
    """With no `wants`, only the body's own constructors are served, and a cell waits for them."""

    def __init__(
        self, variant: Variant, wants: Callable[[Variant], int] | None, handed: Sequence[Local] = ()
    ) -> None:
        self.scheme = variant.scheme
        self.wants = wants
        self.spare = variant.flow.left_out | variant.scheme.built | {*handed}
        self.callees: dict[Calling, Handed] = {}

    def run(self, stretch: Stretch, waiting: list[Operating]) -> Walk[_Matched]:
        found = _Matched(stretch, list(waiting))
        users: dict[object, Making] = {
            step.args[0]: step for step in stretch.actions if _is_boxed(step)
        }
        actions: list[Action] = []
        for action in stretch.actions:
            if isinstance(action, Joining):
                [inner] = yield from self.branch([action.body], found)
                action = Joining(action.dest, inner)
            else:
                action = self.act(action, users, found)
            actions.append(action)
        end = stretch.end
        if not isinstance(end, Giving):
            bodies = yield from self.branch([case.body for case in end.cases], found)
            cases = [Case(case.pattern, body) for case, body in zip(end.cases, bodies, strict=True)]
            end = replace(end, cases=cases)
        found.body = Stretch([each for each in actions if each not in found.taken], end)
        own = set(actions)
        found.taken = {each: None for each in found.taken if each not in own}
        found.waiting = [each for each in found.waiting if each not in own]
        return found

    def branch(self, bodies: list[Stretch], found: _Matched) -> Walk[list[Stretch]]:
        """A cell that one branch takes is freed at the start of the others."""
        paths, taken = [], dict[Operating, None]()
        for body in bodies:
            paths.append((yield self.run(body, found.waiting)))
            taken |= paths[-1].taken
        for path in paths:
            path.body.actions[:0] = [replace(each) for each in taken if each not in path.taken]
            found.waiting = [each for each in found.waiting if each in path.waiting]
        found.taken |= taken
        found.has_last_call |= any(path.has_last_call for path in paths)
        found.short += max(path.short for path in paths)
        return [path.body for path in paths]

    def act(
        self,
        action: Calling | Operating | Making | Tabling | Unpacking,
        users: dict[object, Making],
        found: _Matched,
    ) -> Action:
        match action:
            case Operating() if action.primitive is DISPOSE:
                if self.may_wait(action) and not found.has_last_call:
                    found.waiting = [*found.waiting[-MOST_WAITING:], action]
            case Operating() if action.primitive is NEW and action.left_out:
                if found.waiting:
                    cell = self.take(self.best(found.waiting, users.get(action.dest)), found)
                    assert isinstance(action.site, Construct)
                    return Reusing(action.dest, [cell], action.site)
                found.short += 1
            case Operating() | Tabling():
                if takes_a_cell(action):
                    self.allocate(found)
            case Calling():
                found.has_last_call |= action.last
                return self.call(action, found)
            case Making() | Unpacking():
                pass
            case _:
                assert_never(action)
        return action

    def may_wait(self, step: Operating) -> bool:
        """One that `fill.py` frees must not wait through a `new`, or the peak could rise."""
        is_filled = isinstance(step.site, Operation) and step.site.primitive is DISPOSE
        return step.left_out and step.args[0] in self.spare and not (is_filled and not self.wants)

    def best(self, waiting: list[Operating], user: Making | None) -> Operating:
        """The latest cell of those that already hold the most of what is to be stored."""

        def likeness(step: Operating) -> int:
            origin: Destructure | None = self.scheme.origins.get(step.args[0])  # type: ignore[arg-type]
            if origin is None or user is None or origin.type is not user.dest.type:
                return -1
            if origin.constructor is not user.site.constructor:
                return 0
            return 1 + sum(
                old is new for old, new in zip(origin.fields, user.args[1:], strict=True)
            )

        return max(reversed(waiting), key=likeness)

    def take(self, step: Operating, found: _Matched) -> Local:
        found.waiting.remove(step)
        found.taken[step] = None
        assert isinstance(step.args[0], Local)
        return step.args[0]

    def allocate(self, found: _Matched) -> None:
        found.short += MANY
        if self.wants:
            found.waiting = []

    def call(self, call: Calling, found: _Matched) -> Calling:
        if self.wants is None:
            return call
        callee = self.scheme.callees[call]
        if (wants := self.wants(callee)) == MANY:
            self.allocate(found)
            wants = 0
        cells = [self.take(step, found) for step in found.waiting[::-1][:wants]]
        found.short += wants - len(cells)
        self.callees[step := replace(call, args=[*call.args, *cells])] = callee, len(cells)
        return step


def is_a_free(action: Action) -> bool:
    """Whether the compiler added it to free cells."""
    if not isinstance(action, Operating) or not action.left_out:
        return False
    return action.primitive is DISPOSE or isinstance(action.primitive, Release)


def _is_boxed(step: Action) -> TypeGuard[Making]:
    return isinstance(step, Making) and step.site.constructor.in_cell
