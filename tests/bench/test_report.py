"""The figures and verdicts that follow from given runs."""

from dataclasses import replace
from statistics import median

import pytest

from bench.measure import Results, Trial, measure
from bench.report import MIB, report
from bench.runners import DIRECT_C, RUNNERS, Runner
from bench.suite import Workload
from bench.targets import library_targets, speed_targets

# These build into the folder that test_workloads.py does.
pytestmark = pytest.mark.xdist_group("bench")

QUEENS = Workload("queens", n=6, tiny=1)
needs_c = pytest.mark.skipif(DIRECT_C.missing_tool() is not None, reason="needs a C compiler")


@pytest.fixture
def results():
    def trial(seconds, idle=1, peak=5):
        return Trial([], idle * MIB, [seconds, seconds, 100], [peak * MIB])

    return Results(
        median,
        [runner for runner in RUNNERS if runner.name in ("c", "vm", "ocamlrun")],
        {
            "sort": {"c": trial(1), "vm": trial(2, idle=20, peak=29), "ocamlrun": trial(32)},
            "calls": {"c": trial(1), "vm": trial(8, idle=20, peak=19), "ocamlrun": trial(8)},
        },
    )


def test_targets_are_met_missed_or_not_measured(results):
    mean, worst, native, *_ = speed_targets(results)
    assert (mean.measured, mean.verdict) == (pytest.approx(4), "met")
    assert (worst.measured, worst.verdict, worst.detail) == (1, "missed", "calls")
    assert (native.measured, native.verdict) == (None, "not measured")


def test_library_targets_compare_each_workload_with_its_own_peers():
    def trial(seconds, peak=1):
        return Trial([], 0, [seconds], [peak * MIB])

    trials = {
        "pipeline": {"c": trial(1), "vm": trial(4), "vm-closures": trial(5), "native": trial(1)},
        "ordered_map": {"c": trial(1), "native": trial(2, peak=40), "cpp": trial(4, peak=32)},
    }
    targets = library_targets(Results(min, [], trials))
    assert [(each.measured, each.verdict) for each in targets] == [
        (1.25, "missed"),
        (None, "not measured"),
        (None, "not measured"),
        (0.5, "met"),
        (None, "not measured"),
        (1.25, "missed"),
    ]


def test_idle_memory_is_replaced_by_direct_cs(results):
    assert results.ratios(results.memory, "vm") == {"sort": 2, "calls": 0.2}


def test_markdown_has_geometric_means(results):
    lines = report(results, speed_targets(results), "markdown").splitlines()
    time_means = next(line for line in lines if "geometric mean" in line)
    assert [cell.strip() for cell in time_means.split("|")[3:5]] == ["4.00", "16.0"]


@needs_c
def test_a_wrong_checksum_is_a_failure_and_is_not_timed():
    script = """echo '{"result": "5", "seconds": 1}'"""
    wrong = Runner("wrong", "wrong", "main.c", lambda _: ["sh", "-c", script])
    results = measure([QUEENS], [DIRECT_C, wrong], 2, median)
    assert results.failures == ["queens on wrong: checksum 5, but direct C gave 4"]
    assert list(results.trials["queens"]) == ["c"]


@needs_c
def test_a_peer_that_is_not_installed_is_named():
    absent = replace(DIRECT_C, name="absent", tools=("no-such-compiler",))
    results = measure([QUEENS], [DIRECT_C, absent], 1, median)
    assert results.failures == []
    assert "Not run: absent, because `no-such-compiler` is not installed." in report(
        results, speed_targets(results), "text"
    )
