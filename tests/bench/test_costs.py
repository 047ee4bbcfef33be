"""The costs of modules and of `std` can be measured."""

import json
import sys

import pytest

import lfpl
from bench.contracts import proved
from bench.costs import checking_modules, start_up_with_std
from bench.process import launch
from bench.resources import qualifiers, wc
from bench.runners import DIRECT_C
from bench.shapes import write_modules

pytestmark = pytest.mark.xdist_group("bench")
needs_c = pytest.mark.skipif(DIRECT_C.missing_tool() is not None, reason="needs a C compiler")


@pytest.mark.parametrize("n", [1, 2, 5])
def test_main_reaches_every_module(n, tmp_path):
    assert lfpl.load(write_modules(tmp_path / "modules", n)).call("main") == n


@needs_c
@pytest.mark.long
def test_checking_modules_has_a_target_for_each_step():
    [target] = checking_modules(1, sizes=(2, 20))
    assert target.claim == "checking modules, 20 over 2: time"


@needs_c
@pytest.mark.long
def test_start_up_compares_two_programs_that_agree():
    [target] = start_up_with_std(1)
    assert target.measured > 0


@needs_c
@pytest.mark.parametrize("engine", ["vm", pytest.param("native", marks=pytest.mark.long)])
def test_reading_a_numpy_array_takes_no_memory(engine):
    pytest.importorskip("numpy")
    command = [sys.executable, "-m", "bench.reading", engine, "5000000"]
    costs = json.loads(launch(command).output)
    assert costs["added_bytes"] < 4_000_000


@needs_c
@pytest.mark.long
def test_resources_are_compared_with_programs_that_agree():
    targets = [*qualifiers(1, rounds=3), *wc(1, megabytes=1)]
    assert len(targets) == 6 and all(each.measured is not None for each in targets)


@needs_c
@pytest.mark.long
def test_proved_kernels_are_compared_with_c_that_agrees():
    assert len(list(proved(1, share=0.002))) == 7
