"""One call in a plan: which arguments the callee gets to own, and so which variant serves it.

An argument goes to the callee if it is dead, and nothing else that is live or is passed can reach
it. One that the callee only reads, with no need of cells, stays and is freed afterwards. A call
that must be a jump takes all that is dead, however it overlaps.
"""

from __future__ import annotations

from typing import Protocol

from lfpl.aspects.conduct import Conduct, union
from lfpl.core.builtins import CELL, N
from lfpl.core.primitives import ADD
from lfpl.core.tree import Local, Number
from lfpl.core.types import Applied
from lfpl.flow.anatomy import is_plain, members
from lfpl.flow.needs import Live, Needs
from lfpl.flow.steps import (
    Calling,
    Case,
    Choosing,
    Flow,
    Input,
    Stretch,
    constructors_reaching,
    tested_call,
)
from lfpl.memory.holdings import EMPTY, EVERYTHING, LOANED, OUTSIDE, PINNED, Piece
from lfpl.memory.ledger import Gift, Ledger, Terms
from lfpl.memory.loans import topping
from lfpl.memory.modes import BORROWED, Mode, Modes, components
from lfpl.memory.variant import Advice, Catalogue, Scheme, Variant, Way
from lfpl.record import field, record, replace
from lfpl.walk import Walk


class Caller(Protocol):
    """What a handover needs of the planner."""

    flow: Flow
    needs: Needs
    ledger: Ledger
    scheme: Scheme
    catalogue: Catalogue
    advice: frozenset[Advice]
    live: Live
    kept: int
    lasting: int
    plain: set[Stretch]
    tops: dict[Piece, Local]
    last_calls: list[tuple[Calling, int]]

    def reach(self, live: Live | None = None) -> int: ...
    def abandon(self, links: int) -> None: ...
    def lose(self, pieces: list[Piece], how: str) -> None: ...


@record
class Aftermath:
    """What holds in the `cases` that only a plain result of the call can take."""

    cases: list[Case]
    emptied: list[Piece] = field(default_factory=list)
    restored: list[Piece] = field(default_factory=list)


