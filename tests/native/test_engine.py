import itertools
import os
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import lfpl
from lfpl.native.compiler import Compiler
from tests.cli import command
from tests.native.building import STRICT, need, succeed

SOURCE = """
def upto(n) = if n == 0 then nil else cons(new(), n, upto(n - 1))
def sum(l) = match l with nil => 0 | cons(_, h, t) => h + sum(t)
def total(n) = sum(upto(n))
def fall(n) = if n == 0 then 1 / n else 1 + rise(n - 1)
def rise(n) = 2 * fall(n)
def spin(n) = if n == 0 then 0 else spin(n)
def operate(which, a, b) =
  match which with
  | 0 => a + b | 1 => a - b | 2 => a * b | 3 => a / b | 4 => a % b
  | 5 => a / -1 | 6 => a % -1 | 7 => a / 0 | 8 => a / -9223372036854775808 | _ => a % 7
"""
EDGES = [0, 1, -1, 2, -7, 2**31, -(2**32), 2**32 + 1, 3037000500, 2**62, 2**63 - 1, -(2**63)]


def outcome(program, *call, **options):
    try:
        run = program.run(*call, **options)
    except lfpl.Error as error:
        return "\n".join(str(error).splitlines()[:5])
    return run.value, run.cells_allocated, run.peak_cells, run.heap_bytes


def agree(program, *call, **options):
    found = outcome(program, *call, engine="native", **options)
    assert found == outcome(program, *call, engine="vm", **options)
    return found


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """An empty cache, and a list that grows with each run of the C compiler."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    made, build = [], Compiler.build
    monkeypatch.setattr(Compiler, "build", lambda *args: made.append(1) or build(*args))
    return made


def total(n=4):
    return lfpl.compile(SOURCE).call("total", n, engine="native")


@pytest.mark.parametrize("flags", ["", "-DLFPL_PORTABLE -fsanitize=address,undefined"])
def test_arithmetic_at_the_edges(monkeypatch, flags):
    monkeypatch.setenv("CFLAGS", f"{flags} {STRICT}")
    program = lfpl.compile(SOURCE)
    for operands in itertools.product(range(10), EDGES, EDGES):
        agree(program, "operate", *operands)


def test_faults_and_figures_are_the_vms():
    program = lfpl.compile(SOURCE)
    assert "division by zero\n --> <source>:5:30" in agree(program, "fall", 20)
    assert "run/heap-limit" in agree(program, "total", 11, heap=10)
    assert "argument 1" in agree(program, "total", [1])
    assert agree(program, "total", 5_000_000) == (12_500_002_500_000, 5e6, 5e6, 80e6)


def test_the_stack_is_measured_and_limited():
    program = lfpl.compile(SOURCE)
    used = program.run("total", 10_000, engine="native").stack_bytes
    assert program.call("total", 10_000, engine="native", stack=used) == 50_005_000
    assert "run/stack-limit" in outcome(program, "total", 10_000, engine="native", stack=used - 999)


def test_threads_run_at_once():
    program = lfpl.compile(SOURCE)
    with ThreadPoolExecutor(8) as pool:
        found = list(pool.map(lambda n: program.call("total", n, engine="native"), range(400)))
    assert found == [n * (n + 1) // 2 for n in range(400)]


def test_ctrl_c_stops_a_loop_that_has_released_the_gil():
    program = lfpl.compile(SOURCE)
    program.call("spin", 0, engine="native")
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
        program.call("spin", 1, engine="native")
    assert program.call("spin", 0, engine="native") == 0


def test_the_cache_is_by_content_compiler_and_flags(builds, monkeypatch):
    need("gcc")
    need("clang")
    monkeypatch.setenv("CC", "gcc")
    assert (total(), total(), len(builds)) == (10, 10, 1)
    assert lfpl.compile(SOURCE.replace("h + sum", "h - sum")).call("total", 4, engine="native") == 2
    monkeypatch.setenv("CFLAGS", "-O1")
    assert (total(), len(builds)) == (10, 3)
    monkeypatch.setenv("CC", "clang")
    assert (total(), len(builds)) == (10, 4)


def test_a_damaged_cache_is_mended(builds, tmp_path):
    succeed(*command.PROCESS, "run", command.SORT, "--engine", "native")
    [kept] = (tmp_path / "lfpl").iterdir()
    kept.write_bytes(kept.read_bytes()[:5000])
    for _ in range(2):
        assert command.lfpl("run", command.SORT, "--engine", "native").out == "[1, 2, 3]\n"
    assert len(builds) == 1


def test_a_cache_that_cant_be_made_is_done_without(builds, tmp_path):
    (tmp_path / "lfpl").write_text("not a folder")
    assert total() == 10


def test_processes_share_the_cache(builds, tmp_path):
    words = [*command.PROCESS, "run", command.SORT, "--engine", "native"]
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: succeed(*words), range(4))) == {"[1, 2, 3]\n"}
    assert len(list((tmp_path / "lfpl").iterdir())) == 1


@pytest.mark.parametrize(
    "body",
    [
        str(list(range(20_000))),
        "".join(f"let n = n * 3 % 1001 + {i} in " for i in range(5_000)) + "n",
        "".join(f"if n < {i} then n * {i} else " for i in range(2_000)) + "0",
    ],
    ids=["literal", "lets", "else-ifs"],
)
@pytest.mark.long
def test_a_long_function(body):
    assert isinstance(agree(lfpl.compile(f"def main(n) = {body}"), "main", 1500), tuple)


def test_dump_gives_c_that_points_into_the_source(write):
    code = command.lfpl("dump", "c", write(SOURCE)).out
    assert "FIELD(cons_of_L_N, l_1, tail)" in code
    assert '#line 3 "a.lfpl"\nstatic Word lfpl_sum(State *run, Word l_1) {' in code
    succeed("gcc", "-std=c11", *STRICT.split(), "-c", write(code, "a.c"))
