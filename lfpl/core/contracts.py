"""A function's contract, with its names resolved. Its integers are exact.

    requires i + 1 < len(s.items)       Combination(<, Combination(+, Reading(i), Numeral(1)),
                                                       Reading(s, [items], len))

A condition is an integer too: 1 or 0. Any other number counts as true.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from enum import Enum

from lfpl.core.primitives import COMPARISONS, quotient, remainder
from lfpl.core.types import Applied, Type, types_inside
from lfpl.diagnostics.source import Span
from lfpl.record import field, record

# The position that stands for a function's result.
RESULT = -1
# A label, or the side of a pair.
Selector = str | int


class Gauge(Enum):
    """What is read of a value. `size` of a list of plain elements is its `len`."""

    VALUE = ""
    LENGTH = "len"
    SIZE = "size"


@record
class Numeral:
    """An integer as it is written."""

    span: Span
    value: int


@record
class Reading:
    """A gauge of a part of a parameter, or of the result. `type` is that part's, as declared.

    Of a `mut` parameter it reads the first value, unless it `is_last`. One that `is_old` says so.
    """

    span: Span
    position: int
    name: str
    selectors: tuple[Selector, ...]
    gauge: Gauge
    type: Type
    is_last: bool = False
    is_old: bool = False

    @property
    def is_after(self) -> bool:
        """Whether it reads what the call gives."""
        return self.position == RESULT or self.is_last

    def spelled(self, subject: str | None = None) -> str:
        """As source, with other words for the parameter."""
        text = f"old({self.name})" if self.is_old and not subject else subject or self.name
        for each in self.selectors:
            text = f"{text}.{each}" if isinstance(each, str) else f"{('fst', 'snd')[each]}({text})"
        return f"{self.gauge.value}({text})" if self.gauge.value else text


@record
class Combination:
    """An operator with one operand or two. The divisor of `/` and `%` is a numeral."""

    span: Span
    operator: str
    operands: Sequence[Condition]


Condition = Numeral | Reading | Combination


@record
class Contract:
    """Each `&&` that stands outermost has been split. `cells` follows `allocates <=`.

    `records` are the places whose fields it reads, with their types, for an editor.
    """

    span: Span
    requires: list[Condition] = field(default_factory=list)
    ensures: list[Condition] = field(default_factory=list)
    total: Span | None = None
    decreases: Condition | None = None
    cells: Condition | None = None
    records: list[tuple[Span, Type]] = field(default_factory=list)

    @property
    def most_cells(self) -> str:
        return spelled(self.cells) if self.cells else ""

    def clauses(self) -> Iterator[str]:
        """As they would end a signature."""
        for word, conditions in ("requires", self.requires), ("ensures", self.ensures):
            if conditions:
                level = _LEVELS["&&"] * (len(conditions) > 1)
                yield f"{word} " + " && ".join(spelled(each, level=level) for each in conditions)
        if self.decreases:
            yield f"decreases {spelled(self.decreases)}"
        if self.total:
            yield "total"


MEANINGS: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": quotient,
    "%": remainder,
    "&&": lambda left, right: bool(left and right),
    "||": lambda left, right: bool(left or right),
    **{name: row.holds for name, row in COMPARISONS.items()},
}
_LEVELS = {"||": 1, "&&": 2, "not": 3, **dict.fromkeys(COMPARISONS, 4), "+": 5, "-": 5}
_LEVELS |= dict.fromkeys("*/%", 6)
_TIGHTEST = 7


def value_of(condition: Condition, read: Callable[[Reading], int]) -> int:
    if isinstance(condition, Numeral):
        return condition.value
    if isinstance(condition, Reading):
        return read(condition)
    values = [value_of(each, read) for each in condition.operands]
    if len(values) == 1:
        return int(not values[0]) if condition.operator == "not" else -values[0]
    return int(MEANINGS[condition.operator](*values))


def readings(*conditions: Condition) -> Iterator[Reading]:
    for each in conditions:
        if isinstance(each, Reading):
            yield each
        elif isinstance(each, Combination):
            yield from readings(*each.operands)


def spelled(
    condition: Condition, spell: Callable[[Reading], str] = Reading.spelled, level: int = 0
) -> str:
    """As source, in parentheses if it binds less tightly than `level`."""
    if isinstance(condition, Numeral):
        return str(condition.value)
    if isinstance(condition, Reading):
        return spell(condition)
    name, [*first, last] = condition.operator, condition.operands
    own = _LEVELS[name]
    if first:
        left = spelled(first[0], spell, own + (name in COMPARISONS))
        text = f"{left} {name} {spelled(last, spell, own + 1)}"
    elif name == "not":
        text = f"not {spelled(last, spell, _TIGHTEST)}"
    else:
        inner, own = spelled(last, spell, _TIGHTEST), _TIGHTEST
        text = f"-({inner})" if inner.startswith("-") else f"-{inner}"
    return f"({text})" if own < level else text


def spine(type: Type) -> set[Applied]:
    """The types that it recurs with. `size` counts the cells of these, and their elements."""

    def holds_it(inner: Applied) -> bool:
        return any(lies_in(type, each) for each in _held_by(inner))

    return set(filter(holds_it, types_inside(type)))


def lies_in(part: Type, whole: Type) -> bool:
    return any(each is part for each in types_inside(whole))


def _held_by(type: Applied) -> Sequence[Type]:
    if type.is_array:
        return type.args
    return [each for one in type.datatype.constructors for each in type.fields(one)]
