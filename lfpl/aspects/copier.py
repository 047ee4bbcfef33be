"""Takes a type, and gives the source of a function that copies it, for a hint to offer."""

from itertools import chain, count
from string import ascii_lowercase

from lfpl.record import record
from lfpl.types.builtins import LIST
from lfpl.types.model import Applied, Constructor, Type, Variable

# A datatype with more constructors and fields than this would bury the hint.
MOST_PARTS = 12


@record
class Copier:
    """The copy shares nothing with the original, as long as `heap_free` hold no cells."""

    name: str
    source: str
    heap_free: frozenset[Variable]


def write_copier(type: Type, program: str) -> Copier | None:
    """None unless one short function does it: each field must be the type itself, or heap-free."""
    if not isinstance(type, Applied) or type.is_pair:
        return None
    constructors = type.datatype.constructors
    fields = [field for each in constructors for field in type.fields(each)]
    conditions = [field.free_if for field in fields if field is not type]
    if None in conditions or not 0 < len(constructors) + len(fields) <= MOST_PARTS:
        return None
    # The program's own `copy` may be the very function that works in place.
    names = chain(["copy", "clone"], (f"copy{number}" for number in count(2)))
    name = next(name for name in names if f"def {name}(" not in program)
    if type.datatype is LIST:
        rest = f"(l) = match l with nil => nil | cons(_, h, t) => cons(new(), h, {name}(t))"
    else:
        rest = "(it) = match it with " + " | ".join([_arm(name, type, c) for c in constructors])
    heap_free = frozenset[Variable]().union(*filter(None, conditions))
    return Copier(name, f"def {name}{rest}", heap_free)


def _arm(copier: str, type: Applied, constructor: Constructor) -> str:
    taken = {each.name for each in type.datatype.constructors}
    names = (letter for letter in ascii_lowercase if letter not in taken)
    fields = [(next(names), field) for field in type.fields(constructor)]
    old = ["_"] * constructor.in_cell + [name for name, _ in fields]
    new = ["new()"] * constructor.in_cell
    new += [f"{copier}({name})" if field is type else name for name, field in fields]
    if not old:
        return f"{constructor.name} => {constructor.name}"
    return f"{constructor.name}({', '.join(old)}) => {constructor.name}({', '.join(new)})"
