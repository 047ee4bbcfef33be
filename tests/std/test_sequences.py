"""Long runs of changes keep each container equal to Python's, balanced, and free of leaks."""

import heapq
from collections import deque

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.std.programs import IMPORTS, accepted
from tests.std.structures import contents

# A number above zero is added, and any other takes something out. Elements hold cells.
SOURCE = f"""{IMPORTS}
def change_map(m, n) =
  if n <= 0 then map.remove(m, [-n])
  else if n % 2 then map.insert(m, [n / 2], [n])
  else map.update(m, [n / 2], [], fn(old) => n :: old)

def change_set(s, n) = if n > 0 then set.insert(s, [n / 2]) else set.remove(s, [-n])

def maps(steps) = list.fold(steps, map.empty(), change_map)
def sets(steps) = list.fold(steps, set.empty(), change_set)

def pushes_and_pops(steps, start, push, pop) =
  list.fold(steps, start ** [], fn(held ** out, n) =>
    if n > 0 then push(held, [n]) ** out
    else match pop(held) with none => held ** out | some(x ** rest) => rest ** (x :: out))

def queues(steps) = pushes_and_pops(steps, queue.empty(), queue.push, queue.pop)
def heaps(steps) = pushes_and_pops(steps, heap.empty(), heap.push, heap.pop)
"""


def maps(steps):
    held = {}
    for n in steps:
        if n <= 0:
            held.pop(-n, None)
        else:
            held[n // 2] = [n] if n % 2 else [n, *held.get(n // 2, [])]
    return [([key], value) for key, value in sorted(held.items())]


def sets(steps):
    held = set()
    for n in steps:
        held = held | {n // 2} if n > 0 else held - {-n}
    return [[each] for each in sorted(held)]


def queues(steps):
    held, out = deque(), []
    for n in steps:
        if n > 0:
            held.append([n])
        elif held:
            out.append(held.popleft())
    return list(held), out[::-1]


def heaps(steps):
    held, out = [], []
    for n in steps:
        if n > 0:
            heapq.heappush(held, [n])
        elif held:
            out.append(heapq.heappop(held))
    return sorted(held), out[::-1]


@pytest.fixture(scope="module")
def program():
    return accepted(SOURCE)


@st.composite
def changes(draw):
    """Hypothesis's own lists are too short, and too like each other, to reach every rotation."""
    random, keys = draw(st.randoms(use_true_random=True)), draw(st.integers(1, 60))
    return [random.randint(-keys, 2 * keys) for _ in range(draw(st.integers(0, 300)))]


@pytest.mark.parametrize("model", [maps, sets, queues, heaps])
@pytest.mark.parametrize(
    "engine",
    ["vm", *(pytest.param(each, marks=pytest.mark.long) for each in ("safe", "heap", "native"))],
)
def test_any_sequence_of_changes(program, model, engine):
    @settings(max_examples=60, deadline=None, database=None, derandomize=True)
    @given(changes())
    def agrees(steps):
        run = program.run(model.__name__, steps, engine=engine)
        assert contents(run.value) == model(steps)
        assert engine != "heap" or run.cells_leaked == 0

    agrees()
