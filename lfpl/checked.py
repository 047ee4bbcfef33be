"""The passes in order: `check` takes a source, and gives all that is known about it.

Tools work on that `Checked`, errors included.
"""

from _thread import RLock
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING

from lfpl import limits
from lfpl.aspects.allocation import check_allocation
from lfpl.aspects.analysis import RULES, analyse
from lfpl.aspects.body import DESTROYED
from lfpl.aspects.signature import Signature
from lfpl.boundary.arguments import check_arguments
from lfpl.core.traverse import block_users, callees, copies
from lfpl.core.tree import Function, Module
from lfpl.core.types import Type, is_heap_free
from lfpl.diagnostics import faults
from lfpl.diagnostics.diagnostic import Diagnostic, Note
from lfpl.diagnostics.errors import ArgumentError, CompileError, RunError
from lfpl.diagnostics.source import Source
from lfpl.diagnostics.wording import nearest
from lfpl.instances.callers import around, name_message, name_own_call, situated, written_in
from lfpl.instances.instance import instance_of
from lfpl.memory.code import Code
from lfpl.memory.fill import Filled, fill_cells
from lfpl.modules import files
from lfpl.modules.assemble import assemble
from lfpl.modules.assembly import Assembly
from lfpl.parse import syntax
from lfpl.parse.parser import ParsedFile, parse_file
from lfpl.record import replace
from lfpl.types.check import as_typed, check_types
from lfpl.values.run import Budget, Run
from lfpl.walk import recursive_groups

if TYPE_CHECKING:
    from lfpl.bounds import Bound
    from lfpl.bounds.runs import RunBounds
    from lfpl.footprint.run import RunBytes
    from lfpl.memory.ownership import Ownership
    from lfpl.memory.report import PlanReport
    from lfpl.native.exports import Exports
    from lfpl.resources.qualifiers import Qualifiers

# The heap limit that stands for the bound of the call.
AUTO = "auto"
# A larger limit is no limit on any machine, and this one fits the engines' 64-bit counters.
UNLIMITED = 1 << 56

# One function at its types, ready to run on any number of arguments.
Runner = Callable[[list[object], Budget], Run]


