"""The Python API: `Program` is the public face of a checked source that has no errors."""

import os
from _thread import allocate_lock
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from lfpl.aspects.signature import Signature
from lfpl.boundary.arguments import type_arguments
from lfpl.checked import AUTO, ENGINES, UNLIMITED, Checked, Runner, check, choose
from lfpl.core.tree import Function
from lfpl.core.types import Type
from lfpl.diagnostics.errors import ArgumentError, CompileError
from lfpl.modules.files import read
from lfpl.parse.decode import decode, from_text
from lfpl.values.arrays import Mut
from lfpl.values.run import DEFAULT_STACK_BYTES, Budget, Run

if TYPE_CHECKING:
    from lfpl.boundary.updates import Updates


class Program:
    """An accepted program. Make one with `load` or `compile`; any thread may call it."""

    def __init__(self, checked: Checked) -> None:
        if checked.diagnostics:
            raise CompileError(checked.diagnostics)
        self._checked = checked
        self._runners: dict[tuple[Function, tuple[Type, ...], str], Runner] = {}
        self._compiling = allocate_lock()

    def __repr__(self) -> str:
        return f"<lfpl.Program {self._checked.file.source.name!r}>"

    @property
    def signatures(self) -> Mapping[str, Signature]:
        """Each function's types and aspects, in source order."""
        return MappingProxyType(self._checked.signatures)

    def call(
        self,
        name: str,
        /,
        *args: object,
        engine: str = "vm",
        heap: int | str | None = None,
        stack: int | str | None = None,
        io: bool = True,
    ) -> Any:
        """The result of the function `name`. No argument is changed but an `lfpl.mut(buffer)`.

        `heap` limits the cells in use beyond the arguments', and "auto" is the call's proven bound.
        `stack` limits the call stack, in bytes or as a size such as "8M".
        Without `io`, its files and its output are a model in memory, which starts empty.
        """
        return self.run(name, *args, engine=engine, heap=heap, stack=stack, io=io).value

    def run(
        self,
        name: str,
        /,
        *args: object,
        engine: str = "vm",
        heap: int | str | None = None,
        stack: int | str | None = None,
        io: bool = True,
    ) -> Run:
        """As `call`, but gives the time and the memory that it took beside the result."""
        choose("engine", engine, ENGINES)
        allowed = budget(None if heap == AUTO else heap, stack, io)
        function = self._checked.entry(name)
        if Mut not in map(type, args):
            return self._call(function, list(args), engine, allowed, heap == AUTO, None)
        from lfpl.boundary.updates import Updates

        updates = Updates(function, args)
        run = self._call(function, updates.values, engine, allowed, heap == AUTO, updates)
        run.value = updates.finish(run.value)
        return run

    def _call(
        self,
        function: Function,
        values: list[object],
        engine: str,
        allowed: Budget,
        is_auto: bool,
        updates: "Updates | None",
    ) -> Run:
        def at(type_args: tuple[Type, ...]) -> Run:
            if updates:
                updates.check_types(type_args)
            runner = self._runner(function, type_args, engine)
            if is_auto:
                bound = self._checked.heap_bound(function, type_args, values)
                allowed.heap = bound + (updates.cells if updates else 0)
            return runner(values, allowed)

        guessed = type_arguments(self._checked.module, function, values)
        try:
            return at(guessed)
        except ArgumentError:
            # A float may have come after the integers that the guess went by.
            if not guessed:
                raise
            found = type_arguments(self._checked.module, function, values, thorough=True)
            if found == guessed:
                raise
        return at(found)

    def _runner(self, function: Function, type_args: tuple[Type, ...], engine: str) -> Runner:
        entry = function, type_args, engine
        if entry not in self._runners:
            with self._compiling:
                if entry not in self._runners:
                    self._runners[entry] = self._checked.runner(*entry)
        return self._runners[entry]


def load(path: str | os.PathLike[str], *, rules: str = "sharing") -> Program:
    """Check the program in a file. Raises CompileError, or OSError if the file can't be read."""
    return Program(check(read(path), rules))


def compile(
    source: str | bytes,
    *,
    rules: str = "sharing",
    name: str = "<source>",
    path: str | os.PathLike[str] | None = None,
) -> Program:
    """Check the program in `source`, which errors call `name`. Raises CompileError.

    Its imports start from `path`: a folder, or the file that it stands for. With none, it can
    import only `std`.
    """
    if not isinstance(source, str | bytes):
        kind = type(source).__name__
        raise ArgumentError(f"`compile` takes source text, not a {kind}: `load` reads a file")
    decoded = from_text(source, name) if isinstance(source, str) else decode(source, name)
    if path is not None:
        start = os.fsdecode(path)
        decoded.path = os.path.join(start, "") if os.path.isdir(start) else start
    return Program(check(decoded, rules))


_UNITS = {"K": 1 << 10, "M": 1 << 20, "G": 1 << 30}


def budget(heap: int | str | None, stack: int | str | None, io: bool = False) -> Budget:
    """The limits of a run, from what a user wrote. With `io` it has real files."""
    cells = None if heap is None else _amount(heap, "heap", "a number of cells, 0 or more")
    if stack is None:
        return Budget(cells, DEFAULT_STACK_BYTES, bool(io))
    return Budget(cells, _amount(stack, "stack", "a size such as 65536, 64K, 8M or 1G"), bool(io))


def _amount(given: int | str, limit: str, wanted: str) -> int:
    if type(given) is int and given >= 0:
        return min(given, UNLIMITED)
    if isinstance(given, str):
        digits, unit = given, 1
        if given[-1:].upper() in _UNITS:
            digits, unit = given[:-1], _UNITS[given[-1].upper()]
        if digits.isascii() and digits.isdigit():
            # Twenty digits are already unlimited, and Python refuses to convert thousands.
            return min(int(digits.lstrip("0")[:20] or "0") * unit, UNLIMITED)
    raise ArgumentError(f"the {limit} limit must be {wanted}, not {given!r}")
