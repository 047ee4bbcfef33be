"""Takes results, and gives each of the project's speed targets as met or missed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from statistics import geometric_mean
from typing import Literal

from bench.measure import Results


@dataclass(frozen=True)
class Target:
    """`measured` is None where the runs that it needs were not made."""

    claim: str
    measured: float | None
    bound: Literal["at least", "at most"]
    limit: float
    detail: str = ""

    @property
    def verdict(self) -> str:
        if self.measured is None:
            return "not measured"
        if self.bound == "at least":
            return "met" if self.measured >= self.limit else "missed"
        return "met" if self.measured <= self.limit else "missed"


def mean_target(results: Results, claim: str, runner: str, base: str, bound, limit) -> Target:
    def mean(runner: str) -> float | None:
        ratios = results.ratios(results.seconds, runner, base)
        return geometric_mean(ratios.values()) if ratios else None

    large = mean(f"{runner}-large")
    detail = f"{large:.2f} with a large minor heap" if large else ""
    return Target(f"{claim}, geometric mean", mean(runner), bound, limit, detail)


def worst_target(results: Results, claim: str, runner: str, base: str, bound, limit) -> Target:
    ratios = results.ratios(results.seconds, runner, base)
    pick = min if bound == "at least" else max
    workload = pick(ratios, key=ratios.get, default="")
    return Target(f"{claim}, worst workload", ratios.get(workload), bound, limit, workload)


def speed_targets(results: Results) -> Iterator[Target]:
    mean, worst = partial(mean_target, results), partial(worst_target, results)
    yield mean("ocamlrun's time over the VM's", "ocamlrun", "vm", "at least", 3)
    yield worst("ocamlrun's time over the VM's", "ocamlrun", "vm", "at least", 1.5)
    yield mean("native's time over direct C's", "native", "c", "at most", 1.15)
    yield mean("ocamlopt's time over native's", "ocamlopt", "native", "at least", 2)
    for engine, title in (("vm", "the VM"), ("native", "native")):
        claim = f"cells left out over cells written, on {title}"
        yield worst(claim, f"{engine}-implicit", engine, "at most", 1.1)


def kernel_targets(results: Results) -> Iterator[Target]:
    mean, worst = partial(mean_target, results), partial(worst_target, results)
    yield mean("native's time over direct C's", "native", "c", "at most", 1.15)
    yield worst("native's time over direct C's", "native", "c", "at most", 1.4)
    yield mean("the VM's time over direct C's", "vm", "c", "at most", 5)
    yield worst("CPython's time over the VM's", "python", "vm", "at least", 5)


def garbage_targets(results: Results) -> Iterator[Target]:
    for cost, title in ((results.seconds, "time"), (results.memory, "peak memory")):
        for peer, name in (("c", "direct C"), ("ocamlopt", "ocamlopt")):
            for workload, ratio in results.ratios(cost, "native", peer).items():
                yield Target(f"native's {title} over that of {name}", ratio, "at most", 1, workload)


def library_targets(results: Results) -> Iterator[Target]:
    for engine, title in (("vm", "the VM"), ("native", "native")):
        ratio = results.ratios(results.seconds, f"{engine}-closures", engine).get("pipeline")
        yield Target(f"closures over specialised functions, on {title}", ratio, "at most", 1.1)
    for cost, title in ((results.seconds, "time"), (results.memory, "peak memory")):
        for peer, name in (("ocamlopt", "OCaml's Map"), ("cpp", "C++'s std::map")):
            ratio = results.ratios(cost, "native", peer).get("ordered_map")
            large = results.ratios(cost, "native", f"{peer}-large").get("ordered_map")
            detail = f"{large:.2f} with a large minor heap" if large else ""
            yield Target(
                f"native std.map's {title} over that of {name}", ratio, "at most", 1, detail
            )
