"""The types of what must be known at compile time: functions.

    let n = 1 in fn(x) => x + n          fn(fn@1:14(n))  :  fn(N, N, fn@1:14(N))

A function's type ends in a *label*, which no user sees. That is a datatype of its own for each `fn`
in the source, and holds what that captures. So the value is unboxed, and its type tells its code.
"""

from collections.abc import Iterator
from functools import cache

from lfpl.core.types import Applied, Datatype, Type, Variable
from lfpl.diagnostics.source import Span


def _labelled(name: str, visible: int) -> Datatype:
    *_, label = params = tuple(Variable(f"A{at}") for at in range(visible + 1))
    datatype = Datatype(name, params, stored=(visible,), labels=1, is_static=True)
    datatype.declare(name, label)
    return datatype


_FUNCTIONS: dict[int, Datatype] = {}


def function_type(arity: int) -> Datatype:
    """Apply it to the parameters' types, the result's and the label."""
    return _FUNCTIONS.get(arity) or _FUNCTIONS.setdefault(arity, _labelled("fn", arity + 1))


def new_label(name: str, captures: int, span: Span | None) -> Datatype:
    params = tuple(Variable(f"A{at}") for at in range(captures))
    stored = tuple(range(captures))
    label = Datatype(name, params, False, stored, span=span, labels=captures, is_static=True)
    label.is_label = True
    label.declare(name, *params)
    return label


@cache
def reader() -> Applied:
    """The label of a function that only reads its arguments, as a printed signature assumes."""
    return new_label("fn", 0, None)()


def label_of(type: Type) -> Datatype | None:
    """Of a function. None if a caller is yet to choose it."""
    assert isinstance(type, Applied)
    label = type.args[-1]
    return label.datatype if isinstance(label, Applied) and label.is_static else None


def open_labels(type: Type) -> Iterator[Variable]:
    """The labels in a type that are variables."""
    if isinstance(type, Applied) and type.is_static and not type.closed:
        is_label = type.datatype.is_label
        for at, arg in enumerate(type.args):
            if isinstance(arg, Variable) and at >= type.datatype.visible and not is_label:
                yield arg
            yield from open_labels(arg)


def is_in_a_cell(type: Type) -> bool:
    """Whether a value of this type could have a function in a cell, an array or a reference."""
    pending, seen = [type], {type}
    for each in pending:
        if isinstance(each, Applied) and each.is_static:
            if each.is_array or each.datatype.is_ref:
                return True
            for constructor in each.datatype.constructors:
                fields = [field for field in each.fields(constructor) if field.is_static]
                if fields and constructor.in_cell:
                    return True
                pending += [field for field in fields if field not in seen]
                seen.update(fields)
    return False
