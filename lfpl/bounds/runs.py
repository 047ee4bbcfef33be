"""The bound of a run: that of its planned code, or of the filled module where that is lower.

The plan of a settled function never has more cells in use than its filled body, so both hold.
"""

from collections.abc import Sequence
from fractions import Fraction

from lfpl.bounds.analysis import Bounds, stand_in
from lfpl.bounds.result import Bound, NoBound
from lfpl.core.builtins import N
from lfpl.core.traverse import copies
from lfpl.core.tree import Function, Module
from lfpl.core.types import Type
from lfpl.diagnostics.errors import CompileError
from lfpl.instances.instance import instance_of
from lfpl.memory.ownership import Ownership
from lfpl.memory.variant import Variant


class RunBounds:
    """With no `ownership`, runs are not planned."""

    def __init__(self, module: Module, ownership: Ownership | None) -> None:
        self.bounds, self.ownership = Bounds(module), ownership
        self._planned: dict[Variant, Function] = {}

    def bound(
        self,
        function: Function,
        type_args: Sequence[Type] | None = None,
        values: Sequence[object] | None = None,
        variant: Variant | None = None,
    ) -> Bound | NoBound:
        """As `Bounds.bound`. The `variant` is that of a run from outside, unless it is given."""
        ownership = self.ownership
        if ownership is None:
            return self.bounds.bound(function, type_args, values)
        filled = None
        if function not in ownership.unsettled and not copies(function):
            filled = self.bounds.bound(function, type_args, values)
            if isinstance(filled, Bound) and not (filled.terms or filled.constant):
                return filled
        clause = ownership.analysis.signatures[function.name].heapfree
        types = type_args or [
            N if each in clause and not each.kind else stand_in(each) for each in function.variables
        ]
        try:
            variant = variant or ownership.for_a_run(instance_of(function, types))
            planned = self._of(ownership, variant, values)
        except CompileError:
            planned = NoBound("too large to analyse", [], "use smaller types, or fewer of them")
        return planned if filled is None or _is_lower(planned, filled, values) else filled

    def _of(
        self, ownership: Ownership, variant: Variant, values: Sequence[object] | None
    ) -> Bound | NoBound:
        if variant not in self._planned:
            [self._planned[variant]] = ownership.plan([variant]).entries
        if not ownership.may_allocate(variant):
            return Bound((), {}, Fraction())
        return self.bounds.bound(self._planned[variant], (), values)


def _is_lower(
    one: Bound | NoBound, other: Bound | NoBound, values: Sequence[object] | None
) -> bool:
    if isinstance(one, NoBound) or isinstance(other, NoBound):
        return isinstance(one, Bound)
    if values is not None:
        return one.cells(values) < other.cells(values)
    own, others = ({m.text: c for m, c in each.terms.items()} for each in (one, other))
    no_steeper = all(rate <= others.get(text, 0) for text, rate in own.items())
    return no_steeper and one.constant <= other.constant and str(one) != str(other)
