"""The steps of a plan that touch an array.

Where the elements hold no cells, only the block matters. A view, and the array after a store, are
then other names for the same piece, and an array that is only borrowed can be overwritten.

Otherwise an array is like a list. It is opened to take an element out, and closed around another.
An element that is only read is lent.
"""

from __future__ import annotations

from typing import Protocol

from lfpl.core import arrays
from lfpl.core.builtins import TENSOR, TENSOR_PAIR, N
from lfpl.core.packing import alignment, element_bytes
from lfpl.core.primitives import COPY, IS_LENT, LEND
from lfpl.core.tree import UNNAMED, Destructure, If, Local, Number
from lfpl.core.types import Applied
from lfpl.flow.anatomy import Places, has_rich_elements
from lfpl.flow.focus import parting
from lfpl.flow.steps import (
    Case,
    Choosing,
    Giving,
    Input,
    Joining,
    Operating,
    Parting,
    Stretch,
    Unpacking,
)
from lfpl.memory.holdings import EMPTY, OUTSIDE, PINNED, Piece
from lfpl.memory.ledger import Gift, Ledger, Terms
from lfpl.record import replace


class Host(Protocol):
    """What these steps need of the planner."""

    ledger: Ledger
    lasting: int

    def reach(self) -> int: ...
    def abandon(self, links: int) -> None: ...
    def lose(self, pieces: list[Piece], how: str) -> None: ...


