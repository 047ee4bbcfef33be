from lfpl.reference import safe
from lfpl.values.data import DIAMOND
from tests.reference.calling import call, failure


def test_nothing_is_overwritten():
    assert call(safe, "def f(l) = append(onto(l, nil), l)", [1, 2]).value == [2, 1, 1, 2]


def test_it_counts_what_a_pure_language_would_allocate():
    run = call(safe, "def f(l) = onto(cons(new(), 0, l), nil)", [1, 2, 3])
    assert (run.cells_allocated, run.pure_cells) == (1, 5)


def test_building_without_end_in_one_cell_is_stopped(monkeypatch):
    monkeypatch.setattr(safe, "DEFAULT_HEAP_CELLS", 100)
    source = "def f(d, l) = if 1 then f(d, cons(d, 0, l)) else 0"
    assert failure(safe, source, DIAMOND, []).code == "run/out-of-memory"


def test_values_that_are_gone_do_not_count(monkeypatch):
    monkeypatch.setattr(safe, "DEFAULT_HEAP_CELLS", 100)
    source = "def f(n, l) = if n == 0 then l else f(n - 1, onto(l, nil))"
    assert call(safe, source, 1001, [1, 2]).value == [2, 1]
