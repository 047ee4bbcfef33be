"""Words aspect errors. It is imported only when there are some."""

from collections.abc import Iterator
from itertools import islice
from typing import assert_never

from lfpl.aspects.body import DESTROYED, SHARED
from lfpl.aspects.facts import Operand, OverlappingArguments, Tangled, UseAfterDestroy, Value
from lfpl.aspects.hints import Hints
from lfpl.aspects.history import tangle_note
from lfpl.aspects.naming import describe, destroys, site_name
from lfpl.aspects.paper import Conflict, Paper, Usage
from lfpl.aspects.signature import with_aspect
from lfpl.aspects.solver import Judgement, Solver
from lfpl.aspects.why import Causes, declaration
from lfpl.core.tree import Call, Construct, Use
from lfpl.diagnostics.diagnostic import Diagnostic, Note

# Each fault's history takes a search of the body, so only the first few are looked into.
FAULTS_WORDED = 20


def report(solver: Solver, rejected: list[Judgement]) -> list[Diagnostic]:
    causes = Causes(solver)
    return [error for judgement in rejected for error in _errors_of(causes, judgement)]


def _errors_of(causes: Causes, judgement: Judgement) -> list[Diagnostic]:
    """The errors in the body in source order, and then those in the signature."""
    wording = Wording(causes, judgement)
    errors = wording.in_body()
    function, solver = judgement.function, causes.solver
    if len(errors) > 1 and function.variables and not function.declared and solver.rules != "paper":
        # Once the others are mended, an inferred `where heapfree` sees to some errors.
        widest = solver.solved(function, frozenset(function.variables))
        lasting = {(each.code, each.span.start) for each in Wording(causes, widest).in_body()}
        errors = [each for each in errors if (each.code, each.span.start) in lasting] or errors
    errors.sort(key=lambda error: error.span.start)
    errors += map(wording.overstated, causes.solver.overstated(judgement))
    for error in errors:
        error.function = judgement.function.name
    return errors


