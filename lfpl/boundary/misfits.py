"""How an argument can be wrong, and the words for that."""

from lfpl.boundary.fields import is_masked, stored_as
from lfpl.core.builtins import ARRAY, BYTES, CELL, LIST, TENSOR, UNIT, WITH
from lfpl.core.scalars import Scalar
from lfpl.core.types import Applied, Type
from lfpl.diagnostics.source import Span
from lfpl.values.arrays import ArrayList, Mut
from lfpl.values.data import DIAMOND, Data

# This many show that an integer is out of every range, and Python refuses to convert thousands.
MOST_DIGITS = 310

AS_TEXT = "written in double quotes, which a shell needs quoted again: '\"text\"'"
PYTHON_VALUES = (
    "pass a number, `bytes`, a `list`, a tuple of two, an `lfpl.Data`, `lfpl.DIAMOND` or `None`"
)
# How a type's values are written: in Python, and as text.
_WRITTEN = {
    CELL.datatype: ("`lfpl.DIAMOND`", "written `<>`"),
    UNIT.datatype: ("`None`", "written `()`"),
    LIST: ("a `list`", "written `[a, b, c]`"),
    ARRAY: ("a sequence or a buffer", "written `[|a, b, c|]`"),
    TENSOR: ("a tuple of two", "written `a ** b`"),
    WITH: ("a tuple of two", "written `(a, b)`"),
}


class Misfit(Exception):
    """A part that its type doesn't allow. `path` leads to it: each value and a position in it."""

    def __init__(self, code: str, cause: str, hint: str = "") -> None:
        self.code, self.cause, self.hint = code, cause, hint
        self.path: list[tuple[object, int]] = []


class Malformed(Exception):
    """What is wrong with a text, and where."""

    def __init__(self, misfit: Misfit, span: Span) -> None:
        self.misfit, self.span = misfit, span


def mismatch(value: object, type: Type, with_pairs: set[int] | None) -> Misfit:
    assert isinstance(type, Applied)
    cause = f"expected `{type}`, found {describe(value, with_pairs)}"
    python, text = _WRITTEN.get(type.datatype, ("`lfpl.Data(name, *fields)`", ""))
    if type is BYTES:
        python, text = "`bytes`, a buffer or a `str` that UTF-8 can encode", AS_TEXT
    elif type.scalar and type.scalar.is_float:
        python, text = "a `float`", "a number, such as `-1.5`"
    elif type.scalar:
        python, text = "an `int`", f"an integer, such as `{-7 if type.scalar.signed else 7}`"
    if isinstance(value, Mut):
        return Misfit("type", cause, "that takes only a whole argument")
    if is_masked(value):
        return Misfit("type", cause, "fill the masked elements in, or leave them out")
    written = python if with_pairs is None else text
    return Misfit("type", cause, written and f"a value of this type is {written}")


def describe(value: object, with_pairs: set[int] | None) -> str:
    """`with_pairs` is as in a `Fitter`: None unless the value was a text."""
    if value is DIAMOND:
        return "a cell"
    if isinstance(value, Data):
        return f"the constructor `{value.name}`"
    if isinstance(value, float) and with_pairs is not None:
        return "a float"
    if isinstance(value, Mut):
        return "`lfpl.mut(...)`"
    if isinstance(value, ArrayList):
        return "an array"
    if with_pairs is not None and isinstance(value, bytes):
        return "text"
    if (stored := stored_as(value)) and stored[1] and not is_masked(value):
        dimensions = f" in {stored[1]} dimensions" * (stored[1] > 1)
        return f"an array of `{stored[0].name}`{dimensions}"
    if isinstance(value, int | list):
        return "a list" if isinstance(value, list) else "an integer"
    if with_pairs is not None and value is None:
        return "`()`"
    if with_pairs is not None:
        return "a `&` pair" if id(value) in with_pairs else "a `**` pair"
    if isinstance(value, tuple):
        return f"a tuple of {len(value)}"
    if is_masked(value):
        return "a masked array" if getattr(value, "ndim", 0) else "a masked element"
    return "`None`" if value is None else f"a Python `{value.__class__.__name__}`"


def out_of_range(scalar: Scalar) -> Misfit:
    if scalar.is_float:
        largest = "3.4028235e+38" if scalar.bits == 32 else "1.7976931348623157e+308"
        return Misfit(
            "range", "this number is out of range", f"the largest `{scalar.name}` is {largest}"
        )
    hint = f"`{scalar.name}` holds the integers from {scalar.smallest} to {scalar.largest}"
    return Misfit("range", "this integer is out of range", hint)


def wrong_fields(name: str, wanted: int, given: int, has_cell: bool) -> Misfit:
    return Misfit(
        "fields",
        f"`{name}` has {wanted} field{'s' * (wanted != 1)}, but is given {given}",
        "leave out the cell that the constructor lives in" if has_cell else "",
    )


def too_many_to_copy() -> Misfit:
    return Misfit("too-large", "this array has too many parts to copy")
