"""Measures what lfpl costs around a run: growth, start-up, the Python API and a cell's size.

Each figure comes from the least of the runs. The exit code is 1 if a run fails.
"""

import argparse
import json
import sys
import sysconfig
import timeit
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import lfpl
from bench.contracts import proved, proving
from bench.measure import show_progress
from bench.process import LFPL, Failure, Finished, launch, least
from bench.report import MIB, add_output_options, run_main, targets_json, targets_table
from bench.resources import qualifiers, wc
from bench.shapes import LENGTH, SHAPES, Shape, write_modules
from bench.suite import BENCH
from bench.targets import Target

SCRIPT = Path(sysconfig.get_path("scripts"), "lfpl")
# Enough that one more huge page adds less than half a byte to each.
CELLS = 10_000_000
ELEMENTS = 100_000_000
UPTO = "def upto(n, l) = if n == 0 then l else upto(n - 1, cons(new(), n, l))\n"
LIST_ALONE = f"{LENGTH}{UPTO}def main(n) = length(upto(n, nil), 0)"
LIST_AND_WIDE_CELLS = f"""{LENGTH}{UPTO}
type Wide = stop | wide(<>, N, N, N, N, N, Wide)
def widen(n, w) = if n == 0 then w else widen(n - 1, wide(new(), n, n, n, n, n, w))
def total(w) = match w with stop => 0 | wide(_, a, b, c, d, e, r) => a + b + c + d + e + total(r)
def main(n) = let w = widen(1000, stop) and l = upto(n, nil) in length(l, total(w))
"""
WITH_LIBRARY = """import std.list (filter, fold, map)
def main() = fold(filter(map([1, 2, 3], fn(x) => x * x), fn(x) => x > 1), 0, fn(sum, x) => sum + x)
"""
WITHOUT_LIBRARY = """def squares(l) = match l with [] => [] | x :: t => x * x :: squares(t)
def large(l) = match l with [] => [] | x :: t => if x > 1 then x :: large(t) else large(t)
def total(l, sum) = match l with [] => sum | x :: t => total(t, sum + x)
def main() = total(large(squares([1, 2, 3])), 0)
"""


def run_programs(programs: Sequence[tuple[str, str]], repeat: int) -> list[Finished]:
    """Runs each source on its argument, through the command line."""
    with TemporaryDirectory() as folder:
        commands = []
        for index, (source, argument) in enumerate(programs):
            program, data = Path(folder, f"{index}.lfpl"), Path(folder, f"{index}.txt")
            program.write_text(source)
            data.write_text(argument)
            commands.append([*LFPL, "run", "--json", program, f"@{data}"])
        return least(commands, repeat)


def growth(shape: Shape, repeat: int) -> Iterator[Target]:
    """The cost at size 1 is taken off both sides, or start-up would hide a quadratic pass."""
    sizes = (1, shape.size, 10 * shape.size)
    runs = run_programs([shape.make(size) for size in sizes], repeat)
    for size, run in zip(sizes, runs, strict=True):
        if (result := run.json()["result"]) != str(size):
            raise Failure(f"expected {size}, but the result was {result}")
    for cost, unit, (idle, small, large) in (
        ("time", "s", [run.seconds for run in runs]),
        ("memory", "MiB", [run.peak_bytes / MIB for run in runs]),
    ):
        yield Target(
            f"{shape.name}, {sizes[2]:,} over {sizes[1]:,}: {cost}",
            (large - idle) / (small - idle) if small > idle else None,
            "at most",
            12,
            f"with start-up {large / small:.1f}: {large:.2f} {unit} over {small:.2f}",
        )


def checking(shape: Shape, repeat: int) -> Iterator[Target]:
    """`lfpl check` plans every function, to find leaks."""
    sizes = (1, shape.size, 10 * shape.size)
    with TemporaryDirectory() as folder:
        paths = [Path(folder, f"{size}.lfpl") for size in sizes]
        for path, size in zip(paths, sizes, strict=True):
            path.write_text(shape.make(size)[0])
        idle, small, large = (
            run.seconds for run in least([[*LFPL, "check", p] for p in paths], repeat)
        )
    yield check_growth(shape.name, sizes[1], idle, small, large)


def checking_modules(repeat: int, sizes: Sequence[int] = (10, 100, 1000)) -> Iterator[Target]:
    """Each size is ten times the one before."""
    with TemporaryDirectory() as folder:
        paths = [write_modules(Path(folder, str(size)), size) for size in (1, *sizes)]
        idle, *times = (run.seconds for run in least([[*LFPL, "check", p] for p in paths], repeat))
    for size, (small, large) in zip(sizes, pairwise(times), strict=False):
        yield check_growth("modules", size, idle, small, large)


def check_growth(name: str, size: int, idle: float, small: float, large: float) -> Target:
    return Target(
        f"checking {name}, {10 * size:,} over {size:,}: time",
        (large - idle) / (small - idle) if small > idle else None,
        "at most",
        12,
        f"with start-up {large / small:.1f}: {large:.2f} s over {small:.2f}",
    )


