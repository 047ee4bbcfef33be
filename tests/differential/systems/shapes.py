"""The types of generated programs, and the oracle's values.

A type is the name of a number or a record, or a tuple such as `("Array", "U8")`. A value is a
number or a tuple, so nothing can overwrite one: of elements, of fields, or of an option's content.
"""

from functools import cache

from lfpl import Data
from tests.differential.systems import numbers
from tests.differential.systems.numbers import FLOATS, WIDTHS

N, UNIT = "N", "()"
ARRAY, LIST, OPTION, VECTOR, PAIR = "Array", "L", "Option", "Vector", "**"
BYTES = ARRAY, "U8"
RECORDS = {
    "Pixel": {"red": "Bits(5)", "green": "Bits(6)", "blue": "Bits(5)"},
    "Mixed": {"tag": "I8", "weight": "F32", "flag": "Bits(1)", "wide": "Bits(61)", "size": N},
    "Bag": {"items": (ARRAY, N), "count": N, "notes": (LIST, N)},
    "Crate": {"mark": "I16", "load": BYTES, "level": "Bits(3)"},
    "Token": {"sort": "U8", "width": "I32"},
}
IN_CELLS = "Crate", "Token"
_NUMBERS = [N, N, N, N, "U8", "U8", "I8", "I16", "I32", "U16", "U32", "U64", "F32", "F64", "F64"]
_NUMBERS += ["Bits(3)", "Bits(12)", "Bits(33)"]


def is_number(type):
    return type in WIDTHS or type in FLOATS


def kind(type):
    return type[0] if isinstance(type, tuple) else None


def members(type):
    return list(type[1:] if kind(type) else RECORDS.get(type, {}).values())


@cache
def within(type):
    """It and every type inside it."""
    return tuple(dict.fromkeys([type, *(t for each in members(type) for t in within(each))]))


@cache
def has_array(type):
    return any(kind(each) in (ARRAY, VECTOR) for each in within(type))


@cache
def has_cells(type):
    return has_array(type) or any(kind(each) == LIST or each in IN_CELLS for each in within(type))


def has_vector(type):
    return any(kind(each) == VECTOR for each in within(type))


def has_float(type):
    return any(each in FLOATS for each in within(type))


def written(type):
    if kind(type) == PAIR:
        return f"({written(type[1])} ** {written(type[2])})"
    return f"{type[0]}({written(type[1])})" if kind(type) else type


def declaration(name):
    fields = [f"{label}: {written(type)}" for label, type in RECORDS[name].items()]
    return f"type {name} = {name.lower()}({', '.join(['<>'] * (name in IN_CELLS) + fields)})"


def any_element(dice, depth=2):
    form = dice.weighted([(6, "number"), (2.5, "record"), (2 * depth, "compound")])
    if form != "compound":
        return dice.pick(_NUMBERS if form == "number" else list(RECORDS))
    outer = dice.weighted([(5, ARRAY), (2, LIST), (1.5, OPTION), (1, PAIR)])
    return outer, *(any_element(dice, depth // 2) for _ in range(1 + (outer == PAIR)))


def _typed_parts(type, value):
    types = members(type)
    return zip(types * len(value) if kind(type) not in (None, PAIR) else types, value, strict=True)


def any_value(dice, type, longest=5):
    if is_number(type):
        if dice.chance(0.03 if type == N else 0.15):
            return dice.pick(numbers.edges(type))
        small = dice.below(8) - 3 * dice.chance(0.1)
        return small / 2 if type in FLOATS else numbers.wrapped(type, small)
    if kind(type) in (None, PAIR):
        return tuple(any_value(dice, each, 3) for each in members(type))
    if kind(type) == OPTION:
        return (any_value(dice, type[1], 3),) if dice.chance(0.7) else ()
    length = dice.below(2) if dice.chance(0.08) else 2 + dice.below(longest - 1)
    return tuple(any_value(dice, type[1], 3) for _ in range(length))


def outside(type, value):
    """As the Python API takes it."""
    if is_number(type):
        return value
    parts = [outside(*each) for each in _typed_parts(type, value)]
    if kind(type) == OPTION:
        return Data("some" if parts else "none", *parts)
    if type in RECORDS:
        return Data(type.lower(), *parts)
    return tuple(parts) if kind(type) == PAIR else parts


def inside(value):
    """What the Python API gave, as the oracle would have it."""
    if isinstance(value, int | float):
        return value
    return tuple(map(inside, value.fields if isinstance(value, Data) else value))


def literal(type, value, is_typed=False):
    """Source for the value, of constants alone."""
    if is_number(type):
        is_plain = is_typed and value - value == 0
        return repr(value) if is_plain else numbers.literal(type, value)
    if type == BYTES and sum(value) % 2:
        return '"' + "".join(f"\\x{byte:02x}" for byte in value) + '"'
    parts = [literal(*each, is_typed=True) for each in _typed_parts(type, value)]
    listed = ", ".join(parts)
    if type in RECORDS:
        return f"{type.lower()}({listed})"
    text = {
        ARRAY: f"[|{listed}|]",
        LIST: f"[{listed}]",
        OPTION: f"some({listed})" if parts else "none",
        PAIR: f"({' ** '.join(parts)})",
        VECTOR: "vector.empty()",
    }[kind(type)]
    return text if is_typed else f"({text} : {written(type)})"
