"""Takes a measured series, and gives it as a table, as CSV or as JSON."""

import csv
import io
import json
from collections.abc import Callable

from tabulate import tabulate, tabulate_formats

from lfpl.record import as_dict
from lfpl.tools.bench.series import Measurement, Series

FORMATS = ("csv", *tabulate_formats)
UNKNOWN = "-"


def as_table(series: Series, format: str) -> str:
    rows, several = series.rows, len(series.plan.engines) > 1
    columns: dict[str, Callable[[Measurement], str]] = {
        "n": lambda row: _number(row.size),
        "engine": lambda row: row.engine,
        "time": lambda row: _duration(row.seconds),
        "spread": lambda row: UNKNOWN if row.spread is None else f"{row.spread:.0%}",
        "allocated": lambda row: _number(row.cells_allocated),
        "if pure": lambda row: _number(row.pure_cells),
        "peak": lambda row: _number(row.peak_cells),
        "extra": lambda row: _number(row.extra_cells),
        "bound": lambda row: _number(row.bound),
        "heap": lambda row: _bytes(row.heap_bytes),
        "stack": lambda row: _bytes(row.stack_bytes),
        "note": lambda row: row.error or "",
    }
    wanted = {"n": rows[0].size is not None, "engine": several, "note": any(r.error for r in rows)}
    # With no figure at all, a row is just its reason.
    headers = [name for name in columns if wanted.get(name, any(row.runs for row in rows))]
    cells = [[columns[name](row) for name in headers] for row in rows]
    aligned = ["left" if name in ("engine", "note") else "right" for name in headers]
    return tabulate(cells, headers, format, disable_numparse=True, colalign=aligned)


def summary(series: Series) -> list[str]:
    """The lines under the table: each engine's growth, and the bound."""
    lines = []
    for engine in series.plan.engines:
        if words := growth_words(series, engine):
            lines.append(f"growth on {engine}: {words}")
    if series.bound:
        lines.append(f"bound on extra cells: {series.bound}")
    return lines


def growth_words(series: Series, engine: str) -> str:
    return ", ".join(
        f"{name} {found.text}" for name, found in series.growth(engine).items() if found
    )


def as_csv(series: Series) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(Measurement.__match_args__)
    writer.writerows(as_dict(row).values() for row in series.rows)
    return text.getvalue().rstrip("\n")


def as_json(series: Series) -> str:
    growth = {
        engine: {
            name.replace(" ", "_"): found and as_dict(found)
            for name, found in series.growth(engine).items()
        }
        for engine in series.plan.engines
    }
    rows = [as_dict(row) for row in series.rows]
    name = series.function.name
    return json.dumps({"function": name, "bound": series.bound, "rows": rows, "growth": growth})


def _number(number: int | None) -> str:
    return UNKNOWN if number is None else f"{number:,}"


def _duration(seconds: float | None) -> str:
    return UNKNOWN if seconds is None else _scaled(seconds * 1e9, 1000, ("ns", "us", "ms", "s"))


def _bytes(count: int | None) -> str:
    return UNKNOWN if count is None else _scaled(count, 1024, ("B", "KiB", "MiB", "GiB"))


def _scaled(amount: float, step: int, units: tuple[str, ...]) -> str:
    power = 0
    while amount >= step and power + 1 < len(units):
        amount, power = amount / step, power + 1
    decimals = 0 if power == 0 or amount >= 100 else 1 if amount >= 10 else 2
    return f"{amount:.{decimals}f} {units[power]}"
