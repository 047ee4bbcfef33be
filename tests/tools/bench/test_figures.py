from math import log2

import pytest

from lfpl.boundary.arguments import parameter_types
from lfpl.checked import check
from lfpl.core.builtins import N
from lfpl.diagnostics.source import Source
from lfpl.modules.files import read
from lfpl.reference import safe
from lfpl.tools.bench.arguments import Generator
from lfpl.tools.bench.growth import fit
from lfpl.tools.bench.pure import counting_runner
from lfpl.values.run import Budget
from tests.cli.command import ROOT

PROGRAMS = [*(ROOT / "examples").glob("*.lfpl"), ROOT / "bench/workloads/merge_sort/implicit.lfpl"]


@pytest.mark.parametrize("path", sorted(PROGRAMS), ids=lambda path: path.stem)
def test_the_vm_counts_what_the_pure_semantics_builds(path):
    checked, total = check(read(path)), 0
    for name, function in checked.module.functions.items():
        if name != "main":
            type_args = (N,) * len(function.variables)
            values = Generator(parameter_types(function, type_args), "random", 0).arguments(12)
            pure = safe.run(function, type_args, values, Budget())
            counted = counting_runner(checked, name, type_args)(values, Budget())
            assert counted.cells_allocated - pure.cells_allocated == pure.pure_cells, name
            total += pure.pure_cells
    assert total > 0


@pytest.mark.parametrize(
    ("figure", "text"),
    [
        (lambda n: 0, "0"),
        (lambda n: 48, "constant"),
        (lambda n: 3 * n, "n^1.0"),
        (lambda n: n * log2(n), "n^1.2"),
        (lambda n: n * n + 50, "n^2.0"),
        (lambda n: n**5, "n^5.0"),
        (lambda n: 1.5**n, "1.50^n"),
    ],
)
def test_growth(figure, text):
    assert fit([(n, figure(n)) for n in (1, 2, 40, 80, 160, 320)]).text == text


def test_too_few_points_have_no_growth():
    assert fit([(0, 1), (10, 5)]) is None
    assert fit([(10, 0), (20, 5)]) is None


def test_an_array_that_is_mapped_in_place_would_be_new_if_pure():
    source = "import std.array\ndef f(n) = array.map(array.make(n, 1), fn(x) => x + n)"
    checked = check(Source("a.lfpl", source))
    own = checked.runner(checked.function("f"), (), "vm")([5], Budget()).cells_allocated
    assert (own, counting_runner(checked, "f", ())([5], Budget()).cells_allocated - own) == (5, 10)
