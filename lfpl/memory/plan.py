"""Takes a flow and the modes of its arguments, and gives a plan: the flow with its ownership.

The plan frees each piece as soon as nothing live can reach it, marks the links that are lent, and
names a variant for each call. A piece that is still blocked where it has to go is a loss.
"""

from __future__ import annotations

from typing import assert_never

from lfpl.aspects.conduct import union
from lfpl.aspects.study import Study
from lfpl.core.arrays import THAW
from lfpl.core.builtins import CELL, N
from lfpl.core.primitives import CLAIM, COPY, DISPOSE, SHED, Access, Constant, Filing, Referring
from lfpl.core.tree import Destructure, Local
from lfpl.core.types import is_heap_free
from lfpl.flow.anatomy import is_plain
from lfpl.flow.failures import aborts, doomed_stretches
from lfpl.flow.needs import Live, update
from lfpl.flow.steps import (
    Calling,
    Case,
    Choosing,
    Giving,
    Input,
    Joining,
    Making,
    Operating,
    Parting,
    Stretch,
    Tabling,
    Unpacking,
    only_plain,
    stretches,
    takes_a_cell,
)
from lfpl.memory.arrays import ArraySteps
from lfpl.memory.handover import Aftermath, Handover
from lfpl.memory.holdings import (
    EMPTY,
    FIRST_NAME,
    LOANED,
    OUTSIDE,
    PINNED,
    Piece,
)
from lfpl.memory.ledger import Gift, Ledger, Terms
from lfpl.memory.meeting import MOST_LEFTOVERS, Meeting, Path
from lfpl.memory.modes import Modes, Provenance
from lfpl.memory.variant import Advice, Catalogue, Loss, Scheme, Way
from lfpl.record import replace
from lfpl.walk import Walk, walk

# A constructor's value with more pieces than this becomes one piece.
MOST_PIECES = 32


