"""The rules for one resource: it is made, lent, taken, dropped, or carried to where paths meet."""

from collections.abc import Hashable, Sequence

from lfpl.core.tree import Local
from lfpl.core.types import Applied, Type
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span
from lfpl.record import record
from lfpl.resources.errors import Complaints
from lfpl.resources.standing import Loan, Resource, Standing, merge


@record
class Arrival:
    """A path that comes to a meeting from `place`, with a value."""

    standing: Standing
    place: Span
    value: Resource | None = None

    def value_of(self, variable: Local | None) -> Resource | None:
        return self.standing.variables[variable] if variable else self.value


class Account:
    """One pass over one body. The rules go on after an `error`, but only the first is kept.

    All is taken to be borrowed where it can be. The keys of the loans that turn out to be taken are
    added to `promoted`, and the pass is then to be made again. `matched` has those of the loans
    that are matched, which may be meant to end them.
    """

    def __init__(self, wording: Complaints, promoted: set[Hashable]) -> None:
        self.wording, self.promoted = wording, promoted
        self.now, self.is_reached = Standing(), True
        self.error: Diagnostic | None = None
        self.matched: set[Hashable] = set()
        self.count = 0

    def refuse(self, error: Diagnostic) -> None:
        if self.is_reached and not self.error:
            self.error = error

    def make(self, type: Type, place: Span, origins: int = 0) -> Resource | None:
        if not isinstance(type, Applied) or not type.qualifier:
            return None
        return self.track(Resource(type, place, self.count, origins))

    def track(self, resource: Resource) -> Resource:
        self.count += 1
        self.now.tracked[resource] = not resource.loan
        return resource

    def look(self, resource: Resource, place: Span, whole: bool = True) -> None:
        if earlier := self.now.earlier_use(resource, whole):
            self.refuse(self.wording.used_again(resource, place, earlier))

    def lend(self, resource: Resource | None, place: Span) -> None:
        if resource:
            self.look(resource, place)
            self.now.revive(resource)

    def take(self, resource: Resource | None, place: Span) -> None:
        if not resource:
            return
        self.look(resource, place)
        parts = [each for each in resource.inside() if each.is_unique]
        if len(set(parts)) < len(parts):
            self.refuse(self.wording.used_again(resource, place, resource.made))
        for each in parts if self.is_reached else ():
            if each.loan and each.loan.declared:
                self.refuse(self.wording.only_borrowed(each, place, each.loan.declared))
            elif each.loan:
                self.promoted.add(each.loan.key)
        self.now.use(resource, place)

    def drop(self, resource: Resource, path: Span | None) -> None:
        if owed := self.now.owed(resource):
            self.refuse(self.wording.dropped(owed, path))

    def drop_since(self, start: int, path: Span | None) -> None:
        """All that has been made since the count was `start` goes out of reach."""
        for resource in [each for each in self.now.tracked if each.born >= start]:
            if self.now.tracked.pop(resource):
                self.drop(resource, path)

    def move(self, resource: Resource, place: Span) -> tuple[Span | None, bool]:
        """Takes it if it can. Gives what the new name for it starts as: gone, and settled."""
        if earlier := self.now.earlier_use(resource):
            return earlier, True
        is_settled = not self.now.owed(resource)
        self.take(resource, place)
        return None, is_settled

    def start_as(self, resource: Resource, gone: Span | None, is_settled: bool) -> None:
        self.now.forget(resource)
        if gone:
            self.now.lose(resource, gone)
        if is_settled:
            self.now.settled.update(resource.inside())

    def successor(self, sources: Sequence[Resource], place: Span, loan: Loan | None) -> Resource:
        """Stands for any one of them. It is not tracked yet."""
        first, origins = sources[0], 0
        for each in sources:
            origins |= each.origins
        made = first.made if len({each.made for each in sources}) == 1 else place
        lenders = tuple(sources) if loan else ()
        return Resource(first.type, made, self.count, origins, loan, lenders, first.name)

    def meet(
        self, site: Hashable, before: Standing, start: int, arrivals: list[Arrival]
    ) -> Resource | None:
        """Goes on from where these paths meet. They parted at `before`, and that count."""
        self.is_reached = bool(arrivals)
        if len(arrivals) <= 1:
            self.now = arrivals[0].standing if arrivals else before
            named = self.now.variables.items()
            self.now.variables = {each: value for each, value in named if each in before.variables}
            return arrivals[0].value if arrivals else None
        carried: dict[Local | None, tuple[Resource, list[tuple[Span | None, bool]]]] = {}
        for variable in None, *before.variables:
            sources = list(filter(None, [each.value_of(variable) for each in arrivals]))
            if sources and (len(set(sources)) > 1 or sources[0].born >= start):
                carried[variable] = self.carrier((site, variable), sources, start, arrivals), []
        for each in arrivals:
            self.now = each.standing
            for variable in None, *self.now.latest_first(carried):
                if (source := each.value_of(variable)) and variable in carried:
                    resource, starts = carried[variable]
                    starts += [] if resource.loan else [self.move(source, each.place)]
            self.drop_since(start, each.place)
        self.now, mismatches = merge(before, [each.standing for each in arrivals])
        for resource, position, used in mismatches:
            self.refuse(self.wording.dropped(resource, arrivals[position].place, used))
        for variable, (resource, starts) in carried.items():
            self.receive(resource, starts, arrivals)
            if variable:
                self.now.variables[variable], resource.name = resource, variable.name
        return carried[None][0] if None in carried else arrivals[0].value

    def carrier(
        self, key: Hashable, sources: list[Resource], start: int, arrivals: list[Arrival]
    ) -> Resource:
        is_new = any(each.born >= start and not each.loan for each in sources)
        is_lent = sources[0].is_unique and not is_new and key not in self.promoted
        return self.successor(sources, arrivals[0].place, Loan(key) if is_lent else None)

    def receive(
        self, resource: Resource, starts: list[tuple[Span | None, bool]], arrivals: list[Arrival]
    ) -> None:
        resource.born = self.count
        gone = next((place for place, _ in starts if place), None)
        owing = [at for at, (_, is_settled) in enumerate(starts) if not is_settled]
        if gone and owing:
            self.refuse(self.wording.dropped(resource, arrivals[owing[0]].place, gone))
        self.start_as(self.track(resource), gone, bool(starts) and not owing)
