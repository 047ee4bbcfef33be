"""The table of primitives: the operators and the built-in functions, which have no body.

A row has all that any pass knows of one primitive. Its class says what kind of thing it does, and
passes match on that. So a new `Calculation` needs no Python but its row: see CONTRIBUTING.md.
"""

import operator
from collections.abc import Callable, Sequence
from typing import final

from lfpl.core.builtins import CELL, UNIT, WITH, N
from lfpl.core.closures import TEXT, label_of
from lfpl.core.types import Type, Variable
from lfpl.diagnostics import faults
from lfpl.diagnostics.source import Span
from lfpl.record import record


@record
class _Row:
    """`aspects` has one for each of `params`. A name that is no word is an infix operator."""

    name: str
    params: tuple[Type, ...]
    aspects: tuple[int, ...]
    result: Type

    @property
    def is_infix(self) -> bool:
        return not self.name.isidentifier()

    @property
    def variables(self) -> tuple[Variable, ...]:
        if isinstance(self, Projection):
            return _A, _B
        return (_A,) if _A in (*self.params, self.result) else ()

    @property
    def allocates(self) -> bool:
        return isinstance(self, Allocation | Duplication)

    def applied_to(self, args: Sequence[object]) -> str:
        """As source would write it."""
        if self.is_infix:
            return f" {self.name} ".join(map(str, args))
        return f"{self.name}({', '.join(map(str, args))})"


@final
@record
class Calculation(_Row):
    """Arithmetic. It fails if `exact` divides by zero, or gives what the result can't hold.

    `code` names both its opcode (vm/opcodes.h) and its macro (native/runtime/operations.h).
    `by_constant` names the macro with no check, for a last operand that is neither 0 nor -1.
    """

    exact: Callable[..., int]
    code: str
    by_constant: str | None = None

    def holds(self, value: int) -> bool:
        assert self.result.scalar
        return self.result.scalar.holds(value)


@final
@record
class Comparison(_Row):
    """Gives 1 or 0, and never fails. `mirror` and `opposite` name other comparisons."""

    holds: Callable[[int, int], bool]
    mirror: str
    opposite: str

    @property
    def mirrored(self) -> "Comparison":
        """The same test with its sides changed over."""
        return COMPARISONS[self.mirror]

    @property
    def negated(self) -> "Comparison":
        return COMPARISONS[self.opposite]


@final
@record
class Ordering(_Row):
    """A comparison of two values of any type: by constructor, and then by each field in turn."""

    test: Comparison


@final
@record
class Failure(_Row):
    """Fails the run with the fault `code`. One that takes a number does so only if that is zero."""

    code: str

    @property
    def is_certain(self) -> bool:
        return N not in self.params

    def message(self, args: Sequence[Type]) -> tuple[str, Span | None]:
        """The text that arguments of these closed types carry, and where it was written."""
        label = label_of(args[0]) if args and self.is_certain else None
        return (label.message or "", label.span) if label else ("", None)


@final
@record
class Projection(_Row):
    """Gives one side of a `&` pair: 0 is the left."""

    side: int


@final
@record
class Allocation(_Row):
    """Gives a cell that nothing else has, at the cost of one cell."""


@final
@record
class Disposal(_Row):
    """Frees a cell, and gives 0."""


@final
@record
class Duplication(_Row):
    """Gives a copy in new cells, which shares nothing."""


@final
@record
class Release(_Row):
    """Frees every cell that a value owns, and gives 0. Unless `careful`, it has no lent link."""

    careful: bool


@final
@record
class Marking(_Row):
    """Sets, clears or tests the mark on a link that says that it doesn't own what it leads to.

    `absent` gives lent links that lead nowhere, which are fit only to be freed.
    """


Primitive = (
    Calculation | Comparison | Ordering | Failure | Projection | Allocation | Disposal
    | Duplication | Release | Marking
)  # fmt: skip


def _quotient(left: int, right: int) -> int:
    """Rounds toward zero, which Python's `//` does not."""
    size = abs(left) // abs(right)
    return size if (left < 0) == (right < 0) else -size


def _remainder(left: int, right: int) -> int:
    return left - right * _quotient(left, right)


_A, _B = Variable("A"), Variable("B")

PRIMITIVES: tuple[Primitive, ...] = (
    ADD := Calculation("+", (N, N), (3, 3), N, operator.add, "ADD"),
    SUBTRACT := Calculation("-", (N, N), (3, 3), N, operator.sub, "SUB"),
    MULTIPLY := Calculation("*", (N, N), (3, 3), N, operator.mul, "MUL"),
    DIVIDE := Calculation("/", (N, N), (3, 3), N, _quotient, "DIV", "QUOTIENT"),
    REMAINDER := Calculation("%", (N, N), (3, 3), N, _remainder, "MOD", "REMAINDER"),
    EQUAL := Comparison("==", (N, N), (3, 3), N, operator.eq, "==", "!="),
    UNEQUAL := Comparison("!=", (N, N), (3, 3), N, operator.ne, "!=", "=="),
    LESS := Comparison("<", (N, N), (3, 3), N, operator.lt, ">", ">="),
    GREATER := Comparison(">", (N, N), (3, 3), N, operator.gt, "<", "<="),
    AT_MOST := Comparison("<=", (N, N), (3, 3), N, operator.le, ">=", ">"),
    AT_LEAST := Comparison(">=", (N, N), (3, 3), N, operator.ge, "<=", "<"),
    FST := Projection("fst", (WITH(_A, _B),), (2,), _A, 0),
    SND := Projection("snd", (WITH(_A, _B),), (2,), _B, 1),
    NEW := Allocation("new", (), (), CELL),
    DISPOSE := Disposal("dispose", (CELL,), (1,), N),
    COPY := Duplication("copy", (_A,), (3,), _A),
    ABORT := Failure("abort", (TEXT(_B),), (3,), _A, faults.ABORT),
    ASSERT := Failure("assert", (N,), (3,), UNIT, faults.ASSERTION),
)

# A use that does nothing, after a guard. So a guard can't destroy what it is given.
STILL_NEEDED = Marking("still_needed", (_A,), (3,), N)
# What a function gives of which nothing is known: see instances/specialise.py.
ARBITRARY = Failure("arbitrary", (), (), _A, faults.ABORT)

# Only `memory/` writes these.
FREE = Release("free", (_A,), (1,), N, careful=False)
FREE_OWN = Release("free_own", (_A,), (1,), N, careful=True)
# Frees only so many cells from the top: see memory/loans.py.
SHED = Release("shed", (_A, N), (1, 3), N, careful=True)
LEND = Marking("lend", (_A,), (2,), _A)
CLAIM = Marking("claim", (CELL,), (2,), CELL)
ABSENT = Marking("absent", (), (), _A)
IS_LENT = Marking("is_lent", (_A,), (3,), N)

# The others are written with these: `-a` is `0 - a`, `not a` is `a == 0`, `&&` and `||` are `if`.
OPERATORS = {row.name: row for row in PRIMITIVES if row.is_infix}
FUNCTIONS = {row.name: row for row in PRIMITIVES if not row.is_infix}
COMPARISONS = {row.name: row for row in PRIMITIVES if isinstance(row, Comparison)}
ORDERINGS = {name: Ordering(name, (_A, _A), (3, 3), N, row) for name, row in COMPARISONS.items()}
# A file's own names hide any other primitive, so that a new one breaks no program.
RESERVED = (NEW.name, DISPOSE.name)
# A variable hides any other primitive.
FIRST_RELEASED = (*RESERVED, FST.name, SND.name)
