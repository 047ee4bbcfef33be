"""Takes typed bodies, and settles what their comparisons and arithmetic ask of type variables.

A variable that is compared is `ordered`, and one that is calculated with has a kind. With no
signature it is then taken as `N`, or as `F64`, unless the program uses it at another type:

    def same(a, b) = a == b                     same : N, N -> N
    ... and somewhere same([1], [2])            same : A, A -> N where ordered(A)
"""

from collections.abc import Iterable, Mapping, Sequence

from lfpl.core.arithmetic import NEGATE, settled
from lfpl.core.builtins import N, by_default
from lfpl.core.literals import misfit
from lfpl.core.primitives import SUBTRACT, Ordering
from lfpl.core.scalars import I64
from lfpl.core.tree import Function, Number
from lfpl.core.types import Type, Variable, substitute
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Span
from lfpl.types.body import Typing
from lfpl.types.growth import parts

# A type that must be ordered, where, and the function that asks for it there.
_Demand = tuple[Typing, Type, Span, Function | None]
# The types that calls give for each variable.
_Uses = Mapping[Variable, list[_Demand]]
# The variables that stand for one type in the functions of a recursive group.
Kin = Mapping[Variable, list[Variable]]


def settle_variables(bodies: Sequence[Typing], kin: Kin) -> None:
    uses: dict[Variable, list[_Demand]] = {}
    for body in bodies:
        for call, _ in body.calls:
            for variable, type in zip(call.function.variables, call.type_args, strict=False):
                uses.setdefault(variable, []).append((body, type, call.span, call.function))
    ordered = _ordered(bodies, uses, kin)
    numeric = [each for body in bodies for each in body.function.variables if each.kind]
    given = _given([*ordered, *numeric], uses, kin)
    narrow = _narrow(bodies, given, uses)
    _substitute(bodies, ordered, narrow)
    for body in bodies:
        _settle_operations(body)
        _check_literals(body, given)


def _ordered(bodies: Sequence[Typing], uses: _Uses, kin: Kin) -> set[Variable]:
    """Numbers are ordered as it is, so none of these has a kind."""
    ordered = {variable for body in bodies for variable in body.function.ordered}
    demands: list[_Demand] = [
        (body, each.args[0].type, each.span, None)
        for body in bodies
        for each in body.operations
        if isinstance(each.primitive, Ordering) and not each.args[0].type.scalar
    ]
    demands += [use for body in bodies for v in body.function.ordered for use in uses.get(v, ())]
    for body, type, span, callee in demands:
        variables = [v for v in parts(type) if isinstance(v, Variable) and not v.kind]
        variables = [each for each in variables if each not in ordered]
        if type.is_static or (variables and body.function.declared):
            if not body.failed:
                body.report(_unordered(body.function, type, variables, span, callee))
            continue
        for variable in {each for v in variables for each in kin.get(v, [v])} - ordered:
            ordered.add(variable)
            demands += uses.get(variable, ())
    return ordered


def _given(variables: Iterable[Variable], uses: _Uses, kin: Kin) -> dict[Variable, set[Type]]:
    """The scalars that the program's calls may give for each, and itself if there may be others."""
    found: dict[Variable, set[Type]] = {each: set() for each in variables}
    takers: dict[Type, list[Variable]] = {}
    pending: list[tuple[Variable, Type]] = []
    for variable in found:
        takers.setdefault(variable, []).extend(kin.get(variable, ()))
        for body, type, _, _ in uses.get(variable, ()):
            if not isinstance(type, Variable):
                pending.append((variable, type if type.scalar else variable))
                continue
            takers.setdefault(type, []).append(variable)
            if _is_fixed(body):
                pending.append((variable, variable))
            if by_default(type) is not by_default(variable):
                pending.append((variable, by_default(type)))
    for variable, type in pending:
        if type not in found[variable]:
            found[variable].add(type)
            pending += [(each, type if type.scalar else each) for each in takers[variable]]
    return found


def _is_fixed(body: Typing) -> bool:
    """The library's variables all stay, so that its signatures are the same for every program."""
    return bool(body.function.declared or body.scope.assembly.is_std)


def _narrow(
    bodies: Sequence[Typing], given: Mapping[Variable, set[Type]], uses: _Uses
) -> dict[Variable, Type]:
    """One with a literal that `N` can't hold is taken as the one type that it is used at."""
    free = {v for body in bodies if not _is_fixed(body) for v in body.function.variables}
    narrow: dict[Variable, Type] = {
        each: by_default(each)
        for each in given
        if each in free and given[each] <= {by_default(each)}
    }
    pending = [
        each.type
        for body in bodies
        for each in body.literals
        if isinstance(each.type, Variable) and not _fits(each, by_default(each.type))
    ]
    for variable in pending:
        if variable in free and variable not in narrow and len(given[variable]) == 1:
            [type] = given[variable]
            if type.scalar:
                narrow[variable] = type
                pending += [t for _, t, _, _ in uses.get(variable, ()) if isinstance(t, Variable)]
    return narrow


def _substitute(
    bodies: Sequence[Typing], ordered: set[Variable], narrow: dict[Variable, Type]
) -> None:
    for body in bodies if narrow else ():
        for call, _ in body.calls:
            pairs = zip(call.function.variables, call.type_args, strict=False)
            call.type_args = tuple(substitute(t, narrow) for v, t in pairs if v not in narrow)
    for body in bodies:
        function = body.function
        if not narrow.keys().isdisjoint(function.variables):
            known: dict[Type, Type] = {}
            for node, _ in body.typed:
                if node.type not in known:
                    known[node.type] = substitute(node.type, narrow)
                node.type = known[node.type]
            function.result = substitute(function.result, narrow)
            function.variables = tuple(each for each in function.variables if each not in narrow)
            body.scope.name_variables(function)
        function.ordered = tuple(v for v in function.variables if v in ordered and not v.kind)


def _settle_operations(body: Typing) -> None:
    for each in body.operations:
        if each.primitive is NEGATE and each.type is N:
            each.primitive, each.args = SUBTRACT, [Number(each.span, N, 0), *each.args]
        else:
            each.primitive = settled(each.primitive, each.args[0].type, each.type)


def _fits(literal: Number, type: Type) -> bool:
    return not misfit(literal.value, type, literal.span)


def _check_literals(body: Typing, given: Mapping[Variable, set[Type]]) -> None:
    for literal in body.literals:
        if literal.type is N and I64.holds(literal.value):
            continue
        types: list[Type] = [literal.type]
        if isinstance(literal.type, Variable):
            types = [by_default(literal.type), *sorted(given[literal.type], key=str)]
        for type in types:
            if type.scalar and (error := misfit(literal.value, type, literal.span)):
                body.report(error)
                return
        if literal.type.scalar:
            literal.value = literal.type.scalar.of(literal.value)


def _unordered(
    function: Function, type: Type, variables: list[Variable], span: Span, callee: Function | None
) -> Diagnostic:
    what = f"`{callee.name}` compares" if callee else "this compares"
    notes = [Note(f"`{callee.name}` is defined here", callee.span)] if callee else []
    if type.is_static:
        from lfpl.types.higher import COMPARE_OTHERWISE

        label, hint = "a function has no order", COMPARE_OTHERWISE
    else:
        assert function.declared
        label = f"`{variables[0]}` could be any type"
        hint = f"add `where ordered({variables[0]})` to the signature of `{function.name}`"
        notes.append(Note("this signature doesn't say that it is ordered", function.declared.span))
    return Diagnostic("type/unordered", f"{what} values of type `{type}`", span, label, notes, hint)
