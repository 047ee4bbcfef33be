"""The primitives that walk a whole value: they compare it, free it or copy it."""

from itertools import repeat

from lfpl.core.builtins import N
from lfpl.core.types import Type, is_heap_free, types_inside
from lfpl.reference.meter import Meter
from lfpl.reference.state import NUMBERS, Array, Lent, Term, Value, claim
from lfpl.walk import Walk


def holds_floats(type: Type) -> bool:
    return any(each.scalar and each.scalar.is_float for each in types_inside(type))


def first_difference(meter: Meter, left: Value, right: Value, floats: bool) -> tuple[float, float]:
    """Two numbers that stand as the values do. Each cell that it reads counts as a step.

    A value that may hold `floats` need not equal itself.
    """
    store = meter.store
    # Two arrays wait with the index at which to go on.
    pending = [(left, right, 0, 0)]
    while pending:
        left, right, index, depth = pending.pop()
        left, right = claim(left), claim(right)
        if type(left) in NUMBERS:
            if left != right:
                return left, right
        elif left is right and not floats:
            continue
        elif type(left) is not Array:
            _, one, lefts = store.destruct(left)
            _, other, rights = store.destruct(right)
            if one and other and one is not other:
                return one.index, other.index
            pending += zip(reversed(lefts), reversed(rights), repeat(0), repeat(depth))
            meter.spend(bool(one and one.in_cell))
        elif index < min(left.length, right.length):
            store.check_depth(depth)
            pending.append((left, right, index + 1, depth))
            pending.append((store.read(left, index), store.read(right, index), 0, depth + 1))
            meter.spend(1)
        elif left.length != right.length:
            return left.length, right.length
    return 0, 0


def free(meter: Meter, value: Value, careful: bool) -> None:
    """With `careful`, it stops at lent links."""
    pending = [(value, 0)]
    while pending:
        value, depth = pending.pop()
        if type(value) in NUMBERS or (careful and type(value) is Lent):
            continue
        if type(value := claim(value)) is Array:
            if not is_heap_free(value.element):
                pending += zip(reversed(meter.store.elements(value, depth)), repeat(depth + 1))
            meter.discard(value)
            continue
        cell, constructor, fields = meter.store.destruct(value)
        pending += zip(fields, repeat(depth))
        if constructor is None or constructor.in_cell:
            meter.dispose(cell)


def copy(meter: Meter, value: Value, depth: int = 0) -> Walk[Value]:
    """Planned code has functions for this. Only a run with no check comes here."""
    store, copies = meter.store, []
    if type(value := claim(value)) in NUMBERS:
        return value
    if type(value) is Array:
        block = meter.block(value.length)
        for each in store.elements(value, depth):
            copies.append((yield copy(meter, each, depth + 1)))
        return store.array(value.element, copies, block)
    _, constructor, fields = store.destruct(value)
    if constructor is None:
        return meter.new()
    cell = constructor.in_cell and meter.new()
    for each in fields:
        copies.append((yield copy(meter, each, depth)))
    if not constructor.in_cell:
        return Term(constructor, copies)
    return store.construct(cell, getattr(value, "type", N), constructor, tuple(copies))
