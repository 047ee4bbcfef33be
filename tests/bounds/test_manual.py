"""The manual's table of bounds against measured peaks is what the examples give today."""

import os
import re
from contextlib import suppress
from itertools import product

from lfpl.boundary.arguments import parameter_types
from lfpl.checked import check
from lfpl.core.builtins import N
from lfpl.diagnostics.errors import RunError
from lfpl.modules.files import read
from lfpl.tools.bench.arguments import SHAPES, Generator, count_cells
from lfpl.values.run import Budget
from tests.cli.command import ROOT

PAGE = ROOT / "docs" / "bounds.md"
HEADER = "| example | function | bound | at the worst run | measured |\n|---|---|---|--:|--:|\n"
SIZE, SEEDS = 10, 10


def worst_run(checked, bounds, function):
    """The most extra cells that any run takes, and the bound at that run's arguments."""
    type_args = (N,) * len(function.variables)
    types, run = parameter_types(function, type_args), checked.runner(function, type_args, "vm")
    found = []
    for shape, seed in product(SHAPES, range(SEEDS)):
        values = Generator(types, shape, seed).arguments(SIZE)
        with suppress(RunError):
            extra = run(values, Budget()).peak_cells - count_cells(values, types)
            cells = bounds.bound(function, type_args).cells(values)
            assert cells is None or extra <= cells
            found.append((extra, cells))
    return max(found, key=lambda pair: pair[0])


def rows():
    for path in sorted((ROOT / "examples").glob("*.lfpl")):
        checked = check(read(path))
        bounds = checked.bounds
        for name, function in checked.module.functions.items():
            extra, cells = worst_run(checked, bounds, function)
            if checked.analysis.signatures[name].allocates:
                bound = "none | " if cells is None else f"`{bounds.bound(function)}` | {cells}"
                yield f"| {path.stem} | `{name}` | {bound} | {extra} |\n"


def test_the_table_is_current():
    text, table = PAGE.read_text(encoding="utf-8"), HEADER + "".join(rows())
    [written] = re.findall(rf"{re.escape(HEADER)}(?:\|.*\n)*", text)
    if os.environ.get("UPDATE_SNAPSHOTS"):
        PAGE.write_text(text.replace(written, table), encoding="utf-8")
    else:
        assert written == table, "run `UPDATE_SNAPSHOTS=1 pytest tests/bounds/test_manual.py`"
