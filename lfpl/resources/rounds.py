"""The rules for a loop: they must hold in its first round, and in any that follows."""

from collections.abc import Callable, Hashable
from itertools import count

from lfpl.core.tree import Call, Local
from lfpl.diagnostics.source import Span
from lfpl.record import field, record
from lfpl.resources.account import Arrival
from lfpl.resources.errors import Complaints
from lfpl.resources.places import Variables
from lfpl.resources.standing import Loan, Resource, merge
from lfpl.types.traits import Overview
from lfpl.walk import Walk

PASSES_AFTER_AN_ERROR = 4


@record
class Circuit:
    """The paths that leave it, and those that start its next round."""

    breaks: list[Arrival] = field(default_factory=list)
    rounds: list[Arrival] = field(default_factory=list)


class Rounds(Variables):
    def __init__(self, overview: Overview, wording: Complaints, promoted: set[Hashable]) -> None:
        super().__init__(overview, wording, promoted)
        self.loops: list[Circuit] = []

    def loop(self, expr: Call, turn: Callable[[Circuit], Walk[None]]) -> Walk[None]:
        """Each round starts from what holds before the first, and at the end of any other."""
        was_reached, place = self.is_reached, _keyword(expr.span)
        assigned = self.overview.variables(self.overview.of(expr).assigns)
        current = {each: self.hold(expr, each, place) for each in self.now.latest_first(assigned)}
        head, start = self.now, self.count
        for passes in count():
            self.versions.update(assigned)
            self.now, self.is_reached = head.copy(), was_reached
            self.loops.append(loop := Circuit())
            yield from turn(loop)
            self.loops.pop()
            self.is_reached = was_reached
            for each in loop.rounds:
                self.now = each.standing
                self.go_round(expr, current, start, each.place)
            later = merge(head, [head, *(each.standing for each in loop.rounds)])[0]
            # Once an element is lost, each pass would name another that is.
            if self.error and passes >= PASSES_AFTER_AN_ERROR:
                break
            if all(later.state(each) == head.state(each) for each in head.tracked):
                break
            head = later
        self.meet(expr, head, start, loop.breaks)

    def hold(self, loop: Call, variable: Local, place: Span) -> Resource:
        """What stands for the variable's value at the start of any round."""
        first, key = self.now.variables[variable], (loop, variable, "round")
        is_lent = first.loan and first.is_unique and key not in self.promoted
        made = self.successor([first], place, Loan(key) if is_lent else None)
        if not is_lent:
            self.start_as(made, *self.move(first, place))
        self.now.variables[variable] = self.track(made)
        return made

    def go_round(self, loop: Call, current: dict[Local, Resource], start: int, place: Span) -> None:
        starts = {}
        for variable in self.now.latest_first(current):
            held, last = current[variable], self.now.variables[variable]
            held.origins |= last.origins
            if last is held:
                continue
            if not held.loan:
                starts[held] = self.move(last, place)
            elif not last.loan and last.born >= start:
                self.promoted.add(held.loan.key)
            elif last not in held.lenders:
                held.lenders += (last,)
        for held, first in starts.items():
            self.drop(held, place)
            self.start_as(held, *first)
        self.drop_since(start, place)


def _keyword(loop: Span) -> Span:
    return Span(loop.source, loop.start, loop.start + len(loop.text.split(None, 1)[0]))
