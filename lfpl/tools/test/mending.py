"""Takes aspect errors, and runs their program on the model heap as if they had been mended.

An error is mended by the copy that its hint might ask for. In `let n = eat(l) in (n, l)`, the call
of `eat` gets a copy of `l`, and all else runs in place. What still goes wrong has another cause.

The checker says no more about a variable once it has been used in error, so in
`eat(l) + eat(l) + total(l)` one error stands for two. To mend all that it stands for, each use of
`l` gets a copy.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import TypeVar

from lfpl.aspects.body import DESTROYED
from lfpl.checked import Checked
from lfpl.core.traverse import children, subexpressions
from lfpl.core.tree import Application, Call, Construct, Expr, Function, Local, Operation, Use
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.source import Span
from lfpl.instances.instance import Instance
from lfpl.record import field, record
from lfpl.reference.evaluator import Evaluator
from lfpl.reference.heap import Cell, Heap, Pointer
from lfpl.reference.state import Array, ArrayBlock, Frame, Term, Value, Watcher
from lfpl.values.run import Budget
from lfpl.walk import Walk, walk

Node = TypeVar("Node", bound=Expr)


@record
class Mend:
    """The copies that mend one error.

    `arguments` are copied as their call or constructor takes them, and `params` on entry. A call in
    `careful` breaks a `where heapfree`, so its callee copies all that it passes on. Each use of one
    of `variables` is a copy.
    """

    arguments: set[Expr] = field(default_factory=set)
    params: set[Local] = field(default_factory=set)
    careful: set[Expr] = field(default_factory=set)
    variables: set[Local] = field(default_factory=set)


def mend_for(checked: Checked, error: Diagnostic, function: Function) -> Mend:
    """An error that only the paper's rules see needs no copy."""
    mend = Mend()
    exprs = subexpressions(function.body)
    sites = [expr for expr in exprs if isinstance(expr, Application)]
    victims = [arg for site in sites for arg in _destroyed(checked, site)]
    # An error at a value that suffers has what destroys it as its first note.
    culprit = error.notes[0].span if error.notes else error.span
    match error.code.removeprefix("aspect/"):
        case "use-after-destroy":
            for site in _at(culprit, sites):
                mend.arguments.update(_destroyed(checked, site))
        case "overlapping-arguments":
            mend.arguments.update(_at(culprit, victims))
        case "tangled-argument":
            mend.arguments.update(_at(error.span, victims))
        case "tangled-result":
            mend.arguments.update(arg for site in _at(error.span, sites) for arg in site.args)
        case "declared-too-high":
            declared = checked.module.functions[error.function or ""].declared
            spans = declared.param_spans if declared else ()
            mend.params.update(
                p for p, span in zip(function.params, spans, strict=False) if span is error.span
            )
        case "not-heap-free":
            mend.careful.update(_at(error.span, sites))
    return mend


def mend_behind(error: Diagnostic, function: Function) -> tuple[Mend, list[Expr]]:
    """What mends the errors that hide behind this one, and the expressions that lead to them."""
    exprs = list(subexpressions(function.body))
    places = _at(error.span, exprs)
    uses = [each for place in places for each in subexpressions(place) if isinstance(each, Use)]
    # An operand that is a variable takes no step of its own.
    takers = [expr for expr in exprs if any(place in children(expr)[:1] for place in places)]
    takers += [e for e in exprs if isinstance(e, Application) and _at(error.span, e.args)]
    return Mend(variables={use.local for use in uses}), places + takers


def _at(span: Span, exprs: Sequence[Node]) -> list[Node]:
    return [expr for expr in exprs if (expr.span.order, expr.span.end) == (span.order, span.end)]


def _destroyed(checked: Checked, site: Application) -> Iterator[Expr]:
    if isinstance(site, Construct):
        return iter([site.cell] if site.cell else [])
    if isinstance(site, Call):
        aspects = checked.analysis.signatures[site.function.name].aspects
    else:
        aspects = site.primitive.aspects
    return (arg for arg, aspect in zip(site.args, aspects, strict=True) if aspect == DESTROYED)


class _Steps(Watcher):
    """The expressions that have been evaluated, and the latest with its frame."""

    latest: tuple[Expr, Frame]

    def __init__(self) -> None:
        self.passed: set[Expr] = set()

    def step(self, expr: Expr, frame: Frame) -> None:
        self.latest = expr, frame
        self.passed.add(expr)


class _CopiedOnUse(dict[Local, Value]):
    """A frame's variables, of which `copied` give a new copy each time."""

    copied: set[Local]
    copier: Callable[[Value], Walk[Value]]

    def __getitem__(self, local: Local) -> Value:
        value = super().__getitem__(local)
        return walk(self.copier(value)) if local in self.copied else value


class MendedRun(Evaluator):
    """A run in place, but for the copies that each function's `mends` ask for."""

    def __init__(self, mends: Callable[[Function], list[Mend]], steps: int) -> None:
        self.heap, self.steps = Heap(None), _Steps()
        super().__init__(self.heap, Budget(), steps, self.steps)
        self.mends = cache(mends)
        self.careful: set[Frame] = set()
        self.entered: set[Function] = set()

    def construct(self, expr: Construct, args: list[Value], frame: Frame) -> Value:
        return super().construct(expr, self._operands(args), frame)

    def primitive(self, operation: Operation, args: list[Value], instance: Instance) -> Value:
        return super().primitive(operation, self._operands(args), instance)

    def apply(self, call: Call, args: list[Value], frame: Frame, waiting: int) -> Frame:
        callee = super().apply(call, self._operands(args), frame, waiting)
        mends = self.mends(frame.instance.function)
        if frame in self.careful or any(call in mend.careful for mend in mends):
            self.careful.add(callee)
        return callee

    def enter(
        self,
        instance: Instance,
        args: list[Value],
        call: Call | None,
        caller: Frame | None,
        below: int,
    ) -> Frame:
        frame = super().enter(instance, args, call, caller, below)
        self.entered.add(instance.function)
        for mend in self.mends(instance.function):
            for param in mend.params:
                frame.variables[param] = walk(self._copy(frame.variables[param]))
            if mend.variables:
                frame.variables = variables = _CopiedOnUse(frame.variables)
                variables.copied, variables.copier = mend.variables, self._copy
        return frame

    def _operands(self, values: list[Value]) -> list[Value]:
        site, frame = self.steps.latest
        assert isinstance(site, Application)
        mends = self.mends(frame.instance.function)
        return [
            walk(self._copy(value))
            if frame in self.careful or any(arg in mend.arguments for mend in mends)
            else value
            for arg, value in zip(site.args, values, strict=True)
        ]

    def _copy(self, value: Value) -> Walk[Value]:
        """What is spoilt already stays so, since a copy mends nothing that came before it."""
        self.meter.spend(1)
        if isinstance(value, Array) and not (value.row.block and value.row.block.freed):
            items = []
            for index in range(value.length):
                items.append((yield self._copy(self.heap.peek(value, index))))
            return self.heap.array(value.element, items, ArrayBlock(len(items)) if items else None)
        if isinstance(value, Cell) and not value.freed:
            return self.heap.new()
        is_whole = isinstance(value, Pointer) and not (value.is_stale or value.cell.freed)
        if not is_whole and not isinstance(value, Term):
            return value
        fields = []
        for part in self.heap.destruct(value)[2]:
            fields.append((yield self._copy(part)))
        if isinstance(value, Term):
            return Term(value.constructor, fields)
        return self.heap.construct(self.heap.new(), value.type, value.constructor, fields)
