"""Each rule for parts and for plans, made unsound in one way at a time: see mutation.py."""

from lfpl.aspects import parts, study
from lfpl.aspects.conduct import union
from lfpl.aspects.parts import PartSharing
from lfpl.memory import emit, handover, plan
from lfpl.memory.handover import Handover
from lfpl.memory.holdings import Holdings
from lfpl.memory.ledger import Gift, Ledger
from lfpl.memory.meeting import Meeting
from lfpl.memory.plan import Planner
from lfpl.memory.spares import _Matcher
from lfpl.record import replace


def nothing(*_):
    return None


def with_modes(**changes):
    def weakening(real, *args):
        return tuple(mode._replace(**changes) for mode in real(*args))

    return Handover, "modes", weakening


def with_result(**changes):
    def weakening(real, self, variant):
        kept = variant.result
        variant.result = [part._replace(**changes) for part in kept]
        real(self, variant)
        variant.result = kept

    return Handover, "receive", weakening


def with_count(change):
    def weakening(real, *args):
        found = real(*args)
        return found and replace(found, count=max(0, found.count + change))

    return weakening


def inheriting_nothing(real, *args, **keywords):
    opened = real(*args, **keywords)
    opened.inherits = False
    return opened


def forgetting_pieces(real, self, before):
    aliases = {piece: list(piece.aliases) for piece in before.held}
    real(self, before)
    for piece, kept in aliases.items():
        piece.aliases, piece.alias = kept, union(kept)


def always_early(real, self, step, cell):
    real(self, step, cell)
    self.scheme.early.add(step)


def silently(real, self, pieces, how):
    real(self, pieces, how)
    self.scheme.losses.clear()


def never_doubtful(real, self, pattern, whole, live):
    real(self, pattern, [part and replace(part, doubtful=False) for part in whole], live)


def only_by_the_last_constructor(real, self, end, trail, count):
    return [(count - 1, trail.damage)]


WEAKENED_OWNERSHIP = {
    "parts: nothing is destroyed": (PartSharing, "is_destroyed", nothing),
    "parts: a victim may overlap": (PartSharing, "require_separate", nothing),
    "parts: nothing overlaps": (PartSharing, "overlaps", lambda _, __, some: [0] * len(some)),
    "parts: a plain result destroys nothing": (
        PartSharing,
        "damage_by_constructor",
        only_by_the_last_constructor,
    ),
    "parts: any subject is empty": (PartSharing, "known_empty", lambda *args: {args[-1]}),
    "parts: any last arm is empty": (parts, "only_plain", lambda _, end: [True] * len(end.cases)),
    "parts: a plain result means empty arguments": (study, "empty_parts", lambda *_: -1),
    "plan: a live piece is freed": (Ledger, "free_unblocked", lambda real, self, _: real(self, 0)),
    "plan: nothing is freed": (Planner, "lose", silently),
    "plan: arguments don't see each other": (Holdings, "watchers", lambda *_: 0),
    "plan: a lent link has no mark": (emit, "marked_types", lambda *_: set()),
    "plan: a field of a lent value is owned": (Ledger, "open", inheriting_nothing),
    "plan: a cell in view is written again": (
        Ledger,
        "_may_rebuild",
        lambda real, self, known, free, terms: real(self, known, free, replace(terms, watchers=0)),
    ),
    "plan: an overwritten value keeps its owner": (Planner, "abandon", nothing),
    "plan: any last arm is empty": (plan, "only_plain", lambda _, end: [True] * len(end.cases)),
    "plan: a join forgets the pieces of a value": (Meeting, "keep_whole", forgetting_pieces),
    "plan: a live value has no pieces": (Gift, "exposed", lambda _, __, live: live),
    "plan: any cell may be written early": (Planner, "write", always_early),
    "loans: one cell more is shed": (handover, "topping", with_count(1)),
    "loans: one cell less is shed": (handover, "topping", with_count(-1)),
    "modes: nothing is pinned": with_modes(pinned=False),
    "modes: nothing is on loan": with_modes(loaned=False),
    "modes: arguments are separate": with_modes(points=0),
    "result: it points into no argument": with_result(via=0),
    "result: it takes over no cell": with_result(takes=0),
    "result: it doesn't point into itself": with_result(inner=0),
    "spares: a cell waits through a `new`": (_Matcher, "allocate", nothing),
}
