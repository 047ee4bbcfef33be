"""Takes a type, and gives the source of a function that copies it, for a hint to offer."""

from itertools import chain, count
from string import ascii_lowercase

from lfpl.core.builtins import LIST
from lfpl.core.tree import Module
from lfpl.core.types import Applied, Constructor, Type, Variable
from lfpl.record import record

# Types with more constructors and fields than this would bury the hint.
MOST_PARTS = 12


@record
class CopyFunction:
    """The copy shares nothing with the original, as long as `heap_free` hold no cells."""

    name: str
    definitions: list[str]
    heap_free: frozenset[Variable]


def write_copier(type: Type, module: Module) -> CopyFunction | None:
    """A function for the type, and one for each inside it. None if that would not be short."""
    # The program's own `copy` may be the very function that works in place.
    candidates = chain(["copy", "clone"], (f"copy{number}" for number in count(2)))
    taken = {*module.defined, *module.constructors}
    unused = (name for name in candidates if name not in taken)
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
    definitions = [_definition(each, names, module) for each in names if isinstance(each, Applied)]
    return CopyFunction(next(iter(names.values())), definitions, frozenset(heap_free))


def _definition(type: Applied, names: dict[Type, str], module: Module) -> str:
    is_list = type.datatype is LIST
    param = _free("l" if is_list else "it", module)
    variables = [_free(letter, module) for letter in ("ht" if is_list else ascii_lowercase)]
    arms = " | ".join([_arm(type, each, names, variables) for each in type.datatype.constructors])
    return f"def {names[type]}({param}) = match {param} with {arms}"


def _free(name: str, module: Module) -> str:
    while name in module.constructors:
        name += "'"
    return name


def _arm(
    type: Applied, constructor: Constructor, names: dict[Type, str], variables: list[str]
) -> str:
    fields = list(zip(variables, type.fields(constructor), strict=False))
    old = ["_"] * constructor.in_cell + [name for name, _ in fields]
    new = ["new()"] * constructor.in_cell
    new += [f"{names[field]}({name})" if field in names else name for name, field in fields]
    if not old:
        return f"{constructor.name} => {constructor.name}"
    return f"{constructor.name}({', '.join(old)}) => {constructor.name}({', '.join(new)})"
