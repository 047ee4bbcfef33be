"""Takes a typed module, and gives one in which every call names its code.

    def twice(x, f) = f(f(x))               twice[fn@2:24](x, f) = fn@2:24(f, fn@2:24(f, x))
    def main(n) = twice(1, fn(x) => x + n)  main(n) = twice[fn@2:24](1, fn(fn@2:24(n)))

A function that takes a function is copied for each that it is given. Its own name goes to a copy
whose arguments only read, which gives its printed signature. A copy keeps the type variables that
its caller leaves open.
"""

from collections.abc import Iterable, Mapping, Sequence

from lfpl import limits
from lfpl.core.builtins import N
from lfpl.core.closures import label_of, open_labels, reader
from lfpl.core.copying import copy_function
from lfpl.core.primitives import ARBITRARY
from lfpl.core.traverse import callees, calls
from lfpl.core.tree import UNNAMED, Call, Function, Local, Module, Operation, Origin
from lfpl.core.types import Datatype, Type, Variable, bind_variables, substitute, variables_in
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.instances.instance import is_too_large
from lfpl.modules.files import is_std
from lfpl.record import replace
from lfpl.walk import recursive_groups


def labels_of(function: Function) -> list[Variable]:
    """The variables that stand for the functions that it is given."""
    types = (param.type for param in function.params)
    return list(dict.fromkeys(label for type in types for label in open_labels(type)))


def specialise(module: Module) -> Module:
    """Changes the calls in `module`. Raises CompileError."""
    functions = module.functions.values()
    specialiser = _Specialiser(functions, module.templates)
    # The library's general forms would only be checked again at each start.
    unshown = {f for f in specialiser.higher if is_std(f.span.source) and f.name not in module.own}
    roots = [f for f in functions if f not in unshown and not f.host]
    found = specialiser.run(roots)
    groups = [sorted(each, key=lambda f: f.span.order) for each in recursive_groups(found, callees)]
    return replace(module, functions={each.name: each for each in found}, groups=groups)


class _Specialiser:
    def __init__(
        self, functions: Iterable[Function], templates: Mapping[Datatype, Function]
    ) -> None:
        self.templates = templates
        self.higher = {function for function in functions if labels_of(function)}
        self.found: dict[Function, None] = {}
        self.pending: list[Function] = []
        self.copies: dict[tuple[object, ...], Function] = {}
        self.names: dict[str, int] = {}
        # Stand for a caller's variables in a key, so that callers can share a copy.
        self.neutral: list[Variable] = []

    def run(self, roots: Iterable[Function]) -> list[Function]:
        for root in roots:
            self.reach(self.general(root) if root in self.higher else root)
        for function in self.pending:
            for call in calls(function):
                self.resolve(function, call)
                self.reach(call.function)
        return list(self.found)

    def reach(self, function: Function) -> None:
        if function not in self.found:
            self.found[function] = None
            self.pending.append(function)

    def general(self, function: Function) -> Function:
        given: dict[Variable, Type] = dict.fromkeys(labels_of(function), reader())
        made = copy_function(function, given)
        made.variables = tuple(each for each in function.variables if each not in given)
        return made

    def resolve(self, caller: Function, call: Call) -> None:
        original = call.function
        if original.is_placeholder:
            label = label_of(call.args[0].type)
            original = (self.templates.get(label) if label else None) or self.reading(call)
            given: dict[Variable, Type] = {}
            bind_variables(original.body.type, call.type, given)
            for param, arg in zip(original.params, call.args, strict=True):
                bind_variables(param.type, arg.type, given)
            types = [given.get(each, N) for each in original.variables]
        elif original in self.higher:
            types = list(call.type_args)
        else:
            return
        if any(map(is_too_large, types)) or len(self.copies) > limits.SPECIALISATIONS:
            raise CompileError([_too_many(call)])
        free = list(dict.fromkeys(each for type in types for each in variables_in(type)))
        self.neutral += [Variable("") for _ in free[len(self.neutral) :]]
        neutral = dict(zip(free, self.neutral, strict=False))
        key = original, *(substitute(type, neutral) for type in types), *(v.kind for v in free)
        if key not in self.copies:
            self.copies[key] = self.copy(original, types, free, Origin(caller, call.span))
        call.function, call.type_args = self.copies[key], tuple(free)

    def copy(
        self, original: Function, types: Sequence[Type], free: list[Variable], origin: Origin
    ) -> Function:
        own = {each: Variable(each.name, each.kind) for each in free}
        pairs = zip(original.variables, types, strict=True)
        given = {variable: substitute(type, own) for variable, type in pairs}
        made = copy_function(original, given)
        made.variables, made.ordered, made.origin = tuple(own.values()), (), origin
        made.result = made.body.type
        made.declared = None
        name = original.name
        if original in self.higher:
            labels = [given[each] for each in labels_of(original)]
            name += f"[{', '.join(str(each) for each in labels)}]"
        count = self.names[name] = self.names.get(name, 0) + 1
        made.name = name + f"/{count}" * (count > 1)
        return made

    def reading(self, call: Call) -> Function:
        """The code of a function of which nothing is known. No run can come to it."""
        key = "reader", len(call.args)
        if key not in self.copies:
            *params, result = variables = tuple(Variable("A") for _ in range(len(call.args) + 1))
            body = Operation(call.span, result, ARBITRARY, [])
            locals = [Local(call.span, each, UNNAMED) for each in params]
            self.copies[key] = replace(
                call.function, variables=variables, params=locals, result=result, body=body
            )
            self.copies[key].name = "fn"
        return self.copies[key]


def _too_many(call: Call) -> Diagnostic:
    message = "this call is compiled for too many functions, or for ever larger ones"
    hint = "describe the choices by a datatype, and write one function that matches on it"
    return Diagnostic("type/unknown-function", message, call.span, hint=hint)
