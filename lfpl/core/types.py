"""Types and datatypes. Equal types are one object, so `is` compares them and they hash at once."""

from __future__ import annotations

from _thread import allocate_lock
from collections.abc import Collection, Iterator, Mapping
from weakref import WeakValueDictionary

from lfpl.core.scalars import Kind, Scalar
from lfpl.diagnostics.source import Span
from lfpl.record import field, record

# A qualifier is two bits: a value may not be used twice, and it may not be dropped.
AFFINE, RELEVANT, LINEAR = 1, 2, 3
QUALIFIERS = ("unrestricted", "affine", "relevant", "linear")


class Variable:
    """A type variable of one function or one datatype. Two of the same name are different.

    One with a `kind` stands for numbers, and so is heap-free.
    """

    __slots__ = ("free_if", "kind", "name")
    size = depth = 1
    qualifier = 0
    closed = is_static = is_array = is_shared_ref = False
    scalar = None

    def __init__(self, name: str, kind: Kind | None = None) -> None:
        self.name, self.kind = name, kind
        self.free_if: frozenset[Variable] | None = frozenset([] if kind else [self])

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<Type {self}>"


@record
class Datatype:
    """A type's declaration. Pairs are datatypes; a scalar, `<>` and `Array` have no constructor.

    `has_cell` says that a value can hold a cell whatever the arguments are, and `stored` gives the
    positions of the parameters whose values it can hold. Its `qualifier` is at or above its
    `own_qualifier` and those of its fields. Set them all before applying the datatype.

    For `labels`, the last parameters, and for what `is_static` or `is_label`, see closures.py.
    """

    name: str
    params: tuple[Variable, ...] = ()
    has_cell: bool = False
    stored: tuple[int, ...] = ()
    constructors: list[Constructor] = field(default_factory=list)
    span: Span | None = None
    scalar: Scalar | None = None
    labels: int = 0
    is_static: bool = False
    is_label: bool = False
    is_array: bool = False
    is_ref: bool = False
    qualifier: int = 0
    own_qualifier: int = 0

    @property
    def visible(self) -> int:
        """How many arguments it is written with."""
        return len(self.params) - self.labels

    def __call__(self, *args: Type) -> Applied:
        with _INTERNING:
            found = _APPLIED.get((self, args))
            if found is None:
                found = _APPLIED[self, args] = Applied(self, args)
            return found

    def declare(
        self, name: str, *fields: Type, in_cell: bool = False, span: Span | None = None
    ) -> Constructor:
        constructor = Constructor(name, self, len(self.constructors), in_cell, fields, span)
        self.constructors.append(constructor)
        return constructor


@record
class Constructor:
    """`fields` leave out the cell, and are written in the datatype's own parameters.

    `labels` has one for each field, or is empty.
    """

    name: str
    datatype: Datatype
    index: int
    in_cell: bool
    fields: tuple[Type, ...]
    span: Span | None
    labels: tuple[str, ...] = ()


class Applied:
    """A datatype at some arguments. Make one by calling the datatype: `LIST(N)`.

    `free_if` holds the variables that must be heap-free for this type to be; None if it never is.
    """

    __slots__ = (
        "__weakref__",
        "args",
        "closed",
        "datatype",
        "depth",
        "free_if",
        "is_static",
        "qualifier",
        "scalar",
        "size",
    )

    def __init__(self, datatype: Datatype, args: tuple[Type, ...]) -> None:
        self.datatype = datatype
        self.args = args
        self.scalar = datatype.scalar
        self.size: int = 1 + sum(arg.size for arg in args)
        self.depth: int = 1 + max((arg.depth for arg in args), default=0)
        self.closed: bool = all(arg.closed for arg in args)
        self.is_static: bool = datatype.is_static or any(arg.is_static for arg in args)
        self.qualifier: int = datatype.qualifier
        for position in datatype.stored:
            self.qualifier |= args[position].qualifier
        conditions = [args[position].free_if for position in datatype.stored]
        self.free_if: frozenset[Variable] | None = None
        if not datatype.has_cell and None not in conditions:
            self.free_if = frozenset().union(*filter(None, conditions))

    def fields(self, constructor: Constructor) -> tuple[Type, ...]:
        """The types of a constructor's fields at this type, without its cell."""
        if not self.args:
            return constructor.fields
        types = dict(zip(self.datatype.params, self.args, strict=True))
        return tuple([substitute(declared, types) for declared in constructor.fields])

    def __str__(self) -> str:
        name = self.datatype.name
        if self.is_pair:
            left, right = self.args
            nested = isinstance(left, Applied) and left.is_pair
            return f"({left}) {name} {right}" if nested else f"{left} {name} {right}"
        args = [str(arg) for arg in self.args[: self.datatype.visible]]
        if self.is_array and args == ["U8"]:
            return "Bytes"
        if self.is_function:
            return f"(fn({', '.join(args[:-1])}) -> {args[-1]})"
        return f"{name}({', '.join(args)})" if args else name

    def __repr__(self) -> str:
        return f"<Type {self}>"

    @property
    def is_pair(self) -> bool:
        return self.datatype.name in ("**", "&")

    @property
    def is_array(self) -> bool:
        return self.datatype.is_array

    @property
    def is_shared_ref(self) -> bool:
        return self.datatype.is_ref and not self.datatype.has_cell

    @property
    def is_function(self) -> bool:
        return self.datatype.name == "fn" and bool(self.args)


Type = Variable | Applied

_APPLIED: WeakValueDictionary[tuple[Datatype, tuple[Type, ...]], Applied] = WeakValueDictionary()
_INTERNING = allocate_lock()


def substitute(type: Type, types: Mapping[Variable, Type]) -> Type:
    if isinstance(type, Variable):
        return types.get(type, type)
    if type.closed:
        return type
    return type.datatype(*[substitute(arg, types) for arg in type.args])


def bind_variables(declared: Type, actual: Type, given: dict[Variable, Type]) -> None:
    """Add to `given` what the variables of `declared` stand for in `actual`."""
    if isinstance(declared, Variable):
        given.setdefault(declared, actual)
    elif isinstance(actual, Applied) and not declared.closed:
        for inner in zip(declared.args, actual.args, strict=False):
            bind_variables(*inner, given)


def variables_in(type: Type) -> Iterator[Variable]:
    """From left to right, each as often as it appears."""
    if isinstance(type, Variable):
        yield type
    elif not type.closed:
        for arg in type.args:
            yield from variables_in(arg)


def is_heap_free(type: Type, heap_free: Collection[Variable] = ()) -> bool:
    """Whether no value of `type` holds a cell, given the variables that are known to hold none."""
    return type.free_if is not None and all(variable in heap_free for variable in type.free_if)


def types_inside(type: Type) -> Iterator[Applied]:
    """It, and the type of all that its values can hold, but for what is in a shared reference."""
    found, seen = [type], {type}
    for each in found:
        if isinstance(each, Applied):
            yield each
            fields = [field for one in each.datatype.constructors for field in each.fields(one)]
            fresh = [
                t for t in dict.fromkeys(each.args if each.is_array else fields) if t not in seen
            ]
            seen.update(fresh)
            found += fresh


def has_head(type: Type) -> bool:
    """Whether a value starts with a word of its own, and is not just its fields side by side."""
    assert isinstance(type, Applied)
    constructors = type.datatype.constructors
    return len(constructors) != 1 or constructors[0].in_cell
