"""Each function gives what Python's own structures do, in place and with no leak."""

from functools import reduce

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.std.calls import CALLS
from tests.std.programs import ELEMENTS, accepted, arguments, source
from tests.std.structures import contents, listed

each_call = pytest.mark.parametrize("call", CALLS, ids=lambda call: call.expression)


def hold(call, element, engines, examples):
    program = accepted(source(call, element))

    @settings(max_examples=examples, deadline=None, database=None, derandomize=True)
    @given(st.tuples(*(arguments(name, element) for name in call.params)))
    def agrees(drawn):
        values, models = zip(*drawn, strict=True)
        expected = contents(call.model(*models))
        as_before = reduce(lambda rest, each: (each, rest), reversed(values))
        for engine in engines:
            owned = program.run("owned", *values, engine=engine)
            borrowed = program.run("borrowed", *values, engine=engine)
            assert contents(owned.value) == expected
            assert listed(borrowed.value) == listed((owned.value, as_before))
            if engine == "heap":
                assert (owned.cells_leaked, borrowed.cells_leaked) == (0, 0)
            if engine != "safe" and call.cells is not None:
                assert owned.cells_allocated <= call.cells

    agrees()


@each_call
def test_with_elements_that_hold_cells(call):
    hold(call, "L(N)", ["heap"], 10)


@each_call
@pytest.mark.parametrize("element", ELEMENTS)
@pytest.mark.long
def test_on_every_engine(call, element):
    hold(call, element, ["safe", "heap", "vm", "native"], 15)
