"""What one instruction gives, where its operands make that plain."""

from typing import assert_never

from lfpl.core.primitives import Comparison, Undefined
from lfpl.diagnostics import faults
from lfpl.ir import nodes as ir
from lfpl.ir.layout import LENT
from lfpl.ir.nodes import Atom
from lfpl.ir.words import compared, passes, value_of, word_of

Foldable = ir.CellOf | ir.Compare | ir.Arithmetic | ir.Mark | ir.Unmark

# By code: the right operand that changes no integer, and the left one.
_RIGHT_UNITS = {"MUL": 1, "WRAP_MUL": 1, "DIV": 1}
_RIGHT_UNITS |= dict.fromkeys(["ADD", "SUB", "WRAP_ADD", "WRAP_SUB", "OR", "XOR", "SHL", "SHR"], 0)
_LEFT_UNITS = {"MUL": 1, "WRAP_MUL": 1, "ADD": 0, "WRAP_ADD": 0, "OR": 0, "XOR": 0}


def outcome(test: Comparison, left: Atom, right: Atom) -> bool | None:
    if isinstance(left, int) and isinstance(right, int):
        return passes(test, left, right)
    return test.holds(0, 0) if left is right and not compared(test).is_float else None


def is_idle(instr: ir.Check | ir.FreeBlock) -> bool:
    """Whether it plainly does nothing."""
    if (words := _constants(instr.args)) is None:
        return False
    if isinstance(instr, ir.FreeBlock):
        return words[0] <= 0
    return 0 <= words[0] <= words[1] - (instr.code == faults.INDEX) and words[1] <= words[-1]


def known_value(instr: Foldable) -> Atom | None:
    constants = _constants(instr.args)
    match instr:
        case ir.CellOf():
            return instr.args[0] if instr.alternative.tag == 0 else None
        case ir.Compare():
            passed = outcome(instr.test, *instr.args)
            return None if passed is None else int(passed)
        case ir.Mark():
            return constants[0] | constants[1] & LENT if constants else None
        case ir.Unmark():
            return constants[0] & ~LENT if constants else None
        case ir.Arithmetic():
            return _calculated(instr, constants) if constants else _unchanged_operand(instr)
        case _:
            assert_never(instr)


def _constants(atoms: list[Atom]) -> list[int] | None:
    constants = [atom for atom in atoms if isinstance(atom, int)]
    return constants if len(constants) == len(atoms) else None


def _calculated(instr: ir.Arithmetic, words: list[int]) -> int | None:
    """None if it has to fail when it runs, or gives a NaN, whose bits are the machine's choice."""
    row = instr.primitive
    *given, result = scalars = [type.scalar for type in (*row.params, row.result) if type.scalar]
    assert len(scalars) == len(words) + 1
    try:
        value = row.calculate(list(map(value_of, words, given)))
    except Undefined:
        return None
    return word_of(value, result) if value == value else None


def _unchanged_operand(instr: ir.Arithmetic) -> Atom | None:
    code = instr.primitive.code
    if len(instr.args) != 2 or instr.primitive.scalar.is_float:
        return None
    left, right = instr.args
    if right == _RIGHT_UNITS.get(code):
        return left
    return right if left == _LEFT_UNITS.get(code) else None