class Checked:
    """A program after every check. `module` has the functions that are free of type errors.

    That module was typed from the `trusted` part of the assembly, and `expr`. Threads may share it.
    Without `proving`, which an editor does apart, contracts are not checked.
    """

    def __init__(
        self,
        assembly: Assembly,
        filled: Filled,
        rules: str,
        trusted: Assembly,
        expr: syntax.Expr | None = None,
        proving: bool = True,
    ) -> None:
        self.assembly, self.filled, self.rules = assembly, filled, rules
        self.module = module = filled.module
        # No plan may be made before the proofs, since it must not move a step that one is about.
        self.lacks_proofs = module.has_contracts and not proving
        unproved: list[Diagnostic] = []
        if module.has_contracts and proving and rules != "paper":
            from lfpl.contracts.prove import prove

            unproved = prove(module, self.file.source)
        allocating, broken_promises = check_allocation(module)
        self.analysis = analyse(module, allocating, rules)
        self.diagnostics = first = [*broken_promises, *self.analysis.diagnostics]
        self.unsettled: Collection[Function] = ()
        self._has_guesses = False
        self._lock = RLock()
        if rules == "paper":
            from lfpl.aspects.paper import missing_constructs

            self.diagnostics += missing_constructs(module)
        elif (with_blocks := block_users(module)) or first:
            from lfpl.memory.verdict import second_opinion, with_callers

            self.unsettled = with_callers(module, {*with_blocks, *(e.function for e in first)})
            self.diagnostics = second_opinion(self.ownership, first, with_blocks)
            self._has_guesses = bool(with_blocks) or not set(first) <= set(self.diagnostics)
        self._typed_from = trusted, expr
        self._qualifiers: Qualifiers | None = None
        if module.has_resources:
            self._check_resources()
        if module.has_contracts and proving and not (self.diagnostics or unproved):
            unproved = self._broken_bounds()
        self.diagnostics = sorted(
            situated(module, sorted(self.diagnostics, key=_order)) + unproved, key=_order
        )
        for error in self.diagnostics:
            error.function = error.function and written_in(module.functions[error.function]).name

    def _broken_bounds(self) -> list[Diagnostic]:
        if not any(f.contract and f.contract.cells for f in self.module.functions.values()):
            return []
        from lfpl.bounds.promises import broken_bounds

        return broken_bounds(self.ownership, self.bounds)

    def _check_resources(self) -> None:
        """An error of these takes the place of the aspect errors in its function."""
        from lfpl.resources.purity import check_purity
        from lfpl.resources.qualifiers import Qualifiers

        signatures = self.analysis.signatures
        impure, errors = check_purity(self.module)
        for function in impure:
            signatures[function.name] = replace(signatures[function.name], impure=True)
        try:
            self._qualifiers = Qualifiers(*as_typed(*self._typed_from), signatures)
            errors += self._qualifiers.errors
        except CompileError as refusal:
            errors += refusal.diagnostics
        faulty = {error.function for error in errors if error.code != "resource/impure"}

        def is_covered(error: Diagnostic) -> bool:
            function = self.module.functions.get(error.function or "")
            return bool(
                function and error.family == "aspect" and written_in(function).name in faulty
            )

        self.diagnostics = errors + [each for each in self.diagnostics if not is_covered(each)]

    @property
    def has_a_meaning(self) -> bool:
        """Whether its errors are all about updating in place, so that it can run unchecked."""
        codes = {error.code for error in self.diagnostics}
        return all(c.startswith("aspect/") and c != "aspect/overlapping-places" for c in codes)

    @cached_property
    def functions(self) -> dict[str, Function]:
        """Those of the program's own file."""
        return {name: self.module.functions[name] for name in self.module.own}

    @property
    def entries(self) -> dict[str, Function]:
        """Those of them that can be called from outside."""
        return {name: each for name, each in self.functions.items() if not self._why_inner(each)}

    @property
    def signatures(self) -> dict[str, Signature]:
        found = {name: self.analysis.signatures[name] for name in self.module.own}
        if self._qualifiers:
            return {name: self._qualifiers.shown(each) for name, each in found.items()}
        return found

    @contextmanager
    def _planning(self) -> Iterator[None]:
        """Plans that an interrupt leaves half made are dropped."""
        with self._lock:
            try:
                yield
            except BaseException:
                for name in "ownership", "bounds":
                    vars(self).pop(name, None)
                raise

    @cached_property
    def ownership(self) -> "Ownership":
        from lfpl.memory.ownership import Ownership

        return Ownership(self.module, self.analysis, self.unsettled)

    @cached_property
    def warnings(self) -> list[Diagnostic]:
        """Finding them takes a plan of every function, which a run doesn't need."""
        if self.diagnostics or self.rules == "paper":
            return []
        from lfpl.memory.leaks import leaks

        with self._planning():
            return situated(self.module, leaks(self.ownership, list(self.functions.values())))

    def report(self, function: Function) -> "PlanReport | None":
        """None where runs are not planned."""
        if self.diagnostics or self.rules == "paper":
            return None
        from lfpl.memory.report import PlanReport

        with suppress(CompileError), self._planning():
            return PlanReport(self.ownership, function)
        return None

    def why_aspects(self, function: Function) -> list[Note]:
        """For each parameter, what gives it its aspect."""
        report = self.report(function) if function in self.unsettled else None
        return report.aspects() if report else self.analysis.why(function.name)

    def why_cells(self, function: Function) -> list[Note]:
        """For each constructor, the cell that it reuses or why it allocates."""
        report = self.report(function)
        return report.cells(self.filled.refusals) if report else self.filled.why(function.name)

    def as_written(self) -> "Checked":
        """What a run that ignores the errors is given: no cell is reused that was only a guess."""
        if not (self.diagnostics and self._has_guesses):
            return self
        written = copy(self)
        written.module, written._has_guesses = self.retyped(), False
        vars(written).pop("functions", None)
        return written

    def retyped(self) -> Module:
        return _typed(*self._typed_from)[0]

    @property
    def file(self) -> syntax.File:
        """The file that names the program."""
        return self.assembly.files[0]

    def function(self, name: str) -> Function:
        """The function of that name, or an error that says what there is instead."""
        functions, source = self.functions, self.file.source
        if isinstance(name, str) and name in functions:
            return functions[name]
        if not any(file.source.text.strip() for file in self.assembly.files):
            raise ArgumentError(f"{source.name} is empty, so it has no function `{name}`")
        raise ArgumentError(f"{source.name} has no function `{name}`{_instead(name, functions)}")

    def entry(self, name: str) -> Function:
        """As `function`, for a call from outside."""
        function = self.function(name)
        if why := self._why_inner(function):
            raise ArgumentError(
                f"`{name}` {why}, so it can't be called from outside the program: "
                "call it from a function that takes and gives only data"
            )
        return function

    def _why_inner(self, function: Function) -> str:
        for verb, type in (
            *(("takes", p.type) for p in function.params),
            ("gives", function.result),
        ):
            if type.is_static:
                return f"{verb} `{type}`, which exists only at compile time"
            if self.module.has_resources:
                from lfpl.resources.purity import outside_state

                if state := outside_state(type):
                    return f"{verb} a `{state}`, which exists only during a run"
        return ""

    def with_expression(self, source: Source) -> "Checked":
        """A function named EXPRESSION whose body is `source`, with all that it calls."""
        expr = self.assembly.expression(source)
        module, errors = _typed(self.assembly, expr)
        if errors:
            raise CompileError(errors)
        return Checked(self.assembly, fill_cells(module), self.rules, self.assembly, expr)

    def check_type_args(self, function: Function, type_args: tuple[Type, ...]) -> None:
        """A call from outside must honour the function's `where heapfree`, and qualifiers."""
        if self._qualifiers and type_args and function.name in self._qualifiers.roots:
            with self._lock:
                error = self._qualifiers.at_types(function.name, type_args)
            if error:
                raise ArgumentError(f"`{function.name}` can't take these: {error.message}", error)
        for variable in self.analysis.signatures[function.name].heapfree:
            type = type_args[function.variables.index(variable)]
            if not is_heap_free(type):
                raise ArgumentError(
                    f"`{function.name}` needs `{variable}` to hold no cells "
                    f"(`where heapfree({variable})`), but the arguments make it `{type}`"
                )

    def runner(self, function: Function, type_args: tuple[Type, ...], engine: str) -> Runner:
        """Compile `function` for a call from outside."""
        self.check_type_args(function, type_args)
        run = ENGINES[engine](self.code(function, type_args, engine not in REFERENCE_ENGINES))
        run = partial(self._naming_own_call, function, run)
        if function.contract and function.contract.requires:
            return partial(_requiring, function, type_args, run, engine in REFERENCE_ENGINES)
        return run

    def _naming_own_call(
        self, entry: Function, run: Runner, values: list[object], budget: Budget
    ) -> Run:
        """An abort or a fault in `std` may have lost its call, to a tail call or in native code."""
        try:
            return run(values, budget)
        except RunError as error:
            fault = error.diagnostic
            if fault.code != faults.ABORT and not files.is_std(fault.span.source):
                raise
            reached = list(chain(*recursive_groups([entry], callees)))
            if fault.code == faults.ABORT:
                name_message(reached, fault)
            name_own_call(reached, fault, around(reached, fault.span))
            raise RunError(fault) from None

    def code(self, function: Function, type_args: tuple[Type, ...], compiled: bool) -> Code:
        """What a run of `function` runs. The `compiled` engines free only what can serve again.

        Their code checks its `requires` too.
        """
        code = self._planned(function, type_args, compiled)
        if compiled and function.contract:
            from lfpl.boundary.guard import Guards

            guards = Guards(code.facts)
            code.function, code.facts = guards.guarded(code.function, code.type_args), guards
        return code

    def _planned(self, function: Function, type_args: tuple[Type, ...], compiled: bool) -> Code:
        signature = self.analysis.signatures[function.name]
        kept = [at for at, aspect in enumerate(signature.aspects) if aspect != DESTROYED]
        unplanned = Code(function, type_args, self.analysis, kept, unwritten=kept)
        is_settled = function not in self.unsettled
        if self.diagnostics or self.rules == "paper":
            return unplanned
        if compiled and is_settled and not signature.allocates:
            return unplanned
        with self._planning():
            try:
                return self.ownership.code(instance_of(function, type_args), compiled)
            except CompileError:
                if not is_settled or copies(function):
                    raise
                return unplanned

    def exports(self, functions: Sequence[Function]) -> "Exports":
        """What a C library of these functions is made from."""
        from lfpl.native.exports import exports

        is_planned = self.rules != "paper"
        return exports(functions, self.analysis, self.ownership, self.bounds, is_planned)

    @cached_property
    def bounds(self) -> "RunBounds":
        return self.bounds_up_to(limits.BOUND_DEGREE)

    def bounds_up_to(self, degree: int) -> "RunBounds":
        from lfpl.bounds.runs import RunBounds

        is_planned = not self.diagnostics and self.rules != "paper"
        return RunBounds(self.module, self.ownership if is_planned else None, degree)

    def footprint(
        self, function: Function, type_args: tuple[Type, ...], cells: "Bound | None", degree: int
    ) -> "RunBytes":
        """The bytes of a run whose bound is `cells`."""
        from lfpl.footprint.run import RunBytes

        code = self.code(function, type_args, compiled=True)
        return RunBytes(code, cells, degree, trusts=not self.diagnostics)

    def heap_bound(
        self, function: Function, type_args: tuple[Type, ...], values: list[object]
    ) -> int:
        """The most cells that this call can have in use, beyond its arguments'."""
        if function not in self.unsettled and not self.analysis.signatures[function.name].allocates:
            return 0
        from lfpl.bounds import Bound

        check_arguments(function, type_args, values)
        with self._planning():
            found = self.bounds.bound(function, type_args, values)
        if isinstance(found, Bound):
            return min(found.cells(values), UNLIMITED)
        message = f"the heap limit can't be `{AUTO}` for `{function.name}`: {found.message}"
        first, *rest = found.notes or [Note("", function.span)]
        hint = f"give the limit as a number of cells, or let there be a bound: {found.hint}"
        error = Diagnostic("argument/no-heap-bound", message, first.span, first.message, rest, hint)
        raise ArgumentError(message, error)


