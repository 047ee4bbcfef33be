"""Takes Python values and the types that they should have. Gives what the type variables stand for.

The walk goes down from the expected type. Where that is still unknown, the value's outermost form
settles it one level, with new unknowns below. A variable that stands for integers so far may come
to stand for floats, which can hold those too.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise, repeat, takewhile
from typing import Any

from lfpl import limits
from lfpl.boundary.fields import (
    MOST_PARTS,
    FieldTypes,
    array_elements,
    elements,
    integer,
    number,
    real,
    stored_as,
)
from lfpl.boundary.misfits import (
    PYTHON_VALUES,
    Misfit,
    describe,
    mismatch,
    out_of_range,
    too_many_to_copy,
    wrong_fields,
)
from lfpl.core.builtins import (
    ARRAY,
    CELL,
    F64,
    LIST,
    SCALAR_TYPES,
    TENSOR,
    U8,
    UNIT,
    WITH,
    N,
    by_default,
)
from lfpl.core.scalars import Kind, Scalar
from lfpl.core.types import Applied, Constructor, Datatype, Type, Variable
from lfpl.values.arrays import ArrayList, Mut
from lfpl.values.data import DIAMOND, Data

Parts = Iterator[tuple[Any, Type]]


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
        # The variables whose type is that of a buffer to be updated in place.
        self.pinned: set[Variable] = set()

    def glance(self, value: object, type: Type) -> None:
        """Let a buffer say which numbers a variable stands for, before a plain number does."""
        depth = 0
        while isinstance(type, Applied) and type.is_array:
            type, depth = type.args[0], depth + 1
        if not isinstance(type, Variable) or type in self.pinned:
            return
        stored = (U8.scalar, 1) if isinstance(value, str) else stored_as(value)
        if not (stored and stored[0] and stored[1] == depth and (depth or stored[0].is_float)):
            return
        # NumPy's F64 is a Python `float`, and an empty NumPy array holds those by default.
        is_weak = isinstance(value, float) or getattr(value, "size", 1) == 0
        if is_weak or (type.kind and not type.kind.admits(stored[0])):
            return
        given = SCALAR_TYPES[stored[0].name]
        known = self.bindings.get(type, given)
        if isinstance(value, Mut):
            self.pinned.add(type)
        elif known is not given:
            given = F64 if stored[0].is_float or (known.scalar and known.scalar.is_float) else N
        self.bindings[type] = given

    def fit(self, value: object, type: Type) -> None:
        """Raise Misfit, or count the value's parts, a shared one as often as it is reached."""
        if isinstance(value, Mut):
            value = value.buffer
            if isinstance(type, Variable):
                self.settle(type, ArrayList())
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
                        self.kept.append(value)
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
            self.check_number(value, expected, type.scalar)
        elif type.is_array:
            return self.open_array(value, type)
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

    def check_number(self, value: Any, expected: Type, scalar: Scalar) -> None:
        if not scalar.is_float and self.may_widen(expected) and real(value) is not None:
            assert isinstance(expected, Variable)
            self.bindings[expected] = F64
            scalar = F64.scalar or scalar
        try:
            number(value, scalar)
        except TypeError:
            raise self.mismatch(value, SCALAR_TYPES[scalar.name]) from None
        except OverflowError:
            raise out_of_range(scalar) from None

    def may_widen(self, type: Type) -> bool:
        return (
            isinstance(type, Variable) and type.kind is not Kind.INTEGER and type not in self.pinned
        )

    def elements(self, value: object, array: Type | None) -> Sequence[Any] | None:
        try:
            return array_elements(value, array) if array else elements(value)
        except (OverflowError, MemoryError):
            raise too_many_to_copy() from None

    def open_list(self, value: Any, type: Applied) -> Parts | tuple[()]:
        is_other = self.with_pairs is not None and isinstance(value, tuple | bytes | ArrayList)
        items = None if is_other else self.elements(value, None)
        if items is None:
            raise self.mismatch(value, type)
        (element,) = type.args
        if isinstance(items, memoryview) and items.format in "fd":
            self.settle_as_stored(element, items)
        return self.open_items(items, element, 1)

    def open_array(self, value: Any, type: Applied) -> Parts | tuple[()]:
        (element,) = type.args
        if isinstance(value, str | bytes):
            self.settle_as_stored(element, b"")
        is_other = isinstance(value, Mut)
        if self.with_pairs is not None:
            is_other = isinstance(value, tuple if self.resolve(element) is U8 else tuple | bytes)
        items = None if is_other else self.elements(value, self.resolve(type))
        if items is None:
            raise self.mismatch(value, type)
        if isinstance(items, memoryview):
            self.settle_as_stored(element, items)
        elif isinstance(element, Variable) and items and (stored_as(items[0]) or (0, 0))[1]:
            # Elsewhere a buffer is a list, if its type is left open.
            self.settle(element, ArrayList())
        in_a_word = 8 // items.itemsize if isinstance(items, memoryview) else 1
        return self.open_items(items, element, in_a_word)

    def settle_as_stored(self, element: Type, buffer: object) -> None:
        if isinstance(element, Variable) and element not in self.bindings:
            stored = stored_as(buffer)
            if stored and (not element.kind or element.kind.admits(stored[0])):
                self.bindings[element] = SCALAR_TYPES[stored[0].name]

    def open_items(self, items: Sequence[Any], element: Type, in_a_part: int) -> Parts | tuple[()]:
        self.kept.append(items)
        if not self.thorough:
            return takewhile(lambda _: not self.is_settled(element), zip(items, repeat(element)))
        if (parts := _parts_of_rows(items, self.resolve(element))) is not None:
            self.count(parts)
            return ()
        parts = len(items[: MOST_PARTS + 1] if isinstance(items, range) else items) // in_a_part
        self.count(parts)
        if parts and isinstance(element, Variable) and items[0].__class__ in (int, float):
            self.settle(element, items[0])
        if (scalar := self.resolve(element).scalar) and _all_fit(items, scalar):
            return ()
        self.parts -= parts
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
            if variable.kind and not variable.kind.admits(datatype.scalar):
                if not datatype.scalar:
                    raise Misfit(
                        "type", f"expected a number, found {describe(value, self.with_pairs)}"
                    )
                datatype = by_default(variable).datatype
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
        if isinstance(value, ArrayList | str):
            return ARRAY
        if real(value) is not None:
            return SCALAR_TYPES[stored[0].name if (stored := stored_as(value)) else "F64"].datatype
        if not isinstance(value, int) and self.elements(value, None) is not None:
            # A file of numbers says nothing of lists.
            return LIST if self.with_pairs is None or isinstance(value, list) else ARRAY
        with suppress(TypeError):
            if not hasattr(value, "__index__"):
                integer(value)
            return N.datatype
        raise Misfit("type", f"{describe(value, self.with_pairs)} is no LFPL value", PYTHON_VALUES)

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

    def resolve(self, type: Type, defaults: bool = False) -> Type:
        """The type as far as it is settled. With `defaults`, the rest is as in a program."""
        if isinstance(type, Variable):
            known = self.bindings.get(type)
            if known:
                return self.resolve(known, defaults)
            return by_default(type) if defaults else type
        if type.closed:
            return type
        return type.datatype(*[self.resolve(arg, defaults) for arg in type.args])

    def known(self, type: Type) -> Type:
        """As `resolve`, but elements that are only integers so far stay open."""
        if isinstance(type, Applied) and type.datatype in (LIST, ARRAY):
            element = type.args[0]
            if self.may_widen(element) and self.resolve(element) is N:
                return type
        return self.resolve(type)

    def mismatch(self, value: object, type: Applied) -> Misfit:
        return mismatch(value, self.resolve(type), self.with_pairs)


def _parts_of_rows(items: Sequence[Any], row: Type) -> int | None:
    """The quick way for a buffer of several dimensions. None unless that fits."""
    if isinstance(items, list | tuple):
        return None
    from lfpl.boundary.buffers import Rows

    with suppress(TypeError, OverflowError, MemoryError):
        if isinstance(items, Rows) and (rows := items.converted(row)) is not None:
            return 3 * rows.count_of_rows + rows.flat.nbytes // 8
    return None


def _all_fit(items: Sequence[Any], scalar: Scalar) -> bool:
    """The quick way. Where it says no, they may fit all the same."""
    if isinstance(items, memoryview):
        from lfpl.boundary.buffers import converted

        try:
            converted(items, scalar)
        except (TypeError, OverflowError):
            return False
        except MemoryError:
            raise too_many_to_copy() from None
        return True
    classes = set(map(type, items))
    if scalar.is_float:
        return classes <= {float} and scalar.bits == 64
    return classes <= {int, bool} and scalar.holds_all(items)
