"""Takes a call, runs it on the model heap, and gives a Recording of it.

Past the last step that is kept, the run goes on unrecorded, for its result and for any harm.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import assert_never

from lfpl.core import refs
from lfpl.core.arrays import BLANK, DISCARD, RECYCLE
from lfpl.core.primitives import (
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
    Primitive,
    Projection,
    Referring,
    Release,
)
from lfpl.core.traverse import children, subexpressions, subpatterns
from lfpl.core.tree import UNNAMED, Arm, Expr, Function, Local, Match, Operation, Use
from lfpl.core.types import Applied, Constructor, Type
from lfpl.diagnostics.errors import RunError
from lfpl.diagnostics.excerpt import shortened
from lfpl.diagnostics.source import Span
from lfpl.instances.instance import Instance
from lfpl.memory.code import Code
from lfpl.reference import safe
from lfpl.reference.evaluator import Evaluator
from lfpl.reference.heap import Cell, Heap, Observer, Pointer, Row
from lfpl.reference.state import Array, ArrayBlock, Frame, StepLimit, Term, Value, claim
from lfpl.tools.test.engines import SINGLE_RUN_STEPS
from lfpl.tools.test.trial import Outcome, Trial, agree, outcome_of
from lfpl.tools.trace.describe import Held, describe, number_text, sides
from lfpl.tools.trace.recording import (
    MOST_CELLS,
    Activation,
    Contents,
    Harm,
    Recording,
    Shown,
    ShownScope,
    Step,
)
from lfpl.tools.trace.rows import drawing, told
from lfpl.values.run import Budget, Run

# The evaluator counts the rules that make no step here too, such as those for `if` and `nil`.
RULES_PER_STEP = 20
CELLS_NAMED = 8
# The outcome of a run that takes too many steps.
_UNFINISHED = object()


def record_run(trial: Trial, code: Code, most_steps: int, compare: bool) -> Recording:
    """With `compare`, the recording also has what the pure semantics gives."""
    recorder = _Recorder(most_steps)
    recording, call = recorder.recording, (code.function, code.type_args, trial.values)
    rules = max(SINGLE_RUN_STEPS, RULES_PER_STEP * most_steps)
    outcomes: list[Outcome] = []
    runs: list[Callable[[], Run]] = [partial(_Narrator(recorder, rules).run, *call)]
    runs += [partial(safe.run, *call, Budget(), rules)] * compare
    for run in runs:
        try:
            outcomes.append(outcome_of(run))
        except StepLimit:
            outcomes.append(_UNFINISHED)
    in_place, pure = outcomes[0], outcomes[-1]
    if isinstance(in_place, RunError):
        if not recording.steps:
            raise in_place
        recorder.fail(in_place)
    recording.outcome = _in_words(trial, in_place)
    if compare:
        recording.expected = _in_words(trial, pure)
        finished = in_place is not _UNFINISHED and pure is not _UNFINISHED
        recording.differs = finished and not agree(in_place, pure)
    return recording


def _in_words(trial: Trial, outcome: Outcome) -> str | None:
    try:
        return None if outcome is _UNFINISHED else shortened(trial.describe(outcome))
    except RunError:
        return "a value too long to print"


class _Recorder(Observer):
    """Keeps the recording. `expr` and `frame` are where the run is."""

    expr: Expr
    frame: Frame
    heap: Heap

    def __init__(self, most_steps: int) -> None:
        self.most_steps = most_steps
        self.recording = Recording()
        self.has_returned = False
        self.freed: list[int] = []
        self.freed_arrays: list[int] = []
        # Each cell's contents in turn: the nth are those that its nth write made.
        self.history: dict[Cell, list[Contents]] = {}
        self.latest: dict[int, Contents] = {}
        self.addresses: dict[Row, int] = {}
        self.rows: dict[ArrayBlock, Row] = {}
        self.drawings: dict[Row, Contents] = {}
        # For each element that has been overwritten: by which write, and what was drawn before.
        self.overwritten: dict[tuple[Row, int], tuple[int, Contents]] = {}
        # The frames of loops whose end is not their function's.
        self.inner: set[Frame] = set()
        self.looked_into: set[Contents] = set()
        self.arms: dict[Function, dict[Expr, Arm | None]] = {}
        self.activations: dict[Frame, Activation] = {}
        self.scopes: dict[tuple[Frame, Arm | None], ShownScope] = {}

    @property
    def now(self) -> int:
        """The number of the step in the making. Step 0 builds the arguments and starts the call."""
        return self.recording.length

    def counts_only(self) -> bool:
        """Whether the recording is full. If so, the step in the making has now been counted."""
        full = self.now > self.most_steps
        self.recording.length += full
        return full

    def add(self, text: str, *spans: Span, scope: ShownScope | None = None) -> Step:
        if scope is None:
            scope = self.scope()
        step = Step(text, list(spans), self.activations[self.frame], scope)
        self.recording.steps.append(step)
        self.recording.length += 1
        return step

    def scope(self) -> ShownScope:
        function = self.frame.instance.function
        if function not in self.arms:
            self.arms[function] = _enclosing_arms(function.body)
        return self.scopes[self.frame, self.arms[function][self.expr]]

    def shown(self, value: Value, follow: bool = True) -> Shown:
        text, held = describe(value, follow, self.addresses)
        return Shown(text, [self.contents_of(each) for each in held])

    def contents_of(self, value: Held) -> Contents:
        if isinstance(value, Array):
            return self.drawings[value.row]
        if isinstance(value, Cell):
            return self.history[value][-1]
        return self.history[value.cell][value.writes]

    def step(self, expr: Expr, frame: Frame) -> None:
        self.expr, self.frame = expr, frame

    def enter(self, frame: Frame, args: Sequence[Value]) -> None:
        function = frame.instance.function
        if function.host:
            self._go_on(frame)
            return
        if self.counts_only():
            return
        variables = [(each.name, self.shown(frame.variables[each])) for each in function.params]
        self.scopes[frame, None] = ShownScope(None, variables)
        call = f"`{function.name}({', '.join(value.text for _, value in variables)})`"
        if frame.call is None:
            self.activations[frame] = Activation(function, None, 1)
            self.step(function.body, frame)
            self.add(f"Start with {call}.", function.span)
        elif frame.caller is self.frame or self.frame in self.inner:
            step = self.add(f"Call {call}.", frame.call.span)
            self.activations[frame] = Activation(function, step, step.activation.depth + 1)
        else:
            replaced = self.activations[self.frame]
            self.add(f"Tail call {call}, in this frame's place.", frame.call.span)
            self.activations[frame] = Activation(function, replaced.caller, replaced.depth)

    def _go_on(self, frame: Frame) -> None:
        """A loop's round is no call, and makes no step: its variables just have new values."""
        is_nested = frame.caller is self.frame
        if is_nested or self.frame in self.inner:
            self.inner.add(frame)
        if self.now > self.most_steps:
            return
        is_next = self.frame.instance.function.host and not is_nested
        outer = self.scopes[self.frame, None].outer if is_next else self.scope()
        named = [each for each in frame.instance.function.params if each.name != UNNAMED]
        variables = [(each.name, self.shown(frame.variables[each])) for each in named]
        self.scopes[frame, None] = ShownScope(outer, variables)
        self.activations[frame] = self.activations[self.frame]

    def leave(self, frame: Frame, result: Value) -> None:
        self.has_returned = frame.caller is None
        # A frame that made a tail call has gone already.
        if frame is self.frame and frame not in self.inner and not self.counts_only():
            shown = self.shown(result)
            text = f"`{self.activations[frame].function.name}` returns `{shown.text}`."
            self.add(text, self.expr.span).result = shown

    def matched(self, match: Match, arm: Arm, value: Value) -> None:
        if self.counts_only():
            return
        bound = [each for each in subpatterns(arm.pattern) if isinstance(each, Local)]
        named = [each for each in bound if each.name != UNNAMED]
        variables = [(each.name, self.shown(self.frame.variables[each])) for each in named]
        scope = self.scopes[self.frame, arm] = ShownScope(self.scope(), variables)
        if len(match.arms) == 1 and (not named or _renames_nothing(match)):
            return
        if (
            isinstance(match.scrutinee, Use)
            and match.scrutinee.local.name == UNNAMED
            and _is_closure(match.scrutinee.type)
        ):
            self.add(
                f"`{self.frame.instance.function.name}` has {_captured(variables)}.",
                match.span,
                scope=scope,
            )
            return
        pattern, text = arm.pattern.span.excerpt(), self.shown(value).text
        said = (
            f"`{pattern}` is `{text}`."
            if bound == [arm.pattern]
            else f"`{text}` matches `{pattern}`."
        )
        self.add(said, match.scrutinee.span, arm.pattern.span, scope=scope)

    def applied(self, primitive: Primitive, args: list[Value], result: Value) -> None:
        freed = _listed("cell", self.freed) + _listed("array", self.freed_arrays)
        self.freed, self.freed_arrays = [], []
        frees = isinstance(primitive, Release) or primitive is DISCARD
        if isinstance(primitive, Marking | Constant) or (frees and not freed):
            return
        said = self._access(primitive, args, result) if isinstance(primitive, Access) else ""
        if (said is None and not frees) or self.counts_only():
            return
        match primitive:
            case Allocation():
                text = f"Allocate cell #{result.address}."
            case Disposal() | Release() | Access():
                text = said or f"Free {' and '.join(freed)}."
            case Duplication():
                text = f"`{primitive.name}` gives `{self.shown(result).text}`."
            case Marking() | Constant() | Overloaded():
                raise AssertionError("it makes no step")
            case Comparison() | Ordering():
                sides = [self.shown(each).text for each in args]
                text = f"`{primitive.applied_to(sides)}` is {('false', 'true')[result]}."
            case Failure():
                text = "The assertion holds."
            case Referring() | Filing():
                text = self._effect(primitive, args, result)
            case Calculation():
                text = f"`{_calculated(primitive, args)}` is `{number_text(result)}`."
            case Projection():
                text = f"`{primitive.name}` gives `{self.shown(result).text}`."
            case _:
                assert_never(primitive)
        self.add(text, self.expr.span)

    def _effect(self, row: Referring | Filing, args: list[Value], result: Value) -> str:
        if isinstance(row, Filing):
            return f"`{row.name.lstrip('_')}` works on a model of files."
        if row is refs.SAME:
            return f"The references are {'one' if result else 'two'}."
        if row is refs.READ:
            return f"Shared reference {args[0]} holds `{self.shown(result).text}`."
        number = result if row is refs.MAKE else args[0]
        return f"Shared reference {number} now holds `{self.shown(args[-1]).text}`."

    def _access(self, row: Access, args: list[Value], result: Value) -> str | None:
        array = claim(result if row is BLANK else result.fields[1] if row is RECYCLE else args[0])
        address = self.addresses.get(array.row) if isinstance(array, Array) else None
        name = f"`{self.shown(array).text}`" if address is None else f"array #{address}"
        return told(row, args, result, lambda value: self.shown(value).text, name)

    def fail(self, error: RunError) -> None:
        self.recording.failed = True
        if not self.counts_only():
            when = "Reading the result fails" if self.has_returned else "The run stops"
            span = self.expr.scrutinee.span if isinstance(self.expr, Match) else self.expr.span
            self.add(f"{when}: {error.diagnostic.message}.", span)

    def allocate(self, cell: Cell) -> None:
        self.recording.cells = max(self.recording.cells, cell.address + 1)
        self.history[cell] = []
        self._replace(cell, Contents(cell.address, self.now, "new"))

    def write(self, cell: Cell) -> None:
        assert cell.constructor is not None
        fields, name = sides(list(cell.fields)), cell.constructor.name
        slots = [self.shown(field, follow=False) for field in fields]
        text = f"{name}({', '.join(slot.text for slot in slots)})" if slots else name
        own = [at for at, field in enumerate(fields) if _is_of(field, cell.type)]
        old = self.history[cell][-1]
        tail = own[0] if len(own) == 1 else None
        contents = Contents(cell.address, self.now, "value", name, slots, tail, text, cell.type)
        if (old.text, old.type) == (text, cell.type):
            old.rebuilt = contents
        self._replace(cell, contents)
        if self.now and not self.counts_only():
            if not old.text:
                said = f"Fill cell #{cell.address} with `{text}`."
            elif old.rebuilt:
                said = f"Rebuild cell #{cell.address} as it was: `{text}`."
            else:
                said = f"Overwrite cell #{cell.address}, which held `{old.text}`, with `{text}`."
            self.add(said, self.expr.span)

    def dispose(self, cell: Cell) -> None:
        self.freed.append(cell.address)
        self._replace(cell, Contents(cell.address, self.now, "free"))

    def lay(self, row: Row) -> None:
        if row.block:
            address = self.addresses[row.over] if row.over else self.heap.address()
            self.addresses[row], self.rows[row.block] = address, row
            self.recording.cells = max(self.recording.cells, address + 1)
            self._draw(row, 0)

    def store(self, row: Row, start: int, end: int) -> None:
        lost = row.writes, self.drawings[row]
        self.overwritten.update({(row, position): lost for position in range(start, end)})
        self._draw(row, start)

    def discard(self, block: ArrayBlock) -> None:
        address = self.addresses[self.rows[block]]
        self.heap.free.append(address)
        self.freed_arrays.append(address)
        self._occupy(Contents(address, self.now, "free", cells=block.cells))

    def _draw(self, row: Row, at: int) -> None:
        shown = partial(self.shown, follow=False)
        self.drawings[row] = drawing(row, self.addresses[row], self.now, at, shown)
        self._occupy(self.drawings[row])

    def need_element(self, array: Array, index: int) -> None:
        if array.row.block and array.row.block.freed:
            self._blame(self.drawings[array.row])
        elif lost := self.overwritten.get((array.row, array.start + index)):
            write, contents = lost
            if write > array.version:
                self._blame(contents)

    def _replace(self, cell: Cell, contents: Contents) -> None:
        self.history[cell].append(contents)
        self._occupy(contents)

    def _occupy(self, contents: Contents) -> None:
        if old := self.latest.get(contents.address):
            old.until = self.now
        contents.last_read = self.now
        self.latest[contents.address] = contents
        if self.now <= self.most_steps and contents.address < MOST_CELLS:
            self.recording.contents.append(contents)

    def need(self, value: Value) -> None:
        """The run looks into a pointer's cell, or takes a cell to write or to free."""
        if isinstance(value, Pointer):
            # The result is read after the last step.
            self.contents_of(value).last_read = self.now
            self._blame(self.contents_of(value))
        elif isinstance(value, Cell) and value.freed:
            self._blame(self.history[value][-2])

    def _blame(self, needed: Contents) -> None:
        """Find what these contents have lost. To be rebuilt as they were is no loss in itself."""
        pending = [needed]
        while pending:
            contents = pending.pop()
            if contents.rebuilt and contents not in self.looked_into:
                self.looked_into.add(contents)
                pending += [link for slot in contents.slots for link in slot.links]
            while contents.rebuilt:
                # Halving the path keeps a cell that is rebuilt in a loop cheap to follow.
                contents.rebuilt = contents.rebuilt.rebuilt or contents.rebuilt
                contents = contents.rebuilt
            if contents.until is not None and contents.misread is None:
                contents.misread = self.now
                harm = self.recording.harm
                if harm is None or contents.until < (harm.contents.until or 0):
                    self.recording.harm = Harm(contents, self._reader())

    def _reader(self) -> str:
        if self.has_returned:
            return "the result"
        span = self.expr.scrutinee.span if isinstance(self.expr, Match) else self.expr.span
        return f"`{span.excerpt()}` in `{self.frame.instance.function.title}`, at step {self.now:,}"


