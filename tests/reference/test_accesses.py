"""The rows of core/arrays.py, applied by hand as a faulty plan might apply them."""

import random

import pytest

from lfpl.core import arrays
from lfpl.core.builtins import ARRAY, TENSOR, U8, N
from lfpl.reference import whole
from lfpl.reference.accesses import access, constant
from lfpl.reference.heap import Heap
from lfpl.reference.meter import Meter
from lfpl.reference.safe import Values
from lfpl.reference.state import Lent, Stuck, claim, lend
from lfpl.walk import walk


class Bench:
    def __init__(self, store):
        self.store, self.meter = store, Meter(store, 1 << 20, None)

    def do(self, row, *args, result=None):
        return access(self.meter, row, list(args), result)

    def array(self, items, element=N):
        return self.store.array(element, items, self.meter.block(len(items)))

    def items(self, array):
        return self.store.elements(claim(array))


@pytest.fixture
def heap():
    return Bench(Heap(None))


@pytest.fixture(params=["safe", "heap"])
def either(request):
    return Bench(Values(1 << 20) if request.param == "safe" else Heap(None))


def stuck(action, *args):
    with pytest.raises(Stuck) as raised:
        action(*args)
    return f"{raised.value.code}: {raised.value.detail}"


@pytest.mark.parametrize("length", [1, 32, 33, 1100])
def test_every_version_and_view_keeps_its_elements_on_the_safe_engine(length):
    safe, dice = Bench(Values(1 << 20)), random.Random(length)
    versions = [(safe.array(list(range(length))), list(range(length)))]
    for turn in range(150):
        (array, items), (other, others) = dice.choice(versions), dice.choice(versions)
        start, end = sorted(dice.randint(0, length) for _ in range(2))
        at = dice.choice([start, dice.randint(0, length - (end - start))])
        view = safe.do(arrays.VIEW, other, at, at + end - start)
        items = items[:start] + others[at : at + end - start] + items[end:]
        items[index := dice.randrange(length)] = -turn
        array = safe.do(arrays.PASTE, array, start, end, view)
        versions.append((safe.do(arrays.STORE, array, index, -turn), items))
    for array, items in versions:
        assert safe.items(array) == items


def test_a_store_shows_through_an_older_view_on_the_heap(heap):
    view = heap.do(arrays.VIEW, array := heap.array([1, 2, 3]), 1, 3)
    heap.do(arrays.STORE, array, 1, 9)
    assert heap.items(view) == [9, 3]


def test_two_splits_are_written_in_turn_and_joined(either):
    array, left = either.do(arrays.SPLIT, either.array([0] * 70), 0, 35).fields
    array, right = either.do(arrays.SPLIT, array, 35, 70).fields
    for index in range(35):
        left = either.do(arrays.STORE, left, index, 1)
        right = either.do(arrays.STORE, right, index, 2)
    array = either.do(arrays.JOIN, either.do(arrays.JOIN, array, 0, 35, left), 35, 70, right)
    assert (either.items(array), left.block) == ([1] * 35 + [2] * 35, None)


def test_a_retyped_array_keeps_its_block(either):
    types = TENSOR(ARRAY(N), ARRAY(U8))
    old, new = either.do(arrays.RETYPE, either.array([5, 6]), result=types).fields
    for index in range(2):
        old, first = either.do(arrays.BEHEAD, old).fields
        new = either.do(arrays.PUT, new, index, first + 1)
    assert (either.items(new), new.element, either.meter.allocated) == ([6, 7], U8, 2)
    for each in (old, new):
        whole.free(either.meter, each, False)
    assert either.meter.in_use == 0


def test_filling_a_retyped_array_destroys_the_old_element(heap):
    old, new = heap.do(arrays.RETYPE, heap.array([5]), result=TENSOR(ARRAY(N), ARRAY(U8))).fields
    heap.do(arrays.PUT, new, 0, 1)
    assert "not there" in stuck(heap.do, arrays.INDEX, old, 0)


def test_a_view_frees_its_own_elements_and_the_whole_block(either):
    rows = either.array([either.array([1]), either.array([2, 3])], ARRAY(N))
    whole.free(either.meter, either.do(arrays.VIEW, rows, 1, 2), True)
    assert either.meter.in_use == 1


def test_the_mark_stays_on_views_stores_and_elements(either):
    rows = lend(either.array([row := either.array([1])], ARRAY(N)))
    for args in [(arrays.VIEW, rows, 0, 1), (arrays.STORE, rows, 0, row), (arrays.INDEX, rows, 0)]:
        given = either.do(*args)
        assert type(given) is Lent
        whole.free(either.meter, given, True)
    assert either.meter.in_use == 2


def test_misuse_of_memory_is_a_corrupt_heap(heap):
    fixed = walk(constant(heap.store, b"ab", ARRAY(U8)))
    assert stuck(heap.do, arrays.STORE, fixed, 0, 1) == "run/corrupt-heap: a write to a constant"
    assert "not there" in stuck(heap.do, arrays.INDEX, heap.do(arrays.BLANK, 2, result=ARRAY(N)), 1)
    heap.do(arrays.DISCARD, array := heap.array([1]))
    assert "read of a freed" in stuck(heap.do, arrays.INDEX, array, 0)
    assert "write to a freed" in stuck(heap.do, arrays.STORE, array, 0, 1)
    assert "freed twice" in stuck(heap.do, arrays.DISCARD, array)


def test_an_array_inside_itself_stops_each_walk(heap):
    array = heap.array([0], ARRAY(N))
    heap.do(arrays.STORE, array, 0, array)
    assert "cyclic" in stuck(whole.first_difference, heap.meter, array, array, True)
    assert "cyclic" in stuck(walk, whole.copy(heap.meter, array))
    assert "freed" in stuck(whole.free, heap.meter, array, False)
