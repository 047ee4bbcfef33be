"""The types, functions and operators that every program has."""

from lfpl.core.scalars import I64, SCALARS
from lfpl.core.types import Datatype, Type, Variable
from lfpl.record import record

_A, _B = Variable("A"), Variable("B")

SCALAR_TYPES = {row.name: Datatype(row.name, scalar=row)() for row in SCALARS}
N = SCALAR_TYPES[I64.name]
CELL = Datatype("<>", has_cell=True)()

TENSOR = Datatype("**", (_A, _B), stored=(0, 1))
TENSOR_PAIR = TENSOR.declare("**", _A, _B)

WITH = Datatype("&", (_A, _B), stored=(0, 1))
WITH_PAIR = WITH.declare("&", _A, _B)

PAIRS = {pair.name: pair for pair in (TENSOR_PAIR, WITH_PAIR)}

LIST = Datatype("L", (_A,), has_cell=True, stored=(0,))
NIL = LIST.declare("nil")
CONS = LIST.declare("cons", _A, LIST(_A), in_cell=True)

TREE = Datatype("T", (_A,), has_cell=True, stored=(0,))
LEAF = TREE.declare("leaf", _A, in_cell=True)
NODE = TREE.declare("node", _A, TREE(_A), TREE(_A), in_cell=True)

SMALLEST, LARGEST = -(1 << 63), (1 << 63) - 1


@record
class Primitive:
    """A function or an operator that has no body."""

    name: str
    params: tuple[Type, ...]
    aspects: tuple[int, ...]
    result: Type
    variables: tuple[Variable, ...] = ()
    allocates: bool = False


FST = Primitive("fst", (WITH(_A, _B),), (2,), _A, (_A, _B))
SND = Primitive("snd", (WITH(_A, _B),), (2,), _B, (_A, _B))
NEW = Primitive("new", (), (), CELL, allocates=True)
DISPOSE = Primitive("dispose", (CELL,), (1,), N)
FUNCTIONS = {builtin.name: builtin for builtin in (FST, SND, NEW, DISPOSE)}
# A file may give these names a meaning of its own.
REPLACEABLE = (FST.name, SND.name)

COMPARISONS = ("==", "!=", "<", ">", "<=", ">=")
# What each becomes when its sides change places.
MIRRORED = {"==": "==", "!=": "!=", "<": ">", ">": "<", "<=": ">=", ">=": "<="}
# The rest are written with these: `-a` is `0 - a`, `not a` is `a == 0`, `&&` and `||` are `if`.
OPERATORS = {
    name: Primitive(name, (N, N), (3, 3), N) for name in ("+", "-", "*", "/", "%", *COMPARISONS)
}
