"""The primitives of core/arrays.py, in both semantics: their checks, marks and views."""

from collections.abc import Callable
from typing import Any

from lfpl import limits
from lfpl.core import arrays
from lfpl.core.builtins import NOTHING, TENSOR_PAIR
from lfpl.core.primitives import Access, Fixed
from lfpl.core.types import Type
from lfpl.diagnostics import faults
from lfpl.reference.meter import Meter
from lfpl.reference.state import Array, Lent, Stuck, Term, Value, claim, lend
from lfpl.reference.store import Store
from lfpl.walk import Walk


def access(meter: Meter, row: Access, args: list[Value], result: Any) -> Value:
    """`result` is the closed type of what it gives."""
    if row is arrays.APART:
        return _apart(*args)
    if row is arrays.BLANK:
        return _blank(meter, result.args[0], args[0])
    array, is_lent = claim(args[0]), type(args[0]) is Lent
    if row is arrays.LENGTH:
        return array.length
    if row is arrays.ROOM:
        return array.block.cells - array.start if array.block and not is_lent else array.length
    if row is arrays.DISCARD:
        meter.discard(array)
        return 0
    if row is arrays.RECYCLE:
        return _pair(args[0], meter.blank(result.args[1].args[0], array.length))
    if row is arrays.RETYPE:
        holes = meter.store.retype(array, result.args[1].args[0])
        given = _pair(array.part(0, array.length, owning=False), holes)
    else:
        given = _RULES[row](meter, array, *args[1:])
    return lend(given) if is_lent else given


def constant(store: Store, item: Any, type: Any) -> Walk[Value]:
    """The value of a `Constant`'s item."""
    if type.scalar:
        return type.scalar.of(item)
    parts = []
    if isinstance(item, Fixed):
        for field in zip(item.fields, type.fields(item.constructor), strict=True):
            parts.append((yield constant(store, *field)))
        return Term(item.constructor, parts)
    for each in item:
        parts.append((yield constant(store, each, type.args[0])))
    return store.array(type.args[0], parts, None)


def _blank(meter: Meter, element: Type, length: int) -> Array:
    if not 0 <= length <= limits.ARRAY_LENGTH:
        raise _fault(faults.LENGTH, length)
    return meter.blank(element, length)


def _apart(start: int, end: int, other_start: int, other_end: int) -> Value:
    if max(start, other_start) < min(end, other_end):
        raise Stuck(faults.OVERLAP)
    return Term(NOTHING, ())


def _index(meter: Meter, array: Array, index: int) -> Value:
    return meter.store.read(array, _checked(array, index))


def _store(meter: Meter, array: Array, index: int, value: Value) -> Value:
    return meter.store.write(array, _checked(array, index), value)


def _take(meter: Meter, array: Array, index: int) -> Value:
    return _pair(array, _index(meter, array, index))


def _view(_: Meter, array: Array, start: int, end: int) -> Array:
    if not 0 <= start <= end <= array.length:
        raise _fault(faults.VIEW, start, end, array.length)
    return array.part(start, end - start)


def _paste(meter: Meter, array: Array, start: int, end: int, source: Value) -> Value:
    view, source = _view(meter, array, start, end), claim(source)
    if view.length != source.length:
        raise _fault(faults.LENGTHS, view.length, source.length)
    return meter.store.paste(array, start, source) if view.length else array


def _split(meter: Meter, array: Array, start: int, end: int) -> Value:
    return _pair(array, array.part(start, _view(meter, array, start, end).length, owning=False))


def _behead(meter: Meter, array: Array) -> Value:
    return _pair(_view(meter, array, 1, array.length), _index(meter, array, 0))


def _resize(_: Meter, array: Array, length: int) -> Value:
    return array.part(0, length)


_RULES: dict[Access, Callable[..., Value]] = {
    arrays.INDEX: _index,
    arrays.STORE: _store,
    arrays.TAKE: _take,
    arrays.PUT: _store,
    arrays.VIEW: _view,
    arrays.PASTE: _paste,
    arrays.SPLIT: _split,
    arrays.JOIN: _paste,
    arrays.BEHEAD: _behead,
    arrays.RESIZE: _resize,
}


def _checked(array: Array, index: int) -> int:
    if not 0 <= index < array.length:
        raise _fault(faults.INDEX, index, array.length)
    return index


def _pair(left: Value, right: Value) -> Value:
    return Term(TENSOR_PAIR, (left, right))


def _fault(code: str, *numbers: int) -> Stuck:
    return Stuck(code, faults.DETAILS[code].format(*numbers))
