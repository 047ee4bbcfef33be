"""Checks `type alias` declarations, and finds the order in which types can be read."""

from collections.abc import Container, Sequence

from lfpl.core.types import Variable
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.parse import syntax
from lfpl.types.annotations import TypeReader
from lfpl.types.scope import Scope, defined_twice
from lfpl.types.unify import Term
from lfpl.walk import recursive_groups

Named = syntax.DatatypeDecl | syntax.AliasDecl


def names_in(written: Named, among: Container[str]) -> list[str]:
    """The types that a declaration mentions."""
    found = []
    if isinstance(written, syntax.AliasDecl):
        pending = [written.type]
    else:
        pending = [field for each in written.constructors for field in each.fields]
    for type in pending:
        match type:
            case syntax.TypeName():
                found += [type.name] * (type.name in among)
                pending += type.args
            case syntax.TypePair():
                pending += type.left, type.right
            case syntax.TypeFunction():
                pending += *type.params, type.result
    return found


def check_aliases(scope: Scope, group: Sequence[syntax.AliasDecl]) -> bool:
    """Reports the first error in the aliases of one recursive group of types, if there is one."""
    named = {each.name.text: each for each in group}
    for first, *others in recursive_groups(named, lambda name: names_in(named[name], named)):
        written = named[first]
        is_endless = bool(others) or first in names_in(written, named)
        if error := _endless(written) if is_endless else misnamed_param(scope, written):
            scope.report(error)
            return False
        variables: dict[str, Term] = {each.text: Variable(each.text) for each in written.params}
        reader = TypeReader(scope, variables, Variable, first)
        reader.read(written.type)
        if reader.failed:
            return False
    return True


def _endless(written: syntax.AliasDecl) -> Diagnostic:
    name = written.name.text
    return Diagnostic(
        "type/holds-itself",
        f"the alias `{name}` stands for a type that contains `{name}`",
        written.name.span,
        "this would have no end",
        hint=f"only a datatype can recur: `type {name} = more(<>, ...)`",
    )


def misnamed_param(scope: Scope, written: Named) -> Diagnostic | None:
    seen: dict[str, syntax.Name] = {}
    for param in written.params:
        if param.text in seen:
            return defined_twice(param, seen[param.text].span)
        if not scope.is_variable(param.text):
            free = next(scope.fresh_variables([each.text for each in written.params]))
            return Diagnostic(
                "name/type-variable",
                f"`{param.text}` can't be a type variable",
                param.span,
                "names a type" if scope.has_type(param.text) else "not one capital letter",
                hint=f"a type variable is one capital letter that names no type, such as `{free}`",
            )
        seen[param.text] = param
    return None
