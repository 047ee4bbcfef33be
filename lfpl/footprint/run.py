"""Takes the code of a run, and gives the bytes that it can need on the VM."""

from collections.abc import Sequence
from contextlib import suppress

from lfpl.bounds.result import Bound
from lfpl.bounds.sizes.analysis import Sizes
from lfpl.bounds.sizes.result import bounds_of
from lfpl.bounds.sizes.tariff import Tariff
from lfpl.bounds.slots import Slots, TooManySlots
from lfpl.footprint.amounts import Amount, least, total, value_at
from lfpl.footprint.heap import HeapBounds
from lfpl.footprint.stack import stack_bounds
from lfpl.instances.instance import instance_of
from lfpl.ir.compile import FOR_THE_VM, optimise
from lfpl.ir.lower import lower
from lfpl.ir.sizes import assign_size_classes
from lfpl.memory.code import Code


class RunBytes:
    """`cells` is the run's bound in cells, if it has one. Raises CompileError.

    `heap` covers the arguments too. `stack_text` is for people. Each is None where there is none.
    """

    def __init__(self, code: Code, cells: Bound | None, degree: int, trusts: bool) -> None:
        self.entry = instance_of(code.function, code.type_args)
        self.degree, self.trusts, self.slots = degree, trusts, Slots()
        unit = lower([self.entry], code.facts)
        assign_size_classes(unit, reusable=False)
        self.heap: Amount | None = None
        with suppress(TooManySlots):
            self.heap = HeapBounds(unit).bound(self.entry, self._peaks, cells)
        fixed, recursion = stack_bounds(optimise(unit, FOR_THE_VM), self._peaks)
        self.stack: Amount | None = fixed
        self.stack_text: str | None = str(fixed)
        if recursion is not None:
            self.stack = (deepest := least(recursion)) and total(fixed, deepest)
            self.stack_text = recursion[0].plus(fixed) if recursion else None

    def _peaks(self, tariff: Tariff) -> list[Bound]:
        try:
            return bounds_of(Sizes(self.slots, self.degree, self.trusts, tariff), self.entry)
        except TooManySlots:
            return []

    def heap_bytes(self, values: Sequence[object] | None) -> int | None:
        return value_at(self.heap, values)

    def stack_bytes(self, values: Sequence[object] | None) -> int | None:
        return value_at(self.stack, values)
