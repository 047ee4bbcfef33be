"""Every version of a workload gives direct C's checksum."""

import pytest

import lfpl
from bench.process import launch
from bench.runners import DIRECT_C, RUNNERS
from bench.suite import BENCH, WORKLOADS

pytestmark = pytest.mark.skipif(DIRECT_C.missing_tool() is not None, reason="needs a C compiler")

PEERS = [runner for runner in RUNNERS if runner.name in ("ocamlrun", "luajit", "lua")]
each_workload = pytest.mark.parametrize("workload", WORKLOADS, ids=lambda workload: workload.name)


def checksum(workload, runner):
    command = runner.prepare(workload.folder / runner.source)
    return int(launch([*command, str(workload.tiny)], runner.env).json()["result"])


def test_every_folder_is_in_the_suite():
    assert set((BENCH / "workloads").iterdir()) == {workload.folder for workload in WORKLOADS}


@each_workload
def test_lfpl_agrees_with_direct_c(workload):
    expected = checksum(workload, DIRECT_C)
    written = lfpl.load(workload.folder / "main.lfpl").run("main", workload.tiny)
    assert written.value == expected
    if written.peak_cells:
        left_out = lfpl.load(workload.folder / "implicit.lfpl").run("main", workload.tiny)
        assert left_out.value == expected
        assert left_out.cells_allocated == written.cells_allocated
        assert left_out.peak_cells == written.peak_cells


@each_workload
@pytest.mark.parametrize("peer", PEERS, ids=lambda peer: peer.name)
def test_peer_agrees_with_direct_c(workload, peer):
    if tool := peer.missing_tool():
        pytest.skip(f"needs {tool}")
    assert checksum(workload, peer) == checksum(workload, DIRECT_C)
