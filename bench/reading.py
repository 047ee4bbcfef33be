"""Prints what it costs to read a NumPy array from LFPL: `python -m bench.reading ENGINE LENGTH`.

It needs a process of its own, since peak memory never falls.
"""

import json
import resource
import sys
from functools import partial
from timeit import timeit

import numpy

import lfpl

SOURCE = """
sum : Array(F64) -> F64
def sum(a) = { let total = 0.0; for x in a { total := total + x } total }

last : Array(F64) -> F64
def last(a) = a[len(a) - 1]
"""


def peak_bytes() -> int:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit


def costs(engine: str, length: int) -> dict[str, float]:
    call = partial(lfpl.compile(SOURCE).call, engine=engine)
    for name in ("sum", "last"):
        call(name, numpy.ones(1000))
    ones = numpy.ones(length)
    before = peak_bytes()
    if (call("sum", ones), call("last", ones)) != (length, 1):
        sys.exit("the results are wrong")
    seconds = {name: timeit(partial(call, name, ones), number=1) for name in ("sum", "last")}
    return {**seconds, "added_bytes": peak_bytes() - before, "numpy": timeit(ones.sum, number=1)}


if __name__ == "__main__":
    print(json.dumps(costs(sys.argv[1], int(sys.argv[2]))))
