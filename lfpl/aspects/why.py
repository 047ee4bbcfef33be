"""Why a parameter has its aspect, told by the place that lowers it."""

from lfpl.aspects.body import DESTROYED, READ
from lfpl.aspects.history import History
from lfpl.aspects.naming import describe, destroys
from lfpl.aspects.paper import Paper, Usage
from lfpl.aspects.solver import Judgement, Solver
from lfpl.core.tree import Application, Call, Use
from lfpl.core.types import is_heap_free
from lfpl.diagnostics.diagnostic import Note
from lfpl.diagnostics.source import Span

# How many parameters are searched for the constructor behind an aspect 1.
SEARCHED = 16

Parameter = tuple[Judgement, int]


class Causes:
    """Finds the places that lower aspects, analysing each body that it needs once."""

    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self._histories: dict[Judgement, History] = {}

    def history(self, judgement: Judgement) -> History:
        if judgement not in self._histories:
            self._histories[judgement] = History(self.solver.body(judgement))
        return self._histories[judgement]

    def lowered(self, judgement: Judgement, position: int) -> Note:
        """Where the body destroys the parameter, or else lets the result share it."""
        name = describe(judgement.function.params[position])
        if judgement.findings.aspects[position] == DESTROYED:
            return self._destroyed_at(
                judgement, position, *self._destroyers(judgement, position)[0]
            )
        if self.solver.rules == "paper":
            return Note(
                f"the result may share cells with {name}", self._usage(judgement, position).use.span
            )
        history = self.history(judgement)
        param, result = history.sharing.params[position], history.sharing.result
        assert param is not None
        assert result is not None
        line = history.chain(result, param).first
        # The value that is closest to the result, and is written at one place in the body.
        ends = [value for value in line if isinstance(value.origin, Use) or len(value.sources) == 1]
        return Note(f"the result may share cells with {name}", (ends or line)[0].origin.span)

    def destruction(self, judgement: Judgement, position: int) -> list[Note]:
        """Why a parameter has aspect 1: the step in its own function, and where the steps end."""
        steps = self._steps_to_destruction((judgement, position))
        return steps if len(steps) <= 3 else [steps[0], steps[-1]]

    def _steps_to_destruction(self, start: Parameter) -> list[Note]:
        found: list[tuple[Parameter, list[Note]]] = [(start, [])]
        seen = {start}
        for (judgement, position), steps in found:
            function = judgement.function
            opening = f"{describe(function.params[position])} of `{function.name}` has aspect 1"
            if (
                is_declared(judgement, position)
                and judgement.findings.aspects[position] != DESTROYED
            ):
                return [*steps, Note(f"{opening}, as declared", declaration(judgement, position))]
            for site, at in self._destroyers(judgement, position):
                note = self._destroyed_at(judgement, position, site, at)
                further = [*steps, Note(f"{opening}: {note.message}", note.span)]
                if not isinstance(site, Call) or len(found) > SEARCHED:
                    return further
                if (judgement.callees[site], at) not in seen:
                    seen.add((judgement.callees[site], at))
                    found.append(((judgement.callees[site], at), further))
        # Every step leads back to a recursive call, which sees what is declared.
        return [
            Note(f"`{judgement.function.name}` declares aspect 1", declaration(judgement, position))
            for (judgement, position), _ in found
            if is_declared(judgement, position)
        ][:1]

    def _destroyers(self, judgement: Judgement, position: int) -> list[tuple[Application, int]]:
        """The arguments whose destruction destroys the parameter. Constructors come first."""
        if self.solver.rules == "paper":
            usage = self._usage(judgement, position)
            return [] if usage.site is None else [(usage.site, usage.position)]
        sharing = self.history(judgement).sharing
        param = sharing.params[position]
        found = [(v.site, v.position) for v in sharing.victims if sharing.overlap(v.value, param)]
        return sorted(found, key=lambda pair: isinstance(pair[0], Call))

    def _destroyed_at(
        self, judgement: Judgement, position: int, site: Application, at: int
    ) -> Note:
        param, victim = judgement.function.params[position], site.args[at]
        if isinstance(victim, Use) and victim.local is param:
            return Note(destroys(site, at), site.span)
        relation = "may share cells with" if isinstance(site, Call) else "may belong to"
        return Note(f"{destroys(site, at)}, which {relation} {describe(param)}", site.span)

    def _usage(self, judgement: Judgement, position: int) -> Usage:
        paper = Paper(self.solver.body(judgement))
        paper.run()
        usage = paper.params[position]
        assert usage is not None
        return usage


def is_declared(judgement: Judgement, position: int) -> bool:
    return judgement.fixed[position] is not None


def declaration(judgement: Judgement, position: int) -> Span:
    assert judgement.function.declared is not None
    return judgement.function.declared.param_spans[position]


def explain_aspects(solver: Solver, judgement: Judgement) -> list[Note]:
    """One note for each parameter."""
    causes = Causes(solver)
    notes = []
    for position, param in enumerate(judgement.function.params):
        aspect, found = judgement.aspects[position], judgement.findings.aspects[position]
        if is_heap_free(param.type, judgement.heap_free):
            cause = Note(f"a value of type `{param.type}` holds no cells", param.span)
        elif aspect != found and is_declared(judgement, position):
            message = f"it is declared so, though the body allows aspect {found}"
            cause = Note(message, declaration(judgement, position))
        elif found == READ:
            used = "only read" if param in solver.census(judgement.function).uses else "never used"
            cause = Note(f"it is {used}, and the result shares no cell with it", param.span)
        else:
            cause = causes.lowered(judgement, position)
        notes.append(Note(f"{describe(param)} has aspect {aspect}: {cause.message}", cause.span))
    return notes
