"""Finds recursion at ever larger types, which could not be compiled at each of its types.

A use of a function or a datatype passes types for its variables. That is harmless, even in a
recursion, unless some variable comes back to itself inside a larger type.
"""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from lfpl.core.types import Applied, Type, Variable
from lfpl.walk import recursive_groups

Place = TypeVar("Place")


def parts(type: Type) -> Iterator[Type]:
    """`type` and the types inside it, each once."""
    seen = {type}
    pending = [type]
    while pending:
        type = pending.pop()
        yield type
        for arg in type.args if isinstance(type, Applied) else ():
            if arg not in seen:
                seen.add(arg)
                pending.append(arg)


def find_growth(
    uses: Sequence[tuple[Place, Variable, Type]],
) -> tuple[Place, Variable, Type] | None:
    """The first of `uses` that grows for ever. Each gives a type for a variable at some place."""
    flows: dict[Type, list[Type]] = {}
    for _, variable, type in uses:
        flows.setdefault(variable, []).extend(p for p in parts(type) if isinstance(p, Variable))
    groups = recursive_groups(flows, lambda variable: flows.get(variable, ()))
    cycle = {variable: number for number, group in enumerate(groups) for variable in group}
    for place, variable, type in uses:
        if isinstance(type, Applied) and any(cycle.get(p) == cycle[variable] for p in parts(type)):
            return place, variable, type
    return None
