"""Takes a program, and gives a runner that counts the cells a pure language would allocate.

The safe semantics counts them too, but is far too slow for large inputs. So a private copy of the
program has the VM count: in it `cons(d, h, t)` is `cons(let _ = dispose(new()) in d, h, t)`. Its
calls of `new`, less the program's own, are the constructors that were built in cells.
"""

from itertools import chain

from lfpl.checked import ENGINES, Checked, Runner
from lfpl.core.builtins import CELL, N
from lfpl.core.primitives import DISPOSE, NEW
from lfpl.core.traverse import callees, subexpressions
from lfpl.core.tree import Arm, Construct, Expr, Match, Operation, Wildcard
from lfpl.core.types import Applied, Datatype, Type
from lfpl.memory.fill import fill_cells
from lfpl.walk import recursive_groups


def counting_runner(checked: Checked, name: str, type_args: tuple[Type, ...]) -> Runner:
    copy = Checked(checked.assembly, fill_cells(checked.retyped()), checked.rules, checked.retyped)
    twins = dict(zip(checked.module.every_datatype, copy.module.every_datatype, strict=True))
    types = tuple(_in_copy(type, twins) for type in type_args)
    code = copy.code(copy.function(name), types, compiled=True)
    for function in chain(*recursive_groups([code.function], callees)):
        for expr in list(subexpressions(function.body)):
            if isinstance(expr, Construct) and expr.cell and not expr.unwritten:
                expr.cell = _counted(expr.cell)
    return ENGINES["vm"](code)


def _counted(cell: Expr) -> Expr:
    span = cell.span
    tick = Operation(span, N, DISPOSE, [Operation(span, CELL, NEW, [])])
    return Match(span, CELL, tick, [Arm(Wildcard(span, N), cell)])


def _in_copy(type: Type, twins: dict[Datatype, Datatype]) -> Type:
    """The copy has datatypes of its own."""
    assert isinstance(type, Applied)
    datatype = twins.get(type.datatype, type.datatype)
    return datatype(*[_in_copy(arg, twins) for arg in type.args])
