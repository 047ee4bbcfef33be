"""Finds the branches that only choose the lesser or the greater of two numbers.

One instruction does that with no jump, which on most data the processor could not predict.
"""

from lfpl.core.scalars import I64
from lfpl.ir import nodes as ir
from lfpl.ir.nodes import Atom
from lfpl.ir.words import compared
from lfpl.record import record


@record
class Extreme:
    """The opcode `name` on `args`."""

    name: str
    args: list[Atom]


def as_extremes(branch: ir.Branch) -> tuple[ir.Block, list[Atom | Extreme]] | None:
    """Where both ways lead, and what they pass to it, if they differ in nothing else."""
    yes, no = branch.targets
    if yes.instrs or no.instrs or branch.test.name not in ("<", ">", "<=", ">="):
        return None
    if not isinstance(yes.exit, ir.Jump) or not isinstance(no.exit, ir.Jump):
        return None
    if yes.targets != no.targets:
        return None
    passed: list[Atom | Extreme] = []
    for first, second in zip(yes.exit.args, no.exit.args, strict=True):
        if first == second:
            passed.append(first)
        elif name := _opcode(branch, [first, second]):
            passed.append(Extreme(name, [first, second]))
        else:
            return None
    return yes.targets[0], passed


def _opcode(branch: ir.Branch, chosen: list[Atom]) -> str | None:
    """That which gives the first of `chosen` if the test holds, and else the second."""
    if branch.args not in (chosen, chosen[::-1]):
        return None
    test = branch.test if branch.args == chosen else branch.test.mirrored
    name, scalar = "MIN" if "<" in test.name else "MAX", compared(test)
    # Floats that are equal can be told apart: 0.0 and -0.0.
    if scalar.is_float and scalar.bits == 64 and "=" not in test.name:
        return f"F{name}"
    return name if scalar is I64 else None
