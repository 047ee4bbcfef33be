"""The second opinion on functions whose filled cells are rejected: their errors and signatures.

Such a function is judged again with its cells left out, part by part. Only what it names or
declares can then be at fault. Where both judgements find one fault, the first wording is kept.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from lfpl.aspects.body import DESTROYED, READ, SHARED
from lfpl.aspects.breaches import errors_of
from lfpl.aspects.study import Study, declared_aspects
from lfpl.core.traverse import callees
from lfpl.core.tree import Function, Module
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.flow.anatomy import has_rich_elements
from lfpl.instances.instance import instance_of
from lfpl.memory.ownership import Ownership
from lfpl.memory.promises import Promises
from lfpl.memory.variant import Variant
from lfpl.modules.files import is_std
from lfpl.record import replace
from lfpl.walk import recursive_groups


def with_callers(module: Module, names: set[str | None]) -> dict[Function, None]:
    """The functions of these names and all that call them, callees first."""
    found: dict[Function, None] = {}
    for group in module.groups:
        if any(f.name in names or not found.keys().isdisjoint(callees(f)) for f in group):
            found.update(dict.fromkeys(group))
    return found


def second_opinion(
    ownership: Ownership, first: Sequence[Diagnostic], with_blocks: Collection[str]
) -> list[Diagnostic]:
    """The first judgement can't tell an array's elements apart, and has no words for loops."""
    module, signatures = ownership.module, ownership.analysis.signatures
    unheard = with_callers(module, set(with_blocks))
    for function in unheard:
        clause = function.declared.heapfree if function.declared else ()
        signatures[function.name] = replace(signatures[function.name], heapfree=clause)
    names = {each.name for each in unheard}
    for each in ownership.unsettled:
        if any(other.host or other.mutable for other in (each, *callees(each))):
            names.add(each.name)
    return SecondOpinion(ownership, [each for each in first if each.function not in names]).errors()


class SecondOpinion:
    """`first` are the errors of the filled module. Its signatures are updated in place."""

    def __init__(self, ownership: Ownership, first: Sequence[Diagnostic]) -> None:
        self.ownership, self.studies = ownership, ownership.studies
        self.signatures = ownership.analysis.signatures
        self.first: dict[str | None, list[Diagnostic]] = {}
        for error in first:
            self.first.setdefault(error.function, []).append(error)
        self.failing: dict[Study, bool] = {}

    def errors(self) -> list[Diagnostic]:
        try:
            return self._errors()
        except CompileError as refusal:
            found = [error for errors in self.first.values() for error in errors]
            return found or refusal.diagnostics

    def _errors(self) -> list[Diagnostic]:
        judged = list(filter(self.is_judged, self.ownership.unsettled))
        found = [error for each in judged for error in self.aspect_errors(each)]
        spoilt = with_callers(self.ownership.module, {error.function for error in found})
        promises = Promises(self.ownership)
        for function in judged:
            if function in spoilt:
                found += [e for e in self.first.get(function.name, ()) if e.family == "heap"]
            elif not self.is_library(function):
                self.keep_elements_plain(function)
                promises.check(self.sign(function, promises))
        return found + [self.worded(error) for error in promises.errors()]

    def is_library(self, function: Function) -> bool:
        return is_std(function.span.source) and function.name not in self.ownership.module.own

    def is_judged(self, function: Function) -> bool:
        """A loop is judged with its host, and the library only for the functions it is given."""
        return not function.host and bool(function.origin or not self.is_library(function))

    def keep_elements_plain(self, function: Function) -> None:
        """A function that moves elements about may lose cells only at types that nobody uses."""
        ownership, general = self.ownership, self.ownership.general(function)
        if function.declared or not any(map(has_rich_elements, general.params)):
            return
        plain = instance_of(function)
        if ownership.for_a_run(general).leaks and not ownership.for_a_run(plain).leaks:
            self.needs_heap_free(function)

    def needs_heap_free(self, function: Function) -> None:
        variables = tuple(each for each in function.variables if not each.kind)
        self.signatures[function.name] = replace(self.signatures[function.name], heapfree=variables)

    def fails(self, root: Study) -> bool:
        """Whether this instance, or one that it calls, breaks a rule."""

        def unknown(study: Study) -> list[Study]:
            return [each for each in self.studies.callees(study) if each not in self.failing]

        for group in recursive_groups([root], unknown) if root not in self.failing else ():
            suspects = [each for each in group if not self.ownership.is_settled(each.flow.instance)]
            called = [callee for each in suspects for callee in self.studies.callees(each)]
            fails = any(any(errors_of(self.studies, each)) for each in suspects)
            self.failing.update(dict.fromkeys(group, fails or any(map(self.failing.get, called))))
        return self.failing[root]

    def general(self, function: Function) -> Study:
        return self.studies.of(self.ownership.general(function), filled=False)

    def aspect_errors(self, function: Function) -> list[Diagnostic]:
        errors = list(self.own_errors(self.general(function)))
        if errors and function.variables and not function.declared:
            plain = self.studies.of(instance_of(function), False)
            if not self.fails(plain):
                self.needs_heap_free(function)
                return []
        return list(dict.fromkeys(map(self.worded, errors)))

    def own_errors(self, study: Study) -> Iterator[Diagnostic]:
        def is_spoilt_by_its_types(callee: Study) -> bool:
            function = callee.flow.instance.function
            return self.fails(callee) and not self.fails(self.general(function))

        return errors_of(self.studies, study, is_spoilt_by_its_types)

    def worded(self, error: Diagnostic) -> Diagnostic:
        """The first judgement's error for the same fault, if it has one."""
        places = {
            (span.start, span.end) for span in (error.span, *(n.span for n in error.notes[:1]))
        }
        for known in self.first.get(error.function, ()):
            spans = known.span, *(note.span for note in known.notes[:1])
            is_here = any((span.start, span.end) in places for span in spans)
            is_whole = known.code == error.code and error.code in _ABOUT_A_FUNCTION
            if (
                known.family == error.family
                and (is_here or is_whole)
                and error.code != "heap/borrowed"
            ):
                return known
        return error

    def sign(self, function: Function, promises: Promises) -> Variant:
        """Show as 1 what it must own: to overwrite it, or so as to take no new cell."""
        ownership, instance = self.ownership, self.ownership.general(function)
        study = self.studies.of(instance, filled=False)
        declared, parts = declared_aspects(study.flow), self.studies.parts_of_params(study.flow)
        owned = ownership.demanded(study)
        optional = [
            at for at, its in enumerate(parts) if its and not declared[at] and at not in owned
        ]
        if promises.allocates(ownership.owning(instance, owned)):
            most = owned.union(optional)
            if not promises.allocates(ownership.owning(instance, most)):
                for position in optional:
                    if not promises.allocates(ownership.owning(instance, most - {position})):
                        most.remove(position)
                owned = most
        variant, aspects = ownership.owning(instance, owned), []
        for position, its in enumerate(parts):
            found = (
                DESTROYED if position in owned else SHARED if its & study.conduct.shares else READ
            )
            aspects.append((declared[position] or found) if its else READ)
        known = self.signatures[function.name]
        self.signatures[function.name] = replace(
            known,
            aspects=tuple(aspects),
            allocates=promises.allocates(variant),
            tangled=known.tangled or study.found.tangled_at is not None,
        )
        return variant


_ABOUT_A_FUNCTION = ("aspect/tangled-result", "heap/allocates")
