"""Several `mut` places in one array are lent together if they are apart, and otherwise fault."""

from itertools import product

import pytest

import lfpl

SOURCE = """type Point = point(x: N, y: N)
def bump(mut a, mut b, mut c) = {{ a := a + 1; b := b + 10; c := c + 100 }}
def main(i, j) = {{ let a = [|point(0, 0), point(0, 0)|]; bump({}); a }}
"""


@pytest.mark.parametrize("indices", ["iij", "iji", "ijj", "0ij"])
@pytest.mark.parametrize("labels", ["xxy", "xyx", "yxx"])
def test_three_fields_of_elements_that_may_be_one(indices, labels):
    places = list(zip(indices, labels, strict=True))
    source = SOURCE.format(", ".join(f"mut a[{index}].{label}" for index, label in places))
    if len(set(places)) < 3:
        with pytest.raises(lfpl.CompileError, match="aspect/overlapping-places"):
            lfpl.compile(source)
        return
    program = lfpl.compile(source)
    for i, j, engine in product([0, 1], [0, 1], ["heap", "vm"]):
        found = [({"0": 0, "i": i, "j": j}[index], label) for index, label in places]
        added = dict(zip(found, [1, 10, 100], strict=True))
        if len(added) < 3:
            with pytest.raises(lfpl.RunError, match="run/overlap"):
                program.call("main", i, j, engine=engine)
        else:
            points = [[added.get((at, label), 0) for label in "xy"] for at in (0, 1)]
            assert [list(p.fields) for p in program.call("main", i, j, engine=engine)] == points
