"""Says what became of each left-out cell of one function."""

from lfpl.aspects.naming import describe, is_filled_in
from lfpl.core.primitives import DISPOSE
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Construct, Expr, Function, Match, Operation
from lfpl.diagnostics.diagnostic import Note

NO_CELL = "no pattern around it leaves a cell out"


def explain_cells(function: Function, refusals: dict[Construct, str]) -> list[Note]:
    notes: list[Note] = []
    # The rest of a list in brackets, with what was last said of that list.
    rests: dict[Expr, str] = {}
    for expr in subexpressions(function.body):
        if isinstance(expr, Construct) and (outcome := _outcome(expr, refusals)):
            in_brackets = expr in rests or expr.span.source.text[expr.span.start] == "["
            if rests.get(expr) != outcome:
                subject = "this list" if in_brackets else f"`{expr.constructor.name}`"
                notes.append(Note(f"{subject} {outcome}", expr.span))
            if in_brackets:
                rests[expr.fields[-1]] = outcome
        elif isinstance(expr, Match):
            call = expr.scrutinee
            if isinstance(call, Operation) and call.primitive is DISPOSE and call.left_out:
                notes.append(Note(f"{describe(call.args[0])} is freed here", expr.span))
    return notes


def _outcome(construct: Construct, refusals: dict[Construct, str]) -> str:
    if construct.cell is not None and is_filled_in(construct.cell):
        return f"reuses {describe(construct.cell)}"
    return f"allocates: {refusals.get(construct, NO_CELL)}" if construct.allocates else ""
