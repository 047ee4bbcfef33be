"""Keeps the holdings as values are bound, taken apart, passed on and freed, and writes steps."""

from __future__ import annotations

from collections.abc import Sequence

from lfpl.aspects.conduct import union
from lfpl.core.arrays import FREE_AROUND
from lfpl.core.builtins import CELL, TENSOR_PAIR, N
from lfpl.core.primitives import DISPOSE, FREE, FREE_OWN, LEND, Primitive
from lfpl.core.traverse import subpatterns
from lfpl.core.tree import UNNAMED, Construct, Destructure, Expr, Local, Pattern
from lfpl.core.types import Applied, Constructor, Type
from lfpl.flow.anatomy import Anatomies, Places
from lfpl.flow.needs import Live
from lfpl.flow.steps import Action, Input, Making, Operating, Unpacking
from lfpl.memory.holdings import EMPTY, OUTSIDE, Assembled, Holding, Holdings, Piece
from lfpl.record import field, record
from lfpl.walk import Walk, walk


@record
class Terms:
    """What may be passed on. A piece that `blockers` reach stays, unless a part is `demanded`.

    A cell that `watchers` reach can't be written again to mark a link in it.
    """

    blockers: int
    watchers: int
    demanded: int = 0


@record
class Gift:
    """What goes with a value that is passed on: for each part, its aliases and what it is lent."""

    aliases: list[int]
    lent: list[int]
    taken: list[tuple[Piece, Places]] = field(default_factory=list)
    withheld: list[Piece] = field(default_factory=list)

    @staticmethod
    def of_nothing(count: int) -> Gift:
        return Gift([0] * count, [0] * count)

    def exposed(self, live: int) -> int:
        """Adds the names of the taken pieces that `live` reaches: a match may bring them out."""
        return live | union([piece.alias for piece, _ in self.taken if piece.alias & live])