def _requiring(
    function: Function,
    type_args: tuple[Type, ...],
    run: Runner,
    checks_first: bool,
    values: list[object],
    budget: Budget,
) -> Run:
    """Compiled code checks for itself, and its values are looked at here only for the message."""
    from lfpl.boundary.conditions import check_requires

    if checks_first:
        check_arguments(function, type_args, values)
        check_requires(function, values)
    try:
        return run(values, budget)
    except RunError as error:
        if (fault := error.diagnostic).code != faults.UNMET:
            raise
    check_requires(function, values)
    raise ArgumentError(fault.message, fault)


def check(
    source: Source,
    rules: str = "sharing",
    read: files.ReadSource = files.read,
    proving: bool = True,
) -> Checked:
    """Run every check. A function's errors hide only those of the functions that call it."""
    return check_files([parse_file(source)], rules, read, proving)


def check_files(
    parsed: Sequence[ParsedFile],
    rules: str,
    read: files.ReadSource = files.read,
    proving: bool = True,
) -> Checked:
    """As `check`, for a program whose declarations stand in several files."""
    choose("set of rules", rules, RULES)
    assembly = assemble(parsed, read)
    trusted, lost_names = assembly, set[str]()
    if early := assembly.errors:
        from lfpl.modules.salvage import salvage

        trusted, lost_names = salvage(assembly)
    module, type_errors = _typed(trusted)
    independent = [
        error
        for error in type_errors
        if error.family != "name" or error.span.text.rpartition(".")[2] not in lost_names
    ]
    checked = Checked(assembly, fill_cells(module), rules, trusted, proving=proving)
    checked.diagnostics[:] = sorted(independent + checked.diagnostics, key=_order)
    # These come first, since mending one may change how the rest of the file reads.
    checked.diagnostics[:0] = early
    return checked


