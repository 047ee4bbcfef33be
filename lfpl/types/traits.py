"""Which variables an expression reads and assigns, and by which jumps it may be left."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from lfpl.core.traverse import children, subpatterns
from lfpl.core.tree import Expr, Local, Match, Pattern, Use
from lfpl.types.statements import Assign, Escape, Iterate, Place, Repeat, Statement
from lfpl.walk import Walk, walk


class Traits(NamedTuple):
    """A set of variables is their bits. One that `is_plain` holds no statement."""

    reads: int = 0
    assigns: int = 0
    escapes: frozenset[Escape] = frozenset()
    is_plain: bool = True


class Survey:
    def __init__(self, statements: Mapping[Expr, Statement]) -> None:
        self._statements = statements
        self._known: dict[Expr, Traits] = {}
        self._numbers: dict[Local, int] = {}
        self._locals: list[Local] = []

    def of(self, expr: Expr) -> Traits:
        return self._known[expr] if expr in self._known else walk(self._find(expr))

    def bits(self, locals: Iterable[Local]) -> int:
        found = 0
        for each in locals:
            if each not in self._numbers:
                self._numbers[each] = len(self._locals)
                self._locals.append(each)
            found |= 1 << self._numbers[each]
        return found

    def bound(self, pattern: Pattern) -> int:
        return self.bits(each for each in subpatterns(pattern) if isinstance(each, Local))

    def variables(self, bits: int) -> list[Local]:
        """In the order in which the source binds them."""
        found = [self._locals[at] for at, bit in enumerate(reversed(f"{bits:b}")) if bit == "1"]
        return sorted(found, key=lambda each: each.span.start)

    def _find(self, expr: Expr) -> Walk[Traits]:
        reads = self.bits([expr.local]) if isinstance(expr, Use) else 0
        assigns, escapes, is_plain = 0, frozenset[Escape](), True
        for position, child in enumerate(children(expr)):
            inner = self._known[child] if child in self._known else (yield self._find(child))
            is_arm = isinstance(expr, Match) and position
            outer = ~self.bound(expr.arms[position - 1].pattern) if is_arm else -1  # type: ignore[union-attr]
            reads, assigns = reads | inner.reads & outer, assigns | inner.assigns & outer
            escapes, is_plain = escapes | inner.escapes, is_plain and inner.is_plain
        match statement := self._statements.get(expr):
            case Assign(place=place) | (Place() as place):
                assigns |= (root := self.bits([place.root]))
                reads |= root if place.steps or statement is place else 0
            case Repeat():
                escapes &= {Escape.RETURN}
            case Iterate():
                escapes &= {Escape.RETURN}
                for each in filter(None, (statement.source, statement.stop)):
                    escapes |= self._known[each].escapes
            case Escape():
                escapes |= {statement}
        found = self._known[expr] = Traits(reads, assigns, escapes, is_plain and not statement)
        return found
