"""Takes a unit for the VM, and gives a bound on the bytes of its stack.

The calls that lie on no cycle add up to a constant. Each frame on a cycle stands for a call in the
source that has not returned and is no round of a loop, so those calls are charged for it.
"""

from collections.abc import Callable, Sequence
from functools import cache

from lfpl.bounds.result import Bound
from lfpl.bounds.sizes.tariff import Tariff
from lfpl.contracts.terms import ZERO, Polynomial
from lfpl.core.traverse import tails
from lfpl.core.tree import Call, Operation
from lfpl.core.types import Applied
from lfpl.instances.instance import Instance, reachable
from lfpl.ir.layout import WORD_BYTES
from lfpl.ir.nodes import Routine, Unit
from lfpl.vm._core import FRAME_HEADER
from lfpl.vm.bytecode import ConstantData
from lfpl.vm.emit import emit
from lfpl.walk import recursive_groups


class Frames(Tariff):
    """`fixed` is what the calls on no cycle can take. `charges` are by callee."""

    def __init__(self, unit: Unit) -> None:
        entry, self.charges = unit.entries[0].routine, dict[Instance, int]()
        calls = {
            code.routine: [
                (each.callee, each.operands[1] * WORD_BYTES if each.name == "CALL" else 0)
                for each in code.instructions
                if each.callee
            ]
            for code in emit(unit, ConstantData())
        }
        below: dict[Routine, int] = {}
        for group in recursive_groups([entry], lambda each: [c for c, _ in calls[each]]):
            made = [call for each in group for call in calls[each]]
            onward = (size + below[callee] for callee, size in made if callee in below)
            widest = max((size for callee, size in made if callee not in below), default=0)
            # The members of a large loop call the routine that they share.
            shared = widest * any(each.members > 1 for each in group)
            below |= dict.fromkeys(group, max(onward, default=0) + shared)
            self.charges |= {each.instance: widest + shared for each in group if widest}
        self.fixed = FRAME_HEADER * WORD_BYTES + below[entry]
        instances = reachable([entry.instance])
        for kin in recursive_groups(instances, lambda each: each.callees.values()):
            if charge := max(self.charges.get(each, 0) for each in kin):
                self.charges |= dict.fromkeys(kin, charge)
        self._last_calls = cache(_last_calls)
        loops = recursive_groups(instances, lambda each: self._last_calls(each).values())
        self._loop_of = {each: at for at, loop in enumerate(loops) for each in loop}

    def cell(self, instance: Instance, step: Operation) -> int:
        return 0

    def constructor(self, type: Applied, constructor: object) -> int:
        return 0

    def block(self, array: Applied, length: Polynomial) -> Polynomial:
        return ZERO

    def frame(self, instance: Instance, call: Call) -> int:
        callee = instance.callee(call)
        if call in self._last_calls(instance) and self._loop_of[callee] == self._loop_of[instance]:
            return 0
        return self.charges.get(callee, 0)


def _last_calls(instance: Instance) -> dict[Call, Instance]:
    ends = tails(instance.function.body)
    return {each: instance.callee(each) for each in ends if isinstance(each, Call)}


def stack_bounds(
    unit: Unit, peaks: Callable[[Tariff], Sequence[Bound]]
) -> tuple[int, Sequence[Bound] | None]:
    """The constant part, and unless that is all, the bounds on the rest."""
    frames = Frames(unit)
    return frames.fixed, peaks(frames) if frames.charges else None
