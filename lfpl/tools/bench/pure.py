"""Takes a program, and gives a runner that counts the cells a pure language would allocate.

The safe semantics counts them too, but is far too slow for large inputs. So a private copy of the
program has the VM count: in it `cons(d, h, t)` is `cons(let _ = dispose(new()) in d, h, t)`. Its
calls of `new`, less the program's own, are the constructors that were built in cells.
Each new array is likewise made twice. A store counts for nothing.
"""

from itertools import chain

from lfpl.checked import ENGINES, Checked, Runner
from lfpl.core.arrays import BLANK, DISCARD, LENGTH, RECYCLE, RETYPE
from lfpl.core.builtins import BYTES, CELL, N
from lfpl.core.primitives import DISPOSE, NEW
from lfpl.core.traverse import callees, subexpressions
from lfpl.core.tree import UNNAMED, Arm, Construct, Expr, Local, Match, Operation, Use, Wildcard
from lfpl.core.types import Applied, Datatype, Type
from lfpl.memory.fill import fill_cells
from lfpl.walk import recursive_groups


def counting_runner(checked: Checked, name: str, type_args: tuple[Type, ...]) -> Runner:
    copy = Checked(
        checked.assembly,
        fill_cells(checked.retyped()),
        checked.rules,
        checked.assembly,
        proving=False,
    )
    twins = dict(zip(checked.module.every_datatype, copy.module.every_datatype, strict=True))
    types = tuple(_in_copy(type, twins) for type in type_args)
    code = copy.code(copy.function(name), types, compiled=True)
    for function in chain(*recursive_groups([code.function], callees)):
        for expr in list(subexpressions(function.body)):
            if isinstance(expr, Construct) and expr.cell and not expr.unwritten:
                expr.cell = _counted(expr.cell)
            elif isinstance(expr, Operation) and expr.primitive in (BLANK, RECYCLE, RETYPE):
                expr.args = [_counted_elements(expr.args[0])]
    return ENGINES["vm"](code)


def _counted(cell: Expr) -> Expr:
    span = cell.span
    tick = Operation(span, N, DISPOSE, [Operation(span, CELL, NEW, [])])
    return Match(span, CELL, tick, [Arm(Wildcard(span, N), cell)])


def _counted_elements(source: Expr) -> Expr:
    """`source` is a new array's length, or an array of that length."""
    span, type = source.span, source.type
    local = Local(span, type, UNNAMED)
    length: Expr = Use(span, type, local)
    length = Operation(span, N, LENGTH, [length]) if type.is_array else length
    tick = Operation(span, N, DISCARD, [Operation(span, BYTES, BLANK, [length])])
    counted = Match(span, type, tick, [Arm(Wildcard(span, N), Use(span, type, local))])
    return Match(span, type, source, [Arm(local, counted)])


def _in_copy(type: Type, twins: dict[Datatype, Datatype]) -> Type:
    """The copy has datatypes of its own."""
    assert isinstance(type, Applied)
    datatype = twins.get(type.datatype, type.datatype)
    return datatype(*[_in_copy(arg, twins) for arg in type.args])
