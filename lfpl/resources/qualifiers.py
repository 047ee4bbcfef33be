"""Takes a program as it was typed, and gives its `resource` errors and what each parameter takes.

A function is checked at each set of types that it is used at, so generic code needs no annotation.
A parameter borrows until its body turns out to take it, and a relevant one is taken until some path
turns out not to use it. A change in either has the callers checked again.
"""

from collections.abc import Hashable, Mapping, Sequence

from lfpl import limits
from lfpl.aspects.body import DESTROYED, READ, SHARED
from lfpl.aspects.signature import Signature
from lfpl.core.builtins import N
from lfpl.core.closures import label_of
from lfpl.core.tree import Call, Function
from lfpl.core.types import (
    AFFINE,
    LINEAR,
    Type,
    Variable,
    bind_variables,
    is_heap_free,
    types_inside,
)
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.wording import listed
from lfpl.flow.anatomy import too_many_types
from lfpl.instances.instance import Instance, instance_of
from lfpl.modules.files import is_std
from lfpl.record import field, record, replace
from lfpl.resources.errors import Complaints
from lfpl.resources.paths import Follower
from lfpl.types.body import Typing
from lfpl.types.exchanges import merge_exchanges
from lfpl.types.scope import Scope
from lfpl.types.traits import Overview


@record
class _QualifierFinding:
    """`usage` is as `Calls.usage` gives it. `first_call` is the one for which it was checked."""

    usage: list[int]
    first_call: tuple[Instance, Call] | None
    promoted: set[Hashable] = field(default_factory=set)
    callers: dict[Instance, None] = field(default_factory=dict)
    error: Diagnostic | None = None
    has_tried: bool = False


