"""Takes a checked module, and gives the variant and the planned code for a call from outside."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from lfpl.aspects.analysis import Analysis
from lfpl.aspects.body import DESTROYED, READ, SHARED
from lfpl.aspects.study import Studies, Study, declared_aspects
from lfpl.core.arrays import RETYPE
from lfpl.core.builtins import TREE, N, by_default
from lfpl.core.tree import Function, Module
from lfpl.core.types import Type
from lfpl.flow.anatomy import has_rich_elements
from lfpl.flow.steps import Operating, stretches, takes_cells
from lfpl.instances.instance import Instance, instance_of
from lfpl.memory.code import Code
from lfpl.memory.emit import Planned
from lfpl.memory.modes import BORROWED, OWNED
from lfpl.memory.spares import Spares
from lfpl.memory.variant import Variant
from lfpl.memory.variants import Variants

# What a type variable is checked as: it holds cells, and can be tangled.
STAND_IN = TREE(N)
MOST_ENTRIES_TRIED = 8


class Ownership:
    """`unsettled` are the functions whose filled cells were rejected, and all that call those.

    It is not safe to share between threads.
    """

    def __init__(self, module: Module, analysis: Analysis, unsettled: Collection[Function]) -> None:
        self.module, self.analysis, self.unsettled = module, analysis, unsettled
        self.studies = Studies(module)
        self.variants = Variants(self.studies, analysis, self.is_settled)
        self.spares = Spares()

    def is_settled(self, instance: Instance) -> bool:
        function = instance.function
        clause = self.analysis.signatures[function.name].heapfree
        return function not in self.unsettled and instance.heap_free.issuperset(clause)

    def general(self, function: Function) -> Instance:
        """The instance that its signature describes."""
        clause = self.analysis.signatures[function.name].heapfree
        types = [by_default(v) if v in clause or v.kind else STAND_IN for v in function.variables]
        return instance_of(function, types)

    def study(self, instance: Instance) -> Study:
        return self.studies.of(instance, filled=self.is_settled(instance))

    def owning(self, instance: Instance, positions: Collection[int]) -> Variant:
        """The variant that owns these arguments, and borrows the others."""
        counts = [self.studies.anatomies[type].count for type in instance.params]
        modes = [
            OWNED if at in positions else BORROWED for at, n in enumerate(counts) for _ in range(n)
        ]
        return self.variants.solved(self.study(instance), tuple(modes))

    def demanded(self, study: Study) -> set[int]:
        parts = self.studies.parts_of_params(study.flow)
        return {position for position, its in enumerate(parts) if its & study.conduct.demands}

    def for_a_run(self, instance: Instance) -> Variant:
        """It owns each argument but those declared 2 or 3, or that it would lose cells of."""
        study = self.study(instance)
        declared = declared_aspects(study.flow)
        owned = {at for at, aspect in enumerate(declared) if aspect not in (SHARED, READ)}
        parts = self.studies.parts_of_params(study.flow)
        optional = {position for position in owned - self.demanded(study) if parts[position]}
        for position in sorted(optional):
            if self._only_reads(instance, owned, position):
                owned, optional = owned - {position}, optional - {position}
        trials = [set(), *({each} for each in sorted(optional)[:MOST_ENTRIES_TRIED]), optional]
        signature, leaky = self.analysis.signatures[instance.function.name], None
        for lent in trials:
            variant = self.owning(instance, owned - lent)
            if signature.allocates or study.flow.filled or not self.may_allocate(variant):
                if not variant.leaks:
                    return variant
                leaky = leaky or variant
        signed = {at for at, aspect in enumerate(signature.aspects) if aspect == DESTROYED}
        return leaky or self.owning(instance, signed)

    def _only_reads(self, instance: Instance, owned: set[int], position: int) -> bool:
        """Whether the argument is an array that may stay in the caller's memory at no cost."""
        type = instance.params[position]
        if not type.is_array or has_rich_elements(type) or position in instance.function.mutable:
            return False
        owning, lending = self.owning(instance, owned), self.owning(instance, owned - {position})
        return self._recycled(lending) >= self._recycled(owning) and lending.leaks <= owning.leaks

    def _recycled(self, variant: Variant) -> int:
        bodies = [spared.body for spared in self.spares.reached([variant]).values()]
        steps = (step for body in bodies for each in stretches(body) for step in each.actions)
        return sum(isinstance(step, Operating) and step.primitive is RETYPE for step in steps)

    def for_c(self, instance: Instance, destroyed: Collection[int]) -> Variant:
        """The sides of a `&` from C may overlap, so such a value is overwritten but never freed."""
        anatomies, types = self.studies.anatomies, instance.params
        return self.owning(
            instance, {at for at in destroyed if not anatomies[types[at]].has_open_pair}
        )

    def borrowed(self, variant: Variant) -> Iterator[int]:
        """The positions of the arguments that it doesn't own."""
        for position, parts in enumerate(self.studies.parts_of_params(variant.flow)):
            if parts and not variant.modes[parts.bit_length() - 1].owns:
                yield position

    def may_allocate(self, variant: Variant) -> bool:
        bodies = [spared.body for spared in self.spares.reached([variant]).values()]
        return any(takes_cells(body) for body in bodies)

    def code(self, instance: Instance, compiled: bool) -> Code:
        variant = self.for_a_run(instance)
        planned = self.plan([variant], compiled, trim=compiled)
        tangled = any(variant.study.conduct.overlaps)
        borrowed = list(self.borrowed(variant))
        unwritten = set(borrowed) - self.demanded(variant.study)
        return Code(planned.entries[0], (), planned, borrowed, tangled, unwritten)

    def plan(
        self,
        roots: Sequence[Variant],
        compiled: bool = False,
        trim: bool = False,
        exposed: Collection[Type] = (),
    ) -> Planned:
        return Planned(roots, self.spares, self.studies.anatomies, compiled, trim, exposed)
