"""Says in words what the plans of one function come to, for `--why`, the JSON and the editor."""

from collections.abc import Iterator
from typing import TypeGuard

from lfpl.aspects.body import DESTROYED, READ, SHARED
from lfpl.aspects.naming import is_filled_in, site_name
from lfpl.aspects.signature import Signature
from lfpl.core.builtins import CELL
from lfpl.core.primitives import NEW
from lfpl.core.tree import Construct, Function
from lfpl.diagnostics.diagnostic import Note
from lfpl.flow.steps import Action, Calling, Input, Making, Operating, Tabling, stretches
from lfpl.memory.explain import NO_CELL
from lfpl.memory.leaks import cells_of
from lfpl.memory.ownership import Ownership
from lfpl.memory.spares import Handed, Reusing, is_a_free
from lfpl.record import replace

NONE_DEAD = "each cell that a pattern leaves out is still needed here, is borrowed, or is taken"
MEANINGS = {
    DESTROYED: "a named cell or a callee overwrites it, or its cells spare a `new`",
    SHARED: "the result may share its cells",
    READ: "it is only read, and the result shares no cell with it",
}


class PlanReport:
    """It is about the variant that a run from outside gets, which owns its arguments."""

    def __init__(
        self, ownership: Ownership, function: Function, loop: Handed | None = None
    ) -> None:
        self.ownership, self.function = ownership, function
        self.variant, handed = loop or (ownership.for_a_run(ownership.general(function)), 0)
        self.spared = ownership.spares.of(self.variant, handed)
        self.shown = ownership.analysis.signatures[function.name]

    def actions(self) -> list[Action]:
        return [action for each in stretches(self.spared.body) for action in each.actions]

    def with_loops(self) -> list["PlanReport"]:
        """This, and a report for each variant of its loops."""
        found, seen = [self], set[Handed]()
        for report in found:
            for callee in report.spared.callees.values():
                if callee[0].flow.instance.function.host and callee not in seen:
                    seen.add(callee)
                    found.append(PlanReport(self.ownership, self.function, callee))
        return found

    def signature(self) -> Signature:
        borrowed = set(self.ownership.borrowed(self.variant))
        parts = self.ownership.studies.parts_of_params(self.variant.flow)
        aspects = [
            DESTROYED if parts[position] and position not in borrowed else aspect
            for position, aspect in enumerate(self.shown.aspects)
        ]
        allocates = self.ownership.may_allocate(self.variant)
        return replace(self.shown, aspects=tuple(aspects), allocates=allocates)

    def aspects(self) -> list[Note]:
        """For the signature that is shown."""
        declared = self.function.declared
        notes = []
        for position, (param, aspect) in enumerate(
            zip(self.function.params, self.shown.aspects, strict=True)
        ):
            why = (
                "it is declared so" if declared and declared.aspects[position] else MEANINGS[aspect]
            )
            notes.append(Note(f"`{param.name}` has aspect {aspect}: {why}", param.span))
        return notes

    def allocations(self, refusals: dict[Construct, str]) -> Iterator[tuple[Construct, str]]:
        """Each constructor that takes a new cell, and why. A list in brackets counts once."""
        found = (each for report in self.with_loops() for each in report._allocations(refusals))
        return iter(sorted(dict(found).items(), key=lambda each: each[0].span.start))

    def _allocations(self, refusals: dict[Construct, str]) -> Iterator[tuple[Construct, str]]:
        ends = set()
        news = [each.site for each in self.actions() if _is_left_out_new(each)]
        flow = self.variant.flow
        for site in sorted(dict.fromkeys(news), key=lambda each: each.span.start):
            assert isinstance(site, Construct)
            if not (site.span.end in ends and site.span.text.endswith("]")):
                ends.add(site.span.end)
                usual = (
                    NONE_DEAD
                    if any(c.span.start < site.span.start for c in flow.left_out)
                    else NO_CELL
                )
                yield site, refusals.get(site, usual) if flow.filled else usual

    def reuses(self, action: Reusing | Making) -> bool:
        is_filled = self.variant.flow.filled and is_filled_in(action.site.cell)
        return is_filled or isinstance(action, Reusing)

    def cells(self, refusals: dict[Construct, str]) -> list[Note]:
        """What becomes of each cell that the source leaves out, in source order."""
        notes = [
            Note(f"{_named(site)} allocates: {why}", site.span)
            for site, why in self.allocations(refusals)
        ]
        notes += [note for report in self.with_loops() for note in report._fates()]
        distinct = {(note.span.start, note.message): note for note in notes}
        return [distinct[key] for key in sorted(distinct)]

    def _fates(self) -> list[Note]:
        notes = []
        for action in self.actions():
            if isinstance(action, Reusing | Making) and self.reuses(action):
                notes.append(
                    Note(
                        f"{_named(action.site)} reuses {cells_of(action.args[0])}", action.site.span
                    )
                )
            elif isinstance(action, Calling) and self.spared.callees[action][1]:
                handed = " and ".join(map(cells_of, action.args[len(action.site.args) :]))
                notes.append(Note(f"{site_name(action.site)} is handed {handed}", action.site.span))
            elif isinstance(action, Operating) and is_a_free(action):
                notes.append(Note(_freed(action.args[0]), action.site.span))
        return notes


def _is_left_out_new(action: Action) -> TypeGuard[Operating | Tabling]:
    if isinstance(action, Tabling):
        return action.site.allocates
    return isinstance(action, Operating) and action.primitive is NEW and action.left_out


def _freed(value: Input) -> str:
    return f"{cells_of(value)} {'is' if value.type is CELL else 'are'} freed here"


def _named(site: Construct) -> str:
    return "this list" if site.span.text.endswith("]") else f"`{site.constructor.name}`"