class Ledger:
    """`steps` is the stretch that is being written, and `site` the source's place in it."""

    site: Expr

    def __init__(self, anatomies: Anatomies, first_name: int) -> None:
        self.anatomies = anatomies
        self.now = Holdings(anatomies)
        self.values: dict[Input, Holding | None] = {}
        self.steps: list[Action] = []
        # The pattern or the constructor that each cell's variable comes from.
        self.origins: dict[Local, Destructure] = {}
        self._names = first_name

    def temporary(self, type: Type) -> Local:
        return Local(self.site.span, type, UNNAMED)

    def operate(self, primitive: Primitive, arg: Input, type: Type, *more: Input) -> Local:
        dest = Local(arg.span, type, UNNAMED)
        self.steps.append(Operating(dest, [arg, *more], self.site, primitive, left_out=True))
        return dest

    def reach(self, live: Live) -> int:
        return union([self.now.reach(self.values.get(each), parts) for each, parts in live.items()])

    def names(self, live: Live) -> int:
        """Of the pieces that these variables have themselves, and don't just point into."""
        pieces = (
            p for each in live for p, _ in self.now.pieces_of(self.values.get(each), each.type)
        )
        return union([name for piece in pieces for name in piece.names])

    # New values.

    def names_for(self, owning: Sequence[object]) -> list[int]:
        names = []
        for owns in owning:
            names.append(1 << self._names if owns else 0)
            self._names += bool(owns)
        return names

    def receive(self, home: Local, gift: Gift, keep: int) -> None:
        """Bind a value that owns what `gift` does. Of its aliases, only those in `keep` matter."""
        names = self.names_for(gift.aliases)
        keep = (keep | gift.exposed(union(gift.lent))) & ~OUTSIDE
        aliases = [name | old & keep for name, old in zip(names, gift.aliases, strict=True)]
        self.values[home] = self.hold(Piece(home, names, aliases, gift.lent))

    def receive_fresh(self, home: Local) -> None:
        count = self.anatomies[home.type].count
        self.receive(home, Gift([OUTSIDE] * count, [0] * count), keep=0)

    def hold(self, piece: Piece) -> Holding | None:
        """A flat piece is taken apart at once, so that its fields can go their own ways."""
        if not piece.names:
            return None
        if piece.alias:
            self.now.held[piece] = None
        if not self.anatomies[piece.type].flat:
            return piece
        assert isinstance(piece.type, Applied)
        pattern = self.unpack(piece.home, piece.type.datatype.constructors[0])
        opened = self.open(piece, pattern, rename=False)
        del self.now.opened[piece]
        return opened

    def unpack(self, whole: Input, constructor: Constructor, inherits: bool = False) -> Destructure:
        assert isinstance(whole.type, Applied)
        cell = Local(whole.span, CELL, UNNAMED) if constructor.in_cell else None
        types = whole.type.fields(constructor)
        fields: list[Pattern] = [Local(whole.span, type, UNNAMED) for type in types]
        pattern = Destructure(whole.span, whole.type, constructor, cell, fields)
        self.steps.append(Unpacking(pattern, [whole], self.site, inherits))
        return pattern

    def assemble(self, step: Making, fields: Sequence[Holding | None]) -> Assembled:
        """Bind a constructor's value without deciding yet whether it owns its fields."""
        cell, constructor = None, step.site.constructor
        if constructor.in_cell:
            pattern = self.unpack(step.dest, constructor)
            assert isinstance(pattern.cell, Local)
            self.receive_fresh(pattern.cell)
            self.origins[pattern.cell] = pattern
            piece = self.values[pattern.cell]
            assert isinstance(piece, Piece)
            cell = piece
        self.values[step.dest] = made = _assembled(step.dest.type, constructor, cell, fields)
        return made

    def pair_with_a_number(self, pair: Local, value: Input) -> None:
        self.values[pair] = _assembled(pair.type, TENSOR_PAIR, None, [None, self.values.get(value)])

    # Patterns.

    def bind(self, pattern: Pattern, value: Holding | None) -> Walk[bool]:
        """Gives whether the pattern must pass the mark of a lent link on to what it binds."""
        if isinstance(pattern, Local):
            self.values[pattern] = value
        if not isinstance(pattern, Destructure) or value is None:
            return False
        known = self.now.resolve(value)
        if isinstance(known, Piece):
            known = self.open(known, pattern, rename=True)
        if known.constructor is not pattern.constructor:
            # It holds no cell, or no run comes this way.
            variables = [each for each in subpatterns(pattern) if isinstance(each, Local)]
            self.values.update(dict.fromkeys(variables, EMPTY))
            return False
        if isinstance(pattern.cell, Local):
            self.values[pattern.cell] = known.cell
        inherits = known.inherits
        for each, held in zip(pattern.fields, known.fields, strict=True):
            inherits |= yield self.bind(each, held)
        return inherits

    def open(self, whole: Piece, pattern: Destructure, rename: bool) -> Assembled:
        """Without `rename`, no two fields have a part of the whole in common."""
        is_held = whole in self.now.held
        self.now.held.pop(whole, None)

        def part(inner: Pattern, places: Places) -> Holding | None:
            names = [whole.names[place] for place in places]
            aliases = [whole.aliases[place] for place in places]
            lent = [whole.lent[place] for place in places]
            if rename and is_held:
                names = self.names_for(names)
                aliases = [name | alias for name, alias in zip(names, aliases, strict=True)]
            elif rename:
                lent = [name | each for name, each in zip(names, lent, strict=True)]
                names, aliases = [0] * len(places), [0] * len(places)
            home = inner if isinstance(inner, Local) else Local(inner.span, inner.type, UNNAMED)
            piece = Piece(home, names, aliases, lent)
            piece.marked = whole.marked and (is_held or not rename)
            piece.is_loan, piece.lendings = whole.is_loan, list(whole.lendings)
            if home is inner or not places:
                return self.hold(piece)
            if piece.alias:
                self.now.held[piece] = None
            return piece

        cell = pattern.cell and part(pattern.cell, (0,))
        assert not isinstance(cell, Assembled)
        if cell:
            self.origins[cell.home] = pattern
        places = self.anatomies.places(whole.type, pattern.constructor)
        fields = [part(each, at) for each, at in zip(pattern.fields, places, strict=True)]
        opened = self.now.opened[whole] = _assembled(whole.type, pattern.constructor, cell, fields)
        opened.inherits = is_held and any(whole.lent) and not self.anatomies[whole.type].flat
        return opened

    # Passing on.

    def give(self, arg: Input, terms: Terms, gift: Gift, places: Places, bare: bool) -> Input:
        """Add a value to the gift, and give the input to pass in its place.

        With `bare`, the taker is told which fields it only borrows, so those need no mark.
        """
        value = self.values.get(arg)
        return walk(self._give(value, arg, terms, gift, places, bare)) if value else arg

    def _give(
        self, value: Holding, arg: Input, terms: Terms, gift: Gift, places: Places, bare: bool
    ) -> Walk[Input]:
        pieces = self.now.pieces(value, places)
        owners = {piece: at for piece, at in pieces if piece in self.now.held}
        free = {piece for piece, at in owners.items() if _may_go(piece, at, terms)}
        owning = sum(bool(piece.alias) or not piece.marked for piece, _ in pieces)
        known = self.now.resolve(value)
        if len(free) < owning and free and self._may_rebuild(known, free, terms):
            assert isinstance(known, Assembled)
            return (yield from self._rebuild(known, arg, terms, gift, places, bare))
        is_demanded = any(terms.demanded >> place & 1 for place in places)
        is_whole = len(owners if is_demanded else free) == owning
        for piece, at in pieces:
            is_taken = is_whole and piece in owners
            for part, place in enumerate(at):
                gift.lent[place] |= piece.lent[part]
                if is_taken:
                    gift.aliases[place] |= piece.aliases[part]
                elif not is_whole:
                    gift.lent[place] |= piece.names[part] | OUTSIDE
            if is_taken:
                del self.now.held[piece]
                gift.taken.append((piece, at))
            elif piece in owners:
                gift.withheld.append(piece)
        return arg if is_whole or bare else self.operate(LEND, arg, arg.type)

    def _may_rebuild(self, known: Holding, free: set[Piece], terms: Terms) -> bool:
        if not isinstance(known, Assembled) or (known.type and known.type.is_array):
            return False
        cell = known.cell
        return cell is None or (
            cell in free and not cell.lent[0] and not cell.alias & terms.watchers
        )

    def _rebuild(
        self, known: Assembled, arg: Input, terms: Terms, gift: Gift, places: Places, bare: bool
    ) -> Walk[Input]:
        """Make the value again in its own cell, with a lent link to each field that must stay."""
        assert known.constructor
        pattern = self.unpack(arg, known.constructor, known.inherits)
        bare = bare and self.anatomies[arg.type].flat
        args: list[Input] = []
        for part, (held, at) in zip(pattern.parts, self.now.inside(known, places), strict=True):
            assert isinstance(part, Local)
            args.append((yield self._give(held, part, terms, gift, at, bare)) if held else part)
        if args == pattern.parts:
            return arg
        site = Construct(self.site.span, arg.type, known.constructor, None, [], unwritten=True)
        self.steps.append(step := Making(Local(arg.span, arg.type, UNNAMED), args, site))
        return step.dest

    def view(self, arg: Input) -> tuple[Input, Holding | None]:
        """A value that is about to be stored: marked as lent, if none of it is held here."""
        value, count = self.values.get(arg), self.anatomies[arg.type].count
        if any(piece in self.now.held for piece, _ in self.now.pieces_of(value, arg.type)):
            return arg, value
        given = self.give(arg, Terms(0, 0), gift := Gift.of_nothing(count), range(count), False)
        if given is arg:
            return arg, value
        assert isinstance(given, Local)
        self.receive(given, gift, keep=0)
        return given, self.values[given]

    # Freeing.

    def free_unblocked(self, reach: int) -> None:
        for piece in [piece for piece in self.now.held if not piece.alias & reach]:
            del self.now.held[piece]
            if piece.hole:
                self.operate(FREE_AROUND, piece.home, N, piece.hole)
                continue
            plainly = DISPOSE if piece.type is CELL else FREE
            self.operate(FREE_OWN if any(piece.lent) else plainly, piece.home, N)


def _may_go(piece: Piece, places: Places, terms: Terms) -> bool:
    is_demanded = piece.is_fleeting or any(terms.demanded >> at & 1 for at in places)
    return is_demanded or not piece.alias & terms.blockers


def _assembled(
    type: Type, constructor: Constructor, cell: Piece | None, fields: Sequence[Holding | None]
) -> Assembled:
    inside = [each for each in (cell, *fields) if each]
    size = sum(each.size if isinstance(each, Assembled) else 1 for each in inside)
    return Assembled(type, constructor, cell, fields, union([each.reach for each in inside]), size)
