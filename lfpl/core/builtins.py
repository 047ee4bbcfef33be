"""The types that every program has."""

from lfpl.core.scalars import I64, SCALARS, Kind
from lfpl.core.types import Applied, Datatype, Variable

_A, _B = Variable("A"), Variable("B")

SCALAR_TYPES = {row.name: Datatype(row.name, scalar=row)() for row in SCALARS}
N = SCALAR_TYPES[I64.name]
U8, F64 = SCALAR_TYPES["U8"], SCALAR_TYPES["F64"]
CELL = Datatype("<>", has_cell=True)()

UNIT = Datatype("()")()
NOTHING = UNIT.datatype.declare("()")

TENSOR = Datatype("**", (_A, _B), stored=(0, 1))
TENSOR_PAIR = TENSOR.declare("**", _A, _B)

WITH = Datatype("&", (_A, _B), stored=(0, 1))
WITH_PAIR = WITH.declare("&", _A, _B)

PAIRS = {pair.name: pair for pair in (TENSOR_PAIR, WITH_PAIR)}

LIST = Datatype("L", (_A,), has_cell=True, stored=(0,))
NIL = LIST.declare("nil")
CONS = LIST.declare("cons", _A, LIST(_A), in_cell=True)

ARRAY = Datatype("Array", (_A,), has_cell=True, stored=(0,), is_array=True)
BYTES = ARRAY(U8)

TREE = Datatype("T", (_A,), has_cell=True, stored=(0,))
LEAF = TREE.declare("leaf", _A, in_cell=True)
NODE = TREE.declare("node", _A, TREE(_A), TREE(_A), in_cell=True)


def by_default(variable: Variable) -> Applied:
    return left_open(variable.kind)


def left_open(kind: Kind | None) -> Applied:
    return F64 if kind is Kind.FLOAT else N
