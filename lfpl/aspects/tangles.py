"""Which types have values that can be tangled (sharing rule 7)."""

from lfpl.core.builtins import WITH_PAIR
from lfpl.core.types import Datatype, Type, Variable, is_heap_free


def can_tangle(type: Type, heap_free: frozenset[Variable]) -> bool:
    """Whether a value of `type` can reach one cell by two paths that ought to be separate.

    The paths must part at a constructor that has two fields with cells. Its own cell doesn't
    count: that is apart from the fields when it is written, and can't be written again.
    """
    seen: set[tuple[Datatype, frozenset[Variable]]] = set()
    # The flag marks a type from a declaration, whose variables stand for arguments already queued.
    pending = [(type, heap_free, False)]
    while pending:
        type, free, declared = pending.pop()
        if is_heap_free(type, free):
            continue
        if isinstance(type, Variable):
            if not declared:
                return True
            continue
        datatype = type.datatype
        if type.is_array and not is_heap_free(type.args[0], free):
            return True
        pending += [(type.args[position], free, declared) for position in datatype.stored]
        pairs = zip(datatype.params, type.args, strict=True)
        free = frozenset([param for param, arg in pairs if is_heap_free(arg, free)])
        if (datatype, free) in seen:
            continue
        seen.add((datatype, free))
        for constructor in datatype.constructors:
            with_cells = [field for field in constructor.fields if not is_heap_free(field, free)]
            if len(with_cells) > 1 and constructor is not WITH_PAIR:
                return True
            pending += [(field, free, True) for field in with_cells]
    return False
