"""Ways out of an aspect error: general advice, and ideas that are tried before they are offered."""

from collections.abc import Iterator
from functools import cached_property
from itertools import count

from lfpl.aspects.body import DESTROYED, Body
from lfpl.aspects.facts import Operand, Tangle
from lfpl.aspects.ideas import clause, copying
from lfpl.aspects.naming import called_again, code, describe, site_name
from lfpl.aspects.paper import Paper
from lfpl.aspects.signature import with_aspect
from lfpl.aspects.solver import Judgement, Variables
from lfpl.aspects.why import Causes
from lfpl.core.builtins import CELL
from lfpl.core.tree import Call, Expr, Number, Operation, Use
from lfpl.diagnostics.diagnostic import Idea
from lfpl.diagnostics.source import Span


class Hints:
    """Hints for the errors of one function."""

    def __init__(self, causes: Causes, judgement: Judgement) -> None:
        self.causes = causes
        self.solver = causes.solver
        self.judgement = judgement
        self.function = judgement.function
        self.history = causes.history(judgement)

    @cached_property
    def heapfree(self) -> str:
        """The clause that would mend the whole function, if there is one."""
        own = self.judgement.heap_free
        wanted = frozenset(self.function.variables)
        if wanted == own or not self._passes_with(wanted):
            return ""
        for variable in self.function.variables:
            if variable not in own and self._passes_with(wanted - {variable}):
                wanted -= {variable}
        names = [variable.name for variable in self.function.variables if variable in wanted]
        where = "the signature of" if self.function.declared else "a signature for"
        return (
            f"this is safe for values that hold no cells: end {where} `{self.function.name}`"
            f" with `where heapfree({', '.join(names)})`"
        )

    def _passes_with(self, wanted: Variables) -> bool:
        if self.solver.rules != "paper":
            return self.solver.accepts(self.solver.solved(self.function, wanted))
        body = self.solver.body(self.judgement)
        widened = Judgement(self.function, wanted, inferred=False)
        if any(self.solver.unmet(widened, call) for call in body.census.calls):
            return False
        paper = Paper(Body(self.function, wanted, body.census, body.callee_aspects))
        return not paper.run().faults

    def destroyed(self, victim: Operand, use: Expr | None) -> tuple[str, list[Idea]]:
        """For a value that is needed, at `use` or as another argument, though `victim` goes."""
        if self.heapfree:
            return self.heapfree, []
        ideas = [*self._raise_declared(victim), *self._read_first(victim.site, use)]
        if isinstance(victim.site, Operation):
            return f"free {describe(victim.expr)} later, or not at all", ideas
        hint = called_again(victim.expr) or self._own_cells(victim)
        return hint, ideas + copying([victim.expr], self.function)

    def tangled(self, tangle: Tangle, is_result: bool) -> tuple[str, list[Idea]]:
        if self.heapfree:
            return self.heapfree, []
        ideas = copying([tangle.first.expr, tangle.second.expr], self.function)
        if is_result and (declared := self.function.declared):
            hint = f"add `tangled` after the result type of `{self.function.name}`"
            ideas.insert(0, Idea(hint, [clause(declared, "tangled")]))
        return self._own_cells(tangle.first), ideas

    def _own_cells(self, operand: Operand) -> str:
        other = "another cell" if operand.expr.type is CELL else "a value with cells of its own"
        return f"give {site_name(operand.site)} {other} in place of {describe(operand.expr)}"

    def _raise_declared(self, victim: Operand) -> Iterator[Idea]:
        if not isinstance(victim.site, Call):
            return
        callee, position = self.judgement.callees[victim.site], victim.position
        function = callee.function
        allowed = self.solver.general(function).findings.aspects[position]
        if function.declared and callee.fixed[position] == DESTROYED != allowed:
            param = function.params[position]
            raised = with_aspect(param.type, allowed)
            hint = f"`{function.name}` never destroys `{param.name}`: change its signature to say"
            yield Idea(f"{hint} `{raised}`", [(function.declared.param_spans[position], raised)])

    def _read_first(self, site: Expr, use: Expr | None) -> Iterator[Idea]:
        reader = use and self.history.reader(use)
        if reader and (whole := self._room_to_read(reader, site)):
            name, span = self._unused_name(), whole.span
            binding = f"`let {name} = {reader.span.excerpt()} in`"
            edits = [
                (
                    Span(span.source, span.start, span.start),
                    f"(let {name} = {reader.span.text} in ",
                ),
                (reader.span, name),
                (Span(span.source, span.end, span.end), ")"),
            ]
            yield Idea(
                f"read first: put {binding} before {code(whole)}, and use `{name}` instead", edits
            )

    def _room_to_read(self, reader: Call, site: Expr) -> Expr | None:
        """The smallest expression around both, if `reader` only reads and can go before it."""
        around_site = set(self._around(site))
        both = next(expr for expr in self._around(reader) if expr in around_site)
        movable = both is not reader and all(
            isinstance(arg, Number)
            or (isinstance(arg, Use) and arg.local.span.start < both.span.start)
            for arg in reader.args
        )
        return both if movable and DESTROYED not in self.judgement.callees[reader].aspects else None

    def _around(self, expr: Expr | None) -> Iterator[Expr]:
        while expr is not None:
            yield expr
            expr = self.history.parents.get(expr)

    def _unused_name(self) -> str:
        taken = {local.name for local in self.solver.census(self.function).uses}
        names = ("n" + str(number or "") for number in count())
        return next(name for name in names if name not in taken)
