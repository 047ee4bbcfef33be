"""The second opinion on functions whose filled cells are rejected: their errors and signatures.

Such a function is judged again with its cells left out, part by part. Only what it names or
declares can then be at fault. Where both judgements find one fault, the first wording is kept.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from lfpl.aspects.body import DESTROYED, READ, SHARED
from lfpl.aspects.breaches import errors_of
from lfpl.aspects.study import Study, declared_aspects
from lfpl.core.builtins import N
from lfpl.core.traverse import callees
from lfpl.core.tree import Function, Module
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import CompileError
from lfpl.instances.instance import instance_of
from lfpl.memory.ownership import Ownership
from lfpl.memory.promises import Promises
from lfpl.memory.variant import Variant
from lfpl.record import replace
from lfpl.walk import recursive_groups


def with_callers(module: Module, names: set[str | None]) -> dict[Function, None]:
    """The functions of these names and all that call them, callees first."""
    found: dict[Function, None] = {}
    for group in module.groups:
        if any(f.name in names or not found.keys().isdisjoint(callees(f)) for f in group):
            found.update(dict.fromkeys(group))
    return found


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
        except CompileError:
            return [error for errors in self.first.values() for error in errors]

    def _errors(self) -> list[Diagnostic]:
        found = [error for each in self.ownership.unsettled for error in self.aspect_errors(each)]
        spoilt = with_callers(self.ownership.module, {error.function for error in found})
        promises = Promises(self.ownership)
        for function in self.ownership.unsettled:
            if function in spoilt:
                found += [e for e in self.first.get(function.name, ()) if e.family == "heap"]
            else:
                promises.check(self.sign(function, promises))
        return found + [self.worded(error) for error in promises.errors()]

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
            plain = self.studies.of(instance_of(function, [N] * len(function.variables)), False)
            if not self.fails(plain):
                known = self.signatures[function.name]
                self.signatures[function.name] = replace(known, heapfree=function.variables)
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
