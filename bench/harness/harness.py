"""What every Python workload shares: its input, its checksum and its clock."""

import json
import sys
from collections.abc import Callable
from time import perf_counter


def next_seed(seed: int) -> int:
    return seed * 48271 % 2147483647


def mix(total: int, x: int) -> int:
    return (total * 31 + x) % 1000000007


def report(run: Callable[[int], int]) -> None:
    start = perf_counter()
    result = run(int(sys.argv[1]))
    print(json.dumps({"result": str(result), "seconds": perf_counter() - start}))
