"""Takes Python values and the types that they should have. Gives what the type variables stand for.

The walk goes down from the expected type. Where that is still unknown, the value's outermost form
settles it one level, with new unknowns below.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise, repeat, takewhile
from typing import Any

from lfpl import limits
from lfpl.boundary.fields import FieldTypes, elements, integer, is_masked
from lfpl.core.builtins import CELL, LIST, TENSOR, UNIT, WITH, N
from lfpl.core.scalars import Scalar
from lfpl.core.types import Applied, Constructor, Datatype, Type, Variable
from lfpl.diagnostics.source import Span
from lfpl.values.data import DIAMOND, Data
from lfpl.values.run import DEFAULT_HEAP_BYTES

# A part takes a word at least, so more would not fit in the default heap.
MOST_PARTS = DEFAULT_HEAP_BYTES // 8
# This many show that an integer is out of every range, and Python refuses to convert thousands.
MOST_DIGITS = 21

Parts = Iterator[tuple[Any, Type]]


class Misfit(Exception):
    """A part that its type doesn't allow. `path` leads to it: each value and a position in it."""

    def __init__(self, code: str, cause: str, hint: str = "") -> None:
        self.code, self.cause, self.hint = code, cause, hint
        self.path: list[tuple[object, int]] = []


class Malformed(Exception):
    """What is wrong with a text, and where."""

    def __init__(self, misfit: Misfit, span: Span) -> None:
        self.misfit, self.span = misfit, span


