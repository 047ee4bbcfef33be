"""The IR's passes in order: a checked function at closed types, to a unit for either back end."""

from collections.abc import Callable, Collection, Iterable
from functools import partial

from lfpl.core.tree import Function
from lfpl.core.types import Type
from lfpl.instances.instance import instance_of
from lfpl.ir import graph
from lfpl.ir.branches import skip_known_tests
from lfpl.ir.inline import inline_calls
from lfpl.ir.layout import Layouts
from lfpl.ir.loops import make_loops
from lfpl.ir.lower import lower
from lfpl.ir.nodes import Check, ReadLane, Routine, Unit
from lfpl.ir.refill import skip_refills
from lfpl.ir.reuse import reuse_words
from lfpl.ir.simplify import simplify
from lfpl.ir.sink import sink_loads
from lfpl.ir.sizes import assign_size_classes
from lfpl.memory.code import Code, Facts
from lfpl.walk import recursive_groups

OPTIMISATIONS = (
    "simplify",
    "tail-calls",
    "modulo-cons",
    "inline",
    "reuse",
    "refill",
    "branches",
    "sink",
    "hosts",
    "unchanged",
    "ranges",
    "peel",
    "versions",
    "flags",
)
ALL = frozenset(OPTIMISATIONS)
# The VM's checks cost less than the tests that would spare them, and its jumps than more steps.
FOR_THE_VM = ALL - {"versions", "flags"}


def compile_entry(
    function: Function,
    type_args: tuple[Type, ...],
    facts: Facts,
    optimisations: Collection[str] = ALL,
    validate: bool = False,
) -> Unit:
    unit = lower([instance_of(function, type_args)], facts)
    assign_size_classes(unit, reusable=False)
    return optimise(unit, optimisations, validate)


def compile_code(code: Code, optimisations: Collection[str] = ALL, validate: bool = False) -> Unit:
    unit = compile_entry(code.function, code.type_args, code.facts, optimisations, validate)
    entry = unit.entries[0]
    entry.tangled, entry.unwritten, entry.mutable = (
        code.tangled,
        code.unwritten,
        code.function.mutable,
    )
    return unit


def compile_all(
    functions: Iterable[Function], facts: Facts, optimisations: Collection[str] = ALL
) -> Unit:
    """A unit with an entry for each function, where type variables are `N`."""
    instances = [instance_of(function) for function in functions]
    if not instances:
        return Unit([], [], Layouts())
    unit = lower(instances, facts)
    assign_size_classes(unit, reusable=True)
    return optimise(unit, optimisations)


def optimise(unit: Unit, optimisations: Collection[str], validate: bool = False) -> Unit:
    """Takes a unit that has its size classes."""
    return _Optimiser(unit, optimisations, validate).run()


def _has_elements(routine: Routine) -> bool:
    return any(isinstance(instr, Check | ReadLane) for instr in graph.instructions(routine))


class _Optimiser:
    def __init__(self, unit: Unit, enabled: Collection[str], validating: bool) -> None:
        self.unit = unit
        self.enabled = enabled
        self.validating = validating

    def run(self) -> Unit:
        unit, enabled = self.unit, self.enabled
        self.check("lowering", unit.routines)
        for routine in unit.routines:
            self.apply("simplify", simplify, routine)
        has_hosted = any(routine.function.host for routine in unit.routines)
        if has_hosted and "hosts" in enabled:
            self.absorb_hosted()
        make_loops(unit, "tail-calls" in enabled, "modulo-cons" in enabled)
        self.check("loops", unit.routines)
        for routine in unit.routines:
            self.tidy(routine)
        # Code with no loop of the source's and no array has little to gain from their passes.
        is_imperative = has_hosted or any(map(_has_elements, unit.routines))
        if is_imperative and "unchanged" in enabled:
            from lfpl.ir.unchanged import keep_unchanged

            keep_unchanged(unit, self.tidy)
        if "inline" in enabled:
            inline_calls(unit, self.tidy, for_ranges=is_imperative)
        called = recursive_groups([entry.routine for entry in unit.entries], graph.callees)
        used = {routine for group in called for routine in group}
        unit.routines = [routine for routine in unit.routines if routine in used]
        if is_imperative:
            self.improve_loops()
        for routine in unit.routines:
            self.apply("sink", sink_loads, routine)
        return unit

    def absorb_hosted(self) -> None:
        from lfpl.ir.hosts import absorb_hosted

        absorb_hosted(self.unit)
        self.check("hosts", self.unit.routines)
        for routine in self.unit.routines:
            self.apply("simplify", simplify, routine)

    def improve_loops(self) -> None:
        from lfpl.ir.flags import join_flags
        from lfpl.ir.peel import peel_loops
        from lfpl.ir.ranges import remove_checks
        from lfpl.ir.unchanged import merge_unchanged, trim_signatures
        from lfpl.ir.versions import version_loops

        for routine in self.unit.routines:
            self.apply("unchanged", merge_unchanged, routine)
            self.tidy(routine)
            self.apply("ranges", remove_checks, routine)
            self.apply("simplify", simplify, routine)
            if self.apply("peel", peel_loops, routine):
                self.tidy(routine)
            if self.apply("versions", version_loops, routine):
                self.tidy(routine)
                self.apply("ranges", remove_checks, routine)
            self.apply("flags", join_flags, routine)
        if "unchanged" in self.enabled:
            trim_signatures(self.unit, partial(self.apply, "simplify", simplify))
            self.check("unchanged", self.unit.routines)

    def tidy(self, routine: Routine) -> None:
        self.check("inline", [routine])
        self.apply("simplify", simplify, routine)
        self.apply("reuse", reuse_words, routine)
        self.apply("refill", skip_refills, routine)
        self.apply("branches", skip_known_tests, routine)
        self.apply("simplify", simplify, routine)

    def apply(
        self, name: str, optimisation: Callable[[Routine], bool | None], routine: Routine
    ) -> bool:
        """Whether the pass says that it has changed something."""
        if name not in self.enabled:
            return False
        has_changed = optimisation(routine)
        self.check(name, [routine])
        return bool(has_changed)

    def check(self, after: str, routines: list[Routine]) -> None:
        if self.validating:
            from lfpl.ir.validate import validate

            validate(self.unit, routines, after)
