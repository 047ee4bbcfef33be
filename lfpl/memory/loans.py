"""A loan that a tail call passes on with more cells on top.

    def solve(formula, model) = ... solve(assume(lit, formula), cons(lit, model))

If the result is plain, the lender takes back `model` as it was, and knows of no other cell. So a
count of the cells on top goes with the call, and whoever gives the plain result *sheds* that many.
"""

from lfpl.core.types import Applied, Constructor, Type
from lfpl.memory.holdings import LOANED, PINNED, Assembled, Holding, Holdings, Piece
from lfpl.record import record


@record
class Topping:
    """A value that is `count` cells on top of `base`. Those cells own the `extra` pieces."""

    base: Piece
    count: int
    extra: list[Piece]


def link_of(type: Type, constructor: Constructor) -> int | None:
    """The field that leads on to the loan, if the constructor can be put on top of one."""
    assert isinstance(type, Applied)
    fields = type.fields(constructor)
    return fields.index(type) if constructor.in_cell and fields.count(type) == 1 else None


def topping(value: Holding | None, now: Holdings) -> Topping | None:
    """None unless it is a loan under cells that no caller knows of."""
    count, extra = 0, list[Piece]()
    while isinstance(value, Assembled) and value.type and value.constructor and value.cell:
        if (link := link_of(value.type, value.constructor)) is None:
            return None
        others = [each for at, each in enumerate(value.fields) if at != link and each]
        extra += [value.cell]
        extra += [p for each in others if each.type for p, _ in now.pieces_of(each, each.type)]
        value, count = value.fields[link], count + 1
    if not isinstance(value, Piece) or not value.is_loan:
        return None
    is_known = any(piece.alias & (LOANED | PINNED) for piece in extra)
    return None if is_known else Topping(value, count, extra)
