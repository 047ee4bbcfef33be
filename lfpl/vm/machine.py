"""A unit's first entry, loaded and ready to be called, by any number of threads at once."""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

from lfpl.boundary.arguments import check_arguments
from lfpl.diagnostics import faults
from lfpl.diagnostics.errors import RunError
from lfpl.ir.effects import uses_files
from lfpl.ir.nodes import FaultSite, Routine, Unit
from lfpl.values.run import DEFAULT_HEAP_BYTES, Budget, Run
from lfpl.vm._core import Loaded
from lfpl.vm.boundary import describe
from lfpl.vm.bytecode import ConstantData, encode
from lfpl.vm.emit import emit

UNLIMITED = 1 << 61


class Runnable(ABC):
    """What the VM and the native engine have in common: a call's limits, figures and faults."""

    routine: Routine
    uses_files: bool

    @abstractmethod
    def call(self, values: tuple[object, ...], *limits: Any) -> tuple[Any, ...]:
        """See `Loaded.run`."""

    @abstractmethod
    def place(self, number: int) -> tuple[FaultSite, Routine | None]:
        """What a number in a fault's trace stands for: a site, and for a call its callee."""

    def run(self, values: Sequence[object], budget: Budget) -> Run:
        function = self.routine.function
        if budget.heap is None:
            heap = UNLIMITED, DEFAULT_HEAP_BYTES
        else:
            heap = min(budget.heap, UNLIMITED), UNLIMITED
        stack = min(budget.stack, UNLIMITED)
        serve = budget.files().serve if self.uses_files else None
        try:
            # A small Python DAG can stand for a huge tree, so the arguments have a limit too.
            code, outcome, *shown = self.call(
                tuple(values), DEFAULT_HEAP_BYTES, *heap, stack, serve
            )
        except MemoryError:
            raise faults.fault(faults.OUT_OF_MEMORY, function.span) from None
        except (TypeError, OverflowError, NotImplementedError):
            check_arguments(function, self.routine.type_args, values)
            raise
        if code is not None:
            raise self._fault(code, outcome, shown)
        return Run(*outcome)

    def _fault(self, code: str, trace: list[int], shown: list[Any]) -> RunError:
        whole = FaultSite(self.routine.function.span), None
        (failed, _), *callers = list(map(self.place, trace)) or [whole]
        calls = list(failed.inlined)
        for site, callee in callers:
            assert callee
            # A routine that compares, or that a large cycle shares, is no function of the source's.
            if callee.members == 1:
                calls.append((callee.function.name, site.span))
            calls += site.inlined
        if code == faults.ABORT:
            detail = faults.shown_text(b"".join(shown))
        elif code == faults.OUTPUT:
            detail = os.strerror(-shown[0])
        else:
            detail = faults.DETAILS.get(code, "").format(*shown)
        return faults.fault(code, failed.span, calls, detail)


class Machine(Runnable):
    def __init__(self, unit: Unit) -> None:
        self.routine = unit.entries[0].routine
        self.uses_files = uses_files(unit)
        data = ConstantData()
        compiled = emit(unit, data)
        self.instructions = [instruction for code in compiled for instruction in code.instructions]
        self.image = (
            encode(self.instructions),
            tuple((len(code.instructions), code.registers) for code in compiled),
            tuple(unit.cell_sizes),
            (bytes(data.content), tuple(data.links)),
            describe(unit, unit.entries[0]),
        )
        self.loaded = Loaded(*self.image)

    def call(self, values: tuple[object, ...], *limits: Any) -> tuple[Any, ...]:
        return self.loaded.run(values, *limits)

    def place(self, number: int) -> tuple[FaultSite, Routine | None]:
        instruction = self.instructions[number]
        assert instruction.site
        return instruction.site, instruction.callee
