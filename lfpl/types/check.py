"""Takes a program's modules, and gives typed functions and the name, type and match errors.

Functions without a signature are inferred one recursive group at a time, callees first. A
function with a signature is used at its declared type, so it is in a group of its own. Of `std`,
only what the program reaches is read.
"""

from collections.abc import Iterator

from lfpl.core.builtins import left_open
from lfpl.core.closures import is_in_a_cell
from lfpl.core.primitives import Referring
from lfpl.core.traverse import callees
from lfpl.core.tree import Function, Module
from lfpl.core.types import Variable
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.modules.assembly import Assembly
from lfpl.parse import syntax
from lfpl.types.body import Typing
from lfpl.types.datatypes import declare_datatypes
from lfpl.types.declarations import blank_function, declare_functions
from lfpl.types.generic import settle_variables
from lfpl.types.growth import find_growth
from lfpl.types.imports import new_scope, rename_datatypes
from lfpl.types.infer import Inference
from lfpl.types.references import references
from lfpl.types.scope import Scope
from lfpl.types.truth import drop_needless_tests
from lfpl.types.unify import Resolver, TooLarge, Unknown, open_unknowns
from lfpl.walk import recursive_groups

EXPRESSION = "<expression>"


def check_types(
    assembly: Assembly, expr: syntax.Expr | None = None
) -> tuple[Module, list[Diagnostic]]:
    """The module holds the functions that are free of errors, and whose callees all are.

    With `expr` it holds only what that reaches, and a function named EXPRESSION whose body it is.
    """
    return _Checker(assembly, expr).run()


def typings(assembly: Assembly) -> list[Typing]:
    """What was found in each body, also in those with errors, for an editor."""
    checker = _Checker(assembly, None)
    checker.run()
    return list(checker.bodies.values())


def as_typed(assembly: Assembly, expr: syntax.Expr | None = None) -> tuple[list[Typing], Scope]:
    """The bodies of the module's functions before any translation, and its own file's scope."""
    checker = _Checker(assembly, expr)
    return checker.sound_bodies()[0], checker.root