class ArraySteps:
    def __init__(self, host: Host) -> None:
        self.host, self.ledger = host, host.ledger

    def thaw(self, step: Operating, is_kept: bool) -> None:
        """A constant that `is_kept` may be overwritten, here or by a caller."""
        if is_kept:
            self.ledger.steps.append(replace(step, primitive=COPY))
            self.ledger.receive_fresh(step.dest)
        else:
            self.ledger.steps.append(Unpacking(step.dest, step.args, step.site))
            self.unowned(step.dest)

    def unowned(self, array: Local) -> None:
        """It has no block, and so needs no mark."""
        count = self.ledger.anatomies[array.type].count
        self.ledger.receive(array, Gift([0] * count, [OUTSIDE] * count), keep=0)

    def access(self, step: Operating) -> None:
        ledger, primitive = self.ledger, step.primitive
        if primitive is arrays.RECYCLE:
            self.recycle(step)
        elif primitive is arrays.BLANK or not ledger.anatomies[step.dest.type].count:
            ledger.steps.append(step)
            ledger.receive_fresh(step.dest)
        elif not has_rich_elements(step.args[0].type):
            ledger.steps.append(step)
            ledger.values[step.dest] = ledger.values.get(step.args[0])
        elif primitive is arrays.INDEX:
            self.index(step)
        elif primitive is arrays.VIEW:
            self.view(step)
        else:
            self.fill(step)

    def dead(self, array: Input) -> Piece | None:
        """Its piece, if that is ours and nothing else can reach it."""
        value, reach = self.ledger.values.get(array), self.host.reach() | PINNED
        pieces = self.ledger.now.pieces_of(value, array.type)
        if not isinstance(value, Piece) or any(each.alias & reach for each, _ in pieces):
            return None
        self.close(value)
        return value if value in self.ledger.now.held else None

    # Reading.

    def index(self, step: Operating) -> None:
        if self.dead(array := step.args[0]):
            self.part(parting(arrays.INDEX, step.args, step.site, step.dest))
        else:
            self.ledger.steps.append(step)
            self.lend(step.dest, array, self.ledger.anatomies.places(array.type, arrays.AROUND)[0])

    def view(self, step: Operating) -> None:
        """A view of a dead array takes its block over."""
        ledger, (array, *bounds) = self.ledger, step.args
        ledger.steps.append(step)
        if piece := self.dead(array):
            ledger.operate(arrays.TRIM, array, N, *bounds)
            del ledger.now.held[piece]
            ledger.receive(step.dest, Gift(piece.aliases, piece.lent), self.host.lasting)
        else:
            self.lend(step.dest, array, range(ledger.anatomies[array.type].count))

    def lend(self, dest: Local, array: Input, places: Places) -> None:
        ledger = self.ledger
        links = [0] * ledger.anatomies[array.type].count
        for piece, at in ledger.now.pieces_of(ledger.values.get(array), array.type):
            for part, place in enumerate(at):
                links[place] |= piece.names[part] | piece.lent[part]
        lent = Piece(dest, [0] * len(places), [0] * len(places), [links[at] for at in places])
        lent.marked = False
        ledger.values[dest] = ledger.hold(lent) if lent.reach else EMPTY

    # Opening and closing.

    def part(self, step: Parting) -> None:
        ledger, array = self.ledger, step.args[0]
        value = ledger.values.get(array)
        if not has_rich_elements(array.type) or not isinstance(value, Piece):
            self.write(step, step.part)
            ledger.values[step.rest] = value
            if has_rich_elements(array.type):
                ledger.values[step.part] = EMPTY
            elif step.primitive is arrays.SPLIT:
                self.unowned(step.part)
            return
        self.close(value)
        if value in ledger.now.held and value.lent[0]:
            self.write(step, bare := ledger.temporary(step.part.type))
            ledger.steps.append(_inheriting(step, bare))
        else:
            self.write(step, step.part)
        assert isinstance(step.pattern, Destructure)
        opened = ledger.open(value, step.pattern, rename=True)
        opened.inherits = False
        part, rest = ledger.values[step.part], ledger.values[step.rest] = opened.fields
        if step.primitive is arrays.INDEX and isinstance(rest, Piece):
            rest.hole = step.args[1]
        if step.primitive is arrays.SPLIT and isinstance(part, Piece):
            # Its memory is not its own, so it is never recycled.
            part.lent[0] |= OUTSIDE
            part.window_of = _indices(step.args[1:])

    def write(self, step: Parting, part: Local) -> None:
        steps, (array, *_), site = self.ledger.steps, step.args, step.site
        if step.primitive is arrays.INDEX:
            steps += (
                Operating(part, step.args, site, step.primitive),
                Unpacking(step.rest, [array], site),
            )
            return
        both = Local(site.span, TENSOR(array.type, part.type), UNNAMED)
        pattern = Destructure(site.span, both.type, TENSOR_PAIR, None, [step.rest, part])
        steps += Operating(both, step.args, site, step.primitive), Unpacking(pattern, [both], site)

    def close(self, whole: Piece) -> None:
        """An array is open at one place at most."""
        now = self.ledger.now
        if whole in now.opened:
            if now.is_intact(whole):
                now.gather(whole)
                now.held |= dict.fromkeys([whole] * bool(whole.alias))
            del now.opened[whole]

    def fill(self, step: Operating) -> None:
        """`put`, `join` or `resize`: the result takes over the array, and what goes into it."""
        ledger, host, (array, *others) = self.ledger, self.host, step.args
        count, reach = ledger.anatomies[array.type].count, host.reach()
        operands = [(ledger.values.get(each), each.type) for each in step.args]
        terms = Terms(0, reach | PINNED | ledger.now.watchers(operands))
        gift = Gift.of_nothing(count)
        array = ledger.give(array, terms, gift, range(count), bare=False)
        host.abandon(gift.lent[0])
        is_lent = gift.lent[0] and not gift.aliases[0]
        if step.primitive is arrays.JOIN:
            self.join(step, array, terms, gift)
        else:
            if step.primitive is arrays.PUT:
                places = ledger.anatomies.places(array.type, arrays.AROUND)[0]
                others[-1] = ledger.give(others[-1], terms, gift, places, bare=False)
            ledger.steps.append(replace(step, args=[array, *others]))
        ledger.receive(step.dest, gift, gift.exposed(reach) | host.lasting)
        if is_lent and isinstance(made := ledger.values[step.dest], Piece) and made.alias:
            host.lose([made], "overwritten")

    def join(self, step: Operating, array: Input, terms: Terms, gift: Gift) -> None:
        ledger, (_, *bounds, source) = self.ledger, step.args
        moved = Gift.of_nothing(len(gift.aliases))
        source = ledger.give(source, terms, moved, range(len(gift.aliases)), bare=False)
        # What was in those places could no longer be found.
        window = _indices(bounds)
        self.host.lose(
            [each for each in ledger.now.held if each.window_of == window], "overwritten"
        )
        for place in ledger.anatomies.places(array.type, arrays.AROUND)[0]:
            gift.aliases[place] |= moved.aliases[place]
            gift.lent[place] |= moved.lent[place]
        gift.taken += moved.taken
        adopting = arrays.ADOPT if moved.lent[0] else arrays.JOIN
        ledger.steps.append(replace(step, args=[array, *bounds, source], primitive=adopting))
        if not moved.lent[0]:
            ledger.operate(arrays.DISCARD, source, N)

    def recycle(self, step: Operating) -> None:
        ledger, [array], both = self.ledger, step.args, step.dest.type
        assert isinstance(both, Applied)
        piece, reach = self.dead(array), self.host.reach()
        in_place = piece and not piece.lent[0] and _fits(*both.args)
        old, new = ledger.anatomies.places(both, TENSOR_PAIR)
        gift = Gift.of_nothing(ledger.anatomies[both].count)
        array = ledger.give(array, Terms(reach | PINNED, reach | PINNED), gift, old, bare=False)
        for place in new:
            gift.aliases[place] |= OUTSIDE
        primitive = arrays.RETYPE if in_place else arrays.RECYCLE
        ledger.steps.append(replace(step, args=[array], primitive=primitive))
        ledger.receive(step.dest, gift, self.host.lasting)
        for source, _ in ledger.now.pieces_of(ledger.values[step.dest], both)[:1]:
            source.is_fleeting = bool(in_place) and has_rich_elements(array.type)


def _indices(bounds: list[Input]) -> list[Local | float]:
    """A number may be written twice, and is then two nodes."""
    return [each.value if isinstance(each, Number) else each for each in bounds]


def _fits(*both: object) -> bool:
    """Whether each element of the second array can take the place of one of the first."""
    old, new = (each.args[0] for each in both if isinstance(each, Applied))
    assert isinstance(old, Applied) and isinstance(new, Applied)
    return element_bytes(new) <= element_bytes(old) and alignment(new) <= alignment(old)


def _inheriting(step: Parting, bare: Local) -> Joining:
    """What comes out of an array that is marked as lent is lent too."""
    site, array = step.site, step.args[0]
    test, lent = Local(site.span, N, UNNAMED), Local(site.span, bare.type, UNNAMED)
    marking = Stretch([Operating(lent, [bare], site, LEND, True)], Giving([lent], site))
    cases = [Case(None, marking), Case(None, Stretch([], Giving([bare], site)))]
    choice = Choosing([test], cases, If(site.span, bare.type, site, site, site))
    return Joining(step.part, Stretch([Operating(test, [array], site, IS_LENT, True)], choice))
