"""Every variant keeps its signature's promise not to allocate. Finds and words those that don't."""

from collections.abc import Iterator

from lfpl.aspects.ideas import copying
from lfpl.aspects.naming import describe
from lfpl.core.arrays import BLANK, RECYCLE, THAW
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Call, Construct, Function, Operation, Use
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.flow.steps import Calling, Operating, Tabling, stretches
from lfpl.memory.ownership import Ownership
from lfpl.memory.spares import Handed
from lfpl.memory.variant import Variant
from lfpl.walk import recursive_groups

CALLS_SHOWN = 6

# What leads to a new cell first. None if only a signature says that there is one.
Cause = Calling | Operating | Tabling | None


class Promises:
    def __init__(self, ownership: Ownership) -> None:
        self.ownership, self.spares = ownership, ownership.spares
        self._causes: dict[Handed, Cause] = {}
        self._known: set[Handed] = set()
        self._roots: list[Variant] = []

    def allocates(self, variant: Variant) -> bool:
        root = variant, 0
        for group in recursive_groups([root], self._unknown) if root not in self._known else ():
            self._known.update(group)
            for each in group:
                self._find_own_cause(each)
            while any([self._find_cause_in_calls(each) for each in group]):  # noqa: C419
                pass
        return root in self._causes

    def _unknown(self, caller: Handed) -> list[Handed]:
        return [
            each for each in self.spares.of(*caller).callees.values() if each not in self._known
        ]

    def _find_own_cause(self, handed: Handed) -> None:
        spared = self.spares.of(*handed)
        if (declared := _function(handed).declared) and declared.allocates:
            self._causes[handed] = None
        for action in (action for each in stretches(spared.body) for action in each.actions):
            if isinstance(action, Operating | Tabling) and self.spares.allocates(action, spared):
                self._causes[handed] = action
                return

    def _find_cause_in_calls(self, handed: Handed) -> bool:
        calls = self.spares.of(*handed).callees.items() if handed not in self._causes else ()
        for call, callee in calls:
            if callee in self._causes:
                self._causes[handed] = call
                return True
        return False

    def check(self, signed: Variant) -> None:
        """`signed` is the variant that a function's signature describes."""
        self._roots += signed, self.ownership.for_a_run(signed.flow.instance)

    def errors(self) -> Iterator[Diagnostic]:
        """A caller may trust a promise: only the function that breaks it is to blame."""
        broken = {
            (root, 0) for root in self._roots[::2] if self.allocates(root) and _promises((root, 0))
        }
        at_fault = {_function(each) for each in broken}
        told: set[object] = set()
        for root in self._roots:
            self.allocates(root)
        for caller, spared in self.spares.reached(self._roots).items():
            chain = self._chain(caller) if caller in broken else []
            if chain and not any(_promises(callee) and callee != caller for callee, _ in chain):
                yield self._broken(caller, chain)
            if _promises(caller) and caller in self._causes:
                continue
            for call, callee in spared.callees.items():
                is_new = _function(callee) not in at_fault and call.site not in told
                if is_new and _promises(callee) and callee in self._causes:
                    told.add(call.site)
                    yield self._borrowed(caller, call, callee)
        for caller in broken:
            for (each, cause), (callee, _) in zip(
                chain := self._chain(caller), chain[1:], strict=False
            ):
                if _promises(callee) and _function(callee) not in at_fault:
                    assert isinstance(cause, Calling)
                    yield self._borrowed(each, cause, callee)
                    break

    def _chain(self, handed: Handed) -> list[tuple[Handed, Cause]]:
        chain = [(handed, self._causes[handed])]
        while isinstance(call := chain[-1][1], Calling):
            callee = self.spares.of(*chain[-1][0]).callees[call]
            chain.append((callee, self._causes[callee]))
        return chain

    def _broken(self, handed: Handed, chain: list[tuple[Handed, Cause]]) -> Diagnostic:
        function = _function(handed)
        assert function.declared
        notes = [note for each, cause in chain[:CALLS_SHOWN] for note in _notes(each, cause)]
        signatures = self.ownership.analysis.signatures
        lends = any(
            call.site in each[0].scheme.lent and not signatures[call.site.function.name].allocates
            for each, call in chain
            if isinstance(call, Calling)
        )
        return Diagnostic(
            "heap/borrowed" if lends else "heap/allocates",
            f"`{function.title}` allocates, but its signature promises that it doesn't",
            notes[0].span,
            notes[0].message,
            [*notes[1:], Note("this signature has no `allocates`", function.declared.span)],
            f"add `allocates` after the result type of `{function.title}`",
            function.name,
        )

    def _borrowed(self, caller: Handed, call: Calling, callee: Handed) -> Diagnostic:
        function = _function(callee)
        assert function.declared
        position = caller[0].scheme.lent.get(call.site)
        args = call.site.args if position is None else [call.site.args[position]]
        return Diagnostic(
            "heap/borrowed",
            f"`{function.title}` would allocate here, but its signature promises that it doesn't",
            call.site.span,
            "it can't reuse the cells of an argument that is still needed",
            [
                *_later_use(caller[0], call.site),
                Note("this signature has no `allocates`", function.declared.span),
            ],
            f"add `allocates` after the result type of `{function.title}`",
            _function(caller).name,
            ideas=copying(args, _function(caller)),
        )


def _function(handed: Handed) -> Function:
    return handed[0].flow.instance.function


def _promises(handed: Handed) -> bool:
    declared = _function(handed).declared
    return declared is not None and not declared.allocates


def _notes(handed: Handed, cause: Cause) -> list[Note]:
    function = _function(handed)
    name = f"`{function.title}`"
    if cause is None:
        assert function.declared
        return [Note(f"the signature of {name} says that it allocates", function.declared.span)]
    site = cause.site
    if isinstance(site, Call):
        calls = Note(f"{name} calls `{site.function.title}`, which allocates", site.span)
        return [calls] * (not site.function.host) + [*_later_use(handed[0], site)]
    if isinstance(site, Construct):
        return [Note(f"{name} has no cell to reuse here, so it takes a new one", site.span)]
    if isinstance(site, Operation) and site.primitive in (THAW, BLANK, RECYCLE):
        why = ", as this one is overwritten or given back" * (site.primitive is THAW)
        return [Note(f"{name} makes an array here{why}", site.span)]
    return [Note(f"{name} calls `{site.span.excerpt().partition('(')[0]}`", site.span)]


def _later_use(caller: Variant, call: Call) -> list[Note]:
    """Where the argument that the call only borrows is needed again."""
    if call not in caller.scheme.lent:
        return []
    arg = call.args[caller.scheme.lent[call]]
    uses = [
        each for each in subexpressions(caller.flow.instance.function.body) if isinstance(each, Use)
    ]
    others = [
        use for use in uses if isinstance(arg, Use) and use.local is arg.local and use is not arg
    ]
    later = [use for use in others if use.span.start > arg.span.start] or others[-1:]
    reason = f"{describe(arg)} is still needed, so `{call.function.title}` can't reuse its cells"
    return [Note(reason, (later[0] if later else arg).span)]
