"""Takes a figure at several sizes, and gives how it grows: `0`, `constant`, `n^2.0` or `1.6^n`."""

from collections.abc import Sequence
from math import exp, log
from statistics import correlation, linear_regression

from lfpl.record import record

# Only the largest sizes are fitted, since at small ones fixed costs hide the growth.
SIZES_FITTED = 4
# Anything that seems to grow faster than this power may be exponential.
STEEP = 3.5


@record
class Growth:
    """`exponent` is that of the best power of n, even where `text` says exponential."""

    text: str
    exponent: float


def fit(points: Sequence[tuple[int, float]]) -> Growth | None:
    """The growth of (size, figure) points in rising order. None if they are too few to tell."""
    largest = [(size, figure) for size, figure in points if size > 0][-SIZES_FITTED:]
    if len(largest) < 2:
        return None
    if len({figure for _, figure in largest}) == 1:
        return Growth("constant" if largest[0][1] else "0", 0.0)
    sizes = [size for size, figure in largest if figure > 0]
    logs = [log(figure) for _, figure in largest if figure > 0]
    if len(sizes) < 2:
        return None
    log_sizes = [log(size) for size in sizes]
    # Adding zero turns -0.0 into 0.0.
    exponent = round(linear_regression(log_sizes, logs).slope, 1) + 0.0
    steep = exponent > STEEP and len(sizes) > 2
    if steep and correlation(sizes, logs) > correlation(log_sizes, logs):
        return Growth(f"{exp(linear_regression(sizes, logs).slope):.2f}^n", exponent)
    return Growth(f"n^{exponent:.1f}", exponent)
