"""The primitives on shared references and files, which both semantics have in common."""

import os
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from lfpl.core import files, refs
from lfpl.core.builtins import NOTHING, TENSOR_PAIR
from lfpl.core.primitives import Filing, Referring
from lfpl.diagnostics import faults
from lfpl.reference.meter import Meter
from lfpl.reference.state import Lent, Stuck, Term, Value, claim

if TYPE_CHECKING:
    from lfpl.reference.files import Files
    from lfpl.values.system import FileSystem


class Effects:
    """A shared reference is its index in `contents`."""

    def __init__(self, meter: Meter, system: Callable[[], "FileSystem"]) -> None:
        self.meter, self.system = meter, system
        self.contents: list[Value] = []

    @cached_property
    def files(self) -> "Files":
        from lfpl.reference.files import Files

        return Files(self.system())

    def refer(self, row: Referring, args: list[Value]) -> Value:
        if row is refs.MAKE:
            self.meter.take(1)
            self.contents.append(args[0])
            return len(self.contents) - 1
        if row is refs.SAME:
            return int(args[0] == args[1])
        old = self.contents[args[0]]
        if row is refs.REPLACE:
            self.contents[args[0]] = args[1]
        return old

    def file(self, row: Filing, args: list[Value]) -> Value:
        if row is files.CLOSE:
            return self.files.request(row.request, args[0], b"", 0)
        store, array = self.meter.store, claim(args[0])
        number = files.STANDARD_OUTPUT if row is files.PRINT else args[1]
        data = b"" if row.fills else bytes(store.elements(array))
        answer = self.files.request(row.request, number, data, array.length)
        if isinstance(answer, bytes):
            for index, byte in enumerate(data := answer):
                array = store.write(array, index, byte)
            answer = len(data)
        self.meter.spend(len(data))
        if row is files.PRINT:
            _require_written(answer)
            return Term(NOTHING, ())
        filled = Lent(array) if type(args[0]) is Lent else array
        return Term(TENSOR_PAIR, (answer, filled)) if row.fills else answer

    def finish(self, is_whole: bool) -> None:
        """Closes the files. Unless the run `is_whole`, there is a worse failure to tell."""
        failure = self.files.finish() if "files" in vars(self) else 0
        _require_written(failure * is_whole)


def _require_written(answer: int) -> None:
    if answer < 0:
        raise Stuck(faults.OUTPUT, os.strerror(-answer))
