"""Heap bounds: a typed tree to a linear program to a bound.

The analysis here is amortised, after Hofmann and Jost (POPL 2003). Each constructor in a value
carries some potential, which is released when it is matched and pays for `new`. The least potential
that the arguments can start with bounds the cells that a call needs. `sizes/` finds polynomials,
and `runs.py` takes the lower of the two.
"""

from lfpl.bounds.analysis import Bounds, bound
from lfpl.bounds.result import Bound, NoBound

__all__ = ["Bound", "Bounds", "NoBound", "bound"]
