"""Takes checked functions, and gives the code and the words that a C library of them needs."""

from collections.abc import Iterator, Sequence

from lfpl.aspects.analysis import Analysis
from lfpl.aspects.body import DESTROYED
from lfpl.aspects.study import declared_aspects
from lfpl.boundary.guard import Guards
from lfpl.bounds import Bound
from lfpl.bounds.runs import RunBounds
from lfpl.core.contracts import spelled
from lfpl.core.tree import Function
from lfpl.core.types import Applied, Type, is_heap_free
from lfpl.diagnostics.errors import Error
from lfpl.flow.anatomy import held_types
from lfpl.instances.instance import instance_of
from lfpl.memory.code import Facts
from lfpl.memory.ownership import Ownership
from lfpl.memory.variant import Variant
from lfpl.record import record

ASPECTS = {
    1: "aspect 1, may be destroyed",
    2: "aspect 2, read, and the result may share its cells",
    3: "aspect 3, only read",
}


@record
class Exports:
    """`freers` free the values of each type that holds cells. `comments` are for the `entries`.

    `written` are the entries as the source has them. Each may overwrite its `owned` arguments.
    """

    written: list[Function]
    owned: list[set[int]]
    entries: list[Function]
    freers: dict[Type, Function]
    facts: Facts
    comments: list[list[str]]
    notes: list[str]


def exports(
    functions: Sequence[Function],
    analysis: Analysis,
    ownership: Ownership,
    bounds: RunBounds,
    is_planned: bool,
) -> Exports:
    """A call owns just the arguments that are `mut` or of aspect 1."""
    variants, owned, comments = [], [], []
    for function in functions:
        instance, aspects = instance_of(function), analysis.signatures[function.name].aspects
        if function not in ownership.unsettled:
            aspects = analysis.aspects(function, frozenset(function.variables))
        destroyed = (position for position, aspect in enumerate(aspects) if aspect == DESTROYED)
        owned.append({*destroyed, *function.mutable})
        variants.append(ownership.for_c(instance, owned[-1]))
        comments.append(list(_comment(variants[-1], aspects, analysis, bounds, is_planned)))
    instances = [variant.flow.instance for variant in variants]
    exposed = _with_held([type for each in instances for type in (*each.params, each.result)])
    planned = ownership.plan(variants, compiled=True, exposed=exposed)
    notes = [note for variant in variants for note in _left_to_the_caller(ownership, variant)]
    guards = Guards(planned)
    entries = list(map(guards.guarded, planned.entries))
    return Exports(list(functions), owned, entries, planned.freers, guards, comments, notes)


def _left_to_the_caller(ownership: Ownership, variant: Variant) -> Iterator[str]:
    """A C caller can't tell which cells of such an argument the result has replaced."""
    instance, spares = variant.flow.instance, ownership.spares
    parts = ownership.studies.parts_of_params(variant.flow)
    borrowed = set(ownership.borrowed(variant))
    for position in sorted(borrowed):
        param = instance.function.params[position]
        if (
            parts[position] & variant.study.conduct.shares
            and not declared_aspects(variant.flow)[position]
        ):
            owning = ownership.owning(instance, {*range(len(parts))} - borrowed | {position})
            if spares.of(owning, 0).wants < spares.of(variant, 0).wants:
                yield (
                    f"`{instance.function.name}` builds its result beside `{param.name}`, and "
                    f"shares some of it. If C replaces `{param.name}` with the result, "
                    "declare it with aspect 1, or cells are lost"
                )


def _with_held(types: list[Applied]) -> list[Applied]:
    found = dict.fromkeys(type for type in types if not is_heap_free(type))
    pending = list(found)
    for type in pending:
        new = [each for each in dict.fromkeys(held_types(type)) if each not in found]
        found.update(dict.fromkeys(new))
        pending += new
    return pending


def _comment(
    variant: Variant,
    aspects: Sequence[int],
    analysis: Analysis,
    bounds: RunBounds,
    is_planned: bool,
) -> Iterator[str]:
    instance = variant.flow.instance
    function = instance.function
    yield str(analysis.signatures[function.name])
    if function.variables:
        yield f"Here {', '.join(map('{} = {}'.format, function.variables, instance.type_args))}."
    for position, (param, type) in enumerate(zip(function.params, instance.params, strict=True)):
        if position in function.mutable:
            yield f"  {param.name}: updated in place"
        elif not is_heap_free(type):
            yield f"  {param.name}: {ASPECTS[aspects[position]]}"
    for condition in function.contract.requires if function.contract else ():
        yield f"Requires {spelled(condition)}, or the call gives WRONG_ARGUMENT."
    try:
        bound = bounds.bound(function, instance.type_args, variant=variant if is_planned else None)
        cells = f"at most {bound}" if isinstance(bound, Bound) else f"unknown ({bound})"
    except Error as error:
        cells = f"not analysed ({error})"
    yield f"Cells beyond the arguments': {cells}."
    if variant.leaks:
        yield "It may lose cells: `lfpl check` says where."
