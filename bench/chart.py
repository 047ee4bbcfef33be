"""Takes results, and draws each runner's time and memory over direct C's."""

from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import geometric_mean

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from bench.measure import Results
from bench.report import figure
from bench.runners import Runner

LFPL, PEER, INK, RULE = "#0969da", "#57606a", "#1f2328", "#d8dee4"
STYLE = {
    "font.size": 10,
    "text.color": INK,
    "xtick.color": PEER,
    "ytick.color": INK,
    # With a fixed salt and no date, the same figures give the same file.
    "svg.hashsalt": "lfpl",
}


def draw_chart(results: Results, path: Path) -> None:
    """The chart has a white ground of its own, so it reads the same on a dark page."""
    runners = sorted(
        (runner for runner in results.runners if runner.source != "implicit.lfpl"),
        key=lambda runner: geometric_mean(results.ratios(results.seconds, runner.name).values()),
    )
    with rc_context(STYLE):
        chart = Figure(figsize=(9.5, 1.4 + 0.36 * len(runners)), layout="constrained")
        chart.get_layout_engine().set(wspace=0.08, w_pad=0.15, h_pad=0.1)
        time, memory = chart.subplots(1, 2, sharey=True)
        draw_panel(time, "Time over direct C", results, results.seconds, runners)
        draw_panel(memory, "Peak memory over direct C", results, results.memory, runners)
        time.set_yticks(range(len(runners)), [runner.title for runner in runners])
        time.set_ylim(len(runners) - 0.4, -0.6)
        chart.supxlabel(
            f"Lower is better. Large dots are geometric means; small ones are the "
            f"{len(results.trials)} workloads.",
            color=PEER,
            fontsize=9,
        )
        chart.savefig(path, facecolor="white", metadata={"Date": None})


def draw_panel(
    axes: Axes,
    title: str,
    results: Results,
    cost: Callable[[str, str], float],
    runners: Sequence[Runner],
) -> None:
    for row, runner in enumerate(runners):
        ratios = list(results.ratios(cost, runner.name).values())
        mean = geometric_mean(ratios)
        colour = LFPL if runner.source == "main.lfpl" else PEER
        axes.scatter(ratios, [row] * len(ratios), s=14, color=colour, alpha=0.4, linewidths=0)
        axes.scatter([mean], [row], s=90, color=colour, edgecolors="white", zorder=3)
        beside = axes.get_yaxis_transform()
        axes.text(
            1.02, row, f"{figure(mean)}×", transform=beside, va="center", color=colour, weight=700
        )
    axes.set_title(title, loc="left", weight=700)
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(axis="x", color=RULE)
    axes.set_axisbelow(True)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
