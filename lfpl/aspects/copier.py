"""Takes a type, and gives the source of a function that copies it, for a hint to offer."""

from itertools import chain, count
from string import ascii_lowercase

from lfpl.record import record
from lfpl.types.builtins import LIST
from lfpl.types.model import Applied, Constructor, Type, Variable

# Types with more constructors and fields than this would bury the hint.
MOST_PARTS = 12


@record
class Copier:
    """The copy shares nothing with the original, as long as `heap_free` hold no cells."""

    name: str
    source: str
    heap_free: frozenset[Variable]


def write_copier(type: Type, program: str) -> Copier | None:
    """A function for the type, and one for each inside it. None if that would not be short."""
    # The program's own `copy` may be the very function that works in place.
    candidates = chain(["copy", "clone"], (f"copy{number}" for number in count(2)))
    unused = (name for name in candidates if f"def {name}(" not in program)
    names: dict[Type, str] = {}
    heap_free: set[Variable] = set()
    parts = [type]
    for part in parts:
        if part.free_if is not None and part is not type:
            heap_free |= part.free_if
        elif not isinstance(part, Applied) or part.is_pair or not part.datatype.constructors:
            return None
        elif part not in names:
            names[part] = next(unused)
            constructors = part.datatype.constructors
            parts += [field for each in constructors for field in part.fields(each)]
            if len(parts) + len(constructors) > MOST_PARTS:
                return None
    source = " ".join([_definition(each, names) for each in names if isinstance(each, Applied)])
    return Copier(next(iter(names.values())), source, frozenset(heap_free))


def _definition(type: Applied, names: dict[Type, str]) -> str:
    param = "l" if type.datatype is LIST else "it"
    arms = " | ".join([_arm(type, each, names) for each in type.datatype.constructors])
    return f"def {names[type]}({param}) = match {param} with {arms}"


def _arm(type: Applied, constructor: Constructor, names: dict[Type, str]) -> str:
    taken = {each.name for each in type.datatype.constructors}
    letters = "ht" if type.datatype is LIST else ascii_lowercase
    fields = list(
        zip([c for c in letters if c not in taken], type.fields(constructor), strict=False)
    )
    old = ["_"] * constructor.in_cell + [letter for letter, _ in fields]
    new = ["new()"] * constructor.in_cell
    new += [f"{names[field]}({letter})" if field in names else letter for letter, field in fields]
    if not old:
        return f"{constructor.name} => {constructor.name}"
    return f"{constructor.name}({', '.join(old)}) => {constructor.name}({', '.join(new)})"
