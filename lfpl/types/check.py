"""Takes a syntax tree, and gives a typed module and the errors in its names, types and matches.

Functions without a signature are inferred one recursive group at a time, callees first. A
function with a signature is used at its declared type, so it is in a group of its own.
"""

from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.parse import syntax
from lfpl.parse.coverage import Coverage
from lfpl.types.body import Body
from lfpl.types.builtins import N
from lfpl.types.datatypes import declare_datatypes
from lfpl.types.declarations import blank_function, declare_functions
from lfpl.types.growth import find_growth
from lfpl.types.infer import Inference
from lfpl.types.model import Variable
from lfpl.types.scope import Scope
from lfpl.types.tree import Call, Function, Module
from lfpl.types.truth import Connective, drop_needless_tests
from lfpl.types.unify import Hole, Resolver, TooLarge, open_holes
from lfpl.walk import recursive_groups


def check_types(file: syntax.File) -> tuple[Module, list[Diagnostic]]:
    """The module holds the functions that are free of errors, and whose callees all are."""
    scope = declare_datatypes(file)
    definitions = declare_functions(scope, file)
    callees = {function: _callees(scope, each.body) for function, each in definitions.items()}
    coverage = Coverage(file)
    calls: dict[Function, list[Call]] = {}
    connectives: list[Connective] = []
    for group in recursive_groups(definitions, lambda f: (g for g in callees[f] if not g.declared)):
        bodies = {function: Body(scope, function, definitions[function]) for function in group}
        for body in bodies.values():
            Inference(body, bodies, coverage).run()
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
                groups.append(sorted(group, key=lambda function: function.span.start))
    functions = {function.name: function for function in definitions if function in sound}
    drop_needless_tests(functions.values(), connectives)
    module = Module(file.source, scope.datatypes, scope.constructors, functions, groups)
    return module, _in_source_order(scope.diagnostics)


def check_expression(module: Module, file: syntax.File, expr: syntax.Expr) -> Function:
    """`expr` as a function without parameters. A type that it leaves open is `N`."""
    scope = Scope(module.datatypes, module.constructors, module.functions)
    definition = syntax.Definition(expr.span, syntax.Name(expr.span, "<expression>"), [], expr)
    body = Body(scope, blank_function(definition), definition)
    Inference(body, {}, Coverage(file)).run()
    if not body.failed:
        _resolve(body, {body.function: {}})
    if body.failed:
        raise CompileError(_in_source_order(scope.diagnostics))
    return body.function


def _in_source_order(diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    return sorted(diagnostics, key=lambda diagnostic: diagnostic.span.start)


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
            case syntax.If():
                pending += expr.condition, expr.yes, expr.no
            case syntax.Let():
                pending += expr.body, *(binding.value for binding in expr.bindings)
            case syntax.Match():
                pending += expr.scrutinee, *(arm.body for arm in expr.arms)
    return list(callees)


def _generalise(scope: Scope, bodies: dict[Function, Body]) -> None:
    """Each function gets variables of its own for the holes that are left in its type."""
    variables: dict[Function, dict[Hole, Variable]] = {}
    for function, body in bodies.items():
        try:
            holes = open_holes([*body.params, body.result])
        except TooLarge:
            body.report_too_large(function.span)
        else:
            variables[function] = dict(zip(holes, scope.fresh_variables(), strict=False))
    if not any(body.mistyped for body in bodies.values()):
        for body in bodies.values():
            _resolve(body, variables)
    if any(body.mistyped for body in bodies.values()):
        scope.broken.update(function.name for function in bodies if not function.declared)


def _resolve(body: Body, variables: dict[Function, dict[Hole, Variable]]) -> None:
    """Put types in place of terms. A hole that is not in the function's own type becomes `N`."""
    function = body.function
    own = variables[function]
    resolve = Resolver(lambda hole: own.get(hole, N)).resolve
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
