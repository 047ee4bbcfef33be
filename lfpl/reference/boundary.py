"""Between Python values and a semantics' own: arguments going in, and the result coming out."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lfpl.boundary.fields import FieldTypes, array_of, elements, items, number
from lfpl.core.builtins import CELL, CONS, LIST, NIL, NOTHING, TENSOR, UNIT, WITH
from lfpl.core.types import Applied
from lfpl.reference.state import NUMBERS, Array, ArrayBlock, Term, Value, claim
from lfpl.reference.store import Store
from lfpl.values.arrays import Mut
from lfpl.values.data import DIAMOND, Data
from lfpl.walk import Walk, walk


class Loader:
    """Builds checked arguments in fresh, separate cells, and counts those."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self.cells = 0
        self.field_types = FieldTypes()

    def load(self, values: Sequence[Any], types: Sequence[Any]) -> Walk[list[Value]]:
        loaded: list[Value] = []
        for value, type in zip(values, types, strict=True):
            if type.scalar:
                loaded.append(number(value, type.scalar))
            elif type.is_array:
                parts = items(value, type)
                if not type.args[0].scalar:
                    parts = yield self.load(parts, type.args * len(parts))
                loaded.append(self.array(parts, type, isinstance(value, Mut)))
            elif type is CELL:
                loaded.append(self.new())
            elif type is UNIT:
                loaded.append(Term(NOTHING, ()))
            elif type.datatype is LIST:
                parts = elements(value) or ()
                heads = yield self.load(parts, type.args * len(parts))
                loaded.append(self.link(heads, type))
            elif type.is_pair:
                sides = yield self.load(value, type.args)
                loaded.append(Term(type.datatype.constructors[0], sides))
            else:
                fields = yield self.load(value.fields, self.field_types[type][value.name])
                loaded.append(self.build(value.name, fields, type))
        return loaded

    def new(self) -> Value:
        self.cells += 1
        return self.store.new()

    def array(self, parts: Sequence[Value], type: Applied, is_callers: bool) -> Array:
        """A caller's own buffer can be overwritten, but has no block to free."""
        self.cells += len(parts)
        block = ArrayBlock(0 if is_callers else len(parts)) if parts else None
        array = self.store.array(type.args[0], parts, block)
        return array.part(0, array.length, owning=not is_callers)

    def link(self, heads: list[Value], type: Applied) -> Value:
        cells = [self.new() for _ in heads]
        rest = Term(NIL, ())
        while cells:
            rest = self.store.construct(cells.pop(), type, CONS, (heads.pop(), rest))
        return rest

    def build(self, name: str, fields: list[Value], type: Applied) -> Value:
        constructor = next(each for each in type.datatype.constructors if each.name == name)
        if constructor.in_cell:
            return self.store.construct(self.new(), type, constructor, fields)
        return Term(constructor, fields)


def unload(result: Value, store: Store) -> object:
    """The Python value of a result. What the result shares, the Python value shares too."""
    done: dict[int, object] = {}

    def convert(values: Sequence[Value], depth: int) -> Walk[list[object]]:
        converted: list[object] = []
        for value in map(claim, values):
            if isinstance(value, NUMBERS):
                converted.append(value)
                continue
            if id(value) not in done and type(value) is Array:
                parts = yield convert(store.elements(value, depth), depth + 1)
                done[id(value)] = array_of(parts, value.element)
            elif id(value) not in done:
                _, constructor, fields = store.destruct(value)
                if constructor is None:
                    done[id(value)] = DIAMOND
                elif constructor is NOTHING:
                    done[id(value)] = None
                elif constructor.datatype is LIST:
                    done[id(value)] = yield convert(heads(fields), depth)
                elif constructor.datatype in (TENSOR, WITH):
                    done[id(value)] = tuple((yield convert(fields, depth)))
                else:
                    done[id(value)] = Data(constructor.name, *(yield convert(fields, depth)))
            converted.append(done[id(value)])
        return converted

    def heads(fields: Sequence[Value]) -> list[Value]:
        found = []
        while fields:
            found.append(fields[0])
            fields = store.destruct(claim(fields[1]))[2]
        return found

    return walk(convert([result], 0))[0]
