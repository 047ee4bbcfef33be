"""Where the paths of a join meet: what each of them still holds must be held after it.

    let b = if stuck then start else next in size(next)

`next` goes into `b` on one path, and is left over on the other. So the join gives a second value:
`next` on that path and `absent()` on this one. It is freed like any other, once `size` has read it.
"""

from lfpl.core.builtins import TENSOR, TENSOR_PAIR
from lfpl.core.primitives import ABSENT, ARBITRARY
from lfpl.core.tree import UNNAMED, Construct, Destructure, Local, Pattern
from lfpl.flow.needs import Live
from lfpl.flow.steps import Action, Giving, Input, Joining, Making, Operating, Stretch, Unpacking
from lfpl.memory.holdings import EVERYTHING, OUTSIDE, Holdings, Piece
from lfpl.memory.ledger import Gift, Ledger
from lfpl.record import field, record

MOST_LEFTOVERS = 12


@record
class Path:
    """One way to the join: what it holds there, and its last steps."""

    holdings: Holdings
    steps: list[Action]
    end: Giving


@record
class Meeting:
    """`live` is what is live after the join, and `gift` what any path gives it."""

    dest: Local
    live: Live
    gift: Gift
    paths: list[Path] = field(default_factory=list)

    def keep_whole(self, before: Holdings) -> None:
        """Leave in `before` the pieces that every path has whole, and take them from the paths."""
        arriving = [path.holdings for path in self.paths if not path.holdings.is_doomed]
        for whole in list(before.held):
            if all(now.is_intact(whole) for now in arriving):
                for now in arriving:
                    now.gather(whole)
            else:
                del before.held[whole]

    def leftovers(self) -> int:
        return len({piece for path in self.paths for piece in path.holdings.held})

    def close(self, body: Stretch, ledger: Ledger) -> None:
        """Write the join, and bind its value and its leftovers."""
        pieces = list({piece: None for path in self.paths for piece in path.holdings.held})
        homes = [Local(each.home.span, each.type, each.home.name) for each in pieces]
        pattern: Pattern = self.dest
        for home in homes:
            type = TENSOR(home.type, pattern.type)
            pattern = Destructure(home.span, type, TENSOR_PAIR, None, [home, pattern])
        for path in self.paths:
            for piece in pieces:
                _add_leftover(path, piece)
        whole = Local(self.dest.span, pattern.type, UNNAMED) if pieces else self.dest
        ledger.steps.append(Joining(whole, body))
        if pieces:
            ledger.steps.append(Unpacking(pattern, [whole], body.end.site))
        ledger.receive(self.dest, self.gift, EVERYTHING)
        for old, home in zip(pieces, homes, strict=True):
            piece = Piece(home, old.names, old.aliases, [lent | OUTSIDE for lent in old.lent])
            piece.is_loan, piece.lendings = old.is_loan, old.lendings
            ledger.now.held[piece] = None


def _add_leftover(path: Path, piece: Piece) -> None:
    site, [given] = path.end.site, path.end.args
    leftover: Input = piece.home
    if piece not in path.holdings.held:
        leftover = Local(site.span, piece.type, UNNAMED)
        filler = ARBITRARY if path.holdings.is_doomed else ABSENT
        path.steps.append(Operating(leftover, [], site, filler, left_out=True))
    pair = Local(site.span, TENSOR(piece.type, given.type), UNNAMED)
    made = Construct(site.span, pair.type, TENSOR_PAIR, None, [])
    path.steps.append(Making(pair, [leftover, given], made))
    path.end.args = [pair]
