"""Takes a unit as it was lowered, with its size classes, and gives a bound on its heap's bytes.

A freed cell serves only its own class, so each class takes its own peak. Blocks take no more than
all that are ever made. Nor do they take more than those that live at once, with a gap beside each
that was too small for the newest: see native/runtime/blocks.h.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction

from lfpl.bounds.measures import Argument, Measure
from lfpl.bounds.result import Bound, LinearBound
from lfpl.bounds.sizes.tariff import Tariff
from lfpl.bounds.slots import Slots
from lfpl.contracts.terms import ZERO, Polynomial
from lfpl.core.builtins import CELL
from lfpl.core.tree import Operation
from lfpl.core.types import Applied, Constructor
from lfpl.footprint.amounts import Amount, least, times, total
from lfpl.instances.instance import Instance
from lfpl.ir import graph
from lfpl.ir import nodes as ir
from lfpl.ir.layout import WORD_BYTES

# A block's header, and the most that rounding up to a grain adds.
BLOCK_OVERHEAD = 16 + 15


class _ClassTariff(Tariff):
    """Counts the cells of one size class. `classes` are those that each step may have."""

    def __init__(self, heap: "HeapBounds", size_class: int) -> None:
        self.heap, self.size_class = heap, size_class

    def cell(self, instance: Instance, step: Operation) -> int:
        found = self.heap.classes.get((instance, step), set())
        return self.size_class in found if step.primitive.allocates else found == {self.size_class}

    def constructor(self, type: Applied, constructor: Constructor) -> int:
        return self.heap.class_of(type, constructor) == self.size_class

    def block(self, array: Applied, length: Polynomial) -> Polynomial:
        return ZERO


class _BlockTariff(Tariff):
    """Counts their bytes, or else how many they are."""

    def __init__(self, heap: "HeapBounds", in_bytes: bool, refunds: bool) -> None:
        self.heap, self.in_bytes, self.refunds = heap, in_bytes, refunds

    def cell(self, instance: Instance, step: Operation) -> int:
        return 0

    def constructor(self, type: Applied, constructor: Constructor) -> int:
        return 0

    def block(self, array: Applied, length: Polynomial) -> Polynomial:
        return length * self.heap.stride(array) + BLOCK_OVERHEAD if self.in_bytes else ZERO + 1


class HeapBounds:
    """Make it before the unit is optimised."""

    def __init__(self, unit: ir.Unit) -> None:
        self.unit, self.span = unit, unit.entries[0].routine.function.span
        self.classes: dict[tuple[Instance, Operation], set[int]] = {}
        self.taken: set[int] = set()
        kinds: set[type] = set()
        for routine in unit.routines:
            for instr in graph.instructions(routine):
                kinds.add(type(instr))
                if isinstance(instr, ir.New | ir.Dispose):
                    key = routine.instance, instr.origin
                    self.classes.setdefault(key, set()).add(instr.size_class)
                    self.taken.update([instr.size_class] * isinstance(instr, ir.New))
        self.makes_blocks, self.frees_blocks = ir.NewBlock in kinds, ir.FreeBlock in kinds

    def stride(self, array: Applied) -> int:
        return self.unit.layouts.elements(array, self.span).stride

    def class_of(self, type: Applied, constructor: Constructor) -> int | None:
        layout = self.unit.layouts.made.get(type)
        return layout.alternatives[constructor.index].size_class if layout else None

    def bound(
        self, entry: Instance, peaks: Callable[[Tariff], Sequence[Bound]], cells: Bound | None
    ) -> Amount | None:
        """It covers the arguments too. `cells` bounds the cells of all classes together."""
        given, sizes = _Given(self, entry), self.unit.cell_sizes
        parts: list[Amount | None] = [given.bound(given.cell_bytes), self._blocks(given, peaks)]
        for each in sorted(self.taken):
            others = [total(given.bound(given.cells), cells)] if cells else []
            most = least([*peaks(_ClassTariff(self, each)), *others])
            parts.append(most and times(sizes[each] * WORD_BYTES, most))
        return None if None in parts else total(*filter(None, parts))

    def _blocks(self, given: "_Given", peaks: Callable[[Tariff], Sequence[Bound]]) -> Amount | None:
        held = given.bound(given.block_bytes)
        if not self.makes_blocks:
            return held
        found = [total(held, each) for each in peaks(_BlockTariff(self, True, refunds=False))]
        if self.frees_blocks and (live := least(peaks(_BlockTariff(self, True, refunds=True)))):
            # A gap is less than twice the block that it was too small for.
            for each in peaks(_BlockTariff(self, False, refunds=True)):
                count = total(given.bound(given.blocks), each)
                found.append(times(total(held, live), total(count, count)))
        return least(found)


class _Given:
    """What the arguments take, by their measures. None stands for 1."""

    def __init__(self, heap: HeapBounds, entry: Instance) -> None:
        slots, self.heap = Slots(), heap
        params = zip(entry.function.params, entry.params, strict=True)
        self.arguments = [Argument(slots, param.name, type) for param, type in params]
        self.cells, self.cell_bytes, self.blocks, self.block_bytes = (
            Counter[Measure | None]() for _ in range(4)
        )
        for argument in self.arguments:
            self._hold(None, [argument.type])
            for place in argument.order:
                if place.type.is_array:
                    [(length, _)] = place.cases.values()
                    self.cells[length] += 1
                    self.block_bytes[length] += heap.stride(place.type)
                    self._hold(length, place.type.args)
                for each in place.type.datatype.constructors:
                    count, _ = place.cases[each.name]
                    if each.in_cell:
                        self._cell(count, heap.class_of(place.type, each))
                    self._hold(count, place.type.fields(each))

    def _hold(self, count: Measure | None, types: Sequence[object]) -> None:
        for each in types:
            if each is CELL:
                self._cell(count, None)
            elif isinstance(each, Applied) and each.is_array:
                self.blocks[count] += 1
                self.block_bytes[count] += BLOCK_OVERHEAD

    def _cell(self, count: Measure | None, size_class: int | None) -> None:
        sizes = self.heap.unit.cell_sizes
        self.cells[count] += 1
        words = max(sizes, default=1) if size_class is None else sizes[size_class]
        self.cell_bytes[count] += words * WORD_BYTES

    def bound(self, rates: Counter[Measure | None]) -> Bound:
        terms = {measure: Fraction(rate) for measure, rate in rates.items() if measure and rate}
        return LinearBound(self.arguments, terms, Fraction(rates[None]))
