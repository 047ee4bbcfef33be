"""Runs the workloads on lfpl and its peers, and prints time and memory as ratios to direct C.

The exit code is 1 if a run fails or a checksum differs. A missed target is only reported.
"""

import argparse
import json
import sys
from importlib.util import find_spec
from pathlib import Path
from statistics import median

from bench.measure import measure
from bench.report import add_output_options, report, report_json, run_main
from bench.runners import DIRECT_C, RUNNERS
from bench.suite import GARBAGE, KERNELS, LIBRARY, WORKLOADS
from bench.targets import garbage_targets, kernel_targets, library_targets, speed_targets

STATISTICS = {"median": median, "min": min}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    for flag, kind, items in (
        ("--only", "WORKLOAD", WORKLOADS + GARBAGE + LIBRARY + KERNELS),
        ("--runners", "RUNNER", RUNNERS),
    ):
        names = [item.name for item in items]
        parser.add_argument(
            flag, nargs="+", metavar=kind, choices=names, default=names, help=", ".join(names)
        )
    suites = parser.add_mutually_exclusive_group()
    suites.add_argument("--garbage", action="store_true", help="run the workloads that drop values")
    suites.add_argument("--library", action="store_true", help="run the workloads that use `std`")
    suites.add_argument("--kernels", action="store_true", help="run the workloads on arrays")
    add_output_options(parser)
    parser.add_argument(
        "--statistic", choices=STATISTICS, default="min", help="of the runs (default: min)"
    )
    parser.add_argument("--chart", type=Path, metavar="OUT.svg", help="also draw the ratios")
    options = parser.parse_args()
    # The runs take minutes, so whatever would spoil them is turned down first.
    if tool := DIRECT_C.missing_tool():
        parser.error(f"every figure is a ratio to direct C: install `{tool}`, or set CC")
    if chart := options.chart:
        if not find_spec("matplotlib"):
            parser.error("--chart needs matplotlib: pip install matplotlib")
        if chart.suffix not in (".svg", ".png") or chart.is_dir() or not chart.parent.is_dir():
            parser.error(f"--chart takes an .svg or .png file in a folder that exists, not {chart}")
    return options


def main() -> int:
    options = parse_options()
    if options.garbage:
        suite, targets_of = GARBAGE, garbage_targets
    elif options.library:
        suite, targets_of = LIBRARY, library_targets
    elif options.kernels:
        suite, targets_of = KERNELS, kernel_targets
    else:
        suite, targets_of = WORKLOADS, speed_targets
    results = measure(
        [workload for workload in suite if workload.name in options.only],
        [runner for runner in RUNNERS if runner is DIRECT_C or runner.name in options.runners],
        options.repeat,
        STATISTICS[options.statistic],
    )
    targets = list(targets_of(results))
    if options.json:
        print(json.dumps(report_json(results, targets), indent=2))
    else:
        print(report(results, targets, options.format))
    if options.chart and results.trials:
        from bench.chart import draw_chart

        draw_chart(results, options.chart)
    for failure in results.failures:
        print(f"failed: {failure}", file=sys.stderr)
    return 1 if results.failures else 0


if __name__ == "__main__":
    run_main(main)