class Qualifiers:
    """`signatures` have the aspects that cells alone would give. Raises CompileError at a limit."""

    def __init__(
        self, bodies: Sequence[Typing], scope: Scope, signatures: Mapping[str, Signature]
    ) -> None:
        self.signatures, self.wording = signatures, Complaints(scope.functions)
        self.templates = {label: each for body in bodies for label, each in body.templates.items()}
        self.overviews: dict[Function, Overview] = {}
        for body in bodies:
            functions = body.function, *body.templates.values()
            for function in functions:
                merge_exchanges(function.body, body.statements)
            self.overviews |= dict.fromkeys(functions, Overview(body.statements))
        own = (b for b in bodies if b.scope is scope or not b.scope.assembly.is_std)
        self.roots = {body.function.name: instance_of(body.function) for body in own}
        self.hosts = {self.overviews[root.function]: root for root in self.roots.values()}
        self.findings: dict[Instance, _QualifierFinding] = {}
        self.pending: dict[Instance, None] = {}
        lambdas = [
            instance_of(each)
            for each in self.templates.values()
            if self.overviews[each] in self.hosts
        ]
        self.errors = self.check([*self.roots.values(), *lambdas])

    def check(self, roots: Sequence[Instance]) -> list[Diagnostic]:
        """The errors of the instances that these are the first to reach."""
        known = len(self.findings)
        for root in roots:
            self.enter(root, None)
        while self.pending:
            while self.pending:
                self.judge(self.pending.popitem()[0])
            for instance, finding in list(self.findings.items()):
                if not finding.has_tried:
                    self.try_taking(instance, finding)
        found: dict[object, Diagnostic] = {}
        for instance, finding in list(self.findings.items())[known:]:
            if finding.error:
                found.setdefault(finding.error.span.order, self.situated(instance, finding.error))
        return list(found.values())

    def at_types(self, name: str, type_args: Sequence[Type]) -> Diagnostic | None:
        """What is wrong with a call from outside."""
        self.check([root := instance_of(self.roots[name].function, type_args)])
        reached = [root]
        for each in reached:
            if error := self.findings[each].error:
                return error
            reached += [
                i for i, f in self.findings.items() if each in f.callers and i not in reached
            ]
        return None

    def shown(self, signature: Signature) -> Signature:
        """With the aspects that say what it takes."""
        instance, aspects = self.roots[signature.name], list(signature.aspects)
        declared, allocates = instance.function.declared, signature.allocates
        for at, (type, usage) in enumerate(
            zip(instance.params, self.findings[instance].usage, strict=True)
        ):
            if type.qualifier & AFFINE:
                allocates |= usage == READ and aspects[at] == DESTROYED
                inferred = usage if usage == READ else min(usage, aspects[at])
                aspects[at] = (declared and declared.aspects[at]) or inferred
        return replace(signature, aspects=tuple(aspects), allocates=allocates)

    # What a pass asks.

    def callee(self, caller: Instance, call: Call) -> Instance | None:
        if not call.function.is_placeholder:
            found = caller.callee(call)
        else:
            types = [caller.close(each.type) for each in (call, *call.args)]
            if not (label := label_of(types[1])) or label not in self.templates:
                return None
            template, given = self.templates[label], dict[Variable, Type]()
            for node, type in zip((template.body, *template.params), types, strict=True):
                bind_variables(node.type, type, given)
            found = instance_of(template, [given.get(each, N) for each in template.variables])
        self.enter(found, (caller, call)).callers[caller] = None
        return found

    def usage(self, callee: Instance) -> Sequence[int]:
        return self.findings[callee].usage

    # The fixed point.

    def enter(self, instance: Instance, call: tuple[Instance, Call] | None) -> _QualifierFinding:
        if instance not in self.findings:
            function = instance.function
            if len(self.findings) > limits.SPECIALISATIONS + len(self.overviews):
                raise too_many_types(function.span)
            declared = (
                function.declared.aspects if function.declared else [None] * len(function.params)
            )
            usage = [
                (aspect if aspect != READ else None) or SHARED
                if at in function.mutable or not type.qualifier & AFFINE
                else aspect or READ
                for at, (type, aspect) in enumerate(zip(instance.params, declared, strict=True))
            ]
            self.findings[instance], self.pending[instance] = _QualifierFinding(usage, call), None
        return self.findings[instance]

    def follow(self, instance: Instance, promoted: set[Hashable]) -> Follower:
        while True:
            count, overview = len(promoted), self.overviews[instance.function]
            (follower := Follower(instance, overview, self, self.wording, promoted)).run()
            if len(promoted) == count:
                return follower

    def judge(self, instance: Instance) -> None:
        finding = self.findings[instance]
        follower = self.follow(instance, finding.promoted)
        if follower.error and not follower.matched <= finding.promoted:
            trial = self.follow(instance, finding.promoted | follower.matched)
            follower = follower if trial.error else trial
        finding.error, usage = follower.error, list(finding.usage)
        declared = instance.function.declared
        for at, param in enumerate(follower.params):
            if param and param.loan and not param.is_unique:
                usage[at] = READ if at in follower.unused else usage[at]
            elif param and not param.loan and not (declared and declared.aspects[at]):
                is_kept = follower.returned & ~follower.ended & 1 << at
                usage[at] = min(usage[at], SHARED if is_kept else DESTROYED)
        finding.promoted |= {key for key in follower.promoted if isinstance(key, int)}
        if usage != finding.usage:
            finding.usage = usage
            self.pending |= finding.callers

    def try_taking(self, instance: Instance, finding: _QualifierFinding) -> None:
        """A linear argument that is only matched is taken, if it is rebuilt or its cells go on."""
        finding.has_tried, function = True, instance.function
        if not (signature := self.signatures.get(function.name)):
            return
        for at, (type, aspect) in enumerate(zip(instance.params, signature.aspects, strict=True)):
            is_open = not (function.declared and function.declared.aspects[at])
            goes_on = aspect != READ and not is_heap_free(type)
            is_rebuilt = type in types_inside(instance.close(function.result))
            is_lent = type.qualifier == LINEAR and finding.usage[at] == READ
            if is_open and is_lent and (goes_on or is_rebuilt):
                finding.usage[at] = aspect if goes_on else DESTROYED
                if self.follow(instance, finding.promoted | {at}).error:
                    finding.usage[at] = READ
                else:
                    finding.promoted.add(at)
                    self.pending |= {instance: None, **finding.callers}

    def situated(self, instance: Instance, error: Diagnostic) -> Diagnostic:
        """The types of a generic function are its caller's choice, so the call comes first."""
        call, callee = None, instance
        while not (host := self.host_of(instance)) and (
            first := self.findings[instance].first_call
        ):
            (instance, call), callee = first, instance
        error = replace(error, function=(host or instance.function).name)
        if call:
            error.notes = [Note(error.label, error.span), *error.notes]
            types = listed(
                [f"`{each}`" for each in callee.type_args if not each.is_static] or ["it"]
            )
            error.span, error.label = call.span, f"this calls `{callee.function.name}` at {types}"
            if is_std(error.notes[0].span.source):
                error.hint = (
                    "write this step yourself, with a `for` or a `match` that uses each value once"
                )
        return error

    def host_of(self, instance: Instance) -> Function | None:
        """The function that it is or is written in, if it has the types of that one's root."""
        root = self.hosts.get(self.overviews[instance.function])
        return root.function if root and root.type_args == instance.type_args else None
