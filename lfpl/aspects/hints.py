"""Ways out of an aspect error."""

from collections.abc import Iterator
from functools import cached_property
from itertools import count

from lfpl.aspects.body import DESTROYED, Body
from lfpl.aspects.copier import write_copier
from lfpl.aspects.facts import Operand, Tangle
from lfpl.aspects.history import Chain
from lfpl.aspects.naming import code, describe, site_name
from lfpl.aspects.paper import Paper
from lfpl.aspects.signature import with_aspect
from lfpl.aspects.solver import Judgement, Variables
from lfpl.aspects.why import Causes
from lfpl.core.builtins import CELL, TENSOR_PAIR, WITH_PAIR
from lfpl.core.traverse import subexpressions, subpatterns, tails
from lfpl.core.tree import (
    Call,
    Construct,
    Destructure,
    Expr,
    Function,
    If,
    Local,
    Match,
    Number,
    Operation,
    Pattern,
    Use,
)
from lfpl.core.types import Applied, Type, is_heap_free
from lfpl.diagnostics.diagnostic import Note
from lfpl.diagnostics.wording import listed

PLACES_SHOWN = 6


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
        clause = frozenset(self.function.variables)
        if clause == own or not self._passes_with(clause):
            return ""
        for variable in self.function.variables:
            if variable not in own and self._passes_with(clause - {variable}):
                clause -= {variable}
        names = [variable.name for variable in self.function.variables if variable in clause]
        where = "the signature of" if self.function.declared else "a signature for"
        return (
            f"this is safe for values that hold no cells: end {where} `{self.function.name}`"
            f" with `where heapfree({', '.join(names)})`"
        )

    def _passes_with(self, clause: Variables) -> bool:
        if self.solver.rules != "paper":
            return self.solver.accepts(self.solver.solved(self.function, clause))
        body = self.solver.body(self.judgement)
        widened = Judgement(self.function, clause, inferred=False)
        if any(self.solver.unmet(widened, call) for call in body.census.calls):
            return False
        paper = Paper(Body(self.function, clause, body.census, body.callee_aspects))
        return not paper.run().faults

    def destroyed(self, victim: Operand, chain: Chain, use: Expr | None) -> tuple[str, list[Note]]:
        """For a value that is needed, at `use` or as another argument, though `victim` goes."""
        if self.heapfree:
            return self.heapfree, []
        if (separate := self._separate_sides(chain)) is not None:
            return separate
        site = victim.site
        if isinstance(site, Call) and (raised := self._raise_declared(site, victim.position)):
            return raised, []
        reader = use and self.history.reader(use)
        if reader and (before := self._room_to_read(reader, site)):
            name = self._unused_name()
            binding = f"`let {name} = {reader.span.excerpt()} in`"
            first = f"put {binding} before {code(before)}, and use `{name}` instead"
            return f"read first: {first}. Or {self._spare(victim)}", []
        return self._spare(victim) + self._rebuild(victim), []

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

    def _spare(self, victim: Operand) -> str:
        """How to do without destroying `victim`."""
        if isinstance(victim.site, Operation):
            return f"free {describe(victim.expr)} later, or not at all"
        return self._copy(victim)

    def _rebuild(self, victim: Operand) -> str:
        """A second way out, where the callee destroys `victim` only by reusing left-out cells."""
        if not isinstance(victim.site, Call):
            return ""
        reusers = self.causes.reusers(self.judgement.callees[victim.site], victim.position)
        if not reusers or not self._holds_no_inner_cells(victim.expr.type):
            return ""
        params = {(each.function, position): None for each, position in reusers}
        names = listed([f"`{f.params[at].name}` of `{f.name}`" for f, at in params])
        return (
            f". Or have {site_name(victim.site)} build in new cells: declare {names} with aspect 3"
            " (or 2, if the result keeps a part of it), and add `allocates` to each signature on"
            " the way"
        )

    def _holds_no_inner_cells(self, type: Type) -> bool:
        """Whether a copy of the outer cells alone is a whole copy, as for `L(N)` and `T(N)`."""
        inferred = not self.function.declared and self.solver.rules != "paper"
        free = self.function.variables if inferred else self.judgement.heap_free
        return isinstance(type, Applied) and all(is_heap_free(arg, free) for arg in type.args)

    def _copy(self, operand: Operand) -> str:
        """How to give a call or a constructor cells of its own in place of `operand`."""
        expr, type, declared = operand.expr, operand.expr.type, self.function.declared
        to = f"to {site_name(operand.site)}"
        needs = ["`allocates`"] if declared and not declared.allocates else []
        if type is CELL:
            hint = f"pass another cell, or `new()`, {to} in place of {describe(expr)}"
        elif copier := write_copier(type, self.solver.module):
            written = [f"`{definition}`" for definition in copier.definitions]
            lines = ["these functions:", *written] if len(written) > 1 else written
            hint = f"pass `{copier.name}({expr.span.excerpt()})` {to}, with " + "\n".join(lines)
            generic = copier.heap_free - self.judgement.heap_free
            if generic and (declared or self.solver.rules == "paper"):
                needs.append(f"`where heapfree({', '.join(sorted(map(str, generic)))})`")
        else:
            hint = f"pass a copy of {describe(expr)} {to}, with all its cells from `new()`"
        if needs:
            hint += f". The signature of `{self.function.name}` then needs {listed(needs)}"
        return hint

    def _raise_declared(self, call: Call, position: int) -> str:
        callee = self.judgement.callees[call]
        allowed = self.solver.general(callee.function).findings.aspects[position]
        if callee.fixed[position] != DESTROYED or allowed == DESTROYED:
            return ""
        param = callee.function.params[position]
        return (
            f"`{callee.function.name}` never destroys `{param.name}`:"
            f" change its signature to say `{with_aspect(param.type, allowed)}`"
        )

    def tangled(self, tangle: Tangle, is_result: bool) -> str:
        site = tangle.first.site
        if self.heapfree:
            return self.heapfree
        copy = self._copy(tangle.first)
        if is_result and isinstance(site, Construct) and site.constructor is TENSOR_PAIR:
            left, right = [side.span.excerpt() for side in site.fields]
            signature = ", and `&` in the signature" if self.function.declared else ""
            pair = f"write `({left}, {right})`{signature}"
            return f"the sides of a `&` pair may share: {pair}. Or {copy}"
        return copy

    def _separate_sides(self, chain: Chain) -> tuple[str, list[Note]] | None:
        """Where the overlap is only that of a `&` pair's sides: how to make it a `**` pair."""
        if chain.siblings is None:
            return None
        one, other = chain.siblings
        [whole] = one.sources
        assert isinstance(one.origin, Local)
        assert isinstance(other.origin, Local)
        pair = _parting(self.history.patterns[one.origin], one.origin, other.origin)
        if whole.tangle is not None or pair is None:
            return None
        while isinstance(whole.origin, Local) and whole.sources:
            whole = whole.sources[0]
        hint = f"the sides of a `**` pair are separate: write `{_as_tensor(pair)}` for {code(pair)}"
        if not isinstance(whole.origin, Call):
            return (
                f"{hint}, if they never share, and use `**` where the pair is built or declared",
                [],
            )
        makers = _makers(whole.origin.function)
        places = [node for maker in makers for node in _with_pairs(maker) if node is not pair]
        notes = [
            Note(f"this is a `&` pair: write `{_as_tensor(node)}`", node.span)
            for node in places[:PLACES_SHOWN]
        ]
        names = listed([f"`{maker.name}`" for maker in makers])
        signature = ", signature included" if any(maker.declared for maker in makers) else ""
        return f"{hint}, and likewise in {names}{signature}", notes


