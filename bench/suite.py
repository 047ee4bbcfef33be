"""The workloads and their sizes. Each is a folder of `workloads/`, one file to a language."""

from dataclasses import dataclass
from pathlib import Path

BENCH = Path(__file__).resolve().parent
HARNESS = BENCH / "harness"
BUILD = BENCH.parent / "build" / "bench"


@dataclass(frozen=True)
class Workload:
    """At `n`, direct C takes 50 to 100 ms. At `tiny`, a run is hardly more than its start-up."""

    name: str
    n: int
    tiny: int

    @property
    def folder(self) -> Path:
        return BENCH / "workloads" / self.name


WORKLOADS = (
    Workload("insertion_sort", n=7_500, tiny=60),
    Workload("merge_sort", n=180_000, tiny=100),
    Workload("quicksort", n=350_000, tiny=100),
    Workload("red_black", n=200_000, tiny=100),
    Workload("tree_map", n=18, tiny=4),
    Workload("queens", n=12, tiny=6),
    Workload("queue", n=8_000, tiny=3),
    Workload("leftist_heap", n=200_000, tiny=100),
    Workload("rewriter", n=1_000, tiny=1),
    Workload("recursion", n=9, tiny=3),
    Workload("sieve", n=55_000, tiny=200),
    Workload("search_tree", n=24_000, tiny=30),
)

# Textbook code that drops values all the time. Their direct C calls `malloc` and `free`.
GARBAGE = (
    Workload("dropped_trees", n=16, tiny=4),
    Workload("derivatives", n=1_000, tiny=1),
)

# Programs that use `std`. A million keys take far longer than the other workloads do.
LIBRARY = (
    Workload("pipeline", n=40_000, tiny=100),
    Workload("ordered_map", n=1_000_000, tiny=100),
)

# Arrays, machine numbers and loops. Direct C takes 20 to 50 ms, because CPython runs them too.
KERNELS = (
    Workload("array_sort", n=500_000, tiny=100),
    Workload("byte_sieve", n=1_000_000, tiny=200),
    Workload("matrix_product", n=320, tiny=7),
    Workload("crc32", n=150_000, tiny=30),
    Workload("n_body", n=250_000, tiny=20),
    Workload("edit_distance", n=1_000, tiny=12),
    Workload("saxpy", n=50_000, tiny=5),
)
