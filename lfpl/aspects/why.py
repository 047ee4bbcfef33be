"""Why a parameter has its aspect, told by the place that lowers it."""

from lfpl.aspects.body import DESTROYED, READ, Site
from lfpl.aspects.history import History
from lfpl.aspects.instances import Judgement, Solver
from lfpl.aspects.naming import describe, destroys, is_filled_in
from lfpl.aspects.paper import Paper, Usage
from lfpl.core.tree import Call, Use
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

    def history(self, instance: Judgement) -> History:
        if instance not in self._histories:
            self._histories[instance] = History(self.solver.body(instance))
        return self._histories[instance]

    def lowered(self, instance: Judgement, position: int) -> Note:
        """Where the body destroys the parameter, or else lets the result share it."""
        name = describe(instance.function.params[position])
        if instance.findings.aspects[position] == DESTROYED:
            return self._destroyed_at(instance, position, *self._destroyers(instance, position)[0])
        if self.solver.rules == "paper":
            return Note(
                f"the result may share cells with {name}", self._usage(instance, position).use.span
            )
        history = self.history(instance)
        param, result = history.sharing.params[position], history.sharing.result
        assert param is not None
        assert result is not None
        line = history.chain(result, param).first
        # The value that is closest to the result, and is written at one place in the body.
        ends = [value for value in line if isinstance(value.origin, Use) or len(value.sources) == 1]
        return Note(f"the result may share cells with {name}", (ends or line)[0].origin.span)

    def destruction(self, instance: Judgement, position: int) -> list[Note]:
        """Why a parameter has aspect 1: the step in its own function, and where the steps end."""
        steps = self._steps_to_destruction((instance, position))
        return steps if len(steps) <= 3 else [steps[0], steps[-1]]

    def _steps_to_destruction(self, start: Parameter) -> list[Note]:
        found: list[tuple[Parameter, list[Note]]] = [(start, [])]
        seen = {start}
        for (instance, position), steps in found:
            function = instance.function
            opening = f"{describe(function.params[position])} of `{function.name}` has aspect 1"
            if is_declared(instance, position) and instance.findings.aspects[position] != DESTROYED:
                return [*steps, Note(f"{opening}, as declared", declaration(instance, position))]
            for site, at in self._destroyers(instance, position):
                note = self._destroyed_at(instance, position, site, at)
                further = [*steps, Note(f"{opening}: {note.message}", note.span)]
                if not isinstance(site, Call) or len(found) > SEARCHED:
                    return further
                if (instance.callees[site], at) not in seen:
                    seen.add((instance.callees[site], at))
                    found.append(((instance.callees[site], at), further))
        # Every step leads back to a recursive call, which sees what is declared.
        return [
            Note(f"`{instance.function.name}` declares aspect 1", declaration(instance, position))
            for (instance, position), _ in found
            if is_declared(instance, position)
        ][:1]

    def reusers(self, instance: Judgement, position: int) -> list[Parameter]:
        """The parameters whose left-out cells are reused, if only that gives this one aspect 1."""
        found, reusers = [(instance, position)], []
        for parameter in found:
            if is_declared(*parameter) or len(found) > SEARCHED:
                return []
            for site, at in self._destroyers(*parameter):
                if isinstance(site, Call):
                    if (parameter[0].callees[site], at) not in found:
                        found.append((parameter[0].callees[site], at))
                elif not is_filled_in(site.args[at]):
                    return []
                elif parameter not in reusers:
                    reusers.append(parameter)
        return reusers

    def _destroyers(self, instance: Judgement, position: int) -> list[tuple[Site, int]]:
        """The arguments whose destruction destroys the parameter. Constructors come first."""
        if self.solver.rules == "paper":
            usage = self._usage(instance, position)
            return [] if usage.site is None else [(usage.site, usage.position)]
        sharing = self.history(instance).sharing
        param = sharing.params[position]
        found = [(v.site, v.position) for v in sharing.victims if sharing.overlap(v.value, param)]
        return sorted(found, key=lambda pair: isinstance(pair[0], Call))

    def _destroyed_at(self, instance: Judgement, position: int, site: Site, at: int) -> Note:
        param, victim = instance.function.params[position], site.args[at]
        if isinstance(victim, Use) and victim.local is param:
            return Note(destroys(site, at), site.span)
        relation = "may share cells with" if isinstance(site, Call) else "may belong to"
        return Note(f"{destroys(site, at)}, which {relation} {describe(param)}", site.span)

    def _usage(self, instance: Judgement, position: int) -> Usage:
        paper = Paper(self.solver.body(instance))
        paper.run()
        usage = paper.params[position]
        assert usage is not None
        return usage


def is_declared(instance: Judgement, position: int) -> bool:
    return instance.fixed[position] is not None


def declaration(instance: Judgement, position: int) -> Span:
    assert instance.function.declared is not None
    return instance.function.declared.param_spans[position]


def explain_aspects(solver: Solver, instance: Judgement) -> list[Note]:
    """One note for each parameter."""
    causes = Causes(solver)
    notes = []
    for position, param in enumerate(instance.function.params):
        aspect, found = instance.aspects[position], instance.findings.aspects[position]
        if is_heap_free(param.type, instance.heap_free):
            cause = Note(f"a value of type `{param.type}` holds no cells", param.span)
        elif aspect != found and is_declared(instance, position):
            message = f"it is declared so, though the body allows aspect {found}"
            cause = Note(message, declaration(instance, position))
        elif found == READ:
            used = "only read" if param in solver.outline(instance.function).uses else "never used"
            cause = Note(f"it is {used}, and the result shares no cell with it", param.span)
        else:
            cause = causes.lowered(instance, position)
        notes.append(Note(f"{describe(param)} has aspect {aspect}: {cause.message}", cause.span))
    return notes
