"""The rules that both semantics share: takes a function and Python values, and gives a Run.

They are the paper's Figure 9, with a `Store` in place of the heap σ. The paper's operands are
variables; here they are any expressions, evaluated from left to right as LET would.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from time import perf_counter
from typing import assert_never

from lfpl.boundary.arguments import check_arguments
from lfpl.core.builtins import NOTHING, N
from lfpl.core.primitives import (
    ABSENT,
    CLAIM,
    IS_LENT,
    LEND,
    STILL_NEEDED,
    Access,
    Allocation,
    Calculation,
    Comparison,
    Constant,
    Disposal,
    Duplication,
    Failure,
    Filing,
    Marking,
    Ordering,
    Overloaded,
    Projection,
    Referring,
    Release,
    Undefined,
)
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
    Wildcard,
)
from lfpl.core.types import Constructor, Type
from lfpl.diagnostics import faults
from lfpl.diagnostics.diagnostic import CALLS_SHOWN
from lfpl.diagnostics.errors import RunError
from lfpl.diagnostics.source import Span
from lfpl.instances.instance import Instance, instance_of
from lfpl.reference.accesses import access, constant
from lfpl.reference.boundary import Loader, unload
from lfpl.reference.effects import Effects
from lfpl.reference.meter import Meter
from lfpl.reference.state import Frame, Lent, StepLimit, Stuck, Term, Value, Watcher, claim, lend
from lfpl.reference.store import Store
from lfpl.reference.whole import copy, first_difference, free, holds_floats
from lfpl.values.run import Budget, Run
from lfpl.walk import Walk, walk

# Sizes are nominal, and chosen so that the default limits are reached in a gigabyte or so of
# Python objects. A frame counts FRAME_BYTES, or more if its variables and the operations that wait
# in it do. The default stack of 1G so holds 1,048,576 ordinary frames.
FRAME_BYTES = 1024
VARIABLE_BYTES = 32
WAITING_BYTES = 256
DEFAULT_HEAP_CELLS = 1 << 22
MOST_ARGUMENT_PARTS = 1 << 24
# What a cell counts for in `Run.heap_bytes`: the two words of a cell of `L(N)`.
CELL_BYTES = 16


class Evaluator:
    """One run. Past `steps` steps, if given, it raises StepLimit."""

    def __init__(
        self, store: Store, budget: Budget, steps: int | None, watcher: Watcher | None = None
    ) -> None:
        self.store = store
        self.watcher = watcher
        self.meter = Meter(store, DEFAULT_HEAP_CELLS if budget.heap is None else budget.heap, steps)
        self.effects = Effects(self.meter, budget.files)
        self.stack_limit = budget.stack
        self.row_of = cache(Instance.primitive)
        self.holds_floats = cache(holds_floats)
        self.constants: dict[tuple[Constant, Type], Value] = {}
        self.stack_peak = FRAME_BYTES
        self.args: list[Value] = []
        self.result: Value = 0

    def run(self, function: Function, type_args: Sequence[Type], values: Sequence[object]) -> Run:
        # The error is raised outside the handlers, or it would keep the whole stack alive.
        try:
            return self.call_from_python(function, tuple(type_args), values)
        except Stuck as stuck:
            error = _fault(stuck, function)
        except MemoryError:
            error = None
        raise error or faults.fault(faults.OUT_OF_MEMORY, function.span)

    def call_from_python(
        self, function: Function, type_args: tuple[Type, ...], values: Sequence[object]
    ) -> Run:
        if check_arguments(function, type_args, values) > MOST_ARGUMENT_PARTS:
            detail = f"this engine takes arguments of at most {MOST_ARGUMENT_PARTS:,} parts"
            raise Stuck(faults.OUT_OF_MEMORY, detail)
        loader = Loader(self.store)
        instance = instance_of(function, type_args)
        args = walk(loader.load(values, instance.params))
        self.store.start(loader.cells)
        started = perf_counter()
        frame = self.enter(instance, args, None, None, 0)
        try:
            result = walk(self.evaluate(function.body, frame, 0))
        except BaseException:
            self.effects.finish(is_whole=False)
            raise
        self.effects.finish(is_whole=True)
        if self.watcher:
            self.watcher.leave(frame, result)
        seconds = perf_counter() - started
        self.args, self.result = args, result
        value, peak = unload(result, self.store), loader.cells + self.meter.peak
        return Run(value, self.meter.allocated, peak, peak * CELL_BYTES, self.stack_peak, seconds)

    def evaluate(self, expr: Expr, frame: Frame, waiting: int) -> Walk[Value]:
        """S, σ ⊢ e ⇝ v, σ′, while `waiting` operations of this frame wait for the value.

        Where a rule's last premise gives its conclusion, the loop goes round instead of recursing.
        It tests `type(expr)`, because `match` would take a third longer.
        """
        entered, meter = [], self.meter
        try:
            while True:
                values = []
                for operand in _operands(expr):
                    if type(operand) is Use:  # VAR
                        values.append(frame.variables[operand.local])
                    elif type(operand) is Number:  # CONST
                        values.append(_number(operand, frame))
                    else:
                        values.append((yield self.evaluate(operand, frame, waiting + 1)))
                meter.steps_left -= 1
                if meter.steps_left < 0:
                    raise StepLimit("the run takes too many steps")
                if self.watcher:
                    self.watcher.step(expr, frame)
                if type(expr) is Operation:  # FST, SND, the operators, `new` and `dispose`
                    result = self.primitive(expr, values, frame.instance)
                    break
                if type(expr) is Match:  # LET, PAIR-ELIM, LIST-ELIM-NIL and LIST-ELIM-CONS
                    expr = self.choose(expr, values[0], frame)
                elif type(expr) is If:
                    expr = expr.yes if values[0] else expr.no
                elif type(expr) is Call:  # APP
                    frame = self.apply(expr, values, frame, waiting)
                    expr, waiting = expr.function.body, 0
                    if self.watcher:
                        entered.append(frame)
                elif type(expr) is Construct:
                    result = self.construct(expr, values, frame)
                    break
                elif type(expr) is Use or type(expr) is Number:
                    [result] = values
                    break
                else:
                    assert_never(expr)
        except Stuck as stuck:
            stuck.place = expr, frame
            raise
        if self.watcher:
            for frame in reversed(entered):
                self.watcher.leave(frame, result)
        return result

    def construct(self, expr: Construct, args: list[Value], frame: Frame) -> Value:
        if expr.cell is None:  # NIL, ⊗-PAIR and ×-PAIR
            return Term(expr.constructor, args)
        type = frame.instance.close(expr.type)
        return self.store.construct(claim(args[0]), type, expr.constructor, tuple(args[1:]))  # CONS

    def primitive(self, operation: Operation, args: list[Value], instance: Instance) -> Value:
        primitive, meter = self.row_of(instance, operation), self.meter
        match primitive:
            case Comparison():
                return int(primitive.holds(*args))
            case Calculation():
                return _calculate(primitive, args)
            case Access():
                return access(meter, primitive, args, instance.close(operation.type))
            case Constant():
                return self.constant(primitive, instance.close(operation.type))
            case Ordering():
                floats = self.holds_floats(instance.close(operation.args[0].type))
                return int(primitive.test.holds(*first_difference(meter, args[0], args[1], floats)))
            case Failure() if primitive.is_certain:
                text = bytes(self.store.elements(claim(args[0]))) if args else b""
                raise Stuck(primitive.code, faults.shown_text(text))
            case Failure():
                if not args[0]:
                    raise Stuck(primitive.code)
                return Term(NOTHING, ())
            case Projection():
                return self.destruct(args[0])[2][primitive.side]
            case Allocation():
                return meter.new()
            case Disposal():
                meter.dispose(args[0])
                return 0
            case Release():
                free(meter, args[0], primitive.careful)
                return 0
            case Marking() if primitive is ABSENT:
                return Lent(None)
            case Marking() if primitive is STILL_NEEDED:
                return 0
            case Marking():
                return {LEND: lend, CLAIM: claim, IS_LENT: _is_lent}[primitive](args[0])
            case Duplication():
                return walk(copy(meter, args[0]))
            case Referring():
                return self.effects.refer(primitive, args)
            case Filing():
                return self.effects.file(primitive, args)
            case Overloaded():
                raise AssertionError("an instance's types settle each operator")
            case _:
                assert_never(primitive)

    def destruct(self, value: Value) -> tuple[Value, Constructor | None, Sequence[Value]]:
        """What lies behind a lent link is lent."""
        if type(value) is not Lent:
            return self.store.destruct(value)
        cell, constructor, fields = self.store.destruct(value.value)
        return Lent(cell), constructor, [lend(each) for each in fields]

    def constant(self, row: Constant, type: Type) -> Value:
        if (row, type) not in self.constants:
            self.constants[row, type] = walk(constant(self.store, row.items, type))
        return self.constants[row, type]

    def choose(self, match: Match, scrutinee: Value, frame: Frame) -> Expr:
        """The body of the first arm that matches, whose variables are then bound."""
        for arm in match.arms:
            if self.bind(arm.pattern, scrutinee, frame):
                return arm.body
        raise AssertionError("the arms of a match cover every value")

    def bind(self, pattern: Pattern, value: Value, frame: Frame) -> bool:
        pending, variables = [(pattern, value)], frame.variables
        for pattern, value in pending:
            if type(pattern) is Local:
                variables[pattern] = value
            elif type(pattern) is Destructure:
                cell, constructor, fields = self.destruct(value)
                if constructor is not pattern.constructor:
                    return False
                if type(pattern.cell) is Local:
                    variables[pattern.cell] = cell
                pending += zip(pattern.fields, fields, strict=True)
            elif type(pattern) is Number:
                if _number(pattern, frame) != value:
                    return False
            elif type(pattern) is not Wildcard:
                assert_never(pattern)
        return True

    def apply(self, call: Call, args: list[Value], frame: Frame, waiting: int) -> Frame:
        """The callee's frame, which replaces the caller's if nothing there waits for the result."""
        callee = frame.instance.callee(call)
        if not waiting:
            shown = frame.call if call.function.host else call
            return self.enter(callee, args, shown, frame.caller, frame.below)
        held = waiting * WAITING_BYTES + len(frame.variables) * VARIABLE_BYTES
        below = frame.below + max(held, FRAME_BYTES)
        if below + FRAME_BYTES > self.stack_limit:
            raise Stuck(faults.STACK_LIMIT)
        self.stack_peak = max(self.stack_peak, below + FRAME_BYTES)
        return self.enter(callee, args, call, frame, below)

    def enter(
        self,
        instance: Instance,
        args: list[Value],
        call: Call | None,
        caller: Frame | None,
        below: int,
    ) -> Frame:
        variables = dict(zip(instance.function.params, args, strict=True))
        frame = Frame(instance, variables, call, caller, below)
        if self.watcher:
            self.watcher.enter(frame, args)
        return frame


def _number(number: Number, frame: Frame) -> float:
    return number.value if number.type is N else frame.instance.number(number)


def _is_lent(value: Value) -> Value:
    return int(type(value) is Lent)


def _calculate(primitive: Calculation, args: list[float]) -> float:
    try:
        return primitive.calculate(args)
    except Undefined as undefined:
        raise Stuck(undefined.code) from None


def _operands(expr: Expr) -> Sequence[Expr]:
    """What is evaluated before the rule for `expr` applies. A variable or a number is its own."""
    if type(expr) is Operation or type(expr) is Call or type(expr) is Construct:
        return expr.args
    if type(expr) is Match:
        return (expr.scrutinee,)
    return (expr.condition if type(expr) is If else expr,)


def _fault(stuck: Stuck, entry: Function) -> RunError:
    if stuck.place is None:
        return faults.fault(stuck.code, entry.span, (), stuck.detail)
    expr, innermost = stuck.place
    frame: Frame | None = innermost
    calls: list[tuple[str, Span]] = []
    while frame and frame.call and len(calls) < CALLS_SHOWN:
        if not frame.call.function.host:
            calls.append((frame.call.function.name, frame.call.span))
        frame = frame.caller
    return faults.fault(stuck.code, expr.span, calls, stuck.detail)
