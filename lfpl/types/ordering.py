"""Takes typed bodies, and settles what their comparisons ask of their type variables.

A variable that is compared is `ordered`. With no signature it is then taken as `N`, unless the
program uses it at another type:

    def same(a, b) = a == b                     same : N, N -> N
    ... and somewhere same([1], [2])            same : A, A -> N where ordered(A)
"""

from collections.abc import Iterable, Mapping, Sequence

from lfpl.core.builtins import N
from lfpl.core.primitives import ORDERINGS
from lfpl.core.tree import Function
from lfpl.core.types import Type, Variable, substitute
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.source import Span
from lfpl.types.body import Typing
from lfpl.types.growth import parts

# A type that must be ordered, where, and the function that asks for it there.
_Demand = tuple[Typing, Type, Span, Function | None]


def settle_comparisons(bodies: Sequence[Typing], kin: Mapping[Variable, list[Variable]]) -> None:
    """`kin` are the variables that stand for one type in the functions of a recursive group."""
    compared = [(body, each) for body in bodies for each in body.comparisons]
    demands: list[_Demand] = [
        (body, each.args[0].type, each.span, None)
        for body, each in compared
        if each.args[0].type is not N
    ]
    declared = [variable for body in bodies for variable in body.function.ordered]
    if demands or declared:
        uses: dict[Variable, list[_Demand]] = {}
        for body in bodies:
            for call, _ in body.calls:
                for variable, type in zip(call.function.variables, call.type_args, strict=False):
                    uses.setdefault(variable, []).append((body, type, call.span, call.function))
        ordered = _spread(demands, declared, uses, kin)
        narrow = ordered - _wide(bodies, ordered, uses, kin)
        _narrow(bodies, ordered, narrow)
    for _, each in compared:
        if not each.args[0].type.scalar:
            each.primitive = ORDERINGS[each.primitive.name]


def _spread(
    demands: list[_Demand],
    declared: list[Variable],
    uses: Mapping[Variable, list[_Demand]],
    kin: Mapping[Variable, list[Variable]],
) -> set[Variable]:
    ordered = set(declared)
    demands += [demand for variable in declared for demand in uses.get(variable, ())]
    for body, type, span, callee in demands:
        variables = [v for v in parts(type) if isinstance(v, Variable) and v not in ordered]
        if type.is_static or (variables and body.function.declared):
            if not body.failed:
                body.report(_unordered(body.function, type, variables, span, callee))
            continue
        for variable in {each for v in variables for each in kin.get(v, [v])} - ordered:
            ordered.add(variable)
            demands += uses.get(variable, ())
    return ordered


def _wide(
    bodies: Iterable[Typing],
    ordered: set[Variable],
    uses: Mapping[Variable, list[_Demand]],
    kin: Mapping[Variable, list[Variable]],
) -> set[Variable]:
    """The library's are all wide, so that its signatures are the same for every program."""
    fixed = (body for body in bodies if body.function.declared or body.scope.assembly.is_std)
    pending = [variable for body in fixed for variable in body.function.variables]
    given: dict[Type, list[Variable]] = {}
    for variable in ordered:
        for _, type, _, _ in uses.get(variable, ()):
            if isinstance(type, Variable):
                given.setdefault(type, []).append(variable)
            elif type is not N:
                pending.append(variable)
    wide = set[Variable]()
    for variable in pending:
        if variable not in wide:
            wide.add(variable)
            pending += *given.get(variable, ()), *kin.get(variable, ())
    return wide


def _narrow(bodies: Sequence[Typing], ordered: set[Variable], narrow: set[Variable]) -> None:
    numbers = dict.fromkeys(narrow, N)
    for body in bodies if narrow else ():
        for call, _ in body.calls:
            pairs = zip(call.function.variables, call.type_args, strict=False)
            call.type_args = tuple(substitute(t, numbers) for v, t in pairs if v not in narrow)
    for body in bodies:
        function = body.function
        if not narrow.isdisjoint(function.variables):
            for node, _ in body.typed:
                node.type = substitute(node.type, numbers)
            function.result = substitute(function.result, numbers)
            function.variables = tuple(each for each in function.variables if each not in narrow)
            body.scope.name_variables(function)
        function.ordered = tuple(each for each in function.variables if each in ordered)


def _unordered(
    function: Function, type: Type, variables: list[Variable], span: Span, callee: Function | None
) -> Diagnostic:
    what = f"`{callee.name}` compares" if callee else "this compares"
    notes = [Note(f"`{callee.name}` is defined here", callee.span)] if callee else []
    if type.is_static:
        from lfpl.types.higher import COMPARE_OTHERWISE

        label, hint = "a function or a message has no order", COMPARE_OTHERWISE
    else:
        assert function.declared
        label = f"`{variables[0]}` could be any type"
        hint = f"add `where ordered({variables[0]})` to the signature of `{function.name}`"
        notes.append(Note("this signature doesn't say that it is ordered", function.declared.span))
    return Diagnostic("type/unordered", f"{what} values of type `{type}`", span, label, notes, hint)
