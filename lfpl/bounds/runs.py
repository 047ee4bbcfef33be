"""The bound of a run: the lowest that either analysis finds for the code that it runs.

The plan of a settled function never has more cells in use than its filled body, so the linear bound
of that holds too.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

from lfpl import limits
from lfpl.bounds.analysis import HOW_TO_PAY, Bounds, stand_in
from lfpl.bounds.result import NOTHING, TOO_LARGE, Bound, NoBound, lowest
from lfpl.bounds.slots import TooManySlots
from lfpl.bounds.solver import Inexact
from lfpl.core.builtins import N
from lfpl.core.traverse import copies
from lfpl.core.tree import Function, Module
from lfpl.core.types import Type
from lfpl.diagnostics.diagnostic import Note
from lfpl.diagnostics.errors import CompileError
from lfpl.instances.instance import Instance, instance_of
from lfpl.memory.ownership import Ownership
from lfpl.memory.variant import Variant

if TYPE_CHECKING:
    from lfpl.bounds.sizes.analysis import Sizes


class RunBounds:
    """With no `ownership`, runs are not planned. It looks for polynomials up to the `degree`."""

    def __init__(
        self, module: Module, ownership: Ownership | None, degree: int = limits.BOUND_DEGREE
    ) -> None:
        self.linear, self.ownership, self.degree = Bounds(module), ownership, degree
        self._planned: dict[Variant, Instance] = {}

    @cached_property
    def sizes(self) -> Sizes:
        from lfpl.bounds.sizes.analysis import Sizes
        from lfpl.bounds.sizes.tariff import Tariff

        return Sizes(self.linear.slots, self.degree, self.ownership is not None, Tariff())

    def bound(
        self,
        function: Function,
        type_args: Sequence[Type] | None = None,
        values: Sequence[object] | None = None,
        variant: Variant | None = None,
    ) -> Bound | NoBound:
        """As `Bounds.bound`. The `variant` is that of a run from outside, unless it is given."""
        ownership, filled = self.ownership, None
        if ownership is None or (function not in ownership.unsettled and not copies(function)):
            types = type_args or list(map(stand_in, function.variables))
            filled = self.linear.least(instance_of(function, types), values)
            if isinstance(filled, Bound) and not filled.rates:
                return filled
        try:
            code = self.instance(function, type_args)
            if ownership:
                code = self.planned(variant := variant or ownership.for_a_run(code))
                if not ownership.may_allocate(variant):
                    return NOTHING
        except CompileError:
            return filled or TOO_LARGE
        return self.of_code(code, values, filled)

    def of_code(
        self,
        code: Instance,
        values: Sequence[object] | None = None,
        known: Bound | NoBound | None = None,
    ) -> Bound | NoBound:
        """Of the very code that runs. A tie goes to a bound that is `known` already."""
        from lfpl.bounds.sizes.result import bounds_of

        found = [known, self.linear.least(code, values)]
        with suppress(CompileError, TooManySlots, Inexact):
            found += bounds_of(self.sizes, code)
            if not any(isinstance(each, Bound) for each in found):
                return self._refusal(code)
        proved = [each for each in found if isinstance(each, Bound)]
        return lowest(proved, values) if proved else TOO_LARGE

    def instance(self, function: Function, type_args: Sequence[Type] | None) -> Instance:
        """With no `type_args`, at types that stand for all others."""
        clause = (
            self.ownership.analysis.signatures[function.name].heapfree if self.ownership else ()
        )
        types = [N if v in clause and not v.kind else stand_in(v) for v in function.variables]
        return instance_of(function, type_args or types)

    def plan_together(self, functions: Iterable[Function]) -> None:
        """So that their bounds share the work on their callees."""
        if ownership := self.ownership:
            with suppress(CompileError):
                roots = [ownership.for_a_run(self.instance(each, None)) for each in functions]
                entries = ownership.plan(roots).entries if roots else []
                self._planned |= zip(roots, map(instance_of, entries), strict=True)

    def planned(self, variant: Variant) -> Instance:
        assert self.ownership
        if variant not in self._planned:
            [entry] = self.ownership.plan([variant]).entries
            self._planned[variant] = instance_of(entry)
        return self._planned[variant]

    def _refusal(self, code: Instance) -> NoBound:
        """The linear analysis can tell which allocation tips the balance, if it blames the same."""
        culprit, step = self.sizes.culprit(code)
        name = culprit.function.title
        if step is None:
            note = Note(f"`{name}` has too many paths or sizes", culprit.function.span)
            hint = "split it into smaller functions" + ", or lower `--degree`" * (self.degree > 1)
            return NoBound(f"too large to analyse at degree {self.degree}", [note], hint)
        message = f"no bound of degree {self.degree} or less"
        notes = [Note(f"nothing is left to pay for the cells of this, in `{name}`", step.span)]
        if self.sizes.are_kin(culprit, self.linear.blamed(culprit)[1]):
            notes = self.linear.explain(culprit).notes
        return NoBound(message if self.degree > 1 else "no linear bound", notes, HOW_TO_PAY)
