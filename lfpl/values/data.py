"""The Python objects that stand for a cell and for a datatype's value."""

from __future__ import annotations

from typing import Any, NoReturn

from lfpl.values.arrays import ArrayList


class Diamond:
    """The type of `DIAMOND`. Seen from outside a run, all cells are alike."""

    __slots__ = ()

    def __repr__(self) -> str:
        return "DIAMOND"

    def __reduce__(self) -> str:
        return "DIAMOND"


DIAMOND = Diamond()


class Data:
    """A constructor and its fields, without its cell: `Data("node", 1, left, right)`.

    A result may be a million deep, or a DAG with 2**60 paths, so no method here recurses or walks
    a shared part twice.
    """

    __slots__ = ("fields", "name")
    __match_args__ = ("name", "fields")

    name: str
    fields: tuple[Any, ...]

    def __init__(self, name: str, *fields: Any) -> None:
        _set_name(self, name)
        _set_fields(self, fields)

    def __setattr__(self, attribute: str, value: object) -> NoReturn:
        raise AttributeError("a Data can't be changed")

    def __delattr__(self, attribute: str) -> NoReturn:
        raise AttributeError("a Data can't be changed")

    def __eq__(self, other: object) -> bool:
        return equal(self, other) if isinstance(other, Data) else NotImplemented

    def __hash__(self) -> int:
        hashes: dict[int, int] = {}
        for value in _bottom_up(self):
            parts = [hashes.get(id(part)) or _hash(part) for part in _parts(value)]
            hashes[id(value)] = hash((_head(value), *parts)) or 1
        return hashes[id(self)]

    def __repr__(self) -> str:
        pieces: list[str] = []
        # A string in `pending` is text; a value is wrapped in a tuple of one.
        pending: list[str | tuple[object]] = [(self,)]
        room = _REPR_REPEATS
        seen = set()
        while pending:
            top = pending.pop()
            if isinstance(top, str):
                pieces.append(top)
                continue
            (value,) = top
            if not isinstance(value, _COMPOUND):
                pieces.append(repr(value))
                continue
            parts = _parts(value)
            if parts and id(value) in seen:
                room -= len(parts)
                if room < 0:
                    pieces.append("...")
                    continue
            seen.add(id(value))
            if isinstance(value, Data):
                opening, closing = f"Data({value.name!r}{', ' if parts else ''}", ")"
            elif isinstance(value, list):
                opening, closing = "[", "]"
            else:
                opening, closing = "(", ",)" if len(parts) == 1 else ")"
            pieces.append(opening)
            pending.append(closing)
            for position in reversed(range(len(parts))):
                pending.append((parts[position],))
                if position:
                    pending.append(", ")
        return "".join(pieces)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles and copies as a flat table, in which a list of one number refers to a row."""
        rows: dict[int, int] = {}
        table: list[tuple[Any, list[Any]]] = []
        for value in _bottom_up(self):
            parts = [[rows[id(p)]] if isinstance(p, _COMPOUND) else p for p in _parts(value)]
            rows[id(value)] = len(table)
            table.append((ArrayList if isinstance(value, ArrayList) else _head(value), parts))
        return _from_table, (table,)


_set_name = Data.__dict__["name"].__set__
_set_fields = Data.__dict__["fields"].__set__

_COMPOUND = (Data, list, tuple)
_Compound = Data | list[Any] | tuple[Any, ...]
# After this many fields of parts that it has already shown, `repr` writes such parts as `...`.
_REPR_REPEATS = 100_000


def _head(value: _Compound) -> Any:
    if isinstance(value, Data):
        return value.name
    return list if isinstance(value, list) else tuple


def _hash(value: Any) -> int:
    return hash(tuple(value) if _is_packed(value) else value)


def _is_packed(value: object) -> bool:
    return hasattr(value, "typecode")


def _parts(value: _Compound) -> list[Any] | tuple[Any, ...]:
    return value.fields if isinstance(value, Data) else value


def _bottom_up(root: Data) -> list[_Compound]:
    """Each compound part of `root` once, after its own parts."""
    order = []
    seen = set()
    pending: list[tuple[_Compound, bool]] = [(root, False)]
    while pending:
        value, finished = pending.pop()
        if finished:
            order.append(value)
        elif id(value) not in seen:
            seen.add(id(value))
            pending.append((value, True))
            pending += [(part, False) for part in _parts(value) if isinstance(part, _COMPOUND)]
    return order


def _from_table(table: list[tuple[Any, list[Any]]]) -> object:
    built: list[object] = []
    for head, row in table:
        parts = [built[part[0]] if isinstance(part, list) else part for part in row]
        built.append(head(parts) if isinstance(head, type) else Data(head, *parts))
    return built[-1]


def equal(first: object, second: object, as_printed: bool = False) -> bool:
    """`first == second`, for values of any depth and with any sharing.

    If `as_printed`, all NaNs are equal and the two zeros differ.
    """
    compared = set()
    pending = [(first, second)]
    while pending:
        left, right = pending.pop()
        if left is right:
            continue
        if not (isinstance(left, _COMPOUND) and isinstance(right, _COMPOUND)):
            if not _print_alike(left, right) if as_printed else left != right:
                return False
        elif (id(left), id(right)) not in compared:
            compared.add((id(left), id(right)))
            if _head(left) != _head(right) or len(_parts(left)) != len(_parts(right)):
                return False
            pending += zip(_parts(left), _parts(right), strict=True)
    return True


def _print_alike(left: Any, right: Any) -> bool:
    if isinstance(left, float) or getattr(left, "typecode", "") in ("f", "d"):
        return repr(left) == repr(right)
    return bool(left == right)