def _typed(assembly: Assembly, expr: syntax.Expr | None = None) -> tuple[Module, list[Diagnostic]]:
    module, errors = check_types(assembly, expr)
    if not module.calls_values and all(f.is_first_order for f in module.functions.values()):
        return module, errors
    from lfpl.instances.specialise import specialise

    try:
        return specialise(module), errors
    except CompileError as error:
        return replace(module, functions={}, groups=[], own=[]), [*errors, *error.diagnostics]


def _order(diagnostic: Diagnostic) -> tuple[int, int]:
    return diagnostic.span.order


# Each engine is imported when it is first used: most runs need only one.


def _vm(code: Code) -> Runner:
    from lfpl.ir.compile import FOR_THE_VM, compile_code
    from lfpl.vm.machine import Machine

    return Machine(compile_code(code, FOR_THE_VM)).run


def _native(code: Code) -> Runner:
    from lfpl.ir.compile import compile_code
    from lfpl.native.engine import Native

    return Native(compile_code(code)).run


def _safe(code: Code) -> Runner:
    from lfpl.reference.safe import run

    return partial(run, code.function, code.type_args)


def _heap(code: Code) -> Runner:
    from lfpl.reference.heap import run

    return partial(run, code.function, code.type_args, borrowed=code.borrowed)


ENGINES = {"vm": _vm, "safe": _safe, "heap": _heap, "native": _native}
# These rely on no check of aspects, so they can run a program that fails it.
REFERENCE_ENGINES = ("safe", "heap")


def choose(kind: str, choice: str, choices: Collection[str]) -> None:
    if not isinstance(choice, str) or choice not in choices:
        listed = ", ".join(f"`{each}`" for each in choices)
        raise ArgumentError(f"there is no {kind} `{choice}`: choose from {listed}")


def _instead(name: str, functions: Collection[str]) -> str:
    if meant := nearest(str(name), functions, 0.7):
        return f": did you mean `{meant}`?"
    if not functions:
        return ": it defines no functions"
    names = [f"`{each}`" for each in functions]
    more = f" and {len(names) - 8} more" if len(names) > 8 else ""
    return f": it defines {', '.join(names[:8])}{more}"