class Handover:
    """`in_tail` says that the stretch's value is the function's own."""

    def __init__(self, caller: Caller, step: Calling, stretch: Stretch, in_tail: bool) -> None:
        self.caller, self.step, self.stretch, self.in_tail = caller, step, stretch, in_tail
        self.ledger, self.catalogue = caller.ledger, caller.catalogue
        self.study = self.catalogue.studies.of(step.callee, caller.flow.filled)
        self.conduct: Conduct = self.study.conduct
        self.places: list[range] = []
        # To overwrite these takes nothing from their owner.
        self.bare = 0
        for arg in step.args:
            first = self.places[-1].stop if self.places else 0
            self.places.append(range(first, first + self.ledger.anatomies[arg.type].count))
            self.bare |= self.ledger.anatomies[arg.type].bare << first
        self.gift = Gift.of_nothing(self.places[-1].stop if self.places else 0)
        values = [self.ledger.values.get(arg) for arg in step.args]
        # For each argument, the position of the first that is the same value.
        self.firsts = [
            values.index(value) if value and value is not EMPTY else at
            for at, value in enumerate(values)
        ]
        end = stretch.end
        is_given = not isinstance(end, Choosing) and end.args[0] is step.dest
        self.is_returned = in_tail and is_given and stretch.actions[-1] is step
        # A constructor that waits for the call can't be written first if the call reads its cell.
        reads_a_cell = any(p.type is CELL and p.home in caller.live for p, _ in self.pieces())
        self.loops = step.loops and not reads_a_cell
        # What is live afterwards, and what is live only if the result is plain.
        self.live = self.live_if_plain = 0
        self.counts: list[Input] = []

    def call(self) -> Walk[Aftermath | None]:
        caller, ledger, step = self.caller, self.ledger, self.step
        sequel = self.look_ahead()
        args = self.give()
        modes = self.modes(sequel)
        links = union([self.gift.lent[part] for part in members(self.conduct.demands & ~self.bare)])
        caller.abandon(links)
        if self.loops:
            dead = [piece for piece in ledger.now.held if not piece.alias & self.live]
            caller.lose(dead, "passed")
        variant = yield self.catalogue.variant(self.study, modes)
        ledger.steps.append(planned := replace(step, args=args + self.counts))
        caller.scheme.callees[planned] = variant
        if variant.leaks:
            caller.scheme.leaky[step] = bool(self.gift.taken) and not self.loops
        if step.last:
            reach = union([ledger.now.reach(ledger.values.get(arg)) for arg in step.args])
            caller.last_calls.append((step, reach))
        self.receive(variant)
        if sequel:
            result = ledger.now.pieces_of(ledger.values[step.dest], step.dest.type)
            sequel.emptied += [piece for piece, _ in result]
        return sequel

    def pieces(self) -> list[tuple[Piece, list[int]]]:
        now, values = self.ledger.now, self.ledger.values
        pairs = zip(self.step.args, self.places, strict=True)
        return [(p, list(at)) for arg, its in pairs for p, at in now.pieces(values.get(arg), its)]

    def plain_cases(self) -> list[Case]:
        """Those that every plain result takes, if no other result takes one of them."""
        end, type = self.stretch.end, self.step.dest.type
        if tested_call(self.stretch) is not self.step or not self.gift.lent:
            return []
        assert isinstance(end, Choosing) and isinstance(type, Applied)
        kinds = [{is_plain(type, each) for each in some} for some in constructors_reaching(end)]
        if any(len(kind) > 1 for kind in kinds):
            return []
        return [case for case, kind in zip(end.cases, kinds, strict=True) if True in kind]

    def look_ahead(self) -> Aftermath | None:
        """Find what is live after the call."""
        caller, ledger, end = self.caller, self.ledger, self.stretch.end
        if not (cases := self.plain_cases()):
            self.live = caller.reach()
            if self.is_returned:
                self.live, self.live_if_plain = self.live & ~LOANED, self.live & LOANED
            return None
        assert isinstance(end, Choosing)
        pieces, empties = self.pieces(), self.conduct.empties
        sequel = Aftermath(
            cases, [p for p, at in pieces if all(empties >> part & 1 for part in at)]
        )
        now, if_plain = ledger.now, ledger.now.copy()
        for piece in sequel.emptied:
            if_plain.empty(piece)
        for case in end.cases:
            ledger.now = if_plain if case in cases else now
            reach = caller.reach(caller.needs.at[case])
            if self.in_tail and case.body not in caller.plain:
                reach &= ~LOANED
            if case in cases:
                self.live_if_plain |= reach
            else:
                self.live |= reach
        ledger.now = now
        if not self.may_loan(pieces):
            self.live, self.live_if_plain = self.live | self.live_if_plain, 0
        return sequel

    def may_loan(self, pieces: list[tuple[Piece, list[int]]]) -> bool:
        wanted = [(piece, at) for piece, at in pieces if piece.alias & self.live_if_plain]
        parts = sum({1 << part for _, at in wanted for part in at})
        type = self.step.dest.type
        assert isinstance(type, Applied)
        for constructor in type.datatype.constructors:
            if is_plain(type, constructor) and self.conduct.destroys[constructor.index] & parts:
                return False
        is_advised = (Way.LOAN, self.step, 0) in self.caller.advice
        return is_advised or bool(parts & self.conduct.demands) or any(p.is_loan for p, _ in wanted)

    def give(self) -> list[Input]:
        ledger, step, conduct = self.ledger, self.step, self.conduct
        distinct = [step.args[position] for position in dict.fromkeys(self.firsts)]
        crowd = ledger.now.watchers([(ledger.values.get(arg), arg.type) for arg in distinct])
        # What is on loan must come back as it was.
        watchers = EVERYTHING if self.live_if_plain else self.live | crowd | PINNED
        demands = 0 if self.catalogue.is_crowded(self.study) else self.merged(conduct.demands)
        shares, args = self.merged(conduct.shares), list[Input]()
        for position, (arg, places) in enumerate(zip(step.args, self.places, strict=True)):
            if (first := self.firsts[position]) != position:
                # Two views of one array are one piece.
                args.append(arg if arg.type.is_array else args[first])
                for part, its in zip(places, self.places[first], strict=True):
                    self.gift.lent[part] = self.gift.lent[its]
                continue
            is_shared = any(shares >> part & 1 for part in places)
            terms = Terms(self.blockers(position, is_shared, crowd), watchers, demands)
            before = len(self.gift.withheld)
            args.append(ledger.give(arg, terms, self.gift, places, bare=True))
            for piece in self.gift.withheld[before:]:
                piece.lendings += [(step, position)] * is_shared
            if ledger.now.reach(ledger.values.get(arg)) & self.live & ~OUTSIDE:
                self.caller.scheme.lent.setdefault(step.site, position)
        return args

    def merged(self, parts: int) -> int:
        """With those of each repeated argument counted for its first too."""
        for places, first in zip(self.places, self.firsts, strict=True):
            parts |= (parts >> places.start & (1 << len(places)) - 1) << self.places[first].start
        return parts

    def blockers(self, position: int, is_shared: bool, crowd: int) -> int:
        step, advice = self.step, self.caller.advice
        only_reads = not (is_shared or self.conduct.allocates or step.last)
        if only_reads or (Way.WITHHOLD, step, 0) in advice or self.catalogue.is_crowded(self.study):
            return EVERYTHING
        if (Way.INSIST, step, position) in advice:
            return 0
        return self.live | crowd * (not self.loops) | PINNED * (not is_shared)

    def modes(self, sequel: Aftermath | None) -> Modes:
        gift, found = self.gift, list[Mode]()
        owned = [(1 << part, alias) for part, alias in enumerate(gift.aliases) if alias]
        for arg, places, first in zip(self.step.args, self.places, self.firsts, strict=True):
            if self.places[first] != places:
                same = [found[part] for part in self.places[first]]
                is_owned = any(mode.owns for mode in same)
                found += [Mode(owns=False, twin=first)] * len(same) if is_owned else same
                continue
            for parts in components(arg.type, self.ledger.anatomies, places.start):
                aliases = union([gift.aliases[part] for part in parts])
                is_borrowed = not aliases and (
                    any(gift.lent[p] for p in parts) or self.reads(parts)
                )
                loaned = bool(aliases & self.live_if_plain)
                topped = loaned and self.loan(arg, parts, sequel)
                for part in parts:
                    alias, lent = gift.aliases[part], gift.lent[part]
                    points = sum(bit for bit, its in owned if its & lent)
                    if is_borrowed or (lent and not alias):
                        found.append(BORROWED._replace(points=points))
                    else:
                        pinned = bool(alias & (self.live | PINNED))
                        found.append(Mode(True, bool(lent), points, pinned, loaned))
                if topped:
                    found[parts[0]] = found[parts[0]]._replace(topped=True)
        return tuple(found)

    def reads(self, parts: range) -> bool:
        """Whether the callee has no use for owning these. An empty value may count as either."""
        used = self.merged(self.conduct.shares | self.conduct.demands)
        return not (self.conduct.allocates or self.step.last or any(used >> p & 1 for p in parts))

    def loan(self, arg: Input, parts: range, sequel: Aftermath | None) -> bool:
        """Gives whether a count goes with it."""
        now, tops = self.ledger.now, self.caller.tops
        pieces = [piece for piece, at in self.gift.taken if at[0] in parts]
        if sequel:
            sequel.restored += pieces
            return False
        # Our own caller takes back only what it lent us.
        ours = {piece for top in tops for piece, _ in now.pieces_of(top, top.type)}
        extra = [piece for piece in pieces if not piece.is_loan or piece in ours]
        if extra and (count := self.cells_on_top(arg, parts, ours)):
            self.counts.append(count)
            return True
        now.held.update(dict.fromkeys(extra))
        self.caller.lose(extra, "passed")
        return False

    def cells_on_top(self, arg: Input, parts: range, ours: set[Piece]) -> Input | None:
        """How many the callee must shed, if that frees all that is ours."""
        now, tops = self.ledger.now, self.caller.tops
        found = topping(self.ledger.values.get(arg), now)
        if not found or any(self.conduct.demands >> part & 1 for part in parts):
            return None
        added = Number(arg.span, N, found.count)
        if found.base in tops:
            return self.ledger.operate(ADD, tops[found.base], N, added)
        below = [piece for piece, _ in now.pieces_of(found.base, arg.type)]
        return added if ours.isdisjoint(below) else None

    def receive(self, variant: Variant) -> None:
        ledger, gift, dest = self.ledger, self.gift, self.step.dest
        names = ledger.names_for([part.owns for part in variant.result])
        keep = gift.exposed(self.live) | self.caller.lasting
        # Links into what the callee was given are now links into its result, or are gone.
        known = ~union(gift.aliases) | union([piece.alias for piece in ledger.now.held])
        aliases, lent = [], []
        for name, part in zip(names, variant.result, strict=True):
            aliases.append(
                name and name | keep & union([gift.aliases[p] for p in members(part.takes)])
            )
            outer = union([gift.lent[p] for p in members(part.via)]) & known
            lent.append(
                OUTSIDE * part.lent | outer | union([names[p] for p in members(part.inner)])
            )
        ledger.values[dest] = ledger.hold(Piece(dest, names, aliases, lent))
