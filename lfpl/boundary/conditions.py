"""Takes a contract and the Python values of a call, and gives the clause that they break."""

from collections.abc import Sequence
from typing import Any

from lfpl.boundary.fields import FieldTypes, array_elements, elements, integer
from lfpl.core.builtins import LIST
from lfpl.core.contracts import (
    RESULT,
    Condition,
    Gauge,
    Reading,
    Selector,
    readings,
    spelled,
    spine,
    value_of,
)
from lfpl.core.tree import Function
from lfpl.core.types import Applied, Type
from lfpl.diagnostics import faults
from lfpl.diagnostics.diagnostic import Diagnostic
from lfpl.diagnostics.errors import ArgumentError


class Gauger:
    """Reads values that have been checked against their types. The `result` is as in the core."""

    def __init__(self, function: Function, args: Sequence[object], result: Any = None) -> None:
        self.function, self.args, self.result = function, args, result

    def broken(self, conditions: Sequence[Condition]) -> Condition | None:
        return next((each for each in conditions if not value_of(each, self.read)), None)

    def shown(self, condition: Condition) -> str:
        found = {each.spelled(): self.read(each) for each in readings(condition)}
        return ", ".join(f"{name} = {value}" for name, value in found.items())

    def read(self, reading: Reading) -> int:
        value, type = self.subject(reading)
        for selector in reading.selectors:
            at, type = position_of(selector, value, type)
            value = (value if isinstance(selector, int) else value.fields)[at]
        if reading.gauge is Gauge.VALUE:
            return integer(value)
        return len(_items(value, type)) if reading.gauge is Gauge.LENGTH else size_of(value, type)

    def subject(self, reading: Reading) -> tuple[Any, Type]:
        function = self.function
        if not reading.is_after:
            return self.args[reading.position], function.params[reading.position].type
        order = [*[RESULT] * (not function.gives_nothing), *function.mutable]
        at, value = order.index(reading.position), self.result
        for _ in range(at):
            value = value[1]
        return value if at == len(order) - 1 else value[0], function.given_back[at]


def position_of(selector: Selector, whole: Any, type: Type) -> tuple[int, Type]:
    """Of a field among those of its value, with its type."""
    assert isinstance(type, Applied)
    if isinstance(selector, int):
        return selector, type.args[selector]
    [made] = [each for each in type.datatype.constructors if each.name == whole.name]
    return (at := made.labels.index(selector)), type.fields(made)[at]


def _items(value: Any, type: Type) -> Sequence[Any]:
    return (array_elements(value, type) if type.is_array else elements(value)) or ()


def size_of(whole: Any, root: Type) -> int:
    own, size, field_types = spine(root), 0, FieldTypes()
    pending: list[tuple[Any, Any]] = [(whole, root)]
    while pending:
        value, type = pending.pop()
        if type.is_array or type.datatype is LIST:
            size += len(items := _items(value, type))
            parts = [(each, type.args[0]) for each in items] if type.args[0] in own else []
        elif type.is_pair:
            parts = list(zip(value, type.args, strict=True))
        else:
            size += any(c.in_cell and c.name == value.name for c in type.datatype.constructors)
            parts = list(zip(value.fields, field_types[type][value.name], strict=True))
        pending += [each for each in parts if each[1] in own]
    return size


def meets(function: Function, values: Sequence[object]) -> bool:
    contract = function.contract
    return not (contract and Gauger(function, values).broken(contract.requires))


def check_requires(function: Function, values: Sequence[object]) -> None:
    """Raises ArgumentError."""
    gauger = Gauger(function, values)
    if function.contract and (broken := gauger.broken(function.contract.requires)):
        message = f"`{function.name}` requires `{spelled(broken)}`, but has {gauger.shown(broken)}"
        hint = faults.WORDING[faults.UNMET][1]
        error = Diagnostic(faults.UNMET, message, broken.span, hint=hint, function=function.name)
        raise ArgumentError(message, error)
