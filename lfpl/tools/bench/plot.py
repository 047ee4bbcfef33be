"""Takes a measured series, and gives a picture of time and of cells against size."""

import io
import warnings

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, NullFormatter

from lfpl.tools.bench.series import Series

# Each figure's label and style. The lines often coincide, so each shows through the next.
CELLS = {
    "pure_cells": ("a pure language would allocate", "#9aa0a6", "-", "s", 5.0),
    "peak_cells": ("peak, with the arguments", "#1f6feb", "-", "o", 1.5),
    "bound": ("bound on extra cells", "#f0b429", "-", "D", 3.5),
    "extra_cells": ("extra cells at the peak", "#cf222e", "--", ".", 1.5),
}


def plot(series: Series, format: str) -> bytes:
    figure = Figure(figsize=(10, 4), layout="constrained")
    figure.suptitle(series.function.name, fontweight="bold")
    time, cells = figure.subplots(1, 2)
    _draw_time(time, series)
    _draw_cells(cells, series)
    for axes in time, cells:
        axes.set(xscale="log", xlabel="n")
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, loc="upper left")
    picture = io.BytesIO()
    # Text stays text in SVG, so a name in any script is drawn by the viewer's fonts.
    with rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(picture, format=format)
    return picture.getvalue()


def _draw_time(axes: Axes, series: Series) -> None:
    for engine in series.plan.engines:
        if rows := [row for row in series.rows if row.engine == engine and row.size and row.runs]:
            sizes, medians, fastest, slowest = (
                [getattr(row, name) for row in rows]
                for name in ("size", "seconds", "seconds_min", "seconds_max")
            )
            growth = series.growth(engine)["time"]
            label = f"{engine}: {growth.text}" if growth else engine
            [line] = axes.plot(sizes, medians, marker="o", markersize=4, label=label)
            axes.fill_between(sizes, fastest, slowest, color=line.get_color(), alpha=0.2, lw=0)
    axes.set(yscale="log", title="time")
    axes.yaxis.set_major_formatter(EngFormatter(unit="s"))
    axes.yaxis.set_minor_formatter(NullFormatter())


def _draw_cells(axes: Axes, series: Series) -> None:
    most = 1
    for name, (label, colour, style, marker, width) in CELLS.items():
        # Every engine counts the same cells.
        found = {
            n: y for engine in series.plan.engines for n, y in series.points(engine, name) if n
        }
        if found:
            sizes = sorted(found)
            counts = [found[size] for size in sizes]
            most = max(most, int(max(counts)))
            axes.plot(sizes, counts, label=label, color=colour, ls=style, marker=marker, lw=width)
    # Zero is the figure that matters most, and a plain logarithmic axis has no place for it.
    axes.set_yscale("symlog", linthresh=1, linscale=0.5)
    axes.set(title="cells", ylim=(-0.5, most**1.3 * 10))