class Fitter:
    """Fits one call's arguments. Unless `thorough`, it skips parts whose type is settled.

    Only text tells the two kinds of pair apart: `with_pairs` then has the `id` of each `(a, b)`.
    """

    def __init__(
        self,
        constructors: Mapping[str, Constructor],
        thorough: bool,
        with_pairs: set[int] | None = None,
        datatypes: Sequence[Datatype] = (),
    ) -> None:
        self.datatypes = datatypes
        self.constructors = constructors
        self.thorough = thorough
        self.with_pairs = with_pairs
        self.parts = 0
        self.bindings: dict[Variable, Applied] = {}
        self.depths: dict[Variable, int] = {}
        self.field_types = FieldTypes()
        # An object that is gone could pass its `id` on to another.
        self.kept: list[object] = []

    def fit(self, value: object, type: Type) -> None:
        """Raise Misfit, or count the value's parts, a shared one as often as it is reached."""
        before = self.parts
        with suppress(Misfit):
            if self.thorough and self.fit_tree(value, type):
                return
        self.parts = before
        self.fit_graph(value, type)

    def fit_tree(self, value: Any, type: Any) -> bool:
        """The quick way, which keeps no path and gives up at a part that it has met before."""
        # What is left, the next part last. No type stands for an iterator over more parts.
        values, types = [value], [type]
        seen: set[int] = set()
        # A constructor's field types, back to front, once one value has shown that it fits.
        known: dict[tuple[Type, str], tuple[Type, ...]] = {}
        bindings, count = self.bindings, 0
        while values:
            value, type = values.pop(), types.pop()
            if type is None:
                if part := next(value, None):
                    values += value, part[0]
                    types += None, part[1]
                continue
            count += 1
            if value.__class__ is int and (scalar := bindings.get(type, type).scalar):
                if not scalar.holds(value):
                    return False
                continue
            if id(value) in seen:
                return False
            if value.__class__ is Data and value.name.__class__ is str:
                fields, wanted = value.fields, known.get((type, value.name))
                if wanted is None or len(wanted) != len(fields):
                    wanted = tuple([field for _, field in self.open(value, type)][::-1])
                    known[type, value.name] = wanted
                if fields:
                    seen.add(id(value))
                    values += fields[::-1]
                    types += wanted
            else:
                if value is not DIAMOND and value is not None and value.__class__ is not int:
                    seen.add(id(value))
                values.append(iter(self.open(value, type)))
                types.append(None)
        self.count(count)
        return True

    def fit_graph(self, value: object, type: Type) -> None:
        """The careful way, which walks a shared part once and knows the path to a misfit."""
        sizes: dict[tuple[int, Type], int] = {}
        entered: set[int] = set()
        above: list[tuple[Any, Type, int, Iterator[tuple[int, tuple[Any, Type]]], int]] = []
        parts: Iterator[tuple[int, tuple[Any, Type]]] = enumerate([(value, type)])
        try:
            while True:
                for position, (value, type) in parts:
                    self.parts += 1
                    if value.__class__ is int and type.scalar and type.scalar.holds(value):
                        continue
                    above.append((value, type, position, parts, self.parts))
                    if id(value) in entered:
                        raise Misfit("cyclic", "this value contains itself")
                    size = sizes.get((id(value), type))
                    self.count(size or 0)
                    entered.add(id(value))
                    parts = enumerate(self.open(value, type) if size is None else ())
                    break
                else:
                    if not above:
                        return
                    value, type, _, parts, before = above.pop()
                    entered.remove(id(value))
                    if self.parts > before:
                        sizes[id(value), type] = self.parts - before
        except Misfit as misfit:
            misfit.path = [(outer[0], inner[2]) for outer, inner in pairwise(above)]
            raise

    def count(self, parts: int) -> None:
        self.parts += parts
        if self.parts > MOST_PARTS:
            raise Misfit(
                "too-large",
                f"the arguments have more than {MOST_PARTS:,} parts",
                "arguments get separate cells, so a shared part counts each time it is reached",
            )

    def open(self, value: Any, expected: Type) -> Parts | tuple[()]:
        """Check the value's outermost form, and give the parts that are left to check."""
        if not self.thorough and self.is_settled(expected):
            return ()
        type = expected if isinstance(expected, Applied) else self.settle(expected, value)
        if type.scalar:
            self.check_integer(value, type, type.scalar)
        elif type is CELL or type is UNIT:
            if value is not (DIAMOND if type is CELL else None):
                raise self.mismatch(value, type)
        elif type.datatype is LIST:
            return self.open_list(value, type)
        elif type.is_pair:
            if self.kind_of_pair(value) not in (type.datatype, self.with_pairs is None and TENSOR):
                raise self.mismatch(value, type)
            return zip(value, type.args, strict=True)
        else:
            return self.open_data(value, type)
        return ()

    def check_integer(self, value: Any, type: Applied, scalar: Scalar) -> None:
        try:
            number = integer(value)
        except TypeError:
            raise self.mismatch(value, type) from None
        if not scalar.holds(number):
            raise out_of_range(scalar)

    def open_list(self, value: Any, type: Applied) -> Parts | tuple[()]:
        written_as_pair = self.with_pairs is not None and isinstance(value, tuple)
        items = None if written_as_pair else elements(value)
        if items is None:
            raise self.mismatch(value, type)
        self.kept.append(items)
        (element,) = type.args
        if not self.thorough:
            return takewhile(lambda _: not self.is_settled(element), zip(items, repeat(element)))
        length = len(items[: MOST_PARTS + 1])
        self.count(length)
        if length and isinstance(element, Variable) and items[0].__class__ is int:
            element = self.settle(element, items[0])
        if element.scalar and _are_ints(items) and element.scalar.holds_all(items):
            return ()
        self.parts -= length
        return zip(items, repeat(element))

    def open_data(self, value: Any, type: Applied) -> Parts:
        constructors = self.field_types[type]
        if not isinstance(value, Data) or not isinstance(value.name, str):
            raise self.mismatch(value, type)
        types = constructors.get(value.name)
        if types is None:
            names = ", ".join([f"`{name}`" for name in constructors][:12])
            raise Misfit(
                "constructor",
                f"`{value.name}` is not a constructor of `{self.resolve(type)}`",
                f"its constructors are {names}{', ...' if len(constructors) > 12 else ''}",
            )
        if len(types) != len(value.fields):
            has_cell = len(value.fields) == len(types) + 1 and value.fields[0] is DIAMOND
            raise wrong_fields(value.name, len(types), len(value.fields), has_cell)
        return zip(value.fields, types, strict=True)

    def kind_of_pair(self, value: object) -> Datatype | None:
        if not isinstance(value, tuple) or len(value) != 2:
            return None
        return WITH if id(value) in (self.with_pairs or ()) else TENSOR

    def settle(self, variable: Variable, value: object) -> Applied:
        """What the variable stands for, which is the value's form if nothing else said."""
        if variable not in self.bindings:
            datatype = self.form(value)
            depth = self.depths.get(variable, 1)
            if depth > limits.TYPE_DEPTH or len(self.depths) >= limits.TYPE_SIZE:
                raise Misfit(
                    "too-large",
                    "this value's type is too large",
                    f"a type has at most {limits.TYPE_SIZE:,} parts, {limits.TYPE_DEPTH} deep",
                )
            unknowns = [Variable("_") for _ in datatype.params]
            self.depths.update(dict.fromkeys(unknowns, depth + 1))
            self.bindings[variable] = datatype(*unknowns)
        return self.bindings[variable]

    def form(self, value: object) -> Datatype:
        if value is DIAMOND:
            return CELL.datatype
        if value is None:
            return UNIT.datatype
        if isinstance(value, Data):
            return self.datatype_of(value.name)
        if pair := self.kind_of_pair(value):
            return pair
        if not isinstance(value, int) and elements(value) is not None:
            return LIST
        with suppress(TypeError):
            if not hasattr(value, "__index__"):
                integer(value)
            return N.datatype
        raise Misfit("type", f"{self.describe(value)} is no LFPL value", _PYTHON_VALUES)

    def datatype_of(self, name: object) -> Datatype:
        """The file's own name for a constructor comes first, and then that of any module."""
        if isinstance(name, str) and name in self.constructors:
            found = [self.constructors[name].datatype]
        else:
            named = (each for each in self.datatypes for c in each.constructors if c.name == name)
            found = list(dict.fromkeys(named))
        if not found:
            raise Misfit("constructor", f"the program has no constructor `{name}`")
        if len(found) > 1:
            raise Misfit(
                "constructor",
                f"`{name}` is a constructor of both `{found[0].name}` and `{found[1].name}`",
                "list one of them in its `import`, or call a function whose signature says which",
            )
        if found[0].is_static:
            raise Misfit("type", f"`{found[0].name}` holds what exists only at compile time")
        return found[0]

    def is_settled(self, type: Type) -> bool:
        if isinstance(type, Variable):
            return type in self.bindings and self.is_settled(self.bindings[type])
        return type.closed or all(map(self.is_settled, type.args))

    def resolve(self, type: Type, unknown: Type | None = None) -> Type:
        """The type as far as it is settled, with `unknown`, if given, for the rest."""
        if isinstance(type, Variable):
            known = self.bindings.get(type)
            return self.resolve(known, unknown) if known else unknown or type
        return type.datatype(*[self.resolve(arg, unknown) for arg in type.args])

    def mismatch(self, value: object, type: Applied) -> Misfit:
        cause = f"expected `{self.resolve(type)}`, found {self.describe(value)}"
        python, text = _WRITTEN.get(type.datatype, ("`lfpl.Data(name, *fields)`", ""))
        if type.scalar:
            python, text = "an `int`", f"an integer, such as `{-7 if type.scalar.signed else 7}`"
        if is_masked(value):
            return Misfit("type", cause, "fill the masked elements in, or leave them out")
        written = python if self.with_pairs is None else text
        return Misfit("type", cause, written and f"a value of this type is {written}")

    def describe(self, value: object) -> str:
        if value is DIAMOND:
            return "a cell"
        if isinstance(value, Data):
            return f"the constructor `{value.name}`"
        if isinstance(value, int | list):
            return "a list" if isinstance(value, list) else "an integer"
        if self.with_pairs is not None and value is None:
            return "`()`"
        if self.with_pairs is not None:
            return "a `&` pair" if id(value) in self.with_pairs else "a `**` pair"
        if isinstance(value, tuple):
            return f"a tuple of {len(value)}"
        if is_masked(value):
            return "a masked array" if getattr(value, "ndim", 0) else "a masked element"
        return "`None`" if value is None else f"a Python `{value.__class__.__name__}`"


_PYTHON_VALUES = "pass an `int`, a `list`, a tuple of two, an `lfpl.Data`, `lfpl.DIAMOND` or `None`"
# How a type's values are written: in Python, and as text.
_WRITTEN = {
    CELL.datatype: ("`lfpl.DIAMOND`", "written `<>`"),
    UNIT.datatype: ("`None`", "written `()`"),
    LIST: ("a `list`", "written `[a, b, c]`"),
    TENSOR: ("a tuple of two", "written `a ** b`"),
    WITH: ("a tuple of two", "written `(a, b)`"),
}


def out_of_range(scalar: Scalar) -> Misfit:
    hint = f"`{scalar.name}` holds the integers from {scalar.smallest} to {scalar.largest}"
    return Misfit("range", "this integer is out of range", hint)


def wrong_fields(name: str, wanted: int, given: int, has_cell: bool) -> Misfit:
    return Misfit(
        "fields",
        f"`{name}` has {wanted} field{'s' * (wanted != 1)}, but is given {given}",
        "leave out the cell that the constructor lives in" if has_cell else "",
    )


def _are_ints(items: Sequence[Any]) -> bool:
    return set(map(type, items)) <= {int, bool}
