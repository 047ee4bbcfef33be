"""Takes a module, and gives a scope with the built-in and the imported names."""

from collections.abc import Mapping
from typing import TypeVar

from lfpl.core.builtins import ARRAY, BYTES, CELL, LIST, SCALAR_TYPES, TREE, UNIT, N
from lfpl.core.refs import REF, REFS
from lfpl.core.types import Applied, Datatype
from lfpl.modules.assembly import Assembly
from lfpl.parse import syntax
from lfpl.types.scope import Scope

T = TypeVar("T")
FALLBACKS: dict[str, Applied | Datatype] = {
    **SCALAR_TYPES,
    "I64": N,
    "()": UNIT,
    "Array": ARRAY,
    "Bytes": BYTES,
    "Ref": REF,
    **{f"{word} Ref": datatype for word, datatype in REFS.items()},
}


def new_scope(module: Assembly, others: Mapping[Assembly, Scope]) -> Scope:
    """`others` has the scopes of all that it imports."""
    builtin = [N.datatype, CELL.datatype, LIST, *([] if _replaces_tree(module) else [TREE])]
    scope = Scope(
        module,
        {datatype.name: datatype for datatype in builtin},
        {each.name: each for datatype in builtin for each in datatype.constructors},
        {alias: others[other] for alias, other in module.imports.items()},
    )
    if shared := next(iter(others.values()), None):
        scope.untyped, scope.flat = shared.untyped, shared.flat
    for other in dict.fromkeys(module.imports.values()):
        _enter(scope, others[other])
    scope.fallbacks = FALLBACKS
    return scope


def _enter(scope: Scope, other: Scope) -> None:
    def carry(name: str, spellings: list[str], ours: dict[str, T], theirs: dict[str, T]) -> None:
        if name in theirs:
            ours |= dict.fromkeys(spellings, theirs[name])

    module = other.assembly
    for name in module.types:
        spellings = scope.assembly.spellings(module, name, is_type=True)
        carry(name, spellings, scope.datatypes, other.datatypes)
        carry(name, spellings, scope.aliases, other.aliases)
        scope.broken_types.update(spellings if name in other.broken_types else ())
    for name in module.values:
        spellings = scope.assembly.spellings(module, name)
        carry(name, spellings, scope.constructors, other.constructors)
        carry(name, spellings, scope.functions, other.functions)
        scope.broken.update(spellings if name in other.broken else ())


def _replaces_tree(module: Assembly) -> bool:
    names = {*module.listed_types, *module.listed_values}
    for declaration in module.declarations:
        if not isinstance(declaration, syntax.SignatureDecl | syntax.ImportDecl):
            names.add(declaration.name.text)
        if isinstance(declaration, syntax.DatatypeDecl):
            own = [constructor.name.text for constructor in declaration.constructors]
            # `type Forest = T(N)` is meant as an alias, and is reported as one.
            names.update(own if own != [TREE.name] else ())
    return not names.isdisjoint([TREE.name, *(each.name for each in TREE.constructors)])


def rename_datatypes(scopes: Mapping[Assembly, Scope]) -> None:
    """Each gets the name that the program's own file has for it, so a signature can be pasted."""
    *imported, root = scopes
    for module in imported:
        for name in module.types:
            datatype = scopes[module].datatypes.get(name)
            if datatype and not scopes[module].is_foreign(datatype):
                datatype.name = [*root.spellings(module, name, True), module.prefix + name][0]