def start_up(repeat: int) -> Iterator[Target]:
    example = BENCH.parent / "examples" / "sort.lfpl"
    # These runs are short, and so need more of them.
    ours, bare = least([[SCRIPT, "run", example], [sys.executable, "-c", "pass"]], 4 * repeat)
    claim = "`lfpl run examples/sort.lfpl` over `python -c pass`"
    detail = f"{ours.seconds * 1000:.1f} ms over {bare.seconds * 1000:.1f}"
    yield Target(claim, ours.seconds / bare.seconds, "at most", 6, detail)


def start_up_with_std(repeat: int) -> Iterator[Target]:
    """Both programs do the same work, and the second has its own functions for it."""
    with TemporaryDirectory() as folder:
        paths = Path(folder, "with.lfpl"), Path(folder, "without.lfpl")
        for path, source in zip(paths, (WITH_LIBRARY, WITHOUT_LIBRARY), strict=True):
            path.write_text(source)
        ours, plain = least([[SCRIPT, "run", path] for path in paths], 4 * repeat)
    if ours.output != plain.output:
        raise Failure(f"the results differ: {ours.output.strip()} and {plain.output.strip()}")
    claim = "a small program that imports `std.list` over one that doesn't"
    detail = f"{ours.seconds * 1000:.1f} ms over {plain.seconds * 1000:.1f}"
    yield Target(claim, ours.seconds / plain.seconds, "at most", 1.3, detail)


def python_api(repeat: int) -> Iterator[Target]:
    program = lfpl.compile("def same(l) = match l with nil => nil | cons(_, _, _) => l")
    numbers = list(range(1_000_000))
    if program.call("same", numbers) != numbers:
        raise Failure("the list came back changed")
    trips = (lambda: program.call("same", numbers), lambda: array("q", numbers).tolist())
    rounds = [[timeit.timeit(trip, number=1) for trip in trips] for _ in range(repeat)]
    ours, plain = map(min, zip(*rounds, strict=True))
    claim = "a million integers in and out, over `array.array`"
    yield Target(claim, ours / plain, "at most", 2, f"{ours * 1000:.1f} ms over {plain * 1000:.1f}")


def numpy_reading(repeat: int) -> Iterator[Target]:
    """A call that only reads an array, beside the same call on a small one."""
    if not find_spec("numpy"):
        raise Failure("NumPy is not installed")
    for engine in ("vm", "native"):
        command = [sys.executable, "-m", "bench.reading", engine, str(ELEMENTS)]
        runs = [launch(command).json() for _ in range(repeat)]
        best = {key: min(run[key] for run in runs) for key in runs[0]}
        claim = f"{engine}: reading {ELEMENTS:,} F64s from NumPy"
        detail = f"their sum takes {best['sum'] * 1000:.0f} ms, NumPy's {best['numpy'] * 1000:.0f}"
        yield Target(f"{claim}, MiB more", best["added_bytes"] / MIB, "at most", 1, detail)
        yield Target(f"{claim}, ms to get one", best["last"] * 1000, "at most", 1)


def cell_size(repeat: int) -> Iterator[Target]:
    """What more cells add, so that no fixed cost is counted."""
    for title, source in (("alone", LIST_ALONE), ("beside larger cells", LIST_AND_WIDE_CELLS)):
        few, many = run_programs([(source, str(CELLS)), (source, str(2 * CELLS))], repeat)
        for measure, added in (
            ("resident bytes", many.peak_bytes - few.peak_bytes),
            ("`heap_bytes`", many.json()["heap_bytes"] - few.json()["heap_bytes"]),
        ):
            size = added / CELLS
            claim = f"{measure} of a list cell, {title}"
            yield Target(claim, round(size), "at most", 16, f"rounded from {size:.2f}")


COSTS: dict[str, Callable[[int], Iterator[Target]]] = {
    **{shape.name: partial(growth, shape) for shape in SHAPES},
    **{
        f"check_{each.name}": partial(checking, each)
        for each in SHAPES
        if "argument" not in each.name
    },
    "check_modules": checking_modules,
    "start_up": start_up,
    "start_up_std": start_up_with_std,
    "python_api": python_api,
    "numpy": numpy_reading,
    "wc": wc,
    "qualifiers": qualifiers,
    "proving": proving,
    "proved": proved,
    "cell_size": cell_size,
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m bench.costs", description=__doc__)
    parser.add_argument(
        "--only", nargs="+", metavar="COST", choices=COSTS, default=COSTS, help=", ".join(COSTS)
    )
    add_output_options(parser)
    parser.set_defaults(repeat=3)
    options = parser.parse_args()
    targets: list[Target] = []
    failures = []
    for name in options.only:
        show_progress(name)
        try:
            targets += COSTS[name](options.repeat)
        except (Failure, lfpl.Error) as failure:
            failures.append(f"{name}: {failure}")
    show_progress("")
    if options.json:
        print(json.dumps({"targets": targets_json(targets), "failures": failures}, indent=2))
    elif targets:
        print(targets_table(targets, options.format))
    for failure in failures:
        print(f"failed: {failure}", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    run_main(main)
