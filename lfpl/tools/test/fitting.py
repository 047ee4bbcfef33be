"""Takes generated arguments, and gives some that meet a function's `requires`.

Few would by chance meet `len(a) == n * m`. So the solver chooses the integers and the lengths that
the contract reads, and the values are cut or filled to match.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import cycle, islice
from typing import TYPE_CHECKING, Any

from lfpl.boundary.conditions import Gauger, meets, position_of, size_of
from lfpl.core.contracts import Gauge, Reading, Selector, readings
from lfpl.core.tree import Function
from lfpl.core.types import Applied, Type
from lfpl.values.arrays import ArrayList
from lfpl.values.data import Data

if TYPE_CHECKING:
    from lfpl.contracts.examples import Wisher

# Gives a value of a type, of about a size, or None if it has none.
Make = Callable[[Type, int], Any]
TRIES_FOR_A_SIZE = 12


class RequiresFitter:
    """`types` are the closed ones of the function's parameters."""

    def __init__(self, function: Function, types: Sequence[Type]) -> None:
        self.function, self.types = function, types

    @cached_property
    def wisher(self) -> "Wisher":
        from lfpl.contracts.examples import Wisher

        return Wisher(self.function, self.types)

    def fitted(self, values: list[object], make: Make) -> list[object] | None:
        function = self.function
        if meets(function, values):
            return values
        assert function.contract
        gauger, values = Gauger(function, values), list(values)
        wishes = {each: gauger.read(each) for each in readings(*function.contract.requires)}
        for reading, wanted in (self.wisher.granted(wishes) or {}).items():
            if wanted != Gauger(function, values).read(reading):
                change, at = _Change(reading, wanted, make), reading.position
                values[at] = change.inside(values[at], self.types[at], reading.selectors)
        return values if meets(function, values) else None


class _Change:
    def __init__(self, reading: Reading, wanted: int, make: Make) -> None:
        self.reading, self.wanted, self.make = reading, wanted, make

    def inside(self, value: Any, type: Type, selectors: Sequence[Selector]) -> Any:
        if not selectors:
            return self.changed(value, type)
        at, its = position_of(selectors[0], value, type)
        parts = list(value if isinstance(value, tuple) else value.fields)
        parts[at] = self.inside(parts[at], its, selectors[1:])
        return tuple(parts) if isinstance(value, tuple) else Data(value.name, *parts)

    def changed(self, value: Any, type: Type) -> Any:
        wanted, gauge = self.wanted, self.reading.gauge
        if gauge is Gauge.VALUE:
            return wanted
        if gauge is Gauge.SIZE:
            tries = (self.make(type, wanted) for _ in range(TRIES_FOR_A_SIZE))
            return next((each for each in tries if size_of(each, type) == wanted), value)
        assert isinstance(type, Applied)
        more = [self.make(type.args[0], 2) for _ in range(min(wanted - len(value), 8))]
        items = list(islice(cycle([*value, *more]), wanted))
        return ArrayList(items) if type.is_array else items
