"""The safe semantics, η ⊢ e ⇝ a: takes a function and Python values, and gives a Run.

There are only values, and nothing is overwritten. Every cell is the one constant ◇, and CONS
ignores it. The calls of `new` and `dispose` are still counted, as in every engine.
"""

from collections.abc import Sequence
from sys import getrefcount, maxsize

from lfpl.core.tree import Function
from lfpl.core.types import Constructor, Type
from lfpl.diagnostics import faults
from lfpl.record import record
from lfpl.reference.boundary import Store
from lfpl.reference.evaluator import DEFAULT_HEAP_CELLS, Evaluator
from lfpl.reference.state import Stuck, Term, Value
from lfpl.values.data import DIAMOND
from lfpl.values.run import Budget, Run


@record
class SafeRun(Run):
    """`pure_cells` is what a pure language would allocate: a cell for each constructor in one."""

    pure_cells: int


def run(
    function: Function,
    type_args: Sequence[Type],
    values: Sequence[object],
    budget: Budget,
    steps: int | None = None,
) -> SafeRun:
    """Call the function. Past `steps` steps, if given, raise StepLimit."""
    store = Values(max(budget.heap or 0, DEFAULT_HEAP_CELLS))
    done = Evaluator(store, budget, steps).run(function, type_args, values)
    costs = done.cells_allocated, done.peak_cells, done.heap_bytes, done.stack_bytes, done.seconds
    return SafeRun(done.value, *costs, store.built)


@record
class _Counted(Term):
    """A term that would take a cell. The references to `tally` count those that are alive."""

    tally: object


class Values(Store):
    """No heap at all.

    A program with aspect errors can build without end and never call `new`, so the terms that are
    alive have a limit too. It leaves room for the old versions that variables still hold.
    """

    def __init__(self, heap_limit: int) -> None:
        self.built = 0
        self.tally = object()
        self.heap_limit = heap_limit
        self.most_alive = maxsize

    def start(self, argument_cells: int) -> None:
        self.built = 0
        self.most_alive = 4 * argument_cells + 2 * self.heap_limit

    def new(self) -> Value:
        return DIAMOND

    def dispose(self, cell: Value) -> None:
        pass

    def construct(
        self, cell: Value, type: Type, constructor: Constructor, fields: Sequence[Value]
    ) -> Value:
        self.built += 1
        if getrefcount(self.tally) > self.most_alive:
            detail = f"the safe semantics holds more than {self.most_alive:,} values"
            raise Stuck(faults.OUT_OF_MEMORY, detail)
        return _Counted(constructor, fields, self.tally)

    def destruct(self, value: Value) -> tuple[Value, Constructor | None, Sequence[Value]]:
        if value is DIAMOND:
            return DIAMOND, None, ()
        return DIAMOND, value.constructor, value.fields
