"""Which types have links that may be marked as lent, in one program.

A mark costs an instruction at every match on its type, so one that nothing tests is never set.
"""

from collections.abc import Collection, Iterable

from lfpl.core.arrays import ADOPT, FREE_AROUND, TRIM
from lfpl.core.builtins import CELL
from lfpl.core.primitives import ABSENT, FREE_OWN, IS_LENT, LEND, SHED
from lfpl.core.types import Applied, Type, has_head
from lfpl.flow.anatomy import held_types
from lfpl.flow.steps import Choosing, Operating, Stretch, Unpacking, stretches

_TESTS = FREE_OWN, SHED, IS_LENT, TRIM, FREE_AROUND


def marked_types(bodies: Iterable[Stretch], freed_outside: Iterable[Type] = ()) -> set[Type]:
    lent: list[Type] = []
    tested = list(freed_outside)
    for stretch in (each for body in bodies for each in stretches(body)):
        for step in (*stretch.actions, stretch.end):
            if isinstance(step, Operating) and step.primitive in (LEND, ABSENT):
                lent.append(step.dest.type)
            elif isinstance(step, Operating) and step.primitive is ADOPT:
                assert isinstance(step.dest.type, Applied)
                lent += step.dest.type.args
                tested.append(step.dest.type)
            elif (isinstance(step, Operating) and step.primitive in _TESTS) or (
                isinstance(step, Unpacking | Choosing) and step.inherits
            ):
                tested.append(step.args[0].type)
    seen = _within(tested)
    return set(filter(has_head, _within(each for each in heads(lent) if each in seen)))


def heads(types: Collection[Type]) -> list[Type]:
    """The types of the words that bear the mark, when values of these types are lent."""
    pending, seen = list(dict.fromkeys(types)), set(types)
    for type in pending:
        assert isinstance(type, Applied)
        if not has_head(type):
            pending += [each for each in dict.fromkeys(held_types(type)) if each not in seen]
            seen.update(held_types(type))
    return list(filter(has_head, pending))


def _within(types: Iterable[Type]) -> set[Type]:
    found = set(types)
    pending = list(found)
    while pending:
        type = pending.pop()
        assert isinstance(type, Applied)
        inside = {*held_types(type), *(CELL for c in type.datatype.constructors if c.in_cell)}
        pending += inside - found
        found |= inside
    return found
