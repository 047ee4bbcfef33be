"""The table of primitives: the operators and the built-in functions, which have no body.

A row has all that any pass knows of one primitive. Its class says what kind of thing it does, and
passes match on that. So a new `Calculation` needs no Python but its row: see CONTRIBUTING.md.
The rows for numbers of other types than N are in arithmetic.py, and the rest in arrays.py,
refs.py and files.py.
"""

import operator
from collections.abc import Callable, Sequence
from typing import final

from lfpl.core.builtins import ARRAY, BYTES, CELL, UNIT, WITH, N
from lfpl.core.scalars import Scalar
from lfpl.core.types import Constructor, Type, Variable, variables_in
from lfpl.diagnostics import faults
from lfpl.record import record, replace


@record
class _Tabled:
    """`aspects` has one for each of `params`. A name that is no word is an infix operator."""

    name: str
    params: tuple[Type, ...]
    aspects: tuple[int, ...]
    result: Type

    @property
    def is_infix(self) -> bool:
        return len(self.params) == 2 and not self.name.isidentifier()

    @property
    def variables(self) -> tuple[Variable, ...]:
        types = *self.params, self.result
        return tuple(dict.fromkeys(each for type in types for each in variables_in(type)))

    @property
    def allocates(self) -> bool:
        if isinstance(self, Referring):
            return self.name == "ref"
        return self.takes_cells if isinstance(self, Access) else isinstance(self, _ALLOCATING)

    def applied_to(self, args: Sequence[object]) -> str:
        """As source would write it."""
        if self.is_infix:
            return f" {self.name} ".join(map(str, args))
        return f"{self.name}({', '.join(map(str, args))})"


class Undefined(Exception):
    """A calculation has no result. `code` is that of its fault."""

    def __init__(self, code: str) -> None:
        self.code = code


@final
@record
class Calculation(_Tabled):
    """Arithmetic at known types. `exact` gives the result before it is rounded or checked.

    `code` names both its opcode (vm/opcodes.h) and its macro (native/runtime/operations.h).
    `by_constant` names the macro with no check, for a last operand that is neither 0 nor -1.
    """

    exact: Callable[..., float]
    code: str
    by_constant: str | None = None

    @property
    def scalar(self) -> Scalar:
        """That of its first operand."""
        assert self.params[0].scalar
        return self.params[0].scalar

    def calculate(self, args: Sequence[float]) -> float:
        """Raises Undefined."""
        try:
            value = self.exact(*args)
        except ZeroDivisionError:
            raise Undefined(faults.DIVISION_BY_ZERO) from None
        scalar = self.result.scalar
        assert scalar
        if scalar.is_float:
            return scalar.of(value)
        if not scalar.holds(value):
            raise Undefined(faults.OVERFLOW)
        return value


@final
@record
class Overloaded(_Tabled):
    """Arithmetic in generic code. `at` takes the types of the first operand and of the result."""

    at: Callable[[Type, Type], Calculation]


@final
@record
class Comparison(_Tabled):
    """Gives 1 or 0, and never fails. `mirror` and `opposite` name other comparisons.

    Its `params` are N, unless it compares floats, or integers that N can't hold.
    """

    holds: Callable[[float, float], bool]
    mirror: str
    opposite: str

    @property
    def mirrored(self) -> "Comparison":
        """The same test with its sides changed over."""
        return self._named(self.mirror)

    @property
    def negated(self) -> "Comparison":
        """Not for floats, of which NaN fails both `<` and `>=`."""
        return self._named(self.opposite)

    def _named(self, name: str) -> "Comparison":
        row = COMPARISONS[name]
        return row if self.params[0] is N else replace(row, params=self.params)


@final
@record
class Ordering(_Tabled):
    """A comparison of two values of any type: by constructor, and then by each field in turn."""

    test: Comparison


@final
@record
class Failure(_Tabled):
    """Fails the run with the fault `code`. One that takes a number does so only if that is zero.

    One that takes bytes shows them.
    """

    code: str

    @property
    def is_certain(self) -> bool:
        return N not in self.params


@final
@record
class Projection(_Tabled):
    """Gives one side of a `&` pair: 0 is the left."""

    side: int


@final
@record
class Allocation(_Tabled):
    """Gives a cell that nothing else has, at the cost of one cell."""


@final
@record
class Disposal(_Tabled):
    """Frees a cell, and gives 0."""


@final
@record
class Duplication(_Tabled):
    """Gives a copy in new cells, which shares nothing."""


@final
@record
class Release(_Tabled):
    """Frees every cell that a value owns, and gives 0. Unless `careful`, it has no lent link."""

    careful: bool


@final
@record
class Marking(_Tabled):
    """Sets, clears or tests the mark on a link that says that it doesn't own what it leads to.

    `absent` gives lent links that lead nowhere, which are fit only to be freed.
    """


@final
@record
class Access(_Tabled):
    """Reads, writes, makes or frees an array: see arrays.py."""

    takes_cells: bool = False


@final
@record
class Referring(_Tabled):
    """Makes, reads or writes a reference: see refs.py. In the core, that is a shared one."""


@final
@record
class Filing(_Tabled):
    """Makes the `request` of that number about a file: see files.py."""

    request: int

    @property
    def fills(self) -> bool:
        """Whether it overwrites its first argument, and gives that back."""
        return self.aspects[0] == 1


@record
class Fixed:
    """A constructor with no cell, in a constant."""

    constructor: Constructor
    fields: Sequence["Item"]


# A part of a constant, which its type explains. An array is a sequence, which may be `bytes`. A
# number is as it was written, so a float type must take it through `Scalar.of`.
Item = float | Fixed | Sequence["Item"]


@final
@record
class Constant(_Tabled):
    """Gives an array that has no block, as have those inside it, and that nothing overwrites."""

    items: Sequence[Item]


Primitive = (
    Calculation | Overloaded | Comparison | Ordering | Failure | Projection | Allocation | Disposal
    | Duplication | Release | Marking | Access | Constant | Referring | Filing
)  # fmt: skip
_ALLOCATING = Allocation, Duplication
# These happen in the order of evaluation.
IMPURE = Referring, Filing


def quotient(left: int, right: int) -> int:
    """Rounds toward zero, which Python's `//` does not."""
    size = abs(left) // abs(right)
    return size if (left < 0) == (right < 0) else -size


def remainder(left: int, right: int) -> int:
    return left - right * quotient(left, right)


_A, _B = Variable("A"), Variable("B")

PRIMITIVES: tuple[Primitive, ...] = (
    ADD := Calculation("+", (N, N), (3, 3), N, operator.add, "ADD"),
    SUBTRACT := Calculation("-", (N, N), (3, 3), N, operator.sub, "SUB"),
    MULTIPLY := Calculation("*", (N, N), (3, 3), N, operator.mul, "MUL"),
    DIVIDE := Calculation("/", (N, N), (3, 3), N, quotient, "DIV", "QUOTIENT"),
    REMAINDER := Calculation("%", (N, N), (3, 3), N, remainder, "MOD", "REMAINDER"),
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
    LENGTH := Access("len", (ARRAY(_A),), (3,), N),
    ABORT := Failure("abort", (BYTES,), (3,), _A, faults.ABORT),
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