class _WatchedHeap(Heap):
    """Tells of each use of a cell, which shows when contents are spare and when they are not."""

    def __init__(self, recorder: _Recorder) -> None:
        super().__init__(recorder)
        recorder.heap = self
        self.need, self.need_element = recorder.need, recorder.need_element

    def peek(self, array: Array, index: int) -> Value:
        self.need_element(array, index)
        return super().peek(array, index)

    def destruct(self, value: Value) -> tuple[Value, Constructor | None, Sequence[Value]]:
        self.need(value)
        return super().destruct(value)

    def construct(
        self, cell: Cell, type: Type, constructor: Constructor, fields: Sequence[Value]
    ) -> Pointer:
        self.need(cell)
        return super().construct(cell, type, constructor, fields)

    def dispose(self, cell: Cell) -> None:
        self.need(cell)
        super().dispose(cell)


class _Narrator(Evaluator):
    """Tells what a rule came to, where a watcher hears only that it is next."""

    def __init__(self, recorder: _Recorder, rules: int) -> None:
        super().__init__(_WatchedHeap(recorder), Budget(), rules, recorder)
        self.recorder = recorder

    def choose(self, match: Match, scrutinee: Value, frame: Frame) -> Expr:
        body = super().choose(match, scrutinee, frame)
        self.recorder.matched(match, next(arm for arm in match.arms if arm.body is body), scrutinee)
        return body

    def primitive(self, operation: Operation, args: list[Value], instance: Instance) -> Value:
        result = super().primitive(operation, args, instance)
        self.recorder.applied(instance.primitive(operation), args, result)
        return result


