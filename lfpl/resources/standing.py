"""What is known of each resource at one point of one path through a body.

A *resource* is a value whose type has a qualifier. A match moves nothing: it names the value's
parts, and each of those is then used by itself.

    let conn(file, n) = c in close(file)

    resource    gone    settled     opened
    c           -       -           conn        owes nothing, as none of its parts does
    file        yes     yes         -           so `c` can't be used as a whole any more

One that is *gone* may not be used again. One that is *settled* may be dropped.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Sequence
from typing import NamedTuple

from lfpl.core.tree import Call, Local
from lfpl.core.types import AFFINE, RELEVANT, Applied, Constructor, Type
from lfpl.diagnostics.source import Span
from lfpl.record import field, record


@record
class Loan:
    """Why a resource is only borrowed. Unless that is `declared`, what `key` names could be taken.

    That is a parameter's position, the source of a loop, or a variable where paths meet.
    """

    key: Hashable
    declared: Span | None = None


@record
class Resource:
    """`born` counts those that were made before it, and `origins` has a bit for each parameter.

    It can't be used once one of its `lenders` is gone. `parts` are by constructor or by index.
    `element` is the one of an array that it is, or is in. `borrower` might be thought to end it.
    """

    type: Applied
    made: Span
    born: int
    origins: int = 0
    loan: Loan | None = None
    lenders: tuple[Resource, ...] = ()
    name: str = ""
    overwritten: Span | None = None
    element: Resource | None = None
    borrower: Call | None = None
    parts: dict[Hashable, list[Resource | None]] = field(default_factory=dict)

    @property
    def is_unique(self) -> bool:
        return bool(self.type.qualifier & AFFINE)

    def part(self, type: Type) -> Resource | None:
        if not isinstance(type, Applied) or not type.qualifier:
            return None
        made = Resource(type, self.made, self.born, self.origins, self.loan, self.lenders)
        made.element = self.element
        return made

    def fields(self, constructor: Constructor) -> list[Resource | None]:
        if constructor not in self.parts:
            self.parts[constructor] = list(map(self.part, self.type.fields(constructor)))
        return self.parts[constructor]

    def inside(self) -> list[Resource]:
        """It, and each part that has been named on any path."""
        found = [self]
        for each in found:
            found += [part for parts in each.parts.values() for part in parts if part]
        return found


Value = Resource | None


@record
class Standing:
    """`gone` has where each was used. `tracked` are the whole ones, with whether each is owned.

    Of several `variables` that name one resource, the last to be given it carries it on.
    """

    variables: dict[Local, Resource] = field(default_factory=dict)
    tracked: dict[Resource, bool] = field(default_factory=dict)
    gone: dict[Resource, Span] = field(default_factory=dict)
    settled: set[Resource] = field(default_factory=set)
    opened: dict[Resource, Constructor] = field(default_factory=dict)

    def copy(self) -> Standing:
        variables, tracked, gone = dict(self.variables), dict(self.tracked), dict(self.gone)
        return Standing(variables, tracked, gone, set(self.settled), dict(self.opened))

    def latest_first(self, variables: Collection[Local | None]) -> list[Local]:
        return [each for each in reversed(self.variables) if each in variables]

    def earlier_use(self, resource: Resource, whole: bool = True) -> Span | None:
        """One that stands in the way of using it, or unless `whole`, of looking into it."""
        found = resource.inside() if whole else [resource]
        seen = set(found)
        for each in found if resource.is_unique else ():
            if each in self.gone:
                return self.gone[each]
            # The parts of one element are apart, though two elements might be one.
            known = seen.union(each.element.inside()) if each.element else seen
            lent = [part for whole in each.lenders for part in whole.inside() if part not in known]
            seen.update(lent)
            found += lent
        return None

    def owed(self, resource: Resource) -> Resource | None:
        """It or a part of it, which may not be dropped yet."""
        pending = [resource]
        for each in pending:
            if each.type.qualifier & RELEVANT and each not in self.settled:
                if each not in self.opened:
                    return each
                pending += filter(None, each.fields(self.opened[each]))
        return None

    def use(self, resource: Resource, place: Span) -> None:
        self.settled.update(resource.inside())
        self.lose(resource, place)

    def lose(self, resource: Resource, place: Span) -> None:
        for each in resource.inside():
            if each.is_unique and not each.loan:
                self.gone.setdefault(each, place)

    def open(self, resource: Resource, constructor: Constructor) -> list[Resource | None]:
        self.opened[resource], fields = constructor, resource.fields(constructor)
        if resource in self.settled:
            self.settled.update(filter(None, fields))
        return fields

    def revive(self, resource: Resource) -> None:
        """It is read after it was matched, so that match has only looked at it."""
        for each in resource.inside():
            if each.is_unique and each not in self.gone:
                self.settled.discard(each)
                self.opened.pop(each, None)

    def forget(self, resource: Resource) -> None:
        for each in resource.inside():
            self.settled.discard(each)
            self.opened.pop(each, None)
            self.gone.pop(each, None)

    def state(self, resource: Resource) -> list[tuple[bool, bool, Constructor | None]]:
        return [(r in self.gone, r in self.settled, self.opened.get(r)) for r in resource.inside()]


class Disagreement(NamedTuple):
    """The path at `position` can no longer use what another has `used`."""

    resource: Resource
    position: int
    used: Span


def merge(before: Standing, paths: Sequence[Standing]) -> tuple[Standing, list[Disagreement]]:
    """What holds on all these paths, of the resources that there were `before` them."""
    first, *others = paths
    merged = Standing(dict(before.variables), dict(before.tracked))
    merged.settled = first.settled.intersection(*(path.settled for path in others))
    for path in reversed(paths):
        merged.gone |= path.gone
    for each, constructor in first.opened.items():
        if all(path.opened.get(each) is constructor for path in others):
            merged.opened[each] = constructor
    found = [(is_owned, _merge(each, merged, paths)) for each, is_owned in before.tracked.items()]
    return merged, [each for is_owned, some in found for each in list(some) if is_owned]


def _merge(whole: Resource, merged: Standing, paths: Sequence[Standing]) -> Iterator[Disagreement]:
    pending = [whole]
    for each in pending:
        state = paths[0].state(each)
        if all(path.state(each) == state for path in paths[1:]):
            continue
        if each in merged.opened and each not in merged.gone:
            pending += filter(None, each.fields(merged.opened[each]))
            continue
        owing = [(at, owed) for at, path in enumerate(paths) if (owed := path.owed(each))]
        if not owing:
            merged.settled.add(each)
        if used := next((merged.gone[part] for part in each.inside() if part in merged.gone), None):
            merged.lose(each, used)
            yield from (Disagreement(owed, at, used) for at, owed in owing)