def _parting(pattern: Pattern, one: Local, other: Local) -> Destructure | None:
    """The `&` pair that has the two variables on its opposite sides."""
    for part in subpatterns(pattern):
        if isinstance(part, Destructure) and part.constructor is WITH_PAIR:
            left, right = part.fields
            if one in subpatterns(left) and other in subpatterns(right):
                return part
    return None


def _makers(function: Function) -> list[Function]:
    """`function`, and those whose result it gives back as its own."""
    makers = [function]
    for maker in makers:
        for end in tails(maker.body):
            if isinstance(end, Call) and end.function not in makers and len(makers) < PLACES_SHOWN:
                makers.append(end.function)
    return makers


def _with_pairs(function: Function) -> list[Construct | Destructure]:
    """The pairs of the function's result type that it builds or matches."""
    nodes: list[Expr | Pattern] = []
    for expr in subexpressions(function.body):
        nodes += [arm.pattern for arm in expr.arms] if isinstance(expr, Match) else [expr]
    pairs = [node for node in nodes if isinstance(node, (Construct, Destructure))]
    return [
        pair for pair in pairs if pair.constructor is WITH_PAIR and pair.type is function.result
    ]


def _as_tensor(pair: Construct | Destructure) -> str:
    left, right = pair.fields
    is_loose = isinstance(left, (If, Match)) or getattr(left, "constructor", None) is TENSOR_PAIR
    first = f"({left.span.excerpt()})" if is_loose else left.span.excerpt()
    if isinstance(right, (Construct, Destructure)) and right.constructor is WITH_PAIR:
        return f"{first} ** {_as_tensor(right)}"
    return f"{first} ** {right.span.excerpt()}"
