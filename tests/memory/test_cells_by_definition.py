"""Filling in cells agrees with its definition, which checks the whole group for each choice."""

import pytest

from lfpl.aspects.solver import Solver
from lfpl.core.builtins import CELL
from lfpl.core.traverse import children, subexpressions, without_cells
from lfpl.core.tree import Construct, Local, Match, Use
from lfpl.memory import groups
from lfpl.memory.fill import fill_cells
from lfpl.modules.assemble import assemble_whole
from lfpl.parse.decode import from_text
from lfpl.types.check import check_types
from tests.differential.dice import Dice
from tests.differential.generator import LEFT_OUT_CELLS, generate

PROGRAMS = 150


def typed(text):
    module, errors = check_types(assemble_whole(from_text(text, "a.lfpl")))
    assert not errors
    return module


def signatures(module, group):
    """The aspects and clauses of a group, or None if it is rejected."""
    solver = Solver(module, "sharing")
    solver.settle(module.groups)
    instances = [solver.general(function) for function in group]
    if not all(map(solver.accepts, instances)):
        return None
    return [(each.aspects, sorted(map(str, each.heap_free))) for each in instances]


def constructors(expr, cells):
    """Each constructor that leaves its cell out, with the cells that it may try, in order."""
    if isinstance(expr, Construct) and expr.allocates:
        yield expr, cells
    if not isinstance(expr, Match):
        for child in children(expr):
            yield from constructors(child, cells)
        return
    yield from constructors(expr.scrutinee, cells)
    for arm in expr.arms:
        patterns = list(without_cells(arm.pattern))
        for pattern in patterns:
            pattern.cell = Local(pattern.span, CELL, "_")
        yield from constructors(arm.body, [pattern.cell for pattern in patterns] + cells)


def fill_by_definition(module):
    """False if some group is rejected even with `new()` everywhere."""
    for group in module.groups:
        before = signatures(module, group)
        if before is None:
            return False
        for construct, cells in [each for f in group for each in constructors(f.body, [])]:
            new = construct.cell
            for cell in cells:
                construct.cell = Use(construct.span, CELL, cell)
                after = signatures(module, group)
                if after and [clause for _, clause in after] == [clause for _, clause in before]:
                    break
                construct.cell = new
    return True


def choices(module):
    return [
        (expr.span.start, None if expr.allocates else expr.cell.local.span.start)
        for function in module.functions.values()
        for expr in subexpressions(function.body)
        if isinstance(expr, Construct) and (expr.allocates or isinstance(expr.cell, Use))
    ]


@pytest.mark.long
def test_generated_programs_get_the_cells_that_the_definition_gives(monkeypatch):
    reusing = 0
    for seed in range(PROGRAMS):
        text = generate(Dice(seed), LEFT_OUT_CELLS).source
        expected = typed(text)
        unfilled = choices(expected)
        if not fill_by_definition(expected):
            continue
        reusing += choices(expected) != unfilled

        found = fill_cells(typed(text)).module
        for ours, theirs in zip(found.groups, expected.groups, strict=True):
            assert signatures(found, ours) == signatures(expected, theirs), text
        allocating = [[at for at, cell in choices(m) if cell is None] for m in (found, expected)]
        assert allocating[0] == allocating[1], text

        with monkeypatch.context() as patch:
            patch.setattr(groups, "save_stores", lambda *_: None)
            assert choices(fill_cells(typed(text)).module) == choices(expected), text
    assert reusing > PROGRAMS // 5
