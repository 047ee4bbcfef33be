"""Every version of a workload gives direct C's checksum."""

import pytest

import lfpl
from bench.process import launch
from bench.runners import DIRECT_C, RUNNERS
from bench.suite import BENCH, GARBAGE, KERNELS, LIBRARY, WORKLOADS

pytestmark = [
    pytest.mark.skipif(DIRECT_C.missing_tool() is not None, reason="needs a C compiler"),
    # These build into one folder.
    pytest.mark.xdist_group("bench"),
]

PEERS = [runner for runner in RUNNERS if runner.name in ("ocamlrun", "luajit", "lua")]
WITH_CELLS = [workload for workload in WORKLOADS if workload.name != "recursion"]
PIPELINE, ORDERED_MAP = LIBRARY
each_workload = pytest.mark.parametrize("workload", WORKLOADS, ids=lambda workload: workload.name)


def checksum(workload, runner):
    command = runner.prepare(workload.folder / runner.source)
    return int(launch([*command, str(workload.tiny)], runner.env).json()["result"])


def run_lfpl(workload, source):
    return lfpl.load(workload.folder / source).run("main", workload.tiny)


def test_every_folder_is_in_the_suite():
    listed = {each.folder for each in WORKLOADS + GARBAGE + LIBRARY + KERNELS}
    assert set((BENCH / "workloads").iterdir()) == listed


@pytest.mark.parametrize("workload", WORKLOADS + LIBRARY, ids=lambda workload: workload.name)
def test_lfpl_agrees_with_direct_c(workload):
    values = {run_lfpl(workload, path.name).value for path in workload.folder.glob("*.lfpl")}
    assert values == {checksum(workload, DIRECT_C)}


@pytest.mark.parametrize("workload", WITH_CELLS, ids=lambda workload: workload.name)
def test_left_out_cells_cost_no_more_than_written_ones(workload):
    written, left_out = run_lfpl(workload, "main.lfpl"), run_lfpl(workload, "implicit.lfpl")
    assert left_out.cells_allocated == written.cells_allocated
    assert left_out.peak_cells == written.peak_cells


@pytest.mark.parametrize("workload", GARBAGE, ids=lambda workload: workload.name)
def test_garbage_is_freed_and_the_checksums_agree(workload):
    run = lfpl.load(workload.folder / "main.lfpl").run("main", workload.tiny, engine="heap")
    assert (run.value, run.cells_leaked) == (checksum(workload, DIRECT_C), 0)
    if tool := PEERS[0].missing_tool():
        pytest.skip(f"needs {tool}")
    assert checksum(workload, PEERS[0]) == run.value


@each_workload
@pytest.mark.parametrize("peer", PEERS, ids=lambda peer: peer.name)
@pytest.mark.long
def test_peer_agrees_with_direct_c(workload, peer):
    if tool := peer.missing_tool():
        pytest.skip(f"needs {tool}")
    assert checksum(workload, peer) == checksum(workload, DIRECT_C)


def test_closures_cost_no_more_cells_than_specialised_functions():
    plain, closures = run_lfpl(PIPELINE, "main.lfpl"), run_lfpl(PIPELINE, "closures.lfpl")
    assert closures.cells_allocated == plain.cells_allocated == PIPELINE.tiny


def test_a_map_takes_one_cell_for_each_key():
    assert run_lfpl(ORDERED_MAP, "main.lfpl").cells_allocated == ORDERED_MAP.tiny


@pytest.mark.parametrize("name", ["cpp", "ocamlrun"])
@pytest.mark.long
def test_peer_map_agrees_with_direct_c(name):
    peer = next(runner for runner in RUNNERS if runner.name == name)
    if tool := peer.missing_tool():
        pytest.skip(f"needs {tool}")
    assert checksum(ORDERED_MAP, peer) == checksum(ORDERED_MAP, DIRECT_C)


@pytest.mark.parametrize("kernel", KERNELS, ids=lambda kernel: kernel.name)
@pytest.mark.parametrize("name", ["python", "vm", pytest.param("native", marks=pytest.mark.long)])
def test_kernel_agrees_with_direct_c(kernel, name):
    runner = next(runner for runner in RUNNERS if runner.name == name)
    assert checksum(kernel, runner) == checksum(kernel, DIRECT_C)


@pytest.mark.parametrize("kernel", KERNELS, ids=lambda kernel: kernel.name)
def test_kernel_frees_its_arrays(kernel):
    run = lfpl.load(kernel.folder / "main.lfpl").run("main", kernel.tiny, engine="heap")
    assert run.cells_leaked == 0