class Planner:
    """One pass over one flow."""

    def __init__(
        self, study: Study, modes: Modes, catalogue: Catalogue, advice: frozenset[Advice]
    ) -> None:
        self.flow, self.needs = study.flow, study.needs
        self.kept_constants = study.found.kept
        self.modes = modes
        self.catalogue = catalogue
        self.advice = advice
        self.anatomies = catalogue.studies.anatomies
        self.ledger = Ledger(self.anatomies, FIRST_NAME + 2 * len(modes))
        count = self.anatomies[self.flow.instance.result].count
        self.scheme = Scheme(self.flow.body, [Provenance()] * count, self.ledger.origins)
        self.live = dict(self.needs.at_start)
        # What counts as live though no variable has it.
        self.kept = 0
        self.lasting = PINNED | LOANED | (1 << len(modes)) - 1 << FIRST_NAME
        self.last_calls: list[tuple[Calling, int]] = []
        self.tops: dict[Piece, Local] = {}
        self.doomed = doomed_stretches(self.flow)
        # How many of the joins around this point lead only to an abort.
        self.doomed_joins = 0
        self.plain = self.plain_stretches() if any(mode.loaned for mode in modes) else set()

    def run(self) -> Walk[Scheme]:
        self.ledger.site = self.flow.instance.function.body
        first, count = 0, len(self.modes)
        for param in self.flow.params:
            parts = range(first, first := first + self.anatomies[param.type].count)
            if parts and (twin := self.modes[parts[0]].twin) is not None:
                self.ledger.values[param] = self.ledger.values[self.flow.params[twin]]
                continue
            names, aliases, lent = [], [], []
            for part in parts:
                mode = self.modes[part]
                names.append(mode.owns << FIRST_NAME + part)
                aliases.append(names[-1] | PINNED * mode.pinned | LOANED * mode.loaned)
                via = OUTSIDE | 1 << FIRST_NAME + count + part
                lent.append(via * mode.lent | mode.points << FIRST_NAME)
            self.ledger.values[param] = self.ledger.hold(Piece(param, names, aliases, lent))
            for piece, _ in self.ledger.now.pieces_of(self.ledger.values[param], param.type):
                piece.marked, piece.is_loan = bool(piece.alias), bool(piece.alias & LOANED)
                if self.modes[parts[0]].topped:
                    self.tops[piece] = self.ledger.temporary(N)
        self.scheme.counts = list(self.tops.values())
        self.scheme.body = yield self.stretch(self.flow.body, None)
        return self.scheme

    def plain_stretches(self) -> set[Stretch]:
        """Those from which the result may be a plain constructor."""
        found: set[Stretch] = set()
        for stretch in reversed(list(stretches(self.flow.body, joined=False))):
            if isinstance(stretch.end, Choosing):
                may = any(case.body in found for case in stretch.end.cases)
            else:
                may = self.is_plain(stretch.end.args[0]) is not False
            if may and stretch not in self.doomed:
                found.add(stretch)
        return found

    def is_plain(self, result: Input) -> bool | None:
        made = self.flow.made.get(result) if isinstance(result, Local) else None
        return is_plain(self.flow.instance.result, made.site.constructor) if made else None

    def reach(self, live: Live | None = None) -> int:
        return self.ledger.reach(self.live if live is None else live) | self.kept

    def free_dead(self) -> None:
        if self.ledger.now.held:
            self.ledger.free_unblocked(self.reach() | PINNED)

    # The order of evaluation.

    def stretch(self, stretch: Stretch, meeting: Meeting | None) -> Walk[Stretch]:
        """Goes on with the steps that the ledger is writing."""
        ledger, sequel = self.ledger, None
        steps = ledger.steps
        if meeting is None:
            self.kept = LOANED * (stretch in self.plain)
        if stretch in self.doomed:
            ledger.now.is_doomed = True
            if _only_gives_up(stretch):
                ledger.now.held.clear()
        self.free_dead()
        for action in stretch.actions:
            if isinstance(action, Joining):
                yield from self.join(action)
            else:
                ledger.site = action.site
                update(self.live, self.needs.changes[action])
                if isinstance(action, Calling):
                    sequel = yield Handover(self, action, stretch, meeting is None).call()
                else:
                    self.act(action)
                if self.doomed and not isinstance(action, Unpacking) and aborts(action):
                    ledger.values[action.dest] = EMPTY
                if all(ledger.values.get(each) is None for each in self.needs.changes[action]):
                    continue
            self.free_dead()
        end = stretch.end
        ledger.site = end.site
        if isinstance(end, Choosing):
            return Stretch(steps, (yield from self.choose(end, sequel, meeting)))
        if ledger.now.is_doomed:
            return Stretch(steps, self.give_up(end, meeting))
        return Stretch(steps, self.meet(end, meeting) if meeting else self.leave(end))

    def act(self, action: Operating | Making | Tabling | Unpacking) -> None:
        ledger = self.ledger
        match action:
            case Parting():
                ArraySteps(self).part(action)
            case Operating(primitive=Access()):
                ArraySteps(self).access(action)
            case Operating() if action.primitive is THAW:
                ArraySteps(self).thaw(action, action in self.kept_constants)
            case Operating(primitive=Referring()) if self.anatomies[action.args[-1].type].count:
                ledger.steps.append(replace(action, args=[*action.args[:-1], self.stow(action)]))
                ledger.receive_fresh(action.dest)
            case Operating(primitive=Filing(fills=True)):
                ledger.steps.append(action)
                ledger.pair_with_a_number(action.dest, action.args[0])
            case Operating(primitive=Constant()):
                ledger.steps.append(action)
                ledger.values[action.dest] = EMPTY
            case Unpacking(args=[subject]):
                ledger.steps.append(step := replace(action))
                step.inherits = walk(ledger.bind(action.pattern, ledger.values.get(subject)))
            case Making():
                self.make(action)
            case Operating() if action.primitive is DISPOSE:
                self.write(replace(action, args=[self.claim(action.args[0])]), action.args[0])
            case Operating() | Tabling():
                ledger.steps.append(action)
                ledger.receive_fresh(action.dest)
            case Unpacking():
                raise AssertionError("a pattern has one subject")
            case _:
                assert_never(action)

    def choose(
        self, end: Choosing, sequel: Aftermath | None, meeting: Meeting | None
    ) -> Walk[Choosing]:
        ledger, planned = self.ledger, Choosing(end.args, [], end.site)
        start, subject, kept = ledger.now, ledger.values.get(end.args[0]), self.kept
        for case, is_empty in zip(end.cases, only_plain(end), strict=True):
            ledger.now, ledger.steps, ledger.site = start.copy(), [], end.site
            self.live, self.kept = dict(self.needs.at[case]), kept
            if sequel and case in sequel.cases:
                ledger.now.held.update(dict.fromkeys(sequel.restored))
                for piece in sequel.emptied:
                    ledger.now.empty(piece)
            if is_empty and not isinstance(case.pattern, Destructure):
                for piece, _ in ledger.now.pieces_of(subject, end.args[0].type):
                    ledger.now.empty(piece)
            if case.pattern:
                planned.inherits |= yield ledger.bind(case.pattern, subject)
            planned.cases.append(Case(case.pattern, (yield self.stretch(case.body, meeting))))
        return planned

    def stow(self, step: Operating) -> Input:
        """A shared reference must own all that it holds, so it gets a copy of what may be lent."""
        ledger, value = self.ledger, step.args[-1]
        pieces = ledger.now.pieces_of(ledger.values.get(value), value.type)
        if any(any(p.lent) or (p.alias and p not in ledger.now.held) for p, _ in pieces):
            return ledger.operate(COPY, value, value.type)
        count = self.anatomies[value.type].count
        return ledger.give(value, Terms(0, 0), Gift.of_nothing(count), range(count), bare=False)

    # Constructors.

    def claim(self, cell: Input) -> Input:
        """Take a cell that the source overwrites or disposes of. The aspect rules show it dead."""
        ledger = self.ledger
        gift = Gift.of_nothing(1)
        ledger.give(cell, Terms(0, 0), gift, (0,), bare=True)
        if not gift.lent[0]:
            return cell
        self.abandon(gift.lent[0])
        return ledger.operate(CLAIM, cell, CELL)

    def abandon(self, links: int) -> None:
        """Cells are overwritten through lent links, so their owners can't be followed any more."""
        self.lose([piece for piece in self.ledger.now.held if piece.alias & links], "overwritten")

    def write(self, step: Making | Operating, cell: Input) -> None:
        """Note whether the step could come before the recursive calls that it follows."""
        self.ledger.steps.append(step)
        piece = self.ledger.values.get(cell)
        links = piece.alias | piece.reach if isinstance(piece, Piece) else 0
        known = self.catalogue.unreached(self.flow) if self.last_calls else ()
        if all(not links & its or (call.site, step.site) in known for call, its in self.last_calls):
            self.scheme.early.add(step)

    def make(self, step: Making) -> None:
        ledger, type, constructor = self.ledger, step.dest.type, step.site.constructor
        anatomy, fields = self.anatomies[type], step.args[constructor.in_cell :]
        if not anatomy.count:
            ledger.steps.append(step)
            return
        values = [ledger.values.get(each) for each in fields]
        cell = [self.claim(step.args[0])] if constructor.in_cell else []
        pieces = [
            piece
            for value, each in zip(values, fields, strict=True)
            for piece, _ in ledger.now.pieces_of(value, each.type)
        ]
        reach = self.reach()
        is_wanted = any(piece.alias & reach for piece in pieces if piece in ledger.now.held)
        is_small = len(pieces) <= MOST_PIECES
        operands = [(value, each.type) for value, each in zip(values, fields, strict=True)]
        crowd = ledger.now.watchers(operands)
        is_crowded = any(piece.alias & crowd for piece in pieces)
        if anatomy.flat or (is_small and not cell):
            ledger.steps.append(step)
            ledger.assemble(step, values)
        elif is_small and (is_wanted or not is_crowded) and not step.finishes:
            views = [ledger.view(each) for each in fields]
            self.write(replace(step, args=cell + [arg for arg, _ in views]), step.args[0])
            made = ledger.assemble(step, [value for _, value in views])
            if made.cell and step.site.allocates:
                self.scheme.built.add(made.cell.home)
        else:
            terms = Terms(0, reach | PINNED | crowd)
            gift, places = Gift.of_nothing(anatomy.count), self.anatomies.places(type, constructor)
            args = [
                ledger.give(f, terms, gift, at, False) for f, at in zip(fields, places, strict=True)
            ]
            gift.aliases[0] |= OUTSIDE * len(cell)
            self.write(replace(step, args=cell + args), step.args[0])
            ledger.receive(step.dest, gift, gift.exposed(reach) | self.lasting)

    # Ends of paths.

    def give_up(self, end: Giving, meeting: Meeting | None) -> Giving:
        """No run comes to this end, so it adds nothing to what is known of the value."""
        planned = Giving(list(end.args), end.site)
        self.ledger.now.held.clear()
        if meeting:
            meeting.paths.append(Path(self.ledger.now, self.ledger.steps, planned))
        else:
            self.last_calls = []
        return planned

    def hand_back(self, end: Giving, blockers: int, reach: int) -> tuple[Giving, Gift]:
        ledger, [result] = self.ledger, end.args
        count = self.anatomies[result.type].count
        watchers = reach | ledger.now.watchers([(ledger.values.get(result), result.type)])
        gift = Gift.of_nothing(count)
        given = ledger.give(result, Terms(blockers, watchers), gift, range(count), bare=False)
        ledger.free_unblocked(reach | union(gift.lent))
        return Giving([given], end.site), gift

    def leave(self, end: Giving) -> Giving:
        planned, gift = self.hand_back(end, 0, self.kept | PINNED)
        is_taken_back = self.plain and self.is_plain(end.args[0])
        lost = [piece for piece in self.ledger.now.held if not (is_taken_back and piece.is_loan)]
        self.lose(lost, "returned")
        for loan, on_top in self.tops.items() if is_taken_back else ():
            self.ledger.operate(SHED, loan.home, N, on_top)
        count, result = len(self.modes), self.scheme.result
        params = (1 << count) - 1
        for part, (alias, lent) in enumerate(zip(gift.aliases, gift.lent, strict=True)):
            inner = sum(1 << other for other, its in enumerate(gift.aliases) if its & lent)
            takes, via = alias >> FIRST_NAME & params, lent >> FIRST_NAME + count & params
            result[part] = result[part].joined(
                Provenance(bool(alias), bool(lent), takes, via, inner)
            )
        self.last_calls = []
        return planned

    def meet(self, end: Giving, meeting: Meeting) -> Giving:
        reach = self.reach(meeting.live)
        blockers = 0 if (Way.INSIST, end, 0) in self.advice else reach
        if self.anatomies[meeting.dest.type].has_array:
            # An array that is lent can't grow, so one that is only pointed into moves on.
            blockers &= self.ledger.names(meeting.live) | self.kept
        planned, gift = self.hand_back(end, blockers, reach | PINNED)
        for piece in gift.withheld:
            piece.lendings.append((end, 0))
        keep, whole = gift.exposed(reach | union(gift.lent)) | self.lasting, meeting.gift
        for part, alias in enumerate(gift.aliases):
            whole.aliases[part] |= alias and alias & keep | OUTSIDE
            whole.lent[part] |= gift.lent[part]
        meeting.paths.append(Path(self.ledger.now, self.ledger.steps, planned))
        return planned

    def join(self, join: Joining) -> Walk[None]:
        ledger = self.ledger
        before, steps = ledger.now, ledger.steps
        live = {each: parts for each, parts in self.needs.at[join].items() if each is not join.dest}
        meeting = Meeting(join.dest, live, Gift.of_nothing(self.anatomies[join.dest.type].count))
        ledger.now, ledger.steps = before.copy(), []
        # The paths of a join may arrive, though what follows it aborts.
        ledger.now.is_doomed = False
        self.doomed_joins += before.is_doomed
        body = yield self.stretch(join.body, meeting)
        meeting.keep_whole(before)
        are_too_many = meeting.leftovers() > MOST_LEFTOVERS
        for path in meeting.paths:
            ledger.now, ledger.site = path.holdings, path.end.site
            self.lose([each for each in ledger.now.held if are_too_many or each.hole], "joined")
        self.doomed_joins -= before.is_doomed
        ledger.now, ledger.steps = before, steps
        meeting.close(body, ledger)
        self.live = dict(self.needs.at[join])

    def lose(self, pieces: list[Piece], how: str) -> None:
        for piece in pieces:
            del self.ledger.now.held[piece]
            if not (self.ledger.now.is_doomed or self.doomed_joins):
                self.scheme.losses.append(Loss(piece, self.ledger.site, how, list(piece.lendings)))


def _only_gives_up(doomed: Stretch) -> bool:
    """Whether it neither takes a cell nor passes one on, so that freeing would serve nothing."""
    return isinstance(doomed.end, Giving) and not any(
        isinstance(each, Joining | Calling)
        or takes_a_cell(each)
        or not all(is_heap_free(arg.type) for arg in each.args)
        for each in doomed.actions
    )
