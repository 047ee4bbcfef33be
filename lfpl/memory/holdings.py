"""Who owns what, at one point of one path through a body.

Each cell has one owning link, in a variable or in another cell. Any other link to it is *lent*, and
is marked so wherever it is stored. A cell may be freed once nothing live has a link to it.

Values are followed as *pieces*, each with a bit for the *name* of each part that owns cells:

    def f(l) = match l with cons(h, t) => let r = last(t) in ...          -- `last` only reads

    piece   name    aliases     lent
    l       a       a           -       opened by the match, so no longer held itself
    cell    b       a b         -       a link to `l` is a link to each piece of it
    t       c       a c         -
    r       -       -           c       owns nothing, and points into `t`

A piece's *reach* is its names and what it is lent. It is *blocked* while one of its aliases is in
the reach of something live: here `t` is blocked as long as `r` is live, and the cell is not.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from lfpl.aspects.conduct import union
from lfpl.core.tree import Local
from lfpl.core.types import Constructor, Type
from lfpl.flow.anatomy import Anatomies, Places, within
from lfpl.flow.steps import Calling, Giving, Input
from lfpl.record import field, record

# Some owner that this body can't see.
OUTSIDE = 1
# As an alias: the caller has links to it, so it may be moved but never freed.
PINNED = 2
# As an alias: the caller takes it back if the result is a plain constructor.
LOANED = 4
FIRST_NAME = 3
EVERYTHING = -1


class Piece:
    """A value whose inside is not known. Its lists have an entry for each part.

    `home` is a variable that has it. It is `marked` if each of its links truly says whether it is
    lent. `lendings` are the steps at which it was lent to a result.

    What is left of an opened array has the index of its `hole`. A run of elements that lies in
    another array's memory is a `window_of` those indices. One that `is_fleeting` is about to be
    overwritten, so it can't be kept back from a call and freed afterwards.
    """

    def __init__(self, home: Local, names: list[int], aliases: list[int], lent: list[int]) -> None:
        self.type = home.type
        self.home = home
        self.names, self.aliases, self.lent = names, aliases, lent
        self.alias, self.reach = union(aliases), union(names) | union(lent)
        self.marked, self.is_loan = True, False
        self.is_fleeting = False
        self.hole: Input | None = None
        self.window_of: list[Local | float] | None = None
        self.lendings: list[tuple[Calling | Giving, int]] = []


@record
class Assembled:
    """A value whose constructor is known, as it was built or matched here. `size` counts pieces.

    With `inherits`, it may lie behind a lent link.
    """

    type: Type | None
    constructor: Constructor | None
    cell: Piece | None = None
    fields: Sequence[Holding | None] = ()
    reach: int = 0
    size: int = 0
    inherits: bool = False


Holding = Piece | Assembled
EMPTY = Assembled(None, None)


@record
class Holdings:
    """`held` are the pieces that this body must free or pass on.

    A path that `is_doomed` aborts before it comes to the next join, or to the body's end.
    """

    anatomies: Anatomies
    held: dict[Piece, None] = field(default_factory=dict)
    opened: dict[Piece, Assembled] = field(default_factory=dict)
    is_doomed: bool = False

    def copy(self) -> Holdings:
        return Holdings(self.anatomies, dict(self.held), dict(self.opened), self.is_doomed)

    def resolve(self, value: Holding) -> Holding:
        return self.opened.get(value, value) if isinstance(value, Piece) else value

    def empty(self, piece: Piece) -> None:
        self.held.pop(piece, None)
        self.opened[piece] = EMPTY

    def inside(self, value: Assembled, places: Places) -> Iterator[tuple[Holding | None, Places]]:
        """Its cell and then its fields, with their places, given those of the whole."""
        if value.cell:
            yield value.cell, places[:1]
        if value.type and value.constructor:
            fields = self.anatomies.places(value.type, value.constructor)
            for each, inner in zip(value.fields, fields, strict=True):
                yield each, [places[place] for place in inner]

    def pieces(self, value: Holding | None, places: Places) -> list[tuple[Piece, Places]]:
        """What the value is made of, from left to right."""
        found, pending = [], [(value, places)]
        while pending:
            value, places = pending.pop()
            if isinstance(value := value and self.resolve(value), Piece):
                found.append((value, places))
            elif value:
                pending += reversed(list(self.inside(value, places)))
        return found

    def pieces_of(self, value: Holding | None, type: Type) -> list[tuple[Piece, Places]]:
        return self.pieces(value, range(self.anatomies[type].count))

    def is_intact(self, whole: Piece) -> bool:
        """Whether all that it owns is still held, opened or not."""
        return all(each in self.held for each, _ in self.pieces_of(whole, whole.type) if each.alias)

    def gather(self, whole: Piece) -> None:
        """Its pieces are no longer held apart. A link to any of them is a link to it."""
        for piece, places in self.pieces_of(whole, whole.type):
            self.held.pop(piece, None)
            for alias, place in zip(piece.aliases, places, strict=True):
                whole.aliases[place] |= alias
        whole.alias = union(whole.aliases)

    def reach(self, value: Holding | None, parts: int = EVERYTHING) -> int:
        """Of a flat value, only the fields that have one of `parts` count."""
        if value is None:
            return 0
        known = self.resolve(value)
        if not isinstance(known, Assembled):
            return value.reach
        if not known.size:
            return 0
        assert known.type and known.constructor
        if not self.anatomies[known.type].flat:
            return value.reach
        fields = zip(
            known.fields, self.anatomies.places(known.type, known.constructor), strict=True
        )
        return union([self.reach(each, some) for each, at in fields if (some := within(parts, at))])

    def watchers(self, values: Sequence[tuple[Holding | None, Type]]) -> int:
        """What some values that are passed on together reach of each other, or of themselves."""
        found, seen = 0, set()
        for value, type in values:
            for piece, _ in self.pieces_of(value, type):
                is_owner = piece in self.held and piece not in seen
                found |= union(piece.lent) if is_owner else piece.reach
                seen.add(piece)
        return found
