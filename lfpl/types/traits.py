"""Which variables an expression reads and assigns, and by which jumps it may be left."""

from collections.abc import Iterable, Mapping
from typing import Generic, NamedTuple, TypeVar

from lfpl.core.traverse import children, subpatterns
from lfpl.core.tree import Expr, Local, Match, Pattern, Use
from lfpl.types.statements import Assign, Escape, Exchange, Iterate, Place, Repeat, Statement
from lfpl.walk import Walk, walk

T = TypeVar("T")
# All the `break`s of a loop go one way, as do its `continue`s. Each `return` goes its own.
Exit = Escape | Expr


class Traits(NamedTuple):
    """Each set is its members' bits. An expression that `is_plain` holds no statement."""

    reads: int = 0
    assigns: int = 0
    exits: int = 0
    is_plain: bool = True


class Numbering(Generic[T]):
    def __init__(self) -> None:
        self._numbers: dict[T, int] = {}
        self._members: list[T] = []

    def bits(self, some: Iterable[T]) -> int:
        found = 0
        for each in some:
            if each not in self._numbers:
                self._numbers[each] = len(self._members)
                self._members.append(each)
            found |= 1 << self._numbers[each]
        return found

    def members(self, bits: int) -> list[T]:
        return [self._members[at] for at, bit in enumerate(reversed(f"{bits:b}")) if bit == "1"]


class Overview:
    def __init__(self, statements: Mapping[Expr, Statement]) -> None:
        self.statements = statements
        self._known: dict[Expr, Traits] = {}
        self.locals, self.exits = Numbering[Local](), Numbering[Exit]()
        self.within_loop = self.exits.bits([Escape.BREAK, Escape.CONTINUE])

    def of(self, expr: Expr) -> Traits:
        return self._known[expr] if expr in self._known else walk(self._find(expr))

    def bound(self, pattern: Pattern) -> int:
        return self.locals.bits(each for each in subpatterns(pattern) if isinstance(each, Local))

    def variables(self, bits: int) -> list[Local]:
        """In the order in which the source binds them."""
        return sorted(self.locals.members(bits), key=lambda each: each.span.start)

    def _find(self, expr: Expr) -> Walk[Traits]:
        reads = self.locals.bits([expr.local]) if isinstance(expr, Use) else 0
        assigns, exits, is_plain = 0, 0, True
        patterns = [None, *(arm.pattern for arm in expr.arms)] if isinstance(expr, Match) else []
        for position, child in enumerate(children(expr)):
            inner = self._known[child] if child in self._known else (yield self._find(child))
            outer = ~self.bound(own) if patterns and (own := patterns[position]) else -1
            reads, assigns = reads | inner.reads & outer, assigns | inner.assigns & outer
            exits, is_plain = exits | inner.exits, is_plain and inner.is_plain
        match statement := self.statements.get(expr):
            case Assign(place=place) | Exchange(place=place) | (Place() as place):
                assigns |= (root := self.locals.bits([place.root]))
                reads |= root if place.steps or statement is place else 0
            case Repeat():
                exits &= ~self.within_loop
            case Iterate():
                exits &= ~self.within_loop
                for each in filter(None, (statement.source, statement.stop)):
                    exits |= self._known[each].exits
            case Escape():
                exits = self.exits.bits([expr if statement is Escape.RETURN else statement])
        found = self._known[expr] = Traits(reads, assigns, exits, is_plain and not statement)
        return found
