"""What a variant is told of its arguments, and what it tells of its result.

The parts of its parameters are numbered in one sequence.
"""

from typing import NamedTuple

from lfpl.core.types import Applied, Type
from lfpl.flow.anatomy import Anatomies


class Mode(NamedTuple):
    """One part of an argument: whether the callee `owns` cells there, and finds `lent` links.

    `points` has the owned parts that those links may lead into. For `pinned` and `loaned`, see
    holdings.py. The same value, given again, has its first position as `twin`. A spine
    that is `topped` comes with a count: see loans.py.
    """

    owns: bool
    lent: bool = False
    points: int = 0
    pinned: bool = False
    loaned: bool = False
    twin: int | None = None
    topped: bool = False

    def __str__(self) -> str:
        if self.twin is not None:
            return f"argument {self.twin + 1} again"
        if not self.owns:
            return "borrowed"
        words = ["owned jointly" if self.points else "partly owned" if self.lent else "owned"]
        loan = "on loan under cells of its own" if self.topped else "on loan"
        return ", ".join(words + ["pinned"] * self.pinned + [loan] * self.loaned)


OWNED, BORROWED = Mode(owns=True), Mode(owns=False, lent=True)

Modes = tuple[Mode, ...]


class Provenance(NamedTuple):
    """One part of a result: whether it `owns` cells, and has `lent` links.

    It `takes` over cells of some parameters' parts. Its lent links lead where those of the parts in
    `via` do, or into the result's own parts in `inner`.
    """

    owns: bool = False
    lent: bool = False
    takes: int = 0
    via: int = 0
    inner: int = 0

    def joined(self, other: "Provenance") -> "Provenance":
        return Provenance(*[one | two for one, two in zip(self, other, strict=True)])  # type: ignore[arg-type]


def components(type: Type, anatomies: Anatomies, first: int = 0) -> list[range]:
    """The runs of parts that are owned or borrowed as one: each field of a flat type is apart."""
    anatomy = anatomies[type]
    if not anatomy.flat:
        return [range(first, first + anatomy.count)] if anatomy.count else []
    assert isinstance(type, Applied)
    found = []
    for each in type.fields(type.datatype.constructors[0]):
        found += components(each, anatomies, first)
        first += anatomies[each].count
    return found
