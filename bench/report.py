"""Takes results and targets, and gives tables for people or a dictionary for JSON."""

import argparse
import signal
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from statistics import geometric_mean, median

from tabulate import tabulate

from bench.measure import Results
from bench.runners import DIRECT_C
from bench.targets import Target

MIB = 1 << 20
TABLE_FORMATS = {"text": "simple", "markdown": "pipe"}


def run_main(main: Callable[[], int]) -> None:
    """Exits with `main`'s code, and without a traceback on Ctrl-C or a closed pipe."""
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)


def add_output_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--repeat", type=positive, default=5, help="runs of each (%(default)s)")
    parser.add_argument("--format", choices=TABLE_FORMATS, default="text", help="of the tables")
    parser.add_argument("--json", action="store_true", help="print JSON instead of tables")


def positive(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def table(rows: Iterable[Sequence[str]], headers: Sequence[str], form: str, align: str) -> str:
    """`align` has an `l` or an `r` for each column."""
    sides = [{"l": "left", "r": "right"}[letter] for letter in align]
    return tabulate(rows, headers, TABLE_FORMATS[form], colalign=sides, disable_numparse=True)


def figure(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:.2f}" if value < 10 else f"{value:.1f}"


def targets_table(targets: Iterable[Target], form: str) -> str:
    rows = [
        (
            each.claim,
            figure(each.measured),
            f"{each.bound} {each.limit:g}",
            each.verdict,
            each.detail,
        )
        for each in targets
    ]
    return table(rows, ("target", "measured", "wanted", "verdict", "note"), form, "lrlll")


def targets_json(targets: Iterable[Target]) -> list[dict]:
    return [{**asdict(target), "verdict": target.verdict} for target in targets]


def ratio_table(
    results: Results, cost: Callable[[str, str], float], unit: str, scale: float, form: str
) -> str:
    """Direct C's own cost in `unit`, then every other runner's over it."""
    others = [runner for runner in results.runners if runner is not DIRECT_C]
    columns = [results.ratios(cost, runner.name) for runner in others]
    rows = [
        [
            workload,
            f"{cost(workload, DIRECT_C.name) * scale:.1f} {unit}",
            *(figure(column.get(workload)) for column in columns),
        ]
        for workload in results.trials
    ]
    means = (figure(geometric_mean(column.values())) for column in columns)
    rows.append(["geometric mean", "", *means])
    titles = [runner.title for runner in results.runners]
    if form == "text":
        titles = [title.replace(", ", ",\n").replace("cells left", "left") for title in titles]
    return table(rows, ["workload", *titles], form, "l" + "r" * len(titles))


def idle_memory(results: Results) -> str:
    sizes = []
    for runner in results.runners:
        trials = [each[runner.name] for each in results.trials.values() if runner.name in each]
        sizes.append(f"{runner.title}: {median(trial.idle_bytes for trial in trials) / MIB:.1f}")
    return "; ".join(sizes)


def report(results: Results, targets: Iterable[Target], form: str) -> str:
    parts = []
    if results.trials:
        parts += [
            "Time over direct C's, measured inside each process, without its start-up:",
            ratio_table(results, results.seconds, "ms", 1000, form),
            "Peak resident memory over direct C's:",
            ratio_table(results, results.memory, "MiB", 1 / MIB, form),
            "Each runner's idle memory is replaced by direct C's, so the figures for lfpl leave "
            f"out Python and the compiler. Idle memory in MiB: {idle_memory(results)}.",
        ]
    parts.append(targets_table(targets, form))
    parts += [f"Not run: {name}, because {why}." for name, why in results.absent.items()]
    return "\n\n".join(parts)


def report_json(results: Results, targets: Iterable[Target]) -> dict:
    def ratios(cost: Callable[[str, str], float]) -> dict:
        columns = {runner.name: results.ratios(cost, runner.name) for runner in results.runners}
        return {
            name: {"geometric_mean": geometric_mean(column.values()), "workloads": column}
            for name, column in columns.items()
        }

    runs = {
        workload: {
            name: {key: getattr(trial, key) for key in ("seconds", "peak_bytes", "idle_bytes")}
            for name, trial in trials.items()
        }
        for workload, trials in results.trials.items()
    }
    return {
        "time": ratios(results.seconds),
        "memory": ratios(results.memory),
        "targets": targets_json(targets),
        "runs": runs,
        "absent": results.absent,
        "failures": results.failures,
    }
