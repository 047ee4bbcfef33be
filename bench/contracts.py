"""What proofs cost and save: the `proving` and `proved` of bench.costs, on examples/contracts."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from bench.process import LFPL, Failure, compile_c, launch, least
from bench.suite import BENCH, HARNESS
from bench.targets import Target
from lfpl.checked import Checked, check
from lfpl.core.primitives import Calculation
from lfpl.core.traverse import subexpressions
from lfpl.core.tree import Operation
from lfpl.diagnostics.errors import CompileError
from lfpl.diagnostics.source import Source
from lfpl.native.compiler import FLAGS
from lfpl.values.run import Budget, Run

EXAMPLES = BENCH.parent / "examples" / "contracts"
DRIVER = """
import std.array as arrays
def scatter(i) = ((i : N) *% i *% 2654435761 >>> 20) &&& 0xfffff
def numbers(n) = arrays.init(n, scatter)
def digest(a) = a[0] + a[len(a) / 3] + a[len(a) / 2] + a[len(a) - 1]
def main(n) = {{ assert(n > 0); {} }}
"""
# For each, its size, and the rest of `main`, as in harness/proved.c.
KERNELS = {
    "search": (
        2_000_000,
        "let a = arrays.init(4096, fn(i) => 3 * i); let sum = 0;"
        "for i in 0..n { sum := sum + search(a, scatter(i) % 12000) } sum",
    ),
    "quicksort": (1_000_000, "let a = numbers(n); sort(mut a); digest(a)"),
    "merge_sort": (
        1_000_000,
        "let a = numbers(n); let b = arrays.make(n, 0); sort(mut a, mut b, 0, n); digest(a)",
    ),
    "heap_sort": (500_000, "let a = numbers(n); sort(mut a); digest(a)"),
    "matrix": (
        500,
        "let a = arrays.init(n * n, fn(i) => (scatter(i) % 8) as F64);"
        "let c = product(a, a, n, n, n); (c[0] + c[n * n - 1]) as N",
    ),
    "ring": (5_000_000, "digest(moving_sums(numbers(n), n / 1000 + 1))"),
    "edit_distance": (
        3_000,
        "flat_distance(arrays.init(n, fn(i) => (scatter(i) % 4) as U8),"
        " arrays.init(n, fn(i) => (scatter(i + n) % 4) as U8))",
    ),
}


def proving(repeat: int) -> Iterator[Target]:
    paths = sorted(EXAMPLES.glob("*.lfpl"))
    for path, run in zip(paths, least([[*LFPL, "check", p] for p in paths], repeat), strict=True):
        yield Target(f"`lfpl check` of {path.name}, seconds", run.seconds, "at most", 2)


def proved(repeat: int, share: float = 1) -> Iterator[Target]:
    """The aim of 1 has a tenth added, for noise."""
    with TemporaryDirectory() as folder:
        compile_c(HARNESS / "proved.c", direct := Path(folder, "proved"), FLAGS)
        for name, (size, main) in KERNELS.items():
            size = max(3, int(size * share))
            text = (EXAMPLES / f"{name}.lfpl").read_text() + DRIVER.format(main)
            forms = _checked(text, True), _checked(text, False), _unchecked(_checked(text, True))
            runners = [_runner(each, size) for each in forms]
            times, results = list[list[float]](), set[object]()
            for _ in range(repeat):
                runs, peer = [run() for run in runners], launch([direct, name, str(size)]).json()
                times.append([*(run.seconds for run in runs), peer["seconds"]])
                results.update([*(run.value for run in runs), peer["result"]])
            if len(results) > 1:
                raise Failure(f"{name}: the results differ")
            *ours, c = (max(min(each), 1e-6) for each in zip(*times, strict=True))
            detail = "with no proof {:.2f}, and with no overflow check {:.2f}"
            detail = detail.format(ours[1] / c, ours[2] / c)
            yield Target(f"{name}, proved, over direct C", ours[0] / c, "at most", 1.1, detail)


def _checked(text: str, proving: bool) -> Checked:
    checked = check(Source("kernel.lfpl", text), proving=proving)
    if checked.diagnostics:
        raise CompileError(checked.diagnostics)
    return checked


def _unchecked(checked: Checked) -> Checked:
    """Takes all arithmetic for proved, which no user can, to show what its checks cost."""
    for function in checked.module.functions.values():
        for each in subexpressions(function.body):
            if isinstance(each, Operation) and isinstance(each.primitive, Calculation):
                each.proved = True
    return checked


def _runner(checked: Checked, size: int) -> Callable[[], Run]:
    return partial(checked.runner(checked.function("main"), (), "native"), [size], Budget())
