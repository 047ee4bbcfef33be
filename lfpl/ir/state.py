"""The primitives on shared references and files, as IR.

!r                  N[r + 0 * 8]                r is a block of one element
_read(bytes, f)     read f, address, length
"""

from lfpl.core import files, refs
from lfpl.core.packing import ARRAY_WORDS
from lfpl.core.primitives import AT_LEAST, EQUAL, Filing, Referring
from lfpl.diagnostics import faults
from lfpl.ir import nodes as ir
from lfpl.ir.layout import Elements
from lfpl.ir.nodes import Atom, Var
from lfpl.ir.packed import read_element, write_element
from lfpl.ir.writer import CodeWriter


def lower_referring(
    row: Referring, code: CodeWriter, args: list[Atom], contents: Elements
) -> list[Atom]:
    if row is refs.SAME:
        return [code.get(ir.Compare([Var()], args, EQUAL))]
    if row is refs.MAKE:
        block = code.get(ir.NewBlock([Var()], [1], contents.stride, code.site))
        write_element(code, contents, block, 0, args)
        return [block]
    old = read_element(code, contents, args[0], 0)
    if row is refs.REPLACE:
        write_element(code, contents, args[0], 0, args[1:])
    return old


def lower_filing(row: Filing, code: CodeWriter, args: list[Atom]) -> list[Atom]:
    array: list[Atom] = [0] * ARRAY_WORDS if row is files.CLOSE else args[:ARRAY_WORDS]
    number = files.STANDARD_OUTPUT if row is files.PRINT else args[-1]
    answer = code.get(ir.Request([Var()], [number, *array[1:]], row.request, code.site))
    if row is not files.PRINT:
        return [answer, *array] if row.fills else [answer]
    code.unless(AT_LEAST, answer, 0).exit = code.failure(faults.OUTPUT, [answer])
    return []
