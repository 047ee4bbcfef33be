"""How a body's facts came about: what destroyed a value, and why two values overlap."""

from functools import cached_property
from itertools import pairwise
from typing import assert_never

from lfpl.aspects.body import Body
from lfpl.aspects.facts import Operand, Route, Tangle, Value
from lfpl.aspects.naming import describe, site_name
from lfpl.aspects.sharing import Sharing
from lfpl.core.traverse import children, subexpressions, subpatterns
from lfpl.core.tree import Call, Construct, Expr, If, Local, Match, Number, Operation, Pattern, Use
from lfpl.diagnostics.diagnostic import Note
from lfpl.record import record

# A longer chain is shown by its two ends.
LINKS_SHOWN = 12


@record
class Chain:
    """Why two values overlap: the line of descent of each, youngest first, to where they meet.

    They meet in one value, or in two variables of one pattern.
    """

    first: list[Value]
    second: list[Value]

    @property
    def siblings(self) -> tuple[Value, Value] | None:
        one, other = sorted([self.first[-1], self.second[-1]], key=lambda value: value.born)
        return (one, other) if one is not other and _same_source(one, other) else None


class History:
    """One body, analysed by the sharing rules with every step kept."""

    def __init__(self, body: Body) -> None:
        self.function = body.function
        self.sharing = Sharing(body, explaining=True)
        self.sharing.run()

    @cached_property
    def patterns(self) -> dict[Pattern, Pattern]:
        """The whole pattern that each variable is in."""
        return {
            part: arm.pattern
            for expr in subexpressions(self.function.body)
            if isinstance(expr, Match)
            for arm in expr.arms
            for part in subpatterns(arm.pattern)
        }

    @cached_property
    def parents(self) -> dict[Expr, Expr]:
        exprs = subexpressions(self.function.body)
        return {child: expr for expr in exprs for child in children(expr)}

    def destroyer(self, value: Value, path: Route) -> Operand:
        """The argument whose destruction first took `value` with it, on the way to `path`."""
        assert value.footprint is not None
        own = value.footprint.own
        while earlier := [before for before in path.before if before.destroyed & own]:
            path = earlier[0]
        assert path.victim is not None
        return path.victim

    def chain(self, first: Value, second: Value) -> Chain:
        chain = Chain([first], [second])
        while chain.first[-1] is not chain.second[-1]:
            older, younger = sorted([chain.first, chain.second], key=lambda line: line[-1].born)
            value, other = younger[-1], older[-1]
            sources = [source for source in value.sources if self.sharing.overlap(source, other)]
            if not sources or self._in_one_pattern(value, other):
                break
            younger.append(other if other in sources else sources[0])
        return chain

    def _in_one_pattern(self, one: Value, other: Value) -> bool:
        if not isinstance(one.origin, Local) or not isinstance(other.origin, Local):
            return False
        same = self.patterns.get(one.origin) is self.patterns.get(other.origin)
        return same and _same_source(one, other)

    def links(self, chain: Chain) -> list[Note]:
        """A note for each step from one end of the chain to the other."""
        notes = self.descent(chain.first)
        if chain.siblings is not None:
            one, other = chain.siblings
            [whole] = one.sources
            both = f"{describe(one.origin)} and {describe(other.origin)} may share cells"
            assert isinstance(one.origin, Local)
            span = self.patterns[one.origin].span
            if whole.tangle is None:
                notes.append(Note(f"{both}: they are on opposite sides of a `&` pair", span))
            else:
                notes.append(Note(f"{both}, as the parts of {describe(whole.origin)} may", span))
                notes.append(tangle_note(whole.tangle))
        return _shortened(notes + self.descent(chain.second)[::-1])

    def descent(self, line: list[Value], name: str = "") -> list[Note]:
        """A note for each value of `line` that is made from the next. `name` is for the first."""
        notes = []
        name = name or describe(line[0].origin)
        for value, source in pairwise(line):
            verb = self._made_by(value, source)
            if verb:
                step = verb.replace("%", describe(source.origin), 1)
                notes.append(Note(f"{name} {step}", value.origin.span))
                name = describe(source.origin)
        return _shortened(notes)

    def _made_by(self, value: Value, source: Value) -> str:
        """How `value` comes from `source`, which `%` stands for. Empty if it only passes it on."""
        origin = value.origin
        if origin is source.origin:
            return ""
        match origin:
            case Local() if self.patterns[origin] is not origin:
                return "is a part of %"
            case Local():
                return "is another name for %" if isinstance(source.origin, Local) else ""
            case Use():
                return "may be %"
            case Construct():
                return "holds %"
            case Call() | Operation():
                return f"may share cells with %, which {site_name(origin)} takes with aspect 2"
            case If() | Match() | Number():
                return ""
            case _:
                assert_never(origin)

    def reader(self, use: Expr) -> Call | None:
        """The call that takes `use` and gives something heap-free, if there is one."""
        site = self.parents.get(use)
        if isinstance(site, Call) and not self.sharing.body.holds_cells(site.type):
            return site
        return None


def tangle_note(tangle: Tangle) -> Note:
    first, second = describe(tangle.first.expr), describe(tangle.second.expr)
    what = f"{first} twice" if first == second else f"{first} and {second}, which may share cells"
    site = tangle.first.site
    return Note(f"{site_name(site)} is given {what}", site.span)


def _same_source(one: Value, other: Value) -> bool:
    return len(one.sources) == 1 and one.sources == other.sources


def _shortened(notes: list[Note]) -> list[Note]:
    if len(notes) <= LINKS_SHOWN + 1:
        return notes
    half = LINKS_SHOWN // 2
    gap = Note(
        f"the chain goes on from here, by {len(notes) - LINKS_SHOWN} links", notes[half].span
    )
    return [*notes[:half], gap, *notes[-half:]]
