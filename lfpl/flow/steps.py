"""A flow: the body of an instance, as steps whose operands are variables and numbers.

    def inc(l) = match l with            choose l
      | [] => []                           nil:           a = nil;  a
      | cons(h, t) =>                      cons(d, h, t): b = h + 1;  c = new();  e = inc(t)
          cons(h + 1, inc(t))                             f = cons(c, b, e);  f

Variables and patterns are those of the core, at closed types. A pattern names every cell and
every field that holds cells, so that each can be freed. A `site` is the source's own node.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import assert_never

from lfpl.core.arrays import INDEX
from lfpl.core.primitives import Primitive
from lfpl.core.tree import (
    Call,
    Construct,
    Destructure,
    Expr,
    If,
    Local,
    Match,
    Number,
    Pattern,
    Wildcard,
)
from lfpl.core.types import Applied, Constructor, is_heap_free
from lfpl.flow.anatomy import is_plain
from lfpl.instances.instance import Instance
from lfpl.record import field, record

Input = Local | Number


@record
class Calling:
    """A call. It is `last` if it is recursive and only constructors follow it.

    It `loops` if it must take no stack: it is a tail call, or the only recursive call on its path.
    """

    dest: Local
    args: list[Input]
    site: Call
    callee: Instance
    last: bool = False
    loops: bool = False


@record
class Operating:
    """A primitive. `left_out` marks a `new` or a `dispose` that nobody wrote."""

    dest: Local
    args: list[Input]
    site: Expr
    primitive: Primitive
    left_out: bool = False


@record
class Making:
    """A constructor, whose cell comes first. One that `finishes` is sure to be in the result."""

    dest: Local
    args: list[Input]
    site: Construct
    finishes: bool = False


@record
class Tabling:
    """A large value that is written with only numbers and constructors."""

    dest: Local
    args: list[Input]
    site: Construct


@record
class Unpacking:
    """A pattern that can't fail. With `inherits`, the fields of a lent value come out lent."""

    pattern: Pattern
    args: list[Input]
    site: Expr
    inherits: bool = False


@record
class Parting(Unpacking):
    """Opens an array into a `part` and the `rest`. Its further inputs are the indices."""

    primitive: Primitive = INDEX

    @property
    def part(self) -> Local:
        return self._field(0)

    @property
    def rest(self) -> Local:
        return self._field(1)

    def _field(self, position: int) -> Local:
        assert isinstance(self.pattern, Destructure)
        found = self.pattern.fields[position]
        assert isinstance(found, Local)
        return found


@record
class Joining:
    """Branches that meet again, with their value in `dest`."""

    dest: Local
    body: Stretch


Action = Calling | Operating | Making | Tabling | Unpacking | Joining


@record
class Case:
    """An arm, or with no pattern a branch of an `if`."""

    pattern: Pattern | None
    body: Stretch


@record
class Choosing:
    """The cases each end as the stretch around them would."""

    args: list[Input]
    cases: list[Case]
    site: If | Match
    inherits: bool = False


@record
class Giving:
    """The end of a path: its value goes to the join around it, or back to the caller."""

    args: list[Input]
    site: Expr


@record
class Stretch:
    """Steps in order."""

    actions: list[Action]
    end: Choosing | Giving


@record
class Flow:
    """A `filled` one keeps the cells that `memory/fill.py` chose, as if the source had named them.

    `left_out` are the variables for the cells that the source's patterns leave out. `made` gives
    the step behind each variable that is a constructor's value. `windows` are the `mut` views.
    """

    instance: Instance
    filled: bool
    params: list[Local]
    body: Stretch
    calls: list[Calling] = field(default_factory=list)
    left_out: set[Local] = field(default_factory=set)
    made: dict[Local, Making] = field(default_factory=dict)
    windows: set[Local] = field(default_factory=set)


def stretches(whole: Stretch, joined: bool = True) -> Iterator[Stretch]:
    """`whole` and those inside it, each before its own. Those in joins only with `joined`."""
    pending = [whole]
    while pending:
        yield (stretch := pending.pop())
        match stretch.end:
            case Choosing(cases=cases):
                pending += [case.body for case in reversed(cases)]
            case Giving():
                pass
            case _:
                assert_never(stretch.end)
        if joined:
            pending += [each.body for each in stretch.actions if isinstance(each, Joining)]


def tested_call(stretch: Stretch) -> Calling | None:
    """The call whose result the stretch's end matches at once."""
    last = stretch.actions[-1] if stretch.actions else None
    if not isinstance(last, Calling) or not isinstance(stretch.end, Choosing):
        return None
    return last if stretch.end.args[0] is last.dest and stretch.end.cases[0].pattern else None


def constructors_reaching(choice: Choosing) -> list[list[Constructor]]:
    """For each case of a match, the constructors whose values can take it."""
    type = choice.args[0].type
    assert isinstance(type, Applied)
    left, reaching = dict.fromkeys(type.datatype.constructors), []
    for case in choice.cases:
        if isinstance(pattern := case.pattern, Destructure):
            reaching.append([pattern.constructor])
            if all(isinstance(each, Local | Wildcard) for each in pattern.fields):
                left.pop(pattern.constructor, None)
        else:
            reaching.append(list(left))
    return reaching


def only_plain(choice: Choosing) -> list[bool]:
    """For each case, whether its subject is sure to hold no cell there."""
    type = choice.args[0].type
    assert isinstance(type, Applied)
    if is_heap_free(type) or type.is_array:
        return [False] * len(choice.cases)
    return [all(is_plain(type, each) for each in some) for some in constructors_reaching(choice)]


def takes_a_cell(action: Action) -> bool:
    """Whether it calls `new` itself."""
    return isinstance(action, Tabling) or (
        isinstance(action, Operating) and action.primitive.allocates
    )


def takes_cells(whole: Stretch) -> bool:
    return any(takes_a_cell(action) for stretch in stretches(whole) for action in stretch.actions)