class _Checker:
    def __init__(self, assembly: Assembly, expr: syntax.Expr | None) -> None:
        self.scopes: dict[Assembly, Scope] = {}
        self.homes: dict[Function, tuple[Scope, syntax.Definition]] = {}
        for module in assembly.modules:
            self.root = self.scopes[module] = scope = new_scope(module, self.scopes)
            declare_datatypes(scope, module.declarations)
            for function, definition in declare_functions(scope, module.declarations).items():
                self.homes[function] = scope, definition
        rename_datatypes(self.scopes)
        self.roots = [
            function
            for function, (scope, _) in self.homes.items()
            if scope is self.root or not scope.assembly.is_std
        ]
        if expr:
            definition = syntax.Definition(expr.span, syntax.Name(expr.span, EXPRESSION), [], expr)
            self.roots = [blank_function(definition, "")]
            self.homes[self.roots[0]] = self.root, definition
        self.callees: dict[Function, list[Function]] = {}
        self.bodies: dict[Function, Typing] = {}
        self.kin: dict[Variable, list[Variable]] = {}

    def run(self) -> tuple[Module, list[Diagnostic]]:
        bodies, groups = self.sound_bodies()
        functions = [body.function for body in bodies]
        drop_needless_tests(functions, [each for body in bodies for each in body.connectives])
        diagnostics = [each for scope in self.scopes.values() for each in scope.diagnostics]
        diagnostics.sort(key=lambda diagnostic: diagnostic.span.order)
        return self.module(bodies, groups), diagnostics

    def sound_bodies(self) -> tuple[list[Typing], list[list[Function]]]:
        groups = recursive_groups(self.roots, self.references)
        reached = [function for function in self.homes if function in self.callees]
        for group in recursive_groups(reached, self.inferred_callees):
            self.infer(group)
        typed = [body for body in self.bodies.values() if not body.failed]
        if any(body.passed_over for body in typed):
            from lfpl.types.hidden import report_hidden_functions

            report_hidden_functions(typed)
        settle_variables(typed, self.kin)
        sound: set[Function] = set()
        for group in groups:
            if not any(self.bodies[each].failed for each in group) and not self.grows(group):
                members = set(group)
                if all(g in sound or g in members for f in group for g in self.callees[f]):
                    sound |= members
        bodies = [self.bodies[function] for function in reached if function in sound]
        for body in bodies:
            for template in body.templates.values():
                template.variables = body.function.variables
        return bodies, [group for group in groups if group[0] in sound]

    def module(self, bodies: list[Typing], groups: list[list[Function]]) -> Module:
        functions = [body.function for body in bodies]
        templates = {label: each for body in bodies for label, each in body.templates.items()}
        if imperative := [body for body in bodies if body.statements or body.function.mutable]:
            from lfpl.types.sequence import translate

            functions += translate(imperative)
        if refers := any(body.refers for body in bodies):
            from lfpl.types.refs import translate_references

            translate_references([*functions, *templates.values()])
        if any(function.result.is_array for function in functions):
            from lfpl.types.tables import thaw_in_callers

            functions += thaw_in_callers(functions, list(templates.values()))
        if len(functions) > len(bodies):
            groups = recursive_groups(functions, _named_callees)
        every = [each for scope in self.scopes.values() for each in scope.datatypes.values()]
        return Module(
            self.root.datatypes,
            self.root.constructors,
            {function.name: function for function in functions},
            [sorted(group, key=lambda function: function.span.order) for group in groups],
            frozenset(self.root.functions),
            [body.function.name for body in bodies if body.scope is self.root],
            list(dict.fromkeys(every)),
            templates,
            any(body.calls_values for body in bodies),
            refers
            or any(scope.names_references for scope in self.scopes.values())
            or any(each.qualifier for each in every),
            any(function.contract for function in functions),
            {span for body in bodies for span in body.omissions},
        )

    def references(self, function: Function) -> list[Function]:
        scope, definition = self.homes[function]
        if scope.assembly.is_std and isinstance(definition.body, syntax.Apply):
            row = scope.callee(definition.body.name.text)
            function.stands_for = row if isinstance(row, Referring) else None
        self.callees[function] = references(scope, definition)
        return self.callees[function]

    def inferred_callees(self, function: Function) -> Iterator[Function]:
        return (each for each in self.callees[function] if each.is_inferred)

    def infer(self, group: list[Function]) -> None:
        bodies = {function: Typing(function, *self.homes[function]) for function in group}
        for body in bodies.values():
            Inference(body, bodies).run()
        if any(body.referrals for body in bodies.values()):
            from lfpl.types.refs import settle_referrals

            settle_referrals(bodies.values())
        for body in (each for each in bodies.values() if each.sources):
            from lfpl.types.blocks import settle_sources

            settle_sources(body)
        self.generalise(bodies)
        self.bodies |= bodies

    def generalise(self, bodies: dict[Function, Typing]) -> None:
        """Each function gets variables of its own for the unknowns that are left in its type."""
        variables: dict[Function, dict[Unknown, Variable]] = {}
        kin: dict[Unknown, list[Variable]] = {}
        for function, body in bodies.items():
            is_closed = function.declared or function.name == EXPRESSION
            try:
                unknowns = [] if is_closed else open_unknowns([*body.params, body.result])
            except TooLarge:
                body.report_too_large(function.span)
                continue
            # The library's counts are `N`, unless a signature says otherwise.
            is_std = body.scope.assembly.is_std
            variables[function] = {
                u: Variable("", u.kind) for u in unknowns if not (is_std and u.kind)
            }
            for unknown, variable in variables[function].items():
                self.kin[variable] = kin.setdefault(unknown, [])
                kin[unknown].append(variable)
        if not any(body.mistyped for body in bodies.values()):
            for body in bodies.values():
                _resolve(body, variables)
        is_mistyped = any(body.mistyped for body in bodies.values())
        for function, body in bodies.items():
            if is_mistyped and function.is_inferred:
                body.scope.untyped.add(function)
            body.failed |= function in body.scope.untyped
            body.failed |= body.definition.name.text in body.scope.broken

    def grows(self, group: list[Function]) -> bool:
        members = set(group)
        found = find_growth(
            [
                ((caller, call), variable, type)
                for caller in group
                for call, _ in self.bodies[caller].calls
                if call.function in members
                for variable, type in zip(call.function.variables, call.type_args, strict=True)
            ]
        )
        if found:
            from lfpl.types.mistakes import ever_larger

            (caller, call), variable, type = found
            self.bodies[caller].report(ever_larger(call, variable, type))
        return found is not None


def _named_callees(function: Function) -> list[Function]:
    return [each for each in callees(function) if not each.is_placeholder]


def _resolve(body: Typing, variables: dict[Function, dict[Unknown, Variable]]) -> None:
    """Put types in place of terms. An unknown outside the function's own type is left open."""
    function = body.function
    own = variables[function]
    resolve = Resolver(lambda unknown: own.get(unknown) or left_open(unknown.kind)).resolve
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
        place = function.span
        function.result = resolve(body.result)
        if not function.declared:
            function.variables = tuple(own.values())
            body.scope.name_variables(function)
    except TooLarge:
        body.report_too_large(place)
    else:
        _check_cells(body)


def _check_cells(body: Typing) -> None:
    static = [node for node, _ in body.typed if node.type.is_static]
    if not static or body.failed:
        return
    boxed = {type for type in {node.type for node in static} if is_in_a_cell(type)}
    if nodes := [node for node in static if node.type in boxed]:
        from lfpl.types.higher import in_a_cell

        first = min(nodes, key=lambda node: (node.span.end, node.span.start))
        body.report(in_a_cell(first.type, first.span))