def _enclosing_arms(body: Expr) -> dict[Expr, Arm | None]:
    """The innermost arm around each expression."""
    arms: dict[Expr, Arm | None] = {body: None}
    for expr in subexpressions(body):
        arms.update(dict.fromkeys(children(expr), arms[expr]))
        if isinstance(expr, Match):
            arms.update({arm.body: arm for arm in expr.arms})
    return arms


def _renames_nothing(match: Match) -> bool:
    """`let i = i`, with which a round of a loop starts."""
    name, value = match.arms[0].pattern, match.scrutinee
    return isinstance(name, Local) and isinstance(value, Use) and value.local.name == name.name


def _listed(noun: str, addresses: list[int]) -> list[str]:
    shown = ", ".join(f"#{address}" for address in addresses[:CELLS_NAMED])
    more = f" and {len(addresses) - CELLS_NAMED:,} more" * (len(addresses) > CELLS_NAMED)
    return [f"{noun}{'s' * (len(addresses) > 1)} {shown}{more}"] if addresses else []


def _calculated(row: Calculation, args: list[Value]) -> str:
    texts = list(map(number_text, args))
    if row.name in ("as", "as%"):
        return f"{texts[0]} {row.name} {row.result}"
    return row.applied_to(texts).removeprefix("_")


def _is_closure(type: Type) -> bool:
    return isinstance(type, Applied) and type.is_function


def _captured(variables: list[tuple[str, Shown]]) -> str:
    return "captured " + ", ".join(f"`{name} = {value.text}`" for name, value in variables)


def _is_of(value: Value, type: Type | None) -> bool:
    if isinstance(value, Term):
        return isinstance(type, Applied) and value.constructor.datatype is type.datatype
    return isinstance(value, Pointer) and value.type is type
