"""Follows an element that holds cells from where it is read to where it is replaced.

    a[i] := x :: a[i]           e = index(a, i)             e, rest = a, opened at i
                                l = cons(x, e)              l = cons(x, e)
                                b = store(a, i, l)          b = put(rest, i, l)

Opening an array is like matching a list: the element and the rest are separate, and the whole can
still be used. So the element can go on to a new owner, and one that doesn't is freed.
"""

from collections.abc import Hashable

from lfpl.core.arrays import AROUND, BESIDE, INDEX, JOIN, LENGTH, PASTE, PUT, SPLIT, STORE
from lfpl.core.primitives import Primitive
from lfpl.core.tree import UNNAMED, Destructure, Expr, Local, Number, Pattern
from lfpl.core.types import Applied, is_heap_free
from lfpl.flow.anatomy import has_rich_elements
from lfpl.flow.failures import has_effect
from lfpl.flow.steps import (
    Action,
    Calling,
    Choosing,
    Flow,
    Input,
    Joining,
    Operating,
    Parting,
    Stretch,
    Unpacking,
)
from lfpl.record import field, record
from lfpl.walk import Walk, walk


def parting(
    primitive: Primitive, args: list[Input], site: Expr, part: Local, rest: Local | None = None
) -> Parting:
    whole = args[0]
    rest = rest or Local(whole.span, whole.type, UNNAMED)
    constructor = BESIDE if primitive is SPLIT else AROUND
    pattern = Destructure(site.span, whole.type, constructor, None, [part, rest])
    return Parting(pattern, args, site, primitive=primitive)


def open_arrays(flow: Flow) -> None:
    walk(_Opener().stretch(flow.body, {}))


@record
class _Read:
    """`lengths` are the later steps that take the array's length."""

    step: Operating
    within: list[Action]
    lengths: list[Operating] = field(default_factory=list)
    opened: Parting | None = None


class _Opener:
    """Inputs that have the same number have the same value."""

    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {}

    def number(self, key: Hashable) -> int:
        if isinstance(key, Number):
            key = "number", key.value
        return self.numbers.setdefault(key, len(self.numbers))

    def name(self, pattern: Pattern, value: int) -> None:
        pending = [(pattern, value)]
        for pattern, value in pending:
            if isinstance(pattern, Local):
                self.numbers[pattern] = value
            elif isinstance(pattern, Destructure):
                keys = [(value, pattern.constructor, at) for at in range(len(pattern.fields))]
                pending += zip(pattern.fields, map(self.number, keys), strict=True)

    def stretch(self, stretch: Stretch, outer: dict[tuple[int, ...], _Read]) -> Walk[None]:
        reads, steps = dict(outer), stretch.actions
        stretch.actions = []
        for action in steps:
            if isinstance(action, Joining):
                yield self.stretch(action.body, reads)
            elif isinstance(action, Unpacking) and not isinstance(action, Parting):
                self.name(action.pattern, self.number(action.args[0]))
            elif isinstance(action, Calling | Operating) and is_heap_free(action.dest.type):
                how = action.callee if isinstance(action, Calling) else action.primitive
                key = action if has_effect(action) else (how, *map(self.number, action.args))
                self.name(action.dest, self.number(key))
            if (
                isinstance(action, Operating)
                and action.args
                and has_rich_elements(action.args[0].type)
            ):
                action = self.access(action, stretch.actions, reads)
            stretch.actions.append(action)
        if isinstance(stretch.end, Choosing):
            for case in stretch.end.cases:
                if case.pattern:
                    self.name(case.pattern, self.number(stretch.end.args[0]))
                yield self.stretch(case.body, reads)

    def access(
        self, step: Operating, actions: list[Action], reads: dict[tuple[int, ...], _Read]
    ) -> Action:
        key, array = tuple(map(self.number, step.args[:2])), step.args[0]
        if step.primitive is INDEX:
            first = reads.setdefault(key, _Read(step, actions)).step
            if first is not step:
                self.name(step.dest, self.number(first.dest))
                return Unpacking(step.dest, [first.dest], step.site)
        elif step.primitive is LENGTH:
            for read in (each for its, each in reads.items() if its[0] == key[0]):
                read.lengths.append(step)
        elif step.primitive is STORE:
            opened = self.opened(reads[key]) if key in reads else self.out(INDEX, step, actions)
            step.primitive, step.args = PUT, [opened.rest, *step.args[1:]]
        elif step.primitive is PASTE:
            array = self.out(SPLIT, step, actions).rest
            step.primitive, step.args = JOIN, [array, *step.args[1:]]
        return step

    def out(self, primitive: Primitive, step: Operating, actions: list[Action]) -> Parting:
        """Takes out what the step replaces."""
        assert isinstance(step.dest.type, Applied)
        old = Local(step.site.span, step.args[-1].type, UNNAMED)
        actions.append(made := parting(primitive, step.args[:-1], step.site, old))
        return made

    def opened(self, read: _Read) -> Parting:
        step = read.step
        if not read.opened:
            read.opened = parting(INDEX, step.args, step.site, step.dest)
            read.within[read.within.index(step)] = read.opened
        for length in read.lengths:
            length.args = [read.opened.rest]
        return read.opened
