"""Reads the calls in a body: by the callee's contract, or else by *unfolding* its body in place.

A loop is a function that calls itself, so one rule serves loops and recursion. The body is read
once, for any round, under an invariant that is yet to be found. If every recursive call is a tail
call, the result is that of the round which makes none. Otherwise it is known only by a summary.
"""

from collections.abc import Collection, Sequence
from typing import Protocol

from lfpl.contracts.bodies import BodyWalker
from lfpl.contracts.conditions import Occasion
from lfpl.contracts.notebook import Unfolding
from lfpl.contracts.paths import PathEnding, Phrasing, Stake
from lfpl.contracts.program import CallGraph
from lfpl.contracts.relations import FormalMaker, Recursion, Relation, Turn, actuals_of
from lfpl.contracts.steps import TEST_FIRST, words
from lfpl.contracts.terms import FALSE, Polynomial
from lfpl.contracts.values import Composite, Value
from lfpl.core.contracts import Condition, spelled
from lfpl.core.tree import Call, Function
from lfpl.core.types import Applied, Type
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.record import record, replace
from lfpl.walk import Walk

# Past so many expressions or recursions of other functions, no more are unfolded.
MOST_WORK, MOST_UNFOLDED = 20_000, 40
MOST_RECURSIONS = 200
SCOPE_KEPT = 40
ENSURING = (
    "mend the body, or weaken the `ensures`; if no run has these values, test the missing fact "
    "with `if`, since of an array's elements little is known, and of a callee only its contract"
)
# A call, after those that lead to it.
Site = tuple[Call, ...]


class Doubts(Protocol):
    def doubt(self, function: Function) -> Walk[Diagnostic | None]:
        """Why it may fail or never end, for some arguments that meet its `requires`."""


@record
class Unread:
    """A call that could be unfolded, if some goal turns out to rest on these values or atoms."""

    site: Site
    values: Sequence[Value]
    terms: Sequence[Polynomial] = ()