class Wording:
    """The errors of one function."""

    def __init__(self, causes: Causes, judgement: Judgement) -> None:
        self.causes = causes
        self.solver = causes.solver
        self.judgement = judgement
        self.name = f"`{judgement.function.name}`"
        self.history = causes.history(judgement)
        self.hints = Hints(causes, judgement)

    def in_body(self) -> list[Diagnostic]:
        return [*self.faults(), *islice(self.unmet_clauses(), FAULTS_WORDED)]

    def faults(self) -> list[Diagnostic]:
        """One error for each call or constructor at fault, however many uses it spoils.

        Under the paper's rules too, a real danger is told in the sharing rules' fuller terms.
        """
        if not self.judgement.findings.faults:
            return []
        errors: dict[object, Diagnostic] = {}
        for fault in self.history.sharing.faults[:FAULTS_WORDED]:
            match fault:
                case UseAfterDestroy():
                    victim = self.history.destroyer(fault.value, fault.path)
                    if victim.site not in errors:
                        errors[victim.site] = self.use_after_destroy(fault, victim)
                case OverlappingArguments():
                    errors.setdefault(fault.victim.site, self.clash(fault))
                case Tangled():
                    errors.setdefault(fault.tangle.first.site, self.tangled(fault))
                case _:
                    assert_never(fault)
        if errors:
            return list(errors.values())
        paper = Paper(self.solver.body(self.judgement))
        paper.run()
        return [self.conflict(paper.conflicts[0])]

    def use_after_destroy(self, fault: UseAfterDestroy, victim: Operand) -> Diagnostic:
        chain = self.history.chain(fault.value, victim.value)
        hint, ideas = self.hints.destroyed(victim, fault.use)
        used, site = describe(fault.use), victim.site
        waiting = fault.use.span.start < site.span.start
        label = "used here, after it is destroyed"
        if waiting:
            label = "still needed after the later arguments"
        notes = [Note(destroys(site, victim.position), site.span), *self.history.links(chain)]
        return Diagnostic(
            "aspect/use-after-destroy",
            f"{used} is used after {site_name(site)} {_has_done(victim, fault.value)}",
            fault.use.span,
            label,
            [*notes, *self.why_destroyed(victim)],
            hint,
            ideas=ideas,
        )

    def why_destroyed(self, victim: Operand) -> list[Note]:
        if not isinstance(victim.site, Call):
            return []
        return self.causes.destruction(self.judgement.callees[victim.site], victim.position)

    def clash(self, fault: OverlappingArguments) -> Diagnostic:
        victim, other = fault.victim, fault.other
        chain = self.history.chain(other.value, victim.value)
        hint, ideas = self.hints.destroyed(victim, None)
        action = destroys(victim.site, victim.position)
        if other.value is victim.value:
            message, label = f"{action}, and is given it twice", "given again here"
        else:
            message = f"{action}, which may share cells with its argument {_plain(other)}"
            label = "this must stay whole"
        notes = [Note(action, victim.expr.span), *self.history.links(chain)]
        notes += self.why_destroyed(victim)
        return Diagnostic(
            "aspect/overlapping-arguments",
            message,
            other.expr.span,
            label,
            notes,
            hint,
            ideas=ideas,
        )

    def tangled(self, fault: Tangled) -> Diagnostic:
        tangle, victim = fault.tangle, fault.victim
        line = [fault.value]
        while sources := [source for source in line[-1].sources if source.tangle is tangle]:
            line.append(sources[0])
        links = self.history.links(self.history.chain(tangle.first.value, tangle.second.value))
        hint, ideas = self.hints.tangled(tangle, is_result=victim is None)
        twice = "may hold the same cell in two places"
        if victim is None:
            cause = tangle_note(tangle)
            notes = links + self.history.descent(line, "the result")[::-1]
            message = f"the result of {self.name} {twice}"
            return Diagnostic(
                "aspect/tangled-result",
                message,
                cause.span,
                cause.message,
                notes,
                hint,
                ideas=ideas,
            )
        return Diagnostic(
            "aspect/tangled-argument",
            f"{destroys(victim.site, victim.position)}, which {twice}",
            victim.expr.span,
            "updating one of its parts could change another",
            [*self.history.descent(line), tangle_note(tangle), *links, *self.why_destroyed(victim)],
            hint,
            ideas=ideas,
        )

    def conflict(self, conflict: Conflict) -> Diagnostic:
        first, second = conflict.first, conflict.second
        name = describe(second.use)
        notes = [Note(f"here {describe(first.use)} {_used_as(first)}", first.use.span)]
        if first.aspect == SHARED and conflict.alias is not None:
            alias = conflict.alias
            notes.append(Note(f"what is made from it there {_used_as(alias)}", alias.use.span))
        other = "an earlier one"
        if first.use.local is not second.use.local:
            other = f"that of {describe(first.use)}, from the other side of a `&` pair"
        return Diagnostic(
            "aspect/paper-rules",
            f"the paper's rules don't allow this use of {name} beside {other}",
            second.use.span,
            f"here it {_used_as(second)}",
            notes,
            self.hints.heapfree or "the default rules see that this is safe: drop `--rules paper`",
        )

    def unmet_clauses(self) -> Iterator[Diagnostic]:
        for call in self.judgement.callees:
            if unmet := self.solver.unmet(self.judgement, call):
                yield self.not_heap_free(call, call.function.variables.index(unmet[0]))

    def not_heap_free(self, call: Call, index: int) -> Diagnostic:
        callee = call.function
        variable, type = callee.variables[index], call.type_args[index]
        clause = f"`where heapfree({variable})`"
        if callee.declared is not None:
            notes = [Note(f"`{callee.name}` is declared {clause}", callee.declared.span)]
        else:
            notes = [Note(f"`{callee.name}` has {clause} inferred", callee.span)]
            without = self.solver.solved(callee, self.solver.clause(callee) - {variable})
            for error in Wording(self.causes, without).faults()[:1]:
                notes.append(Note(f"without it, {error.message}", error.span))
        other = f"write a version of `{callee.name}` for `{type}`, which copies what it uses twice"
        return Diagnostic(
            "aspect/not-heap-free",
            f"`{callee.name}` needs a type that holds no cells for `{variable}`, and gets `{type}`",
            call.span,
            f"`{variable}` is `{type}` here",
            notes,
            self.hints.heapfree or other,
        )

    def overstated(self, position: int) -> Diagnostic:
        judgement = self.judgement
        param, found = judgement.function.params[position], judgement.findings.aspects[position]
        if found == DESTROYED:
            fact, other = f"{self.name} may destroy it", "destroy a copy instead"
            notes = self.causes.destruction(judgement, position)
        else:
            fact, other = "the result may share its cells", "give back a copy"
            notes = [self.causes.lowered(judgement, position)]
        hint = f"declare it `{with_aspect(param.type, found)}`, or {other}"
        return Diagnostic(
            "aspect/declared-too-high",
            f"`{param.name}` is declared with aspect {judgement.aspects[position]}, but {fact}",
            declaration(judgement, position),
            f"the body allows aspect {found} at most",
            notes,
            hint,
        )


def _has_done(victim: Operand, value: Value) -> str:
    if isinstance(victim.site, Call):
        return "may have destroyed it"
    verb = "overwritten" if isinstance(victim.site, Construct) else "freed"
    return f"has {verb} it" if value is victim.value else f"may have {verb} a cell of it"


def _plain(operand: Operand) -> str:
    expr = operand.expr
    return describe(expr) if isinstance(expr, Use) else f"`{expr.span.excerpt()}`"


def _used_as(usage: Usage) -> str:
    meaning = ("it may be destroyed", "a result may share it", "it is read")[usage.aspect - 1]
    return f"has aspect {usage.aspect}: {meaning}"
