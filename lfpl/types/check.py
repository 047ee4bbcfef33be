"""Takes a program's declarations, and gives a typed module and its name, type and match errors.

Functions without a signature are inferred one recursive group at a time, callees first. A
function with a signature is used at its declared type, so it is in a group of its own.
"""

from lfpl.core.builtins import N
from lfpl.core.tree import Call, Function, Module
from lfpl.core.types import Variable
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.modules.assemble import Assembly
from lfpl.modules.coverage import Coverage
from lfpl.parse import syntax
from lfpl.types.body import Typing
from lfpl.types.datatypes import declare_datatypes
from lfpl.types.declarations import blank_function, declare_functions
from lfpl.types.growth import find_growth
from lfpl.types.infer import Inference
from lfpl.types.scope import Scope
from lfpl.types.truth import Connective, drop_needless_tests
from lfpl.types.unify import Resolver, TooLarge, Unknown, open_unknowns
from lfpl.walk import recursive_groups


def check_types(assembly: Assembly) -> tuple[Module, list[Diagnostic]]:
    """The module holds the functions that are free of errors, and whose callees all are."""
    declarations = assembly.declarations
    scope = declare_datatypes(declarations)
    definitions = declare_functions(scope, declarations)
    callees = {function: _callees(scope, each.body) for function, each in definitions.items()}
    calls: dict[Function, list[Call]] = {}
    connectives: list[Connective] = []
    for group in recursive_groups(definitions, lambda f: (g for g in callees[f] if not g.declared)):
        bodies = {function: Typing(scope, function, definitions[function]) for function in group}
        for body in bodies.values():
            Inference(body, bodies, assembly.coverage).run()
        _generalise(scope, bodies)
        for function, body in bodies.items():
            if not body.failed and function.name not in scope.broken:
                calls[function] = [call for call, _ in body.calls]
                connectives += body.connectives

    sound: set[Function] = set()
    groups = []
    for group in recursive_groups(definitions, callees.__getitem__):
        if all(function in calls for function in group) and not _grows(scope, group, calls):
            members = set(group)
            if all(g in sound or g in members for f in group for g in callees[f]):
                sound |= members
                groups.append(sorted(group, key=lambda function: function.span.order))
    functions = {function.name: function for function in definitions if function in sound}
    drop_needless_tests(functions.values(), connectives)
    defined = frozenset(scope.functions)
    module = Module(scope.datatypes, scope.constructors, functions, groups, defined)
    return module, _in_source_order(scope.diagnostics)


def check_expression(module: Module, coverage: Coverage, expr: syntax.Expr) -> Function:
    """`expr` as a function without parameters. A type that it leaves open is `N`."""
    scope = Scope(module.datatypes, module.constructors, module.functions)
    definition = syntax.Definition(expr.span, syntax.Name(expr.span, "<expression>"), [], expr)
    body = Typing(scope, blank_function(definition), definition)
    Inference(body, {}, coverage).run()
    if not body.failed:
        _resolve(body, {body.function: {}})
    if body.failed:
        raise CompileError(_in_source_order(scope.diagnostics))
    return body.function


def _in_source_order(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    return sorted(diagnostics, key=lambda diagnostic: diagnostic.span.order)


def _callees(scope: Scope, body: syntax.Expr) -> list[Function]:
    callees: dict[Function, None] = {}
    pending = [body]
    while pending:
        match expr := pending.pop():
            case syntax.Name() | syntax.Integer():
                pass
            case syntax.Apply():
                if function := scope.functions.get(expr.name.text):
                    callees[function] = None
                pending += expr.args
            case syntax.Binary() | syntax.Pair():
                pending += expr.left, expr.right
            case syntax.Unary():
                pending.append(expr.operand)
            case syntax.ListExpr():
                pending += expr.items
            case syntax.IfExpr():
                pending += expr.condition, expr.yes, expr.no
            case syntax.Let():
                pending += expr.body, *(binding.value for binding in expr.bindings)
            case syntax.MatchExpr():
                pending += expr.scrutinee, *(arm.body for arm in expr.arms)
    return list(callees)


def _generalise(scope: Scope, bodies: dict[Function, Typing]) -> None:
    """Each function gets variables of its own for the unknowns that are left in its type."""
    variables: dict[Function, dict[Unknown, Variable]] = {}
    for function, body in bodies.items():
        try:
            unknowns = open_unknowns([*body.params, body.result])
        except TooLarge:
            body.report_too_large(function.span)
        else:
            variables[function] = dict(zip(unknowns, scope.fresh_variables(), strict=False))
    if not any(body.mistyped for body in bodies.values()):
        for body in bodies.values():
            _resolve(body, variables)
    if any(body.mistyped for body in bodies.values()):
        scope.broken.update(function.name for function in bodies if not function.declared)


def _resolve(body: Typing, variables: dict[Function, dict[Unknown, Variable]]) -> None:
    """Put types in place of terms. An unknown outside the function's own type becomes `N`."""
    function = body.function
    own = variables[function]
    resolve = Resolver(lambda unknown: own.get(unknown, N)).resolve
    place = function.span
    try:
        for node, term in body.typed:
            place = node.span
            node.type = resolve(term)
        for call, terms in body.calls:
            place = call.span
            call.type_args = tuple(
                map(resolve, variables[call.function] if terms is None else terms)
            )
        if not function.declared:
            place = function.span
            function.variables = tuple(own.values())
            function.result = resolve(body.result)
    except TooLarge:
        body.report_too_large(place)


def _grows(scope: Scope, group: list[Function], calls: dict[Function, list[Call]]) -> bool:
    members = set(group)
    found = find_growth(
        [
            ((caller, call), variable, type)
            for caller in group
            for call in calls[caller]
            if call.function in members
            for variable, type in zip(call.function.variables, call.type_args, strict=True)
        ]
    )
    if found:
        (caller, call), variable, type = found
        scope.report(
            Diagnostic(
                "type/ever-larger",
                f"`{call.function.name}` recurs at ever larger types",
                call.span,
                f"here its `{variable}` is `{type}`, which grows on each round",
                hint="each use is compiled at its own types, so recur at the same type: "
                "a list or a datatype can hold what grows",
                function=caller.name,
            )
        )
    return found is not None