class Unfolder(BodyWalker):
    """One pass over a root. If it `is_thorough`, it asks whether each callee can fail.

    It unfolds what it must, and the `wanted` calls too.
    """

    def __init__(
        self,
        root: Function,
        graph: CallGraph,
        doubts: Doubts,
        is_thorough: bool,
        wanted: Collection[Site],
    ) -> None:
        super().__init__(root, graph.module.omissions)
        self.root, self.graph, self.doubts = root, graph, doubts
        self.is_thorough, self.wanted = is_thorough, wanted
        self.open: dict[Function, Recursion | None] = {}
        self.recursions: list[Recursion] = []
        self.relations: list[Relation] = []
        self.unread: list[Unread] = []
        # A pure function gives the same for the same arguments.
        self.results: dict[tuple[object, ...], Value] = {}
        # Whether it has left out something that it had to read.
        self.is_too_much = False
        # Each `requires` of the root, and the path on which it and those before it hold.
        self.premises: list[tuple[Condition, PathEnding]] = []

    def run(self) -> Walk[None]:
        root, endings, maker = self.root, list[PathEnding](), FormalMaker(self.values)
        args = [maker.make(each.type, at, False) for at, each in enumerate(root.params)]
        if not (contract := root.contract):
            yield from self.unfold(self.frame, args, endings)
            return
        self.open[root] = whole = Recursion(root, args, maker.formals, 0, ())
        self.recursions.append(whole)
        occasion = Occasion(self.values, root, args)
        for each in contract.requires:
            self.assume(occasion, each, "is required")
            self.premises.append((each, PathEnding(self.trail, None, each.span)))
        whole.measure = occasion.measure()
        yield from self.read(self.frame, args, endings)
        for ending in endings:
            self.trail, occasion = ending.trail, Occasion(self.values, root, args, ending.value)
            for each in contract.ensures:
                self.demand_ensured(occasion, each, ending)

    # Contracts.

    def assume(self, occasion: Occasion, condition: Condition, verb: str) -> None:
        self.tests += (claim := occasion.claim(condition)).leaves()
        self.know(claim, Note(f"`{spelled(condition)}` {verb}", condition.span))

    def demand_ensured(self, occasion: Occasion, condition: Condition, ending: PathEnding) -> None:
        what = f"`{self.root.name}` gives what it ensures"
        needs, shown = occasion.in_words(condition)
        shown += [each for each in ending.variables if each[0] not in dict(shown)]
        claim, notes = occasion.claim(condition), [Note("it is promised here", condition.span)]
        phrasing = Phrasing("contract/ensures", what, needs, shown, ENSURING, notes)
        self.demand(Stake.DUTY, claim, ending.span, phrasing)

    def demand_required(self, call: Call, occasion: Occasion, condition: Condition) -> None:
        """The library checks its own, so there it is only a fault that is at stake."""
        callee, claim = call.function, occasion.claim(condition)
        names = [words(each).removeprefix("mut ") for each in call.args]
        what, notes = (
            f"this call meets the `requires` of `{_name(callee)}`",
            [Note("it is required here", condition.span)],
        )
        phrasing = Phrasing(
            "contract/requires", what, *occasion.in_words(condition, names), TEST_FIRST, notes
        )
        stake = Stake.SAFETY if self.graph.is_library(callee) else Stake.DUTY
        self.demand(stake, claim, call, phrasing)
        self.know(claim)

    # Calls.

    def call(self, call: Call, args: list[Value], endings: list[PathEnding]) -> Walk[None]:
        callee, frame, found = call.function, self.frame, list[PathEnding]()
        if frame.is_own and not callee.host:
            self.steps.setdefault(call, True)
        contract, occasion = callee.contract, Occasion(self.values, callee, args)
        for condition in contract.requires if contract else ():
            self.demand_required(call, occasion, condition)
        before, tests, type = self.trail, len(self.tests), frame.close(call.type)
        if before.is_dead:
            return
        # Whether the result is a value that no other path has.
        is_new = False
        if self.graph.hands_on(self.root, callee) and self.open[self.root]:
            self.go_round(call, args, self.root, found)
        elif callee in self.open:
            self.go_round(call, args, callee, found)
            is_new = True
        elif (yield from self.unfolds(call)):
            yield from self.unfold(self.activation(call), args, found)
        else:
            found.append(PathEnding(self.trail, self.result_of(call, args, type), call.span))
            is_new = True
        if callee.host:
            # A variable that a loop gives has the span of its binding.
            endings += [
                replace(e, span=call.span) if e.span.start < call.span.start else e for e in found
            ]
            return
        result = self.merge(found, before, type, tests)
        occasion = Occasion(self.values, callee, args, result)
        for condition in contract.ensures if contract else ():
            self.assume(occasion, condition, f"is ensured by `{_name(callee)}`")
            if is_new:
                occasion.rename_length(condition)
        endings.append(PathEnding(self.trail, result, call.span))

    def unfolds(self, call: Call) -> Walk[bool]:
        """If not, it sees to what may fail in the callee."""
        callee, graph, contract = call.function, self.graph, self.root.contract
        if callee.host or (not callee.contract and graph.is_small(callee)):
            return True
        has_room = self.work < MOST_WORK and len(self.recursions) < MOST_UNFOLDED
        may_open = not callee.contract or bool(callee.origin) or graph.is_library(callee)
        is_measured = self.is_thorough or bool(contract and contract.decreases)
        has_duty = self.frame.answers and graph.leaves_duties(callee)
        if has_duty or (is_measured and graph.are_kin(self.root, callee)):
            if not has_room:
                self.give_up(call, Stake.DUTY if has_duty or not self.is_thorough else Stake.END)
            return has_room
        if has_room and ((*self.frame.calls, call) in self.wanted or self.makes_rows(call)):
            return True
        if not self.is_thorough:
            if not graph.is_trusted(callee):
                self.steps[self.frame.step or call] = False
        elif doubt := (yield self.doubts.doubt(callee)):
            if may_open and has_room:
                return True
            hint = f"make `{_name(callee)}` total, with a `requires` for what it needs"
            phrasing = Phrasing(doubt.code, f"`{_name(callee)}` is total", hint=hint)
            self.demand(Stake.SAFETY, FALSE, call, phrasing, doubt)
        return False

    def makes_rows(self, call: Call) -> bool:
        """A table is all but sure to be indexed, which would take a second pass."""
        type = self.frame.close(call.type)
        is_table = isinstance(type, Applied) and type.is_array and type.args[0].is_array
        return (
            is_table and self.is_thorough and _name(call.function) in ("array.make", "array.init")
        )

    def give_up(self, call: Call, stake: Stake) -> None:
        self.steps[self.frame.step or call] = False
        hint = "give contracts to the functions that it calls, so that each is proved by itself"
        phrasing = Phrasing(
            "contract/gave-up", "this call is safe: it reaches too much code", hint=hint
        )
        self.demand(stake, FALSE, call, phrasing)

    def result_of(self, call: Call, args: list[Value], type: Type) -> Value:
        """A contract of the library's says nothing of elements, but its body may."""
        callee, site, maker = call.function, (*self.frame.calls, call), FormalMaker(self.values)
        is_library = bool(callee.contract) and self.graph.is_library(callee)
        result = maker.make(type, 0, True) if is_library else self.values.fresh(type)
        if is_library:
            self.unread.append(Unread(site, [], [each.term for each in maker.formals if each.side]))
        elif callee in self.graph.pure and all(each is not None for each in args):
            result = self.results.setdefault((callee, type, *args), result)
        if not callee.contract:
            self.unread.append(Unread(site, [result, *args]))
        return result

    def activation(self, call: Call) -> Unfolding:
        callee, frame = call.function, self.frame
        types = dict(zip(callee.variables, map(frame.close, call.type_args), strict=True))
        step = frame.step or (None if callee.host else call)
        answers = frame.answers and bool(callee.origin)
        return Unfolding(callee, types, (*frame.calls, call), step, answers)

    def read(self, frame: Unfolding, args: list[Value], endings: list[PathEnding]) -> Walk[None]:
        outer, depth, self.frame = self.frame, len(self.scope), frame
        frame.variables = dict(zip(frame.function.params, args, strict=True))
        self.scope += args
        yield self.ends(frame.function.body, endings)
        self.frame = outer
        del self.scope[depth:]

    # Recursion.

    def unfold(self, frame: Unfolding, args: list[Value], endings: list[PathEnding]) -> Walk[None]:
        function = frame.function
        if not (cycle := self.graph.cycle(function, self.open)):
            self.open[function] = None
            yield from self.read(frame, args, endings)
            del self.open[function]
            return
        if len(self.recursions) > MOST_RECURSIONS:
            self.is_too_much = True
            return
        self.open[function] = recursion = self.enter(frame, args, cycle.steady)
        before, exits = self.trail, list[PathEnding]()
        if not cycle.is_loop:
            maker = FormalMaker(self.values)
            maker.make(frame.close(function.result), len(args), True)
            assert recursion.invariant
            scope = recursion.invariant.scope
            recursion.summary = Relation(maker.formals, recursion.formals, recursion.born, scope)
            self.relations.append(recursion.summary)
        self.start_round(recursion)
        yield from self.read(frame, recursion.params, endings if cycle.is_loop else exits)
        del self.open[function]
        if summary := recursion.summary:
            for each in exits:
                self.trail = each.trail
                self.require(summary, [*recursion.params, each.value])
            self.trail = before
            result = self.summarised(summary, args, frame.close(function.result))
            endings.append(PathEnding(self.trail, result, function.span))

    def enter(self, frame: Unfolding, args: list[Value], steady: Collection[int]) -> Recursion:
        """The parameters at the `steady` positions are the same in every round."""
        function, maker, born = frame.function, FormalMaker(self.values), len(self.atoms)
        params = [
            arg if at in steady else maker.make(frame.close(param.type), at, arg)
            for at, (param, arg) in enumerate(zip(function.params, args, strict=True))
        ]
        invariant = Relation(maker.formals, [], born, [*self.scope[-SCOPE_KEPT:], *args])
        invariant.starts = self.require(invariant, args)
        self.relations.append(invariant)
        self.recursions.append(
            Recursion(function, params, maker.formals, born, frame.calls, invariant)
        )
        return self.recursions[-1]

    def start_round(self, recursion: Recursion) -> None:
        assert recursion.invariant
        recursion.invariant.assumed.append((holds := self.atoms.flag(), {}))
        self.know(holds)
        if contract := recursion.function.contract:
            occasion = Occasion(self.values, recursion.function, recursion.params)
            for each in contract.requires:
                self.assume(occasion, each, "is required")
            recursion.measure = occasion.measure()

    def go_round(
        self, call: Call, args: list[Value], head: Function, found: list[PathEnding]
    ) -> None:
        """`head` is the callee, or the root if they share one measure."""
        recursion, callee, type = self.open[head], call.function, self.frame.close(call.type)
        assert recursion
        measure = Occasion(self.values, callee, args).measure()
        is_same = callee is head and self.has_same_types(recursion, args)
        if recursion.invariant and not is_same:
            self.is_too_much = True
            return
        actuals = actuals_of(self.values, recursion.formals, args) if is_same else {}
        recursion.turns.append(Turn(self.trail, call, self.frame.calls, actuals, measure))
        if head is self.root:
            self.steps[self.frame.step or call] = False
        if recursion.invariant:
            recursion.invariant.required.append((self.trail, actuals))
        if recursion.summary:
            result = self.summarised(recursion.summary, args, type)
            found.append(PathEnding(self.trail, result, call.span))
        elif not recursion.invariant:
            found.append(PathEnding(self.trail, self.values.fresh(type), call.span))

    def has_same_types(self, recursion: Recursion, args: list[Value]) -> bool:
        """A function with a signature may call itself at others."""
        return all(
            one.type is other.type
            if isinstance(one, Composite) and isinstance(other, Composite)
            else type(one) is type(other)
            for one, other in zip(recursion.params, args, strict=True)
        )

    def require(self, relation: Relation, values: list[Value]) -> dict[int, Polynomial]:
        actuals = actuals_of(self.values, [*relation.formals, *relation.givens], values)
        relation.required.append((self.trail, actuals))
        return actuals

    def summarised(self, summary: Relation, args: list[Value], type: Type) -> Value:
        result = FormalMaker(self.values).make(type, 0, True)
        actuals = actuals_of(self.values, [*summary.formals, *summary.givens], [*args, result])
        summary.assumed.append((holds := self.atoms.flag(), actuals))
        self.know(holds)
        return result


def _name(function: Function) -> str:
    return function.title.partition("[")[0]
